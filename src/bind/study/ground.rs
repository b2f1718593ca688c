//! The mesh, heights and tessellation factors for a program that moves its vertices.

use glam::DVec3;

use super::rehearsal::{Rehearsal, has_any};
use super::tuning::{is_free, start_at, tune, value_changes};
use crate::assets::image::StandIn;
use crate::assets::mesh::{Primitive, QuadOrder};
use crate::bind::dataflow::{Dataflow, Inputs, Mark};
use crate::bind::{HeightField, Plan, Purpose, SceneProperty, Source, Variable, Widget};
use crate::hlsl::Stage;

/// Points of a ground that runs from -1 to 1.
const SPOTS: [[f64; 2]; 8] =
    [[-1.0, -1.0], [-0.7, 0.9], [-0.26, 0.4], [0.08, -0.55], [0.26, -0.1], [0.63, 0.75], [1.0, -0.85], [0.9, 1.0]];

/// A displacement that shows on a shape 2 wide, and does not tear it apart.
const LEAST_LIFT: f32 = 0.15;
const MOST_LIFT: f32 = 0.8;

/// More would take a shape out of the picture that frames it.
const FARTHEST_MOVE: f64 = 3.0;

pub fn suit_tessellation(plan: &mut Plan, rehearsal: &Rehearsal, flow: &Dataflow) {
    let steering: Vec<_> = plan.among(flow, flow.tess_factors).map(|variable| variable.pattern.clone()).collect();
    for variable in plan.variables_mut().filter(|variable| is_free(variable) && steering.contains(&variable.pattern)) {
        let name = variable.member().to_owned();
        let has = |parts: &[&str]| has_any(&name, parts);
        // `maxTessDistance` is where the most tessellation is, but `maxDistance` is the farthest.
        let is_near = has(&["near", "start", "close", "maxtess"]) || has(&["min"]) && !has(&["mintess"]);
        let value = match (has(&["dist", "range", "near", "far"]), variable.length()) {
            _ if variable.widget == Widget::Checkbox || has(&["plane", "pos"]) => continue,
            (true, 1) => [if is_near { 5.0 } else { 100.0 }; 4],
            (true, _) => [5.0, 100.0, 5.0, 5.0],
            (_, 1) if has(&["min"]) => [2.0; 4],
            _ => [5.0; 4],
        };
        start_at(variable, value);
    }
    let suits = |plan: &Plan| {
        let factor = rehearsal.in_scene(plan, Inputs { runs_pixel: false, ..Inputs::default() }).least_tess_factor;
        factor
            .filter(|factor| factor.is_finite())
            .map_or(0.0, |factor| (factor / 3.0).min(24.0 / factor.abs()).clamp(0.05, 1.0))
    };
    tune(plan, rehearsal, |plan| value_changes(plan, |variable| steering.contains(&variable.pattern)), suits);

    // The run's corners lie in a ring, so a shader that takes them so goes from one to the opposite one.
    let at =
        |domain| rehearsal.flat(plan, Inputs { domain, corner_step: 1.0, runs_pixel: false, ..Inputs::default() }).clip;
    let (first, last) = (at(0.0), at(1.0));
    let is_along_edge = ((last[0] - first[0]).hypot(last[2] - first[2]) - 1.0).abs() < 0.1;
    plan.quad_order = if is_along_edge { QuadOrder::Rows } else { QuadOrder::Ring };

    let color = flow.color;
    let varies = flow.has_samples(color) || color.has_position() || color.has(Mark::Normal) || color.has(Mark::Uv);
    plan.is_plain_colored = !varies && plan.purpose == Purpose::Surface;
}

/// The lowest and highest y that it gives a ground of this reach, while its textures run from black to white.
fn heights(plan: &Plan, rehearsal: &Rehearsal, reach: f32) -> Option<[f32; 2]> {
    let height = |(number, [x, z]): (usize, [f64; 2])| {
        let (position, uv) = ([x, 0.0, z].map(|part| part * f64::from(reach)), [(x + 1.0) / 2.0, (1.0 - z) / 2.0]);
        let texel = |_: &str, _| [(number % 2) as f64; 4];
        let flow = rehearsal.flat(plan, Inputs { position, uv, texel: &texel, runs_pixel: false, ..Inputs::default() });
        flow.clip.iter().all(|part| part.is_finite()).then_some(flow.clip[1] as f32)
    };
    SPOTS
        .into_iter()
        .enumerate()
        .map(height)
        .try_fold([f32::MAX, f32::MIN], |[low, high], y| Some([low.min(y?), high.max(y?)]))
}

