//! The builder's queue of orders, and which of them are worth giving up a slow compile for.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::messages::Order;
use crate::source::FileState;

/// The saves that would outdate what the builder is doing.
enum Concern {
    Any,
    /// As they were before the work began. Others must not interrupt it, or a busy folder could starve it.
    Files(Vec<(PathBuf, Option<FileState>)>),
}

/// `outdated` changes only under the lock, together with the queue. So while it is set, an order is waiting.
struct Shared {
    concern: Mutex<Concern>,
    outdated: Arc<AtomicBool>,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Concern> {
        self.concern.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone)]
pub struct Outbox {
    orders: Sender<Order>,
    shared: Arc<Shared>,
}

pub struct Inbox {
    orders: Receiver<Order>,
    shared: Arc<Shared>,
}

/// `outdated` is the compiler's flag.
pub fn queue(outdated: Arc<AtomicBool>) -> (Outbox, Inbox) {
    let shared = Arc::new(Shared { concern: Mutex::new(Concern::Files(Vec::new())), outdated });
    let (sender, receiver) = mpsc::channel();
    (Outbox { orders: sender, shared: shared.clone() }, Inbox { orders: receiver, shared })
}

impl Outbox {
    pub fn send(&self, order: Order, interrupts: bool) {
        let concern = self.shared.lock();
        let is_concerned = || match &*concern {
            Concern::Any => true,
            Concern::Files(files) => files.iter().any(|(path, state)| FileState::of(path) != *state),
        };
        if interrupts || matches!(order, Order::Look(_)) && is_concerned() {
            self.shared.outdated.store(true, Ordering::Relaxed);
        }
        let _ = self.orders.send(order);
    }

    pub fn files_may_have_changed(&self) {
        self.send(Order::Look(Instant::now()), false);
    }
}

impl Inbox {
    /// All the orders so far, once there is one or `patience` has run out.
    pub fn take(&self, patience: Option<Duration>) -> Vec<Order> {
        let first = match self.orders.recv_timeout(patience.unwrap_or(Duration::MAX)) {
            Err(RecvTimeoutError::Disconnected) => Some(Order::Quit),
            received => received.ok(),
        };
        let mut concern = self.shared.lock();
        let orders: Vec<Order> = first.into_iter().chain(self.orders.try_iter()).collect();
        // With no orders come the chores, and those give way to any save.
        *concern = if orders.is_empty() { Concern::Any } else { Concern::Files(Vec::new()) };
        self.shared.outdated.store(false, Ordering::Relaxed);
        orders
    }

    /// Until the next orders are taken, only a save of one of these interrupts.
    pub fn focus_on(&self, files: impl Iterator<Item = PathBuf>) {
        let states = files.map(|path| (FileState::of(&path), path)).map(|(state, path)| (path, state)).collect();
        *self.shared.lock() = Concern::Files(states);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_save_of_a_file_in_focus_interrupts() {
        let (folder, outdated) = (tempfile::tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
        let (outbox, inbox) = queue(outdated.clone());
        inbox.focus_on([folder.path().join("own")].into_iter());
        for (name, interrupts) in [("other", false), ("own", true)] {
            std::fs::write(folder.path().join(name), "").unwrap();
            outbox.files_may_have_changed();
            assert_eq!(outdated.load(Ordering::Relaxed), interrupts);
        }
        assert_eq!((inbox.take(None).len(), outdated.load(Ordering::Relaxed)), (2, false));
    }
}
