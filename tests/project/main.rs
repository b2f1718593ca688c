//! Projects: `lab.toml` and the examples.

mod examples;
mod lab_toml;
mod merge;
mod round_trip;
mod saving;

use std::path::{Path, PathBuf};

use hlsl_lab::scene::{LabFile, Settings};
use hlsl_lab::source::{Diagnostic, Reader};

/// A temporary folder for a `lab.toml`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn join(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn open(&self, content: impl AsRef<[u8]>) -> Result<LabFile, Diagnostic> {
        std::fs::write(self.join("lab.toml"), content).unwrap();
        load(&self.join("lab.toml"))
    }

    fn text(&self) -> String {
        std::fs::read_to_string(self.join("lab.toml")).unwrap()
    }
}

fn load(path: &Path) -> Result<LabFile, Diagnostic> {
    LabFile::load(path, &mut Reader::default())
}

fn settings_in(text: &str) -> Settings {
    Folder::new().open(text).unwrap().settings().clone()
}

fn in_repository(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

const FORMAT_1: &str = include_str!("format-1/lab.toml");
