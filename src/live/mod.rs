//! Watching, the include graph, rebuilding and the last good program.

mod auditor;
mod automatic;
mod build_queue;
mod builder;
mod checks;
mod device_loss;
mod drawing;
mod files;
mod messages;
mod problems;
mod programs;
mod session;
mod storage;
mod tracing;
pub mod watch;

pub use auditor::Audit;
pub use device_loss::Reopening;
pub use messages::{Comparison, News, Other, Reload};
pub use session::{Session, SessionDesc};
pub use tracing::TraceRequest;

/// For threads that walk a shader, which recurse as deeply as its limits allow, in frames that are large in a debug build.
const STACK_BYTES: usize = 16 << 20;
