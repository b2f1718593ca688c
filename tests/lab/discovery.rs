//! The stages and the frame that the lab finds for a program, in the habits of course projects.

use crate::support::*;

pub const SIZE: [u32; 2] = [160, 90];
pub const BACKGROUND: [u8; 3] = [41; 3];

pub const VARYINGS: &str = "struct V { float4 clip : SV_POSITION; float2 uv : TEXCOORD; };";

pub fn vertex_shader(position: &str) -> String {
    format!(
        "{VARYINGS} matrix world, view, projection;
        V main(float4 p : POSITION, float2 uv : TEXCOORD)
        {{ V v = {{ mul(mul(mul({position}, world), view), projection), uv }}; return v; }}"
    )
}

pub fn post_process(globals: &str, body: &str) -> String {
    format!("{VARYINGS} Texture2D Pixels; SamplerState s; {globals} float4 main(V v) : SV_TARGET {{ {body} }}")
}

pub fn vertex_file(lab: &Lab) -> String {
    lab.prepared().unwrap().program.source.files()[0].file_name().unwrap().to_string_lossy().into_owned()
}

#[test]
fn the_application_says_which_vertex_shader_a_pixel_shader_has() {
    let (plain, tint) =
        (vertex_shader("p"), format!("{VARYINGS} float4 main(V v) : SV_TARGET {{ return v.uv.xyxy; }}"));
    for name in ["a_vs", "b_vs"] {
        let code = format!("// Load(L\"a_vs.cso\", L\"tint_ps.cso\");\nLoad(L\"{name}.cso\",\n L\"tint_ps.cso\");");
        let shaders = [("shaders/a_vs.hlsl", &*plain), ("shaders/b_vs.hlsl", &plain), ("shaders/tint_ps.hlsl", &tint)];
        assert_eq!(vertex_file(&Lab::new(&[&shaders[..], &[("Tint.cpp", &code)]].concat())), format!("{name}.hlsl"));
    }
}

#[test]
fn large_sprites_stand_apart() {
    let text = format!(
        "{VARYINGS} matrix world, view, projection;
        struct P {{ float4 p : POSITION; }};
        P VS(P p) {{ return p; }}
        [maxvertexcount(4)] void GS(point P input[1], inout TriangleStream<V> stream) {{
            for (int i = 0; i < 4; i++) {{
                float2 uv = float2(i / 2, i % 2);
                V v = {{ mul(mul(mul(input[0].p + float4(uv * 2 - 1, 0, 0), world), view), projection), uv }};
                stream.Append(v);
            }}
        }}
        float4 PS(V v) : SV_TARGET {{ return 1; }}"
    );
    let picture = Lab::new(&[("Sprites.hlsl", &text)]).draw(SIZE);
    let edges = |y| (1..SIZE[0]).filter(|x| picture.at(*x, y) != picture.at(x - 1, y)).count();
    assert!((0..SIZE[1]).map(edges).max() >= Some(16));
}

