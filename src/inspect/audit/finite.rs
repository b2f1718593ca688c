//! No NaN or infinity, over all angles and roughness from 0 to 1.

use glam::Vec3;

use super::subject::{Subject, locate};
use super::{Breach, Verdict};
use crate::bind::{Bench, Setup};
use crate::hlsl::Intrinsic;
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::ExprKind;
use crate::scene::LightKind;

/// The tilt of the lamp, and the tilt and azimuth of the camera. A smooth mesh shows normals that face away a little.
const ANGLES: [[f32; 3]; 7] = [
    [20.0, 30.0, 90.0],
    [45.0, 45.0, 180.0],
    [70.0, 70.0, 0.0],
    [88.0, 88.0, 180.0],
    [110.0, 40.0, 0.0],
    [170.0, 60.0, 120.0],
    [40.0, 93.0, 60.0],
];

/// Each with what it stands for. The plainest come first.
fn setups(plain: &Setup) -> Vec<(String, Setup)> {
    let mut setups = Vec::new();
    for roughness in [0.4, 0.0, 1.0] {
        let plain = Setup { roughness, ..plain.clone() };
        let at = if roughness == 0.4 { String::new() } else { format!(", at a roughness of {roughness}") };
        for [lamp, tilt, azimuth] in ANGLES {
            let what = format!("with the light {lamp}° and the camera {tilt}° from the normal{at}");
            setups.push((what, plain.lit_from(lamp, 0.0).seen_from(tilt, azimuth)));
        }
        // Along an axis, the cosines are exactly 1.
        let exact =
            Setup { point: Vec3::new(0.25, 0.0, 0.5), normal: Vec3::Y, ..plain }.lit_from(0.0, 0.0).seen_from(0.0, 0.0);
        setups.push((format!("with the light and the camera straight above{at}"), exact));
    }
    match plain.lamps.first().map(|(_, lamp)| (lamp.kind, lamp.range)) {
        Some((LightKind::Spot, _)) => setups.push(("behind the cone".to_owned(), plain.aimed_off(140.0))),
        Some((LightKind::Point, range)) => {
            setups.push(("past the light's range".to_owned(), plain.with_lamps_at(range * 1.5)))
        }
        _ => {}
    }
    setups
}

pub fn judge(bench: &Bench, subjects: &[Subject]) -> Verdict {
    let mut plain: Vec<Setup> = subjects.iter().map(|subject| subject.setup.clone()).collect();
    if plain.is_empty() {
        // NaN may be just why no lamp adds anything.
        plain
            .extend(bench.slots().take(1).flat_map(|slot| bench.kinds(slot).map(move |kind| bench.lit_by(slot, kind))));
        plain.resize(plain.len().max(1), Setup::default());
    }
    for (plain, (what, setup)) in
        plain.iter().flat_map(|plain| setups(plain).into_iter().map(move |setup| (plain, setup)))
    {
        let flow = bench.run(&setup, false);
        let Some(rgb) = flow.rgb else { return Verdict::skipped("it is too long for the audit to run") };
        let Some((stage, operation)) = flow.fault.filter(|_| !flow.is_discarded) else { continue };
        let (pixel, is_derivative) =
            (bench.pass.last(), |name: &&str| name.starts_with("ddx") || name.starts_with("ddy") || *name == "fwidth");
        if pixel.unit.names_reached([&*pixel.shader.entry.name]).iter().any(is_derivative) {
            return Verdict::skipped("it takes derivatives, some of which are 0 on the audit's flat surface");
        }
        let events = bench.run(&setup, true);
        let origins = events.events.iter().find(|event| {
            (event.stage, event.expr) == (stage, operation) && !event.result.iter().all(|value| value.is_finite())
        });
        let operands = origins.iter().flat_map(|event| &event.operands);
        // A value that the lab has made up is no fault of the shader's.
        if let Some(variable) =
            operands.filter(|(values, _)| values.iter().all(|value| *value == 0.0)).find_map(|(_, origins)| {
                bench.unfed(&events, *origins).into_iter().find(|own| own.initial.is_none() && own.starts_at_zero())
            })
        {
            return Verdict::Skipped(format!(
                "it is not finite while `{}`, which nothing binds, is 0",
                variable.pattern
            ));
        }
        let (cause, mend) = match &bench.pass.stages[stage].unit.tree[operation].kind {
            ExprKind::Intrinsic(Intrinsic::Pow, _) => (
                "`pow` is given a negative base, or 0 for both base and exponent",
                "clamp the base with `saturate`, and keep the exponent above 0",
            ),
            ExprKind::Intrinsic(Intrinsic::Normalize, _) => {
                ("a vector of length 0 is normalised", "skip the term where the vector is 0, or add a tiny length")
            }
            ExprKind::Binary(BinaryOp::Divide, ..) | ExprKind::Intrinsic(Intrinsic::Rcp, _) => {
                ("the divisor is 0", "keep it above a small number, as in `max(divisor, 1e-5)`")
            }
            _ => ("an argument lies outside what the function takes", "clamp it first, with `saturate` or `max`"),
        };
        let result = match () {
            _ if rgb.iter().any(|channel| channel.is_nan()) => "the colour is NaN",
            _ if rgb.iter().any(|channel| channel.is_infinite()) => "the colour is infinite",
            _ => "a NaN swallows the sum of the lights",
        };
        let proof = [("lit from above", plain.clone()), ("NaN in magenta", setup)];
        return Breach {
            seen: format!("{result} {what}"),
            cause,
            mend,
            location: locate(bench, stage, operation),
            proof,
        }
        .into();
    }
    Verdict::Holds
}
