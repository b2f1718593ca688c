//! Shaders in the styles of courses and games get the right values without any configuration.

use glam::Vec3;
use hlsl_lab::assets::image::StandIn;
use hlsl_lab::bind::PlanCache;
use hlsl_lab::scene::{Handedness, LightKind};

use crate::support::{Lab, Picture};

const SIZE: [u32; 2] = [160, 90];

const VARYINGS: &str =
    "struct V { float4 clip : SV_POSITION; float3 p : POSITION; float3 n : NORMAL; float2 uv : TEXCOORD; };";

fn pixel_shader(declarations: &str, color: &str) -> Lab {
    let text =
        format!("{VARYINGS}\n{declarations}\nfloat4 main(V v) : SV_TARGET {{ float3 N = normalize(v.n); {color} }}");
    Lab::new(&[("Shader.hlsl", &text)])
}

fn feed(lab: &Lab, path: &str) -> String {
    let plan = &lab.prepared().unwrap().plan;
    plan.variables().find(|variable| variable.path == path).unwrap_or_else(|| panic!("no {path}")).feed.to_string()
}

fn kinds(lab: &Lab) -> Vec<LightKind> {
    lab.settings.scene.lights.iter().map(|lamp| lamp.kind).collect()
}

#[track_caller]
fn assert_alike(own: &Picture, other: &Picture) {
    let gap = |(own, other): ([u8; 3], [u8; 3])| (0..3).any(|channel| own[channel].abs_diff(other[channel]) > 2);
    // Two ways to multiply the same matrices may round an edge differently.
    assert!(own.colors().zip(other.colors()).filter(|pair| gap(*pair)).count() <= 4);
    assert!(own.colors().collect::<std::collections::HashSet<_>>().len() > 50, "the picture is flat");
}

#[test]
fn every_way_to_transform_gives_one_picture() {
    let ways = [
        ("matrix world, view, projection;", "mul(projection, mul(view, mul(world, p)))", "mul((float3x3)world, n)"),
        (
            "matrix worldMatrix, viewMatrix, projectionMatrix;",
            "mul(mul(mul(p, worldMatrix), viewMatrix), projectionMatrix)",
            "mul(n, (float3x3)worldMatrix)",
        ),
        (
            "row_major float4x4 gWorldViewProj; float3x3 gWorldInvTranspose;",
            "mul(p, gWorldViewProj)",
            "mul(n, gWorldInvTranspose)",
        ),
        ("matrix WORLD, VIEW, PROJ;", "mul(mul(PROJ, mul(VIEW, WORLD)), p)", "mul(WORLD, float4(n, 0)).xyz"),
        ("matrix MATRIX_M, MATRIX_VP;", "mul(MATRIX_VP, mul(MATRIX_M, p))", "mul((float3x3)MATRIX_M, n)"),
        (
            "matrix wvp, world;",
            "mul(p, wvp)",
            "mul(n, (float3x3)world) + 1e-9 * (mul(world, p) + mul(world, p.yxzw)).xyz",
        ),
        ("matrix W, V, P;", "mul(P, mul(V, mul(W, p)))", "mul((float3x3)W, n)"),
        ("matrix a : WORLDVIEWPROJECTION; matrix b : WORLDINVERSE;", "mul(p, a)", "mul((float3x3)b, n)"),
        ("matrix tfWorld, tfViewProj;", "mul(transpose(tfViewProj), mul(p, tfWorld))", "mul(n, (float3x3)tfWorld)"),
        (
            "struct Object { float4x3 model; matrix mvp; }; ConstantBuffer<Object> it;",
            "mul(it.mvp, p)",
            "mul(n, (float3x3)it.model)",
        ),
    ];
    let pictures = ways.map(|(declarations, clip, normal)| {
        let text = format!(
            "{declarations} float4 VSMain(float3 n : NORMAL, float4 p : POSITION, out float3 o : NORMAL) : SV_POSITION {{ o = {normal}; return {clip}; }}
            float4 PSMain(float3 n : NORMAL) : SV_TARGET {{ return float4(normalize(n) * 0.5 + 0.5, 1); }}"
        );
        let mut lab = Lab::new(&[("Both.hlsl", &text)]);
        assert_eq!(lab.complaints().contains("mul-order"), declarations.contains("mvp"), "{}", lab.complaints());
        lab.draw_anyway(SIZE)
    });
    pictures.iter().for_each(|picture| assert_alike(picture, &pictures[0]));
}

