//! Passes and pipelines, the same for a window and a file.

mod assets;
mod clusters;
mod constants;
mod draw;
mod falloff;
mod pipeline;
mod probe;
mod renderer;
mod states;
mod targets;
mod uploads;
mod variants;
mod view;
mod workshop;

pub use assets::{Assets, bounds_of};
pub use draw::Shot;
pub use falloff::Falloff;
pub use probe::{Hit, Probe, Watched};
pub use renderer::{Renderer, Statistics};
pub use view::{Mix, View};
pub use workshop::{Needs, Prepared, Workshop};
