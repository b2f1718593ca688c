//! Operators and assignments.

use super::context::Context;
use super::convert::{Fit, common_shape, common_type, fit, implicit};
use crate::hlsl::operator::{BinaryOp, UnaryOp};
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{ObjectKind, Scalar, Storage, Type};
use crate::source::Span;

pub fn unary(cx: &mut Context, operator: UnaryOp, operand: ExprId, span: Span) -> ExprId {
    let (ty, symbol) = (cx.ty(operand), operator.symbol());
    let scalar = match (operator, ty.scalar()) {
        _ if ty.has_errors() => return operand,
        (_, None) => return cx.error("X3022", span, format!("`{symbol}` takes numbers, not a `{ty}`")),
        (UnaryOp::Complement, Some(scalar)) if scalar.is_float() => {
            return cx.error("X3082", span, format!("`~` takes integers, not a `{ty}`"));
        }
        (UnaryOp::Not, _) => Scalar::Bool,
        // The 2147483648 of `-2147483648` is too large for an `int` by itself.
        (UnaryOp::Negate, Some(Scalar::Uint)) if cx.sources.text(cx.expr(operand).span) == "2147483648" => Scalar::Int,
        (_, Some(scalar)) => scalar.max(Scalar::Int),
    };
    let operand = cx.module.tree.convert(operand, &ty.with_scalar(scalar));
    cx.add(ExprKind::Unary(operator, operand), ty.with_scalar(scalar), span)
}

/// `at` is the place of the operator.
pub fn binary(cx: &mut Context, operator: BinaryOp, left: ExprId, right: ExprId, at: Span) -> ExprId {
    let (a, b) = (cx.ty(left), cx.ty(right));
    if a.has_errors() || b.has_errors() {
        return cx.invalid(at);
    }
    let cannot = |code| cx.error_at(code, at, format!("`{}` cannot join `{a}` and `{b}`", operator.symbol()));
    let Some((met, scalar)) = common_type(&a, &b).and_then(|met| Some((met.clone(), met.scalar()?))) else {
        let error = match a.scalar().and(b.scalar()) {
            Some(_) if operator == BinaryOp::Multiply => {
                cannot("X3020").help("a matrix product is written `mul(a, b)`")
            }
            Some(_) => cannot("X3020"),
            None => cannot(if operator.is_comparison() { "X3020" } else { "X3022" }),
        };
        return cx.fail(at, error);
    };
    if operator.is_bitwise() && scalar.is_float() {
        let help = if operator == BinaryOp::BitXor {
            "it takes integers; a power is written `pow(a, b)`"
        } else {
            "it takes integers"
        };
        return cx.fail(at, cannot("X3082").help(help));
    }
    let scalar = match operator {
        _ if operator.is_logical() => Scalar::Bool,
        _ if operator.is_shift() => a.scalar().unwrap_or(scalar).max(Scalar::Int),
        _ => scalar.max(Scalar::Int),
    };
    let may_be_negative = |side: ExprId| {
        cx.expr(side).ty.scalar() == Some(Scalar::Int)
            && cx.expr(side).value.as_ref().is_none_or(|value| value.iter().any(|x| *x < 0.0))
    };
    if operator.is_ordering() && scalar == Scalar::Uint && (may_be_negative(left) || may_be_negative(right)) {
        cx.warn(
            "X3203",
            at,
            "an `int` is compared with a `uint`, so a negative one counts as huge",
            "give both the same type",
        );
    }
    let [left, right] = [left, right].map(|side| implicit(cx, side, &met.with_scalar(scalar)));
    cx.module.tree.binary(operator, left, right)
}

pub fn select(cx: &mut Context, [condition, yes, no]: [ExprId; 3], span: Span) -> ExprId {
    let [test, a, b] = [condition, yes, no].map(|part| cx.ty(part));
    if cx.any_invalid(&[condition, yes, no]) {
        return cx.invalid(span);
    }
    if test.scalar().is_none() {
        return cx.error("X3020", cx.expr(condition).span, format!("a condition must be a number, not a `{test}`"));
    }
    let is_single = test.components() == 1;
    let both = common_type(&a, &b)
        .or_else(|| (is_single && a != Type::Void && fit(&b, &a) == Fit::Implicit).then(|| a.clone()));
    let Some(both) = both else {
        return cx.error("X3020", span, format!("`?:` cannot choose between `{a}` and `{b}`"));
    };
    let mismatch = || format!("a `{test}` cannot choose between the components of a `{both}`");
    let ty = match (common_shape(&test, &both), both.scalar()) {
        (Some(_), Some(_)) if test.components() == both.components() => both.clone(),
        (Some(shape), Some(scalar)) if !is_single => shape.with_scalar(scalar),
        _ if is_single => both.clone(),
        _ => return cx.error("X3020", span, mismatch()),
    };
    let shape = |ty: &Type| match ty {
        Type::Matrix(matrix) => (matrix.rows, matrix.columns),
        other => (1, other.components() as u32),
    };
    if !is_single && both.components() > 1 && shape(&test) != shape(&both) {
        cx.refuse("X3020", span, mismatch());
    }
    let condition =
        cx.module.tree.convert(condition, &if is_single { Type::BOOL } else { ty.with_scalar(Scalar::Bool) });
    let [yes, no] = [yes, no].map(|side| implicit(cx, side, &ty));
    cx.add(ExprKind::Select([condition, yes, no]), ty, span)
}

