//! What the lab builds around a user's entry point, and what it learns from the result.

use hlsl_lab::bind::Usage;
use hlsl_lab::compile::Shader;
use hlsl_lab::hlsl::lower::{Entry, LIGHT_BUFFER, LightLoop, LowerOptions};
use hlsl_lab::hlsl::{Stage, Unit};
use hlsl_lab::project::Compiled;

use crate::support::*;

const LIT: &str = "struct Light { float3 direction; };
    cbuffer Lights { Light lights[4]; int count; float unused; };
    float4 main(float3 normal : NORMAL) : SV_TARGET {
        float sum = 0;
        for (int i = 0; i < count; i++) sum += lab_watch(dot(normal, -lights[i].direction));
        return sum;
    }";

fn compiled(unit: &Unit, stage: Stage, options: &LowerOptions) -> Shader {
    let entry = Entry { name: "main".into(), stage, pass: None };
    let shader = compiler().compile(unit, &entry, options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(validate(bytemuck::cast_slice(&shader.words())), "");
    shader
}

#[test]
fn functions_before_and_after_feed_and_replace_by_semantic() {
    let before = "static int lab_light_count = 9; static float4 lab_seen;
        int lab_light_index(int i) { return i; }
        void lab_paint(uint watch, float4 value, uint length) { lab_seen = value; }";
    let after = "StructuredBuffer<Light> lab_lights;
        float3 First(float2 uv : TEXCOORD) : NORMAL { return uv.xyy; }
        float4 Last(float4 color : SV_TARGET) : SV_TARGET1 { return color + lab_seen; }";
    let unit = Unit::from_text("Lit.hlsl", LIT).unwrap().between(before, after).unwrap();
    let lights = LightLoop::find(&unit, "main", "lights", "count").unwrap();
    let options = LowerOptions {
        before: Some("First"),
        after: Some("Last"),
        recorded: hlsl_lab::hlsl::lower::Recorded::PaintedWatch,
        light_loop: Some(&lights),
        clamps_color: true,
        ..LowerOptions::default()
    };
    let shader = compiled(&unit, Stage::Pixel, &options);
    assert_eq!(
        shader.interface.inputs.iter().map(|slot| slot.element.semantic.to_string()).collect::<Vec<_>>(),
        ["TEXCOORD0"]
    );
    assert_eq!(shader.interface.outputs.len(), 2);
    assert_eq!(shader.resources.iter().map(|resource| &*resource.name).collect::<Vec<_>>(), [LIGHT_BUFFER]);
    assert_eq!(shader.watches[0].text, "dot(normal, -lights[i].direction)");
}

#[test]
fn only_loops_that_may_not_end_are_guarded() {
    for (body, is_guarded) in [
        ("for (int i = 0; i < 9; i++) c += i;", false),
        ("for (int i = 0; i < 9; i++) i--;", true),
        ("for (uint i = 9; i >= 0; i--) c += i;", true),
        ("while (p.x > 0) c++;", true),
        ("do c++; while (true);", true),
    ] {
        let unit = Unit::from_text("Loop.hlsl", &shader_with("", body)).unwrap();
        assert_eq!(compiled(&unit, Stage::Pixel, &LowerOptions::default()).guards_loops, is_guarded, "{body}");
    }
}

#[test]
fn usage_follows_values_through_both_stages() {
    let vertex = "float4x4 rows, columns;
        float4 main(float4 p : POSITION, inout float3 normal : NORMAL) : SV_POSITION { return mul(columns, mul(p, rows)); }";
    let stages = [(vertex, Stage::Vertex), (LIT, Stage::Pixel)].map(|(text, stage)| {
        let unit = Unit::from_text("Shader.hlsl", text).unwrap();
        Compiled {
            shader: compiled(&unit, stage, &LowerOptions::default()).into(),
            unit: unit.into(),
            is_fitted: false,
        }
    });
    let usage = Usage::of([stages.as_slice()]);
    let orders = ["rows", "columns"].map(|name| usage.mul_orders[name].map(|count| count > 0));
    assert_eq!(orders, [[false, true], [true, false]]);
    assert!(usage.used.contains("lights.direction") && !usage.used.contains("unused"), "{usage:?}");
}
