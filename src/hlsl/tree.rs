//! The typed tree. Expressions live in an arena and go by [`ExprId`]; statements own their blocks.
//!
//! `float d = n * 2;`, where `n` is a `float3`, is `Declare(d, Convert(Binary(Multiply, Local(n), Convert(2))))`.
//!
//! In a function without errors these hold:
//! - Every conversion is a node. Both operands of an operator, and an argument and its `in` parameter, have one type.
//! - A written argument keeps its own type, and is converted on its way in and out.
//! - An operand is evaluated even if it is not needed: as in fxc, `&&`, `||` and `?:` do not cut short.
//! - An expression that can be worked out has its `value`, and keeps the shape that it was written in.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::intrinsics::{Fold, Intrinsic};
use super::methods::Method;
use super::operator::{BinaryOp, UnaryOp};
use super::{Scalar, Type};
use crate::source::Span;

/// The most numbers in one constant, and in all of a shader's. Larger ones are worked out by the GPU.
const MAX_CONSTANT: u64 = 1 << 16;
const MAX_FOLDED: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(u32);

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
    pub value: Option<Arc<[f64]>>,
    /// It, or something in it, may write to a variable or a resource.
    pub has_effects: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// A constant. Without a value it is zero, `NULL`, a string or the place of an error.
    Literal,
    Local(LocalId),
    /// An index into the module's `variables`.
    Global(usize),
    Member(ExprId, usize),
    /// Components of a scalar, vector or matrix, numbered row by row.
    Swizzle(ExprId, Vec<u32>),
    /// Into an array, vector, matrix, patch, buffer or texture. A byte buffer is indexed by words.
    Index(ExprId, ExprId),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    /// The condition is one bool, or has the shape of the result.
    Select([ExprId; 3]),
    /// `a += b` is `a = Current + b`. `a++` is too, but gives the old value.
    Assign {
        target: ExprId,
        value: ExprId,
        gives_old: bool,
    },
    /// What the target of the enclosing assignment holds.
    Current,
    /// See [`Type::sources_in`].
    Convert(ExprId),
    /// All components of the operands in a row, each converted.
    Construct(Vec<ExprId>),
    /// Evaluates all, and gives the last.
    Sequence(Vec<ExprId>),
    /// An index into the module's `functions`. A method's struct is its first argument.
    Call(usize, Vec<ExprId>),
    Intrinsic(Intrinsic, Vec<ExprId>),
    /// The object, then the arguments.
    Method(Method, Vec<ExprId>),
    /// The texture that is bound with a Direct3D 9 sampler.
    TextureOf(ExprId),
}

impl ExprKind {
    /// In the order of evaluation.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<'_> {
        let (fixed, listed): ([Option<ExprId>; 2], &[ExprId]) = match self {
            Self::Literal | Self::Local(_) | Self::Global(_) | Self::Current => ([None; 2], &[]),
            Self::Member(one, _)
            | Self::Swizzle(one, _)
            | Self::Unary(_, one)
            | Self::Convert(one)
            | Self::TextureOf(one) => ([Some(*one), None], &[]),
            Self::Index(a, b) | Self::Binary(_, a, b) | Self::Assign { target: a, value: b, .. } => {
                ([Some(*a), Some(*b)], &[])
            }
            Self::Select(all) => ([None; 2], all),
            Self::Construct(all)
            | Self::Sequence(all)
            | Self::Call(_, all)
            | Self::Intrinsic(_, all)
            | Self::Method(_, all) => ([None; 2], all),
        };
        fixed.into_iter().flatten().chain(listed.iter().copied())
    }
}

/// A parameter, a variable in a function, or a temporary that a rewrite made.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: Arc<str>,
    pub ty: Type,
    pub span: Span,
    pub is_const: bool,
    /// Something other than its declaration writes to it.
    pub is_assigned: bool,
    /// Of a constant.
    pub value: Option<Arc<[f64]>>,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Expr(ExprId),
    Declare(LocalId, Option<ExprId>),
    /// Each condition with its block, then the block for none of them.
    If(Vec<(ExprId, Block)>, Block),
    /// What starts a `for` loop stands in front of it, since in fxc its variable outlives it.
    Loop(Loop),
    Switch(ExprId, Vec<Case>),
    Break,
    Continue,
    Discard,
    Return(Option<ExprId>),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub condition: ExprId,
    /// False for `do`.
    pub tests_first: bool,
    pub step: Option<ExprId>,
    pub body: Block,
    pub hint: LoopHint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopHint {
    None,
    /// `[loop]` or `[fastopt]`.
    Keep,
    /// `[unroll]`. With a number, the loop ends after so many turns.
    Unroll(Option<u32>),
}

