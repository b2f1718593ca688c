//! Scratch projects, and sessions that draw them on a validated device.

mod device;
mod lab;
mod picture;
mod project;

pub use lab::Lab;
pub use picture::{Picture, assert_near};
pub use project::{Project, repository};
