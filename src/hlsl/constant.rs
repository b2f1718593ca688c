//! Works out constant expressions: array sizes, `#if` conditions and initial values.

use super::expression::{Expression, Form, common_type, gives_bool, matrix_swizzle, vector_swizzle};
use super::token::Token;
use super::{Scalar, Type};

/// The most scalars in one constant.
const MAX_COMPONENTS: u64 = 1 << 16;

/// A constant. Its numbers are in the order of an initialiser list; a matrix goes row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// [`Type::Void`] for a list in braces, which has no type until it is converted.
    pub ty: Type,
    pub numbers: Vec<f64>,
}

impl Value {
    fn new(ty: Type, numbers: impl IntoIterator<Item = f64>) -> Self {
        let mut numbers: Vec<f64> = numbers.into_iter().collect();
        round_to_type(&ty, &mut numbers.iter_mut());
        Self { ty, numbers }
    }

    pub fn first(&self) -> Option<f64> {
        self.numbers.first().copied()
    }

    /// Converts as a cast does: a scalar spreads, and a vector or matrix is cut short.
    pub fn convert(&self, ty: &Type) -> Option<Self> {
        // A negative float becomes 0 as a `uint`, where a negative integer wraps round.
        let clamps = self.ty.scalar().is_some_and(Scalar::is_float) && ty.scalar() == Some(Scalar::Uint);
        let count = Some(ty.components()).filter(|count| *count <= MAX_COMPONENTS)? as usize;
        let numbers = match (&self.ty, ty) {
            (Type::Scalar(_), _) => vec![self.first()?; count],
            (Type::Matrix(from), Type::Matrix(to)) if to.rows <= from.rows && to.columns <= from.columns => {
                let rows = self.numbers.chunks(from.columns as usize).take(to.rows as usize);
                rows.flat_map(|row| row.iter().take(to.columns as usize)).copied().collect()
            }
            (Type::Void, _) if self.numbers.len() != count => return None,
            _ => self.numbers.get(..count)?.to_vec(),
        };
        Some(Self::new(ty.clone(), numbers.into_iter().map(|number| if clamps { number.max(0.0) } else { number })))
    }
}

fn round_to_type(ty: &Type, numbers: &mut std::slice::IterMut<f64>) {
    match ty {
        Type::Array(element, count) => (0..*count).for_each(|_| round_to_type(element, numbers)),
        Type::Struct(definition) => definition.fields.iter().for_each(|field| round_to_type(&field.ty, numbers)),
        _ => {
            for number in numbers.take(ty.components() as usize) {
                *number = match ty.scalar() {
                    Some(Scalar::Bool) => f64::from(*number != 0.0),
                    Some(Scalar::Int) => f64::from(*number as i64 as i32),
                    Some(Scalar::Uint) => f64::from(*number as i64 as u32),
                    _ => *number,
                };
            }
        }
    }
}

