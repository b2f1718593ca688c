//! Makes the arithmetic and the memory of a module behave as in Direct3D.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Op, StorageClass};

use super::extended::{NMAX, UMIN};
use super::{Spirv, number};

impl Spirv {
    /// Whether a texture or sampler is chosen while the shader runs, or never set. Drivers crash on that.
    pub fn has_unknown_handle(&self) -> bool {
        let is_handle = |ty: u32| {
            self.global(ty)
                .is_some_and(|ty| matches!(ty.class.opcode, Op::TypeImage | Op::TypeSampler | Op::TypeSampledImage))
        };
        let is_unknown = |own: &Instruction| match (own.class.opcode, own.result_type) {
            (Op::Phi | Op::Select | Op::Undef, Some(ty)) => is_handle(ty),
            (Op::Variable, Some(ty)) => self.pointee(ty).is_some_and(|(class, held)| {
                matches!(class, StorageClass::Function | StorageClass::Private) && !self.is_data(held)
            }),
            _ => false,
        };
        let used = self.ids_in_use();
        let all = self.module.types_global_values.iter().chain(self.code());
        all.filter(|own| own.result_id.is_some_and(|id| used.contains(&id))).any(is_unknown)
    }

    /// Returns the length of the longest array outside a buffer that is indexed by a variable.
    pub fn correct(&mut self, entry_name: &str) -> u32 {
        for entry in &mut self.module.entry_points {
            if let Some(name) = entry.operands.get_mut(2) {
                *name = Operand::LiteralString(entry_name.to_owned());
            }
        }
        let mut functions = std::mem::take(&mut self.module.functions);
        for instruction in functions.iter_mut().flat_map(|own| &mut own.blocks).flat_map(|own| &mut own.instructions) {
            self.correct_instruction(instruction);
        }
        self.module.functions = functions;
        self.zero_globals();
        self.clamp_operands()
    }

    fn correct_instruction(&mut self, instruction: &mut Instruction) {
        let (ty, id) = (instruction.result_type, instruction.result_id);
        match instruction.class.opcode {
            Op::FMod => *instruction = Instruction::new(Op::FRem, ty, id, instruction.operands.clone()),
            Op::SMod => *instruction = Instruction::new(Op::SRem, ty, id, instruction.operands.clone()),
            Op::Variable if instruction.operands.len() == 1 => {
                if let Some((_, held)) = ty.and_then(|ty| self.pointee(ty)).filter(|(_, held)| self.is_data(*held)) {
                    instruction.operands.push(Operand::IdRef(self.declare(Op::ConstantNull, Some(held), Vec::new())));
                }
            }
            _ => {}
        }
    }

    fn is_data(&self, ty: u32) -> bool {
        self.global(ty).is_some_and(|ty| match ty.class.opcode {
            Op::TypeArray => self.is_data(number(ty, 0)),
            Op::TypeStruct => super::ids(ty).all(|member| self.is_data(member)),
            op => matches!(op, Op::TypeBool | Op::TypeInt | Op::TypeFloat | Op::TypeVector | Op::TypeMatrix),
        })
    }

    /// What was never given a value is zero.
    fn zero_globals(&mut self) {
        let mut zeroed = Vec::new();
        for mut global in self.module.types_global_values.clone() {
            let held = global.result_type.and_then(|ty| self.pointee(ty));
            match (global.class.opcode, held) {
                (Op::Undef, _) if global.result_type.is_some_and(|ty| self.is_data(ty)) => {
                    global = Instruction::new(Op::ConstantNull, global.result_type, global.result_id, Vec::new());
                }
                (Op::Variable, Some((StorageClass::Private, held)))
                    if global.operands.len() == 1 && self.is_data(held) =>
                {
                    let zero = self.new_id();
                    zeroed.push(Instruction::new(Op::ConstantNull, Some(held), Some(zero), Vec::new()));
                    global.operands.push(Operand::IdRef(zero));
                }
                _ => {}
            }
            zeroed.push(global);
        }
        self.module.types_global_values = zeroed;
        self.index_globals();
    }

    /// An index out of range must not reach a software driver, which would write over its own memory.
    /// Buffers need no help: the device's robust access covers them.
    /// A negative float becomes 0 as a `uint`.
    fn clamp_operands(&mut self) -> u32 {
        let (types, mut longest) = (self.value_types(), 0);
        let Some(set) = self.module.ext_inst_imports.first().and_then(|import| import.result_id) else { return 0 };
        let mut functions = std::mem::take(&mut self.module.functions);
        for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
            for mut instruction in std::mem::take(&mut block.instructions) {
                if instruction.class.opcode == Op::ConvertFToU {
                    let (value, clamped) = (number(&instruction, 0), self.new_id());
                    let ty = types.get(&value).copied();
                    let zero = Operand::IdRef(self.declare(Op::ConstantNull, ty, Vec::new()));
                    let max = Operand::LiteralExtInstInteger(NMAX);
                    let operands = vec![Operand::IdRef(set), max, Operand::IdRef(value), zero];
                    block.instructions.push(Instruction::new(Op::ExtInst, ty, Some(clamped), operands));
                    instruction.operands[0] = Operand::IdRef(clamped);
                }
                let base = types.get(&number(&instruction, 0)).and_then(|pointer| self.pointee(*pointer));
                if let (Op::AccessChain, Some((class, mut ty))) = (instruction.class.opcode, base)
                    && !matches!(class, StorageClass::Uniform | StorageClass::StorageBuffer)
                {
                    for position in 1..instruction.operands.len() {
                        let index = number(&instruction, position);
                        let known = self.constant(index);
                        if let Some(length) =
                            self.length(ty).filter(|length| known.is_none_or(|known| known >= *length))
                        {
                            longest = longest.max(length);
                            let (index_type, clamped) = (types.get(&index).copied(), self.new_id());
                            let last = self.declare(Op::Constant, index_type, vec![Operand::LiteralBit32(length - 1)]);
                            let min = Operand::LiteralExtInstInteger(UMIN);
                            let operands = vec![Operand::IdRef(set), min, Operand::IdRef(index), Operand::IdRef(last)];
                            block.instructions.push(Instruction::new(Op::ExtInst, index_type, Some(clamped), operands));
                            instruction.operands[position] = Operand::IdRef(clamped);
                        }
                        ty = self.part(ty, known.unwrap_or(0)).0;
                    }
                }
                block.instructions.push(instruction);
            }
        }
        self.module.functions = functions;
        longest
    }

    /// How many parts an array, matrix or vector has.
    pub(super) fn length(&self, ty: u32) -> Option<u32> {
        let ty = self.global(ty)?;
        match ty.class.opcode {
            Op::TypeArray => self.constant(number(ty, 1)),
            Op::TypeMatrix | Op::TypeVector => Some(number(ty, 1)),
            _ => None,
        }
    }
}
