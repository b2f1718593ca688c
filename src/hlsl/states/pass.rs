//! Reads the states of a technique's passes.
//!
//! Direct3D 9 sets them one by one. Direct3D 10 sets three groups, each from a state object or `NULL`: the parser
//! then gives a state named after the group, with the call's other arguments, before the object's own states.

use super::model::{Blend, BlendOperation, Cull, Factor, Real, RenderStates, Stencil};
use super::words::{blend_operation, choose, color_mask, comparison, factor, ignored, stencil_operation, truth};
use crate::hlsl::State;
use crate::source::{Diagnostic, Sources};

const REPLACE: Blend = Blend { source: Factor::One, target: Factor::Zero, operation: BlendOperation::Add };

/// A pass's states, read over those that the pass before it left behind.
#[derive(Clone, Copy)]
pub struct PassReader {
    states: RenderStates,
    blend: Blend,
    blends: bool,
    alpha_blend: Blend,
    /// Always so in Direct3D 10. Otherwise alpha blends as the colours do.
    separates_alpha: bool,
    stencil: Stencil,
    tests_stencil: bool,
    /// Otherwise both faces take the front's stencil states, as in Direct3D 9.
    is_two_sided: bool,
}

impl Default for PassReader {
    fn default() -> Self {
        Self {
            states: RenderStates::default(),
            blend: REPLACE,
            blends: false,
            alpha_blend: REPLACE,
            separates_alpha: false,
            stencil: Stencil::default(),
            tests_stencil: false,
            is_two_sided: false,
        }
    }
}

impl PassReader {
    pub fn read(&mut self, states: &[State], sources: &Sources, warnings: &mut Vec<Diagnostic>) -> RenderStates {
        for state in states {
            if self.apply(state).is_none() {
                warnings.push(ignored(state, sources));
            }
        }
        let faces = if self.is_two_sided { self.stencil.faces } else { [self.stencil.faces[0]; 2] };
        RenderStates {
            blend: self.blends.then_some(self.blend),
            alpha_blend: (self.blends && self.separates_alpha).then_some(self.alpha_blend),
            stencil: self.tests_stencil.then_some(Stencil { faces, ..self.stencil }),
            ..self.states
        }
    }

    /// None if the lab does not know the state or its value.
    fn apply(&mut self, state: &State) -> Option<()> {
        let groups = [Self::apply_blend, Self::apply_rasterizer, Self::apply_depth, Self::apply_stencil];
        groups.into_iter().find_map(|apply| apply(self, state)).or_else(|| {
            let is_harmless = matches!(state.name.as_str(), "multisampleenable" | "multisampleantialias" | "lighting");
            (is_harmless || state.name.ends_with("enable") && truth(state) == Some(false)).then_some(())
        })
    }

    fn apply_blend(&mut self, state: &State) -> Option<()> {
        let (own, plain) = (&mut self.states, RenderStates::default());
        match state.name.as_str() {
            "blendstate" => {
                (self.blends, self.blend, self.alpha_blend) = (false, REPLACE, REPLACE);
                (own.color_mask, own.alpha_to_coverage) = (plain.color_mask, plain.alpha_to_coverage);
                own.blend_constant = blend_constant(&state.numbers).unwrap_or(own.blend_constant);
            }
            "alphablendenable" => self.blends = truth(state)?,
            "blendenable" => (self.blends, self.separates_alpha) = (truth(state)?, true),
            "separatealphablendenable" => self.separates_alpha = truth(state)?,
            "srcblend" => self.blend.source = factor(state)?,
            "destblend" => self.blend.target = factor(state)?,
            "blendop" => self.blend.operation = blend_operation(state)?,
            "srcblendalpha" => self.alpha_blend.source = factor(state)?,
            "destblendalpha" => self.alpha_blend.target = factor(state)?,
            "blendopalpha" => self.alpha_blend.operation = blend_operation(state)?,
            "blendfactor" | "ab_blendfactor" => own.blend_constant = blend_constant(&state.numbers)?,
            "alphatocoverageenable" => own.alpha_to_coverage = truth(state)?,
            "colorwriteenable" | "rendertargetwritemask" => own.color_mask = color_mask(state)?,
            _ => return None,
        }
        Some(())
    }

    fn apply_rasterizer(&mut self, state: &State) -> Option<()> {
        let (own, number) = (&mut self.states, state.numbers.first().copied());
        match state.name.as_str() {
            "rasterizerstate" => {
                let RenderStates { cull, clockwise_front, wireframe, depth_bias, depth_clip, .. } = Default::default();
                *own = RenderStates { cull, clockwise_front, wireframe, depth_bias, depth_clip, ..*own };
            }
            "cullmode" => {
                own.cull =
                    choose(state, &[("1 none", Cull::None), ("2 cw front", Cull::Front), ("3 ccw back", Cull::Back)])?;
            }
            "frontcounterclockwise" => own.clockwise_front = !truth(state)?,
            "fillmode" => own.wireframe = choose(state, &[("2 wireframe", true), ("3 solid", false)])?,
            "depthclipenable" => own.depth_clip = truth(state)?,
            // Direct3D 9 gives a depth, and later versions a whole number of steps.
            "depthbias" => {
                let steps = if number?.abs() < 1.0 { number? * f64::from(1 << 24) } else { number? };
                own.depth_bias.constant = Real::new(steps as f32);
            }
            "slopescaledepthbias" | "slopescaleddepthbias" => own.depth_bias.slope = Real::new(number? as f32),
            "depthbiasclamp" => own.depth_bias.clamp = Real::new(number? as f32),
            _ => return None,
        }
        Some(())
    }

