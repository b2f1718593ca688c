//! Finds a program's shadow maps and projectors, the light of each, and the matrices that lead into them.
//!
//! Names decide little here. A matrix that reaches a texture's coordinates and not the position on the screen is a
//! light's. The texture is a shadow map if its samples are compared, and its light is the one that they dim.

use std::collections::HashMap;
use std::sync::Arc;

use super::rehearsal::has_any;
use super::tuning::is_free;
use crate::assets::image::StandIn;
use crate::bind::dataflow::{Dataflow, Lookup, Mark, Origins};
use crate::bind::purpose::{DepthEncoding, DepthUnit, LightView, SIZED_MAP_SIDE, ShadowMap};
use crate::bind::{Feed, LightProperty, Plan, SceneProperty, Source, TexturePlan, Transform, Variable, Widget};
use crate::hlsl::Dimension;
use crate::layout::Shape;
use crate::scene::LightKind;
use crate::source::fold_name;

/// The face of a cube whose view only moves the light to the origin.
const UNTURNED_FACE: u32 = 4;

/// The transform of a matrix variable. One that nothing feeds has none of the three parts.
fn transform_of(variable: &Variable) -> Option<Transform> {
    match (variable.feed.source, &variable.shape) {
        (Source::Transform(transform), _) => Some(transform),
        (_, Shape::Matrix { .. }) => Some(Transform::default()),
        _ => None,
    }
}

/// How a depth that is made from `origins` is measured.
pub fn encoding_of(plan: &Plan, flow: &Dataflow, origins: Origins) -> DepthEncoding {
    use SceneProperty::{CameraPosition, Far, Near, ShadowFar, ShadowNear};
    let has = |test: &dyn Fn(Source) -> bool| plan.among(flow, origins).any(|variable| test(variable.feed.source));
    let unit = if has(&|source| matches!(source, Source::Scene(Far | ShadowFar))) {
        DepthUnit::FarPlane
    } else if has(&|source| matches!(source, Source::Light(_, LightProperty::Range))) {
        DepthUnit::Range
    } else {
        DepthUnit::World
    };
    if has(&|source| matches!(source, Source::Scene(Near | ShadowNear))) {
        DepthEncoding::Projected
    } else if has(
        &|source| matches!(source, Source::Transform(transform) if transform.projection && !transform.inverse),
    ) {
        if unit == DepthUnit::FarPlane { DepthEncoding::ClipZ } else { DepthEncoding::Projected }
    } else if has(&|source| matches!(source, Source::Light(_, LightProperty::Position) | Source::Scene(CameraPosition)))
    {
        DepthEncoding::Distance(unit)
    } else if has(&|source| matches!(source, Source::Transform(transform) if transform.view && !transform.inverse)) {
        DepthEncoding::ViewZ(unit)
    } else {
        DepthEncoding::Projected
    }
}

