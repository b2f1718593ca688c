//! Every line's value for a pixel, a vertex or a thread.

use std::sync::Arc;

use glam::DVec3;
use hlsl_lab::hlsl::Stage;
use hlsl_lab::inspect::trace::{MOST_STEPS, Run, Stride, Trace};
use hlsl_lab::live::TraceRequest;
use hlsl_lab::project::examples;
use hlsl_lab::render::View;
use hlsl_lab::scene::Renderer;
use serde_json::{Value, json};

use crate::support::*;

const SIZE: [u32; 2] = [64, 36];

fn trace(lab: &mut Lab, pass: usize, at: [u32; 3]) -> Arc<Trace> {
    let trace = lab.trace_now(TraceRequest { pass, at }, SIZE).unwrap();
    trace.unwrap_or_else(|| panic!("{}", lab.complaints()))
}

fn of_wall(globals: &str, body: &str) -> Arc<Trace> {
    trace(&mut Lab::wall(globals, body), 0, [32, 18, 0])
}

/// Each value that a variable was given.
fn written(run: &Run, name: &str) -> Vec<Value> {
    let writes = run.steps.iter().flat_map(|step| &step.writes);
    writes.filter(|write| &*write.name == name).map(|write| write.value.json()).collect()
}

#[test]
fn the_command_lists_writes_in_order_and_finds_the_first_nan() {
    let project = Project::copy_of(&repository("tests/cases/trace/loop-and-call"));
    let expected: Value = serde_json::from_str(&project.read("expect.json")).unwrap();
    let line = "probe --size 64x36 --pixel 32,20 --trace";
    let json = project.run(&format!("{line} --json"), 0).json();
    let mut steps = json["steps"].as_array().unwrap().iter().filter(|step| step["stage"] == "pixel");
    for write in expected["writes"].as_array().unwrap() {
        let is_it = |step: &Value| {
            let value = step["writes"][write[2].as_str().unwrap()].to_string().replace(".0", "");
            (&step["file"], &step["line"], value) == (&write[0], &write[1], write[3].to_string())
        };
        assert!(steps.any(is_it), "{write} in {json}");
    }
    assert_eq!(json!([json["first_nan"]["file"], json["first_nan"]["line"]]), expected["first_nan"]);
    project.run(line, 0).says("[2/3] share = 0.75").says("gives NaN from `1 - share` = -0.5");
    project.run("render --size 64x36 -o out.png", 0).says("pixels are NaN").says("Fade.hlsli:4");
    project.run(&format!("{line} --pass none"), 2).says("its passes are: forward");
    project.run(&format!("{line} --thread 1"), 2).says("is for a compute shader");
}

#[test]
fn values_are_whole_and_exact_through_macros_parts_and_arguments() {
    let trace = of_wall(
        "#define BUMP(x) x += 2\nstruct Pair { int2 a; bool b; }; static float kept = 1; float big[200];
        void Split(float x, out float twice, inout Pair pair) { twice = x * 2; pair.b = true; }",
        "uint bits = 0xfffffffeu + (input.uv.x > 9); int low = -16777217; BUMP(low);
        Pair pair = (Pair)0; pair.a.y = low--; float twice; Split(4, twice, pair);
        float2x2 m = { 1, 2, 3, 4 }; m[1].x *= 2; const float k = 3; kept *= k;
        float s, c; sincos(big[bits % 2] - big[0], s, c); float table[200]; table[7] = c; float back = table[7];
        return twice;",
    );
    let run = trace.runs.last().unwrap();
    for (name, last) in [
        ("bits", json!(4_294_967_294_u32)),
        ("low", json!(-16_777_216)),
        ("pair", json!({ "a": [0, -16_777_215], "b": true })),
        ("twice", json!(8.0)),
        ("m", json!([[1.0, 2.0], [6.0, 4.0]])),
        ("kept", json!(3.0)),
        ("c", json!(1.0)),
        ("table[7]", json!(1.0)),
        ("back", json!(1.0)),
    ] {
        assert_eq!(written(run, name).last(), Some(&last), "{name}");
    }
    assert_eq!((trace.matches_plain, trace.first_fault()), (Some(true), None));
}

