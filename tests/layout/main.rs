//! Direct3D's packing, the host readers, the comparison and the emitted code. None of it needs a GPU.

mod cases;
mod emitted;
mod findings;
mod library;
mod output;
mod pairing;
mod readers;
mod repositories;
mod robustness;

use std::path::{Path, PathBuf};

use hlsl_lab::hlsl::Unit;
use hlsl_lab::host::{Hosts, Report, Rules, compare};
use hlsl_lab::layout::Layouts;

fn cases_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

/// The lines of `layouts.jsonl`.
fn generated_cases() -> Vec<serde_json::Value> {
    let text = std::fs::read_to_string(cases_folder().join("layouts.jsonl")).unwrap();
    let cases: Vec<_> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), 300);
    cases
}

#[track_caller]
fn layouts(hlsl: &str) -> Layouts {
    Unit::from_text("Shader.hlsl", hlsl).and_then(|unit| Layouts::of(&unit)).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn hosts(name: &str, text: &str) -> Hosts {
    Hosts::from_text(name, text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn check(hlsl: &str, host_name: &str, host: &str) -> Report {
    compare(&[layouts(hlsl)], &hosts(host_name, host), &Rules::default())
}

/// The findings, apart from the warning that most of these small hosts would get for their size.
fn findings(report: &Report) -> usize {
    report.diagnostics.iter().filter(|finding| !finding.message.contains("`CreateBuffer` refuses")).count()
}

/// Passes without so much as a warning about its members.
#[track_caller]
fn assert_clean(report: &Report) {
    assert!(report.passed() && findings(report) == 0, "{}", report.text(false));
}

/// Fails with exactly one finding, which says all of `words`.
#[track_caller]
fn assert_finding(report: &Report, words: &[&str]) {
    let text = report.text(false).replace(std::path::MAIN_SEPARATOR, "/");
    assert!(!report.passed() && findings(report) == 1, "{text}");
    words.iter().for_each(|word| assert!(text.contains(word), "`{word}` is missing from:\n{text}"));
}
