//! `hlsl-lab render`.

use std::path::{Path, PathBuf};

use super::compare::{Reference, write_png};
use super::drawing::{HeadlessSession, PictureArgs, tell_news};
use super::{Failure, Outcome, output};
use crate::bind::Variable;
use crate::frame::Eye;
use crate::gpu::GpuError;
use crate::live::{Session, TraceRequest};
use crate::render::{TargetView, View};
use crate::source::{Diagnostic, Location, absolute, display_path, extension};

const EXAMPLES: &str = "\
Examples:
  hlsl-lab render my-lab -o shot.png --size 640x360 --view normals
  hlsl-lab render Toon.fx --technique Outline --set Bands=3 -o toon.png
  hlsl-lab render my-lab -o shot.png --compare expected.png --tolerance 4";

/// Of a long array of unbound variables, the rest are only counted.
const MOST_LISTED: usize = 24;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    /// The PNG file to write
    #[arg(short, long, value_name = "FILE.png", required_unless_present = "compare")]
    output: Option<PathBuf>,
    /// lit, normals, position, uv, depth, wireframe, ambient, light:N, over-one, nan, watch:N, clusters,
    /// gbuffer-color, gbuffer-normal or gbuffer-material; or a target, as NAME, NAME[layer], NAME@mip or NAME.a
    #[arg(long, value_name = "NAME", default_value = "lit")]
    view: String,
    /// The values of a target that show as black and as white
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<[f32; 2]>,
    /// Keep running, and write the file again at each save
    #[arg(long, conflicts_with = "compare")]
    watch: bool,
    /// Exit with 1 if the picture differs from this one, and write the difference beside the output
    #[arg(long, value_name = "FILE.png")]
    compare: Option<PathBuf>,
    /// How far a channel may differ in --compare, out of 255
    #[arg(
        long,
        value_name = "N",
        default_value_t = 2,
        default_value_if("any_driver", "true", "12"),
        requires = "compare"
    )]
    tolerance: u8,
    /// In --compare, allow for the ways in which drivers draw edges and filter textures; the tolerance is then 12
    #[arg(long, requires = "compare")]
    any_driver: bool,
}

fn range(text: &str) -> Result<[f32; 2], &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f32| number.is_finite());
    let range = text.split_once(',').and_then(|(low, high)| Some([number(low)?, number(high)?]));
    range.filter(|[low, high]| low != high).ok_or("it must be two different numbers, such as 0,4")
}

/// A target wins over a view of the same name. Which there are is known only once the frame is built.
fn choose_view(session: &mut Session, args: &Args) -> Outcome {
    let names: Vec<&str> =
        session.prepared().into_iter().flat_map(|prepared| prepared.targets()).map(|(name, _)| name).collect();
    let target = args
        .view
        .parse::<TargetView>()
        .ok()
        .filter(|view| names.iter().any(|name| name.eq_ignore_ascii_case(&view.name)));
    let shown = match (target, args.view.parse::<View>()) {
        (Some(target), _) => target,
        (None, Ok(View::Lit)) if args.range.is_some() => {
            TargetView { name: "screen".to_owned(), ..TargetView::default() }
        }
        (None, Ok(_)) if args.range.is_some() => {
            return Err(Failure::usage(Diagnostic::error("`--range` is for the view of a target")));
        }
        (None, Ok(_)) => return Ok(()),
        // The frame's own error is told next.
        (None, Err(_))
            if names.is_empty() && !session.catalog().programs.is_empty() && session.catalog().lists_passes =>
        {
            return Ok(());
        }
        (None, Err(views)) => {
            let unknown = Diagnostic::error(format!("there is no view or target `{}`", args.view))
                .suggest(&args.view, names.iter().copied());
            return Err(Failure::usage(unknown.help(views).help(format!("the targets are {}", names.join(", ")))));
        }
    };
    (session.view, session.shown) = (View::Lit, Some(TargetView { range: args.range, ..shown }));
    session.settle();
    Ok(())
}