#[test]
fn a_direction_points_the_way_that_it_is_used() {
    let uses = [
        ("dot(N, -lightDirection)", "light[0].direction"),
        ("dot(normalize(lightDirection), N)", "-light[0].direction"),
        ("-dot(N, lightDirection)", "light[0].direction"),
        ("dot(-N, normalize(lightDirection))", "light[0].direction"),
        ("dot(N, lightDirection * -1)", "light[0].direction"),
        ("Lambert(N, lightDirection)", "-light[0].direction"),
    ];
    let pictures = uses.map(|(lambert, expected)| {
        let declarations = "float3 lightDirection; float Lambert(float3 n, float3 l) { return dot(n, l); }";
        let mut lab = pixel_shader(declarations, &format!("return float4(saturate({lambert}).xxx, 1);"));
        assert_eq!(feed(&lab, "lightDirection"), expected, "{lambert}");
        lab.draw(SIZE)
    });
    pictures.iter().for_each(|picture| assert_alike(picture, &pictures[0]));

    for (cone, expected) in
        [("v.p - lightPosition", "light[0].direction"), ("lightPosition - v.p", "-light[0].direction")]
    {
        let lab = pixel_shader(
            "float3 lightPosition, lightDirection;",
            &format!("return dot(normalize({cone}), lightDirection);"),
        );
        assert_eq!((feed(&lab, "lightDirection").as_str(), kinds(&lab)), (expected, vec![LightKind::Spot]));
    }
}

#[test]
fn a_direction_is_followed_from_the_vertex_shader() {
    let text = "matrix wvp; float3 sunDir;
        float4 VSMain(float4 p : POSITION, inout float3 n : NORMAL, out float3 l : TEXCOORD) : SV_POSITION { l = -sunDir; return mul(p, wvp); }
        float4 PSMain(float3 n : NORMAL, float3 l : TEXCOORD) : SV_TARGET { return dot(n, -l); }";
    assert_eq!(feed(&Lab::new(&[("Sun.hlsl", text)]), "sunDir"), "-light[0].direction@object");
}

#[test]
fn a_diffuse_colour_is_the_lights_in_tutorials_and_the_materials_in_effects() {
    let body = "return diffuseColor * saturate(dot(N, -lightDirection));";
    assert_eq!(
        feed(&pixel_shader("float4 diffuseColor; float3 lightDirection;", body), "diffuseColor"),
        "light[0].color"
    );
    let with_light_color = pixel_shader("float4 diffuseColor, lightColor; float3 lightDirection;", body);
    assert_eq!(feed(&with_light_color, "diffuseColor"), "material.tint");
    let effect = "float4 DiffuseColor; float3 LightDirection;
        float4 Shade(float3 n : NORMAL) : COLOR { return DiffuseColor * dot(n, LightDirection); }
        technique T { pass { PixelShader = compile ps_2_0 Shade(); } }";
    let lab = Lab::new(&[("Effect.fx", effect)]);
    assert_eq!((feed(&lab, "DiffuseColor").as_str(), lab.handedness()), ("material.tint", Handedness::Right));
}

const LIGHT: &str = "struct Light { int Type; float3 Direction; float Range; float3 Position; float Intensity; float3 Color;
    float SpotInnerAngle; float SpotOuterAngle; float2 Padding; };
    float3 Shade(Light l, V v) {
        float3 to = l.Position - v.p, L = normalize(l.Type == 0 ? -l.Direction : to);
        return l.Color * 0.4 * max(dot(normalize(v.n), L), 0) * (l.Type == 0 ? 1 : 1 - min(dot(to, to) / (l.Range * l.Range), 1));
    }";

