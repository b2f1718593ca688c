//! Learning that submitted work is done.

use std::sync::{Arc, Mutex};

use ash::vk;

use super::owned::Owned;
use super::{Gpu, Result, lock};

pub(super) struct Fence(Owned<vk::Fence>);

impl Fence {
    /// Whoever has it signalled must keep it until that has happened.
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        // SAFETY: a frame's slot and an acquire both wait for their fence before they drop it.
        unsafe { Owned::new(gpu, gpu.raw().create_fence(&vk::FenceCreateInfo::default(), None)) }.map(Self)
    }

    pub fn raw(&self) -> vk::Fence {
        self.0.raw
    }

    pub fn wait(&self) -> Result<()> {
        // SAFETY: the fence is alive, and is never reset. A lost device ends the wait.
        self.0.gpu.note_loss(unsafe { self.0.gpu.raw().wait_for_fences(&[self.raw()], true, u64::MAX) })
    }

    fn is_signalled(&self) -> Result<bool> {
        // SAFETY: the fence is alive, and is never reset.
        self.0.gpu.note_loss(unsafe { self.0.gpu.raw().get_fence_status(self.raw()) })
    }
}

/// A frame that has been handed to the device. Dropping this does not wait.
#[derive(Clone)]
pub struct Submission(pub(super) Arc<Fence>);

impl Submission {
    /// Whether the device has finished the frame. Never blocks.
    pub fn is_done(&self) -> Result<bool> {
        self.0.is_signalled()
    }

    pub fn wait(&self) -> Result<()> {
        self.0.wait()
    }
}

/// The newest frame that used some memory which the host also touches.
#[derive(Default)]
pub(super) struct LastUse(Mutex<Option<Submission>>);

impl LastUse {
    pub fn set(&self, submission: &Submission) {
        *lock(&self.0) = Some(submission.clone());
    }

    /// Waits until the device has finished with the memory.
    pub fn wait(&self) -> Result<()> {
        let mut last = lock(&self.0);
        last.as_ref().map_or(Ok(()), Submission::wait)?;
        *last = None;
        Ok(())
    }
}
