//! A scratch project, and a session that draws it.

use std::fs;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hlsl_lab::gpu::{Gpu, GpuDesc, validation_messages};
use hlsl_lab::live::{News, Reload, Session, SessionDesc};
use hlsl_lab::project::Paths;
use hlsl_lab::source::Diagnostic;
use tempfile::TempDir;

pub const LAB: &str = env!("CARGO_BIN_EXE_hlsl-lab");

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub const SIZE: [u32; 2] = [16, 16];

pub const HEADER: &str = "include/Shade.hlsli";

/// One triangle over the whole picture.
pub const VERTEX: &str = "float4 main(uint id : SV_VertexID) : SV_POSITION { return float4((id & 2) * 2.0 - 1, (id & 1) * 4.0 - 1, 0.5, 1); }";

/// A pixel shader whose red is `red` out of 255. Its body is on line 5.
pub fn pixel(globals: &str, red: &str) -> String {
    let body = format!("return float4(({red}) / 255.0, 0, 0, 1);");
    format!("#include \"{HEADER}\"\n{globals}\nfloat4 main() : SV_TARGET\n{{\n{body}\n}}\n")
}

pub fn header(shade: u8) -> String {
    format!("float Shade() {{ return {shade}; }}\n")
}

/// A fullscreen pass that adds to the red of `Source`. `number` keeps its pipeline apart from those of others.
pub fn adder(number: u32, added: u32) -> String {
    let body = format!("return Source.Load(int3(p.xy, 0)) + float4({added} / 255.0, {number} / 999.0, 0, 0);");
    format!("Texture2D Source;\nfloat4 main(float4 p : SV_POSITION) : SV_TARGET {{ {body} }}\n")
}

/// A frame of the chosen program and then `Add1.hlsl`, `Add2.hlsl` and so on, through targets of this format.
pub fn chain_toml(passes: u32, format: &str) -> String {
    let adds = (1..passes).map(|number| {
        let (source, target) =
            (number - 1, if number + 1 < passes { format!("t{number}") } else { "screen".to_owned() });
        format!(
            "[targets.t{source}]\nformat = '{format}'\n[[passes]]\npixel = 'Add{number}.hlsl'\ndraw = 'fullscreen'\n\
             textures = {{ Source = 't{source}' }}\nwrite = '{target}'\n"
        )
    });
    format!(
        "[[programs]]\nvertex = 'Main_vs.hlsl'\npixel = 'Main_ps.hlsl'\n[[passes]]\nwrite = 't0'\n{}",
        adds.collect::<String>()
    )
}

/// Points all of a process's own folders into `home`, and turns validation on.
pub fn housed<'a>(command: &'a mut Command, home: &std::path::Path) -> &'a mut Command {
    let folders = ["HLSL_LAB_CACHE", "XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"];
    command.envs(folders.map(|name| (name, home.join(name)))).env("HLSL_LAB_VALIDATE", "1").env_remove("HLSL_LAB_POLL")
}

/// Runs the calling test in a process of its own, which has its own folders, worker and validation messages.
pub fn alone(body: impl FnOnce()) {
    alone_after("", &[], body);
}

/// `shell`, if there is any, prepares that process.
pub fn alone_after(shell: &str, variables: &[(&str, &str)], body: impl FnOnce()) {
    const MARK: &str = "HLSL_LAB_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return body();
    }
    let (home, program) = (tempfile::tempdir().unwrap(), std::env::current_exe().unwrap());
    let mut command = if shell.is_empty() { Command::new(program) } else { after(shell, program) };
    command.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]).env(MARK, "1");
    let output = housed(&mut command, home.path()).envs(variables.iter().copied()).output().unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{report}");
    assert!(output.status.success() && report.contains("ok. 1 passed") && !report.contains("vulkan validation"));
}

pub fn after(shell: &str, program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{shell} && exec \"$0\" \"$@\"")]).arg(program);
    command
}

/// Whether it came true in time.
pub fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    true
}

