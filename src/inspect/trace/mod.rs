//! Every step that the shaders took for one pixel or thread, with its values, from what the GPU recorded.
//!
//! A step is one statement, or one test of a condition. It is listed when it ends, so after the calls that it makes.

mod listing;
mod replay;
mod stepping;
mod value;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::Vec4;

pub use self::listing::as_text;
pub use self::stepping::Stride;
pub use self::value::Value;
use crate::hlsl::lower::Recording;
use crate::hlsl::tree::ExprId;
use crate::hlsl::{Place, Stage, Unit};
use crate::render::{Capture, TRACE_WORDS};
use crate::source::{Location, Span};

/// Of one pixel, vertex or thread.
pub const MOST_STEPS: usize = 250_000;

/// Recording keeps a driver from fusing operations, which moves the last digits.
const TOLERANCE: f32 = 1e-3;

pub struct Trace {
    /// The vertices, then the pixel; or the thread.
    pub runs: Vec<Run>,
    /// Whether the pixel shader returned the same while it recorded as it does otherwise.
    pub matches_plain: Option<bool>,
    pub notes: Vec<String>,
}

/// One invocation of one stage.
pub struct Run {
    pub stage: Stage,
    /// A vertex's number.
    pub label: u32,
    pub unit: Arc<Unit>,
    pub steps: Vec<Step>,
    pub calls: Vec<Call>,
    /// In the order in which they were made.
    pub faults: Vec<Fault>,
    pub is_cut: bool,
    pub is_discarded: bool,
    recording: Arc<Recording>,
    /// By file and line, the steps of each time that the line ran.
    visits: BTreeMap<(u32, u32), Vec<Vec<usize>>>,
    /// For each line of a step that could have run, the line on which that starts.
    heads: HashMap<(u32, u32), u32>,
}

pub struct Step {
    site: usize,
    pub span: Span,
    pub line: u32,
    /// An index of the run's calls.
    pub call: usize,
    /// The same for all steps in one turn of the innermost loop, and in the functions that those call.
    turn: usize,
    /// The light that this turn of a loop reads.
    pub light: Option<Arc<str>>,
    /// Of the expressions in it, inner ones first.
    pub values: Vec<(ExprId, Value)>,
    pub writes: Vec<Write>,
    /// What it returns or tests.
    pub result: Option<Value>,
}

pub struct Write {
    /// The variable, or the text of the part where that is a resource or too large to record.
    pub name: Arc<str>,
    place: Option<Place>,
    pub span: Span,
    pub value: Value,
    /// The text and value of the part that was assigned, if it was not the whole.
    pub part: Option<(Arc<str>, Value)>,
}

pub struct Call {
    pub function: usize,
    pub caller: Option<usize>,
    pub depth: u32,
    /// The step in the caller that makes it. None for the entry point, and if the trace ends before that step does.
    pub step: Option<usize>,
}

/// An operation that made a NaN or an infinity out of finite operands, or a read that brought one in.
pub struct Fault {
    pub step: usize,
    pub span: Span,
    pub value: Value,
    /// Each with its text.
    pub operands: Vec<(Arc<str>, Value)>,
    /// It came from the stage before, a buffer or the application.
    pub is_given: bool,
}

impl Trace {
    /// `light_name` is given the name of an array and an index into it.
    pub fn new(capture: Capture, light_name: &mut dyn FnMut(&str, usize) -> Option<Arc<str>>) -> Self {
        let runs = capture.runs.iter().map(|(stage, records)| replay::replay(stage, records, light_name));
        let (runs, mut notes) = (Vec::from_iter(runs.filter(|run| !run.steps.is_empty())), capture.notes);
        let matches_plain = capture.results.map(|[traced, plain]| is_alike(traced, plain));
        if let Some([traced, plain]) = capture.results.filter(|_| matches_plain == Some(false)) {
            notes.push(format!(
                "while it records, the shader returns {traced:.4} and not {plain:.4}, so these values may be off"
            ));
        }
        for run in &runs {
            let (name, steps) = (run.name(), run.steps.len());
            notes.extend(run.is_discarded.then(|| "the shader discards this pixel".to_owned()));
            notes.extend(run.is_cut.then(|| {
                format!("the trace of the {name} is cut after {steps} steps: it holds {MOST_STEPS} steps or {TRACE_WORDS} numbers")
            }));
        }
        Self { runs, matches_plain, notes }
    }

    /// The first NaN or infinity of the pixel or thread, as indices of a run and of its faults.
    pub fn first_fault(&self) -> Option<(usize, usize)> {
        self.origin_of(self.runs.len().checked_sub(1)?, 0)
    }

    /// The one that spoils the result, or else the first.
    pub fn telling_fault(&self) -> Option<(usize, usize)> {
        let (last, run) = (self.runs.len().checked_sub(1)?, self.runs.last()?);
        self.origin_of(last, run.result_fault().unwrap_or(0))
    }

    /// Follows a fault that the pixel was given back to the vertex that made it.
    pub fn origin_of(&self, run: usize, fault: usize) -> Option<(usize, usize)> {
        let is_given = self.runs.get(run)?.faults.get(fault)?.is_given && self.runs[run].stage == Stage::Pixel;
        let of_vertex = self.runs[..run].iter().enumerate().find_map(|(index, run)| Some((index, run.result_fault()?)));
        Some(of_vertex.filter(|_| is_given).unwrap_or((run, fault)))
    }
}

fn is_alike(a: Vec4, b: Vec4) -> bool {
    let is_near =
        |(a, b): (f32, f32)| a == b || a.is_nan() && b.is_nan() || (a - b).abs() <= TOLERANCE * a.abs().max(1.0);
    a.to_array().into_iter().zip(b.to_array()).all(is_near)
}

impl Run {
    pub fn name(&self) -> String {
        match self.stage {
            Stage::Vertex => format!("vertex {}", self.label),
            Stage::Compute => "thread".to_owned(),
            _ => "pixel".to_owned(),
        }
    }

    pub fn function_of(&self, step: &Step) -> &str {
        &self.unit.functions[self.calls[step.call].function].name
    }

    pub fn locate(&self, span: Span) -> Location {
        self.unit.sources().locate(span)
    }

    /// Of what the entry point returns, or else last writes.
    pub fn result_fault(&self) -> Option<usize> {
        let own = || self.steps.iter().rev().filter(|step| step.call == 0);
        let last = own().next()?;
        last.result.as_ref().map_or_else(
            || own().flat_map(|step| &step.writes).find_map(|write| write.value.fault),
            |result| result.fault,
        )
    }

    /// What a fault is, in a sentence.
    pub fn explain(&self, fault: &Fault) -> String {
        let text = replay::text_of(&self.unit, fault.span);
        let operands: Vec<String> = fault.operands.iter().map(|(text, value)| format!("`{text}` = {value}")).collect();
        match () {
            () if fault.is_given => format!("`{text}` is given to the shader as {}", fault.value),
            () if operands.is_empty() => format!("`{text}` gives {}", fault.value),
            () => format!("`{text}` gives {} from {}", fault.value, operands.join(" and ")),
        }
    }
}