#[test]
fn a_domain_shader_clips() {
    let draw = |distance: &str| {
        let text = format!(
            "matrix world, view, projection;
            struct P {{ float4 p : POSITION; }};
            struct Factors {{ float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; }};
            struct V {{ float4 clip : SV_POSITION; float4 p : POSITION; float2 distances : SV_ClipDistance; }};
            P VS(P p) {{ return p; }}
            Factors Constants() {{ return (Factors)2; }}
            [domain(\"tri\")] [partitioning(\"integer\")] [outputtopology(\"triangle_cw\")] [outputcontrolpoints(3)]
            [patchconstantfunc(\"Constants\")]
            P HS(InputPatch<P, 3> patch, uint id : SV_OutputControlPointID) {{ return patch[id]; }}
            [domain(\"tri\")] V DS(Factors factors, float3 at : SV_DomainLocation, OutputPatch<P, 3> patch) {{
                float4 p = patch[0].p * at.x + patch[1].p * at.y + patch[2].p * at.z;
                V v = {{ mul(mul(mul(p, world), view), projection), p, 1, {distance} }};
                return v;
            }}
            float4 PS(V v) : SV_TARGET {{ return float4(v.p.y < -0.05, v.p.y > 0.05, 0, 1); }}"
        );
        let picture = Lab::new(&[("Clip.hlsl", &text)]).draw(SIZE);
        [[255, 0, 0], [0, 255, 0]].map(|color| picture.count(color) > 0)
    };
    assert_eq!([draw("1"), draw("p.y")], [[true, true], [false, true]]);
}

#[test]
fn a_tiny_bias_gets_the_near_plane_that_it_was_made_for() {
    let acne = |bias: &str| {
        let receiver = format!(
            "matrix world, view, projection, lightView, lightProjection; float3 lightPosition;
            Texture2D shadowMap; SamplerState pointSampler;
            struct V {{ float4 clip : SV_POSITION; float4 seen : TEXCOORD; float3 p : POSITION; }};
            V VS(float4 p : POSITION) {{
                p = mul(p, world);
                V v = {{ mul(mul(p, view), projection), mul(mul(p, lightView), lightProjection), p.xyz }};
                return v;
            }}
            float4 PS(V v) : SV_TARGET {{
                float3 seen = v.seen.xyz / v.seen.w;
                bool isLit = seen.z - {bias} < shadowMap.Sample(pointSampler, seen.xy * float2(0.5, -0.5) + 0.5).r;
                return isLit && lightPosition.y > v.p.y;
            }}"
        );
        let caster = "matrix wvp; float4 VS(float4 p : POSITION, out float4 own : TEXCOORD) : SV_POSITION { return own = mul(p, wvp); }
            float4 PS(float4 own : TEXCOORD) : SV_TARGET { return own.z / own.w; }";
        let project = Project::new(&[("Lit.hlsl", &receiver), ("Depth.hlsl", caster)]);
        project.run("render . --program Lit --size 160x90 -o out.png", 0).says("`Depth` draws shadows");
        project.picture("out.png").count([0; 3])
    };
    let (usual, tiny) = (acne("0.005"), acne("0.00005"));
    assert!(usual > 100 && tiny < usual * 5 / 4, "{usual} {tiny}");
}

/// Of a receiver with the camera's and a light's matrices, whose vertex shader may move `moved` away from `p`.
fn receiver(globals: &str, displacement: &str, color: &str) -> Project {
    let text = format!(
        "matrix world, view, projection, lightView, lightProjection; Texture2D shadowMap; SamplerComparisonState cmp; {globals}
        struct V {{ float4 clip : SV_POSITION; float4 seen : TEXCOORD; }};
        V VS(float4 p : POSITION, float2 uv : TEXCOORD) {{
            float4 moved = p + float4(0, {displacement}, 0, 0);
            V v = {{ mul(mul(mul(moved, world), view), projection), mul(mul(mul(p, world), lightView), lightProjection) }};
            return v;
        }}
        float4 PS(V v) : SV_TARGET {{
            float lit = shadowMap.SampleCmpLevelZero(cmp, v.seen.xy / v.seen.w * float2(0.5, -0.5) + 0.5, v.seen.z / v.seen.w);
            {color}
        }}"
    );
    Project::new(&[("Lit.hlsl", &text)])
}

#[test]
fn the_map_is_for_the_light_that_it_dims_however_late_in_the_loop() {
    let lights = "struct Light { int type; float3 direction, color; }; Light lights[8]; int lightCount;";
    let color = "float3 sum = 0;
        for (int i = 0; i < lightCount; i++) sum += lights[i].color * -lights[i].direction.y * (i == 4 ? lit : 1);
        return float4(sum, 1);";
    receiver(lights, "0", color).run("frame", 0).says("from = \"light[4]\"");
}

#[test]
fn hills_that_look_up_their_shadows_on_the_flat_do_not_shadow_themselves() {
    let project =
        receiver("Texture2D heightMap; SamplerState s;", "heightMap.SampleLevel(s, uv, 0).r * 10", "return lit;");
    project.run("render --size 160x90 -o out.png", 0);
    let picture = project.picture("out.png");
    assert!(picture.count([255; 3]) > 4 * picture.count([0; 3]));
}

pub fn lit(color: &str) -> String {
    format!(
        "matrix world, view, projection; float3 lightDirection, lightColor, ambient;
        struct V {{ float4 clip : SV_POSITION; float3 normal : NORMAL; }};
        V VS(float4 p : POSITION, float3 n : NORMAL)
        {{ V v = {{ mul(mul(mul(p, world), view), projection), mul(n, (float3x3)world) }}; return v; }}
        float4 PS(V v) : SV_TARGET
        {{ float3 diffuse = saturate(dot(normalize(v.normal), -lightDirection)) * lightColor; return float4({color}, 1); }}"
    )
}

#[test]
fn particles_from_a_buffer_that_nothing_fills_get_a_note() {
    let text =
        "struct Particle { float3 start; float age; }; StructuredBuffer<Particle> particles; matrix view, projection;
        float4 VS(uint id : SV_VertexID) : SV_POSITION
        { return mul(mul(float4(particles[id / 4].start + float3(id & 1, id & 2, 0), 1), view), projection); }
        float4 PS() : SV_TARGET { return 1; }";
    Project::new(&[("Sparks.hlsl", text)])
        .run("render -o shot.png --size 64x36", 0)
        .says("nothing fills the buffer `particles`");
}

#[test]
fn the_two_faces_of_a_quad_do_not_fight_without_culling() {
    let draw = |cull: &str| {
        let text = effect(&lit("normalize(v.normal) * 0.5 + 0.5"), &format!("CullMode = {cull};"));
        let scene = "handedness = 'left'\n[[objects]]\nmesh = 'double-quad'\nrotation = [30, 20, 10]";
        Lab::new(&[("Lit.fx", &text), ("lab.toml", scene)]).draw(SIZE)
    };
    assert!(draw("None").differences(&draw("CCW")) < 5);
}

#[test]
fn a_sky_of_free_numbers_is_not_white() {
    let sky = "matrix view, projection; float sunPower, haze; float3 topColor;
        struct V { float4 clip : SV_POSITION; float3 at : POSITION; };
        V VS(float3 p : POSITION) { V v = { mul(float4(mul(p, (float3x3)view), 1), projection).xyww, p }; return v; }
        float4 PS(V v) : SV_TARGET { return float4(topColor * (0.7 + 0.3 * normalize(v.at).y) + haze * 20, 1); }";
    let picture = Lab::new(&[("Sky.hlsl", sky)]).draw(SIZE);
    assert!(picture.count([255; 3]) == 0 && picture.distinct_colors() > 5);
}

#[test]
fn control_points_that_differ_only_in_a_semantic_are_joined_with_a_warning() {
    let text = "matrix world, view, projection;
        struct P { float4 p : POSITION; float2 uv : TEXCOORD0; };
        struct Q { float4 p : POSITION; float2 uv : TEXCOORD1; };
        struct Factors { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };
        struct V { float4 clip : SV_POSITION; float2 uv : TEXCOORD; };
        P VS(P p) { p.uv = float2(0, 1); return p; }
        Factors Constants() { return (Factors)2; }
        [domain(\"tri\")] [partitioning(\"integer\")] [outputtopology(\"triangle_cw\")] [outputcontrolpoints(3)]
        [patchconstantfunc(\"Constants\")]
        P HS(InputPatch<P, 3> patch, uint id : SV_OutputControlPointID) { return patch[id]; }
        [domain(\"tri\")] V DS(Factors factors, float3 at : SV_DomainLocation, OutputPatch<Q, 3> patch) {
            float4 p = patch[0].p * at.x + patch[1].p * at.y + patch[2].p * at.z;
            V v = { mul(mul(mul(p, world), view), projection), patch[0].uv };
            return v;
        }
        float4 PS(V v) : SV_TARGET { return float4(v.uv, 0, 1); }";
    let project = Project::new(&[("Patches.hlsl", text)]);
    project
        .run("render -o shot.png --size 160x90", 0)
        .says("reads `TEXCOORD1` where the hull shader writes `TEXCOORD0`");
    assert!(project.picture("shot.png").count([0, 255, 0]) > 50);
}

fn effect(shaders: &str, states: &str) -> String {
    format!(
        "{shaders} technique Main {{ pass {{ {states} VertexShader = compile vs_3_0 VS(); PixelShader = compile ps_3_0 PS(); }} }}"
    )
}

#[test]
fn the_sky_does_not_cover_what_writes_no_depth() {
    let sky = "matrix view, projection;
        float4 VS(float3 p : POSITION) : SV_POSITION { return mul(float4(mul(p, (float3x3)view), 1), projection).xyww; }
        float4 PS() : SV_TARGET { return float4(0, 0, 1, 1); }";
    let sparks = effect(&lit("float3(0, 1, 0) + diffuse * 1e-4"), "ZWriteEnable = false;");
    let project = Project::new(&[("Sky.hlsl", sky), ("Sparks.fx", &sparks)]);
    project.run("render -o shot.png --size 160x90 --program Main", 0).says("is drawn as the sky");
    let picture = project.picture("shot.png");
    assert!(picture.count([0, 255, 0]) > 100 && picture.count([0, 0, 255]) > 100);
}

#[test]
fn a_lights_volume_reads_the_targets_of_its_own_names_and_lights_in_the_world() {
    let writer = "matrix world, view, projection;
        struct V { float4 clip : SV_POSITION; float3 normal : NORMAL; };
        struct Targets { float4 Sum : SV_TARGET0; float4 Diffuse : SV_TARGET1; float4 Normal : SV_TARGET2; };
        V VS(float4 p : POSITION, float3 n : NORMAL) { V v = { mul(mul(mul(p, world), view), projection), n }; return v; }
        Targets PS(V v) { Targets t = { 0, 0, 0, 0, 0, 1, 0, 1, v.normal, 0 }; return t; }";
    let reader = "matrix worldViewProjection, viewProjectionInverse; float3 lightPosition, lightColor;
        Texture2D diffuseTexture, normalTexture, depthTexture;
        float4 VS(float4 p : POSITION) : SV_POSITION { return mul(p, worldViewProjection); }
        float4 PS(float4 at : SV_POSITION) : SV_TARGET {
            float4 p = mul(float4(at.xy / 80 - 1, depthTexture[at.xy].r, 1), viewProjectionInverse);
            float cosine = saturate(dot(normalTexture[at.xy].xyz, normalize(lightPosition - p.xyz / p.w)));
            return float4(diffuseTexture[at.xy].rgb * lightColor * cosine, 1);
        }";
    let project = Project::new(&[("Geometry.hlsl", writer), ("Lamp.hlsl", reader)]);
    project.run("frame --program Lamp", 0).says("diffuseTexture = \"gbuffer-1\"");
    assert!(!project.run("render -o shot.png --size 160x90 --program Lamp", 0).text.contains("@object"));
}

#[test]
fn a_receiver_that_uses_only_its_lights_colour_has_that_light_on() {
    let project =
        receiver("float3 lightDirection, lightColor;", "0", "return float4(lightColor * (0.3 + 0.7 * lit), 1);");
    assert!(!project.run("render -o shot.png --size 160x90", 0).text.contains("no room"));
}

#[test]
fn a_position_for_the_rasteriser_feeds_a_geometry_shader_that_calls_it_otherwise() {
    let text = "matrix world, view, projection;
        struct Given { float4 clip : SV_POSITION; };
        struct Taken { float4 clip : POSITION; };
        Given VS(float4 p : POSITION) { Given v = { mul(mul(mul(p, world), view), projection) }; return v; }
        [maxvertexcount(3)] void GS(triangle Taken corners[3], inout TriangleStream<Given> stream) {
            for (int i = 0; i < 3; i++) { Given v = { corners[i].clip }; stream.Append(v); }
        }
        float4 PS() : SV_TARGET { return float4(0, 1, 0, 1); }";
    let project = Project::new(&[("Copy.hlsl", text)]);
    project.run("render -o shot.png --size 160x90", 0).says("reads `POSITION0` where the vertex shader writes");
    assert!(project.picture("shot.png").count([0, 255, 0]) > 50);
}

#[test]
fn a_table_of_maps_has_a_row_for_each_light() {
    let text = "matrix world, view, projection, lightView[2][3], lightProjection[2];
        float4 lightDirection[2], lightColor[2]; Texture2D depthMaps[2][3]; SamplerState s;
        struct V { float4 clip : SV_POSITION; float4 at : POSITION; };
        V VS(float4 p : POSITION) { V v = { mul(mul(mul(p, world), view), projection), mul(p, world) }; return v; }
        float4 PS(V v) : SV_TARGET {
            float4 sum = 0;
            [unroll] for (int i = 0; i < 2; i++) {
                float4 seen = mul(mul(v.at, lightView[i][0]), lightProjection[i]);
                float stored = depthMaps[i][0].Sample(s, seen.xy / seen.w * float2(0.5, -0.5) + 0.5).r;
                sum += lightColor[i] * -lightDirection[i].y * (seen.z / seen.w - 0.005 < stored);
            }
            return sum;
        }";
    let project = Project::new(&[("Lit.hlsl", text)]);
    project.run("frame", 0).says("\"depthMaps[0]\" = \"shadow\"").says("\"depthMaps[3]\" = \"shadow-2\"");
}

#[test]
fn a_caster_that_writes_depths_of_its_own_is_passed_over() {
    let project = receiver("", "0", "return lit;");
    let caster = "matrix world, view, projection;
        struct V { float4 clip : SV_POSITION; float3 seen : TEXCOORD; };
        V VS(float4 p : POSITION) { float4 at = mul(mul(p, world), view); V v = { mul(at, projection), at.xyz }; return v; }
        float4 PS(V v, out float depth : SV_DEPTH) : SV_TARGET { depth = length(v.seen); return 1; }";
    project.write("Shadow.hlsl", caster);
    project.run("frame --program Lit", 0).says("the lab's caster draws shadows");
}

#[test]
fn a_row_beside_arrays_of_lights_holds_a_number_for_each() {
    let text = "cbuffer LightBuffer { float4 position[3], diffuse[3]; int4 type; };
        float4 PS() : SV_TARGET { return float4(type.xyz / 2.0, 1) + 1e-6 * (position[0] + diffuse[0]); }";
    let scene = "[[lights]]\ntype = 'spot'\n[[lights]]\ntype = 'directional'\n[[lights]]\ntype = 'point'";
    let picture = Lab::new(&[("Lit.hlsl", text), ("lab.toml", scene)]).draw(SIZE);
    assert!(picture.count([255, 0, 128]) + picture.count([255, 0, 127]) > 100);
}

#[test]
fn a_sky_shows_whatever_z_it_gives() {
    let sky = "matrix view, projection;
        float4 VS(float3 p : POSITION) : SV_POSITION {
            float4 clip = mul(float4(mul(p, (float3x3)view), 1), projection);
            return float4(clip.xy, 1, clip.w);
        }
        float4 PS() : SV_TARGET { return float4(0, 0, 1, 1); }";
    assert!(Lab::new(&[("Sky.hlsl", sky)]).draw(SIZE).count([0, 0, 255]) > 10_000);
}

#[test]
fn a_sky_without_a_camera_fills_the_corners() {
    let sky = "float4 VS(float4 p : POSITION) : SV_POSITION { return p; }
        float4 PS() : SV_TARGET { return float4(0, 0, 1, 1); }";
    assert_eq!(Lab::new(&[("Sky.hlsl", sky)]).draw(SIZE).count(BACKGROUND), 0);
}

#[test]
fn a_stranger_gets_the_vertex_shader_that_makes_no_waves() {
    let pixel = format!("{VARYINGS} float4 main(V v) : SV_TARGET {{ return v.uv.xyxy; }}");
    let (wavy, plain) = (vertex_shader("p + sin(p.x)"), vertex_shader("p"));
    let lab = Lab::new(&[("JellyVS.hlsl", &wavy), ("OrdinaryVS.hlsl", &plain), ("PaintPS.hlsl", &pixel)]);
    assert_eq!(vertex_file(&lab), "OrdinaryVS.hlsl");
}

#[test]
fn a_geometry_shader_supplies_what_the_vertex_shader_lacks() {
    let faces = "struct F { float4 clip : SV_POSITION; float3 face : NORMAL; };";
    let geometry = format!(
        "{VARYINGS} {faces} [maxvertexcount(3)] void main(triangle V corners[3], inout TriangleStream<F> stream) {{
            for (int i = 0; i < 3; i++) {{ F f = {{ corners[i].clip, 0, 1, 0 }}; stream.Append(f); }}
        }}"
    );
    let pixel = format!("{faces} float4 main(F f) : SV_TARGET {{ return float4(f.face, 1); }}");
    for name in ["GeometryShaderFlat.hlsl", "FacesGS.hlsl"] {
        let files =
            [("VertexShaderFlat.hlsl", &*vertex_shader("p")), (name, &geometry), ("PixelShaderFlat.hlsl", &pixel)];
        assert!(Lab::new(&files).draw(SIZE).count([0, 255, 0]) > 100, "{name}");
    }
}

#[test]
fn a_casters_picture_for_the_eye_is_not_compared() {
    let text = "matrix world, view, projection, lightView, lightProjection; Texture2D shadowMap; SamplerState s;
        float3 lightPosition, lightBeam, lightColor; float lightCosHalfAngle;
        struct V { float4 clip : SV_POSITION; float4 at : POSITION; };
        V VS(float4 p : POSITION) { V v = { mul(mul(mul(p, world), view), projection), mul(p, world) }; return v; }
        float4 PS(V v) : SV_TARGET {
            float4 seen = mul(mul(v.at, lightView), lightProjection);
            float stored = shadowMap.Sample(s, seen.xy / seen.w * float2(0.5, -0.5) + 0.5).r;
            bool is_in_cone = dot(lightBeam, normalize(v.at.xyz - lightPosition)) > lightCosHalfAngle;
            return float4(0, is_in_cone && seen.z / seen.w < stored && any(lightColor), 0, 1);
        }";
    let caster = "matrix world, view, projection;
        float4 VS(float4 p : POSITION) : SV_POSITION { return mul(mul(mul(p, world), view), projection); }
        float4 PS(float4 pixel : SV_POSITION) : SV_TARGET { return pow(pixel.z, 20); }";
    let project = Project::new(&[("Lit.hlsl", text), ("DepthOnly.hlsl", caster)]);
    let run = project.run("render -o shot.png --size 160x90 --program Lit", 0);
    run.says("`DepthOnly` draws shadows").says("`lightBeam` gets light.direction");
    let picture = project.picture("shot.png");
    assert!(picture.count([0, 255, 0]) > 2 * picture.count([0; 3]) && picture.count([0; 3]) > 50);
}

#[test]
fn waves_that_move_every_coordinate_get_a_ground() {
    let text = "matrix WMatrix, VMatrix, PMatrix; float time;
        float4 VS(float4 p : POSITION) : SV_POSITION {
            p = mul(p, WMatrix);
            float phase = 5 * (p.x + p.z) - time;
            return mul(mul(p + 0.1 * float4(cos(phase), sin(phase), cos(phase), 0), VMatrix), PMatrix);
        }
        float4 PS() : SV_TARGET { return 1; }";
    let lab = Lab::new(&[("Sea.hlsl", text)]);
    let plan = &lab.prepared().unwrap().plan;
    assert!(plan.height_field.is_some() && plan.unbound().next().is_none());
}

#[test]
fn a_dent_that_nothing_binds_leaves_the_objects_in_sight() {
    let dented = format!(
        "float3 dent; {}",
        lit("0.2 + diffuse").replace("mul(p, world)", "mul(p - float4(dent * 60, 0), world)")
    );
    let [dented, plain] = [dented, lit("0.2 + diffuse")].map(|text| Lab::new(&[("Lit.hlsl", &text)]).draw(SIZE));
    assert_eq!(dented.differences(&plain), 0);
}

#[test]
fn lights_with_a_place_and_a_type_that_is_never_read_are_lamps() {
    let text = lit("dot(v.normal, normalize(lights[0].position)) * lights[0].color + diffuse * 0").replace(
        "float3 lightDirection,",
        "struct L { float type; float3 color, position; }; L lights[2]; static float3 lightDirection,",
    );
    let lab = Lab::new(&[("Lit.hlsl", &text)]);
    assert_eq!(lab.settings.scene.lights[0].kind, hlsl_lab::scene::LightKind::Point);
}

#[test]
fn a_lamp_that_a_constant_dims_is_made_bright_enough() {
    let text = lit("0.04 * lightColor * saturate(dot(normalize(v.normal), normalize(lightPosition - v.p)))")
        .replace("lightDirection,", "lightPosition,")
        .replace("-lightDirection", "0")
        .replace(": NORMAL; }", ": NORMAL; float3 p : POSITION; }")
        .replace("(float3x3)world) }", "(float3x3)world), mul(p, world).xyz }");
    let picture = Lab::new(&[("Lit.hlsl", &text)]).draw(SIZE);
    assert!(picture.colors().filter(|[red, ..]| *red > 150).count() > 50);
}

#[test]
fn two_white_ambient_colours_do_not_hide_the_light() {
    let text = format!(
        "float3 firstAmbient, secondAmbient; {}",
        lit("ambient + firstAmbient + secondAmbient + diffuse * 0.5")
    );
    assert_eq!(Lab::new(&[("Lit.hlsl", &text)]).draw(SIZE).count([255; 3]), 0);
}

#[track_caller]
pub fn assert_written_frame_draws_alike(project: &Project, program: &str) {
    project.run(&format!("render -o found.png --size 160x90 --program {program}"), 0);
    project.run(&format!("frame --program {program} --write"), 0).says("wrote lab.toml");
    project.run("render -o listed.png --size 160x90", 0);
    let found = project.picture("found.png");
    assert!(found.distinct_colors() > 2 && found.differences(&project.picture("listed.png")) == 0);
}

#[test]
fn a_written_frame_draws_as_the_found_one_with_the_labs_own_shaders() {
    assert_written_frame_draws_alike(&receiver("", "0", "return float4(lit, 0.5, 0, 1);"), "Lit");
    let merge = post_process("Texture2D Bloom;", "return Pixels.Sample(s, v.uv) + Bloom.Sample(s, v.uv);");
    assert_written_frame_draws_alike(&Project::new(&[("MergePS.hlsl", &merge)]), "MergePS");
}
