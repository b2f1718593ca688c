//! A module's entry point, and the locations of its inputs and outputs.

use std::collections::{HashMap, HashSet};

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{BuiltIn, Decoration, Op, StorageClass};

use super::{Spirv, number};
use crate::hlsl::lower::{Interface, slot_of};

/// Where a varying travels.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub location: u32,
    pub component: u32,
    pub length: u32,
}

impl Place {
    pub fn whole(location: u32) -> Self {
        Self { location, component: 0, length: 4 }
    }
}

impl Spirv {
    /// Names the entry point and gives each variable its slot's location. Inputs that nothing reads leave both the
    /// module and `interface`.
    pub fn set_interface(&mut self, entry_name: &str, interface: &mut Interface) {
        for name in self.module.entry_points.iter_mut().filter_map(|entry| entry.operands.get_mut(2)) {
            *name = Operand::LiteralString(entry_name.to_owned());
        }
        let numbered = |name: &Instruction| match name.operands.as_slice() {
            [Operand::IdRef(id), Operand::LiteralString(text)] => Some((*id, slot_of(text)?)),
            _ => None,
        };
        let locations: HashMap<u32, u32> = self.module.debug_names.iter().filter_map(numbered).collect();
        let (used, mut read, mut removed) = (self.ids_in_use(), HashSet::new(), HashSet::new());
        for (id, class, _) in self.variables().collect::<Vec<_>>() {
            let slots = if class == StorageClass::Input { &interface.inputs } else { &interface.outputs };
            let Some(location) =
                locations.get(&id).filter(|_| matches!(class, StorageClass::Input | StorageClass::Output))
            else {
                continue;
            };
            let Some(slot) = slots
                .iter()
                .find(|slot| slot.location == *location)
                .filter(|_| used.contains(&id) || class == StorageClass::Output)
            else {
                removed.insert(id);
                continue;
            };
            read.extend((class == StorageClass::Input).then_some(*location));
            self.decorate(id, Decoration::Location, Some(*location));
            if slot.is_per_patch {
                self.decorate(id, Decoration::Patch, None);
            }
        }
        interface.inputs.retain(|slot| read.contains(&slot.location));
        self.remove_variables(removed);
        self.gather_distances();
        // The probe matches depths between pipelines that share a vertex shader.
        let outputs: HashSet<u32> =
            self.variables().filter(|(_, class, _)| *class == StorageClass::Output).map(|(id, ..)| id).collect();
        let is_position =
            |annotation: &&Instruction| annotation.operands.get(2) == Some(&Operand::BuiltIn(BuiltIn::Position));
        let positions: Vec<u32> =
            self.module.annotations.iter().filter(is_position).map(|annotation| number(annotation, 0)).collect();
        positions
            .into_iter()
            .filter(|id| outputs.contains(id))
            .for_each(|id| self.decorate(id, Decoration::Invariant, None));
    }

    /// Moves each input or output from its location to its place. One without a place is removed, unless the shader
    /// reads it back, as a hull shader may.
    pub fn move_variables(&mut self, class: StorageClass, places: &HashMap<u32, Place>) {
        let (locations, mut removed) = (self.decorated(Decoration::Location), HashSet::new());
        let mut spare = places.values().map(|place| place.location + 1).max().unwrap_or(0)..;
        for (id, _, held) in self.variables().filter(|(_, own_class, _)| *own_class == class).collect::<Vec<_>>() {
            let Some(location) = locations.get(&id) else { continue };
            let place =
                places.get(location).copied().or_else(|| self.is_loaded(id).then(|| spare.next().map(Place::whole))?);
            let Some(place) = place else {
                removed.insert(id);
                continue;
            };
            self.decorate(id, Decoration::Location, Some(place.location));
            if place.length < 4 {
                self.decorate(id, Decoration::Component, Some(place.component));
                self.narrow(id, class, held, place.length);
            }
        }
        self.remove_variables(removed);
    }

    /// `variables`, and every pointer into one of them.
    fn pointers_into(&self, mut variables: HashSet<u32>) -> HashSet<u32> {
        for chain in self.code().filter(|instruction| instruction.class.opcode == Op::AccessChain) {
            variables.extend(chain.result_id.filter(|_| variables.contains(&number(chain, 0))));
        }
        variables
    }

    fn is_loaded(&self, variable: u32) -> bool {
        let pointers = self.pointers_into(HashSet::from([variable]));
        self.code()
            .any(|instruction| instruction.class.opcode == Op::Load && pointers.contains(&number(instruction, 0)))
    }

    /// Cuts a variable of the type `wide`, which has four components, down to `length`. The generated entry point
    /// touches it only with whole loads and stores, though a newer optimiser loads single components.
    fn narrow(&mut self, variable: u32, class: StorageClass, wide: u32, length: u32) {
        let scalar = self.part(wide, 0);
        let narrow = if length == 1 {
            scalar
        } else {
            self.declare(Op::TypeVector, None, vec![Operand::IdRef(scalar), Operand::LiteralBit32(length)])
        };
        let zero = Operand::IdRef(self.declare(Op::ConstantNull, Some(scalar), Vec::new()));
        self.retype(variable, class, narrow);
        let mut functions = std::mem::take(&mut self.module.functions);
        for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
            for mut instruction in std::mem::take(&mut block.instructions) {
                if length == 1 && instruction.class.opcode == Op::AccessChain && number(&instruction, 0) == variable {
                    instruction.operands.truncate(1);
                }
                if matches!(instruction.class.opcode, Op::Load | Op::Store) && number(&instruction, 0) == variable {
                    let (id, whole) = (self.new_id(), Operand::IdRef(number(&instruction, 1)));
                    let (op, operands) = match (instruction.class.opcode, length) {
                        (Op::Load, _) => (Op::Load, vec![Operand::IdRef(variable)]),
                        (_, 1) => (Op::CompositeExtract, vec![whole, Operand::LiteralBit32(0)]),
                        _ => (
                            Op::VectorShuffle,
                            [whole.clone(), whole].into_iter().chain((0..length).map(Operand::LiteralBit32)).collect(),
                        ),
                    };
                    block.instructions.push(Instruction::new(op, Some(narrow), Some(id), operands));
                    if op == Op::Load {
                        let parts = [vec![Operand::IdRef(id)], vec![zero.clone(); 4 - length as usize]].concat();
                        instruction =
                            Instruction::new(Op::CompositeConstruct, Some(wide), instruction.result_id, parts);
                    } else {
                        instruction.operands[1] = Operand::IdRef(id);
                    }
                }
                block.instructions.push(instruction);
            }
        }
        self.module.functions = functions;
    }

    /// Nothing may read them.
    pub(super) fn remove_variables(&mut self, variables: HashSet<u32>) {
        if variables.is_empty() {
            return;
        }
        let removed = self.pointers_into(variables);
        let spares = |instruction: &Instruction| !removed.contains(&number(instruction, 0));
        let module = &mut self.module;
        module.annotations.retain(spares);
        module.debug_names.retain(spares);
        module.types_global_values.retain(|global| !global.result_id.is_some_and(|id| removed.contains(&id)));
        for entry in &mut module.entry_points {
            entry.operands.retain(|operand| !matches!(operand, Operand::IdRef(id) if removed.contains(id)));
        }
        for block in self.blocks_mut() {
            block.retain(|instruction| {
                !matches!(instruction.class.opcode, Op::Store | Op::AccessChain) || spares(instruction)
            });
        }
        self.index_globals();
    }
}
