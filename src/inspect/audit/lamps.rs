//! The laws of where one lamp's light falls.

use super::subject::{FAINT, Subject, UNSEEN, largest};
use super::{Breach, Law, Verdict, highlight};
use crate::bind::dataflow::Mark;
use crate::bind::{LightProperty, Setup, Variable};
use crate::hlsl::Intrinsic;
use crate::scene::LightKind;
use crate::source::fold_name;

/// Enough ambient light for a lamp that takes light away to show, in a shader that clamps its result.
const AMBIENT: f32 = 0.25;

pub fn facing(subject: &Subject) -> Verdict {
    let Subject { setup, front, back, .. } = subject;
    match () {
        _ if subject.is_aimed_backwards() => return Verdict::falls_with(Law::Cone),
        _ if !subject.is_backwards() && front - back < FAINT => {
            return Verdict::skipped("a light adds the same from either side");
        }
        _ if !subject.is_backwards() => return Verdict::Holds,
        _ => {}
    }
    let (cause, mend) = match subject.kind {
        LightKind::Directional => (
            "a light's direction is the way that it travels, and the way towards it is needed",
            "negate it, as in `dot(normal, -light.Direction)`",
        ),
        _ => (
            "the vector to the light points from the light to the surface",
            "subtract the other way round: `lightPosition - worldPosition`",
        ),
    };
    let seen = format!(
        "{} adds {back:.2} to the side that faces away from it, and {front:.2} to the side towards it",
        subject.name()
    );
    let proof = [("lit from the front", setup.clone()), ("lit from behind", setup.lit_from(180.0, 0.0))];
    Breach { seen, cause, mend, location: subject.run(setup).cosine(), proof }.into()
}

pub fn behind(subject: &Subject) -> Verdict {
    if !subject.uses_normal() || subject.front - subject.back < FAINT {
        return two_sided(subject).unwrap_or_else(|| Verdict::skipped("the mesh's normal has no bearing on its light"));
    }
    // A share that a lamp adds from everywhere is an ambient term, so each is measured against the lamp straight below.
    let mut samples = Vec::new();
    for (tilt, roughness) in [(85.0, 0.15), (60.0, 0.7), (85.0, 0.9)] {
        let setup = Setup { ambient: AMBIENT, roughness, ..subject.setup.seen_from(tilt, 180.0) };
        let below = subject.bench.light(&setup.lit_from(180.0, 0.0));
        let behind = [93.0, 100.0, 120.0].map(|tilt| setup.lit_from(tilt, 0.0));
        samples.extend(
            behind
                .map(|setup| (subject.bench.light(&setup) - below, setup))
                .map(|(gap, setup)| ((setup, gap), gap.abs())),
        );
    }
    let full = subject.front - subject.back.max(0.0);
    let Some(((worst, gap), _)) = largest(samples).filter(|(_, gap)| *gap > UNSEEN * full) else {
        return Verdict::Holds;
    };
    let below = worst.lit_from(180.0, 0.0);
    let (taken, run) = (-subject.bench.adds(&below), subject.run(&worst));
    // From some other side, only a highlight is gone.
    let is_highlight = [(0.0, 0.0), (60.0, 90.0)].into_iter().any(|(tilt, azimuth)| {
        let seen = worst.seen_from(tilt, azimuth);
        (subject.bench.light(&seen) - subject.bench.light(&seen.lit_from(180.0, 0.0))).abs() < 0.3 * gap.abs()
    });
    let (seen, cause, mend, location, shown) = match () {
        _ if taken > UNSEEN * full => (
            format!("takes {taken:.2} away"),
            "`dot(normal, toLight)` is negative there, and darkens the other lights",
            "clamp it, as in `saturate(dot(normal, toLight))`",
            run.cosine(),
            below,
        ),
        _ if is_highlight => {
            let place = run.place();
            let power = run.first(|event| {
                run.calls(event, Intrinsic::Pow) && event.origins.has(Mark::Normal) && event.origins.meets(place)
            });
            (
                format!("still adds {gap:.2}"),
                "the highlight does not ask whether the light reaches the surface, so it leaks round the edge",
                "multiply the specular term by `dot(normal, toLight) > 0`",
                power.or(run.cosine()),
                worst,
            )
        }
        _ => (
            format!("changes it by {gap:.2}"),
            "the diffuse term wraps round the shape, through an `abs`, a bias or a missing clamp",
            "use `saturate(dot(normal, toLight))`, or allow the law if the wrap is meant",
            run.cosine(),
            worst,
        ),
    };
    let proof = [("the light off", shown.dark()), ("the light behind", shown)];
    Breach { seen: format!("{} behind the surface {seen}", subject.name()), cause, mend, location, proof }.into()
}