#[test]
fn light_structs_get_the_reference_lights_in_any_arrangement() {
    let mut pictures = [
        ("Light lights[5];", "for (int i = 0; i < 5; i++) c += Shade(lights[i], v);"),
        ("Light lights[32];", "for (int i = 0; i < 32; i++) c += Shade(lights[i], v);"),
        ("Light lights[8]; int numLights;", "for (int i = 0; i < numLights; i++) c += Shade(lights[i], v);"),
        ("StructuredBuffer<Light> lights; uint lightCount;", "for (uint i = 0; i < lightCount; i++) c += Shade(lights[i], v);"),
        (
            "Light pointLight1, directionalLight1, directionalLight2, pointLight2, directionalLight3;",
            "c = Shade(directionalLight1, v) + Shade(directionalLight2, v) + Shade(directionalLight3, v) + Shade(pointLight1, v) + Shade(pointLight2, v);",
        ),
    ]
    .map(|(lights, sum)| {
        let mut lab = pixel_shader(&format!("{LIGHT}{lights}"), &format!("float3 c = 0; {sum} return float4(c, 1);"));
        let all_on = lab.draw(SIZE);
        assert_eq!((lab.settings.scene.lights.len(), lab.statistics().nan_pixels), (5, 0), "{lights}");
        // The shader ignores the intensity, and a light that is off must still add nothing.
        lab.settings.scene.lights.iter_mut().for_each(|lamp| lamp.enabled = lamp.color == Vec3::Y);
        let green_only = lab.draw(SIZE);
        assert!(green_only.colors().all(|[red, green, blue]| red == blue && (red == 0 || red == green)), "{lights}");
        assert_eq!(lab.statistics().nan_pixels, 0);
        all_on
    })
    .into_iter();
    let first = pictures.next().unwrap();
    pictures.for_each(|picture| assert_alike(&picture, &first));
}

#[test]
fn light_types_follow_the_shaders_own_numbers() {
    let declarations = "#define POINT_LIGHT 0\n#define SPOT_LIGHT 1\nstatic const int DIRECTIONAL_LIGHT = 2;\n#define MAX_POINT_LIGHTS 7
        struct Light { float3 color; uint type; }; Light lights[5];";
    let mut lab = pixel_shader(declarations, "return float4(0, lights[0].type == 2 && lights[3].type == 0, 0, 1);");
    assert!(lab.draw(SIZE).count([0, 255, 0]) > 500);
}

#[test]
fn other_shaders_get_lights_of_the_kind_and_number_that_they_take() {
    use LightKind::{Directional, Point, Spot};
    let lab = pixel_shader(
        "cbuffer LightBuffer { float4 ambient; float4 diffuse[2]; float4 position[2]; float constantFactor; };",
        "return ambient + diffuse[0] * length(position[0]) + diffuse[1] * length(position[1]) / constantFactor;",
    );
    assert_eq!(kinds(&lab), [Point, Point]);
    let feeds = ["ambient", "diffuse[1]", "position[1]", "constantFactor"].map(|path| feed(&lab, path));
    assert_eq!(feeds, ["ambient", "light[1].color", "light[1].position", "light[0].constant"]);

    let lab = pixel_shader(
        "float3 DirLight0Direction, DirLight0DiffuseColor, DirLight1Direction, DirLight1DiffuseColor, spot_light_pos, spot_light_dir; float ConeAngle;",
        "return float4(DirLight0Direction + DirLight0DiffuseColor + DirLight1Direction + DirLight1DiffuseColor + spot_light_pos + spot_light_dir, ConeAngle);",
    );
    assert_eq!(kinds(&lab), [Directional, Directional, Spot]);
    assert_eq!(
        [feed(&lab, "DirLight1DiffuseColor"), feed(&lab, "ConeAngle")],
        ["light[1].color", "light[2].outer-angle"]
    );

    let lab = pixel_shader(
        "struct DirectionalLight { float4 Ambient, Diffuse; float3 Direction; }; struct Material { float4 Ambient, Diffuse, Specular; };
        DirectionalLight gDirLights[3]; Material gMaterial;",
        "float4 c = gMaterial.Specular; for (int i = 0; i < 3; i++) c += gMaterial.Ambient * gDirLights[i].Ambient + gDirLights[i].Diffuse * dot(N, -gDirLights[i].Direction); return c;",
    );
    assert_eq!(kinds(&lab), [Directional; 3]);
    let value = |path: &str| {
        lab.numbers(lab.prepared().unwrap().plan.variables().find(|own| own.path == path).unwrap(), None, SIZE)
    };
    assert_eq!(
        [value("gDirLights[0].Ambient")[2], value("gDirLights[1].Ambient")[2], value("gMaterial.Ambient")[2]],
        [0.25, 0.0, 1.0]
    );
    assert_eq!(value("gMaterial.Specular")[3], 32.0);
}

