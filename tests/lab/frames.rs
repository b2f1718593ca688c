//! Frames that `lab.toml` spells out: their targets, passes and states, and looking into them.

use glam::Vec3;
use hlsl_lab::render::{TargetView, View};
use hlsl_lab::scene::Renderer;

use crate::support::*;

const SIZE: [u32; 2] = [64, 36];

/// A floor under a cube, with the sun straight above.
const YARD: &str = r#"
background = [0, 0, 1]
camera = { position = [0, 6, -9] }
objects = [{ name = "Floor", mesh = "plane", scale = 4 }, { mesh = "cube", position = [0, 2.5, 0] }]
"#;

const CASTER: &str = "matrix world, view, projection;
    float4 main(float4 p : POSITION) : SV_POSITION { return mul(projection, mul(view, mul(world, p))); }";

const RECEIVER: &str = "matrix world, view, projection, lightView, lightProjection; float3 lightColor, lightDirection;
    Texture2D ShadowMap; SamplerComparisonState Compare;
    struct V { float4 clip : SV_POSITION; float4 seen : SEEN; float3 normal : NORMAL; };
    V VS(float4 p : POSITION, float3 n : NORMAL) {
        V o = { mul(projection, mul(view, mul(world, p))), mul(lightProjection, mul(lightView, mul(world, p))), n };
        return o;
    }
    float4 PS(V v) : SV_TARGET {
        float3 p = v.seen.xyz / v.seen.w;
        float lit = ShadowMap.SampleCmpLevelZero(Compare, p.xy * float2(0.5, -0.5) + 0.5, p.z);
        return float4(0.2 + 0.8 * lit * lightColor * saturate(dot(v.normal, -lightDirection)), 1);
    }";

const HALVE: &str =
    "Texture2D Source; float4 main(float4 p : SV_POSITION) : SV_TARGET { return Source.Load(int3(p.xy, 0)) / 2; }";

const SHADOWED: &str = r#"
lights = [{ direction = [0, -1, 0] }]
targets = { shadow = { format = "depth", size = 128 }, hdr = {} }
passes = [
    { name = "shadow", vertex = "Caster.hlsl", from = "light[0]", depth = "shadow" },
    { name = "lit", effect = "Receiver.hlsl", textures = { ShadowMap = "shadow" }, write = "hdr" },
    { name = "halve", pixel = "Halve.hlsl", draw = "fullscreen", textures = { Source = "hdr" } },
]"#;

fn shadowed() -> Project {
    let toml = format!("{YARD}{SHADOWED}");
    Project::new(&[("lab.toml", &toml), ("Caster.hlsl", CASTER), ("Receiver.hlsl", RECEIVER), ("Halve.hlsl", HALVE)])
}

fn pixel_of(lab: &Lab, point: Vec3) -> [u32; 2] {
    lab.viewpoint(SIZE).project(point).unwrap().as_uvec2().into()
}

fn color_at(lab: &mut Lab, point: Vec3) -> [u8; 3] {
    let [x, y] = pixel_of(lab, point);
    lab.draw(SIZE).at(x, y)
}

const IN_THE_OPEN: Vec3 = Vec3::new(2.5, 0.0, -1.0);

/// A pixel shader for a fullscreen pass, with the inputs `p` and `uv`.
fn post(globals: &str, result: &str) -> String {
    format!("{globals}\nfloat4 main(float4 p : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET {{ return {result}; }}")
}

#[test]
fn every_frame_case_is_green() {
    let mut cases = 0;
    for folder in repository("tests/cases/frames").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let mut lab = Lab::open(Project::copy_of(&folder));
        let picture = lab.draw_anyway([96, 54]);
        let (green, red, has_error) =
            (picture.count(GREEN), picture.count(RED), lab.problems().iter().any(|problem| problem.is_error()));
        assert!(
            green > 100 && red == 0 && !has_error,
            "{}: {green} green, {red} red\n{}",
            folder.display(),
            lab.complaints()
        );
        cases += 1;
    }
    assert!(cases >= 2);
}

