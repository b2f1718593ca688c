//! Where a highlight lies, and that it ends where the rest of its lamp's light does.

use super::subject::{Run, Subject, UNSEEN};
use super::{Breach, Law, Verdict};
use crate::bind::Setup;
use crate::bind::dataflow::{Event, Mark};
use crate::hlsl::Intrinsic;

/// The power that makes the highlight, and its base.
fn power<'a>(run: &'a Run) -> Option<(&'a Event, f64)> {
    let place = run.place();
    run.flow.events.iter().find_map(|event| {
        let [(base, origins), (exponent, _)] = &event.operands[..] else { return None };
        let is_sharp = exponent.first().is_some_and(|exponent| *exponent >= 4.0);
        let is_it = run.calls(event, Intrinsic::Pow) && is_sharp && origins.has(Mark::Normal) && origins.meets(place);
        (is_it && run.is_live(event)).then_some((event, *base.first()?))
    })
}

/// A cosine over 1 makes a blotch with a hard edge.
fn unnormalised(subject: &Subject, setup: &Setup) -> Option<Verdict> {
    let (peak, beside) = (setup.seen_from(35.0, 180.0), setup.seen_from(50.0, 180.0));
    let run = subject.run(&beside);
    let (base, eye) = (power(&run).filter(|(_, base)| *base >= 1.0)?, run.eye());
    let is_long = |event: &Event| {
        let is_cosine = run.calls(event, Intrinsic::Dot) && event.origins.has(Mark::Normal);
        is_cosine && event.origins.meets(run.place()) && event.result.first().is_some_and(|cosine| *cosine > 1.05)
    };
    let location = run.first(|event| is_long(event) && event.origins.meets(eye) && base.0.origins.meets(eye))?;
    if matches!(super::lamps::distance(subject), Verdict::Broken(_)) && run.first(is_long).as_ref() != Some(&location) {
        return Some(Verdict::falls_with(Law::Distance));
    }
    let breach = Breach {
        seen: format!(
            "the highlight of {} has not begun to fade 15° from where a mirror would show it",
            subject.name()
        ),
        cause: "a vector in its dot product is longer than 1, so the result is no cosine",
        mend: "normalise the vectors to the camera and to the light, and the half vector",
        location: Some(location),
        proof: [("from where the highlight belongs", peak), ("from 15° beside that", beside)],
    };
    Some(breach.into())
}

/// A highlight that is made with `reflect`, and peaks nowhere in particular.
fn stray(subject: &Subject, setup: &Setup) -> Option<Verdict> {
    let peak = setup.seen_from(35.0, 180.0);
    let run = subject.run(&peak);
    let (power, _) = power(&run).filter(|(_, base)| *base < 0.9)?;
    let is_reflection =
        |event: &&Event| run.calls(event, Intrinsic::Reflect) && event.origins.meets(run.place()) && run.is_live(event);
    let reflection = run.flow.events.iter().find(is_reflection)?;
    let (_, base) = &power.operands[0];
    subject.bench.unfed(&run.flow, *base).is_empty().then_some(())?;
    let (cause, mend, blamed) = match &reflection.operands[..] {
        [_, (_, second)] if !second.has(Mark::Normal) => {
            ("`reflect` is given its arguments the wrong way round", "write `reflect(-toLight, normal)`", reflection)
        }
        _ if base.has(Mark::Pixel) => (
            "`SV_POSITION` holds a pixel's place on the screen, and is taken for one in the world",
            "pass the world position from the vertex shader, under another semantic",
            power,
        ),
        _ if !base.meets(run.eye()) => (
            "the camera's position has no bearing on it",
            "compare the reflection with `normalize(cameraPosition - worldPosition)`",
            power,
        ),
        _ => return None,
    };
    let breach = Breach {
        seen: format!("the highlight of {} is missing where a mirror would show it", subject.name()),
        cause,
        mend,
        location: run.first(|event| std::ptr::eq(event, blamed)),
        proof: [("from where the highlight belongs", peak), ("from above", setup.seen_from(0.0, 0.0))],
    };
    Some(breach.into())
}