/// The value of a number token, or of `true` or `false`.
pub fn literal(text: &str) -> Option<Value> {
    let scalar = |scalar: Scalar, number: f64| Some(Value::new(Type::Scalar(scalar), [number]));
    match text.as_bytes() {
        b"true" | b"false" => return scalar(Scalar::Bool, f64::from(text == "true")),
        b"1.#INF" => return scalar(Scalar::Float, f64::INFINITY),
        [b'\'', letter, b'\''] => return scalar(Scalar::Int, f64::from(*letter)),
        _ => {}
    }
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let whole = match digits.strip_prefix("0x") {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    match whole {
        Ok(whole) if text.contains('u') || whole > i32::MAX as u64 => scalar(Scalar::Uint, whole as f64),
        Ok(whole) => scalar(Scalar::Int, whole as f64),
        Err(_) => {
            let number = text.trim_end_matches(['f', 'h', 'l']).parse().ok()?;
            scalar(if text.ends_with('l') || text.ends_with("lf") { Scalar::Double } else { Scalar::Float }, number)
        }
    }
}

/// The value of `expression`, if it is constant. `named` gives the values of names.
pub fn evaluate(expression: &Expression, tokens: &[Token], named: &dyn Fn(&str) -> Option<Value>) -> Option<Value> {
    let value = |inner: &Expression| evaluate(inner, tokens, named);
    let flattened = |items: &[Expression]| {
        let mut numbers = Vec::new();
        for item in items {
            numbers.extend(value(item)?.numbers);
            (numbers.len() as u64 <= MAX_COMPONENTS).then_some(())?;
        }
        Some(Value { ty: Type::Void, numbers })
    };
    let first_text = &*tokens[expression.tokens.start].text;
    match &expression.form {
        Form::Literal => literal(first_text),
        Form::Name => named(first_text),
        Form::Bracketed(inner) => value(inner),
        Form::Unary { operator, operand } => unary(&tokens[*operator].text, value(operand)?),
        Form::Chain { first, rest } => rest.iter().try_fold(value(first)?, |left, (operator, right)| {
            // `defined(N) && 8 / N` must not divide.
            match (&*tokens[*operator].text, left.numbers.as_slice()) {
                ("&&", [0.0]) => literal("false"),
                ("||", [number]) if *number != 0.0 => literal("true"),
                (operator, _) => binary(operator, &left, &value(right)?),
            }
        }),
        Form::Choice { condition, yes, no } => {
            let (chosen, other) = match value(condition)?.numbers.as_slice() {
                [0.0] => (value(no)?, value(yes)),
                [_] => (value(yes)?, value(no)),
                _ => return None,
            };
            match other.and_then(|other| common_type(&chosen.ty, &other.ty)) {
                Some(both) => chosen.convert(&both),
                None => Some(chosen),
            }
        }
        Form::Cast { ty, operand } => value(operand)?.convert(ty),
        Form::Construct { ty, arguments } => match arguments.as_slice() {
            [only] => value(only)?.convert(ty),
            _ => flattened(arguments)?.convert(ty),
        },
        Form::List(items) => flattened(items),
        Form::Call { arguments } => intrinsic(first_text, &arguments.iter().map(value).collect::<Option<Vec<_>>>()?),
        Form::Member { base } => member(&value(base)?, &tokens[expression.tokens.end - 1].text),
        Form::Index { base, index } => element(&value(base)?, value(index)?.first().filter(|i| *i >= 0.0)? as usize),
        Form::Assign { .. } | Form::Method { .. } => None,
    }
}

fn part(whole: &Value, ty: Type, start: usize) -> Option<Value> {
    let numbers = whole.numbers.get(start..)?.get(..ty.components() as usize)?.to_vec();
    Some(Value { ty, numbers })
}

fn element(base: &Value, index: usize) -> Option<Value> {
    let ty = match &base.ty {
        Type::Array(element, _) => (**element).clone(),
        Type::Matrix(matrix) => Type::vector(matrix.scalar, matrix.columns),
        other => Type::Scalar(other.scalar()?),
    };
    let start = index.checked_mul(ty.components() as usize)?;
    part(base, ty, start)
}

fn member(base: &Value, name: &str) -> Option<Value> {
    if let Type::Struct(definition) = &base.ty {
        let index = definition.fields.iter().position(|field| &*field.name == name)?;
        let start: u64 = definition.fields[..index].iter().map(|field| field.ty.components()).sum();
        return part(base, definition.fields[index].ty.clone(), start as usize);
    }
    let picked = match base.ty {
        Type::Matrix(own) => matrix_swizzle(name)?.iter().map(|(row, column)| row * own.columns + column).collect(),
        _ => vector_swizzle(name)?,
    };
    let numbers: Vec<f64> = picked.into_iter().map(|i| base.numbers.get(i as usize).copied()).collect::<Option<_>>()?;
    Some(Value { ty: Type::vector(base.ty.scalar()?, numbers.len() as u32), numbers })
}

fn unary(operator: &str, operand: Value) -> Option<Value> {
    let scalar = operand.ty.scalar()?.max(Scalar::Int);
    let (scalar, apply): (Scalar, fn(f64) -> f64) = match operator {
        "+" => (scalar, |x| x),
        "-" => (scalar, |x| -x),
        "~" => (scalar, |x| !(x as i64) as f64),
        "!" => (Scalar::Bool, |x| f64::from(x == 0.0)),
        _ => return None,
    };
    Some(Value::new(operand.ty.with_scalar(scalar), operand.numbers.into_iter().map(apply)))
}

fn binary(operator: &str, left: &Value, right: &Value) -> Option<Value> {
    let ty = common_type(&left.ty, &right.ty)?;
    let scalar = ty.scalar()?.max(Scalar::Int);
    let apply = |(a, b): (f64, f64)| {
        let (i, j) = (a as i64, b as i64);
        Some(match operator {
            "+" => a + b,
            "-" => a - b,
            "*" if scalar.is_float() => a * b,
            "*" => f64::from(i.wrapping_mul(j) as u32),
            "/" | "%" if b == 0.0 && !scalar.is_float() => return None,
            "/" => a / b,
            "%" => a % b,
            "<<" => f64::from((i << (j & 31)) as u32),
            ">>" => (i >> (j & 31)) as f64,
            "&" => (i & j) as f64,
            "|" => (i | j) as f64,
            "^" => (i ^ j) as f64,
            "<" => f64::from(a < b),
            ">" => f64::from(a > b),
            "<=" => f64::from(a <= b),
            ">=" => f64::from(a >= b),
            "==" => f64::from(a == b),
            "!=" => f64::from(a != b),
            "&&" => f64::from(a != 0.0 && b != 0.0),
            "||" => f64::from(a != 0.0 || b != 0.0),
            "," => b,
            _ => return None,
        })
    };
    let pairs = left.convert(&ty)?.numbers.into_iter().zip(right.convert(&ty)?.numbers);
    let numbers: Vec<f64> = pairs.map(apply).collect::<Option<_>>()?;
    Some(Value::new(ty.with_scalar(if gives_bool(operator) { Scalar::Bool } else { scalar }), numbers))
}

fn intrinsic(name: &str, arguments: &[Value]) -> Option<Value> {
    if let ("mul" | "transpose", Some(result)) = (name, matrix_intrinsic(name, arguments)) {
        return Some(result);
    }
    let mut ty = arguments.iter().try_fold(Type::Scalar(Scalar::Int), |ty, next| common_type(&ty, &next.ty))?;
    if !matches!(name, "min" | "max" | "abs" | "clamp") {
        ty = ty.with_scalar(Scalar::Float);
    }
    let columns: Vec<Vec<f64>> = arguments.iter().map(|a| Some(a.convert(&ty)?.numbers)).collect::<Option<_>>()?;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    match (name, columns.as_slice()) {
        ("dot", [a, b]) => return Some(Value::new(Type::FLOAT, [dot(a, b)])),
        ("length", [a]) => return Some(Value::new(Type::FLOAT, [dot(a, a).sqrt()])),
        ("distance", [a, b]) => {
            return Some(Value::new(Type::FLOAT, [(dot(a, a) - 2.0 * dot(a, b) + dot(b, b)).sqrt()]));
        }
        ("normalize", [a]) => return Some(Value::new(ty, a.iter().map(|x| x / dot(a, a).sqrt()))),
        ("reflect", [i, n]) => return Some(Value::new(ty, i.iter().zip(n).map(|(x, y)| x - 2.0 * dot(i, n) * y))),
        ("cross", [a, b]) if a.len() == 3 => {
            return Some(Value::new(ty, [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])));
        }
        _ => {}
    }
    let at = |i: usize| componentwise(name, &columns.iter().map(|column| column[i]).collect::<Vec<_>>());
    let numbers: Vec<f64> = (0..ty.components() as usize).map(at).collect::<Option<_>>()?;
    Some(Value::new(ty, numbers))
}