#[test]
fn a_shadow_map_is_redrawn_only_when_what_it_sees_changes() {
    let mut lab = Lab::open(shadowed());
    assert_near(color_at(&mut lab, Vec3::ZERO), [26; 3]);
    assert_near(color_at(&mut lab, IN_THE_OPEN), [128; 3]);
    assert_eq!(lab.statistics().cached_passes, [""; 0]);
    lab.settings.camera.as_mut().unwrap().position.x = 3.0;
    assert_near(color_at(&mut lab, Vec3::ZERO), [26; 3]);
    assert_eq!(lab.statistics().cached_passes, ["shadow"]);
    assert!(lab.statistics().pass_times.iter().all(|pass| pass.name != "shadow"));
    lab.settings.scene.objects[1].position = IN_THE_OPEN.with_y(2.5);
    assert_near(color_at(&mut lab, IN_THE_OPEN), [26; 3]);
    assert_eq!(lab.statistics().cached_passes, [""; 0]);
}

#[test]
fn spots_and_right_handed_worlds_cast_shadows() {
    for (handedness, light) in [("left", "spot"), ("right", "spot"), ("right", "directional")] {
        let project = shadowed();
        project.edit(
            "lab.toml",
            "lights = [{",
            &format!("handedness = '{handedness}'\nlights = [{{ type = '{light}', position = [0, 12, 0],"),
        );
        project.edit("Receiver.hlsl", "lightDirection;", "lightDirection, lightPosition;");
        project.edit("Receiver.hlsl", "0.8 * lit", "0.8 * lit * (lightPosition.y > 0)");
        let mut lab = Lab::open(project);
        assert_near(color_at(&mut lab, Vec3::ZERO), [26; 3]);
        assert_near(color_at(&mut lab, IN_THE_OPEN), [128; 3]);
    }
}

#[test]
fn a_lamp_draws_six_faces_that_its_directions_find() {
    let distance = "matrix world, view, projection; float3 cameraPosition;
        void VS(float4 p : POSITION, out float4 clip : SV_POSITION, out float3 at : AT) { at = mul(world, p).xyz; clip = mul(projection, mul(view, float4(at, 1))); }
        float4 PS(float4 clip : SV_POSITION, float3 at : AT) : SV_TARGET { return distance(at, cameraPosition); }";
    let lit = distance
        .replace("float3 cameraPosition;", "float3 lightPosition; TextureCube Nearest; SamplerState s;")
        .replace(
            "return distance(at, cameraPosition);",
            "return distance(at, lightPosition) < Nearest.Sample(s, at - lightPosition).r + 0.3;",
        );
    for handedness in ["left", "right"] {
        let toml = format!(
            r#"{YARD}handedness = "{handedness}"
            lights = [{{ type = "point", position = [3, 5, 2] }}]
            targets.nearest = {{ format = "r32f", size = 128, cube = true, clear = 1000 }}
            passes = [{{ effect = "Distance.hlsl", from = "light[0]", write = "nearest" }}, {{ effect = "Lit.hlsl" }}]"#
        );
        let mut lab = Lab::new(&[("lab.toml", &toml), ("Distance.hlsl", distance), ("Lit.hlsl", &lit)]);
        let shades = [(-3.0, -2.0), (3.0, -2.0), (-3.0, 3.0)].map(|(x, z)| color_at(&mut lab, Vec3::new(x, 0.0, z)));
        assert_eq!(shades, [BLACK, WHITE, WHITE], "{handedness}");
    }
}

#[test]
fn the_probe_sees_through_post_processing_and_names_a_shadow() {
    let mut lab = Lab::open(shadowed());
    for (point, lit, shadowed) in [(Vec3::ZERO, 0.2, 1.0), (IN_THE_OPEN, 1.0, 0.0)] {
        lab.probed = Some(pixel_of(&lab, point));
        lab.draw(SIZE);
        let probe = lab.probe().unwrap();
        let hit = probe.hit.as_ref().unwrap();
        assert!(
            (hit.result.x - lit).abs() < 1e-3 && (probe.processed.unwrap().x - lit / 2.0).abs() < 1e-3,
            "{probe:?}"
        );
        assert_eq!((&*hit.object_name, hit.lights[0].shadowed), ("Floor", Some(shadowed)));
        assert_eq!(hit.notes.iter().any(|note| note.contains("light 0 is in shadow")), shadowed > 0.0);
    }
    let [x, y] = pixel_of(&lab, Vec3::ZERO);
    lab.project.run(&format!("probe --size 64x36 --pixel {x},{y}"), 0).says("is in shadow").says("after all passes");
}

