//! An open project: its settings, and the last good program that the builder has delivered.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::auditor::Auditor;
use super::build_queue::{self, Outbox};
use super::builder::Builder;
use super::device_loss::{Reopening, Resets, Trial};
use super::files::TrackedLabFile;
use super::messages::{BuildRequest, BuildResult, Order};
use super::state::{Canvas, Placed, Problems, Storage};
use super::watch::Watcher;
use super::{Comparison, News, Reload, TraceRequest};
use crate::assets::mesh::is_mesh_file;
use crate::compile::{Compiler, Lifting};
use crate::gpu::{self, Gpu};
use crate::hlsl::{Options, Tweak};
use crate::host::Report;
use crate::inspect::audit::Law;
use crate::project::{Catalog, Paths};
use crate::render::{self, CompiledFrame, TargetView, View};
use crate::scene::{Arrangement, LabFile, Renderer, Settings, Values};
use crate::source::{Diagnostic, cache_folder};

#[derive(Clone, Debug, Default)]
pub struct SessionDesc {
    pub paths: Paths,
    pub options: Options,
    /// These win over the project's.
    pub values: Values,
    pub program: Option<String>,
    pub renderer: Option<Renderer>,
    /// In place of the project's objects and camera.
    pub arrangement: Option<Arrangement>,
    /// The lab's binary, if that is not the running one.
    pub worker: Option<PathBuf>,
    /// Follows saves.
    pub watches: bool,
    /// It has a window: each save is audited, and one that changes only numbers is shown without compiling.
    pub is_interactive: bool,
}

/// Change the public fields freely, then call [`Session::update`].
pub struct Session {
    pub settings: Settings,
    pub time: f32,
    pub view: View,
    /// A target to show in place of the picture.
    pub shown: Option<TargetView>,
    /// The names of passes to skip.
    pub switched_off: BTreeSet<String>,
    /// Draws [`Session::thumbnails`] with each picture.
    pub has_thumbnails: bool,
    pub comparison: Option<Comparison>,
    pub probed: Option<[u32; 2]>,
    /// The index of the light whose falloff is sampled.
    pub plotted: Option<usize>,
    pub traced: Option<TraceRequest>,
    /// Numbers that stand in for those in the shaders' files.
    pub tweaks: Vec<Tweak>,
    /// The broken law whose proof is drawn.
    pub proved: Option<Law>,
    pub(super) auditor: Option<Auditor>,
    pub(super) values: Values,
    pub(super) lab_file: Arc<LabFile>,
    pub(super) storage: Storage,
    pub(super) placed: Placed,
    pub(super) ready: BuildResult,
    pub(super) generation: u64,
    pub(super) canvas: Option<Canvas>,
    pub(super) trial: Trial,
    pub(super) problems: Problems,
    pub(super) has_builder_ended: bool,
    resets: Resets,
    paths: Paths,
    /// The settings as they were at the last update.
    seen: Settings,
    wanted: Option<BuildRequest>,
    orders: Outbox,
    orders_sent: u64,
    /// Answers to earlier orders than this hold pipelines of a device that is gone.
    first_valid_order: u64,
    answers: Receiver<BuildResult>,
    builder: Option<JoinHandle<()>>,
    watcher: Option<Arc<Watcher>>,
    last_reload: Option<Reload>,
}

