//! Keeps the system's watches on the folders that a survey asks for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use notify::{Config, ErrorKind, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::survey::Folder;
use crate::source::{FileId, display_path, plain};

/// How long to wait for an event source's thread to end.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(1);

/// Something that watches folders and sends their events to an [`EventSink`].
pub type EventSource = Box<dyn Watcher + Send>;

/// Where an [`EventSource`] sends its events.
pub struct EventSink {
    messages: Sender<Message>,
    /// Closes when the source lets go of the sink. `notify` offers no way to join its thread.
    _alive: Sender<()>,
}

impl notify::EventHandler for EventSink {
    fn handle_event(&mut self, event: notify::Result<Event>) {
        self.messages.send(Message::Event(event)).ok();
    }
}

/// The operating system's events for writes, or the reason that there are none.
pub fn system_events(sink: EventSink) -> Result<EventSource, String> {
    let config = Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
    match RecommendedWatcher::new(sink, config) {
        Ok(watcher) => Ok(Box::new(watcher)),
        Err(cause) => Err(format!("the system cannot watch files: {cause}")),
    }
}

/// The folders that are being watched.
pub struct Watches {
    source: Option<EventSource>,
    source_alive: Receiver<()>,
    /// The folder that each watch was made on, or nothing if the watch may have been lost.
    watched: BTreeMap<PathBuf, Option<FileId>>,
    failure: Option<String>,
}

impl Watches {
    pub fn connect(messages: Sender<Message>, connect: impl FnOnce(EventSink) -> Result<EventSource, String>) -> Self {
        let (_alive, source_alive) = mpsc::channel();
        let source = connect(EventSink { messages, _alive });
        Self { failure: source.as_ref().err().cloned(), source: source.ok(), source_alive, watched: BTreeMap::new() }
    }

    /// Why some needed folder has no watch.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// Has the next update renew the watches on a folder and below it. Returns whether there are any.
    pub fn distrust(&mut self, folder: &Path) -> bool {
        let below = self.watched.range_mut(folder.to_owned()..).take_while(|(path, _)| path.starts_with(folder));
        below.map(|(_, id)| *id = None).count() > 0
    }

    pub fn distrust_all(&mut self) {
        self.watched.values_mut().for_each(|id| *id = None);
    }

    /// Watches just these folders. Returns false if one may have changed unwatched since the survey.
    pub fn update(&mut self, folders: &BTreeMap<PathBuf, Folder>) -> bool {
        let Some(source) = &mut self.source else { return true };
        self.watched.retain(|path, id| {
            let holds = folders.get(path).is_some_and(|folder| Some(folder.id) == *id);
            if !holds {
                // The watch of a deleted folder is gone already.
                source.unwatch(path).ok();
            }
            holds
        });
        self.failure = None;
        let mut was_complete = true;
        let mut missing: Vec<_> = folders.iter().filter(|(path, _)| !self.watched.contains_key(*path)).collect();
        missing.sort_by_key(|(_, folder)| !folder.is_needed);
        for (path, folder) in missing {
            match source.watch(path, RecursiveMode::NonRecursive) {
                Ok(()) => {
                    self.watched.insert(path.clone(), Some(folder.id));
                    was_complete = false;
                }
                Err(_) if !path.is_dir() => was_complete = false,
                Err(_) if !folder.is_needed => {}
                Err(cause) if matches!(cause.kind, ErrorKind::MaxFilesWatch) => {
                    let cure = if cfg!(target_os = "linux") { " (raise fs.inotify.max_user_watches)" } else { "" };
                    self.failure = Some(format!("the system has run out of file watches{cure}"));
                    break;
                }
                Err(cause) => {
                    let reason = format!("{} cannot be watched: {}", display_path(path), cause.set_paths(Vec::new()));
                    self.failure.get_or_insert(plain(&reason));
                }
            }
        }
        was_complete
    }
}

impl Drop for Watches {
    fn drop(&mut self) {
        self.source = None;
        self.source_alive.recv_timeout(SHUTDOWN_PATIENCE).ok();
    }
}

pub enum Message {
    Paths(BTreeSet<PathBuf>),
    Event(notify::Result<Event>),
    Stop,
}
