//! Mistakes in a shader that would hang or crash a driver.

use hlsl_lab::render::View;
use hlsl_lab::scene::{Renderer, Setting};

use crate::support::*;

#[track_caller]
fn runaways(lab: &mut Lab) -> (u32, u32) {
    lab.draw_anyway([4, 4]);
    assert!(!lab.problems().iter().any(|problem| problem.is_error()), "{}", lab.complaints());
    (lab.statistics().runaway_pixels, lab.statistics().nan_pixels)
}

#[test]
fn an_endless_loop_in_a_pixel_shader_is_stopped_and_counted() {
    let loops = [
        "while (x > 0.5) x += 1e-9;",
        "do { x += 1e-9; } while (x > 0.5);",
        "for (;;) if (x < 0.5) break;",
        "for (int i = 0; i < 9; i++) if (x > 0.5) i = 0;",
        "for (uint i = 3; i >= 0; i--) if (x < 0.5) break;",
        "for (int i = 0; i < 9; i++) while (x > 0.5) x += 1e-9;",
    ];
    let mut lab = Lab::wall("", "return 0;");
    for text in loops {
        lab.write("PixelShader.hlsl", pixel_shader("", &format!("float x = input.uv.x; {text} return x;")));
        assert_eq!(runaways(&mut lab), (8, 0), "{text}");
    }
    lab.settings.msaa = 4;
    assert_eq!(runaways(&mut lab), (8, 0), "with MSAA");
    (lab.settings.msaa, lab.settings.scene.material.opacity) = (1, Some(0.5));
    assert_eq!(runaways(&mut lab), (8, 0), "blended");
    lab.write("PixelShader.hlsl", pixel_shader("", "float x = 0; while (x < 999) x++; return x;"));
    assert_eq!(runaways(&mut lab), (0, 0));
}

#[test]
fn an_endless_loop_is_counted_in_each_stage_under_any_renderer() {
    let places = [
        ("VertexShader.hlsl", "output.uv = input.uv;", "while (input.uv.x > -1) input.uv.x += 1e-9;"),
        ("PixelShader.hlsl", "s.position = input.worldPosition;", "while (input.uv.x > -1) input.uv.x += 1e-9;"),
        ("PixelShader.hlsl", "float3 S = s.color.rgb;", "while (S.x > -1) S.x += 1e-9;"),
    ];
    for (file, line, endless) in places {
        let project = Project::wall("", "");
        project.write("PixelShader.hlsl", std::fs::read(repository("shaders/PixelShader.hlsl")).unwrap());
        project.edit(file, line, &format!("{line} {endless}"));
        let mut lab = Lab::open(project);
        for renderer in Renderer::ALL {
            lab.settings.renderer = renderer;
            assert_eq!(runaways(&mut lab), (16, 0), "{renderer:?} after `{line}`");
        }
        (lab.view, lab.probed) = (View::Normals, Some([1, 1]));
        runaways(&mut lab);
        assert_eq!(lab.probe().unwrap().hit.as_ref().unwrap().notes.concat().matches("loop").count(), 1, "{line}");
    }
}

#[test]
fn indices_out_of_range_harm_nothing() {
    let cases = [
        ("float4 list[4];", "sum = list[far];"),
        ("struct S { float4 a[2]; }; S list[2];", "sum = list[far].a[far];"),
        ("static float4 list[4];", "list[far] = input.uv.x; sum = list[far / 2];"),
        (
            "",
            "float4 list[4] = { input.uv.xxxx, input.uv.yyyy, input.uv.xyxy, input.uv.yxyx }; list[far] = 1; sum = list[far / 2];",
        ),
        ("float4x4 grid;", "float4 v = input.uv.xyxy; v[far] = 2; sum = grid[far] + v[far / 2];"),
        ("StructuredBuffer<float4> list;", "sum = list[far];"),
        ("RWStructuredBuffer<float4> list;", "list[far] = 1; sum = list[far / 2];"),
        ("ByteAddressBuffer bytes;", "sum = bytes.Load4(far);"),
        ("Texture2D image;", "sum = image.Load(int3(far, far, 0)) + image.Load(int3(0, 0, far));"),
        (
            "Texture2DArray image; SamplerState s;",
            "sum = image.Sample(s, float3(input.uv, far)) + image.Load(int4(0, 0, far, 0));",
        ),
        ("Texture2D images[3]; SamplerState s[2];", "sum = images[far].Sample(s[far], input.uv);"),
        ("", "sum = 7 / (far - far / 1) + 7 % (far / 2000000001) + (int)0x80000000 / (far / abs(far));"),
    ];
    let mut lab = Lab::wall("", "return 0;");
    // Two draws, which share their buffers.
    lab.settings.scene.objects.extend_from_within(..);
    for (globals, body) in cases {
        let body = format!("float4 sum; int far = wild; {body} return float4(0, 1, sum.x == 0.123, 1);");
        lab.write(
            "PixelShader.hlsl",
            pixel_shader(&format!("#pragma warning(disable: 3500 3512)\nint wild; {globals}"), &body),
        );
        for far in [4.0, -1.0, 2e9, -2e9] {
            lab.set_value("wild", Some(Setting::Numbers(vec![far])));
            assert_eq!(lab.draw([4, 4]).count(GREEN), 16, "{body} at {far}");
        }
    }
}
