//! The least and greatest value of each node, as far as fxc could know them.
//!
//! A range errs on the narrow side: where it holds a negative number, fxc cannot have proved that there is none.

use crate::hlsl::Intrinsic as I;
use crate::hlsl::flow::{Graph, Node, Op};
use crate::hlsl::operator::{BinaryOp, UnaryOp};

pub type Range = [f64; 2];

const ANY: Range = [f64::NEG_INFINITY, f64::INFINITY];
const POSITIVE: Range = [0.0, f64::INFINITY];
const UNIT: Range = [0.0, 1.0];

pub fn is_unbounded(range: Range) -> bool {
    range == ANY
}

fn hull(numbers: impl IntoIterator<Item = f64>) -> Range {
    let range = numbers
        .into_iter()
        .filter(|number| !number.is_nan())
        .fold([ANY[1], ANY[0]], |[low, high], x| [low.min(x), high.max(x)]);
    if range[0] <= range[1] { range } else { [0.0; 2] }
}

fn product(a: Range, b: Range) -> Range {
    hull([a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]].map(|x| if x.is_nan() { 0.0 } else { x }))
}

pub fn of(graph: &Graph) -> Vec<Range> {
    let mut ranges: Vec<Range> = Vec::with_capacity(graph.nodes.len());
    for node in &graph.nodes {
        ranges.push(range(node, &ranges));
    }
    ranges
}

/// `known` has the ranges of all earlier nodes, so a loop's later turns are left out.
fn range(node: &Node, known: &[Range]) -> Range {
    let of_all = |ids: &mut dyn Iterator<Item = usize>| hull(ids.filter_map(|id| known.get(id)).flatten().copied());
    let [a, b, c] = [0, 1, 2].map(|index| of_all(&mut node.operands.get(index).into_iter().flatten().copied()));
    let is_square = node.operands.len() == 2 && node.operands[0] == node.operands[1];
    match &node.op {
        Op::Constant(number) => [*number; 2],
        Op::Counter(_, ends) => hull(*ends),
        Op::Uniform(_) | Op::Input(_) => {
            if node.is_float {
                ANY
            } else {
                POSITIVE
            }
        }
        Op::Method(method) if method.compares() || !node.is_float => UNIT,
        Op::Method(_) => ANY,
        Op::Phi | Op::Carried(_) | Op::Select | Op::Element { .. } => of_all(&mut node.passed_on()),
        Op::Convert
        | Op::Unary(UnaryOp::Plus)
        | Op::Intrinsic(I::Floor | I::Ceil | I::Round | I::Trunc | I::Transpose) => a,
        Op::Unary(UnaryOp::Negate) => [-a[1], -a[0]],
        Op::Binary(BinaryOp::Add) => hull([a[0] + b[0], a[1] + b[1]]),
        Op::Binary(BinaryOp::Subtract) => hull([a[0] - b[1], a[1] - b[0]]),
        Op::Binary(BinaryOp::Multiply) | Op::Intrinsic(I::Dot) if is_square => [0.0, product(a, a)[1]],
        Op::Binary(BinaryOp::Multiply) | Op::Scale | Op::Product(_) | Op::Intrinsic(I::Dot | I::Cross | I::Reflect) => {
            product(a, b)
        }
        Op::Binary(BinaryOp::Divide) if b[0] < 0.0 && b[1] > 0.0 => product(a, ANY),
        Op::Binary(BinaryOp::Divide) => {
            product(a, hull(b.map(|x| if x == 0.0 && b[0] < 0.0 { ANY[0] } else { x.recip() })))
        }
        Op::Intrinsic(I::Mad) => hull([product(a, b)[0] + c[0], product(a, b)[1] + c[1]]),
        Op::Intrinsic(I::Lerp) if is_unbounded(c) => ANY,
        Op::Intrinsic(I::Lerp) => hull([a, b].concat()),
        Op::Intrinsic(I::Max) => [a[0].max(b[0]), a[1].max(b[1])],
        Op::Intrinsic(I::Min) => [a[0].min(b[0]), a[1].min(b[1])],
        Op::Intrinsic(I::Clamp) => [a[0].max(b[0]).min(c[0]), a[1].max(b[1]).min(c[1])],
        Op::Intrinsic(I::Abs | I::Length | I::Sqrt) => [0.0, a[1].max(-a[0])],
        Op::Intrinsic(I::Normalize) => {
            if a[0] < 0.0 {
                ANY
            } else {
                UNIT
            }
        }
        Op::Intrinsic(I::Sin | I::Cos) => [-1.0, 1.0],
        Op::Intrinsic(I::Distance) => POSITIVE,
        _ => UNIT,
    }
}
