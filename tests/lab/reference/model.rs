//! The equations put together: `ambient × S + Σ reflection × C × attenuation × cone`.

use glam::{DVec3, Vec3};
use hlsl_lab::scene::{Lamp, Light, LightKind};

use super::Point;
use super::equations::*;

/// A point to light.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    pub position: DVec3,
    /// Of unit length.
    pub normal: DVec3,
    pub color: DVec3,
    pub roughness: f64,
    pub metalness: f64,
}

impl Surface {
    /// In the white material of the reference scene.
    pub fn at(point: &Point) -> Self {
        Self { position: point.position, normal: point.normal, color: DVec3::ONE, roughness: 0.15, metalness: 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Reflection {
    Lambert,
    Phong { tint_specular: bool, drop_unlit_specular: bool },
    BlinnPhong { power: f64 },
    CookTorrance,
}

#[derive(Clone, Copy, Debug)]
pub enum Attenuation {
    None,
    Range,
    Classic,
    Power,
}

#[derive(Clone, Copy, Debug)]
pub enum Cone {
    Power,
    /// Ends at the lamp's outer angle.
    Angle,
    InnerOuter,
}

#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub reflection: Reflection,
    pub attenuation: Attenuation,
    pub cone: Cone,
}

impl Model {
    pub const FIVE_LIGHTS: Self = Self {
        reflection: Reflection::Phong { tint_specular: false, drop_unlit_specular: false },
        attenuation: Attenuation::Range,
        cone: Cone::Power,
    };

    /// The unclamped colour, from ambient light and every lamp that is enabled.
    pub fn shade(&self, surface: &Surface, eye: Vec3, ambient: Vec3, lamps: &[Lamp]) -> DVec3 {
        let added = lamps.iter().filter(|lamp| lamp.enabled).map(|lamp| self.contribution(surface, eye, lamp));
        ambient.as_dvec3() * surface.color + added.sum::<DVec3>()
    }

    /// What one lamp adds.
    pub fn contribution(&self, surface: &Surface, eye: Vec3, lamp: &Lamp) -> DVec3 {
        let (l, arriving) = self.incoming(surface.position, lamp);
        self.reflected(surface, l, (eye.as_dvec3() - surface.position).normalize_or_zero()) * arriving
    }

    /// The unit vector to a lamp, and `C × attenuation × cone`.
    pub fn incoming(&self, position: DVec3, lamp: &Lamp) -> (DVec3, DVec3) {
        let color = lamp.color.as_dvec3() * f64::from(lamp.intensity);
        if lamp.kind == LightKind::Directional {
            return (-lamp.direction.as_dvec3().normalize_or_zero(), color);
        }
        let to_lamp = lamp.position.as_dvec3() - position;
        let (l, d, range) = (to_lamp.normalize_or_zero(), to_lamp.length(), f64::from(lamp.range));
        let attenuation = match self.attenuation {
            Attenuation::None => 1.0,
            Attenuation::Range => range_attenuation(d, range),
            Attenuation::Classic => classic_attenuation(d, range, lamp.attenuation.as_dvec3()),
            Attenuation::Power => power_attenuation(d, range, lamp.falloff.into()),
        };
        let c = cone_cosine(l, lamp.direction.as_dvec3());
        let [inner, outer] = [lamp.inner_angle, lamp.outer_angle].map(|degrees| f64::from(degrees).to_radians());
        let cone = match self.cone {
            _ if lamp.kind == LightKind::Point => 1.0,
            Cone::Power => power_cone(c, lamp.spot_falloff.into()),
            Cone::Angle => angle_cone(c, outer, lamp.spot_falloff.into()),
            Cone::InnerOuter => inner_outer_cone(c, inner, outer),
        };
        (l, color * attenuation * cone)
    }

    fn reflected(&self, surface: &Surface, l: DVec3, v: DVec3) -> DVec3 {
        let Surface { normal: n, color, roughness, metalness, .. } = *surface;
        let diffuse = color * lambert(n, l);
        match self.reflection {
            Reflection::Lambert => diffuse,
            Reflection::Phong { drop_unlit_specular: true, .. } if n.dot(l) <= 0.0 => diffuse,
            Reflection::Phong { tint_specular, .. } => {
                diffuse + phong(n, l, v, specular_exponent(roughness)) * if tint_specular { color } else { DVec3::ONE }
            }
            Reflection::BlinnPhong { power } => diffuse + blinn_phong(n, l, v, power),
            Reflection::CookTorrance => cook_torrance(n, l, v, color, roughness, metalness),
        }
    }
}

/// A light of a swarm as a lamp.
pub fn lamp_of(light: Light) -> Lamp {
    Lamp {
        kind: LightKind::ALL[light.r#type as usize],
        color: light.color.into(),
        intensity: light.intensity,
        direction: light.direction.into(),
        position: light.position.into(),
        range: light.range,
        spot_falloff: light.spot_falloff,
        ..Lamp::default()
    }
}

/// A colour as an 8-bit picture stores it.
pub fn to_bytes(color: DVec3) -> [u8; 3] {
    assert!(color.is_finite(), "the reference has no value here");
    color.to_array().map(|channel| (channel.clamp(0.0, 1.0) * 255.0).round() as u8)
}
