//! A running session, on real Vulkan with validation, against all that can happen to it.

mod commands;
mod device;
mod files;
mod frames;
mod lab_toml;
mod saves;
mod soak;
mod support;
#[cfg(target_os = "linux")]
mod worker;
