//! Descriptor sets that last one frame.

use std::sync::Arc;

use ash::vk;

use super::layout::SetLayout;
use super::owned::Owned;
use super::{BindingKind, Gpu, Result};

const SETS_PER_POOL: u32 = 128;
const DESCRIPTORS_PER_KIND: u32 = 512;

/// A number for each of [`BindingKind::ALL`].
type Counts = [u32; BindingKind::ALL.len()];

/// Use is counted here, since some drivers never report a full pool and others report it as a failure.
struct Pool {
    handle: Owned<vk::DescriptorPool>,
    capacity: Counts,
    free: Counts,
    free_sets: u32,
}

impl Pool {
    fn new(gpu: &Arc<Gpu>, at_least: Counts) -> Result<Self> {
        let capacity = at_least.map(|count| count.max(DESCRIPTORS_PER_KIND));
        let sizes = BindingKind::ALL.map(|kind| vk::DescriptorPoolSize {
            ty: kind.descriptor_type(),
            descriptor_count: capacity[kind as usize],
        });
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(SETS_PER_POOL).pool_sizes(&sizes);
        // SAFETY: no count is zero, and the slot that owns the pool waits for its frame.
        let handle = unsafe { Owned::new(gpu, gpu.raw().create_descriptor_pool(&info, None)) }?;
        Ok(Self { handle, capacity, free: capacity, free_sets: SETS_PER_POOL })
    }

    fn has_room(&self, needed: Counts) -> bool {
        self.free_sets > 0 && self.free.iter().zip(needed).all(|(free, needed)| *free >= needed)
    }
}

pub(super) struct DescriptorPools {
    gpu: Arc<Gpu>,
    pools: Vec<Pool>,
    /// The pools before this one are full.
    current: usize,
}

impl DescriptorPools {
    pub fn new(gpu: &Arc<Gpu>) -> Self {
        Self { gpu: gpu.clone(), pools: Vec::new(), current: 0 }
    }

    pub fn allocate(&mut self, layout: &SetLayout) -> Result<vk::DescriptorSet> {
        let mut needed = Counts::default();
        layout.bindings.iter().for_each(|binding| needed[binding.kind as usize] += binding.count);
        self.current += self.pools[self.current..].iter().take_while(|pool| !pool.has_room(needed)).count();
        if self.current == self.pools.len() {
            self.pools.push(Pool::new(&self.gpu, needed)?);
        }
        let pool = &mut self.pools[self.current];
        pool.free_sets -= 1;
        pool.free.iter_mut().zip(needed).for_each(|(free, needed)| *free -= needed);
        let layouts = [layout.handle.raw];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool.handle.raw).set_layouts(&layouts);
        // SAFETY: the pool is ours alone and has room.
        Ok(unsafe { self.gpu.raw().allocate_descriptor_sets(&info) }?[0])
    }

    /// Frees every set.
    ///
    /// # Safety
    /// The device must have finished with them.
    pub unsafe fn reset(&mut self) -> Result<()> {
        self.current = 0;
        for pool in self.pools.iter_mut().filter(|pool| pool.free_sets < SETS_PER_POOL) {
            // SAFETY: the caller's promise.
            unsafe { self.gpu.raw().reset_descriptor_pool(pool.handle.raw, Default::default()) }?;
            (pool.free, pool.free_sets) = (pool.capacity, SETS_PER_POOL);
        }
        Ok(())
    }
}