#[derive(Clone, Debug)]
pub struct Case {
    /// None for `default`.
    pub label: Option<i32>,
    pub span: Span,
    pub body: Block,
}

impl Statement {
    /// Its own expressions, without those of its blocks.
    pub fn expressions(&self) -> Vec<ExprId> {
        match &self.kind {
            StatementKind::Expr(one) | StatementKind::Switch(one, _) => vec![*one],
            StatementKind::Declare(_, value) | StatementKind::Return(value) => value.iter().copied().collect(),
            StatementKind::If(arms, _) => arms.iter().map(|(condition, _)| *condition).collect(),
            StatementKind::Loop(inner) => [inner.condition].into_iter().chain(inner.step).collect(),
            StatementKind::Break | StatementKind::Continue | StatementKind::Discard => Vec::new(),
        }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match &self.kind {
            StatementKind::If(arms, otherwise) => arms.iter().map(|(_, block)| block).chain([otherwise]).collect(),
            StatementKind::Loop(inner) => vec![&inner.body],
            StatementKind::Switch(_, cases) => cases.iter().map(|case| &case.body).collect(),
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match &mut self.kind {
            StatementKind::If(arms, otherwise) => arms.iter_mut().map(|(_, block)| block).chain([otherwise]).collect(),
            StatementKind::Loop(inner) => vec![&mut inner.body],
            StatementKind::Switch(_, cases) => cases.iter_mut().map(|case| &mut case.body).collect(),
            _ => Vec::new(),
        }
    }
}

/// Every statement of a block, at any depth, in the order of the source.
pub fn statements_in(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<&Statement> = block.iter().rev().collect();
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.blocks().into_iter().flatten().rev());
        Some(next)
    })
}

/// The arenas.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    expressions: Vec<Expr>,
    locals: Vec<Local>,
    folded: usize,
}

impl Tree {
    /// Adds an expression, with its value if its operands have theirs.
    pub fn add(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        let may_fold = ty.is_data() && ty.components() <= MAX_CONSTANT && self.folded < MAX_FOLDED;
        let value = if may_fold { self.fold(&kind, &ty) } else { None };
        self.folded += value.as_ref().map_or(0, Vec::len);
        self.add_with_value(kind, ty, span, value.map(Arc::from))
    }

    pub fn add_with_value(&mut self, kind: ExprKind, ty: Type, span: Span, value: Option<Arc<[f64]>>) -> ExprId {
        let writes = match &kind {
            ExprKind::Assign { .. } | ExprKind::Call(..) => true,
            ExprKind::Intrinsic(intrinsic, _) => {
                ty == Type::Void || intrinsic.definition().parameters.iter().any(|operand| operand.is_written())
            }
            ExprKind::Method(method, _) => ty == Type::Void || method.writes(),
            _ => false,
        };
        let has_effects = writes || kind.operands().any(|operand| self[operand].has_effects);
        self.expressions.push(Expr { kind, ty, span, value, has_effects });
        ExprId(self.expressions.len() as u32 - 1)
    }

    pub fn number(&mut self, scalar: Scalar, number: f64, span: Span) -> ExprId {
        self.add_with_value(ExprKind::Literal, Type::Scalar(scalar), span, Some([number].into()))
    }

    /// `value` as a `ty`, by a cast that is known to be possible.
    pub fn convert(&mut self, value: ExprId, ty: &Type) -> ExprId {
        if self[value].ty == *ty { value } else { self.add(ExprKind::Convert(value), ty.clone(), self[value].span) }
    }

    /// `value` must have the type of `target`.
    pub fn assign(&mut self, target: ExprId, value: ExprId) -> ExprId {
        self.add(ExprKind::Assign { target, value, gives_old: false }, self[target].ty.clone(), self[value].span)
    }

