//! What stands beside a line of source, and a whole trace as text.

use std::fmt::Write;
use std::sync::Arc;

use super::{Run, Trace, Value};
use crate::hlsl::lower::StepKind;
use crate::source::{display_path, plain};

/// Of a line that ran more often, the rest are only counted.
const MOST_VISITS: usize = 8;

/// Values start in this column, after code that is short enough.
const VALUE_COLUMN: usize = 64;

/// A value beside a line.
pub struct Shown<'a> {
    /// What was written. Empty for what is tested or returned.
    pub name: &'a str,
    pub value: &'a Value,
    is_returned: bool,
}

impl std::fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.name {
            "" if self.is_returned => f.write_str("→ ")?,
            "" => {}
            name => write!(f, "{name} = ")?,
        }
        self.value.fmt(f)
    }
}

impl Run {
    /// What one visit of a line wrote, tested and returned.
    pub fn shown<'a>(&'a self, visit: &[usize]) -> Vec<Shown<'a>> {
        let mut shown = Vec::new();
        for step in visit.iter().map(|step| &self.steps[*step]) {
            let is_returned = self.recording.sites[step.site].step == Some(StepKind::Return);
            let written = step
                .writes
                .iter()
                .map(|write| write.part.as_ref().map_or((&write.name, &write.value), |(name, part)| (name, part)));
            let all = written
                .map(|(name, value): (&Arc<str>, _)| (&**name, value))
                .chain(step.result.iter().map(|value| ("", value)));
            shown.extend(all.map(|(name, value)| Shown { name, value, is_returned }));
        }
        shown
    }

    /// The light of a visit, or else its number among `count`.
    pub fn turn_name(&self, visit: &[usize], index: usize, count: usize) -> String {
        self.steps[visit[visit.len() - 1]]
            .light
            .as_ref()
            .map_or_else(|| format!("{}/{count}", index + 1), |light| light.to_string())
    }
}

/// Each function that ran, with the values beside its lines. The three vertices share one listing.
pub fn as_text(trace: &Trace) -> String {
    let mut text = String::new();
    for runs in trace.runs.chunk_by(|a, b| a.stage == b.stage) {
        let (unit, mut functions) = (&runs[0].unit, Vec::new());
        for call in runs.iter().flat_map(|run| &run.calls) {
            functions.extend((!functions.contains(&call.function)).then_some(call.function));
        }
        for function in functions.into_iter().map(|index| &unit.functions[index]) {
            let (file, extent) = (unit.sources().file(function.extent.file), function.extent);
            let _ = writeln!(text, "\n{} shader, {}", runs[0].stage, plain(&display_path(&file.path)));
            for line in file.line_of(extent.start as usize)..=file.line_of(extent.end as usize) {
                let code = plain(
                    &file.text[file.start_of_line(line)..file.start_of_line(line + 1)].trim_end().replace('\t', "    "),
                );
                let is_skipped = runs.iter().all(|run| run.has_skipped(extent.file, line));
                let (mut left, notes) = (
                    format!("{line:>4} {} {code}", if is_skipped { '-' } else { '|' }),
                    beside(runs, extent.file, line),
                );
                if notes.is_empty() || left.chars().count() >= VALUE_COLUMN {
                    let _ = writeln!(text, "{}", std::mem::take(&mut left).trim_end());
                }
                notes.iter().for_each(|note| {
                    _ = writeln!(text, "{:<VALUE_COLUMN$}// {}", std::mem::take(&mut left), plain(note))
                });
            }
        }
    }
    if let Some((run, fault)) =
        trace.first_fault().map(|(run, fault)| (&trace.runs[run], &trace.runs[run].faults[fault]))
    {
        let place = run.locate(fault.span);
        let _ = writeln!(
            text,
            "\nfirst NaN or infinity: {}",
            plain(&format!("{}:{}: {}", display_path(&place.path), place.line, run.explain(fault)))
        );
    }
    trace.notes.iter().fold(text, |text, note| format!("{text}note: {}\n", plain(note)))
}

fn beside(runs: &[Run], file: u32, line: u32) -> Vec<String> {
    let mut notes = Vec::new();
    for run in runs {
        let visits = run.visits(file, line);
        for (index, visit) in visits.iter().enumerate().take(MOST_VISITS) {
            let values: Vec<String> = run.shown(visit).iter().map(Shown::to_string).collect();
            let has_turns = visits.len() > 1 || run.steps[visit[0]].light.is_some();
            let labels =
                [(runs.len() > 1).then(|| run.name()), has_turns.then(|| run.turn_name(visit, index, visits.len()))];
            let labels: String = labels.into_iter().flatten().map(|label| format!("[{label}] ")).collect();
            notes.extend((!values.is_empty()).then(|| labels + &values.join("; ")));
        }
        notes.extend(
            (visits.len() > MOST_VISITS && !notes.is_empty())
                .then(|| format!("and {} more", visits.len() - MOST_VISITS)),
        );
    }
    notes
}
