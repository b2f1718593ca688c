//! Loops that never end, never run, or that fxc must unroll and cannot.

use super::Subject;
use super::ranges::{Range, is_unbounded};
use crate::hlsl::Intrinsic as I;
use crate::hlsl::findings::Findings;
use crate::hlsl::flow::{Graph, LoopFacts, Node, NodeId, Op};
use crate::hlsl::tree::LoopHint;

/// fxc gives up unrolling at this many turns.
const MAX_UNROLLED_TURNS: f64 = 1024.0;

/// fxc was seen to unroll, unasked, loops of up to 64 turns with up to 8 cheap operations in each.
const SURELY_UNROLLED: (f64, usize) = (64.0, 8);

fn nodes<'a>(graph: &'a Graph, facts: &LoopFacts) -> impl Iterator<Item = &'a Node> + use<'a> {
    graph.nodes[facts.nodes.clone()].iter().filter(|node| node.is_live)
}

pub fn is_surely_unrolled(graph: &Graph, index: usize) -> bool {
    let facts = &graph.loops[index];
    let is_work =
        |node: &&Node| matches!(node.op, Op::Binary(_) | Op::Scale | Op::Intrinsic(_) | Op::Method(_) | Op::Product(_));
    match (facts.hint, facts.turns) {
        (LoopHint::Unroll(_), Some(_)) => true,
        (LoopHint::None, Some(turns)) => {
            let operations = nodes(graph, facts)
                .filter(|node| !facts.exits.iter().any(|exit| std::ptr::eq(*node, &graph.nodes[*exit])))
                .filter(is_work);
            let cost = |node: &Node| match node.op {
                Op::Binary(_) | Op::Scale => 1,
                Op::Intrinsic(I::Saturate | I::Dot | I::Normalize | I::Min | I::Max | I::Abs) => 1,
                _ => SURELY_UNROLLED.1,
            };
            !facts.has_jumps
                && turns <= SURELY_UNROLLED.0
                && operations.take(64).map(cost).sum::<usize>() <= SURELY_UNROLLED.1
        }
        _ => false,
    }
}

pub fn lint(subject: &Subject, ranges: &[Range], findings: &mut Findings) {
    let (graph, sources) = (subject.graph, subject.unit.sources());
    let varies = graph.depends_on(|op| matches!(op, Op::Input(_)));
    for facts in &graph.loops {
        let is_live = facts.has_effects || nodes(graph, facts).next().is_some();
        let is_open = |exit: &NodeId| {
            let test = &graph.nodes[*exit];
            let is_free = |side: NodeId| is_unbounded(ranges[side]) || matches!(graph.nodes[side].op, Op::Uniform(_));
            matches!(test.op, Op::Binary(operator) if operator.is_ordering()) && test.inputs().any(is_free)
        };
        // fxc takes the end of an array that the loop indexes as a bound.
        let has_no_bound = facts.turns.is_none()
            && facts.exits.iter().all(is_open)
            && !graph.nodes[facts.nodes.clone()].iter().any(|node| matches!(node.op, Op::Element { .. }));
        let takes_derivatives = |node: &&Node| match node.op {
            Op::Method(method) => method.takes_derivatives(),
            Op::Intrinsic(intrinsic) => intrinsic.is_derivative(),
            _ => false,
        };
        let gradient =
            nodes(graph, facts).find(takes_derivatives).filter(|_| facts.exits.iter().any(|exit| varies[*exit]));
        let cure = "use `SampleLevel` or `SampleGrad` in it, or give it a limit with `[unroll(N)]`";
        match (facts.hint, gradient) {
            (LoopHint::Unroll(Some(_)), _) => {}
            _ if !facts.can_end && !facts.has_effects && facts.depth == 0 => {
                findings.add(sources.refusal("X3696", facts.span, "this loop never ends"));
            }
            _ if facts.turns == Some(0.0) && facts.hint == LoopHint::None && facts.outer.is_none() => {
                findings.add(sources.warning(facts.span, "this loop never runs").code("X3557"));
            }
            (LoopHint::Unroll(None), _)
                if has_no_bound && is_live && !facts.exits.is_empty() || facts.turns >= Some(MAX_UNROLLED_TURNS) =>
            {
                let refusal = sources.refusal(
                    "X3511",
                    facts.span,
                    "this loop cannot be unrolled, since it has no small, fixed number of turns",
                );
                findings.add(refusal.help("drop `[unroll]`, or give it a limit with `[unroll(N)]`"));
            }
            (LoopHint::None, Some(sample)) => {
                let message = "this loop's length differs between pixels, and it compares neighbouring pixels, so it must be unrolled";
                let finding = match has_no_bound {
                    true => sources.refusal("X3511", facts.span, format!("{message}, but has no limit")),
                    false => sources.warning(facts.span, message).code("X3570"),
                };
                findings.add(finding.help(cure).also_at(sources.locate(sample.span), "it compares them here"));
            }
            _ => {}
        }
    }
}
