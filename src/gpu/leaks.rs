//! Reports memory that is still allocated when a validated device, or the process, ends.

use std::ffi::c_int;
use std::sync::{Arc, Mutex, Once, Weak};

use gpu_allocator::vulkan::Allocator;

use super::{lock, validation};

/// A leaked object keeps its device alive, so the device's own `Drop` would never see that leak.
static WATCHED: Mutex<Vec<Weak<Mutex<Allocator>>>> = Mutex::new(Vec::new());

// SAFETY: this is the signature that the C standard gives, on every platform.
unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> c_int;
}

pub(super) fn watch_until_exit(allocator: &Arc<Mutex<Allocator>>) {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        atexit(on_exit);
    });
    let mut watched = lock(&WATCHED);
    watched.retain(|allocator| allocator.strong_count() > 0);
    watched.push(Arc::downgrade(allocator));
}

pub(super) fn report(allocator: &Allocator) {
    for leak in allocator.generate_report().allocations {
        validation::report(format!("the allocation `{}` of {} bytes was never freed", leak.name, leak.size));
    }
}

extern "C" fn on_exit() {
    // Never wait here: Windows has already stopped the other threads, whatever locks they held.
    let Ok(watched) = WATCHED.try_lock() else { return };
    for allocator in watched.iter().filter_map(Weak::upgrade) {
        if let Ok(allocator) = allocator.try_lock() {
            report(&allocator);
        }
    }
}
