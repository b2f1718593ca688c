//! Finds the definition that a name refers to, among those of all files.

use std::collections::{HashMap, HashSet};

use super::files::File;
use super::syntax::{Definition, Term};
use super::units::Unit;
use crate::host::Language;
use crate::host::model::Origin;
use crate::source::nearness::{around, shared_depth};

/// How many definitions of one name are tried on each side of a file, beside those that it includes.
const NAMESAKES: usize = 32;

/// A definition, with the index of its file.
pub type Entry<'a> = (usize, &'a Definition);

pub enum Lookup<'a> {
    /// In sight, or brought in by a `using` or a base class.
    Visible(Entry<'a>),
    /// In a file that nothing links to this one, or within another class. A library's type of that name is likelier.
    Remote(Entry<'a>),
    Ambiguous(&'a Definition, &'a Definition),
    Unknown,
}

/// What speaks for a definition. Greater is better, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_visible: bool,
    /// For want of includes, the nearest file is the likeliest to belong to the same project.
    depth_if_unlinked: usize,
    /// How many scopes it shares with the name's place, if it is in sight from there.
    sight: Option<usize>,
    is_used: bool,
    fits_qualifiers: bool,
    is_in_named_file: bool,
    /// 3 in the same file, 2 included, 1 ambient.
    link: u8,
    depth: usize,
}

pub struct Names<'a> {
    files: &'a [File],
    units: &'a [Unit],
    by_name: HashMap<&'a str, Vec<Entry<'a>>>,
    /// Each file with the names of its structs and classes.
    classes: HashSet<(usize, &'a str)>,
}

impl<'a> Names<'a> {
    pub fn new(files: &'a [File], units: &'a [Unit]) -> Self {
        let mut names = Self { files, units, by_name: HashMap::new(), classes: HashSet::new() };
        for (file, unit) in units.iter().enumerate() {
            for definition in &unit.module.definitions {
                names.by_name.entry(&definition.name).or_default().push((file, definition));
                names.classes.extend(matches!(definition.term, Term::Struct(_)).then_some((file, &*definition.name)));
            }
        }
        names
    }

    /// `name` is written in `scope` of `file`.
    pub fn look_up(&self, name: &[String], file: usize, scope: &[String]) -> Lookup<'a> {
        let Some(all) = name.last().and_then(|last| self.by_name.get(last.as_str())) else { return Lookup::Unknown };
        let mut entries =
            around(&self.files[file].source.path, all, NAMESAKES, |(file, _)| &self.files[*file].source.path).to_vec();
        if entries.len() < all.len() {
            for &other in self.units[file].included.iter().chain(&self.units[file].ambient).chain([&file]) {
                let first = all.partition_point(|(file, _)| *file < other);
                entries.extend(all[first..].iter().take_while(|(file, _)| *file == other));
            }
        }
        let ranked: Vec<(Rank, Entry)> =
            entries.into_iter().filter_map(|entry| Some((self.rank(entry, name, file, scope)?, entry))).collect();
        let Some(best) = ranked.iter().map(|(rank, _)| *rank).max() else { return Lookup::Unknown };
        let mut nearest = ranked.into_iter().filter(|(rank, _)| *rank == best).map(|(_, entry)| entry);
        let Some(entry @ (_, first)) = nearest.next() else { return Lookup::Unknown };
        match nearest.find(|(_, other)| other.location != first.location && other.term != first.term) {
            Some((_, other)) => Lookup::Ambiguous(first, other),
            None if best.is_visible => Lookup::Visible(entry),
            None => Lookup::Remote(entry),
        }
    }

    fn rank(&self, (home, definition): Entry, name: &[String], file: usize, scope: &[String]) -> Option<Rank> {
        let (language, unit, qualifiers) = (self.files[file].language, &self.units[file], &name[..name.len() - 1]);
        let is_its_own_import = matches!(&definition.term, Term::Named(target, _) if target == name);
        // A `using` alias of C# holds for its own file only.
        let is_private_alias = language == Language::CSharp
            && home != file
            && definition.location.excerpt.trim_start().starts_with("using ");
        if self.files[home].language != language || is_its_own_import || is_private_alias {
            return None;
        }
        let outer = definition.scope.strip_suffix(qualifiers);
        // In Rust, a qualifier may be the name of the file that holds the definition.
        if outer.is_none() && language != Language::Rust {
            return None;
        }
        let sight = outer.filter(|outer| scope.starts_with(outer)).map(<[_]>::len);
        // Nothing brings a function's own definitions into sight elsewhere.
        if (sight.is_none() || home != file) && definition.scope.iter().any(|part| part.starts_with('{')) {
            return None;
        }
        let link = match home {
            _ if home == file => 3,
            _ if unit.included.binary_search(&home).is_ok() => 2,
            _ => u8::from(unit.ambient.binary_search(&home).is_ok()),
        };
        let is_used = outer.is_some_and(|outer| unit.module.usings.iter().any(|using| outer.ends_with(using)));
        let is_in_class = outer.and_then(<[_]>::last).is_some_and(|last| self.classes.contains(&(home, last)));
        let is_linked = match language {
            Language::Cpp => link > 0,
            Language::CSharp => sight.is_some() || is_used || self.files[home].origin == Origin::Named,
            Language::Rust => true,
        };
        let depth = shared_depth(&self.files[home].source.path, &self.files[file].source.path);
        Some(Rank {
            is_visible: is_linked && (sight.is_some() || !is_in_class),
            depth_if_unlinked: if link > 0 { usize::MAX } else { depth },
            sight,
            is_used,
            fits_qualifiers: outer.is_some(),
            is_in_named_file: qualifiers
                .last()
                .is_some_and(|last| definition.location.path.file_stem() == Some(last.as_ref())),
            link,
            depth,
        })
    }
}
