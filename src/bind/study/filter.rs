//! First values for a post-process: a kernel that is wide enough to see, and that keeps the brightness.

use std::collections::HashMap;
use std::sync::Arc;

use super::rehearsal::{Rehearsal, has_any};
use super::tuning::{is_free, is_whole, start_at, tune, value_changes};
use crate::assets::image::StandIn;
use crate::bind::dataflow::{Dataflow, Inputs, Lookup, Origins, PICTURE};
use crate::bind::{Feed, OVEREXPOSURE, Plan, SceneProperty, Source, Space, TexturePlan, Variable, Widget};
use crate::hlsl::{Dimension, words};

/// The test picture is a checker of so many squares each way.
const SQUARES: f64 = 8.0;
const EDGE: f64 = 3.0 / SQUARES;

/// Where it is filtered: on an edge, five pixels from edges, in the open and in a corner.
const SPOTS: [[f64; 2]; 6] = [
    [EDGE + 0.4 / PICTURE[0], 0.44],
    [EDGE + 5.0 / PICTURE[0], 0.44],
    [EDGE - 5.0 / PICTURE[0], 0.44],
    [0.56, EDGE + 5.0 / PICTURE[1]],
    [0.69, 0.69],
    [0.06, 0.06],
];

/// A tap that lies farther from its pixel, as a share of the picture, scrambles it.
const FARTHEST_TAP: f64 = 0.05;

/// For a kernel whose size is a variable.
const TAPS: u32 = 13;

const TINTS: [[f64; 4]; 2] = [[1.0, 0.7, 0.4, 1.0], [0.4, 0.7, 1.0, 1.0]];

fn is_bright([u, v]: [f64; 2]) -> bool {
    ((u * SQUARES).floor() + (v * SQUARES).floor()).rem_euclid(2.0) == 0.0
}

fn test_picture(at: [f64; 2]) -> [f64; 4] {
    if is_bright(at) { [0.85, 0.7, 0.45, 1.0] } else { [0.12, 0.18, 0.3, 1.0] }
}

fn filtered(plan: &Plan, rehearsal: &Rehearsal, at: [f64; 2], picture: &dyn Fn([f64; 2]) -> [f64; 4]) -> Dataflow {
    let scene = plan.textures.iter().find(|texture| texture.role == StandIn::Checker).or(plan.textures.first());
    let texel = |path: &str, at| match plan.texture_at(path) {
        Some(texture) if has_any(&texture.name, &["depth"]) => [if is_bright(at) { 0.99 } else { 1.0 }; 4],
        Some(texture) if texture.role == StandIn::FlatNormal && is_bright(at) => [1.0, 0.5, 0.5, 1.0],
        Some(texture) if Some(texture) != scene && has_any(&texture.name, &["blur", "bloom", "glow"]) => {
            [0.3, 0.3, 0.3, 1.0]
        }
        Some(texture) if Some(texture) != scene && texture.role != StandIn::Checker => texture.typical_texel(),
        _ => picture(at),
    };
    rehearsal.flat(plan, Inputs { texel: &texel, pixel: Some(at), ..Inputs::default() })
}

/// How far from `at` the run read its first picture.
fn reach(plan: &Plan, flow: &Dataflow, [u, v]: [f64; 2]) -> f64 {
    let is_picture = |lookup: &&Lookup| plan.texture_at(&lookup.path).is_none_or(|own| own.role != StandIn::Noise);
    let distances = flow
        .lookups
        .iter()
        .filter(is_picture)
        .take(1)
        .flat_map(|lookup| &lookup.taps)
        .map(|tap| (tap[0] - u).hypot(tap[1] - v));
    distances.fold(0.0, |most, distance| if distance.is_nan() { f64::INFINITY } else { distance.max(most) })
}

