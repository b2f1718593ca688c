//! The laws that say what must not matter: where the scene stands, how it is turned or scaled, and a normal's length.

use glam::{DVec3, Mat4, Vec3};

use super::subject::{FAINT, Run, Subject, locate};
use super::{Breach, Law, Verdict};
use crate::bind::dataflow::{Event, Mark};
use crate::bind::{Setup, Source, Variable, Widget};
use crate::hlsl::{Intrinsic, Stage};
use crate::source::Location;

/// Where the lamp stands, as tilt and azimuth. The last is where a mirror would show it to the camera.
const SIDES: [(f32, f32); 3] = [(10.0, 0.0), (60.0, 100.0), (40.0, 180.0)];

/// How far the shares of those three may differ.
const TOLERANCE: f32 = 0.03;

const NO_NORMAL: &str = "the mesh's normal has no bearing on its colour";

/// What the lamp adds from each side.
fn profile(subject: &Subject, setup: &Setup) -> [f32; 3] {
    let dark = subject.bench.light(&setup.dark());
    SIDES.map(|(tilt, azimuth)| subject.bench.light(&setup.lit_from(tilt, azimuth)) - dark)
}

/// A pattern or fog that is fixed in the world scales all sides alike, so only their shares are compared.
fn is_alike(a: [f32; 3], b: [f32; 3]) -> bool {
    let shares = |profile: [f32; 3]| Vec3::from(profile) / Vec3::from(profile).abs().element_sum().max(FAINT);
    shares(a).abs_diff_eq(shares(b), TOLERANCE)
}

/// The side on which two profiles differ most, and what that does to the light.
fn change(before: [f32; 3], after: [f32; 3]) -> ((f32, f32), String) {
    let gap = |side: &usize| (after[*side] - before[*side]).abs();
    let side = (0..SIDES.len()).max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
    (SIDES[side], format!("from {:.2} to {:.2}", before[side], after[side]))
}

/// Two runs of the same point that should have given one colour.
struct Pair<'a> {
    before: Run<'a>,
    after: Run<'a>,
    proof: [Setup; 2],
    change: String,
}

impl<'a> Pair<'a> {
    fn new(subject: &Subject<'a>, changed: &Setup) -> Self {
        let ((tilt, azimuth), change) = change(profile(subject, &subject.setup), profile(subject, changed));
        let proof = [&subject.setup, changed].map(|setup| setup.lit_from(tilt, azimuth));
        Self { before: subject.run(&proof[0]), after: subject.run(&proof[1]), proof, change }
    }

    /// The first operation that gives what `follows` does not allow, while the two runs take the same way.
    fn first_to_differ(&self, follows: impl Fn(&Event, &Event) -> bool) -> Option<Location> {
        let both = self.before.flow.events.iter().zip(&self.after.flow.events);
        let mut odd = both.take_while(|(a, b)| a.expr == b.expr).filter(|(a, b)| !follows(a, b));
        odd.find_map(|(event, _)| locate(self.before.bench, event.stage, event.expr))
    }

    /// The first value that has neither stayed as it was nor gone along with the pose.
    fn first_left_behind(&self) -> Option<Location> {
        let (pose, run) = (self.proof[1].pose.as_dmat4(), &self.before);
        // A light's own view is fitted anew.
        let refitted =
            run.bench.origins(&run.flow, |own| matches!(own.feed.source, Source::Transform(own) if own.of_light));
        self.first_to_differ(|a, b| match (a.result.first_chunk::<3>(), b.result.first_chunk::<3>()) {
            _ if a.origins.meets(refitted) || a.result.len() > 4 || is_same(a, b) => true,
            (Some(a), Some(b)) => {
                [0.0, 1.0].iter().any(|w| (pose * DVec3::from(*a).extend(*w)).truncate().abs_diff_eq((*b).into(), 2e-3))
            }
            _ => false,
        })
    }

    /// The directions of the normal as the vertex shader last has it in each run, and whether a view matrix turned it.
    fn normals(&self) -> Option<([DVec3; 2], bool)> {
        let normal = |run: &Run| {
            let is_it = |event: &&Event| run.flow.is_normal(event.origins) && (3..=4).contains(&event.result.len());
            let worked =
                run.flow.events.iter().rfind(is_it).map(|event| (DVec3::from_slice(&event.result), event.origins));
            run.flow.normal.or(worked)
        };
        let ((before, origins), (after, _)) = normal(&self.before).zip(normal(&self.after))?;
        let views = self
            .before
            .bench
            .origins(&self.before.flow, |own| matches!(own.feed.source, Source::Transform(own) if own.view));
        Some(([before, after].map(DVec3::normalize_or_zero), origins.meets(views)))
    }