#[test]
fn the_vertices_are_those_of_the_pixels_triangle() {
    let mut lab = Lab::example("five-lights");
    let trace = trace(&mut lab, 0, [32, 18, 0]);
    let stages: Vec<Stage> = trace.runs.iter().map(|run| run.stage).collect();
    assert_eq!(stages, [Stage::Vertex, Stage::Vertex, Stage::Vertex, Stage::Pixel]);
    let place = |run: &Run, name: &str| {
        DVec3::from_array(serde_json::from_value(written(run, name).last().unwrap()["worldPosition"].clone()).unwrap())
    };
    let ([a, b, c], pixel) =
        ([0, 1, 2].map(|index| place(&trace.runs[index], "output")), place(&trace.runs[3], "input"));
    let area = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a).length();
    let parts = area(pixel, b, c) + area(a, pixel, c) + area(a, b, pixel);
    assert!((parts / area(a, b, c) - 1.0).abs() < 0.02, "{a} {b} {c} {pixel}");
}

#[test]
fn turns_are_named_after_their_lights_under_every_renderer() {
    let mut lab = Lab::example("five-lights");
    for renderer in Renderer::ALL {
        lab.settings.renderer = renderer;
        let trace = trace(&mut lab, 0, [32, 18, 0]);
        let run = trace.runs.last().unwrap();
        let lit = run.steps.iter().filter(|step| {
            step.writes.iter().any(|write| &*write.name == "L") && run.function_of(step) == "ShadeLight"
        });
        let names: Vec<_> = lit.map(|step| step.light.as_deref().unwrap()).collect();
        assert_eq!(names, ["directional 0", "directional 1", "directional 2", "point 3", "point 4"]);
        let result = run.steps.last().unwrap().result.as_ref().unwrap().numbers.clone();
        assert_near(lab.draw(SIZE).at(32, 18), [0, 1, 2].map(|channel| (result[channel] * 255.0).round() as u8));
    }
}

#[test]
fn an_input_that_nothing_writes_or_reads_is_zero() {
    let mut lab = Lab::open(Project::effect_wall(
        "float4x4 WVP; float4 VS(float4 p : POSITION) : POSITION { return mul(p, WVP); }
        float4 PS(float2 spare : TEXCOORD3) : COLOR { return 1; }
        technique T { pass { VertexShader = compile vs_3_0 VS(); PixelShader = compile ps_3_0 PS(); } }",
    ));
    assert_eq!(written(trace(&mut lab, 0, [32, 18, 0]).runs.last().unwrap(), "spare"), [json!([0.0, 0.0])]);
}

#[test]
fn a_discarded_pixel_is_traced_up_to_its_discard() {
    for discard in ["if (before > 0) discard;", "clip(-before);"] {
        let trace = of_wall("", &format!("float before = input.uv.x + 1; {discard} float after = 2; return after;"));
        let run = trace.runs.last().unwrap();
        assert!(run.is_discarded && trace.notes.concat().contains("discards"));
        assert_eq!([written(run, "before").len(), written(run, "after").len()], [1, 0]);
    }
}

#[test]
fn a_long_trace_is_held_and_a_longer_one_is_cut_with_a_note() {
    let mut lab = Lab::wall("int turns;", "uint a = 0; for (int i = 0; i < turns; i++) { a++; a++; a++; } return a;");
    for (turns, is_cut) in [(25_000, false), (60_000, true)] {
        lab.set_value("turns", Some(hlsl_lab::scene::Setting::Numbers(vec![turns.into()])));
        let trace = trace(&mut lab, 0, [32, 18, 0]);
        let run = trace.runs.last().unwrap();
        assert_eq!((run.is_cut, trace.notes.concat().contains("is cut")), (is_cut, is_cut));
        assert_eq!(run.steps.len(), (turns as usize * 5 + 5).min(MOST_STEPS));
    }
}

