//! Takes one entry point of a unit through the lints and the rewrites to the HLSL that shaderc compiles.

use std::sync::Arc;

pub use super::entry::Entry;
use super::entry::{EntryPoint, Invocation, reach_of};
use super::findings::Findings;
use super::flow::{self, Graph, Node, Op};
pub use super::print::{Binding, Block, DISTANCES, ENTRY, Execution, Interface, RUNAWAY_ALPHA, Slot, slot_of};
pub use super::rewrite::{
    Anchor, LIGHT_BUFFER, LOOP_BUDGET, LightLoop, Recorded, Recording, Site, StepKind, Watch, describing_function,
    given_parameters, is_plain_arithmetic, is_recordable, read_value,
};
use super::{Reach, Scalar, Signature, Unit, lint, print, rewrite};
use crate::source::Diagnostic;

/// What to build around an entry point.
#[derive(Clone, Copy, Debug, Default)]
pub struct LowerOptions<'a> {
    /// A function to call first. Like `after`, it takes and gives values by semantic.
    pub before: Option<&'a str>,
    /// A function to call last, which may take and replace the entry point's outputs.
    pub after: Option<&'a str>,
    pub recorded: Recorded,
    /// Reads the float constants from [`Binding::Numbers`].
    pub lifts_numbers: bool,
    /// What the stage before writes. Any other input is then zero, though recording it reads it.
    pub given_inputs: Option<&'a [Slot]>,
    /// Makes the loop read [`LIGHT_BUFFER`], through `lab_light_index` and up to `lab_light_count`.
    pub light_loop: Option<&'a LightLoop>,
    /// Repeats the light loop's body within each turn, for drivers that limit the turns.
    pub extra_loop_copies: usize,
    /// The stage before says whether a guarded loop ran away, and this one passes that on, or shows it.
    pub follows_guarded_stage: bool,
    /// A pixel shader counts the pixels in which a loop ran away, where its target cannot show them.
    pub counts_runaways: bool,
    /// Clamps the colour to 0..1 as an 8-bit target would before blending. NaN stays, to be counted.
    pub clamps_color: bool,
    /// What each of a pixel shader's targets holds. Those past the end hold floats.
    pub target_scalars: &'a [Scalar],
    /// In each pixel of the target, if there are several.
    pub samples: Option<u32>,
    /// The SPIR-V is for use outside the lab, so it has no buffers or varyings but the shader's own.
    pub is_standalone: bool,
}

#[derive(Debug)]
pub struct Lowered {
    pub text: String,
    pub interface: Interface,
    /// The signature as it is written, if Direct3D 11 would link it by register.
    pub registers: Option<Signature>,
    pub execution: Execution,
    /// By binding number.
    pub bindings: Vec<Binding>,
    pub watches: Vec<Watch>,
    pub recording: Recording,
    /// It, or a stage before it, has a loop that is stopped after [`LOOP_BUDGET`] turns.
    pub guards_loops: bool,
    /// The length of the longest array outside a buffer that is indexed by a variable.
    pub longest_indexed: u32,
    /// Of the entry point as it is written.
    pub graph: Arc<Graph>,
    /// With what fxc refuses but the lab can run.
    pub warnings: Vec<Diagnostic>,
}

