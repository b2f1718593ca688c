//! The only caller of shaderc, in a worker process; SPIR-V corrections; reflection.

mod cache;
mod compiler;
mod link;
mod messages;
mod shader;
mod spirv;
mod usage;
pub mod worker;

pub use compiler::{Compiler, TIME_LIMIT};
pub use link::{Linked, link};
pub use shader::{Resource, ResourceKind, Shader, TextureKind};
pub use usage::{Dot, Term, Usage};
