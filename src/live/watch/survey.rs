//! One look at the paths of interest: where they lead, and what is there.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::source::{FileId, FileState};

/// The most folders and links on the way to a path. Each takes room on the stack.
const MAX_DEPTH: usize = 256;
/// How many folders above a needed one are watched, to see it replaced. Higher ones tend to be
/// busy, so they are left to the periodic check.
const LEVELS_ABOVE: usize = 2;

/// What a path leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Found {
    Nothing,
    File(FileState),
    Folder(Arc<Listing>),
}

/// A folder's names, by their lower-case form and then as they are.
type Listing = BTreeSet<(String, OsString)>;

/// A folder to watch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Folder {
    pub id: FileId,
    /// Whether it holds a path of interest or a link to one, rather than only lying above.
    pub is_needed: bool,
}

/// How an entry of a folder bears on the paths of interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearing {
    /// It is one of them, or on the way to one.
    Named,
    /// It is in a folder whose list of entries matters.
    Listed,
}

/// The result of one look. Its paths hold no links.
#[derive(Default)]
pub struct Survey {
    pub folders: BTreeMap<PathBuf, Folder>,
    /// Whether something is so fresh that a further save might not show in a later survey.
    pub is_ambiguous: bool,
    /// For each path of interest, in order.
    found: Vec<Found>,
    /// For each folder on the way to a path, the lower-case names that were looked up in it.
    named: HashMap<PathBuf, HashSet<String>>,
    listed: HashSet<PathBuf>,
    /// Listings that the next survey may reuse while their folder's state is the same.
    listings: HashMap<PathBuf, (FileState, Arc<Listing>)>,
}

impl Survey {
    pub fn take(paths: &BTreeSet<PathBuf>, previous: &Self) -> Self {
        let mut walk = Walk { survey: Self::default(), previous, now: SystemTime::now(), places: HashMap::new() };
        walk.survey.found = paths.iter().map(|path| walk.find(path)).collect();
        walk.survey
    }

    pub fn bearing(&self, path: &Path) -> Option<Bearing> {
        let (folder, name) = (path.parent()?, path.file_name()?);
        if self.named.get(folder).is_some_and(|names| names.contains(&lower_case(name))) {
            Some(Bearing::Named)
        } else {
            self.listed.contains(folder).then_some(Bearing::Listed)
        }
    }

    pub fn differs_from(&self, earlier: &Self) -> bool {
        self.found != earlier.found || self.folders != earlier.folders
    }

    /// Whether the difference is one for which a watched folder must send an event. It sends none
    /// when a folder far above it moves, or when a file in it gains a hard link elsewhere.
    pub fn calls_for_event_since(&self, earlier: &Self) -> bool {
        let is_saved = |pair: (&Found, &Found)| match pair {
            (Found::File(now), Found::File(then)) => (now.size, now.modified) != (then.size, then.modified),
            (now, then) => now != then,
        };
        self.folders == earlier.folders && self.found.iter().zip(&earlier.found).any(is_saved)
    }
}

/// Something that exists, by a path without links.
#[derive(Clone)]
struct Place {
    path: PathBuf,
    state: FileState,
    is_folder: bool,
}

impl Place {
    fn at(path: PathBuf) -> Option<Self> {
        let metadata = std::fs::metadata(&path).ok()?;
        Some(Self { path, state: FileState::from(&metadata), is_folder: metadata.is_dir() })
    }
}

/// A survey in the making.
struct Walk<'a> {
    survey: Survey,
    previous: &'a Survey,
    now: SystemTime,
    /// The paths resolved so far, since most share their folders.
    places: HashMap<OsString, Option<Place>>,
}

impl Walk<'_> {
    fn find(&mut self, path: &Path) -> Found {
        let Some(place) = self.resolve(path, 0) else { return Found::Nothing };
        if place.is_folder {
            self.need(&place.path);
            self.survey.listed.insert(place.path.clone());
            return Found::Folder(self.listing(&place));
        }
        self.survey.is_ambiguous |= place.state.is_ambiguous_at(self.now);
        Found::File(place.state)
    }

    /// Follows a path step by step, in any letter case, and notes each step.
    fn resolve(&mut self, path: &Path, depth: usize) -> Option<Place> {
        if depth > MAX_DEPTH {
            return None;
        }
        if let Some(known) = self.places.get(path.as_os_str()) {
            return known.clone();
        }
        // A link that leads back here finds nothing.
        self.places.insert(path.into(), None);
        let place = match (path.parent(), path.components().next_back()?) {
            (Some(parent), Component::Normal(name)) => self
                .resolve(parent, depth + 1)
                .filter(|place| place.is_folder)
                .and_then(|at| self.enter(&at, name, depth)),
            (Some(parent), Component::ParentDir) => self
                .resolve(parent, depth + 1)
                .and_then(|at| Place::at(at.path.parent().unwrap_or(&at.path).to_owned())),
            _ => Place::at(path.to_owned()),
        };
        self.places.insert(path.into(), place.clone());
        place
    }

    fn enter(&mut self, folder: &Place, name: &OsStr, depth: usize) -> Option<Place> {
        let wanted = lower_case(name);
        self.survey.named.entry(folder.path.clone()).or_default().insert(wanted.clone());
        let look_up = |name: &OsStr| {
            let path = folder.path.join(name);
            std::fs::symlink_metadata(&path).ok().map(|metadata| (path, metadata))
        };
        let entry = look_up(name).or_else(|| {
            let listing = self.listing(folder);
            let (_, name) = listing.range((wanted.clone(), OsString::new())..).next().filter(|at| at.0 == wanted)?;
            look_up(name)
        });
        // Unless the way leads on through a plain folder, this is where a change would show.
        if entry.as_ref().is_none_or(|(_, metadata)| !metadata.is_dir()) {
            self.need(&folder.path);
        }
        let (path, metadata) = entry?;
        if !metadata.is_symlink() {
            return Some(Place { path, state: FileState::from(&metadata), is_folder: metadata.is_dir() });
        }
        let target = std::fs::read_link(&path).ok()?;
        self.resolve(&folder.path.join(dunce::simplified(&target)), depth + 1)
    }

    fn need(&mut self, folder: &Path) {
        if self.survey.folders.get(folder).is_some_and(|known| known.is_needed) {
            return;
        }
        let above = folder.ancestors().skip(1).take(LEVELS_ABOVE).filter(|path| path.parent().is_some());
        for path in std::iter::once(folder).chain(above) {
            if let Some(state) = FileState::of(path) {
                let known = self.survey.folders.entry(path.to_owned());
                known.or_insert(Folder { id: state.id, is_needed: false }).is_needed |= path == folder;
            }
        }
    }

    fn listing(&mut self, folder: &Place) -> Arc<Listing> {
        let known = self.survey.listings.get(&folder.path).or_else(|| self.previous.listings.get(&folder.path));
        let listing = match known {
            Some((state, listing)) if *state == folder.state => listing.clone(),
            _ => {
                let names = std::fs::read_dir(&folder.path).into_iter().flatten().flatten().map(|at| at.file_name());
                Arc::new(names.map(|name| (lower_case(&name), name)).collect())
            }
        };
        if !folder.state.is_ambiguous_at(self.now) {
            self.survey.listings.insert(folder.path.clone(), (folder.state, listing.clone()));
        }
        listing
    }
}

fn lower_case(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}