    fn apply_depth(&mut self, state: &State) -> Option<()> {
        let own = &mut self.states;
        match state.name.as_str() {
            "depthstencilstate" => {
                let RenderStates { depth_test, depth_write, depth_comparison, .. } = Default::default();
                *own = RenderStates { depth_test, depth_write, depth_comparison, ..*own };
                let reference = state.numbers.first().map_or(self.stencil.reference, |number| *number as u32 & 255);
                (self.stencil, self.tests_stencil) = (Stencil { reference, ..Stencil::default() }, false);
            }
            "zenable" | "depthenable" => own.depth_test = truth(state)?,
            "zwriteenable" | "depthwritemask" => own.depth_write = truth(state)?,
            "zfunc" | "depthfunc" => own.depth_comparison = comparison(state)?,
            _ => return None,
        }
        Some(())
    }

    fn apply_stencil(&mut self, state: &State) -> Option<()> {
        let byte = || Some(*state.numbers.first()? as u32 & 255);
        match state.name.as_str() {
            "stencilenable" => self.tests_stencil = truth(state)?,
            "twosidedstencilmode" => self.is_two_sided = truth(state)?,
            "stencilref" | "ds_stencilref" => self.stencil.reference = byte()?,
            "stencilmask" | "stencilreadmask" => self.stencil.read_mask = byte()?,
            "stencilwritemask" => self.stencil.write_mask = byte()?,
            name => {
                let (side, part) = name.split_once("stencil")?;
                self.is_two_sided |= side.ends_with("face");
                let face = &mut self.stencil.faces[usize::from(matches!(side, "backface" | "ccw_"))];
                match part {
                    "func" => face.comparison = comparison(state)?,
                    "pass" => face.pass = stencil_operation(state)?,
                    "fail" => face.fail = stencil_operation(state)?,
                    "zfail" | "depthfail" => face.depth_fail = stencil_operation(state)?,
                    _ => return None,
                }
            }
        }
        Some(())
    }
}

/// From four numbers, or from Direct3D 9's `0xAARRGGBB`.
fn blend_constant(numbers: &[f64]) -> Option<[Real; 4]> {
    let channels = match *numbers {
        [red, green, blue, alpha, ..] => [red, green, blue, alpha],
        [packed] => [16, 8, 0, 24].map(|shift| (packed as i64 >> shift & 255) as f64 / 255.0),
        _ => return None,
    };
    Some(channels.map(|channel| Real::new(channel as f32)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads passes of `name=value` pairs, and returns the states of the last.
    fn after(passes: &[&str]) -> RenderStates {
        let state = |pair: &str| {
            let (name, text) = pair.split_once('=').unwrap();
            let numbers = text.split(',').filter_map(|number| number.parse().ok()).collect();
            State { name: name.to_owned(), text: text.to_owned(), numbers, span: Default::default() }
        };
        let mut reader = PassReader::default();
        let read = |pass: &&str| {
            reader.read(&pass.split(' ').map(state).collect::<Vec<_>>(), &Sources::default(), &mut Vec::new())
        };
        passes.iter().map(read).collect::<Vec<_>>().pop().unwrap()
    }

    #[test]
    fn a_state_object_resets_its_own_group_and_no_other() {
        let groups = [
            ("blendstate=NULL", "blendenable=true srcblendalpha=zero rendertargetwritemask=3 alphatocoverageenable=1"),
            ("rasterizerstate=NULL", "cullmode=none frontcounterclockwise=true depthbias=9 depthclipenable=false"),
            (
                "depthstencilstate=NULL",
                "depthfunc=greater depthwritemask=zero stencilenable=1 backfacestencilpass=incr",
            ),
        ];
        let all = groups.map(|(_, states)| states);
        for (reset, states) in groups {
            let others: Vec<_> = all.into_iter().filter(|other| *other != states).collect();
            assert_eq!(after(&[&all.join(" "), reset]), after(&others));
            assert_ne!(after(&all), after(&others));
        }
    }

    #[test]
    fn the_call_that_sets_an_object_gives_the_blend_constant_and_the_stencil_reference() {
        let states = after(&["blendstate=0.5,0,0,1,-1 depthstencilstate=3 stencilenable=true"]);
        assert_eq!(
            (states.blend_constant.map(Real::get), states.stencil.unwrap().reference),
            ([0.5, 0.0, 0.0, 1.0], 3)
        );
    }
}