#[test]
fn initial_values_hold_except_for_where_things_stand() {
    let declarations = "float3 LightColor = float3(0.5, 0.25, 0.125); float3 LightPosition = float3(0, 1500, 1500); float LightAttenuation = 3000;
        float3 AmbientColor = 0.15; float SpecularPower = 7; float ConeAngle = 30; float time = 9; float Gain < float UIMin = 1; float UIMax = 3; > = 2;";
    let holds = "LightColor.y == 0.25 && LightPosition.y < 100 && LightAttenuation == 3000 && AmbientColor.z == 0.15 && SpecularPower == 7
        && ConeAngle == 30 && time == 0 && Gain == 2";
    let mut lab = pixel_shader(declarations, &format!("return float4(0, {holds}, 0, 1);"));
    assert!(lab.draw(SIZE).count([0, 255, 0]) > 500);
    let gain = lab.prepared().unwrap().plan.variables().find(|own| own.path == "Gain").unwrap().widget;
    assert_eq!(gain, hlsl_lab::bind::Widget::Slider { min: 1.0, max: 3.0 });
}

#[test]
fn values_and_bindings_override_names() {
    let shader = "float3 mystery, lightDirection; float weights[3]; float roughness; float unset;
        float4 main() : SV_TARGET {
            return float4(0, mystery.x == 2 && lightDirection.y == 1 && weights[2] == 6 && roughness == 0.5 && unset == 1, 0, 1);
        }";
    let settings = "[camera]\nposition = [2, 3, -20]\n[[lights]]\ndirection = [0, -4, 0]\n[values]\nWEIGHTS = [4, 5, 6]\nroughness = 0.5
        [bindings]\nmystery = 'camera.position'\nlight_direction = '-light[0].direction'";
    let mut lab = Lab::new(&[("Shader.hlsl", shader), ("lab.toml", settings)]);
    assert!(lab.draw(SIZE).count([0, 255, 0]) > 300);
    let unbound: Vec<String> =
        lab.prepared().unwrap().plan.unbound().filter(|own| !lab.is_set(own)).map(|own| own.path.clone()).collect();
    assert_eq!(unbound, ["unset"]);

    lab.write(
        "lab.toml",
        "[values]\nweigths = 1\nmystery = [1, 2]\n[bindings]\nunset = 'camera.postion'\nroughness = 'world'\nmistery = 'time'",
    );
    for expected in [
        "did you mean `weights",
        "`mystery` takes 3 numbers",
        "no variable `mistery` to bind",
        "did you mean `camera.position`",
        "`world` cannot feed `roughness`",
    ] {
        assert!(lab.complaints().contains(expected), "{expected}: {}", lab.complaints());
    }
}

#[test]
fn textures_get_stand_ins_by_name_kind_and_use() {
    let lab = pixel_shader(
        "Texture2D Albedo, NormalMap, RoughnessMap, MetalnessMap, depthMapTexture, layers[2]; TextureCube box; SamplerState s;",
        "return Albedo.Sample(s, v.uv) + NormalMap.Sample(s, v.uv) + RoughnessMap.Sample(s, v.uv) + MetalnessMap.Sample(s, v.uv)
            + depthMapTexture.Sample(s, v.uv) + layers[0].Sample(s, v.uv) + (layers[1].Sample(s, v.uv) * 2 - 1) + box.Sample(s, N);",
    );
    let stand_in =
        |name: &str| lab.prepared().unwrap().plan.textures.iter().find(|own| &*own.name == name).unwrap().stand_in;
    use StandIn::*;
    assert_eq!(
        ["Albedo", "NormalMap", "RoughnessMap", "MetalnessMap", "depthMapTexture", "layers[0]", "layers[1]", "box"]
            .map(stand_in),
        [Checker, FlatNormal, Grey, Black, White, Checker, FlatNormal, Sky]
    );
}

