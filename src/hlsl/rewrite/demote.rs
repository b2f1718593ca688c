//! Gives `discard` and `clip` Direct3D's meaning: the pixel runs on, so that its neighbours' derivatives stay right,
//! but writes nothing. shaderc's `discard` would end it at once.

use super::edit::{add_static, each_block, filled};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{ExprId, ExprKind, StatementKind};
use crate::hlsl::{Intrinsic, Module, Reach, Type};
use crate::source::Span;

/// Makes each of them set a flag, and returns that if there is any. The lab's HLSL may declare the flag, to read it.
pub fn demote(module: &mut Module, reach: &Reach) -> Option<ExprId> {
    let mut flag = None;
    let mut raise = |module: &mut Module, condition: ExprId, span: Span| {
        let flag = *flag.get_or_insert_with(|| match module.variable_index("lab_is_discarded") {
            Some(declared) => module.tree.add(ExprKind::Global(declared), Type::BOOL, span),
            None => add_static(module, Type::BOOL, None, span),
        });
        let either = module.tree.binary(BinaryOp::Or, flag, condition);
        module.tree.assign(flag, either)
    };
    for id in &reach.expressions {
        let (tree, span) = (&mut module.tree, Span::default());
        let ExprKind::Intrinsic(Intrinsic::Clip, arguments) = tree[*id].kind.clone() else { continue };
        let zero = filled(tree, &tree[arguments[0]].ty.clone(), 0.0, span);
        let is_below = tree.binary(BinaryOp::Less, arguments[0], zero);
        let any = tree.add(ExprKind::Intrinsic(Intrinsic::Any, vec![is_below]), Type::BOOL, span);
        let raised = raise(module, any, span);
        module.tree.replace(*id, raised);
    }
    each_block(module, reach, |module, block| {
        for statement in block.iter_mut().filter(|statement| matches!(statement.kind, StatementKind::Discard)) {
            let always = filled(&mut module.tree, &Type::BOOL, 1.0, statement.span);
            statement.kind = StatementKind::Expr(raise(module, always, statement.span));
        }
    });
    flag
}
