//! `hlsl-lab probe`.

use std::fmt::Write;

use serde_json::{Value, json};

use super::drawing::{PictureArgs, Studio, pair};
use super::{Failure, Outcome, output};
use crate::render::Hit;
use crate::source::{Diagnostic, display_path, plain, plain_json};

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  hlsl-lab probe my-lab --pixel 640,360 --json")]
pub struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    /// Counted from 0,0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = |text: &str| pair(text, &[',', 'x']).ok_or("it must be two whole numbers, such as 640,360"))]
    pixel: [u32; 2],
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let ([x, y], [width, height]) = (args.pixel, args.picture.size);
    if x >= width || y >= height {
        return Err(Failure::usage(Diagnostic::error(format!(
            "the pixel {x},{y} lies outside a picture of {width}x{height}"
        ))));
    }
    let mut studio = Studio::open(&args.picture, None)?;
    studio.session.probed = Some(args.pixel);
    studio.start()?;
    studio.require_program()?;
    studio.lead_up(&args.picture)?;
    studio.session.picture(args.picture.size)?;
    let hit = studio.session.probe().and_then(|probe| probe.hit.as_ref());
    let processed = studio.session.probe().and_then(|probe| probe.processed).map(|color| color.to_array());
    let after = processed.map(|color| format!("{:<20}{}\n", "after all passes", columns(color))).unwrap_or_default();
    let has_objects = studio.session.prepared().is_some_and(|prepared| prepared.source.lit().is_some());
    output::print(&match (args.json, hit) {
        (true, _) => {
            let mut json = as_json(args.pixel, studio.session.program_name(), hit);
            processed.into_iter().for_each(|color| json["processed"] = numbers(color));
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
        "ambient": numbers(hit.ambient.to_array()), "lights": lights.collect::<Value>(), "sum": numbers(hit.sum.to_array()),
        "adds_up": hit.adds_up, "notes": hit.notes, "watches": watches.collect::<Value>(),
    })
}

fn columns(values: impl AsRef<[f32]>) -> String {
    values.as_ref().iter().map(|value| format!(" {:>9.4}", value + 0.0)).collect()
}

fn as_text(hit: &Hit) -> String {
    let mut text = format!("{:<24}{}\n", "object", plain(&hit.object_name));
    let mut row = |name: &str, values: String| _ = writeln!(text, "{name:<20}{values}");
    row("position", columns(hit.position.to_array()));
    row("normal", columns(hit.normal.to_array()));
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
        row(&name, format!("{}   N·L {:>6.3}{distance}", columns(light.adds.to_array()), light.n_dot_l));
    }
    row("sum", columns(hit.sum.to_array()));
    for (index, watch) in hit.watches.iter().enumerate() {
        let (gap, place) = (if index == 0 { "\n" } else { "" }, plain(&display_path(&watch.location.path)));
        let _ =
            writeln!(text, "{gap}{place}:{}: {} ={}", watch.location.line, plain(&watch.text), columns(&watch.value));
    }
    hit.notes.iter().fold(text, |text, note| format!("{text}note: {note}\n"))
}