#[test]
fn a_shadow_map_that_no_name_gives_away_is_drawn() {
    let text = "matrix world, viewProjection, lightViewMatrix, lightProjectionMatrix; Texture2D first, shadowMap; SamplerState s; SamplerComparisonState c;
        float Compare(Texture2D map, float3 at) { return map.SampleCmpLevelZero(c, at.xy, at.z); }
        float4 VSMain(float4 p : POSITION, out float4 l : TEXCOORD) : SV_POSITION {
            p = mul(p, world); l = mul(mul(p, lightViewMatrix), lightProjectionMatrix); return mul(p, viewProjection);
        }
        float4 PSMain(float4 l : TEXCOORD) : SV_TARGET {
            float3 at = l.xyz / l.w * float3(0.5, -0.5, 1) + float3(0.5, 0.5, 0);
            bool lit = all(at == saturate(at)) && at.z < shadowMap.Sample(s, at.xy).r && Compare(first, at) == 1;
            return float4(!lit, lit, 0, 1);
        }";
    let picture = Lab::new(&[("Shadow.hlsl", text)]).draw(SIZE);
    assert!(picture.count([0, 255, 0]) > 500 && picture.count([255, 0, 0]) > 50);
}

#[test]
fn vertex_inputs_come_in_any_order_and_width() {
    let text = "matrix worldViewProjection;
        struct In { float4 color : COLOR; float3 b : BINORMAL; float4 n : normal0; float4 t : Tangent; float2 uv : TEXCOORD0; float3 p : SV_POSITION; };
        float4 VSMain(In i, out float ok : OK) : SV_POSITION {
            ok = all(i.color == 1) && distance(cross(i.n.xyz, i.t.xyz) * i.t.w, i.b) < 0.01 && abs(length(i.n) - 1) < 0.01 && all(i.uv >= 0);
            return mul(float4(i.p, 1), worldViewProjection);
        }
        float4 PSMain(float ok : OK) : SV_TARGET { return float4(ok < 0.999, ok >= 0.999, 0, 1); }";
    let picture = Lab::new(&[("Inputs.hlsl", text)]).draw(SIZE);
    assert!(picture.count([0, 255, 0]) > 500 && picture.count([255, 0, 0]) == 0);
}

/// Mesa 22's software driver crashes on this unless the cbuffers are bound as storage buffers.
#[test]
fn a_stage_may_branch_on_many_cbuffers() {
    let buffers: String = (0..6).map(|i| format!("cbuffer B{i} {{ float x{i}; float gain{i} = {i}; }};")).collect();
    let branches: String = (0..6)
        .map(|i| format!("if (gain{i} == {i}) {{ sum += 1; c = sin(c * gain{i} + v.p) * cos(c + N); }}"))
        .collect();
    let mut lab = pixel_shader(
        &buffers,
        &format!("float sum = 0; float3 c = N; {branches} return float4(0, sum == 6 && c.x < 2, 0, 1);"),
    );
    assert!(lab.draw(SIZE).count([0, 255, 0]) > 500);
}

/// Lambert's law from a point light, times `falloff`, which may use the distance `d`.
fn point_lit(falloff: &str) -> Lab {
    let body = format!(
        "float3 to = lightPosition - v.p; float d = length(to); return float4(lightColor * saturate(dot(N, to / d)) * ({falloff}), 1);"
    );
    pixel_shader("float3 lightPosition, lightColor;", &body)
}

#[test]
fn a_lamp_makes_up_for_a_falloff_without_variables() {
    let intensity = |falloff: &str| point_lit(falloff).settings.scene.lights[0].intensity;
    let reach = intensity("1 / d");
    assert!(reach > 3.0);
    for (falloff, expected) in [
        ("1", 1.0),
        ("1 / (d * d)", reach * reach),
        ("1 / max(dot(to, to), 0.01)", reach * reach),
        ("4 / (1 + pow(distance(lightPosition, v.p), 2))", (1.0 + reach * reach) / 4.0),
        ("1 / (1 + d)", 1.0 + reach),
        ("1 / (1 + 0.1 * d)", 1.0),
        ("1 - d / 100", 1.0),
    ] {
        assert!((intensity(falloff) / expected - 1.0).abs() < 0.15, "{falloff}: {}", intensity(falloff));
    }
}

