//! The buffer that `hlsl/record.hlsl` writes, and what is read back from it.

use std::sync::Arc;

use glam::Vec3;

use super::constants::{CLAIMS, DISCARDED, FIRST_RECORD, GIVEN_NORMAL, RUN_LABELS, RUN_LENGTHS};
use super::draw::{Bound, DrawListBuilder};
use crate::gpu::{Buffer, BufferDesc, BufferMemory, Gpu, Result};

/// What one invocation of a shader has recorded.
pub struct Records {
    /// A vertex's number.
    pub label: u32,
    pub words: Vec<u32>,
    /// There was no room for the rest.
    pub is_cut: bool,
    pub is_discarded: bool,
    /// The varying that holds the normal, if the probe asked for one.
    pub given_normal: Option<Vec3>,
}

pub(super) struct RecordBuffer {
    buffer: Arc<Buffer>,
    runs: u32,
    /// The words for each run.
    room: u32,
}

impl RecordBuffer {
    pub fn new(gpu: &Arc<Gpu>, runs: u32, room: u32) -> Result<Self> {
        let size = u64::from(FIRST_RECORD + runs * room) * 4;
        Ok(Self {
            buffer: Buffer::new(gpu, &BufferDesc { name: "records", size, memory: BufferMemory::Readback })?,
            runs,
            room,
        })
    }

    /// Empties it, and gives it to the draws that `builder` lists next.
    pub fn bind(&self, builder: &mut DrawListBuilder) -> Result<()> {
        builder.constants.record_room = self.room;
        builder.imports.insert("lab_records", Bound::Slice(self.buffer.whole()));
        self.buffer.write(0, &[0; FIRST_RECORD as usize * 4])
    }

    /// Waits for the device.
    pub fn read(&self) -> Result<Vec<Records>> {
        let words = |first: u32, count: u32| self.buffer.read_words(first as usize..(first + count) as usize);
        let header = words(0, FIRST_RECORD)?;
        let word = |index: u32| header[index as usize];
        let normal = Vec3::from([1, 2, 3].map(|axis| f32::from_bits(word(GIVEN_NORMAL + axis))));
        let read = |run: u32| {
            Ok(Records {
                label: word(RUN_LABELS + run),
                words: words(FIRST_RECORD + run * self.room, word(RUN_LENGTHS + run).min(self.room))?,
                is_cut: word(RUN_LENGTHS + run) > self.room,
                is_discarded: word(DISCARDED) != 0,
                given_normal: (word(GIVEN_NORMAL) != 0).then_some(normal),
            })
        };
        (0..word(CLAIMS).min(self.runs)).map(read).collect()
    }
}
