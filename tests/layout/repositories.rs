//! Folders as hosts: what is searched, what each file can see, and which of many structs is the twin.

use hlsl_lab::hlsl::{Options, Unit};
use hlsl_lab::host::{Certainty, Hosts, Report, Rules, compare};
use hlsl_lab::layout::Layouts;
use hlsl_lab::source::Reader;

use crate::{assert_clean, assert_finding};

const FRAME: &str = "cbuffer Frame { float4 tint; float4 fog; };";
const RIGHT: &str = "struct Frame { XMFLOAT4 tint; XMFLOAT4 fog; };";
const WRONG: &str = "struct Frame { XMFLOAT4 fog; XMFLOAT4 tint; };";

/// Checks the `.hlsl` files against the folder that holds all of `files`.
fn check(files: &[(&str, &str)]) -> Report {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let load = |name: &&str| Unit::load(&folder.path().join(name), &Options::default(), &mut Reader::default());
    let shaders = files.iter().map(|(name, _)| name).filter(|name| name.ends_with(".hlsl"));
    let shaders: Vec<Layouts> = shaders.map(|name| Layouts::of(&load(name).unwrap()).unwrap()).collect();
    let hosts = Hosts::read(&[folder.path().to_owned()], &mut Reader::default()).unwrap();
    compare(&shaders, &hosts, &Rules { home: folder.path().to_owned(), ..Rules::default() })
}

/// Each pair as `--pair` would take it.
fn pairs(report: &Report) -> Vec<String> {
    report.pairs.iter().flat_map(|pair| &pair.request).map(|(hlsl, host)| format!("{hlsl}={host}")).collect()
}

#[test]
fn ignored_files_build_output_and_libraries_are_passed_over() {
    let with_stale_copy =
        |path| check(&[("a.hlsl", FRAME), ("src/Frame.h", RIGHT), (".gitignore", "old/\n*.gen.h"), (path, WRONG)]);
    for path in [
        "old/Frame.h",
        "src/Frame.gen.h",
        "build/Frame.h",
        "x64/Debug/Frame.h",
        "Third_Party/lib/Frame.h",
        "src/imgui-1.90/Frame.h",
    ] {
        assert_clean(&with_stale_copy(path));
    }
    for path in ["src/bin/Frame.h", "src/Debug/Frame.cpp", "libs/Frame.h"] {
        assert_finding(&with_stale_copy(path), &[path, "swapped"]);
    }
}

#[test]
fn a_file_that_cannot_be_read_is_no_error() {
    let report = check(&[("a.hlsl", FRAME), ("Frame.h", RIGHT), ("broken.rs", "struct ("), ("Open.h", "#if 1\n/*")]);
    assert!(report.passed() && report.pairs.len() == 1 && report.text(false).contains("passed over, as were 1 more"));
    let report = check(&[("a.hlsl", FRAME), ("Frame.h", "struct Frame { Tint tint; XMFLOAT4 fog; };")]);
    assert!(
        !report.diagnostics.iter().any(|finding| finding.is_error())
            && report.unpaired.len() == 1
            && report.text(false).contains("warning: cannot lay out")
    );
}

#[test]
fn a_file_sees_the_macros_and_types_of_what_it_includes() {
    let host = "struct Frame { Color tint[COUNT]; XMFLOAT4 fog; };";
    let shader = ("game/a.hlsl", "cbuffer Frame { float4 tint[2]; float4 fog; };");
    let (types, others) =
        ("#define COUNT (1 + 1)\nstruct Color { float r, g, b, a; };", "#define COUNT 3\ntypedef int Color;");
    let including = |line: &str| format!("#include {line}\n{host}");
    for (line, path) in [("\"../lib/Types.h\"", "lib/Types.h"), ("<math/types.h>", "External/x/include/math/Types.h")] {
        assert_clean(&check(&[shader, ("game/Frame.h", &including(line)), (path, types), ("game/Other.h", others)]));
    }
    let source = ("game/Frame.cpp", "#include \"pch.h\"\n#include \"Frame.h\"");
    assert_clean(&check(&[shader, ("game/Frame.h", host), source, ("game/pch.h", types), ("game/Other.h", others)]));
    // With nothing to link the two, `Color` is the library's and not another file's.
    assert_clean(&check(&[shader, ("game/Frame.h", &host.replace("COUNT", "2")), ("game/Other.h", others)]));
}

