//! Whether a host has the right kind of number under each component that a shader reads.

use std::ops::Range;
use std::sync::Arc;

use crate::hlsl::Scalar;
use crate::host::model::{HostShape, HostStruct, HostType, Number};
use crate::host::names::is_padding;
use crate::layout::Shape;

/// How well the host's bytes suit a shape, best first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fit {
    Exact,
    /// The types agree, but the host calls some of the bytes padding.
    InPadding,
    /// The host field with this index has another kind of number.
    WrongType {
        field: usize,
        wanted: Scalar,
        found: Number,
        size: u32,
    },
    /// A vector of the shader lies across two of the host.
    Straddles,
    Missing,
}

/// A scalar of the host.
struct Leaf {
    offset: u32,
    size: u32,
    number: Number,
    /// The bytes of the vector, or array of scalars, that it is part of.
    vector: Range<u32>,
    /// The name of the innermost field around it.
    name: Arc<str>,
}

pub struct Probe<'a> {
    pub host: &'a HostStruct,
    /// Which of the host's fields may be used.
    pub is_usable: &'a dyn Fn(usize) -> bool,
    pub is_padding: &'a [bool],
    /// Counts down, so that no input takes for ever.
    pub steps: &'a mut u64,
}

impl Probe<'_> {
    pub fn fit(&mut self, shape: &Shape, at: u32) -> Fit {
        match shape {
            Shape::Vector { scalar, length } => self.vector(*scalar, *length, at),
            Shape::Matrix { matrix, stride } => {
                let (count, length) = matrix.stored_vectors();
                worst((0..count).map(|index| self.vector(matrix.scalar, length, at + index * stride)))
            }
            Shape::Array { element, count, stride } => {
                worst((0..*count).map(|index| self.fit(element, at + index * stride)))
            }
            Shape::Struct(record) => {
                let members = record.members.iter().filter(|member| !is_padding(&member.name));
                worst(members.map(|member| self.fit(&member.shape, at + member.offset)))
            }
        }
    }

    fn vector(&mut self, scalar: Scalar, length: u32, at: u32) -> Fit {
        let bytes = at..at + length * scalar.size();
        worst((0..length).map(|index| self.scalar(scalar, at + index * scalar.size(), &bytes)))
    }

    /// In a union, the field that suits best counts.
    fn scalar(&mut self, wanted: Scalar, at: u32, vector: &Range<u32>) -> Fit {
        let mut best = Fit::Missing;
        for field in self.host.around(at).filter(|field| (self.is_usable)(*field)) {
            let (holder, mut leaves) = (&self.host.fields[field], Vec::new());
            collect(&holder.ty, holder.offset, &holder.name, at, &mut leaves, self.steps);
            for leaf in leaves {
                let is_padding =
                    self.is_padding[field] || !Arc::ptr_eq(&leaf.name, &holder.name) && is_padding(&leaf.name);
                let contains =
                    |outer: &Range<u32>, inner: &Range<u32>| outer.start <= inner.start && inner.end <= outer.end;
                let fit = match (agrees(wanted, at, vector, &leaf), is_padding) {
                    (true, true) => Fit::InPadding,
                    (false, true) => Fit::Missing,
                    (true, _) if contains(&leaf.vector, vector) || contains(vector, &leaf.vector) => return Fit::Exact,
                    (true, _) => Fit::Straddles,
                    (false, _) => Fit::WrongType { field, wanted, found: leaf.number, size: leaf.size },
                };
                if matches!(best, Fit::Missing) || fit == Fit::InPadding {
                    best = fit;
                }
            }
        }
        best
    }
}

fn agrees(wanted: Scalar, at: u32, vector: &Range<u32>, leaf: &Leaf) -> bool {
    let is_whole = leaf.offset == at && leaf.size == wanted.size();
    match leaf.number {
        Number::Float => wanted.is_float() && is_whole,
        Number::Integer if wanted.is_float() => false,
        // Four bytes may be packed into a `uint`, and 64 bits split over a `uint2`.
        Number::Integer if leaf.size < 4 => leaf.vector.start <= at && at + 4 <= leaf.vector.end,
        Number::Integer => is_whole || vector.start <= leaf.offset && leaf.offset + leaf.size <= vector.end,
        Number::Bool | Number::Pointer => false,
    }
}

/// The first fault, or else the poorest fit.
fn worst(fits: impl Iterator<Item = Fit>) -> Fit {
    let mut worst = Fit::Exact;
    for fit in fits {
        match fit {
            Fit::Exact => {}
            Fit::InPadding => worst = fit,
            fault => return fault,
        }
    }
    worst
}

/// Adds the scalars of `ty`, which lies at `start`, that hold the byte `at`.
fn collect(ty: &HostType, start: u32, name: &Arc<str>, at: u32, leaves: &mut Vec<Leaf>, steps: &mut u64) {
    *steps = steps.saturating_sub(1);
    if *steps == 0 || !(start..start.saturating_add(ty.size)).contains(&at) {
        return;
    }
    match &ty.shape {
        HostShape::Scalar(number) => {
            let vector = start..start + ty.size;
            leaves.push(Leaf { offset: start, size: ty.size, number: *number, vector, name: name.clone() });
        }
        HostShape::Array(element, count) => {
            let Some(index) = (at - start).checked_div(element.size) else { return };
            if index >= *count {
                // The tail that an alignment adds, as in `XMFLOAT3A`.
                let (offset, size, vector) = (start + index * element.size, element.size, start..start + ty.size);
                if let HostShape::Scalar(number) = element.shape {
                    leaves.push(Leaf { offset, size, number, vector, name: "padding".into() });
                }
                return;
            }
            collect(element, start + index * element.size, name, at, leaves, steps);
            if let (HostShape::Scalar(_), Some(leaf)) = (&element.shape, leaves.last_mut()) {
                leaf.vector = start..start.saturating_add(count.saturating_mul(element.size));
            }
        }
        HostShape::Struct(inner) => {
            for field in &inner.fields[inner.around(at - start)] {
                collect(&field.ty, start + field.offset, &field.name, at, leaves, steps);
            }
        }
    }
}