fn matrix_intrinsic(name: &str, arguments: &[Value]) -> Option<Value> {
    let size = |value: &Value, is_left: bool| match value.ty {
        Type::Matrix(matrix) => Some((matrix.rows as usize, matrix.columns as usize)),
        Type::Vector(_, length) => Some(if is_left { (1, length as usize) } else { (length as usize, 1) }),
        _ => None,
    };
    let matrix = |rows: usize, columns: usize, at: &dyn Fn(usize, usize) -> f64| {
        let ty = match (rows as u32, columns as u32) {
            (1, length) | (length, 1) => Type::vector(Scalar::Float, length),
            (rows, columns) => {
                Type::Matrix(super::Matrix { scalar: Scalar::Float, rows, columns, order: super::Order::ColumnMajor })
            }
        };
        Some(Value::new(ty, (0..rows * columns).map(|i| at(i / columns, i % columns))))
    };
    match (name, arguments) {
        ("transpose", [a]) => {
            let (rows, columns) = size(a, true)?;
            matrix(columns, rows, &|row, column| a.numbers[column * columns + row])
        }
        ("mul", [a, b]) => {
            let ((rows, inner), (other_inner, columns)) = (size(a, true)?, size(b, false)?);
            (inner == other_inner).then_some(())?;
            matrix(rows, columns, &|r, c| {
                (0..inner).map(|k| a.numbers[r * inner + k] * b.numbers[k * columns + c]).sum()
            })
        }
        _ => None,
    }
}

fn componentwise(name: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (name, arguments) {
        ("abs", [x]) => x.abs(),
        ("sqrt", [x]) => x.sqrt(),
        ("rsqrt", [x]) => x.sqrt().recip(),
        ("rcp", [x]) => x.recip(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("tan", [x]) => x.tan(),
        ("sinh", [x]) => x.sinh(),
        ("cosh", [x]) => x.cosh(),
        ("tanh", [x]) => x.tanh(),
        ("asin", [x]) => x.asin(),
        ("acos", [x]) => x.acos(),
        ("atan", [x]) => x.atan(),
        ("exp", [x]) => x.exp(),
        ("exp2", [x]) => x.exp2(),
        ("log", [x]) => x.ln(),
        ("log2", [x]) => x.log2(),
        ("log10", [x]) => x.log10(),
        ("floor", [x]) => x.floor(),
        ("ceil", [x]) => x.ceil(),
        ("round", [x]) => x.round_ties_even(),
        ("trunc", [x]) => x.trunc(),
        ("frac", [x]) => x - x.floor(),
        ("sign", [x]) => f64::from(*x > 0.0) - f64::from(*x < 0.0),
        ("radians", [x]) => x.to_radians(),
        ("degrees", [x]) => x.to_degrees(),
        ("saturate", [x]) => x.clamp(0.0, 1.0),
        ("min", [x, y]) => x.min(*y),
        ("max", [x, y]) => x.max(*y),
        ("pow", [x, y]) => x.powf(*y),
        ("fmod", [x, y]) => x % y,
        ("atan2", [y, x]) => y.atan2(*x),
        ("step", [edge, x]) => f64::from(x >= edge),
        ("clamp", [x, low, high]) => x.max(*low).min(*high),
        ("smoothstep", [low, high, x]) => {
            let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        }
        ("mad", [x, y, z]) => x * y + z,
        ("lerp", [x, y, t]) => x + (y - x) * t,
        _ => return None,
    })
}
