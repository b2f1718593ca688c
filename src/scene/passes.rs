//! What a `lab.toml` says of a frame: its targets, buffers and passes, by name. `frame` holds them resolved.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::ProgramChoice;
use crate::hlsl::{Scalar, StateOverrides};

/// Declares [`Format`] with each variant's name, kind of number, channels and bytes.
macro_rules! formats {
    ($($variant:ident $name:literal $scalar:ident $channels:literal $bytes:literal,)+) => {
        /// What a texel of a target holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Format { $($variant),+ }

        impl Format {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            const FACTS: &[(&str, Scalar, u32, u32)] = &[$(($name, Scalar::$scalar, $channels, $bytes)),+];
        }
    };
}

formats! {
    R8 "r8" Float 1 1,
    Rg8 "rg8" Float 2 2,
    Rgba8 "rgba8" Float 4 4,
    Rgba8Srgb "rgba8-srgb" Float 4 4,
    Rgba8Snorm "rgba8-snorm" Float 4 4,
    Bgra8 "bgra8" Float 4 4,
    Rgb10A2 "rgb10a2" Float 4 4,
    R11G11B10F "r11g11b10f" Float 3 4,
    R16 "r16" Float 1 2,
    Rg16 "rg16" Float 2 4,
    Rgba16 "rgba16" Float 4 8,
    R16F "r16f" Float 1 2,
    Rg16F "rg16f" Float 2 4,
    Rgba16F "rgba16f" Float 4 8,
    R32F "r32f" Float 1 4,
    Rg32F "rg32f" Float 2 8,
    Rgba32F "rgba32f" Float 4 16,
    R8Ui "r8ui" Uint 1 1,
    Rgba8Ui "rgba8ui" Uint 4 4,
    Rgba16Ui "rgba16ui" Uint 4 8,
    R32Ui "r32ui" Uint 1 4,
    Rg32Ui "rg32ui" Uint 2 8,
    Rgba32Ui "rgba32ui" Uint 4 16,
    R32I "r32i" Int 1 4,
    Rg32I "rg32i" Int 2 8,
    Rgba32I "rgba32i" Int 4 16,
    Depth "depth" Float 1 4,
    DepthStencil "depth-stencil" Float 1 8,
}

impl Format {
    pub fn name(self) -> &'static str {
        Self::FACTS[self as usize].0
    }

    /// `Float`, `Int` or `Uint`: what a shader reads from it.
    pub fn scalar(self) -> Scalar {
        Self::FACTS[self as usize].1
    }

    pub fn channels(self) -> u32 {
        Self::FACTS[self as usize].2
    }

    pub fn bytes(self) -> u32 {
        Self::FACTS[self as usize].3
    }

    pub fn is_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    /// The format with 32 bits for each of `length` numbers. Three take the room of four.
    pub fn holding(scalar: Scalar, length: u32) -> Self {
        let choices = match scalar {
            Scalar::Int => [Self::R32I, Self::Rg32I, Self::Rgba32I],
            Scalar::Uint | Scalar::Bool => [Self::R32Ui, Self::Rg32Ui, Self::Rgba32Ui],
            _ => [Self::R32F, Self::Rg32F, Self::Rgba32F],
        };
        choices[length.clamp(1, 3) as usize - 1]
    }
}

/// How vertices without a mesh are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topology {
    Points,
    Lines,
    LineStrip,
    Triangles,
    TriangleStrip,
}

impl Topology {
    pub const ALL: [Self; 5] = [Self::Points, Self::Lines, Self::LineStrip, Self::Triangles, Self::TriangleStrip];

    pub fn name(self) -> &'static str {
        ["points", "lines", "line-strip", "triangles", "triangle-strip"][self as usize]
    }
}

/// Where a pass looks from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Eye {
    #[default]
    Camera,
    /// One of the main program's lights, as `light[N]` counts them in a binding.
    Light(usize),
    /// The world's origin, along +Z unless the pass draws a cube's faces.
    Origin,
}

/// `[targets.NAME]`.
#[derive(Clone, Debug, PartialEq)]
pub struct TargetChoice {
    pub format: Format,
    /// A share of the picture's size.
    pub scale: Option<f32>,
    /// The width, the height and for a volume the depth. One number is a square.
    pub size: Vec<u32>,
    pub layers: Option<u32>,
    pub is_cube: bool,
    pub mips: u32,
    /// One number for all channels, or up to four.
    pub clear: Vec<f32>,
    pub keeps: bool,
}

impl Default for TargetChoice {
    fn default() -> Self {
        let (size, clear) = Default::default();
        Self { format: Format::Rgba16F, scale: None, size, layers: None, is_cube: false, mips: 1, clear, keeps: false }
    }
}

/// `[buffers.NAME]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BufferChoice {
    pub count: u32,
    /// For `Buffer<T>`, whose `T` otherwise gives it.
    pub format: Option<Format>,
    pub keeps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drawn {
    Objects,
    Sky,
    Fullscreen,
}

impl Drawn {
    pub const ALL: [Self; 3] = [Self::Objects, Self::Sky, Self::Fullscreen];

    pub fn name(self) -> &'static str {
        ["objects", "sky", "fullscreen"][self as usize]
    }
}

/// What a pass puts in a texture variable.
#[derive(Clone, Debug, PartialEq)]
pub enum TextureChoice {
    File(PathBuf),
    /// A target, or a part of one, or else a built-in image.
    Named(String),
}

/// `[[passes]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct PassChoice {
    /// If it names no file, the pass runs the chosen program.
    pub program: ProgramChoice,
    pub is_on: bool,
    pub draw: Option<Drawn>,
    /// How many vertices to draw without a mesh.
    pub vertices: Option<u32>,
    pub topology: Option<Topology>,
    pub instances: u32,
    pub groups: Vec<u32>,
    pub from: Eye,
    pub write: Option<Vec<String>>,
    pub depth: Option<String>,
    pub textures: BTreeMap<String, TextureChoice>,
    pub buffers: BTreeMap<String, String>,
    pub states: StateOverrides,
}

impl Default for PassChoice {
    fn default() -> Self {
        Self {
            program: ProgramChoice::default(),
            is_on: true,
            draw: None,
            vertices: None,
            topology: None,
            instances: 1,
            groups: Vec::new(),
            from: Eye::Camera,
            write: None,
            depth: None,
            textures: BTreeMap::new(),
            buffers: BTreeMap::new(),
            states: StateOverrides::default(),
        }
    }
}

/// The most of each thing that a frame may ask for. `docs/limits.md` states them.
pub mod limits {
    pub const PASSES: usize = 64;
    /// Of targets, and of buffers.
    pub const RESOURCES: usize = 64;
    /// That one pass writes, as in Direct3D 11.
    pub const COLORS: usize = 8;
    pub const SIDE: u32 = 8192;
    pub const LAYERS: u32 = 256;
    pub const SCALE: f32 = 4.0;
    pub const BUFFER_BYTES: u64 = 128 << 20;
    /// Of all targets and buffers together.
    pub const FRAME_BYTES: u64 = 4 << 30;
    /// Along each axis, as in Direct3D 11.
    pub const GROUPS: u32 = 65_535;
    /// In one dispatch.
    pub const THREADS: u64 = 1 << 26;
    pub const INSTANCES: u32 = 1 << 20;
    /// In one pass, over all objects and instances, where there is more than one instance or no mesh.
    pub const VERTICES: u64 = 1 << 26;
}
