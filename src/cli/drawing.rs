//! What `render` and `probe` share: a session without a window.

use std::path::PathBuf;

use tempfile::TempDir;

use super::{Failure, Outcome, ProjectArgs, output};
use crate::gpu::{Gpu, GpuDesc};
use crate::live::{News, Session, SessionDesc};
use crate::project::{Paths, examples};
use crate::scene::Renderer;
use crate::source::{Diagnostic, display_path};

pub const MAX_SIDE: u32 = 16_384;

/// Each pixel takes 24 bytes on the device, and a G-buffer or MSAA several times that.
pub const MAX_PIXELS: u64 = 7680 * 4320;

/// Ten minutes' worth.
const MAX_FRAMES: i64 = 36_000;

#[derive(Clone, Debug, clap::Args)]
pub struct PictureArgs {
    #[command(flatten)]
    pub project: ProjectArgs,
    /// The picture's width and height
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: [u32; 2],
    /// The time that shaders and moving lights see, in seconds
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = seconds, allow_negative_numbers = true)]
    pub time: f32,
    /// How lights reach pixels [default: the project's, else forward]
    #[arg(long, value_enum, ignore_case = true)]
    pub renderer: Option<Renderer>,
    /// Skip the passes of this name
    #[arg(long, value_name = "PASS")]
    pub without: Vec<String>,
    /// Draw this many frames, 1/60 s apart, for targets and buffers that are kept between them
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    pub frames: u32,
}

/// Two whole numbers with one of `separators` between them.
pub fn pair(text: &str, separators: &[char]) -> Option<[u32; 2]> {
    let (first, second) = text.split_once(separators)?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let size = pair(text, &['x', 'X', '×', ',']).ok_or("it must be a width and a height, such as 1280x720")?;
    let fits =
        size.iter().all(|side| (1..=MAX_SIDE).contains(side)) && u64::from(size[0]) * u64::from(size[1]) <= MAX_PIXELS;
    fits.then_some(size)
        .ok_or_else(|| format!("each side must be from 1 to {MAX_SIDE}, with at most {MAX_PIXELS} pixels in all"))
}

fn seconds(text: &str) -> Result<f32, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|time: &f32| time.is_finite())
        .ok_or_else(|| "it must be a number of seconds".to_owned())
}

/// `fallback` gives the folder to use if there are no shaders.
pub fn describe(project: &ProjectArgs, fallback: impl FnOnce() -> Result<PathBuf, Diagnostic>) -> Outcome<SessionDesc> {
    Ok(SessionDesc {
        paths: Paths::sort(&project.paths, fallback).map_err(Failure::usage)?,
        options: project.source.options(),
        values: project.values.values(),
        program: project.technique.name.clone(),
        arrangement: project.scene,
        ..SessionDesc::default()
    })
}

pub struct HeadlessSession {
    pub session: Session,
    device: Option<String>,
    /// Holds the default example, when there is no project.
    _copy: Option<TempDir>,
}

impl HeadlessSession {
    /// The shaders compile while the device is created. With `wake`, the session follows saves.
    pub fn open(args: &PictureArgs, wake: Option<std::sync::mpsc::Sender<()>>) -> Outcome<Self> {
        let mut copy = None;
        let example = || -> Result<PathBuf, Diagnostic> {
            let folder = TempDir::new()
                .map_err(|cause| Diagnostic::error(format!("cannot make a temporary folder: {cause}")))?;
            let path = copy.insert(folder).path().join(examples::DEFAULT);
            output::tell(&Diagnostic::note(format!(
                "there are no shaders here, so this is the example `{}`",
                examples::DEFAULT
            )));
            examples::find(examples::DEFAULT)?.copy_to(&path).map(|()| path)
        };
        let project = &args.project;
        let desc = SessionDesc { renderer: args.renderer, watches: wake.is_some(), ..describe(project, example)? };
        let mut session = Session::open(desc, move || wake.iter().for_each(|wake| _ = wake.send(())));
        (session.time, session.switched_off) = (args.time, args.without.iter().cloned().collect());
        Ok(Self { session, device: project.device.name.clone(), _copy: copy })
    }

    /// Creates the device, and waits for the program.
    pub fn start(&mut self) -> Outcome {
        self.session.update();
        self.session.attach(&Gpu::new(&GpuDesc {
            device: self.device.as_deref(),
            window: None,
            validation: false,
        })?)?;
        self.session.settle();
        Ok(())
    }

    /// Replaces a lost device, and waits for one if the driver is restarting.
    pub fn recover(&mut self) -> Outcome {
        let mut reopening = self.session.detach();
        reopening.notice().into_iter().for_each(|notice| output::tell(&Diagnostic::warning(notice)));
        loop {
            std::thread::sleep(reopening.due.saturating_duration_since(std::time::Instant::now()));
            match (self.start(), reopening.again()) {
                (Err(_), Some(next)) => reopening = next,
                (outcome, _) => return outcome,
            }
        }
    }

    /// Checks what depends on the arguments, and draws all frames but the last.
    pub fn lead_up(&mut self, args: &PictureArgs) -> Outcome {
        let passes =
            || self.session.prepared().into_iter().flat_map(|prepared| &prepared.passes).map(|pass| pass.name.as_str());
        if let Some(name) = args.without.iter().find(|name| !passes().any(|known| known == *name)) {
            let unknown = Diagnostic::error(format!("the frame has no pass `{name}`")).suggest(name, passes());
            return Err(Failure::usage(
                unknown.help(format!("its passes are: {}", passes().collect::<Vec<_>>().join(", "))),
            ));
        }
        self.session.check_limits(args.size)?;
        let has_history = self.session.prepared().is_some_and(|prepared| prepared.has_history());
        for frame in 1..args.frames {
            if has_history {
                self.session.picture(args.size)?;
            }
            self.session.time = args.time + frame as f32 / 60.0;
        }
        Ok(())
    }

    /// Prints the warnings, and fails with the first error.
    pub fn require_program(&mut self) -> Outcome {
        let (errors, warnings): (Vec<_>, Vec<_>) = self.session.problems().into_iter().partition(Diagnostic::is_error);
        let unreadable = self.session.has_unreadable_file();
        errors.iter().skip(1).chain(warnings.iter().filter(|_| errors.is_empty())).for_each(output::tell);
        match errors.into_iter().next() {
            Some(error) if unreadable => Err(Failure::usage(error)),
            Some(error) => Err(error.into()),
            None => Ok(()),
        }
    }
}

/// Prints a session's news.
pub fn tell_news(session: &mut Session) {
    for news in session.take_news() {
        match news {
            News::Problem(problem) => output::tell(&problem),
            News::Reloaded(reload) if reload.succeeded => {
                let what = reload.file.as_deref().map_or_else(
                    || format!("built `{}`", session.program_name()),
                    |file| format!("reloaded {}", display_path(file)),
                );
                output::tell(&Diagnostic::note(format!("{what} in {:.0} ms", reload.took.as_secs_f64() * 1e3)));
            }
            News::Reloaded(_) => {}
        }
    }
}
