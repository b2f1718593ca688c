//! The event loop.

use std::sync::Arc;

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use super::window::{Open, no_display};
use super::workspace::{Outlets, Terminal, Workspace};
use crate::live::SessionDesc;
use crate::source::Diagnostic;

pub struct WindowDesc {
    pub session: SessionDesc,
    /// Part of a device's name.
    pub device: Option<String>,
    pub terminal: Terminal,
}

/// Shows a project until the user quits.
pub fn run(desc: WindowDesc) -> Result<(), Diagnostic> {
    let events = EventLoop::new().map_err(no_display)?;
    let proxy = events.create_proxy();
    // Sending fails only once the loop has ended.
    let outlets = Outlets { wake: Arc::new(move || proxy.send_event(()).unwrap_or(())), terminal: desc.terminal };
    // The shaders compile while the window and the device are made.
    let work = Workspace::open(desc.session, outlets);
    let mut app = App { work, open: None, device: desc.device, failure: None };
    let outcome = events.run_app(&mut app);
    app.close();
    outcome.map_err(|cause| Diagnostic::error(format!("the connection to the display was lost: {cause}")))?;
    app.failure.map_or(Ok(()), Err)
}

struct App {
    work: Workspace,
    open: Option<Open>,
    device: Option<String>,
    failure: Option<Diagnostic>,
}

impl App {
    fn close(&mut self) {
        if self.open.is_some() {
            self.work.keep_unsaved();
        }
        self.work.session.detach();
        self.open = None;
    }

    fn fail(&mut self, events: &ActiveEventLoop, failure: Diagnostic) {
        self.failure = Some(failure);
        events.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.open.is_none() {
            match Open::new(events, &mut self.work, self.device.as_deref()) {
                Ok(open) => self.open = Some(open),
                Err(failure) => self.fail(events, failure),
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let is_due = cfg!(windows)
            && matches!(event, WindowEvent::RedrawRequested | WindowEvent::Resized(_) | WindowEvent::Moved(_));
        if let Some(open) = &mut self.open {
            open.handle(events, &mut self.work, event);
        }
        // While the window is dragged or resized, Windows runs a loop of its own, in which this one never comes to wait.
        if is_due {
            self.about_to_wait(events);
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let Some(open) = self.open.as_mut().filter(|_| !events.exiting()) else { return };
        match open.advance(events, &mut self.work, self.device.as_deref()) {
            Ok(next) => events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil)),
            Err(failure) => self.fail(events, failure),
        }
    }

    /// Vulkan's objects must go while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.close();
    }
}
