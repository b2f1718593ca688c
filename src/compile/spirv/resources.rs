//! Writes Direct3D's layout and distinct bindings into a module, and lists what it reads.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Dim, Op, StorageClass};

use super::{Spirv, number};
use crate::compile::{Resource, ResourceKind, TextureKind};
use crate::hlsl::lower::{SAMPLER_TEXTURES, buffer_name};
use crate::hlsl::{Dimension, Order, Unit};
use crate::layout::{GLOBALS, Layouts, Record, Shape};

/// A type or variable, or one of a type's members.
type Target = (u32, Option<u32>);

/// The decorations and names to put in place of the compiler's.
#[derive(Default)]
struct Edits {
    decorations: BTreeMap<Target, Vec<(Decoration, Option<u32>)>>,
    names: HashMap<Target, Arc<str>>,
}

fn target(instruction: &Instruction) -> Target {
    let is_member = matches!(instruction.class.opcode, Op::MemberDecorate | Op::MemberName);
    (number(instruction, 0), is_member.then(|| number(instruction, 1)))
}

impl Spirv {
    pub fn lay_out(&mut self, unit: &Unit, layouts: &Layouts, set: u32) -> Vec<Resource> {
        let named = |own: &Instruction| match own.operands.as_slice() {
            [Operand::IdRef(id), Operand::LiteralString(name)] => Some((*id, name.clone())),
            _ => None,
        };
        let names: HashMap<u32, String> = self.module.debug_names.iter().filter_map(named).collect();
        // The layouts list the loose globals, then each cbuffer, then each `ConstantBuffer`.
        let has_globals = layouts.cbuffers.first().is_some_and(|first| &*first.name == GLOBALS);
        let block_names =
            has_globals.then(|| "$Global".to_owned()).into_iter().chain((0..unit.buffers.len()).map(buffer_name));
        let block_names = block_names.chain(layouts.templates.iter().map(|(variable, _)| variable.to_string()));
        let cbuffers: HashMap<String, &Arc<Record>> = block_names.zip(&layouts.cbuffers).collect();

        let (used, mut edits, mut resources) = (self.ids_in_use(), Edits::default(), Vec::new());
        let reads = self.texture_reads();
        let is_bound = |class| {
            matches!(class, StorageClass::Uniform | StorageClass::UniformConstant | StorageClass::StorageBuffer)
        };
        for (binding, (id, class, held)) in (0..).zip(self.variables().filter(|(_, class, _)| is_bound(*class))) {
            let (count, ty) = self.length(held).map_or((1, held), |count| (count, self.part(held, 0).0));
            let name =
                [id, ty].iter().filter_map(|id| names.get(id)).find(|name| !name.is_empty()).map_or("", |name| name);
            let name = SAMPLER_TEXTURES.iter().find_map(|(ending, _)| name.strip_suffix(ending)).unwrap_or(name);
            let kind = if class == StorageClass::UniformConstant {
                self.handle_kind(ty, reads.compared.contains(&id))
            } else if held != ty {
                ResourceKind::Unsupported
            } else if let Some(record) = cbuffers.get(name) {
                self.lay_out_struct(ty, record, &mut edits);
                ResourceKind::Cbuffer(Arc::clone(record))
            } else {
                let element =
                    layouts.structured_buffers.iter().find(|own| &*own.name == name).map(|own| own.element.clone());
                if let Some(element) = &element {
                    let all = Shape::Array { element: Box::new(element.clone()), count: 1, stride: element.size() };
                    self.lay_out_member(ty, 0, 0, &all, &mut edits);
                }
                ResourceKind::Storage(element)
            };
            let place = vec![(Decoration::DescriptorSet, Some(set)), (Decoration::Binding, Some(binding))];
            edits.decorations.insert((id, None), place);
            if used.contains(&id) {
                let name = if let ResourceKind::Cbuffer(record) = &kind { record.name.clone() } else { name.into() };
                let holds_directions =
                    reads.unpacked.iter().filter(|(own, _)| *own == id).map(|(_, element)| *element).collect();
                resources.push(Resource { name, binding, count, kind, holds_directions });
            }
        }
        self.apply(edits);
        resources
    }

    /// Declares every cbuffer as a read-only storage buffer, with the same layout.
    pub fn store_cbuffers(&mut self) {
        let held: HashSet<u32> =
            self.variables().filter(|(_, class, _)| *class == StorageClass::Uniform).map(|own| own.2).collect();
        let mut read_only = Vec::new();
        for block in &held {
            for member in 0..self.global(*block).map_or(0, |block| block.operands.len() as u32) {
                let operands = vec![
                    Operand::IdRef(*block),
                    Operand::LiteralBit32(member),
                    Operand::Decoration(Decoration::NonWritable),
                ];
                read_only.push(Instruction::new(Op::MemberDecorate, None, None, operands));
            }
        }
        for annotation in &mut self.module.annotations {
            if let [Operand::IdRef(id), Operand::Decoration(decoration @ Decoration::Block)] =
                annotation.operands.as_mut_slice()
                && held.contains(id)
            {
                *decoration = Decoration::BufferBlock;
            }
        }
        self.module.annotations.extend(read_only);
    }

