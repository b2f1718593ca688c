//! Lights: the record that shaders read, and the richer light that users edit.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Values;

/// The 64-byte record of `shaders/Light.hlsli`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Light {
    /// A [`LightKind`] as a number.
    pub r#type: i32,
    /// The way the light travels, not yet normalised.
    pub direction: [f32; 3],
    pub range: f32,
    pub position: [f32; 3],
    pub intensity: f32,
    pub color: [f32; 3],
    pub spot_falloff: f32,
    pub padding: [f32; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LightKind {
    Directional = 0,
    Point = 1,
    Spot = 2,
}

impl LightKind {
    pub const ALL: [Self; 3] = [Self::Directional, Self::Point, Self::Spot];

    pub fn name(self) -> &'static str {
        match self {
            Self::Directional => "directional",
            Self::Point => "point",
            Self::Spot => "spot",
        }
    }

    pub fn has_position(self) -> bool {
        self != Self::Directional
    }

    pub fn has_direction(self) -> bool {
        self != Self::Point
    }
}

/// A light of the scene, with every property that some lighting model asks for.
#[derive(Clone, Debug, PartialEq)]
pub struct Lamp {
    /// May be empty.
    pub name: String,
    pub kind: LightKind,
    pub enabled: bool,
    /// While any lamp is solo, only those shine. It is not stored.
    pub solo: bool,
    pub color: Vec3,
    pub intensity: f32,
    /// The way the light travels.
    pub direction: Vec3,
    pub position: Vec3,
    pub range: f32,
    /// The exponent of the power and angle cones.
    pub spot_falloff: f32,
    /// From the axis, in degrees.
    pub inner_angle: f32,
    /// From the axis, in degrees.
    pub outer_angle: f32,
    /// The constant, linear and quadratic terms of classic attenuation.
    pub attenuation: Vec3,
    /// The exponent of power attenuation.
    pub falloff: f32,
    /// Other members of the shader's light struct, by name.
    pub values: Values,
    /// The programs that it shines in; empty for all.
    pub only: Vec<String>,
    /// Placed by the lab to suit a program and not edited since, so not stored.
    pub is_automatic: bool,
}

impl Default for Lamp {
    fn default() -> Self {
        Self {
            name: String::new(),
            kind: LightKind::Directional,
            enabled: true,
            solo: false,
            color: Vec3::ONE,
            intensity: 1.0,
            direction: Vec3::NEG_Y,
            position: Vec3::ZERO,
            range: 25.0,
            spot_falloff: 20.0,
            inner_angle: 20.0,
            outer_angle: 30.0,
            attenuation: Vec3::new(1.0, 0.125, 0.0),
            falloff: 2.0,
            values: Values::new(),
            only: Vec::new(),
            is_automatic: false,
        }
    }
}

impl Lamp {
    /// The five lights of the reference scene.
    pub fn reference() -> Vec<Self> {
        let sun = |color: Vec3, direction: Vec3| Self { color, direction, ..Self::default() };
        let bulb = |x: f32, intensity: f32| Self {
            kind: LightKind::Point,
            position: Vec3::new(x, 0.5, -1.0),
            range: 10.0,
            intensity,
            ..Self::default()
        };
        vec![
            sun(Vec3::X, Vec3::X),
            sun(Vec3::Y, Vec3::NEG_Y),
            sun(Vec3::Z, Vec3::new(-1.0, 1.0, -0.5)),
            bulb(-1.5, 1.0),
            bulb(1.5, 0.5),
        ]
    }

    /// Its name, or else its number and kind.
    pub fn label(&self, index: usize) -> String {
        if self.name.is_empty() { format!("{index}: {}", self.kind.name()) } else { format!("{index}: {}", self.name) }
    }

    pub fn record(&self) -> Light {
        Light {
            r#type: self.kind as i32,
            direction: self.direction.into(),
            range: self.range,
            position: self.position.into(),
            intensity: self.intensity,
            color: self.color.into(),
            spot_falloff: self.spot_falloff,
            padding: [0.0; 3],
        }
    }
}
