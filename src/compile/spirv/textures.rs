//! What a shader does with its textures, which says more about them than their types do.

use std::collections::{BTreeSet, HashMap, HashSet};

use rspirv::spirv::Op;

use super::{Spirv, number};

#[derive(Default)]
pub struct TextureReads {
    /// The variables that are read with `SampleCmp` or `GatherCmp`.
    pub compared: HashSet<u32>,
    /// The variables, each with an array index, whose colours become `2 * c - 1` or `c - 0.5`.
    pub unpacked: BTreeSet<(u32, u32)>,
}

impl Spirv {
    /// The first component of a float constant.
    pub fn float_constant(&self, id: u32) -> Option<f32> {
        let constant = self.global(id)?;
        match constant.class.opcode {
            Op::ConstantComposite => self.float_constant(number(constant, 0)),
            _ => self.constant(id).map(f32::from_bits),
        }
    }

    pub(super) fn texture_reads(&self) -> TextureReads {
        // For each value that comes from a texture: its variable and index, and whether it has been doubled.
        let mut origins: HashMap<u32, ((u32, u32), bool)> = HashMap::new();
        let mut reads = TextureReads::default();
        for instruction in self.code() {
            let [first, second] = [0, 1].map(|index| number(instruction, index));
            let (known, constant) = (origins.get(&first).copied(), self.float_constant(second));
            let origin = match instruction.class.opcode {
                Op::AccessChain => Some(((first, self.constant(second).unwrap_or(0)), false)),
                Op::Load => known.or(Some(((first, 0), false))),
                Op::CopyObject | Op::SampledImage | Op::VectorShuffle | Op::CompositeExtract => known,
                Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod => known,
                Op::FMul | Op::VectorTimesScalar if constant == Some(2.0) => known.map(|(own, _)| (own, true)),
                Op::FMul if self.float_constant(first) == Some(2.0) => {
                    origins.get(&second).map(|(own, _)| (*own, true))
                }
                Op::FSub => {
                    let is_centred =
                        |(_, is_doubled): &(_, bool)| constant == Some(if *is_doubled { 1.0 } else { 0.5 });
                    let is_vector = instruction.result_type.and_then(|ty| self.length(ty)).is_some();
                    reads.unpacked.extend(known.filter(is_centred).filter(|_| is_vector).map(|(own, _)| own));
                    None
                }
                _ if instruction.class.opname.contains("Dref") => {
                    reads.compared.extend(known.map(|((variable, _), _)| variable));
                    None
                }
                _ => None,
            };
            origins.extend(instruction.result_id.zip(origin));
        }
        reads
    }
}
