//! An open project: its settings, and the last good program that the builder has delivered.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::Instant;

use super::automatic::Placed;
use super::builder::{Builder, load_lab_file};
use super::drawing::Canvas;
use super::files::Tracked;
use super::messages::{Order, Ready, Suspect, Wanted};
use super::watch::Watcher;
use super::{Comparison, News, Reload};
use crate::compile::Compiler;
use crate::gpu::{self, Gpu};
use crate::hlsl::Options;
use crate::layout::Report;
use crate::project::{Catalog, Paths};
use crate::render::{self, Prepared, View};
use crate::scene::mesh::is_mesh_file;
use crate::scene::{LabFile, Renderer, Settings, Values};
use crate::source::{Diagnostic, cache_folder};

/// The parser recurses as deeply as its limits allow, in frames that are large in a debug build.
const BUILDER_STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, Default)]
pub struct SessionDesc {
    pub paths: Paths,
    pub options: Options,
    /// These win over the project's.
    pub values: Values,
    pub program: Option<String>,
    pub renderer: Option<Renderer>,
    /// The lab's binary, if that is not the running one.
    pub worker: Option<PathBuf>,
    /// Follows saves.
    pub watches: bool,
}

/// Change the public fields freely, then call [`Session::update`].
pub struct Session {
    pub settings: Settings,
    pub time: f32,
    pub view: View,
    pub comparison: Option<Comparison>,
    pub probed: Option<[u32; 2]>,
    /// The index of the light whose falloff is sampled.
    pub plotted: Option<usize>,
    pub(super) values: Values,
    pub(super) lab_file: Arc<LabFile>,
    /// The settings with what the command line changed in them, which is no edit.
    pub(super) as_asked: Option<Settings>,
    pub(super) is_unsaved: bool,
    pub(super) placed: Placed,
    pub(super) ready: Ready,
    pub(super) generation: u64,
    pub(super) canvas: Option<Canvas>,
    paths: Paths,
    /// The settings as they were at the last update.
    seen: Settings,
    wanted: Option<Wanted>,
    orders: Sender<Order>,
    orders_sent: u64,
    /// Answers to earlier orders than this hold pipelines of a device that is gone.
    first_valid_order: u64,
    answers: Receiver<Ready>,
    outdated: Arc<AtomicBool>,
    builder: Option<JoinHandle<()>>,
    watcher: Option<Arc<Watcher>>,
    problems: Vec<Diagnostic>,
    news: Vec<News>,
    last_reload: Option<Reload>,
}

impl Session {
    /// Starts compiling at once. `wake` is called, from other threads, when an update would bring news.
    pub fn open(desc: SessionDesc, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let compiler = match desc.worker {
            Some(worker) => Compiler::new(worker, cache_folder()),
            None => Compiler::of_this_program(cache_folder()),
        };
        let ((orders, queue), (replies, answers), outdated) =
            (mpsc::channel(), mpsc::channel(), compiler.outdated.clone());
        let (looks, has_changed) = (orders.clone(), outdated.clone());
        let on_change = move || {
            has_changed.store(true, Ordering::Relaxed);
            let _ = looks.send(Order::Look(Instant::now()));
        };
        let watcher = desc.watches.then(|| Arc::new(Watcher::new(on_change)));
        let mut tracked = Tracked::default();
        tracked.refresh(|reader| load_lab_file(&desc.paths.lab_file, reader));
        let ready = Ready { lab_file: tracked.last_good.clone(), ..Ready::default() };
        let lab_file = tracked.last_good.clone().unwrap_or_else(|| Arc::new(LabFile::empty(&desc.paths.lab_file)));
        let builder = Builder::new(desc.paths.clone(), desc.options, compiler, watcher.clone(), tracked);
        let thread = std::thread::Builder::new().name("builder".to_owned()).stack_size(BUILDER_STACK_BYTES);
        let mut settings = lab_file.settings().clone();
        settings.program = desc.program.or(settings.program.filter(|_| desc.paths.files.is_empty()));
        settings.renderer = desc.renderer.unwrap_or(settings.renderer);
        let mut session = Self {
            seen: settings.clone(),
            settings,
            time: 0.0,
            view: View::Lit,
            comparison: None,
            probed: None,
            plotted: None,
            values: desc.values,
            lab_file,
            as_asked: None,
            is_unsaved: false,
            placed: Placed::default(),
            ready,
            generation: 0,
            canvas: None,
            paths: desc.paths,
            wanted: None,
            orders,
            orders_sent: 0,
            first_valid_order: 0,
            answers,
            outdated,
            builder: thread.spawn(move || builder.run(queue, replies, wake)).ok(),
            watcher,
            problems: Vec::new(),
            news: Vec::new(),
            last_reload: None,
        };
        let (meshes, images): (Vec<PathBuf>, Vec<PathBuf>) =
            session.paths.assets.iter().cloned().partition(|path| is_mesh_file(path));
        if !meshes.is_empty() {
            session.show_meshes(meshes);
        }
        images.iter().for_each(|image| session.add_asset(image));
        session.as_asked = Some(session.settings.clone());
        session.update();
        session
    }