impl Session {
    /// Starts compiling at once. `wake` is called, from other threads, when an update would bring news.
    pub fn open(desc: SessionDesc, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let mut compiler = match desc.worker {
            Some(worker) => Compiler::new(worker, cache_folder()),
            None => Compiler::of_this_program(cache_folder()),
        };
        compiler.lifting = if desc.is_interactive { Lifting::Always } else { Lifting::Never };
        let ((orders, inbox), (replies, answers)) = (build_queue::queue(compiler.outdated.clone()), mpsc::channel());
        let wake = Arc::new(wake);
        let auditor = desc.is_interactive.then(|| wake.clone()).map(|wake| Auditor::new(move || wake()));
        let looks = orders.clone();
        let watcher = desc.watches.then(|| Arc::new(Watcher::new(move || looks.files_may_have_changed())));
        let tracked = TrackedLabFile::load(&desc.paths.lab_file);
        let (ready, lab_file) =
            (BuildResult { lab_file: tracked.last_good(), ..BuildResult::default() }, tracked.or_empty());
        let builder = Builder::new(desc.paths.clone(), desc.options, compiler, watcher.clone(), tracked, inbox);
        let thread = std::thread::Builder::new().name("builder".to_owned()).stack_size(super::STACK_BYTES);
        let mut settings = lab_file.settings().clone();
        settings.program = desc.program.or(settings.program.filter(|_| desc.paths.files.is_empty()));
        settings.renderer = desc.renderer.unwrap_or(settings.renderer);
        let mut session = Self {
            seen: settings.clone(),
            settings,
            time: 0.0,
            view: View::Lit,
            shown: None,
            switched_off: BTreeSet::new(),
            has_thumbnails: false,
            comparison: None,
            probed: None,
            plotted: None,
            traced: None,
            tweaks: Vec::new(),
            proved: None,
            auditor,
            values: desc.values,
            lab_file,
            storage: Storage::default(),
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
            builder: thread.spawn(move || builder.run(replies, &*wake)).ok(),
            watcher,
            trial: Trial::default(),
            resets: Resets::default(),
            problems: Problems::default(),
            has_builder_ended: false,
            last_reload: None,
        };
        let (meshes, images): (Vec<PathBuf>, Vec<PathBuf>) =
            session.paths.assets.iter().cloned().partition(|path| is_mesh_file(path));
        desc.arrangement.into_iter().for_each(|arrangement| session.arrange(arrangement));
        if !meshes.is_empty() {
            session.show_meshes(meshes);
        }
        images.iter().for_each(|image| session.add_asset(image));
        session.storage.as_asked = Some(session.settings.clone());
        session.update();
        session
    }

    /// Returns the order's number.
    pub(super) fn order(&mut self, order: Order) -> u64 {
        let interrupts = match &order {
            Order::Want(wanted) => self.wanted.as_ref().is_some_and(|own| own.program != wanted.program),
            other => matches!(other, Order::Rebuild | Order::Quit),
        };
        self.orders.send(order, interrupts);
        self.orders_sent += 1;
        self.orders_sent
    }

    pub fn attach(&mut self, gpu: &Arc<Gpu>) -> gpu::Result<()> {
        if self.canvas.is_some() {
            self.detach();
        }
        self.canvas = Some(Canvas::new(render::Renderer::new(gpu)?));
        self.order(Order::Attach(gpu.clone()));
        Ok(())
    }

    /// Lets go of a lost device. A program that had not yet finished a frame gives way to the one before.
    /// Returns when to open another, so that the system is not reset too often.
    pub fn detach(&mut self) -> Reopening {
        let pause = if self.canvas.is_some() { self.resets.note(Instant::now()) } else { Duration::ZERO };
        let suspect = self.trial.close(self.resets.is_chronic());
        self.first_valid_order = self.order(Order::Detach(suspect));
        (self.canvas, self.ready.prepared, self.ready.other, self.ready.tracer) = (None, None, None, None);
        Reopening::after(pause)
    }

    /// Reads and builds everything again.
    pub fn rebuild(&mut self) {
        self.restart();
        self.order(Order::Rebuild);
    }

    /// Takes in the user's edits and the builder's answers, and tells whether anything is new. Never blocks.
    pub fn update(&mut self) -> bool {
        self.update_with(None)
    }

