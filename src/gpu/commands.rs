//! A command pool with one command buffer.

use std::sync::Arc;

use ash::vk;

use super::owned::Owned;
use super::{Gpu, Result};

pub(super) fn create_pool(gpu: &Arc<Gpu>) -> Result<Owned<vk::CommandPool>> {
    let info = vk::CommandPoolCreateInfo::default()
        .flags(vk::CommandPoolCreateFlags::TRANSIENT)
        .queue_family_index(gpu.adapter.abilities.queue_family);
    // SAFETY: the device has this family. A pool's owner waits for its work before dropping it.
    unsafe { Owned::new(gpu, gpu.raw().create_command_pool(&info, None)) }
}

pub(super) struct Commands {
    pool: Owned<vk::CommandPool>,
    pub raw: vk::CommandBuffer,
}

impl Commands {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let pool = create_pool(gpu)?;
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool.raw).command_buffer_count(1);
        // SAFETY: the pool is ours alone, and frees the buffer with itself.
        let raw = unsafe { gpu.raw().allocate_command_buffers(&info) }?[0];
        Ok(Self { pool, raw })
    }

    pub fn device(&self) -> &ash::Device {
        self.pool.gpu.raw()
    }

    /// Forgets what was recorded, and starts recording.
    ///
    /// # Safety
    /// The device must not be running these commands.
    pub unsafe fn restart(&mut self) -> Result<()> {
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the caller's promise, and the pool is ours alone.
        unsafe {
            self.device().reset_command_pool(self.pool.raw, vk::CommandPoolResetFlags::empty())?;
            Ok(self.device().begin_command_buffer(self.raw, &info)?)
        }
    }

    /// Makes all later work, and the host, wait for all earlier work and see what it wrote.
    /// A frame has a handful of passes, each feeding the next, so finer barriers would gain little.
    ///
    /// # Safety
    /// The buffer must be recording, outside a pass, and the transitions must be true of live images.
    pub unsafe fn barrier(&self, transitions: &[vk::ImageMemoryBarrier2]) {
        let memory = [vk::MemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS | vk::PipelineStageFlags2::HOST)
            .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)];
        let info = vk::DependencyInfo::default().memory_barriers(&memory).image_memory_barriers(transitions);
        // SAFETY: the caller's promise.
        unsafe { self.device().cmd_pipeline_barrier2(self.raw, &info) };
    }
}
