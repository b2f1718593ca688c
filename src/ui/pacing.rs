//! Decides when the interface runs. With no input and nothing moving, it never does.

use std::time::{Duration, Instant};

/// How long the pointer must be still before a tooltip shows.
const REST: Duration = Duration::from_millis(400);

/// imgui measures a new window or table in one frame, places it in the next, and selects its tab in a third.
const FRAMES_TO_SETTLE: u32 = 3;

pub struct Pacing {
    /// Frames that are owed to input and to news.
    owed: u32,
    /// The next frame does not wait for its turn.
    is_urgent: bool,
    /// Something moves without input: time, or a key that is held.
    pub is_moving: bool,
    /// One refresh of the monitor.
    pub interval: Duration,
    last_frame: Instant,
    rests_at: Option<Instant>,
}

impl Pacing {
    pub fn new() -> Self {
        let (interval, last_frame) = (Duration::from_secs(1) / 60, Instant::now());
        Self { owed: FRAMES_TO_SETTLE, is_urgent: true, is_moving: false, interval, last_frame, rests_at: None }
    }

    pub fn changed(&mut self) {
        self.owed = self.owed.max(FRAMES_TO_SETTLE);
    }

    /// For a reload, which is shown at once.
    pub fn hurry(&mut self) {
        self.changed();
        self.is_urgent = true;
    }

    pub fn pointer_moved(&mut self) {
        self.changed();
        self.rests_at = Some(Instant::now() + REST);
    }

    /// imgui spreads presses and releases over frames so as to miss none, so each is owed one more.
    pub fn pressed(&mut self) {
        self.pointer_moved();
        self.owed += 1;
    }

    /// Until then, new widgets may not be in their places.
    pub fn is_settled(&self) -> bool {
        self.owed == 0
    }

    pub fn is_resting(&self) -> bool {
        self.rests_at.is_none()
    }

    pub fn next_frame(&self) -> Option<Instant> {
        match () {
            _ if self.is_urgent => Some(self.last_frame),
            _ if self.owed > 0 || self.is_moving => Some(self.last_frame + self.interval),
            _ => self.rests_at,
        }
    }

    /// Returns the time since the last frame.
    pub fn begin_frame(&mut self) -> Duration {
        let now = Instant::now();
        (self.owed, self.is_urgent) = (self.owed.saturating_sub(1), false);
        if self.rests_at.take_if(|time| *time <= now).is_some() {
            self.changed();
        }
        now - std::mem::replace(&mut self.last_frame, now)
    }
}
