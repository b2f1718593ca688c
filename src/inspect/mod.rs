//! Experiments on a shader that say why its picture is as it is.

pub mod audit;
mod lobe;
mod symptoms;
pub mod trace;

pub use lobe::{LOBE_INCIDENCE, Lobe};
pub use symptoms::diagnose;
