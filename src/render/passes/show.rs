//! Shows any target: in place of the picture, or as a thumbnail after the pass that wrote it.

use super::present::PICTURE_FORMAT;
use super::{Frame, Pass};
use crate::frame::{Binding, Clear, Format, Life, Part, Resource, ResourceId, Shape, Size, Target, Work};
use crate::hlsl::Scalar;
use crate::project::{Fit, Programs};
use crate::render::constants::FRAME_HLSL;
use crate::render::view::{Channel, TargetView};
use crate::scene::Setting;
use crate::source::Diagnostic;

pub const THUMBNAIL_SIZE: [u32; 2] = [160, 90];

/// The part that a view names, if the frame has it.
pub fn part_for(frame: &Frame, view: &TargetView) -> Option<Part> {
    let (resource, target) = frame.find(&view.name).and_then(|id| Some((id, frame.target(id)?)))?;
    let is_inside = view.mip < target.mips && view.layer.is_none_or(|layer| layer < target.slices());
    is_inside.then_some(Part { resource, mip: Some(view.mip), layer: view.layer })
}

/// Makes the output something that can be presented: `view` if the frame has it, or else the output as it is.
pub fn as_output(frame: &mut Frame, view: Option<&TargetView>, programs: &mut Programs) -> Result<(), Diagnostic> {
    let is_presentable = |target: &Target| {
        (target.format, target.size, target.shape) == (Format::Rgba32F, Size::Scale(1.0), Shape::Flat)
    };
    let (part, view) = match view.and_then(|view| Some((part_for(frame, view)?, view.clone()))) {
        Some(shown) => shown,
        None if frame.target(frame.output).is_some_and(is_presentable) => return Ok(()),
        None => (frame.output.into(), TargetView::default()),
    };
    let shown = Target { clear: Clear::Never, ..Target::new(Format::Rgba32F, Size::Scale(1.0)) };
    frame.output = frame.add(Resource::target("lab.shown", shown, Life::Frame));
    let pass = pass(frame, part, &view, frame.output, programs)?;
    frame.passes.push(pass);
    Ok(())
}

/// The targets that a pass leaves something in, without the depth that merely belongs to a colour.
pub fn written_by(frame: &Frame, pass: &Pass) -> Vec<ResourceId> {
    let is_implied = |id: ResourceId| !pass.colors.is_empty() && frame[id].name.ends_with(".depth");
    pass.uses().iter().filter(|used| used.writes).map(|used| used.part.resource).filter(|id| !is_implied(*id)).collect()
}

/// Follows each run of like-named passes, among the first `count`, with a thumbnail of each target that they wrote.
/// Returns the names of the pass and the target for each.
pub fn add_thumbnails(
    frame: &mut Frame,
    count: usize,
    programs: &mut Programs,
) -> Result<Vec<(String, String, ResourceId)>, Diagnostic> {
    let (mut drawn, mut thumbnails) = (std::mem::take(&mut frame.passes), Vec::new());
    let rest = drawn.split_off(count);
    for run in drawn.chunk_by(|pass, next| pass.name == next.name) {
        frame.passes.extend_from_slice(run);
        let mut written: Vec<ResourceId> = run.iter().flat_map(|pass| written_by(frame, pass)).collect();
        written.retain(|id| frame.target(*id).is_some_and(|target| target.samples == 1 || !target.format.is_depth()));
        written.sort();
        written.dedup();
        for id in written {
            let small = Target { clear: Clear::Never, ..Target::new(PICTURE_FORMAT, Size::Pixels(THUMBNAIL_SIZE)) };
            let thumbnail =
                frame.add(Resource::target(format!("lab.thumbnail.{}", thumbnails.len()), small, Life::Frame));
            let mip = run
                .iter()
                .flat_map(Pass::uses)
                .find(|used| used.writes && used.part.resource == id)
                .and_then(|used| used.part.mip);
            let pass = pass(frame, Part { mip, ..id.into() }, &TargetView::default(), thumbnail, programs)?;
            frame.passes.push(pass);
            thumbnails.push((run[0].name.clone(), frame[id].name.clone(), thumbnail));
        }
    }
    frame.passes.extend(rest);
    Ok(thumbnails)
}

/// It has no name, so it is neither timed nor listed.
fn pass(
    frame: &Frame,
    part: Part,
    view: &TargetView,
    to: ResourceId,
    programs: &mut Programs,
) -> Result<Pass, Diagnostic> {
    let target = frame.target(part.resource).ok_or_else(|| Diagnostic::error("a buffer cannot be shown"))?;
    let (is_volume, scalar) = (matches!(target.shape, Shape::Volume(_)), target.format.scalar());
    let switches = format!("#define VOLUME {}\n#define TEXEL {}4\n", u8::from(is_volume), scalar.name());
    let program = programs.of_lab(
        "show",
        &[&*switches, FRAME_HLSL, include_str!("../hlsl/show.hlsl")].concat(),
        Fit::Fullscreen,
    )?;
    // Under a perspective, nearly all depths are close to 1, in a colour target too.
    let is_depth = target.format.is_depth() || target.format == Format::R32F && frame[part.resource].name == "depth";
    let is_measured = is_depth || scalar != Scalar::Float;
    // An empty range asks the shader to measure it.
    let [low, high] = view.range.unwrap_or(if is_measured { [0.0; 2] } else { [0.0, 1.0] });
    let channel =
        if view.channel == Channel::Color && target.format.channels() == 1 { Channel::Red } else { view.channel };
    let numbers = [
        ("lab_range", vec![f64::from(low), f64::from(high)]),
        ("lab_channel", vec![f64::from(channel as u32) - 1.0]),
        ("lab_slice", vec![part.layer.map_or(-1.0, f64::from)]),
        ("lab_is_depth", vec![f64::from(is_depth)]),
        ("lab_stretches", vec![f64::from(matches!(target.size, Size::Scale(_)))]),
    ];
    Ok(Pass {
        bindings: vec![Binding::new("lab_shown", Part { layer: None, mip: part.mip.or(Some(0)), ..part })],
        values: numbers.into_iter().map(|(name, numbers)| (name.to_owned(), Setting::Numbers(numbers))).collect(),
        colors: vec![to.into()],
        ..Pass::new("", program, Work::Fullscreen)
    })
}
