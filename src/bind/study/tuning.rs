//! A search for first values under which a program shows what it is for.
//!
//! Each round tries one change at a time and keeps the best. Only variables that nothing feeds, and that have no
//! initial value in the shader, are changed.

use std::collections::HashSet;
use std::sync::Arc;

use super::rehearsal::Rehearsal;
use crate::bind::purpose::RigScale;
use crate::bind::rig::SHADOW_LIGHTS;
use crate::bind::{Plan, Variable, Widget};
use crate::layout::Shape;

const ROUNDS: usize = 3;

/// A change must gain this much of the score, which runs from 0 to 1.
const LEAST_GAIN: f64 = 0.04;

/// The likelier first.
const WHOLE_NUMBERS: [f64; 6] = [1.0, 0.0, 2.0, 3.0, 4.0, 8.0];
const NUMBERS: [f64; 12] = [1.0, 0.0, 0.5, 4.0, 0.2, 0.02, 0.003, 2.0, 3.0, 16.0, 64.0, -1.0];

#[derive(Clone, Debug)]
pub enum Change {
    /// Of every variable with this pattern.
    Value(Arc<str>, [f64; 4]),
    /// The shader's numbers for directional, point and spot lights.
    TypeNumbers([f32; 3]),
    Rig(RigScale),
}

/// Whether it is the lab that chooses its first value.
pub fn is_free(variable: &Variable) -> bool {
    variable.feed.is_unfed()
        && variable.is_used
        && variable.initial.is_none()
        && !matches!(variable.widget, Widget::Hidden | Widget::Matrix)
}

pub fn is_whole(variable: &Variable) -> bool {
    variable.is_choice || matches!(variable.shape, Shape::Vector { scalar, .. } if !scalar.is_float())
}

pub fn start_at(variable: &mut Variable, value: [f64; 4]) {
    variable.default = value;
    if let Widget::Slider { min, max } = &mut variable.widget {
        (*min, *max) = (min.min(value[0] * 2.0), max.max(value[0] * 2.0));
    }
}

/// What to try for the free variables that `is_wanted` picks: switches and whole numbers first.
pub fn value_changes(plan: &Plan, is_wanted: impl Fn(&Variable) -> bool) -> Vec<Change> {
    let mut seen = HashSet::new();
    let free = plan.all_variables().filter(|variable| is_free(variable) && is_wanted(variable));
    let mut variables: Vec<&Variable> = free.filter(|variable| seen.insert(&variable.pattern)).collect();
    variables.sort_by_key(|variable| (variable.widget != Widget::Checkbox, !is_whole(variable), variable.length()));
    let changes = |variable: &Variable| -> Vec<Change> {
        let numbers: &[f64] = match variable.widget {
            Widget::Checkbox => &WHOLE_NUMBERS[..2],
            Widget::Color => &NUMBERS[..3],
            _ if is_whole(variable) => &WHOLE_NUMBERS,
            _ => &NUMBERS,
        };
        let mut values: Vec<[f64; 4]> = numbers.iter().map(|number| [*number; 4]).collect();
        if variable.widget == Widget::Drag {
            let travel = SHADOW_LIGHTS[0].0.normalize().extend(0.0).as_dvec4();
            values.extend([travel.into(), (-travel).into(), [1.0, 0.0, 0.0, 0.0]]);
            for (axis, number) in (0..variable.length()).flat_map(|axis| [1.0, 0.0, 0.003].map(|number| (axis, number)))
            {
                values.push(std::array::from_fn(|at| if at == axis { number } else { variable.default[at] }));
            }
        }
        let new = values.into_iter().filter(|value| *value != variable.default);
        new.map(|value| Change::Value(variable.pattern.clone(), value)).collect()
    };
    variables.into_iter().flat_map(changes).collect()
}

/// Gives the change that undoes it.
fn apply(plan: &mut Plan, change: &Change) -> Change {
    match change {
        Change::Value(pattern, value) => {
            let variables = plan.variables_mut().filter(|variable| variable.pattern == *pattern);
            let old = variables.map(|variable| std::mem::replace(&mut variable.default, *value)).last();
            Change::Value(pattern.clone(), old.unwrap_or(*value))
        }
        Change::TypeNumbers(numbers) => Change::TypeNumbers(std::mem::replace(&mut plan.type_numbers, *numbers)),
        Change::Rig(scale) => Change::Rig(std::mem::replace(&mut plan.rig_scale, *scale)),
    }
}

/// Raises `score` towards 1, which is good enough. `changes` lists what may be tried next.
pub fn tune(
    plan: &mut Plan,
    rehearsal: &Rehearsal,
    changes: impl Fn(&Plan) -> Vec<Change>,
    score: impl Fn(&Plan) -> f64,
) {
    let mut best = score(plan);
    for _ in 0..ROUNDS {
        let (mut winner, floor) = (None, best + LEAST_GAIN);
        for change in if best < 0.999 { changes(plan) } else { Vec::new() } {
            if best >= 0.999 || rehearsal.is_spent() {
                break;
            }
            let undo = apply(plan, &change);
            let reached = score(plan);
            apply(plan, &undo);
            if reached > best.max(floor) {
                (best, winner) = (reached, Some(change));
            }
        }
        match winner {
            Some(Change::Value(pattern, value)) => {
                plan.variables_mut()
                    .filter(|variable| variable.pattern == pattern)
                    .for_each(|variable| start_at(variable, value));
            }
            Some(change) => drop(apply(plan, &change)),
            None => return,
        }
    }
}
