//! The real window, on a display of its own: from a save to the screen, at rest, and in memory.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::blank::Blank;
use crate::display::Display;
use crate::floor::Floor;
use crate::processes::Process;
use crate::stage::{EXECUTABLE, Project, SIZE, device, fresh_gain};
use crate::table::{at_most, figure, median, milliseconds, percentile};

const SAVES: usize = 30;

/// Long enough for all the work that follows a save to end.
const REST: Duration = Duration::from_millis(900);

struct Window {
    lab: Process,
    display: Display,
    home: TempDir,
    outer: [u32; 2],
}

impl Window {
    /// With its panels, at the size that it takes on a large screen.
    fn open(project: &Project) -> Self {
        let (display, home) = (Display::start([2400, 1200]), TempDir::new().unwrap());
        let mut command = Command::new(EXECUTABLE);
        command.arg(project.folder()).env("DISPLAY", &display.name).env_remove("WAYLAND_DISPLAY");
        command.env("XDG_CONFIG_HOME", home.path()).env("XDG_DATA_HOME", home.path());
        command.env("HLSL_LAB_WIDGETS", home.path().join("log")).env("WINIT_X11_SCALE_FACTOR", "1");
        let lab = Process(command.stderr(Stdio::null()).spawn().unwrap());
        let window = Self { lab, display, home, outer: [1600, 900] };
        sleep(Duration::from_secs(5));
        window
    }

    /// Grows until the picture has [`SIZE`].
    fn fitted(self) -> Self {
        let (id, mut outer) = (self.display.xdotool("search --name hlsl-lab$"), self.outer);
        for _ in 0..12 {
            let [left, top, right, bottom] = self.picture();
            if [right - left, bottom - top] == SIZE {
                return Self { outer, ..self };
            }
            outer = [outer[0] + SIZE[0] + left - right, outer[1] + SIZE[1] + top - bottom];
            self.display.xdotool(&format!("windowsize {id} {} {}", outer[0], outer[1]));
            sleep(REST * 2);
        }
        panic!("the picture cannot be given its size");
    }

    fn log(&self) -> Value {
        serde_json::from_slice(&std::fs::read(self.home.path().join("log")).unwrap()).unwrap()
    }

    /// Left, top, right and bottom.
    fn picture(&self) -> [u32; 4] {
        serde_json::from_value::<[f64; 4]>(self.log()["widgets"]["picture"].take()).unwrap().map(|own| own as u32)
    }

    fn frames(&self) -> f64 {
        self.log()["frames"].as_f64().unwrap()
    }

    /// The brightest pixel of the picture's lower half that differs between a black scene and a lit one.
    fn lit_pixel(&self, project: &Project) -> [u32; 2] {
        let [dark, lit] = [0.0, 1.0].map(|gain| {
            project.set_gain(gain);
            sleep(REST * 2);
            self.display.screen()
        });
        let [left, top, right, bottom] = self.picture();
        let pixels = (top.midpoint(bottom)..bottom).flat_map(|y| (left..right).map(move |x| (x, y)));
        pixels.max_by_key(|at| lit[*at][1].saturating_sub(dark[*at][1])).unwrap().into()
    }

    fn save(&self, project: &Project, gain: f32, pixel: [u32; 2]) -> f64 {
        time_to_screen(&self.display, pixel, || project.set_gain(gain))
    }
}

/// The time from `change` until the X server shows another colour at `pixel`.
fn time_to_screen(display: &Display, pixel: [u32; 2], change: impl FnOnce()) -> f64 {
    let (before, start) = (display.pixel(pixel), Instant::now());
    let time = milliseconds(|| {
        change();
        while display.pixel(pixel) == before {
            assert!(start.elapsed().as_secs() < 30, "the change never showed");
            sleep(Duration::from_millis(2));
        }
    });
    sleep(REST);
    time
}

pub fn run() {
    let project = Project::new("five-lights");
    let window = Window::open(&project);
    let (start, ticks, frames) = (Instant::now(), window.lab.ticks(), window.frames());
    sleep(Duration::from_secs(20));
    at_most("a still scene: frames in 20 s", window.frames() - frames, "", 0.0);
    at_most("a still scene: share of a core", (window.lab.ticks() - ticks) / start.elapsed().as_secs_f64(), "%", 1.0);
    let bare = Process::playing("be-a-device", project.folder()).megabytes();
    figure("memory of a bare device", bare, "MB");
    at_most("memory of the window and its worker, over that", window.lab.megabytes() - bare, "MB", 120.0);

    let window = window.fitted();
    figure("    the same with a picture of 1280×720", window.lab.megabytes() - bare, "MB");
    let (mut floor, pixel) = (Floor::new(&device()), window.lit_pixel(&project));
    let mut blank = Blank::open(window.outer);
    sleep(REST * 4);
    let (mut code, mut numbers, mut presenting) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..SAVES {
        floor.sample();
        presenting.push(time_to_screen(&blank.display, pixel, || blank.process.poke()));
        code.push(time_to_screen(&window.display, pixel, || project.set_gain_in_new_code(0.2)));
        window.save(&project, 1.0, pixel);
        numbers.push(window.save(&project, fresh_gain() * 0.6, pixel));
    }
    let slow_floor = percentile(&floor.totals(), 0.95) + median(&presenting);
    let floor = floor.report() + median(&presenting);
    figure("floor: presenting a blank frame, to be added", median(&presenting), "ms");
    for (kind, times, target) in [("a changed number", numbers, 0.55), ("new code", code, 1.1)] {
        figure(&format!("{kind}, from save to screen, median"), median(&times), "ms");
        at_most(&format!("{kind}, median / floor"), median(&times) / floor, "×", target);
        at_most(&format!("{kind}, 95th percentile / the floor's"), percentile(&times, 0.95) / slow_floor, "×", 1.25);
    }
}
