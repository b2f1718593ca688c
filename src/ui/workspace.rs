//! The open project, with what the user has selected in it and what commands do to it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::commands::Command;
use super::history::History;
use super::panels::Panel;
use super::{editor, folders};
use crate::assets::image::is_image_file;
use crate::assets::mesh::is_mesh_file;
use crate::live::{Comparison, Other, Session, SessionDesc};
use crate::project::Paths;
use crate::render::{Mix, View};
use crate::scene::{Settings, admits};
use crate::source::{Diagnostic, Location, display_path, plain};

/// How long after an edit the unsaved edits are put aside.
const KEEP_AFTER: Duration = Duration::from_secs(2);

/// The picture is looked at for symptoms once it has had this long without a reload or an edit.
const DIAGNOSE_AFTER: Duration = Duration::from_millis(700);

/// A quicker build is over before anyone could read that it runs.
const SLOW_BUILD: Duration = Duration::from_millis(300);

/// How to print.
#[derive(Clone, Copy)]
pub struct Terminal {
    pub tell: fn(&Diagnostic),
    pub tell_news: fn(&mut Session),
}

/// The ways out of the window's thread.
#[derive(Clone)]
pub struct Outlets {
    pub wake: Arc<dyn Fn() + Send + Sync>,
    pub terminal: Terminal,
}

#[derive(Clone, Copy)]
pub struct Shows {
    pub markers: bool,
    pub panels: bool,
    pub shortcuts: bool,
}

pub struct Workspace {
    pub session: Session,
    /// Indices in the scene's lights and objects.
    pub light: Option<usize>,
    pub object: Option<usize>,
    pub is_paused: bool,
    pub shows: Shows,
    /// What the widgets asked for in this frame.
    pub commands: Vec<Command>,
    /// What the lab last did, for the status line.
    pub notice: Option<String>,
    /// Those of the session, and the last failure of a command.
    pub problems: Vec<Diagnostic>,
    pub device: String,
    failure: Option<Diagnostic>,
    /// Why the picture shows little or nothing, and when to look at it next.
    symptoms: Vec<Diagnostic>,
    diagnose_at: Option<Instant>,
    told_guesses: HashSet<Diagnostic>,
    history: History,
    /// The settings as last seen, and when they are next put aside.
    seen: Settings,
    keep_at: Option<Instant>,
    building_since: Option<Instant>,
    outlets: Outlets,
}

impl Workspace {
    pub fn open(desc: SessionDesc, outlets: Outlets) -> Self {
        let wake = outlets.wake.clone();
        let mut session = Session::open(SessionDesc { watches: true, is_interactive: true, ..desc }, move || wake());
        let is_restored = session.restore_unsaved();
        let mut work = Self {
            history: History::new(&session.settings.scene),
            seen: session.settings.clone(),
            problems: session.problems(),
            session,
            light: None,
            object: None,
            is_paused: false,
            shows: Shows { markers: true, panels: true, shortcuts: false },
            commands: Vec::new(),
            notice: None,
            device: String::new(),
            failure: None,
            symptoms: Vec::new(),
            diagnose_at: None,
            told_guesses: HashSet::new(),
            keep_at: None,
            building_since: None,
            outlets,
        };
        if folders::is_example_copy(work.session.paths().home()) {
            work.say(format!("Edit the shaders in {}", display_path(work.session.paths().home())));
        }
        if is_restored {
            work.say("Your unsaved edits are back. File > Revert drops them.".to_owned());
        }
        work
    }

    pub fn title(&self) -> String {
        let folder = self.session.paths().home().file_name().unwrap_or_default().to_string_lossy();
        let name = Some(self.session.settings.title.as_str()).filter(|title| !title.is_empty()).unwrap_or(&folder);
        let name: String = plain(name).chars().take(200).collect();
        format!("{}{name} - hlsl-lab", if self.session.is_unsaved() { "*" } else { "" })
    }

    /// Tells the user, in the window and the terminal.
    pub fn say(&mut self, text: String) {
        (self.outlets.terminal.tell)(&Diagnostic::note(&text));
        self.notice = Some(text);
    }

    /// Shows the outcome of a command, in place of the last one's.
    pub fn report(&mut self, outcome: Result<(), Diagnostic>) {
        self.failure = outcome.err();
        if let Some(failure) = &self.failure {
            (self.outlets.terminal.tell)(failure);
            self.commands.push(Command::Show(Panel::Problems));
            self.notice = None;
        }
        self.list_problems();
    }

    fn list_problems(&mut self) {
        self.problems =
            self.failure.iter().cloned().chain(self.session.problems()).chain(self.symptoms.clone()).collect();
    }

