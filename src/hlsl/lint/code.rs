//! What the shape of the reached code tells: calls, returns and `switch` statements.

use std::collections::HashMap;

use super::Subject;
use crate::hlsl::findings::Findings;
use crate::hlsl::tree::{ExprKind, Statement, StatementKind, statements_in};
use crate::hlsl::{Reach, Stage, Unit};
use crate::source::Diagnostic;

/// Calls that nothing can run: to a function without a body, or round in a circle.
pub fn call_errors(unit: &Unit, reach: &Reach) -> Vec<Diagnostic> {
    let error = |index: usize, code, what: &str| {
        let function = &unit.functions[index];
        unit.sources().error(function.span, format!("`{}` {what}", function.name)).code(code)
    };
    let bodiless = reach.functions.iter().filter(|index| unit.functions[**index].body.is_none());
    let mut errors: Vec<Diagnostic> =
        bodiless.map(|index| error(*index, "X3510", "is called but has no body")).collect();
    // A depth-first search. A function is open while the search is among its callees.
    let mut is_open: HashMap<usize, bool> = HashMap::new();
    let mut pending: Vec<(usize, bool)> = reach.functions.iter().map(|index| (*index, true)).collect();
    while let Some((index, is_entering)) = pending.pop() {
        if !is_entering || is_open.contains_key(&index) {
            is_open.entry(index).and_modify(|open| *open &= is_entering);
            continue;
        }
        is_open.insert(index, true);
        pending.push((index, false));
        for callee in unit.callees(&unit.functions[index]) {
            if is_open.get(&callee) == Some(&true) {
                errors.push(error(callee, "X3500", "calls itself, which HLSL forbids"));
                return errors;
            }
            pending.push((callee, true));
        }
    }
    errors
}

pub fn lint(subject: &Subject, findings: &mut Findings) {
    let (unit, sources, stage) = (subject.unit, subject.unit.sources(), subject.entry.stage);
    for function in
        subject.graph.missing_returns.iter().map(|index| &unit.functions[*index]).filter(|_| subject.graph.is_complete)
    {
        let refusal =
            sources.refusal("X3507", function.span, format!("`{}` may end without a `return`", function.name));
        findings.add(refusal.help("return a value on every path; here the result is then 0"));
    }
    for (function, position) in subject.graph.unset_parameters.iter().filter(|_| subject.graph.is_complete) {
        let (function, field) = (&unit.functions[*function], &unit.functions[*function].parameters[*position].field);
        let message = format!("`{}` does not write all of its `out` parameter `{}`", function.name, field.name);
        findings.add(sources.refusal("X3508", function.span, message).help("write to it, or declare it `inout`"));
    }
    for statement in subject.reach.functions.iter().flat_map(|index| statements_in(unit.functions[*index].statements()))
    {
        match &statement.kind {
            StatementKind::Switch(_, cases) => {
                for case in cases.iter().filter(|case| !case.body.is_empty() && !jumps(&case.body)) {
                    let refusal = sources.refusal("X3533", case.span, "this case runs on past its end");
                    findings.add(refusal.help("end it with `break;`"));
                }
                for last in
                    cases.iter().flat_map(|case| &case.body).filter(|one| matches!(one.kind, StatementKind::Continue))
                {
                    findings.add(sources.refusal("X3708", last.span, "`continue` cannot stand in a `switch`"));
                }
            }
            StatementKind::Discard
                if stage != Stage::Pixel && subject.graph.loops.is_empty() && subject.reach.functions.len() == 1 =>
            {
                findings.add(sources.refusal(
                    "X4532",
                    statement.span,
                    format!("a {stage} shader has no pixel to discard"),
                ));
            }
            _ => {}
        }
    }
    for expr in subject.reach.expressions.iter().map(|id| &unit.tree[*id]).filter(|_| stage != Stage::Compute) {
        if let ExprKind::Intrinsic(intrinsic, _) = expr.kind
            && intrinsic.needs_group()
        {
            findings.add(
                sources.error(expr.span, format!("only a compute shader can use `{}`", intrinsic.name())).code("X3664"),
            );
        }
    }
}

/// Whether a block ends by leaving its case.
fn jumps(block: &[Statement]) -> bool {
    block.iter().any(|statement| match &statement.kind {
        StatementKind::Break | StatementKind::Continue | StatementKind::Return(_) => true,
        StatementKind::If(..) | StatementKind::Switch(..) => statement
            .blocks()
            .into_iter()
            .all(|inner| inner.is_empty() && matches!(statement.kind, StatementKind::Switch(..)) || jumps(inner)),
        _ => false,
    })
}
