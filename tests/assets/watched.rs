//! A folder under watch, and a caller that reloads as the lab does.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use hlsl_lab::live::watch::{CHECK_INTERVAL, EventSink, EventSource, Watcher, system_events};
use hlsl_lab::source::Reader;
use tempfile::TempDir;

/// How long to wait for something that must happen. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(30);
/// How long nothing must happen to count as quiet.
const QUIET: Duration = Duration::from_millis(250);

pub struct Watched {
    pub watcher: Watcher,
    calls: Receiver<()>,
    folder: TempDir,
}

impl Watched {
    /// Without the periodic check, which would hide a missed event.
    pub fn by_events_alone() -> Self {
        Self::with_watcher(|on_change| Watcher::with_events(on_change, PATIENCE * 100, system_events))
    }

    pub fn with_events(connect: impl FnOnce(EventSink) -> Result<EventSource, String>) -> Self {
        Self::with_watcher(|on_change| Watcher::with_events(on_change, CHECK_INTERVAL, connect))
    }

    pub fn with_watcher(make: impl FnOnce(Box<dyn Fn() + Send + Sync>) -> Watcher) -> Self {
        let (sender, calls) = mpsc::channel();
        let watcher = make(Box::new(move || sender.send(()).unwrap_or_default()));
        Self { watcher, calls, folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        dunce::canonicalize(self.folder.path()).unwrap().join(name)
    }

    /// Writes a file in place, and makes its folders.
    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Returns once the watches are in place.
    pub fn watch(&self, names: &[&str]) {
        // While polling, a file that is still fresh when first seen earns a second call.
        std::thread::sleep(Duration::from_millis(60));
        self.watcher.watch(&names.iter().map(|name| self.path(name)).collect::<BTreeSet<_>>());
        self.expect_call();
        self.settle();
    }

    pub fn expect_call(&self) {
        self.calls.recv_timeout(PATIENCE).expect("the watcher did not call");
    }

    pub fn is_quiet(&self) -> bool {
        self.calls.recv_timeout(QUIET).is_err()
    }

    pub fn settle(&self) {
        while !self.is_quiet() {}
    }

    /// Looks only when called, until the file has this text or, for `None`, is gone.
    pub fn expect_text(&self, name: &str, expected: Option<&str>) {
        let read = || {
            let mut reader = Reader::default();
            let path = reader.find(name, [self.folder.path()])?;
            reader.text(&path).ok().map(|file| file.text)
        };
        self.expect_call();
        while read().as_deref() != expected {
            self.expect_call();
        }
    }

    /// Checks that a save is seen, with no call left over from an earlier one to hide a miss.
    pub fn expect_save(&self, name: &str, text: &str, save: impl FnOnce()) {
        self.settle();
        save();
        self.expect_text(name, Some(text));
    }
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}
