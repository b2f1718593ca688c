//! Spelling types, and remembering which of the user's lines each generated line came from.

use std::fmt::Write;

use crate::hlsl::{Matrix, Scalar, Type};
use crate::source::Span;

/// No token that is passed on holds this character.
const MARK: char = '\u{1}';

/// Starts a line that stands for the place `span`.
pub fn mark(span: Span) -> String {
    format!("{MARK}{} {} {}{MARK}", span.file, span.start, span.end)
}

/// Generated HLSL, with the origin of each line.
#[derive(Debug)]
pub struct Listing {
    pub text: String,
    origins: Vec<Option<Span>>,
}

impl Listing {
    pub(super) fn new(marked: &str) -> Self {
        let mut listing = Self { text: String::with_capacity(marked.len()), origins: vec![None] };
        for (index, part) in marked.split(MARK).enumerate() {
            if index % 2 == 0 {
                listing.text.push_str(part);
                continue;
            }
            let mut numbers = part.split(' ').map(|number| number.parse().unwrap_or(0));
            let [file, start, end] = std::array::from_fn(|_| numbers.next().unwrap_or(0));
            listing.origins.push(Some(Span { file, start, end }));
            listing.text.push('\n');
        }
        listing
    }

    /// The first of the user's tokens on a line, counted from 1.
    pub fn origin(&self, line: usize) -> Option<Span> {
        *self.origins.get(line.checked_sub(1)?).or(self.origins.last())?
    }
}

/// The type that computes for `ty`. SPIR-V has only float matrices, of at least two by two.
pub fn computed(ty: &Type) -> Type {
    match ty {
        Type::Matrix(matrix) if matrix.is_thin() => Type::vector(matrix.scalar, matrix.rows * matrix.columns),
        Type::Matrix(matrix) if !matrix.scalar.is_float() => ty.with_scalar(Scalar::Float),
        _ => ty.clone(),
    }
}

/// The type's name, without array dimensions.
pub fn spell(ty: &Type) -> String {
    match computed(ty.innermost()) {
        Type::Object(object) => match &object.element {
            Some(element) => format!("{}<{} >", object.keyword, spell(element)),
            None => object.keyword.to_string(),
        },
        // A variable may share its struct's name, which the compiler forbids.
        Type::Struct(definition) => format!("{}_lab_type", definition.name),
        half if half.scalar() == Some(Scalar::Half) => half.with_scalar(Scalar::Float).to_string(),
        other => other.to_string(),
    }
}

pub fn declare(ty: &Type, name: &str) -> String {
    format!("{} {name}{}", spell(ty), ty.dimensions())
}

/// The matrix in `ty`, if no SPIR-V type lies in memory as it does. Buffers and structs hold such a
/// matrix as an array of its stored vectors.
pub fn spread_matrix(ty: &Type) -> Option<Matrix> {
    match ty.innermost() {
        Type::Matrix(matrix) if matrix.is_thin() => (matrix.stored_vectors().0 > 1).then_some(*matrix),
        Type::Matrix(matrix) => (!matrix.scalar.is_float()).then_some(*matrix),
        _ => None,
    }
}

/// Declares a member of a buffer or struct.
pub fn declare_stored(ty: &Type, name: &str) -> String {
    match spread_matrix(ty) {
        Some(matrix) => {
            let (count, length) = matrix.stored_vectors();
            format!("{} {name}{}[{count}]", spell(&Type::vector(matrix.scalar, length)), ty.dimensions())
        }
        None => declare(ty, name),
    }
}

pub fn joined<T: std::fmt::Display>(parts: impl IntoIterator<Item = T>) -> String {
    let mut text = String::new();
    for (index, part) in parts.into_iter().enumerate() {
        let _ = write!(text, "{}{part}", if index == 0 { "" } else { ", " });
    }
    text
}

/// A scalar or vector as four components, filled up as the input assembler does.
pub fn widened(value: &str, scalar: Scalar, length: u32) -> String {
    let filler = ["", ", 0, 0, 1", ", 0, 1", ", 1", ""][length as usize];
    format!("{}(({})({value}){filler})", spell(&Type::Vector(scalar, 4)), spell(&Type::vector(scalar, length)))
}
