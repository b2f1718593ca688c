//! What an effect's pass and sampler states mean, in the words of Direct3D 9, XNA or Direct3D 10.

use super::State;
use crate::source::{Diagnostic, Sources, fold_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Factor {
    Zero,
    One,
    SourceColor,
    InverseSourceColor,
    SourceAlpha,
    InverseSourceAlpha,
    TargetColor,
    InverseTargetColor,
    TargetAlpha,
    InverseTargetAlpha,
    SourceAlphaSaturated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendOperation {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    pub source: Factor,
    pub target: Factor,
    pub operation: BlendOperation,
}

impl Blend {
    pub const ALPHA: Self =
        Self { source: Factor::SourceAlpha, target: Factor::InverseSourceAlpha, operation: BlendOperation::Add };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cull {
    None,
    /// Those that wind clockwise on the screen.
    Front,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    Always,
}

/// A number that compares and hashes by its bits, so that states can be keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Real(u32);

impl Real {
    pub const fn new(number: f32) -> Self {
        Self((number + 0.0).to_bits())
    }

    pub fn get(self) -> f32 {
        f32::from_bits(self.0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DepthBias {
    /// In steps of about 2⁻²⁴, as in Direct3D 11.
    pub constant: Real,
    pub slope: Real,
    /// 0 for no bound.
    pub clamp: Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StencilOperation {
    Keep,
    Zero,
    Replace,
    IncrementSaturated,
    DecrementSaturated,
    Invert,
    Increment,
    Decrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilFace {
    pub comparison: Comparison,
    pub pass: StencilOperation,
    pub fail: StencilOperation,
    pub depth_fail: StencilOperation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stencil {
    /// For triangles that wind clockwise on the screen, and for the others.
    pub faces: [StencilFace; 2],
    pub reference: u32,
    pub read_mask: u32,
    pub write_mask: u32,
}

impl Default for Stencil {
    fn default() -> Self {
        let keep = StencilOperation::Keep;
        let face = StencilFace { comparison: Comparison::Always, pass: keep, fail: keep, depth_fail: keep };
        Self { faces: [face; 2], reference: 0, read_mask: 255, write_mask: 255 }
    }
}

/// States to put in place of a pass's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StateOverrides {
    pub blend: Option<Option<Blend>>,
    pub cull: Option<Cull>,
    pub depth_test: Option<bool>,
    pub depth_write: Option<bool>,
    pub depth_comparison: Option<Comparison>,
    pub depth_bias: Option<DepthBias>,
    pub stencil: Option<Stencil>,
    pub wireframe: Option<bool>,
    pub color_mask: Option<u32>,
}

impl StateOverrides {
    pub fn over(&self, states: RenderStates) -> RenderStates {
        RenderStates {
            blend: self.blend.unwrap_or(states.blend),
            cull: self.cull.unwrap_or(states.cull),
            depth_test: self.depth_test.unwrap_or(states.depth_test),
            depth_write: self.depth_write.unwrap_or(states.depth_write),
            depth_comparison: self.depth_comparison.unwrap_or(states.depth_comparison),
            depth_bias: self.depth_bias.unwrap_or(states.depth_bias),
            stencil: self.stencil.or(states.stencil),
            wireframe: self.wireframe.unwrap_or(states.wireframe),
            color_mask: self.color_mask.unwrap_or(states.color_mask),
        }
    }
}

/// The fixed-function state of one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RenderStates {
    pub blend: Option<Blend>,
    pub cull: Cull,
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_comparison: Comparison,
    pub depth_bias: DepthBias,
    pub stencil: Option<Stencil>,
    pub wireframe: bool,
    /// Red is bit 0 and alpha bit 3.
    pub color_mask: u32,
}

impl Default for RenderStates {
    fn default() -> Self {
        Self {
            blend: None,
            cull: Cull::Back,
            depth_test: true,
            depth_write: true,
            // Lets a second pass, or a sky at depth 1, draw where the depth is already equal.
            depth_comparison: Comparison::LessEqual,
            depth_bias: DepthBias::default(),
            stencil: None,
            wireframe: false,
            color_mask: 15,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    Wrap,
    Mirror,
    Clamp,
    Border,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerStates {
    pub smooth_min: bool,
    pub smooth_mag: bool,
    /// None keeps to the top level.
    pub smooth_mip: Option<bool>,
    /// 1 for none.
    pub anisotropy: u32,
    pub address: [Address; 3],
    pub white_border: bool,
    pub comparison: Option<Comparison>,
}

impl Default for SamplerStates {
    fn default() -> Self {
        Self {
            smooth_min: true,
            smooth_mag: true,
            smooth_mip: Some(true),
            anisotropy: 16,
            address: [Address::Wrap; 3],
            white_border: false,
            comparison: None,
        }
    }
}

/// The entry of `choices` that a state names, by any of its words or by its Direct3D number.
fn choose<T: Copy>(state: &State, choices: &[(&str, T)]) -> Option<T> {
    let word = match state.numbers.first() {
        Some(number) => number.to_string(),
        None => fold_name(&state.text),
    };
    choices.iter().find(|(words, _)| words.split(' ').any(|known| known == word)).map(|(_, choice)| *choice)
}

fn truth(state: &State) -> Option<bool> {
    choose(state, &[("true 1 all", true), ("false 0 zero", false)])
}

fn factor(state: &State) -> Option<Factor> {
    let choices = [
        ("1 zero", Factor::Zero),
        ("2 one", Factor::One),
        ("3 srccolor sourcecolor", Factor::SourceColor),
        ("4 invsrccolor inversesourcecolor", Factor::InverseSourceColor),
        ("5 srcalpha sourcealpha", Factor::SourceAlpha),
        ("6 invsrcalpha inversesourcealpha", Factor::InverseSourceAlpha),
        ("7 destalpha destinationalpha", Factor::TargetAlpha),
        ("8 invdestalpha inversedestinationalpha", Factor::InverseTargetAlpha),
        ("9 destcolor destinationcolor", Factor::TargetColor),
        ("10 invdestcolor inversedestinationcolor", Factor::InverseTargetColor),
        ("11 srcalphasat", Factor::SourceAlphaSaturated),
    ];
    choose(state, &choices)
}

fn comparison(state: &State) -> Option<Comparison> {
    let choices = [
        ("1 never", Comparison::Never),
        ("2 less", Comparison::Less),
        ("3 equal", Comparison::Equal),
        ("4 lessequal", Comparison::LessEqual),
        ("5 greater", Comparison::Greater),
        ("6 notequal", Comparison::NotEqual),
        ("7 greaterequal", Comparison::GreaterEqual),
        ("8 always", Comparison::Always),
    ];
    choose(state, &choices)
}

fn stencil_operation(state: &State) -> Option<StencilOperation> {
    let choices = [
        ("1 keep", StencilOperation::Keep),
        ("2 zero", StencilOperation::Zero),
        ("3 replace", StencilOperation::Replace),
        ("4 incrsat incrementsaturation", StencilOperation::IncrementSaturated),
        ("5 decrsat decrementsaturation", StencilOperation::DecrementSaturated),
        ("6 invert", StencilOperation::Invert),
        ("7 incr increment", StencilOperation::Increment),
        ("8 decr decrement", StencilOperation::Decrement),
    ];
    choose(state, &choices)
}

fn color_mask(state: &State) -> Option<u32> {
    let channel = |word: &str| match fold_name(word).as_str() {
        "red" => Some(1),
        "green" => Some(2),
        "blue" => Some(4),
        "alpha" => Some(8),
        "all" => Some(15),
        "none" | "false" => Some(0),
        _ => None,
    };
    let named = || state.text.split('|').try_fold(0, |mask, word| Some(mask | channel(word)?));
    state.numbers.first().map(|mask| *mask as u32 & 15).or_else(named)
}

fn ignored(state: &State, sources: &Sources) -> Diagnostic {
    sources.warning(state.span, "the lab does not apply this state, so the picture may differ from your engine's")
}

/// A pass's states, read over those that the pass before it left behind.
#[derive(Clone, Copy)]
pub struct PassReader {
    states: RenderStates,
    blend: Blend,
    blends: bool,
    stencil: Stencil,
    tests_stencil: bool,
    /// Otherwise both faces take the front's stencil states, as in Direct3D 9.
    is_two_sided: bool,
}

impl Default for PassReader {
    fn default() -> Self {
        let blend = Blend { source: Factor::One, target: Factor::Zero, operation: BlendOperation::Add };
        Self {
            states: RenderStates::default(),
            blend,
            blends: false,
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
        let stencil = self.tests_stencil.then_some(Stencil { faces, ..self.stencil });
        let mut result = RenderStates { blend: self.blends.then_some(self.blend), stencil, ..self.states };
        if states.iter().any(|state| state.name == "frontcounterclockwise" && truth(state) == Some(true)) {
            result.stencil.iter_mut().for_each(|stencil| stencil.faces.reverse());
            result.cull = match result.cull {
                Cull::None => Cull::None,
                Cull::Front => Cull::Back,
                Cull::Back => Cull::Front,
            };
        }
        result
    }

    fn apply(&mut self, state: &State) -> Option<()> {
        use BlendOperation::{Add, Max, Min, ReverseSubtract, Subtract};
        let (own, number) = (&mut self.states, state.numbers.first().copied());
        match state.name.as_str() {
            "alphablendenable" | "blendenable" => self.blends = truth(state)?,
            "srcblend" => self.blend.source = factor(state)?,
            "destblend" => self.blend.target = factor(state)?,
            "blendop" => {
                let choices = [
                    ("1 add", Add),
                    ("2 subtract", Subtract),
                    ("3 revsubtract", ReverseSubtract),
                    ("4 min", Min),
                    ("5 max", Max),
                ];
                self.blend.operation = choose(state, &choices)?;
            }
            "cullmode" => {
                own.cull =
                    choose(state, &[("1 none", Cull::None), ("2 cw front", Cull::Front), ("3 ccw back", Cull::Back)])?;
            }
            "zenable" | "depthenable" => own.depth_test = truth(state)?,
            "zwriteenable" | "depthwritemask" => own.depth_write = truth(state)?,
            "zfunc" | "depthfunc" => own.depth_comparison = comparison(state)?,
            // Direct3D 9 gives a depth, and later versions a whole number of steps.
            "depthbias" => {
                let steps = if number?.abs() < 1.0 { number? * f64::from(1 << 24) } else { number? };
                own.depth_bias.constant = Real::new(steps as f32);
            }
            "slopescaledepthbias" | "slopescaleddepthbias" => own.depth_bias.slope = Real::new(number? as f32),
            "depthbiasclamp" => own.depth_bias.clamp = Real::new(number? as f32),
            "stencilenable" => self.tests_stencil = truth(state)?,
            "twosidedstencilmode" => self.is_two_sided = truth(state)?,
            "stencilref" => self.stencil.reference = number? as u32 & 255,
            "stencilmask" | "stencilreadmask" => self.stencil.read_mask = number? as u32 & 255,
            "stencilwritemask" => self.stencil.write_mask = number? as u32 & 255,
            name if name.contains("stencil") => {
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
            "fillmode" => own.wireframe = choose(state, &[("2 wireframe", true), ("3 solid", false)])?,
            "colorwriteenable" | "rendertargetwritemask" => own.color_mask = color_mask(state)?,
            // The picture's alpha is not shown, and the rest leave its colours alone.
            "srcblendalpha"
            | "destblendalpha"
            | "blendopalpha"
            | "separatealphablendenable"
            | "frontcounterclockwise"
            | "multisampleenable"
            | "multisampleantialias"
            | "depthclipenable"
            | "lighting" => {}
            name if name.ends_with("enable") && truth(state) == Some(false) => {}
            _ => return None,
        }
        Some(())
    }
}

impl SamplerStates {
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
