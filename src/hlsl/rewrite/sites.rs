//! Chooses the places at which a shader records what it computes.
//!
//! They are chosen on the tree as it is written, since that is what a trace shows. What can be worked out from other
//! records is left out: a swizzle of a local variable, or a sum or product that no variable takes. A software driver
//! spends far longer on compiling a record than on the operation.

use std::collections::HashMap;

use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{ExprId, ExprKind, LocalId, Statement, StatementKind, statements_in};
use crate::hlsl::{Intrinsic, ParamDirection, Reach, Scalar, Type, Unit, with_stack};
use crate::source::{Location, Span};

/// A larger value is not recorded whole, but each part of it that is read or written is.
pub const MOST_COMPONENTS: u64 = 128;

/// What a variant of a shader records or paints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recorded {
    #[default]
    Nothing,
    Watches,
    Everything,
    /// Paints the `lab_watch` that the frame's constants name.
    PaintedWatch,
    /// Paints one of [`Recording::expressions`].
    PaintedExpression(usize),
}

/// One `lab_watch(expression)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    pub location: Location,
    pub text: String,
}

/// What a record follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    Expression(ExprId),
    /// The start of a function. The record holds its parameters.
    Entry,
    /// One that computes nothing that can be recorded.
    Declaration(LocalId),
    /// `break`, `continue` or a bare `return`.
    Jump,
    Discard,
}

/// What the step is that a record completes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Statement,
    Declares(LocalId),
    /// The condition of an `if` or a loop, or the selector of a `switch`.
    Test,
    Return,
}

/// A record is its site's index, then the value if it has one, then each of the variables.
#[derive(Clone, Debug)]
pub struct Site {
    pub anchor: Anchor,
    pub function: usize,
    /// Of its step, or else of its expression.
    pub span: Span,
    /// How many of the function's loops it lies in.
    pub loops: usize,
    pub has_value: bool,
    /// Mentions of the variables that it has changed in part.
    pub variables: Vec<ExprId>,
    pub step: Option<StepKind>,
    /// The words that follow its index.
    pub length: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub sites: Vec<Site>,
    /// All that the entry point reaches. Their order is the same in every variant of a shader, though their ids are not.
    pub expressions: Vec<ExprId>,
    /// The byte at which the block of each local variable ends.
    pub scope_ends: HashMap<LocalId, u32>,
}

pub fn is_recordable(ty: &Type) -> bool {
    ty.is_data() && ty.components() <= MOST_COMPONENTS
}

/// Whether every device gives the same result for it, to within rounding.
pub fn is_plain_arithmetic(kind: &ExprKind) -> bool {
    matches!(kind, ExprKind::Unary(..) | ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, ..))
}

/// A double takes two words: its nearest float, and the rest.
fn words_of(ty: &Type) -> usize {
    ty.leaves().iter().map(|leaf| 1 + usize::from(leaf.scalar() == Some(Scalar::Double))).sum()
}

/// Takes a value of type `ty` off the front of `words`.
pub fn read_value(ty: &Type, words: &mut &[u32]) -> Vec<f64> {
    let mut next = || words.split_off_first().copied().unwrap_or(0);
    let read = |leaf: &Type| match leaf.scalar() {
        Some(Scalar::Int) => f64::from(next() as i32),
        Some(Scalar::Bool | Scalar::Uint) => f64::from(next()),
        Some(Scalar::Double) => {
            let [near, rest] = [next(), next()].map(|bits| f64::from(f32::from_bits(bits)));
            if near.is_finite() { near + rest } else { near }
        }
        _ => f64::from(f32::from_bits(next())),
    };
    ty.leaves().iter().map(read).collect()
}

/// The parameters whose values a function's entry records.
pub fn given_parameters(unit: &crate::hlsl::Module, function: usize) -> impl Iterator<Item = LocalId> + use<'_> {
    let parameters = unit.functions[function].parameters.iter();
    let given = parameters.filter(|own| own.direction != ParamDirection::Out && is_recordable(&own.field.ty));
    given.map(|parameter| parameter.local)
}

fn watch_calls<'a>(unit: &'a Unit, reach: &'a Reach) -> impl Iterator<Item = ExprId> + use<'a> {
    let is_watch = |id: &ExprId| matches!(unit.tree[*id].kind, ExprKind::Intrinsic(Intrinsic::Watch, _));
    reach.expressions.iter().copied().filter(is_watch)
}

