//! Answers what a shader asks about its target's samples, which Vulkan fixes with the pipeline.

use crate::hlsl::tree::ExprKind;
use crate::hlsl::{Intrinsic, Module, Reach, Scalar, Type};

/// Direct3D's standard patterns, in sixteenths of a pixel from its centre.
fn pattern(samples: u32) -> &'static [[i8; 2]] {
    match samples {
        2 => &[[4, 4], [-4, -4]],
        4 => &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
        8 => &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
        _ => &[[0, 0]],
    }
}

pub fn sample_queries(module: &mut Module, reach: &Reach, samples: u32) {
    let tree = &mut module.tree;
    for id in reach.expressions.iter().copied() {
        let (ty, span) = (tree[id].ty.clone(), tree[id].span);
        let answer = match tree[id].kind.clone() {
            ExprKind::Intrinsic(Intrinsic::SampleCount, _) => tree.number(Scalar::Uint, f64::from(samples), span),
            ExprKind::Intrinsic(Intrinsic::SamplePosition, arguments) => {
                // An index past the end gets the last entry, which Direct3D defines as zero.
                let offsets = pattern(samples).iter().chain(&[[0, 0]]).flatten();
                let numbers: Vec<f64> = offsets.map(|offset| f64::from(*offset) / 16.0).collect();
                let table = Type::Array(ty.clone().into(), numbers.len() as u32 / 2);
                let table = tree.add_with_value(ExprKind::Literal, table, span, Some(numbers.into()));
                tree.add_with_value(ExprKind::Index(table, arguments[0]), ty, span, None)
            }
            _ => continue,
        };
        tree.replace(id, answer);
    }
}