/// 1 if the result still shows the test picture, and differs from it.
fn score(plan: &Plan, rehearsal: &Rehearsal, exposure: f64) -> f64 {
    let (mut darkest, mut lightest, mut change, mut farthest) = (1.0_f64, 0.0_f64, 0.0_f64, 0.0_f64);
    for (number, at) in SPOTS.into_iter().enumerate() {
        let flow = filtered(plan, rehearsal, at, &|at| test_picture(at).map(|part| part * exposure));
        let Some(color) = flow.shown() else { return 0.0 };
        let light = color.iter().sum::<f64>() / 3.0;
        (darkest, lightest, farthest) = (darkest.min(light), lightest.max(light), farthest.max(reach(plan, &flow, at)));
        // What only the pixel on the edge shows is too fine to see.
        let gaps = color.iter().zip(test_picture(at)).map(|(new, old)| (new - old).abs());
        change = gaps.filter(|_| number > 0).fold(change, f64::max);
    }
    let (spread, change) = (((lightest - darkest) / 0.2).min(1.0), (change / 0.08).min(1.0));
    0.05 + 0.95 * spread * (0.6 + 0.4 * change) * if farthest > FARTHEST_TAP { 0.8 } else { 1.0 }
}

/// The size of a post-process's texture or target is the picture's.
fn bind_sizes(plan: &mut Plan) {
    for variable in plan.variables_mut().filter(|variable| is_free(variable) && !variable.is_rebound) {
        let mut words = words(variable.member());
        words.retain(|word| word.len() > 1 && !PICTURE_WORDS.contains(&word.as_str()));
        let property = match (words.concat().as_str(), variable.length()) {
            ("width", 1) => SceneProperty::Width,
            ("height", 1) => SceneProperty::Height,
            ("size" | "res" | "dims" | "dimensions", 2) => SceneProperty::Size,
            ("texelsize", 1) => SceneProperty::PixelWidth,
            _ => continue,
        };
        (variable.feed, variable.guess) = (Source::Scene(property).into(), Some("taken for that of the picture"));
    }
}

/// A quad that its variables place and size starts over the whole picture.
fn cover_picture(plan: &mut Plan, flow: &Dataflow) {
    for variable in
        plan.variables_mut().filter(|variable| is_free(variable) && flow.is_in(&variable.path, flow.position))
    {
        let is_size =
            has_any(variable.member(), &["size", "scale", "extent", "width", "height", "dim", "max", "bottomright"]);
        variable.initial = Some(vec![f64::from(is_size); variable.length()]);
    }
}

/// A white tint would leave the picture as it is.
fn color_tints(plan: &mut Plan) {
    let is_tint = |variable: &Variable| {
        let is_white = variable.widget == Widget::Color && variable.default == [1.0; 4];
        let is_open =
            variable.feed.is_manual() && is_white || variable.feed.source == Source::Scene(SceneProperty::Tint);
        is_open && variable.is_used && variable.initial.is_none() && has_any(variable.member(), &["tint", "gradient"])
    };
    for (variable, tint) in plan.variables_mut().filter(|variable| is_tint(variable)).zip(TINTS.into_iter().cycle()) {
        variable.initial = Some(tint[..variable.length()].to_vec());
    }
}

/// Noise and distortion maps must vary. A normal map that drifts with the time is one, and no G-buffer.
fn vary_patterns(plan: &mut Plan, flow: &Dataflow) {
    let is_time = |variable: &Variable| variable.feed.source == Source::Scene(SceneProperty::Time);
    let is_pattern = |texture: &TexturePlan| {
        let drifts = texture.lookups(flow).all(|lookup| plan.among(flow, lookup.coordinates).any(is_time));
        texture.kind.dimension == Dimension::D2
            && (has_any(&texture.name, &NOISE_PARTS) || texture.role == StandIn::FlatNormal && drifts)
    };
    let patterns: Vec<bool> = plan.textures.iter().map(is_pattern).collect();
    for (texture, _) in plan.textures.iter_mut().zip(patterns).filter(|(_, is_pattern)| *is_pattern) {
        (texture.role, texture.stand_in) = (StandIn::Noise, StandIn::Noise);
    }
}

