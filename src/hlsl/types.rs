//! HLSL's types, with typedefs resolved and array sizes worked out.

use std::fmt;
use std::sync::Arc;

use crate::source::Span;

/// How deeply brackets, blocks, structs and macro calls may nest.
pub const MAX_NESTING: u32 = 100;

/// Runs one level of a recursive walk, on a new stack if this one is nearly full. A long sum or chain of calls is a
/// deep tree, and the walk may be on a thread with a small stack.
pub fn with_stack<T>(walk: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, walk)
}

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

    /// The nearest number that it can hold. Integers wrap round.
    pub fn round(self, number: f64) -> f64 {
        match self {
            Self::Bool => f64::from(number != 0.0),
            Self::Int => f64::from(number as i64 as i32),
            Self::Uint => f64::from(number as i64 as u32),
            Self::Half | Self::Float => f64::from(number as f32),
            Self::Double => number,
        }
    }

    /// A number of type `from`, cast. A float that is out of an integer's range becomes the nearest end of it.
    pub fn convert(self, from: Self, number: f64) -> f64 {
        match self {
            Self::Int if from.is_float() => f64::from(number as i32),
            Self::Uint if from.is_float() => f64::from(number as u32),
            _ => self.round(number),
        }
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

    /// Like `float1x3` and `float3x1`.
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

impl Dimension {
    /// How many numbers name a place in it.
    pub fn coordinates(self) -> u32 {
        match self {
            Self::D1 => 1,
            Self::D2 => 2,
            Self::D3 | Self::Cube => 3,
        }
    }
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
    /// `Buffer<T>` and `RWBuffer<T>`.
    TypedBuffer,
    ByteBuffer,
    /// A geometry shader's output.
    Stream,
    /// `InputPatch` and `OutputPatch`.
    Patch,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub kind: ObjectKind,
    /// Direct3D 11's keyword, such as `Texture2DArray`.
    pub keyword: Arc<str>,
    /// The type in angle brackets.
    pub element: Option<Type>,
    /// The control points of a patch, else 0.
    pub count: u32,
}

impl Object {
    /// An unordered access view.
    pub fn is_writable(&self) -> bool {
        ["RW", "Append", "Consume"].iter().any(|start| self.keyword.starts_with(start))
    }

    pub fn is_layered(&self) -> bool {
        self.keyword.ends_with("Array")
    }

    pub fn is_multisampled(&self) -> bool {
        self.keyword.contains("MS")
    }

    /// The shape of a texture. An effect's plain `texture` is flat.
    pub fn dimension(&self) -> Option<Dimension> {
        if let ObjectKind::Texture(dimension) = self.kind { Some(dimension.unwrap_or(Dimension::D2)) } else { None }
    }

    /// One flat image of floats.
    pub fn is_picture(&self) -> bool {
        self.dimension() == Some(Dimension::D2)
            && !self.is_layered()
            && self.texel().scalar().is_some_and(Scalar::is_float)
    }

    /// What a texture or buffer holds.
    pub fn texel(&self) -> Type {
        self.element.clone().unwrap_or(Type::Vector(Scalar::Float, 4))
    }

    /// Whether the application binds it to a register.
    pub fn is_resource(&self) -> bool {
        !matches!(self.kind, ObjectKind::EffectState | ObjectKind::Stream | ObjectKind::Patch)
    }

    /// Whether one can stand for the other.
    pub fn is_like(&self, other: &Self) -> bool {
        self.keyword == other.keyword && self.count == other.count && self.texel().is_same(&other.texel())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// The type of what is wrong and has been reported. It fits everywhere, so that one mistake gives one error.
    Error,
    Void,
    Scalar(Scalar),
    /// Of length 1 only where the shader says `float1`.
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
    pub has_errors: bool,
}

impl Struct {
    pub fn new(name: Arc<str>, fields: Vec<Field>, base: Option<Arc<Struct>>, span: Span) -> Self {
        Self {
            components: fields.iter().fold(0, |sum, field| sum.saturating_add(field.ty.components())),
            depth: 1 + fields
                .iter()
                .map(|field| field.ty.depth())
                .chain(base.iter().map(|base| base.depth))
                .max()
                .unwrap_or(0),
            is_data: fields.iter().all(|field| field.ty.is_data()),
            has_errors: fields.iter().any(|field| field.ty.has_errors()),
            name,
            fields,
            base,
            span,
        }
    }

    /// Itself, then its bases.
    pub fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |derived| derived.base.as_deref())
    }

    /// How many components lie before a member.
    pub fn offset_of(&self, member: usize) -> usize {
        self.fields[..member].iter().map(|field| field.ty.components() as usize).sum()
    }
}

impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.span == other.span
    }
}

impl Type {
    pub const BOOL: Self = Self::Scalar(Scalar::Bool);
    pub const INT: Self = Self::Scalar(Scalar::Int);
    pub const UINT: Self = Self::Scalar(Scalar::Uint);
    pub const FLOAT: Self = Self::Scalar(Scalar::Float);

    pub fn matrix(scalar: Scalar, rows: u32, columns: u32) -> Self {
        Self::Matrix(Matrix { scalar, rows, columns, order: Order::ColumnMajor })
    }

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

    /// How many scalars and objects it holds.
    pub fn components(&self) -> u64 {
        match self {
            Self::Void | Self::Error => 0,
            Self::Scalar(_) | Self::Object(_) => 1,
            Self::Vector(_, length) => u64::from(*length),
            Self::Matrix(matrix) => u64::from(matrix.rows * matrix.columns),
            Self::Array(element, count) => element.components().saturating_mul(u64::from(*count)),
            Self::Struct(definition) => definition.components,
        }
    }

    /// The type of each component, in the order of an initialiser list: a matrix goes row by row.
    pub fn leaves(&self) -> Vec<Self> {
        fn gather(ty: &Type, leaves: &mut Vec<Type>) {
            match ty {
                _ if ty.components() == 0 => {}
                Type::Array(element, count) => (0..*count).for_each(|_| gather(element, leaves)),
                Type::Struct(definition) => definition.fields.iter().for_each(|field| gather(&field.ty, leaves)),
                _ => leaves.extend(std::iter::repeat_n(
                    ty.scalar().map_or(ty.clone(), Type::Scalar),
                    ty.components() as usize,
                )),
            }
        }
        let mut leaves = Vec::new();
        gather(self, &mut leaves);
        leaves
    }

    /// The component of a value of type `from` that a conversion puts in each of this type's. One number spreads, a
    /// matrix keeps its top left corner, and all else keeps its first components.
    pub fn sources_in(&self, from: &Self) -> impl Iterator<Item = usize> + use<> {
        let (taken, given) = match (self, from) {
            _ if from.components() == 1 => (1, 0),
            (Self::Matrix(to), Self::Matrix(from)) if to.rows <= from.rows && to.columns <= from.columns => {
                (to.columns as usize, from.columns as usize)
            }
            _ => (1, 1),
        };
        (0..self.components() as usize).map(move |component| component / taken * given + component % taken)
    }

    /// What indexing gives, and how many of them there are.
    pub fn element(&self) -> Option<(Self, u32)> {
        match self {
            Self::Array(element, count) => Some(((**element).clone(), *count)),
            Self::Matrix(matrix) => Some((Self::Vector(matrix.scalar, matrix.columns), matrix.rows)),
            Self::Vector(scalar, length) => Some((Self::Scalar(*scalar), *length)),
            Self::Object(patch) if patch.kind == ObjectKind::Patch => Some((patch.texel(), patch.count)),
            _ => None,
        }
    }

    /// Equal but for the order of matrices, which only matters in memory.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Matrix(a), Self::Matrix(b)) => Matrix { order: b.order, ..*a } == *b,
            (Self::Array(a, m), Self::Array(b, n)) => m == n && a.is_same(b),
            (Self::Object(a), Self::Object(b)) => a.is_like(b),
            _ => self == other,
        }
    }

    pub fn has_errors(&self) -> bool {
        match self.innermost() {
            Self::Struct(definition) => definition.has_errors,
            other => *other == Self::Error,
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
            Self::Error => f.write_str("?"),
            Self::Void => f.write_str("void"),
            Self::Scalar(scalar) => f.write_str(scalar.name()),
            Self::Vector(scalar, length) => write!(f, "{}{length}", scalar.name()),
            Self::Matrix(matrix) => write!(f, "{}{}x{}", matrix.scalar.name(), matrix.rows, matrix.columns),
            Self::Array(..) => write!(f, "{}{}", self.innermost(), self.dimensions()),
            Self::Struct(definition) => f.write_str(&definition.name),
            Self::Object(object) => match &object.element {
                Some(element) if object.count > 0 => write!(f, "{}<{element}, {}>", object.keyword, object.count),
                Some(element) => write!(f, "{}<{element}>", object.keyword),
                None => f.write_str(&object.keyword),
            },
        }
    }
}
