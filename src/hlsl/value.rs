//! Constants.

use super::{Scalar, Type};

/// A constant. Its numbers are in the order of an initialiser list; a matrix goes row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub ty: Type,
    pub numbers: Vec<f64>,
}

impl Value {
    pub fn first(&self) -> Option<f64> {
        self.numbers.first().copied()
    }
}

/// The type and value of a number token, or of `true` or `false`.
pub fn literal(text: &str) -> Option<(Scalar, f64)> {
    match text.as_bytes() {
        b"true" | b"false" => return Some((Scalar::Bool, f64::from(text == "true"))),
        b"1.#INF" => return Some((Scalar::Float, f64::INFINITY)),
        [b'\'', letter, b'\''] => return Some((Scalar::Int, f64::from(*letter))),
        [b'0'..=b'9' | b'.', ..] => {}
        _ => return None,
    }
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let whole = match digits.strip_prefix("0x") {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let (scalar, number) = match whole {
        // A decimal number without `u` is signed, even where it wraps round.
        Ok(whole) if text.contains('u') || whole > i32::MAX as u64 && digits.starts_with('0') => {
            (Scalar::Uint, f64::from(whole as u32))
        }
        Ok(whole) => (Scalar::Int, f64::from(whole as i32)),
        Err(_) => {
            let scalar = match text.as_bytes() {
                [.., b'l'] | [.., b'l', b'f'] => Scalar::Double,
                [.., b'h'] => Scalar::Half,
                _ => Scalar::Float,
            };
            (scalar, text.trim_end_matches(['f', 'h', 'l']).parse().ok()?)
        }
    };
    Some((scalar, scalar.round(number)))
}