/// Whether a level ground rises and falls with the time, as under Gerstner waves, which move all three coordinates.
pub fn makes_waves(plan: &Plan, rehearsal: &Rehearsal, flow: &Dataflow) -> bool {
    let is_time = |variable: &Variable| variable.feed.source == Source::Scene(SceneProperty::Time);
    plan.among(flow, flow.position).any(is_time)
        && !flow.position.has(Mark::Normal)
        && flow.normal.is_none_or(|(_, origins)| origins.has_position())
        && heights(plan, rehearsal, 1.0).is_some_and(|[low, high]| high - low > LEAST_LIFT / 10.0)
}

pub fn suit_displacement(plan: &mut Plan, rehearsal: &Rehearsal, flow: &Dataflow) {
    let is_displaced = flow.has_samples(flow.position);
    if !is_displaced && !flow.lifts_y {
        return;
    }
    for texture in plan.textures.iter_mut().filter(|texture| texture.moves(flow)) {
        texture.stand_in = match texture.stand_in {
            StandIn::FlatNormal => StandIn::Relief,
            StandIn::Black | StandIn::Checker | StandIn::Grey => StandIn::Hills,
            other => other,
        };
    }
    let lift = |plan: &Plan, reach| heights(plan, rehearsal, reach).map(|[low, high]| high - low);
    let steering: Vec<_> = plan.among(flow, flow.position).map(|variable| variable.pattern.clone()).collect();
    let is_steering = |variable: &Variable| steering.contains(&variable.pattern);
    let shows = |plan: &Plan| lift(plan, 1.0).map_or(0.0, |lift| 0.1 + 0.9 * f64::from((lift / LEAST_LIFT).min(1.0)));
    // Of the values that show, the first is taken, so those that would tear a shape apart come last.
    let is_modest = |plan: &Plan| shows(plan) * if lift(plan, 1.0) > Some(MOST_LIFT) { 0.9 } else { 1.0 };
    if shows(plan) < 1.0 {
        // A position or an offset would carry the whole mesh out of sight.
        tune(
            plan,
            rehearsal,
            |plan| value_changes(plan, |own| is_steering(own) && !has_any(own.member(), &["pos", "offset"])),
            is_modest,
        );
    }
    // A wave of frequency 1 would only tilt a small ground.
    if lift(plan, Primitive::TERRAIN_REACH) <= Some(MOST_LIFT) {
        let is_frequency = |own: &&mut Variable| is_free(own) && is_steering(own) && has_any(own.member(), &["freq"]);
        plan.variables_mut().filter(is_frequency).for_each(|variable| start_at(variable, [5.0; 4]));
    }
    let (Some(small), Some(wide)) = (heights(plan, rehearsal, 1.0), heights(plan, rehearsal, Primitive::TERRAIN_REACH))
    else {
        return;
    };
    let (is_tessellated, is_wide) = (rehearsal.pass.stage(Stage::Hull).is_some(), wide[1] - wide[0] > MOST_LIFT);
    // A tessellated shape can take a little displacement along its normals, and needs no ground.
    let keeps_shapes = is_tessellated && !flow.lifts_y && !is_wide
        || rehearsal.pass.stage(Stage::Geometry).is_some() && !is_tessellated;
    let (mesh, heights) = match (is_wide, is_tessellated) {
        (false, false) => (Primitive::FinePlane, small),
        (false, true) => (Primitive::Plane, small),
        (true, false) => (Primitive::Terrain, wide),
        (true, true) => (Primitive::CoarseTerrain, wide),
    };
    plan.height_field = (!keeps_shapes).then_some(HeightField { mesh, heights });
}

/// Dents, offsets and the like must not carry the mesh out of sight.
pub fn keep_in_place(plan: &mut Plan, rehearsal: &Rehearsal, flow: &Dataflow) {
    let free = plan.among(flow, flow.position).filter(|variable| is_free(variable));
    let steering: Vec<_> = free.map(|variable| variable.pattern.clone()).collect();
    let stays = |plan: &Plan| {
        let inputs = Inputs { runs_pixel: false, ..Inputs::default() };
        let [x, y, z, w] = rehearsal.flat(plan, inputs).clip;
        f64::from((DVec3::new(x, y, z) / w).distance(inputs.position.into()) < FARTHEST_MOVE)
    };
    if !steering.is_empty() {
        tune(plan, rehearsal, |plan| value_changes(plan, |variable| steering.contains(&variable.pattern)), stays);
    }
}

/// Points stand far apart for a geometry shader that makes large shapes of them, which would otherwise fill the picture.
pub fn suit_sprites(plan: &mut Plan, rehearsal: &Rehearsal) {
    let [x, y, z, _] = rehearsal.flat(plan, Inputs { position: [0.0; 3], runs_pixel: false, ..Inputs::default() }).clip;
    let reach = x.hypot(y).hypot(z) as f32;
    if reach.is_finite() && reach > MOST_LIFT / 2.0 {
        plan.height_field = Some(HeightField { mesh: Primitive::CoarseTerrain, heights: [-reach, reach] });
    }
}
