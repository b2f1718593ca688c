//! Recognises a pixel shader that can be split round a G-buffer.

use crate::hlsl::tree::{ExprId, ExprKind, Statement, StatementKind};
use crate::hlsl::{Function, Module};

/// `DescribeSurface`, if all that `entry` does is `return ShadeSurface(DescribeSurface(its parameters));`.
pub fn describing_function<'a>(module: &'a Module, entry: &Function) -> Option<&'a Function> {
    let call_of = |id: ExprId, name: &str| match &module.tree[id].kind {
        ExprKind::Call(function, arguments) if &*module.functions[*function].name == name => {
            Some((*function, arguments))
        }
        _ => None,
    };
    let [Statement { kind: StatementKind::Return(Some(result)), .. }] = entry.statements() else { return None };
    let [surface] = call_of(*result, "ShadeSurface")?.1[..] else { return None };
    let (describe, arguments) = call_of(surface, "DescribeSurface")?;
    let parameters = entry.parameters.iter().map(|parameter| ExprKind::Local(parameter.local));
    arguments
        .iter()
        .map(|argument| module.tree[*argument].kind.clone())
        .eq(parameters)
        .then(|| &module.functions[describe])
}
