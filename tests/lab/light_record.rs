//! The 64-byte `Light` is the same in the shipped HLSL and in Rust.

use std::mem::offset_of;

use glam::{Vec3, vec3};
use hlsl_lab::scene::{Lamp, Light, LightKind};
use rspirv::dr::{Module, Operand};
use rspirv::spirv::{Decoration, Op};

use crate::support::*;

const FIELDS: [(&str, usize); 8] = [
    ("Type", offset_of!(Light, r#type)),
    ("Direction", offset_of!(Light, direction)),
    ("Range", offset_of!(Light, range)),
    ("Position", offset_of!(Light, position)),
    ("Intensity", offset_of!(Light, intensity)),
    ("Color", offset_of!(Light, color)),
    ("SpotFalloff", offset_of!(Light, spot_falloff)),
    ("Padding", offset_of!(Light, padding)),
];

fn operands(module: &Module, op: Op) -> impl Iterator<Item = &[Operand]> {
    module.all_inst_iter().filter(move |own| own.class.opcode == op).map(|own| own.operands.as_slice())
}

/// The number that the decoration of an id, or of one of its members, carries.
fn decoration(module: &Module, op: Op, target: &[Operand], decoration: Decoration) -> Option<usize> {
    let start = [target, &[Operand::Decoration(decoration)]].concat();
    operands(module, op).find_map(|own| Some(own.strip_prefix(start.as_slice())?[0].unwrap_literal_bit32() as usize))
}

fn size_of_vector(module: &Module, ty: &Operand) -> usize {
    let ty = module.types_global_values.iter().find(|own| own.result_id == Some(ty.unwrap_id_ref())).unwrap();
    match ty.class.opcode {
        Op::TypeVector => size_of_vector(module, &ty.operands[0]) * ty.operands[1].unwrap_literal_bit32() as usize,
        _ => ty.operands[0].unwrap_literal_bit32() as usize / 8,
    }
}

/// How the array of `Light` in the SPIR-V that the driver gets differs from Rust's.
fn differences(lab: &Lab) -> Vec<String> {
    let module = rspirv::dr::load_words(lab.prepared().unwrap().program.passes[0].last().shader.words()).unwrap();
    let is_light = |id: &Operand| {
        operands(&module, Op::Name).any(|own| own[0] == *id && own[1].unwrap_literal_string() == "Light")
    };
    let mut arrays = module.types_global_values.iter().filter(|own| own.class.opcode == Op::TypeArray);
    let array = arrays.find(|own| is_light(&own.operands[0])).expect("an array of `Light`");
    let light = &array.operands[0];
    let record = module.types_global_values.iter().find(|own| own.result_id == Some(light.unwrap_id_ref())).unwrap();
    assert_eq!(record.operands.len(), FIELDS.len());

    let (mut found, mut end) = (Vec::new(), 0);
    for (name, expected) in FIELDS {
        let mut members = operands(&module, Op::MemberName);
        let member = members.find(|own| own[0] == *light && own[2].unwrap_literal_string() == name).expect(name);
        let offset = decoration(&module, Op::MemberDecorate, &member[..2], Decoration::Offset).expect(name);
        end = end.max(offset + size_of_vector(&module, &record.operands[member[1].unwrap_literal_bit32() as usize]));
        found.push((name, offset, expected));
    }
    let stride =
        decoration(&module, Op::Decorate, &[Operand::IdRef(array.result_id.unwrap())], Decoration::ArrayStride);
    found.extend([("the size", end, size_of::<Light>()), ("the stride", stride.unwrap(), size_of::<Light>())]);
    found.retain(|(_, actual, expected)| actual != expected);
    found.into_iter().map(|(name, actual, expected)| format!("{name} is {actual}, not {expected}")).collect()
}

#[test]
fn the_shipped_light_matches_rust() {
    let lab = Lab::example("five-lights");
    assert_eq!((size_of::<Light>(), FIELDS.map(|(_, offset)| offset)), (64, [0, 4, 16, 20, 32, 36, 48, 52]));
    assert_eq!(differences(&lab), [""; 0]);
    assert_eq!(lab.light_check(), Some(&[][..]));
}

#[test]
fn swapped_fields_are_named() {
    let mut lab = Lab::example("five-lights");
    lab.project.edit("Light.hlsli", "float  Range;", "float Swapped;");
    lab.project.edit("Light.hlsli", "float  Intensity;", "float Range;");
    lab.edit("Light.hlsli", "Swapped", "Intensity");
    assert_eq!(differences(&lab), ["Range is 32, not 16", "Intensity is 16, not 32"]);
    let findings: String = lab.light_check().unwrap().iter().map(ToString::to_string).collect();
    assert!(["Range", "Intensity", "Light.hlsli"].iter().all(|word| findings.contains(word)), "{findings}");
    assert!(lab.light_check().unwrap().iter().all(|finding| lab.problems().contains(finding)));
}

#[test]
fn a_missing_row_shows_in_the_size_and_stride() {
    let mut lab = Lab::example("five-lights");
    lab.edit("Light.hlsli", "float3 Padding;", "float4 Padding;");
    assert_eq!(differences(&lab), ["Padding is 64, not 52", "the size is 80, not 64", "the stride is 80, not 64"]);
    assert_ne!(lab.light_check(), Some(&[][..]));
}

#[test]
fn every_field_of_the_fifth_light_arrives() {
    let globals = "#include \"Light.hlsli\"
        cbuffer Data { float roughness; float3 colorTint; float3 ambientColor; float3 cameraPosition; Light lights[5]; };";
    let body = "Light l = lights[4]; float x = input.screenPosition.x;
        if (l.Type != LIGHT_TYPE_SPOT) return 0;
        return float4(x < 1 ? l.Direction : x < 2 ? l.Position : x < 3 ? l.Color : float3(l.Range, l.Intensity, l.SpotFalloff), 1);";
    let mut lab = Lab::wall(globals, body);
    let bytes = |first: f32| vec3(first, first + 10.0, first + 20.0) / 255.0;
    let [range, intensity, spot_falloff] = bytes(100.0).to_array();
    let (direction, position, color) = (bytes(10.0), bytes(40.0), bytes(70.0));
    let fifth =
        Lamp { kind: LightKind::Spot, direction, position, color, range, intensity, spot_falloff, ..Lamp::default() };
    let other = Lamp { color: Vec3::ZERO, ..Lamp::default() };
    lab.settings.scene.lights = [vec![other; 4], vec![fifth.clone()]].concat();
    let picture = lab.draw([4, 4]);
    assert_eq!([0, 1, 2, 3].map(|x| picture.at(x, 1)), [[10, 20, 30], [40, 50, 60], [70, 80, 90], [100, 110, 120]]);

    let buffer = lab.prepared().unwrap().plan.buffers.iter().position(|own| &*own.record.name == "Data").unwrap();
    let uploaded = lab.buffer_bytes(buffer, None, [4, 4]);
    assert_eq!(uploaded[48 + 4 * 64..], *bytemuck::bytes_of(&fifth.record()));
}
