//! Lets a shader write to its uniforms, as effects may, by giving it a copy of each.

use std::collections::HashMap;

use super::edit::add_static;
use crate::hlsl::counted::{Place, places_written};
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Module, Reach, Storage};

pub fn copy_written_uniforms(module: &mut Module, reach: &Reach) {
    let written = places_written(module, reach.expressions.iter().copied());
    let is_copied = |id: &ExprId| match module.tree[*id].kind {
        ExprKind::Global(variable) => {
            module.variables[variable].storage == Storage::Uniform
                && module.tree[*id].ty.is_data()
                && written.contains(&Place::Global(variable))
        }
        _ => false,
    };
    // Initial values are worked out before the copies are, so they go on reading the uniforms.
    let in_functions =
        reach.functions.iter().flat_map(|function| module.tree.walk_block(module.functions[*function].statements()));
    let mentions: Vec<(ExprId, Option<Place>)> =
        in_functions.filter(is_copied).map(|id| (id, Place::of(module, id))).collect();
    let mut copies = HashMap::new();
    for (id, uniform) in mentions {
        let copy = *copies.entry(uniform).or_insert_with(|| {
            let mention = module.tree[id].clone();
            let original = module.tree.add(mention.kind, mention.ty.clone(), mention.span);
            add_static(module, mention.ty, Some(original), mention.span)
        });
        module.tree.replace(id, copy);
    }
}
