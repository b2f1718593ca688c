//! Reads single elements of a glTF accessor, so that the work follows the triangles that are used.

use std::ops::RangeInclusive;

use glam::DMat4;
use gltf::json::accessor::ComponentType;
use gltf::json::validation::{Checked, USize64};
use gltf::json::{self, Index};

use super::document::{Document, lookup, size};

/// An accessor whose elements are known to lie within its buffers.
pub struct Accessor<'a> {
    pub count: usize,
    index: Index<json::Accessor>,
    /// Components in an element.
    width: usize,
    component: ComponentType,
    normalized: bool,
    /// Without a buffer view, all elements are zero.
    dense: Option<Elements<'a>>,
    sparse: Option<Sparse<'a>>,
}

struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
}

/// Replacements for some elements, in order of their index.
struct Sparse<'a> {
    count: usize,
    component: ComponentType,
    indices: Elements<'a>,
    values: Elements<'a>,
}

impl<'a> Accessor<'a> {
    pub fn new(
        document: &'a Document,
        index: Index<json::Accessor>,
        widths: RangeInclusive<usize>,
    ) -> Result<Self, String> {
        let json = lookup(&document.root.accessors, index, "accessor")?;
        let unknown_type = || format!("accessor {index} has a type that is not one of glTF's");
        let (Checked::Valid(component), Checked::Valid(shape)) = (json.component_type, json.type_) else {
            return Err(unknown_type());
        };
        let (component, width, count) = (component.0, shape.multiplicity(), size(json.count));
        if !widths.contains(&width) {
            return Err(format!("accessor {index} has {width} components where {} are needed", widths.start()));
        }
        let elements = |view, offset: USize64, count: usize, element_size: usize| -> Result<Elements<'a>, String> {
            let (bytes, stride) = document.view(view)?;
            let stride = stride.unwrap_or(element_size).max(element_size);
            let length =
                count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(element_size));
            let bytes = bytes.get(size(offset)..).and_then(|rest| rest.get(..length));
            let bytes = bytes.ok_or_else(|| format!("accessor {index} reaches past the end of buffer view {view}"))?;
            Ok(Elements { bytes, stride })
        };
        let element_size = component.size() * width;
        let offset = json.byte_offset.unwrap_or_default();
        let dense = json.buffer_view.map(|view| elements(view, offset, count, element_size)).transpose()?;
        let sparse = json.sparse.as_ref().map(|json| {
            let Checked::Valid(component) = json.indices.component_type else { return Err(unknown_type()) };
            let (component, count) = (component.0, size(json.count));
            let indices = elements(json.indices.buffer_view, json.indices.byte_offset, count, component.size())?;
            let values = elements(json.values.buffer_view, json.values.byte_offset, count, element_size)?;
            Ok(Sparse { count, component, indices, values })
        });
        Ok(Self { count, index, width, component, normalized: json.normalized, dense, sparse: sparse.transpose()? })
    }

    /// An element, filled up with ones.
    pub fn get(&self, at: usize) -> Result<[f32; 4], String> {
        let (bytes, mut values) = (self.element(at)?, [1.0; 4]);
        for (number, value) in values[..self.width].iter_mut().enumerate() {
            let (raw, full_scale) = scalar(self.component, &bytes[number * self.component.size()..]);
            *value = if self.normalized { (raw / full_scale).max(-1.0) } else { raw } as f32;
        }
        Ok(values)
    }

    /// An element of 16 components.
    pub fn matrix(&self, at: usize) -> Result<DMat4, String> {
        let bytes = self.element(at)?;
        let component = |number: usize| scalar(self.component, &bytes[number * self.component.size()..]).0;
        Ok(DMat4::from_cols_array(&std::array::from_fn(component)))
    }

    /// An element of an index list.
    pub fn index(&self, at: usize) -> Result<usize, String> {
        Ok(scalar(self.component, self.element(at)?).0 as usize)
    }

    fn element(&self, at: usize) -> Result<&'a [u8], String> {
        if at >= self.count {
            return Err(format!("index {at} is out of range: accessor {} has {} elements", self.index, self.count));
        }
        let replaced = self.sparse.as_ref().and_then(|sparse| sparse.find(at));
        Ok(replaced.or_else(|| Some(self.dense.as_ref()?.starting_at(at))).unwrap_or(&[0; 64]))
    }
}

impl<'a> Elements<'a> {
    fn starting_at(&self, element: usize) -> &'a [u8] {
        &self.bytes[element * self.stride..]
    }
}

impl<'a> Sparse<'a> {
    fn find(&self, element: usize) -> Option<&'a [u8]> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            match (scalar(self.component, self.indices.starting_at(middle)).0 as usize).cmp(&element) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(self.values.starting_at(middle)),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

/// The value at the start of `bytes`, and the value that stands for 1 if it is normalised.
fn scalar(component: ComponentType, bytes: &[u8]) -> (f64, f64) {
    match component {
        ComponentType::I8 => (bytes[0].cast_signed().into(), i8::MAX.into()),
        ComponentType::U8 => (bytes[0].into(), u8::MAX.into()),
        ComponentType::I16 => (i16::from_le_bytes([bytes[0], bytes[1]]).into(), i16::MAX.into()),
        ComponentType::U16 => (u16::from_le_bytes([bytes[0], bytes[1]]).into(), u16::MAX.into()),
        ComponentType::U32 => (u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(), u32::MAX.into()),
        ComponentType::F32 => (f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(), 1.0),
    }
}
