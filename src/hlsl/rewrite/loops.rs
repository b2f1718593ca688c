//! Ends loops: those with `[unroll(N)]` after N turns, as fxc does, and those that may be endless after a budget.

use super::edit::{add_static, each_block, sequence};
use crate::hlsl::counted::{Counted, start_of};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{ExprId, Loop, LoopHint, Statement, StatementKind, Tree};
use crate::hlsl::{Module, Reach, Scalar, Type};

/// Turns of all loops without a plain counter, in one invocation, after which they count as endless.
pub const LOOP_BUDGET: u32 = 16_384;

/// Returns whether the budget is spent, if any loop draws on it. Loops whose condition is in `exempt` stay as they are.
pub fn guard_loops(module: &mut Module, reach: &Reach, exempt: &[ExprId]) -> Option<ExprId> {
    let mut spent = None;
    each_block(module, reach, |module, block| {
        for mut statement in std::mem::take(block) {
            if let StatementKind::Loop(found) = &mut statement.kind
                && !exempt.contains(&found.condition)
            {
                let span = statement.span;
                if let LoopHint::Unroll(Some(limit)) = found.hint {
                    let tree = &mut module.tree;
                    let start = tree.number(Scalar::Uint, f64::from(!found.tests_first), span);
                    let (reset, turns) = tree.temporary(start);
                    block.push(Statement { kind: StatementKind::Expr(reset), span });
                    (found.condition, found.hint) = (limited(tree, found.condition, turns, limit), LoopHint::None);
                } else if !must_end(module, found, block) {
                    let turns = *spent.get_or_insert_with(|| add_static(module, Type::UINT, None, span));
                    (found.condition, found.hint) =
                        (limited(&mut module.tree, found.condition, turns, LOOP_BUDGET), LoopHint::None);
                }
            }
            block.push(statement);
        }
    });
    spent.map(|turns| {
        let budget = module.tree.number(Scalar::Uint, f64::from(LOOP_BUDGET), module.tree[turns].span);
        module.tree.binary(BinaryOp::Greater, turns, budget)
    })
}

/// `condition`, which counts each time that it holds in `turns`, and fails once those pass `limit`.
fn limited(tree: &mut Tree, condition: ExprId, turns: ExprId, limit: u32) -> ExprId {
    let (keep, holds) = tree.temporary(condition);
    let one = tree.convert(holds, &Type::UINT);
    let more = tree.binary(BinaryOp::Add, turns, one);
    let (count, limit) = (tree.assign(turns, more), tree.number(Scalar::Uint, f64::from(limit), tree[condition].span));
    let is_within = tree.binary(BinaryOp::LessEqual, turns, limit);
    let both = tree.binary(BinaryOp::And, holds, is_within);
    sequence(tree, vec![keep, count, both])
}

/// `before` are the statements in front of the loop.
fn must_end(module: &Module, found: &Loop, before: &[Statement]) -> bool {
    if module.tree.uniform_number(found.condition) == Some(0.0) {
        return true;
    }
    let Some(counted) = Counted::of(module, found) else { return false };
    let (bound, stride) = (module.tree.uniform_number(counted.bound), counted.step.abs());
    // An integer would wrap round before it passed a bound at the end of its range.
    let is_reachable = stride >= 1.0 && bound.is_none_or(|bound| bound.abs() + stride < f64::from(i32::MAX));
    match module.tree[counted.counter].ty.scalar() {
        Some(Scalar::Int) => {
            is_reachable && (counted.step > 0.0 || module.tree[counted.bound].ty.scalar() != Some(Scalar::Uint))
        }
        Some(Scalar::Uint) => is_reachable && counted.step > 0.0,
        Some(Scalar::Bool) | None => false,
        // A float stops moving once it is millions of times its step.
        Some(_) => start_of(module, counted.counter, before)
            .zip(bound)
            .is_some_and(|(start, bound)| start.abs().max(bound.abs()) <= stride * f64::from(LOOP_BUDGET)),
    }
}
