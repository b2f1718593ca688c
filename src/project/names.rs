//! What a file's or a function's name says of its stage and its subject.

use std::path::Path;

use crate::hlsl::{Stage, words};
use crate::source::{extension, fold_name};

pub(super) const STAGE_WORDS: [(Stage, &[&str]); 6] = [
    (Stage::Vertex, &["vertexshader", "vertex", "vshader", "vert", "vsh", "vs"]),
    (Stage::Pixel, &["pixelshader", "fragmentshader", "fragment", "pshader", "pixel", "frag", "psh", "ps", "fs"]),
    (Stage::Geometry, &["geometryshader", "gs"]),
    (Stage::Hull, &["hullshader", "hs"]),
    (Stage::Domain, &["domainshader", "ds"]),
    (Stage::Compute, &["computeshader", "compute", "cs"]),
];

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn stage_in_name(path: &Path) -> Option<Stage> {
    let names: Vec<String> = words(&stem(path)).into_iter().chain([extension(path)]).collect();
    let folded = fold_name(&stem(path));
    let by_word = |word: &String| STAGE_WORDS.iter().find(|(_, marks)| marks.contains(&word.as_str()));
    let by_ending = || STAGE_WORDS[..2].iter().find(|(_, marks)| marks.iter().any(|mark| folded.ends_with(mark)));
    names.iter().rev().find_map(by_word).or_else(by_ending).map(|(stage, _)| *stage)
}

/// A name without its word for the stage: `LightVS`, `light_ps` and `LightPixelShader` give `light`.
pub fn subject(name: &str, stage: Stage) -> String {
    let marks = STAGE_WORDS.iter().find(|(own, _)| *own == stage).map_or(&[][..], |(_, marks)| marks);
    // A bare `geometry` does not tell a file's stage, but once that is known, it is no part of the subject.
    let stage_name = stage.to_string();
    let marks = [marks, &[stage_name.as_str()]].concat();
    let mut parts = words(name);
    parts.retain(|word| !matches!(word.as_str(), "shader" | "main" | "function"));
    // In `VSVertexLighting`, the short word is the stage's.
    let marked = (0..parts.len()).rev().filter(|index| marks.contains(&parts[*index].as_str()));
    match marked.min_by_key(|index| parts[*index].len()) {
        Some(index) => {
            parts.remove(index);
            parts.concat()
        }
        None => {
            let whole = parts.concat();
            let stripped = marks.iter().find_map(|mark| whole.strip_suffix(mark).or(whole.strip_prefix(mark)));
            stripped.unwrap_or(&whole).to_owned()
        }
    }
}

pub fn have_one_subject(vertex: &Path, pixel: &Path) -> bool {
    let earlier = stage_in_name(vertex).filter(|stage| matches!(stage, Stage::Hull | Stage::Domain | Stage::Geometry));
    stem(vertex).eq_ignore_ascii_case(&stem(pixel))
        || subject(&stem(vertex), earlier.unwrap_or(Stage::Vertex)) == subject(&stem(pixel), Stage::Pixel)
}
