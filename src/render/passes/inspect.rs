//! Frames that run the lit pass by itself, after only the passes that it reads: for the views, the probe and the plots.

use super::{Frame, Pass};
use crate::frame::{Clear, Eye, Format, Life, Resource, ResourceId, Selection, Size, Target, Variant, Work};

fn reads(pass: &Pass) -> Vec<ResourceId> {
    pass.uses().iter().filter(|used| used.through.is_some()).map(|used| used.part.resource).collect()
}

/// The passes of `frame` that `keeps` marks, then the lit pass as each of `variants`, drawing to a new output.
fn alone(frame: &Frame, lit: usize, keeps: &[bool], variants: &[Variant], name: &str, target: Target) -> Frame {
    let passes =
        frame.passes.iter().zip(keeps).filter(|(_, is_kept)| **is_kept).map(|(pass, _)| pass.clone()).collect();
    let mut alone = Frame { passes, ..frame.clone() };
    alone.output = alone.add(Resource::target(name, target, Life::Frame));
    let (output, depth) = (alone.output, alone.depth_of(alone.output));
    let format = frame.passes[lit]
        .depth
        .and_then(|depth| frame.target(depth.resource))
        .map_or(Format::Depth, |depth| depth.format);
    alone[depth].as_target_mut().into_iter().for_each(|depth| depth.format = format);
    alone.passes.extend(variants.iter().map(|&variant| Pass {
        variant,
        work: if let Work::Objects(_) = frame.passes[lit].work {
            Work::Objects(Selection::All)
        } else {
            frame.passes[lit].work
        },
        colors: vec![output.into()],
        depth: Some(depth.into()),
        is_on: true,
        ..frame.passes[lit].clone()
    }));
    alone
}

/// The picture is `variant` of the lit pass, which is last.
pub fn view(frame: &Frame, lit: usize, variant: Variant) -> Frame {
    let picture = Target { clear: Clear::Background, ..Target::new(Format::Rgba32F, Size::Scale(1.0)) };
    alone(frame, lit, &frame.needed_for(reads(&frame.passes[lit]), lit), &[variant], "lab.view", picture)
}

/// The frame for the probe, and another without shadows if the lit pass reads any. They run after the picture, and
/// read what that left wherever it is still as the lit pass saw it.
pub fn probe(frame: &Frame, lit: usize) -> (Frame, Option<Frame>) {
    let (pass, uses) = (&frame.passes[lit], frame.passes.iter().map(Pass::uses).collect::<Vec<_>>());
    let (inputs, writes) =
        (reads(pass), |index: usize| uses[index].iter().filter(|used| used.writes).map(|used| used.part.resource));
    // Running a pass that writes history again would move that on.
    let mut can_rerun = frame.needed_for(inputs.clone(), lit);
    can_rerun
        .iter_mut()
        .enumerate()
        .for_each(|(index, can)| *can &= writes(index).all(|id| frame[id].life != Life::History));
    let is_overwritten = (lit + 1..frame.passes.len()).flat_map(writes).any(|id| inputs.contains(&id));
    let mut shadows: Vec<ResourceId> = Vec::new();
    let mut casts = vec![false; lit];
    for index in (0..lit).filter(|index| can_rerun[*index]) {
        casts[index] = matches!(frame.passes[index].eye, Eye::Light(_))
            || uses[index].iter().any(|used| shadows.contains(&used.part.resource));
        shadows.extend(writes(index).filter(|_| casts[index]));
    }
    let color = pass.colors[0];
    let size = match frame.target(color.resource).map(|target| target.size) {
        Some(Size::Scale(share)) => Size::Scale(share / 2_f32.powi(color.mip.unwrap_or(0) as i32)),
        _ => Size::Pixels(frame.size_of(color, [1, 1]).unwrap_or([1, 1])),
    };
    let build = |keeps: &[bool]| {
        alone(
            frame,
            lit,
            keeps,
            &[Variant::Geometry, Variant::Inspect],
            "lab.probe",
            Target::new(Format::Rgba32F, size),
        )
    };
    let unshadowed = (!shadows.is_empty()).then(|| {
        let mut unshadowed = build(if is_overwritten { &can_rerun } else { &casts });
        unshadowed.passes.iter_mut().for_each(|pass| pass.is_on &= !matches!(pass.eye, Eye::Light(_)));
        // Other names are other allocations, so the real maps stay cached.
        shadows.iter().for_each(|id| unshadowed[*id].name = format!("{}.blank", frame[*id].name));
        unshadowed
    });
    (build(if is_overwritten { &can_rerun } else { &[] }), unshadowed)
}
