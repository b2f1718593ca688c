//! Scratch projects, and sessions that draw them on a validated device.

mod device;
mod lab;
mod picture;
mod project;
mod run;
mod stage;

pub use device::Device;
pub use lab::Lab;
pub use picture::{Picture, assert_near, gap};
pub use project::{EXECUTABLE, Project, repository};
pub use stage::{BLACK, BLUE, GREEN, RED, WHITE, pixel_shader, shape};
