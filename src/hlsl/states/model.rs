//! The fixed-function states of a pass and of a sampler.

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
    /// [`RenderStates::blend_constant`].
    Constant,
    InverseConstant,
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
    /// For front faces, and for back faces.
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
            alpha_blend: states.alpha_blend.filter(|_| self.blend.is_none()),
            cull: self.cull.unwrap_or(states.cull),
            depth_test: self.depth_test.unwrap_or(states.depth_test),
            depth_write: self.depth_write.unwrap_or(states.depth_write),
            depth_comparison: self.depth_comparison.unwrap_or(states.depth_comparison),
            depth_bias: self.depth_bias.unwrap_or(states.depth_bias),
            stencil: self.stencil.or(states.stencil),
            wireframe: self.wireframe.unwrap_or(states.wireframe),
            color_mask: self.color_mask.unwrap_or(states.color_mask),
            ..states
        }
    }
}

/// The fixed-function state of one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RenderStates {
    pub blend: Option<Blend>,
    /// Where alpha blends in another way than the colours.
    pub alpha_blend: Option<Blend>,
    pub blend_constant: [Real; 4],
    pub alpha_to_coverage: bool,
    pub cull: Cull,
    /// As seen in the picture. It decides what is culled, each face's stencil and `SV_IsFrontFace`.
    pub clockwise_front: bool,
    /// Otherwise what lies beyond the near or far plane is drawn at that plane's depth.
    pub depth_clip: bool,
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_comparison: Comparison,
    pub depth_bias: DepthBias,
    pub stencil: Option<Stencil>,
    pub wireframe: bool,
    /// Red is bit 0 and alpha bit 3.
    pub color_mask: u32,
}

impl RenderStates {
    pub fn culls_clockwise(&self) -> bool {
        self.cull == if self.clockwise_front { Cull::Front } else { Cull::Back }
    }
}

impl Default for RenderStates {
    fn default() -> Self {
        Self {
            blend: None,
            alpha_blend: None,
            blend_constant: [Real::new(1.0); 4],
            alpha_to_coverage: false,
            cull: Cull::Back,
            clockwise_front: true,
            depth_clip: true,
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