pub fn run(args: &Args) -> Outcome {
    if let Some(path) = args.output.as_deref().filter(|path| extension(path) != "png") {
        return Err(Failure::usage(Diagnostic::error(format!("{} must end in .png", display_path(path)))));
    }
    if let Some(path) =
        args.compare.as_deref().filter(|path| args.output.as_deref().is_some_and(|output| is_same_file(output, path)))
    {
        let message =
            format!("{} is both the output and the reference, which would be overwritten", display_path(path));
        return Err(Failure::usage(Diagnostic::error(message)));
    }
    let reference =
        args.compare.as_deref().map(|path| Reference::read(path, args.tolerance, args.any_driver)).transpose()?;
    let (wake, wakes) = std::sync::mpsc::channel();
    let mut headless = HeadlessSession::open(&args.picture, args.watch.then_some(wake))?;
    headless.session.view = args.view.parse().unwrap_or_default();
    headless.start()?;
    choose_view(&mut headless.session, args)?;
    let is_read = |output: &&Path| {
        let of_passes = headless.session.prepared().into_iter().flat_map(|prepared| prepared.source.image_files());
        let mut images =
            headless.session.settings.scene.image_files().chain(of_passes).chain(&headless.session.paths().assets);
        images.any(|image| is_same_file(image, output))
    };
    if let Some(output) = args.output.as_deref().filter(is_read) {
        let message = format!("{} is both the output and a texture, which would be overwritten", display_path(output));
        return Err(Failure::usage(Diagnostic::error(message)));
    }
    if args.watch {
        return watch(&mut headless, args, wakes);
    }
    if let Some(missing) = headless.session.prepared().and_then(|_| headless.session.missing_for_view()) {
        return Err(Failure::usage(Diagnostic::error(missing)));
    }
    headless.require_program()?;
    headless.lead_up(&args.picture)?;
    describe(&headless.session);
    let picture = headless.session.screenshot(args.picture.size)?;
    args.output.iter().try_for_each(|path| write_png(path, &picture))?;
    headless.session.symptoms(&picture).iter().for_each(output::tell);
    let verdict = judge_pixels(&mut headless.session, args.picture.size);
    reference.iter().try_for_each(|reference| reference.compare(&picture, args.output.as_deref()))?;
    verdict
}

fn watch(headless: &mut HeadlessSession, args: &Args, wakes: std::sync::mpsc::Receiver<()>) -> Outcome {
    describe(&headless.session);
    let mut written = None;
    loop {
        headless.session.settle();
        tell_news(&mut headless.session);
        let is_within_limits = headless.session.check_limits(args.picture.size).inspect_err(output::tell).is_ok();
        match (headless.session.prepared().is_some() && is_within_limits)
            .then(|| headless.session.screenshot(args.picture.size))
        {
            Some(Err(GpuError::DeviceLost)) => {
                headless.recover()?;
                continue;
            }
            Some(Err(other)) => return Err(other.into()),
            Some(Ok(picture)) if written.as_ref() != Some(&picture) => {
                let outcome = args.output.iter().try_for_each(|path| write_png(path, &picture));
                headless.session.symptoms(&picture).iter().for_each(output::tell);
                written = outcome.is_ok().then_some(picture);
                // The next save may mend it, so it is told and no more.
                outcome
                    .and_then(|()| judge_pixels(&mut headless.session, args.picture.size))
                    .unwrap_or_else(|failure| _ = failure.report(output::tell));
            }
            _ => {}
        }
        if wakes.recv().is_err() {
            return Ok(());
        }
    }
}

