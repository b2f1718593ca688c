//! Watching, the include graph, rebuilding and the last good program.

pub mod watch;
