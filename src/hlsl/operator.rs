//! Operators, and what they do to numbers.

use super::Scalar;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Plus,
    Negate,
    Not,
    Complement,
}

impl UnaryOp {
    pub fn parse(text: &str) -> Option<Self> {
        [Self::Plus, Self::Negate, Self::Not, Self::Complement].into_iter().find(|operator| operator.symbol() == text)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Plus => "+",
            Self::Negate => "-",
            Self::Not => "!",
            Self::Complement => "~",
        }
    }

    pub fn apply(self, scalar: Scalar, operand: f64) -> f64 {
        scalar.round(match self {
            Self::Plus => operand,
            Self::Negate => -operand,
            Self::Not => f64::from(operand == 0.0),
            Self::Complement => !(operand as i64) as f64,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// Each operator's symbol and precedence, in the order of [`BinaryOp`].
const BINARY: [(BinaryOp, &str, u32); 18] = [
    (BinaryOp::Or, "||", 1),
    (BinaryOp::And, "&&", 2),
    (BinaryOp::BitOr, "|", 3),
    (BinaryOp::BitXor, "^", 4),
    (BinaryOp::BitAnd, "&", 5),
    (BinaryOp::Equal, "==", 6),
    (BinaryOp::NotEqual, "!=", 6),
    (BinaryOp::Less, "<", 7),
    (BinaryOp::Greater, ">", 7),
    (BinaryOp::LessEqual, "<=", 7),
    (BinaryOp::GreaterEqual, ">=", 7),
    (BinaryOp::ShiftLeft, "<<", 8),
    (BinaryOp::ShiftRight, ">>", 8),
    (BinaryOp::Add, "+", 9),
    (BinaryOp::Subtract, "-", 9),
    (BinaryOp::Multiply, "*", 10),
    (BinaryOp::Divide, "/", 10),
    (BinaryOp::Remainder, "%", 10),
];

impl BinaryOp {
    pub fn parse(text: &str) -> Option<Self> {
        BINARY.iter().find(|(_, symbol, _)| *symbol == text).map(|(operator, ..)| *operator)
    }

    pub fn symbol(self) -> &'static str {
        BINARY[self as usize].1
    }

    pub fn precedence(self) -> u32 {
        BINARY[self as usize].2
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or)
    }

    pub fn is_comparison(self) -> bool {
        self.is_ordering() || matches!(self, Self::Equal | Self::NotEqual)
    }

    pub fn is_ordering(self) -> bool {
        matches!(self, Self::Less | Self::Greater | Self::LessEqual | Self::GreaterEqual)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub fn is_bitwise(self) -> bool {
        self.is_shift() || matches!(self, Self::BitAnd | Self::BitOr | Self::BitXor)
    }

    /// The result for operands of type `scalar`. None for an integer that is divided by zero.
    pub fn apply(self, scalar: Scalar, a: f64, b: f64) -> Option<f64> {
        let (i, j) = (a as i64, b as i64);
        Some(scalar.round(match self {
            Self::Or => f64::from(a != 0.0 || b != 0.0),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::BitOr => (i | j) as f64,
            Self::BitXor => (i ^ j) as f64,
            Self::BitAnd => (i & j) as f64,
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::Less => f64::from(a < b),
            Self::Greater => f64::from(a > b),
            Self::LessEqual => f64::from(a <= b),
            Self::GreaterEqual => f64::from(a >= b),
            Self::ShiftLeft => f64::from((i << (j & 31)) as u32),
            Self::ShiftRight => (i >> (j & 31)) as f64,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply if scalar.is_float() => a * b,
            Self::Multiply => f64::from(i.wrapping_mul(j) as u32),
            Self::Divide | Self::Remainder if b == 0.0 && !scalar.is_float() => return None,
            Self::Divide => a / b,
            Self::Remainder => a % b,
        }))
    }
}
