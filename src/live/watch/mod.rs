//! Says when files may have changed, by the system's events or, failing those, by polling.
//!
//! Folders are watched rather than files, as many editors save by replacing the file.

mod monitor;
mod survey;
mod watches;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use self::monitor::{Monitor, lock};
use self::watches::Message;

pub use watches::{EventSink, EventSource, system_events};

/// How often to check for changes that sent no event.
pub const CHECK_INTERVAL: Duration = Duration::from_secs(1);
/// Set to anything but `0`, this environment variable turns the system's events off.
const POLL_VARIABLE: &str = "HLSL_LAB_POLL";

/// Watches a set of files from a thread of its own.
pub struct Watcher {
    paths: Mutex<BTreeSet<PathBuf>>,
    polling_reason: Arc<Mutex<Option<String>>>,
    messages: Sender<Message>,
    thread: Option<JoinHandle<()>>,
}

impl Watcher {
    /// `on_change` means only "look again": [`crate::source::Dependencies::changed`] says what, if
    /// anything, is different. It is also called when [`Self::polling_reason`] changes.
    pub fn new(on_change: impl Fn() + Send + Sync + 'static) -> Self {
        let is_forced = std::env::var_os(POLL_VARIABLE).is_some_and(|value| !value.is_empty() && value != "0");
        Self::with_events(on_change, CHECK_INTERVAL, |sink| {
            if is_forced { Err(format!("{POLL_VARIABLE} is set")) } else { system_events(sink) }
        })
    }

    /// Takes events from the source that `connect` gives, or polls for the reason that it gives.
    pub fn with_events(
        on_change: impl Fn() + Send + 'static,
        check_interval: Duration,
        connect: impl FnOnce(EventSink) -> Result<EventSource, String>,
    ) -> Self {
        let (messages, inbox) = mpsc::channel();
        let watches = watches::Watches::connect(messages.clone(), connect);
        let polling_reason = Arc::new(Mutex::new(watches.failure().map(str::to_owned)));
        let monitor = Monitor::new(watches, check_interval, polling_reason.clone(), Box::new(on_change));
        let thread = thread::Builder::new().name("watch".to_owned()).spawn(move || monitor.run(&inbox));
        if let Err(cause) = &thread {
            *lock(&polling_reason) = Some(format!("no thread could be started, so saves go unnoticed: {cause}"));
        }
        Self { paths: Mutex::default(), polling_reason, messages, thread: thread.ok() }
    }

    /// Replaces the absolute paths of interest. Neither they nor their folders need exist. A folder
    /// stands for its list of entries.
    ///
    /// Once new paths are watched, `on_change` is called, since they may have changed after they
    /// were read.
    pub fn watch(&self, paths: &BTreeSet<PathBuf>) {
        let mut known = lock(&self.paths);
        if *known != *paths {
            known.clone_from(paths);
            self.messages.send(Message::Paths(paths.clone())).ok();
        }
    }

    /// Why changes are found by polling, if they are. It reads as a clause after "because".
    pub fn polling_reason(&self) -> Option<String> {
        lock(&self.polling_reason).clone()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.messages.send(Message::Stop).ok();
        // `on_change` may drop the last owner, and a thread cannot wait for itself.
        if let Some(thread) = self.thread.take().filter(|thread| thread.thread().id() != thread::current().id()) {
            thread.join().ok();
        }
    }
}
