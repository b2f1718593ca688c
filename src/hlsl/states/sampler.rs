//! Reads a sampler's state block.

use super::model::{Address, SamplerStates};
use super::words::{choose, comparison, ignored, truth};
use crate::hlsl::State;
use crate::source::{Diagnostic, Sources, fold_name};

impl SamplerStates {
    /// It takes the nearest texel of the nearest mip.
    pub fn unfiltered(self) -> Self {
        Self { smooth_min: false, smooth_mag: false, smooth_mip: Some(false), anisotropy: 1, ..self }
    }

    /// Applies a sampler's state block. Stating any filter turns the default anisotropy off.
    pub fn read(mut self, states: &[State], sources: &Sources, warnings: &mut Vec<Diagnostic>) -> Self {
        let filters: Vec<&State> = states.iter().filter(|state| state.name.ends_with("filter")).collect();
        warnings.extend(states.iter().filter(|state| self.apply(state).is_none()).map(|state| ignored(state, sources)));
        if !filters.is_empty() && !filters.iter().any(|state| fold_name(&state.text).ends_with("anisotropic")) {
            self.anisotropy = 1;
        }
        self
    }

    fn apply(&mut self, state: &State) -> Option<()> {
        let smooth = || choose(state, &[("0 1 none point", false), ("2 3 linear anisotropic", true)]);
        let address = || {
            let choices = [
                ("1 wrap", Address::Wrap),
                ("2 mirror", Address::Mirror),
                ("3 clamp", Address::Clamp),
                ("4 border", Address::Border),
            ];
            choose(state, &choices)
        };
        match state.name.as_str() {
            "minfilter" => self.smooth_min = smooth()?,
            "magfilter" => self.smooth_mag = smooth()?,
            "mipfilter" => self.smooth_mip = choose(state, &[("0 none", None)]).or(smooth().map(Some))?,
            "filter" => self.apply_combined_filter(&fold_name(&state.text))?,
            "addressu" => self.address[0] = address()?,
            "addressv" => self.address[1] = address()?,
            "addressw" => self.address[2] = address()?,
            "maxanisotropy" => self.anisotropy = (*state.numbers.first()? as u32).clamp(1, 16),
            "comparisonfunc" => self.comparison = self.comparison.and(Some(comparison(state)?)),
            // Vulkan's borders are black or white.
            "bordercolor" => {
                self.white_border = match state.numbers.as_slice() {
                    [0.0] | [0.0, 0.0, 0.0, ..] => false,
                    [1.0, 1.0, 1.0, ..] => true,
                    [packed] if *packed == 1.0 || *packed as i64 & 0xff_ffff == 0xff_ffff => true,
                    [packed] if *packed as i64 & 0xff_ffff == 0 => false,
                    _ => return None,
                }
            }
            "texture" | "maxlod" => {}
            _ if truth(state) == Some(false) => {}
            _ => return None,
        }
        Some(())
    }

    /// In `MIN_MAG_LINEAR_MIP_POINT`, each part takes the first mode after it.
    fn apply_combined_filter(&mut self, filter: &str) -> Option<()> {
        let smooth = |part: &str| {
            let after = &filter[filter.find(part).unwrap_or(0)..];
            let first =
                ["linear", "anisotropic", "point"].into_iter().filter_map(|mode| Some((after.find(mode)?, mode))).min();
            first.map(|(_, mode)| mode != "point")
        };
        (self.smooth_min, self.smooth_mag, self.smooth_mip) = (smooth("min")?, smooth("mag")?, Some(smooth("mip")?));
        Some(())
    }
}