#[test]
fn a_shader_with_only_world_view_lights_in_view_space() {
    let pictures = [("world", "world"), ("modelView", "modelView"), ("modelView", "normalMatrix")].map(|(to, turn)| {
        let text = format!(
            "matrix world, modelView, normalMatrix, modelViewProj; float3 lightPos;
            float4 VS(inout float3 p : POSITION, inout float3 n : NORMAL) : SV_POSITION {{
                float4 own = float4(p, 1); p = mul(own, {to}).xyz; n = mul(n, (float3x3){turn}); return mul(own, modelViewProj);
            }}
            float4 PS(float3 p : POSITION, float3 n : NORMAL) : SV_TARGET {{ return dot(normalize(n), normalize(lightPos - p)); }}"
        );
        Lab::new(&[("Lit.hlsl", &text)]).draw(SIZE)
    });
    pictures.iter().for_each(|picture| assert_alike(picture, &pictures[0]));
}

#[test]
fn a_light_without_a_colour_leaves_room_for_highlights_and_can_be_switched_off() {
    let effect = "float3 AmbientColor, DiffuseColor, SpecularColor, LightDirection;
        float4 Shade(float3 n : NORMAL) : COLOR {
            float lit = saturate(dot(normalize(n), LightDirection));
            return float4(AmbientColor + DiffuseColor * lit + SpecularColor * pow(lit, 90), 1);
        }
        technique T { pass { Profile = 9.1; PixelShader = Shade; } }";
    let mut lab = Lab::new(&[("Toolkit.fx", effect)]);
    assert_eq!(lab.complaints(), "");
    assert!(lab.draw(SIZE).count([255; 3]) < 100);
    lab.settings.scene.lights[0].enabled = false;
    assert_eq!(lab.draw(SIZE).colors().collect::<std::collections::HashSet<_>>().len(), 2);
}

#[test]
fn slips_and_names_of_their_own_bind_as_guesses() {
    let lab = pixel_shader(
        "cbuffer LightBuffer { float4 torchDiffuse; float3 torchPosition; float4 fogColor; float3 sunDirectiton; float4 gDiffuseMtrl; }",
        "return torchDiffuse * length(torchPosition) + fogColor * dot(N, -sunDirectiton) * gDiffuseMtrl;",
    );
    assert_eq!(
        ["torchDiffuse", "torchPosition", "fogColor", "sunDirectiton", "gDiffuseMtrl"].map(|path| feed(&lab, path)),
        ["light[0].color", "light[0].position", "manual", "light[1].direction", "material.tint"]
    );
}

#[test]
fn what_nothing_feeds_starts_where_it_does_not_hide_the_lighting() {
    let text = "matrix wvp; Texture2D heightMap; SamplerState s; struct Material { float4 Ambient; }; Material mat;
        float normalToggle, isLight, fogDisable, disableLighting, useNormalMap;
        float4 VS(float4 p : POSITION, out float h : H) : SV_POSITION { h = heightMap.SampleLevel(s, p.xz, 0).r; return mul(p, wvp); }
        float4 PS(float h : H) : SV_TARGET {
            return float4(0, h == 0 && mat.Ambient.r < 0.2 && !normalToggle && !isLight && fogDisable && !disableLighting && useNormalMap, 0, 1);
        }";
    assert!(Lab::new(&[("Terrain.hlsl", text)]).draw(SIZE).count([0, 255, 0]) > 500);
}

#[test]
fn a_cone_angle_takes_its_unit_from_its_use() {
    for (limit, expected) in
        [("coneAngle", "cosine"), ("cos(coneAngle)", "angle"), ("cos(radians(coneAngle))", "degrees")]
    {
        let body = format!("return saturate(dot(normalize(v.p - lightPosition), coneDirection)) > {limit};");
        let lab = pixel_shader("float3 lightPosition, coneDirection; float coneAngle;", &body);
        assert_eq!(feed(&lab, "coneAngle"), format!("light[0].outer-{expected}"));
    }
}

#[test]
fn wide_numbers_exponents_and_fog_get_fitting_values() {
    let mut lab = pixel_shader(
        "cbuffer LightBuffer { float4 specularPower, factors; } float reflectivity; struct Fog { float start; }; Fog gFog;",
        "bool holds = specularPower.x == 32 && factors.z == 0 && reflectivity == 16 && gFog.start == 40;
        return float4(0, holds && pow(saturate(dot(N, N)), reflectivity) > 0.5, 0, 1);",
    );
    assert!(lab.draw(SIZE).count([0, 255, 0]) > 500);
}

