//! Which types convert to which, and the type in which two operands meet.

use super::context::Context;
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{ObjectKind, Scalar, Type};
use crate::source::Span;

/// How well a value fits a type, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Implicit,
    /// Implicit, but components are lost.
    Truncates,
    NeedsCast,
    /// fxc refuses even a cast, though there are enough components to take.
    Refused,
    Impossible,
}

/// A vector, or a matrix with one row or column.
fn is_line(ty: &Type) -> bool {
    matches!(ty, Type::Vector(..)) || matches!(ty, Type::Matrix(matrix) if matrix.is_thin())
}

pub fn fit(from: &Type, to: &Type) -> Fit {
    let (given, taken) = (from.components(), to.components());
    let is_full_matrix = |ty: &Type| matches!(ty, Type::Matrix(_)) && !is_line(ty);
    let shortened = if given > taken { Fit::Truncates } else { Fit::Implicit };
    match (from, to) {
        _ if from.is_same(to) || from.has_errors() || to.has_errors() => Fit::Implicit,
        (Type::Void, _) | (_, Type::Void) => Fit::Impossible,
        (Type::Object(null), _) if &*null.keyword == "NULL" => match to {
            Type::Object(_) => Fit::Implicit,
            _ if to.scalar().is_some() => Fit::NeedsCast,
            _ => Fit::Impossible,
        },
        (Type::Object(_), _) | (_, Type::Object(_)) => Fit::Impossible,
        _ if from.scalar().is_some() && to.scalar().is_some() => match (from, to) {
            _ if given == 1 || taken == 1 => shortened,
            _ if given < taken => Fit::Impossible,
            (Type::Matrix(a), Type::Matrix(b)) if a.rows < b.rows || a.columns < b.columns => Fit::Refused,
            (Type::Matrix(_), Type::Matrix(_)) => shortened,
            _ if given == taken || is_line(from) && is_line(to) => shortened,
            _ => Fit::Refused,
        },
        (_, _) if from.scalar().is_some() && given == 1 => {
            if to.is_data() {
                Fit::NeedsCast
            } else {
                Fit::Refused
            }
        }
        (Type::Struct(derived), Type::Struct(base)) if derived.lineage().any(|ancestor| *ancestor == **base) => {
            Fit::Implicit
        }
        _ if given < taken => Fit::Impossible,
        _ => {
            let (from_leaves, to_leaves) = (from.leaves(), to.leaves());
            let pairs = || from_leaves.iter().zip(&to_leaves);
            match () {
                () if pairs().any(|(a, b)| !(a.is_same(b) || a.is_data() && b.is_data())) => Fit::Impossible,
                () if given != taken && (is_full_matrix(from) || is_full_matrix(to)) => Fit::Refused,
                () if given != taken || from.scalar().or(to.scalar()).is_some() => Fit::NeedsCast,
                () if pairs().all(|(a, b)| a.is_same(b)) => Fit::Implicit,
                () => Fit::NeedsCast,
            }
        }
    }
}

/// The shape in which two operands meet: one number spreads, and the longer vector is cut short.
pub fn common_shape<'t>(left: &'t Type, right: &'t Type) -> Option<&'t Type> {
    left.scalar().and(right.scalar())?;
    let shorter = if left.components() <= right.components() { left } else { right };
    match (left, right) {
        (Type::Scalar(_), other) | (other, Type::Scalar(_)) => Some(other),
        _ if shorter.components() == 1 => {
            Some(if left.components() == 1 && right.components() > 1 { right } else { left })
        }
        (Type::Matrix(a), Type::Matrix(b)) if a.rows <= b.rows && a.columns <= b.columns => Some(left),
        (Type::Matrix(a), Type::Matrix(b)) => (a.rows >= b.rows && a.columns >= b.columns).then_some(right),
        _ => (is_line(left) && is_line(right) || left.components() == right.components()).then_some(shorter),
    }
}

pub fn common_type(left: &Type, right: &Type) -> Option<Type> {
    Some(common_shape(left, right)?.with_scalar(left.scalar()?.max(right.scalar()?)))
}

