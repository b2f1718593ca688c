//! Whole projects drawn on a real driver with validation on, and compared with what they should be.

mod accidents;
mod assets;
mod audit;
mod binding;
mod cases;
mod commands;
mod compute;
mod discovery;
mod examples;
mod frames;
mod light_record;
mod models;
mod numbers;
mod packing;
mod post_processes;
mod probe;
mod projects;
mod reference;
mod renderers;
#[path = "../cli/run.rs"]
mod run;
mod shadows;
mod stages;
mod states;
mod support;
mod symptoms;
mod textures;
mod trace;
mod views;
