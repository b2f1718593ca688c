//! The compiler's SPIR-V carries Direct3D's offsets and strides.

use hlsl_lab::hlsl::Unit;
use hlsl_lab::layout::{Layouts, Shape};
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};
use serde_json::{Map, Value};

use crate::support::*;

struct Reflection(Module);

impl Reflection {
    fn global(&self, id: u32) -> &Instruction {
        self.0.types_global_values.iter().find(|global| global.result_id == Some(id)).unwrap()
    }

    /// The operands of a decoration of a type, or of its member.
    fn decoration(&self, id: u32, member: Option<u32>, decoration: Decoration) -> Option<Vec<u32>> {
        let head = [Some(Operand::IdRef(id)), member.map(Operand::LiteralBit32), Some(Operand::Decoration(decoration))];
        let head: Vec<Operand> = head.into_iter().flatten().collect();
        let rest = self.0.annotations.iter().find_map(|own| own.operands.strip_prefix(head.as_slice()))?;
        Some(rest.iter().map(Operand::unwrap_literal_bit32).collect())
    }

    /// Checks the strides of a struct against `shape`, and notes the offset of each member.
    fn walk(&self, holder: u32, shape: &Shape, (prefix, base): (&str, u32), offsets: &mut Map<String, Value>) {
        let Shape::Struct(record) = shape else { return };
        for (index, member) in (0..).zip(&record.members) {
            let of_member = |decoration| self.decoration(holder, Some(index), decoration);
            let (path, offset) = (format!("{prefix}{}", member.name), base + of_member(Decoration::Offset).unwrap()[0]);
            let mut ty = self.global(holder).operands[index as usize].unwrap_id_ref();
            for (_, stride) in member.shape.dimensions() {
                assert_eq!(self.decoration(ty, None, Decoration::ArrayStride), Some(vec![stride]), "{path}");
                ty = self.global(ty).operands[0].unwrap_id_ref();
            }
            match (member.shape.innermost(), self.global(ty).class.opcode) {
                (Shape::Matrix { matrix, .. }, Op::TypeMatrix) => {
                    assert_eq!(of_member(Decoration::MatrixStride), Some(vec![16]), "{path}");
                    // SPIR-V's columns are HLSL's rows.
                    let is_row_major = matrix.order == hlsl_lab::hlsl::Order::RowMajor;
                    assert_eq!(of_member(Decoration::ColMajor).is_some(), is_row_major, "{path}");
                }
                (Shape::Matrix { .. }, Op::TypeArray) => {
                    assert_eq!(self.decoration(ty, None, Decoration::ArrayStride), Some(vec![16]), "{path}");
                }
                (inner, _) => self.walk(ty, inner, (&format!("{path}."), offset), offsets),
            }
            offsets.insert(path, offset.into());
        }
    }

    fn cbuffer(&self) -> u32 {
        let uniform = Operand::StorageClass(StorageClass::Uniform);
        let is_it = |global: &&Instruction| global.class.opcode == Op::Variable && global.operands[0] == uniform;
        let pointer = self.0.types_global_values.iter().find(is_it).unwrap().result_type.unwrap();
        self.global(pointer).operands[1].unwrap_id_ref()
    }
}

#[test]
fn every_generated_cbuffer_reaches_the_spirv_unchanged() {
    let cases = std::fs::read_to_string(repository("tests/cases/layouts.jsonl")).unwrap();
    assert_eq!(cases.lines().count(), 300);
    let (mut compiler, mut overlaps) = (compiler(), 0);
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let hlsl = case["hlsl"].as_str().unwrap();
        println!("{hlsl}");
        let words = pixel_shader(&mut compiler, hlsl).unwrap_or_else(|error| panic!("{error}")).words();
        let record = Layouts::of(&Unit::from_text("Shader.hlsl", hlsl).unwrap()).unwrap().cbuffers.remove(0);
        let (reflection, mut offsets) = (Reflection(rspirv::dr::load_words(&words).unwrap()), Map::new());
        reflection.walk(reflection.cbuffer(), &Shape::Struct(record), ("", 0), &mut offsets);
        assert_eq!(Value::from(offsets), case["offsets"]);
        let complaint = validate(bytemuck::cast_slice(&words));
        assert!(
            complaint.is_empty() || complaint.contains("overlaps previous member") && hlsl.contains("row_major"),
            "{complaint}"
        );
        overlaps += usize::from(!complaint.is_empty());
    }
    // Older validators take a matrix's last row for full, and so refuse a member that Direct3D puts there.
    assert!(overlaps <= 5, "{overlaps}");
}
