//! The parts of a session's state. The file that is named after each has the methods that work on it.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use super::News;
use crate::gpu::Image;
use crate::inspect::trace::Trace;
use crate::render::{Falloff, Mix, Probe, Renderer, Tracer};
use crate::scene::{Arrangement, LabFile, Lamp, Object, Scene, Settings, Viewpoint};
use crate::source::Diagnostic;

/// What the lab last put in the scene, to tell the user's edits by.
#[derive(Default)]
pub struct Placed {
    pub(super) objects: Vec<Object>,
    pub(super) lights: Vec<Lamp>,
    /// The objects that were asked for before there was a program to place them for.
    pub(super) arrangement: Option<Arrangement>,
    /// The program that they are for.
    pub(super) program: String,
    /// Images that wait for a program, to learn which of its textures they are for.
    pub(super) images: Vec<PathBuf>,
    /// About those that were last placed.
    pub(super) warnings: Vec<Diagnostic>,
    /// Whether the scene had any lights when it was last looked at.
    pub(super) had_lights: bool,
}

impl Placed {
    /// For settings that are replaced whole, which is no edit of the lights.
    pub fn forget_lights(&mut self) {
        self.lights.clear();
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TraceRequest {
    /// An index of the project's passes.
    pub pass: usize,
    /// A pixel of the picture, or a thread of a compute pass.
    pub at: [u32; 3],
}

/// The last trace, with what it was made from.
pub(super) struct Traced {
    pub(super) tracer: Weak<Tracer>,
    pub(super) request: TraceRequest,
    pub(super) picture: u64,
    pub trace: Arc<Trace>,
}

/// All that a picture depends on.
#[derive(PartialEq)]
pub(super) struct PictureKey {
    pub(super) scene: Scene,
    pub(super) viewpoint: Viewpoint,
    pub(super) time: f32,
    pub(super) mix: Option<Mix>,
    pub(super) switched_off: BTreeSet<String>,
    /// Counts each change of the programs and assets.
    pub(super) generation: u64,
}

pub struct Canvas {
    pub renderer: Renderer,
    pub(super) drawn: Option<(PictureKey, Arc<Image>)>,
    pub(super) pictures_drawn: u64,
    pub(super) probe: Option<Probe>,
    pub(super) falloff: Option<(usize, Falloff)>,
    pub(super) traced: Option<Traced>,
}

impl Canvas {
    pub fn new(renderer: Renderer) -> Self {
        Self { renderer, drawn: None, pictures_drawn: 0, probe: None, falloff: None, traced: None }
    }
}

#[derive(Default)]
pub struct Problems {
    /// Errors first.
    pub(super) all: Vec<Diagnostic>,
    /// These can only be judged once the builder has caught up with the scene. Until then the last ones stand.
    pub(super) of_scene: Vec<Diagnostic>,
    /// Why the frame could not be drawn at the last size that was asked for.
    pub refusal: Option<Diagnostic>,
    pub(super) told_refusal: Option<Diagnostic>,
    pub news: Vec<News>,
}

impl Problems {
    pub fn is_refusal_new(&self) -> bool {
        self.refusal != self.told_refusal
    }

    /// Makes an error news again, as it is when it outlasts a save.
    pub fn forget_errors(&mut self) {
        self.all.retain(|problem| !problem.is_error());
    }
}

#[derive(Default)]
pub struct Storage {
    /// The settings with what the command line changed in them, which is no edit.
    pub as_asked: Option<Settings>,
    pub is_unsaved: bool,
    /// The builder's answers to earlier orders than this hold a file from before the last save.
    pub(super) last_save: u64,
    pub(super) last_merge: Option<Merge>,
    /// The last run's edits wait for the file to be mended, as they are edits of it.
    pub(super) awaits_restoring: bool,
}

/// A merge with a file that may yet turn out to have been half written.
pub(super) struct Merge {
    pub(super) base: Arc<LabFile>,
    pub(super) edited: Settings,
    pub(super) result: Settings,
}
