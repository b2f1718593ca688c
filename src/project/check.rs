//! Compiles all of a project's shaders and compares their layouts with its hosts.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::survey::{MAX_DEPTH, shader_files};
use super::{Catalog, FrameRequest, Paths, Program, ProgramCache, ProgramSource, Programs, ProjectFrame, Survey};
use crate::compile::Compiler;
use crate::hlsl::{Options, Unit};
use crate::host::{Hosts, Report, Rules, compare, pairs_to_save};
use crate::layout::Layouts;
use crate::scene::file::LAB_FILE_NAME;
use crate::scene::{LabFile, Settings};
use crate::source::{Diagnostic, Reader, Severity, absolute};

/// What to check beyond what the `lab.toml` files say.
#[derive(Clone, Debug, Default)]
pub struct Check {
    pub options: Options,
    /// Files, and folders to search.
    pub hosts: Vec<PathBuf>,
    /// Names in HLSL, with the names of their host structs.
    pub pairs: Vec<(String, String)>,
    /// The name of the one program to check.
    pub only: Option<String>,
    /// A cbuffer that is unpaired, or only likely paired, is an error.
    pub is_strict: bool,
    /// Records the hosts and the pairs in the `lab.toml`.
    pub saves_pairs: bool,
}

impl Check {
    /// Faults in the user's text go into the report. It fails only on what cannot be read, found or saved.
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
        let (report, built, vendored) = Default::default();
        let mut run = Run { check: self, homes, compiler, reader, report, built, vendored, has_hosts: false };

        let mut outer = run.open(paths, &self.hosts)?;
        let hosts = outer.as_ref().and_then(|project| project.hosts.as_ref());
        let is_named =
            |library: &&PathBuf| paths.folders.iter().chain(&paths.files).any(|path| path.starts_with(library));
        run.vendored =
            hosts.iter().flat_map(|hosts| &hosts.vendored).filter(|library| !is_named(library)).cloned().collect();
        let reaches_inward = !self.hosts.is_empty()
            || hosts.is_some_and(|hosts| !hosts.folders.is_empty())
            || outer.as_ref().is_some_and(|project| !project.settings.unmatched.is_empty());
        if let Some(project) = &mut outer {
            project.layouts = run.build(paths, &project.settings)?;
        }
        for lab_file in &nested {
            let folders = lab_file.parent().map(Path::to_owned).into_iter().collect();
            let paths = Paths { lab_file: lab_file.clone(), folders, ..Paths::default() };
            let Some(mut inner) = run.open(&paths, &[])? else { continue };
            inner.layouts = run.build(&paths, &inner.settings)?;
            // A project that names its own hosts has said all that `--strict` asks.
            let is_self_contained = !inner.settings.hosts.is_empty();
            run.compare(
                &inner,
                &Rules {
                    is_strict: self.is_strict && (is_self_contained || !reaches_inward),
                    ..rules(&inner.settings, &paths)
                },
            );
            let is_passed_on =
                reaches_inward && !(is_self_contained && (self.is_strict || self.saves_pairs || self.hosts.is_empty()));
            if let Some(outer) = outer.as_mut().filter(|_| is_passed_on) {
                outer.layouts.append(&mut inner.layouts);
            }
        }
        if let Some(project) = &outer {
            let is_partial = self.only.is_some() || !paths.folders.iter().any(|folder| folder == paths.home());
            let mut rules = Rules { is_strict: self.is_strict, is_partial, ..rules(&project.settings, paths) };
            let is_overruled = |name: &String| self.pairs.iter().any(|(given, _)| given == name);
            rules.pairs.retain(|(name, _)| !is_overruled(name));
            rules.unmatched.retain(|name, _| !is_overruled(name));
            rules.pairs.extend(self.pairs.iter().cloned());
            match &project.hosts {
                Some(hosts) if self.saves_pairs => run.save_pairs(project, hosts, rules, paths)?,
                _ => run.compare(project, &rules),
            }
        }
        let Run { mut report, has_hosts, .. } = run;
        let (mut said, mut listed) = (HashSet::new(), HashSet::new());
        let fails = |finding: Diagnostic| {
            if finding.is_refusal { Diagnostic { severity: Severity::Error, ..finding } } else { finding }
        };
        report.diagnostics = report.diagnostics.into_iter().flat_map(Diagnostic::into_all).map(fails).collect();
        report.diagnostics.retain(|diagnostic| said.insert(diagnostic.clone()));
        report.pairs.retain(|pair| listed.insert((pair.hlsl.clone(), pair.host.clone())));
        report.advice = (!has_hosts).then(|| advice(paths));
        Ok(report)
    }
}

fn rules(settings: &Settings, paths: &Paths) -> Rules {
    let (pairs, unmatched) = (settings.pairs.clone().into_iter().collect(), settings.unmatched.clone());
    Rules { pairs, unmatched, home: paths.home().to_owned(), ..Rules::default() }
}

