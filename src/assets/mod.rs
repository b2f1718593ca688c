//! Models and images, read from files or generated, as plain data that knows nothing of Vulkan or of a scene.

pub mod image;
pub mod mesh;
