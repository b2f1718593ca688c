//! The open window: its events, its frames, and its recovery from a lost device.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::commands::Command;
use super::interface::{Interface, fingerprint};
use super::pacing::Pacing;
use super::screen::Screen;
use super::viewport::Area;
use super::workspace::Workspace;
use crate::gpu::{Fault, GpuError};
use crate::live::Reopening;
use crate::source::Diagnostic;

/// The window gives up on a surface that is lost this often with no frame in between.
const MAX_LOSSES: u32 = 4;

/// Time does not leap after the window has been hidden or idle.
const LONGEST_STEP: Duration = Duration::from_millis(250);

/// Wine paints a window's background a moment after it asks for a frame, over what has been presented by then.
const REPAINT_AFTER: Duration = Duration::from_millis(400);

pub struct Open {
    /// Absent only while it is being replaced.
    screen: Option<Screen>,
    interface: Interface,
    window: Arc<Window>,
    pacing: Pacing,
    title: String,
    dropped: Vec<PathBuf>,
    is_hidden: bool,
    /// The fingerprint of the interface on the screen, unless the screen is out of date anyway.
    shown: Option<u64>,
    repaint_at: Option<Instant>,
    frames: u64,
    losses: u32,
    /// Set while there is no device.
    reopening: Option<Reopening>,
    picture_error: Option<GpuError>,
    is_warned_of_loss: bool,
    says_building: bool,
}

impl Open {
    pub fn new(events: &ActiveEventLoop, work: &mut Workspace, device: Option<&str>) -> Result<Self, Diagnostic> {
        let monitor = events.primary_monitor().or_else(|| events.available_monitors().next());
        let room = monitor.map(|monitor| monitor.size().to_logical::<u32>(monitor.scale_factor()));
        let is_roomy = room.is_some_and(|room| room.width >= 1800 && room.height >= 1000);
        let title = work.title();
        let attributes = Window::default_attributes()
            .with_title(&title)
            .with_inner_size(if is_roomy { LogicalSize::new(1600, 900) } else { LogicalSize::new(1280, 720) })
            .with_min_inner_size(LogicalSize::new(640, 400));
        let window = Arc::new(events.create_window(attributes).map_err(no_display)?);
        let mut interface = Interface::new(&window);
        let screen = Screen::open(&window, device, &mut interface.imgui).map_err(from_gpu)?;
        work.session.attach(&screen.gpu).map_err(from_gpu)?;
        work.device = screen.gpu.name().to_owned();
        let mut open = Self {
            screen: Some(screen),
            interface,
            window,
            pacing: Pacing::new(),
            title,
            dropped: Vec::new(),
            is_hidden: false,
            shown: None,
            repaint_at: None,
            frames: 0,
            losses: 0,
            reopening: None,
            picture_error: None,
            is_warned_of_loss: false,
            says_building: false,
        };
        open.follow_monitor();
        Ok(open)
    }

    pub fn handle(&mut self, events: &ActiveEventLoop, work: &mut Workspace, event: WindowEvent) {
        match &event {
            WindowEvent::CloseRequested => self.quit(events, work),
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::DroppedFile(path) => self.dropped.push(path.clone()),
            WindowEvent::Occluded(is_hidden) => {
                self.is_hidden = *is_hidden;
                self.refresh();
            }
            WindowEvent::RedrawRequested | WindowEvent::Resized(_) | WindowEvent::ScaleFactorChanged { .. } => {
                self.repaint_at = cfg!(windows).then(|| Instant::now() + REPAINT_AFTER);
                self.refresh();
            }
            WindowEvent::Moved(_) => self.follow_monitor(),
            WindowEvent::CursorMoved { .. } | WindowEvent::CursorLeft { .. } => self.pacing.pointer_moved(),
            WindowEvent::KeyboardInput { event, .. } if event.repeat => self.pacing.changed(),
            WindowEvent::KeyboardInput { .. } | WindowEvent::MouseInput { .. } => self.pacing.pressed(),
            WindowEvent::MouseWheel { .. } | WindowEvent::ModifiersChanged(_) | WindowEvent::Focused(_) => {
                self.pacing.pointer_moved();
            }
            _ => {}
        }
        self.interface.handle(&self.window, event);
    }

