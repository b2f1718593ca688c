//! The nodes for an expression whose operands are known, and which writes to nothing.

use std::rc::Rc;

use super::graph::{Indexed, NodeId, Op, Product};
use super::state::{State, Value, is_tracked};
use crate::hlsl::intrinsics::Shape;
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{Expr, ExprKind, Tree, fold_intrinsic, product_terms, transposed};
use crate::hlsl::{Intrinsic, Scalar, Type};
use crate::source::Span;

pub fn apply(state: &mut State, tree: &Tree, expr: &Expr, operands: &[Value]) -> Value {
    let types: Vec<&Type> = expr.kind.operands().map(|operand| &tree[operand].ty).collect();
    let scalar = types.first().and_then(|ty| ty.scalar()).unwrap_or(Scalar::Float);
    match &expr.kind {
        ExprKind::Member(_, member) => operands[0].parts().get(*member).cloned().unwrap_or(Value::NONE),
        ExprKind::Swizzle(_, picked) => Value::Components(
            picked.iter().filter_map(|index| operands[0].components().get(*index as usize).copied()).collect(),
        ),
        ExprKind::Index(..) => element(state, &operands[0], types[0], &operands[1], expr.span),
        ExprKind::Unary(operator, _) => {
            each(state, expr, Op::Unary(*operator), operands, |x| Some(operator.apply(scalar, x[0])))
        }
        ExprKind::Binary(operator, left, right) => {
            let is_spread = |side| expr.ty.components() > 1 && tree[tree.unconverted(side)].ty.components() == 1;
            let fold = |x: &[f64]| operator.apply(scalar, x[0], x[1]).filter(|result| result.is_finite());
            match (operator, is_spread(*left), is_spread(*right)) {
                (BinaryOp::Multiply, false, true) => each(state, expr, Op::Scale, operands, fold),
                (BinaryOp::Multiply, true, false) => {
                    each(state, expr, Op::Scale, &[operands[1].clone(), operands[0].clone()], fold)
                }
                _ => each(state, expr, Op::Binary(*operator), operands, fold),
            }
        }
        ExprKind::Select(_) => {
            let condition = match operands[0].components() {
                [single] => state.all(&expr.ty, *single),
                _ => operands[0].clone(),
            };
            state.zip(&[&condition, &operands[1], &operands[2]], &mut |state, inputs| match state
                .graph
                .constant(inputs[0])
            {
                Some(truth) => inputs[if truth != 0.0 { 1 } else { 2 }],
                None => state.node(Op::Select, inputs.iter().map(|input| vec![*input]).collect(), &expr.ty, expr.span),
            })
        }
        ExprKind::Convert(_) => converted(state, &operands[0], types[0], &expr.ty, expr.span),
        ExprKind::Construct(_) => {
            let mut components = Vec::new();
            for (value, ty) in operands.iter().zip(types) {
                let to = expr.ty.scalar().map_or(ty.clone(), |scalar| ty.with_scalar(scalar));
                let value = converted(state, value, ty, &to, expr.span);
                components.extend(state.flattened(&value, &to));
            }
            state.shaped(&expr.ty, &components)
        }
        ExprKind::Intrinsic(intrinsic, _) => call_intrinsic(state, expr, *intrinsic, &types, operands),
        ExprKind::Method(method, _) => whole(state, expr, Op::Method(*method), operands),
        _ => operands.last().cloned().unwrap_or(Value::NONE),
    }
}

fn each(state: &mut State, expr: &Expr, op: Op, operands: &[Value], fold: impl Fn(&[f64]) -> Option<f64>) -> Value {
    state.zip(&Vec::from_iter(operands), &mut |state, inputs| {
        let constants: Option<Vec<f64>> = inputs.iter().map(|input| state.graph.constant(*input)).collect();
        // One side of `&&` or `||` may decide alone.
        let deciding = match op {
            Op::Binary(operator) if operator.is_logical() => Some(f64::from(operator == BinaryOp::Or)),
            _ => None,
        };
        let decided = deciding.filter(|truth| inputs.iter().any(|input| state.graph.constant(*input) == Some(*truth)));
        match constants.and_then(|constants| fold(&constants)).or(decided) {
            Some(number) => state.constant(number),
            None => state.node(op.clone(), inputs.iter().map(|input| vec![*input]).collect(), &expr.ty, expr.span),
        }
    })
}

/// One node for all of the result, which depends on all of each operand.
pub fn whole(state: &mut State, expr: &Expr, op: Op, operands: &[Value]) -> Value {
    let node = state.node(op, operands.iter().map(Value::nodes).collect(), &expr.ty, expr.span);
    state.all(&expr.ty, node)
}

