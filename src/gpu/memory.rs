//! A piece of device memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::{Gpu, Result, lock};

pub(super) struct Memory {
    pub allocation: Allocation,
    gpu: Arc<Gpu>,
}

impl Memory {
    /// `linear` is true for a buffer and false for an image.
    pub fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        Ok(Self { allocation: lock(&gpu.allocator).allocate(&desc)?, gpu: gpu.clone() })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // If this fails the allocation stays listed, and is reported as a leak.
        let _ = lock(&self.gpu.allocator).free(std::mem::take(&mut self.allocation));
    }
}
