//! Saving `lab.toml`, following it, and keeping edits that are not saved yet.

use std::path::PathBuf;
use std::sync::Arc;

use super::Session;
use crate::scene::{LabFile, Settings};
use crate::source::{Diagnostic, Reader, display_path, write_atomically};

impl Session {
    /// Where the camera is and which program shows are saved too, but are no edits.
    pub(super) fn differs_from_file(&self) -> bool {
        let stored = self.lab_file.settings();
        let edited = |settings: &Settings| Settings {
            camera: stored.camera,
            program: stored.program.clone(),
            ..settings.clone()
        };
        let text = |settings: &Settings| self.lab_file.text_with(&edited(settings), &self.lab_file.path);
        !self.lab_file.holds(&edited(&self.settings))
            && self.as_asked.as_ref().is_none_or(|asked| text(asked) != text(&self.settings))
    }

    pub fn is_unsaved(&self) -> bool {
        self.is_unsaved
    }

    pub fn save(&mut self) -> Result<(), Diagnostic> {
        self.notice_edits();
        Arc::make_mut(&mut self.lab_file).save(&self.settings)?;
        (self.is_unsaved, self.as_asked) = (false, None);
        self.keep_unsaved()
    }

    /// Goes back to what the file says.
    pub fn revert(&mut self) {
        let (camera, program) = (self.settings.camera, self.settings.program.take());
        self.replace_settings(Settings { camera, program, ..self.lab_file.settings().clone() });
    }

    /// Takes in a `lab.toml` that was saved from outside, without losing the edits made here.
    pub(super) fn follow(&mut self, lab_file: Arc<LabFile>) {
        let merged = Settings::merge(self.lab_file.settings(), &self.settings, lab_file.settings());
        self.lab_file = lab_file;
        self.replace_settings(merged);
    }

    fn replace_settings(&mut self, settings: Settings) {
        self.settings = settings;
        self.place_automatic();
        self.is_unsaved = self.differs_from_file();
    }

    /// The edited settings, and the file's that they started from. They lie outside the user's folder.
    fn unsaved_files(&self) -> Option<[PathBuf; 2]> {
        let key = xxhash_rust::xxh3::xxh3_64(self.lab_file.path.as_os_str().as_encoded_bytes());
        let folder = dirs::data_local_dir()?.join("hlsl-lab").join("unsaved");
        Some(["edited", "base"].map(|part| folder.join(format!("{key:016x}-{part}.toml"))))
    }

    pub fn keep_unsaved(&self) -> Result<(), Diagnostic> {
        let Some(files) = self.unsaved_files() else { return Ok(()) };
        for (path, settings) in files.iter().zip([&self.settings, self.lab_file.settings()]) {
            if !self.is_unsaved {
                let _ = std::fs::remove_file(path);
                continue;
            }
            let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
            made.and_then(|()| write_atomically(path, self.lab_file.text_with(settings, path).as_bytes())).map_err(
                |cause| {
                    Diagnostic::error(format!("cannot keep the unsaved changes in {}: {cause}", display_path(path)))
                },
            )?;
        }
        Ok(())
    }

    /// Brings back the edits of the last run, and tells whether there were any.
    pub fn restore_unsaved(&mut self) -> bool {
        let loaded = self.unsaved_files().map(|files| files.map(|path| LabFile::load(&path, &mut Reader::default())));
        let Some([Ok(edited), Ok(base)]) = loaded else { return false };
        self.replace_settings(Settings::merge(base.settings(), edited.settings(), &self.settings));
        true
    }
}
