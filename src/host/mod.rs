//! C++, Rust and C# structs: finding, reading, pairing, comparing and emitting them.

mod compare;
mod emit;
mod language;
mod model;
mod names;
mod read;
mod report;

pub use compare::{compare, compare_struct};
pub use emit::emit;
pub use language::Language;
pub use model::{HostShape, HostStruct, HostType};
pub use read::{Field, FieldType, HostFile, Hosts};
pub use report::Report;
