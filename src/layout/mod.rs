//! Direct3D packing; host structs; comparing and emitting them.

mod check;
mod emit;
mod host;
mod json;
mod language;
mod pack;
mod picture;
mod rows;
mod shape;
mod style;

pub use check::{Report, compare, compare_struct};
pub use emit::emit;
pub use host::{Field, FieldType, HostFile, HostShape, HostStruct, HostType, Hosts};
pub use language::Language;
pub use pack::{GLOBALS, MAX_CBUFFER_BYTES};
pub use rows::{Cell, Row, rows};
pub use shape::*;