#[test]
fn the_nan_that_spoils_the_result_is_told_from_a_harmless_one() {
    let trace = of_wall(
        "",
        "float x = input.uv.x;\nfloat safe = x > 9 ? sqrt(-x) : 1;\nfloat bad = log(-x);\nreturn bad * safe;",
    );
    let line = |(run, fault): (usize, usize)| trace.runs[run].locate(trace.runs[run].faults[fault].span).line;
    assert_eq!([trace.first_fault(), trace.telling_fault()].map(|fault| fault.map(line)), [Some(5), Some(6)]);
}

#[test]
fn strides_follow_calls_and_any_expression_can_be_painted() {
    let mut lab = Lab::wall(
        "float Half(float x) { return x / 2; }",
        "float sum = 0;\nfor (int i = 1; i < 3; i++) {\nfloat own = Half(i);\nsum += own; }\nreturn 0;",
    );
    let trace = trace(&mut lab, 0, [32, 18, 0]);
    let run = trace.runs.last().unwrap();
    let test = run.steps.iter().position(|step| step.result.is_some()).unwrap();
    let (inside, over) = (run.stride(test, Stride::In, false), run.stride(test, Stride::Over, false));
    assert_eq!(run.stack(inside).map(|step| run.function_of(&run.steps[step])).collect::<Vec<_>>(), ["Half", "main"]);
    assert_eq!(
        (run.steps[over].line, run.stride(inside, Stride::Out, false), run.stride(over, Stride::Over, true)),
        (6, over, test)
    );
    let names = |step: usize| run.variables(step).iter().map(|write| &*write.name).collect::<Vec<_>>().join(" ");
    assert_eq!([names(over), names(run.steps.len() - 1)], ["input sum i own", "input sum i"]);
    for (turn, grey) in [(0, 128), (1, 255)] {
        let step = run.visits(run.steps[over].span.file, 6)[turn][0];
        let (number, turn) = run.painting_of(run.steps[step].values.last().unwrap().0, step).unwrap();
        lab.view = View::Expression { pass: 0, number, turn };
        assert_near(lab.draw(SIZE).middle(), [grey; 3]);
    }
}

#[test]
fn a_thread_is_traced_without_moving_the_history_on() {
    let mut lab = Lab::new(&[
        (
            "Count.hlsl",
            "RWStructuredBuffer<uint> counts; [numthreads(4, 1, 1)] void main(uint3 id : SV_DispatchThreadID) { counts[id.x] += id.x; uint now = counts[id.x]; }",
        ),
        ("Show.hlsl", "StructuredBuffer<uint> counts; float4 main() : SV_TARGET { return counts[9] / 255.0; }"),
        (
            "lab.toml",
            "[buffers]\ncounts = { count = 16, keep = true }\n[[passes]]\ncompute = 'Count.hlsl'\n[[passes]]\npixel = 'Show.hlsl'\ndraw = 'fullscreen'",
        ),
    ]);
    lab.trace_now(TraceRequest::default(), SIZE).unwrap();
    let shown = f64::from(lab.screenshot(SIZE).unwrap()[(0, 0)][0]);
    for _ in 0..2 {
        assert_eq!(written(&trace(&mut lab, 0, [9, 0, 0]).runs[0], "now")[0].as_f64(), Some(shown + 9.0));
        assert!(trace(&mut lab, 0, [16, 0, 0]).notes.concat().contains("none is 16,0,0"));
    }
}

#[test]
fn in_every_example_each_pass_returns_the_same_while_it_records() {
    for example in examples::all() {
        let mut lab = Lab::example(example.name);
        let source = lab.prepared().unwrap().source.clone();
        let mut traced = 0;
        for pass in (0..source.frame.passes.len()).filter(|pass| !source.frame.passes[*pass].is_layered) {
            let pixels = (0..28).map(|step| [(32 + step * 9) % 64, (18 + step * 5) % 36, 0]);
            let Some(trace) = pixels.map(|at| trace(&mut lab, pass, at)).find(|trace| !trace.runs.is_empty()) else {
                continue;
            };
            assert_ne!(trace.matches_plain, Some(false), "{} {pass}: {:?}", example.name, trace.notes);
            traced += 1;
        }
        assert!(traced > 0, "{}", example.name);
    }
}
