//! The user's files, with the values that their lines give for the probed pixel.

mod lines;
mod numbers;
mod stack;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::Panel;
use crate::hlsl::{TokenClass, highlight};
use crate::inspect::trace::{Run, Stride, Trace};
use crate::live::TraceRequest;
use crate::project::ProjectFrame;
use crate::render::View;
use crate::source::{Reader, SourceFile};
use crate::ui::commands::Command;
use crate::ui::theme;
use crate::ui::widgets::Widgets;
use crate::ui::workspace::Workspace;

/// A file as it is shown.
struct Listing {
    file: Arc<SourceFile>,
    tokens: Vec<(Range<usize>, TokenClass)>,
    /// The reload that it was made after.
    made_after: Option<Instant>,
}

#[derive(Default)]
pub struct SourcePanel {
    /// By name. Without it, the chosen program's.
    pass: Option<String>,
    thread: [i32; 3],
    /// Counted from the last, which is the pixel or the thread.
    run: usize,
    /// The step that has just ended, once the user has started to step.
    cursor: Option<usize>,
    steps_backwards: bool,
    path: Option<PathBuf>,
    /// Until there is one, the file that shows is only a guess.
    has_program: bool,
    listing: Option<Arc<Listing>>,
    /// A line to bring into view.
    wanted_line: Option<u32>,
    drag: Option<numbers::Drag>,
    /// What showed before the last click painted an expression, since that may be half of a double click.
    view_before_click: Option<View>,
}

impl SourcePanel {
    pub fn draw(&mut self, widgets: &Widgets, work: &mut Workspace) {
        let source = work.session.prepared().map(|prepared| prepared.source.clone());
        let pass = source.as_ref().map(|source| self.request(work, source));
        let trace = work.session.trace().cloned();
        let mut paths = source.as_deref().zip(pass).map_or_else(
            || work.shader_files(),
            |(source, pass)| files_of(source, pass).map(|file| file.path.clone()).collect(),
        );
        paths.extend(
            work.problems
                .iter()
                .filter(|own| own.is_error())
                .filter_map(|own| Some(own.location.as_ref()?.path.clone())),
        );
        let mut seen = std::collections::HashSet::new();
        paths.retain(|path| seen.insert(path.clone()));
        let entry = source.as_deref().zip(pass).and_then(|(source, pass)| {
            let stage = source.frame.passes[pass].program.passes[0].stages.iter().rfind(|stage| !stage.is_fitted)?;
            Some(stage.unit.sources().locate(stage.unit.function(&stage.shader.entry.name)?.span))
        });
        let is_first_build = !std::mem::replace(&mut self.has_program, source.is_some()) && source.is_some();
        if is_first_build || self.path.as_ref().is_none_or(|path| !paths.contains(path)) {
            let start =
                entry.filter(|entry| paths.contains(&entry.path)).map(|entry| (entry.path, Some(entry.line + 4)));
            (self.path, self.wanted_line) =
                start.map_or((paths.first().cloned(), None), |(path, line)| (Some(path), line));
        }
        let compact = widgets.push_style_var(imgui::StyleVar::ItemSpacing([widgets.px(4.0); 2]));
        self.choices(widgets, source.as_deref().zip(pass), &paths);
        match trace.as_deref().filter(|trace| !trace.runs.is_empty()) {
            Some(trace) => self.stepper(widgets, work, trace),
            None => {
                let waiting =
                    if work.session.traced.is_some() { "Tracing…" } else { "Click a pixel to see its values." };
                widgets.align_text_to_frame_padding();
                widgets.line(theme::DIM, if trace.is_some() { "" } else { waiting });
            }
        }
        trace.iter().flat_map(|trace| &trace.notes).for_each(|note| widgets.line(theme::WARNING, note));
        numbers::summary(widgets, work);
        compact.end();
        let built = source.as_deref().zip(pass).filter(|_| !work.is_stale());
        self.load(
            work,
            built.and_then(|(source, pass)| files_of(source, pass).find(|file| Some(&file.path) == self.path.as_ref())),
        );
        if let Some(listing) = self.listing.clone() {
            let run = trace.as_deref().and_then(|trace| self.run_in(trace));
            widgets
                .child_window("lines")
                .horizontal_scrollbar(true)
                .build(|| lines::draw(widgets, work, self, &listing, run));
        }
    }

    /// Asks for the trace of the chosen pass, and returns that pass.
    fn request(&mut self, work: &mut Workspace, source: &ProjectFrame) -> usize {
        let pass =
            source.frame.passes.iter().position(|pass| Some(&pass.name) == self.pass.as_ref()).unwrap_or(source.main);
        let thread =
            source.frame.passes[pass].program.computes().then(|| self.thread.map(|number| number.max(0) as u32));
        work.session.traced =
            thread.or(work.session.probed.map(|[x, y]| [x, y, 0])).map(|at| TraceRequest { pass, at });
        pass
    }

