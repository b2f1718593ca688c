//! Reads files and remembers what it read, so that a later change can be noticed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{Diagnostic, MAX_TEXT_BYTES, SourceFile, absolute, decode, find_ignoring_case, read_bytes};

/// What a file was like when it was used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stamp {
    /// Looked for and not found, in any letter case.
    Missing,
    /// Text is compared by content, since two quick saves can share a time and a size.
    Content(Option<u64>),
    /// Meshes and images are too large to read at every event.
    Metadata(Option<(u64, SystemTime)>),
}

impl Stamp {
    fn content(bytes: Option<&[u8]>) -> Self {
        Self::Content(bytes.map(xxhash_rust::xxh3::xxh3_64))
    }

    fn metadata(path: &Path) -> Self {
        Self::Metadata(std::fs::metadata(path).ok().and_then(|found| Some((found.len(), found.modified().ok()?))))
    }

    fn still_holds(self, path: &Path) -> bool {
        match self {
            Self::Missing => {
                let Some(folder) = path.ancestors().skip(1).find(|folder| folder.is_dir()) else { return true };
                let rest = path.strip_prefix(folder).unwrap_or(path);
                find_ignoring_case(folder, &rest.to_string_lossy()).is_err()
            }
            Self::Content(_) => self == Self::content(read_bytes(path, MAX_TEXT_BYTES).ok().as_deref()),
            Self::Metadata(_) => self == Self::metadata(path),
        }
    }
}

/// The files that a result was made from, and those whose absence it relied on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dependencies(BTreeMap<PathBuf, Stamp>);

impl Dependencies {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    /// The first file that is no longer as it was.
    pub fn changed(&self) -> Option<&Path> {
        self.0.iter().find(|(path, stamp)| !stamp.still_holds(path)).map(|(path, _)| path.as_path())
    }

    /// The first stamp stays: if a file changed between two reads, the result is already stale.
    fn record(&mut self, path: &Path, stamp: Stamp) {
        self.0.entry(absolute(path)).or_insert(stamp);
    }
}

/// The way in for every file that is reloaded on save.
#[derive(Debug, Default)]
pub struct Reader {
    pub dependencies: Dependencies,
}

impl Reader {
    pub fn text(&mut self, path: &Path) -> Result<SourceFile, Diagnostic> {
        let bytes = read_bytes(path, MAX_TEXT_BYTES);
        self.dependencies.record(path, Stamp::content(bytes.as_deref().ok()));
        Ok(SourceFile::new(path, decode(&bytes?)))
    }

    pub fn bytes(&mut self, path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        self.dependencies.record(path, Stamp::metadata(path));
        read_bytes(path, limit)
    }

    /// Finds `name` in the first of `folders` that has it, with either slash and in any letter case.
    pub fn find<'a>(&mut self, name: &str, folders: impl IntoIterator<Item = &'a Path>) -> Option<PathBuf> {
        folders.into_iter().find_map(|folder| {
            find_ignoring_case(folder, name).map_err(|missing| self.dependencies.record(&missing, Stamp::Missing)).ok()
        })
    }
}