/// The condition of an `if` or a loop.
pub fn condition(cx: &mut Context, value: ExprId) -> ExprId {
    let (ty, span) = (cx.ty(value), cx.expr(value).span);
    let message = format!("a condition must be one value, not a `{ty}`");
    match ty.scalar() {
        _ if ty.has_errors() => return value,
        None => return cx.error("X3020", span, message),
        Some(_) if ty.components() > 1 => {
            cx.findings.add(
                cx.sources
                    .refusal("X3019", span, message)
                    .help("use `any` or `all`; the lab takes the first component"),
            );
        }
        Some(_) => {}
    }
    cx.module.tree.convert(value, &Type::BOOL)
}

pub fn assign(
    cx: &mut Context,
    operator: Option<BinaryOp>,
    target: ExprId,
    value: ExprId,
    span: Span,
    gives_old: bool,
) -> ExprId {
    if cx.any_invalid(&[target, value]) || !note_write(cx, target) {
        return cx.invalid(span);
    }
    let (ty, mut value) = (cx.ty(target), value);
    if let Some(operator) = operator {
        // `a += b` must not report that `a` is cut short, and then that the sum is.
        if ty.scalar().is_some() && fit(&cx.ty(value), &ty) == Fit::Impossible {
            return implicit(cx, value, &ty);
        }
        let current = cx.add(ExprKind::Current, ty.clone(), cx.expr(target).span);
        value = binary(cx, operator, current, value, span);
    }
    let value = implicit(cx, value, &ty);
    if cx.any_invalid(&[value]) { value } else { cx.add(ExprKind::Assign { target, value, gives_old }, ty, span) }
}

/// Whether an expression names a variable that the shader may change.
pub fn is_variable(cx: &Context, place: ExprId) -> bool {
    match cx.expr(cx.module.tree.root(place)).kind {
        ExprKind::Local(local) => !cx.module.tree[local].is_const && cx.module.tree[local].ty.object().is_none(),
        ExprKind::Global(variable) => {
            matches!(cx.module.variables[variable].storage, Storage::Static | Storage::GroupShared)
        }
        _ => false,
    }
}

/// Notes that `place` is written to. Tells whether it can be.
pub fn note_write(cx: &mut Context, place: ExprId) -> bool {
    let (span, mut part) = (cx.expr(place).span, place);
    let problem = loop {
        part = match cx.expr(part).kind.clone() {
            ExprKind::Index(base, _) if let Type::Object(object) = cx.ty(base) => {
                let kind = if object.kind == ObjectKind::Patch { "patch" } else { "resource" };
                break (!object.is_writable())
                    .then(|| format!("this {kind} is a `{}`, which is read-only", object.keyword));
            }
            ExprKind::Member(base, _) | ExprKind::Index(base, _) => base,
            ExprKind::Swizzle(base, picked) => {
                if (1..picked.len()).any(|index| picked[..index].contains(&picked[index])) {
                    cx.refuse("X3025", span, "one component is written twice");
                }
                base
            }
            ExprKind::Convert(base) => {
                let (from, to) = (cx.ty(base), cx.ty(part));
                let kind = |ty: &Type| {
                    ty.leaves()
                        .first()
                        .and_then(Type::scalar)
                        .map(|scalar| if scalar == Scalar::Half { Scalar::Float } else { scalar })
                };
                if kind(&from) != kind(&to) || to.components() > from.components() {
                    cx.refuse("X4555", span, "a cast that changes the numbers cannot be assigned to");
                }
                base
            }
            ExprKind::Local(local) => {
                let local = &mut cx.module.tree[local];
                local.is_assigned = true;
                let message = format!("`{}` is `const`, so it cannot be assigned to", local.name);
                if local.is_const && local.value.is_none() {
                    cx.refuse("X3025", span, message);
                    break None;
                }
                break local.is_const.then_some(message);
            }
            ExprKind::Global(variable) => break global_write(cx, variable, part),
            _ => break Some("this is a value and no variable, so it cannot be assigned to".to_owned()),
        };
    };
    problem.map(|message| cx.error("X3025", span, message)).is_none()
}

/// Why the global cannot be written to, if it cannot.
fn global_write(cx: &mut Context, variable: usize, mention: ExprId) -> Option<String> {
    let variable = &cx.module.variables[variable];
    match variable.storage {
        Storage::StaticConst => return Some(format!("`{}` is `const`, so it cannot be assigned to", variable.name)),
        Storage::Uniform if !cx.expr(mention).ty.is_data() => {
            return Some(format!("`{}` is bound by the application, so it cannot be assigned to", variable.name));
        }
        Storage::Uniform => {
            let message = format!("`{}` lies in a cbuffer, which is read-only outside effects", variable.name);
            let refusal = cx.sources.refusal("X3025", cx.expr(mention).span, message);
            cx.strict_findings.push(refusal.help("copy it to a local variable, or declare it `static`"));
        }
        Storage::Static | Storage::GroupShared => {}
    }
    None
}
