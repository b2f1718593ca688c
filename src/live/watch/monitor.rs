//! The watcher's thread, which decides when to say "look again".

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind, RenameMode};
use notify::{Event, EventKind};

use super::survey::{Bearing, Survey};
use super::watches::{Message, Watches};

/// How long a write that may be unfinished must rest before it is reported.
const GRACE: Duration = Duration::from_millis(40);
/// The longest that a stream of such writes can put the report off.
const LONGEST_GRACE: Duration = Duration::from_millis(400);
/// How often to check when events cannot be relied on.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Checks of very many files are spaced out, up to tenfold, to take one part in this many of the time.
const CHECK_SHARE: u32 = 400;
/// How often one report may survey again because watches had to be added.
const MAX_SURVEYS: usize = 4;
/// How many queued messages are taken together, so that a flood cannot hold up a report.
const MAX_BATCH: usize = 256;

/// What is known of the file system's events.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Events {
    Trusted,
    /// The last check found a change whose event may still be on its way.
    Awaited,
    Absent,
}

/// A report that waits for a write to finish.
#[derive(Clone, Copy)]
struct Pending {
    due: Instant,
    latest: Instant,
}

pub struct Monitor {
    paths: BTreeSet<PathBuf>,
    watches: Watches,
    /// Whatever changed before this survey has been reported, or is pending.
    seen: Survey,
    events: Events,
    pending: Option<Pending>,
    check_interval: Duration,
    last_survey: Instant,
    /// What the last two surveys took. The quicker counts, as a busy machine can stall either.
    survey_costs: [Duration; 2],
    polling_reason: Arc<Mutex<Option<String>>>,
    on_change: Box<dyn Fn() + Send>,
}

impl Monitor {
    pub fn new(
        watches: Watches,
        check_interval: Duration,
        polling_reason: Arc<Mutex<Option<String>>>,
        on_change: Box<dyn Fn() + Send>,
    ) -> Self {
        Self {
            paths: BTreeSet::new(),
            watches,
            seen: Survey::default(),
            events: Events::Trusted,
            pending: None,
            check_interval,
            last_survey: Instant::now(),
            survey_costs: [Duration::ZERO; 2],
            polling_reason,
            on_change,
        }
    }

    pub fn run(mut self, inbox: &Receiver<Message>) {
        loop {
            let first = match inbox.recv_timeout(self.next_wake().saturating_duration_since(Instant::now())) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            for message in first.into_iter().chain(inbox.try_iter().take(MAX_BATCH)) {
                match message {
                    Message::Stop => return,
                    Message::Paths(paths) => {
                        self.paths = paths;
                        self.report_within(Duration::ZERO);
                    }
                    Message::Event(Ok(event)) if !event.need_rescan() => self.note(&event),
                    Message::Event(_) => {
                        // Events were lost, and among them may be the deletion of a watched folder.
                        self.watches.distrust_all();
                        self.note_event_within(GRACE);
                    }
                }
            }
            if Instant::now() >= self.next_wake() {
                if self.pending.is_some() { self.report() } else { self.check() }
            }
        }
    }

    fn next_wake(&self) -> Instant {
        if let Some(pending) = self.pending {
            return pending.due;
        }
        let interval = if self.reason_to_poll().is_some() { POLL_INTERVAL } else { self.check_interval };
        let cost = self.survey_costs[0].min(self.survey_costs[1]);
        self.last_survey + (cost * CHECK_SHARE).clamp(interval, interval * 10)
    }

    fn reason_to_poll(&self) -> Option<&str> {
        let is_silent = self.events == Events::Absent;
        self.watches.failure().or(is_silent.then_some("the file system sends no change events"))
    }

    fn note(&mut self, event: &Event) {
        // Whether the write is over, and whether the event can change a folder's list of entries.
        let (is_finished, is_structural) = match event.kind {
            EventKind::Access(AccessKind::Close(AccessMode::Write)) => (true, false),
            // Each half of a rename comes as an event of its own too.
            EventKind::Access(_) | EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => return,
            EventKind::Modify(ModifyKind::Name(mode)) => (mode == RenameMode::To, true),
            EventKind::Modify(_) => (false, false),
            _ => (false, true),
        };
        for path in &event.paths {
            let lost_watch = is_structural && self.watches.distrust(path);
            match self.seen.bearing(path) {
                Some(Bearing::Named) if is_finished => self.note_event_within(Duration::ZERO),
                // Windows says that a folder was modified whenever something in it is.
                Some(Bearing::Named) if event.kind == EventKind::Modify(ModifyKind::Any) && path.is_dir() => {}
                Some(Bearing::Named) => self.note_event_within(GRACE),
                // A new entry may be the backup that an editor makes just before it writes.
                Some(Bearing::Listed) if is_structural => self.note_event_within(GRACE),
                _ if lost_watch => self.note_event_within(GRACE),
                _ => {}
            }
        }
    }

