//! A window that only clears and presents: the least that the driver needs to get a frame on the screen.

use std::process::{Command, Stdio};
use std::sync::Arc;

use hlsl_lab::gpu::{ColorTarget, Frames, Gpu, GpuDesc, Load, PassDesc, Swapchain};
use winit::dpi::PhysicalSize;
use winit::event_loop::EventLoop;
use winit::window::Window;

use crate::display::Display;
use crate::processes::Process;

pub struct Blank {
    pub process: Process,
    pub display: Display,
}

impl Blank {
    pub fn open(size: [u32; 2]) -> Self {
        let (display, mut command) = (Display::start(size), Command::new(std::env::current_exe().unwrap()));
        command.arg("be-a-window").args(size.map(|side| side.to_string()));
        command.env("DISPLAY", &display.name).env_remove("WAYLAND_DISPLAY").stdin(Stdio::piped());
        Self { process: Process(command.spawn().unwrap()), display }
    }
}

/// Shows another colour for each line of standard input.
pub fn present_on_request(size: [u32; 2]) {
    let events = EventLoop::new().unwrap();
    let attributes = Window::default_attributes().with_inner_size(PhysicalSize::<u32>::from(size));
    #[allow(deprecated, reason = "this window needs no events")]
    let window = Arc::new(events.create_window(attributes).unwrap());
    let gpu = Gpu::new(&GpuDesc { device: None, window: Some(window), validation: false }).unwrap();
    let (mut swapchain, mut frames) = (Swapchain::new(&gpu).unwrap(), Frames::new(&gpu).unwrap());
    for (_, shade) in std::io::stdin().lines().zip([1.0, 0.5].into_iter().cycle()) {
        let (acquired, mut frame) = (swapchain.acquire().unwrap().unwrap(), frames.begin().unwrap());
        let colors = &[ColorTarget { image: acquired.image(), load: Load::Clear([shade; 4]), resolve: None }];
        frame.render(&PassDesc { colors, ..Default::default() }, |_| Ok(())).unwrap();
        frame.present(acquired).unwrap();
    }
}
