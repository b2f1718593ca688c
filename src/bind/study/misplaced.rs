//! Warns of a shadow map that is read in another place than the one where the light sees the point.

use glam::{DVec2, Vec4Swizzles};

use super::rehearsal::Rehearsal;
use crate::bind::dataflow::Inputs;
use crate::bind::{Plan, ShadowMap};
use crate::hlsl::Dimension;
use crate::source::Diagnostic;

/// Of the floor, off the middle of any light's picture.
const POINT: [f64; 3] = [1.1, 0.0, 1.7];

/// As a share of the map. A filter's middle tap, or the nearest to that, lies within it.
const NEAR: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Misreading {
    UpsideDown,
    Undivided,
}

/// With a warning at the lookup.
pub fn find(plan: &Plan, rehearsal: &Rehearsal) -> Option<(Misreading, Diagnostic)> {
    let is_flat = |map: &&ShadowMap| map.kind.dimension == Dimension::D2 && map.view.face.is_none();
    let map = plan.shadow_maps.iter().find(is_flat).filter(|_| !plan.moves_vertices)?;
    let flow = rehearsal.in_scene(plan, Inputs { position: POINT, keeps_events: true, ..Inputs::default() });
    let texture = plan.textures.iter().find(|texture| texture.name == map.texture)?;
    let lookup = texture.lookups(&flow).find(|lookup| lookup.layer == map.layer)?;
    let is_read = |clip: DVec2| {
        let place = clip * DVec2::new(0.5, -0.5) + 0.5;
        lookup.taps.iter().any(|tap| place.distance(DVec2::from(*tap)) < NEAR)
    };
    let seen = Rehearsal::seen_from(plan, map.view.light, POINT);
    let (right, flip) = (seen.xy() / seen.w, DVec2::new(1.0, -1.0));
    let (misreading, fault, mend) = match () {
        () if is_read(right) => return None,
        () if is_read(right * flip) => (
            Misreading::UpsideDown,
            "upside down, so the shadows are mirrored",
            "y points up in clip space and v points down: `uv = xy * float2(0.5, -0.5) + 0.5`",
        ),
        () if is_read(seen.xy()) || is_read(seen.xy() * flip) => (
            Misreading::Undivided,
            "without the division by w, so only a sun's shadows lie rightly",
            "divide the position in the light's clip space by its w, in the pixel shader",
        ),
        () => return None,
    };
    let read = flow.events.iter().find(|event| event.origins.meets(lookup.samples))?;
    let unit = &rehearsal.pass.stages[read.stage].unit;
    let warning = unit.sources().warning(unit.tree[read.expr].span, format!("`{}` is read {fault}", map.texture));
    Some((misreading, warning.code("shadow-lookup").help(mend)))
}
