//! The real executable and its compiler. None of it needs Vulkan or a display.

mod check;
mod commands;
mod dialects;
mod discovery;
mod errors;
mod frames;
mod layouts;
mod limits;
mod properties;
mod recipes;
mod repositories;
mod run;
mod support;
mod worker;
