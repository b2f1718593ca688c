//! Watching, the include graph, rebuilding and the last good program.

mod auditor;
mod audits;
mod automatic;
mod build_queue;
mod builder;
mod checks;
mod device_loss;
mod drawing;
mod files;
mod light_check;
mod messages;
mod problems;
mod programs;
mod session;
mod state;
mod storage;
mod tracing;
pub mod watch;

pub use auditor::Audit;
pub use device_loss::Reopening;
pub use messages::{Comparison, News, Other, Reload};
pub use session::{Session, SessionDesc};
pub use state::TraceRequest;

/// For threads that walk a shader, which recurse as deeply as its limits allow, in frames that are large in a debug build.
const STACK_BYTES: usize = 16 << 20;
