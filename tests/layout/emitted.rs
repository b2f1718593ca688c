//! Emitted structs pass the check, and real compilers agree with their assertions.

use std::process::Command;

use hlsl_lab::host::{HostShape, HostType, Language, Rules, compare, emit};
use hlsl_lab::layout::Layouts;

use crate::{assert_clean, generated_cases, hosts, layouts};

/// What the generated cases lack.
const AWKWARD: [&str; 10] = [
    "cbuffer Data { float type, fn, operator_, self, near, object, _pad0; float2 base[2]; float base_last; float4 Data; };",
    "struct S { double d; float f; }; cbuffer Data { S s[2]; float after; double2 v[2]; double w[2]; float x; double3 y; };",
    "cbuffer Data { float4 late : packoffset(c4); float early : packoffset(c1.y); float2 a[2] : packoffset(c2); float b : packoffset(c3.w); };",
    "float4x4 world; float3 eye; half gloss; float far_ : register(c9);",
    "struct T { float3 a; float3 b; }; ConstantBuffer<T> first; ConstantBuffer<T> second;",
    "struct P { float3 a; float3 b; float3x3 m; float w[3]; }; StructuredBuffer<P> items; cbuffer Data { P one; P two[2]; float z; };",
    "struct I { float2 a; double d; }; struct O { float f; I i[3]; float g; }; RWStructuredBuffer<O> items;",
    "struct A { float x[2]; }; struct B { A a[2][2]; }; cbuffer Data { B b[2]; float c; float1x3 thin; float3x1 tall; float d; };",
    "struct Light { float3 color; }; cbuffer Data { Light Light_; Light lights[3]; };",
    "struct Alone { float2 a; float3 b; };",
];

fn shaders() -> Vec<Layouts> {
    let cases = generated_cases();
    cases.iter().map(|case| case["hlsl"].as_str().unwrap()).chain(AWKWARD).map(layouts).collect()
}

fn scalar_offsets(ty: &HostType, base: u32, offsets: &mut Vec<u32>) {
    match &ty.shape {
        HostShape::Scalar(_) => offsets.push(base),
        HostShape::Array(element, count) => {
            (0..*count).for_each(|i| scalar_offsets(element, base + i * element.size, offsets))
        }
        HostShape::Struct(inner) => {
            inner.fields.iter().for_each(|field| scalar_offsets(&field.ty, base + field.offset, offsets))
        }
    }
}

fn passes_the_check(language: Language, file: &str) {
    for shader in shaders() {
        let code = emit(&shader, language);
        let hosts = hosts(file, &code);
        let report = compare(std::slice::from_ref(&shader), &hosts, &Rules::default());
        if !report.diagnostics.is_empty() {
            println!("{code}");
        }
        assert_clean(&report);
        assert_eq!(report.unpaired, [], "{code}");
        // Apart from the comparison: each component of the cbuffer has a scalar of its own.
        let Some(cbuffer) = shader.cbuffers.iter().find(|cbuffer| &*cbuffer.name == "Data") else { continue };
        let host = hosts.structs().find(|host| &*host.name == "Data").unwrap();
        let mut offsets = Vec::new();
        host.fields
            .iter()
            .filter(|field| !field.name.starts_with("_pad") || cbuffer.members.iter().any(|m| m.name == field.name))
            .for_each(|field| scalar_offsets(&field.ty, field.offset, &mut offsets));
        for member in &cbuffer.members {
            member.shape.for_each_scalar(member.offset, &mut |offset, _| assert!(offsets.contains(&offset), "{code}"));
        }
        assert_eq!(host.size, cbuffer.size, "{code}");
    }
}

#[test]
fn cpp_passes_the_check() {
    passes_the_check(Language::Cpp, "Host.h");
}

#[test]
fn rust_passes_the_check() {
    passes_the_check(Language::Rust, "host.rs");
}

#[test]
fn csharp_passes_the_check() {
    passes_the_check(Language::CSharp, "Host.cs");
}

fn compiles(compiler: &str, arguments: &[&str], file: &str, code: String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(file), code).unwrap();
    let output = Command::new(compiler).args(arguments).arg(file).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[cfg(unix)]
fn cpp_compiles_with_its_assertions() {
    let wrapped = |(index, shader)| format!("namespace case{index} {{\n{}}}\n", emit(shader, Language::Cpp));
    let code: String = shaders().iter().enumerate().map(wrapped).collect();
    let code = format!("#include <stddef.h>\n#include <stdint.h>\n{}", code.replace("#pragma once", ""));
    compiles("g++", &["-std=c++11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"], "all.cpp", code);
}

#[test]
fn rust_compiles_with_its_assertions() {
    let wrapped = |(index, shader)| format!("pub mod case{index} {{\n{}}}\n", emit(shader, Language::Rust));
    let arguments = ["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Dwarnings"];
    compiles("rustc", &arguments, "all.rs", shaders().iter().enumerate().map(wrapped).collect());
}