    fn order(&mut self, order: Order) {
        self.orders_sent += 1;
        let _ = self.orders.send(order);
    }

    pub fn attach(&mut self, gpu: &Arc<Gpu>) -> gpu::Result<()> {
        self.order(Order::Attach(gpu.clone()));
        self.canvas = Some(Canvas::new(render::Renderer::new(gpu)?));
        Ok(())
    }

    /// Lets go of a lost device. A program that had not yet finished a frame gives way to the one before.
    pub fn detach(&mut self) {
        let (on_trial, proven) = self.canvas.take().map(|canvas| (canvas.on_trial, canvas.proven)).unwrap_or_default();
        let suspect = on_trial.filter(|own| proven.as_ref().is_none_or(|proven| !proven.has_pipelines_of(own)));
        let proven = proven.map(|proven| proven.program.clone());
        self.order(Order::Detach(suspect.map(|own| Suspect { program: own.program.clone(), proven })));
        (self.ready.prepared, self.ready.other, self.first_valid_order) = (None, None, self.orders_sent);
    }

    /// Reads and builds everything again.
    pub fn rebuild(&mut self) {
        self.order(Order::Rebuild);
    }

    /// Takes in the user's edits and the builder's answers, and tells whether anything is new. Never blocks.
    pub fn update(&mut self) -> bool {
        self.update_with(None)
    }

    fn update_with(&mut self, first: Option<Ready>) -> bool {
        self.notice_edits();
        let answers: Vec<Ready> = first.into_iter().chain(self.answers.try_iter()).collect();
        let (mut is_new, mut are_problems_stale) = (false, false);
        for ready in answers {
            is_new |= self.accept(ready);
            are_problems_stale = true;
        }
        if self.awaits_placing() {
            self.place_automatic();
        }
        if self.settings != self.seen {
            are_problems_stale |= self.settings.scene != self.seen.scene;
            (self.is_unsaved, self.seen, is_new) = (self.differs_from_file(), self.settings.clone(), true);
        }
        let wanted = Wanted {
            program: self.settings.program.clone(),
            renderer: self.settings.renderer,
            msaa: self.settings.msaa,
            view: self.view,
            inspects: self.probed.is_some() || self.plotted.is_some(),
            other: self.comparison.as_ref().map(|comparison| comparison.other.clone()),
            scene: self.settings.scene.clone(),
        };
        if self.wanted.as_ref() != Some(&wanted) {
            self.order(Order::Want(Box::new(wanted.clone())));
            self.wanted = Some(wanted);
        }
        is_new |= are_problems_stale && self.gather_problems();
        is_new | self.canvas.as_mut().is_some_and(Canvas::poll)
    }

    /// Tells whether it changes anything that shows.
    fn accept(&mut self, ready: Ready) -> bool {
        fn differs<T: ?Sized>(own: Option<&Arc<T>>, other: Option<&Arc<T>>) -> bool {
            own.map(|own| Arc::as_ptr(own).cast::<()>()) != other.map(|other| Arc::as_ptr(other).cast::<()>())
        }
        if ready.orders < self.first_valid_order {
            return false;
        }
        let earlier = std::mem::replace(&mut self.ready, ready);
        if let Some(reload) = self.ready.reload.take() {
            self.news.push(News::Reloaded(reload.clone()));
            self.last_reload = Some(reload);
            self.problems.retain(|problem| !problem.is_error());
        }
        let changes_picture = differs(earlier.prepared.as_ref(), self.prepared())
            || differs(earlier.other.as_ref(), self.ready.other.as_ref())
            || differs(Some(&earlier.assets), Some(&self.ready.assets));
        let lab_file = self.ready.lab_file.clone().filter(|own| differs(earlier.lab_file.as_ref(), Some(own)));
        let has_lab_file = lab_file.map(|lab_file| self.follow(lab_file)).is_some();
        if changes_picture {
            self.generation += 1;
            let is_untouched = self.as_asked.as_ref() == Some(&self.settings);
            self.place_automatic();
            self.as_asked = self.as_asked.take().map(|asked| if is_untouched { self.settings.clone() } else { asked });
        }
        changes_picture
            || has_lab_file
            || earlier.orders != self.ready.orders
            || earlier.catalog != self.ready.catalog
            || differs(earlier.host_check.as_ref(), self.ready.host_check.as_ref())
    }

