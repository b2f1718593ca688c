//! Buffers. Each may serve as vertices, indices, a cbuffer, a structured or texel buffer, or a copy's end.

use std::sync::{Arc, Mutex};

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::error::ensure;
use super::memory::Memory;
use super::owned::Owned;
use super::submission::LastUse;
use super::{Gpu, GpuError, Result, format, lock};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferMemory {
    /// Fastest for the device. Filled by a shader, or by [`Frame::upload_buffer`](super::Frame::upload_buffer).
    Device,
    /// Written by the host.
    Upload,
    /// Read by the host.
    Readback,
}

#[derive(Clone, Copy, Debug)]
pub struct BufferDesc<'a> {
    /// Shown in errors and leak reports.
    pub name: &'a str,
    pub size: u64,
    pub memory: BufferMemory,
}

pub struct Buffer {
    pub(super) handle: Owned<vk::Buffer>,
    memory: Mutex<Memory>,
    size: u64,
    /// `None` for device memory, which the host never touches.
    pub(super) last_use: Option<Arc<LastUse>>,
}

/// Part of a buffer.
#[derive(Clone)]
pub struct BufferSlice {
    pub(super) buffer: Arc<Buffer>,
    pub(super) offset: u64,
    pub(super) size: u64,
}

impl BufferSlice {
    /// Tells its buffer from every other that there has been.
    pub fn id(&self) -> u64 {
        self.buffer.handle.id
    }
}

/// A buffer seen as a row of texels: HLSL's `Buffer<T>` and `RWBuffer<T>`.
pub struct TexelBuffer {
    pub(super) view: Owned<vk::BufferView>,
    pub(super) buffer: Arc<Buffer>,
}

impl TexelBuffer {
    pub fn new(buffer: &Arc<Buffer>, format: vk::Format, is_writable: bool) -> Result<Arc<Self>> {
        use vk::FormatFeatureFlags as Feature;
        let gpu = &buffer.handle.gpu;
        let (device, max) = (gpu.name(), u64::from(gpu.limits().max_texel_buffer_elements));
        let needed = if is_writable { Feature::STORAGE_TEXEL_BUFFER } else { Feature::UNIFORM_TEXEL_BUFFER };
        let texel =
            format::texel_bytes(format).filter(|_| gpu.format_properties(format).buffer_features.contains(needed));
        let texel = texel.ok_or_else(|| GpuError::Unsupported(format!("{device} has no buffers of {format:?}")))?;
        let count = buffer.size / texel;
        ensure!((1..=max).contains(&count), Unsupported, "a buffer has {count} texels; {device} allows 1 to {max}");
        let info = vk::BufferViewCreateInfo::default().buffer(buffer.handle.raw).format(format).range(count * texel);
        // SAFETY: the format and range were checked, and the view is dropped before its buffer.
        let view = unsafe { Owned::new(gpu, gpu.raw().create_buffer_view(&info, None)) }?;
        Ok(Arc::new(Self { view, buffer: buffer.clone() }))
    }
}

impl Buffer {
    /// A buffer whose content is undefined.
    pub fn new(gpu: &Arc<Gpu>, desc: &BufferDesc) -> Result<Arc<Self>> {
        use vk::BufferUsageFlags as Usage;
        ensure!(desc.size > 0, Misuse, "the buffer `{}` is empty", desc.name);
        // Drivers round sizes up, and some do so in 32 bits.
        if desc.size > i32::MAX as u64 {
            return Err(GpuError::OutOfMemory);
        }
        let usage = Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER;
        let usage = usage | Usage::UNIFORM_TEXEL_BUFFER | Usage::STORAGE_TEXEL_BUFFER;
        let usage = usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let info = vk::BufferCreateInfo::default().size(desc.size).usage(usage);
        // SAFETY: the size is not zero, and frames keep the buffers that they use.
        let handle = unsafe { Owned::new(gpu, gpu.raw().create_buffer(&info, None)) }?;
        // SAFETY: the buffer is alive.
        let requirements = unsafe { gpu.raw().get_buffer_memory_requirements(handle.raw) };
        let location = match desc.memory {
            BufferMemory::Device => MemoryLocation::GpuOnly,
            BufferMemory::Upload => MemoryLocation::CpuToGpu,
            BufferMemory::Readback => MemoryLocation::GpuToCpu,
        };
        let memory = Memory::new(gpu, desc.name, requirements, location, true)?;
        // SAFETY: the memory meets the buffer's requirements, and lives as long.
        unsafe { gpu.raw().bind_buffer_memory(handle.raw, memory.allocation.memory(), memory.allocation.offset()) }?;
        let last_use = (desc.memory != BufferMemory::Device).then(Arc::default);
        Ok(Arc::new(Self { handle, memory: Mutex::new(memory), size: desc.size, last_use }))
    }

    /// An [`Upload`](BufferMemory::Upload) buffer that holds `bytes`.
    pub fn with_bytes(gpu: &Arc<Gpu>, name: &str, bytes: &[u8]) -> Result<Arc<Self>> {
        let buffer = Self::new(gpu, &BufferDesc { name, size: bytes.len() as u64, memory: BufferMemory::Upload })?;
        buffer.write(0, bytes)?;
        Ok(buffer)
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn whole(self: &Arc<Self>) -> BufferSlice {
        BufferSlice { buffer: self.clone(), offset: 0, size: self.size }
    }

    /// Writes from the host, after waiting for any submitted frame that uses the buffer.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.ensure_holds(offset, bytes.len() as u64)?;
        self.with_mapped(|mapped| mapped[offset as usize..][..bytes.len()].copy_from_slice(bytes))
    }

    /// The whole content, after waiting for any submitted frame that uses the buffer.
    pub fn read(&self) -> Result<Vec<u8>> {
        self.with_mapped(|mapped| mapped[..self.size as usize].to_vec())
    }

    /// Some of its 32-bit words, likewise.
    pub fn read_words(&self, words: std::ops::Range<usize>) -> Result<Vec<u32>> {
        self.ensure_holds(words.start as u64 * 4, words.len() as u64 * 4)?;
        self.with_mapped(|mapped| bytemuck::pod_collect_to_vec(&mapped[words.start * 4..words.end * 4]))
    }

    pub(super) fn ensure_holds(&self, offset: u64, size: u64) -> Result<()> {
        let fits = offset.checked_add(size).is_some_and(|end| end <= self.size);
        ensure!(fits, Misuse, "{size} bytes at offset {offset} do not fit a buffer of {} bytes", self.size);
        Ok(())
    }

    fn with_mapped<T>(&self, access: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
        let mut memory = lock(&self.memory);
        // The allocator only maps coherent memory, so nothing needs flushing.
        let (Some(last_use), Some(mapped)) = (&self.last_use, memory.allocation.mapped_slice_mut()) else {
            return Err(GpuError::Misuse("the host cannot reach a buffer in device memory".into()));
        };
        last_use.wait()?;
        Ok(access(mapped))
    }
}
