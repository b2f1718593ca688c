//! The thread that reads files, compiles and makes pipelines, so that drawing never waits for any of it.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::build_queue::Inbox;
use super::files::{AssetFiles, Tracked, TrackedLabFile};
use super::light_check::check_light;
use super::messages::{BuildRequest, BuildResult, Order, Other, Reload};
use super::programs::LiveFrame;
use super::watch::Watcher;
use crate::bind::PlanCache;
use crate::compile::{Compiler, Lifting};
use crate::hlsl::Options;
use crate::host::Report;
use crate::project::{Catalog, Check, FrameRequest, Paths, ProgramSource, ProjectFrame, Survey};
use crate::render::{PermutationKey, PipelineBuilder};
use crate::source::Dependencies;

/// Work that the picture does not wait for starts once the saves and their frame have had this long.
const CHORES_AFTER: Duration = Duration::from_millis(250);

pub struct Builder {
    inbox: Inbox,
    paths: Paths,
    options: Options,
    compiler: Compiler,
    pipelines: Option<PipelineBuilder>,
    plans: PlanCache,
    watcher: Option<Arc<Watcher>>,
    wanted: Option<BuildRequest>,
    lab_file: TrackedLabFile,
    survey: Survey,
    catalog: Tracked<Arc<Catalog>>,
    /// Those that have been shown, by name. Each is rebuilt only while it is visible.
    programs: HashMap<String, LiveFrame>,
    pinned: Option<(Other, LiveFrame)>,
    /// The program that was chosen for lack of a choice, which later saves must not change.
    first_choice: Option<String>,
    /// The files that the visible program starts from. Empty if the catalog lacks the program that is wanted.
    roots: Vec<PathBuf>,
    /// The frame that the `Light` check in `ready` is of.
    checked: Option<Arc<ProjectFrame>>,
    assets: AssetFiles,
    host_check: Tracked<Arc<Report>>,
    /// When a change was first noticed, and in which file.
    noticed: Option<(Instant, Option<PathBuf>)>,
    ready: BuildResult,
}

impl Builder {
    pub fn new(
        paths: Paths,
        options: Options,
        compiler: Compiler,
        watcher: Option<Arc<Watcher>>,
        lab_file: TrackedLabFile,
        inbox: Inbox,
    ) -> Self {
        Self {
            inbox,
            paths,
            options,
            compiler,
            pipelines: None,
            plans: PlanCache::default(),
            watcher,
            wanted: None,
            lab_file,
            survey: Survey::default(),
            catalog: Tracked::default(),
            programs: HashMap::new(),
            pinned: None,
            first_choice: None,
            roots: Vec::new(),
            checked: None,
            assets: AssetFiles::default(),
            host_check: Tracked::default(),
            noticed: None,
            ready: BuildResult::default(),
        }
    }

    pub fn run(mut self, answers: Sender<BuildResult>, wake: impl Fn()) {
        let mut has_chores = false;
        loop {
            // Letting go of a file sends no event.
            let is_polling = self.watcher.is_some() && self.dependencies().any(Dependencies::has_locked_file);
            let orders = self.inbox.take((has_chores || is_polling).then_some(CHORES_AFTER));
            let mut look = (is_polling && self.dependencies().any(Dependencies::has_released_file)).then(Instant::now);
            match (orders.is_empty() && look.is_none(), has_chores) {
                (true, true) => self.do_chores(),
                (true, false) => continue,
                (false, _) => {}
            }
            has_chores = (!orders.is_empty() || look.is_some()) && self.watcher.is_some();
            for order in orders {
                match order {
                    Order::Quit => return,
                    Order::Look(at) => look = look.or(Some(at)),
                    other => self.obey(other),
                }
            }
            look.into_iter().for_each(|at| self.look(at, false));
            let is_current = self.work();
            let answer = |ready: &mut BuildResult| {
                let _ = answers.send(ready.clone());
                ready.reload = None;
                wake();
            };
            let traced = self.pass_to_trace().filter(|_| is_current);
            self.ready.awaits_tracer = traced.is_some();
            if is_current {
                answer(&mut self.ready);
            }
            self.watch();
            if let (Some(pass), Some(pipelines), Some(compiled)) = (traced, &mut self.pipelines, &self.ready.prepared) {
                let tracer = Arc::new(pipelines.tracer(&mut self.compiler, compiled, pass));
                (self.ready.tracer, self.ready.awaits_tracer) = (Some(tracer).filter(|_| !self.is_outdated()), false);
                answer(&mut self.ready);
            }
        }
    }