    fn update_with(&mut self, first: Option<BuildResult>) -> bool {
        self.notice_edits();
        let (mut is_new, mut are_problems_stale) = (false, self.problems.is_refusal_new());
        let mut answers = Vec::from_iter(first);
        let why_no_more = loop {
            match self.answers.try_recv() {
                Ok(ready) => answers.push(ready),
                Err(why) => break why,
            }
        };
        if why_no_more == TryRecvError::Disconnected && !self.has_builder_ended {
            (self.has_builder_ended, are_problems_stale) = (true, true);
        }
        for ready in answers {
            is_new |= self.accept(ready);
            are_problems_stale = true;
        }
        if self.awaits_placing() {
            self.place_automatic();
        }
        if self.settings != self.seen {
            are_problems_stale |= self.settings.scene != self.seen.scene;
            (self.storage.is_unsaved, self.seen, is_new) = (self.differs_from_file(), self.settings.clone(), true);
        }
        let wanted = BuildRequest {
            program: self.settings.program.clone(),
            renderer: self.settings.renderer,
            msaa: self.settings.msaa,
            view: self.view,
            shown: self.shown.clone(),
            has_thumbnails: self.has_thumbnails,
            inspects: self.probed.is_some() || self.plotted.is_some(),
            traced: self.traced.map(|request| request.pass),
            tweaks: self.tweaks.clone(),
            other: self.comparison.as_ref().map(|comparison| comparison.other.clone()),
            scene: self.settings.scene.clone(),
        };
        if self.wanted.as_ref() != Some(&wanted) {
            self.order(Order::Want(Box::new(wanted.clone())));
            self.wanted = Some(wanted);
        }
        is_new |= are_problems_stale && self.gather_problems();
        is_new | self.poll_audit() | self.poll_device()
    }

    /// Tells whether it changes anything that shows.
    fn accept(&mut self, ready: BuildResult) -> bool {
        fn differs<T: ?Sized>(own: Option<&Arc<T>>, other: Option<&Arc<T>>) -> bool {
            own.map(|own| Arc::as_ptr(own).cast::<()>()) != other.map(|other| Arc::as_ptr(other).cast::<()>())
        }
        if ready.orders < self.first_valid_order {
            return false;
        }
        let earlier = std::mem::replace(&mut self.ready, ready);
        if let Some(reload) = self.ready.reload.take() {
            self.problems.news.push(News::Reloaded(reload.clone()));
            self.last_reload = Some(reload);
            self.problems.forget_errors();
        }
        let changes_picture = differs(earlier.prepared.as_ref(), self.prepared())
            || differs(earlier.other.as_ref(), self.ready.other.as_ref())
            || differs(Some(&earlier.assets), Some(&self.ready.assets));
        let lab_file = self.ready.lab_file.clone().filter(|own| differs(earlier.lab_file.as_ref(), Some(own)));
        let has_lab_file = lab_file.is_some_and(|lab_file| self.follow(lab_file));
        if changes_picture {
            self.generation += 1;
            self.drop_outdated_tweaks();
            let is_untouched = self.storage.as_asked.as_ref() == Some(&self.settings);
            self.place_automatic();
            if is_untouched {
                self.storage.as_asked = Some(self.settings.clone());
            }
        }
        changes_picture
            || has_lab_file
            || earlier.orders != self.ready.orders
            || earlier.catalog != self.ready.catalog
            || differs(earlier.tracer.as_ref(), self.ready.tracer.as_ref())
            || differs(earlier.host_check.as_ref(), self.ready.host_check.as_ref())
    }

    /// A save of its file ends a tweak, since its number may be anywhere now.
    fn drop_outdated_tweaks(&mut self) {
        let Some(prepared) = self.ready.prepared.as_ref() else { return };
        let files = || {
            prepared
                .source
                .programs()
                .flat_map(|program| program.stages())
                .flat_map(|stage| stage.unit.sources().files())
        };
        self.tweaks.retain(|tweak| files().any(|file| tweak.is_for(file)));
    }

    /// Updates until the builder has answered all that was asked of it.
    pub fn settle(&mut self) {
        self.update();
        while self.is_building() {
            self.update_with(self.answers.recv().ok());
        }
    }

    pub fn is_building(&self) -> bool {
        (self.ready.orders < self.orders_sent || self.ready.awaits_tracer) && !self.has_builder_ended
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
    pub fn prepared(&self) -> Option<&Arc<CompiledFrame>> {
        self.ready.prepared.as_ref()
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
        self.order(Order::Quit);
        let _ = self.builder.take().map(JoinHandle::join);
    }
}
