//! Lights, camera, materials, meshes, images and `lab.toml`: plain data.

pub mod image;
pub mod mesh;