    /// Does what is due, and returns when something next is.
    pub fn advance(
        &mut self,
        events: &ActiveEventLoop,
        work: &mut Workspace,
        device: Option<&str>,
    ) -> Result<Option<Instant>, Diagnostic> {
        self.step(events, work).or_else(|loss| self.recover(loss, work)).map_err(from_gpu)?;
        self.reopen(work, device).map_err(from_gpu)?;
        if let Some(reopening) = self.reopening {
            return Ok(Some(reopening.due));
        }
        let slow_build = work.build_turns_slow_at().filter(|_| !self.says_building);
        Ok([self.next_frame(), work.next_update(), slow_build, self.repaint_at].into_iter().flatten().min())
    }

    fn follow_monitor(&mut self) {
        if let Some(rate) = self.window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz()) {
            self.pacing.interval = Duration::from_secs(1000) / rate.clamp(30_000, 360_000);
        }
    }

    fn refresh(&mut self) {
        self.shown = None;
        self.pacing.hurry();
    }

    fn next_frame(&self) -> Option<Instant> {
        let next = self.pacing.next_frame()?;
        let size = self.window.inner_size();
        (!self.is_hidden && size.width > 0 && size.height > 0).then_some(next)
    }

    /// With nowhere to keep unsaved edits, the first request to quit only warns.
    fn quit(&mut self, events: &ActiveEventLoop, work: &mut Workspace) {
        if work.keep_unsaved() || std::mem::replace(&mut self.is_warned_of_loss, true) {
            events.exit();
        } else {
            work.say("Your edits could not be kept. Save them, or quit again to drop them.".to_owned());
            self.refresh();
        }
    }

    fn step(&mut self, events: &ActiveEventLoop, work: &mut Workspace) -> Result<(), GpuError> {
        if !self.dropped.is_empty() {
            let next = work.take_drop(&std::mem::take(&mut self.dropped));
            self.switch(work, next)?;
        }
        if self.repaint_at.take_if(|time| *time <= Instant::now()).is_some() {
            self.refresh();
        }
        let before = work.reloaded_at();
        if work.update() || !work.commands.is_empty() || work.is_slow_building() != self.says_building {
            self.says_building = work.is_slow_building();
            if work.reloaded_at() == before { self.pacing.changed() } else { self.pacing.hurry() }
        }
        // A long shader may lose the device after its frame was presented, with no other frame due.
        self.screen.iter().try_for_each(|screen| screen.gpu.ensure_not_lost())?;
        if self.next_frame().is_some_and(|time| time <= Instant::now()) {
            self.frame(events, work)?;
        }
        Ok(())
    }

    fn switch(&mut self, work: &mut Workspace, next: Option<Workspace>) -> Result<(), GpuError> {
        self.refresh();
        let Some((next, screen)) = next.zip(self.screen.as_ref()) else { return Ok(()) };
        *work = next;
        work.session.attach(&screen.gpu)
    }

    fn frame(&mut self, events: &ActiveEventLoop, work: &mut Workspace) -> Result<(), GpuError> {
        let Some(screen) = &mut self.screen else { return Ok(()) };
        if self.interface.follow_scale() {
            screen.rebuild_fonts(&mut self.interface.imgui)?;
        }
        let (was_moving, elapsed) = (self.pacing.is_moving, self.pacing.begin_frame());
        let runs = |work: &Workspace| !work.is_paused && work.session.is_animated();
        if was_moving && runs(work) {
            work.session.time += elapsed.min(LONGEST_STEP).as_secs_f32();
        }
        let outcome = self.interface.frame(&self.window, work, elapsed, self.pacing.is_resting());
        let (own, others): (Vec<_>, Vec<_>) = work.commands.drain(..).partition(|command| command.is_for_window());
        if others.contains(&Command::Rebuild) {
            Fault::from_environment().for_each(|fault| screen.gpu.inject(fault));
        }
        for command in &others {
            if work.allows(*command) {
                work.run(*command, outcome.area.size);
            }
        }
        let is_new = work.update();
        work.note_edits(outcome.in_gesture);
        self.pacing.is_moving = outcome.is_moving || runs(work);
        self.present(work, outcome.area)?;

        if self.interface.dock.settle(&mut self.interface.imgui) || is_new || !others.is_empty() {
            self.pacing.changed();
        }
        if self.interface.panels.is_busy() {
            self.pacing.changed();
        }
        if work.title() != self.title {
            self.title = work.title();
            self.window.set_title(&self.title);
        }
        own.into_iter().try_for_each(|command| self.run(command, events, work))
    }

    /// Draws only if the screen would change, so that a pointer passing over the window costs little.
    fn present(&mut self, work: &mut Workspace, area: Area) -> Result<(), GpuError> {
        let data = self.interface.imgui.render();
        let Some(screen) = &mut self.screen else { return Ok(()) };
        // Those that the interface was laid out with. The next picture may have others.
        let thumbnails: Vec<_> = work.session.thumbnails().iter().map(|thumbnail| thumbnail.image.clone()).collect();
        let picture = match work.session.picture(area.size) {
            Err(GpuError::DeviceLost) => return Err(GpuError::DeviceLost),
            picture => picture,
        };
        if picture.as_ref().err() != self.picture_error.as_ref() {
            self.picture_error = picture.as_ref().err().cloned();
            work.report(self.picture_error.clone().map(from_gpu).map_or(Ok(()), Err));
        }
        let look = fingerprint(data) ^ work.session.pictures_drawn();
        let placed = picture.as_ref().ok().map(|image| (image, area.corner));
        if self.shown != Some(look) && screen.present(placed, data, &thumbnails)? {
            (self.shown, self.losses) = (Some(look), 0);
            self.frames += 1;
        }
        self.interface.log.write(self.frames, self.pacing.is_settled());
        Ok(())
    }

    fn run(&mut self, command: Command, events: &ActiveEventLoop, work: &mut Workspace) -> Result<(), GpuError> {
        self.pacing.changed();
        match command {
            Command::Quit => self.quit(events, work),
            Command::ResetLayout => {
                work.shows.panels = true;
                self.interface.dock.reset(&mut self.interface.imgui);
            }
            Command::Show(panel) => self.interface.panels.show(panel),
            Command::ShowPixel => self.interface.panels.show_pixel(),
            Command::Example(name) => {
                let next = work.open_example(name);
                self.switch(work, next)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Replaces a lost surface, or lets go of a lost device. The scene and the last good shader stay with the session.
    fn recover(&mut self, loss: GpuError, work: &mut Workspace) -> Result<(), GpuError> {
        self.losses += u32::from(loss == GpuError::SurfaceLost);
        if !matches!(loss, GpuError::DeviceLost | GpuError::SurfaceLost) || self.losses > MAX_LOSSES {
            return Err(loss);
        }
        let kept = self.screen.take().filter(|_| loss == GpuError::SurfaceLost);
        self.screen = kept.and_then(|screen| screen.with_new_surface(&mut self.interface.imgui).ok());
        self.reopening = self.screen.is_none().then(|| work.session.detach());
        match self.reopening.map(Reopening::notice) {
            None => work.say("The window's surface was lost, and has been opened again".to_owned()),
            // With nothing to draw on, only the title can say so.
            Some(Some(notice)) => {
                self.window.set_title(&notice);
                self.title.clear();
                work.say(notice);
            }
            Some(None) => {}
        }
        self.refresh();
        Ok(())
    }

    /// Tries for a new device, if it is time to.
    fn reopen(&mut self, work: &mut Workspace, device: Option<&str>) -> Result<(), GpuError> {
        let Some(reopening) = self.reopening.take_if(|reopening| reopening.due <= Instant::now()) else {
            return Ok(());
        };
        let screen = Screen::open(&self.window, device, &mut self.interface.imgui);
        match screen.and_then(|screen| work.session.attach(&screen.gpu).map(|()| screen)) {
            Ok(screen) => {
                work.device = screen.gpu.name().to_owned();
                work.say("The graphics device was lost, and has been opened again".to_owned());
                self.screen = Some(screen);
                self.refresh();
            }
            Err(failure) => self.reopening = Some(reopening.again().ok_or(failure)?),
        }
        Ok(())
    }
}

pub fn no_display(cause: impl ToString) -> Diagnostic {
    // winit starts its messages with a place in its own source.
    let cause = cause.to_string();
    let cause = cause.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": ")).map_or(&*cause, |(_, rest)| rest);
    Diagnostic::error(format!("cannot open a window: {cause}"))
        .help("start the lab from a desktop, or draw to a file with `hlsl-lab render -o picture.png`")
}

fn from_gpu(cause: GpuError) -> Diagnostic {
    Diagnostic::error(cause.to_string())
}
