//! A session on a scratch project.

use std::ops::{Deref, DerefMut};

use hlsl_lab::live::{Session, SessionDesc};
use hlsl_lab::project::Paths;

use super::device::Device;
use super::project::EXECUTABLE;
use super::{Picture, Project};

/// A settled [`Session`]. Dropping it fails the test on any validation message or leak.
pub struct Lab {
    // Fields drop in this order, so the device is checked once the session is gone.
    session: Session,
    _device: Device,
    pub project: Project,
}

impl Lab {
    pub fn new(files: &[(&str, &str)]) -> Self {
        Self::open(Project::new(files))
    }

    pub fn example(name: &str) -> Self {
        Self::open(Project::example(name))
    }

    pub fn open(project: Project) -> Self {
        Self::open_with(project, SessionDesc::default(), || {})
    }

    /// Without paths in `desc`, it opens the project's folder.
    pub fn open_with(project: Project, mut desc: SessionDesc, wake: impl Fn() + Send + Sync + 'static) -> Self {
        if desc.paths == Paths::default() {
            desc.paths = Paths::sort(&[project.path("")], || unreachable!("a folder is given")).unwrap();
        }
        let device = Device::borrow();
        let mut session = Session::open(SessionDesc { worker: Some(EXECUTABLE.into()), ..desc }, wake);
        session.attach(&device.gpu).unwrap();
        session.settle();
        Self { session, _device: device, project }
    }

    /// Writes a file, and waits until it is built.
    pub fn write(&mut self, name: &str, bytes: impl AsRef<[u8]>) {
        self.project.write(name, bytes);
        self.rebuild();
        self.settle();
    }

    /// Replaces some text in a file, and waits until it is built.
    #[track_caller]
    pub fn edit(&mut self, name: &str, old: &str, new: &str) {
        self.project.edit(name, old, new);
        self.rebuild();
        self.settle();
    }

    /// The problems as the terminal shows them.
    pub fn complaints(&self) -> String {
        self.problems().iter().map(|problem| format!("{problem}\n")).collect()
    }

    /// The picture after the edits so far, which must have no problem.
    #[track_caller]
    pub fn draw(&mut self, size: [u32; 2]) -> Picture {
        let picture = self.draw_anyway(size);
        assert!(self.problems().is_empty(), "`{}` has problems:\n{}", self.program_name(), self.complaints());
        picture
    }

    #[track_caller]
    pub fn draw_anyway(&mut self, size: [u32; 2]) -> Picture {
        self.settle();
        Picture(self.screenshot(size).unwrap())
    }
}

impl Deref for Lab {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

impl DerefMut for Lab {
    fn deref_mut(&mut self) -> &mut Session {
        &mut self.session
    }
}
