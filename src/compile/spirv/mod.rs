//! Reading and editing a SPIR-V module.

mod corrections;
pub mod extended;
mod interface;
mod resources;
mod textures;

use std::collections::{HashMap, HashSet};

use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Op, StorageClass};

#[derive(Clone, Debug)]
pub struct Spirv {
    module: Module,
    /// Where each type, constant and global lies in `types_global_values`.
    globals: HashMap<u32, usize>,
}

/// An operand that is an id or a number, else 0.
pub fn number(instruction: &Instruction, index: usize) -> u32 {
    match instruction.operands.get(index) {
        Some(Operand::IdRef(number) | Operand::LiteralBit32(number) | Operand::LiteralExtInstInteger(number)) => {
            *number
        }
        _ => 0,
    }
}

pub fn ids(instruction: &Instruction) -> impl Iterator<Item = u32> {
    instruction.operands.iter().filter_map(|operand| if let Operand::IdRef(id) = operand { Some(*id) } else { None })
}

impl Spirv {
    pub fn parse(words: &[u32]) -> Result<Self, String> {
        let module =
            rspirv::dr::load_words(words).map_err(|error| format!("the compiler's output is unreadable: {error}"))?;
        let mut spirv = Self { module, globals: HashMap::new() };
        spirv.index_globals();
        Ok(spirv)
    }

    fn index_globals(&mut self) {
        let numbered = self.module.types_global_values.iter().enumerate();
        self.globals = numbered.filter_map(|(index, global)| Some((global.result_id?, index))).collect();
    }

    pub fn words(&self) -> Vec<u32> {
        self.module.assemble()
    }

    pub fn global(&self, id: u32) -> Option<&Instruction> {
        self.module.types_global_values.get(*self.globals.get(&id)?)
    }

    /// Every instruction of every function.
    pub fn code(&self) -> impl Iterator<Item = &Instruction> {
        self.module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instructions)
    }

    fn ids_in_use(&self) -> HashSet<u32> {
        self.code().flat_map(ids).collect()
    }

    /// The type of every value, by id.
    pub fn value_types(&self) -> HashMap<u32, u32> {
        let all = self.module.types_global_values.iter().chain(self.code());
        all.filter_map(|instruction| instruction.result_id.zip(instruction.result_type)).collect()
    }

    /// Each global variable with its storage class and the type that it holds.
    fn variables(&self) -> impl Iterator<Item = (u32, StorageClass, u32)> {
        self.module.types_global_values.iter().filter(|global| global.class.opcode == Op::Variable).filter_map(
            |variable| {
                let (class, ty) = self.pointee(variable.result_type?)?;
                Some((variable.result_id?, class, ty))
            },
        )
    }

    pub fn pointee(&self, pointer_type: u32) -> Option<(StorageClass, u32)> {
        match self.global(pointer_type)?.operands.as_slice() {
            [Operand::StorageClass(class), Operand::IdRef(ty)] => Some((*class, *ty)),
            _ => None,
        }
    }

    /// The bits of a 32-bit constant.
    pub fn constant(&self, id: u32) -> Option<u32> {
        self.global(id).filter(|global| global.class.opcode == Op::Constant).map(|constant| number(constant, 0))
    }

    /// The type of part `index` of a struct, array, matrix or vector, and whether it is a struct's member.
    pub fn part(&self, ty: u32, index: u32) -> (u32, bool) {
        let Some(ty) = self.global(ty) else { return (0, false) };
        let is_struct = ty.class.opcode == Op::TypeStruct;
        (number(ty, if is_struct { index as usize } else { 0 }), is_struct)
    }

    /// Declares a type or constant, unless the module has it.
    fn declare(&mut self, op: Op, ty: Option<u32>, operands: Vec<Operand>) -> u32 {
        let is_same = |own: &&Instruction| own.class.opcode == op && own.result_type == ty && own.operands == operands;
        if let Some(id) = self.module.types_global_values.iter().find(is_same).and_then(|own| own.result_id) {
            return id;
        }
        let id = self.new_id();
        self.globals.insert(id, self.module.types_global_values.len());
        self.module.types_global_values.push(Instruction::new(op, ty, Some(id), operands));
        id
    }

    fn new_id(&mut self) -> u32 {
        self.module.header.as_mut().map_or(0, |header| {
            header.bound += 1;
            header.bound - 1
        })
    }
}
