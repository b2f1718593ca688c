//! Direct3D's packing rules, applied to a shader's declarations.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Layouts, Member, Packing, Placement, ROW, Record, Shape, StructuredBuffer};
use crate::hlsl::{ObjectKind, Struct, Type, Unit, Variable};
use crate::source::{Diagnostic, Span};

/// The name that Direct3D gives the cbuffer of loose globals.
pub const GLOBALS: &str = "$Globals";

/// Direct3D's limit on a cbuffer: 4,096 rows.
pub const MAX_CBUFFER_BYTES: u32 = 65_536;

/// The largest layout that is worked out at all. It keeps every offset far from overflow.
const MAX_LAYOUT_BYTES: u32 = 64 << 20;

impl Layouts {
    pub fn of(unit: &Unit) -> Result<Self, Diagnostic> {
        let mut packer = Packer { unit, structs: HashMap::new() };
        let mut layouts = Self { file: unit.path.clone(), ..Self::default() };
        let loose: Vec<&Variable> =
            unit.variables.iter().filter(|v| v.buffer.is_none() && v.is_uniform_data()).collect();
        if let Some(first) = loose.first() {
            layouts.cbuffers.push(packer.cbuffer(GLOBALS.into(), first.span, &loose)?);
        }
        for buffer in &unit.buffers {
            let members: Vec<&Variable> =
                unit.variables[buffer.variables.clone()].iter().filter(|v| v.is_uniform_data()).collect();
            layouts.cbuffers.push(packer.cbuffer(buffer.name.clone(), buffer.span, &members)?);
        }
        for variable in &unit.variables {
            let Some(object) = variable.ty.object() else { continue };
            let (name, location) = (variable.name.clone(), unit.sources().locate(variable.span));
            match (&object.kind, &object.element) {
                (ObjectKind::ConstantBuffer, Some(Type::Struct(definition))) => {
                    let inner = packer.record(definition, Packing::Cbuffer);
                    layouts.templates.push((name.clone(), definition.name.clone()));
                    let size = inner.size.next_multiple_of(ROW);
                    layouts.cbuffers.push(Arc::new(Record { name, size, location, ..(*inner).clone() }));
                }
                (ObjectKind::StructuredBuffer, Some(element)) => {
                    let element = packer.shape(element, Packing::Structured);
                    layouts.structured_buffers.push(StructuredBuffer { name, element, location });
                }
                _ => {}
            }
        }
        for definition in unit.structs().filter(|definition| definition.is_data) {
            layouts.structs.push(packer.record(definition, Packing::Cbuffer));
            if definition.fields.iter().any(|field| field.semantic.is_some()) {
                layouts.signatures.push(definition.name.clone());
            }
        }
        Ok(layouts)
    }
}

impl Record {
    /// The same struct as a structured buffer would hold it.
    pub fn packed_like_c(&self) -> Self {
        repack(self, &mut HashMap::new())
    }
}

fn repack(record: &Record, done: &mut HashMap<*const Record, Arc<Record>>) -> Record {
    let (mut members, mut size) = (Vec::new(), 0);
    for member in &record.members {
        let shape = repack_shape(&member.shape, done);
        let (offset, placement) = place(&shape, Packing::Structured, size);
        size = offset + shape.size();
        members.push(Member { offset, shape, placement, ..member.clone() });
    }
    let size = size.next_multiple_of(members.iter().map(|member| alignment(&member.shape)).max().unwrap_or(4));
    Record { name: record.name.clone(), size, members, packing: Packing::Structured, location: record.location.clone() }
}

fn repack_shape(shape: &Shape, done: &mut HashMap<*const Record, Arc<Record>>) -> Shape {
    match shape {
        Shape::Vector { .. } => shape.clone(),
        Shape::Matrix { matrix, .. } => {
            Shape::Matrix { matrix: *matrix, stride: matrix.stored_vectors().1 * matrix.scalar.size() }
        }
        Shape::Array { element, count, .. } => {
            let element = Box::new(repack_shape(element, done));
            Shape::Array { stride: element.size(), count: *count, element }
        }
        Shape::Struct(inner) => {
            let repacked = done.get(&Arc::as_ptr(inner)).cloned().unwrap_or_else(|| Arc::new(repack(inner, done)));
            done.insert(Arc::as_ptr(inner), repacked.clone());
            Shape::Struct(repacked)
        }
    }
}

struct Packer<'a> {
    unit: &'a Unit,
    structs: HashMap<(Arc<str>, Packing), Arc<Record>>,
}

