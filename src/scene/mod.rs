//! Lights, camera, materials, objects and `lab.toml`: plain data.

pub mod file;

mod camera;
mod light;
mod object;
mod passes;
mod settings;
mod swarm;

pub use camera::*;
pub use file::LabFile;
pub use light::*;
pub use object::*;
pub use passes::*;
pub use settings::*;
pub use swarm::*;
