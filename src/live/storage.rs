//! Saving `lab.toml`, following it, and keeping edits that are not saved yet.

use std::path::PathBuf;
use std::sync::Arc;

use super::Session;
use super::messages::Order;
use super::state::{Merge, Storage};
use crate::scene::{LabFile, Scene, Settings};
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
            && self.storage.as_asked.as_ref().is_none_or(|asked| text(asked) != text(&self.settings))
    }

    pub fn is_unsaved(&self) -> bool {
        self.storage.is_unsaved
    }

    pub fn save(&mut self) -> Result<(), Diagnostic> {
        self.notice_edits();
        Arc::make_mut(&mut self.lab_file).save(&self.settings)?;
        self.storage = Storage { last_save: self.order(Order::Saved(self.lab_file.clone())), ..Storage::default() };
        self.keep_unsaved()
    }

    /// Goes back to what the file says.
    pub fn revert(&mut self) {
        let (camera, program) = (self.settings.camera, self.settings.program.take());
        (self.storage.as_asked, self.storage.last_merge) = (None, None);
        self.replace_settings(Settings { camera, program, ..self.lab_file.settings().clone() });
    }

    /// Goes back to an earlier scene, whose automatic lights may have been another program's.
    pub fn restore_scene(&mut self, scene: Scene) {
        self.replace_settings(Settings { scene, ..self.settings.clone() });
    }

    /// Takes in a `lab.toml` that was saved from outside, without losing the edits made here.
    /// False if the lab's own save has overtaken it.
    pub(super) fn follow(&mut self, lab_file: Arc<LabFile>) -> bool {
        if self.ready.orders < self.storage.last_save {
            return false;
        }
        let earlier = std::mem::replace(&mut self.lab_file, lab_file.clone());
        // If the text goes on where the last one stopped, the edits of what that lacked count again.
        let last = self.storage.last_merge.take().filter(|_| lab_file.text().starts_with(earlier.text()));
        let Merge { base, edited, result } = last.unwrap_or_else(|| Merge {
            base: earlier.clone(),
            edited: self.settings.clone(),
            result: self.settings.clone(),
        });
        let merged = Settings::merge(base.settings(), &edited, lab_file.settings());
        let asked = self.storage.as_asked.take();
        self.storage.as_asked = asked.map(|asked| Settings::merge(earlier.settings(), &asked, lab_file.settings()));
        self.replace_settings(Settings::merge(&result, &self.settings, &merged));
        self.storage.last_merge = Some(Merge { base, edited, result: merged });
        if std::mem::take(&mut self.storage.awaits_restoring) {
            self.restore_unsaved();
        }
        true
    }

    fn replace_settings(&mut self, settings: Settings) {
        self.settings = settings;
        self.placed.forget_lights();
        self.place_automatic();
        self.storage.is_unsaved = self.differs_from_file();
    }

    /// The edited settings, and the file's that they started from. They lie outside the user's folder.
    fn unsaved_files(&self) -> Option<[PathBuf; 2]> {
        let key = xxhash_rust::xxh3::xxh3_64(self.lab_file.path.as_os_str().as_encoded_bytes());
        let folder = dirs::data_local_dir()?.join("hlsl-lab").join("unsaved");
        Some(["edited", "base"].map(|part| folder.join(format!("{key:016x}-{part}.toml"))))
    }

    pub fn keep_unsaved(&self) -> Result<(), Diagnostic> {
        let is_unsaved = self.differs_from_file();
        if self.storage.awaits_restoring && !is_unsaved {
            return Ok(());
        }
        let Some(files) = self.unsaved_files() else {
            let homeless = Diagnostic::error("cannot keep the unsaved changes: this user has no home folder");
            return if is_unsaved { Err(homeless) } else { Ok(()) };
        };
        for (path, settings) in files.iter().zip([&self.settings, self.lab_file.settings()]) {
            if !is_unsaved {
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
        self.storage.awaits_restoring = self.ready.lab_file.is_none();
        if self.storage.awaits_restoring {
            return false;
        }
        self.replace_settings(Settings::merge(base.settings(), edited.settings(), &self.settings));
        true
    }
}
