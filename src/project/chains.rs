//! Which hull, domain and geometry shaders stand between a vertex and a pixel shader, where each has a file or
//! function of its own.
//!
//! A chain grows from one stage in both directions. Each step takes the neighbour whose signature fits, and of
//! several the one that is named most alike.

use super::names::{stem, subject};
use super::pairing::{Link, shared_components};
use crate::hlsl::{SignatureElement, Stage};

fn subject_of((path, entry): Link) -> String {
    subject(&stem(path), entry.stage)
}

pub fn are_namesakes(first: Link, second: Link) -> bool {
    first.0.parent() == second.0.parent()
        && (first.0 == second.0 || stem(first.0) == stem(second.0) || subject_of(first) == subject_of(second))
}

/// How many of the inputs of `later` are no outputs of `earlier`.
fn missing((_, earlier): Link, (_, later): Link) -> usize {
    let is_given =
        |input: &SignatureElement| earlier.signature.outputs.iter().any(|own| own.semantic == input.semantic);
    later.signature.inputs.iter().filter(|input| !input.is_system_value() && !is_given(input)).count()
}

/// How well `earlier` feeds `later`: more is better, and none is not at all.
fn fit(earlier: Link, later: Link) -> Option<impl Ord + use<>> {
    let is_taken = |input: &&SignatureElement| !input.is_system_value();
    let (given, taken): (_, Vec<_>) =
        (&earlier.1.signature.outputs, later.1.signature.inputs.iter().filter(is_taken).collect());
    let supplier = |input: &SignatureElement| given.iter().find(|output| output.semantic == input.semantic);
    let is_alike = are_namesakes(earlier, later);
    let missing = missing(earlier, later);
    // Direct3D matches stages by register, so namesakes may differ in a semantic that is never read.
    if missing > 0 && !is_alike {
        return None;
    }
    let spare = given
        .iter()
        .filter(|output| !output.is_system_value() && taken.iter().all(|input| input.semantic != output.semantic))
        .count();
    let same_widths = taken.iter().all(|input| supplier(input).is_some_and(|output| output.length == input.length));
    let (ours, theirs) = (subject_of(earlier), subject_of(later));
    let shared_start = ours.chars().zip(theirs.chars()).take_while(|(a, b)| a == b).count();
    let entries_agree = subject(&earlier.1.name, earlier.1.stage) == subject(&later.1.name, later.1.stage);
    let depths_agree = ["depth", "shadow"].iter().all(|word| ours.contains(word) == theirs.contains(word));
    let folders = shared_components(earlier.0, later.0);
    // A vertex shader that has projected already is no start for a patch.
    let leaves_position =
        later.1.stage != Stage::Hull || given.iter().all(|output| output.semantic.name != "SV_POSITION");
    let likeness = (strsim::jaro_winkler(&ours, &theirs) * 100.0) as u32;
    Some((
        missing == 0,
        is_alike,
        entries_agree && is_alike,
        leaves_position,
        depths_agree,
        shared_start.min(4),
        (spare == 0, same_widths),
        shared_start,
        folders,
        likeness,
    ))
}

/// The stages round `anchor`, which is a hull, domain or geometry shader. None if one that it needs is missing.
pub fn chain_through<'a>(anchor: Link<'a>, all: &[Link<'a>]) -> Option<Vec<Link<'a>>> {
    let of_stage = |stage| all.iter().copied().filter(move |(_, entry)| entry.stage == stage).rev();
    let before = |stage, later: Link<'a>| {
        of_stage(stage)
            .filter_map(|link| Some((fit(link, later)?, link)))
            .max_by(|a, b| a.0.cmp(&b.0))
            .map(|(_, link)| link)
    };
    let after = |stage, earlier: Link<'a>| {
        of_stage(stage)
            .filter_map(|link| Some((fit(earlier, link)?, link)))
            .max_by(|a, b| a.0.cmp(&b.0))
            .map(|(_, link)| link)
    };
    let projects = |link: Link| link.1.signature.outputs.iter().any(|output| output.semantic.name == "SV_POSITION");
    let mut chain = vec![anchor];
    while chain[0].1.stage != Stage::Vertex {
        let first = chain[0];
        chain.insert(
            0,
            match first.1.stage {
                Stage::Geometry => before(Stage::Domain, first)
                    .filter(|link| are_namesakes(*link, first))
                    .or_else(|| before(Stage::Vertex, first))?,
                Stage::Domain => before(Stage::Hull, first)?,
                _ => before(Stage::Vertex, first)?,
            },
        );
    }
    loop {
        let last = chain[chain.len() - 1];
        let next = match last.1.stage {
            Stage::Hull => Some(after(Stage::Domain, last)?),
            Stage::Domain => after(Stage::Geometry, last)
                .filter(|link| are_namesakes(*link, last) || !projects(last))
                .or_else(|| after(Stage::Pixel, last)),
            Stage::Geometry => after(Stage::Pixel, last),
            _ => None,
        };
        let Some(next) = next else { return Some(chain) };
        chain.push(next);
    }
}

/// The chain that ends in a pixel shader: through a namesake, or through any stage if `needs_one`.
pub fn chain_to<'a>(pixel: Link<'a>, all: &[Link<'a>], needs_one: bool) -> Option<Vec<Link<'a>>> {
    let feeds = |link: &Link| {
        matches!(link.1.stage, Stage::Geometry | Stage::Domain) && (needs_one || are_namesakes(*link, pixel))
    };
    let mut feeders: Vec<_> = all
        .iter()
        .copied()
        .filter(feeds)
        .filter_map(|link| Some(((fit(link, pixel)?, link.1.stage == Stage::Geometry), link)))
        .collect();
    feeders.sort_by(|a, b| b.0.cmp(&a.0));
    feeders.into_iter().find_map(|(_, feeder)| {
        let mut chain = chain_through(feeder, all)?;
        // A geometry shader that follows the feeder may be for another pixel shader.
        let fits_worse =
            |link: &Link| link.1.stage == Stage::Geometry && missing(*link, pixel) > missing(feeder, pixel);
        chain.retain(|link| link.1.stage != Stage::Pixel && !fits_worse(link));
        Some([chain, vec![pixel]].concat())
    })
}

/// The stages of a draw, in the order in which they run.
pub(super) const DRAW_ORDER: [Stage; 5] = [Stage::Vertex, Stage::Hull, Stage::Domain, Stage::Geometry, Stage::Pixel];
