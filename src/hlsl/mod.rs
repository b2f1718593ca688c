//! Tokens and declarations; older dialects and effects lowered to what the compiler takes.

mod types;

pub use types::*;