/// Fails with the first error, which carries all other findings.
pub fn lower(unit: &Unit, entry: &Entry, options: &LowerOptions) -> Result<Lowered, Diagnostic> {
    let with_findings = |error: Diagnostic| {
        let others = unit.reported(unit.findings(|_| true));
        // An entry point whose heading is wrong is not found, and the heading's error says more.
        let all = if others.iter().any(Diagnostic::is_error) { others } else { [vec![error.clone()], others].concat() };
        Diagnostic::sort_out(all).err().unwrap_or(error)
    };
    let point = entry.find(unit).map_err(with_findings)?;
    let around = |name: Option<&str>| name.map(|name| Invocation::named(unit, name, "lab's function")).transpose();
    let (before, after) = (around(options.before)?, around(options.after)?);
    let reach = reach_of(unit, point.invocations());

    let mut findings = errors_first(unit, &point, &reach)?;
    let graph = flow::build(unit, &point, &reach);
    let mut linted = Findings::default();
    lint::lint(&lint::Subject { unit, entry: &point, reach: &reach, graph: &graph }, &mut linted);
    findings.extend(linted.into_list());
    let mut warnings = Diagnostic::sort_out(unit.reported(findings))?;

    let mut module = (**unit).clone();
    let recording = Recording::new(unit, &reach, options.recorded);
    rewrite::powers(&mut module, &reach, point.shader_model);
    rewrite::sample_queries(&mut module, &reach, options.samples.unwrap_or(1));
    rewrite::copy_written_uniforms(&mut module, &reach);
    let discarded = rewrite::demote(&mut module, &reach);
    let light_loops = options.light_loop.map(|lights| lights.apply(&mut module, &reach, options.extra_loop_copies));
    let ran_away = rewrite::guard_loops(&mut module, &reach, &light_loops.unwrap_or_default());

    if !recording.sites.is_empty() {
        rewrite::record(&mut module, &reach, &recording);
    }
    let arguments = point.invocations().flat_map(|invocation| invocation.arguments.iter().flatten().copied());
    let is_users = |span| !unit.is_from_lab(span);
    let lifts = options.lifts_numbers && is_users(unit.functions[point.main.function].span);
    let lifted = if lifts { rewrite::lift_numbers(&module, &reach, arguments, is_users) } else { Default::default() };

    let job = print::Job {
        lifted: &lifted,
        given_inputs: options.given_inputs,
        module: &module,
        sources: unit.sources(),
        entry: &point,
        before: before.as_ref(),
        after: after.as_ref(),
        discarded,
        ran_away,
        follows_guarded_stage: options.follows_guarded_stage,
        counts_runaways: options.counts_runaways,
        clamps_color: options.clamps_color,
        target_scalars: options.target_scalars,
        is_standalone: options.is_standalone,
    };
    let printed = print::print(&job)?;
    warnings.extend(printed.warnings);
    Ok(Lowered {
        text: printed.text,
        interface: printed.interface,
        registers: (!point.may_be_legacy(unit) && !unit.is_from_lab(unit.functions[point.main.function].span))
            .then(|| point.main.signature.clone()),
        execution: printed.execution,
        bindings: printed.bindings,
        watches: rewrite::watches(unit, &reach),
        recording,
        guards_loops: ran_away.is_some() || options.follows_guarded_stage,
        longest_indexed: printed.longest_indexed,
        graph: Arc::new(graph),
        warnings,
    })
}

/// What checking found, unless that stops this entry point. A mistake in a function that only another entry point
/// reaches stops that one alone, so an effect's other techniques still draw.
fn errors_first(unit: &Unit, point: &EntryPoint, reach: &Reach) -> Result<Vec<Diagnostic>, Diagnostic> {
    let passes = unit.techniques.iter().flat_map(|technique| &technique.passes);
    let compiled = passes.flat_map(|pass| &pass.shaders).filter_map(|(_, call)| call.function);
    let staged = (0..unit.functions.len()).filter(|index| unit.functions[*index].stage().is_some());
    let of_entries = if unit.has_errors() { unit.reach(compiled.chain(staged), []) } else { Reach::default() };
    let is_newer = unit.newer_hlsl().is_some();
    let mut findings = unit.findings(|function| match function {
        Some(function) => reach.functions.contains(&function) || !is_newer && !of_entries.functions.contains(&function),
        None => !is_newer,
    });
    findings.extend(lint::call_errors(unit, reach));
    let is_broken = reach.expressions.iter().any(|id| unit.tree[*id].ty.has_errors())
        || point.invocations().any(|invocation| {
            let function = &unit.functions[invocation.function];
            function.returns.has_errors() || function.parameters.iter().any(|parameter| parameter.field.ty.has_errors())
        });
    if is_broken && !findings.iter().any(Diagnostic::is_error) {
        findings = unit.findings(|_| true);
        let function = &unit.functions[point.main.function];
        let unknown = unit.sources().error(function.span, format!("`{}` uses what the lab cannot run", function.name));
        findings.extend((!unit.has_errors()).then_some(unknown));
    }
    match findings.iter().any(Diagnostic::is_error) {
        true => Diagnostic::sort_out(unit.reported(findings)),
        false => Ok(findings),
    }
}

impl Unit {
    /// The paths of the uniforms and resources that have a bearing on what an entry point writes, given its arguments.
    pub fn names_in_effect(&self, entry: &Entry) -> Option<Vec<Arc<str>>> {
        let point = entry.find(self).ok().filter(|_| !self.has_errors())?;
        let reach = reach_of(self, point.invocations());
        lint::call_errors(self, &reach).is_empty().then_some(())?;
        let name = |(_, node): (_, &Node)| match &node.op {
            Op::Uniform(name) | Op::Resource(name, _) => Some(name.clone()),
            _ => None,
        };
        Some(flow::build(self, &point, &reach).live().filter_map(name).collect())
    }
}