#[test]
fn use_settles_whether_a_vector_is_a_place_or_a_direction() {
    for (name, expression, expected) in [
        ("lightDirection", "normalize(lightDirection - v.p)", "light[0].position"),
        ("lightPosition", "-lightPosition", "light[0].direction"),
        ("lightPosition", "-normalize(v.p - lightPosition)", "light[0].position"),
        ("lightDirection, eyePosition", "normalize(eyePosition - v.p) - lightDirection", "light[0].direction"),
        // The audit must see this mistake.
        ("lightPosition", "normalize(lightPosition)", "light[0].position"),
        ("viewVector", "normalize(viewVector - v.p)", "camera.position"),
    ] {
        let lab = pixel_shader(&format!("float3 {name};"), &format!("return saturate(dot(N, {expression}));"));
        assert_eq!(feed(&lab, name.split(',').next().unwrap()), expected, "{expression}");
    }
    let body = "return pow(saturate(dot(normalize(v.p - lightPosition), coneDirection)), coneAngle);";
    let lab = pixel_shader("float3 lightPosition, coneDirection; float coneAngle;", body);
    assert_eq!(feed(&lab, "coneAngle"), "light[0].spot-falloff");
}

#[test]
fn one_vector_may_hold_two_meanings() {
    let draw = |declarations: &str, [position, range, color, intensity]: [&str; 4]| {
        let body = format!(
            "float3 l = {position} - v.p;
            return float4({color} * {intensity} * saturate(dot(N, normalize(l))) * saturate(1 - length(l) / {range}), 1);"
        );
        let mut lab = pixel_shader(declarations, &body);
        (lab.settings.scene.lights[0].intensity, lab.settings.scene.lights[0].range) = (1.5, 12.0);
        lab.draw(SIZE)
    };
    let apart = draw(
        "float3 lightPosition, lightColor; float lightRange, lightIntensity;",
        ["lightPosition", "lightRange", "lightColor", "lightIntensity"],
    );
    let packed = draw(
        "float4 lightPositionAndRange, lightColor_intensity;",
        ["lightPositionAndRange.xyz", "lightPositionAndRange.w", "lightColor_intensity.rgb", "lightColor_intensity.a"],
    );
    assert_alike(&packed, &apart);
}

#[test]
fn an_array_of_colours_goes_in_turn_to_loose_lights() {
    let body = "return diffuse[0] * dot(N, normalize(position1 - v.p)) + diffuse[1] * dot(N, -direction);";
    let lab = pixel_shader("cbuffer LightBuffer { float4 diffuse[2]; float3 position1, direction; };", body);
    let slot = |path: &str| feed(&lab, path).split('.').next().unwrap().to_owned();
    assert_eq!([slot("diffuse[0]"), slot("diffuse[1]")], [slot("position1"), slot("direction")]);
    assert_eq!(kinds(&lab).len(), 2);
}

#[test]
fn a_switch_that_hides_the_lights_starts_off_and_is_judged_only_once() {
    let lit = "return float4(lightColor * saturate(dot(N, -lightDirection)), 1);";
    let declarations = "float3 lightDirection, lightColor; float drawNormals;";
    let mut lab = pixel_shader(declarations, &format!("if (drawNormals == 1) return float4(N, 1); {lit}"));
    assert_alike(&lab.draw(SIZE), &pixel_shader(declarations, lit).draw(SIZE));
    let plans = PlanCache::default();
    let starts_off = |lab: &Lab| {
        let plan = plans.get(&lab.prepared().unwrap().program, &Default::default()).unwrap();
        plan.guesses().any(|guess| guess.message.starts_with("`drawNormals` starts at 0"))
    };
    assert!(starts_off(&lab));
    lab.edit("Shader.hlsl", "== 1", "== 0");
    assert!(starts_off(&lab));
}

