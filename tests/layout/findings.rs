//! Each kind of mistake is found once and explained, and correct code is left alone.

use hlsl_lab::host::Report;

use crate::{assert_clean, assert_finding, check};

/// A cbuffer and a C++ struct of the same name, after the declarations that they need.
fn cbuffer_after(shader: &str, members: &str, host: &str, fields: &str) -> Report {
    check(
        &format!("{shader}\ncbuffer Frame {{ {members} }};"),
        "Host.h",
        &format!("{host}\nstruct Frame {{ {fields} }};"),
    )
}

fn cbuffer(members: &str, fields: &str) -> Report {
    cbuffer_after("", members, "", fields)
}

#[test]
fn correct_hosts_raise_no_alarm() {
    for (members, fields) in [
        ("float3 a; float3 b;", "XMFLOAT3 a; float pad; XMFLOAT3 b;"),
        ("float3 a; float3 b;", "XMFLOAT4 a; XMFLOAT4 b;"),
        ("float3 a; float3 b;", "XMFLOAT3 first; int whatever; XMFLOAT3 second;"),
        ("float3 a; float3 b;", "XMFLOAT3 a; alignas(16) XMFLOAT3 b; char tail[200];"),
        ("float3 dir; float power;", "XMFLOAT4 dir;"),
        ("float3 dir; float power;", "XMVECTOR both;"),
        ("float4 color;", "XMFLOAT3 color; float alpha;"),
        ("float4 color;", "float r, g, b, a;"),
        ("float w[3];", "XMFLOAT4 w[3];"),
        ("float w[3]; float4 z;", "float w[12]; float z[4];"),
        ("float4 w[2];", "float w[8];"),
        ("float4 w[2];", "XMFLOAT4 first, second;"),
        ("float4 w[2];", "XMFLOAT4 w[16];"),
        ("float3x3 m; float4 z;", "XMFLOAT3X4 m; XMFLOAT4 z;"),
        ("float3x3 m;", "XMMATRIX m;"),
        ("float4x3 bones[2];", "XMVECTOR bones[2][3];"),
        ("bool a; int b; uint c; bool2 d;", "BOOL a; UINT b; int c; int pad; XMINT2 d;"),
        ("uint rgba; uint2 address;", "uint8_t rgba[4]; uint32_t address[2];"),
        ("float a; float3 padding; float b;", "float a; int extra[3]; float b;"),
        ("float a; float pad; float b;", "float x; float time; float y;"),
        ("float a; float3 padding;", "float a;"),
        ("float4x4 gWorld; float4 g_vTint;", "XMFLOAT4X4 World; XMFLOAT4 m_tint;"),
        ("float b : packoffset(c1); float a : packoffset(c0);", "float a; float pad[3]; float b;"),
        ("uint addressLo; uint addressHi;", "uint64_t address;"),
        ("uint kind; uint3 data;", "UINT kind; union { XMFLOAT3 point; float radius; };"),
        ("float2 scale; float textScale;", "XMFLOAT2 transform; float scale;"),
        ("int mode; float3 v;", "union { float f; int mode; }; union { int i[3]; float xyz[3]; };"),
    ] {
        assert_clean(&cbuffer(members, fields));
    }
}

#[test]
fn structs_may_be_nested_differently() {
    let (shader, host) = ("struct L { float3 p; float r; float k; };", "struct L { XMFLOAT3 p; float r; float k; };");
    assert_clean(&cbuffer_after(shader, "L one; float z;", "", "XMFLOAT3 p; float r; float k; float z;"));
    assert_clean(&cbuffer_after("", "float3 p; float r; float k;", host, "L one;"));
    assert_clean(&cbuffer_after(shader, "L all[3];", host, "struct { L value; float pad[3]; } all[3];"));
    assert_clean(&cbuffer_after("", "float3 a; float3 b;", "struct V { float x, y, z; };", "V a; float pad; V b;"));
    assert_finding(&cbuffer_after(shader, "L one;", "", "XMFLOAT3 p; float k; float r;"), &["swapped"]);
}

