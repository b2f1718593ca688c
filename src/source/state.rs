//! What the file system says of a file, to notice a change without reading it.

use std::fs::Metadata;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// More than a step of the clock that stamps files, where times have a fraction of a second.
const FINE_TICK: Duration = Duration::from_millis(50);
/// The same where they have none. FAT counts in steps of two seconds.
const COARSE_TICK: Duration = Duration::from_millis(2050);

/// The metadata that a save changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileState {
    pub size: u64,
    pub modified: Option<SystemTime>,
    pub id: FileId,
    /// Unlike `modified`, a copying tool cannot set this back.
    status_changed: Option<SystemTime>,
}

/// Tells a file from another that has taken its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId {
    /// The device and the inode, where the system has them.
    number: (u64, u64),
    /// A new file often gets the inode of one that was just deleted.
    created: Option<SystemTime>,
}

impl FileState {
    /// The state of what the path leads to, if anything.
    pub fn of(path: &Path) -> Option<Self> {
        std::fs::metadata(path).ok().as_ref().map(Self::from)
    }

    /// Whether the last change is so fresh that another could still leave the same state.
    pub fn is_ambiguous_at(&self, now: SystemTime) -> bool {
        self.status_changed.or(self.modified).is_some_and(|time| {
            let is_coarse = time.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|since| since.subsec_nanos() == 0);
            let distance = now.duration_since(time).unwrap_or_else(|ahead| ahead.duration());
            distance < if is_coarse { COARSE_TICK } else { FINE_TICK }
        })
    }
}

impl From<&Metadata> for FileState {
    fn from(metadata: &Metadata) -> Self {
        let (number, status_changed) = inode(metadata);
        let id = FileId { number, created: metadata.created().ok() };
        Self { size: metadata.len(), modified: metadata.modified().ok(), id, status_changed }
    }
}

#[cfg(unix)]
fn inode(metadata: &Metadata) -> ((u64, u64), Option<SystemTime>) {
    use std::os::unix::fs::MetadataExt;
    let since = Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
    ((metadata.dev(), metadata.ino()), SystemTime::UNIX_EPOCH.checked_add(since))
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> ((u64, u64), Option<SystemTime>) {
    ((0, 0), None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_seconds_stay_ambiguous_for_longer() {
        let at = |millis| SystemTime::UNIX_EPOCH + Duration::from_millis(millis);
        let id = FileId { number: (0, 0), created: None };
        let saved = |millis| FileState { size: 1, modified: Some(at(millis)), id, status_changed: None };
        assert!(saved(8001).is_ambiguous_at(at(8010)) && !saved(8001).is_ambiguous_at(at(8100)));
        assert!(saved(8000).is_ambiguous_at(at(9900)) && !saved(8000).is_ambiguous_at(at(10_100)));
        assert!(!saved(99_001).is_ambiguous_at(at(8000)));
    }
}
