//! The structs of a user's C++, Rust or C#, laid out as their compilers would.
//!
//! `search` finds the files and `files` loads them. `units` has each parsed by its language's reader into the common
//! form of `syntax`. `resolve` and `place` then look names up across files and work out the offsets, and `usage`
//! tells what the program does with each struct.

mod cpp;
mod csharp;
mod files;
mod library;
mod lookup;
mod native;
mod place;
mod resolve;
mod rust;
mod search;
mod syntax;
mod tree;
mod units;
mod usage;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use self::files::File;
pub use self::native::{Field, FieldType};
use self::resolve::{Resolver, Site};
use self::search::Found;
use self::syntax::Term;
use self::units::Unit;
use self::usage::{Mention, Scan};
use super::model::{Candidate, HostFile, HostStruct, Hosts, Origin, Usage};
use crate::source::nearness::{around, have_one_stem, is_shader_text, shared_depth};
use crate::source::{Diagnostic, Location, Reader, SourceFile, absolute};

/// How many structs of one name are tried on each side of a file that uses the name.
const NAMESAKES: usize = 32;

impl Hosts {
    /// Reads each file in the language that its extension names, and searches each folder. It fails only on what
    /// was named.
    pub fn read(paths: &[PathBuf], reader: &mut Reader) -> Result<Self, Diagnostic> {
        let (mut folders, files): (Vec<_>, Vec<_>) =
            paths.iter().map(|path| absolute(path)).partition(|path| path.is_dir());
        let files = files.iter().map(|path| reader.text(path)).collect::<Result<_, _>>()?;
        folders.sort();
        folders.dedup();
        let mut found = Found::default();
        folders.iter().try_for_each(|folder| search::search(folder, &mut found, reader))?;
        let mut vendored = std::mem::take(&mut found.vendored);
        vendored.retain(|library| !paths.iter().any(|path| absolute(path).starts_with(library)));
        Ok(Self { folders, vendored, ..Self::gather(files, &found, reader)? })
    }

    #[cfg(feature = "internals")]
    pub fn from_text(name: &str, text: &str) -> Result<Self, Diagnostic> {
        Self::from_files(vec![SourceFile::new(name, text.to_owned())], &mut Reader::default())
    }

    #[cfg(feature = "internals")]
    pub fn from_files(files: Vec<SourceFile>, reader: &mut Reader) -> Result<Self, Diagnostic> {
        Self::gather(files, &Found::default(), reader)
    }

    fn gather(named: Vec<SourceFile>, found: &Found, reader: &mut Reader) -> Result<Self, Diagnostic> {
        let count = named.len() + found.hosts.len();
        if count == 0 {
            return Ok(Self::default());
        }
        // Threads of its own have stacks of known size.
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(count);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(rust::STACK_BYTES).build();
        pool.map_err(|cause| Diagnostic::error(format!("cannot start a thread: {cause}")))?.install(|| {
            let mut hosts = Self::default();
            let files = files::load(named, found, &mut hosts.unread, reader)?;
            let scan = |file: &File| (file.origin != Origin::Included).then(|| usage::scan(&file.source));
            let scan_all = || files.par_iter().map(|file| scan(file).unwrap_or_default()).collect::<Vec<_>>();
            let (units, scans) = rayon::join(|| units::parse(&files, reader), scan_all);
            hosts.add_files(&files, &units, &scans)?;
            hosts.add_structs(&files, &units);
            hosts.add_usages(&files, &units, &scans);
            Ok(hosts)
        })
    }

    fn add_files(&mut self, files: &[File], units: &[Unit], scans: &[Scan]) -> Result<(), Diagnostic> {
        for ((file, unit), scan) in files.iter().zip(units).zip(scans) {
            match (&unit.fault, file.origin) {
                (Some(fault), Origin::Named) => return Err(fault.clone()),
                (Some(fault), Origin::Found) => self.unread.push(fault.clone()),
                _ => {}
            }
            let (shader_names, unreadable) = (scan.shader_names.clone(), unit.module.unreadable.clone());
            self.files.push(HostFile {
                shader_names,
                reflects: scan.reflects,
                unreadable,
                ..HostFile::new(file.source.path.clone(), file.origin)
            });
        }
        for (index, unit) in units.iter().enumerate() {
            unit.included.iter().for_each(|header| self.files[*header].includers.push(index));
            unit.lenders.iter().for_each(|lender| self.files[*lender].served.push(index));
        }
        Ok(())
    }