    /// Tells each new guess, and why the picture is blank or one colour if it is. Returns whether that is news.
    fn diagnose(&mut self) -> bool {
        let (tell, guesses) = (self.outlets.terminal.tell, self.session.guesses());
        guesses.iter().filter(|guess| self.told_guesses.insert((*guess).clone())).for_each(tell);
        let symptoms = self.session.last_picture().map(|picture| self.session.symptoms(&picture)).unwrap_or_default();
        symptoms.iter().filter(|symptom| !self.symptoms.contains(symptom)).for_each(tell);
        if symptoms.first() != self.symptoms.first() {
            self.notice = symptoms.first().map(|symptom| symptom.message.clone());
        }
        std::mem::replace(&mut self.symptoms, symptoms) != self.symptoms
    }

    pub fn error_count(&self) -> usize {
        self.problems.iter().filter(|problem| problem.is_error()).count()
    }

    /// The picture is from before a save that failed to build.
    pub fn is_stale(&self) -> bool {
        self.session.prepared().is_some() && self.session.last_reload().is_some_and(|reload| !reload.succeeded)
    }

    pub fn is_slow_building(&self) -> bool {
        self.building_since.is_some_and(|start| start.elapsed() >= SLOW_BUILD)
    }

    pub fn reloaded_at(&self) -> Option<Instant> {
        self.session.last_reload().map(|reload| reload.at)
    }

    /// Takes in saves and edits, and returns whether anything is new.
    pub fn update(&mut self) -> bool {
        let before = self.reloaded_at();
        let mut is_new = self.session.update();
        (self.outlets.terminal.tell_news)(&mut self.session);
        if let Some(reload) = self.session.last_reload().filter(|reload| Some(reload.at) != before) {
            is_new = true;
            if reload.file.is_some() {
                (self.notice, self.failure) = (None, None);
                // An expression goes by its number, which an edit may give to another.
                self.session.view =
                    if let View::Expression { .. } = self.session.view { View::Lit } else { self.session.view };
            }
            self.diagnose_at = Some(Instant::now() + DIAGNOSE_AFTER);
        }
        is_new |= self.diagnose_at.take_if(|time| *time <= Instant::now()).is_some() && self.diagnose();
        if is_new {
            self.list_problems();
        }
        self.building_since = self.session.is_building().then(|| self.building_since.unwrap_or_else(Instant::now));
        if self.keep_at.is_some_and(|time| time <= Instant::now()) {
            self.keep_unsaved();
        }
        self.drop_stale_selections();
        is_new
    }

    /// When `update` next has something to do, if nothing wakes it before.
    pub fn next_update(&self) -> Option<Instant> {
        let poll = self.session.awaits_device().then(|| Instant::now() + Duration::from_millis(3));
        [poll, self.keep_at, self.diagnose_at].into_iter().flatten().min()
    }

    /// When the status line would start to say that a build is running.
    pub fn build_turns_slow_at(&self) -> Option<Instant> {
        self.building_since.map(|start| start + SLOW_BUILD)
    }

    /// Called after each frame's edits. Those of one gesture are undone together.
    pub fn note_edits(&mut self, in_gesture: bool) {
        self.history.observe(&self.session.settings.scene, in_gesture);
        if self.session.settings != self.seen {
            self.seen = self.session.settings.clone();
            // An edit may cure a symptom. One that it causes is plain to the user who made it.
            self.diagnose_at =
                (!self.symptoms.is_empty()).then(|| Instant::now() + DIAGNOSE_AFTER).or(self.diagnose_at);
            self.keep_at.get_or_insert_with(|| Instant::now() + KEEP_AFTER);
        }
    }

    /// Returns whether the edits are safe.
    pub fn keep_unsaved(&mut self) -> bool {
        self.keep_at = None;
        let outcome = self.session.keep_unsaved();
        let is_kept = outcome.is_ok() || !self.session.is_unsaved();
        if !is_kept && outcome.as_ref().err() != self.failure.as_ref() {
            self.report(outcome);
        }
        is_kept
    }

    fn drop_stale_selections(&mut self) {
        let (scene, program) = (&self.session.settings.scene, self.session.program_name());
        self.light.take_if(|index| !scene.lights.get(*index).is_some_and(|lamp| admits(&lamp.only, program)));
        self.object.take_if(|index| !scene.objects.get(*index).is_some_and(|object| admits(&object.only, program)));
        if matches!(self.session.view, View::Light(nth) if scene.lights_of(program).nth(nth).is_none()) {
            self.session.view = View::Lit;
        }
        let Some(compiled) = self.session.prepared().cloned() else { return };
        self.session.switched_off.retain(|name| compiled.passes.iter().any(|pass| pass.name == *name));
        self.session.shown.take_if(|view| {
            let target = compiled.targets().find(|(name, _)| *name == view.name);
            target.is_none_or(|(_, target)| view.mip >= target.mips || view.layer >= Some(target.slices()))
        });
    }

    /// Fixes an automatic camera, which would otherwise chase an object that is being moved.
    pub fn hold_camera(&mut self, size: [u32; 2]) {
        self.session.settings.camera = Some(self.session.camera(size));
    }

