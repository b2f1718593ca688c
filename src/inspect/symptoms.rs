//! The likely reason for a picture that is blank, black, white or one colour, and for a light that adds nothing.

use glam::Vec3;
use image::RgbaImage;

use crate::bind::{Bench, LightProperty, Lighting, Purpose, Setup, Variable};
use crate::hlsl::Intrinsic;
use crate::hlsl::flow::Op;
use crate::scene::{Lamp, LightKind};
use crate::source::Diagnostic;

/// How far two bytes of one colour may differ.
const NOISE: u8 = 2;

/// On a monitor, bytes below this are hard to tell from black.
const DIM: u8 = 16;

/// The most variables that one note names.
const MOST_NAMED: usize = 4;

const NOT_FINITE: &str = "the colour is NaN or infinite; `hlsl-lab audit` says where";

/// `lighting` has the scene's lights, `bounds` are those of its objects, and the camera stands at `eye`.
pub fn diagnose(
    picture: &RgbaImage,
    has_nan: bool,
    background: Vec3,
    bench: &Bench,
    lighting: &Lighting,
    bounds: (Vec3, Vec3),
    eye: Vec3,
) -> Vec<Diagnostic> {
    let is_near = |a: &[u8], b: &[u8]| (0..3).all(|channel| a[channel].abs_diff(b[channel]) <= NOISE);
    let background = background.to_array().map(|channel| (channel * 255.0).round() as u8);
    let mut drawn = picture.pixels().map(|pixel| &pixel.0[..]).filter(|pixel| !is_near(pixel, &background));
    let symptom = match drawn.next() {
        None => Some("blank"),
        Some(first) if !drawn.clone().all(|pixel| is_near(pixel, first)) => {
            let is_dim = drawn.clone().all(|pixel| pixel[..3].iter().all(|channel| *channel < DIM));
            let whites = drawn.clone().filter(|pixel| is_near(pixel, &[255; 3])).count();
            // Round the objects of a G-buffer, the picture is black.
            let shaded = drawn.filter(|pixel| bench.plan.purpose != Purpose::Screen || !is_near(pixel, &[0; 3]));
            let is_washed_out =
                bench.plan.is_lit() && bench.plan.shadow_maps.is_empty() && whites * 10 > shaded.count() * 8;
            is_dim.then_some("nearly black").or(is_washed_out.then_some("nearly white"))
        }
        Some(first) if is_near(first, &[0; 3]) => Some("black"),
        Some(first) if is_near(first, &[255; 3]) => Some("white"),
        Some(_) => Some("one colour"),
    };
    // NaN is drawn black and hides what each light adds, so no other reason can be trusted.
    if has_nan && symptom == Some("black") {
        return vec![Diagnostic::note(format!("all that is drawn is black: {NOT_FINITE}"))];
    }
    let idle = if bench.plan.purpose == Purpose::Surface { idle_lights(bench, lighting, bounds) } else { Vec::new() };
    // A sky behind the objects keeps the picture from being one colour.
    let is_white = |slot: usize| {
        let unlit =
            bench.kinds(slot).next().and_then(|kind| bench.run(&bench.lit_by(slot, kind).dark(), false).shown());
        bench.plan.purpose == Purpose::Surface && unlit == Some([1.0; 3])
    };
    let sides = Sides::new(bench, lighting, bounds, eye);
    let (subject, symptom) = match symptom {
        Some("blank") => ("the picture", symptom),
        None if bench.slots().next().is_some_and(is_white) => ("even with no light, the surface", Some("white")),
        None => sides.symptom(picture).map_or(("", None), |(subject, symptom)| (subject, Some(symptom))),
        _ => ("all that is drawn", symptom),
    };
    let note = symptom.map(|symptom| {
        Diagnostic::note(format!("{subject} is {symptom}: {}", reason(symptom, bench, lighting, !idle.is_empty())))
    });
    let fog = fog(bench, eye.distance(bounds.0.midpoint(bounds.1)));
    note.into_iter().chain(idle).chain(sides.fixed_backlight()).chain(fog).collect()
}

/// A point in the middle of the objects under the scene's own lights, with its surface turned each way.
struct Sides<'a> {
    bench: &'a Bench<'a>,
    /// Its surface faces the camera.
    facing: Setup,
}

impl<'a> Sides<'a> {
    fn new(bench: &'a Bench, lighting: &Lighting, (low, high): (Vec3, Vec3), eye: Vec3) -> Self {
        let lit = |slot| Some((slot, lighting.lights.get(lighting.index_of(slot)?)?.lamp.clone()));
        let (point, lamps) = (low.midpoint(high), bench.slots().filter_map(lit).collect());
        let normal = (eye - point).normalize_or(Vec3::Y);
        Self { bench, facing: Setup { point, normal, eye, lamps, ..Setup::default() } }
    }

