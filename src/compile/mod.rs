//! From a lowered entry point to SPIR-V: shaderc in a worker process, Direct3D's layouts, and the links between stages.

mod cache;
mod compiler;
mod link;
mod resource;
mod shader;
mod spirv;
pub mod worker;

pub use compiler::{Compiler, Lifting};
pub use link::{LinkOptions, link, placements};
pub use resource::{Resource, ResourceKind, TextureKind};
pub use shader::Shader;
