//! Bytes that are laid out for Direct3D reach the members that they are meant for.

mod generate;

use std::sync::Arc;

use fastrand::Rng;
use hlsl_lab::compile::{Compiler, ResourceKind};
use hlsl_lab::gpu::*;
use hlsl_lab::hlsl::lower::LowerOptions;
use hlsl_lab::hlsl::{Stage, Unit};
use hlsl_lab::project::with_entry;

use self::generate::{Generator, Leaf};
use crate::support::{Device, EXECUTABLE};

const CASES_OF_EACH_KIND: u64 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Cbuffer,
    Packoffset,
    Globals,
    Template,
    Structured,
}

/// A buffer, with statements that copy its variables whole, and the numbers in those copies or in itself.
struct Case {
    declarations: String,
    copies: String,
    leaves: Vec<Leaf>,
}

fn case(kind: Kind, seed: u64) -> Case {
    let (random, has_rows) = (Rng::with_seed(seed), kind != Kind::Structured);
    let mut generator = Generator { random, definitions: String::new(), has_rows };
    let (mut text, mut copies, mut leaves, mut end) = (String::new(), String::new(), Vec::new(), 0);
    let mut read = |ty: &generate::Type, variable: &str, offset: usize| {
        let copy = format!("copy{}", leaves.len());
        if seed.is_multiple_of(3) {
            copies += &format!("{} {copy}{} = {variable};\n", ty.name.rsplit(' ').next().unwrap(), ty.dimensions);
        }
        leaves.extend(ty.leaves_at(if seed.is_multiple_of(3) { &copy } else { variable }, offset));
    };
    if matches!(kind, Kind::Template | Kind::Structured) {
        let ty = generator.structure(2);
        text = format!("{}<{}> data;", if has_rows { "ConstantBuffer" } else { "StructuredBuffer" }, ty.name);
        read(&ty, if has_rows { "data" } else { "data[2]" }, if has_rows { 0 } else { 2 * ty.size });
    } else {
        for index in 0..generator.random.usize(2..=6) {
            let ty = generator.any_type(2);
            let gap = if kind == Kind::Packoffset { 4 * generator.random.usize(..9) } else { 0 };
            let offset = generator.place(&ty, end + gap);
            let member = format!("{} m{index}{}", ty.name, ty.dimensions);
            text = match kind {
                // Declared in the reverse of their order in memory.
                Kind::Packoffset => {
                    format!("{member} : packoffset(c{}.{});\n{text}", offset / 16, &"xyzw"[offset % 16 / 4..][..1])
                }
                _ => format!("{text}{member};\n"),
            };
            read(&ty, &format!("m{index}"), offset);
            end = offset + ty.size;
        }
        text = if kind == Kind::Globals { text } else { format!("cbuffer Data {{\n{text}}};") };
    }
    Case { declarations: generator.definitions + &text, copies, leaves }
}

/// The bytes of a buffer in which each number is different, and what each must read as.
fn contents(leaves: &[Leaf], random: &mut Rng) -> (Vec<u8>, Vec<f32>) {
    let mut bytes = vec![0; (leaves.iter().map(|leaf| leaf.offset).max().unwrap() + 8).next_multiple_of(16) + 64];
    let write = |(number, leaf): (i32, &Leaf)| {
        let (value, stored) = match leaf.scalar {
            "bool" if random.u8(..3) == 0 => (0.0, vec![0; 4]),
            "bool" => (1.0, number.to_le_bytes().to_vec()),
            "int" => (-number as f32, (-number).to_le_bytes().to_vec()),
            "uint" => (number as f32, number.to_le_bytes().to_vec()),
            "double" => (number as f32 + 0.25, (f64::from(number) + 0.25).to_le_bytes().to_vec()),
            _ => (number as f32 + 0.5, (number as f32 + 0.5).to_le_bytes().to_vec()),
        };
        bytes[leaf.offset..][..stored.len()].copy_from_slice(&stored);
        value
    };
    let values = (1..).zip(leaves).map(write).collect();
    (bytes, values)
}

/// Each pixel returns four numbers. `#` becomes `zero + ` where indices must not be constant.
fn shader_text(case: &Case, has_dynamic_indices: bool) -> String {
    let line = |(pixel, leaves): (usize, &[Leaf])| {
        let reads = (0..4).map(|i| leaves.get(i).map_or("0".to_owned(), |leaf| format!("(float){}", leaf.path)));
        format!("c += (x == {pixel}) * float4({});\n", reads.collect::<Vec<_>>().join(", "))
    };
    let lines: String = case.leaves.chunks(4).enumerate().map(line).collect();
    format!(
        "{}\nfloat4 main(float4 p : SV_POSITION) : SV_TARGET {{\nint x = p.x, zero = p.y; float4 c = 0;\n{}{}return c; }}",
        case.declarations,
        case.copies,
        lines.replace('#', if has_dynamic_indices { "zero + " } else { "" })
    )
}

