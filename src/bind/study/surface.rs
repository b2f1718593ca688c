//! First values under which a surface is lit and its shadows are darker, and under which a sky looks like one.

use glam::DVec3;

use super::rehearsal::{Rehearsal, has_any};
use super::tuning::{Change, is_free, tune, value_changes};
use crate::assets::image::StandIn;
use crate::bind::dataflow::Inputs;
use crate::bind::purpose::RigScale;
use crate::bind::{DepthEncoding, LightProperty, Plan, SceneProperty, ShadowMap, Source};
use crate::hlsl::Dimension;

/// How much darker a shadow must be than the light beside it.
const CONTRAST: f64 = 0.2;

/// What a shader's bias is tested against. The first is enough for the usual near plane.
const BIASES: [f64; 6] = [2e-3, 7e-4, 1.5e-4, 4e-5, 1e-5, 3e-6];

/// With the near plane at this many biases of the far one, a bias spans about a hundredth of the scene.
const NEAR_PER_BIAS: f64 = 40.0;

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
    plan.cube_planes = cube_planes(plan, rehearsal);
    for map in plan.shadow_maps.iter_mut().filter(|map| map.kind.dimension == Dimension::Cube) {
        map.encoding = plan.cube_planes.map_or(map.encoding, |_| DepthEncoding::Projected);
    }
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
    plan.near_share = suit_bias(plan, rehearsal);
}

/// The near and far planes that a shader assumes, if it works out a cube's depth from constants of its own.
fn cube_planes(plan: &Plan, rehearsal: &Rehearsal) -> Option<[f32; 2]> {
    let map = plan.shadow_maps.iter().find(|map| map.kind.dimension == Dimension::Cube)?;
    let texture = plan.textures.iter().find(|texture| texture.name == map.texture)?;
    let lamp = Rehearsal::light_position(plan, map.view.light);
    let [near, middle, far] = [2.0, 3.0, 4.0].map(|drop| {
        let position = (lamp - DVec3::new(0.1, drop, 0.1)).into();
        texture.lookups(&rehearsal.in_scene(plan, Inputs { position, ..Inputs::default() })).next()?.compared
    });
    // A perspective's depth is a - b / distance.
    let b = 4.0 * (far? - near?);
    let a = near? + b / 2.0;
    let is_fixed = !plan.uses(|source| matches!(source, Source::Scene(SceneProperty::ShadowNear)));
    (is_fixed && a > 1.0 && b > 0.0 && (a - b / 3.0 - middle?).abs() < 1e-4)
        .then_some([(b / a) as f32, (b / (a - 1.0)) as f32])
}

/// A bias in z over w is worth more the nearer the near plane is. A small one was made for the close near plane of a
/// game, and under the lab's usual one the surface would shadow itself.
fn suit_bias(plan: &Plan, rehearsal: &Rehearsal) -> Option<f32> {
    let is_by_hand =
        |map: &&ShadowMap| map.encoding == DepthEncoding::Projected && !map.kind.is_depth && !map.is_reversed;
    let map = plan.shadow_maps.first().filter(is_by_hand).filter(|_| !plan.moves_vertices)?;
    let seen = Some(Rehearsal::seen_from(plan, map.view.light, Inputs::default().position));
    let seen = seen.filter(|seen| seen.w != 1.0)?;
    let (depth, open) = (seen.z / seen.w, brightness(plan, rehearsal, 1.0)?);
    let is_lit = |bias: &f64| brightness(plan, rehearsal, depth - bias).is_some_and(|light| open - light < 0.01);
    let bias = BIASES.into_iter().find(is_lit).filter(|bias| *bias < BIASES[0])?;
    Some((bias * NEAR_PER_BIAS) as f32)
}

pub fn suit_sky(plan: &mut Plan, rehearsal: &Rehearsal) {
    for texture in plan.textures.iter_mut().filter(|texture| texture.kind.dimension == Dimension::D2) {
        if texture.role == StandIn::Checker || has_any(&texture.name, &["sky", "cube", "env"]) {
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
    let score =
        |plan: &Plan| brightness(plan, rehearsal, 1.0).map_or(0.0, |light| (light.min(1.0 - light) / 0.1).min(1.0));
    tune(plan, rehearsal, |plan| value_changes(plan, |_| true), score);
}
