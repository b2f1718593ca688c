//! Direct3D packing; host structs; comparing and emitting them.

mod shape;

pub use shape::*;
