//! Compiles a frame and runs it, the same for a window and a file.
//!
//! On the builder's thread, [`PipelineBuilder`] takes a project's frame and a [`PermutationKey`]. It rewrites the
//! frame with the lab's own passes (`passes/`: clusters, the G-buffer, views, presenting), and maps each pass to its
//! pipelines. The result is a [`CompiledFrame`].
//!
//! On the render thread, [`Renderer`] runs that with [`FrameInputs`]: `resources` allocates its targets and buffers,
//! `draw` lists what each pass draws, and `execute` records the passes whose results are not cached.

mod assets;
mod builder;
mod compiled;
mod constants;
mod descriptors;
mod draw;
mod execute;
mod falloff;
mod graph_builder;
mod inputs;
mod key;
mod passes;
mod pipeline;
mod primitives;
mod probe;
mod records;
mod renderer;
mod resources;
mod schedule;
mod states;
mod technique;
mod trace;
mod uploads;
mod variants;
mod view;

pub use assets::{Assets, bounds_of};
pub use builder::PipelineBuilder;
pub use compiled::{CompiledFrame, PassSummary};
pub use falloff::Falloff;
pub use inputs::FrameInputs;
pub use key::PermutationKey;
pub use probe::{Hit, Probe, Watched};
pub use records::Records;
pub use renderer::{Renderer, Statistics, Thumbnail};
pub use trace::{Capture, TRACE_WORDS, Tracer};
pub use view::{Channel, Mix, TargetView, View};
