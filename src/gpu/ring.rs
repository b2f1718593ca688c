//! Host-written memory for data that lasts one frame.

use std::sync::Arc;

use super::{Buffer, BufferDesc, BufferMemory, BufferSlice, Gpu, Result};

const FIRST_BYTES: u64 = 256 << 10;
/// Slices are padded with zeros to whole cbuffer rows, and so are never empty.
const ROW_BYTES: usize = 16;

pub(super) struct Ring {
    gpu: Arc<Gpu>,
    /// A full buffer is replaced by a larger one. Its slices keep it for as long as they need it.
    buffer: Option<Arc<Buffer>>,
    used: u64,
}

impl Ring {
    pub fn new(gpu: &Arc<Gpu>) -> Self {
        Self { gpu: gpu.clone(), buffer: None, used: 0 }
    }

    pub fn rewind(&mut self) {
        self.used = 0;
    }

    pub fn storage(&mut self, bytes: &[u8]) -> Result<BufferSlice> {
        // Shaders can ask for the length, so the padding stays outside. Vulkan has no empty range.
        Ok(BufferSlice { size: (bytes.len() as u64).max(4), ..self.uniform(bytes)? })
    }

    pub fn uniform(&mut self, bytes: &[u8]) -> Result<BufferSlice> {
        let limits = self.gpu.limits();
        let alignment = limits.min_uniform_buffer_offset_alignment.max(limits.min_storage_buffer_offset_alignment);
        let padding = &[0; ROW_BYTES][..bytes.len().max(1).next_multiple_of(ROW_BYTES) - bytes.len()];
        let size = (bytes.len() + padding.len()) as u64;
        let offset = self.used.next_multiple_of(alignment);
        let (buffer, offset) = match &self.buffer {
            Some(buffer) if offset + size <= buffer.size() => (buffer.clone(), offset),
            _ => {
                let size = (offset + size).next_power_of_two().max(FIRST_BYTES);
                let desc = BufferDesc { name: "frame data", size, memory: BufferMemory::Upload };
                (self.buffer.insert(Buffer::new(&self.gpu, &desc)?).clone(), 0)
            }
        };
        self.used = offset + size;
        buffer.write(offset, bytes)?;
        if !padding.is_empty() {
            buffer.write(offset + bytes.len() as u64, padding)?;
        }
        Ok(BufferSlice { buffer, offset, size })
    }
}
