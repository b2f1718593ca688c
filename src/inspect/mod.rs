//! Experiments on a shader that say why its picture is as it is.

pub mod audit;
mod symptoms;

pub use symptoms::diagnose;
