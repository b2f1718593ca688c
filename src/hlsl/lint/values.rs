//! What is wrong with the values that flow: unset ones, divisions by zero, and indices that fxc cannot take.

use super::Subject;
use super::loops::is_surely_unrolled;
use super::ranges::Range;
use crate::hlsl::findings::Findings;
use crate::hlsl::flow::{Graph, Indexed, Node, NodeId, Op};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::{Intrinsic, Method, Stage, is_multiplied_out};

pub fn lint(subject: &Subject, ranges: &[Range], findings: &mut Findings) {
    let (graph, sources, stage) = (subject.graph, subject.unit.sources(), subject.entry.stage);
    let turning = graph.depends_on(|op| {
        matches!(op, Op::Carried(_) | Op::Counter(..) | Op::Unknown | Op::Intrinsic(Intrinsic::NonUniform))
    });
    let outside = graph.depends_on(|op| matches!(op, Op::Uniform(_) | Op::Input(_)));
    // No unrolling can make such a value a constant.
    let is_dynamic = |id: NodeId| outside[id] && !turning[id];
    let is_resource = |id: NodeId| matches!(graph.nodes[id].op, Op::Resource(..));
    for (_, node) in graph.live() {
        let mut refuse =
            |code, message: String, help: &str| findings.add(sources.refusal(code, node.span, message).help(help));
        if let Some(name) = unset_operand(graph, node) {
            refuse(
                "X4000",
                format!("`{name}` is used before it has a value"),
                "give it one where it is declared; here it starts at 0",
            );
        }
        let [first, second] = [0, 1].map(|index| graph.constant_operand(node, index));
        match node.op {
            Op::Binary(BinaryOp::Divide | BinaryOp::Remainder) if second == Some(0.0) && !node.is_float => {
                refuse(
                    "X4010",
                    "this integer is divided by 0".to_owned(),
                    "a quotient of integers, such as `1 / 2`, is rounded down",
                );
            }
            Op::Element { count, of } if of != Indexed::Buffer && (of != Indexed::Resources || count > 1) => {
                let Some(index) = node.operand(0) else { continue };
                if let Some(wrong) = index_past(graph, node, index, count) {
                    refuse(
                        "X3504",
                        format!("the index reaches {wrong}, but there are only {count} elements"),
                        &format!("they are numbered from 0 to {}", count - 1),
                    );
                } else if of == Indexed::Resources && is_dynamic(index) && !subject.unit.is_for_direct3d_12 {
                    let message = "Shader Model 5.0 cannot choose among textures or samplers while it runs".to_owned();
                    refuse("X3512", message, "use a `Texture2DArray`, or sample each in a branch of its own");
                } else if of == Indexed::WrittenComponent && is_dynamic(index) {
                    refuse(
                        "X3500",
                        "a component that is written to cannot be chosen while the shader runs".to_owned(),
                        "use an array",
                    );
                }
            }
            Op::Phi if node.operand(0).is_some_and(is_dynamic) && node.passed_on().all(is_resource) => {
                let message = "Shader Model 5.0 cannot choose among textures or samplers while it runs".to_owned();
                let refusal = sources.refusal("X8000", graph.nodes[node.operands[0][0]].span, message);
                findings.add(refusal.help("sample each in a branch of its own"));
            }
            Op::Method(method) if method.takes_derivatives() && stage != Stage::Pixel => {
                let message = format!("a {stage} shader has no neighbouring pixels by which to choose a mip");
                refuse("X4532", message, "use `SampleLevel` or `tex2Dlod`; the lab reads the largest mip");
            }
            Op::Intrinsic(intrinsic)
                if stage != Stage::Pixel && (intrinsic.is_derivative() || intrinsic == Intrinsic::Clip) =>
            {
                refuse(
                    "X4532",
                    format!("only a pixel shader can use `{}`", intrinsic.name()),
                    "move it to the pixel shader",
                );
            }
            Op::Method(method) if !matches!(method, Method::Gather(_) | Method::GatherCmp) => {
                let is_flat = node.operands.len() == 3
                    && method == Method::Load
                    && !subject
                        .unit
                        .variables
                        .iter()
                        .any(|variable| variable.ty.object().is_some_and(|object| object.is_multisampled()));
                let offset = node
                    .operands
                    .get(method.sampling_arguments().map_or(if is_flat { 2 } else { usize::MAX }, |count| count + 1));
                let is_wrong = |id: &NodeId| {
                    is_dynamic(*id) || graph.constant(*id).is_some_and(|texels| !(-8.0..=7.0).contains(&texels))
                };
                if offset.is_some_and(|offset| offset.iter().any(is_wrong)) {
                    refuse(
                        "X4566",
                        "a texel offset must be a constant from -8 to 7".to_owned(),
                        "add it to the coordinates instead",
                    );
                }
            }
            _ => {}
        }
        let mut warn =
            |code, message: &str, help: &str| findings.add(sources.warning(node.span, message).code(code).help(help));
        match node.op {
            Op::Binary(BinaryOp::Divide | BinaryOp::Remainder) | Op::Intrinsic(Intrinsic::Fmod)
                if second == Some(0.0) && node.is_float =>
            {
                warn("X4008", "this is divided by 0", "the result is infinite, or NaN");
            }
            Op::Intrinsic(Intrinsic::Sqrt | Intrinsic::Rsqrt) if first.is_some_and(|number| number < 0.0) => {
                warn("X4118", "this is the root of a negative number", "the result is NaN");
            }
            Op::Intrinsic(Intrinsic::Pow)
                if !subject.may_be_legacy() && node.operand(0).is_some_and(|base| ranges[base][0] < 0.0) =>
            {
                let is_multiplied = |power: f64| is_multiplied_out(power.max(0.0), 1 + u64::from(node.is_in_vector));
                if !second.is_some_and(|power| power.abs() == 0.5 || is_multiplied(power)) {
                    warn(
                        "X3571",
                        "the base of this `pow` may be negative, which gives NaN",
                        "wrap it in `saturate`, `max(x, 0)` or `abs`",
                    );
                }
            }
            _ => {}
        }
    }
    unset_outputs(subject, findings);
}