#[test]
fn whatever_picks_a_shade_by_the_light_runs_from_dark_to_light() {
    let angle = "saturate(dot(N, -lightDirection))";
    for (declarations, color) in [
        ("Texture2D ShadowChart; SamplerState s;", format!("ShadowChart.SampleLevel(s, {angle} * 0.8 + 0.1, 0)")),
        ("float4 palette[4];", format!("palette[{angle} * 3.9]")),
    ] {
        let picture =
            pixel_shader(&format!("float3 lightDirection; {declarations}"), &format!("return {color};")).draw(SIZE);
        assert!(picture.count([255; 3]) > 20 && picture.distinct_colors() >= 5, "{declarations}");
    }
}

#[test]
fn a_holder_of_lights_is_on_and_a_screen_buffer_lends_its_name() {
    let lab = pixel_shader(
        "struct SpotLight { float3 position, direction; float spot; }; struct LightType { bool enabled; SpotLight spotLight; };
        LightType lights[2]; cbuffer ScreenBuffer { float width; }",
        "SpotLight own = lights[0].spotLight;
        return width * lights[0].enabled * (dot(normalize(v.p - own.position), own.direction) > cos(own.spot));",
    );
    let feeds = ["lights[0].enabled", "lights[0].spotLight.spot", "width"].map(|path| feed(&lab, path));
    assert_eq!(feeds, ["manual", "light[0].outer-angle", "screen.width"]);
}

#[test]
fn an_inverse_that_turns_normals_is_sent_so_that_they_turn_rightly() {
    for (product, expected) in
        [("mul((float3x3)invWorld, n)", "world-inverse-transpose"), ("mul(n, (float3x3)invWorld)", "world-inverse")]
    {
        let text = format!(
            "matrix wvp, invWorld; float3 lightDirection;
            float4 VS(float4 p : POSITION, float3 n : NORMAL, out float3 turned : NORMAL) : SV_POSITION {{ turned = {product}; return mul(wvp, p); }}
            float4 PS(float3 n : NORMAL) : SV_TARGET {{ return saturate(dot(normalize(n), -lightDirection)); }}"
        );
        assert_eq!(feed(&Lab::new(&[("Lit.hlsl", &text)]), "invWorld"), expected);
    }
}

#[test]
fn a_fog_that_hides_all_objects_is_named() {
    let is_named = |end: u32| {
        let body =
            format!("return lerp(saturate(dot(N, -lightDirection)), 0.5, saturate(distance(eyePos, v.p) / {end}));");
        let mut lab = pixel_shader("float3 lightDirection, eyePos;", &body);
        let picture = lab.draw(SIZE);
        lab.symptoms(&picture.0).iter().any(|note| note.message.contains("as in a fog"))
    };
    assert_eq!([is_named(8), is_named(200)], [true, false]);
}

#[test]
fn two_stages_may_each_hold_half_of_a_light() {
    let varyings = "struct V { float4 clip : SV_POSITION; float3 n : NORMAL, toLight : TO; };";
    let vertex = format!(
        "{varyings} struct LightVS {{ float3 position; }}; LightVS lights[2]; matrix world, viewProjection;
        V main(float4 p : POSITION, float3 n : NORMAL) {{
            V v = {{ mul(mul(p, world), viewProjection), n, lights[0].position - mul(p, world).xyz }};
            return v;
        }}"
    );
    let pixel = format!(
        "{varyings} struct LightPS {{ int type; float3 direction; float4 color; }}; LightPS lights[2];
        float4 main(V v) : SV_TARGET {{ return lights[0].color * saturate(dot(v.n, normalize(v.toLight))); }}"
    );
    assert_eq!(kinds(&Lab::new(&[("LitVS.hlsl", &vertex), ("LitPS.hlsl", &pixel)])), [LightKind::Point; 2]);
}

#[test]
fn a_particles_own_place_is_not_the_meshs() {
    let draw = |place: &str| {
        let text = format!(
            "matrix world, viewProjection;
            float4 VS(float4 p : POSITION, float4 particlePosition : POSITION1, out float4 c : COLOR) : SV_POSITION
            {{ c = p; return mul(mul({place}, world), viewProjection); }}
            float4 PS(float4 c : COLOR) : SV_TARGET {{ return c; }}"
        );
        Lab::new(&[("Shader.hlsl", &text)]).draw_anyway(SIZE)
    };
    assert_alike(&draw("p + particlePosition"), &draw("p"));
}
