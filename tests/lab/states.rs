//! An effect's blend, cull and depth states.

use glam::Vec3;
use hlsl_lab::scene::Object;

use crate::support::*;

/// A technique of these passes, each with its colour and states.
fn effect(passes: &[(&str, &str)]) -> String {
    let pass = |(color, states): &(&str, &str)| {
        format!(
            "pass {{ {states} VertexShader = compile vs_3_0 Place(); PixelShader = compile ps_3_0 Paint(float4({color})); }}"
        )
    };
    format!(
        "float4x4 WorldViewProjection; float3 DiffuseColor = 1;
        float4 Place(float4 position : POSITION0) : POSITION0 {{ return mul(position, WorldViewProjection); }}
        float4 Paint(uniform float4 color) : COLOR0 {{ return color * float4(DiffuseColor, 1); }}
        technique Main {{ {} }}",
        passes.iter().map(pass).collect::<String>()
    )
}

#[track_caller]
fn assert_paints(lab: &mut Lab, passes: &[(&str, &str)], expected: [u8; 3]) {
    lab.write("Effect.fx", effect(passes));
    let color = lab.draw([8, 8]).at(2, 3);
    assert!(gap(color, expected) <= 2, "{passes:?} gives {color:?}, not {expected:?}");
}

fn wall() -> Lab {
    Lab::open(Project::effect_wall(&effect(&[("1, 1, 1, 1", "")])))
}

#[test]
fn blending() {
    let (mut lab, under) = (wall(), ("0.4, 0.4, 0.4, 0.25", ""));
    let cases = [
        ("0.8, 0, 0.4, 0.25", "SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;", [128, 77, 102]),
        ("0.2, 0.8, 0, 1", "SrcBlend = One; DestBlend = One;", [153, 255, 102]),
        ("0.5, 1, 0, 1", "SrcBlend = DestColor; DestBlend = Zero;", [51, 102, 0]),
        ("0.2, 0.6, 0, 1", "SrcBlend = One; DestBlend = One; BlendOp = RevSubtract;", [51, 0, 102]),
        ("0.2, 0.6, 0, 1", "BlendOp = Max;", [102, 153, 102]),
        ("0.8, 0, 0, 1", "SrcBlend = DestAlpha; DestBlend = Zero;", [51, 0, 0]),
        // What the shader returns is clamped before it is blended.
        ("9, -9, 0, 0.5", "SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;", [179, 51, 51]),
        ("1, 1, 1, 1", "SrcBlend = BlendFactor; DestBlend = Zero; BlendFactor = 0xff336699;", [51, 102, 153]),
        ("1, 1, 1, 1", "ColorWriteEnable = Red | Blue;", [255, 102, 255]),
    ];
    for (color, states, expected) in cases {
        assert_paints(&mut lab, &[under, (color, &format!("AlphaBlendEnable = true; {states}"))], expected);
    }
}

#[test]
fn culling() {
    let mut lab = wall();
    let cases = [("", true, false), ("CullMode = None;", true, true), ("CullMode = CW;", false, true)];
    for (states, shows_front, shows_back) in cases {
        for (yaw, shows) in [(0.0, shows_front), (180.0, shows_back)] {
            lab.settings.scene.objects[0].rotation.y = yaw;
            assert_paints(&mut lab, &[("1, 1, 1, 1", states)], if shows { WHITE } else { BLUE });
        }
    }
}

#[test]
fn depth() {
    let mut lab = wall();
    let mut behind = Object { position: Vec3::Z, ..lab.settings.scene.objects[0].clone() };
    behind.material.tint = Some(Vec3::X);
    lab.settings.scene.objects.push(behind);
    let cases = [("", WHITE), ("ZEnable = false;", RED), ("ZWriteEnable = false;", RED), ("ZFunc = Greater;", BLUE)];
    for (states, expected) in cases {
        assert_paints(&mut lab, &[("1, 1, 1, 1", states)], expected);
    }
}

#[test]
fn direct3d_10_state_objects() {
    let text = "float4x4 WorldViewProjection;
        BlendState Adding { BlendEnable[0] = TRUE; SrcBlend = ONE; DestBlend = ONE; };
        RasterizerState BothSides { CullMode = NONE; };
        float4 Place(float4 position : POSITION) : SV_POSITION { return mul(position, WorldViewProjection); }
        float4 Paint() : SV_TARGET { return float4(0, 1, 0, 1); }
        technique11 Main { pass {
            SetBlendState(Adding, float4(0, 0, 0, 0), 0xffffffff); SetRasterizerState(BothSides);
            SetVertexShader(CompileShader(vs_5_0, Place())); SetPixelShader(CompileShader(ps_5_0, Paint()));
        } }";
    let mut lab = Lab::open(Project::effect_wall(text));
    lab.settings.scene.objects[0].rotation.y = 180.0;
    assert_eq!(lab.draw([2, 2]).middle(), [0, 255, 255]);
}

#[test]
fn alpha_blends_by_its_own_states_where_they_are_separate() {
    let (mut lab, under) = (wall(), ("0, 0, 0, 0.2", ""));
    let show = ("1, 1, 1, 1", "SrcBlend = DestAlpha; DestBlend = Zero;");
    let adding =
        "AlphaBlendEnable = true; SrcBlend = One; DestBlend = One; SrcBlendAlpha = Zero; DestBlendAlpha = One;";
    for (is_separate, alpha) in [(false, 153), (true, 51)] {
        let states = format!("{adding} SeparateAlphaBlendEnable = {is_separate};");
        assert_paints(&mut lab, &[under, ("0, 0, 0, 0.4", &states), show], [alpha; 3]);
    }
}

#[test]
fn a_rasterizer_state_chooses_the_front_face_and_the_clipping() {
    let draw = |states: &str, depth: f32| {
        let text = format!(
            "float4x4 WorldViewProjection; RasterizerState Stated {{ {states} }};
            float4 Place(float4 p : POSITION) : SV_POSITION {{ p = mul(p, WorldViewProjection); p.z = p.w * {depth:?}; return p; }}
            float4 Paint(bool front : SV_IsFrontFace) : SV_TARGET {{ return float4(!front, front, 0, 1); }}
            technique11 Main {{ pass {{ SetRasterizerState(Stated);
                SetVertexShader(CompileShader(vs_5_0, Place())); SetPixelShader(CompileShader(ps_5_0, Paint())); }} }}"
        );
        Lab::open(Project::effect_wall(&text)).draw([2, 2]).middle()
    };
    let turned =
        ["NONE", "FRONT", "BACK"].map(|side| draw(&format!("FrontCounterClockwise = TRUE; CullMode = {side};"), 0.5));
    assert_eq!(turned, [RED, RED, BLUE]);
    assert_eq!(["TRUE", "FALSE"].map(|clips| draw(&format!("DepthClipEnable = {clips};"), -1.0)), [BLUE, GREEN]);
}

#[test]
fn the_probe_sees_through_an_effects_states() {
    let mut lab = wall();
    let blended = "AlphaBlendEnable = true; SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;";
    lab.write("Effect.fx", effect(&[("1, 0.5, 0, 0.5", blended)]));
    lab.probed = Some([1, 1]);
    lab.draw([4, 4]);
    assert_eq!(lab.probe().unwrap().hit.as_ref().unwrap().result.to_array(), [1.0, 0.5, 0.0, 0.5]);
}
