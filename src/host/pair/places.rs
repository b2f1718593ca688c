//! Where shaders and host structs lie in a repository, and which files name which shaders.
//!
//! A repository of tutorials holds many copies of one struct. Only their places tell which belongs to a shader.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::targets::Target;
use crate::host::model::{Hosts, Origin};
use crate::source::fold_name;
use crate::source::nearness::{around, have_one_stem, nearest_depth, shared_depth};

/// How many shaders of one name are tried on each side of a file that names it.
const NAMESAKES: usize = 16;

/// How a host struct lies to a shader, nearest last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Distance {
    /// Each has files of the other kind closer to it, so they belong to different projects.
    Foreign,
    /// Other code is closer to the shader.
    Far,
    /// The code closest to the shader defines, includes or uses it.
    Near,
}

/// Whether the files around a host struct load a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loading {
    /// They name no shader.
    Unknown,
    Others,
    /// This file names it, among `count` shaders in all.
    Named {
        file: usize,
        count: usize,
    },
}

pub struct Places<'a> {
    hosts: &'a Hosts,
    /// For each candidate, the files that use it, and its own with the same stem.
    users: Vec<Vec<usize>>,
    /// For each candidate, how deep the innermost folder is that holds both it and a shader.
    homes: Vec<usize>,
    /// For each target, one of its files from each folder, with the depth that it shares with any host.
    target_homes: Vec<Vec<(&'a Path, usize)>>,
    /// For each host file, the shaders that it names.
    named: Vec<BTreeSet<&'a Path>>,
    /// For each shader, the candidates whose users name it.
    pub loaders: HashMap<&'a Path, Vec<usize>>,
    /// The shaders that any file names, if that is most of them.
    in_use: Option<HashSet<&'a Path>>,
}

impl<'a> Places<'a> {
    pub fn new(targets: &'a [Target], shaders: &[&'a Path], hosts: &'a Hosts) -> Self {
        let declaring = targets.iter().map(|target| target.record.location.path.as_path());
        let shaders: Vec<&Path> =
            declaring.chain(shaders.iter().copied()).collect::<BTreeSet<_>>().into_iter().collect();
        let code = hosts.files.iter().filter(|file| file.origin != Origin::Included).map(|file| file.path.as_path());
        let code: Vec<&Path> = code.collect();
        let target_home = |target: &'a Target| {
            let mut files: Vec<&Path> = target.shaders.iter().copied().chain([&*target.record.location.path]).collect();
            files.sort_by_key(|file| file.parent());
            files.dedup_by_key(|file| file.parent());
            files.into_iter().map(|file| (file, nearest_depth(file, &code, |path| path))).collect()
        };
        let named = named_shaders(&shaders, hosts);
        let in_use: HashSet<&Path> = named.iter().flatten().copied().collect();
        let mut places = Self {
            hosts,
            users: Vec::new(),
            homes: Vec::new(),
            target_homes: targets.iter().map(target_home).collect(),
            named,
            in_use: Some(in_use).filter(|in_use| 2 * in_use.len() > shaders.len()),
            loaders: HashMap::new(),
        };
        let companions = |file: usize| {
            let is_companion = |other: &usize| have_one_stem(&hosts.files[*other].path, &hosts.files[file].path);
            hosts.files[file].includers.iter().copied().filter(is_companion).chain([file]).collect::<Vec<_>>()
        };
        let companions: Vec<Vec<usize>> = (0..hosts.files.len()).map(companions).collect();
        for (index, candidate) in hosts.candidates.iter().enumerate() {
            let using = candidate.usages.iter().map(|usage| usage.file);
            let users: BTreeSet<usize> = using.chain(companions[candidate.file].iter().copied()).collect();
            let named: BTreeSet<&Path> = users.iter().flat_map(|file| &places.named[*file]).copied().collect();
            named.into_iter().for_each(|shader| places.loaders.entry(shader).or_default().push(index));
            places.users.push(users.into_iter().collect());
            places.homes.push(nearest_depth(&candidate.definition.location.path, &shaders, |path| path));
        }
        places
    }

    pub fn distance(&self, target: usize, candidate: usize) -> Distance {
        let file = &self.hosts.files[self.hosts.candidates[candidate].file];
        let from = |&(shader, home): &(&Path, usize)| {
            let depth = |files: &[usize]| nearest_depth(shader, files, |file| &self.hosts.files[*file].path);
            match depth(&self.users[candidate]).max(depth(&file.includers)) {
                reach if reach >= home => Distance::Near,
                reach
                    if reach >= self.homes[candidate]
                        || file.origin == Origin::Named && self.hosts.files.len() == 1 =>
                {
                    Distance::Far
                }
                _ => Distance::Foreign,
            }
        };
        self.target_homes[target].iter().map(from).max().unwrap_or(Distance::Far)
    }

    /// Whether code loads most shaders by name, and none that has this target.
    pub fn is_abandoned(&self, target: &Target) -> bool {
        let mut shaders = target.shaders.iter().copied().chain([&*target.record.location.path]);
        self.in_use.as_ref().is_some_and(|in_use| !shaders.any(|shader| in_use.contains(shader)))
    }

    pub fn loading(&self, target: &Target, candidate: usize) -> Loading {
        let names_it = |file: &&usize| {
            let mut shaders = target.shaders.iter().copied().chain([&*target.record.location.path]);
            !self.named[**file].is_empty() && shaders.any(|shader| self.named[**file].contains(shader))
        };
        let users = &self.users[candidate];
        match users.iter().filter(names_it).min_by_key(|file| self.named[**file].len()) {
            Some(&file) => Loading::Named { file, count: self.named[file].len() },
            None if users.iter().all(|file| self.named[*file].is_empty()) => Loading::Unknown,
            None => Loading::Others,
        }
    }
}