    fn add_structs(&mut self, files: &[File], units: &[Unit]) {
        let mut resolver = Resolver::new(files, units);
        // Several files may take in one fragment of HLSL.
        let mut places: HashMap<(Location, Arc<str>), usize> = HashMap::new();
        for (index, (file, unit)) in
            files.iter().zip(units).enumerate().filter(|(_, (file, _))| file.origin != Origin::Included)
        {
            for definition in &unit.module.definitions {
                let (path, location) = (&definition.location.path, &definition.location);
                let site = Site { module: index, scope: &definition.scope, arguments: &[], location };
                let found = match &definition.term {
                    _ if *path != file.source.path && !is_shader_text(path) => None,
                    Term::Struct(syntax) if syntax.parameters.is_empty() => {
                        Some(resolver.placed(syntax, site).definition.clone())
                    }
                    Term::Named(..) => resolver.ty(&definition.term, site).ok().and_then(|ty| ty.as_struct().cloned()),
                    _ => None,
                };
                let Some(mut found) = found else { continue };
                if *found.name != definition.name {
                    let renamed = Arc::make_mut(&mut found);
                    (renamed.name, renamed.scope) = (definition.name.as_str().into(), definition.scope.clone());
                }
                let first =
                    *places.entry((found.location.clone(), found.name.clone())).or_insert(self.candidates.len());
                match self.candidates.get_mut(first) {
                    Some(known) if known.definition.problem.is_some() => known.definition = found,
                    Some(_) => {}
                    None => self.candidates.push(Candidate { definition: found, file: index, usages: Vec::new() }),
                }
            }
        }
        resolver.loans.into_iter().for_each(|(lender, borrower)| self.files[lender].served.push(borrower));
    }

    fn add_usages(&mut self, files: &[File], units: &[Unit], scans: &[Scan]) {
        let mut by_name: HashMap<Arc<str>, Vec<usize>> = HashMap::new();
        for (index, candidate) in self.candidates.iter().enumerate() {
            by_name.entry(candidate.definition.name.clone()).or_default().push(index);
        }
        for (file, scan) in scans.iter().enumerate() {
            let (source, included) = (&files[file].source, &units[file].included);
            let header = included.iter().find(|header| have_one_stem(&files[**header].source.path, &source.path));
            for mention in &scan.mentions {
                // A member variable is declared in the class's header.
                let ty = header.and_then(|header| scans[*header].variables.get(&mention.name));
                let Some(namesakes) = by_name.get(ty.unwrap_or(&mention.name).as_str()) else { continue };
                let location = source.locate(mention.bytes.clone());
                if let Some(meant) = self.meant(namesakes, mention, &location, file, included) {
                    self.files[file].served.push(self.candidates[meant].file);
                    self.candidates[meant].usages.push(Usage { purpose: mention.purpose, file, location });
                }
            }
        }
    }

    /// Which of the structs of one name a file means: its own last one, its header's, or else the nearest.
    fn meant(
        &self,
        namesakes: &[usize],
        mention: &Mention,
        place: &Location,
        file: usize,
        included: &[usize],
    ) -> Option<usize> {
        let path_of = |index: &usize| self.files[self.candidates[*index].file].path.as_path();
        let rank = |index: &&usize| {
            let (Candidate { definition, file: home, .. }, path) = (&self.candidates[**index], path_of(index));
            let HostStruct { scope, location, .. } = &**definition;
            let is_qualified = mention.qualifier.is_some() && scope.last() == mention.qualifier.as_ref();
            let line = (*home == file).then_some(if location.line <= place.line { location.line } else { 0 });
            let is_included = included.binary_search(home).is_ok();
            let is_header = is_included && have_one_stem(path, &place.path);
            (
                is_qualified && (is_included || line.is_some()),
                line,
                is_header,
                is_included,
                shared_depth(path, &place.path),
            )
        };
        around(&place.path, namesakes, NAMESAKES, path_of).iter().max_by_key(rank).copied()
    }
}
