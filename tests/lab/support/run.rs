//! Running the real executable.

use std::process::Command;

use super::device::cache_folder;
use super::{EXECUTABLE, Picture, Project};
use crate::run::Run;

impl Project {
    /// Runs the lab in the project's folder with validation on, and checks its exit code.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Run {
        let mut command = Command::new(EXECUTABLE);
        command.current_dir(self.path("")).env("HLSL_LAB_CACHE", cache_folder()).env("HLSL_LAB_VALIDATE", "1");
        let run = Run::of(command.env_remove("CLICOLOR_FORCE").args(shlex::split(line).unwrap())).exits(code);
        assert!(!run.text.contains("vulkan validation"), "{}", run.text);
        run
    }

    pub fn picture(&self, name: &str) -> Picture {
        Picture(image::open(self.path(name)).unwrap().into_rgba8())
    }
}