    /// Both operands must have one type.
    pub fn binary(&mut self, operator: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        let ty = if operator.is_comparison() { self[left].ty.with_scalar(Scalar::Bool) } else { self[left].ty.clone() };
        self.add(ExprKind::Binary(operator, left, right), ty, self[left].span.to(self[right].span))
    }

    pub fn add_local(&mut self, name: Arc<str>, ty: Type, span: Span) -> LocalId {
        self.locals.push(Local { name, ty, span, is_const: false, is_assigned: false, value: None });
        LocalId(self.locals.len() as u32 - 1)
    }

    pub fn local(&mut self, local: LocalId, span: Span) -> ExprId {
        self.add_with_value(ExprKind::Local(local), self[local].ty.clone(), span, self[local].value.clone())
    }

    /// An assignment of `value` to a new temporary, and that temporary, so that a value can be used twice.
    pub fn temporary(&mut self, value: ExprId) -> (ExprId, ExprId) {
        let local = self.add_local("".into(), self[value].ty.clone(), self[value].span);
        self[local].is_assigned = true;
        let read = self.local(local, self[value].span);
        (self.assign(read, value), read)
    }

    /// Makes `old` stand for `new`, wherever it is used.
    pub fn replace(&mut self, old: ExprId, new: ExprId) {
        self[old] = Expr { span: self[old].span, ..self[new].clone() };
    }

    /// `roots` and all that is in them, each before its operands.
    pub fn walk(&self, roots: impl IntoIterator<Item = ExprId>) -> impl Iterator<Item = ExprId> {
        let mut pending: Vec<ExprId> = roots.into_iter().collect();
        pending.reverse();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self[next].kind.operands().rev());
            Some(next)
        })
    }

    pub fn walk_block(&self, block: &[Statement]) -> impl Iterator<Item = ExprId> {
        self.walk(statements_in(block).flat_map(Statement::expressions))
    }

    /// The variable, resource or computed value that an expression is a part of.
    pub fn root(&self, mut part: ExprId) -> ExprId {
        while let ExprKind::Member(base, _)
        | ExprKind::Swizzle(base, _)
        | ExprKind::Index(base, _)
        | ExprKind::Convert(base) = self[part].kind
            && self[part].ty.object().is_none_or(|object| !object.is_resource())
        {
            part = base;
        }
        part
    }

    /// Looks through conversions.
    pub fn unconverted(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Convert(operand) = self[id].kind {
            id = operand;
        }
        id
    }

    /// The value of an expression whose components are all one known number.
    pub fn uniform_number(&self, id: ExprId) -> Option<f64> {
        let (first, rest) = self[id].value.as_deref()?.split_first()?;
        rest.iter().all(|other| other == first).then_some(*first)
    }

    fn fold(&self, kind: &ExprKind, ty: &Type) -> Option<Vec<f64>> {
        let values: Vec<&[f64]> =
            kind.operands().map(|operand| self[operand].value.as_deref()).collect::<Option<_>>()?;
        self.apply(kind, ty, &values)
    }

    /// What an operation of type `ty` gives, if its operands have these values.
    pub fn apply(&self, kind: &ExprKind, ty: &Type, values: &[&[f64]]) -> Option<Vec<f64>> {
        let (count, first) = (ty.components() as usize, &self[kind.operands().next()?].ty);
        let scalars = |ty: &Type| -> Vec<Scalar> { ty.leaves().iter().filter_map(Type::scalar).collect() };
        let part = |start: usize| Some(values[0].get(start..)?.get(..count)?.to_vec());
        match kind {
            ExprKind::Member(_, member) => {
                if let Type::Struct(definition) = first {
                    part(definition.offset_of(*member))
                } else {
                    None
                }
            }
            ExprKind::Index(..) => part((values[1][0] >= 0.0).then_some(values[1][0] as usize)?.checked_mul(count)?),
            ExprKind::Swizzle(_, picked) => {
                Some(picked.iter().map(|component| values[0][*component as usize]).collect())
            }
            ExprKind::Unary(operator, _) => values[0].iter().map(|x| Some(operator.apply(ty.scalar()?, *x))).collect(),
            ExprKind::Binary(operator, ..) => {
                values[0].iter().zip(values[1]).map(|(a, b)| operator.apply(first.scalar()?, *a, *b)).collect()
            }
            ExprKind::Select(_) => {
                Some((0..count).map(|i| values[if values[0][i % values[0].len()] != 0.0 { 1 } else { 2 }][i]).collect())
            }
            ExprKind::Convert(_) => {
                let from = scalars(first);
                let converted = ty.sources_in(first).zip(scalars(ty));
                converted.map(|(source, to)| Some(to.convert(*from.get(source)?, values[0][source]))).collect()
            }
            ExprKind::Construct(parts) => {
                let given = parts.iter().flat_map(|part| scalars(&self[*part].ty)).zip(values.concat());
                Some(given.zip(scalars(ty)).map(|((from, number), to)| to.convert(from, number)).collect())
            }
            ExprKind::Sequence(_) => values.last().map(|last| last.to_vec()),
            ExprKind::Intrinsic(intrinsic, _) => fold_intrinsic(*intrinsic, values, first, ty),
            _ => None,
        }
    }
}

