//! Which structs are compared, and that a check of nothing fails.

use hlsl_lab::hlsl::{Options, Unit};
use hlsl_lab::host::{Hosts, Report, Rules, compare};
use hlsl_lab::layout::Layouts;
use hlsl_lab::source::{Reader, SourceFile};

use crate::{assert_clean, assert_finding, check, hosts, layouts};

fn names(report: &Report) -> Vec<String> {
    report.pairs.iter().map(|pair| format!("{}={}", pair.hlsl.name, pair.host.name)).collect()
}

fn check_files(shaders: &[(&str, &str)], hosts: &[(&str, &str)]) -> Report {
    let shader = |(name, text): &(&str, &str)| Layouts::of(&Unit::from_text(name, text).unwrap()).unwrap();
    let files: Vec<_> = hosts.iter().map(|(name, text)| SourceFile::new(name, text.to_string())).collect();
    compare(
        &shaders.iter().map(shader).collect::<Vec<_>>(),
        &Hosts::from_files(files, &mut Reader::default()).unwrap(),
        &Rules::default(),
    )
}

#[test]
fn names_pair_despite_case_and_endings() {
    for (hlsl, host) in [
        ("PerFrame", "per_frame_t"),
        ("LightBuffer", "LightBufferType"),
        ("Fog", "FogData"),
        ("cbPass", "PassConstants"),
    ] {
        let report =
            check(&format!("cbuffer {hlsl} {{ float a; }};"), "H.h", &format!("struct {host} {{ float x; }};"));
        assert_clean(&report);
        assert_eq!(names(&report), [format!("{hlsl}={host}")]);
    }
    assert_clean(&check("struct T { float a; }; ConstantBuffer<T> scene;", "H.h", "struct T { float x; };"));
}

#[test]
fn members_pair_what_names_do_not() {
    let shader = "cbuffer ExternalData { float3 tint; float3 eye; float time; };";
    assert_finding(
        &check(shader, "H.h", "struct Pixel { XMFLOAT3 tint, eye; float time; };"),
        &["`ExternalData.eye`", "by their members"],
    );
    assert_clean(&check(shader, "H.h", "struct Pixel { XMFLOAT3 a; float pad; XMFLOAT3 b; float c; };"));
    assert_clean(&check("float4x4 world; float4 tint;", "H.h", "struct Loose { XMMATRIX World; XMFLOAT4 Tint; };"));
}

#[test]
fn likenesses_that_mislead_are_left_alone() {
    let shader = "struct Light { float3 position; float3 color; };
        cbuffer LightBuffer { float4 ambient; Light lights[2]; };
        cbuffer CameraBuffer { float3 eye; };
        struct Vertex { float3 position : POSITION; float3 color : COLOR; };";
    let host = "struct Light { XMFLOAT4 position, color; };
        class Camera { XMFLOAT3 rotation; Node* parent; };
        struct Vertex { XMFLOAT3 position, color; };";
    let report = check(shader, "H.h", host);
    assert_clean(&report);
    assert_eq!(names(&report), ["Light=Light"]);
    assert_eq!(report.unpaired.len(), 2);
}

#[test]
fn namesakes_each_find_their_own() {
    let shaders = [
        ("a.hlsl", "cbuffer LightBuffer { float4 diffuse; float3 direction; };"),
        ("b.hlsl", "cbuffer LightBuffer { float4 ambient; float power; float3 position; };"),
    ];
    let a = ("A.h", "class A { struct LightBufferType { XMFLOAT4 diffuse; XMFLOAT3 direction; }; };");
    let b = ("B.h", "class B { struct LightBufferType { XMFLOAT4 ambient; float power; XMFLOAT3 position; }; };");
    for hosts in [&[a, b][..], &[a]] {
        let report = check_files(&shaders, hosts);
        assert_clean(&report);
        assert_eq!(report.pairs.len(), hosts.len());
    }
}

#[test]
fn a_stale_copy_on_either_side_is_not_hidden_by_a_good_one() {
    let (shader, host) = (("a.hlsl", "cbuffer F { float a; float b; };"), ("A.h", "struct F { float a, b; };"));
    assert_finding(&check_files(&[shader, ("b.hlsl", "cbuffer F { float b; float a; };")], &[host]), &["b.hlsl"]);
    assert_finding(&check_files(&[shader], &[host, ("B.h", "struct F { float b, a; };")]), &["B.h"]);
    assert_finding(&check_files(&[shader], &[host, ("f.rs", "#[repr(C)] struct FData { b: f32, a: f32 }")]), &["f.rs"]);
}

#[test]
fn a_given_pair_wins_and_a_mistyped_one_fails() {
    let shaders = [layouts("cbuffer Fog { float density; };")];
    let hosts = hosts("H.h", "struct Fog { int wrong; }; namespace gfx { struct Haze { float x; }; }");
    let given = |hlsl: &str, host: &str| {
        compare(&shaders, &hosts, &Rules { pairs: vec![(hlsl.into(), host.into())], ..Rules::default() })
    };
    assert_clean(&given("Fog", "gfx::Haze"));
    for (report, words) in
        [(given("Fogg", "Haze"), "did you mean `Fog`"), (given("Fog", "Hase"), "did you mean `Haze`")]
    {
        assert!(!report.passed() && report.text(false).contains(words));
    }
}

