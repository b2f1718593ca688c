//! Projects and sessions to measure.

use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, SystemTime};

use hlsl_lab::gpu::{Gpu, GpuDesc};
use hlsl_lab::live::{Session, SessionDesc};
use hlsl_lab::project::{Paths, examples};

pub const EXECUTABLE: &str = env!("CARGO_BIN_EXE_hlsl-lab");
pub const SIZE: [u32; 2] = [1280, 720];

pub fn device() -> Arc<Gpu> {
    Gpu::new(&GpuDesc { device: None, window: None, validation: false }).unwrap()
}

/// A copy of an example whose pixel shader multiplies its colour by a constant in `Gain.hlsli`.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new(example: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        examples::find(example).unwrap().copy_to(project.folder()).unwrap();
        let shader = std::fs::read_to_string(project.path("PixelShader.hlsl")).unwrap();
        assert!(shader.contains("float4(total,"));
        project.write(
            "PixelShader.hlsl",
            &format!("#include \"Gain.hlsli\"\n{}", shader.replace("float4(total,", "float4(total * GAIN,")),
        );
        project.set_gain(1.0);
        project
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn set_gain(&self, gain: f32) {
        self.write("Gain.hlsli", &format!("static const float GAIN = {gain:?};\n"));
    }

    /// The same gain, by code that no cache has seen.
    pub fn set_gain_in_new_code(&self, gain: f32) {
        self.write(
            "Gain.hlsli",
            &format!("#define GAIN (asuint(total.r) == {}u ? 0.0 : {gain:?})\n", fresh_gain().to_bits()),
        );
    }
}

/// A constant that no cache, the driver's included, has seen.
pub fn fresh_gain() -> f32 {
    let nanoseconds = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos() as u64;
    0.5 + fastrand::Rng::with_seed(nanoseconds).f32() * 0.49
}

pub fn desc(folder: &Path, watches: bool) -> SessionDesc {
    let paths = Paths::sort(&[folder.to_owned()], || unreachable!()).unwrap();
    SessionDesc { paths, worker: Some(EXECUTABLE.into()), watches, ..SessionDesc::default() }
}

/// A session that is driven as the window drives it.
pub struct Lab {
    pub session: Session,
    wakes: mpsc::Receiver<()>,
}

impl Lab {
    pub fn open(gpu: &Arc<Gpu>, folder: &Path) -> Self {
        let (wake, wakes) = mpsc::channel();
        let mut lab = Self { session: Session::open(desc(folder, true), move || _ = wake.send(())), wakes };
        lab.session.attach(gpu).unwrap();
        lab.session.settle();
        lab.frame();
        lab.rest();
        lab
    }

    pub fn frame(&mut self) {
        assert!(self.session.problems().is_empty(), "{:?}", self.session.problems());
        self.session.picture(SIZE).unwrap();
        self.session.finish_drawing().unwrap();
    }

    /// Runs `save`, and returns once the frame that shows it is finished.
    pub fn follow(&mut self, save: impl FnOnce()) {
        let last = |session: &Session| session.last_reload().map(|reload| reload.at);
        let before = last(&self.session);
        save();
        while last(&self.session) == before {
            self.wakes.recv_timeout(Duration::from_secs(30)).expect("a save was lost");
            self.session.update();
        }
        self.frame();
    }

    /// Lets the work that follows a save end, so that it is not in the next sample.
    pub fn rest(&mut self) {
        while self.wakes.recv_timeout(Duration::from_millis(350)).is_ok() {
            self.session.update();
        }
    }
}
