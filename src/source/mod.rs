//! Bytes to text, includes, positions and diagnostics.

mod decode;
mod diagnostic;
mod file;
mod locks;
pub(crate) mod nearness;
mod paths;
mod reader;
mod state;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Location, Severity, nearest, plain, plain_json};
pub use file::{MAX_TEXT_BYTES, SourceFile, Sources, Span, read_bytes};
#[cfg(feature = "internals")]
pub use paths::CACHE_FOLDER;
pub use paths::{absolute, cache_folder, display_path, extension, find_ignoring_case, write_atomically};
pub use reader::{Dependencies, Reader};
pub use state::{FileId, FileState};

/// Folds a name so that `light_color`, `LightColor` and `LIGHTCOLOR` compare equal.
pub fn fold_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