    fn run_in<'a>(&mut self, trace: &'a Trace) -> Option<&'a Run> {
        let run = trace.runs.iter().nth_back(self.run).or(trace.runs.last())?;
        self.cursor = self.cursor.map(|cursor| cursor.min(run.steps.len() - 1));
        Some(run)
    }

    /// Without the text that was built, it shows the file as it is on disk, which is what errors are about.
    fn load(&mut self, work: &Workspace, built: Option<&Arc<SourceFile>>) {
        let is_current = |listing: &Arc<Listing>| match built {
            Some(file) => Arc::ptr_eq(file, &listing.file),
            None => Some(&listing.file.path) == self.path.as_ref() && listing.made_after == work.reloaded_at(),
        };
        if !self.listing.as_ref().is_some_and(is_current) {
            let file = built.cloned().or_else(|| Reader::default().text(self.path.as_ref()?).ok().map(Arc::new));
            self.listing = file
                .map(|file| Arc::new(Listing { tokens: highlight(&file.text), file, made_after: work.reloaded_at() }));
        }
    }

    fn choices(&mut self, widgets: &Widgets, traced: Option<(&ProjectFrame, usize)>, paths: &[PathBuf]) {
        let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if let Some((source, pass)) = traced {
            let passes = &source.frame.passes;
            let own = || {
                (0..passes.len())
                    .filter(|index| files_of(source, *index).next().is_some())
                    .map(|index| passes[index].name.clone())
            };
            if own().count() > 1 {
                let _width = widgets.push_item_width(widgets.px(96.0));
                if let Some(name) =
                    widgets.choose("pass", &passes[pass].name, || own().map(|name| (name.clone(), name)))
                {
                    (self.pass, self.path, self.cursor, self.run) = (Some(name), None, None, 0);
                }
                widgets.mark("traced pass");
                widgets.tip("The pass to trace");
                widgets.same_line();
            }
            if passes[pass].program.computes() {
                widgets.set_next_item_width(widgets.px(110.0));
                widgets.input_int3("##thread", &mut self.thread).build();
                widgets.tip("The SV_DispatchThreadID to trace");
                widgets.same_line();
            }
        }
        let _width = widgets.push_item_width(widgets.px(146.0));
        let current = self.path.as_ref().map(name).unwrap_or_default();
        self.path = widgets
            .choose("file", &current, || paths.iter().map(|path| (path.clone(), name(path))))
            .or(self.path.take());
        widgets.mark("file");
        widgets.same_line();
    }

    fn stepper(&mut self, widgets: &Widgets, work: &mut Workspace, trace: &Trace) {
        let Some(run) = self.run_in(trace) else { return };
        if trace.runs.len() > 1 {
            let _width = widgets.push_item_width(widgets.px(104.0));
            if let Some(chosen) =
                widgets.choose("run", &run.name(), || trace.runs.iter().rev().map(Run::name).enumerate())
            {
                self.run = chosen;
                self.go_to(&trace.runs[trace.runs.len() - 1 - chosen], 0);
                self.cursor = None;
            }
            widgets.mark("run");
            widgets.tip("The pixel, or a vertex of its triangle");
            widgets.same_line();
        }
        self.steps_backwards ^=
            widgets.toggle("←##Backwards", self.steps_backwards, "While this is lit, steps go backwards");
        for (stride, name, tip) in [
            (Stride::In, "In", "To the next step, into any call"),
            (Stride::Over, "Over", "To the next step of this function"),
            (Stride::Out, "Out", "To the step that called this function"),
        ] {
            widgets.same_line();
            if widgets.action(name, tip) {
                let start = if self.steps_backwards { run.steps.len() - 1 } else { 0 };
                self.go_to(run, self.cursor.map_or(start, |cursor| run.stride(cursor, stride, self.steps_backwards)));
                work.commands.push(Command::Show(Panel::Stack));
            }
        }
        if let Some(fault) = trace.telling_fault() {
            widgets.same_line();
            if widgets.action("Why is this NaN?", "Goes to the operation that made the NaN or infinity") {
                self.show_fault(work, trace, fault);
            }
        }
    }

    fn show_fault(&mut self, work: &mut Workspace, trace: &Trace, (run, fault): (usize, usize)) {
        self.run = trace.runs.len() - 1 - run;
        self.go_to(&trace.runs[run], trace.runs[run].faults[fault].step);
        work.commands.push(Command::Show(Panel::Stack));
    }

    fn go_to(&mut self, run: &Run, step: usize) {
        let path = run.unit.sources().file(run.steps[step].span.file).path.clone();
        (self.cursor, self.path, self.wanted_line) = (Some(step), Some(path), Some(run.steps[step].line));
    }
}

/// The user's files that a pass is built from, those of its last stage first.
fn files_of(source: &ProjectFrame, pass: usize) -> impl Iterator<Item = &Arc<SourceFile>> {
    let stages = source.frame.passes[pass].program.passes.iter().flat_map(|pass| pass.stages.iter().rev());
    stages.flat_map(|stage| stage.unit.sources().files()).filter(|file| file.path.is_absolute())
}
