//! A frame that runs one pass again to record it, and leaves the picture's own targets and buffers as they are.

use super::{Frame, Pass};
use crate::frame::{Format, Life, Resource, ResourceId, Size, Target, Traced, Variant};

pub struct TraceFrame {
    /// The passes that must run again first, then the traced one once for each of its variants.
    pub frame: Frame,
    /// Stand-ins for what later passes, or the traced one, have overwritten. Each starts cleared.
    pub remade: Vec<ResourceId>,
    /// Stand-ins for the history that the pass writes. Each starts as a copy.
    pub copied: Vec<ResourceId>,
}

/// The first colour target takes the shader's result, and the second tells which fragment that is of.
pub fn trace(frame: &Frame, index: usize, variants: &[Traced]) -> TraceFrame {
    let (pass, uses) = (&frame.passes[index], frame.passes.iter().map(Pass::uses).collect::<Vec<_>>());
    let writes = |index: usize| uses[index].iter().filter(|used| used.writes).map(|used| used.part.resource);
    let is_history = |id: &ResourceId| frame[*id].life == Life::History;
    let overwritten = |index: usize| {
        let bound = uses[index].iter().filter(|used| used.through.is_some()).map(|used| used.part.resource);
        bound.filter(move |id| (index..frame.passes.len()).flat_map(writes).any(|written| written == *id))
    };
    let copied =
        overwritten(index).filter(|id| is_history(id) && writes(index).any(|own| own == *id)).collect::<Vec<_>>();
    let (mut remade, mut reruns) =
        (Vec::from_iter(overwritten(index).filter(|id| !is_history(id))), vec![false; index]);
    // Running a pass that writes history again would move that on.
    while let Some(next) = (0..index).find(|earlier| {
        !reruns[*earlier]
            && writes(*earlier).any(|id| remade.contains(&id))
            && !writes(*earlier).any(|id| is_history(&id))
    }) {
        reruns[next] = true;
        remade.extend(writes(next).chain(overwritten(next)).filter(|id| !is_history(id)));
    }
    let passes = frame.passes.iter().zip(reruns).filter(|(_, reruns)| *reruns).map(|(pass, _)| pass.clone());
    let mut traced = Frame { passes: passes.collect(), ..frame.clone() };
    // Other names are other allocations.
    for id in remade.iter().chain(&copied) {
        traced[*id].name = format!("{}.traced", frame[*id].name);
        traced[*id].life = if is_history(id) { Life::History } else { Life::Frame };
    }
    let mut again = Pass { is_on: true, ..pass.clone() };
    if let Some(first) = pass.attachments().next() {
        let size = match frame.target(first.resource).map(|target| target.size) {
            Some(Size::Scale(share)) => Size::Scale(share / 2_f32.powi(first.mip.unwrap_or(0) as i32)),
            _ => Size::Pixels(frame.size_of(first, [1, 1]).unwrap_or([1, 1])),
        };
        let mut add =
            |name: &str, format| traced.add(Resource::target(name, Target::new(format, size), Life::Frame)).into();
        again.colors = vec![add("lab.trace", Format::Rgba32F), add("lab.trace.fragment", Format::Rgba32F)];
        again.depth = Some(add("lab.trace.depth", Format::Depth));
        again.states.depth_test = if pass.depth.is_some() { pass.states.depth_test } else { Some(false) };
    }
    traced.passes.extend(variants.iter().map(|variant| Pass { variant: Variant::Trace(*variant), ..again.clone() }));
    TraceFrame { frame: traced, remade, copied }
}
