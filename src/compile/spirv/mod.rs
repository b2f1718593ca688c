//! Reading and editing a SPIR-V module.

mod distances;
mod interface;
mod resources;

use std::collections::{HashMap, HashSet};

use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};

pub use self::interface::Place;

#[derive(Clone, Debug)]
pub struct Spirv {
    module: Module,
    /// Where each type, constant and global lies in `types_global_values`.
    globals: HashMap<u32, usize>,
}

/// An operand that is an id or a number, else 0.
fn number(instruction: &Instruction, index: usize) -> u32 {
    match instruction.operands.get(index) {
        Some(Operand::IdRef(number) | Operand::LiteralBit32(number) | Operand::LiteralExtInstInteger(number)) => {
            *number
        }
        _ => 0,
    }
}

fn ids(instruction: &Instruction) -> impl Iterator<Item = u32> {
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

    fn global(&self, id: u32) -> Option<&Instruction> {
        self.module.types_global_values.get(*self.globals.get(&id)?)
    }

    /// Every instruction of every function.
    fn code(&self) -> impl Iterator<Item = &Instruction> {
        self.module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instructions)
    }

    fn ids_in_use(&self) -> HashSet<u32> {
        self.code().flat_map(ids).collect()
    }

    /// The number that `decoration` gives each id.
    fn decorated(&self, decoration: Decoration) -> HashMap<u32, u32> {
        let has_it = |annotation: &&Instruction| annotation.operands.get(1) == Some(&Operand::Decoration(decoration));
        self.module
            .annotations
            .iter()
            .filter(has_it)
            .map(|annotation| (number(annotation, 0), number(annotation, 2)))
            .collect()
    }

    /// Gives an id a decoration, in place of any of that kind that it has.
    fn decorate(&mut self, id: u32, decoration: Decoration, value: Option<u32>) {
        let head = [Operand::IdRef(id), Operand::Decoration(decoration)];
        self.module.annotations.retain(|annotation| !annotation.operands.starts_with(&head));
        let operands = head.into_iter().chain(value.map(Operand::LiteralBit32)).collect();
        self.module.annotations.push(Instruction::new(Op::Decorate, None, None, operands));
    }

    fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Vec<Instruction>> {
        self.module.functions.iter_mut().flat_map(|function| &mut function.blocks).map(|block| &mut block.instructions)
    }

    /// Makes a global variable hold another type. The code that uses it is left to the caller.
    fn retype(&mut self, variable: u32, class: StorageClass, held: u32) {
        let pointer = self.pointer(class, held);
        if let Some(index) = self.globals.get(&variable) {
            // It must follow its new type.
            let declaration = self.module.types_global_values.remove(*index);
            self.module.types_global_values.push(Instruction { result_type: Some(pointer), ..declaration });
            self.index_globals();
        }
    }

    fn pointer(&mut self, class: StorageClass, held: u32) -> u32 {
        self.declare(Op::TypePointer, None, vec![Operand::StorageClass(class), Operand::IdRef(held)])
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

    fn pointee(&self, pointer_type: u32) -> Option<(StorageClass, u32)> {
        match self.global(pointer_type)?.operands.as_slice() {
            [Operand::StorageClass(class), Operand::IdRef(ty)] => Some((*class, *ty)),
            _ => None,
        }
    }

    /// The type of a struct's member `index`, or of any part of an array, matrix or vector.
    fn part(&self, ty: u32, index: u32) -> u32 {
        self.global(ty).map_or(0, |ty| number(ty, if ty.class.opcode == Op::TypeStruct { index as usize } else { 0 }))
    }

    fn opcode(&self, id: u32) -> Option<Op> {
        self.global(id).map(|global| global.class.opcode)
    }

    /// Declares a type or constant, unless the module has it.
    fn declare(&mut self, op: Op, ty: Option<u32>, operands: Vec<Operand>) -> u32 {
        let is_same = |global: &&Instruction| {
            global.class.opcode == op && global.result_type == ty && global.operands == operands
        };
        if let Some(id) = self.module.types_global_values.iter().find(is_same).and_then(|global| global.result_id) {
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
