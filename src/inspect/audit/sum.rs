//! Each light adds, and ambient counts once.
//!
//! Gamma and tone mapping bend a sum, so the result alone cannot show that one is wrong. The operations can.

use std::collections::HashSet;

use super::subject::{FAINT, Run, Subject};
use super::{Breach, Verdict};
use crate::bind::dataflow::Event;
use crate::bind::{Bench, LightProperty, SceneProperty, Setup, Source};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::ExprKind;

fn is_some(values: &[f64]) -> bool {
    values.iter().take(3).any(|value| *value > 1e-6)
}

pub fn judge(bench: &Bench, subjects: &[Subject]) -> Verdict {
    let working = || subjects.iter().filter(|subject| subject.hindrance().is_none());
    let Some(first) = working().next() else { return Verdict::skipped("no light adds to the side that faces it") };
    let mut pairs = Vec::new();
    for slot in bench.slots() {
        let like = working().find(|subject| bench.family(subject.slot) == bench.family(slot));
        let (kind, partner) = (like.map(|like| like.kind).or(bench.kinds(slot).next()), like.unwrap_or(first));
        let other = if partner.slot == slot { bench.neighbour(slot) } else { Some(partner.slot) };
        let Some((kind, other)) = kind.zip(other) else { continue };
        let mut both = like.map_or_else(|| bench.lit_by(slot, kind), |like| like.setup.clone());
        both.lamps[0].0 = slot;
        both.lamps.push((other, partner.setup.lamps[0].1.clone()));
        pairs.push(both);
    }
    let breach =
        pairs.iter().find_map(|both| overwritten(bench, both)).or_else(|| ambient_repeats(bench, pairs.last()?));
    let breach = breach.or_else(|| light_repeats(first));
    match breach {
        Some(breach) => breach.into(),
        None if pairs.is_empty() && subjects.iter().all(|subject| subject.slot == first.slot) => {
            Verdict::skipped("it has one light")
        }
        None => Verdict::Holds,
    }
}

/// If the first of two lamps is worked out, and then lost.
fn overwritten(bench: &Bench, both: &Setup) -> Option<Breach> {
    let mut alone = both.clone();
    alone.lamps[0] = both.dark().lamps.swap_remove(0);
    (bench.light(both) - bench.light(&alone) < FAINT / 10.0).then_some(())?;
    let run = Run { bench, slot: both.lamps[0].0, flow: bench.run(both, true) };
    let place = run.place();
    let loses = |event: &Event| match (run.kind(event), &event.operands[..]) {
        (ExprKind::Assign { .. }, [(old, origins)]) => {
            old.len() >= 3
                && is_some(old)
                && origins.meets(place)
                && origins.meets(run.property(LightProperty::Color))
                && !event.origins.meets(place)
        }
        _ => false,
    };
    Some(Breach {
        seen: format!("light {} adds nothing, because its share is overwritten", run.slot),
        cause: "each light replaces the total, so only the last one shows",
        mend: "add with `+=`, not `=`",
        location: Some(run.first(loses)?),
        proof: [("one light on", alone), ("a second as well", both.clone())],
    })
}

/// If a lamp adds more once the count takes in a second one that is off.
fn light_repeats(subject: &Subject) -> Option<Breach> {
    let (bench, alone) = (subject.bench, subject.setup.with_lamps(|lamp| lamp.intensity *= 0.3));
    let mut both = alone.clone();
    both.lamps.push((bench.neighbour(subject.slot)?, alone.dark().lamps.swap_remove(0).1));
    let (once, twice) = (bench.adds(&alone), bench.adds(&both));
    (twice > 1.1 * once + FAINT).then_some(())?;
    let run = subject.run(&both);
    let color = run.property(LightProperty::Color);
    let mut stores = run.flow.events.iter().rev().filter(|event| matches!(run.kind(event), ExprKind::Assign { .. }));
    let mut seen = HashSet::new();
    let again = stores.find(|event| event.origins.meets(color) && !seen.insert((event.stage, event.expr)))?;
    Some(Breach {
        seen: format!("{} adds {once:.2} alone, but {twice:.2} beside a light that is off", subject.name()),
        cause: "each turn of the loop reads the same light, or works on the total again",
        mend: "index the lights with the loop's counter, and apply gamma or tone mapping once, after the loop",
        location: run.first(|event| std::ptr::eq(event, again)),
        proof: [("one light", alone), ("a second that is off", both)],
    })
}

/// If, with every lamp dark, one addition joins ambient light to ambient light again and again.
fn ambient_repeats(bench: &Bench, both: &Setup) -> Option<Breach> {
    let dark = Setup { ambient: 0.05, ..both.dark() };
    let run = Run { bench, slot: 0, flow: bench.run(&dark, true) };
    let ambient = bench.origins(&run.flow, |variable| variable.feed.source == Source::Scene(SceneProperty::Ambient));
    let (mut seen, additions) = (
        HashSet::new(),
        run.flow.events.iter().filter(|event| matches!(run.kind(event), ExprKind::Binary(BinaryOp::Add, ..))),
    );
    let carries = |(values, origins): &(Vec<f64>, _)| is_some(values) && ambient.meets(*origins);
    let additions = additions.filter(|event| event.operands.iter().any(carries));
    let again =
        { additions }.find(|event| !seen.insert((event.stage, event.expr)) && event.operands.iter().all(carries))?;
    Some(Breach {
        seen: "the ambient light is added once for each light".to_owned(),
        cause: "it is part of what each light adds, so the scene brightens even with lights that are off",
        mend: "add it once, outside the loop over the lights",
        location: run.first(|event| std::ptr::eq(event, again)),
        proof: [("no ambient light", both.dark()), ("an ambient light of 0.05", dark)],
    })
}
