//! How types and constants are spelled.
//!
//! `half` is `float`, a vector of one is a scalar, and a handle is an `int`. SPIR-V has only matrices of floats with two
//! or more rows and columns, so any other is a struct that holds an array `v` of its stored vectors.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use crate::hlsl::{Matrix, ObjectKind, Order, Scalar, Type, with_stack};
use crate::source::Span;

pub const LETTERS: [char; 4] = ['x', 'y', 'z', 'w'];

#[derive(PartialEq, Eq, Hash)]
enum Declared {
    Struct(Arc<str>, Span),
    Matrix(Matrix),
    /// By its type and value as printed.
    Constant(String, String),
    Zero(String),
}

/// The structs and constants that have been needed so far.
#[derive(Default)]
pub struct Types {
    pub text: String,
    names: HashMap<Declared, String>,
}

pub fn is_native(matrix: Matrix) -> bool {
    matrix.scalar.is_float() && !matrix.is_thin()
}

/// The type that is printed in place of `ty`, at its outermost level.
pub fn plain(ty: &Type) -> Type {
    let full = |scalar: Scalar| if scalar == Scalar::Half { Scalar::Float } else { scalar };
    match ty {
        Type::Scalar(scalar) => Type::Scalar(full(*scalar)),
        Type::Vector(scalar, length) => Type::vector(full(*scalar), *length),
        Type::Matrix(matrix) if is_native(*matrix) => Type::matrix(full(matrix.scalar), matrix.rows, matrix.columns),
        Type::Matrix(matrix) => Type::Matrix(Matrix { scalar: full(matrix.scalar), ..*matrix }),
        Type::Object(patch) if patch.kind == ObjectKind::Patch => {
            Type::Array(Arc::new(patch.texel()), patch.count.max(1))
        }
        Type::Object(_) | Type::Error => Type::INT,
        other => other.clone(),
    }
}

/// Whether the two are printed alike.
pub fn is_alike(a: &Type, b: &Type) -> bool {
    match (plain(a), plain(b)) {
        (Type::Array(a, m), Type::Array(b, n)) => m == n && is_alike(&a, &b),
        (a, b) => a == b,
    }
}

pub fn number(scalar: Scalar, value: f64) -> String {
    let suffix = if scalar == Scalar::Double { "L" } else { "" };
    let text = match scalar {
        Scalar::Bool => (value != 0.0).to_string(),
        Scalar::Int if value == f64::from(i32::MIN) => "-2147483647 - 1".to_owned(),
        Scalar::Int => (value as i32).to_string(),
        Scalar::Uint => format!("{}u", value as u32),
        _ if value.is_nan() => return format!("(0.0{suffix} / 0.0{suffix})"),
        _ if value.is_infinite() => return format!("({:?}{suffix} / 0.0{suffix})", value.signum()),
        Scalar::Double => format!("{value:?}L"),
        _ => format!("{:?}", value as f32),
    };
    if text.starts_with('-') { format!("({text})") } else { text }
}

/// One element of the matrix `text`.
pub fn cell(text: &str, matrix: Matrix, row: &str, column: &str) -> String {
    let (vector, within) = if matrix.order == Order::RowMajor { (row, column) } else { (column, row) };
    match matrix.stored_vectors() {
        _ if is_native(matrix) => format!("{text}[{row}][{column}]"),
        (_, 1) => format!("{text}.v[{vector}]"),
        _ => format!("{text}.v[{vector}][{within}]"),
    }
}

/// The scalar, vector or matrix within `text` that holds a component, and the component's number in that.
pub fn holder_of(text: &str, ty: &Type, mut component: usize) -> (String, Type, usize) {
    let (mut text, mut ty) = (text.to_owned(), plain(ty));
    loop {
        ty = plain(&match &ty {
            Type::Array(element, _) => {
                let size = (element.components() as usize).max(1);
                let _ = write!(text, "[{}]", component / size);
                component %= size;
                (**element).clone()
            }
            Type::Struct(definition) => {
                let mut fields = definition.fields.iter().enumerate();
                let holds = |(_, field): &(usize, &crate::hlsl::Field)| {
                    let rest = component.checked_sub(field.ty.components() as usize);
                    component = rest.unwrap_or(component);
                    rest.is_none()
                };
                let Some((index, field)) = fields.find(holds) else { return (text, ty.clone(), 0) };
                let _ = write!(text, ".m{index}");
                field.ty.clone()
            }
            _ => return (text, ty, component),
        });
    }
}

