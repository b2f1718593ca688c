//! What a pipeline takes besides vertices: descriptor sets.

use std::sync::Arc;

use ash::vk;

use super::error::ensure;
use super::owned::Owned;
use super::{Gpu, Result};

/// Every Vulkan device allows this many.
pub(super) const MAX_SETS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BindingKind {
    Uniform,
    Storage,
    Image,
    Sampler,
    StorageImage,
    TexelBuffer,
    StorageTexelBuffer,
    /// Only for the overlay, since HLSL keeps the two apart.
    ImageAndSampler,
}

impl BindingKind {
    pub(super) const ALL: [Self; 8] = [
        Self::Uniform,
        Self::Storage,
        Self::Image,
        Self::Sampler,
        Self::StorageImage,
        Self::TexelBuffer,
        Self::StorageTexelBuffer,
        Self::ImageAndSampler,
    ];

    pub(super) fn descriptor_type(self) -> vk::DescriptorType {
        match self {
            Self::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
            Self::Storage => vk::DescriptorType::STORAGE_BUFFER,
            Self::Image => vk::DescriptorType::SAMPLED_IMAGE,
            Self::Sampler => vk::DescriptorType::SAMPLER,
            Self::StorageImage => vk::DescriptorType::STORAGE_IMAGE,
            Self::TexelBuffer => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
            Self::StorageTexelBuffer => vk::DescriptorType::STORAGE_TEXEL_BUFFER,
            Self::ImageAndSampler => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
        }
    }

    /// The name that users know, the most in one stage and the most in a pipeline.
    fn limits(self, limits: &vk::PhysicalDeviceLimits) -> (&'static str, u32, u32) {
        match self {
            Self::Uniform => {
                ("cbuffers", limits.max_per_stage_descriptor_uniform_buffers, limits.max_descriptor_set_uniform_buffers)
            }
            Self::Storage => (
                "structured buffers",
                limits.max_per_stage_descriptor_storage_buffers,
                limits.max_descriptor_set_storage_buffers,
            ),
            Self::StorageImage | Self::StorageTexelBuffer => (
                "`RW` textures",
                limits.max_per_stage_descriptor_storage_images,
                limits.max_descriptor_set_storage_images,
            ),
            Self::Image | Self::TexelBuffer | Self::ImageAndSampler => {
                ("textures", limits.max_per_stage_descriptor_sampled_images, limits.max_descriptor_set_sampled_images)
            }
            Self::Sampler => ("samplers", limits.max_per_stage_descriptor_samplers, limits.max_descriptor_set_samplers),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BindingDesc {
    pub binding: u32,
    pub kind: BindingKind,
    /// The length of an array, or 1.
    pub count: u32,
    pub stages: vk::ShaderStageFlags,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LayoutDesc<'a> {
    /// The bindings of set 0, set 1 and so on. An empty set need not be bound.
    pub sets: &'a [&'a [BindingDesc]],
}

impl LayoutDesc<'_> {
    fn check(&self, gpu: &Gpu) -> Result<()> {
        use vk::ShaderStageFlags as Stage;
        let device = gpu.name();
        ensure!(self.sets.len() <= MAX_SETS, Misuse, "a pipeline has more than {MAX_SETS} descriptor sets");
        for kind in BindingKind::ALL {
            let (things, per_stage, in_all) = kind.limits(gpu.limits());
            // The six stages are the lowest bits.
            let limits = [0, 1, 2, 3, 4, 5].map(|bit| (Stage::from_raw(1 << bit), per_stage));
            for (stages, max) in limits.into_iter().chain([(Stage::ALL, in_all)]) {
                let seen = self
                    .sets
                    .iter()
                    .copied()
                    .flatten()
                    .filter(|b| b.kind.limits(gpu.limits()).0 == things && b.stages.intersects(stages));
                let count = seen.map(|binding| binding.count).fold(0, u32::saturating_add);
                ensure!(count <= max, Unsupported, "the shader uses {count} {things}; {device} allows {max}");
            }
        }
        for set in self.sets {
            for (index, BindingDesc { binding, count, stages, .. }) in set.iter().enumerate() {
                ensure!(*count > 0 && !stages.is_empty(), Misuse, "binding {binding} is empty");
                ensure!(set[..index].iter().all(|b| b.binding != *binding), Misuse, "binding {binding} is repeated");
            }
        }
        Ok(())
    }
}

pub(super) struct SetLayout {
    pub handle: Owned<vk::DescriptorSetLayout>,
    pub bindings: Vec<BindingDesc>,
}

impl SetLayout {
    fn new(gpu: &Arc<Gpu>, bindings: &[BindingDesc]) -> Result<Self> {
        let describe = |desc: &BindingDesc| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(desc.binding)
                .descriptor_type(desc.kind.descriptor_type())
                .descriptor_count(desc.count)
                .stage_flags(desc.stages)
        };
        let described: Vec<_> = bindings.iter().map(describe).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&described);
        // SAFETY: the bindings were checked, and the layout lives as long as its pipeline.
        let handle = unsafe { Owned::new(gpu, gpu.raw().create_descriptor_set_layout(&info, None)) }?;
        Ok(Self { handle, bindings: bindings.to_vec() })
    }
}

pub(super) struct Layout {
    pub handle: Owned<vk::PipelineLayout>,
    pub sets: Vec<SetLayout>,
}

impl Layout {
    pub fn new(gpu: &Arc<Gpu>, desc: &LayoutDesc) -> Result<Self> {
        desc.check(gpu)?;
        let sets = desc.sets.iter().map(|bindings| SetLayout::new(gpu, bindings)).collect::<Result<Vec<_>>>()?;
        let raw_sets: Vec<_> = sets.iter().map(|set| set.handle.raw).collect();
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&raw_sets);
        // SAFETY: the description was checked, and the layout lives as long as its pipeline.
        let handle = unsafe { Owned::new(gpu, gpu.raw().create_pipeline_layout(&info, None)) }?;
        Ok(Self { handle, sets })
    }

    /// How many sets, from the first, stay bound on a change between the two layouts.
    pub fn shared_sets(&self, other: &Self) -> usize {
        self.sets.iter().zip(&other.sets).take_while(|(ours, theirs)| ours.bindings == theirs.bindings).count()
    }
}
