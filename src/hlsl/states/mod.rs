//! What an effect's pass and sampler states mean, in the words of Direct3D 9, XNA or Direct3D 10.

mod model;
mod pass;
mod sampler;
mod words;

pub use model::*;
pub use pass::PassReader;
