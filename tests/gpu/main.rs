//! The Vulkan layer, on a real driver with validation on.

mod drawing;
mod lifetime;
mod process;
mod support;
mod transfer;
#[cfg(target_os = "linux")]
mod window;