/// A lamp that adds as much from behind as from the front, but less from the side.
fn two_sided(subject: &Subject) -> Option<Verdict> {
    let side = subject.bench.adds(&subject.setup.lit_from(90.0, 90.0));
    (subject.uses_normal() && side < 0.5 * subject.back && subject.back > FAINT).then_some(())?;
    let below = subject.setup.lit_from(180.0, 0.0);
    let breach = Breach {
        seen: format!("{} behind the surface adds {:.2}, as much as from the front", subject.name(), subject.back),
        cause: "the cosine loses its sign, through an `abs` or a square",
        mend: "use `saturate(dot(normal, toLight))`, or allow the law if both sides are meant to be lit",
        location: subject.run(&below).cosine(),
        proof: [("the light off", below.dark()), ("the light behind", below)],
    };
    Some(breach.into())
}

/// If a low lamp brightens as it leaves, because its distance is part of the cosine.
fn unnormalised(subject: &Subject) -> Option<Verdict> {
    let run = subject.run(&subject.setup);
    let position = run.property(LightProperty::Position);
    let location = run.first(|event| {
        let is_cosine = run.calls(event, Intrinsic::Dot) && event.origins.has(Mark::Normal);
        is_cosine && event.origins.meets(position) && !event.origins.meets(run.eye()) && event.result[0] > 1.05
    })?;
    let [near, far] = [0.5, 2.0].map(|distance| subject.setup.lit_from(70.0, 90.0).with_lamps_at(distance));
    let [from_near, from_far] = [&near, &far].map(|setup| subject.bench.adds(setup));
    let breach = Breach {
        seen: format!("{} adds {from_near:.2} from half a unit away, but {from_far:.2} from 2", subject.name()),
        cause: "the vector to the light keeps its length, so its dot product with the normal is no cosine",
        mend: "write `normalize(lightPosition - worldPosition)`",
        location: Some(location),
        proof: [("near", near), ("far", far)],
    };
    (from_far > from_near + UNSEEN * subject.front).then(|| breach.into())
}

pub fn distance(subject: &Subject) -> Verdict {
    if !subject.kind.has_position() {
        return Verdict::skipped("it has no light with a position");
    }
    if let Some(verdict) = unnormalised(subject) {
        return verdict;
    }
    let (bench, setup) = (subject.bench, Setup { ambient: AMBIENT, ..subject.setup.clone() });
    let range = setup.lamps[0].1.range;
    // A lamp that is off may still carry ambient light, which fades too.
    let adds =
        |distance| bench.light(&setup.with_lamps_at(distance)) - bench.light(&setup.dark().with_lamps_at(distance));
    let samples = [0.2, 0.35, 0.5, 0.7, 0.9, 1.05, 1.3, 1.7, 2.5].map(|share| (share * range, adds(share * range)));
    let (unseen, run) = (UNSEEN * samples[0].1.abs().max(subject.front), subject.run(&setup));
    // A highlight may move with the lamp although nothing fades, but not with the lamp and the eye straight above.
    let above = |share: f32| bench.light(&setup.lit_from(0.0, 0.0).seen_from(0.0, 0.0).with_lamps_at(share * range));
    let has_fade = [0.5, 1.05, 2.5].into_iter().any(|share| (above(share) - above(0.2)).abs() > 1e-4);
    // A radius or a falloff distance may only be the scale of a fade that never ends.
    let is_range = |name: &str| ["range", "end"].iter().any(|word| fold_name(name).contains(word));
    let ends = bench
        .variable(subject.slot, LightProperty::Range)
        .is_some_and(|range| range.guess.is_none() && is_range(range.member()));
    let rises = |(index, far): (usize, &(f32, f32))| {
        Some((*samples[..index].iter().find(|near| far.1 > near.1.max(0.0) + unseen)?, *far))
    };
    let past =
        samples.into_iter().find(|(distance, adds)| *adds < -unseen || ends && *distance > range && *adds > unseen);
    let (near, far, seen) = match (samples.iter().enumerate().find_map(rises).filter(|_| has_fade), past) {
        (Some((near, far)), _) => (
            near.0,
            far.0,
            format!("adds {:.2} from {:.0} units away, but {:.2} from {:.0}", near.1, near.0, far.1, far.0),
        ),
        (_, Some((far, adds))) => {
            (samples[0].0, far, format!("with a range of {range:.0} adds {adds:.2} from {far:.0} units away"))
        }
        _ => {
            let beyond = subject.setup.with_lamps_at(1.3 * range);
            let breach = ends.then(|| highlight::outlasts(subject, &beyond, "past its range"));
            return breach.flatten().map_or(Verdict::Holds, Verdict::from);
        }
    };
    let range = run.property(LightProperty::Range);
    let measures = run.first(|event| run.calls(event, Intrinsic::Length) || run.calls(event, Intrinsic::Distance));
    Breach {
        seen: format!("{} {seen}", subject.name()),
        cause: "the fade is not held between 0 and 1, or does not reach 0 at the range",
        mend: "clamp it before anything else, as in `saturate(1 - distance / range)`",
        location: run.first(|event| event.origins.meets(range) && event.origins.has_position()).or(measures),
        proof: [("near", setup.with_lamps_at(near)), ("far", setup.with_lamps_at(far))],
    }
    .into()
}

