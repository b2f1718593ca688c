//! The host languages, and how each declares a field.

use std::path::Path;

use crate::hlsl::Scalar;
use crate::layout::Shape;
use crate::source::{Diagnostic, display_path, extension};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    Cpp,
    Rust,
    CSharp,
}

/// The type of a field, apart from its array dimensions.
#[derive(Clone, Debug)]
pub(super) enum Element {
    Scalar(Scalar),
    Struct(String),
}

impl Language {
    pub fn of_file(path: &Path) -> Result<Self, Diagnostic> {
        match extension(path).as_str() {
            "rs" => Ok(Self::Rust),
            "cs" => Ok(Self::CSharp),
            "h" | "hh" | "hpp" | "hxx" | "h++" | "inl" | "inc" | "ipp" | "c" | "cc" | "cpp" | "cxx" | "c++" | "ixx"
            | "cppm" | "hlsli" | "fxh" | "hlsl" => Ok(Self::Cpp),
            _ => Err(Diagnostic::error(format!("cannot tell the language of the host {}", display_path(path)))
                .help("a host is a folder, or C++ (.h, .hpp, .cpp), Rust (.rs) or C# (.cs)")),
        }
    }

    /// HLSL's `bool` takes 4 bytes, so it becomes an integer.
    pub(super) fn scalar(self, scalar: Scalar) -> &'static str {
        let names = match scalar {
            Scalar::Bool | Scalar::Uint => ["uint32_t", "u32", "uint"],
            Scalar::Int => ["int32_t", "i32", "int"],
            Scalar::Half | Scalar::Float => ["float", "f32", "float"],
            Scalar::Double => ["double", "f64", "double"],
        };
        names[self as usize]
    }

    /// A field without its visibility. `counts` are outermost first.
    pub(super) fn field(self, name: &str, element: &Element, counts: &[u32]) -> String {
        let ty = match element {
            Element::Scalar(scalar) => self.scalar(*scalar),
            Element::Struct(name) => name,
        };
        let total: u32 = counts.iter().product();
        match (self, element, counts) {
            (Self::Rust, ..) => {
                format!("{name}: {},", counts.iter().rev().fold(ty.to_owned(), |ty, count| format!("[{ty}; {count}]")))
            }
            (Self::Cpp, ..) => {
                format!("{ty} {name}{};", counts.iter().map(|count| format!("[{count}]")).collect::<String>())
            }
            (_, _, []) => format!("{ty} {name};"),
            (_, Element::Scalar(Scalar::Float | Scalar::Half), [length @ 2..=4]) => format!("Vector{length} {name};"),
            (_, Element::Scalar(Scalar::Float | Scalar::Half), [4, 4]) => format!("Matrix4x4 {name};"),
            (_, Element::Scalar(_), _) => format!("fixed {ty} {name}[{total}];"),
            (_, Element::Struct(_), _) => format!("{} {name};", inline_array(ty, total)),
        }
    }

    /// A field that fills `bytes`.
    pub(super) fn padding(self, name: &str, bytes: u32) -> String {
        match (self, bytes % 4, bytes / 4) {
            (_, 0, 1) => self.field(name, &Element::Scalar(Scalar::Float), &[]),
            (_, 0, count) => self.field(name, &Element::Scalar(Scalar::Float), &[count]),
            (Self::Cpp, ..) => format!("char {name}[{bytes}];"),
            (Self::Rust, ..) => format!("{name}: [u8; {bytes}],"),
            (Self::CSharp, ..) => format!("fixed byte {name}[{bytes}];"),
        }
    }

    /// A field with the strides of `shape`.
    pub(super) fn mirror(self, name: &str, shape: &Shape) -> String {
        let element = match shape.innermost() {
            Shape::Struct(record) => Element::Struct(record.name.to_string()),
            other => Element::Scalar(other.stored_vector().map_or(Scalar::Float, |(scalar, _)| scalar)),
        };
        self.field(name, &element, &padded_counts(shape))
    }
}

/// The name of the C# type that holds `count` structs.
pub(super) fn inline_array(element: &str, count: u32) -> String {
    format!("{element}_Array{count}")
}

/// The host's dimensions for `shape`, with each vector widened to its stride.
pub(super) fn padded_counts(shape: &Shape) -> Vec<u32> {
    let mut counts: Vec<u32> = shape.steps().iter().map(|(count, _)| *count).collect();
    if let Some((scalar, length)) = shape.stored_vector() {
        let (count, stride) = shape.run();
        counts.extend(Some(if count > 1 { stride / scalar.size() } else { length }).filter(|length| *length > 1));
    }
    counts
}
