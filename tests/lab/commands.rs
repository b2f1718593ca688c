//! `render` and `probe`, through the real executable.

use serde_json::json;

use crate::support::*;

fn ramp() -> Project {
    Project::wall("float lift = 0;", "return float4(input.uv, input.uv.x > 0.5 ? lift : 0, 1);")
}

#[test]
fn render_writes_what_a_session_draws() {
    let mut lab = Lab::example("many-lights");
    lab.project.run("render -o shot.png --size 48x27 --time 1.5 --renderer deferred", 0).says("wrote shot.png");
    (lab.time, lab.settings.renderer) = (1.5, hlsl_lab::scene::Renderer::Deferred);
    assert!(lab.draw([48, 27]) == lab.project.picture("shot.png"));
}

#[test]
fn compare_exits_1_on_a_difference_and_draws_it() {
    let project = ramp();
    project.run("render -o expected.png --size 8x8", 0);
    project.run("render --compare expected.png --size 8x8 --set lift=0.008", 0).says("largest difference is 2/255");
    assert!(!project.path("expected.diff.png").exists());

    let line = "render -o shot.png --compare expected.png --size 8x8 --set lift=0.04";
    project.run(line, 1).says("32 pixels differ").says("10/255").says("shot.diff.png");
    let difference = project.picture("shot.diff.png");
    assert!((0..8).all(|x| matches!(difference.at(x, 5), [128..=255, 0, 0]) == (x >= 4)));
    project.run(&format!("{line} --tolerance 10"), 0);
}

#[test]
fn compare_refuses_a_reference_that_cannot_serve() {
    let project = ramp();
    project.run("render -o expected.png --size 8x8", 0);
    project.run("render --compare expected.png --size 9x8", 1).says("--size 8x8");
    project.run("render --compare missing.png", 2).says("missing.png");
    project.run("render --compare expected.png -o ./expected.png", 2).says("overwritten");
    project.write("text.png", "no picture");
    project.run("render --compare text.png", 2).says("text.png");
}

#[test]
fn render_tells_what_is_wrong_with_a_picture() {
    let project = Project::wall("", "return sqrt(input.uv.x - 0.5);");
    project.run("render -o shot.png --size 4x4 --view nan", 0).says("8 pixels are NaN");
    assert_eq!(project.picture("shot.png").count([255, 0, 255]), 8);
    project.run("render -o shot.png --view watch:0", 2).says("no `lab_watch` number 0");
    project.run("render -o shot.png --view normls", 2).says("did you mean `normals`");
    project.edit("PixelShader.hlsl", "sqrt", "sqirt");
    project.run("render -o broken.png", 1).says("PixelShader.hlsl:4");
    assert!(!project.path("broken.png").exists());
}

#[test]
fn a_picture_that_nan_blackens_is_not_blamed_on_its_lights() {
    let project = Project::example("five-lights");
    project.edit("Diffuse.hlsli", "saturate(dot(N, L))", "sqrt(dot(N, L))");
    project.run("render -o shot.png --size 64x36", 0).says("all that is drawn is black: the colour is NaN");
}

#[test]
fn an_endless_loop_fails_render_and_probe() {
    let project = Project::wall("", "float x = input.uv.x; while (x >= 0) x += 1; return x;");
    project.run("render -o shot.png --size 2x2", 1).says("in 4 pixels a loop had not ended");
    project.run("probe --pixel 0,0 --size 2x2", 1).says("a loop had not ended");
}

