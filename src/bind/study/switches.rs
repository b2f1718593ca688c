//! First values under which the lights show at all.
//!
//! A shader may have a debug view, a switch for its lighting or a glow of its own, and the lab's usual first value for
//! it may hide every light. Each variable is judged once, so that a later edit which hides the lights does show.

use super::Guesses;
use super::rehearsal::{Rehearsal, has_any};
use super::tuning::{is_free, start_at, tune, value_changes};
use crate::bind::{Bench, Plan, Setup, Variable};
use crate::project::Pass;

const WHY: &str = "the lights do not show at the lab's usual first value";

/// What a lamp must add to a white surface, and the most that such a surface may show without any.
const ENOUGH: f64 = 0.05;
const BRIGHTEST_DARK: f64 = 0.9;

/// 1 if some lamp, aimed either way, brightens the surface. Short of that, a surface that is not white counts a little.
fn score(plan: &Plan, rehearsal: &Rehearsal) -> f64 {
    let bench = Bench::plain(plan, rehearsal.pass);
    let shown = |setup: &Setup| Some(rehearsal.charge(bench.run(setup, false)).shown()?.iter().sum::<f64>() / 3.0);
    let mut best = 0.0_f64;
    for (slot, kind) in bench.slots().take(2).flat_map(|slot| bench.kinds(slot).map(move |kind| (slot, kind))) {
        let lit = bench.lit_by(slot, kind);
        let Some(dark) = shown(&lit.dark()) else { continue };
        for setup in [lit.clone(), lit.with_lamps(|lamp| lamp.direction *= -1.0), lit.lit_from(180.0, 0.0)] {
            let adds = shown(&setup).map_or(0.0, |light| light - dark);
            best = best.max(0.1 * f64::from(dark < BRIGHTEST_DARK) + 0.9 * (adds / ENOUGH).clamp(0.0, 1.0));
            if best >= 1.0 {
                return best;
            }
        }
    }
    best
}

pub fn suit(plan: &mut Plan, pass: &Pass, guesses: &mut Guesses) {
    let known = &mut guesses.first_values;
    if plan.is_lit() && plan.all_variables().any(|own| is_free(own) && !known.contains_key(&own.pattern)) {
        let (rehearsal, mut trial) = (Rehearsal::new(pass), plan.clone());
        let changes = |plan: &Plan| value_changes(plan, |variable| !known.contains_key(&variable.pattern));
        tune(&mut trial, &rehearsal, changes, |plan| score(plan, &rehearsal));
        // Of several debug views or white ambient colours, switching one off only shows the next.
        if score(&trial, &rehearsal) <= 0.5 {
            let may_hide = |own: &Variable| own.is_choice || has_any(own.member(), &["ambient"]);
            let is_open = |own: &&mut Variable| is_free(own) && may_hide(own) && !known.contains_key(&own.pattern);
            trial.variables_mut().filter(is_open).for_each(|variable| variable.default = [0.0; 4]);
        }
        let pairs = || plan.all_variables().zip(trial.all_variables()).filter(|(own, _)| is_free(own));
        let helps = pairs().any(|(old, new)| old.default != new.default) && score(&trial, &rehearsal) > 0.5;
        for (old, new) in pairs() {
            known.entry(old.pattern.clone()).or_insert((helps && old.default != new.default).then_some(new.default));
        }
    }
    for variable in plan.variables_mut().filter(|variable| is_free(variable)) {
        if let Some(Some(value)) = known.get(&variable.pattern) {
            start_at(variable, *value);
            variable.guess = Some(WHY);
        }
    }
}
