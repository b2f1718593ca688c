//! Turns the records of one invocation into steps, keeping track of its calls, loops and variables on the way.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{Call, Fault, MOST_STEPS, Run, Step, Value, Write};
use crate::hlsl::lower::{Anchor, Site, StepKind, given_parameters, is_plain_arithmetic, is_recordable, read_value};
use crate::hlsl::tree::{ExprId, ExprKind, LocalId};
use crate::hlsl::{Intrinsic, Place, Type, Unit, with_stack};
use crate::project::Compiled;
use crate::render::Records;
use crate::source::Span;

/// A call that is under way, with what its next step has done so far.
#[derive(Default)]
struct Activation {
    call: usize,
    /// One for each loop that it is in, after the turn in which it was called.
    turns: Vec<usize>,
    /// One that is missing has not been written, and is zero.
    locals: HashMap<LocalId, Option<Value>>,
    values: Vec<(ExprId, Value)>,
    writes: Vec<Write>,
    faults: Vec<usize>,
    callees: Vec<usize>,
    last_step: Option<usize>,
}

struct Replay<'a> {
    unit: &'a Unit,
    run: Run,
    current: Activation,
    callers: Vec<Activation>,
    /// For each turn, the one that it lies in and the light that it reads.
    turns: Vec<(usize, Option<Arc<str>>)>,
    light_name: &'a mut dyn FnMut(&str, usize) -> Option<Arc<str>>,
}

/// On one line, and not too long to read.
pub fn text_of(unit: &Unit, span: Span) -> Arc<str> {
    let words = unit.sources().text(span).split_whitespace();
    words.flat_map(|word| [" ", word]).skip(1).flat_map(str::chars).take(120).collect::<String>().into()
}

pub fn replay(stage: &Compiled, records: &Records, light_name: &mut dyn FnMut(&str, usize) -> Option<Arc<str>>) -> Run {
    let (unit, recording) = (&*stage.unit, &stage.shader.recording);
    let line_of = |file: u32, offset: u32| unit.sources().file(file).line_of(offset as usize);
    let mut heads = HashMap::new();
    for &Site { span: Span { file, start, end }, .. } in recording.sites.iter().filter(|site| site.step.is_some()) {
        let first = line_of(file, start);
        heads.insert((file, first), first);
        (first..=line_of(file, end)).for_each(|line| _ = heads.entry((file, line)).or_insert(first));
    }
    let (steps, calls, faults, visits) = <(_, _, _, BTreeMap<_, _>)>::default();
    let (label, is_cut, shared) = (records.label, records.is_cut, stage.unit.clone());
    let run = Run {
        stage: stage.stage(),
        label,
        unit: shared,
        steps,
        calls,
        faults,
        is_cut,
        is_discarded: false,
        recording: recording.clone(),
        visits,
        heads,
    };
    let current = Activation { turns: vec![0], ..Activation::default() };
    let mut replay = Replay { unit, run, current, callers: Vec::new(), turns: vec![(0, None)], light_name };
    for (index, words) in recording.records(&records.words) {
        replay.run.is_cut |= replay.run.steps.len() == MOST_STEPS;
        if replay.run.is_discarded || replay.run.steps.len() == MOST_STEPS {
            break;
        }
        replay.record(index, &recording.sites[index], words);
    }
    let Replay { mut run, mut turns, .. } = replay;
    for turn in 1..turns.len() {
        turns[turn].1 = turns[turn].1.clone().or_else(|| turns[turns[turn].0].1.clone());
    }
    run.steps.iter_mut().for_each(|step| step.light.clone_from(&turns[step.turn].1));
    // What was made in a step that the trace does not reach belongs to its last.
    run.faults.iter_mut().for_each(|fault| fault.step = fault.step.min(run.steps.len().saturating_sub(1)));
    run.is_cut &= !run.is_discarded;
    run
}

