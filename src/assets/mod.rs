//! Models and images, read from files or generated, as plain data that knows nothing of Vulkan or of a scene.
//!
//! A [`mesh::Mesh`] is one vertex and index list, cut into parts. Each part may have a [`material::ModelMaterial`],
//! whose maps are [`image::Image`]s. A reader keeps what a shader can use, and gives a warning for the rest.

pub mod image;
pub mod material;
pub mod mesh;
