//! Parses each file once, as a translation unit of its own.
//!
//! Headers are parsed before their includers. An `#include` then brings in only those of the header's macros that
//! the includer mentions, and the resolver finds types through `Unit::included`. So the work does not grow with the
//! number of times that a header is included, and no macro reaches a file that could not see it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::files::File;
use super::syntax::{Module, Term};
use super::{cpp, csharp, rust};
use crate::hlsl::{Define, Header};
use crate::host::Language;
use crate::host::model::Origin;
use crate::source::nearness::{have_one_stem, shared_depth};
use crate::source::{Diagnostic, Reader, extension};

#[derive(Default)]
pub struct Unit {
    pub module: Module,
    /// The files that it includes, at any remove, in order.
    pub included: Vec<usize>,
    /// The files that it may rely on without including them, in order: what its includer includes, or the other
    /// hosts that were named.
    pub ambient: Vec<usize>,
    /// The files whose macros it uses.
    pub lenders: Vec<usize>,
    pub fault: Option<Diagnostic>,
}

struct Parser<'a> {
    files: &'a [File],
    units: Vec<Unit>,
    /// For each macro, the files that define it.
    macros: HashMap<Arc<str>, Vec<(usize, Define)>>,
}

struct Parsed {
    unit: Unit,
    defines: Vec<Define>,
    reader: Reader,
}

pub fn parse(files: &[File], reader: &mut Reader) -> Vec<Unit> {
    let mut parser = Parser { files, units: files.iter().map(|_| Unit::default()).collect(), macros: HashMap::new() };
    for wave in waves(files) {
        let parsed: Vec<Parsed> = wave.par_iter().map(|file| parser.parse(*file, &[])).collect();
        for (file, parsed) in wave.into_iter().zip(parsed) {
            reader.dependencies.extend(&parsed.reader.dependencies);
            for define in parsed.defines {
                parser.macros.entry(define.name().clone()).or_default().push((file, define));
            }
            parser.units[file] = parsed.unit;
        }
    }
    // Many a header counts on a precompiled header, which only its includer names.
    let reread = |(file, ambient): (usize, Vec<usize>)| {
        let borrowed = parser.borrowed(file, &ambient);
        let unit = (!borrowed.is_empty()).then(|| parser.parse(file, &borrowed).unit);
        (ambient, unit.filter(|unit| unit.fault.is_none()))
    };
    let reread: Vec<_> = ambient_files(files, &parser.units).into_par_iter().enumerate().map(reread).collect();
    for (unit, (ambient, again)) in parser.units.iter_mut().zip(reread) {
        *unit = Unit { ambient, ..again.unwrap_or_else(|| std::mem::take(unit)) };
    }
    parser.units
}

/// The files in groups, each of which includes only files of earlier groups. A circle is cut where it closes.
fn waves(files: &[File]) -> Vec<Vec<usize>> {
    let mut levels: Vec<Option<usize>> = vec![None; files.len()];
    let mut is_entered = vec![false; files.len()];
    for root in 0..files.len() {
        let mut pending = vec![(root, false)];
        while let Some((file, is_leaving)) = pending.pop() {
            let headers = files[file].includes.iter().map(|(_, header)| *header);
            if is_leaving {
                levels[file] = Some(headers.filter_map(|header| levels[header]).max().map_or(0, |level| level + 1));
            } else if !std::mem::replace(&mut is_entered[file], true) {
                pending.push((file, true));
                pending.extend(headers.rev().map(|header| (header, false)));
            }
        }
    }
    let mut waves = vec![Vec::new(); levels.iter().flatten().max().map_or(0, |last| last + 1)];
    levels.into_iter().flatten().enumerate().for_each(|(file, level)| waves[level].push(file));
    waves
}

fn is_header(file: &File) -> bool {
    !matches!(extension(&file.source.path).as_str(), "c" | "cc" | "cpp" | "cxx" | "c++")
}

/// For each file, [`Unit::ambient`].
fn ambient_files(files: &[File], units: &[Unit]) -> Vec<Vec<usize>> {
    let mut includers = vec![None; files.len()];
    for (includer, unit) in units.iter().enumerate() {
        for &header in &unit.included {
            let (ours, theirs) = (&files[header].source.path, &files[includer].source.path);
            let rank = (!is_header(&files[includer]), have_one_stem(ours, theirs), shared_depth(ours, theirs));
            includers[header] = includers[header].max(Some((rank, includer)));
        }
    }
    let named: Vec<usize> = (0..files.len()).filter(|file| files[*file].origin == Origin::Named).collect();
    let named: Vec<usize> = named.iter().flat_map(|file| units[*file].included.iter().chain([file])).copied().collect();
    let named = sorted(named);
    let ambient = |(file, includer): (usize, Option<(_, usize)>)| {
        let mut ambient = includer.map(|(_, includer)| units[includer].included.clone()).unwrap_or_default();
        ambient.extend(named.iter().filter(|_| files[file].origin == Origin::Named));
        ambient.retain(|other| *other != file && units[file].included.binary_search(other).is_err());
        sorted(ambient)
    };
    includers.into_iter().enumerate().map(ambient).collect()
}

