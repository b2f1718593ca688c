//! The thread that reads files, compiles and makes pipelines, so that drawing never waits for any of it.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::checks::check_light;
use super::files::{AssetFiles, Tracked};
use super::messages::{Order, Other, Ready, Reload, Wanted};
use super::programs::LiveProgram;
use super::watch::Watcher;
use crate::compile::Compiler;
use crate::hlsl::Options;
use crate::layout::Report;
use crate::project::{Catalog, Check, Paths, Survey};
use crate::render::{Needs, Workshop};
use crate::scene::LabFile;
use crate::source::{Diagnostic, Reader};

/// Work that the picture does not wait for starts once the saves and their frame have had this long.
const CHORES_AFTER: Duration = Duration::from_millis(250);

pub struct Builder {
    paths: Paths,
    options: Options,
    compiler: Compiler,
    workshop: Option<Workshop>,
    watcher: Option<Arc<Watcher>>,
    wanted: Option<Wanted>,
    lab_file: Tracked<Arc<LabFile>>,
    survey: Survey,
    catalog: Tracked<Arc<Catalog>>,
    /// Those that have been shown, by name. Each is rebuilt only while it is visible.
    programs: HashMap<String, LiveProgram>,
    pinned: Option<(Other, LiveProgram)>,
    /// The program that was chosen for lack of a choice, which later saves must not change.
    first_choice: Option<String>,
    assets: AssetFiles,
    host_check: Tracked<Arc<Report>>,
    /// When a change was first noticed, and in which file.
    noticed: Option<(Instant, Option<PathBuf>)>,
    ready: Ready,
}

/// A project without a `lab.toml` has an empty one.
pub fn load_lab_file(path: &Path, reader: &mut Reader) -> Result<Arc<LabFile>, Diagnostic> {
    let loaded = LabFile::load(path, reader);
    if path.symlink_metadata().is_ok() { loaded } else { Ok(LabFile::empty(path)) }.map(Arc::new)
}

impl Builder {
    pub fn new(
        paths: Paths,
        options: Options,
        compiler: Compiler,
        watcher: Option<Arc<Watcher>>,
        lab_file: Tracked<Arc<LabFile>>,
    ) -> Self {
        Self {
            paths,
            options,
            compiler,
            workshop: None,
            watcher,
            wanted: None,
            lab_file,
            survey: Survey::default(),
            catalog: Tracked::default(),
            programs: HashMap::new(),
            pinned: None,
            first_choice: None,
            assets: AssetFiles::default(),
            host_check: Tracked::default(),
            noticed: None,
            ready: Ready::default(),
        }
    }

    pub fn run(mut self, orders: Receiver<Order>, answers: Sender<Ready>, wake: impl Fn()) {
        let mut has_chores = false;
        loop {
            let first = match has_chores {
                true => orders.recv_timeout(CHORES_AFTER),
                false => orders.recv().map_err(|_| RecvTimeoutError::Disconnected),
            };
            self.compiler.outdated.store(false, Ordering::Relaxed);
            has_chores = first.is_ok() && self.watcher.is_some();
            let mut look = None;
            match first {
                Ok(first) => {
                    for order in std::iter::once(first).chain(orders.try_iter()) {
                        match order {
                            Order::Quit => return,
                            Order::Look(at) => look = look.or(Some(at)),
                            other => self.obey(other),
                        }
                    }
                }
                Err(RecvTimeoutError::Timeout) => self.do_chores(),
                Err(RecvTimeoutError::Disconnected) => return,
            }
            look.into_iter().for_each(|at| self.look(at, false));
            if self.work() {
                let _ = answers.send(self.ready.clone());
                self.ready.reload = None;
                wake();
            }
            self.watch();
        }
    }

    fn obey(&mut self, order: Order) {
        self.ready.orders += 1;
        match order {
            Order::Want(wanted) => self.wanted = Some(*wanted),
            Order::Rebuild => self.look(Instant::now(), true),
            Order::Attach(gpu) => self.workshop = Some(Workshop::new(&gpu)),
            Order::Detach(suspect) => {
                (self.workshop, self.ready.prepared, self.ready.other) = (None, None, None);
                for program in self.programs.values_mut().chain(self.pinned.as_mut().map(|(_, own)| own)) {
                    program.forget_pipelines();
                    suspect.iter().for_each(|suspect| program.distrust(suspect));
                }
            }
            Order::Look(_) | Order::Quit => {}
        }
    }

    /// Finds what is stale among the things that the picture needs, or takes all of it to be.
    fn look(&mut self, at: Instant, forces: bool) {
        self.lab_file.is_stale |= forces || self.lab_file.look().is_some();
        self.catalog.is_stale |= forces || self.ready.prepared.is_none() && self.catalog.look().is_some();
        self.assets.look(forces);
        self.programs.values_mut().for_each(|program| program.built.is_stale |= forces);
        let file = self.programs.get_mut(&self.ready.name).and_then(|program| program.built.look());
        if forces || file.is_some() {
            self.noticed = Some((self.noticed.take().map_or(at, |(first, _)| first), file));
        }
        if let Some(Other::Named(name)) = self.wanted.as_ref().and_then(|wanted| wanted.other.as_ref()) {
            self.programs.get_mut(name).and_then(|program| program.built.look());
        }
    }

    fn do_chores(&mut self) {
        self.catalog.look();
        self.host_check.look();
        if self.lab_file.last_good.as_ref().is_some_and(|file| !file.settings().hosts.is_empty()) {
            let check = Check { options: self.options.clone(), ..Check::default() };
            self.host_check.refresh(|reader| check.run(&self.paths, &mut self.compiler, reader).map(Arc::new));
            self.host_check.is_stale = self.compiler.outdated.load(Ordering::Relaxed);
        } else {
            self.host_check = Tracked::default();
        }
    }

