//! The only caller of shaderc, in a worker process; SPIR-V corrections; reflection.

mod cache;
mod compiler;
mod dimming;
mod link;
mod messages;
mod shader;
mod spirv;
mod usage;
pub mod worker;

pub use compiler::Compiler;
pub use dimming::Dimming;
pub use link::link;
pub use shader::{Resource, ResourceKind, Shader, TextureKind};
pub use usage::{Role, Term, Usage};