#[test]
fn headers_that_include_each_other_or_share_a_guard_are_read() {
    let guarded = |guard: &str, other: &str, text: &str| {
        format!("#ifndef {guard}\n#define {guard}\n#include \"{other}\"\n{text}\n#endif")
    };
    let (first, second) = (guarded("A_H", "B.h", WRONG), guarded("A_H", "A.h", ""));
    assert_finding(&check(&[("a.hlsl", FRAME), ("A.h", &first), ("B.h", &second)]), &["swapped"]);
}

#[test]
fn a_header_that_both_languages_include_is_its_own_twin() {
    let shared = ("Shared.hlsli", "cbuffer Frame { float3 eye; float3 sun; };");
    let host = "#define cbuffer struct\ntypedef XMFLOAT3 float3;\n#include \"Shared.hlsli\"";
    let report = check(&[shared, ("a.hlsl", "#include \"Shared.hlsli\""), ("One.cpp", host), ("Two.cpp", host)]);
    assert_finding(&report, &["`Frame.sun`", "a header that both sides include"]);
}

#[test]
fn a_tutorial_does_not_borrow_from_another() {
    let report =
        check(&[("1/a.hlsl", FRAME), ("1/Frame.h", RIGHT), ("2/a.hlsl", FRAME), ("2/main.cpp", "int main() {}")]);
    assert_eq!((pairs(&report), report.unpaired.len()), (vec!["1/a.hlsl:Frame=Frame".to_owned()], 1));
    let common = [("1/a.hlsl", FRAME), ("1/main.cpp", "#include \"../common/Frame.h\""), ("common/Frame.h", WRONG)];
    assert_finding(&check(&[&common[..], &[("common/b.hlsl", "")]].concat()), &["swapped"]);
    let parallel = check(&[
        ("hlsl/sea/a.hlsl", FRAME),
        ("hlsl/sky/a.hlsl", FRAME),
        ("src/sea/F.h", RIGHT),
        ("src/sky/F.h", WRONG),
    ]);
    assert_finding(&parallel, &["hlsl/sky/a.hlsl", "src/sky/F.h"]);
    assert_eq!(parallel.pairs.len(), 2);
}

#[test]
fn the_file_that_loads_a_shader_wins_whichever_layout_agrees() {
    let class = |shader: &str, fields: &str| {
        format!("struct Frame {{ {fields} }}; void Load() {{ Compile(L\"shaders\\\\{shader}\"); }}")
    };
    let (one, two) = (class("sea.hlsl", "XMFLOAT4 fog, tint;"), class("sky.cso", "XMFLOAT4 tint, fog;"));
    let report =
        check(&[("shaders/sea.hlsl", FRAME), ("shaders/sky.hlsl", FRAME), ("One.cpp", &one), ("Two.cpp", &two)]);
    assert_eq!(pairs(&report), ["shaders/sea.hlsl:Frame=One.cpp:Frame", "shaders/sky.hlsl:Frame=Two.cpp:Frame"]);
    assert_finding(&report, &["One.cpp naming the shader"]);
}

#[test]
fn a_struct_that_is_uploaded_is_surer_than_one_that_only_looks_alike() {
    let shader = ("a.hlsl", "cbuffer Scene { float4 tint; float4 fog; };");
    let certainty = |name: &str, text: String| check(&[shader, (name, &text)]).pairs.first().map(|pair| pair.certainty);
    let cpp =
        |code: &str| certainty("a.cpp", format!("struct Look {{ XMFLOAT4 fog, tint; }}; void Draw() {{ {code} }}"));
    assert_eq!(cpp(""), Some(Certainty::Likely));
    for code in [
        "desc.ByteWidth = sizeof(Look); desc.BindFlags = D3D11_BIND_CONSTANT_BUFFER;",
        "ConstantBuffer<Look> buffer;",
        "auto* data = reinterpret_cast<Look*>(mapped.pData);",
        "Look look; context->UpdateSubresource(target, 0, nullptr, &look, 0, 0);",
    ] {
        assert_eq!(cpp(code), Some(Certainty::Sure), "{code}");
    }
    assert_eq!(cpp("desc.BindFlags = D3D11_BIND_VERTEX_BUFFER; desc.ByteWidth = sizeof(Look) * 3;"), None);
    let csharp = "struct Look { Vector4 fog, tint; } class C { void F() { new Buffer(d, Utilities.SizeOf<Look>(), BindFlags.ConstantBuffer); } }";
    let rust = "#[repr(C)] struct Look { fog: Vec4, tint: Vec4 } fn f() { create_constant_buffer(size_of::<Look>()); }";
    assert_eq!([certainty("a.cs", csharp.into()), certainty("a.rs", rust.into())], [Some(Certainty::Sure); 2]);
}

