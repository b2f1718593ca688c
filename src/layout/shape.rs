//! Where every byte of a buffer lies.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::hlsl::{Matrix, Order, Scalar};
use crate::source::Location;

/// The size of a cbuffer's row, or register.
pub const ROW: u32 = 16;

/// The two ways in which Direct3D packs data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Packing {
    /// In 16-byte rows.
    Cbuffer,
    /// Like C.
    Structured,
}

/// A type together with its strides.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A vector, or for length 1 a scalar.
    Vector {
        scalar: Scalar,
        length: u32,
    },
    /// `stride` separates the stored vectors.
    Matrix {
        matrix: Matrix,
        stride: u32,
    },
    Array {
        element: Box<Shape>,
        count: u32,
        stride: u32,
    },
    Struct(Arc<Record>),
}

/// Why a member lies where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Straight after the member before it, at its component's alignment.
    Follows,
    /// Moved on, because it would have crossed a row.
    WouldCrossRow,
    /// Moved on, because an array, struct or matrix starts a row.
    StartsRow,
    /// By `packoffset` or `register(cN)`.
    Explicit,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: Arc<str>,
    /// From the start of the record that holds it.
    pub offset: u32,
    pub shape: Shape,
    pub placement: Placement,
    pub location: Location,
}

/// A cbuffer or a struct, with its members in the order of their declaration.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: Arc<str>,
    /// A cbuffer's size is rounded up to a row. A struct in a cbuffer ends with its last member; one
    /// in a structured buffer is padded as in C.
    pub size: u32,
    pub members: Vec<Member>,
    pub packing: Packing,
    pub location: Location,
}

/// A `StructuredBuffer<T>` or one of its kin.
#[derive(Clone, Debug, PartialEq)]
pub struct StructuredBuffer {
    pub name: Arc<str>,
    /// Its size is the buffer's stride.
    pub element: Shape,
    pub location: Location,
}

/// Every layout that one shader file declares, used or not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layouts {
    /// The shader. Its declarations may lie in the headers that it includes.
    pub file: PathBuf,
    /// Loose globals form one called `$Globals`. A `ConstantBuffer<T> x` is one called `x` with the
    /// members of `T`.
    pub cbuffers: Vec<Arc<Record>>,
    /// Each struct of plain data, as it packs in a cbuffer.
    pub structs: Vec<Arc<Record>>,
    pub structured_buffers: Vec<StructuredBuffer>,
    /// The structs among `structs` whose members have semantics: vertices and varyings.
    pub signatures: Vec<Arc<str>>,
    /// For each `ConstantBuffer<T> x`, the names `x` and `T`.
    pub templates: Vec<(Arc<str>, Arc<str>)>,
}

impl Shape {
    /// The bytes from its start to the end of its last component.
    pub fn size(&self) -> u32 {
        match self {
            Self::Vector { scalar, length } => scalar.size() * length,
            Self::Matrix { matrix, stride } => {
                let (count, length) = matrix.stored_vectors();
                (count - 1) * stride + length * matrix.scalar.size()
            }
            Self::Array { element, count, stride } => (count - 1) * stride + element.size(),
            Self::Struct(record) => record.size,
        }
    }

    /// The shape under all array dimensions.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array { element, .. } => element.innermost(),
            other => other,
        }
    }

    /// The count and stride of each array dimension, outermost first.
    pub fn dimensions(&self) -> Vec<(u32, u32)> {
        let mut dimensions = Vec::new();
        let mut shape = self;
        while let Self::Array { element, count, stride } = shape {
            dimensions.push((*count, *stride));
            shape = element;
        }
        dimensions
    }

    /// The dimensions, and then the count and stride of a matrix's stored vectors.
    pub fn steps(&self) -> Vec<(u32, u32)> {
        let mut steps = self.dimensions();
        if let Self::Matrix { matrix, stride } = self.innermost() {
            steps.push((matrix.stored_vectors().0, *stride));
        }
        steps
    }

    /// How many stored vectors or structs it holds in all, and the stride between them.
    pub fn run(&self) -> (u32, u32) {
        let steps = self.steps();
        let count = steps.iter().fold(1_u32, |product, (count, _)| product.saturating_mul(*count));
        (count, steps.last().map_or(self.size(), |(_, stride)| *stride))
    }

    /// The scalar type and length of each stored vector, unless it holds structs.
    pub fn stored_vector(&self) -> Option<(Scalar, u32)> {
        match self.innermost() {
            Self::Vector { scalar, length } => Some((*scalar, *length)),
            Self::Matrix { matrix, .. } => Some((matrix.scalar, matrix.stored_vectors().1)),
            _ => None,
        }
    }

    /// Calls `visit` with the offset and type of each scalar, in the order in which an HLSL
    /// initialiser lists them: a matrix row by row.
    pub fn for_each_scalar(&self, base: u32, visit: &mut impl FnMut(u32, Scalar)) {
        match self {
            Self::Vector { scalar, length } => (0..*length).for_each(|i| visit(base + i * scalar.size(), *scalar)),
            Self::Matrix { matrix, stride } => {
                let (row_step, column_step) = match matrix.order {
                    Order::RowMajor => (*stride, matrix.scalar.size()),
                    Order::ColumnMajor => (matrix.scalar.size(), *stride),
                };
                for row in 0..matrix.rows {
                    for column in 0..matrix.columns {
                        visit(base + row * row_step + column * column_step, matrix.scalar);
                    }
                }
            }
            Self::Array { element, count, stride } => {
                (0..*count).for_each(|i| element.for_each_scalar(base + i * stride, visit));
            }
            Self::Struct(record) => {
                record.members.iter().for_each(|member| member.shape.for_each_scalar(base + member.offset, visit));
            }
        }
    }
}

/// The type as HLSL writes it, such as `float3`, `row_major float4x3` or `Light[5]`.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vector { scalar, length: 1 } => f.write_str(scalar.name()),
            Self::Vector { scalar, length } => write!(f, "{}{length}", scalar.name()),
            Self::Matrix { matrix, .. } => {
                let order = if matrix.order == Order::RowMajor { "row_major " } else { "" };
                write!(f, "{order}{}{}x{}", matrix.scalar.name(), matrix.rows, matrix.columns)
            }
            Self::Array { .. } => {
                write!(f, "{}", self.innermost())?;
                self.dimensions().iter().try_for_each(|(count, _)| write!(f, "[{count}]"))
            }
            Self::Struct(record) => f.write_str(&record.name),
        }
    }
}
