//! Direct3D's packing, and its picture.
//!
//! [`Layouts::of`] turns a shader's declarations into [`Record`]s, in which every member has its offset and every
//! array and matrix its stride.

mod json;
mod pack;
mod picture;
mod rows;
mod shape;
pub(crate) mod style;

pub use pack::{GLOBALS, MAX_CBUFFER_BYTES};
pub use rows::{Cell, Row, rows};
pub use shape::*;
