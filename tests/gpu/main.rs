//! The Vulkan layer, on a real driver with validation on.

#[path = "../window/display.rs"]
#[allow(dead_code, reason = "the window's tests use the rest")]
mod display;
mod drawing;
mod lifetime;
mod process;
mod support;
mod transfer;
#[cfg(target_os = "linux")]
mod window;