    /// Where the normal is transformed, or else first used.
    fn normal_line(&self) -> Option<Location> {
        let run = &self.before;
        let transformed = run.first(|event| run.calls(event, Intrinsic::Mul) && run.flow.is_normal(event.origins));
        transformed.or_else(|| run.first(|event| event.origins.has(Mark::Normal) && !event.origins.has(Mark::Tangent)))
    }

    fn breach(
        self,
        seen: String,
        (cause, mend): (&'static str, &'static str),
        location: Option<Location>,
        captions: [&'static str; 2],
    ) -> Verdict {
        let [before, after] = self.proof;
        Breach { seen, cause, mend, location, proof: [(captions[0], before), (captions[1], after)] }.into()
    }
}

fn is_same(a: &Event, b: &Event) -> bool {
    a.result.iter().zip(&b.result).all(|(a, b)| (a - b).abs() <= 2e-3 * a.abs().max(1.0) || a.is_nan() && b.is_nan())
}

fn is_parallel(a: DVec3, b: DVec3) -> bool {
    a.dot(b) > 0.998
}

/// The two runs, if the lighting changes under all `poses`. One alone could be a pattern that is black just there.
fn posed<'a, const N: usize>(subject: &Subject<'a>, poses: [Mat4; N]) -> Result<Pair<'a>, Verdict> {
    if !subject.bench.plan.places_objects() {
        return Err(Verdict::skipped("it has no world matrix"));
    }
    let (plain, setups) = (profile(subject, &subject.setup), poses.map(|pose| Setup { pose, ..subject.setup.clone() }));
    if setups.iter().any(|setup| is_alike(plain, profile(subject, setup))) {
        return Err(Verdict::Holds);
    }
    let pair = Pair::new(subject, &setups[0]);
    let (flow, bench) = (&pair.before.flow, subject.bench);
    let may_be_placed = |variable: &&Variable| variable.length() >= 3 && variable.widget != Widget::Color;
    // Such a variable that meets the normal or the position stays behind, through no fault of the shader's.
    let geometry = flow.events.iter().filter(|event| {
        [Intrinsic::Dot, Intrinsic::Normalize, Intrinsic::Length, Intrinsic::Distance]
            .iter()
            .any(|call| pair.before.calls(event, *call))
    });
    let placed = geometry.filter(|event| event.origins.has_position() || event.origins.has(Mark::Normal));
    let unfed = placed.flat_map(|event| bench.unfed(flow, event.origins & flow.color)).find(may_be_placed);
    match unfed {
        Some(variable) => {
            Err(Verdict::Skipped(format!("nothing binds `{}`, so the lab cannot carry it along", variable.pattern)))
        }
        None => Ok(pair),
    }
}

pub fn turn(subject: &Subject) -> Verdict {
    // The last keeps up where it is, for a shader that puts grass or snow on level ground.
    let turns = [(Vec3::new(0.3, 1.0, 0.2), 1.2), (Vec3::new(1.0, 0.1, 0.4), -1.0), (Vec3::Y, 2.0)];
    let pair = match posed(subject, turns.map(|(axis, angle)| Mat4::from_axis_angle(axis.normalize(), angle))) {
        Ok(pair) => pair,
        Err(verdict) => return verdict,
    };
    let pose = pair.proof[1].pose.as_dmat4();
    let (advice, location) = match pair.normals() {
        Some(([before, after], is_viewed))
            if !is_parallel(pose.transform_vector3(before), after) && subject.uses_normal() =>
        {
            let advice = match is_viewed {
                true => (
                    "the normal is in view space, but the light is in world space",
                    "transform the normal by the world matrix alone, or bring the light into view space too",
                ),
                false if is_parallel(before, after) => (
                    "the normal is left in object space, so it does not turn with the object",
                    "transform it, as in `mul(normal, (float3x3)worldInverseTranspose)`",
                ),
                false => {
                    ("the normal is turned the wrong way", "multiply it on the same side of its matrix as the position")
                }
            };
            (advice, pair.normal_line())
        }
        _ => (
            (
                "two vectors that meet here are in different spaces",
                "bring positions, normals, tangents and lights all into world space",
            ),
            pair.first_left_behind(),
        ),
    };
    let seen =
        format!("when object, light and camera turn together, what {} adds goes {}", subject.name(), pair.change);
    pair.breach(seen, advice, location, ["as it stands", "all turned together"])
}