impl Types {
    fn declared(&mut self, key: Declared, declare: impl FnOnce(&mut Self) -> (String, String)) -> String {
        if let Some(name) = self.names.get(&key) {
            return name.clone();
        }
        let (before, after) = with_stack(|| declare(self));
        let name = format!("D{}", self.names.len());
        let _ = writeln!(self.text, "{before} {name}{after};");
        self.names.insert(key, name.clone());
        name
    }

    /// The name of `ty` under its array dimensions.
    pub fn spell(&mut self, ty: &Type) -> String {
        match plain(ty) {
            Type::Array(element, _) => self.spell(&element),
            Type::Struct(definition) => {
                self.declared(Declared::Struct(definition.name.clone(), definition.span), |types| {
                    let members = definition.fields.iter().enumerate();
                    let members: String =
                        members.map(|(index, field)| types.declare(&field.ty, &format!("m{index}")) + "; ").collect();
                    (
                        "struct".to_owned(),
                        format!(" {{ {} }}", if members.is_empty() { "int unused;" } else { &members }),
                    )
                })
            }
            Type::Matrix(matrix) if !is_native(matrix) => self.declared(Declared::Matrix(matrix), |_| {
                let (count, length) = matrix.stored_vectors();
                ("struct".to_owned(), format!(" {{ {} v[{count}]; }}", Type::vector(matrix.scalar, length)))
            }),
            other => other.to_string(),
        }
    }

    pub fn declare(&mut self, ty: &Type, name: &str) -> String {
        format!("{} {name}{}", self.spell(ty), plain(ty).dimensions())
    }

    /// An expression for a constant. Without `numbers` it is zero.
    pub fn constant(&mut self, ty: &Type, numbers: Option<&[f64]>) -> String {
        let (ty, numbers) = (plain(ty), numbers.filter(|numbers| numbers.iter().any(|number| number.to_bits() != 0)));
        match (&ty, numbers) {
            (Type::Scalar(scalar), _) => number(*scalar, numbers.map_or(0.0, |numbers| numbers[0])),
            (Type::Vector(scalar, _), _) | (Type::Matrix(Matrix { scalar, .. }), _) if !matches!(ty, Type::Matrix(matrix) if !is_native(matrix)) =>
            {
                let each = (0..ty.components() as usize)
                    .map(|index| number(*scalar, numbers.map_or(0.0, |numbers| numbers[index])));
                format!("{ty}({})", each.collect::<Vec<_>>().join(", "))
            }
            _ => {
                let (spelled, given) = (self.declare(&ty, ""), numbers.map(|_| self.list(&ty, numbers)));
                let key =
                    given.clone().map_or(Declared::Zero(spelled.clone()), |list| Declared::Constant(spelled, list));
                self.declared(key, |types| {
                    let list = given.unwrap_or_else(|| types.list(&ty, None));
                    (format!("static const {}", types.spell(&ty)), format!("{} = {list}", ty.dimensions()))
                })
            }
        }
    }

    /// The initialiser list of an array, a struct or a matrix that is printed as a struct.
    fn list(&mut self, ty: &Type, numbers: Option<&[f64]>) -> String {
        let part = |start: usize, ty: &Type| numbers.map(|numbers| &numbers[start..start + ty.components() as usize]);
        let items: Vec<String> =
            match ty {
                Type::Array(element, count) => {
                    let size = element.components() as usize;
                    (0..*count as usize).map(|index| self.constant(element, part(index * size, element))).collect()
                }
                Type::Struct(definition) if !definition.fields.is_empty() => {
                    let fields = definition.fields.iter().enumerate();
                    fields
                        .map(|(index, field)| self.constant(&field.ty, part(definition.offset_of(index), &field.ty)))
                        .collect()
                }
                Type::Matrix(matrix) => {
                    let ((count, length), columns) = (matrix.stored_vectors(), matrix.columns);
                    let (stride, step) = if matrix.order == Order::RowMajor { (columns, 1) } else { (1, columns) };
                    let stored = (0..count)
                        .flat_map(|vector| (0..length).map(move |index| (vector * stride + index * step) as usize));
                    let stored: Option<Vec<f64>> = numbers.map(|numbers| stored.map(|index| numbers[index]).collect());
                    vec![self.constant(
                        &Type::Array(Arc::new(Type::vector(matrix.scalar, length)), count),
                        stored.as_deref(),
                    )]
                }
                _ => vec!["0".to_owned()],
            };
        format!("{{ {} }}", items.join(", "))
    }
}