/// Says which program is drawn, and what in it the lab could not bind.
fn describe(session: &Session) {
    let (Some(prepared), catalog) = (session.prepared(), session.catalog()) else { return };
    catalog.skipped.iter().take(MOST_LISTED).for_each(output::tell);
    if catalog.skipped.len() > MOST_LISTED {
        output::tell(&Diagnostic::note(format!(
            "{} more are not run; `check` lists them",
            catalog.skipped.len() - MOST_LISTED
        )));
    }
    if catalog.programs.len() > 1 && session.settings.program.is_none() {
        let message = format!(
            "drawing `{}`, one of {} programs; --technique picks another",
            session.program_name(),
            catalog.programs.len()
        );
        output::tell(&Diagnostic::note(message));
    }
    for (number, note) in prepared.source.notes.iter().enumerate() {
        let (note, is_last) = (Diagnostic::note(note.clone()), number + 1 == prepared.source.notes.len());
        let help = "`--without PASS` leaves a pass out, and `hlsl-lab frame` lists them";
        output::tell(&if is_last { note.help(help) } else { note });
    }
    let mut seen = std::collections::HashSet::new();
    let scene = &session.settings.scene;
    let is_set = |variable: &Variable| {
        let of_lamps = || {
            scene
                .lights
                .iter()
                .flat_map(|lamp| lamp.values.keys())
                .any(|key| key.eq_ignore_ascii_case(variable.member()))
        };
        session.is_set(variable) || scene.objects.iter().any(|object| variable.is_set_by(&object.values)) || of_lamps()
    };
    session.guesses().iter().take(MOST_LISTED).for_each(output::tell);
    let unbound: Vec<_> = prepared.plan.unbound().filter(|own| seen.insert(&own.pattern) && !is_set(own)).collect();
    if !unbound.is_empty() {
        let mut note = Diagnostic::note(format!(
            "nothing binds {} of the variables; --set or lab.toml gives them values",
            unbound.len()
        ));
        for variable in unbound.into_iter().take(MOST_LISTED) {
            let numbers: Vec<String> =
                session.numbers(variable, None, [1, 1]).iter().map(|number| (*number as f32).to_string()).collect();
            let value = if numbers.len() > 4 { "the identity".to_owned() } else { numbers.join(", ") };
            note = note.help(format!("unbound: `{} {}` is {value}", variable.shape, variable.pattern));
        }
        output::tell(&note);
    }
}

/// The operation that makes a pixel NaN, in the first pass whose result there is.
fn nan_origin(session: &mut Session, [x, y]: [u32; 2], size: [u32; 2]) -> Option<(Location, String)> {
    let source = session.prepared()?.source.clone();
    let draws_picture = |index: &usize| {
        source.frame.passes[*index].eye == Eye::Camera && !source.frame.passes[*index].program.computes()
    };
    let found = (0..source.frame.passes.len()).filter(draws_picture).find_map(|pass| {
        let trace = session.trace_now(TraceRequest { pass, at: [x, y, 0] }, size).ok()??;
        let (run, fault) = trace.runs.last()?.result_fault().and(trace.telling_fault())?;
        let (run, fault) = (&trace.runs[run], &trace.runs[run].faults[fault]);
        Some((run.locate(fault.span), run.explain(fault)))
    });
    session.traced = None;
    found
}

/// NaN is only worth a warning, as Direct3D draws it black too. An endless loop would hang there.
fn judge_pixels(session: &mut Session, size: [u32; 2]) -> Outcome {
    let statistics = session.statistics().clone();
    if let Some([x, y]) = statistics.nan_pixel {
        let warning = Diagnostic::warning(format!("{} pixels are NaN; `--view nan` shows them", statistics.nan_pixels));
        output::tell(&nan_origin(session, [x, y], size).into_iter().fold(warning, |warning, (place, cause)| {
            warning
                .at(place)
                .help(format!("in the pixel {x},{y}, {cause}; `probe --pixel {x},{y} --trace` shows every step"))
        }));
    }
    if statistics.overflowed_clusters > 0 {
        let message =
            format!("{} clusters found no room for their list, and walked all lights", statistics.overflowed_clusters);
        output::tell(&Diagnostic::note(message));
    }
    match statistics.runaway_pixels {
        0 => Ok(()),
        count => Err(Failure::wrong(Diagnostic::error(format!(
            "in {count} pixels a loop had not ended after {} turns, and was stopped",
            crate::hlsl::lower::LOOP_BUDGET
        )))),
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| absolute(path));
    real(one) == real(other)
}