/// The command that would compare these shaders with the program around them.
fn advice(paths: &Paths) -> String {
    let here = absolute(Path::new("."));
    let root = paths.home().ancestors().find(|folder| folder.join(".git").exists());
    let root = root.unwrap_or(if paths.home().starts_with(&here) { &here } else { paths.home() });
    let shown = |path: &Path| {
        let text = crate::source::display_path(path);
        if text.contains(' ') { format!("\"{text}\"") } else { text }
    };
    let shaders: Vec<String> = paths.folders.iter().chain(&paths.files).map(|path| shown(path)).collect();
    let command = format!("hlsl-lab check {} --host {}", shaders.join(" "), shown(root));
    format!("no layout was compared, as no host was given; to compare them, run: {command}")
}

/// The shaders of one `lab.toml`, and what they are compared with.
struct Project {
    settings: Settings,
    /// None if one that was named has a fault.
    hosts: Option<Hosts>,
    layouts: Vec<Layouts>,
}

struct Run<'a> {
    check: &'a Check,
    /// The folders of the projects within the paths.
    homes: Vec<&'a Path>,
    compiler: &'a mut Compiler,
    reader: &'a mut Reader,
    report: Report,
    /// The file and entry point of each shader that compiled.
    built: HashSet<(PathBuf, Arc<str>)>,
    /// The libraries that the search for hosts passed over. Their shaders are passed over too.
    vendored: Vec<PathBuf>,
    has_hosts: bool,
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

    /// Reads a project's settings and hosts. None if its `lab.toml` is wrong.
    fn open(&mut self, paths: &Paths, added_hosts: &[PathBuf]) -> Result<Option<Project>, Diagnostic> {
        let settings = settings_in(&paths.lab_file, self.reader);
        let Some(settings) = self.noted(settings)? else { return Ok(None) };
        let named = [settings.hosts.as_slice(), added_hosts].concat();
        self.has_hosts |= !named.is_empty();
        let hosts = Hosts::read(&named, self.reader);
        Ok(Some(Project { hosts: self.noted(hosts)?, settings, layouts: Vec::new() }))
    }

    /// Whether a shader belongs to a vendored library, which the report then names.
    fn passes_over(&mut self, file: &Path) -> bool {
        let library = self.vendored.iter().find(|library| file.starts_with(library));
        self.report.passed_over.extend(library.filter(|library| !self.report.passed_over.contains(library)).cloned());
        library.is_some()
    }

    /// Builds one project's shaders, and gives their layouts.
    fn build(&mut self, paths: &Paths, settings: &Settings) -> Result<Vec<Layouts>, Diagnostic> {
        let mut catalog = Catalog::find(paths, settings, &self.check.options, &mut Survey::default(), self.reader)?;
        if let Some(name) = &self.check.only {
            let programs = vec![catalog.choose(Some(name), paths.home())?.clone()];
            catalog = Catalog { programs, options: catalog.options, ..Catalog::default() };
        }
        let inner: Vec<&Path> = self.homes.iter().copied().filter(|home| !paths.home().starts_with(home)).collect();
        let is_closed = catalog.lists_passes && settings.passes.iter().all(|pass| pass.program.names_file());
        let is_listed = (is_closed || !settings.programs.is_empty()) && paths.files.is_empty();
        let is_own = |file: &Path| {
            is_listed && paths.folders.len() < 2
                || paths.files.iter().any(|own| own == file)
                || !inner.iter().any(|home| file.starts_with(home))
        };
        let mut layouts = Vec::new();
        let of_frame = if catalog.lists_passes { self.frame(paths, &catalog, &mut layouts)? } else { Vec::new() };
        // The one program of a frame that names all its shaders was built with it.
        for source in catalog.compilable().filter(|_| !(is_closed && settings.programs.is_empty())) {
            if source.files().last().is_some_and(|file| is_own(file)) {
                self.program(source, &mut layouts);
            }
        }
        if is_listed && self.check.only.is_none() {
            // A shader that the list leaves out is still under the paths.
            let listed: HashSet<&Path> = catalog
                .programs
                .iter()
                .flat_map(ProgramSource::files)
                .chain(of_frame.iter().map(PathBuf::as_path))
                .collect();
            let unlisted = Settings { programs: Vec::new(), passes: Vec::new(), ..settings.clone() };
            let all = Catalog::find(paths, &unlisted, &self.check.options, &mut Survey::default(), self.reader)?;
            let is_new = |file: &&Path| !listed.contains(*file) && !inner.iter().any(|home| file.starts_with(home));
            for source in all.compilable().filter(|source| source.files().last().is_some_and(is_new)) {
                self.program(source, &mut layouts);
            }
        }
        for note in &catalog.skipped {
            if let Some(place) =
                note.location.as_ref().filter(|place| is_own(&place.path) && !self.passes_over(&place.path))
            {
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
        Ok(layouts)
    }

    fn program(&mut self, source: &ProgramSource, layouts: &mut Vec<Layouts>) {
        if source.files().last().is_some_and(|file| self.passes_over(file)) {
            return;
        }
        match Program::build(source, self.compiler, self.reader) {
            Ok(program) => self.note_built(&program, layouts),
            Err(fault) => {
                let newer = |file: &Path| Unit::load(file, &source.options, self.reader).ok()?.newer_hlsl();
                self.report.diagnostics.push(source.files().into_iter().find_map(newer).unwrap_or(fault));
                for file in source.files() {
                    self.declarations(file, &source.options, Severity::Error, layouts);
                }
            }
        }
    }

    fn note_built(&mut self, program: &Program, layouts: &mut Vec<Layouts>) {
        for stage in program.stages().filter(|stage| program.source.files().contains(&&*stage.unit.path)) {
            self.built.insert((stage.unit.path.clone(), stage.shader.entry.name.clone()));
            add(layouts, Layouts::of(&stage.unit).unwrap_or_default());
        }
        self.report.programs = self.built.len();
        self.report.diagnostics.extend(program.warnings.iter().cloned());
    }

    /// Builds and validates the frame that `lab.toml` lists. Returns the files that its passes name.
    fn frame(
        &mut self,
        paths: &Paths,
        catalog: &Catalog,
        layouts: &mut Vec<Layouts>,
    ) -> Result<Vec<PathBuf>, Diagnostic> {
        let lab_file = Arc::new(LabFile::load(&paths.lab_file, self.reader)?);
        let choices = lab_file.settings().passes.iter().map(|pass| &pass.program);
        let files =
            choices.flat_map(|choice| choice.stages().map(|(_, file, _)| file).into_iter().chain([&choice.effect]));
        let files: Vec<PathBuf> = files.flatten().cloned().collect();
        let name =
            lab_file.settings().program.as_deref().filter(|_| self.check.only.is_none() && paths.files.is_empty());
        let built =
            catalog.choose(name, paths.home()).map_err(|missing| missing.in_file(&lab_file.path)).and_then(|chosen| {
                let (catalog, options) = (Arc::new(catalog.clone()), self.check.options.clone());
                let request = FrameRequest {
                    tweaks: Vec::new(),
                    given_textures: Vec::new(),
                    chosen: chosen.clone(),
                    catalog,
                    lab_file: lab_file.clone(),
                    options,
                };
                ProjectFrame::listed(
                    &request,
                    &mut Programs { cache: &mut ProgramCache::default(), compiler: self.compiler, reader: self.reader },
                )
            });
        match built {
            Ok(built) => {
                built.programs().for_each(|program| self.note_built(program, layouts));
                self.report.diagnostics.extend(built.warnings);
            }
            Err(fault) => {
                self.report.diagnostics.push(fault);
                files
                    .iter()
                    .filter(|file| file.exists())
                    .for_each(|file| self.declarations(file, &catalog.options, Severity::Warning, layouts));
            }
        }
        Ok(files)
    }

    /// Takes the layouts of a file without compiling it.
    fn declarations(&mut self, file: &Path, options: &Options, severity: Severity, layouts: &mut Vec<Layouts>) {
        if self.passes_over(file) {
            return;
        }
        match Unit::load(file, options, self.reader).and_then(|unit| Layouts::of(&unit)) {
            Ok(found) => add(layouts, found),
            Err(fault) => {
                let capped = |finding: Diagnostic| Diagnostic {
                    severity: finding.severity.min(severity),
                    is_refusal: finding.is_refusal && severity == Severity::Error,
                    ..finding
                };
                self.report.diagnostics.extend(fault.into_all().into_iter().map(capped));
                // Its place still says which project the code beside it belongs to.
                add(layouts, Layouts { file: file.to_owned(), ..Layouts::default() });
            }
        }
    }

    fn compare(&mut self, project: &Project, rules: &Rules) {
        let Some(hosts) = &project.hosts else { return };
        let compared = compare(&project.layouts, hosts, rules);
        self.report.diagnostics.extend(compared.diagnostics);
        self.report.pairs.extend(compared.pairs);
        self.report.unpaired.extend(compared.unpaired);
    }

    /// Records today's pairs and hosts, and then checks by what was recorded.
    fn save_pairs(
        &mut self,
        project: &Project,
        hosts: &Hosts,
        mut rules: Rules,
        paths: &Paths,
    ) -> Result<(), Diagnostic> {
        if hosts.is_empty() {
            return Err(Diagnostic::error("there are no pairs to save without a host").help("add --host ."));
        }
        let saved = pairs_to_save(&project.layouts, hosts, &rules);
        let lab_file = &paths.lab_file;
        let mut file = if lab_file.exists() { LabFile::load(lab_file, self.reader)? } else { LabFile::empty(lab_file) };
        let mut settings = Settings { pairs: saved.pairs, unmatched: saved.unmatched, ..file.settings().clone() };
        for host in self.check.hosts.iter().map(|host| absolute(host)) {
            settings.hosts.extend((!settings.hosts.contains(&host)).then_some(host));
        }
        file.save(&settings)?;
        let message = format!("saved {} of the pairs", settings.unmatched.len());
        self.report.diagnostics.push(Diagnostic::note(message).in_file(lab_file));
        (rules.pairs, rules.unmatched) = (settings.pairs.into_iter().collect(), settings.unmatched);
        self.compare(project, &rules);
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