fn call_intrinsic(state: &mut State, expr: &Expr, intrinsic: Intrinsic, types: &[&Type], operands: &[Value]) -> Value {
    let (op, count) = (Op::Intrinsic(intrinsic), expr.ty.components() as usize);
    let pick = |operand: usize, index: usize| operands[operand].components().get(index).copied();
    match intrinsic {
        Intrinsic::Watch => operands[0].clone(),
        Intrinsic::Transpose => {
            let moved = Value::Components(transposed(&expr.ty).filter_map(|source| pick(0, source)).collect());
            each(state, expr, op, &[moved], |x| Some(x[0]))
        }
        Intrinsic::Mul => {
            let product = match (types[0], types[1]) {
                (Type::Vector(..), _) => Product::VectorMatrix,
                (_, Type::Vector(..)) => Product::MatrixVector,
                _ => Product::MatrixMatrix,
            };
            let mut made: Vec<(Vec<Vec<NodeId>>, NodeId)> = Vec::new();
            let components =
                product_terms(types[0].components() as usize, types[1].components() as usize, count).map(|terms| {
                    let side = |side: usize| {
                        Value::Components(terms.iter().filter_map(|term| pick(side, [term.0, term.1][side])).collect())
                            .nodes()
                    };
                    let sides = vec![side(0), side(1)];
                    made.iter().find(|(known, _)| *known == sides).map(|(_, node)| *node).unwrap_or_else(|| {
                        let node = state.node(Op::Product(product), sides.clone(), &expr.ty, expr.span);
                        made.push((sides, node));
                        node
                    })
                });
            Value::Components(components.collect())
        }
        _ if intrinsic.definition().shape == Shape::Each && count > 0 => {
            let [given, result] = [types[0], &expr.ty].map(|ty| Type::Scalar(ty.scalar().unwrap_or(Scalar::Float)));
            each(state, expr, op, operands, |x| {
                let numbers: Vec<&[f64]> = x.iter().map(std::slice::from_ref).collect();
                fold_intrinsic(intrinsic, &numbers, &given, &result)
                    .map(|folded| folded[0])
                    .filter(|number| number.is_finite())
            })
        }
        _ => whole(state, expr, op, operands),
    }
}

pub fn converted(state: &mut State, value: &Value, from: &Type, to: &Type, span: Span) -> Value {
    if from.is_same(to) {
        return value.clone();
    }
    let given = state.flattened(value, from);
    let moved = match given[..] {
        [single] => state.all(to, single),
        _ => state.shaped(to, &Vec::from_iter(to.sources_in(from).filter_map(|source| given.get(source).copied()))),
    };
    let Some((a, b)) = from.scalar().zip(to.scalar()).filter(|(a, b)| a != b) else { return moved };
    state.zip(&[&moved], &mut |state, inputs| match state.graph.constant(inputs[0]) {
        Some(number) => state.constant(b.convert(a, number)),
        None if a.is_float() && b.is_float() => inputs[0],
        None => state.node(Op::Convert, vec![inputs.to_vec()], to, span),
    })
}

/// The elements of an array, or the rows or components of a matrix or vector.
fn elements(value: &Value, ty: &Type) -> Vec<Value> {
    let width = ty.element().map_or(1, |(element, _)| element.components().max(1) as usize);
    let rows = value.components().chunks(width).map(|row| Value::Components(row.to_vec()));
    rows.chain(value.parts().iter().cloned()).collect()
}

/// The index, if it is known and picks one element for sure.
fn known_index(state: &State, index: &Value, ty: &Type) -> Option<usize> {
    let number = state.graph.constant(*index.components().first()?)?;
    (0.0..f64::from(ty.element()?.1)).contains(&number).then_some(number as usize)
}

/// `value`, marked as picked by `index`.
pub fn picked_by(state: &mut State, value: &Value, index: &Value, op: Op, span: Span) -> Value {
    state.zip(&[value], &mut |state, inputs| {
        state.node(op.clone(), vec![index.nodes(), inputs.to_vec()], &Type::Void, span)
    })
}

pub fn element(state: &mut State, base: &Value, ty: &Type, index: &Value, span: Span) -> Value {
    let all = elements(base, ty);
    if let Some(known) = known_index(state, index, ty) {
        return all.get(known).or(all.first()).cloned().unwrap_or(Value::NONE);
    }
    let holds_resources = ty.object().is_some_and(|object| object.is_resource());
    let of = if holds_resources { Indexed::Resources } else { Indexed::Data };
    let any = state.merged(&[], &all);
    picked_by(state, &any, index, Op::Element { count: ty.element().map_or(0, |(_, count)| count), of }, span)
}

/// `base` with the element at `index` replaced.
pub fn with_element(state: &mut State, base: &Value, ty: &Type, index: &Value, new: Value, span: Span) -> Value {
    let (mut all, is_array) = (elements(base, ty), matches!(base, Value::Parts(_)));
    match known_index(state, index, ty) {
        Some(known) if known < all.len() && (!is_array || is_tracked(ty)) => all[known] = new,
        _ => {
            let of = if is_array { Indexed::Data } else { Indexed::WrittenComponent };
            let new = picked_by(
                state,
                &new,
                index,
                Op::Element { count: ty.element().map_or(0, |(_, count)| count), of },
                span,
            );
            all = all.into_iter().map(|old| state.merged(&[], &[old, new.clone()])).collect();
        }
    }
    if is_array {
        Value::Parts(Rc::new(all))
    } else {
        Value::Components(all.iter().flat_map(Value::components).copied().collect())
    }
}