pub fn find(plan: &mut Plan, flow: &Dataflow) {
    let mut views: HashMap<String, LightView> = HashMap::new();
    let mut found: Vec<(TexturePlan, &Lookup)> = Vec::new();
    for (index, texture) in plan.textures.clone().into_iter().enumerate() {
        for lookup in texture.lookups(flow) {
            let is_named = has_any(&format!("{} {}", texture.name, texture.resource), &["shadow", "depth"]);
            let is_compared = texture.kind.is_depth || lookup.reference.has_position();
            let of_lamp =
                |variable: &Variable| matches!(variable.feed.source, Source::Light(_, LightProperty::Position));
            let is_cube = texture.kind.dimension == Dimension::Cube;
            let is_projected = match is_cube {
                true => {
                    plan.among(flow, lookup.coordinates).any(of_lamp)
                        || (is_named || texture.kind.is_depth) && claim_offset(plan, flow, lookup)
                }
                false => {
                    claim_matrices(plan, flow, lookup, is_named || texture.kind.is_depth)
                        || is_placed_earlier(flow, &texture, lookup)
                }
            };
            if is_projected
                && (is_named
                    || is_compared && (is_cube || texture.kind.is_depth || is_of_light(plan, flow, lookup.reference)))
            {
                (plan.textures[index].role, plan.textures[index].stand_in, plan.textures[index].map) =
                    (StandIn::White, StandIn::White, None);
                found.push((plan.textures[index].clone(), lookup));
            } else if is_projected {
                (plan.has_projector, plan.textures[index].map) = (true, None);
            }
        }
    }
    let lights = deal_maps(plan, flow, &found);
    for (number, (texture, lookup)) in found.iter().enumerate() {
        let light = lights[number];
        let is_lamp = plan.slots.get(light).is_some_and(|slot| slot.kind() == Some(LightKind::Point));
        let count = |lights: &[usize]| lights.iter().filter(|other| **other == light).count() as u32;
        let view = LightView { light, face: (is_lamp && count(&lights) == 6).then(|| count(&lights[..number])) };
        let is_cube = texture.kind.dimension == Dimension::Cube;
        for path in flow.paths(lookup.coordinates | lookup.reference) {
            views
                .entry(path.to_string())
                .or_insert(LightView { face: view.face.or(is_cube.then_some(UNTURNED_FACE)), ..view });
        }
        let encoding = encoding_of(plan, flow, lookup.reference);
        plan.shadow_maps.push(ShadowMap {
            texture: texture.name.clone(),
            kind: texture.kind,
            layer: lookup.layer,
            view,
            encoding,
            is_reversed: false,
        });
    }
    add_unread_maps(plan);
    size_maps(plan, flow, found.iter().fold(Origins::default(), |all, (_, lookup)| all | lookup.coordinates));
    aim_variables(plan, flow, &views, found.iter().fold(Origins::default(), |all, (_, lookup)| all | lookup.reference));
}

/// A texture's size that moves the lookups in a shadow map is that map's.
fn size_maps(plan: &mut Plan, flow: &Dataflow, coordinates: Origins) {
    for variable in plan.variables_mut().filter(|own| is_free(own) && flow.is_in(&own.path, coordinates)) {
        if has_any(variable.member(), &["texel"]) {
            variable.default = [1.0 / f64::from(SIZED_MAP_SIDE); 4];
        } else if has_any(variable.member(), &["texturesize", "texsize", "mapsize", "resolution"]) {
            variable.default = [f64::from(SIZED_MAP_SIDE); 4];
        }
    }
}

fn is_of_light(plan: &Plan, flow: &Dataflow, origins: Origins) -> bool {
    plan.among(flow, origins).filter_map(transform_of).any(|transform| transform.of_light)
}