/// In the order of their sites.
pub fn watches(unit: &Unit, reach: &Reach) -> Vec<Watch> {
    let watch = |id: ExprId| {
        let span = unit.tree[id].span;
        let call = unit.sources().text(span).trim();
        let inside = call.split_once('(').and_then(|(_, rest)| rest.strip_suffix(')')).unwrap_or(call);
        Watch { location: unit.sources().locate(span), text: inside.split_whitespace().collect::<Vec<_>>().join(" ") }
    };
    watch_calls(unit, reach).map(watch).collect()
}

impl Recording {
    pub fn new(unit: &Unit, reach: &Reach, recorded: Recorded) -> Self {
        let mut planner = Planner { unit, recording: Self::default(), function: 0, loops: 0 };
        match recorded {
            Recorded::Nothing => {}
            Recorded::Watches | Recorded::PaintedWatch => watch_calls(unit, reach).for_each(|id| planner.single(id)),
            Recorded::PaintedExpression(number) => {
                let is_color = |id: &&ExprId| matches!(unit.tree[**id].ty, Type::Scalar(_) | Type::Vector(..));
                reach.expressions.get(number).filter(is_color).into_iter().for_each(|id| planner.single(*id));
            }
            Recorded::Everything => {
                planner.recording.expressions.clone_from(&reach.expressions);
                for &index in reach.functions.iter().filter(|index| !unit.is_from_lab(unit.functions[**index].span)) {
                    planner.function = index;
                    let length = given_parameters(unit, index).map(|local| words_of(&unit.tree[local].ty)).sum();
                    let entry = planner.site(Anchor::Entry, unit.functions[index].span, Some(StepKind::Statement));
                    entry.length = length;
                    planner.block(unit.functions[index].statements());
                }
            }
        }
        planner.recording
    }

    /// The whole records among `words`, each with the index of its site.
    pub fn records<'a>(&'a self, mut words: &'a [u32]) -> impl Iterator<Item = (usize, &'a [u32])> {
        std::iter::from_fn(move || {
            let index = *words.split_off_first()? as usize;
            Some((index, words.split_off(..self.sites.get(index)?.length)?))
        })
    }
}

struct Planner<'a> {
    unit: &'a Unit,
    recording: Recording,
    function: usize,
    loops: usize,
}