#[test]
fn a_check_that_compared_nothing_fails() {
    let shader = ("s.hlsl", "cbuffer Fog { float density[2]; };");
    let (good, other) = (("Good.h", "struct Fog { Row density[N]; };"), ("Other.h", "struct Mesh { int count; };"));
    let (types, sizes) = (("Types.h", "typedef float Row[4];"), ("Sizes.h", "#define N 2"));
    assert_finding(
        &check_files(&[shader], &[other]),
        &["nothing in Other.h could be paired", "`Mesh`", "`Fog`", "--pair"],
    );
    assert_finding(&check_files(&[shader], &[("Empty.cs", "")]), &["nothing in Empty.cs"]);
    assert_clean(&check_files(&[shader], &[good, types, sizes]));
    assert_finding(&check_files(&[shader], &[good, types, sizes, other]), &["nothing in Other.h"]);
    let without_hosts = check_files(&[shader], &[]);
    assert!(!without_hosts.passed() && without_hosts.text(false).contains("nothing was checked"));
    assert_eq!(
        Report { programs: 2, ..without_hosts }.text(false),
        "passed: 2 shaders compiled, no layouts compared\n"
    );
}

#[test]
fn a_header_that_many_shaders_include_is_reported_once() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Common.hlsli"), "struct Light { float3 a; float3 b; };").unwrap();
    let shader = |index| {
        let text = format!("#include \"Common.hlsli\"\ncbuffer Frame {{ Light lights[2]; }}; // {index}");
        let file = SourceFile::new(folder.path().join(format!("{index}.hlsl")), text);
        Layouts::of(&Unit::from_file(file, &Options::default(), &mut Reader::default()).unwrap()).unwrap()
    };
    let hosts = hosts("H.h", "struct Light { XMFLOAT3 a, b; float pad[2]; }; struct Frame { Light lights[2]; };");
    assert_finding(&compare(&(0..5).map(shader).collect::<Vec<_>>(), &hosts, &Rules::default()), &["`Light.b`"]);
}

#[test]
fn a_namesake_with_other_members_is_compared_only_if_it_is_a_near_copy_without_a_host() {
    let main = ("main.hlsl", "cbuffer Data { float4 tint; float4x4 world, view, proj; };");
    let sky = ("sky.hlsl", "cbuffer Data { float4x4 view, proj; };");
    let shadow = ("shadow.hlsl", "cbuffer Data { float4x4 world, view, proj; };");
    let host = |name: &str| format!("struct {name} {{ XMFLOAT4 tint; XMMATRIX world, view, proj; }};");
    assert_clean(&check_files(&[main, sky], &[("A.h", &host("Data"))]));
    let doubtful = check_files(&[main, sky, shadow], &[("A.h", &host("VertexConstants"))]);
    assert!(doubtful.passed() && doubtful.text(false).contains("--pair shadow.hlsl:Data=VertexConstants"));
    assert_clean(&check_files(
        &[main, shadow],
        &[("A.h", &host("Data")), ("B.h", "struct Depth { XMMATRIX world, view, proj; };")],
    ));
    assert_clean(&check_files(&[main, shadow], &[("MainShader.h", &host("Data"))]));
    let stale = check_files(&[main, shadow], &[("A.h", &host("Data"))]);
    assert_finding(&stale, &["shadow.hlsl"]);
}

#[test]
fn a_helper_struct_does_not_take_the_host_of_a_closer_name() {
    let shader = "struct Material { float4 albedo; float shine; float3 f0; };
        struct MaterialData { float4 albedo; float3 f0; float shine; uint map; }; StructuredBuffer<MaterialData> all;";
    let report = check(shader, "H.h", "struct MaterialData { XMFLOAT4 albedo; XMFLOAT3 f0; float shine; UINT map; };");
    assert_clean(&report);
    assert_eq!(names(&report), ["MaterialData=MaterialData"]);
}

#[test]
fn a_doubtful_name_is_borne_out_by_the_number_of_members() {
    let shader = "cbuffer Good { float z; }; cbuffer LightBuffer { float3 a; float3 b; };";
    let cpp = |host: &str| check(shader, "H.h", &format!("struct Good {{ float z; }}; {host} {{ XMFLOAT3 x, y; }};"));
    assert_finding(&cpp("struct LightData"), &["`LightBuffer.b`"]);
    assert_finding(&cpp("class LightBuffer"), &["`LightBuffer.b`"]);
    assert_clean(&cpp("class Light"));
    let rust = "#[repr(C)] struct Good { z: f32 } struct LightBuffer { x: Vec3A, y: Vec3A }";
    assert_finding(&check(shader, "h.rs", rust), &["add `#[repr(C)]`"]);
}
