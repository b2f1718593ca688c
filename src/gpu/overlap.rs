//! The one validation message that is exempt.
//!
//! Debian 12's validator counts the last vector of a `ColMajor` matrix as a full stride, so it sees
//! an overlap when Direct3D packs the next member into the rest of that row. Such a message is
//! dropped only when the module being created shows that it is this mistake and no real overlap.

use std::cell::RefCell;

use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op};

thread_local! {
    /// The layer reports on the thread that made the call, before the call returns.
    static MODULE: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

/// Runs `create`, during which messages are taken to be about `spirv`.
pub(super) fn while_creating<T>(spirv: &[u32], create: impl FnOnce() -> T) -> T {
    MODULE.set(spirv.to_vec());
    let result = create();
    MODULE.take();
    result
}

pub(super) fn is_false_alarm(message: &str) -> bool {
    MODULE.with_borrow(|spirv| judge(message, spirv)).unwrap_or(false)
}

fn judge(message: &str, spirv: &[u32]) -> Option<bool> {
    let number_after = |words: &str| -> Option<u32> {
        message.split_once(words)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    let claimed_end = u64::from(number_after("overlaps previous member ending at offset ")?) + 1;
    let (id, accused) = (number_after("Structure id ")?, number_after("layout rules: member ")?);
    let types = Types(rspirv::dr::load_words(spirv).ok()?);
    let start = types.member_literal(id, accused, Decoration::Offset)?;
    let (_, previous) = types.members_by_offset(id)?.into_iter().take_while(|&(_, member)| member != accused).last()?;
    let end = types.member_end(id, previous)?;
    // A nested struct's offsets are reported from the start of the block.
    let claimed_overlap = claimed_end.checked_sub(number_after(" at offset ")?.into())?;
    Some(end.real <= start && start + claimed_overlap == end.real + end.miscounted)
}

/// Where something's data ends, and how many more bytes the validator counts.
#[derive(Clone, Copy)]
struct End {
    real: u64,
    miscounted: u64,
}

impl End {
    fn after(self, bytes: u64) -> Self {
        Self { real: self.real + bytes, ..self }
    }
}

struct Types(Module);

impl Types {
    fn definition(&self, id: u32) -> Option<&Instruction> {
        self.0.types_global_values.iter().find(|instruction| instruction.result_id == Some(id))
    }

    /// The operands that follow `head` in the annotation that starts with it.
    fn annotation(&self, head: &[Operand]) -> Option<&[Operand]> {
        self.0.annotations.iter().find_map(|instruction| instruction.operands.strip_prefix(head))
    }

    fn member_annotation(&self, id: u32, member: u32, decoration: Decoration) -> Option<&[Operand]> {
        self.annotation(&[Operand::IdRef(id), Operand::LiteralBit32(member), Operand::Decoration(decoration)])
    }

    fn member_literal(&self, id: u32, member: u32, decoration: Decoration) -> Option<u64> {
        literal(self.member_annotation(id, member, decoration)?.first()?)
    }

    fn members_by_offset(&self, id: u32) -> Option<Vec<(u64, u32)>> {
        let mut members = (0..self.definition(id)?.operands.len() as u32)
            .map(|member| Some((self.member_literal(id, member, Decoration::Offset)?, member)))
            .collect::<Option<Vec<_>>>()?;
        members.sort_unstable();
        Some(members)
    }

    fn member_end(&self, id: u32, member: u32) -> Option<End> {
        let member_type = self.definition(id)?.operands.get(member as usize)?.id_ref_any()?;
        let is_column_major = self.member_annotation(id, member, Decoration::ColMajor).is_some();
        let stride = self.member_literal(id, member, Decoration::MatrixStride).filter(|_| is_column_major);
        Some(self.size(member_type, stride)?.after(self.member_literal(id, member, Decoration::Offset)?))
    }

    /// `None` for anything that the validator is known to measure rightly, such as a `RowMajor` matrix.
    fn size(&self, id: u32, column_stride: Option<u64>) -> Option<End> {
        let definition = self.definition(id)?;
        let (first, second) = (definition.operands.first()?, definition.operands.get(1));
        let element = || self.size(first.id_ref_any()?, column_stride);
        match definition.class.opcode {
            Op::TypeFloat | Op::TypeInt => Some(End { real: literal(first)? / 8, miscounted: 0 }),
            Op::TypeVector => Some(End { real: element()?.real * literal(second?)?, miscounted: 0 }),
            Op::TypeMatrix => {
                let (column, stride) = (element()?.real, column_stride?);
                let last = End { real: column, miscounted: stride.checked_sub(column)? };
                Some(last.after(literal(second?)?.checked_sub(1)? * stride))
            }
            Op::TypeArray => {
                let length = literal(self.definition(second?.id_ref_any()?)?.operands.first()?)?;
                let stride = self.annotation(&[Operand::IdRef(id), Operand::Decoration(Decoration::ArrayStride)])?;
                Some(element()?.after(length.checked_sub(1)? * literal(stride.first()?)?))
            }
            Op::TypeStruct => self.member_end(id, self.members_by_offset(id)?.last()?.1),
            _ => None,
        }
    }
}

fn literal(operand: &Operand) -> Option<u64> {
    match operand {
        Operand::LiteralBit32(value) => Some(u64::from(*value)),
        _ => None,
    }
}
