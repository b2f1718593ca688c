//! Records one frame. Passes are in `pass`, and copies in `transfer`.

use std::sync::Arc;

use ash::vk;

use super::error::ensure;
use super::slot::Slot;
use super::{BufferSlice, ComputePipeline, Gpu, Resource, Result, Submission};

/// Records work, each step of which sees all that earlier steps and frames wrote.
///
/// It keeps what it uses until the device has finished. Dropped without being submitted, it has no effect.
pub struct Frame<'a> {
    /// Always recording, and outside a pass.
    pub(super) slot: &'a mut Slot,
}

#[derive(Clone, Copy)]
pub struct DispatchDesc<'a> {
    /// The name in [`Frames::pass_times`](super::Frames::pass_times). Empty for no timing.
    pub name: &'a str,
    pub pipeline: &'a Arc<ComputePipeline>,
    /// The resources of set 0, set 1 and so on, by binding.
    pub sets: &'a [&'a [(u32, Resource<'a>)]],
    pub groups: [u32; 3],
}

impl Frame<'_> {
    pub fn gpu(&self) -> &Arc<Gpu> {
        &self.slot.gpu
    }

    /// Stores a cbuffer's bytes for this frame only, padded with zeros to a whole row.
    pub fn uniform(&mut self, bytes: &[u8]) -> Result<BufferSlice> {
        self.slot.ring.uniform(bytes)
    }

    /// Stores a structured buffer's bytes, or vertices, for this frame only.
    pub fn storage(&mut self, bytes: &[u8]) -> Result<BufferSlice> {
        self.slot.ring.storage(bytes)
    }

    pub fn dispatch(&mut self, desc: &DispatchDesc) -> Result<()> {
        let DispatchDesc { name, pipeline, groups, .. } = *desc;
        let (slot, point) = (&mut *self.slot, vk::PipelineBindPoint::COMPUTE);
        let max = slot.gpu.limits().max_compute_work_group_count;
        let fits = groups.iter().zip(max).all(|(count, max)| *count <= max);
        ensure!(fits, Unsupported, "{groups:?} thread groups are too many; {} allows {max:?}", slot.gpu.name());
        slot.tracker.keep(pipeline, &pipeline.handle.gpu)?;
        let transitions = slot.tracker.transitions_for_shaders(&[])?;
        // SAFETY: the frame is recording outside a pass, and keeps the images and the pipeline.
        unsafe {
            slot.commands.barrier(&transitions);
            slot.gpu.raw().cmd_bind_pipeline(slot.commands.raw, point, pipeline.handle.raw);
        }
        for set in 0..pipeline.layout.sets.len() {
            slot.bind(point, &pipeline.layout, set, desc.sets.get(set).copied().unwrap_or_default())?;
        }
        // SAFETY: as above, with everything bound and the counts within the limits.
        unsafe {
            let timer = slot.timestamps.begin(&slot.commands, name);
            slot.gpu.raw().cmd_dispatch(slot.commands.raw, groups[0], groups[1], groups[2]);
            slot.timestamps.end(&slot.commands, timer);
        }
        Ok(())
    }

    /// Hands the frame to the device, without waiting.
    pub fn submit(self) -> Result<Submission> {
        // SAFETY: the frame is recording outside a pass, and is consumed.
        unsafe { self.slot.submit(&[]) }
    }

    #[cfg(feature = "internals")]
    pub fn submit_and_wait(self) -> Result<()> {
        // SAFETY: as in `submit`.
        unsafe { self.slot.submit(&[]) }?.wait()?;
        self.slot.tracker.release_all();
        Ok(())
    }
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        if self.slot.submission.is_none() {
            self.slot.tracker.release_all();
        }
    }
}
