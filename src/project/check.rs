//! Compiles all of a project's shaders and compares their layouts with its hosts.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::survey::{MAX_DEPTH, shader_files};
use super::{Catalog, Paths, Program, ProgramSource, Survey};
use crate::compile::Compiler;
use crate::hlsl::{Options, Unit};
use crate::host::{Hosts, Report, compare};
use crate::layout::Layouts;
use crate::scene::file::LAB_FILE_NAME;
use crate::scene::{LabFile, Settings};
use crate::source::{Diagnostic, Reader, Severity, absolute};

/// What to check beyond what the `lab.toml` files say.
#[derive(Clone, Debug, Default)]
pub struct Check {
    pub options: Options,
    pub hosts: Vec<PathBuf>,
    /// Names in HLSL, with the names of their host structs.
    pub pairs: Vec<(String, String)>,
    /// The name of the one program to check.
    pub only: Option<String>,
}

impl Check {
    /// Faults in the user's text go into the report. It fails only on what cannot be read or found.
    ///
    /// Afterwards `reader` knows every file whose change would alter the report.
    pub fn run(&self, paths: &Paths, compiler: &mut Compiler, reader: &mut Reader) -> Result<Report, Diagnostic> {
        let mut nested = Vec::new();
        for folder in paths.folders.iter().filter(|_| self.only.is_none()) {
            nested.extend(shader_files(folder, MAX_DEPTH, reader)?.lab_files);
        }
        nested.retain(|file| file.parent() != Some(paths.home()));
        nested.sort();
        nested.dedup();
        let homes: Vec<&Path> = nested.iter().filter_map(|file| file.parent()).collect();
        let mut run = Run { check: self, homes, compiler, reader, report: Report::default(), built: HashSet::new() };

        let own = run.project(paths)?;
        let mut others = Vec::new();
        for lab_file in &nested {
            let folders = lab_file.parent().map(Path::to_owned).into_iter().collect();
            let paths = Paths { lab_file: lab_file.clone(), folders, ..Paths::default() };
            if let Some((settings, layouts)) = run.project(&paths)? {
                run.compare(&layouts, &settings, &Self::default())?;
                others.extend(layouts.into_iter().filter(|_| !self.hosts.is_empty()));
            }
        }
        if let Some((settings, layouts)) = own {
            run.compare(&[layouts, others].concat(), &settings, self)?;
        }
        let (mut report, mut seen) = (run.report, HashSet::new());
        report.diagnostics.retain(|diagnostic| seen.insert(diagnostic.clone()));
        Ok(report)
    }
}

struct Run<'a> {
    check: &'a Check,
    /// The folders of the projects within the paths.
    homes: Vec<&'a Path>,
    compiler: &'a mut Compiler,
    reader: &'a mut Reader,
    report: Report,
    /// The file and entry point of each shader that compiled.
    built: HashSet<(PathBuf, std::sync::Arc<str>)>,
}

