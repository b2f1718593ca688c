//! Running the real executable.

use std::process::Command;

use super::device::cache_folder;
use super::{EXECUTABLE, Picture, Project};

pub struct Run {
    pub stdout: String,
    /// Both streams.
    pub text: String,
}

impl Project {
    /// Runs the lab in the project's folder with validation on, and checks its exit code.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Run {
        let mut command = Command::new(EXECUTABLE);
        command.current_dir(self.path("")).env("HLSL_LAB_CACHE", cache_folder()).env("HLSL_LAB_VALIDATE", "1");
        let output = command.env_remove("CLICOLOR_FORCE").args(shlex::split(line).unwrap()).output().unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        let text = stdout.clone() + &String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(code) && !text.contains("vulkan validation"),
            "{}:\n{text}",
            output.status
        );
        Run { stdout, text }
    }

    pub fn picture(&self, name: &str) -> Picture {
        Picture(image::open(self.path(name)).unwrap().into_rgba8())
    }
}

impl Run {
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.text.contains(words), "`{words}` is missing from:\n{}", self.text);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