    /// Brings `ready` up to date. False if a newer save has made that pointless, and is next in line.
    fn work(&mut self) -> bool {
        let Some(wanted) = self.wanted.take() else { return false };
        let lab_path = &self.paths.lab_file;
        self.catalog.is_stale |= self.lab_file.refresh(|reader| load_lab_file(lab_path, reader));
        let lab_file = self.lab_file.last_good.clone().unwrap_or_else(|| Arc::new(LabFile::empty(lab_path)));
        self.catalog.refresh(|reader| {
            Catalog::find(&self.paths, lab_file.settings(), &self.options, &mut self.survey, reader).map(Arc::new)
        });
        self.ready.catalog = self.catalog.last_good.clone().unwrap_or_default();
        self.ready.lab_file.clone_from(&self.lab_file.last_good);
        self.ready.shader_problems = self.catalog.error.iter().cloned().collect();
        let is_current = self.build_visible(&wanted);
        if is_current {
            self.build_other(&wanted);
            if let Some(assets) = self.assets.refresh(&wanted.scene) {
                self.ready.assets = Arc::new(assets);
            }
            let unreadable = self.lab_file.error.iter().chain(&self.host_check.error);
            self.ready.file_problems = unreadable.chain(self.assets.problems()).cloned().collect();
            self.ready.host_check = self
                .host_check
                .last_good
                .clone()
                .filter(|_| !self.host_check.is_stale)
                .or(self.ready.host_check.take());
            self.ready.host_check.take_if(|_| lab_file.settings().hosts.is_empty());
        }
        self.wanted = Some(wanted);
        is_current
    }

    fn needs(&self, wanted: &Wanted) -> Needs {
        let mut needs = Needs::new(&wanted.scene, &self.ready.name, wanted.renderer, wanted.msaa);
        (needs.view, needs.compares) = (wanted.view, wanted.other.is_some());
        needs
    }

    fn build_visible(&mut self, wanted: &Wanted) -> bool {
        let (catalog, home) = (self.ready.catalog.clone(), self.paths.home());
        let kept = self.first_choice.as_deref().filter(|name| catalog.programs.iter().any(|own| own.name == *name));
        let source = match catalog.choose(wanted.program.as_deref().or(kept), home) {
            Ok(source) => Some(source),
            Err(missing) => {
                self.ready.shader_problems.extend(self.catalog.error.is_none().then_some(missing));
                None
            }
        };
        let (started, created) = (Instant::now(), self.workshop.as_ref().map_or(0, Workshop::created));
        if let Some(source) = source.filter(|source| source.name != self.ready.name) {
            self.first_choice.get_or_insert_with(|| source.name.clone());
            self.ready.name.clone_from(&source.name);
            self.programs.get_mut(&source.name).and_then(|program| program.built.look());
            self.programs.retain(|name, _| catalog.programs.iter().any(|own| own.name == *name));
        }
        let mut needs = self.needs(wanted);
        needs.inspects = wanted.inspects;
        let program = self.programs.entry(self.ready.name.clone()).or_default();
        if source.is_some_and(|source| program.build(source, &mut self.compiler)) {
            self.noticed.get_or_insert((started, None));
            if self.compiler.outdated.load(Ordering::Relaxed)
                && (program.built.is_stale || program.built.look().is_some())
            {
                return false;
            }
        }
        if let Some(workshop) = &mut self.workshop {
            program.prepare(workshop, &mut self.compiler, &needs);
        }
        self.ready.prepared.clone_from(&program.prepared);
        self.ready.shader_problems.extend(program.error().cloned());
        if let Some((workshop, (at, file))) = self.workshop.as_ref().and_then(|own| Some((own, self.noticed.take()?))) {
            let (pipelines, succeeded) = (workshop.created() - created, program.error().is_none());
            self.ready.reload = Some(Reload { file, took: at.elapsed(), at: Instant::now(), pipelines, succeeded });
            self.ready.light_check = program.built.last_good.as_deref().and_then(check_light);
        }
        true
    }

    fn build_other(&mut self, wanted: &Wanted) {
        let (needs, catalog) = (self.needs(wanted), self.ready.catalog.clone());
        self.pinned.take_if(|(pinned, _)| Some(&*pinned) != wanted.other.as_ref());
        let program = match &wanted.other {
            None => None,
            Some(other @ Other::Pinned(program)) => {
                Some(&mut self.pinned.get_or_insert_with(|| (other.clone(), LiveProgram::pinned(program.clone()))).1)
            }
            Some(Other::Named(name)) if *name == self.ready.name => {
                return self.ready.other.clone_from(&self.ready.prepared);
            }
            Some(Other::Named(name)) => match catalog.choose(Some(name), self.paths.home()) {
                Ok(source) => {
                    let program = self.programs.entry(source.name.clone()).or_default();
                    program.build(source, &mut self.compiler);
                    Some(program)
                }
                Err(missing) => {
                    self.ready.shader_problems.push(missing);
                    None
                }
            },
        };
        self.ready.other = program.zip(self.workshop.as_mut()).and_then(|(program, workshop)| {
            program.prepare(workshop, &mut self.compiler, &needs);
            self.ready.shader_problems.extend(program.error().cloned());
            program.prepared.clone()
        });
    }

    fn watch(&self) {
        let Some(watcher) = &self.watcher else { return };
        let fixed = [&self.lab_file.dependencies, &self.catalog.dependencies, &self.host_check.dependencies];
        let all = fixed
            .into_iter()
            .chain(self.programs.values().map(|own| &own.built.dependencies))
            .chain(self.assets.dependencies());
        watcher.watch(&all.flat_map(|own| own.paths().map(Path::to_owned)).collect::<BTreeSet<_>>());
    }
}
