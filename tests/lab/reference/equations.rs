//! Each model of the shader library as an equation.
//!
//! `n`, `l` and `v` are the unit normal and the unit vectors to the light and the camera, and `d` is
//! the distance to the light. Where an equation has no value, the library's rules hold: a zero
//! vector normalises to zero, and zero to any power is zero.

use std::f64::consts::PI;

use glam::DVec3;

fn sat(x: f64) -> f64 {
    x.clamp(0.0, 1.0)
}

fn sat_pow(x: f64, exponent: f64) -> f64 {
    if x > 0.0 { sat(x).powf(exponent) } else { 0.0 }
}

pub fn lambert(n: DVec3, l: DVec3) -> f64 {
    sat(n.dot(l))
}

pub fn specular_exponent(roughness: f64) -> f64 {
    (1.0 - roughness) * 256.0
}

pub fn phong(n: DVec3, l: DVec3, v: DVec3, exponent: f64) -> f64 {
    let mirrored = 2.0 * n.dot(l) * n - l;
    if exponent > 0.05 { sat_pow(mirrored.dot(v), exponent) } else { 0.0 }
}

pub fn blinn_phong(n: DVec3, l: DVec3, v: DVec3, power: f64) -> f64 {
    if n.dot(l) > 0.0 { sat_pow(n.dot((l + v).normalize_or_zero()), power) } else { 0.0 }
}

pub fn ggx_distribution(n_dot_h: f64, alpha: f64) -> f64 {
    if n_dot_h > 0.0 { alpha.powi(2) / (PI * (n_dot_h.powi(2) * (alpha.powi(2) - 1.0) + 1.0).powi(2)) } else { 0.0 }
}

/// For one direction.
pub fn smith_geometry(cosine: f64, alpha: f64) -> f64 {
    let tangent_squared = (1.0 - cosine.powi(2)) / cosine.powi(2);
    2.0 / (1.0 + (1.0 + alpha.powi(2) * tangent_squared).sqrt())
}

pub fn schlick_fresnel(cosine: f64, f0: DVec3) -> DVec3 {
    f0.lerp(DVec3::ONE, sat(1.0 - cosine).powi(5))
}

/// The BRDF times `π n·l`, so that a white matte surface under a light of 1 gives about 1.
pub fn cook_torrance(n: DVec3, l: DVec3, v: DVec3, color: DVec3, roughness: f64, metalness: f64) -> DVec3 {
    let (n_dot_l, n_dot_v, h) = (n.dot(l), n.dot(v).max(1e-4), (l + v).normalize_or_zero());
    if n_dot_l <= 0.0 {
        return DVec3::ZERO;
    }
    let (alpha, f0) = (roughness.max(0.05).powi(2), DVec3::splat(0.04).lerp(color, metalness));
    let geometry = smith_geometry(n_dot_l, alpha) * smith_geometry(n_dot_v, alpha);
    let specular =
        ggx_distribution(n.dot(h), alpha) * geometry * schlick_fresnel(v.dot(h), f0) / (4.0 * n_dot_l * n_dot_v);
    let transmitted = (1.0 - schlick_fresnel(n_dot_l, f0)) * (1.0 - schlick_fresnel(n_dot_v, f0));
    (transmitted * (1.0 - metalness) * color / PI + specular) * PI * n_dot_l
}

pub fn range_attenuation(d: f64, range: f64) -> f64 {
    if d < range { sat(1.0 - (d / range).powi(2)).powi(2) } else { 0.0 }
}

/// `terms` are the constant, linear and quadratic ones.
pub fn classic_attenuation(d: f64, range: f64, terms: DVec3) -> f64 {
    if d < range { terms.dot(DVec3::new(1.0, d, d * d)).max(1e-6).recip() } else { 0.0 }
}

pub fn power_attenuation(d: f64, range: f64, falloff: f64) -> f64 {
    if d < range { 1.0 - sat_pow(d / range, falloff) } else { 0.0 }
}

/// The `c` of the cones. `direction` is the way the light travels, of any length.
pub fn cone_cosine(l: DVec3, direction: DVec3) -> f64 {
    -l.dot(direction.normalize_or_zero())
}

pub fn power_cone(c: f64, falloff: f64) -> f64 {
    sat_pow(c, falloff)
}

/// The angle is in radians.
pub fn angle_cone(c: f64, half_angle: f64, falloff: f64) -> f64 {
    let a = half_angle.cos();
    if c > a && c > 0.0 { 1.0 - sat_pow(a / c, falloff) } else { 0.0 }
}

/// The angles are in radians. Unless the inner is the smaller, the edge is hard, at the outer.
pub fn inner_outer_cone(c: f64, inner: f64, outer: f64) -> f64 {
    let t =
        if inner < outer { sat((c - outer.cos()) / (inner.cos() - outer.cos())) } else { f64::from(c > outer.cos()) };
    3.0 * t.powi(2) - 2.0 * t.powi(3)
}
