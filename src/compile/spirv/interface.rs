//! The locations of a module's inputs and outputs.

use std::collections::{HashMap, HashSet};

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};

use super::{Spirv, number};

impl Spirv {
    /// The number that `decoration` gives each id.
    pub fn decorated(&self, decoration: Decoration) -> HashMap<u32, u32> {
        let has_it = |own: &&Instruction| own.operands.get(1) == Some(&Operand::Decoration(decoration));
        self.module.annotations.iter().filter(has_it).map(|own| (number(own, 0), number(own, 2))).collect()
    }

    /// The location of each input or output variable.
    pub fn locations(&self, class: StorageClass) -> HashMap<u32, u32> {
        let locations = self.decorated(Decoration::Location);
        let wanted = self.variables().filter(|(_, own, _)| *own == class);
        wanted.filter_map(|(id, ..)| Some((id, *locations.get(&id)?))).collect()
    }

    /// Returns the locations that stay.
    pub fn drop_unread_inputs(&mut self) -> HashSet<u32> {
        let (inputs, used) = (self.locations(StorageClass::Input), self.ids_in_use());
        self.remove_variables(&inputs.keys().copied().filter(|id| !used.contains(id)).collect());
        inputs.into_iter().filter(|(id, _)| used.contains(id)).map(|(_, location)| location).collect()
    }

    /// Gives each output the location that `moved` says, or removes it.
    pub fn move_outputs(&mut self, moved: impl Fn(u32) -> Option<u32>) {
        let outputs = self.locations(StorageClass::Output);
        for annotation in &mut self.module.annotations {
            if let [Operand::IdRef(id), Operand::Decoration(Decoration::Location), Operand::LiteralBit32(location)] =
                annotation.operands.as_mut_slice()
                && outputs.contains_key(id)
            {
                *location = moved(*location).unwrap_or(*location);
            }
        }
        self.remove_variables(
            &outputs.into_iter().filter(|(_, old)| moved(*old).is_none()).map(|(id, _)| id).collect(),
        );
    }

    /// The generated entry point touches its variables only with whole loads and stores.
    fn remove_variables(&mut self, removed: &HashSet<u32>) {
        if removed.is_empty() {
            return;
        }
        let spares = |instruction: &Instruction| !removed.contains(&number(instruction, 0));
        let module = &mut self.module;
        module.annotations.retain(spares);
        module.debug_names.retain(spares);
        module.types_global_values.retain(|global| !global.result_id.is_some_and(|id| removed.contains(&id)));
        for entry in &mut module.entry_points {
            entry.operands.retain(|operand| !matches!(operand, Operand::IdRef(id) if removed.contains(id)));
        }
        for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
            block.instructions.retain(|instruction| instruction.class.opcode != Op::Store || spares(instruction));
        }
        self.index_globals();
    }
}
