//! Pictures, rows, JSON and workflow annotations.

use hlsl_lab::host::Report;
use hlsl_lab::layout::{Row, rows};
use hlsl_lab::source::{Diagnostic, Location};
use serde_json::{Value, json};

use crate::{check, generated_cases, layouts};

#[test]
fn the_picture_shows_rows_padding_and_the_ends_of_long_arrays() {
    let picture = layouts("cbuffer Blur { float2 step; float3 tint; float w[40]; int n; };").picture(false);
    let expected = "\
cbuffer Blur: 672 bytes, 488 of them padding  Shader.hlsl:1
         +0            +4            +8            +12
     0 │ float2 step               │ ························· │
    16 │ float3 tint                             │ ··········· │
    32 │ float w[0]  │ ······································· │
    48 │ float w[1]  │ ······································· │
    64 ┆ w[2] to w[38]                                         ┆
   656 │ float w[39] │ int n       │ ························· │
";
    assert_eq!(picture, expected, "\n{picture}");
}

#[test]
fn rows_hold_every_component_of_every_generated_cbuffer_once() {
    for case in generated_cases() {
        let cbuffer = layouts(case["hlsl"].as_str().unwrap()).cbuffers[0].clone();
        let (mut expected, mut found) = (Vec::new(), Vec::new());
        for member in &cbuffer.members {
            member.shape.for_each_scalar(member.offset, &mut |offset, scalar| expected.push((offset, scalar)));
        }
        expected.sort();
        for row in rows(&cbuffer) {
            match row {
                Row::Cells { offset, cells } => {
                    assert!(cells.iter().all(|cell| offset <= cell.offset && cell.offset + cell.size <= offset + 16));
                    found.extend(cells.iter().flat_map(|cell| {
                        (cell.offset..cell.offset + cell.size).step_by(4).map(|at| (at, cell.scalar))
                    }));
                }
                Row::Elided { what, .. } => panic!("{what} is elided"),
            }
        }
        assert_eq!(found, expected);
    }
}

#[test]
fn json_has_strides_of_every_rank_and_structured_buffers() {
    let shader = "struct P { float3 a; float2 b; }; cbuffer C { float f; P p[2][3]; }; StructuredBuffer<P> all;";
    let printed: Value = serde_json::from_str(&layouts(shader).json()).unwrap();
    let member = |name, ty, offset, size| json!({ "name": name, "type": ty, "offset": offset, "size": size });
    let array = json!({
        "name": "p", "type": "P[2][3]", "offset": 16, "size": 184, "stride": 96, "dimensions": [2, 3], "strides": [96, 32],
        "members": [member("a", "float3", 16, 12), member("b", "float2", 32, 8)],
    });
    assert_eq!(
        printed["cbuffers"],
        json!([{ "name": "C", "size": 208, "members": [member("f", "float", 0, 4), array] }])
    );
    let members = [member("a", "float3", 0, 12), member("b", "float2", 12, 8)];
    assert_eq!(
        printed["structured_buffers"],
        json!([{ "name": "all", "type": "P", "stride": 20, "members": members }])
    );
}

#[test]
fn a_report_as_json_names_both_places() {
    let report = check("cbuffer C {\nint n; };", "H.h", "struct C {\n\nfloat n; };");
    let printed: Value = serde_json::from_str(&report.json()).unwrap();
    let (finding, pair) = (&printed["diagnostics"][0], &printed["pairs"][0]);
    assert_eq!(
        json!([printed["passed"], pair["matches"], pair["paired_by"], pair["host"]["size"]]),
        json!([false, false, "name", 4])
    );
    assert_eq!(
        json!([finding["severity"], finding["file"], finding["line"], finding["column"]]),
        json!(["error", "H.h", 3, 7])
    );
    assert_eq!(json!([finding["notes"][0]["file"], finding["notes"][0]["line"]]), json!(["Shader.hlsl", 2]));
}

#[test]
fn users_text_cannot_forge_an_annotation() {
    let location = Location { line: 3, column: 2, ..Location::file("a,b:c%.h".as_ref()) };
    let finding = Diagnostic::error("100%\n::error::forged\r\x1b[31m").at(location).help("two\nlines");
    let expected = "::error file=a%2Cb%3Ac%25.h,line=3,col=2::100%25%0A::error::forged␍␛[31m%0Atwo%0Alines\n\
        failed: no layouts compared, 1 error\n";
    assert_eq!(Report { diagnostics: vec![finding], ..Report::default() }.github(), expected);
}
