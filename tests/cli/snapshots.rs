//! Each `tests/snapshots/NAME.hlsl` against `NAME.txt`: its findings, then the HLSL that shaderc gets.
//!
//! `HLSL_LAB_BLESS=1` writes the files afresh.

use hlsl_lab::hlsl::Unit;
use hlsl_lab::hlsl::lower::{Entry, LowerOptions, lower};

use crate::support::repository;

fn translated(name: &str, text: &str) -> String {
    let lowered = Unit::from_text(name, text).and_then(|unit| {
        let (function, stage) = unit.staged_functions().last().unwrap();
        lower(&unit, &Entry { name: function.name.clone(), stage, pass: None }, &LowerOptions::default())
    });
    match lowered {
        Ok(lowered) => lowered.warnings.iter().map(|warning| format!("{warning}\n\n")).chain([lowered.text]).collect(),
        Err(errors) => format!("{errors}\n"),
    }
}

#[test]
fn every_snapshot_holds() {
    let files = repository("tests/snapshots").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let shaders: Vec<_> = files.filter(|file| file.extension().unwrap() == "hlsl").collect();
    assert!(shaders.len() >= 3);
    for shader in shaders {
        let found =
            translated(shader.file_name().unwrap().to_str().unwrap(), &std::fs::read_to_string(&shader).unwrap());
        if std::env::var_os("HLSL_LAB_BLESS").is_some() {
            std::fs::write(shader.with_extension("txt"), &found).unwrap();
        }
        assert_eq!(
            found,
            std::fs::read_to_string(shader.with_extension("txt")).unwrap().replace("\r\n", "\n"),
            "{}",
            shader.display()
        );
    }
}
