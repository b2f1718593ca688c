//! Many moving lights, described by a few numbers.

use std::f32::consts::TAU;

use glam::Vec3;

use super::{Light, LightKind};

/// The most lights in a scene, swarm included.
pub const MAX_LIGHTS: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Swarm {
    pub count: u32,
    pub seed: u64,
    /// The middle of the box that the lights fill.
    pub center: Vec3,
    pub size: Vec3,
    pub range: f32,
    pub intensity: f32,
    /// Radians per second around each light's own small circle; 0 holds them still.
    pub speed: f32,
    /// The share that are spot lights, from 0 to 1.
    pub spots: f32,
}

impl Default for Swarm {
    fn default() -> Self {
        Self {
            count: 1024,
            seed: 1,
            center: Vec3::new(0.0, 1.0, 0.0),
            size: Vec3::new(40.0, 1.0, 40.0),
            range: 3.0,
            intensity: 1.0,
            speed: 1.0,
            spots: 0.25,
        }
    }
}

impl Swarm {
    pub fn lights(&self, time: f32) -> impl Iterator<Item = Light> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        (0..self.count).map(move |_| {
            let home = self.center + (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5) * self.size;
            let (sin, cos) = (random.f32() * TAU + time * self.speed * (random.f32() * 2.0 - 1.0)).sin_cos();
            let hue = random.f32() * 6.0;
            let color = Vec3::new((hue - 3.0).abs() - 1.0, 2.0 - (hue - 2.0).abs(), 2.0 - (hue - 4.0).abs());
            let kind = if random.f32() < self.spots { LightKind::Spot } else { LightKind::Point };
            Light {
                r#type: kind as i32,
                direction: [0.4 * cos, -1.0, 0.4 * sin],
                range: self.range,
                position: (home + Vec3::new(cos, 0.0, sin) * self.range * 0.4).into(),
                intensity: self.intensity,
                color: color.clamp(Vec3::splat(0.05), Vec3::ONE).into(),
                spot_falloff: 6.0,
                padding: [0.0; 3],
            }
        })
    }
}
