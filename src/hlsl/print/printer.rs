//! What printing carries along.

use std::collections::{BTreeSet, HashMap};

use super::code::{Code, Form, Writer};
use super::operations::clamped;
use super::resources::{Choice, Resources};
use crate::hlsl::counted::{Place, places_written};
use crate::hlsl::entry::{EntryPoint, Invocation, reach_of};
use crate::hlsl::findings::Findings;
use crate::hlsl::rewrite::LiftedNumbers;
use crate::hlsl::tree::{ExprId, ExprKind, LocalId};
use crate::hlsl::{Module, ObjectKind, Reach, Scalar, Storage, Type};
use crate::source::{Sources, Span};

/// Past this many bytes of printed code, shaderc would run out of time or memory.
const MAX_SIZE: usize = 16 << 20;

/// A longer array of resources is indexed as it is, which needs the index to be the same in all pixels.
const MAX_BRANCHED_ELEMENTS: u32 = 16;

/// One entry point of a module that has been rewritten.
pub struct Job<'a> {
    pub module: &'a Module,
    pub sources: &'a Sources,
    pub entry: &'a EntryPoint,
    pub before: Option<&'a Invocation>,
    pub after: Option<&'a Invocation>,
    pub lifted: &'a LiftedNumbers,
    pub given_inputs: Option<&'a [super::Slot]>,
    /// Whether the pixel has been discarded, if it can be.
    pub discarded: Option<ExprId>,
    /// Whether a loop has used up its budget, if one can.
    pub ran_away: Option<ExprId>,
    pub follows_guarded_stage: bool,
    pub counts_runaways: bool,
    pub clamps_color: bool,
    pub target_scalars: &'a [Scalar],
    pub is_standalone: bool,
}

/// A function, printed for one choice of the resources that it is given.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    pub function: usize,
    /// For each parameter, the variable that its handle comes from, if that is known.
    pub origins: Vec<Option<usize>>,
}

pub struct Printer<'a> {
    pub job: &'a Job<'a>,
    pub module: &'a Module,
    pub reach: Reach,
    pub out: Writer,
    pub resources: Resources,
    pub findings: Findings,
    pub longest_indexed: u32,
    /// Those that have been called so far. Each goes by `f` and its index.
    pub instances: Vec<Instance>,
    numbers: HashMap<Instance, usize>,
    /// Of all functions, so that their definitions can stand in any order.
    pub prototypes: String,
    written: BTreeSet<Place>,
    /// Of the function at hand.
    pub locals: HashMap<LocalId, Code>,
    pub origins: HashMap<LocalId, usize>,
    /// The indices and handles within the target of an assignment, which are evaluated only once.
    pub pinned: HashMap<ExprId, Code>,
    /// The resource that an expression stands for in the branch at hand.
    pub chosen: HashMap<ExprId, Choice>,
    /// The targets of the enclosing assignments.
    pub targets: Vec<ExprId>,
}

impl<'a> Printer<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let mut reach = reach_of(job.module, job.before.into_iter().chain(job.entry.invocations()).chain(job.after));
        reach.variables.extend(job.module.reach([], job.discarded.into_iter().chain(job.ran_away)).variables);
        let written = places_written(job.module, reach.expressions.iter().copied());
        let (out, resources, findings, instances, numbers, locals, origins, pinned, chosen, targets) =
            Default::default();
        Self {
            job,
            module: job.module,
            reach,
            out,
            resources,
            findings,
            longest_indexed: 0,
            instances,
            numbers,
            prototypes: String::new(),
            written,
            locals,
            origins,
            pinned,
            chosen,
            targets,
        }
    }

    pub fn fail(&mut self, span: Span, message: impl Into<String>) {
        self.findings.add(self.job.sources.error(span, message));
    }

    /// Whether to give up, which it has then said.
    pub fn is_too_large(&mut self) -> bool {
        let is_too_large = self.out.size + self.out.types.text.len() > MAX_SIZE;
        if is_too_large && !self.findings.has_errors() {
            let span = self.module.functions[self.job.entry.main.function].span;
            self.fail(span, format!("this shader is too involved: written out, it has over {} MiB", MAX_SIZE >> 20));
        }
        is_too_large
    }

    pub fn function_name(&mut self, instance: Instance) -> String {
        let number = self.numbers.entry(instance).or_insert_with_key(|instance| {
            self.instances.push(instance.clone());
            self.instances.len() - 1
        });
        format!("f{number}")
    }

    /// A local that nothing has declared yet starts at zero.
    pub fn local(&mut self, local: LocalId) -> Code {
        let ty = &self.module.tree[local].ty;
        self.locals.entry(local).or_insert_with(|| Code::variable(self.out.cleared_variable(ty).text, ty)).clone()
    }

    /// Whether a variable is a texture, sampler or buffer itself, or an array of them, and not a holder of handles.
    pub fn is_resource(&self, index: usize) -> bool {
        let variable = &self.module.variables[index];
        let is_fixed = variable.initializer.is_none() && !self.written.contains(&Place::Global(index));
        variable.ty.object().is_some_and(|object| object.kind != ObjectKind::ConstantBuffer)
            && (variable.storage == Storage::Uniform || is_fixed)
    }

    /// The variable that a handle comes from, where that is plain to see.
    pub fn origin(&self, mut id: ExprId) -> Option<usize> {
        self.module.tree[id].ty.object()?;
        loop {
            id = match self.module.tree[id].kind {
                ExprKind::Global(variable) if self.is_resource(variable) => return Some(variable),
                ExprKind::Global(variable) if !self.written.contains(&Place::Global(variable)) => {
                    self.module.variables[variable].initializer?
                }
                ExprKind::Local(local) => return self.origins.get(&local).copied(),
                ExprKind::Index(base, _) | ExprKind::Convert(base) => base,
                _ => return None,
            };
        }
    }

    /// The resources that the expression `id` may stand for, each with the condition on `handle` under which it does.
    pub fn choices(&mut self, id: ExprId, handle: &Code) -> Vec<(String, Choice)> {
        let wanted = self.module.tree[id].ty.object();
        let is_like = |variable: &usize| {
            self.is_resource(*variable)
                && self.module.variables[*variable]
                    .ty
                    .object()
                    .zip(wanted)
                    .is_some_and(|(own, wanted)| own.is_like(wanted))
        };
        let variables: Vec<usize> = match self.origin(id) {
            Some(variable) => vec![variable],
            None => self.reach.variables.iter().copied().filter(is_like).collect(),
        };
        let mut choices = Vec::new();
        for variable in variables {
            let (first, ty) = (self.resources.handle(self.module, variable), &self.module.variables[variable].ty);
            let mut offer = |condition: String, element| choices.push((condition, Choice { variable, element }));
            match (ty.components() as u32, handle.form) {
                _ if !matches!(ty, Type::Array(..)) => offer(format!("{handle} == {first}"), None),
                (count, Form::Number(known)) if (first..first + count).contains(&(known as u32)) => {
                    offer("true".to_owned(), Some((known as u32 - first).to_string()));
                }
                (count @ ..=MAX_BRANCHED_ELEMENTS, _) => {
                    (0..count).for_each(|element| {
                        offer(format!("{handle} == {}", first + element), Some(element.to_string()))
                    });
                }
                (count, _) => {
                    let element = Code::computed(format!("({handle} - {first})"), &Type::INT);
                    offer(format!("(uint){element} < {count}u"), Some(clamped(&element, count).text));
                }
            }
        }
        choices
    }
}
