//! A Vulkan handle that destroys itself, so a half-finished `create` cleans up by returning.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

use super::{Gpu, Result};

pub(super) trait Destroy: Copy {
    /// # Safety
    /// The handle must belong to `device`, and nothing may use it any more.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($handle:ident => $function:ident,)+) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise is what Vulkan asks for.
                unsafe { device.$function(self, None) }
            }
        }
    )+};
}

destroyed_by! {
    Buffer => destroy_buffer,
    BufferView => destroy_buffer_view,
    CommandPool => destroy_command_pool,
    DescriptorPool => destroy_descriptor_pool,
    DescriptorSetLayout => destroy_descriptor_set_layout,
    Fence => destroy_fence,
    Image => destroy_image,
    ImageView => destroy_image_view,
    Pipeline => destroy_pipeline,
    PipelineLayout => destroy_pipeline_layout,
    QueryPool => destroy_query_pool,
    Sampler => destroy_sampler,
    Semaphore => destroy_semaphore,
    ShaderModule => destroy_shader_module,
}

pub(super) struct Owned<H: Destroy> {
    pub raw: H,
    pub gpu: Arc<Gpu>,
    /// Unlike a handle or an address, no later object gets the same.
    pub id: u64,
}

impl<H: Destroy> Owned<H> {
    /// Takes over the result of a `create` call.
    ///
    /// # Safety
    /// The handle must be new and belong to `gpu`. The result must outlive all submitted work that uses it.
    pub unsafe fn new(gpu: &Arc<Gpu>, created: Result<H, vk::Result>) -> Result<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let raw = gpu.note_loss(created)?;
        gpu.handle_count.fetch_add(1, Ordering::Relaxed);
        Ok(Self { raw, gpu: gpu.clone(), id: NEXT_ID.fetch_add(1, Ordering::Relaxed) })
    }
}

impl<H: Destroy> Drop for Owned<H> {
    fn drop(&mut self) {
        // SAFETY: promised to `new`.
        unsafe { self.raw.destroy(self.gpu.raw()) };
        self.gpu.handle_count.fetch_sub(1, Ordering::Relaxed);
    }
}
