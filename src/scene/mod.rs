//! Lights, camera, materials, meshes, images and `lab.toml`: plain data.

pub mod file;
pub mod image;
pub mod mesh;

mod camera;
mod light;
mod object;
mod settings;
mod swarm;

pub use camera::*;
pub use file::LabFile;
pub use light::*;
pub use object::*;
pub use settings::*;
pub use swarm::*;
