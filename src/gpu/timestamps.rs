//! How long the device spends on each pass.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::commands::Commands;
use super::owned::Owned;
use super::{Buffer, BufferDesc, BufferMemory, Gpu, Result};

/// Passes past this many in one frame run untimed.
const MAX_PASSES: u32 = 512;
const STAMP_BYTES: u64 = size_of::<u64>() as u64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PassTime {
    pub name: String,
    pub duration: Duration,
}

pub(super) struct Timestamps {
    /// A start and an end for each name.
    pool: Owned<vk::QueryPool>,
    /// The frame copies its results here, as asking the pool makes lavapipe wait for later frames too.
    results: Arc<Buffer>,
    names: Vec<String>,
}

impl Timestamps {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(2 * MAX_PASSES);
        // SAFETY: the slot that owns the pool waits for its frame.
        let pool = unsafe { Owned::new(gpu, gpu.raw().create_query_pool(&info, None)) }?;
        let size = u64::from(info.query_count) * STAMP_BYTES;
        let results = Buffer::new(gpu, &BufferDesc { name: "timestamps", size, memory: BufferMemory::Readback })?;
        Ok(Self { pool, results, names: Vec::new() })
    }

    pub fn clear(&mut self) {
        self.names.clear();
    }

    /// Starts timing, and returns the query that ends it, unless this pass goes untimed.
    ///
    /// # Safety
    /// `commands` must be this slot's, recording and outside a pass. The result must be passed to `end`.
    pub unsafe fn begin(&mut self, commands: &Commands, name: &str) -> Option<u32> {
        let query = 2 * self.names.len() as u32;
        if name.is_empty() || query == 2 * MAX_PASSES || self.pool.gpu.adapter.abilities.timestamp_bits == 0 {
            return None;
        }
        self.names.push(name.to_owned());
        // SAFETY: the caller's promise, and both queries are in the pool.
        unsafe {
            commands.device().cmd_reset_query_pool(commands.raw, self.pool.raw, query, 2);
            self.write(commands, query);
            // Otherwise lavapipe stamps each tile as it reaches it, and times only the pass's last tile.
            commands.barrier(&[]);
        }
        Some(query + 1)
    }

    /// # Safety
    /// As for `begin`, whose result `query` must be.
    pub unsafe fn end(&self, commands: &Commands, query: Option<u32>) {
        if let Some(query) = query {
            // SAFETY: the caller's promise.
            unsafe { self.write(commands, query) };
        }
    }

    unsafe fn write(&self, commands: &Commands, query: u32) {
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        // SAFETY: the callers pass a recording buffer and a query that was just reset.
        unsafe { commands.device().cmd_write_timestamp2(commands.raw, stage, self.pool.raw, query) };
    }

    /// # Safety
    /// As for `begin`, and every pass must have ended.
    pub unsafe fn copy_results(&self, commands: &Commands) {
        let (count, to) = (2 * self.names.len() as u32, self.results.handle.raw);
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        if count > 0 {
            // SAFETY: these queries were all written, and the buffer has room for the whole pool.
            unsafe {
                commands.device().cmd_copy_query_pool_results(
                    commands.raw,
                    self.pool.raw,
                    0,
                    count,
                    to,
                    0,
                    STAMP_BYTES,
                    flags,
                );
            }
        }
    }

    /// The times of a frame that has finished.
    pub fn take(&mut self) -> Result<Vec<PassTime>> {
        let gpu = &self.pool.gpu;
        let valid_bits = u64::MAX.unbounded_shr(u64::BITS - gpu.adapter.abilities.timestamp_bits);
        let tick_nanoseconds = f64::from(gpu.limits().timestamp_period);
        let time = |(name, stamps): (String, &[u8])| {
            let [start, end] = bytemuck::pod_read_unaligned::<[u64; 2]>(stamps);
            let ticks = end.wrapping_sub(start) & valid_bits;
            PassTime { name, duration: Duration::from_nanos((ticks as f64 * tick_nanoseconds) as u64) }
        };
        let results = self.results.read()?;
        Ok(self.names.drain(..).zip(results.chunks_exact(2 * STAMP_BYTES as usize)).map(time).collect())
    }
}
