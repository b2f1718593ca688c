//! What the rewrites share.

use crate::hlsl::tree::{Block, ExprId, ExprKind, Tree};
use crate::hlsl::{Module, Reach, Storage, Type, Variable, with_stack};
use crate::source::Span;

/// Calls `edit` on every block of the reached functions, inner ones first. It sees the module without that function's body.
pub fn each_block(module: &mut Module, reach: &Reach, mut edit: impl FnMut(&mut Module, &mut Block)) {
    fn visit(module: &mut Module, block: &mut Block, edit: &mut impl FnMut(&mut Module, &mut Block)) {
        for inner in block.iter_mut().flat_map(|statement| statement.blocks_mut()) {
            with_stack(|| visit(module, inner, edit));
        }
        edit(module, block);
    }
    for function in &reach.functions {
        let mut body = module.functions[*function].body.take().unwrap_or_default();
        visit(module, &mut body, &mut edit);
        module.functions[*function].body = Some(body);
    }
}

/// Adds a `static` variable, and returns a mention of it. Without an initial value it starts at zero.
pub fn add_static(module: &mut Module, ty: Type, initializer: Option<ExprId>, span: Span) -> ExprId {
    module.variables.push(Variable { initializer, ..Variable::new("".into(), ty.clone(), span, Storage::Static) });
    module.tree.add(ExprKind::Global(module.variables.len() - 1), ty, span)
}

/// Evaluates `steps` in order, and gives the last.
pub fn sequence(tree: &mut Tree, steps: Vec<ExprId>) -> ExprId {
    let last = tree[steps[steps.len() - 1]].clone();
    tree.add(ExprKind::Sequence(steps), last.ty, last.span)
}

/// A constant that has `number` in every component.
pub fn filled(tree: &mut Tree, ty: &Type, number: f64, span: Span) -> ExprId {
    tree.add_with_value(ExprKind::Literal, ty.clone(), span, Some(vec![number; ty.components() as usize].into()))
}
