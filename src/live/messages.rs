//! What a session and its builder thread tell each other.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::gpu::Gpu;
use crate::hlsl::Tweak;
use crate::host::Report;
use crate::project::{Catalog, ProjectFrame};
use crate::render::{Assets, CompiledFrame, Mix, TargetView, Tracer, View};
use crate::scene::{LabFile, Renderer, Scene};
use crate::source::Diagnostic;

/// The program that the present one is compared with.
#[derive(Clone, Debug)]
pub enum Other {
    /// As it was when it was pinned, whatever is saved later.
    Pinned(Arc<ProjectFrame>),
    Named(String),
}

impl PartialEq for Other {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pinned(own), Self::Pinned(other)) => Arc::ptr_eq(own, other),
            (Self::Named(own), Self::Named(other)) => own == other,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub other: Other,
    pub mode: Mix,
}

/// One build of the visible program.
#[derive(Clone, Debug)]
pub struct Reload {
    /// The save that caused it.
    pub file: Option<PathBuf>,
    /// From noticing the save until the pipelines stood ready.
    pub took: Duration,
    pub at: Instant,
    /// How many had to be created.
    pub pipelines: u32,
    pub succeeded: bool,
}

/// Something for the terminal.
#[derive(Clone, Debug)]
pub enum News {
    Problem(Diagnostic),
    Reloaded(Reload),
}

/// All that the session asks the builder to have ready.
#[derive(Clone, PartialEq)]
pub struct BuildRequest {
    pub program: Option<String>,
    pub renderer: Renderer,
    pub msaa: u32,
    pub view: View,
    pub shown: Option<TargetView>,
    pub has_thumbnails: bool,
    pub inspects: bool,
    /// The index of the pass to trace.
    pub traced: Option<usize>,
    pub tweaks: Vec<Tweak>,
    pub other: Option<Other>,
    pub scene: Scene,
}

pub enum Order {
    Want(Box<BuildRequest>),
    /// Files may have changed, as of this moment.
    Look(Instant),
    Rebuild,
    /// The session has written this.
    Saved(Arc<LabFile>),
    Attach(Arc<Gpu>),
    /// Lets go of the device. If it was lost while a new program drew, that comes with the last one that worked.
    Detach(Option<Suspect>),
    Quit,
}

pub struct Suspect {
    pub frame: Arc<ProjectFrame>,
    pub proven: Option<Arc<ProjectFrame>>,
}

/// All that the builder has ready.
#[derive(Clone, Default)]
pub struct BuildResult {
    /// How many of the session's orders it answers.
    pub orders: u64,
    /// The last `lab.toml` that loaded.
    pub lab_file: Option<Arc<LabFile>>,
    pub catalog: Arc<Catalog>,
    pub name: String,
    pub prepared: Option<Arc<CompiledFrame>>,
    pub other: Option<Arc<CompiledFrame>>,
    pub tracer: Option<Arc<Tracer>>,
    /// The picture does not wait for the tracer, which follows in another message.
    pub awaits_tracer: bool,
    pub assets: Arc<Assets>,
    /// About `lab.toml`, meshes and images.
    pub file_problems: Vec<Diagnostic>,
    pub shader_problems: Vec<Diagnostic>,
    pub light_check: Option<Arc<[Diagnostic]>>,
    pub host_check: Option<Arc<Report>>,
    /// Set in the one message that ends it.
    pub reload: Option<Reload>,
}