pub fn cone(subject: &Subject) -> Verdict {
    if subject.kind != LightKind::Spot {
        return Verdict::skipped("it has no spot light");
    }
    if subject.is_backwards() && !subject.is_aimed_backwards() {
        return Verdict::falls_with(Law::Facing);
    }
    let (bench, setup) = (subject.bench, &subject.setup);
    let samples = [0.0, 10.0, 20.0, 30.0, 45.0, 70.0, 120.0, 150.0, 180.0]
        .map(|degrees| (degrees, bench.adds(&setup.aimed_off(degrees))));
    let (axis, Some(brightest)) = (samples[0].1, largest(samples)) else { return Verdict::Holds };
    if samples.iter().all(|(_, adds)| (adds - axis).abs() < FAINT) {
        return Verdict::skipped("its spot lights have no cone");
    }
    let behind = largest(samples.into_iter().filter(|(degrees, _)| *degrees > 90.0))
        .filter(|(_, adds)| *adds > 0.5 * axis.max(FAINT));
    let ((degrees, adds), cause, mend) = match (brightest.1 > axis * 1.1 + FAINT, behind) {
        (true, _) if brightest.0 > 90.0 => (
            brightest,
            "the cone points backwards: its axis is compared with the way towards the light",
            "negate one of them, as in `dot(-toLight, light.Direction)`",
        ),
        (true, _) => (
            brightest,
            "the cone is inside out: a comparison or the two edges are the wrong way round",
            "a cosine grows towards the axis, so the inner edge has the larger one",
        ),
        (_, Some(behind)) => (
            behind,
            "the cosine to the axis loses its sign, which makes a second cone",
            "clamp it with `saturate` before `pow`, and use no `abs`",
        ),
        _ => {
            let breach = highlight::outlasts(subject, &setup.aimed_off(150.0), "behind its cone");
            return match breach {
                Some(_) if matches!(distance(subject), Verdict::Broken(_)) => Verdict::falls_with(Law::Distance),
                breach => breach.map_or(Verdict::Holds, Verdict::from),
            };
        }
    };
    let run = subject.run(&setup.aimed_off(degrees));
    let is_own_number = |variable: &&Variable| variable.feed.light().is_some() && variable.length() == 1;
    let is_angle = |variable: &&Variable| fold_name(variable.member()).contains("angle");
    if let Some(angle) =
        bench.unfed(&run.flow, run.flow.origins_where(|_| true)).into_iter().filter(is_own_number).find(is_angle)
    {
        return Verdict::Skipped(format!("its cone depends on `{}`, which nothing binds", angle.pattern));
    }
    let (direction, position) = (run.property(LightProperty::Direction), run.property(LightProperty::Position));
    let location = run.first(|event| {
        run.calls(event, Intrinsic::Dot) && event.origins.meets(direction) && event.origins.meets(position)
    });
    let seen = format!("a spot light adds {axis:.2} on its axis, but {adds:.2} at {degrees:.0}° from it");
    Breach {
        seen,
        cause,
        mend,
        location,
        proof: [("aimed at the shape", setup.clone()), ("aimed past it", setup.aimed_off(degrees))],
    }
    .into()
}
