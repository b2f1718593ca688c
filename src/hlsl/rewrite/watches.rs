//! Lists a shader's `lab_watch` calls, and can make each report its value.

use super::edit::{filled, sequence};
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Intrinsic, Module, Reach, Scalar, Type};
use crate::source::{Location, Sources};

/// One `lab_watch(expression)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    pub location: Location,
    pub text: String,
}

/// With `records`, each calls `void lab_note(uint watch, float4 value, uint length)`.
pub fn watches(module: &mut Module, sources: &Sources, reach: &Reach, records: bool) -> Vec<Watch> {
    let (note, tree) = (module.function_index("lab_note").filter(|_| records), &mut module.tree);
    let mut watches = Vec::new();
    for id in reach.expressions.iter().copied() {
        let ExprKind::Intrinsic(Intrinsic::Watch, arguments) = tree[id].kind.clone() else { continue };
        let span = tree[id].span;
        let call = sources.text(span).trim();
        let inside = call.split_once('(').and_then(|(_, rest)| rest.strip_suffix(')')).unwrap_or(call);
        watches.push(Watch {
            location: sources.locate(span),
            text: inside.split_whitespace().collect::<Vec<_>>().join(" "),
        });
        let Some(note) = note else { continue };
        let ((keep, value), length) = (tree.temporary(arguments[0]), tree[id].ty.components() as usize);
        let parts: Vec<ExprId> =
            [value].into_iter().chain((length..4).map(|_| filled(tree, &Type::FLOAT, 0.0, span))).collect();
        let wide = tree.add(ExprKind::Construct(parts), Type::Vector(Scalar::Float, 4), span);
        let [number, length] = [watches.len() - 1, length].map(|number| tree.number(Scalar::Uint, number as f64, span));
        let report = tree.add(ExprKind::Call(note, vec![number, wide, length]), Type::Void, span);
        let reporting = sequence(tree, vec![keep, report, value]);
        tree.replace(id, reporting);
    }
    watches
}