impl Run<'_> {
    /// Reports a fault that has a place, and passes any other on.
    fn noted<T>(&mut self, result: Result<T, Diagnostic>) -> Result<Option<T>, Diagnostic> {
        match result {
            Err(fault) if fault.location.is_some() => {
                self.report.diagnostics.push(fault);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Builds one project's shaders. None if its `lab.toml` is wrong.
    fn project(&mut self, paths: &Paths) -> Result<Option<(Settings, Vec<Layouts>)>, Diagnostic> {
        let settings = settings_in(&paths.lab_file, self.reader);
        let Some(settings) = self.noted(settings)? else { return Ok(None) };
        let mut catalog = Catalog::find(paths, &settings, &self.check.options, &mut Survey::default(), self.reader)?;
        if let Some(name) = &self.check.only {
            let programs = vec![catalog.choose(Some(name), paths.home())?.clone()];
            catalog = Catalog { programs, options: catalog.options, ..Catalog::default() };
        }
        let inner: Vec<&Path> = self.homes.iter().copied().filter(|home| !paths.home().starts_with(home)).collect();
        let is_listed = !settings.programs.is_empty() && paths.files.is_empty();
        let is_own = |file: &Path| {
            is_listed && paths.folders.len() < 2
                || paths.files.iter().any(|own| own == file)
                || !inner.iter().any(|home| file.starts_with(home))
        };
        let mut layouts = Vec::new();
        for source in catalog.programs.iter().chain(&catalog.spare) {
            if source.files().last().is_some_and(|file| is_own(file)) {
                self.program(source, &mut layouts);
            }
        }
        if is_listed && self.check.only.is_none() {
            // A shader that the list leaves out is still under the paths.
            let listed: HashSet<&Path> = catalog.programs.iter().flat_map(ProgramSource::files).collect();
            let unlisted = Settings { programs: Vec::new(), ..settings.clone() };
            let all = Catalog::find(paths, &unlisted, &self.check.options, &mut Survey::default(), self.reader)?;
            let is_new = |file: &&Path| !listed.contains(*file) && !inner.iter().any(|home| file.starts_with(home));
            for source in
                all.programs.iter().chain(&all.spare).filter(|source| source.files().last().is_some_and(is_new))
            {
                self.program(source, &mut layouts);
            }
        }
        for note in &catalog.skipped {
            if let Some(place) = note.location.as_ref().filter(|place| is_own(&place.path)) {
                self.report.diagnostics.push(note.clone());
                let unit = Unit::load(&place.path, &catalog.options, self.reader);
                unit.and_then(|unit| Layouts::of(&unit)).into_iter().for_each(|found| add(&mut layouts, found));
            }
        }
        for header in catalog.headers.iter().filter(|header| is_own(header)) {
            // One that nothing includes may be left over, or lack what an includer would declare.
            let severity = if paths.files.contains(header) { Severity::Error } else { Severity::Warning };
            self.declarations(header, &catalog.options, severity, &mut layouts);
        }
        Ok(Some((settings, layouts)))
    }

    fn program(&mut self, source: &ProgramSource, layouts: &mut Vec<Layouts>) {
        match Program::build(source, self.compiler, self.reader) {
            Ok(program) => {
                for stage in program.stages().filter(|stage| source.files().contains(&&*stage.unit.path)) {
                    self.built.insert((stage.unit.path.clone(), stage.shader.entry.name.clone()));
                    add(layouts, Layouts::of(&stage.unit).unwrap_or_default());
                }
                self.report.programs = self.built.len();
                self.report.diagnostics.extend(program.warnings);
            }
            Err(fault) => {
                self.report.diagnostics.push(fault);
                for file in source.files() {
                    self.declarations(file, &source.options, Severity::Error, layouts);
                }
            }
        }
    }

    /// Takes the layouts of a file without compiling it.
    fn declarations(&mut self, file: &Path, options: &Options, severity: Severity, layouts: &mut Vec<Layouts>) {
        match Unit::load(file, options, self.reader).and_then(|unit| Layouts::of(&unit)) {
            Ok(found) => add(layouts, found),
            Err(fault) => self.report.diagnostics.push(Diagnostic { severity, ..fault }),
        }
    }

    fn compare(&mut self, layouts: &[Layouts], settings: &Settings, added: &Check) -> Result<(), Diagnostic> {
        let hosts = Hosts::read(&[settings.hosts.as_slice(), &added.hosts].concat(), self.reader);
        let Some(hosts) = self.noted(hosts)? else { return Ok(()) };
        let kept = settings.pairs.clone().into_iter().filter(|(name, _)| added.pairs.iter().all(|own| own.0 != *name));
        let compared = compare(layouts, &hosts, &kept.chain(added.pairs.iter().cloned()).collect::<Vec<_>>());
        self.report.diagnostics.extend(compared.diagnostics);
        self.report.pairs.extend(compared.pairs);
        self.report.unpaired.extend(compared.unpaired);
        Ok(())
    }
}

/// The stages and techniques of one file come one after another, with the same layouts.
fn add(all: &mut Vec<Layouts>, layouts: Layouts) {
    if all.last() != Some(&layouts) {
        all.push(layouts);
    }
}

/// What a `lab.toml` says, or the defaults if there is none.
fn settings_in(lab_file: &Path, reader: &mut Reader) -> Result<Settings, Diagnostic> {
    let name = lab_file.file_name().unwrap_or_default().to_string_lossy();
    match reader.find(&name, lab_file.parent()) {
        Some(path) => Ok(LabFile::load(&path, reader)?.settings().clone()),
        None => Ok(Settings::default()),
    }
}

/// One file, with the include folders and macros of the `lab.toml` beside it.
pub fn load_alone(file: &Path, given: &Options) -> Result<Unit, Diagnostic> {
    let (file, mut reader) = (absolute(file), Reader::default());
    let text = reader.text(&file)?;
    let settings = settings_in(&file.with_file_name(LAB_FILE_NAME), &mut reader)?;
    Unit::from_file(text, &super::catalog::combined(&settings, given), &mut reader)
}
