//! C++, Rust and C# structs: finding, reading, pairing, comparing and emitting them.
//!
//! `read` turns files and folders into [`Hosts`]. `pair` decides which of their structs is the twin of each cbuffer,
//! from everything but the offsets. `compare` then judges each pair by its offsets, and `check` writes the [`Report`].
//! Pairing never sees what comparing finds, so a struct cannot escape the check by being wrong.

mod check;
mod compare;
mod emit;
mod language;
mod model;
mod names;
mod pair;
mod read;
mod report;
mod saved;

pub use check::{Rules, compare, pairs_to_save};
pub use compare::compare_struct;
pub use emit::emit;
pub use language::Language;
#[cfg(feature = "internals")]
pub use model::{HostShape, HostType};
pub use model::{HostStruct, Hosts};
#[cfg(feature = "internals")]
pub use pair::Certainty;
pub use read::{Field, FieldType};
pub use report::Report;
#[cfg(feature = "internals")]
pub use report::{Pair, Side};