    fn color(&self, normal: Vec3) -> Option<[f64; 3]> {
        let is_surface = self.bench.plan.purpose == Purpose::Surface;
        is_surface.then(|| self.bench.run(&Setup { normal, ..self.facing.clone() }, false).shown())?
    }

    /// The subject and the symptom, where a sky or a shadow keeps the whole picture from being one colour.
    fn symptom(&self, picture: &RgbaImage) -> Option<(&'static str, &'static str)> {
        let percent = |byte| picture.pixels().filter(|pixel| pixel.0[..3] == [byte; 3]).count() * 100;
        let [whites, blacks] = [255, 0].map(|byte| percent(byte) / picture.pixels().len().max(1));
        let is_all_round = |shade: f64| {
            let normals = [0.0, 72.0, 144.0, 216.0, 288.0].map(|turn| self.facing.direction(75.0, turn));
            normals.into_iter().all(|normal| self.color(normal) == Some([shade; 3]))
        };
        let plan = self.bench.plan;
        if whites >= 2 && is_all_round(1.0) {
            Some(("on every side, the surface", "nearly white"))
        } else if whites >= 8 && plan.lights_surfaces() && self.color(Vec3::Y) == Some([1.0; 3]) {
            Some(("what faces up", "nearly white"))
        } else {
            (blacks >= 2 && !plan.moves_vertices && is_all_round(0.0))
                .then_some(("on every side, the surface", "black"))
        }
    }

    /// The lab cannot move a light that is written into the shader.
    fn fixed_backlight(&self) -> Option<Diagnostic> {
        let mut graphs = self.bench.pass.stages.iter().map(|stage| &stage.shader.graph);
        let has_dot = graphs.any(|graph| graph.live().any(|(_, node)| node.op == Op::Intrinsic(Intrinsic::Dot)));
        let level =
            Some(self.facing.normal.with_y(0.0).try_normalize()?).filter(|_| has_dot && !self.bench.plan.is_lit())?;
        let far = Setup { normal: -level, eye: self.facing.point - level * 4.0, ..self.facing.clone() };
        let (near, far) = (self.color(level)?, self.bench.run(&far, false).shown()?);
        let message = "the shader's light is a constant, and shines on the sides that face away from the camera";
        let is_behind = near.iter().zip(far).all(|(near, far)| far > near + 0.25);
        is_behind.then(|| Diagnostic::note(message).help("turn the camera round the objects"))
    }
}

/// A fog with distances of its own may end before the objects, whose middle is `distance` from the camera.
fn fog(bench: &Bench, distance: f32) -> Option<Diagnostic> {
    let slot = bench.slots().next().filter(|_| bench.plan.purpose == Purpose::Surface)?;
    let near = bench.lit_by(slot, bench.kinds(slot).next()?);
    let far = Setup { eye: near.point + (near.eye - near.point).normalize() * distance, ..near.clone() };
    let message = format!("the objects are {distance:.0} away, where the shader fades all light out, as in a fog");
    (bench.adds(&far).abs() < 1e-3 && bench.adds(&near) > 0.05)
        .then(|| Diagnostic::note(message).help("move the camera nearer"))
}

fn named(variables: Vec<&Variable>) -> Option<String> {
    let mut names: Vec<String> = variables.into_iter().map(|variable| format!("`{}`", variable.pattern)).collect();
    names.sort();
    names.dedup();
    (!names.is_empty()).then(|| names[..names.len().min(MOST_NAMED)].join(", "))
}

