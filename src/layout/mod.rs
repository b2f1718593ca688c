//! Direct3D packing; host structs; comparing and emitting them.

mod pack;
mod shape;

pub use pack::{GLOBALS, MAX_CBUFFER_BYTES};
pub use shape::*;
