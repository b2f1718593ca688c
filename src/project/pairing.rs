//! Which vertex shader goes with a pixel shader.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::names::{have_one_subject, stem, subject};
use super::survey::EntryPoint;
use crate::hlsl::{Semantic, SignatureElement, Stage, words};
use crate::source::fold_name;
use crate::source::nearness::around;

/// An entry point and its file: one stage of a program.
pub type Link<'a> = (&'a Path, &'a EntryPoint);

/// How far two paths agree. Unlike their shared depth, it is greatest within one file.
pub fn shared_components(left: &Path, right: &Path) -> usize {
    left.components().zip(right.components()).take_while(|(left, right)| left == right).count()
}

fn varyings(elements: &[SignatureElement]) -> BTreeSet<(&Semantic, u32)> {
    let is_varying = |element: &&SignatureElement| {
        !element.is_system_value() && !matches!(element.semantic.name.as_str(), "VPOS" | "VFACE")
    };
    elements.iter().filter(is_varying).map(|element| (&element.semantic, element.length)).collect()
}

/// The vertex shaders of a project, each with its place in the order in which they were found.
pub struct VertexShaders<'a> {
    by_path: Vec<Numbered<'a>>,
    by_subject: HashMap<String, Vec<Numbered<'a>>>,
}

type Numbered<'a> = (usize, Link<'a>);

impl<'a> VertexShaders<'a> {
    const NEIGHBOURS: usize = 128;
    const NAMESAKES: usize = 8;

    pub fn among(all: &[Link<'a>]) -> Self {
        let mut by_path: Vec<Numbered> =
            all.iter().copied().enumerate().filter(|(_, (_, entry))| entry.stage == Stage::Vertex).collect();
        by_path.sort_by_key(|(_, (path, _))| *path);
        let mut by_subject: HashMap<String, Vec<Numbered>> = HashMap::new();
        for own @ (_, (path, _)) in &by_path {
            by_subject.entry(subject(&stem(path), Stage::Vertex)).or_default().push(*own);
        }
        Self { by_path, by_subject }
    }

    /// Those worth weighing. In a large tree they are the nearest, and the nearest of its name, so time stays linear.
    pub fn for_pixel_file(&self, pixel: &Path) -> Vec<Link<'a>> {
        let namesakes = self.by_subject.get(&subject(&stem(pixel), Stage::Pixel)).map_or(&[][..], Vec::as_slice);
        let mut found = [(&self.by_path[..], Self::NEIGHBOURS / 2), (namesakes, Self::NAMESAKES / 2)]
            .map(|(sorted, reach)| around(pixel, sorted, reach, |(_, (path, _))| *path))
            .concat();
        found.sort_by_key(|(number, _)| *number);
        found.dedup_by_key(|(number, _)| *number);
        found.into_iter().map(|(_, link)| link).collect()
    }
}

/// Whether the vertex shader gives all that the pixel shader takes.
pub fn feeds(vertex: &EntryPoint, pixel: &EntryPoint) -> bool {
    let given = varyings(&vertex.signature.outputs);
    let is_given = |(semantic, length)| given.iter().any(|(own, wide)| *own == semantic && *wide >= length);
    varyings(&pixel.signature.inputs).into_iter().all(is_given)
}

/// How well two stages go together: more is better, and none is not at all.
pub fn affinity(vertex: Link, pixel: Link) -> Option<impl Ord + use<>> {
    let ((vertex_file, vertex), (pixel_file, pixel)) = (vertex, pixel);
    let (given, taken) = (varyings(&vertex.signature.outputs), varyings(&pixel.signature.inputs));
    let fits = feeds(vertex, pixel);
    let (is_same_file, is_named_alike) = (vertex_file == pixel_file, have_one_subject(vertex_file, pixel_file));
    let is_near = vertex_file.parent() == pixel_file.parent();
    let (own, other) = (subject(&stem(vertex_file), Stage::Vertex), subject(&stem(pixel_file), Stage::Pixel));
    let is_for = |words: &[&str]| words.iter().any(|word| own.contains(word) && !other.contains(word));
    let is_special = is_for(&["sky", "shadow", "particle", "skin", "instanc"]);
    let is_exact = fits && given == taken && !taken.is_empty();
    let tier = match is_named_alike {
        true if fits => 5,
        _ if is_exact && !is_special => 4,
        true => 3,
        _ if is_exact => 2,
        // A shared `TEXCOORD0` alone does not make a sky's vertex shader fit a stranger.
        _ if fits && !is_special && !is_for(&["full", "post"]) => 1,
        _ => return None,
    };
    let named = |elements: &[SignatureElement]| -> BTreeSet<(Semantic, String)> {
        elements.iter().map(|element| (element.semantic.clone(), fold_name(&element.name))).collect()
    };
    let same_members = named(&vertex.signature.outputs).intersection(&named(&pixel.signature.inputs)).count();
    let entries_agree = subject(&vertex.name, Stage::Vertex) == subject(&pixel.name, Stage::Pixel);
    let folders = shared_components(vertex_file, pixel_file);
    let (vertex_words, pixel_words) = (words(&vertex.name), words(&pixel.name));
    let shared_words = vertex_words.iter().filter(|word| pixel_words.contains(word)).count();
    // One that leaves its position to a domain shader is no match for a stranger.
    let projects =
        |elements: &[SignatureElement]| elements.iter().any(|element| element.semantic.name == "SV_POSITION");
    Some((
        is_named_alike || projects(&vertex.signature.outputs) || !projects(&pixel.signature.inputs),
        // Another project in the same tree may well have a shader of the same name.
        is_near && tier > 1,
        tier,
        is_same_file,
        is_near,
        folders,
        entries_agree,
        (shared_words, usize::MAX - vertex_words.len()).max((0, usize::MAX)),
        same_members,
        (other.contains(&own), strsim::jaro_winkler(&own, &other) > 0.8, !vertex.traits.deforms),
        usize::MAX - own.len(),
    ))
}
