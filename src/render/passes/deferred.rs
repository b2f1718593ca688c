//! Swaps the lit pass for one that fills a G-buffer and one that lights it.

use super::{Frame, Pass};
use crate::frame::{Binding, Format, Life, Resource, ResourceId, Shape, Target, Variant, Work};
use crate::hlsl::{Cull, Scalar, StateOverrides};

/// The G-buffer's targets, each with its variable in `hlsl/shade_surface.hlsl`.
const SURFACE: [(&str, &str); 3] = [
    ("gbuffer.color", "lab_surface_color"),
    ("gbuffer.normal", "lab_surface_normal"),
    ("gbuffer.material", "lab_surface_material"),
];

/// Why the pass at `lit` cannot be split, if its targets are the reason.
pub fn hindrance(frame: &Frame, lit: usize) -> Option<&'static str> {
    let pass = &frame.passes[lit];
    let is_plain = |part: crate::frame::Part| {
        frame.target(part.resource).is_some_and(|target| {
            target.shape == Shape::Flat && target.mips == 1 && target.format.scalar() == Scalar::Float
        })
    };
    let fills_depth = |earlier: &Pass| earlier.work != Work::Sky && earlier.depth == pass.depth;
    match () {
        _ if pass.colors.len() != 1 || pass.depth.is_none() || !pass.attachments().all(is_plain) => {
            Some("its pass does not draw to one plain target")
        }
        _ if frame.passes[..lit].iter().any(fills_depth) => Some("an earlier pass draws to its depth"),
        _ => None,
    }
}

/// Returns the G-buffer's targets.
pub fn split(frame: &mut Frame, lit: usize) -> [ResourceId; 3] {
    let pass = frame.passes[lit].clone();
    let size = frame.target(pass.colors[0].resource).map_or(crate::frame::Size::Scale(1.0), |target| target.size);
    let surface =
        SURFACE.map(|(name, _)| frame.add(Resource::target(name, Target::new(Format::Rgba32F, size), Life::Frame)));
    let mut shade = Pass {
        name: "lighting".to_owned(),
        variant: Variant::Shade,
        work: Work::Fullscreen,
        instances: 1,
        depth: None,
        states: StateOverrides { cull: Some(Cull::None), ..StateOverrides::default() },
        ..pass.clone()
    };
    shade.bindings.extend(SURFACE.iter().zip(surface).map(|((_, variable), target)| Binding::new(*variable, target)));
    shade.bindings.extend(pass.depth.map(|depth| Binding::new("lab_surface_depth", depth)));
    let describe = Pass {
        name: "G-buffer".to_owned(),
        variant: Variant::Describe,
        colors: surface.map(Into::into).to_vec(),
        ..pass
    };
    frame.passes.splice(lit..=lit, [describe, shade]);
    surface
}
