//! Moves a shader's float constants into a buffer, so that an edit which changes only their values prints the same text.
//!
//! What gives the program its shape stays: integers, the headings of loops, exponents that are multiplied out, and a
//! zero that switches a term off, which also hides a NaN in that term.

use std::collections::HashMap;

use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{ExprId, ExprKind, Statement, StatementKind, statements_in};
use crate::hlsl::{Module, Reach, Scalar, Storage};
use crate::source::Span;

/// Every device has room for so many vectors in a cbuffer. Further constants are compiled in.
const MOST_VECTORS: usize = 1024;

/// A longer array is a table, which has a buffer of its own.
const MOST_COMPONENTS: u64 = 32;

#[derive(Debug, Default)]
pub struct LiftedNumbers {
    /// The first vector of each constant. Equal constants do not share one, since an edit may part them.
    pub starts: HashMap<ExprId, usize>,
    pub vectors: Vec<[f32; 4]>,
}

/// `arguments` are those that the entry point is given, and `is_users` tells the user's code from the lab's.
pub fn lift_numbers(
    module: &Module,
    reach: &Reach,
    arguments: impl Iterator<Item = ExprId>,
    is_users: impl Fn(Span) -> bool,
) -> LiftedNumbers {
    let (tree, mut lifted) = (&module.tree, LiftedNumbers::default());
    let statics = reach.variables.iter().map(|index| &module.variables[*index]).filter(|variable| {
        variable.storage != Storage::Uniform && (variable.storage != Storage::StaticConst || variable.value.is_none())
    });
    let mut pending: Vec<ExprId> = arguments.chain(statics.filter_map(|variable| variable.initializer)).collect();
    for function in reach.functions.iter().map(|index| &module.functions[*index]).filter(|own| is_users(own.span)) {
        let mut statements = statements_in(function.statements()).peekable();
        while let Some(statement) = statements.next() {
            let is_loop = |statement: &Statement| matches!(statement.kind, StatementKind::Loop(_));
            let is_counter = |next: &&Statement| match statement.kind {
                StatementKind::Declare(local, _) => {
                    is_loop(next) && tree.walk(next.expressions()).any(|id| tree[id].kind == ExprKind::Local(local))
                }
                _ => false,
            };
            if !is_loop(statement) && !statements.peek().is_some_and(is_counter) {
                pending.extend(statement.expressions());
            }
        }
    }
    while let Some(id) = pending.pop() {
        let expr = &tree[id];
        let Some(numbers) = &expr.value else {
            let is_product = matches!(expr.kind, ExprKind::Binary(BinaryOp::Multiply, ..));
            pending.extend(expr.kind.operands().filter(|own| !is_product || tree.uniform_number(*own) != Some(0.0)));
            continue;
        };
        let is_floats = (1..=MOST_COMPONENTS).contains(&expr.ty.components())
            && expr.ty.leaves().iter().all(|leaf| matches!(leaf.scalar(), Some(Scalar::Half | Scalar::Float)));
        if is_floats && lifted.vectors.len() + numbers.len() <= MOST_VECTORS && !lifted.starts.contains_key(&id) {
            lifted.starts.insert(id, lifted.vectors.len());
            let vector =
                |four: &[f64]| std::array::from_fn(|index| four.get(index).map_or(0.0, |number| *number as f32));
            lifted.vectors.extend(numbers.chunks(4).map(vector));
        }
    }
    lifted
}