    fn handle_kind(&self, ty: u32, is_depth: bool) -> ResourceKind {
        let Some(ty) = self.global(ty) else { return ResourceKind::Unsupported };
        if ty.class.opcode == Op::TypeSampler {
            return ResourceKind::Sampler;
        }
        let holds_floats = self.global(number(ty, 0)).is_some_and(|texel| texel.class.opcode == Op::TypeFloat);
        let is_plain = ty.class.opcode == Op::TypeImage && holds_floats && number(ty, 4) == 0 && number(ty, 5) == 1;
        let dimension = match ty.operands.get(1) {
            Some(Operand::Dim(Dim::Dim1D)) if is_plain => Dimension::D1,
            Some(Operand::Dim(Dim::Dim2D)) if is_plain => Dimension::D2,
            Some(Operand::Dim(Dim::Dim3D)) if is_plain => Dimension::D3,
            Some(Operand::Dim(Dim::DimCube)) if is_plain => Dimension::Cube,
            _ => return ResourceKind::Unsupported,
        };
        ResourceKind::Texture(TextureKind { dimension, is_depth, is_array: number(ty, 3) == 1 })
    }

    fn lay_out_struct(&self, ty: u32, record: &Record, edits: &mut Edits) {
        edits.names.insert((ty, None), record.name.clone());
        for (index, member) in (0..).zip(&record.members) {
            if edits.names.insert((ty, Some(index)), member.name.clone()).is_none() {
                self.lay_out_member(ty, index, member.offset, &member.shape, edits);
            }
        }
    }

    fn lay_out_member(&self, holder: u32, index: u32, offset: u32, mut shape: &Shape, edits: &mut Edits) {
        let (mut ty, mut decorations) = (self.part(holder, index).0, vec![(Decoration::Offset, Some(offset))]);
        while let Shape::Array { element, stride, .. } = shape {
            edits.decorations.insert((ty, None), vec![(Decoration::ArrayStride, Some(*stride))]);
            (ty, shape) = (self.part(ty, 0).0, element);
        }
        match (shape, self.global(ty).map(|ty| ty.class.opcode)) {
            (Shape::Struct(record), _) => self.lay_out_struct(ty, record, edits),
            (Shape::Matrix { matrix, stride }, Some(Op::TypeMatrix)) => {
                // SPIR-V's columns are HLSL's rows.
                let order = if matrix.order == Order::RowMajor { Decoration::ColMajor } else { Decoration::RowMajor };
                decorations.extend([(order, None), (Decoration::MatrixStride, Some(*stride))]);
            }
            (Shape::Matrix { stride, .. }, Some(Op::TypeArray)) => {
                edits.decorations.insert((ty, None), vec![(Decoration::ArrayStride, Some(*stride))]);
            }
            _ => {}
        }
        edits.decorations.insert((holder, Some(index)), decorations);
    }

    fn apply(&mut self, edits: Edits) {
        use Decoration::{ArrayStride, Binding, ColMajor, DescriptorSet, MatrixStride, Offset, RowMajor};
        let is_ours = |operand: &Operand| {
            matches!(
                operand,
                Operand::Decoration(
                    ArrayStride | Binding | ColMajor | DescriptorSet | MatrixStride | Offset | RowMajor
                )
            )
        };
        let annotations = &mut self.module.annotations;
        annotations.retain(|own| !(edits.decorations.contains_key(&target(own)) && own.operands.iter().any(is_ours)));
        for ((id, member), decorations) in edits.decorations {
            for (decoration, value) in decorations {
                let [member_operand, value] = [member, value].map(|number| number.map(Operand::LiteralBit32));
                let operands = [Some(Operand::IdRef(id)), member_operand, Some(Operand::Decoration(decoration)), value];
                let op = if member.is_some() { Op::MemberDecorate } else { Op::Decorate };
                annotations.push(Instruction::new(op, None, None, operands.into_iter().flatten().collect()));
            }
        }
        for instruction in &mut self.module.debug_names {
            if let (Some(name), Some(operand)) =
                (edits.names.get(&target(instruction)), instruction.operands.last_mut())
            {
                *operand = Operand::LiteralString(name.to_string());
            }
        }
    }
}