impl Packer<'_> {
    fn shape(&mut self, ty: &Type, packing: Packing) -> Shape {
        let step = |size: u32| if packing == Packing::Cbuffer { size.next_multiple_of(ROW) } else { size };
        match ty {
            Type::Matrix(matrix) => {
                Shape::Matrix { matrix: *matrix, stride: step(matrix.stored_vectors().1 * matrix.scalar.size()) }
            }
            Type::Array(element, count) => {
                let element = Box::new(self.shape(element, packing));
                Shape::Array { stride: step(element.size()), count: *count, element }
            }
            Type::Struct(definition) => Shape::Struct(self.record(definition, packing)),
            // Only data reaches here, so this is a scalar or a vector.
            _ => Shape::Vector {
                scalar: ty.scalar().unwrap_or(crate::hlsl::Scalar::Float),
                length: ty.components() as u32,
            },
        }
    }

    fn member(&mut self, name: &Arc<str>, ty: &Type, span: Span, packing: Packing, end: u32) -> Member {
        let shape = self.shape(ty, packing);
        let (offset, placement) = place(&shape, packing, end);
        Member { name: name.clone(), offset, shape, placement, location: self.unit.sources().locate(span) }
    }

    fn record(&mut self, definition: &Struct, packing: Packing) -> Arc<Record> {
        let key = (definition.name.clone(), packing);
        if let Some(known) = self.structs.get(&key) {
            return known.clone();
        }
        let (mut members, mut size) = (Vec::new(), 0);
        for field in &definition.fields {
            let member = self.member(&field.name, &field.ty, field.span, packing, size);
            size = member.offset + member.shape.size();
            members.push(member);
        }
        if packing == Packing::Structured {
            size = size.next_multiple_of(members.iter().map(|member| alignment(&member.shape)).max().unwrap_or(4));
        }
        let location = self.unit.sources().locate(definition.span);
        let record = Arc::new(Record { name: definition.name.clone(), size, members, packing, location });
        self.structs.insert(key, record.clone());
        record
    }

    fn cbuffer(&mut self, name: Arc<str>, span: Span, variables: &[&Variable]) -> Result<Arc<Record>, Diagnostic> {
        // Members without a place of their own come after all that have one.
        let mut end = 0;
        for variable in variables {
            if let Some(offset) = variable.placed_at {
                end = end.max(offset + self.shape(&variable.ty, Packing::Cbuffer).size());
            }
        }
        let mut members = Vec::new();
        for variable in variables {
            let mut member = self.member(
                &variable.name,
                &variable.ty,
                variable.span,
                Packing::Cbuffer,
                variable.placed_at.unwrap_or(end),
            );
            if let Some(offset) = variable.placed_at {
                if member.offset != offset {
                    let message = format!(
                        "`{}` cannot lie at byte {offset}: a `{}` may not cross a 16-byte row there",
                        member.name, member.shape
                    );
                    return Err(Diagnostic::error(message).code("X3530").at(member.location));
                }
                member.placement = Placement::Explicit;
            }
            end = end.max(member.offset + member.shape.size());
            if end > MAX_LAYOUT_BYTES {
                let message =
                    format!("the cbuffer `{name}` is over {} MiB; Direct3D allows 64 KiB", MAX_LAYOUT_BYTES >> 20);
                return Err(Diagnostic::error(message).code("X4601").at(member.location));
            }
            members.push(member);
        }
        check_overlaps(&members)?;
        let location = self.unit.sources().locate(span);
        Ok(Arc::new(Record { name, size: end.next_multiple_of(ROW), members, packing: Packing::Cbuffer, location }))
    }
}

fn alignment(shape: &Shape) -> u32 {
    match shape.innermost() {
        Shape::Vector { scalar, .. } => scalar.size(),
        Shape::Matrix { matrix, .. } => matrix.scalar.size(),
        Shape::Struct(record) => record.members.iter().map(|member| alignment(&member.shape)).max().unwrap_or(4),
        Shape::Array { element, .. } => alignment(element),
    }
}

/// The first offset from `end` on at which `shape` may lie.
fn place(shape: &Shape, packing: Packing, end: u32) -> (u32, Placement) {
    let is_vector = match shape {
        Shape::Vector { .. } => true,
        Shape::Matrix { matrix, .. } => matrix.stored_vectors().0 == 1,
        _ => false,
    };
    let next_row = end.next_multiple_of(ROW);
    if packing == Packing::Cbuffer && !is_vector {
        return (next_row, if next_row == end { Placement::Follows } else { Placement::StartsRow });
    }
    let aligned = end.next_multiple_of(alignment(shape));
    if packing == Packing::Cbuffer && aligned != next_row && aligned % ROW + shape.size() > ROW {
        return (next_row, Placement::WouldCrossRow);
    }
    (aligned, Placement::Follows)
}

fn check_overlaps(members: &[Member]) -> Result<(), Diagnostic> {
    let mut placed: Vec<&Member> = members.iter().filter(|member| member.placement == Placement::Explicit).collect();
    placed.sort_by_key(|member| member.offset);
    match placed.windows(2).find(|pair| pair[0].offset + pair[0].shape.size() > pair[1].offset) {
        Some([first, second]) => {
            let overlap = format!("`{}` at byte {} overlaps `{}`", second.name, second.offset, first.name);
            let taken =
                format!("`{}` takes bytes {} to {}", first.name, first.offset, first.offset + first.shape.size());
            Err(Diagnostic::error(overlap)
                .code("X4019")
                .at(second.location.clone())
                .also_at(first.location.clone(), taken))
        }
        _ => Ok(()),
    }
}