/// Reports what is wrong with converting `from` to `to` without a cast. Tells whether it can be done all the same.
pub fn check_implicit(cx: &mut Context, from: &Type, to: &Type, span: Span) -> bool {
    let cannot = || format!("cannot convert from `{from}` to `{to}`");
    match fit(from, to) {
        Fit::Implicit => {}
        Fit::Truncates => {
            let help = match (from, to.components() as usize) {
                (Type::Vector(..), 1) => "only `.x` is kept; for the angle between two vectors, use `dot`".to_owned(),
                (Type::Vector(..), kept) => format!("if that is meant, write `.{}`", &"xyzw"[..kept]),
                _ => format!("if that is meant, write the cast `({to})`"),
            };
            cx.warn("X3206", span, format!("this `{from}` is cut short to a `{to}`"), &help);
        }
        Fit::NeedsCast => {
            cx.findings.add(cx.sources.refusal("X3017", span, cannot()).help(format!("write the cast `({to})`")))
        }
        Fit::Refused => cx.refuse("X3017", span, cannot()),
        Fit::Impossible => {
            let mut error = cx.error_at("X3017", span, cannot());
            if let (Type::Vector(_, given), Type::Vector(_, taken)) = (from, to) {
                error = error.help(format!(
                    "add what is missing, as in `{to}(value{}, 1)`",
                    ", 0".repeat((taken - given - 1) as usize)
                ));
            }
            cx.findings.add(error);
            return false;
        }
    }
    true
}

pub fn implicit(cx: &mut Context, value: ExprId, to: &Type) -> ExprId {
    let (from, span) = (cx.ty(value), cx.expr(value).span);
    if from == *to {
        return value;
    }
    if from.has_errors() || to.has_errors() || !check_implicit(cx, &from, to, span) {
        return cx.invalid(span);
    }
    if from.scalar() == Some(Scalar::Double) && to.scalar() != Some(Scalar::Double) && cx.expr(value).value.is_none() {
        cx.warn(
            "X3205",
            span,
            format!("this `{from}` loses precision as a `{to}`"),
            &format!("if that is meant, write the cast `({to})`"),
        );
    }
    cx.module.tree.convert(value, to)
}

pub fn cast(cx: &mut Context, value: ExprId, to: &Type, span: Span) -> ExprId {
    let from = cx.ty(value);
    let cannot = || format!("cannot convert from `{from}` to `{to}`, even with a cast");
    match fit(&from, to) {
        _ if from.has_errors() || to.has_errors() => return cx.invalid(span),
        Fit::Impossible if *to == Type::Void => return value,
        Fit::Impossible => return cx.error("X3017", span, cannot()),
        Fit::Refused if matches!((&from, to), (Type::Matrix(_), Type::Vector(..))) => {
            cx.findings.add(cx.sources.refusal("X3017", span, cannot()).help("take a row, as in `world[3].xyz`"));
        }
        Fit::Refused => cx.refuse("X3017", span, cannot()),
        _ => {}
    }
    if from == *to { value } else { cx.add(ExprKind::Convert(value), to.clone(), span) }
}

/// The components of `parts` as a `ty`. `code` is fxc's for a wrong number of them.
pub fn construct(cx: &mut Context, parts: Vec<ExprId>, ty: &Type, span: Span, code: &'static str) -> ExprId {
    if cx.any_invalid(&parts) || ty.has_errors() {
        return cx.invalid(span);
    }
    let is_opaque = |part: &&ExprId| {
        let ty = &cx.expr(**part).ty;
        *ty == Type::Void || ty.object().is_some_and(|object| object.kind == ObjectKind::Patch)
    };
    if let Some(opaque) = parts.iter().find(is_opaque) {
        return cx.error("X3017", cx.expr(*opaque).span, format!("a `{}` has no numbers to give", cx.ty(*opaque)));
    }
    let (given, taken) = (parts.iter().map(|part| cx.expr(*part).ty.components()).sum::<u64>(), ty.components());
    if given != taken {
        let message =
            format!("`{ty}` takes {taken} {}, but is given {given}", if taken == 1 { "number" } else { "numbers" });
        return match parts[..] {
            [only] if code == "X3014" && fit(&cx.ty(only), ty) < Fit::Impossible => {
                cx.findings.add(cx.sources.refusal(code, span, message).help(format!("write the cast `({ty})value`")));
                cx.module.tree.convert(only, ty)
            }
            _ => cx.error(code, span, message),
        };
    }
    if !ty.is_data() || parts.iter().any(|part| !cx.expr(*part).ty.is_data()) {
        let leaves = parts.iter().flat_map(|part| cx.expr(*part).ty.leaves());
        if let Some((from, to)) = leaves.zip(ty.leaves()).find(|(from, to)| fit(from, to) != Fit::Implicit) {
            return cx.error("X3017", span, format!("`{ty}` takes a `{to}` where it is given a `{from}`"));
        }
    }
    cx.add(ExprKind::Construct(parts), ty.clone(), span)
}