/// The name of a variable that a node computes with, though it cannot have a value.
fn unset_operand<'a>(graph: &'a Graph, node: &Node) -> Option<&'a str> {
    let computed_with = match node.op {
        Op::Phi | Op::Element { .. } => node.operands.first()?.clone(),
        Op::Carried(_) | Op::Counter(..) => return None,
        _ => node.inputs().collect(),
    };
    computed_with.into_iter().find_map(|mut id| {
        // In a loop that fxc unrolls, the first turn sees what the variable held before it.
        while let Op::Carried(index) = graph.nodes[id].op
            && graph.loops[index].nodes.contains(&id)
            && graph.loops[index].depth == node.depth
            && is_surely_unrolled(graph, index)
        {
            id = graph.nodes[id].operand(1)?;
        }
        if let Op::Undefined(name) = &graph.nodes[id].op { Some(&**name) } else { None }
    })
}

/// An index outside `count` elements that is sure to be used.
fn index_past(graph: &Graph, element: &Node, index: NodeId, count: u32) -> Option<f64> {
    let (mut id, mut shift) = (index, 0.0);
    let ends = loop {
        let node = &graph.nodes[id];
        match (&node.op, graph.constant_operand(node, 1)) {
            (Op::Constant(number), _) if element.in_loop.is_none_or(|index| graph.loops[index].turns.is_some()) => {
                break [*number; 2];
            }
            (Op::Counter(index, ends), _)
                if graph.loops[*index].depth == element.depth && !graph.loops[*index].has_jumps =>
            {
                break *ends;
            }
            (Op::Convert, _) => {}
            (Op::Binary(BinaryOp::Add), Some(amount)) => shift += amount,
            (Op::Binary(BinaryOp::Subtract), Some(amount)) => shift -= amount,
            _ => return None,
        }
        id = node.operand(0)?;
    };
    ends.map(|end| (end + shift).trunc()).into_iter().find(|end| !(0.0..f64::from(count)).contains(end))
}

fn unset_outputs(subject: &Subject, findings: &mut Findings) {
    let (graph, sources, function) =
        (subject.graph, subject.unit.sources(), &subject.unit.functions[subject.entry.main.function]);
    let is_unset = |id: &NodeId| matches!(graph.nodes[*id].op, Op::Undefined(_));
    for (output, nodes) in graph.outputs.iter().filter(|(_, nodes)| nodes.iter().any(is_unset)) {
        let part = if nodes.iter().all(is_unset) { "" } else { "a part of " };
        let name = if output.span == function.span {
            "its result".to_owned()
        } else {
            format!("the output `{}`", output.name)
        };
        let message = format!("`{}` never writes {part}{name}", function.name);
        let finding = match (subject.entry.stage, output.semantic.name.as_str()) {
            (Stage::Vertex, "SV_POSITION") => sources.refusal("X4580", function.span, message),
            _ => sources.warning(function.span, message).code("X3578"),
        };
        findings.add(finding.help("it is 0 here, and undefined in Direct3D"));
    }
}