#[test]
fn a_wrong_offset_is_one_finding_with_its_rule_and_mend() {
    let report = cbuffer("float2 a; float3 b; float c; float4 d;", "XMFLOAT2 a; XMFLOAT3 b; float c; XMFLOAT4 d;");
    assert_finding(
        &report,
        &["byte 16 in the shader but at byte 8", "may not cross", "`float padding[2];` before `b`", "`c`, `d`"],
    );
    assert_finding(&report, &["Host.h:2", "Shader.hlsl:2"]);
    assert_finding(
        &cbuffer("float3 a; float3 b; float c;", "XMFLOAT3 x, y; float z, w;"),
        &["(the host's `y`)", "16", "12"],
    );
    assert_finding(
        &cbuffer("float a; float4x4 m;", "float a; XMFLOAT4X4 m;"),
        &["starts a new 16-byte row", "padding[3]"],
    );
    assert_finding(&cbuffer("float3 a; float b;", "XMFLOAT4 a; float b;"), &["remove 4 bytes before `b`"]);
    assert_finding(
        &cbuffer("float a; float3 b;", "float a; XMVECTOR b;"),
        &["aligns `XMVECTOR` to 16", "`float b[3];`"],
    );
    assert_finding(
        &cbuffer("float w[2]; float z;", "XMFLOAT4 w[2]; float z;"),
        &["byte 20 in the shader but at byte 32"],
    );
    assert_finding(&cbuffer("float a; float3 b;", "float a; alignas(16) XMFLOAT3 b;"), &["drop the alignment"]);
    assert_finding(&cbuffer("float a; float4 b;", "float a, padding; XMFLOAT4 b;"), &["`float padding2[2];`"]);
    assert_finding(&cbuffer("float a : packoffset(c1);", "float a;"), &["packoffset", "padding[4]"]);
    assert_finding(&cbuffer("float a;", "virtual void F(); float a;"), &["vtable"]);
}

#[test]
fn wrong_strides_and_sizes() {
    assert_finding(
        &cbuffer("float3x3 m; float4 z;", "XMFLOAT3X3 m; XMFLOAT4 z;"),
        &["stride of 16", "but 12", "`float m[3][4];`"],
    );
    assert_finding(
        &cbuffer("float w[2]; float z;", "float w[2]; float z;"),
        &["`z` shares the last row, so put 12 bytes"],
    );
    assert_finding(&cbuffer("float3x3 m;", "float m[9];"), &["stride of 16", "but 12"]);
    assert_finding(&cbuffer("float3x3 m;", "glm::mat3 other; float pad[3];"), &["stride of 16", "but 12"]);
    assert_finding(&cbuffer("float4x3 m;", "XMFLOAT4X3 m;"), &["stride of 16", "but 12"]);
    assert_finding(&cbuffer("float3x3 m[2];", "XMFLOAT4X4 m[2];"), &["stride of 48", "but 64"]);
    assert_finding(&cbuffer("float2 o[4];", "XMFLOAT2 o[4]; float rest[8];"), &["stride of 16", "but 8"]);
    assert_finding(&cbuffer("float3 p[4];", "XMFLOAT3 p[8];"), &["stride of 16", "but 12"]);
    assert_finding(&cbuffer("float4 p[4];", "XMFLOAT4 p[3];"), &["64 bytes in the shader but 48"]);
    assert_finding(&cbuffer("float4 c; float z;", "XMFLOAT3 c; float z;"), &["16 bytes in the shader but 12"]);
    let (shader, host) = ("struct L { float3 p; };", "struct L { XMFLOAT3 p; };");
    assert_finding(
        &cbuffer_after(shader, "L all[2]; float4 z;", host, "L all[2]; XMFLOAT4 z;"),
        &["stride of 16", "`float padding;` at the end of `L`"],
    );
    let host = "struct alignas(16) L { XMFLOAT3 p; };";
    assert_finding(&cbuffer_after(shader, "L all[5];", host, "L all[4];"), &["76 bytes in the shader but 64"]);
    assert_finding(
        &cbuffer_after(shader, "L one; float z;", host, "L one; float z;"),
        &["byte 12 in the shader but at byte 16"],
    );
}

#[test]
fn swapped_members() {
    assert_finding(
        &cbuffer("float4x4 view; float4x4 proj;", "XMMATRIX proj, view;"),
        &["swapped with `proj`", "order `view`, `proj`"],
    );
    assert_finding(&cbuffer("matrix viewMatrix, projectionMatrix;", "XMMATRIX proj, view;"), &["swapped"]);
    assert_finding(&cbuffer("float4 ambientColour, diffuseColour;", "XMFLOAT4 diffuse, ambient;"), &["swapped"]);
    assert_finding(&cbuffer("float4 lightDirection, lightPos;", "XMFLOAT4 position, dir;"), &["swapped"]);
    assert_finding(&cbuffer("float gNear; float gFar;", "float Far, Near;"), &["swapped"]);
    assert_finding(&cbuffer("float a, b, c, d;", "float b, c, a, d;"), &["the order differs", "order `a`, `b`, `c`\n"]);
}

