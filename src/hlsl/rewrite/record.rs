//! Makes a shader report at each site of a [`Recording`], to a function of the lab's HLSL:
//! `void lab_record(uint word)`, or `void lab_paint(uint site, float4 value, uint length)`.
//!
//! It comes after the other rewrites, which look for loops and counters as the user wrote them.

use std::collections::HashMap;

use super::edit::{each_block, filled};
use super::sites::{Anchor, Recording, Site, given_parameters};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{Expr, ExprId, ExprKind, LoopHint, Statement, StatementKind, Tree};
use crate::hlsl::{Intrinsic, Module, Reach, Scalar, Type};
use crate::source::Span;

pub fn record(module: &mut Module, reach: &Reach, recording: &Recording) {
    let Some(function) = module.function_index("lab_record") else { return paint(module, recording) };
    let calls = |tree: &mut Tree, index: usize, values: &[ExprId]| -> Vec<ExprId> {
        let mut words = vec![tree.number(Scalar::Uint, index as f64, Span::default())];
        values.iter().for_each(|value| add_words(tree, *value, &mut words));
        words
            .into_iter()
            .map(|word| tree.add(ExprKind::Call(function, vec![word]), Type::Void, Span::default()))
            .collect()
    };
    let as_statement = |call: ExprId| Statement { kind: StatementKind::Expr(call), span: Span::default() };
    let mut bare = HashMap::new();
    for (index, site) in recording.sites.iter().enumerate() {
        match site.anchor {
            Anchor::Expression(id) => follow(&mut module.tree, id, |tree, value| {
                let values = value.filter(|_| site.has_value).into_iter().chain(site.variables.iter().copied());
                calls(tree, index, &Vec::from_iter(values))
            }),
            Anchor::Entry => {
                let locals: Vec<_> = given_parameters(module, site.function).collect();
                let values: Vec<_> = locals.into_iter().map(|local| module.tree.local(local, site.span)).collect();
                let first = calls(&mut module.tree, index, &values).into_iter().map(as_statement);
                module.functions[site.function].body.get_or_insert_default().splice(..0, first);
            }
            _ => _ = bare.insert((site.anchor, site.span), index),
        }
    }
    let is_whole = recording.sites.iter().any(|site| site.anchor == Anchor::Entry);
    each_block(module, reach, |module, block| {
        for mut statement in std::mem::take(block) {
            let anchor = match &mut statement.kind {
                StatementKind::Declare(local, _) => Anchor::Declaration(*local),
                // By now a `discard` is an assignment to a flag.
                StatementKind::Expr(_) => Anchor::Discard,
                StatementKind::Break | StatementKind::Continue | StatementKind::Return(None) => Anchor::Jump,
                other => {
                    // A driver would take far longer over the unrolled copies of all the records.
                    if let (StatementKind::Loop(found), true) = (other, is_whole) {
                        found.hint = LoopHint::Keep;
                    }
                    Anchor::Entry
                }
            };
            let marks = bare.get(&(anchor, statement.span)).map(|index| calls(&mut module.tree, *index, &[]));
            let at = block.len() + usize::from(anchor != Anchor::Jump);
            block.push(statement);
            block.splice(at..at, marks.into_iter().flatten().map(as_statement));
        }
    });
}

fn paint(module: &mut Module, recording: &Recording) {
    let Some(function) = module.function_index("lab_paint") else { return };
    for (index, &Site { anchor, span, .. }) in recording.sites.iter().enumerate() {
        let Anchor::Expression(id) = anchor else { continue };
        follow(&mut module.tree, id, |tree, value| {
            let length = tree[id].ty.components() as usize;
            let parts = value.into_iter().chain((length..4).map(|_| filled(tree, &Type::FLOAT, 0.0, span))).collect();
            let wide = tree.add(ExprKind::Construct(parts), Type::Vector(Scalar::Float, 4), span);
            let [index, length] = [index, length].map(|number| tree.number(Scalar::Uint, number as f64, span));
            vec![tree.add(ExprKind::Call(function, vec![index, wide, length]), Type::Void, span)]
        });
    }
}

/// Has the expressions that `report` makes run right after `id`, whose value it is given.
fn follow(tree: &mut Tree, id: ExprId, report: impl FnOnce(&mut Tree, Option<ExprId>) -> Vec<ExprId>) {
    let original = tree[id].clone();
    let inner = tree.add_with_value(original.kind.clone(), original.ty.clone(), original.span, original.value.clone());
    let (keep, value) = (original.ty != Type::Void).then(|| tree.temporary(inner)).unzip();
    let steps = [keep.unwrap_or(inner)].into_iter().chain(report(tree, value)).chain(value).collect();
    tree[id] = Expr { kind: ExprKind::Sequence(steps), value: None, ..original };
}

/// The bits of each component of a variable, in the order of [`Type::leaves`].
fn add_words(tree: &mut Tree, value: ExprId, words: &mut Vec<ExprId>) {
    let (ty, span) = (tree[value].ty.clone(), tree[value].span);
    let parts: Vec<(ExprKind, Type)> = match &ty {
        Type::Struct(definition) => definition
            .fields
            .iter()
            .enumerate()
            .map(|(index, field)| (ExprKind::Member(value, index), field.ty.clone()))
            .collect(),
        Type::Array(element, count) => {
            let nth = |index| {
                (ExprKind::Index(value, tree.number(Scalar::Uint, f64::from(index), span)), (**element).clone())
            };
            (0..*count).map(nth).collect()
        }
        Type::Scalar(Scalar::Double) => {
            let near = tree.convert(value, &Type::FLOAT);
            let back = tree.convert(near, &ty);
            [value, tree.binary(BinaryOp::Subtract, value, back)]
                .map(|part| (ExprKind::Convert(part), Type::FLOAT))
                .into()
        }
        Type::Scalar(Scalar::Half | Scalar::Float) => {
            return words.push(tree.add(ExprKind::Intrinsic(Intrinsic::AsUint, vec![value]), Type::UINT, span));
        }
        Type::Scalar(_) => return words.push(tree.convert(value, &Type::UINT)),
        _ => (0..).zip(ty.leaves()).map(|(index, leaf)| (ExprKind::Swizzle(value, vec![index]), leaf)).collect(),
    };
    for (kind, ty) in parts {
        let part = tree.add(kind, ty, span);
        add_words(tree, part, words);
    }
}
