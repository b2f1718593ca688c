//! What a picture should be, worked out on the CPU in doubles from the lighting equations.
//!
//! A [`RayCaster`] finds the surface at a pixel, and a [`Model`] lights it. `equations` has the
//! single terms, for shaders that combine them in another way.

pub mod equations;
mod model;
mod ray_caster;
mod tests;

pub use model::{Attenuation, Cone, Model, Reflection, Surface, lamp_of, to_bytes};
pub use ray_caster::{Hit, Point, RayCaster};
