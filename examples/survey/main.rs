//! Measures the layout check on repositories that are not part of this one. docs/layout-checks.md gives the method.
//!
//! `cargo run --example survey -- faults DIR...` plants faults in a copy of each and counts those reported.
//! `cargo run --example survey -- time DIR...` times the check against one parse of the same files.

mod faults;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use hlsl_lab::hlsl::{Options, Unit};
use hlsl_lab::host::{Hosts, Language, Rules, compare};
use hlsl_lab::layout::Layouts;
use hlsl_lab::project::is_shader_file;
use hlsl_lab::source::{Reader, absolute, decode, extension};
use rayon::prelude::*;

fn files_under(root: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(root).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).collect()
}

fn is_hlsl(path: &Path) -> bool {
    is_shader_file(path) || matches!(extension(path).as_str(), "hlsli" | "fxh")
}

/// The layouts of every shader that parses. Nothing is compiled.
fn layouts(root: &Path, hosts: &Hosts) -> Vec<Layouts> {
    let mut files = files_under(root);
    files.retain(|file| is_hlsl(file) && !hosts.vendored.iter().any(|library| file.starts_with(library)));
    let folders: BTreeSet<PathBuf> = files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
    let options = Options { include_folders: folders.into_iter().collect(), ..Options::default() };
    let load = |file: &PathBuf| {
        let mut reader = Reader::default();
        let layouts = Unit::load(file, &options, &mut reader).and_then(|unit| Layouts::of(&unit)).ok()?;
        Some((layouts, reader.dependencies.paths().filter(|path| path != file).map(Path::to_owned).collect()))
    };
    let (mut all, included): (Vec<Layouts>, Vec<Vec<PathBuf>>) = files.par_iter().filter_map(load).unzip();
    let included: BTreeSet<PathBuf> = included.into_iter().flatten().collect();
    all.retain(|layouts| !included.contains(&layouts.file));
    all
}

fn read_hosts(root: &Path) -> Hosts {
    Hosts::read(&[root.to_owned()], &mut Reader::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// One parse of each file, on all cores: tree-sitter, syn, or the lab's own parser.
fn parse_once(root: &Path, hosts: &Hosts) {
    layouts(root, hosts);
    hosts.files.par_iter().for_each(|file| {
        let text = decode(&std::fs::read(&file.path).unwrap_or_default());
        let grammar = match Language::of_file(&file.path) {
            Ok(Language::Rust) => return drop(syn::parse_file(&text)),
            Ok(Language::CSharp) => tree_sitter_c_sharp::LANGUAGE,
            _ => tree_sitter_cpp::LANGUAGE,
        };
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&grammar.into()).expect("the grammar suits the parser");
        parser.parse(&text, None);
    });
}

fn time(root: &Path) {
    let (hosts, reading) = seconds(|| read_hosts(root));
    let (layouts, shaders) = seconds(|| layouts(root, &hosts));
    let (report, pairing) = seconds(|| compare(&layouts, &hosts, &Rules::default()));
    let ((), floor) = seconds(|| parse_once(root, &hosts));
    let (files, pairs, ratio) = (hosts.files.len(), report.pairs.len(), (reading + shaders + pairing) / floor);
    println!("  {files} hosts {reading:.2} s, {} shaders {shaders:.2} s, {pairs} pairs {pairing:.2} s", layouts.len());
    println!("  one parse {floor:.2} s; the check takes {ratio:.2} times that");
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut total = faults::Tally::default();
    for root in arguments.iter().skip(1).map(|root| absolute(root.as_ref())) {
        println!("{}", root.display());
        match arguments[0].as_str() {
            "time" => time(&root),
            "faults" => faults::plant(&root, &mut total),
            other => panic!("`{other}` is neither `faults` nor `time`"),
        }
    }
    if total.planted > 0 {
        println!("in all: {total:?}");
    }
}
