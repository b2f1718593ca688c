//! What a program is for, and what it needs from other passes. [`study`](super::study) finds it out.

use std::ops::Range;

use std::sync::Arc;

use crate::assets::mesh::Primitive;
use crate::compile::TextureKind;

/// The side of a shadow map whose size a variable holds, and that variable's first value.
pub const SIZED_MAP_SIDE: u32 = 1024;

/// How much brighter a scene is made for a post-process that passes only what is above 1.
pub const OVEREXPOSURE: f64 = 2.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// It draws the objects.
    #[default]
    Surface,
    Sky,
    /// It covers the picture, and reads what other passes drew: a post-process, or the lighting of a G-buffer.
    Screen,
    /// It draws nothing but depth: into the depth buffer alone, or as a colour too.
    Depth {
        encoding: DepthEncoding,
        is_color: bool,
        is_reversed: bool,
        /// Its colour is bent for the eye, so only the depth buffer holds what a receiver compares.
        is_for_viewing: bool,
    },
}

/// How a vertex shader that has no inputs but `SV_VertexID` covers the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cover {
    /// One that reaches past the picture's edges.
    #[default]
    Triangle,
    /// Of four vertices.
    Strip,
    TwoTriangles,
}

impl Cover {
    /// The vertices of each draw of a triangle list.
    pub fn draws(self) -> impl Iterator<Item = Range<u32>> {
        let first = if self == Self::TwoTriangles { 0..6 } else { 0..3 };
        [first].into_iter().chain((self == Self::Strip).then_some(1..4))
    }
}

/// The ground for a program that sets the height of each vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeightField {
    pub mesh: Primitive,
    /// The lowest and the highest y that it gives that mesh.
    pub heights: [f32; 2],
}

impl HeightField {
    /// Hills that are higher than a fifth of the ground's width would hide each other.
    pub fn y_scale(&self) -> f32 {
        (self.mesh.reach() * 0.4 / (self.heights[1] - self.heights[0])).min(1.0)
    }
}

/// Which light something looks from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LightView {
    /// As `light[N]` counts.
    pub light: usize,
    /// For a lamp whose cube is held in six flat maps.
    pub face: Option<u32>,
}

/// What a shadow map holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DepthEncoding {
    /// z over w, as in a depth buffer.
    Projected,
    /// z after the projection, over the far plane.
    ClipZ,
    /// The distance along the light's axis.
    ViewZ(DepthUnit),
    /// The distance from the light.
    Distance(DepthUnit),
}

impl DepthEncoding {
    /// What a map holds where nothing was drawn.
    pub fn farthest(self) -> f32 {
        if matches!(self, Self::Distance(DepthUnit::World) | Self::ViewZ(DepthUnit::World)) { 1e4 } else { 1.0 }
    }
}

/// What a distance is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DepthUnit {
    World,
    FarPlane,
    Range,
}

/// A texture, or a layer of one, that wants a light's depths.
#[derive(Clone, Debug, PartialEq)]
pub struct ShadowMap {
    /// The name of one of the plan's textures.
    pub texture: Arc<str>,
    pub kind: TextureKind,
    pub layer: u32,
    pub view: LightView,
    pub encoding: DepthEncoding,
    /// It holds one minus the depth.
    pub is_reversed: bool,
}

/// How the lights that cast shadows differ from the usual, for a shader with a falloff or gain of its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct RigScale {
    pub brightness: f32,
    pub distance: f32,
}

impl Default for RigScale {
    fn default() -> Self {
        Self { brightness: 1.0, distance: 1.0 }
    }
}

/// The two distances at which a gain is measured.
pub(super) const NEAR: f32 = 4.0;

pub(super) const FAR: f32 = 32.0;

/// The intensities at which a lamp lights a white surface fully from [`NEAR`] and from [`FAR`].
#[derive(Clone, Copy, Debug)]
pub struct Gain(pub [f32; 2]);

impl Gain {
    pub fn at(self, distance: f32) -> f32 {
        let [near, far] = self.0;
        (near * (distance / NEAR).powf((far / near).log(FAR / NEAR))).clamp(1.0, 1e6)
    }
}