/// If the lamp's highlight shows under `beyond`, where the rest of its light has ended.
pub fn outlasts(subject: &Subject, beyond: &Setup, place: &str) -> Option<Breach> {
    let shine = |setup: &Setup| {
        let [peak, beside] = [0.0, 70.0].map(|tilt| subject.bench.adds(&setup.seen_from(tilt, 0.0)));
        peak - beside
    };
    let (full, left) = (shine(&subject.setup), shine(beyond));
    (full > 3.0 * UNSEEN * subject.front && left > 0.3 * full).then_some(())?;
    let proof = [&subject.setup, beyond].map(|setup| setup.seen_from(0.0, 0.0));
    let run = subject.run(&proof[0]);
    let (power, _) = power(&run)?;
    let [lit, unlit] = proof;
    Some(Breach {
        seen: format!("the highlight of {} still adds {left:.2} {place}", subject.name()),
        cause: "only the diffuse term is faded",
        mend: "multiply the sum of the diffuse and specular terms by the fade",
        location: run.first(|event| std::ptr::eq(event, power)),
        proof: [("in its light", lit), ("outside it", unlit)],
    })
}

pub fn mirror(subject: &Subject) -> Verdict {
    let setup = subject.setup.with_lamps(|lamp| lamp.intensity *= 0.3).lit_from(35.0, 0.0);
    if let Some(verdict) = unnormalised(subject, &setup) {
        return verdict;
    }
    // How much brighter the point is from one place than from all four that lie 25° off.
    let peak = |tilt: f32, azimuth: f32| {
        let light = |tilt, azimuth| subject.bench.light(&setup.seen_from(tilt, azimuth));
        let around =
            [(-25.0, 0.0), (25.0, 0.0), (0.0, -45.0), (0.0, 45.0)].map(|(up, round)| light(tilt + up, azimuth + round));
        light(tilt, azimuth) - around.into_iter().fold(f32::MIN, f32::max)
    };
    let least = 0.01 * subject.front;
    if peak(35.0, 180.0) > least {
        return Verdict::Holds;
    }
    let wrong = [
        (
            145.0,
            0.0,
            "below the surface",
            "`reflect` takes the way that the light travels, and the view vector must point at the camera; one of them is negated",
            "write `dot(reflect(-toLight, normal), normalize(cameraPosition - worldPosition))`",
        ),
        (
            35.0,
            0.0,
            "at the light",
            "the view vector is compared with the light's own direction, not with its reflection",
            "use `reflect(-toLight, normal)`, or the half vector with the normal",
        ),
        (
            145.0,
            180.0,
            "behind the surface, opposite the light",
            "the reflected vector and the view vector do not belong together",
            "write `dot(reflect(-toLight, normal), normalize(cameraPosition - worldPosition))`",
        ),
    ];
    // A broad lobe has no peak to speak of, but it still leans towards the mirror's side.
    let leans =
        subject.bench.light(&setup.seen_from(35.0, 180.0)) - subject.bench.light(&setup.seen_from(35.0, 0.0)) > least;
    let Some((tilt, azimuth, place, cause, mend)) =
        wrong.into_iter().find(|(tilt, azimuth, ..)| !leans && peak(*tilt, *azimuth) > least)
    else {
        return if leans {
            Verdict::Holds
        } else {
            stray(subject, &setup).unwrap_or_else(|| Verdict::skipped("it has no highlight"))
        };
    };
    let run = subject.run(&setup);
    let (light, camera) = (run.place(), run.eye());
    let reflects = run.first(|event| run.calls(event, Intrinsic::Reflect) && event.origins.meets(light));
    Breach {
        seen: format!(
            "the highlight of {} is missing where a mirror would show it, and is seen from {place}",
            subject.name()
        ),
        cause,
        mend,
        location: reflects.or_else(|| run.first(|event| event.origins.meets(light) && event.origins.meets(camera))),
        proof: [
            ("from where the highlight belongs", setup.seen_from(35.0, 180.0)),
            ("from where it peaks", setup.seen_from(tilt, azimuth)),
        ],
    }
    .into()
}