/// Colour fringes need each channel to move differently.
fn part_channels(plan: &mut Plan, reaches: &[Arc<str>]) {
    for variable in plan.variables_mut().filter(|variable| reaches.contains(&variable.pattern)) {
        let ([value, ..], words) = (variable.default, words(variable.member()));
        let is_for = |names: [&str; 2]| words.iter().any(|word| names.contains(&word.as_str()));
        match variable.length() {
            3 => variable.default = [value, 0.0, -value, 0.0],
            _ if is_for(["green", "g"]) && !words.starts_with(&["g".to_owned()]) => start_at(variable, [0.0; 4]),
            _ if is_for(["blue", "b"]) => start_at(variable, [-value; 4]),
            _ => {}
        }
    }
}

pub fn suit(plan: &mut Plan, rehearsal: &Rehearsal, flow: &Dataflow) {
    cover_picture(plan, flow);
    color_tints(plan);
    vary_patterns(plan, flow);
    bind_sizes(plan);
    // A pass over the picture has no object whose space a light could be in.
    for variable in plan.variables_mut().filter(|variable| variable.feed.space == Space::Object && !variable.is_rebound)
    {
        (variable.feed.space, variable.guess) = (Space::World, None);
    }
    // Where no light has a place, a `decay` or an `intensity` is the filter's own.
    let is_lit = plan.is_lit();
    for variable in plan.variables_mut().filter(|variable| !is_lit && !variable.is_rebound && variable.length() == 1) {
        if variable.feed.light().is_some() {
            (variable.feed, variable.guess) = (Feed::MANUAL, None);
        }
    }
    let patterns = |origins: &dyn Fn(&Lookup) -> Origins| -> Vec<Arc<str>> {
        let origins = flow.lookups.iter().fold(Origins::default(), |all, lookup| all | origins(lookup));
        plan.among(flow, origins)
            .filter(|variable| is_free(variable))
            .map(|variable| variable.pattern.clone())
            .collect()
    };
    let (steering, scaling) = (patterns(&|lookup| lookup.coordinates), patterns(&|lookup| lookup.gates));
    let has_kernel = flow.lookups.iter().any(|lookup| lookup.taps.len() > 1);
    let has_one_texture = plan.textures.len() == 1;
    let mut lengths: HashMap<_, u32> = HashMap::new();
    plan.variables().for_each(|variable| *lengths.entry(variable.pattern.clone()).or_default() += 1);
    // A kernel's arrays may be far longer than the count that its loop runs to.
    let is_count =
        |variable: &Variable| is_free(variable) && is_whole(variable) && has_any(variable.member(), &COUNT_WORDS);
    let is_counted =
        plan.variables().any(is_count) && steering.iter().any(|pattern| lengths.get(pattern) > Some(&TAPS));
    lengths.values_mut().filter(|_| is_counted).for_each(|length| *length = TAPS.min(*length));
    let (mut weights, mut reaches) = (Vec::new(), Vec::new());
    for variable in plan.variables_mut().filter(|variable| is_free(variable) && variable.feed.is_manual()) {
        let (name, count) = (variable.member().to_owned(), f64::from(lengths[&variable.pattern]));
        let (has, steers) = (|parts: &[&str]| has_any(&name, parts), steering.contains(&variable.pattern));
        let is_number = variable.length() == 1;
        match variable.light.index.map(f64::from) {
            Some(index) if steers && (variable.length() <= 2 || has_one_texture) => {
                (variable.default, variable.is_in_pixels) = ([index - (count - 1.0) / 2.0, 0.0, 0.0, 0.0], true);
            }
            Some(index) if steers => variable.default = on_hemisphere(index),
            index if scaling.contains(&variable.pattern) && (index.is_some() || has_kernel && has(&["weight"])) => {
                variable.default = [1.0 / count; 4];
                weights.push(variable.pattern.clone());
            }
            _ if variable.widget == Widget::Checkbox => {
                variable.default = [f64::from(!has(&["disable", "debug", "only", "show"])); 4]
            }
            _ if is_number && has(&["threshold", "cutoff"]) && !has_kernel => start_at(variable, [0.45; 4]),
            _ if is_number
                && (is_whole(variable) || has(&["level"]) && (has_kernel || !steers))
                && has(&COUNT_WORDS) =>
            {
                start_at(variable, [if is_counted { TAPS.into() } else { 4.0 }; 4])
            }
            _ if is_number && has(&["fade"]) => start_at(variable, [0.6; 4]),
            _ if variable.length() == 2 && has(&["cent", "pos", "foc"]) => variable.default = [0.5; 4],
            _ if steers && !has(&["cent", "pos", "speed", "freq"]) => reaches.push(variable.pattern.clone()),
            _ => {}
        }
    }
    // The shader may turn pixels into a share of the picture itself.
    let has_offsets = plan.variables().any(|variable| variable.is_in_pixels);
    if has_offsets && reach(plan, &filtered(plan, rehearsal, SPOTS[4], &test_picture), SPOTS[4]) < 0.5 / PICTURE[0] {
        plan.variables_mut().for_each(|variable| variable.is_in_pixels = false);
    }
    suit_reach(plan, rehearsal, &reaches);
    part_channels(plan, &reaches);
    if !weights.is_empty() {
        let gain = filtered(plan, rehearsal, SPOTS[4], &|_| [0.02; 4]).red / 0.02;
        for variable in
            plan.variables_mut().filter(|variable| weights.contains(&variable.pattern) && (0.1..1e4).contains(&gain))
        {
            variable.default = variable.default.map(|weight| weight / gain);
        }
    }
    if !plan.lights_surfaces() {
        let is_loose = |variable: &Variable| variable.light.index.is_none() && !weights.contains(&variable.pattern);
        tune(plan, rehearsal, |plan| value_changes(plan, is_loose), |plan| score(plan, rehearsal, 1.0));
        plan.wants_overexposure = score(plan, rehearsal, 1.0) < 0.1 && score(plan, rehearsal, OVEREXPOSURE) > 0.3;
    }
}

