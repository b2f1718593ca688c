//! The lab's own passes. Each file rewrites a frame: it says what its passes read and write, and nothing else.

pub mod clusters;
pub mod defaults;
pub mod deferred;
pub mod forward;
pub mod inspect;
pub mod multisample;
pub mod present;
pub mod scratch;
pub mod show;
pub mod trace;

use std::sync::Arc;

use crate::project::Program;

/// A frame of programs, before they have pipelines.
pub type Frame = crate::frame::Frame<Arc<Program>>;
pub type Pass = crate::frame::Pass<Arc<Program>>;
