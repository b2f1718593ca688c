//! HLSL as Direct3D's compiler, fxc, understands it.
//!
//! ```text
//! text -> preprocess -> parse -> check -> flow, lint -> rewrite -> print -> plain HLSL for shaderc
//!         tokens        syntax   typed tree
//! ```
//!
//! A [`Unit`] is one file as a typed program. [`lower::lower`] takes one of its entry points the rest of the way.

mod check;
mod counted;
mod entry;
mod findings;
pub mod flow;
mod highlight;
mod intrinsics;
mod keywords;
mod lint;
pub mod lower;
mod methods;
mod module;
pub mod operator;
mod parse;
mod preprocess;
mod print;
mod rewrite;
mod signature;
mod stage;
mod states;
mod syntax;
mod token;
pub mod tree;
mod types;
mod unit;
mod value;
mod words;

pub use counted::Place;
pub use entry::{Entry, EntryPoint};
pub use highlight::{TokenClass, highlight};
pub use intrinsics::{Intrinsic, Shape as IntrinsicShape, is_multiplied_out};
pub use lint::register_mismatch;
pub use methods::Method;
pub use module::*;
pub use preprocess::{Define, ForeignSource, Header, Options, Tweak};
pub use signature::*;
pub use stage::Stage;
pub use states::*;
pub use token::Token;
pub use types::*;
pub use unit::Unit;
pub use value::{Value, literal};
pub use words::words;
