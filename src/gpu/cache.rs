//! The driver's pipeline cache, kept on disk between runs.
//!
//! The file is a checksum and then the driver's data. Drivers do not all survive damaged data, so
//! they only see what passes the checksum. A cache is never worth an error: failures are ignored.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use xxhash_rust::xxh3::xxh3_64;

use super::Result;
use crate::source::{cache_folder, write_atomically};

const MAX_FILE_BYTES: u64 = 32 << 20;

#[derive(Default)]
pub(super) struct PipelineCache {
    pub raw: vk::PipelineCache,
    path: Option<PathBuf>,
    saved_checksum: AtomicU64,
}

impl PipelineCache {
    pub fn load(device: &ash::Device, properties: &vk::PhysicalDeviceProperties) -> Result<Self> {
        // One file per device: after a driver update, the driver itself discards the old data.
        let name = format!("pipelines-{:04x}-{:04x}.bin", properties.vendor_id, properties.device_id);
        let path = cache_folder().map(|folder| folder.join(name));
        let data = path.as_deref().and_then(read_checked).unwrap_or_default();
        let create = |data| {
            // SAFETY: the data is empty, or exactly what a driver handed out.
            unsafe { device.create_pipeline_cache(&vk::PipelineCacheCreateInfo::default().initial_data(data), None) }
        };
        let raw = create(&data).or_else(|_| create(&[]))?;
        Ok(Self { raw, path, saved_checksum: AtomicU64::new(xxh3_64(&data)) })
    }

    pub fn save(&self, device: &ash::Device) {
        let Some(path) = &self.path else { return };
        // SAFETY: the cache belongs to this device, and synchronises itself.
        let Ok(data) = (unsafe { device.get_pipeline_cache_data(self.raw) }) else { return };
        let checksum = xxh3_64(&data);
        if self.saved_checksum.swap(checksum, Ordering::Relaxed) == checksum {
            return;
        }
        let file = [&checksum.to_le_bytes(), data.as_slice()].concat();
        // Vulkan cannot evict entries, so a full cache starts afresh.
        let _ = if file.len() as u64 > MAX_FILE_BYTES {
            std::fs::remove_file(path)
        } else {
            path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| write_atomically(path, &file))
        };
    }
}

fn read_checked(path: &Path) -> Option<Vec<u8>> {
    let mut file = Vec::new();
    std::fs::File::open(path).ok()?.take(MAX_FILE_BYTES).read_to_end(&mut file).ok()?;
    let (checksum, data) = file.split_first_chunk()?;
    (u64::from_le_bytes(*checksum) == xxh3_64(data)).then(|| data.to_vec())
}
