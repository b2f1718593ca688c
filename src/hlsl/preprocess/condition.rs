//! The value of an `#if`.

use crate::hlsl::Scalar;
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::syntax::{Expression, ExpressionKind};
use crate::hlsl::value::literal;

/// None if it divides by zero, or is more than arithmetic on numbers.
pub fn evaluate(condition: &Expression) -> Option<(Scalar, f64)> {
    match &condition.kind {
        ExpressionKind::Literal(text) => literal(text),
        ExpressionKind::Unary(operator, operand) => {
            evaluate(operand).map(|(scalar, number)| (scalar, operator.apply(scalar, number)))
        }
        ExpressionKind::Chain(first, rest) => {
            rest.iter().try_fold(evaluate(first)?, |(scalar, left), (operator, _, right)| {
                // `defined(N) && 8 / N` must not divide.
                if operator.is_logical() && (left != 0.0) == (*operator == BinaryOp::Or) {
                    return Some((Scalar::Int, f64::from(left != 0.0)));
                }
                let (other, right) = evaluate(right)?;
                let scalar = scalar.max(other);
                Some((scalar, operator.apply(scalar, scalar.round(left), scalar.round(right))?))
            })
        }
        ExpressionKind::Select(parts) => evaluate(&parts[if evaluate(&parts[0])?.1 != 0.0 { 1 } else { 2 }]),
        _ => None,
    }
}
