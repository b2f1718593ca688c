//! First values under which a surface is lit and its shadows are darker, and under which a sky looks like one.

use super::rehearsal::{Rehearsal, has_any};
use super::tuning::{Change, is_free, tune, value_changes};
use crate::assets::image::StandIn;
use crate::bind::dataflow::Inputs;
use crate::bind::rig::RigScale;
use crate::bind::{LightProperty, Plan};
use crate::hlsl::Dimension;

/// How much darker a shadow must be than the light beside it.
const CONTRAST: f64 = 0.2;

/// Of a point of the floor, while every shadow map holds `depth`, from 0 at the light to 1 for nothing.
/// None if the point is discarded or is no number.
pub fn brightness(plan: &Plan, rehearsal: &Rehearsal, depth: f64) -> Option<f64> {
    let texel = |path: &str, _| {
        let Some(texture) = plan.texture_at(path) else { return [0.5; 4] };
        let depth = plan.shadow_map(texture).map(|map| depth * f64::from(map.encoding.farthest()));
        depth.map_or(texture.typical_texel(), |depth| [depth, depth * depth, depth, depth])
    };
    let color = rehearsal.in_scene(plan, Inputs { texel: &texel, ..Inputs::default() }).shown()?;
    Some(color.iter().sum::<f64>() / 3.0)
}

pub fn suit(plan: &mut Plan, rehearsal: &Rehearsal) {
    let extremes = |plan: &Plan| Some((brightness(plan, rehearsal, 1.0)?, brightness(plan, rehearsal, 0.0)?));
    let score = |plan: &Plan| match plan.shadow_maps.is_empty() {
        true => {
            brightness(plan, rehearsal, 1.0).map_or(0.0, |light| 0.1 + 0.9 * (light.min(1.1 - light) / 0.2).min(1.0))
        }
        false => extremes(plan).map_or(0.0, |(open, hidden)| {
            0.05 + 0.15 * (open.max(hidden) / 0.3).min(1.0) + 0.8 * ((open - hidden).abs() / CONTRAST).min(1.0)
        }),
    };
    let changes = |plan: &Plan| {
        let mut changes = Vec::new();
        if plan.reads(LightProperty::Type) && !plan.names_types {
            changes.extend([[1.0, 2.0, 3.0], [2.0, 0.0, 1.0], [3.0, 1.0, 2.0]].map(Change::TypeNumbers));
        }
        changes.extend(value_changes(plan, |variable| !has_any(variable.member(), &["debug", "show", "visual"])));
        let scales = [(2.5, 1.0), (0.4, 1.0), (1.0, 0.45), (10.0, 1.0), (5.0, 0.45), (100.0, 1.0), (0.1, 1.0)];
        let scales = scales.into_iter().filter(|_| !plan.shadow_maps.is_empty());
        changes.extend(scales.map(|(brightness, distance)| Change::Rig(RigScale { brightness, distance })));
        changes
    };
    tune(plan, rehearsal, changes, score);
    if !plan.shadow_maps.is_empty() && extremes(plan).is_some_and(|(open, hidden)| hidden > open + CONTRAST / 4.0) {
        plan.shadow_maps.iter_mut().for_each(|map| map.is_reversed = !map.kind.is_depth);
    }
}

pub fn suit_sky(plan: &mut Plan) {
    for texture in plan.textures.iter_mut().filter(|texture| texture.kind.dimension == Dimension::D2) {
        if texture.role == StandIn::Checker || has_any(&texture.name, &["sky"]) {
            (texture.role, texture.stand_in, texture.map) = (StandIn::Panorama, StandIn::Panorama, None);
        }
    }
    for variable in plan.variables_mut().filter(|variable| is_free(variable) && variable.length() > 2) {
        if has_any(variable.member(), &["apex", "zenith", "top", "upper", "high"]) {
            variable.default = [0.1, 0.25, 0.7, 1.0];
        } else if has_any(variable.member(), &["col"])
            && has_any(variable.member(), &["cent", "horizon", "bottom", "low"])
        {
            variable.default = [0.9, 0.8, 0.7, 1.0];
        }
    }
}
