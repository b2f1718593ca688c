//! A value in a trace, and how it is written.

use std::fmt;
use std::sync::Arc;

use glam::Vec3;
use serde_json::json;

use crate::hlsl::{Scalar, Type, words};

/// A name with one of these holds no colour.
const GEOMETRY: [&str; 22] = [
    "pos",
    "position",
    "dir",
    "direction",
    "normal",
    "tangent",
    "bitangent",
    "uv",
    "coord",
    "coords",
    "texcoord",
    "view",
    "vec",
    "vector",
    "to",
    "half",
    "offset",
    "clip",
    "n",
    "l",
    "v",
    "h",
];

#[derive(Clone, Debug)]
pub struct Value {
    pub ty: Type,
    /// In the order of an initialiser list. Each is exact.
    pub numbers: Arc<[f64]>,
    /// If one is NaN or infinite, the run's fault that this goes back to.
    pub fault: Option<usize>,
}

impl Value {
    pub fn is_finite(&self) -> bool {
        self.numbers.iter().all(|number| number.is_finite())
    }

    /// The members of a struct, the elements of an array or the rows of a matrix, each with its name.
    pub fn parts(&self) -> Vec<(String, Self)> {
        let types: Vec<(String, Type)> = match (&self.ty, self.ty.element()) {
            (Type::Struct(definition), _) => {
                definition.fields.iter().map(|field| (field.name.to_string(), field.ty.clone())).collect()
            }
            (Type::Array(..) | Type::Matrix(_), Some((element, count))) => {
                (0..count).map(|index| (format!("[{index}]"), element.clone())).collect()
            }
            _ => Vec::new(),
        };
        let mut rest = &self.numbers[..];
        let take = |(name, ty): (String, Type)| {
            let numbers: Arc<[f64]> = rest.split_off(..ty.components() as usize)?.into();
            let fault = self.fault.filter(|_| numbers.iter().any(|number| !number.is_finite()));
            Some((name, Self { ty, numbers, fault }))
        };
        types.into_iter().filter_map(take).collect()
    }

    /// Its red, green and blue, if it may be a colour under this name.
    pub fn color(&self, name: &str) -> Option<Vec3> {
        let is_vector = matches!(self.ty, Type::Vector(Scalar::Half | Scalar::Float, 3..=4));
        let rgb = Vec3::from(self.numbers.first_chunk::<3>().filter(|_| is_vector)?.map(|number| number as f32));
        let is_geometry =
            || words(name.rsplit('.').next().unwrap_or(name)).iter().any(|word| GEOMETRY.contains(&word.as_str()));
        (rgb.min_element() >= 0.0 && rgb.is_finite() && !is_geometry()).then_some(rgb)
    }

    /// JSON has no NaN or infinity, so those are strings.
    pub fn json(&self) -> serde_json::Value {
        let one = |number: &f64| match self.ty.scalar() {
            Some(Scalar::Bool) => json!(*number != 0.0),
            Some(Scalar::Int | Scalar::Uint) => json!(*number as i64),
            _ if !number.is_finite() => json!(number.to_string()),
            Some(Scalar::Double) => json!(number),
            _ => json!((*number as f32).to_string().parse().unwrap_or(*number)),
        };
        match &self.ty {
            Type::Scalar(_) => one(&self.numbers[0]),
            Type::Vector(..) => self.numbers.iter().map(one).collect(),
            Type::Struct(_) => self.parts().into_iter().map(|(name, part)| (name, part.json())).collect(),
            _ => self.parts().into_iter().map(|(_, part)| part.json()).collect(),
        }
    }
}

/// Floats have about four digits, or all of them with `{:#}`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let one = |number: &f64| match (self.ty.scalar(), number.abs()) {
            (Some(Scalar::Bool), _) => (*number != 0.0).to_string(),
            (Some(Scalar::Int | Scalar::Uint), _) | (_, 0.0) => (number + 0.0).to_string(),
            (Some(Scalar::Double), _) if f.alternate() => number.to_string(),
            _ if f.alternate() => (*number as f32).to_string(),
            (_, size) if !(1e-3..1e7).contains(&size) => format!("{number:.2e}"),
            (_, size) => {
                let decimals = if size < 100.0 { 3 } else { 1 };
                format!("{number:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
            }
        };
        let inner = |part: &Self| if f.alternate() { format!("{part:#}") } else { part.to_string() };
        let (open, parts, close): (_, Vec<String>, _) = match &self.ty {
            Type::Scalar(_) => ("", self.numbers.iter().map(one).collect(), ""),
            Type::Vector(..) => ("(", self.numbers.iter().map(one).collect(), ")"),
            Type::Struct(_) => {
                ("{", self.parts().iter().map(|(name, part)| format!("{name}: {}", inner(part))).collect(), "}")
            }
            _ => ("[", self.parts().iter().map(|(_, part)| inner(part)).collect(), "]"),
        };
        write!(f, "{open}{}{close}", parts.join(", "))
    }
}