fn reason(symptom: &str, bench: &Bench, lighting: &Lighting, has_idle_light: bool) -> String {
    let lamp = bench.slots().find_map(|slot| Some(bench.lit_by(slot, bench.kinds(slot).next()?)));
    let (flow, plan) = (bench.run(&lamp.unwrap_or_default(), false), bench.plan);
    let is_blank = symptom == "blank";
    let unfed = bench.unfed(&flow, if is_blank { flow.position } else { flow.color });
    let unfed = named(unfed.into_iter().filter(|variable| variable.initial.is_none()).collect());
    let reason = match unfed {
        _ if is_blank && flow.is_discarded => "the shader discards its pixels",
        _ if is_blank && !flow.clip.iter().all(|part| part.is_finite()) => "the vertex shader's position is NaN",
        _ if !is_blank && flow.fault.is_some() => NOT_FINITE,
        Some(names) => {
            return format!("it depends on {names}, which nothing binds; give values with --set or in lab.toml");
        }
        _ if is_blank && !flow.position.has_position() && plan.purpose == Purpose::Surface => {
            "the vertex shader's position does not come from the mesh"
        }
        _ if is_blank && flow.clip[3] <= 0.0 => {
            "the vertex shader's position has a w of 0 or less; a position needs `float4(position, 1)`"
        }
        _ if is_blank => {
            "nothing lands in view facing the camera; look at the order of the matrices and the winding, or frame all objects"
        }
        _ if flow.color.is_empty() => "the pixel shader returns a constant",
        _ if plan.is_lit() && !lighting.lights.iter().any(|light| light.is_on) => "no light is on",
        _ if has_idle_light => "a light adds nothing",
        _ if plan.purpose == Purpose::Screen && !plan.is_lit() => {
            "this pass makes that of the picture before it; the Frame panel shows what it reads"
        }
        _ if !plan.is_lit() => "the shader uses no light whose position or direction the lab can set",
        _ if symptom.ends_with("white") => "the lights add up to more than 1; `--view over-one` shows by how much",
        _ => "no light reaches the sides that the camera sees; `hlsl-lab audit` tests the signs",
    };
    reason.to_owned()
}

/// Why a lamp that is on can add nothing to any object.
fn idleness(bench: &Bench, slot: usize, lamp: &Lamp, (low, high): (Vec3, Vec3)) -> Option<String> {
    let gap = lamp.position.distance(lamp.position.clamp(low, high));
    let staged = bench.lit_by(slot, lamp.kind);
    // Some shaders multiply every light by the ambient colour.
    let is_dark = |setup: &Setup| {
        let adds = |(tilt, ambient)| bench.adds(&Setup { ambient, ..setup.seen_from(tilt, 0.0) });
        [(0.0, 0.0), (40.0, 0.0), (0.0, 0.2)].into_iter().all(|view| adds(view).abs() < 1e-5)
    };
    if !is_dark(&staged) {
        let as_placed = staged
            .with_lamps(|staged| (staged.range, staged.intensity) = (lamp.range, lamp.intensity))
            .with_lamps_at(gap.max(0.01));
        let is_too_far = lamp.kind.has_position() && gap >= lamp.range && is_dark(&as_placed);
        return is_too_far.then(|| format!("the nearest object is {gap:.1} away, and its range is {:.1}", lamp.range));
    }
    let flow = bench.run(&staged, false);
    let zeros = bench
        .unfed(&flow, flow.origins_where(|_| true))
        .into_iter()
        .filter(|own| own.initial.is_none() && own.starts_at_zero());
    Some(match named(zeros.collect()) {
        _ if !is_dark(&staged.lit_from(180.0, 0.0)) => {
            "it lights only what faces away from it; `hlsl-lab audit` says where".to_owned()
        }
        _ if lamp.kind == LightKind::Spot && !is_dark(&staged.aimed_off(180.0)) => {
            "its cone points backwards; `hlsl-lab audit` says where".to_owned()
        }
        Some(names) => format!("the shader reads {names}, which nothing binds, as 0"),
        None => format!("the shader leaves a {} light in this place out of its colour", lamp.kind.name()),
    })
}

fn idle_lights(bench: &Bench, lighting: &Lighting, bounds: (Vec3, Vec3)) -> Vec<Diagnostic> {
    let idle = |slot: usize| {
        let index = lighting.index_of(slot)?;
        let light = Some(&lighting.lights[index]).filter(|light| light.is_on)?;
        // Such a program makes its own places and normals, so only a light that adds nothing from any side is idle.
        let staged = bench.lit_by(slot, light.lamp.kind);
        let shows = |(tilt, turn)| bench.adds(&staged.lit_from(tilt, turn)).abs() > 1e-5;
        let sides = [(0.0, 0.0), (90.0, 0.0), (90.0, 120.0), (90.0, 240.0), (180.0, 0.0)];
        if bench.plan.moves_vertices && (light.lamp.kind.has_position() || sides.into_iter().any(shows)) {
            return None;
        }
        let why = idleness(bench, slot, light.lamp, bounds)?;
        Some(Diagnostic::note(format!("light {index} adds nothing: {why}")))
    };
    let only_casts = |slot: &usize| {
        bench.variable(*slot, LightProperty::Color).is_none()
            && bench.plan.shadow_maps.iter().any(|map| map.view.light == *slot)
    };
    bench.slots().filter(|slot| !only_casts(slot)).filter_map(idle).collect()
}
