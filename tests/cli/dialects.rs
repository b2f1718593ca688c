//! What Direct3D's compilers accept compiles to valid SPIR-V. Values are tested by `cases/green`.

use hlsl_lab::compile::{LinkOptions, ResourceKind, link};
use hlsl_lab::hlsl::Options;
use hlsl_lab::project::{Catalog, Compiled, Paths, Program, Survey};
use hlsl_lab::scene::LabFile;
use hlsl_lab::source::Reader;

use crate::support::*;

#[test]
fn every_shipped_and_green_program_links_to_valid_spirv() {
    let inside = |folder| std::fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = ["tests/cases/green", "tests/cases/language", "assets/examples"]
        .into_iter()
        .flat_map(inside)
        .chain([repository("shaders")])
        .collect();
    assert!(folders.len() > 30);
    let (mut compiler, reader) = (compiler(), &mut Reader::default());
    for folder in folders {
        let paths = Paths::sort(std::slice::from_ref(&folder), || unreachable!()).unwrap();
        let file = if paths.lab_file.exists() {
            LabFile::load(&paths.lab_file, reader).unwrap()
        } else {
            LabFile::empty(&paths.lab_file)
        };
        let catalog =
            Catalog::find(&paths, file.settings(), &Options::default(), &mut Survey::default(), reader).unwrap();
        assert!(!catalog.programs.is_empty(), "{}", folder.display());
        for source in &catalog.programs {
            let program = Program::build(source, &mut compiler, reader).unwrap_or_else(|error| panic!("{error}"));
            assert!(program.warnings.is_empty() || folder.starts_with(repository("tests")), "{}", program.warnings[0]);
            for pass in &program.passes {
                let options = LinkOptions { targets: 1, locations: 14, storing_cbuffers: &[], formats: &[] };
                for words in link(pass.stages.iter().map(Compiled::parts)).unwrap().words(&options).unwrap() {
                    assert_eq!(validate(bytemuck::cast_slice(&words)), "", "{}", folder.display());
                }
            }
        }
    }
}

#[test]
fn what_shaderc_alone_refuses_compiles() {
    const TEXTURES: &str = "Texture2D t; Texture2DArray a; SamplerState s; SamplerComparisonState shadow;";
    let mut compiler = compiler();
    for (globals, body) in [
        (TEXTURES, "for (int i = 0; i < 2; i++) c += t.Sample(s, p.xy, int2(i, 0)) + t.Load(0, int2(i, i));"),
        (TEXTURES, "for (int i = 0; i < 2; i++) c += a.SampleCmpLevelZero(shadow, p.xyz, p.z, int2(i, 0));"),
        (TEXTURES, "c = t.SampleLevel(s, p, p.xy) + t.SampleCmp(shadow, p.xy, p.zw);"),
        ("sampler2D s; float4 F(sampler2D own) { return tex2Dproj(own, 1); }", "sampler2D copy = s; c = F(copy);"),
        ("samplerCUBE sky; sampler2D maps[2];", "c = texCUBE(sky, p) + tex2Dlod(maps[1], p) + tex1D(maps[0], p.x);"),
        ("cbuffer C { float4 packed[2]; static float each[8] = (float[8])packed; };", "c = each[p.x];"),
        (
            "float3 gain; void Double(inout float3 v) { v *= 2; }",
            "Double(gain); sincos(p.x, c.x, gain.y); c.rgb += gain;",
        ),
        ("groupshared float g[4]; void Unused() { g[0] = 1; }", ""),
        ("float F(float v) { return v; } float F(half v) { return v; }", "c = F(p.x);"),
        ("struct Fog { float end; }; cbuffer C { Fog Fog; }; float4x4 Matrix;", "c = Fog.end * (Matrix)[0];"),
        (
            "typedef float3 Tint; Tint tint; typedef Tint Tints[2];",
            "Tints both = { tint, Tint(1, 2, 3) }; c.rgb = both[0];",
        ),
        ("struct V { float4 p; }; float4 Sum(const OutputPatch<V, 4> patch) { return patch[0].p; }", ""),
        ("void A() {} void B() { return A(); }", "B(); unsigned count = 1; c = count;"),
        ("namespace Maths { float Half(float v) { return v / 2; } }", "c = Maths::Half(p.x);"),
        (
            "struct Light { float on; };",
            "Light Light = { 1 }; float sample = 1, distance = distance(p, 0); c = Light.on;",
        ),
        ("static const int N = 2; float4 values[N];", "const int M = N * 2; float own[M]; c = values[1] + own[3];"),
    ] {
        let shader = pixel_shader(&mut compiler, &shader_with(globals, body)).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(validate(bytemuck::cast_slice(&shader.words())), "", "{body}");
    }
}

#[test]
fn uniform_parameters_without_a_technique_form_a_cbuffer() {
    let text =
        "float4 main(float2 uv : TEXCOORD, uniform float gain, uniform sampler2D map, uniform float4 tint) : COLOR
        { return tex2D(map, uv) * tint * gain; }";
    let shader = pixel_shader(&mut compiler(), text).unwrap();
    let mut names: Vec<&str> = shader.resources.iter().map(|resource| &*resource.name).collect();
    names.sort_unstable();
    assert_eq!(names, ["$Params", "map", "map"]);
    let offsets = shader.resources.iter().find_map(|resource| match &resource.kind {
        ResourceKind::Cbuffer(record) => Some(record.members.iter().map(|member| member.offset).collect::<Vec<_>>()),
        _ => None,
    });
    assert_eq!(offsets.unwrap(), [0, 16]);
}

#[test]
fn files_as_windows_saves_them_give_the_same_spirv() {
    let header = "// Größe\n#define TINT \\\n  0.5\n";
    let shader = "// été\n#include \"Common/Tint.hlsli\"\nfloat4 main() : SV_TARGET { return TINT; }\n";
    let clean = Project::new(&[("a.hlsl", shader), ("Common/Tint.hlsli", header)]).compile("a.hlsl");
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        |text| format!("{text}\0").into_bytes(),
    ];
    for encode in encodings {
        let project = Project::new(&[]);
        project.write("a.hlsl", encode(&shader.replace("Common/Tint", "common\\TINT").replace('\n', "\r\n")));
        project.write("Common/Tint.hlsli", encode(&header.replace('\n', "\r\n")));
        assert!(project.compile("a.hlsl") == clean);
    }
}

#[test]
fn an_include_may_start_at_the_folder_that_the_engine_runs_in() {
    let shader = format!("#include \"Data\\\\Shaders\\\\Common.inc\"\n{PIXEL}");
    Project::new(&[("Data/Shaders/a.hlsl", &shader), ("Data/Shaders/Common.inc", "")]).compile("Data/Shaders/a.hlsl");
}