#[test]
fn wrong_types() {
    assert_finding(&cbuffer("int count;", "float count;"), &["`int`", "4-byte float", "`int32_t count;`"]);
    assert_finding(&cbuffer("float a; float b;", "float x; unsigned y;"), &["`float`", "4-byte integer"]);
    assert_finding(&cbuffer("float3 p; int kind;", "XMFLOAT4 p;"), &["Frame.kind", "4-byte float"]);
    assert_finding(&cbuffer("bool on; float z;", "bool on; char pad[3]; float z;"), &["1-byte bool"]);
    assert_finding(&cbuffer("bool4 on;", "bool on[4];"), &["1-byte bool"]);
    assert_finding(&cbuffer("float t;", "double t;"), &["8-byte float"]);
    assert_finding(&cbuffer("half h;", "HALF h;"), &["2-byte float"]);
    assert_finding(&cbuffer("uint n;", "uint16_t n;"), &["2-byte integer"]);
    assert_finding(&check("cbuffer F { bool on; };", "F.cs", "struct F { bool On; }"), &["1-byte bool", "`uint On;`"]);
}

#[test]
fn members_that_the_host_lacks() {
    assert_finding(
        &cbuffer("float3 a; float4 b;", "XMFLOAT3 a;"),
        &["end at byte 12", "`float padding;` and `float b[4];`"],
    );
    assert_finding(&cbuffer("float a; float b; float c;", "float a; float c;"), &["`Frame.b` at byte 4 has no field"]);
    assert_finding(&cbuffer("float4 c;", "float c; float pad[3];"), &["16 bytes in the shader but 4"]);
    assert!(cbuffer("float4 c;", "XMFLOAT3 c; float pad;").passed());
    let report = cbuffer("float a; float b;", "float a; float pad[3];");
    assert!(
        report.passed() && report.text(false).contains("warning: `Frame.b` at byte 4 reads what `Frame` calls padding")
    );
}

#[test]
fn a_short_vector_with_an_aligned_tail_is_only_a_warning() {
    let report = cbuffer("float4 push; float4 gust;", "XMFLOAT2A push; XMFLOAT4A gust;");
    assert!(report.passed() && report.text(false).contains("warning: `Frame.push` at byte 0 reads"));
}

#[test]
fn an_array_as_padding_gets_a_warning() {
    let warnings = |shader: &str| check(shader, "H.h", "struct Frame { XMFLOAT4 a; };").text(false);
    let text = warnings("cbuffer Frame { float a; float padding[3]; };");
    assert!(
        text.contains("does not pad by 12 bytes: it lies from byte 16 to 52") && text.contains("`float3 padding;`")
    );
    assert!(warnings("struct L { float a; int pad[2]; }; cbuffer Frame { L l; };").contains("`int2 pad;`"));
    for harmless in ["cbuffer Frame { float4 a; float4 pad[3]; };", "struct Frame { float a; float pad[3]; };"] {
        assert!(!warnings(harmless).contains("does not pad"));
    }
}

#[test]
fn a_struct_in_no_buffer_may_pack_either_way() {
    let shader = "struct Probe { float3 a; float3 b[2]; };";
    assert_clean(&check(shader, "H.h", "struct Probe { XMFLOAT3 a, b[2]; };"));
    assert_clean(&check(shader, "H.h", "struct Probe { XMFLOAT4 a, b[2]; };"));
    assert_finding(&check(shader, "H.h", "struct Probe { XMFLOAT3 b[2], a; };"), &["swapped"]);
}

#[test]
fn structured_buffers_pack_like_c() {
    let shader = "struct P { float3 a; float3 b; float w[2]; }; StructuredBuffer<P> particles;";
    assert_clean(&check(shader, "P.h", "struct P { XMFLOAT3 a, b; float w[2]; };"));
    assert_finding(
        &check(shader, "P.h", "struct P { XMFLOAT3 a; float pad; XMFLOAT3 b; float w[2]; };"),
        &["packs like C"],
    );
    assert_finding(
        &check(shader, "P.h", "struct P { XMFLOAT3 a, b; float w[2]; int extra; };"),
        &["stride of 32", "but 36"],
    );
}

#[test]
fn a_paired_struct_that_cannot_be_sized_fails_and_another_does_not() {
    assert_finding(
        &cbuffer("float a; float b;", "float a; Mystery b;"),
        &["cannot lay out `Frame`", "`Mystery` is unknown"],
    );
    assert_clean(&cbuffer_after("", "float a;", "struct Other { Mystery b; };", "float a;"));
}