#[test]
fn passes_switch_off_and_list_what_they_wrote() {
    let mut lab = Lab::open(shadowed());
    lab.has_thumbnails = true;
    lab.switched_off.insert("shadow".to_owned());
    assert_near(color_at(&mut lab, Vec3::ZERO), [128; 3]);
    lab.switched_off = ["halve".to_owned()].into();
    assert_near(color_at(&mut lab, Vec3::ZERO), [51; 3]);
    let passes = &lab.prepared().unwrap().passes;
    let listed: Vec<_> = passes
        .iter()
        .map(|pass| format!("{}: {} -> {}", pass.name, pass.reads.join(" "), pass.writes.join(" ")))
        .collect();
    assert_eq!(listed, ["shadow:  -> shadow", "lit: shadow -> hdr", "halve: hdr -> screen"]);
    let thumbnails: Vec<_> = lab.thumbnails().iter().map(|thumbnail| (&*thumbnail.pass, &*thumbnail.target)).collect();
    assert_eq!(thumbnails, [("shadow", "shadow"), ("lit", "hdr"), ("halve", "screen")]);
}

#[test]
fn any_target_can_be_viewed() {
    let mut lab = Lab::open(shadowed());
    lab.shown = Some(TargetView { range: Some([0.0, 4.0]), ..("hdr.g".parse().unwrap()) });
    assert_near(color_at(&mut lab, IN_THE_OPEN), [64; 3]);
    // The square map lies between two bars, with the cube nearest and the floor farthest.
    lab.project.run("render --size 64x36 --view shadow -o map.png", 0);
    let map = lab.project.picture("map.png");
    assert_eq!([map.at(2, 18), map.middle(), map.at(20, 18)], [[20; 3], WHITE, [51; 3]]);
    lab.project.run("render --view shadw -o map.png", 2).says("did you mean `shadow`");
    lab.project.run("render --view hdr@3 -o map.png", 2).says("has no mip 3");
    lab.project.run("render --without halv -o map.png", 2).says("did you mean `halve`");
    (lab.shown, lab.view) = (None, View::Normals);
    assert_near(color_at(&mut lab, IN_THE_OPEN), [128, 255, 128]);
}

#[test]
fn every_renderer_and_msaa_work_before_a_post_process() {
    let project = Project::example("five-lights");
    let expected = Lab::open(Project::example("five-lights")).draw(SIZE);
    let frame = "\n[targets.hdr]\nformat = 'rgba32f'\nclear = 0.16\n[[passes]]\nwrite = 'hdr'\n[[passes]]\npixel = 'Copy.hlsl'\ndraw = 'fullscreen'\n";
    project.write("lab.toml", project.read("lab.toml") + frame);
    project.write("Copy.hlsl", post("Texture2D hdr;", "hdr.Load(int3(p.xy, 0))"));
    let mut lab = Lab::open(project);
    let background = lab.settings.scene.background;
    lab.edit("lab.toml", "clear = 0.16", &format!("clear = {:?}", background.to_array()));
    for renderer in Renderer::ALL {
        lab.settings.renderer = renderer;
        assert!(
            lab.draw(SIZE).differences(&expected) < 4 && lab.prepared().unwrap().renderer == renderer,
            "{renderer:?}"
        );
    }
    (lab.settings.renderer, lab.settings.msaa) = (Renderer::Forward, 4);
    assert!(lab.draw(SIZE).differences(&expected) > 20 && lab.prepared().unwrap().samples == 4);
}

#[test]
fn a_kept_target_starts_as_the_last_frame_left_it() {
    let toml = r#"targets.sum = { format = "r32f", keep = true, clear = 10 }
        passes = [
            { pixel = "One.hlsl", draw = "fullscreen", write = "sum", blend = "add" },
            { pixel = "Show.hlsl", draw = "fullscreen" },
        ]"#;
    let show = post("Texture2D sum;", "sum.Load(0).r / 255");
    let project = Project::new(&[("lab.toml", toml), ("One.hlsl", &post("", "1")), ("Show.hlsl", &show)]);
    for (frames, sum) in [(1, 11), (5, 15)] {
        project.run(&format!("render --size 4x4 --frames {frames} -o sum.png"), 0);
        assert_eq!(project.picture("sum.png").middle(), [sum; 3]);
    }
}

