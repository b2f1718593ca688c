//! No host file makes the readers or the comparison panic, and no changed host gets past the check.

use hlsl_lab::host::{Hosts, Language, Rules, compare, emit};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assert_clean, check, generated_cases, layouts};

const SHADER: &str =
    "struct T { float3 a; int b[2]; }; cbuffer S { float a; T b[2]; float3x3 c; }; StructuredBuffer<T> all;";

const SAMPLES: [(&str, &str); 3] = [
    (
        "h.h",
        "#pragma pack ( push , 4 ) \n #define N 2 \n template < class X > struct P { X x ; } ; enum E : int { A = 1 } ; \
         struct alignas ( 16 ) T { XMFLOAT3 a ; int b [ N ] ; unsigned c : 3 ; } ; typedef T U ; const int M = N * 2 ; \
         struct S : P < float > { union { float a ; } ; U b [ M ] ; virtual void f ( ) { 'é' ; R\"(\" ; } glm :: mat3 c ; } ;",
    ),
    (
        "h.rs",
        "use glam :: { Vec3 as V } ; const N : usize = 2 ; #[repr(C)] struct T { a : V , b : [ i32 ; N ] } \
         mod m { #[repr(C,align(16))] pub struct S < X > { a : f32 , b : [ T ; 1 << 1 ] , c : Mat3 } } \
         #[repr(C)] struct S { a : m :: S < u8 > , b : [ T ; 2 ] }",
    ),
    (
        "h.cs",
        "using V = Vector3 ; [ StructLayout ( LayoutKind.Explicit , Size = 32 ) ] struct T { [ FieldOffset ( 0 ) ] V a ; \
         [ FieldOffset ( 16 ) ] fixed int b [ 2 ] ; } \n #if X \n #endif \n struct S { const int N = 2 ; float a { get ; } T b ; }",
    ),
];

/// Reads, compares and prints. Says whether the check passed.
fn survives(name: &str, text: &str) -> bool {
    Hosts::from_text(name, text).is_ok_and(|hosts| {
        let report = compare(&[layouts(SHADER)], &hosts, &Rules::default());
        assert!(!(report.text(true) + &report.json() + &report.github()).is_empty());
        report.passed()
    })
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn edited_hosts_never_panic(sample in 0..3_usize, edits in prop::collection::vec((0..200_usize, 0..240_usize), 0..5)) {
        let (name, text) = SAMPLES[sample];
        let mut words: Vec<&str> = text.split(' ').collect();
        let odd = ["", "0", "4294967295", "268435456", "99999999999999999999", "-1", "\0", "\"", "/*", "日本"];
        for (to, from) in edits {
            let count = words.len();
            words[to % count] = if from < 120 { odd[from % odd.len()] } else { words[from % count] };
        }
        survives(name, &words.join(" "));
    }

    #[test]
    fn arbitrary_text_never_passes(sample in 0..3_usize, text in "[ -~\n\0é\\\\'\"]{0,80}") {
        prop_assert!(!survives(SAMPLES[sample].0, &text));
    }
}

#[test]
fn deep_nesting_fails_without_overflowing_the_stack() {
    let nest = |open: &str, middle: &str, close: &str| format!("{}{middle}{}", open.repeat(5000), close.repeat(5000));
    let chain = |link: &dyn Fn(usize) -> String| (0..3000).map(link).collect::<String>();
    let doubling = |link: &dyn Fn(usize) -> String| (0..60).map(link).collect::<String>();
    for (name, text) in [
        ("h.h", nest("struct S {", "float a;", "} s;")),
        ("h.h", nest("namespace n {", "struct S { float a; };", "}")),
        ("h.h", format!("struct S {{ float a[{}]; }};", nest("(", "1", ")"))),
        ("h.h", format!("struct S {{ float {}; }};", nest("*", "a", "[1]"))),
        ("h.h", format!("struct S {{ {} a; }};", nest("std::array<", "float", ",1>"))),
        ("h.h", format!("void f() {}", nest("{", "", "}"))),
        ("h.h", chain(&|i| format!("struct A{i} {{ A{} a; }};", i + 1)) + "struct S { A0 a; };"),
        (
            "h.h",
            "struct A0 { float a; };".to_owned()
                + &chain(&|i| format!("struct A{} {{ A{i} a; }};", i + 1))
                + "struct S { A3000 a; };",
        ),
        (
            "h.h",
            "union U0 { int a; };".to_owned()
                + &doubling(&|i| format!("union U{} {{ U{i} x, y; }};", i + 1))
                + "struct S { U60 a; };",
        ),
        ("h.h", "template <class X> struct R { R<R<X>> a, b; }; struct S { R<int> a; };".to_owned()),
        ("h.rs", nest("mod m {", "struct S;", "}")),
        ("h.rs", format!("#[repr(C)] struct S {{ a: {} }}", nest("[", "f32", "; 1]"))),
        ("h.rs", format!("#[repr(C)] struct S {{ a: {} }}", nest("A<fn() -> B, ", "f32", ">"))),
        ("h.rs", format!("const N: usize = {}; #[repr(C)] struct S {{ a: [f32; N] }}", nest("-|a, b| ", "1", "+1"))),
        ("h.cs", nest("struct S {", "float a;", "}")),
        ("h.cs", format!("struct S {{ fixed float a[{}]; }}", nest("(", "1", ")"))),
    ] {
        assert!(!survives(name, &text), "{}", &text[..60]);
    }
}

#[test]
fn removing_any_padding_or_changing_any_type_of_an_emitted_struct_is_caught() {
    let mut changes = 0;
    for case in generated_cases().iter().step_by(6) {
        let hlsl = case["hlsl"].as_str().unwrap();
        let code = emit(&layouts(hlsl), Language::Cpp);
        let lines: Vec<&str> = code.lines().filter(|line| !line.starts_with("static_assert")).collect();
        let start = lines.iter().position(|line| *line == "struct Data").unwrap();
        for (index, pair) in lines.windows(2).enumerate().skip(start) {
            let changed = match pair {
                [line, next] if line.contains("_pad") && *next != "};" => String::new(),
                [line, _] if line.starts_with("    float m") => line.replacen("float", "int", 1),
                _ => continue,
            };
            let host = [&lines[..index], &[&changed], &lines[index + 1..]].concat().join("\n");
            assert!(!check(hlsl, "Host.h", &host).passed(), "{hlsl}\n{host}");
            changes += 1;
        }
    }
    assert!(changes > 100);
}

#[test]
fn thousands_of_members_are_compared() {
    let members = |prefix: &str| (0..4000).map(|index| format!("float {prefix}{index};\n")).collect::<String>();
    let shader = format!("cbuffer Big {{ {} }};", members("m"));
    assert_clean(&check(&shader, "H.h", &format!("struct Big {{ {} }};", members("other"))));
    let report = check(&shader, "H.h", &format!("struct Big {{ {} }};", members("m").replace("float", "int")));
    assert!(!report.passed() && report.text(false).contains("3980 more findings"));
}
