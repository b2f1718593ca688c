//! Hands resources to shaders, in the same way for draws and dispatches.

use std::slice;
use std::sync::Arc;

use ash::vk;

use super::error::ensure;
use super::layout::Layout;
use super::slot::Slot;
use super::{BindingDesc, BindingKind, BufferSlice, GpuError, Image, Result, Sampler, TexelBuffer};

/// What fills one binding. The pipeline's layout says whether it is only read or is storage.
/// An array needs exactly as many elements as its binding has.
#[derive(Clone, Copy)]
pub enum Resource<'a> {
    Slice(&'a BufferSlice),
    Slices(&'a [BufferSlice]),
    Images(&'a [Arc<Image>]),
    Samplers(&'a [Arc<Sampler>]),
    Texels(&'a [Arc<TexelBuffer>]),
}

enum Descriptors {
    Buffers(Vec<vk::DescriptorBufferInfo>),
    Images(Vec<vk::DescriptorImageInfo>),
    Texels(Vec<vk::BufferView>),
}

impl Slot {
    /// Binds a whole set. Resources that the layout has no binding for are ignored.
    /// The slot must be recording, and must keep the pipeline that owns `layout`.
    pub(super) fn bind(
        &mut self,
        point: vk::PipelineBindPoint,
        layout: &Layout,
        set: usize,
        resources: &[(u32, Resource)],
    ) -> Result<()> {
        let Some(set_layout) = layout.sets.get(set).filter(|set| !set.bindings.is_empty()) else { return Ok(()) };
        let describe = |desc: &BindingDesc| match resources.iter().find(|(binding, _)| *binding == desc.binding) {
            Some((_, resource)) => self.describe(desc, *resource),
            None => Err(GpuError::Misuse(format!("nothing was given for binding {} of set {set}", desc.binding))),
        };
        let descriptors = set_layout.bindings.iter().map(describe).collect::<Result<Vec<_>>>()?;
        let raw = self.descriptors.allocate(set_layout)?;
        let mut writes = Vec::with_capacity(descriptors.len());
        for (desc, descriptors) in set_layout.bindings.iter().zip(&descriptors) {
            let BindingDesc { binding, kind, count, .. } = *desc;
            let write = vk::WriteDescriptorSet::default().dst_set(raw).dst_binding(binding);
            let write = match descriptors {
                Descriptors::Buffers(buffers) => write.buffer_info(buffers),
                Descriptors::Images(images) => write.image_info(images),
                Descriptors::Texels(views) => write.texel_buffer_view(views),
            };
            ensure!(write.descriptor_count == count, Misuse, "binding {binding} of set {set} takes {count} elements");
            writes.push(write.descriptor_type(kind.descriptor_type()));
        }
        let (device, commands) = (self.gpu.raw(), self.commands.raw);
        // SAFETY: the set is new, and each of its bindings gets the right kind and number of kept objects.
        unsafe {
            device.update_descriptor_sets(&writes, &[]);
            device.cmd_bind_descriptor_sets(commands, point, layout.handle.raw, set as u32, &[raw], &[]);
        }
        Ok(())
    }

    fn describe(&mut self, desc: &BindingDesc, resource: Resource) -> Result<Descriptors> {
        match (desc.kind, resource) {
            (_, Resource::Slice(one)) => self.describe(desc, Resource::Slices(slice::from_ref(one))),
            (kind @ (BindingKind::Uniform | BindingKind::Storage), Resource::Slices(slices)) => {
                let buffers = slices.iter().map(|slice| self.describe_slice(kind, slice));
                buffers.collect::<Result<_>>().map(Descriptors::Buffers)
            }
            (kind @ (BindingKind::Image | BindingKind::StorageImage), Resource::Images(images)) => {
                let describe = |image| self.tracker.for_shader(image, kind == BindingKind::StorageImage);
                images.iter().map(describe).collect::<Result<_>>().map(Descriptors::Images)
            }
            (BindingKind::TexelBuffer | BindingKind::StorageTexelBuffer, Resource::Texels(buffers)) => {
                let describe = |texels: &Arc<TexelBuffer>| {
                    self.tracker.buffer(&texels.buffer)?;
                    self.tracker.keep(texels, &texels.view.gpu).map(|()| texels.view.raw)
                };
                buffers.iter().map(describe).collect::<Result<_>>().map(Descriptors::Texels)
            }
            (BindingKind::Sampler, Resource::Samplers(samplers)) => {
                let describe = |sampler: &Arc<Sampler>| {
                    self.tracker.keep(sampler, &sampler.0.gpu)?;
                    Ok(vk::DescriptorImageInfo::default().sampler(sampler.0.raw))
                };
                samplers.iter().map(describe).collect::<Result<_>>().map(Descriptors::Images)
            }
            (kind, _) => Err(GpuError::Misuse(format!("binding {} takes a resource of kind {kind:?}", desc.binding))),
        }
    }

    fn describe_slice(&mut self, kind: BindingKind, slice: &BufferSlice) -> Result<vk::DescriptorBufferInfo> {
        let (device, limits, range) = (self.gpu.name(), self.gpu.limits(), slice.size);
        let (thing, max) = match kind {
            BindingKind::Uniform => ("cbuffer", limits.max_uniform_buffer_range),
            _ => ("structured buffer", limits.max_storage_buffer_range),
        };
        ensure!(range <= u64::from(max), Unsupported, "a {thing} has {range} bytes; {device} allows {max}");
        Ok(vk::DescriptorBufferInfo { buffer: self.tracker.buffer(&slice.buffer)?, offset: slice.offset, range })
    }
}
