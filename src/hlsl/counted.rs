//! Recognises loops that step a counter towards a bound.

use std::collections::BTreeSet;

use super::operator::BinaryOp;
use super::tree::{ExprId, ExprKind, LocalId, Loop, Statement, StatementKind};
use super::{Module, Storage};

/// A variable that code can write to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Local(LocalId),
    Global(usize),
}

impl Place {
    pub fn of(module: &Module, expression: ExprId) -> Option<Self> {
        match module.tree[expression].kind {
            ExprKind::Local(local) => Some(Self::Local(local)),
            ExprKind::Global(variable) => Some(Self::Global(variable)),
            _ => None,
        }
    }
}

/// The variables that `expressions` write to themselves, without looking into the functions that they call.
pub fn places_written(module: &Module, expressions: impl Iterator<Item = ExprId>) -> BTreeSet<Place> {
    let targets = expressions.flat_map(|id| module.written_by(id));
    targets.filter_map(|target| Place::of(module, module.tree.root(target))).collect()
}

/// `for (...; counter < bound; counter += step)`, where nothing else in the loop changes the counter or the bound.
#[derive(Clone, Copy, Debug)]
pub struct Counted {
    pub counter: LocalId,
    /// With the counter on its left.
    pub comparison: BinaryOp,
    pub bound: ExprId,
    /// Its sign leads towards the bound.
    pub step: f64,
}

impl Counted {
    pub fn of(module: &Module, found: &Loop) -> Option<Self> {
        let tree = &module.tree;
        let ExprKind::Binary(comparison, left, bound) = tree[found.condition].kind else { return None };
        let ExprKind::Local(counter) = tree[tree.unconverted(left)].kind else { return None };
        let is_counter = |id: ExprId| tree[tree.unconverted(id)].kind == ExprKind::Local(counter);
        let mut steps = tree
            .walk(found.step)
            .filter(|id| module.written_by(*id).into_iter().any(|target| is_counter(tree.root(target))));
        let (&ExprKind::Assign { target, value, .. }, None) = (&tree[steps.next()?].kind, steps.next()) else {
            return None;
        };
        let ExprKind::Binary(operator, current, stride) = tree[tree.unconverted(value)].kind else { return None };
        let step = match operator {
            BinaryOp::Add => tree.uniform_number(stride)?,
            BinaryOp::Subtract => -tree.uniform_number(stride)?,
            _ => return None,
        };
        let approaches = match comparison {
            BinaryOp::Less | BinaryOp::LessEqual => step > 0.0,
            BinaryOp::Greater | BinaryOp::GreaterEqual => step < 0.0,
            _ => false,
        };
        let steps_itself =
            is_counter(target) && (is_counter(current) || tree[tree.unconverted(current)].kind == ExprKind::Current);
        (approaches && steps_itself && found.tests_first && tree[counter].ty.components() == 1).then_some(())?;

        let mut written = places_written(module, tree.walk_block(&found.body));
        (!written.contains(&Place::Local(counter))).then_some(())?;
        written.extend(places_written(module, tree.walk(found.step)));
        let may_change = |id: ExprId| match Place::of(module, id) {
            Some(Place::Global(variable)) if module.variables[variable].storage == Storage::Static => {
                written.contains(&Place::Global(variable))
                    || tree.walk_block(&found.body).any(|id| matches!(tree[id].kind, ExprKind::Call(..)))
            }
            Some(place) => written.contains(&place),
            None => !module.written_by(id).is_empty(),
        };
        (!tree.walk([bound]).any(may_change)).then_some(Self { counter, comparison, bound, step })
    }

    /// How often the body runs.
    pub fn turns(&self, start: f64, bound: f64) -> f64 {
        let steps = (bound - start) / self.step;
        let is_inclusive = matches!(self.comparison, BinaryOp::LessEqual | BinaryOp::GreaterEqual);
        if is_inclusive { steps.floor() + 1.0 } else { steps.ceil() }.max(0.0)
    }
}

/// The constant that the last of `before` gives a counter.
pub fn start_of(module: &Module, counter: LocalId, before: &[Statement]) -> Option<f64> {
    match before.last()?.kind {
        StatementKind::Declare(local, Some(value)) if local == counter => module.tree.uniform_number(value),
        _ => None,
    }
}