/// `first` is the type of the first argument, and `ty` that of the result.
pub fn fold_intrinsic(intrinsic: Intrinsic, values: &[&[f64]], first: &Type, ty: &Type) -> Option<Vec<f64>> {
    let (scalar, count) = (ty.scalar()?, ty.components() as usize);
    let numbers: Vec<f64> = match (intrinsic, intrinsic.definition().fold) {
        (_, Fold::Each(apply)) => {
            (0..count).map(|i| apply(&values.iter().map(|value| value[i]).collect::<Vec<_>>())).collect()
        }
        (_, Fold::Whole(apply)) => apply(values),
        (Intrinsic::Mul, _) => {
            let terms = product_terms(values[0].len(), values[1].len(), count);
            terms.map(|terms| terms.iter().map(|(a, b)| values[0][*a] * values[1][*b]).sum()).collect()
        }
        (Intrinsic::Transpose, _) => transposed(ty).map(|source| values[0][source]).collect(),
        (Intrinsic::AsFloat | Intrinsic::AsInt | Intrinsic::AsUint, _) => {
            let bits =
                |x: &f64| if first.scalar()?.is_float() { Some((*x as f32).to_bits()) } else { Some(*x as i64 as u32) };
            let read = |bits: u32| if scalar.is_float() { f64::from(f32::from_bits(bits)) } else { f64::from(bits) };
            // A NaN's bits, and a subnormal number, would not survive being printed.
            let survives = |x: &f64| !x.is_nan() && !(*x as f32).is_subnormal();
            values[0]
                .iter()
                .map(|x| bits(x).filter(|_| survives(x)).map(read).filter(survives))
                .collect::<Option<_>>()?
        }
        _ => return None,
    };
    Some(numbers.into_iter().map(|number| scalar.round(number)).collect())
}

/// For each component of a matrix product, the pairs of components that are multiplied and summed. The sides are given
/// by their numbers of components.
pub fn product_terms(left: usize, right: usize, result: usize) -> impl Iterator<Item = Vec<(usize, usize)>> {
    let inner = (left * right / result).isqrt();
    let columns = right / inner;
    (0..result).map(move |i| (0..inner).map(|k| (i / columns * inner + k, k * columns + i % columns)).collect())
}

/// For each component of a transposed matrix of type `result`, where it lay before.
pub fn transposed(result: &Type) -> impl Iterator<Item = usize> + use<> {
    let (rows, columns) =
        if let Type::Matrix(matrix) = result { (matrix.rows as usize, matrix.columns as usize) } else { (1, 1) };
    (0..rows * columns).map(move |i| i % columns * rows + i / columns)
}

impl Index<ExprId> for Tree {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id.0 as usize]
    }
}

impl IndexMut<ExprId> for Tree {
    fn index_mut(&mut self, id: ExprId) -> &mut Expr {
        &mut self.expressions[id.0 as usize]
    }
}

impl Index<LocalId> for Tree {
    type Output = Local;

    fn index(&self, id: LocalId) -> &Local {
        &self.locals[id.0 as usize]
    }
}

impl IndexMut<LocalId> for Tree {
    fn index_mut(&mut self, id: LocalId) -> &mut Local {
        &mut self.locals[id.0 as usize]
    }
}
