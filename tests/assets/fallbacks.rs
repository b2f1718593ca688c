//! The watcher with event sources that fail.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hlsl_lab::live::watch::{EventSource, system_events};
use notify::event::Flag;
use notify::{Config, ErrorKind, Event, EventHandler, EventKind, NullWatcher, RecursiveMode, WatcherKind};

use crate::watched::{Watched, wait_until};

/// The system's events, with new watches refused whenever `refusal` says so.
struct Refusing<F> {
    system: EventSource,
    refusal: F,
}

impl<F: Fn(&Path) -> Option<ErrorKind>> notify::Watcher for Refusing<F> {
    fn new<H: EventHandler>(_: H, _: Config) -> notify::Result<Self> {
        Err(notify::Error::generic("it needs a source to wrap"))
    }

    fn watch(&mut self, path: &Path, mode: RecursiveMode) -> notify::Result<()> {
        (self.refusal)(path).map_or_else(|| self.system.watch(path, mode), |kind| Err(notify::Error::new(kind)))
    }

    fn unwatch(&mut self, path: &Path) -> notify::Result<()> {
        self.system.unwatch(path)
    }

    fn kind() -> WatcherKind {
        WatcherKind::NullWatcher
    }
}

fn refusing(refusal: impl Fn(&Path) -> Option<ErrorKind> + Send + 'static) -> Watched {
    Watched::with_events(|sink| Ok(Box::new(Refusing { system: system_events(sink)?, refusal })))
}

#[test]
fn it_polls_for_as_long_as_watches_have_run_out() {
    let is_full = Arc::new(AtomicBool::new(true));
    let flag = is_full.clone();
    let lab = refusing(move |_| flag.load(Ordering::Relaxed).then_some(ErrorKind::MaxFilesWatch));
    lab.watch(&["a.hlsl"]);
    assert!(lab.watcher.polling_reason().unwrap().contains("run out of file watches"));
    lab.expect_save("a.hlsl", "1", || lab.write("a.hlsl", "1"));
    lab.settle();
    is_full.store(false, Ordering::Relaxed);
    lab.expect_save("a.hlsl", "2", || lab.write("a.hlsl", "2"));
    wait_until("polling ends", || lab.watcher.polling_reason().is_none());
}

#[test]
fn only_a_needed_folder_that_cannot_be_watched_is_a_reason_to_poll() {
    let lab = refusing(|path| path.ends_with("locked").then(|| ErrorKind::Generic("no access".to_owned())));
    lab.write("locked/open/a.hlsl", "0");
    lab.watch(&["locked/open/a.hlsl"]);
    assert_eq!(lab.watcher.polling_reason(), None);
    lab.watch(&["locked/b.hlsl"]);
    assert!(lab.watcher.polling_reason().unwrap().ends_with("locked cannot be watched: no access"));
    lab.expect_save("locked/b.hlsl", "1", || lab.write("locked/b.hlsl", "1"));
}

#[test]
fn a_file_system_without_events_is_noticed() {
    let lab = Watched::with_events(|_| Ok(Box::new(NullWatcher)));
    lab.write("a.hlsl", "0");
    lab.watch(&["a.hlsl"]);
    assert_eq!(lab.watcher.polling_reason(), None);
    lab.expect_save("a.hlsl", "1", || lab.write("a.hlsl", "1"));
    while lab.watcher.polling_reason().is_none() {
        lab.expect_call();
    }
    assert_eq!(lab.watcher.polling_reason().unwrap(), "the file system sends no change events");
    lab.expect_save("a.hlsl", "2", || lab.write("a.hlsl", "2"));
}

#[test]
fn lost_events_are_a_reason_to_look_again() {
    let mut sink = None;
    let lab = Watched::with_events(|given| {
        sink = Some(given);
        Ok(Box::new(NullWatcher))
    });
    let mut sink = sink.unwrap();
    lab.watch(&["a.hlsl"]);
    for event in [Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan)), Err(notify::Error::generic("overflow"))] {
        sink.handle_event(event);
        lab.expect_call();
    }
}