/// Gives the light the matrices that lead from a point of the scene to a lookup, and tells whether there are any.
fn claim_matrices(plan: &mut Plan, flow: &Dataflow, lookup: &Lookup, is_shadow: bool) -> bool {
    let origins = lookup.coordinates;
    let chain: Vec<(&Variable, Transform)> =
        plan.among(flow, origins).filter_map(|variable| Some((variable, transform_of(variable)?))).collect();
    let is_cameras = |(variable, transform): &&(&Variable, Transform)| {
        !transform.of_light && (transform.inverse || flow.is_in(&variable.path, flow.position))
    };
    let is_world = |transform: &Transform| transform.world && !transform.view;
    let own: Vec<_> = chain.iter().filter(|link| !is_cameras(link) && !is_world(&link.1)).collect();
    let is_on_screen = chain.iter().filter(is_cameras).any(|(_, transform)| transform.projection && !transform.inverse);
    let names_light = chain.iter().any(|(_, transform)| transform.of_light);
    let starts_in_scene = origins.has_position() || flow.has_samples(origins);
    let is_unnamed = own.iter().all(|(_, transform)| !transform.view && !transform.projection);
    let names_projector = own.iter().any(|(variable, _)| has_any(&variable.pattern, &["proj", "light", "shadow"]));
    // Ambient occlusion finds a point from the camera's depths, and projects its neighbours back onto them.
    let is_on_screen = is_on_screen || !names_light && !(origins & lookup.samples).is_empty();
    if own.is_empty() || !starts_in_scene || is_on_screen || is_unnamed && !is_shadow && !names_projector {
        return false;
    }
    // A name such as `worldViewProjTex` or `reflectionView`, on a texture that is no shadow map, means the camera's.
    let is_screens = |(variable, transform): &&(&Variable, Transform)| {
        !is_shadow
            && !transform.of_light
            && has_any(&variable.pattern, &["tex", "reflect", "refract", "prev", "last"])
            && !has_any(&variable.pattern, &["projector", "projective"])
    };
    if own.iter().any(is_screens) {
        return false;
    }
    let lacks_world =
        origins.has_position() && !flow.has_samples(origins) && !chain.iter().any(|(_, transform)| transform.world);
    let mut changes: HashMap<Arc<str>, Transform> = HashMap::new();
    let has_view = own.iter().any(|(_, transform)| transform.view);
    let has_projection = own.iter().any(|(_, transform)| transform.projection);
    for (_, (variable, named)) in own
        .iter()
        .enumerate()
        .filter(|(number, (_, named))| named.view || named.projection || is_unnamed && *number == 0)
    {
        let (view, projection) = (named.view || !has_view, named.projection || !has_projection);
        let (world, texture) = (named.world || lacks_world && view, projection && !origins.has(Mark::Halved));
        changes
            .insert(variable.pattern.clone(), Transform { world, view, projection, of_light: true, texture, ..*named });
    }
    for variable in plan.variables_mut().filter(|variable| !variable.is_rebound) {
        if let Some(transform) = changes.get(&variable.pattern) {
            (variable.feed, variable.guess) = (Source::Transform(*transform).into(), None);
        }
    }
    true
}

/// Whether a shadow map is read at, and compared with, a place in the light's clip space that a G-buffer holds.
fn is_placed_earlier(flow: &Dataflow, texture: &TexturePlan, lookup: &Lookup) -> bool {
    has_any(&texture.name, &["shadow"])
        && flow.has_samples((lookup.coordinates & lookup.reference).without(lookup.samples))
        && !lookup.coordinates.has(Mark::Transformed)
}

/// A cube may be read through a matrix that moves its lamp to the origin. Tells whether there is one.
fn claim_offset(plan: &mut Plan, flow: &Dataflow, lookup: &Lookup) -> bool {
    let is_offset = |variable: &&Variable| {
        transform_of(variable).is_some_and(|own| !own.world && !flow.is_in(&variable.path, flow.position))
    };
    let offset = plan.among(flow, lookup.coordinates).find(is_offset).filter(|_| lookup.coordinates.has_position());
    let Some(pattern) = offset.map(|variable| variable.pattern.clone()) else { return false };
    let feed = Source::Transform(Transform { view: true, of_light: true, ..Transform::default() }).into();
    for variable in plan.variables_mut().filter(|variable| variable.pattern == pattern && !variable.is_rebound) {
        (variable.feed, variable.guess) = (feed, Some("the host must send the move that takes the lamp to the origin"));
    }
    true
}

/// The light of each map: of those that it dims, the first that has no map yet.
fn deal_maps(plan: &Plan, flow: &Dataflow, maps: &[(TexturePlan, &Lookup)]) -> Vec<usize> {
    let slots_in = |origins| {
        let slots = plan.among(flow, origins).filter_map(|variable| Some(variable.feed.light()?.0));
        slots.filter(|slot| plan.slots[*slot].is_placed()).collect::<std::collections::BTreeSet<usize>>()
    };
    let placed: std::collections::BTreeSet<usize> =
        (0..plan.slots.len()).filter(|slot| plan.slots[*slot].is_placed()).collect();
    let mut lights: Vec<usize> = Vec::new();
    for (texture, lookup) in maps {
        let of_cube = if texture.kind.dimension == Dimension::Cube { lookup.coordinates } else { Origins::default() };
        let choices = [slots_in(of_cube), slots_in(lookup.gates), placed.clone()]
            .into_iter()
            .find(|slots| !slots.is_empty())
            .unwrap_or_default();
        let free = choices.iter().find(|slot| !lights.contains(slot));
        lights.push(free.or(choices.last()).copied().unwrap_or(0));
    }
    lights
}

