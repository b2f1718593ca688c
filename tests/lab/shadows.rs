//! Shadow maps that are read in ways of the shader's own, rightly or not.

use crate::support::*;

/// Green where its light reaches, and red in the shadow. `v.seen` is the point times `toLight`.
fn receiver(globals: &str, to_light: &str, open: &str) -> Project {
    let text = format!(
        "matrix world, view, projection, {to_light}; float3 lightPosition, lightColor; SamplerComparisonState s; {globals}
        struct V {{ float4 clip : SV_POSITION; float4 seen : TEXCOORD; float3 p : POSITION; float3 n : NORMAL; }};
        V VS(float4 p : POSITION, float3 n : NORMAL) {{
            p = mul(p, world);
            V v = {{ mul(mul(p, view), projection), mul(p, {to_light}), p.xyz, mul(n, (float3x3)world) }};
            return v;
        }}
        float4 PS(V v) : SV_TARGET {{
            float4 seen = v.seen;
            float major = max(abs(seen.x), max(abs(seen.y), abs(seen.z))), open = {open};
            return float4(1 - open, open, 0, 1) * (dot(v.n, normalize(lightPosition - v.p)) * lightColor.r > 0.1);
        }}"
    );
    Project::new(&[("Lit.hlsl", &text)])
}

#[track_caller]
pub fn assert_shadows(picture: &Picture) {
    let [shadowed, lit] = [[255, 0, 0], [0, 255, 0]].map(|color| picture.count(color));
    assert!(shadowed > 50 && lit > 3 * shadowed, "{shadowed} and {lit}");
}

#[test]
fn a_cube_is_drawn_with_the_planes_that_the_shader_assumes() {
    let draw = |near: f32, far: f32| {
        let open =
            format!("smap.SampleCmpLevelZero(s, seen.xyz, {far:?} / ({far:?} - {near:?}) * (1 - {near:?} / major))");
        let project = receiver("TextureCube smap;", "shadowPos", &open);
        project.run("render -o shot.png --size 160x90", 0).says("takes the lamp to the origin");
        project.picture("shot.png")
    };
    let picture = draw(0.5, 100.0);
    assert_shadows(&picture);
    assert!(picture.differences(&draw(1.0, 40.0)) < 60);
}

#[test]
fn a_map_that_is_read_in_the_wrong_place_gets_a_warning_at_that_line() {
    for (uv, fault) in [
        ("seen.xy / seen.w * float2(0.5, -0.5) + 0.5", None),
        ("seen.xy / seen.w * 0.5 + 0.5", Some("upside down")),
        ("seen.xy * float2(0.5, -0.5) + 0.5", Some("without the division by w")),
    ] {
        let open = format!("shadowMap.SampleCmpLevelZero(s, {uv}, seen.z / seen.w)");
        let complaints = Lab::open(receiver("Texture2D shadowMap;", "lightViewProjection", &open)).complaints();
        match fault {
            Some(fault) => assert!(complaints.contains(fault) && complaints.contains("Lit.hlsl:10"), "{complaints}"),
            None => assert_eq!(complaints, ""),
        }
    }
}

#[test]
fn a_map_whose_size_is_asked_for_or_given_holds_depths_of_that_size() {
    let lookup =
        "shadowMap.SampleCmpLevelZero(s, seen.xy / seen.w * float2(0.5, -0.5) + 0.5 + 1 / SIZE, seen.z / seen.w)";
    let asked = "float Width() { float width, height; shadowMap.GetDimensions(width, height); return width; }";
    for (globals, size) in [(asked, "Width()"), ("float TextureSize;", "TextureSize")] {
        let open = format!("({size} > 1000) * {}", lookup.replace("SIZE", size));
        let project = receiver(&format!("Texture2D shadowMap; {globals}"), "lightViewProjection", &open);
        assert_shadows(&Lab::open(project).draw([160, 90]));
    }
}

#[test]
fn a_gbuffer_may_hold_the_place_in_the_map() {
    let writer = "matrix world, view, projection, lightViewProjection;
        struct V { float4 clip : SV_POSITION; float4 seen : TEXCOORD; float3 n : NORMAL; };
        struct G { float4 normal : SV_TARGET0; float4 lightPos : SV_TARGET1; };
        V VS(float4 p : POSITION, float3 n : NORMAL) {
            p = mul(p, world);
            V v = { mul(mul(p, view), projection), mul(p, lightViewProjection), mul(n, (float3x3)world) };
            return v;
        }
        G PS(V v) { G g = { normalize(v.n), 0, v.seen }; return g; }";
    let reader = "Texture2D normals, lightPositions, shadowMap; SamplerState s; float3 lightDirection;
        struct V { float4 clip : SV_POSITION; float2 uv : TEXCOORD; };
        V VS(float4 p : POSITION, float2 uv : TEXCOORD) { V v = { p, uv }; return v; }
        float4 PS(V v) : SV_TARGET {
            float2 uv = v.uv;
            float4 seen = lightPositions.Sample(s, uv);
            float open = shadowMap.Sample(s, seen.xy * float2(0.5, -0.5) + 0.5).r > seen.z - 0.002;
            return float4(1 - open, open, 0, 1) * (dot(normals.Sample(s, uv).xyz, -lightDirection) > 0.1);
        }";
    assert_shadows(&Lab::new(&[("Fill.hlsl", writer), ("Light.hlsl", reader)]).draw([160, 90]));
}

#[test]
fn a_shader_with_no_light_that_does_not_divide_by_w_gets_a_sun() {
    let text = "matrix world, viewProjection, lightViewProjection; Texture2D shadowMap; SamplerComparisonState s;
        float4 VS(float4 p : POSITION, out float4 seen : TEXCOORD) : SV_POSITION
        { p = mul(p, world); seen = mul(p, lightViewProjection); return mul(p, viewProjection); }
        float4 PS(float4 seen : TEXCOORD) : SV_TARGET {
            float open = shadowMap.SampleCmpLevelZero(s, seen.xy * float2(0.5, -0.5) + 0.5, seen.z - 0.002);
            return float4(1 - open, open, 0, 1);
        }";
    assert_shadows(&Lab::new(&[("Lit.hlsl", text)]).draw([160, 90]));
}
