//! Moves long tables of constants into buffers. A software driver turns each lookup in an array into a
//! tree of branches, and then takes minutes over something like Perlin's permutation.

use super::text::spell;
use crate::hlsl::{Scalar, Storage, Type, Unit, Variable};

const SHORTEST: u32 = 33;

/// The type of a table's elements, if it is only ever indexed.
fn element<'a>(unit: &Unit, variable: &'a Variable) -> Option<&'a Type> {
    let Type::Array(element, SHORTEST..) = &variable.ty else { return None };
    let is_plain = matches!(**element, Type::Scalar(_) | Type::Vector(..))
        && matches!(element.scalar()?, Scalar::Int | Scalar::Uint | Scalar::Half | Scalar::Float);
    let is_constant = variable.storage == Storage::StaticConst && variable.value.is_some();
    let mut uses = unit.stream.tokens.windows(2).filter(|pair| pair[0].text == variable.name);
    (is_plain && is_constant && uses.all(|pair| pair[1].is("["))).then_some(element)
}

/// The buffer that stands in for a variable, if it is such a table.
pub fn table_declaration(unit: &Unit, variable: &Variable) -> Option<String> {
    Some(format!("StructuredBuffer<{}> {};", spell(element(unit, variable)?), variable.name))
}

/// What goes in that buffer. The compiler pads an element of three numbers to four.
pub fn table_bytes(unit: &Unit, name: &str) -> Option<Vec<u8>> {
    let variable = unit.variable(name)?;
    let element = element(unit, variable)?;
    let (length, is_float) = (element.components() as usize, element.scalar()?.is_float());
    let bits = |number: &f64| if is_float { (*number as f32).to_bits() } else { *number as i64 as u32 };
    let rows = variable.value.as_ref()?.numbers.chunks(length);
    let words = rows.flat_map(|row| row.iter().map(bits).chain((length == 3).then_some(0)));
    Some(words.flat_map(u32::to_le_bytes).collect())
}
