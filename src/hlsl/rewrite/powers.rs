//! What fxc makes of `pow` and its kin, which decides whether a negative argument gives NaN.

use super::edit::{filled, sequence};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{ExprId, ExprKind, Tree};
use crate::hlsl::{Intrinsic, Module, Reach, is_multiplied_out};

pub fn powers(module: &mut Module, reach: &Reach, shader_model: Option<u32>) {
    let tree = &mut module.tree;
    for id in reach.expressions.iter().copied() {
        let (intrinsic, mut arguments) = match &tree[id].kind {
            ExprKind::Intrinsic(intrinsic, arguments) if intrinsic.is_logarithmic() => (*intrinsic, arguments.clone()),
            _ => continue,
        };
        let (ty, span) = (tree[id].ty.clone(), tree[id].span);
        let exponent = arguments.get(1).and_then(|exponent| tree.uniform_number(*exponent));
        if let Some(exponent) =
            exponent.filter(|exponent| is_multiplied_out(*exponent, ty.components()) && tree[id].value.is_none())
        {
            let product = multiplied_out(tree, arguments[0], exponent as i32);
            tree.replace(id, product);
        } else if shader_model.is_some_and(|model| model < 4) {
            // Direct3D 9's instructions for these ignore the sign.
            arguments[0] = tree.add(ExprKind::Intrinsic(Intrinsic::Abs, vec![arguments[0]]), ty.clone(), span);
            let unsigned = tree.add(ExprKind::Intrinsic(intrinsic, arguments), ty, span);
            tree.replace(id, unsigned);
        }
    }
}

fn multiplied_out(tree: &mut Tree, base: ExprId, exponent: i32) -> ExprId {
    let (keep, base) = tree.temporary(base);
    let one = filled(tree, &tree[base].ty.clone(), 1.0, tree[base].span);
    let start = if exponent == 0 { one } else { base };
    let product = (1..exponent.abs()).fold(start, |product, _| tree.binary(BinaryOp::Multiply, product, base));
    let result = if exponent < 0 { tree.binary(BinaryOp::Divide, one, product) } else { product };
    sequence(tree, vec![keep, result])
}
