//! Reads files and remembers what it read, so that a later change can be noticed.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use super::locks::stays_locked;
use super::{
    Diagnostic, FileState, MAX_TEXT_BYTES, SourceFile, absolute, decode, display_path, find_ignoring_case, read_bytes,
};

/// How long a read waits for a file that was just saved, and that another program holds.
const READ_PATIENCE: Duration = Duration::from_millis(300);
const JUST_SAVED: Duration = Duration::from_secs(5);

/// What a file was like when it was used.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Stamp {
    /// Looked for and not found, in any letter case.
    Missing,
    /// There, but held by another program or forbidden.
    Locked,
    /// Text is compared by content, so that saving it unchanged is no change.
    Content(Option<u64>),
    /// Meshes and images are too large to read at every event.
    State(Option<FileState>, Option<FreshContent>),
    /// The entries of a folder.
    Listing(Option<Vec<PathBuf>>),
}

/// The content of a file that was read so soon after one save that the next could share its state.
#[derive(Clone, Debug)]
struct FreshContent {
    hash: Option<u64>,
    limit: u64,
    /// Set once the content is seen to have outlasted that moment. From then on the state suffices.
    confirmed: Arc<AtomicBool>,
}

impl FreshContent {
    fn still_holds(&self, path: &Path, state: FileState) -> bool {
        if self.confirmed.load(Ordering::Relaxed) {
            return true;
        }
        let is_final = !state.is_ambiguous_at(SystemTime::now());
        let holds = self.hash == hash(&read_bytes(path, self.limit));
        self.confirmed.store(holds && is_final, Ordering::Relaxed);
        holds
    }
}

impl PartialEq for FreshContent {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl Eq for FreshContent {}

impl Stamp {
    fn still_holds(&self, path: &Path) -> bool {
        match self {
            Self::Missing => {
                let Some(folder) = path.ancestors().skip(1).find(|folder| folder.is_dir()) else { return true };
                let rest = path.strip_prefix(folder).unwrap_or(path);
                find_ignoring_case(folder, &rest.to_string_lossy()).is_err()
            }
            Self::Locked => stays_locked(path, Duration::ZERO),
            Self::Content(known) => *known == hash(&read_bytes(path, MAX_TEXT_BYTES)),
            Self::State(state, fresh) => {
                *state == FileState::of(path)
                    && state.zip(fresh.as_ref()).is_none_or(|(state, fresh)| fresh.still_holds(path, state))
            }
            Self::Listing(names) => *names == list(path).ok(),
        }
    }
}

fn hash(read: &Result<Vec<u8>, Diagnostic>) -> Option<u64> {
    read.as_deref().ok().map(xxh3_64)
}

/// The sorted names in a folder, without hidden ones and those that editors make while saving.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name();
        let text = name.to_string_lossy().to_lowercase();
        if !(text.starts_with(['.', '#']) || text.ends_with('~') || text.ends_with(".tmp")) {
            names.push(PathBuf::from(name));
        }
    }
    names.sort();
    Ok(names)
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

    /// Whether one could not be read for a cause whose end sends no event, so that it must be polled.
    pub fn has_locked_file(&self) -> bool {
        self.0.values().any(|stamp| *stamp == Stamp::Locked)
    }

    /// Whether such a file can be read now.
    pub fn has_released_file(&self) -> bool {
        self.0.iter().any(|(path, stamp)| *stamp == Stamp::Locked && !stamp.still_holds(path))
    }

    pub fn extend(&mut self, later: &Self) {
        for (path, stamp) in &later.0 {
            self.0.entry(path.clone()).or_insert_with(|| stamp.clone());
        }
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
        let bytes = self.read(path, MAX_TEXT_BYTES);
        self.dependencies.record(path, Stamp::Content(hash(&bytes)));
        Ok(SourceFile::new(path, decode(&bytes?)))
    }

    pub fn bytes(&mut self, path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        let state = FileState::of(path);
        let is_fresh = state.is_some_and(|state| state.is_ambiguous_at(SystemTime::now()));
        let bytes = self.read(path, limit);
        let fresh = is_fresh.then(|| FreshContent { hash: hash(&bytes), limit, confirmed: Arc::default() });
        self.dependencies.record(path, Stamp::State(state, fresh));
        bytes
    }

    /// Waits a moment for a file that is locked. If it stays so, that becomes its stamp.
    fn read(&mut self, path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        read_bytes(path, limit).or_else(|error| {
            let age = FileState::of(path).and_then(|state| state.modified?.elapsed().ok());
            if stays_locked(path, if age > Some(JUST_SAVED) { Duration::ZERO } else { READ_PATIENCE }) {
                self.dependencies.record(path, Stamp::Locked);
                return Err(error);
            }
            read_bytes(path, limit)
        })
    }

    /// The paths in a folder, sorted. Hidden entries and editors' scratch files are left out, so a
    /// save does not count as a change to the folder.
    pub fn folder(&mut self, path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
        let names = list(path);
        self.dependencies.record(path, Stamp::Listing(names.as_ref().ok().cloned()));
        let names = names.map_err(|cause| Diagnostic::error(format!("cannot read {}: {cause}", display_path(path))))?;
        Ok(names.iter().map(|name| path.join(name)).collect())
    }

    /// Finds `name` in the first of `folders` that has it, with either slash and in any letter case.
    pub fn find<'a>(&mut self, name: &str, folders: impl IntoIterator<Item = &'a Path>) -> Option<PathBuf> {
        folders.into_iter().find_map(|folder| {
            find_ignoring_case(folder, name).map_err(|missing| self.dependencies.record(&missing, Stamp::Missing)).ok()
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn quick_saves_of_one_size_are_never_missed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.png");
        fs::write(&path, [0]).unwrap();
        for value in 1..=255 {
            let mut reader = Reader::default();
            reader.bytes(&path, 1).unwrap();
            assert_eq!(reader.dependencies.changed(), None);
            fs::write(&path, [value]).unwrap();
            assert_eq!(reader.dependencies.changed(), Some(path.as_path()));
        }
    }

    #[test]
    fn fresh_content_is_compared_where_the_state_is_the_same() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "new").unwrap();
        for (content, holds) in [(b"old", false), (b"new", true)] {
            let fresh = FreshContent { hash: Some(xxh3_64(content)), limit: 3, confirmed: Arc::default() };
            assert_eq!(Stamp::State(FileState::of(file.path()), Some(fresh)).still_holds(file.path()), holds);
        }
    }

    #[test]
    fn a_folder_changes_with_its_entries_but_not_with_a_save() {
        let folder = tempfile::tempdir().unwrap();
        let (shader, mut reader) = (folder.path().join("a.hlsl"), Reader::default());
        fs::write(&shader, "").unwrap();
        assert_eq!(reader.folder(folder.path()).unwrap(), [shader]);
        for name in ["a.hlsl", "a.hlsl~", ".a.hlsl.swp", "#a.hlsl#", "a.hlsl~RF1.TMP"] {
            fs::write(folder.path().join(name), "saved").unwrap();
        }
        assert_eq!(reader.dependencies.changed(), None);
        fs::write(folder.path().join("b.hlsl"), "").unwrap();
        assert_eq!(reader.dependencies.changed(), Some(folder.path()));
    }
}
