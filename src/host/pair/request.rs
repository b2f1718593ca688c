//! The sides of a pair as users write them: `Frame`, `gfx::Frame`, or `water/Frame.h:gfx::Frame`.

use std::collections::HashMap;
use std::path::Path;

use super::targets::{Role, Target};
use crate::host::model::{HostStruct, Hosts};

/// Stands for the host of a buffer that has none, as it is filled by name or from a plain array.
pub const NO_HOST: &str = "-";

/// Parts the hosts of a buffer that has several. No name or Windows path holds it.
pub const HOST_SEPARATOR: char = '|';

/// Splits off the file. Its colon stands alone, unlike those of a C++ scope.
fn split(written: &str) -> (Option<&str>, &str) {
    let is_lone = |at: &usize| !written[..*at].ends_with(':') && !written[at + 1..].starts_with(':');
    match written.rmatch_indices(':').map(|(at, _)| at).find(is_lone) {
        Some(at) => (Some(&written[..at]), &written[at + 1..]),
        None => (None, written),
    }
}

pub fn bare_name(written: &str) -> &str {
    split(written).1.rsplit([':', '.']).next().unwrap_or(written)
}

pub fn has_file(written: &str) -> bool {
    split(written).0.is_some()
}

/// Finds structs by what is written for them, and writes the least that finds one alone.
pub struct Directory<'a> {
    targets: &'a [Target<'a>],
    hosts: &'a Hosts,
    /// Paths are written from here.
    home: &'a Path,
    target_names: HashMap<&'a str, Vec<usize>>,
    host_names: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Directory<'a> {
    pub fn new(targets: &'a [Target<'a>], hosts: &'a Hosts, home: &'a Path) -> Self {
        let mut directory = Self { targets, hosts, home, target_names: HashMap::new(), host_names: HashMap::new() };
        for (index, target) in targets.iter().enumerate() {
            target.names.iter().for_each(|name| directory.target_names.entry(name).or_default().push(index));
        }
        for (index, host) in hosts.structs().enumerate() {
            directory.host_names.entry(&host.name).or_default().push(index);
        }
        directory
    }

    /// Those of `namesakes` that are in the file written: its path from the project's folder, or else the end of one.
    fn in_file(&self, namesakes: Vec<usize>, file: Option<&str>, path_of: impl Fn(usize) -> &'a Path) -> Vec<usize> {
        let Some(file) = file.map(|file| file.replace('\\', "/")) else { return namesakes };
        let whole = crate::source::absolute(&self.home.join(&file));
        let exact: Vec<usize> =
            namesakes.iter().copied().filter(|index| path_of(*index).as_os_str() == whole).collect();
        if exact.is_empty() {
            namesakes.into_iter().filter(|index| path_of(*index).ends_with(&file)).collect()
        } else {
            exact
        }
    }

    pub fn targets(&self, written: &str) -> Vec<usize> {
        let (file, name) = split(written);
        let namesakes = self.target_names.get(name).cloned().unwrap_or_default();
        let mut found = self.in_file(namesakes, file, |index| &self.targets[index].record.location.path);
        // Where a buffer has the name, a struct that no buffer holds is not what is meant.
        if found.iter().any(|index| self.targets[*index].role < Role::Free) {
            found.retain(|index| self.targets[*index].role < Role::Free);
        }
        found
    }

    pub fn hosts(&self, written: &str) -> Vec<usize> {
        let (file, name) = split(written);
        let namesakes = self.host_names.get(bare_name(written)).cloned().unwrap_or_default();
        let mut found = self.in_file(namesakes, file, |index| &self.hosts.candidates[index].definition.location.path);
        found.retain(|index| self.hosts.candidates[*index].definition.is_called(name));
        found
    }

    fn with_file(&self, path: &Path, name: &str) -> String {
        let relative = pathdiff::diff_paths(path, self.home).unwrap_or_else(|| path.to_owned());
        format!("{}:{name}", relative.to_string_lossy().replace('\\', "/"))
    }

    pub fn write_target(&self, record: &crate::layout::Record) -> String {
        let is_elsewhere = |index: &usize| self.targets[*index].record.location.path != record.location.path;
        let is_ambiguous =
            self.target_names.get(&*record.name).is_some_and(|namesakes| namesakes.iter().any(is_elsewhere));
        if is_ambiguous { self.with_file(&record.location.path, &record.name) } else { record.name.to_string() }
    }

    /// None for a struct that is in no host of its own, or has no name.
    pub fn write_host(&self, host: &HostStruct) -> Option<String> {
        let namesakes = self.host_names.get(&*host.name)?;
        let place = |index: &usize| &self.hosts.candidates[*index].definition.location;
        namesakes.iter().find(|index| *place(index) == host.location)?;
        let class = host.scope.last().filter(|class| !class.starts_with('{') && !class.is_empty());
        Some(
            match (
                namesakes.len(),
                namesakes.iter().filter(|index| place(index).path == host.location.path).count(),
                class,
            ) {
                (1, ..) => host.name.to_string(),
                (_, 2.., Some(class)) => self.with_file(&host.location.path, &format!("{class}::{}", host.name)),
                _ => self.with_file(&host.location.path, &host.name),
            },
        )
    }
}