impl Replay<'_> {
    fn record(&mut self, index: usize, site: &Site, mut words: &[u32]) {
        let tree = &self.unit.tree;
        let callee = match site.anchor {
            Anchor::Entry => {
                self.enter(site.function);
                None
            }
            Anchor::Expression(id) if matches!(tree[id].kind, ExprKind::Call(function, _) if self.is_in(function)) => {
                self.leave()
            }
            _ => None,
        };
        self.current.turns.truncate(site.loops + 1);
        while self.current.turns.len() <= site.loops {
            self.turns.push((self.turn(), None));
            self.current.turns.push(self.turns.len() - 1);
        }
        let mut result = None;
        match site.anchor {
            Anchor::Entry => {
                for local in given_parameters(self.unit, site.function) {
                    let value = self.read(&tree[local].ty, &mut words, tree[local].span, None);
                    self.write_local(local, tree[local].span, Some(value));
                }
            }
            Anchor::Expression(id) => result = self.expression(id, site, words, callee),
            Anchor::Declaration(local) => {
                let constant = tree[local].value.clone().filter(|_| is_recordable(&tree[local].ty));
                constant.into_iter().for_each(|numbers| {
                    self.write_local(
                        local,
                        site.span,
                        Some(Value { ty: tree[local].ty.clone(), numbers, fault: None }),
                    );
                });
            }
            Anchor::Jump => {}
            Anchor::Discard => self.run.is_discarded = true,
        }
        match site.step {
            Some(StepKind::Declares(local)) => self.write_local(local, tree[local].span, result.take()),
            Some(StepKind::Statement) => result = None,
            Some(StepKind::Test | StepKind::Return) => {}
            None => return,
        }
        self.finish_step(index, site.span, result);
    }

    fn turn(&self) -> usize {
        self.current.turns.last().copied().unwrap_or(0)
    }

    fn is_in(&self, function: usize) -> bool {
        self.run.calls.get(self.current.call).is_some_and(|call| call.function == function)
    }

    fn enter(&mut self, function: usize) {
        let (call, caller) = (self.run.calls.len(), (!self.run.calls.is_empty()).then_some(self.current.call));
        self.run.calls.push(Call { function, caller, depth: self.callers.len() as u32, step: None });
        self.current.callees.push(call);
        let entered = Activation { call, turns: vec![self.turn()], ..Activation::default() };
        self.callers.push(std::mem::replace(&mut self.current, entered));
    }

    /// Returns the fault of what the function gave back, if it has one.
    fn leave(&mut self) -> Option<usize> {
        self.current = self.callers.pop()?;
        self.run.steps.last()?.result.as_ref()?.fault
    }

    fn expression(&mut self, id: ExprId, site: &Site, mut words: &[u32], returned: Option<usize>) -> Option<Value> {
        let (unit, expr) = (self.unit, &self.unit.tree[id]);
        let written = unit.written_by(id);
        let read = expr.kind.operands().filter(|operand| !written.contains(operand) && expr.value.is_none());
        let operands: Vec<(ExprId, Value)> =
            read.filter_map(|operand| Some((operand, self.evaluate(operand)?))).collect();
        if site.has_value {
            let value = match expr.kind {
                ExprKind::Call(..) => self.read(&expr.ty, &mut words, expr.span, returned),
                ExprKind::Unary(..)
                | ExprKind::Binary(..)
                | ExprKind::Select(_)
                | ExprKind::Intrinsic(..)
                | ExprKind::Method(..) => self.compute(id, read_value(&expr.ty, &mut words), &operands),
                _ => self.read(&expr.ty, &mut words, expr.span, None),
            };
            self.note_light(id);
            self.current.values.push((id, value));
        }
        let result = self.evaluate(id);
        let assigned = if let ExprKind::Assign { value, .. } = expr.kind { self.evaluate(value) } else { None };
        for target in written {
            let (root, span) = (unit.tree.root(target), unit.tree[target].span);
            let part = assigned.clone().filter(|_| root != target).map(|value| (text_of(unit, span), value));
            let (whole, place) = (site.variables.contains(&root), Place::of(unit, root));
            let whole = whole
                .then(|| self.read(&unit.tree[root].ty, &mut words, span, assigned.as_ref().and_then(|own| own.fault)));
            match (whole, place, part) {
                (Some(value), _, part) => {
                    self.write(Write { name: unit.name_of(root).unwrap_or_default().into(), place, span, value, part })
                }
                (None, _, Some((name, value))) => self.write(Write { name, place: None, span, value, part: None }),
                (None, Some(Place::Local(local)), None) => self.write_local(local, span, assigned.clone()),
                _ => {}
            }
        }
        if let (ExprKind::Intrinsic(Intrinsic::Clip, _), [(_, tested)]) = (&expr.kind, &operands[..]) {
            self.run.is_discarded = tested.numbers.iter().any(|number| *number < 0.0);
        }
        result
    }

    /// The value of an expression of the step at hand: as it was recorded, or from those of its parts.
    fn evaluate(&mut self, id: ExprId) -> Option<Value> {
        let (tree, expr) = (&self.unit.tree, &self.unit.tree[id]);
        if let Some((_, known)) = self.current.values.iter().rfind(|(own, _)| *own == id) {
            return Some(known.clone());
        }
        let plain = |numbers: Arc<[f64]>| Value { ty: expr.ty.clone(), numbers, fault: None };
        let value = match &expr.kind {
            _ if !is_recordable(&expr.ty) => return None,
            _ if let Some(numbers) = &expr.value => plain(numbers.clone()),
            ExprKind::Local(local) => match self.current.locals.get(local) {
                Some(known) => known.clone()?,
                None => plain(vec![0.0; expr.ty.components() as usize].into()),
            },
            ExprKind::Assign { value, gives_old: false, .. } => with_stack(|| self.evaluate(*value))?,
            kind @ (ExprKind::Member(..)
            | ExprKind::Swizzle(..)
            | ExprKind::Index(..)
            | ExprKind::Convert(_)
            | ExprKind::Construct(_)) => {
                let operands: Vec<Option<Value>> =
                    kind.operands().map(|operand| with_stack(|| self.evaluate(operand))).collect();
                let operands: Vec<Value> = operands.into_iter().collect::<Option<_>>()?;
                let value = plain(
                    tree.apply(kind, &expr.ty, &Vec::from_iter(operands.iter().map(|own| &*own.numbers)))?.into(),
                );
                Value { fault: operands.iter().find_map(|own| own.fault).filter(|_| !value.is_finite()), ..value }
            }
            kind if is_plain_arithmetic(kind) => {
                let operands = kind.operands().map(|operand| Some((operand, with_stack(|| self.evaluate(operand))?)));
                let operands: Vec<(ExprId, Value)> = operands.collect::<Option<_>>()?;
                let numbers =
                    tree.apply(kind, &expr.ty, &Vec::from_iter(operands.iter().map(|(_, own)| &*own.numbers)))?;
                self.compute(id, numbers, &operands)
            }
            _ => return None,
        };
        self.current.values.push((id, value.clone()));
        Some(value)
    }

    /// The result of an operation, which is a fault if it is the first of its line of descent not to be finite.
    fn compute(&mut self, id: ExprId, numbers: Vec<f64>, operands: &[(ExprId, Value)]) -> Value {
        let tree = &self.unit.tree;
        let mut value = Value { ty: tree[id].ty.clone(), numbers: numbers.into(), fault: None };
        if !value.is_finite() {
            value.fault = operands.iter().find_map(|(_, operand)| operand.fault).or_else(|| {
                let named = operands.iter().map(|(id, value)| (text_of(self.unit, tree[*id].span), value.clone()));
                Some(self.add_fault(
                    tree[id].span,
                    &value,
                    named.collect(),
                    matches!(tree[id].kind, ExprKind::Method(..)),
                ))
            });
        }
        value
    }

    /// A value that was only passed along. If it is not finite, it is taken to come from `fault` or the latest one.
    fn read(&mut self, ty: &Type, words: &mut &[u32], span: Span, fault: Option<usize>) -> Value {
        let mut value = Value { ty: ty.clone(), numbers: read_value(ty, words).into(), fault: None };
        if !value.is_finite() {
            let latest = self.run.faults.len().checked_sub(1);
            value.fault = fault.or(latest).or_else(|| Some(self.add_fault(span, &value, Vec::new(), true)));
        }
        value
    }

    fn add_fault(&mut self, span: Span, value: &Value, operands: Vec<(Arc<str>, Value)>, is_given: bool) -> usize {
        self.current.faults.push(self.run.faults.len());
        self.run.faults.push(Fault { step: usize::MAX, span, value: value.clone(), operands, is_given });
        self.run.faults.len() - 1
    }

    /// Names the turn at hand after the light that a read such as `lights[i].Color` is of.
    fn note_light(&mut self, mut part: ExprId) {
        let (unit, turn) = (self.unit, self.turn());
        while let (ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Index(base, _), 1.., None) =
            (&unit.tree[part].kind, turn, &self.turns[turn].1)
        {
            if let (ExprKind::Index(_, position), ExprKind::Global(array)) =
                (&unit.tree[part].kind, &unit.tree[*base].kind)
            {
                let index = self.evaluate(*position).filter(|_| unit.tree[*position].value.is_none());
                self.turns[turn].1 =
                    index.and_then(|index| (self.light_name)(&unit.variables[*array].name, index.numbers[0] as usize));
            }
            part = *base;
        }
    }

    fn write_local(&mut self, local: LocalId, span: Span, value: Option<Value>) {
        self.current.locals.insert(local, None);
        let (name, place) = (self.unit.tree[local].name.clone(), Some(Place::Local(local)));
        value.into_iter().for_each(|value| self.write(Write { name: name.clone(), place, span, value, part: None }));
    }

    fn write(&mut self, write: Write) {
        if let Some(Place::Local(local)) = write.place {
            self.current.locals.insert(local, Some(write.value.clone()));
        }
        self.current.writes.push(write);
    }

    fn finish_step(&mut self, site: usize, span: Span, result: Option<Value>) {
        let (index, call, turn, run) = (self.run.steps.len(), self.current.call, self.turn(), &mut self.run);
        self.current.faults.drain(..).for_each(|fault| run.faults[fault].step = index);
        self.current.callees.drain(..).for_each(|callee| run.calls[callee].step = Some(index));
        let line = self.unit.sources().file(span.file).line_of(span.start as usize);
        let visits = run.visits.entry((span.file, line)).or_default();
        // A visit lasts while its steps follow one another, as a loop's increment and its next test do.
        let previous = self.current.last_step.replace(index);
        let goes_on = |visit: &&mut Vec<usize>| {
            visit.last() == previous.as_ref() && visit.iter().all(|own| run.steps[*own].site != site)
        };
        match visits.last_mut().filter(goes_on) {
            Some(visit) => visit.push(index),
            None => visits.push(vec![index]),
        }
        let (values, writes) = (std::mem::take(&mut self.current.values), std::mem::take(&mut self.current.writes));
        run.steps.push(Step { site, span, line, call, turn, light: None, values, writes, result });
    }
}