#[test]
fn mips_and_layers_are_written_one_by_one_or_averaged() {
    let toml = r#"
        targets = { chain = { size = 8, mips = 2 }, stack = { size = 8, layers = 3, clear = 0.25 }, mean = { size = 8, mips = 4 } }
        passes = [
            { pixel = "Half.hlsl", draw = "fullscreen", write = "mean" },
            { pixel = "Half.hlsl", draw = "fullscreen", write = "chain@0" },
            { pixel = "Thrice.hlsl", draw = "fullscreen", write = "chain@1", textures = { Source = "chain@0" } },
            { pixel = "Thrice.hlsl", draw = "fullscreen", write = "stack[1]", textures = { Source = "chain@1" } },
            { pixel = "Show.hlsl", draw = "fullscreen" },
        ]"#;
    let show = post(
        "Texture2D chain, mean; Texture2DArray stack;",
        "float4(chain.Load(int3(0, 0, 1)).r == 3, mean.Load(int3(0, 0, 3)).r == 0.5,
            stack.Load(int4(0, 0, 1, 0)).r == 9 && stack.Load(int4(0, 0, 2, 0)).r == 0.25, 1)",
    );
    let (half, thrice) = (post("", "uv.x < 0.5"), post("Texture2D Source;", "Source.Load(0) * 3"));
    let mut lab = Lab::new(&[("lab.toml", toml), ("Half.hlsl", &half), ("Thrice.hlsl", &thrice), ("Show.hlsl", &show)]);
    assert_eq!(lab.draw([4, 4]).middle(), WHITE);
    lab.shown = "stack[2]".parse().ok();
    assert_near(lab.draw([8, 8]).middle(), [64; 3]);
}

#[test]
fn a_sky_lies_behind_solid_objects_and_shows_through_clear_ones() {
    let sky = "matrix view, projection;
        void VS(float4 p : POSITION, out float4 clip : SV_POSITION, out float3 way : WAY) { way = p.xyz; clip = mul(projection, mul(view, p)); }
        float4 PS(float4 clip : SV_POSITION, float3 way : WAY) : SV_TARGET { return float4(0, way.y < 0, 0, 1); }";
    let red = format!(
        "{} float opacity; float4 PS() : SV_TARGET {{ return float4(1, 0, 0, opacity); }}",
        CASTER.replace("main", "VS")
    );
    let toml = format!("{YARD}passes = [{{ effect = 'Red.hlsl' }}, {{ effect = 'Sky.hlsl', draw = 'sky' }}]");
    let mut lab = Lab::new(&[("lab.toml", &toml), ("Sky.hlsl", sky), ("Red.hlsl", &red)]);
    let picture = lab.draw(SIZE);
    assert_eq!((picture.middle(), picture.at(0, 0), picture.count(BLUE)), (RED, GREEN, 0));
    lab.settings.scene.objects[0].material.opacity = Some(0.5);
    assert_near(color_at(&mut lab, IN_THE_OPEN), [128, 128, 0]);
}

#[test]
fn a_fullscreen_pass_takes_any_style_of_vertex_shader() {
    let quad = "matrix worldMatrix, viewMatrix, projectionMatrix;
        void main(float4 p : POSITION, out float4 clip : SV_POSITION, inout float2 uv : TEXCOORD) { clip = mul(mul(mul(p, worldMatrix), viewMatrix), projectionMatrix); }";
    let by_number = "void main(uint id : SV_VertexID, out float4 clip : SV_POSITION, out float2 uv : TEXCOORD)
        { uv = float2(id << 1 & 2, id & 2); clip = float4(uv * float2(2, -2) + float2(-1, 1), 0, 1); }";
    for vertex in ["", "vertex = 'Quad.hlsl'", "vertex = 'Number.hlsl'"] {
        let toml = format!("handedness = 'right'\n[[passes]]\npixel = 'Uv.hlsl'\ndraw = 'fullscreen'\n{vertex}");
        let uv = post("float screenWidth;", "float4(uv, screenWidth / 255, 1)");
        let picture =
            Lab::new(&[("lab.toml", &toml), ("Quad.hlsl", quad), ("Number.hlsl", by_number), ("Uv.hlsl", &uv)])
                .draw([2, 2]);
        assert_eq!([picture.at(0, 0), picture.at(1, 1)], [[64, 64, 2], [191, 191, 2]], "{vertex}");
    }
}

