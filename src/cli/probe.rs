//! `hlsl-lab probe`.

use std::fmt::Write;

use serde_json::{Value, json};

use super::drawing::{HeadlessSession, PictureArgs, pair};
use super::{Failure, Outcome, output};
use crate::hlsl::Stage;
use crate::inspect::trace::{self, Trace};
use crate::live::{Session, TraceRequest};
use crate::render::Hit;
use crate::source::{Diagnostic, display_path, plain, plain_json};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  hlsl-lab probe my-lab --pixel 640,360 --json\n  hlsl-lab probe my-lab --pixel 640,360 --trace"
)]
pub struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    /// Counted from 0,0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = |text: &str| pair(text, &[',', 'x']).ok_or("it must be two whole numbers, such as 640,360"))]
    pixel: [u32; 2],
    /// Also print the source, with the value that each line gives
    #[arg(long)]
    trace: bool,
    /// The pass to trace [default: the chosen program's]
    #[arg(long, value_name = "NAME", requires = "trace")]
    pass: Option<String>,
    /// The thread of a compute pass to trace [default: the pixel's X,Y,0]
    #[arg(long, value_name = "X,Y,Z", requires = "trace", value_parser = thread)]
    thread: Option<[u32; 3]>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn thread(text: &str) -> Result<[u32; 3], &'static str> {
    let numbers: Option<Vec<u32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let numbers =
        numbers.filter(|numbers| numbers.len() <= 3).ok_or("it must be one to three whole numbers, such as 5,2")?;
    Ok(std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(0)))
}

/// Without a pass by name, a thread is taken to be of the first pass that computes.
fn trace_request(session: &Session, args: &Args) -> Outcome<Option<TraceRequest>> {
    let Some(source) = session.prepared().filter(|_| args.trace).map(|prepared| &prepared.source) else {
        return Ok(None);
    };
    let (passes, wrong) = (&source.frame.passes, |message: String| Failure::usage(Diagnostic::error(message)));
    let names = || passes.iter().map(|pass| pass.name.as_str());
    let pass = match (&args.pass, args.thread) {
        (Some(name), _) => names().position(|own| own.eq_ignore_ascii_case(name)).ok_or_else(|| {
            wrong(format!("the frame has no pass `{name}`; its passes are: {}", names().collect::<Vec<_>>().join(", ")))
        })?,
        (None, Some(_)) => passes.iter().position(|pass| pass.program.computes()).unwrap_or(source.main),
        (None, None) => source.main,
    };
    if args.thread.is_some() && !passes[pass].program.computes() {
        return Err(wrong(format!(
            "`--thread` is for a compute shader, and the pass `{}` has none",
            passes[pass].name
        )));
    }
    Ok(Some(TraceRequest { pass, at: args.thread.unwrap_or([args.pixel[0], args.pixel[1], 0]) }))
}

pub fn run(args: &Args) -> Outcome {
    let ([x, y], [width, height]) = (args.pixel, args.picture.size);
    if x >= width || y >= height {
        return Err(Failure::usage(Diagnostic::error(format!(
            "the pixel {x},{y} lies outside a picture of {width}x{height}"
        ))));
    }
    let mut headless = HeadlessSession::open(&args.picture, None)?;
    headless.session.probed = Some(args.pixel);
    headless.start()?;
    headless.require_program()?;
    headless.lead_up(&args.picture)?;
    headless.session.guesses().iter().for_each(output::tell);
    headless.session.traced = trace_request(&headless.session, args)?;
    headless.session.settle();
    headless.session.picture(args.picture.size)?;
    let trace = headless.session.trace();
    let hit = headless.session.probe().and_then(|probe| probe.hit.as_ref());
    let processed = headless.session.probe().and_then(|probe| probe.processed).map(|color| color.to_array());
    let after = processed.map(|color| format!("{:<20}{}\n", "after all passes", columns(color))).unwrap_or_default();
    let after = after + &trace.filter(|_| !args.json).map(|trace| trace::as_text(trace)).unwrap_or_default();
    let has_objects = headless.session.prepared().is_some_and(|prepared| prepared.source.lit().is_some());
    output::print(&match (args.json, hit) {
        (true, _) => {
            let mut json = as_json(args.pixel, headless.session.program_name(), hit);
            processed.into_iter().for_each(|color| json["processed"] = numbers(color));
            trace.into_iter().for_each(|trace| add_trace(&mut json, trace));
            plain_json(&json)
        }
        (false, Some(hit)) => as_text(hit) + &after,
        (false, None) if has_objects => format!("the pixel {x},{y} shows the background\n{after}"),
        (false, None) => after,
    })?;
    match hit.is_some_and(Hit::ran_away) {
        true => Err(Failure::wrong(Diagnostic::error(format!("a loop does not end in the pixel {x},{y}")))),
        false => Ok(()),
    }
}

