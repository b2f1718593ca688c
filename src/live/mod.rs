//! Watching, the include graph, rebuilding and the last good program.

mod auditor;
mod automatic;
mod builder;
mod checks;
mod device_loss;
mod drawing;
mod files;
mod messages;
mod orders;
mod problems;
mod programs;
mod session;
mod storage;
pub mod watch;

pub use auditor::Audit;
pub use device_loss::REOPEN_AFTER;
pub use messages::{Comparison, News, Other, Reload};
pub use session::{Session, SessionDesc};

/// For threads that walk a shader, which recurse as deeply as its limits allow, in frames that are large in a debug build.
const STACK_BYTES: usize = 16 << 20;
