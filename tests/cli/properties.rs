//! No text makes the preprocessor, the parser or the lowering panic.

use hlsl_lab::hlsl::Unit;
use hlsl_lab::hlsl::lower::{Entry, LowerOptions, lower};
use hlsl_lab::layout::Layouts;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::*;

const WORDS: &str = "\n \n#define \n#if \n#ifdef \n#else \n#endif \n#include \n#pragma defined # ## ... \" ' \\ /* // \0 é \
    ( ) [ ] { } < > , ; : :: . ? = += %= *= ++ - ! * / % & && << >= 0 1 -1 4294967296 1.5 0x 1e999 true a b p c main \
    xyz _11 _m00_m33 Length this void float float3 float2x2 float1x3 int2x2 bool matrix vector unsigned struct class \
    interface typedef namespace cbuffer static const uniform out inout row_major register packoffset c0 Texture2D \
    sampler2D StructuredBuffer sampler_state technique pass compile ps_3_0 asm PixelShader if else for while do \
    switch case default return mul pow lit modf sincos any transpose tex2D Sample lab_watch SV_TARGET COLOR";

fn word() -> impl Strategy<Value = &'static str> {
    select(WORDS.split(' ').collect::<Vec<_>>())
}

fn exercise(text: &str) -> Result<(), hlsl_lab::source::Diagnostic> {
    let unit = Unit::from_text("Shader.fx", text)?;
    Layouts::of(&unit)?;
    let pass = (!unit.techniques.is_empty()).then_some((0, 0));
    for (function, stage) in unit.staged_functions() {
        let options = LowerOptions {
            recorded: hlsl_lab::hlsl::lower::Recorded::Everything,
            lifts_numbers: true,
            ..LowerOptions::default()
        };
        lower(&unit, &Entry { name: function.name.clone(), stage, pass }, &options)?;
    }
    Ok(())
}

/// An error must also be printable.
fn survive(text: &str) {
    if let Err(error) = exercise(text) {
        assert!(error.to_string().starts_with("error"));
    }
}

/// Expressions that parse, whatever their types.
fn expression() -> impl Strategy<Value = String> {
    let leaf = select(&["p", "p.x", "m", "thin", "whole", "s", "list", "t", "old", "2", "0.5", "true", "gone"][..]);
    leaf.prop_map(String::from).prop_recursive(4, 16, 3, |inner| {
        let forms = "(A + B);(A * B);(A % B);(A < B);(A && B);(A = B);(A *= B);(A ? B : C);A[B];A.xy;A._11_12;A.a;\
            (A._11 = B);(-A);A++;(float3)A;(S)A;(float[2])A;(float2x2)A;float4(A, B);float2(A);mul(A, B);pow(A, B);\
            pow(A, 2);lerp(A, B, C);any(A);modf(A, B);lit(A, B, C);dot(A, B);transpose(A);refract(A, B, C);fmod(A, B);\
            sign(A);F(A, B);A.Get(B);A.Sample(B, C, A);A.Load(B, C);tex2D(A, B);lab_watch(A)";
        let form = select(forms.split(';').collect::<Vec<_>>());
        (form, [inner.clone(), inner.clone(), inner]).prop_map(|(form, parts)| {
            let fill = |letter: char| "ABC".find(letter).map_or(letter.to_string(), |index| parts[index].clone());
            form.chars().map(fill).collect()
        })
    })
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_words(words in prop::collection::vec(word(), 0..24)) {
        survive(&words.join(" "));
        survive(&shader_with("", &words.join(" ")));
    }

    #[test]
    fn any_expression(first in expression(), second in expression()) {
        let globals = "float3x3 m; float3x1 thin; int2x2 whole; float list[2]; Texture2D t; sampler2D old;
            struct S { float a; float Get(float k) { return a * k; } }; S s; float F(float x, out float2 y) { return x; }";
        survive(&shader_with(globals, &format!("{first}; float4 v[] = {{ {second}, 1 }};")));
    }

    #[test]
    fn damaged_shaders(
        file in select(&["methods/PixelShader.hlsl", "conversions/PixelShader.hlsl", "effect-defaults/Effect.fx"][..]),
        edits in prop::collection::vec((any::<Index>(), 0..12_usize, word()), 1..3),
    ) {
        let mut text = std::fs::read_to_string(repository("tests/cases/green").join(file)).unwrap();
        for (place, length, word) in edits {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), &format!(" {word} "));
        }
        survive(&text);
    }
}