const NOISE_PARTS: [&str; 8] = ["noise", "random", "dither", "grain", "distort", "dudv", "burn", "dissolve"];

const PICTURE_WORDS: [&str; 9] = ["texture", "tex", "image", "target", "render", "rt", "buffer", "source", "input"];

const COUNT_WORDS: [&str; 10] =
    ["radius", "blur", "amount", "kernel", "size", "level", "sample", "step", "count", "num"];

/// The points of a golden spiral, as ambient occlusion takes them.
fn on_hemisphere(index: f64) -> [f64; 4] {
    let (height, turn) = ((index * 0.618).fract(), index * 2.4);
    let across = (1.0 - height * height).sqrt();
    [across * turn.cos(), across * turn.sin(), height, 0.0].map(|part| part * 0.5)
}

/// Gives the variables that move the taps one value, under which those lie a few pixels apart.
fn suit_reach(plan: &mut Plan, rehearsal: &Rehearsal, patterns: &[Arc<str>]) {
    let shows = |plan: &Plan| {
        (0.003..FARTHEST_TAP).contains(&reach(plan, &filtered(plan, rehearsal, SPOTS[4], &test_picture), SPOTS[4]))
    };
    if patterns.is_empty() || shows(plan) {
        return;
    }
    let set = |plan: &mut Plan, value: f64| {
        plan.variables_mut()
            .filter(|variable| patterns.contains(&variable.pattern))
            .for_each(|variable| start_at(variable, [value; 4]));
    };
    let mut trial = plan.clone();
    let fitting = [4.0, 1.0, 0.2, 0.05, 0.01, 1.0 / PICTURE[1], 0.003, 64.0, PICTURE[1]].into_iter().find(|value| {
        set(&mut trial, *value);
        shows(&trial)
    });
    fitting.inspect(|value| set(plan, *value));
}