/// What a row of pixels returns, with `bytes` in the shader's one buffer.
fn run(gpu: &Arc<Gpu>, compiler: &mut Compiler, text: &str, bytes: &[u8], pixels: u32) -> Result<Vec<f32>> {
    let parsed = Unit::from_text("Shader.hlsl", text).and_then(|unit| with_entry(Arc::new(unit), None, Stage::Pixel));
    let shader = parsed.and_then(|(unit, entry)| compiler.compile(&unit, &entry, &LowerOptions::default()));
    let shader = shader.unwrap_or_else(|error| panic!("{text}\n{error}"));
    let cover =
        "float4 main(uint i : SV_VertexID) : SV_POSITION { return float4(i == 2 ? 3 : -1, i == 1 ? 3 : -1, 0, 1); }";
    let (unit, entry) =
        with_entry(Arc::new(Unit::from_text("Cover.hlsl", cover).unwrap()), None, Stage::Vertex).unwrap();
    let cover =
        compiler.compile(&unit, &entry, &LowerOptions { is_standalone: true, ..LowerOptions::default() }).unwrap();
    let [buffer] = shader.resources.as_slice() else { panic!("{text}") };
    let is_cbuffer = matches!(buffer.kind, ResourceKind::Cbuffer(_));
    let kind = if is_cbuffer { BindingKind::Uniform } else { BindingKind::Storage };
    let binding = BindingDesc { binding: buffer.binding, kind, count: 1, stages: vk::ShaderStageFlags::FRAGMENT };
    let format = vk::Format::R32G32B32A32_SFLOAT;
    let desc = GraphicsPipelineDesc {
        vertex: ShaderDesc { spirv: &cover.words(), entry: "main" },
        pixel: Some(ShaderDesc { spirv: &shader.words(), entry: "main" }),
        layout: LayoutDesc { sets: &[&[], &[binding]] },
        colors: &[ColorDesc::opaque(format)],
        ..GraphicsPipelineDesc::default()
    };
    let (pipeline, mut frames) = (GraphicsPipeline::new(gpu, &desc)?, Frames::new(gpu)?);
    let image = Image::new(gpu, &ImageDesc::new("values", format, [pixels, 1], ImageUsage::SampledTarget))?;
    let mut frame = frames.begin()?;
    let slice = if is_cbuffer { frame.uniform(bytes)? } else { frame.storage(bytes)? };
    let colors = &[ColorTarget { image: &image, load: Load::Clear([0.0; 4]), resolve: None }];
    frame.render(&PassDesc { name: "", colors, depth: None }, |pass| {
        pass.pipeline(&pipeline)?;
        pass.bind(1, &[(buffer.binding, Resource::Slice(&slice))])?;
        pass.draw(&[], 0..3, 0..1)
    })?;
    let read = frame.read_back(&image, Rect::of_size([pixels, 1]))?;
    frame.submit()?;
    Ok(bytemuck::pod_collect_to_vec(&read.read()?))
}

fn check(kind: Kind) {
    let mut compiler = Compiler::new(EXECUTABLE.into(), None);
    for seed in (0..CASES_OF_EACH_KIND).map(|index| 1000 * kind as u64 + index) {
        let (case, device) = (case(kind, seed), Device::borrow());
        let (bytes, expected) = contents(&case.leaves, &mut Rng::with_seed(seed));
        let text = shader_text(&case, seed % 2 == 1);
        let read = run(&device.gpu, &mut compiler, &text, &bytes, expected.len().div_ceil(4) as u32).unwrap();
        for ((leaf, expected), actual) in case.leaves.iter().zip(expected).zip(read) {
            assert_eq!(
                actual, expected,
                "seed {seed}: {} at byte {} of\n{}",
                leaf.path, leaf.offset, case.declarations
            );
        }
    }
}

#[test]
fn cbuffers() {
    check(Kind::Cbuffer);
}

#[test]
fn packoffset() {
    check(Kind::Packoffset);
}

#[test]
fn loose_globals() {
    check(Kind::Globals);
}

#[test]
fn constant_buffer_templates() {
    check(Kind::Template);
}

#[test]
fn structured_buffers() {
    check(Kind::Structured);
}