    pub fn edit(&mut self, place: &Location) {
        self.report(editor::open(&place.path, place.line));
    }

    pub fn allows(&self, command: Command) -> bool {
        match command {
            Command::Undo => self.history.can_undo(),
            Command::Redo => self.history.can_redo(),
            Command::Revert => self.session.is_unsaved(),
            Command::Pin | Command::Screenshot => self.session.prepared().is_some(),
            _ => true,
        }
    }

    pub fn is_on(&self, command: Command) -> bool {
        (command == Command::Markers && self.shows.markers) || (command == Command::Panels && self.shows.panels)
    }

    /// Carries out a command that concerns only this project. `size` is the picture's.
    pub fn run(&mut self, command: Command, size: [u32; 2]) {
        let session = &mut self.session;
        match command {
            Command::Save => self.save(),
            Command::Revert => {
                session.revert();
                self.keep_unsaved();
                self.say("Dropped the unsaved edits".to_owned());
            }
            Command::Edit => {
                let outcome = self.shader_files().iter().try_for_each(|file| editor::open(file, 1));
                self.report(outcome);
            }
            Command::Rebuild => session.rebuild(),
            Command::Screenshot => {
                let picture = session.screenshot(size).map_err(|cause| Diagnostic::error(cause.to_string()));
                let saved = picture.and_then(|picture| folders::save_screenshot(&picture));
                let outcome = saved.map(|path| self.say(format!("Saved {}", display_path(&path))));
                self.report(outcome);
            }
            Command::Undo | Command::Redo => {
                if let Some(scene) = if command == Command::Undo { self.history.undo() } else { self.history.redo() } {
                    session.restore_scene(scene);
                }
            }
            Command::Deselect => {
                (self.light, self.object, session.probed, self.shows.shortcuts) = (None, None, None, false);
                session.shown = None;
                session.view = if let View::Expression { .. } = session.view { View::Lit } else { session.view };
            }
            Command::FrameAll => session.settings.camera = None,
            Command::Markers => self.shows.markers ^= true,
            Command::Pause => self.is_paused ^= true,
            Command::Panels => self.shows.panels ^= true,
            Command::Shortcuts => self.shows.shortcuts ^= true,
            Command::Pin => {
                if let Some(program) = session.prepared().map(|prepared| prepared.source.clone()) {
                    self.compare_with(Other::Pinned(program));
                }
            }
            Command::Program(index) => {
                let name = session.catalog().programs.get(index).map(|program| program.name.clone());
                if name.as_ref().is_some_and(|name| name != session.program_name()) {
                    session.settings.program = name;
                }
            }
            Command::Quit | Command::ResetLayout | Command::Show(_) | Command::ShowPixel | Command::Example(_) => {}
        }
    }

    pub fn compare_with(&mut self, other: Other) {
        let mode = self.session.comparison.as_ref().map_or(Mix::Wipe(0.5), |comparison| comparison.mode);
        self.session.comparison = Some(Comparison { other, mode });
        self.commands.push(Command::Show(Panel::Compare));
    }

    fn save(&mut self) {
        let outcome = self.session.save();
        if outcome.is_ok() {
            self.say(format!("Saved {}", display_path(&self.session.paths().lab_file)));
        }
        self.report(outcome);
    }

    /// The files of the program that shows, or else the `lab.toml`.
    pub fn shader_files(&self) -> Vec<PathBuf> {
        let programs = &self.session.catalog().programs;
        match programs.iter().find(|program| program.name == self.session.program_name()) {
            Some(program) => program.files().into_iter().map(Path::to_owned).collect(),
            None => vec![self.session.paths().lab_file.clone()],
        }
    }

    /// Meshes and images join this project. Anything else is another project, which is returned.
    pub fn take_drop(&mut self, paths: &[PathBuf]) -> Option<Self> {
        if paths.iter().all(|path| !path.is_dir() && (is_mesh_file(path) || is_image_file(path))) {
            paths.iter().for_each(|path| self.session.add_asset(path));
            return None;
        }
        self.successor(Paths::sort(paths, || Ok(self.session.paths().home().to_owned())))
    }

    pub fn open_example(&mut self, name: &str) -> Option<Self> {
        self.successor(
            folders::example_folder(name)
                .and_then(|folder| Paths::sort(std::slice::from_ref(&folder), || Ok(folder.clone()))),
        )
    }

    /// Opens another project, unless that would lose the edits of this one.
    fn successor(&mut self, paths: Result<Paths, Diagnostic>) -> Option<Self> {
        let paths = paths.map_err(|failure| self.report(Err(failure))).ok()?;
        if !self.keep_unsaved() {
            self.say("Save or revert your edits first".to_owned());
            return None;
        }
        let next = Self::open(SessionDesc { paths, ..SessionDesc::default() }, self.outlets.clone());
        Some(Self { shows: self.shows, device: self.device.clone(), ..next })
    }
}
