//! The lab as a user sees it: a process with a window, a terminal and folders of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::display::Display;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

/// A wall that fills the picture. Its colour is the sum of a red and a green lamp, times `GAIN`.
pub const SHADER: &str = r#"#include "Gain.hlsli"
struct Light
{
    int Type; float3 Direction; float Range; float3 Position;
    float Intensity; float3 Color; float SpotFalloff; float3 Padding;
};
cbuffer Data { Light lights[4]; int lightCount; bool addBlue; };
float4 main(float4 pixel : SV_POSITION, float3 worldPosition : POSITION) : SV_TARGET
{
    float3 total = float3(0, 0, addBlue ? 1 : 0);
    for (int i = 0; i < lightCount; i++)
        if (distance(lights[i].Position.xy, worldPosition.xy) < lights[i].Range)
            total += lights[i].Color * lights[i].Intensity * GAIN;
    return float4(total, 1);
}
"#;

/// The red lamp reaches the whole wall, and the green one its middle.
pub const SETTINGS: &str = r#"# The user's own comment.
version = 1

[camera]
position = [0, 0, -10]

[[objects]]
mesh = "cube"
position = [0, 0, 2]
scale = [40, 40, 1]

[[lights]]
type = "point"
color = [1, 0, 0]
position = [-3, 2, 0]
range = 100

[[lights]]
type = "point"
color = [0, 1, 0]
position = [0, 1, 0]
range = 2
"#;

pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const YELLOW: [u8; 3] = [255, 255, 0];
pub const MIDDLE: [f64; 2] = [0.5, 0.5];

pub struct Lab {
    process: Option<Child>,
    pub window: String,
    pub variables: Vec<(&'static str, String)>,
    pub display: Display,
    home: TempDir,
}

impl Lab {
    /// The wall's project, not yet open.
    pub fn new() -> Self {
        Self::on(Display::start([1400, 800]))
    }

    pub fn on(display: Display) -> Self {
        let lab = Self {
            process: None,
            window: String::new(),
            variables: Vec::new(),
            display,
            home: TempDir::new().unwrap(),
        };
        fs::create_dir(lab.path("project")).unwrap();
        fs::create_dir(lab.path("empty")).unwrap();
        lab.save("Wall.hlsl", SHADER);
        lab.save("Gain.hlsli", "#define GAIN 1\n");
        lab.save("lab.toml", SETTINGS);
        lab
    }

    /// The wall's project, open and drawn.
    pub fn opened() -> Self {
        let mut lab = Self::new();
        lab.open_project();
        lab
    }

    pub fn open_project(&mut self) {
        self.start(&["../project"]);
        self.expect_color(MIDDLE, YELLOW);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn save(&self, name: &str, text: &str) {
        fs::write(self.path("project").join(name), text).unwrap();
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hlsl-lab"));
        command.current_dir(self.path("empty")).env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command.env("DISPLAY", &self.display.name).env("HLSL_LAB_VALIDATE", "1").env("WINIT_X11_SCALE_FACTOR", "1");
        for (name, place) in [
            ("HOME", "home"),
            ("XDG_CONFIG_HOME", "config"),
            ("XDG_DATA_HOME", "data"),
            ("XDG_CACHE_HOME", "cache"),
            ("HLSL_LAB_CACHE", "cache"),
            ("HLSL_LAB_WIDGETS", "widgets.json"),
        ] {
            command.env(name, self.path(place));
        }
        command.envs(self.variables.iter().cloned());
        command
    }

    pub fn start(&mut self, arguments: &[&str]) {
        let _ = fs::remove_file(self.path("widgets.json"));
        let terminal = fs::File::create(self.path("terminal")).unwrap();
        let mut command = self.command();
        command.args(arguments).stdout(terminal.try_clone().unwrap()).stderr(terminal);
        self.process = Some(command.spawn().unwrap());
        self.rectangle("picture");
        self.window = self.display.xdotool("search --name hlsl-lab$");
        // With no window manager, nothing else hands it the keyboard.
        self.display.xdotool(&format!("windowfocus --sync {}", self.window));
    }

    /// Quits as a user does, and checks that Vulkan had no complaint, leaks included.
    pub fn quit(&mut self) {
        self.press("ctrl+q");
        let process = std::cell::RefCell::new(self.process.take().unwrap());
        let status = self.try_wait_for(|| process.borrow_mut().try_wait().unwrap());
        self.process = Some(process.into_inner());
        let terminal = self.read("terminal");
        assert!(status.is_some_and(|status| status.success()), "{status:?}\n{terminal}");
        assert!(!terminal.contains("vulkan validation:") && !terminal.contains("panicked"), "{terminal}");
    }

    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            let _ = process.kill();
            let _ = process.wait();
        }
    }