/// The elements of an array of maps that the run did not reach, such as further cascades, are like the last one.
fn add_unread_maps(plan: &mut Plan) {
    for texture in &plan.textures {
        let earlier =
            plan.textures.iter().filter(|other| other.resource == texture.resource && other.element < texture.element);
        let sibling =
            { earlier }.rev().find_map(|other| Some((other.element as usize, plan.shadow_map(other)?.clone())));
        let Some((element, sibling)) = sibling.filter(|_| plan.shadow_map(texture).is_none()) else { continue };
        // Where each element so far had the next light, so has this one.
        let follows = element > 0 && sibling.view.light == element && element + 1 < plan.slots.len();
        let view = if follows { LightView { light: element + 1, face: None } } else { sibling.view };
        plan.shadow_maps.push(ShadowMap { texture: texture.name.clone(), view, ..sibling });
    }
}

/// Points each matrix and clip plane at its map's light, and starts the switches and strengths so that shadows show.
fn aim_variables(plan: &mut Plan, flow: &Dataflow, views: &HashMap<String, LightView>, references: Origins) {
    let maps = plan.shadow_maps.clone();
    let has_several = maps.iter().any(|map| map.view != maps[0].view || map.kind.dimension == Dimension::Cube);
    let divides_clip = |path: &str| {
        let is_clip = |origins| {
            plan.among(flow, origins)
                .filter_map(transform_of)
                .any(|transform| transform.projection && !transform.inverse)
        };
        flow.divisions.iter().any(|(dividend, divisor)| flow.is_in(path, *divisor) && is_clip(*dividend))
    };
    let is_far = |variable: &&Variable| {
        matches!(variable.feed.source, Source::Scene(SceneProperty::Far | SceneProperty::ShadowFar))
    };
    let divides_clip_by_far = plan.all_variables().filter(is_far).any(|variable| divides_clip(&variable.path));
    plan.divides_clip_by_far = divides_clip_by_far;
    for variable in plan.variables_mut().filter(|_| !maps.is_empty()) {
        let by_index = variable.light.index.and_then(|index| maps.get(index as usize));
        variable.light_view =
            views.get(&variable.path).copied().or(by_index.map(|map| map.view)).filter(|_| has_several);
        let name = variable.member().to_owned();
        match variable.feed.source {
            _ if variable.is_rebound => {}
            Source::Scene(SceneProperty::Far) if flow.is_in(&variable.path, references) => {
                variable.feed = Feed::from(Source::Scene(SceneProperty::ShadowFar))
            }
            Source::Scene(SceneProperty::Near) if flow.is_in(&variable.path, references) => {
                variable.feed = Feed::from(Source::Scene(SceneProperty::ShadowNear))
            }
            Source::Manual | Source::Light(_, LightProperty::Other)
                if has_any(&name, &["shadow"]) && variable.length() == 1 =>
            {
                let is_switch = variable.widget == Widget::Checkbox
                    || has_any(&name, &["cast", "active", "receiv"])
                    || fold_name(&name).ends_with("on");
                if has_any(&name, &["debug", "only", "index"]) {
                    variable.default = [0.0; 4];
                } else if is_switch {
                    variable.default = [f64::from(!has_any(&name, &["disable", "noshadow", "ignore", "skip"])); 4];
                } else if has_any(&name, &["mult", "ambient", "min", "bright"]) {
                    variable.default = [0.35; 4];
                } else if has_any(&name, &["texel", "pixel", "inv"]) {
                    variable.default = [1.0 / f64::from(SIZED_MAP_SIDE); 4];
                } else if has_any(&name, &["size", "resolution", "width", "height", "dim"]) {
                    variable.default = [f64::from(SIZED_MAP_SIDE); 4];
                }
            }
            _ => {}
        }
    }
}