#[test]
fn a_size_that_create_buffer_refuses_gets_a_warning_unless_it_is_rounded_up() {
    let warns = |code: &str| {
        let host = format!("struct Frame {{ XMFLOAT3 eye; }}; void Make() {{ {code} }}");
        check(&[("a.hlsl", "cbuffer Frame { float3 eye; };"), ("a.cpp", &host)])
            .text(false)
            .contains("takes 12 bytes, which `CreateBuffer` refuses")
    };
    let described =
        |width: &str| format!("d.BindFlags = D3D11_BIND_CONSTANT_BUFFER; d.ByteWidth = {width}; CreateBuffer(&d);");
    assert!(
        warns("")
            && warns(&described("sizeof(Frame)"))
            && warns("CD3D11_BUFFER_DESC d(sizeof(Frame), D3D11_BIND_CONSTANT_BUFFER);")
    );
    for width in ["(sizeof(Frame) + 15) / 16 * 16", "Align(sizeof(Frame))", "sizeof(Frame) + 4", "4 + sizeof(Frame)"] {
        assert!(!warns(&described(width)), "{width}");
    }
}

#[test]
fn a_struct_that_nothing_uploads_is_only_likely_beside_code_that_sets_variables_by_name() {
    for (code, certainty) in [("", Certainty::Sure), ("void Load() { D3DReflect(blob); }", Certainty::Likely)] {
        let report = check(&[("Lit.hlsl", FRAME), ("Frame.h", WRONG), ("Shader.cpp", code)]);
        assert_eq!(report.pairs[0].certainty, certainty);
    }
}

#[test]
fn such_a_struct_is_no_twin_of_a_cbuffer_that_has_moved_on() {
    let report = check(&[
        ("Lit.hlsl", "cbuffer Frame { float4 tint; float4 fog; float4 sun; };"),
        ("Frame.h", WRONG),
        ("Game.cpp", "#include \"Library/Shader.h\""),
        ("Library/Shader.h", ""),
        ("Library/Shader.cpp", "void Load() { D3DReflect(blob); }"),
    ]);
    assert_eq!(pairs(&report), [""; 0]);
}

#[test]
fn beside_such_code_a_struct_with_other_members_is_only_likely_even_if_it_is_uploaded() {
    let host = "struct Frame { XMFLOAT4 tint, fog, sky; }; ConstantBuffer<Frame> own;";
    for (code, certainty) in [("", Certainty::Sure), ("void Load() { D3DReflect(blob); }", Certainty::Likely)] {
        let report = check(&[("Lit.hlsl", FRAME), ("Frame.h", host), ("Shader.cpp", code)]);
        assert_eq!(report.pairs[0].certainty, certainty);
    }
}