    /// Lets go of the tracer of an earlier frame. Returns the pass that one is wanted and missing for.
    fn pass_to_trace(&mut self) -> Option<usize> {
        let compiled = self.ready.prepared.as_ref().filter(|_| self.pipelines.is_some());
        self.ready.tracer.take_if(|tracer| compiled.is_none_or(|compiled| !Arc::ptr_eq(compiled, &tracer.compiled)));
        let pass = self
            .wanted
            .as_ref()?
            .traced
            .filter(|pass| compiled.is_some_and(|compiled| *pass < compiled.plans.len()))?;
        self.ready.tracer.as_ref().is_none_or(|tracer| tracer.pass != pass).then_some(pass)
    }

    fn obey(&mut self, order: Order) {
        self.ready.orders += 1;
        match order {
            Order::Want(wanted) => {
                let is_other_new = self.wanted.as_ref().is_none_or(|own| own.other != wanted.other);
                self.wanted = Some(*wanted);
                if is_other_new {
                    self.look_at_other();
                }
            }
            Order::Saved(file) => (self.lab_file.file.last_good, self.lab_file.file.is_stale) = (Some(file), true),
            Order::Rebuild => {
                self.plans.forget_guesses();
                self.look(Instant::now(), true);
            }
            Order::Attach(gpu) => self.pipelines = Some(PipelineBuilder::new(&gpu, self.plans.clone())),
            Order::Detach(suspect) => {
                (self.pipelines, self.ready.prepared, self.ready.other) = (None, None, None);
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
        self.lab_file.look(forces);
        // With nothing to show, the list of programs is no chore.
        let is_urgent = self.ready.prepared.is_none() || self.roots.is_empty();
        self.catalog.is_stale |= forces || is_urgent && self.catalog.look().is_some();
        self.host_check.is_stale |= forces;
        self.assets.look(forces);
        self.programs.values_mut().filter(|_| forces).for_each(LiveFrame::forget_programs);
        let file = self.programs.get_mut(&self.ready.name).and_then(|program| program.built.look());
        if forces || file.is_some() {
            self.noticed = Some((self.noticed.take().map_or(at, |(first, _)| first), file));
        }
        self.look_at_other();
    }

    /// The program that the visible one is compared with, if that follows saves.
    fn other_name(&self, wanted: &BuildRequest) -> Option<String> {
        let Some(Other::Named(name)) = &wanted.other else { return None };
        Some(self.ready.catalog.choose(Some(name), self.paths.home()).ok()?.name.clone())
    }

    fn look_at_other(&mut self) {
        let name = self.wanted.as_ref().and_then(|wanted| self.other_name(wanted));
        name.and_then(|name| self.programs.get_mut(&name)?.built.look());
    }

    fn is_outdated(&self) -> bool {
        self.compiler.outdated.load(Ordering::Relaxed)
    }

    fn do_chores(&mut self) {
        if std::mem::take(&mut self.compiler.owes_lifting) {
            self.programs.values_mut().for_each(LiveFrame::forget_unlifted);
        }
        self.catalog.look();
        self.host_check.look();
        if !self.lab_file.or_empty().settings().hosts.is_empty() {
            let check = Check { options: self.options.clone(), ..Check::default() };
            let has_run = self.host_check.refresh(|own| check.run(&self.paths, &mut self.compiler, own).map(Arc::new));
            self.host_check.is_stale = has_run && self.is_outdated();
        } else {
            self.host_check = Tracked::default();
        }
    }

    /// Brings `ready` up to date. False if a newer save has made that pointless, and is next in line.
    fn work(&mut self) -> bool {
        let Some(wanted) = self.wanted.take() else { return false };
        self.catalog.is_stale |= self.lab_file.refresh();
        let lab_file = self.lab_file.or_empty();
        self.catalog.refresh(|reader| {
            Catalog::find(&self.paths, lab_file.settings(), &self.options, &mut self.survey, reader).map(Arc::new)
        });
        self.ready.catalog = self.catalog.last_good.clone().unwrap_or_default();
        self.ready.lab_file = self.lab_file.last_good();
        self.ready.shader_problems = self.catalog.error.iter().cloned().collect();
        // A tracer takes long to build, so it is not worth building twice.
        let (lifting, is_save) = (self.compiler.lifting, matches!(self.noticed, Some((_, Some(_)))));
        if lifting == Lifting::Always && is_save && self.watcher.is_some() && wanted.traced.is_none() {
            self.compiler.lifting = Lifting::IfKnown;
        }
        let is_current = self.build_visible(&wanted);
        self.compiler.lifting = lifting;
        let is_current = is_current && self.build_other(&wanted);
        if is_current {
            let of_passes =
                self.ready.prepared.iter().chain(&self.ready.other).flat_map(|compiled| compiled.source.image_files());
            if let Some(assets) = self.assets.refresh(&wanted.scene, of_passes) {
                self.ready.assets = Arc::new(assets);
            }
            let unreadable = self.lab_file.file.error.iter().chain(&self.host_check.error);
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

    fn key(&self, wanted: &BuildRequest) -> PermutationKey {
        self.key_of(&self.ready.name, wanted)
    }

    fn key_of(&self, program: &str, wanted: &BuildRequest) -> PermutationKey {
        let mut key = PermutationKey::new(
            &wanted.scene,
            wanted.scene.setting_for(program, &self.ready.name),
            wanted.renderer,
            wanted.msaa,
        );
        (key.view, key.compares) = (wanted.view, wanted.other.is_some());
        key.shown.clone_from(&wanted.shown);
        key
    }

    fn request(&self, chosen: &ProgramSource, wanted: &BuildRequest) -> FrameRequest {
        let given_textures = wanted.scene.textures.keys().cloned().collect();
        let (catalog, lab_file) = (self.ready.catalog.clone(), self.lab_file.or_empty());
        FrameRequest {
            chosen: chosen.clone(),
            catalog,
            lab_file,
            options: self.options.clone(),
            given_textures,
            tweaks: wanted.tweaks.clone(),
        }
    }

    /// Makes the wanted program the visible one. If there is none, the one that was visible stays.
    fn choose(&mut self, wanted: &BuildRequest) -> Option<ProgramSource> {
        let catalog = self.ready.catalog.clone();
        let exists = |name: &&String| catalog.programs.iter().any(|own| own.name == **name);
        let kept = self.first_choice.iter().chain([&self.ready.name]).find(exists);
        let chosen = catalog.choose(wanted.program.as_ref().or(kept).map(String::as_str), self.paths.home());
        self.roots = chosen.iter().flat_map(|source| source.files()).map(Path::to_owned).collect();
        self.ready.shader_problems.extend(chosen.as_ref().err().filter(|_| self.catalog.error.is_none()).cloned());
        let source = chosen.ok()?;
        if source.name != self.ready.name {
            self.first_choice.get_or_insert_with(|| source.name.clone());
            self.ready.name.clone_from(&source.name);
            self.programs.get_mut(&source.name).and_then(|program| program.built.look());
            self.programs.retain(|name, _| exists(&name));
        }
        Some(source.clone())
    }

    /// Lets a save of a shown program's files end a compile that hangs.
    fn focus(&self, wanted: &BuildRequest) {
        let known = |name: &String| self.programs.get(name).map(|program| &program.built.dependencies);
        let own = known(&self.ready.name).filter(|own| own.paths().next().is_some());
        if own.is_none() {
            // Even the first compile may hang.
            self.watch();
        }
        let other = self.other_name(wanted).as_ref().and_then(known);
        let all =
            [own.unwrap_or(&self.catalog.dependencies), &self.lab_file.file.dependencies].into_iter().chain(other);
        let files = all.flat_map(|own| own.paths()).filter(|path| own.is_some() || !path.is_dir()).map(Path::to_owned);
        self.inbox.focus_on(files.chain(self.roots.iter().cloned()));
    }

    /// False if it was interrupted.
    fn build_visible(&mut self, wanted: &BuildRequest) -> bool {
        let (started, created) = (Instant::now(), self.pipelines.as_ref().map_or(0, PipelineBuilder::created));
        let source = self.choose(wanted).map(|source| self.request(&source, wanted));
        self.focus(wanted);
        let mut key = self.key(wanted);
        (key.inspects, key.has_thumbnails) = (wanted.inspects, wanted.has_thumbnails);
        let program = self.programs.entry(self.ready.name.clone()).or_default();
        let is_outdated = |compiler: &Compiler| compiler.outdated.load(Ordering::Relaxed);
        let is_quiet = source.as_ref().is_some_and(|source| program.is_due_without_save(source));
        if source.as_ref().is_some_and(|source| program.build(source, &mut self.compiler, &self.plans)) {
            self.noticed = self.noticed.take().or((!is_quiet).then_some((started, None)));
            if is_outdated(&self.compiler) && (program.built.is_stale || program.built.look().is_some()) {
                return false;
            }
        }
        if let Some(pipelines) = &mut self.pipelines
            && !program.prepare(pipelines, &mut self.compiler, &key)
        {
            return false;
        }
        self.ready.prepared.clone_from(&program.prepared);
        self.ready.shader_problems.extend(program.error().cloned());
        if let Some((pipelines, (at, file))) = self.pipelines.as_ref().and_then(|own| Some((own, self.noticed.take()?)))
        {
            let (pipelines, succeeded) = (pipelines.created() - created, source.is_some() && program.error().is_none());
            self.ready.reload = Some(Reload { file, took: at.elapsed(), at: Instant::now(), pipelines, succeeded });
        }
        if self.checked.as_ref().map(Arc::as_ptr) != program.built.last_good.as_ref().map(Arc::as_ptr) {
            self.checked.clone_from(&program.built.last_good);
            self.ready.light_check =
                self.checked.iter().flat_map(|frame| frame.programs()).find_map(|program| check_light(program));
        }
        true
    }

    /// False if it was interrupted.
    fn build_other(&mut self, wanted: &BuildRequest) -> bool {
        let name = match &wanted.other {
            Some(Other::Pinned(frame)) => frame.program().source.name.clone(),
            _ => self.other_name(wanted).unwrap_or_default(),
        };
        let (key, catalog) = (self.key_of(&name, wanted), self.ready.catalog.clone());
        self.pinned.take_if(|(pinned, _)| Some(&*pinned) != wanted.other.as_ref());
        let program = match &wanted.other {
            None => None,
            Some(other @ Other::Pinned(program)) => {
                Some(&mut self.pinned.get_or_insert_with(|| (other.clone(), LiveFrame::pinned(program.clone()))).1)
            }
            Some(Other::Named(_)) if self.other_name(wanted).as_ref() == Some(&self.ready.name) => {
                self.ready.other.clone_from(&self.ready.prepared);
                return true;
            }
            Some(Other::Named(name)) => match catalog.choose(Some(name), self.paths.home()) {
                Ok(source) => {
                    let request = self.request(source, wanted);
                    let program = self.programs.entry(source.name.clone()).or_default();
                    program.build(&request, &mut self.compiler, &self.plans);
                    Some(program)
                }
                Err(missing) => {
                    self.ready.shader_problems.push(missing);
                    None
                }
            },
        };
        self.ready.other = None;
        let Some((program, pipelines)) = program.zip(self.pipelines.as_mut()) else { return true };
        if program.built.is_stale || !program.prepare(pipelines, &mut self.compiler, &key) {
            return false;
        }
        self.ready.shader_problems.extend(program.error().cloned());
        self.ready.other.clone_from(&program.prepared);
        true
    }

    fn dependencies(&self) -> impl Iterator<Item = &Dependencies> {
        let fixed = [&self.lab_file.file.dependencies, &self.catalog.dependencies, &self.host_check.dependencies];
        fixed
            .into_iter()
            .chain(self.programs.values().map(|own| &own.built.dependencies))
            .chain(self.assets.dependencies())
    }

    fn watch(&self) {
        let Some(watcher) = &self.watcher else { return };
        let paths =
            self.dependencies().flat_map(|own| own.paths().map(Path::to_owned)).chain(self.roots.iter().cloned());
        watcher.watch(&paths.collect::<BTreeSet<_>>());
    }
}
