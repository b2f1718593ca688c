//! A hot-reloading HLSL shader lab on Vulkan.

mod api;
pub mod bind;
pub mod cli;
pub mod compile;
pub mod gpu;
pub mod hlsl;
pub mod layout;
pub mod live;
pub mod project;
pub mod render;
pub mod scene;
pub mod source;
pub mod ui;

pub use api::*;
