//! The tree of one expression. Names and operators are indices of tokens.

use std::ops::Range;

use super::Type;

#[derive(Debug)]
pub struct Expression {
    pub form: Form,
    pub tokens: Range<usize>,
}

#[derive(Debug)]
pub enum Form {
    Literal,
    Name,
    Bracketed(Box<Expression>),
    /// A prefix or postfix operator.
    Unary {
        operator: usize,
        operand: Box<Expression>,
    },
    /// Operators applied from left to right. It is flat, so that a long sum is not a deep tree.
    Chain {
        first: Box<Expression>,
        rest: Vec<(usize, Expression)>,
    },
    Assign {
        operator: usize,
        target: Box<Expression>,
        value: Box<Expression>,
    },
    Choice {
        condition: Box<Expression>,
        yes: Box<Expression>,
        no: Box<Expression>,
    },
    Cast {
        ty: Type,
        operand: Box<Expression>,
    },
    Construct {
        ty: Type,
        arguments: Vec<Expression>,
    },
    /// The function's name is the first token.
    Call {
        arguments: Vec<Expression>,
    },
    /// The member's name is the last token.
    Member {
        base: Box<Expression>,
    },
    Method {
        base: Box<Expression>,
        name: usize,
        arguments: Vec<Expression>,
    },
    Index {
        base: Box<Expression>,
        index: Box<Expression>,
    },
    /// An initialiser in braces.
    List(Vec<Expression>),
}

/// The components that `.xyz` or `.rgb` picks.
pub fn vector_swizzle(name: &str) -> Option<Vec<u32>> {
    let within = |letters: &str| name.chars().map(|c| letters.find(c).map(|i| i as u32)).collect::<Option<Vec<_>>>();
    within("xyzw").or_else(|| within("rgba")).filter(|picked| (1..=4).contains(&picked.len()))
}

/// The rows and columns, from 0, that `._41_42` or `._m30_m31` picks.
pub fn matrix_swizzle(name: &str) -> Option<Vec<(u32, u32)>> {
    let element = |text: &str| match text.as_bytes() {
        [b'm', row @ b'0'..=b'3', column @ b'0'..=b'3'] => Some((u32::from(row - b'0'), u32::from(column - b'0'))),
        [row @ b'1'..=b'4', column @ b'1'..=b'4'] => Some((u32::from(row - b'1'), u32::from(column - b'1'))),
        _ => None,
    };
    name.strip_prefix('_')?.split('_').map(element).collect::<Option<Vec<_>>>().filter(|picked| picked.len() <= 4)
}

/// The type that two operands meet in: scalars spread, and the longer vector is cut short.
pub fn common_type(left: &Type, right: &Type) -> Option<Type> {
    let scalar = left.scalar()?.max(right.scalar()?);
    let shape = match (left, right) {
        (Type::Scalar(_), other) | (other, Type::Scalar(_)) => other,
        (Type::Vector(_, a), Type::Vector(_, b)) => {
            if a <= b {
                left
            } else {
                right
            }
        }
        (Type::Matrix(a), Type::Matrix(b)) if a.rows <= b.rows && a.columns <= b.columns => left,
        (Type::Matrix(a), Type::Matrix(b)) if a.rows >= b.rows && a.columns >= b.columns => right,
        _ => return None,
    };
    Some(shape.with_scalar(scalar))
}

pub fn gives_bool(operator: &str) -> bool {
    matches!(operator, "<" | ">" | "<=" | ">=" | "==" | "!=" | "&&" | "||")
}
