//! Clip and cull distances from a domain shader, where shaderc can write them only as plain outputs.

use std::collections::HashMap;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{BuiltIn, Capability, Decoration, Op, StorageClass};

use super::{Spirv, number};
use crate::hlsl::lower::DISTANCES;

/// In the order of [`DISTANCES`].
const KINDS: [(BuiltIn, Capability); 2] =
    [(BuiltIn::ClipDistance, Capability::ClipDistance), (BuiltIn::CullDistance, Capability::CullDistance)];

impl Spirv {
    /// shaderc has split each array of [`DISTANCES`] into a variable for each element. They become one built-in.
    pub(super) fn gather_distances(&mut self) {
        for ((_, array), (built_in, capability)) in DISTANCES.into_iter().zip(KINDS) {
            let element = |name: &Instruction| {
                let [Operand::IdRef(id), Operand::LiteralString(text)] = name.operands.as_slice() else { return None };
                Some((*id, text.split_once(array)?.1.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?))
            };
            let elements: HashMap<u32, u32> = self.module.debug_names.iter().filter_map(element).collect();
            let Some((.., float)) = self.variables().find(|(id, ..)| elements.contains_key(id)) else { continue };
            let whole = self.add_built_in(built_in, float, elements.len() as u32);
            self.module.capabilities.push(Instruction::new(Op::Capability, None, None, vec![capability.into()]));
            let (pointer, mut functions) =
                (self.pointer(StorageClass::Output, float), std::mem::take(&mut self.module.functions));
            for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
                for mut instruction in std::mem::take(&mut block.instructions) {
                    if let Some(index) =
                        elements.get(&number(&instruction, 0)).filter(|_| instruction.class.opcode == Op::Store)
                    {
                        let (id, operands) = (self.new_id(), vec![Operand::IdRef(whole), self.constant(*index)]);
                        block.instructions.push(Instruction::new(Op::AccessChain, Some(pointer), Some(id), operands));
                        instruction.operands[0] = Operand::IdRef(id);
                    }
                    block.instructions.push(instruction);
                }
            }
            self.module.functions = functions;
            self.remove_variables(elements.into_keys().collect());
        }
    }

    fn constant(&mut self, value: u32) -> Operand {
        let uint = self.declare(Op::TypeInt, None, vec![Operand::LiteralBit32(32), Operand::LiteralBit32(0)]);
        Operand::IdRef(self.declare(Op::Constant, Some(uint), vec![Operand::LiteralBit32(value)]))
    }

    fn add_built_in(&mut self, built_in: BuiltIn, float: u32, count: u32) -> u32 {
        let count = self.constant(count);
        let array = self.declare(Op::TypeArray, None, vec![Operand::IdRef(float), count]);
        let (pointer, id, module) = (self.pointer(StorageClass::Output, array), self.new_id(), &mut self.module);
        let class = vec![StorageClass::Output.into()];
        module.types_global_values.push(Instruction::new(Op::Variable, Some(pointer), Some(id), class));
        let decoration = vec![Operand::IdRef(id), Decoration::BuiltIn.into(), built_in.into()];
        module.annotations.push(Instruction::new(Op::Decorate, None, None, decoration));
        module.entry_points.iter_mut().for_each(|entry| entry.operands.push(Operand::IdRef(id)));
        id
    }
}
