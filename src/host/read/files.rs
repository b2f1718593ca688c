//! The text of every host, and of the headers that they include.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::search::{Found, is_library};
use crate::host::Language;
use crate::host::model::Origin;
use crate::source::nearness::{around, is_shader_text, shared_depth};
use crate::source::{Diagnostic, Reader, SourceFile, absolute};

/// How many files of one name are tried on each side of an includer.
const NAMESAKES: usize = 32;

pub struct File {
    pub source: SourceFile,
    pub language: Language,
    pub origin: Origin,
    /// Each `#include` that could be found, as written and as an index. Conditions are not applied.
    pub includes: Vec<(String, usize)>,
}

/// The files that a search has seen, by their names in lower case.
struct Index(HashMap<String, Vec<PathBuf>>);

fn lower_case(path: &Path) -> String {
    path.to_string_lossy().to_lowercase().replace('\\', "/")
}

impl Index {
    fn new<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Self {
        let mut by_name: HashMap<String, Vec<PathBuf>> = HashMap::new();
        for path in paths {
            by_name.entry(lower_case(path.file_name().unwrap_or_default().as_ref())).or_default().push(path.clone());
        }
        by_name.values_mut().for_each(|paths| paths.sort());
        Self(by_name)
    }

    /// Beside the includer, or else the nearest file whose path ends as written: the project's `-I` is unknown.
    fn resolve(&self, includer: &Path, written: &str, is_quoted: bool, reader: &mut Reader) -> Option<PathBuf> {
        let name = lower_case(written.as_ref());
        if Path::new(&name).ancestors().skip(1).any(is_library) {
            return None;
        }
        let ending = format!("/{}", name.trim_start_matches(['.', '/']));
        let namesakes = self.0.get(name.rsplit('/').next()?).map_or(&[][..], Vec::as_slice);
        let namesakes = around(includer, namesakes, NAMESAKES, PathBuf::as_path);
        let beside = lower_case(&absolute(&includer.with_file_name(&name)));
        if let Some(path) = namesakes.iter().find(|path| is_quoted && lower_case(path) == beside) {
            return Some(path.clone());
        }
        let on_disk = is_quoted.then(|| reader.find(written, includer.parent())).flatten();
        on_disk.filter(|path| path.is_file()).or_else(|| {
            let fitting = namesakes.iter().filter(|path| *path != includer && lower_case(path).ends_with(&ending));
            let nearness = |path: &&PathBuf| (shared_depth(includer, path), std::cmp::Reverse(path.as_os_str().len()));
            fitting.max_by_key(nearness).cloned()
        })
    }
}

/// The names after `#include`, and whether each is in quotes.
fn written_includes(text: &str) -> impl Iterator<Item = (&str, bool)> {
    text.lines().filter_map(|line| {
        let operand = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?.trim_start();
        let (name, _) = operand.strip_prefix(['"', '<'])?.split_once(['"', '>'])?;
        Some((name, operand.starts_with('"')))
    })
}

/// Reads what was found, and whatever is included. The result is in the order of the paths.
pub fn load(
    named: Vec<SourceFile>,
    found: &Found,
    unread: &mut Vec<Diagnostic>,
    reader: &mut Reader,
) -> Result<Vec<File>, Diagnostic> {
    let index = Index::new(named.iter().map(|file| &file.path).chain(&found.hosts).chain(&found.includable));
    let mut origins: HashMap<PathBuf, Origin> = HashMap::new();
    let mut wave: Vec<(PathBuf, Option<SourceFile>)> = Vec::new();
    for file in named {
        Language::of_file(&file.path)?;
        if origins.insert(file.path.clone(), Origin::Named).is_none() {
            wave.push((file.path.clone(), Some(file)));
        }
    }
    let mut enlist = |path: &PathBuf, origin: Origin| {
        let is_new = !origins.contains_key(path);
        is_new.then(|| origins.insert(path.clone(), origin)).map(|_| (path.clone(), None))
    };
    wave.extend(found.hosts.iter().filter_map(|path| enlist(path, Origin::Found)));

    let mut loaded = BTreeMap::new();
    while !wave.is_empty() {
        let read = |(path, source): (PathBuf, Option<SourceFile>)| {
            let mut reader = Reader::default();
            let language = Language::of_file(&path).unwrap_or(Language::Cpp);
            let file = source.map_or_else(|| reader.text(&path), Ok).map(|source| {
                let written = written_includes(&source.text).filter(|_| language == Language::Cpp);
                let resolve = |(name, is_quoted): (&str, bool)| {
                    Some((name.to_owned(), index.resolve(&path, name, is_quoted, &mut reader)?))
                };
                let includes: Vec<(String, PathBuf)> = written.filter_map(resolve).collect();
                (source, language, includes)
            });
            (path, file, reader)
        };
        for (path, file, file_reader) in std::mem::take(&mut wave).into_par_iter().map(read).collect::<Vec<_>>() {
            reader.dependencies.extend(&file_reader.dependencies);
            match file {
                Ok(file) => {
                    wave.extend(file.2.iter().filter_map(|(_, path)| enlist(path, Origin::Included)));
                    loaded.insert(path, file);
                }
                Err(fault) => unread.push(fault.in_file(&path)),
            }
        }
    }
    unread.retain(|fault| fault.location.as_ref().is_some_and(|place| origins[&place.path] == Origin::Found));

    let numbers: HashMap<PathBuf, usize> = loaded.keys().cloned().zip(0..).collect();
    let file = |(source, language, includes): (SourceFile, Language, Vec<(String, PathBuf)>)| File {
        origin: origins[&source.path],
        includes: includes.into_iter().filter_map(|(name, path)| Some((name, *numbers.get(&path)?))).collect(),
        source,
        language,
    };
    Ok(loaded.into_values().map(file).collect())
}

impl File {
    /// HLSL that C++ includes has meaning only there.
    pub fn is_fragment(&self) -> bool {
        is_shader_text(&self.source.path)
    }
}