#[test]
fn a_stencil_masks_and_a_bias_moves_depth() {
    let fill = |color: &str| post("", &format!("float4({color}, 1)"));
    let (red, green) = (fill("1, 0, 0"), fill("0, 1, 0"));
    let draw = |passes: &str| {
        let toml = format!("{YARD}passes = [{{ vertex = 'Caster.hlsl', pixel = 'Red.hlsl', {passes} }}]");
        let picture =
            Lab::new(&[("lab.toml", &toml), ("Caster.hlsl", CASTER), ("Red.hlsl", &red), ("Green.hlsl", &green)])
                .draw(SIZE);
        [picture.middle(), picture.at(0, 0)]
    };
    let masked = |test: &str| {
        format!(
            "stencil = {{ pass = 'replace', reference = 3 }} }}, {{ pixel = 'Green.hlsl', draw = 'fullscreen', stencil = {{ test = '{test}', reference = 3 }}"
        )
    };
    assert_eq!(draw(&masked("equal")), [GREEN, BLUE]);
    assert_eq!(draw(&masked("not-equal")), [RED, GREEN]);
    let again =
        |bias: i32| format!("cull = 'back' }}, {{ vertex = 'Caster.hlsl', pixel = 'Green.hlsl', depth_bias = {bias}");
    assert_eq!([draw(&again(100))[0], draw(&again(-100))[0]], [RED, GREEN]);
}

#[test]
fn an_effect_s_stencil_and_bias_states_apply() {
    let effect = |first: &str, second: &str| {
        let pass = |color: &str, states: &str| {
            format!("pass {{ VertexShader = compile vs_3_0 VS(); PixelShader = compile ps_3_0 {color}(); {states} }}")
        };
        let shaders = "matrix wvp; float4 VS(float4 p : POSITION) : POSITION { return mul(p, wvp); }
            float4 Red() : COLOR { return float4(1, 0, 0, 1); } float4 Green() : COLOR { return float4(0, 1, 0, 1); }";
        let text = format!("{shaders} technique T {{ {} {} }}", pass("Red", first), pass("Green", second));
        Lab::open(Project::effect_wall(&text)).draw([8, 8]).middle()
    };
    let marks = "StencilEnable = true; StencilPass = Incr;";
    assert_eq!(effect(marks, "StencilFunc = Equal; StencilRef = 1;"), GREEN);
    assert_eq!(effect(marks, "StencilFunc = Equal; StencilRef = 2;"), RED);
    assert_eq!([effect("", "DepthBias = 0.001;"), effect("", "DepthBias = -0.001;")], [RED, GREEN]);
}

#[test]
fn a_frame_past_a_limit_of_the_picture_is_refused_and_the_last_stays() {
    let mut lab = Lab::open(shadowed());
    let good = lab.draw(SIZE);
    lab.edit("lab.toml", "write = \"hdr\"", "write = \"hdr\", instances = 1000000");
    assert!(lab.draw_anyway(SIZE) == good);
    lab.update();
    assert!(lab.complaints().contains("vertices, more than the limit"), "{}", lab.complaints());
    lab.project.run("render -o out.png", 1).says("lab.toml:10");
    lab.edit("lab.toml", ", instances = 1000000", "");
    lab.edit("lab.toml", "hdr = {}", "hdr = { scale = 4 }");
    lab.project.run("render --size 4000x100 -o out.png", 1).says("would be 16000x400");
}

#[test]
fn a_geometry_shader_may_end_a_strip_after_every_vertex() {
    let mut lab = Lab::new(&[(
        "Strips.hlsl",
        "matrix wvp; struct V { float4 p : SV_POSITION; };
        V VSMain(float4 p : POSITION) { V v = { mul(p, wvp) }; return v; }
        [maxvertexcount(15)] void GSMain(triangle V v[3], inout TriangleStream<V> stream) {
            for (int i = 0; i < 99; i++) { stream.Append(v[0]); stream.RestartStrip(); }
        }
        float4 PSMain() : SV_TARGET { return 1; }",
    )]);
    assert_eq!(lab.draw_anyway(SIZE).distinct_colors(), 1);
}