#[test]
fn probe_prints_json_and_text() {
    let globals = "float3 ambientColor; float3 lightColor; float3 lightPosition;";
    let body = "float3 L = normalize(lightPosition - input.worldPosition);
        return float4(ambientColor + lightColor * lab_watch(dot(normalize(input.normal), L)), 1.0 / input.worldPosition.z);";
    let project = Project::wall(globals, body);
    let lamp = "ambient = 0.25\nlights = [{ name = 'Lamp', type = 'point', position = [0, 0, -4], color = [2, 1, 0] }]";
    project.edit("lab.toml", "lights = []", lamp);
    let found = project.run("probe --pixel 0,0 --size 1x1 --json", 0).json();
    let expected = json!({
        "object": "Wall", "position": [0, 0, 0], "normal": [0, 0, -1], "uv": [0.5, 0.5], "result": [2.25, 1.25, 0.25, "inf"],
        "ambient": [0.25, 0.25, 0.25], "adds_up": true, "discarded": false,
        "lights": [{ "index": 0, "name": "Lamp", "type": "point", "contribution": [2, 1, 0], "n_dot_l": 1, "distance": 4 }],
        "watches": [{ "file": "PixelShader.hlsl", "line": 5, "text": "dot(normalize(input.normal), L)", "value": [1] }],
    });
    assert!(holds(&found, &expected), "{found:#}");
    let text = project.run("probe --pixel 0,0 --size 1x1", 0);
    text.says("Wall")
        .says("0: Lamp")
        .says("distance 4.000")
        .says("PixelShader.hlsl:5: dot(normalize(input.normal), L)");

    assert_eq!(project.run("probe --pixel 0,0 --size 9x1 --json", 0).json()["object"], json!(null));
    project.run("probe --pixel 9,0 --size 9x1", 2).says("outside");
}

/// Whether `found` has all of `expected`, give or take rounding.
fn holds(found: &serde_json::Value, expected: &serde_json::Value) -> bool {
    use serde_json::Value::{Array, Number, Object};
    match (found, expected) {
        (_, Object(members)) => members.iter().all(|(name, expected)| holds(&found[name], expected)),
        (Array(own), Array(other)) => own.len() == other.len() && own.iter().zip(other).all(|(a, b)| holds(a, b)),
        (Number(own), Number(other)) => (own.as_f64().unwrap() - other.as_f64().unwrap()).abs() < 1e-4,
        _ => found == expected,
    }
}

#[test]
fn render_does_not_write_over_a_texture() {
    let project = Project::wall("Texture2D image;", "return image.Load(0);");
    project.run("render -o brick.png --size 8x8", 0);
    project.run("render . brick.png -o brick.png --size 4x4", 2).says("overwritten");
    assert_eq!(project.picture("brick.png").0.width(), 8);
}

#[test]
fn a_light_that_is_set_by_hand_holds_in_every_renderer_or_is_warned_of() {
    let project = Project::example("five-lights");
    let line = "render --size 64x36 --set 'lights[3].Color=5,0,0'";
    project.run(&format!("{line} -o red.png"), 0);
    project.run("render --size 64x36 --compare red.png", 1);
    for renderer in ["clustered", "deferred"] {
        project.run(&format!("{line} --renderer {renderer} --compare red.png"), 0);
    }
    project
        .run(&format!("{line} -o x.png --renderer clustered --set lightCount=1"), 0)
        .says("`lightCount` is set by hand");
}

#[test]
fn the_probe_looks_behind_a_discarded_pixel() {
    let shader = "float4 main(float3 p : POSITION) : SV_TARGET { clip(p.z - 2); return float4(0, 1, 0, 1); }";
    let cube = |name: &str, z: u32| format!("[[objects]]\nname = '{name}'\nmesh = 'cube'\nposition = [0, 0, {z}]\n");
    let settings = format!("[camera]\nposition = [0, 0, -9]\n{}{}", cube("front", 0), cube("back", 5));
    let project = Project::new(&[("Cut.hlsl", shader), ("lab.toml", &settings)]);
    let probe = project.run("probe --size 33x33 --pixel 16,16 --json", 0).says("`front`, which is in front").json();
    assert_eq!((&probe["object"], &probe["result"][1]), (&json!("back"), &json!(1.0)));
}

#[test]
fn a_loop_whose_counter_is_reset_or_wraps_is_stopped_and_reported() {
    for head in ["int i = 0; i < 5; i++", "uint i = 0; i <= 0xffffffffu; i++"] {
        let reset = if head.starts_with("int") { "Reset(i);" } else { "" };
        let body = format!("float sum = 0; for ({head}) {{ {reset} sum += input.uv.x; }} return sum;");
        Project::wall("void Reset(inout int i) { i = 0; }", &body)
            .run("render -o x.png --size 2x2", 1)
            .says("had not ended");
    }
}