    /// Tells whether they have changed.
    fn gather_problems(&mut self) -> bool {
        let ready = &self.ready;
        let mut problems = [ready.file_problems.as_slice(), &ready.shader_problems].concat();
        if let Some(prepared) = self.prepared() {
            problems.extend(
                [&prepared.program.warnings, &prepared.plan.warnings, &prepared.warnings]
                    .into_iter()
                    .flatten()
                    .cloned(),
            );
            problems.extend(prepared.forward_only.clone().map(Diagnostic::warning));
            problems.extend(if self.is_building() { Vec::new() } else { self.scene_warnings(prepared) });
        }
        problems.extend(ready.light_check.iter().flat_map(|findings| findings.iter()).cloned());
        problems.extend(
            ready
                .host_check
                .iter()
                .flat_map(|report| &report.diagnostics)
                .filter(|own| !ready.catalog.skipped.contains(own))
                .cloned(),
        );
        problems.extend(
            self.polling_reason().map(|reason| Diagnostic::note(format!("polling for saves because {reason}"))),
        );
        let mut seen = HashSet::new();
        problems.retain(|problem| seen.insert(problem.clone()));
        problems.sort_by_key(|problem| !problem.is_error());
        self.news
            .extend(problems.iter().filter(|problem| !self.problems.contains(problem)).cloned().map(News::Problem));
        std::mem::replace(&mut self.problems, problems) != self.problems
    }

    /// Updates until the builder has answered all that was asked of it.
    pub fn settle(&mut self) {
        self.update();
        while self.is_building() {
            let Ok(ready) = self.answers.recv() else {
                return self
                    .problems
                    .insert(0, Diagnostic::error("internal error: the thread that builds shaders has ended"));
            };
            self.update_with(Some(ready));
        }
    }

    pub fn is_building(&self) -> bool {
        self.ready.orders < self.orders_sent
    }

    pub fn paths(&self) -> &Paths {
        &self.paths
    }

    pub fn catalog(&self) -> &Catalog {
        &self.ready.catalog
    }

    /// The program whose lights and objects show.
    pub fn program_name(&self) -> &str {
        &self.ready.name
    }

    /// The last good program.
    pub fn prepared(&self) -> Option<&Arc<Prepared>> {
        self.ready.prepared.as_ref()
    }

    /// What is wrong now, errors first.
    pub fn problems(&self) -> Vec<Diagnostic> {
        self.problems.clone()
    }

    /// Whether a `lab.toml`, mesh or image cannot be read.
    pub fn has_unreadable_file(&self) -> bool {
        self.ready.file_problems.iter().any(Diagnostic::is_error)
    }

    pub fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.news)
    }

    pub fn last_reload(&self) -> Option<&Reload> {
        self.last_reload.as_ref()
    }

    pub fn polling_reason(&self) -> Option<String> {
        self.watcher.as_ref()?.polling_reason()
    }

    /// How the shader's `Light` differs from Rust's; none if it has no such struct.
    pub fn light_check(&self) -> Option<&[Diagnostic]> {
        self.ready.light_check.as_deref()
    }

    pub fn host_check(&self) -> Option<&Report> {
        self.ready.host_check.as_deref()
    }
}

/// Waits for the builder, so that its worker and its Vulkan objects are gone too.
impl Drop for Session {
    fn drop(&mut self) {
        self.outdated.store(true, Ordering::Relaxed);
        let _ = self.orders.send(Order::Quit);
        let _ = self.builder.take().map(JoinHandle::join);
    }
}
