//! `lab.toml`: whatever loads can be edited, and then loads as it was edited.
#![no_main]

use std::sync::LazyLock;

use hlsl_lab::scene::{LabFile, Lamp, Setting, Settings};
use hlsl_lab::source::{Diagnostic, Reader};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

fn load(bytes: &[u8]) -> Result<LabFile, Diagnostic> {
    let path = FOLDER.path().join("lab.toml");
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).unwrap();
    LabFile::load(&path, &mut Reader::default())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(file) = load(bytes).map_err(|error| error.render(false)) else { return };
    let mut edited = Settings { title: "edited".to_owned(), ..file.settings().clone() };
    edited.scene.values.insert("fuzzed".to_owned(), Setting::Switch(true));
    edited.scene.lights.reverse();
    edited.scene.lights.push(Lamp::default());
    edited.scene.unlit = false;
    for settings in [edited, Settings::default()] {
        let text = file.text_with(&settings, &file.path);
        let saved = load(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(saved.holds(&settings), "{text}");
        Settings::merge(file.settings(), &settings, saved.settings());
    }
});
