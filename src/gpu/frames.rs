//! The frames in flight.

use std::sync::Arc;

use super::slot::Slot;
use super::{Frame, Gpu, PassTime, Result};

pub(super) const FRAMES_IN_FLIGHT: usize = 2;

/// Lets the host record one frame while the device draws another. Dropping it waits for both.
pub struct Frames {
    /// In the order of their last use, the oldest first.
    slots: [Slot; FRAMES_IN_FLIGHT],
    times: Vec<PassTime>,
}

impl Frames {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self { slots: [Slot::new(gpu)?, Slot::new(gpu)?], times: Vec::new() })
    }

    /// Starts a frame. It waits only when two earlier ones are both unfinished.
    pub fn begin(&mut self) -> Result<Frame<'_>> {
        if self.slots.iter().all(|slot| slot.submission.is_some()) {
            self.slots[0].wait()?;
        }
        self.poll()?;
        // The newest free slot is the warmest, and a program that waits for each frame only ever fills one.
        let free = self.slots.iter().rposition(|slot| slot.submission.is_none()).unwrap_or(0);
        self.slots[free..].rotate_left(1);
        let [.., slot] = &mut self.slots;
        slot.begin()?;
        Ok(Frame { slot })
    }

    /// Frees what finished frames were keeping, and says whether all are finished. Never blocks.
    pub fn poll(&mut self) -> Result<bool> {
        for slot in &mut self.slots {
            let Some(submission) = &slot.submission else { continue };
            if !submission.is_done()? {
                return Ok(false);
            }
            slot.submission = None;
            slot.tracker.release_all();
            let times = slot.timestamps.take()?;
            if !times.is_empty() {
                self.times = times;
            }
        }
        Ok(true)
    }

    /// Waits for every submitted frame, and frees what they were keeping.
    #[cfg(feature = "internals")]
    pub fn wait_idle(&mut self) -> Result<()> {
        self.slots.iter().try_for_each(Slot::wait)?;
        self.poll().map(drop)
    }

    /// The named passes of the newest finished frame that had any. Never blocks.
    pub fn pass_times(&mut self) -> Result<&[PassTime]> {
        self.poll()?;
        Ok(&self.times)
    }
}