/// Draws a red of 10, unless `files` replace the shaders.
pub struct Project(pub TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write_shaders(10);
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// Each pass after the first adds 1 to the red.
    pub fn chain(passes: u32) -> Self {
        let project = Self::new(&[("lab.toml", &chain_toml(passes, "rgba32f"))]);
        (1..passes).for_each(|number| project.write(&format!("Add{number}.hlsl"), adder(number, 1)));
        project
    }

    pub fn write_shaders(&self, shade: u8) {
        self.write("Main_vs.hlsl", VERTEX);
        self.write("Main_ps.hlsl", pixel("", "Shade()"));
        self.write(HEADER, header(shade));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        hlsl_lab::source::absolute(&self.0.path().join("my prøject 光").join(name))
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Saves in one step, so that the lab cannot see the file empty.
    pub fn replace(&self, name: &str, bytes: impl AsRef<[u8]>) {
        self.write(".new", bytes);
        self.rename(".new", name);
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub fn remove(&self, name: &str) {
        let path = self.path(name);
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
    }

    /// Every path below the project, hidden ones too.
    pub fn listing(&self) -> Vec<PathBuf> {
        let (mut all, mut pending) = (Vec::new(), vec![self.path("")]);
        while let Some(path) = pending.pop() {
            pending.extend(fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
            all.push(path);
        }
        all.sort();
        all
    }

    pub fn open(&self) -> Lab {
        self.open_with(SessionDesc { watches: true, ..SessionDesc::default() })
    }

    pub fn open_with(&self, desc: SessionDesc) -> Lab {
        let paths = Paths::sort(&[self.path("")], || unreachable!()).unwrap();
        let mut session = Session::open(SessionDesc { paths, worker: Some(LAB.into()), ..desc }, || ());
        let gpu = new_gpu();
        session.attach(&gpu).unwrap();
        session.settle();
        Lab { session: Some(session), gpu: Some(gpu) }
    }
}

fn new_gpu() -> Arc<Gpu> {
    Gpu::new(&GpuDesc { validation: true, ..GpuDesc::default() }).unwrap()
}

/// Dropping it checks that nothing is left on the device, and that validation was silent.
pub struct Lab {
    session: Option<Session>,
    gpu: Option<Arc<Gpu>>,
}

impl Lab {
    pub fn gpu(&self) -> &Arc<Gpu> {
        self.gpu.as_ref().unwrap()
    }

    /// Does what the window does when the device is lost.
    pub fn replace_gpu(&mut self) {
        self.detach();
        let (lost, gpu) = (self.gpu.replace(new_gpu()).unwrap(), self.gpu().clone());
        self.attach(&gpu).unwrap();
        self.settle();
        assert_eq!((lost.live_objects(), Arc::strong_count(&lost)), (0, 1));
    }

    /// The red in the middle of the picture.
    pub fn shade(&mut self) -> u8 {
        self.screenshot(SIZE).unwrap()[(SIZE[0] / 2, SIZE[1] / 2)][0]
    }

    #[track_caller]
    pub fn wait(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) {
        let has_happened = comes_true(|| {
            self.update();
            !self.is_building() && condition(self)
        });
        assert!(has_happened, "never: {what}; the shade is {}, with {:#?}", self.shade(), self.problems());
    }

    pub fn error(&self) -> Option<Diagnostic> {
        self.problems().into_iter().find(Diagnostic::is_error)
    }

    /// Waits for this picture, without any error.
    #[track_caller]
    pub fn shows(&mut self, shade: u8) {
        self.wait(&format!("a shade of {shade}"), |lab| lab.error().is_none() && lab.shade() == shade);
    }

    /// Waits for a problem that has these words.
    #[track_caller]
    pub fn says(&mut self, words: &str) -> Diagnostic {
        let find = |lab: &Self| lab.problems().into_iter().find(|problem| problem.to_string().contains(words));
        self.wait(words, |lab| find(lab).is_some());
        find(self).unwrap()
    }

    /// The first good build after `act`.
    #[track_caller]
    pub fn reload_after(&mut self, act: impl FnOnce(&mut Self)) -> Reload {
        self.update();
        let before = self.last_reload().map(|reload| reload.at);
        act(self);
        self.wait("a reload", |lab| lab.last_reload().is_some_and(|own| Some(own.at) != before && own.succeeded));
        self.last_reload().unwrap().clone()
    }

    /// The problems that were news since the last call.
    pub fn told(&mut self) -> Vec<String> {
        let told = |news| if let News::Problem(problem) = news { Some(problem.message) } else { None };
        self.take_news().into_iter().filter_map(told).collect()
    }
}

impl Deref for Lab {
    type Target = Session;

    fn deref(&self) -> &Session {
        self.session.as_ref().unwrap()
    }
}

impl DerefMut for Lab {
    fn deref_mut(&mut self) -> &mut Session {
        self.session.as_mut().unwrap()
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        self.session = None;
        let left = self.gpu.take().map(|gpu| (gpu.live_objects(), Arc::strong_count(&gpu)));
        if !std::thread::panicking() {
            assert_eq!((left, validation_messages()), (Some((0, 1)), Vec::new()));
        }
    }
}

/// The processes that this one has started.
#[cfg(target_os = "linux")]
pub fn children() -> Vec<u32> {
    let threads = fs::read_dir("/proc/self/task").unwrap().flatten();
    let ids: String = threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()).collect();
    ids.split_whitespace().map(|id| id.parse().unwrap()).collect()
}
