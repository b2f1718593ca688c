//! Which frame is to blame when the device is lost, and how often that may happen.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::messages::Suspect;
use crate::project::ProjectFrame;
use crate::render::CompiledFrame;

/// How long to wait when a new device cannot be opened, as while the driver restarts.
const REOPEN_AFTER: Duration = Duration::from_millis(500);
const REOPEN_WITHIN: Duration = Duration::from_secs(60);

/// More than can be in flight: once this many frames of a program were accepted, the first has finished.
const FRAMES_AS_PROOF: u32 = 4;

/// Windows halts at the sixth reset within a minute, and other programs may cause some.
const MOST_RESETS: usize = 4;
const PERIOD: Duration = Duration::from_secs(65);

/// After so many losses in a row, a frame is to blame even if it seemed to finish.
const CHRONIC: usize = 3;

/// When to try for a new device, after one was lost.
#[derive(Clone, Copy)]
pub struct Reopening {
    pub due: Instant,
    last_chance: Instant,
}

impl Reopening {
    pub fn after(pause: Duration) -> Self {
        let due = Instant::now() + pause;
        Self { due, last_chance: due + REOPEN_WITHIN }
    }

    /// After a try that failed. None if it is time to give up.
    pub fn again(self) -> Option<Self> {
        Some(Self { due: Instant::now() + REOPEN_AFTER, ..self }).filter(|next| next.due <= next.last_chance)
    }

    /// What to tell the user, if the first try is put off.
    pub fn notice(self) -> Option<String> {
        let seconds = self.due.saturating_duration_since(Instant::now()).as_secs();
        (seconds > 0).then(|| {
            format!("The graphics device keeps being lost, so the lab waits {seconds} s before it opens it again")
        })
    }
}

/// The times of the latest losses, none of which came more than [`PERIOD`] after the one before.
#[derive(Default)]
pub struct Resets(Vec<Instant>);

impl Resets {
    /// Returns how long the next must be put off.
    pub fn note(&mut self, now: Instant) -> Duration {
        if self.0.last().is_some_and(|last| now - *last > PERIOD) {
            self.0.clear();
        }
        self.0.push(now);
        self.0.drain(..self.0.len().saturating_sub(MOST_RESETS));
        if self.0.len() < MOST_RESETS { Duration::ZERO } else { PERIOD.saturating_sub(now - self.0[0]) }
    }

    pub fn is_chronic(&self) -> bool {
        self.0.len() >= CHRONIC
    }
}

/// A frame is on trial until the device has finished it once, and lived.
#[derive(Default)]
pub struct Trial {
    on_trial: Option<Arc<CompiledFrame>>,
    frames: u32,
    /// A frame that was never submitted leaves the device idle too, but proves nothing.
    has_failed: bool,
    proven: Option<Arc<CompiledFrame>>,
    /// The last two different ones that were proven, on any device. The newer is last.
    fallbacks: Vec<Arc<ProjectFrame>>,
}

impl Trial {
    pub fn note_frame(&mut self, prepared: Option<&Arc<CompiledFrame>>, is_submitted: bool) {
        let is_same = self.on_trial.as_ref().zip(prepared).is_some_and(|(own, other)| Arc::ptr_eq(own, other));
        self.frames = if is_same { self.frames + 1 } else { 1 };
        (self.on_trial, self.has_failed) = (prepared.cloned(), !is_submitted);
        // While the scene moves, the device may never be seen idle.
        if self.frames >= FRAMES_AS_PROOF {
            self.note_finished();
        }
    }

    pub fn note_finished(&mut self) {
        let Some(finished) = self.on_trial.take_if(|_| !self.has_failed) else { return };
        self.fallbacks.retain(|earlier| !Arc::ptr_eq(earlier, &finished.source));
        self.fallbacks.drain(..self.fallbacks.len().saturating_sub(1));
        self.fallbacks.push(finished.source.clone());
        self.proven = Some(finished);
    }

    /// Lets go of the device's pipelines, and names the frame that had not proven itself, or else the last one drawn
    /// if the losses are chronic.
    pub fn close(&mut self, is_chronic: bool) -> Option<Suspect> {
        let Self { on_trial, proven, fallbacks, .. } = std::mem::take(self);
        self.fallbacks = fallbacks;
        let suspect = match is_chronic {
            true => on_trial.or(proven),
            false => on_trial.filter(|frame| proven.is_none_or(|proven| !proven.has_pipelines_of(frame))),
        }?;
        self.fallbacks.retain(|earlier| !Arc::ptr_eq(earlier, &suspect.source));
        Some(Suspect { frame: suspect.source.clone(), proven: self.fallbacks.last().cloned() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_minute_holds_more_than_four_resets_and_a_quiet_one_forgives() {
        let (mut resets, mut now, mut times) = (Resets::default(), Instant::now(), Vec::new());
        for _ in 0..20 {
            times.push(now);
            now += resets.note(now) + Duration::from_secs(2);
        }
        assert!(resets.is_chronic() && times.windows(5).all(|five| five[4] - five[0] > Duration::from_secs(60)));
        assert_eq!((resets.note(now + PERIOD), resets.is_chronic()), (Duration::ZERO, false));
    }
}