fn sorted(mut files: Vec<usize>) -> Vec<usize> {
    files.sort_unstable();
    files.dedup();
    files
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| word.starts_with(|c: char| c > '9'))
}

impl Parser<'_> {
    fn parse(&self, index: usize, ambient: &[(usize, Define)]) -> Parsed {
        let file = &self.files[index];
        let mut parsed = Parsed { unit: Unit::default(), defines: Vec::new(), reader: Reader::default() };
        let module = match file.language {
            _ if file.is_fragment() && file.origin != Origin::Named => Ok(Module::default()),
            Language::Cpp => self.parse_cpp(index, ambient, &mut parsed),
            Language::Rust => rust::read(&file.source),
            Language::CSharp => csharp::read(&file.source),
        };
        match module {
            Ok(module) => parsed.unit.module = module,
            Err(fault) => parsed.unit.fault = Some(fault),
        }
        parsed
    }

    fn parse_cpp(&self, index: usize, ambient: &[(usize, Define)], parsed: &mut Parsed) -> Result<Module, Diagnostic> {
        let file = &self.files[index];
        // The file with its fragments, and theirs.
        let mut pieces = vec![index];
        let mut headers: HashMap<String, Header> = HashMap::new();
        let mut includes: Vec<&(String, usize)> = Vec::new();
        let mut next = 0;
        while let Some(&piece) = pieces.get(next) {
            for include @ (written, header) in &self.files[piece].includes {
                let (path, is_fragment) = (self.files[*header].source.path.clone(), self.files[*header].is_fragment());
                headers.entry(written.clone()).or_insert(Header { path, is_fragment, defines: Vec::new() });
                includes.push(include);
                pieces.extend((is_fragment && !pieces.contains(header)).then_some(header));
            }
            next += 1;
        }
        let sees = |header: usize, other: usize| {
            other != index && (header == other || self.units[header].included.binary_search(&other).is_ok())
        };
        let is_visible = |other: usize| includes.iter().any(|(_, header)| sees(*header, other));
        for (lender, define) in self.macros_in(&pieces, &is_visible) {
            for (written, _) in includes.iter().filter(|(_, header)| sees(*header, lender)) {
                headers.entry(written.clone()).or_default().defines.push(define.clone());
            }
            parsed.unit.lenders.push(lender);
        }
        parsed.unit.lenders.extend(ambient.iter().map(|(lender, _)| lender));
        let ambient: Vec<Define> = ambient.iter().map(|(_, define)| define.clone()).collect();

        let source = cpp::preprocess(&file.source, &headers, &ambient, &mut parsed.reader)?;
        let active = includes.iter().filter(|(written, _)| source.includes.contains(written));
        let included = active.flat_map(|(_, header)| self.units[*header].included.iter().chain([header]));
        parsed.unit.included = sorted(included.copied().filter(|header| *header != index).collect());
        let guard = cpp::include_guard(&file.source.text);
        parsed.defines = source.defines.values().filter(|define| Some(&**define.name()) != guard).cloned().collect();
        let seen = parsed.defines.iter().chain(&ambient).chain(headers.values().flat_map(|header| &header.defines));
        let aligns_glm = seen.into_iter().any(|define| &**define.name() == cpp::ALIGNS_GLM);
        Ok(Module { aligns_glm, ..cpp::read(source, &file.source.path)? })
    }

    /// The macros of visible files that `pieces` mention, and those that these mention in turn.
    fn macros_in(&self, pieces: &[usize], is_visible: &dyn Fn(usize) -> bool) -> Vec<(usize, Define)> {
        let mentioned = pieces.iter().flat_map(|piece| words(&self.files[*piece].source.text));
        let mut pending: Vec<&str> = mentioned.filter(|word| self.macros.contains_key(*word)).collect();
        pending.extend(
            pieces.iter().any(|piece| self.files[*piece].source.text.contains("vec")).then_some(cpp::ALIGNS_GLM),
        );
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        while let Some(name) = pending.pop() {
            let definers = self.macros.get(name).filter(|_| seen.insert(name));
            for (lender, define) in definers.into_iter().flatten().filter(|(lender, _)| is_visible(*lender)) {
                pending.extend(define.0.iter().map(|token| &*token.text));
                found.push((*lender, define.clone()));
            }
        }
        found
    }

    /// The macros that a file with structs uses, and gets from `ambient` headers alone.
    fn borrowed(&self, index: usize, ambient: &[usize]) -> Vec<(usize, Define)> {
        let (file, unit) = (&self.files[index], &self.units[index]);
        let has_structs = || file.source.text.contains("struct") || !unit.module.definitions.iter().all(is_constant);
        if ambient.is_empty() || file.language != Language::Cpp || !has_structs() {
            return Vec::new();
        }
        let is_lent = |lender: usize| is_header(&self.files[lender]) && ambient.binary_search(&lender).is_ok();
        let is_seen = |definer: &usize| *definer == index || unit.included.binary_search(definer).is_ok();
        let mut borrowed = self.macros_in(&[index], &is_lent);
        borrowed.retain(|(_, define)| !self.macros[define.name()].iter().any(|(definer, _)| is_seen(definer)));
        borrowed
    }
}

fn is_constant(definition: &super::syntax::Definition) -> bool {
    !matches!(definition.term, Term::Struct(_))
}
