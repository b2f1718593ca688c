//! HLSL's types, with typedefs resolved and array sizes worked out.

use std::fmt;
use std::sync::Arc;

use crate::source::Span;

/// The type of one component. `half` and the `min16` types take 4 bytes in Direct3D 11.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Half,
    Float,
    Double,
}

impl Scalar {
    pub fn size(self) -> u32 {
        if self == Self::Double { 8 } else { 4 }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Uint => "uint",
            Self::Half => "half",
            Self::Float => "float",
            Self::Double => "double",
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Half | Self::Float | Self::Double)
    }
}

/// Which vectors of a matrix are stored together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    ColumnMajor,
    RowMajor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    pub scalar: Scalar,
    pub rows: u32,
    pub columns: u32,
    pub order: Order,
}

impl Matrix {
    /// How many vectors are stored, and the length of each.
    pub fn stored_vectors(self) -> (u32, u32) {
        match self.order {
            Order::ColumnMajor => (self.columns, self.rows),
            Order::RowMajor => (self.rows, self.columns),
        }
    }

    /// `float1x3` and `float3x1`, which SPIR-V has no matrix type for.
    pub fn is_thin(self) -> bool {
        self.rows == 1 || self.columns == 1
    }
}

/// The shape of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    D1,
    D2,
    D3,
    Cube,
}

/// A resource or other handle: anything that is not data.
#[derive(Clone, Debug, PartialEq)]
pub enum ObjectKind {
    /// `Texture2D` and its kin. An effect's plain `texture` has no dimension.
    Texture(Option<Dimension>),
    /// `SamplerState`, or with a dimension Direct3D 9's `sampler2D` and its kin.
    Sampler(Option<Dimension>),
    StructuredBuffer,
    ConstantBuffer,
    /// An effect's `BlendState`, `VertexShader` or `string`: nothing that a shader computes with.
    EffectState,
    /// Streams, patches and other buffers, which are passed on to the compiler as written.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub kind: ObjectKind,
    /// The keyword as the compiler takes it, such as `Texture2DArray`.
    pub keyword: Arc<str>,
    /// The type in angle brackets.
    pub element: Option<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Scalar(Scalar),
    Vector(Scalar, u32),
    Matrix(Matrix),
    Array(Arc<Type>, u32),
    Struct(Arc<Struct>),
    Object(Arc<Object>),
}

/// A semantic such as `TEXCOORD1`: the name in upper case, and the index, 0 if it is missing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Semantic {
    pub name: String,
    pub index: u32,
}

impl Semantic {
    pub fn parse(text: &str) -> Self {
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
        Self { name: name.to_ascii_uppercase(), index: text[name.len()..].parse().unwrap_or(0) }
    }
}

impl fmt::Display for Semantic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.index)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Arc<str>,
    pub ty: Type,
    pub semantic: Option<Semantic>,
    /// `nointerpolation`, `centroid` and the like.
    pub interpolation: Vec<Arc<str>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Struct {
    pub name: Arc<str>,
    pub fields: Vec<Field>,
    /// The struct that it inherits from, whose members lead `fields`.
    pub base: Option<Arc<Struct>>,
    pub span: Span,
    /// Kept here so that no walk has to visit a deeply shared struct once per path.
    pub components: u64,
    pub depth: u32,
    pub is_data: bool,
}

impl Struct {
    pub fn new(name: Arc<str>, fields: Vec<Field>, base: Option<Arc<Struct>>, span: Span) -> Self {
        Self {
            components: fields.iter().fold(0, |sum, field| sum.saturating_add(field.ty.components().max(1))),
            depth: 1 + fields
                .iter()
                .map(|field| field.ty.depth())
                .chain(base.iter().map(|base| base.depth))
                .max()
                .unwrap_or(0),
            is_data: fields.iter().all(|field| field.ty.is_data()),
            name,
            fields,
            base,
            span,
        }
    }

    /// Itself, then its bases.
    pub fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |own| own.base.as_deref())
    }
}

impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Type {
    pub const FLOAT: Self = Self::Scalar(Scalar::Float);

    /// A scalar for length 1, else a vector.
    pub fn vector(scalar: Scalar, length: u32) -> Self {
        if length == 1 { Self::Scalar(scalar) } else { Self::Vector(scalar, length) }
    }

    /// The component type of a scalar, vector or matrix.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Scalar(scalar) | Self::Vector(scalar, _) | Self::Matrix(Matrix { scalar, .. }) => Some(*scalar),
            _ => None,
        }
    }

    /// The same shape with another component type.
    pub fn with_scalar(&self, scalar: Scalar) -> Self {
        match self {
            Self::Scalar(_) => Self::Scalar(scalar),
            Self::Vector(_, length) => Self::Vector(scalar, *length),
            Self::Matrix(matrix) => Self::Matrix(Matrix { scalar, ..*matrix }),
            other => other.clone(),
        }
    }

    /// How many scalars it holds.
    pub fn components(&self) -> u64 {
        match self {
            Self::Void | Self::Object(_) => 0,
            Self::Scalar(_) => 1,
            Self::Vector(_, length) => u64::from(*length),
            Self::Matrix(matrix) => u64::from(matrix.rows * matrix.columns),
            Self::Array(element, count) => element.components().saturating_mul(u64::from(*count)),
            Self::Struct(definition) => definition.components,
        }
    }

    /// How deeply arrays and structs nest in it.
    pub fn depth(&self) -> u32 {
        match self {
            Self::Array(element, _) => 1 + element.depth(),
            Self::Struct(definition) => definition.depth,
            _ => 0,
        }
    }

    /// The type under all array dimensions.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array(element, _) => element.innermost(),
            other => other,
        }
    }

    /// The array dimensions as written after a name, such as `[2][3]`.
    pub fn dimensions(&self) -> String {
        match self {
            Self::Array(element, count) => format!("[{count}]{}", element.dimensions()),
            _ => String::new(),
        }
    }

    /// The object, if it is one or an array of them.
    pub fn object(&self) -> Option<&Object> {
        match self.innermost() {
            Self::Object(object) => Some(object),
            _ => None,
        }
    }

    /// Whether it is made of numbers alone.
    pub fn is_data(&self) -> bool {
        match self.innermost() {
            Self::Struct(definition) => definition.is_data,
            other => other.scalar().is_some(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Scalar(scalar) => f.write_str(scalar.name()),
            Self::Vector(scalar, length) => write!(f, "{}{length}", scalar.name()),
            Self::Matrix(matrix) => write!(f, "{}{}x{}", matrix.scalar.name(), matrix.rows, matrix.columns),
            Self::Array(..) => write!(f, "{}{}", self.innermost(), self.dimensions()),
            Self::Struct(definition) => f.write_str(&definition.name),
            Self::Object(object) => match &object.element {
                Some(element) => write!(f, "{}<{element}>", object.keyword),
                None => f.write_str(&object.keyword),
            },
        }
    }
}