#[test]
fn a_struct_for_one_stage_is_no_twin_of_a_like_cbuffer_of_another() {
    let report = check(&[
        ("ShadowVS.hlsl", "cbuffer ExternalData { matrix world, view, projection; };"),
        ("TintPS.hlsl", "cbuffer ExternalData { float4 tint; matrix world, view, projection; };"),
        (
            "Game.cpp",
            "struct ShadowVSData { XMFLOAT4X4 world, view, projection; };
            void Load() { Read(L\"ShadowVS.cso\"); Read(L\"TintPS.cso\"); ConstantBuffer<ShadowVSData> own; }",
        ),
    ]);
    assert_eq!(pairs(&report), ["ShadowVS.hlsl:ExternalData=ShadowVSData"]);
}

#[test]
fn a_drifted_twin_is_not_swapped_for_a_like_struct_of_another_class() {
    let class = |shader: &str, fields: &str| {
        format!("struct Frame {{ {fields} }}; void Load() {{ Compile(L\"{shader}\"); ConstantBuffer<Frame> own; }}")
    };
    let (one, two) = (class("sea.cso", "XMFLOAT4 fog;"), class("sky.cso", "XMFLOAT4 tint, fog;"));
    let report = check(&[("sea.hlsl", FRAME), ("sky.hlsl", FRAME), ("One.cpp", &one), ("Two.cpp", &two)]);
    assert_eq!(pairs(&report), ["sea.hlsl:Frame=One.cpp:Frame", "sky.hlsl:Frame=Two.cpp:Frame"]);
}

#[test]
fn padding_at_the_end_may_lie_elsewhere_in_the_host() {
    let report = check(&[
        ("a.hlsl", "cbuffer Camera { float3 eye; float cameraPadding; };"),
        ("a.h", "struct Camera { XMFLOAT4 eye; float cameraPadding; };"),
    ]);
    assert!(report.pairs[0].matches, "{}", report.text(false));
}

#[test]
fn members_pair_through_synonyms_and_a_prefix_that_all_share() {
    for (members, name, fields) in [
        ("matrix g_World, g_View, g_Proj;", "MatrixBuffer", "XMMATRIX view, model, proj;"),
        ("float4 keyOneAmbient, keyOneDiffuse, keyOneAim;", "LampBuffer", "XMFLOAT4 hDiffuse, hAmbient, hAim;"),
    ] {
        let host = format!("struct {name} {{ {fields} }}; ConstantBuffer<{name}> buffer;");
        assert_finding(&check(&[("a.hlsl", &format!("cbuffer First {{ {members} }};")), ("a.h", &host)]), &["swapped"]);
    }
}

#[test]
fn names_with_one_root_are_alike() {
    let host = "struct TranslateBufferType { float translation; XMFLOAT3 padding; };";
    let report = check(&[("a.hlsl", "cbuffer TranslationBuffer { float textureTranslation; };"), ("b.h", host)]);
    assert_eq!(pairs(&report), ["TranslationBuffer=TranslateBufferType"]);
}

#[test]
fn a_file_that_loads_every_shader_ties_no_struct_to_the_wrong_one() {
    let game = "struct ShadowData { XMMATRIX world, view, proj; }; ConstantBuffer<ShadowData> own;
        void Load() { L(\"sky.cso\", \"shadow.cso\", \"a.cso\", \"b.cso\", \"c.cso\", \"d.cso\"); }";
    let mut files = vec![
        ("sky.hlsl", "cbuffer Data { matrix view, projection; };"),
        ("shadow.hlsl", "cbuffer Data { matrix world, view, projection; };"),
        ("Game.cpp", game),
        ("Box.cpp", "struct SkyBoxData { XMMATRIX view, proj; }; ConstantBuffer<SkyBoxData> own;"),
    ];
    files.extend(["a.hlsl", "b.hlsl", "c.hlsl", "d.hlsl"].map(|name| (name, "")));
    assert_eq!(pairs(&check(&files)), ["shadow.hlsl:Data=ShadowData", "sky.hlsl:Data=SkyBoxData"]);
}

#[test]
fn what_the_host_sends_and_no_shader_declares_gets_a_warning() {
    let host = "struct Frame { XMFLOAT4 tint, fog, lights[4]; };";
    let whole = "cbuffer Frame { float4 tint, fog, lights[4]; };";
    let warns = |shaders: &[(&str, &str)], words: &str| {
        let report = check(&[shaders, &[("Frame.h", host)]].concat());
        assert!(report.passed() && report.text(false).contains(words), "{}", report.text(false));
    };
    warns(&[("a.hlsl", FRAME)], "`Frame` sends `lights`, which `Frame` has no member for");
    assert_clean(&check(&[("a.hlsl", FRAME), ("b.hlsl", whole), ("Frame.h", host)]));
    warns(&[("a.hlsl", "cbuffer Frame { float4 tint; float2 fog; float4 lights[4]; };")], "takes only 8 of the 16");
}

#[test]
fn an_old_copy_of_a_shader_that_nothing_loads_is_only_likely() {
    let (whole, old) = ("cbuffer Frame { float4 tint, fog, sun; };", "cbuffer Frame { float4 tint, sun; };");
    let host =
        "struct Frame { XMFLOAT4 tint, fog, sun; }; ConstantBuffer<Frame> own; void F() { L(\"a.cso\", \"b.cso\"); }";
    let with = |own, copy| check(&[("a.hlsl", own), ("b.hlsl", whole), ("old/a.hlsl", copy), ("Game.cpp", host)]);
    assert!(with(whole, old).passed(), "{}", with(whole, old).text(false));
    assert!(!with(old, whole).passed());
}

#[test]
fn a_shared_struct_that_no_buffer_holds_is_no_error() {
    let header = "struct Frame { float tint; }; struct Payload { bool hit; };";
    let shader = "#include \"Shared.h\"\nConstantBuffer<Frame> frame;";
    assert!(check(&[("a.hlsl", shader), ("Shared.h", header)]).passed());
    assert!(!check(&[("a.hlsl", &format!("{shader} StructuredBuffer<Payload> all;")), ("Shared.h", header)]).passed());
}
