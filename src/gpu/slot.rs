//! All that one frame in flight owns.

use std::sync::Arc;

use ash::vk;

use super::commands::Commands;
use super::descriptors::DescriptorPools;
use super::ring::Ring;
use super::submission::Fence;
use super::timestamps::Timestamps;
use super::tracker::Tracker;
use super::{Gpu, Result, Submission, lock};

/// Everything that one frame needs. It is reused once the fence of `submission` has signalled.
pub(super) struct Slot {
    pub gpu: Arc<Gpu>,
    /// Recorded at submission and run first: brings images into the layouts that `commands` expects.
    pub(super) opening: Commands,
    pub commands: Commands,
    pub descriptors: DescriptorPools,
    pub ring: Ring,
    pub timestamps: Timestamps,
    pub tracker: Tracker,
    pub submission: Option<Submission>,
}

impl Slot {
    pub(super) fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            opening: Commands::new(gpu)?,
            commands: Commands::new(gpu)?,
            descriptors: DescriptorPools::new(gpu),
            ring: Ring::new(gpu),
            timestamps: Timestamps::new(gpu)?,
            tracker: Tracker::new(gpu),
            submission: None,
        })
    }

    pub(super) fn wait(&self) -> Result<()> {
        self.submission.as_ref().map_or(Ok(()), Submission::wait)
    }

    pub(super) fn begin(&mut self) -> Result<()> {
        self.wait()?;
        self.submission = None;
        self.ring.rewind();
        self.timestamps.clear();
        // SAFETY: the slot's last frame has finished.
        unsafe {
            self.opening.restart()?;
            self.commands.restart()?;
            self.descriptors.reset()
        }
    }

    /// Submits what was recorded. `signal` is signalled when it has run.
    ///
    /// # Safety
    /// The slot must be recording, outside a pass. The semaphores must be unsignalled and outlive the work.
    pub unsafe fn submit(&mut self, signal: &[vk::Semaphore]) -> Result<Submission> {
        self.gpu.ensure_not_lost()?;
        let submission = Submission(Arc::new(Fence::new(&self.gpu)?));
        let (device, buffers) = (self.gpu.raw(), [self.opening.raw, self.commands.raw]);
        let info = vk::SubmitInfo::default().command_buffers(&buffers).signal_semaphores(signal);
        let queue = lock(&self.gpu.queue);
        let opening = self.tracker.opening_transitions()?;
        // SAFETY: the caller's promise. The queue is locked, so no other frame changes a layout meanwhile,
        // and the tracker keeps all that the commands use until the fence has signalled.
        unsafe {
            self.opening.barrier(&opening);
            self.timestamps.copy_results(&self.commands);
            self.commands.barrier(&[]);
            buffers.iter().try_for_each(|buffer| device.end_command_buffer(*buffer))?;
            self.gpu.submit(*queue, info, submission.0.raw())?;
        }
        self.submission = Some(submission.clone());
        self.tracker.submitted(&submission);
        drop(queue);
        self.tracker.release_presentable();
        Ok(submission)
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // The wait fails on a lost device, whose objects may be destroyed at once.
        let _ = self.wait();
    }
}