    fn try_wait_for<T>(&self, mut look: impl FnMut() -> Option<T>) -> Option<T> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(found) = look() {
                return Some(found);
            }
            std::thread::sleep(Duration::from_millis(25));
        }
        None
    }

    #[track_caller]
    pub fn wait_for<T>(&self, what: &str, look: impl FnMut() -> Option<T>) -> T {
        let Some(found) = self.try_wait_for(look) else {
            let name = std::thread::current().name().unwrap_or("window").replace(':', "-");
            let picture = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name + ".png");
            self.display.screen().save(&picture).unwrap();
            let (texts, terminal) = (self.texts(), self.read("terminal"));
            panic!("never saw {what}\nscreen: {}\ntexts: {texts:?}\nterminal:\n{terminal}", picture.display());
        };
        found
    }

    #[track_caller]
    pub fn expect(&self, what: &str, mut holds: impl FnMut() -> bool) {
        self.wait_for(what, || holds().then_some(()));
    }

    fn log(&self) -> Value {
        serde_json::from_str(&self.read("widgets.json")).unwrap_or_default()
    }

    pub fn frames(&self) -> u64 {
        self.log()["frames"].as_u64().unwrap()
    }

    pub fn texts(&self) -> Vec<String> {
        serde_json::from_value(self.log()["texts"].take()).unwrap_or_default()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    #[track_caller]
    pub fn expect_text(&self, text: &str) {
        self.expect(&format!("the text `{text}`"), || self.shows(text));
    }

    #[track_caller]
    pub fn expect_in_terminal(&self, text: &str) {
        self.expect(&format!("`{text}` in the terminal"), || self.read("terminal").contains(text));
    }

    pub fn title(&self) -> String {
        self.display.xdotool(&format!("getwindowname {}", self.window))
    }

    pub fn resize(&self, width: u32, height: u32) {
        self.display.xdotool(&format!("windowsize {} {width} {height}", self.window));
    }

    /// Left, top, right and bottom of a widget that is in sight.
    pub fn find(&self, widget: &str) -> Option<[f64; 4]> {
        serde_json::from_value(self.log()["widgets"][widget].take()).ok()
    }

    #[track_caller]
    pub fn rectangle(&self, widget: &str) -> [f64; 4] {
        self.wait_for(&format!("the widget `{widget}`"), || self.find(widget))
    }

    /// A point of a widget, by shares of its width and height.
    #[track_caller]
    pub fn point(&self, widget: &str, [x, y]: [f64; 2]) -> [u32; 2] {
        let [left, top, right, bottom] = self.rectangle(widget);
        [(left + (right - left) * x) as u32, (top + (bottom - top) * y) as u32]
    }

    /// What the screen shows at a point of the picture.
    pub fn color(&self, place: [f64; 2]) -> [u8; 3] {
        self.display.pixel(self.point("picture", place))
    }

    #[track_caller]
    pub fn expect_color(&self, place: [f64; 2], color: [u8; 3]) {
        let is_near = || self.color(place).iter().zip(color).all(|(seen, wanted)| seen.abs_diff(wanted) <= 2);
        self.expect(&format!("{color:?} at {place:?}"), is_near);
    }

    /// Waits until the window has taken in the last input, and has come to rest.
    #[track_caller]
    pub fn expect_settled(&self) {
        self.expect("the window at rest", || self.log()["settled"] == true);
    }

    pub fn press(&self, keys: &str) {
        self.display.xdotool(&format!("key {keys}"));
    }

    pub fn click_at(&self, [x, y]: [u32; 2]) {
        self.display.xdotool(&format!("mousemove {x} {y} click 1"));
    }

    #[track_caller]
    pub fn click(&self, widget: &str) {
        // In its first frame, a popup is not yet in its place.
        let settled = || {
            let mut log = self.log();
            serde_json::from_value::<[f64; 4]>(log["widgets"][widget].take()).ok().filter(|_| log["settled"] == true)
        };
        let [left, top, right, bottom] = self.wait_for(&format!("the widget `{widget}` at rest"), settled);
        self.click_at([left.midpoint(right) as u32, top.midpoint(bottom) as u32]);
    }

    #[track_caller]
    pub fn choose(&self, menu: &str, item: &str) {
        self.click(&format!("menu {menu}"));
        self.click(&format!("item {item}"));
        self.expect("the menu close", || self.find(&format!("item {item}")).is_none());
    }

    #[track_caller]
    pub fn show_panel(&self, name: &str) {
        self.choose("View", name);
        self.rectangle(&format!("panel {name}"));
    }

    pub fn hold(&self, [x, y]: [u32; 2], button: u8) {
        self.display.xdotool(&format!("mousemove {x} {y} mousedown {button}"));
    }

    pub fn move_to(&self, [x, y]: [u32; 2]) {
        self.display.xdotool(&format!("mousemove {x} {y}"));
    }

    /// Moves the pointer onto something that lights up, and waits until it has.
    #[track_caller]
    pub fn hover(&self, [x, y]: [u32; 2]) {
        let unlit = self.display.pixel([x, y]);
        self.move_to([x, y]);
        self.expect("it light up", || self.display.pixel([x, y]) != unlit);
    }

    pub fn release(&self, button: u8) {
        self.display.xdotool(&format!("mouseup {button}"));
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        self.kill();
    }
}
