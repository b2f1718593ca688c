//! Writes Direct3D's layouts, the user's names and the formats of targets into a module.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Capability, Decoration, ImageFormat, Op, StorageClass};

use super::{Spirv, number};
use crate::compile::resource::{Resource, ResourceKind};
use crate::hlsl::Order;
use crate::hlsl::lower::{Binding, Block};
use crate::layout::{Record, Shape};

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
    /// `resources` and `bindings` go by binding number. Returns the numbers that the code uses.
    pub fn lay_out(&mut self, resources: &[Resource], bindings: &[Binding], set: u32) -> HashSet<u32> {
        let (numbers, mut edits) = (self.decorated(Decoration::Binding), Edits::default());
        for (id, _, held) in self.variables() {
            let Some(resource) = numbers.get(&id).and_then(|binding| resources.get(*binding as usize)) else {
                continue;
            };
            let ty = if self.opcode(held) == Some(Op::TypeArray) { self.part(held, 0) } else { held };
            match (&resource.kind, &bindings[resource.binding as usize]) {
                (ResourceKind::Cbuffer(record), Binding::Cbuffer(Block::Template(_))) => {
                    self.lay_out_member(ty, 0, 0, &Shape::Struct(record.clone()), &mut edits);
                }
                (ResourceKind::Cbuffer(record), _) => self.lay_out_struct(ty, record, &mut edits),
                (ResourceKind::Storage(Some(element)), _) => {
                    let all = Shape::Array { element: Box::new(element.clone()), count: 1, stride: element.size() };
                    self.lay_out_member(ty, 0, 0, &all, &mut edits);
                }
                _ => {}
            }
            edits.names.insert((id, None), resource.name.clone());
            let place = vec![(Decoration::DescriptorSet, Some(set)), (Decoration::Binding, Some(resource.binding))];
            edits.decorations.insert((id, None), place);
        }
        self.apply(edits);
        let used = self.ids_in_use();
        numbers.into_iter().filter(|(id, _)| used.contains(id)).map(|(_, binding)| binding).collect()
    }

    pub fn shift_bindings(&mut self, by: u32) {
        for annotation in &mut self.module.annotations {
            if let [_, Operand::Decoration(Decoration::Binding), Operand::LiteralBit32(binding)] =
                annotation.operands.as_mut_slice()
            {
                *binding += by;
            }
        }
    }

    /// Declares the format of an `RW` texture or `RWBuffer`, which shaderc guesses from its type alone.
    pub fn set_format(&mut self, binding: u32, format: ImageFormat) {
        let (numbers, class) = (self.decorated(Decoration::Binding), StorageClass::UniformConstant);
        let Some((variable, _, held)) = self.variables().find(|(id, ..)| numbers.get(id) == Some(&binding)) else {
            return;
        };
        let array = self.global(held).filter(|ty| ty.class.opcode == Op::TypeArray).map(|array| array.operands.clone());
        let Some(mut operands) =
            self.global(if array.is_some() { self.part(held, 0) } else { held }).map(|image| image.operands.clone())
        else {
            return;
        };
        operands
            .iter_mut()
            .filter(|operand| matches!(operand, Operand::ImageFormat(_)))
            .for_each(|operand| *operand = Operand::ImageFormat(format));
        let image = self.declare(Op::TypeImage, None, operands);
        let held = array
            .map_or(image, |array| self.declare(Op::TypeArray, None, vec![Operand::IdRef(image), array[1].clone()]));
        let (pointer, mut pointers) = (self.pointer(class, image), HashSet::from([variable]));
        self.retype(variable, class, held);
        for instruction in self.blocks_mut().flatten() {
            match instruction.class.opcode {
                _ if !pointers.contains(&number(instruction, 0)) => {}
                Op::AccessChain => {
                    instruction.result_type = Some(pointer);
                    pointers.extend(instruction.result_id);
                }
                Op::Load => instruction.result_type = Some(image),
                _ => {}
            }
        }
        let extended = Instruction::new(
            Op::Capability,
            None,
            None,
            vec![Operand::Capability(Capability::StorageImageExtendedFormats)],
        );
        if !self.module.capabilities.contains(&extended) {
            self.module.capabilities.push(extended);
        }
    }

    /// Declares every cbuffer as a read-only storage buffer, with the same layout.
    pub fn store_cbuffers(&mut self) {
        let blocks = self.decorated(Decoration::Block);
        let held: HashSet<u32> = self
            .variables()
            .filter(|(_, class, held)| *class == StorageClass::Uniform && blocks.contains_key(held))
            .map(|(.., held)| held)
            .collect();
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

    fn lay_out_struct(&self, ty: u32, record: &Record, edits: &mut Edits) {
        edits.names.insert((ty, None), record.name.clone());
        for (index, member) in (0..).zip(&record.members) {
            if edits.names.insert((ty, Some(index)), member.name.clone()).is_none() {
                self.lay_out_member(ty, index, member.offset, &member.shape, edits);
            }
        }
    }

    fn lay_out_member(&self, holder: u32, index: u32, offset: u32, mut shape: &Shape, edits: &mut Edits) {
        let (mut ty, mut decorations) = (self.part(holder, index), vec![(Decoration::Offset, Some(offset))]);
        while let Shape::Array { element, stride, .. } = shape {
            edits.decorations.insert((ty, None), vec![(Decoration::ArrayStride, Some(*stride))]);
            (ty, shape) = (self.part(ty, 0), element);
        }
        match (shape, self.opcode(ty)) {
            (Shape::Struct(record), _) => self.lay_out_struct(ty, record, edits),
            (Shape::Matrix { matrix, stride }, Some(Op::TypeMatrix)) => {
                // SPIR-V's columns are HLSL's rows.
                let order = if matrix.order == Order::RowMajor { Decoration::ColMajor } else { Decoration::RowMajor };
                decorations.extend([(order, None), (Decoration::MatrixStride, Some(*stride))]);
            }
            // A matrix that SPIR-V lacks is a struct with an array of its stored vectors.
            (Shape::Matrix { stride, .. }, Some(Op::TypeStruct)) => {
                edits.decorations.insert((self.part(ty, 0), None), vec![(Decoration::ArrayStride, Some(*stride))]);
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
        annotations.retain(|old| !(edits.decorations.contains_key(&target(old)) && old.operands.iter().any(is_ours)));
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