/// JSON has no NaN or infinity, so those are strings.
fn number(value: f32) -> Value {
    value
        .to_string()
        .parse::<f64>()
        .ok()
        .filter(|_| value.is_finite())
        .map_or_else(|| json!(value.to_string()), |value| json!(value))
}

fn numbers(values: impl AsRef<[f32]>) -> Value {
    values.as_ref().iter().copied().map(number).collect()
}

fn as_json(pixel: [u32; 2], program: &str, hit: Option<&Hit>) -> Value {
    let Some(hit) = hit else { return json!({ "pixel": pixel, "program": program, "object": null }) };
    let lights = hit.lights.iter().map(|light| {
        json!({
            "index": light.index, "name": light.name, "type": light.kind.name(), "contribution": numbers(light.adds.to_array()),
            "n_dot_l": number(light.n_dot_l), "distance": light.distance.map(number), "shadowed": light.shadowed.map(number),
            "why_nothing": light.why_nothing,
        })
    });
    let watches = hit.watches.iter().map(|own| {
        json!({
            "watch": own.watch, "turn": own.turn, "file": display_path(&own.location.path), "line": own.location.line,
            "text": own.text, "value": numbers(&own.value),
        })
    });
    json!({
        "pixel": pixel, "program": program, "object": hit.object_name, "object_index": hit.object,
        "position": numbers(hit.position.to_array()), "normal": numbers(hit.normal.to_array()), "uv": numbers(hit.uv.to_array()),
        "result": numbers(hit.result.to_array()), "discarded": hit.is_discarded,
        "shader_normal": hit.given_normal.map(|normal| numbers(normal.to_array())),
        "ambient": numbers(hit.ambient.to_array()), "lights": lights.collect::<Value>(), "sum": numbers(hit.sum.to_array()),
        "adds_up": hit.adds_up, "notes": hit.notes, "watches": watches.collect::<Value>(),
    })
}

fn add_trace(json: &mut Value, trace: &Trace) {
    let steps = trace.runs.iter().flat_map(|run| {
        let files: Vec<String> = run.unit.sources().files().map(|file| display_path(&file.path)).collect();
        run.steps.iter().map(move |step| {
            let writes: Value = step.writes.iter().map(|write| (&*write.name, write.value.json())).collect();
            let mut own = json!({
                "stage": run.stage.to_string(), "file": files[step.span.file as usize], "line": step.line,
                "function": run.function_of(step), "writes": writes,
            });
            step.result.iter().for_each(|result| own["value"] = result.json());
            step.light.iter().for_each(|light| own["light"] = json!(light));
            (run.stage == Stage::Vertex).then(|| own["vertex"] = json!(run.label));
            own
        })
    });
    json["steps"] = steps.collect();
    json["first_nan"] = json!(trace.first_fault().map(|(run, fault)| {
        let (run, fault) = (&trace.runs[run], &trace.runs[run].faults[fault]);
        let place = run.locate(fault.span);
        json!({ "file": display_path(&place.path), "line": place.line, "stage": run.stage.to_string(), "message": run.explain(fault) })
    }));
    json["trace"] = json!({ "matches_plain": trace.matches_plain, "cut": trace.runs.iter().any(|run| run.is_cut), "notes": trace.notes });
}

fn columns(values: impl AsRef<[f32]>) -> String {
    values.as_ref().iter().map(|value| format!(" {:>9.4}", value + 0.0)).collect()
}

fn as_text(hit: &Hit) -> String {
    let mut text = format!("{:<24}{}\n", "object", plain(&hit.object_name));
    let mut row = |name: &str, values: String| _ = writeln!(text, "{name:<20}{values}");
    row("position", columns(hit.position.to_array()));
    row("normal", columns(hit.normal.to_array()));
    hit.given_normal.into_iter().for_each(|normal| row("as the shader got it", columns(normal.to_array())));
    row("uv", columns(hit.uv.to_array()));
    row("result", columns(hit.result.to_array()) + "\n");
    row("ambient", columns(hit.ambient.to_array()));
    for light in &hit.lights {
        let distance = light.distance.map(|distance| format!("   distance {distance:.3}")).unwrap_or_default();
        let name = format!(
            "{}: {}",
            light.index,
            if light.name.is_empty() { light.kind.name().to_owned() } else { plain(&light.name) }
        );
        let why = light.why_nothing.map(|why| format!("   ({why})")).unwrap_or_default();
        row(&name, format!("{}   N·L {:>6.3}{distance}{why}", columns(light.adds.to_array()), light.n_dot_l));
    }
    row("sum", columns(hit.sum.to_array()));
    for (index, watch) in hit.watches.iter().enumerate() {
        let (gap, place) = (if index == 0 { "\n" } else { "" }, plain(&display_path(&watch.location.path)));
        let _ =
            writeln!(text, "{gap}{place}:{}: {} ={}", watch.location.line, plain(&watch.text), columns(&watch.value));
    }
    hit.notes.iter().fold(text, |text, note| format!("{text}note: {note}\n"))
}