/// Whether two files lie in folders of one name in parallel trees, such as `shaders/water` and `src/water`.
pub fn have_like_folders(shader: &Path, host: &Path) -> bool {
    const COMMON: [&str; 12] = [
        "src", "source", "sources", "include", "shader", "shaders", "hlsl", "engine", "common", "core", "assets",
        "data",
    ];
    let shared = shader.iter().zip(host).take_while(|(ours, theirs)| ours == theirs).count();
    let folders = |path: &Path| {
        let below = path.parent().into_iter().flat_map(Path::iter).skip(shared);
        below
            .map(|name| fold_name(&name.to_string_lossy()))
            .filter(|name| !COMMON.contains(&name.as_str()))
            .collect::<Vec<_>>()
    };
    let theirs = folders(host);
    folders(shader).iter().any(|name| theirs.contains(name))
}

/// For each host file, the shaders that its strings stand for: the nearest of each name.
fn named_shaders<'a>(shaders: &[&'a Path], hosts: &Hosts) -> Vec<BTreeSet<&'a Path>> {
    let mut by_name: HashMap<String, Vec<&Path>> = HashMap::new();
    for shader in shaders {
        for name in [shader.file_name(), shader.file_stem()].into_iter().flatten() {
            by_name.entry(name.to_string_lossy().to_lowercase()).or_default().push(shader);
        }
    }
    let resolve = |file: &Path, written: &str| {
        let name = written.rsplit('/').next().unwrap_or(written);
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        // Bytecode is named after its source, perhaps with the entry point added.
        let names = [Some(name), Some(stem), stem.rsplit_once(['_', '.']).map(|(source, _)| source)];
        let namesakes = names.into_iter().find_map(|name| by_name.get(name?)).map_or(&[][..], Vec::as_slice);
        let namesakes = around(file, namesakes, NAMESAKES, |path| path);
        let ending = written.trim_start_matches(['.', '/']);
        let rank = |shader: &Path| {
            let is_as_written =
                ending.contains('/') && shader.to_string_lossy().to_lowercase().replace('\\', "/").ends_with(ending);
            (is_as_written, shared_depth(file, shader), shader.parent() == file.parent())
        };
        let best = namesakes.iter().map(|shader| rank(shader)).max();
        let nearest: Vec<&Path> = namesakes.iter().copied().filter(|shader| Some(rank(shader)) == best).collect();
        // Equally far from copies in several folders, it is none of them.
        if nearest.iter().all(|shader| shader.parent() == nearest[0].parent()) { nearest } else { Vec::new() }
    };
    let of_file = |file: &crate::host::model::HostFile| {
        file.shader_names.iter().flat_map(|name| resolve(&file.path, name)).collect()
    };
    hosts.files.iter().map(of_file).collect()
}
