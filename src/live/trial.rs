//! Which program is to blame when the device is lost.

use std::sync::Arc;

use super::messages::Suspect;
use crate::project::ProjectFrame;
use crate::render::CompiledFrame;

/// More than can be in flight: once this many frames of a program were accepted, the first has finished.
const FRAMES_AS_PROOF: u32 = 4;

/// A program is on trial until a frame of it has finished.
#[derive(Default)]
pub struct Trial {
    on_trial: Option<Arc<CompiledFrame>>,
    frames: u32,
    /// A frame that was never submitted leaves the device idle too, but proves nothing.
    has_failed: bool,
    proven: Option<Arc<CompiledFrame>>,
    /// The last that was proven on an earlier device.
    proven_earlier: Option<Arc<ProjectFrame>>,
}

impl Trial {
    pub fn note_frame(&mut self, prepared: Option<&Arc<CompiledFrame>>, is_submitted: bool) {
        let is_same = self.on_trial.as_ref().zip(prepared).is_some_and(|(own, other)| Arc::ptr_eq(own, other));
        self.frames = if is_same { self.frames + 1 } else { 1 };
        (self.on_trial, self.has_failed) = (prepared.cloned(), !is_submitted);
        // While the scene moves, the device may never be seen idle.
        if self.frames >= FRAMES_AS_PROOF {
            self.note_finished();
        }
    }

    pub fn note_finished(&mut self) {
        if !self.has_failed {
            self.proven = self.on_trial.take().or(self.proven.take());
        }
    }

    /// Lets go of the device's pipelines, and names the program that had not proven itself.
    pub fn close(&mut self) -> Option<Suspect> {
        let Self { on_trial, proven, proven_earlier, .. } = std::mem::take(self);
        let suspect = on_trial.filter(|own| proven.as_ref().is_none_or(|proven| !proven.has_pipelines_of(own)));
        // One that loses a new device at once cannot be its own way out.
        let is_other =
            |own: &Arc<ProjectFrame>| suspect.as_ref().is_none_or(|suspect| !Arc::ptr_eq(own, &suspect.source));
        self.proven_earlier = proven.map(|proven| proven.source.clone()).or(proven_earlier.filter(is_other));
        suspect.map(|own| Suspect { frame: own.source.clone(), proven: self.proven_earlier.clone() })
    }
}