    fn note_event_within(&mut self, delay: Duration) {
        if self.events == Events::Awaited {
            self.events = Events::Trusted;
        }
        self.report_within(delay);
    }

    /// A later call puts a delayed report off, but not an immediate one.
    fn report_within(&mut self, delay: Duration) {
        let now = Instant::now();
        let latest = if delay.is_zero() { now } else { self.pending.map_or(now + LONGEST_GRACE, |it| it.latest) };
        self.pending = Some(Pending { due: latest.min(now + delay), latest });
    }

    /// Watches come first, so that any change after the caller's look sends a further event.
    fn report(&mut self) {
        self.pending = None;
        let is_complete = (0..MAX_SURVEYS).any(|_| {
            self.seen = self.survey();
            self.watches.update(&self.seen.folders)
        });
        if !is_complete {
            self.report_within(GRACE);
        }
        *lock(&self.polling_reason) = self.reason_to_poll().map(str::to_owned);
        (self.on_change)();
    }

    /// Looks for changes that sent no event.
    fn check(&mut self) {
        if self.events == Events::Awaited {
            self.events = Events::Absent;
            return self.report();
        }
        let (survey, is_polling) = (self.survey(), self.reason_to_poll().is_some());
        if !is_polling && survey.calls_for_event_since(&self.seen) {
            self.events = Events::Awaited;
        }
        // Without events, a second save within one tick of the file system's clock leaves no trace.
        if survey.differs_from(&self.seen) || (is_polling && self.seen.is_ambiguous && !survey.is_ambiguous) {
            self.report_within(GRACE);
        }
        self.seen = survey;
    }

    fn survey(&mut self) -> Survey {
        let start = Instant::now();
        let survey = Survey::take(&self.paths, &self.seen);
        self.last_survey = Instant::now();
        self.survey_costs = [self.survey_costs[1], self.last_survey - start];
        survey
    }
}

/// Every value under a lock here is replaced whole, so a panic cannot leave one half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use notify::event::{CreateKind, DataChange, RemoveKind};

    use super::*;

    /// Whether a report after these events is immediate, with a folder and its `a.hlsl` of interest.
    fn is_immediate(events: &[(EventKind, &str)]) -> Option<bool> {
        let folder = tempfile::tempdir().unwrap();
        let root = dunce::canonicalize(folder.path()).unwrap();
        let watches = Watches::connect(std::sync::mpsc::channel().0, |_| Err(String::new()));
        let mut monitor = Monitor::new(watches, POLL_INTERVAL, Arc::default(), Box::new(|| ()));
        monitor.paths = [root.join("a.hlsl"), root.clone()].into();
        monitor.report();
        events.iter().for_each(|(kind, name)| monitor.note(&Event::new(*kind).add_path(root.join(name))));
        // Only an immediate report is due at the latest time that it could be.
        monitor.pending.map(|pending| pending.due == pending.latest)
    }

    #[test]
    fn only_the_end_of_a_write_is_reported_at_once() {
        let closed = |mode| EventKind::Access(AccessKind::Close(mode));
        let renamed = |mode| EventKind::Modify(ModifyKind::Name(mode));
        let modified = EventKind::Modify(ModifyKind::Data(DataChange::Any));
        for kind in [closed(AccessMode::Write), renamed(RenameMode::To)] {
            assert_eq!(is_immediate(&[(modified, "a.hlsl"), (kind, "A.hlsl"), (modified, "a.hlsl")]), Some(true));
        }
        let (created, removed) = (EventKind::Create(CreateKind::File), EventKind::Remove(RemoveKind::File));
        for kind in [modified, created, removed, renamed(RenameMode::From)] {
            assert_eq!(is_immediate(&[(kind, "a.hlsl")]), Some(false), "{kind:?}");
        }
        assert_eq!(is_immediate(&[(renamed(RenameMode::To), "a.hlsl~")]), Some(false));
        assert_eq!(is_immediate(&[(closed(AccessMode::Read), "a.hlsl"), (closed(AccessMode::Write), "b.hlsl")]), None);
    }
}
