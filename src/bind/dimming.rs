//! Finds falloffs that are written with constants alone, such as `color / (1 + d * d)`.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;

use crate::hlsl::Intrinsic;
use crate::hlsl::flow::{Graph, NodeId, Op};
use crate::hlsl::operator::BinaryOp;

/// The factors of 1, of a distance and of its square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dimming(Vec3);

impl Dimming {
    pub fn at(self, distance: f32) -> f32 {
        self.0.dot(Vec3::new(1.0, distance, distance * distance))
    }
}

/// None past the second degree.
fn product(a: Vec3, b: Vec3) -> Option<Vec3> {
    let is_quadratic = a.y * b.z == 0.0 && a.z * b.y == 0.0 && a.z * b.z == 0.0;
    is_quadratic.then(|| Vec3::new(a.x * b.x, a.x * b.y + a.y * b.x, a.x * b.z + a.y * b.y + a.z * b.x))
}

/// `variables` tells what some nodes are a sum of.
pub fn find(graph: &Graph, variables: impl Fn(&[NodeId]) -> Vec<Arc<str>>) -> HashMap<Arc<str>, Dimming> {
    // Each polynomial in a length, with the node that measured it.
    let mut known: HashMap<NodeId, (Vec3, NodeId)> = HashMap::new();
    let mut found = HashMap::new();
    for (id, node) in graph.live() {
        let Some((a, b)) = node.operand(0).map(|a| (a, node.operand(1).unwrap_or(a))) else { continue };
        let value = |id| {
            known.get(&id).map(|(factors, _)| *factors).or(graph.constant(id).map(|number| Vec3::X * number as f32))
        };
        let (either, both) = (known.get(&a).or(known.get(&b)).copied(), value(a).zip(value(b)));
        let measure = either.map(|(_, measure)| measure);
        let result = match node.op {
            Op::Intrinsic(Intrinsic::Length | Intrinsic::Distance) => Some((Vec3::Y, id)),
            Op::Intrinsic(Intrinsic::Dot) if node.operands[0] == node.operands[1] => Some((Vec3::Z, id)),
            Op::Intrinsic(Intrinsic::Sqrt) => (value(a) == Some(Vec3::Z)).then_some(Vec3::Y).zip(measure),
            Op::Intrinsic(Intrinsic::Pow) => {
                both.filter(|(_, b)| *b == Vec3::X * 2.0).and_then(|(a, _)| product(a, a)).zip(measure)
            }
            Op::Intrinsic(Intrinsic::Max) => either.filter(|_| both.is_some()),
            Op::Binary(BinaryOp::Add) => both.map(|(a, b)| a + b).zip(measure),
            Op::Binary(BinaryOp::Multiply) => both.and_then(|(a, b)| product(a, b)).zip(measure),
            Op::Binary(BinaryOp::Divide) if let Some((divisor, measure)) = known.get(&b) => {
                // A vector over its own length is only normalised.
                let vectors = Vec::from_iter(graph.nodes[*measure].inputs());
                let (above, below) = (variables(&[a]), variables(&vectors));
                if !vectors.contains(&a)
                    && !above.iter().any(|variable| below.contains(variable))
                    && !known.contains_key(&a)
                {
                    let scale = graph.constant(a).filter(|number| *number > 0.0).unwrap_or(1.0) as f32;
                    found.extend(below.into_iter().map(|variable| (variable, Dimming(*divisor / scale))));
                }
                None
            }
            _ => None,
        };
        known.extend(result.map(|result| (id, result)));
    }
    found
}