pub fn moving(subject: &Subject) -> Verdict {
    let pair =
        match posed(subject, [Vec3::new(-7.0, 3.0, -9.0), Vec3::new(5.0, -8.0, -6.0)].map(Mat4::from_translation)) {
            Ok(pair) => pair,
            Err(verdict) => return verdict,
        };
    let (advice, location) = match pair.normals() {
        Some(([before, after], _)) if !is_parallel(before, after) => (
            (
                "the normal is transformed like a position, so the object's place is added to it",
                "give it w = 0, or cast the matrix to `(float3x3)`",
            ),
            pair.normal_line(),
        ),
        _ => (
            (
                "a position is used as a direction, or is left in object space",
                "subtract the surface's world position first, as in `normalize(cameraPosition - worldPosition)`",
            ),
            pair.first_left_behind(),
        ),
    };
    let seen =
        format!("when object, light and camera move together, what {} adds goes {}", subject.name(), pair.change);
    pair.breach(seen, advice, location, ["at the origin", "all moved together"])
}

pub fn stretch(subject: &Subject) -> Verdict {
    if !subject.bench.plan.places_objects() || !subject.uses_normal() {
        return Verdict::skipped(if subject.uses_normal() { "it has no world matrix" } else { NO_NORMAL });
    }
    let stretched = Setup { stretch: Vec3::new(1.6, 0.55, 1.0), ..subject.setup.clone() };
    if is_alike(profile(subject, &subject.setup), profile(subject, &stretched)) {
        return Verdict::Holds;
    }
    let pair = Pair::new(subject, &stretched);
    let is_tilted = pair.normals().is_none_or(|([before, after], _)| !is_parallel(before, after));
    let roots = [(Law::Turn, turn as fn(&Subject) -> Verdict), (Law::Move, moving), (Law::UnitNormal, unit_normal)];
    let falls = |(root, judge): &(Law, fn(&Subject) -> Verdict)| {
        (*root != Law::UnitNormal || !is_tilted) && matches!(judge(subject), Verdict::Broken(_))
    };
    if let Some((root, _)) = roots.into_iter().find(falls) {
        return Verdict::falls_with(root);
    }
    let advice = match is_tilted {
        true => (
            "the normal is transformed by the world matrix, which tilts it under uneven scaling",
            "transform it by the inverse transpose of the world matrix",
        ),
        false => (
            "the matrix changes the normal's length, or the lighting is done in object space",
            "light in world space, and normalise the normal after transforming it",
        ),
    };
    let seen = format!("on a shape that its matrix stretches, what {} adds goes {}", subject.name(), pair.change);
    let location = pair.normal_line();
    pair.breach(seen, advice, location, ["modelled so", "stretched by its matrix"])
}

pub fn unit_normal(subject: &Subject) -> Verdict {
    if subject.bench.run(&subject.setup, false).normal.is_none() || !subject.uses_normal() {
        return Verdict::skipped(if subject.uses_normal() { "its pixel shader is given no normal" } else { NO_NORMAL });
    }
    let short = Setup { normal_length: 0.8, ..subject.setup.clone() };
    let (before, after) = (Vec3::from(profile(subject, &subject.setup)), Vec3::from(profile(subject, &short)));
    if before.abs_diff_eq(after, TOLERANCE * before.max_element()) {
        return Verdict::Holds;
    }
    let pair = Pair::new(subject, &short);
    let is_in_pixel = |event: &Event| subject.bench.pass.stages[event.stage].stage() == Stage::Pixel;
    let meets_light = |event: &Event| is_in_pixel(event) && event.origins.meets(pair.before.place());
    let location = pair.first_to_differ(|a, b| !meets_light(a) || is_same(a, b));
    let seen =
        format!("when interpolation shortens the normal to 0.8, what {} adds goes {}", subject.name(), pair.change);
    let advice = (
        "between the vertices a normal is shorter than 1, and it is used as it comes",
        "start the pixel shader with `normal = normalize(normal)`",
    );
    pair.breach(seen, advice, location, ["normals of length 1", "normals of length 0.8"])
}
