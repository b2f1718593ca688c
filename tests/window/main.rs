//! Drives the real window under Xvfb, with Vulkan's validation on, and checks the screen.
#![cfg(target_os = "linux")]

mod display;
mod dropping;
mod editing;
mod frame;
mod lab;
mod reloading;
mod source;
mod surviving;
mod tools;
