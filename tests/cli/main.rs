//! The real executable and its compiler. None of it needs Vulkan or a display.

mod check;
mod commands;
mod dialects;
mod discovery;
mod errors;
mod findings;
mod frames;
mod install;
mod layouts;
mod limits;
mod lowering;
mod properties;
mod repositories;
mod run;
mod snapshots;
mod support;
mod worker;