impl Planner<'_> {
    fn site(&mut self, anchor: Anchor, span: Span, step: Option<StepKind>) -> &mut Site {
        let (function, loops, variables) = (self.function, self.loops, Vec::new());
        self.recording.sites.push_mut(Site {
            anchor,
            function,
            span,
            loops,
            has_value: false,
            variables,
            step,
            length: 0,
        })
    }

    fn single(&mut self, id: ExprId) {
        let expr = &self.unit.tree[id];
        let site = self.site(Anchor::Expression(id), expr.span, None);
        (site.has_value, site.length) = (true, words_of(&expr.ty));
    }

    fn block(&mut self, block: &[Statement]) {
        let tree = &self.unit.tree;
        let last = statements_in(&block[block.len().saturating_sub(1)..]);
        let ends = last.flat_map(|own| own.expressions().into_iter().map(|id| tree[id].span).chain([own.span]));
        let end = ends.map(|span| span.end).max().unwrap_or(0);
        for statement in block {
            if let StatementKind::Declare(local, _) = statement.kind {
                self.recording.scope_ends.insert(local, end);
            }
            with_stack(|| self.statement(statement));
        }
    }

    fn statement(&mut self, Statement { kind, span }: &Statement) {
        let tree = &self.unit.tree;
        let mut bare = |anchor: Anchor, step: StepKind| _ = self.site(anchor, *span, Some(step));
        match kind {
            StatementKind::Break | StatementKind::Continue | StatementKind::Return(None) => {
                bare(Anchor::Jump, StepKind::Statement);
            }
            StatementKind::Discard => bare(Anchor::Discard, StepKind::Statement),
            StatementKind::Expr(id) => self.step(*id, *span, StepKind::Statement),
            StatementKind::Return(Some(id)) => self.step(*id, *span, StepKind::Return),
            StatementKind::Declare(local, Some(id)) if is_recordable(&tree[*id].ty) && tree[*local].value.is_none() => {
                self.step(*id, *span, StepKind::Declares(*local));
            }
            StatementKind::Declare(local, value) => {
                value.iter().for_each(|id| _ = self.value(*id));
                self.site(Anchor::Declaration(*local), *span, Some(StepKind::Statement));
            }
            StatementKind::If(arms, otherwise) => {
                for (condition, body) in arms {
                    self.step(*condition, tree[*condition].span, StepKind::Test);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StatementKind::Loop(found) => {
                self.step(found.condition, tree[found.condition].span, StepKind::Test);
                self.loops += 1;
                found.step.iter().for_each(|step| self.step(*step, tree[*step].span, StepKind::Statement));
                self.block(&found.body);
                self.loops -= 1;
            }
            StatementKind::Switch(selector, cases) => {
                self.step(*selector, tree[*selector].span, StepKind::Test);
                cases.iter().for_each(|case| self.block(&case.body));
            }
        }
    }

    fn step(&mut self, id: ExprId, start: Span, kind: StepKind) {
        self.value(id);
        let (anchor, span) = (Anchor::Expression(id), start.to(self.unit.tree[id].span));
        match self.recording.sites.last_mut().filter(|site| site.anchor == anchor) {
            Some(site) => (site.span, site.step) = (span, Some(kind)),
            None => _ = self.site(anchor, span, Some(kind)),
        }
    }

    /// Plans an expression that is read. Tells whether a trace will know its value.
    fn value(&mut self, id: ExprId) -> bool {
        self.plan(id, true)
    }

    /// `is_kept` unless it is only an operand, so that a variable always has the bits that the device gave it.
    fn plan(&mut self, id: ExprId, is_kept: bool) -> bool {
        let (unit, expr) = (self.unit, &self.unit.tree[id]);
        let (is_small, written) = (is_recordable(&expr.ty), unit.written_by(id));
        if expr.value.is_some() {
            return is_small;
        }
        let is_derived = with_stack(|| match &expr.kind {
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Member(..)
            | ExprKind::Swizzle(..)
            | ExprKind::Index(..) => self.part(id),
            kind => {
                let rearranges = matches!(
                    kind,
                    ExprKind::Convert(_) | ExprKind::Construct(_) | ExprKind::Assign { gives_old: false, .. }
                );
                let passes_on = rearranges && is_kept || matches!(kind, ExprKind::Assign { .. });
                let plan = |operand| {
                    if written.contains(&operand) { self.part(operand) | true } else { self.plan(operand, passes_on) }
                };
                let unknown = kind.operands().map(plan).filter(|is_known| !is_known).count();
                (rearranges || is_plain_arithmetic(kind) && !is_kept && !expr.has_effects) && unknown == 0
            }
        });
        let is_followed = |target: &ExprId| {
            matches!(unit.tree[*target].kind, ExprKind::Local(_)) && matches!(expr.kind, ExprKind::Assign { .. })
        };
        let roots = written.iter().filter(|target| !is_followed(target)).map(|target| unit.tree.root(*target));
        let is_variable = |root: &ExprId| {
            let root = &unit.tree[*root];
            matches!(root.kind, ExprKind::Local(_) | ExprKind::Global(_))
                && is_recordable(&root.ty)
                && root.value.is_none()
        };
        let (variables, has_value) = (Vec::from_iter(roots.filter(is_variable)), is_small && !is_derived);
        if has_value
            || !written.is_empty()
            || matches!(expr.kind, ExprKind::Call(..) | ExprKind::Intrinsic(Intrinsic::Clip, _))
        {
            let length =
                has_value.then_some(&id).into_iter().chain(&variables).map(|id| words_of(&unit.tree[*id].ty)).sum();
            let site = self.site(Anchor::Expression(id), expr.span, None);
            (site.has_value, site.variables, site.length) = (has_value, variables, length);
        }
        is_small
    }

    /// Plans the indices and the root of a variable's part, which must stay a place. Tells whether a trace can work it out.
    fn part(&mut self, id: ExprId) -> bool {
        let expr = &self.unit.tree[id];
        match expr.kind {
            _ if expr.value.is_some() => is_recordable(&expr.ty),
            ExprKind::Local(_) => is_recordable(&expr.ty),
            ExprKind::Global(_) => false,
            ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Convert(base) => {
                with_stack(|| self.part(base))
            }
            ExprKind::Index(base, position) => with_stack(|| self.part(base) & self.value(position)),
            _ => self.value(id),
        }
    }
}
