//! A finished run of a program, and what tests expect of it.

use std::process::Command;

pub struct Run {
    code: Option<i32>,
    pub stdout: String,
    /// Both streams.
    pub text: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        Self { code: output.status.code(), text: stdout.clone() + &String::from_utf8(output.stderr).unwrap(), stdout }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        let with_slashes = self.text.replace(std::path::MAIN_SEPARATOR, "/");
        assert!(self.text.contains(words) || with_slashes.contains(words), "`{words}` is missing from:\n{}", self.text);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
