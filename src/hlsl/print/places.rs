//! Assignments, and the places that they write to.

use super::code::{Code, Form};
use super::expression::{resource_type, texel, value, with_resources};
use super::methods::{self};
use super::operations::{self, clamped};
use super::printer::Printer;
use super::types::plain;
use crate::hlsl::tree::{Expr, ExprId, ExprKind};
use crate::hlsl::unit::is_from_lab;
use crate::hlsl::{ObjectKind, Type, with_stack};

/// Evaluates the indices and the handle within a place, and returns those that must be unpinned again.
pub(super) fn pin(p: &mut Printer, place: ExprId) -> Vec<ExprId> {
    let (tree, mut parts, mut part) = (&p.module.tree, Vec::new(), place);
    while let ExprKind::Member(base, _)
    | ExprKind::Swizzle(base, _)
    | ExprKind::Index(base, _)
    | ExprKind::Convert(base) = tree[part].kind
    {
        if let ExprKind::Index(_, position) = tree[part].kind {
            parts.push(position);
        }
        part = base;
        if resource_type(p, base).is_some() {
            break;
        }
    }
    if part != place && resource_type(p, part).is_some()
        || !matches!(tree[part].kind, ExprKind::Local(_) | ExprKind::Global(_))
    {
        parts.push(part);
    }
    parts.retain(|part| !p.pinned.contains_key(part));
    for part in parts.iter().rev() {
        let code = value(p, *part);
        let code = p.out.snapshot(code);
        p.pinned.insert(*part, code);
    }
    parts
}

pub(super) fn unpin(p: &mut Printer, parts: Vec<ExprId>) {
    parts.iter().for_each(|part| drop(p.pinned.remove(part)));
}

/// `gives_old` is none if nothing takes the result.
pub(super) fn assign(p: &mut Printer, target: ExprId, source: ExprId, gives_old: Option<bool>) -> Code {
    let pinned = pin(p, target);
    let old = (gives_old == Some(true)).then(|| {
        let old = value(p, target);
        p.out.snapshot(old)
    });
    // A rewrite's temporary may hold a part of the user's `a += b`, whose `a` must stay in view.
    let (depth, tree) = (p.targets.len(), &p.module.tree);
    p.targets.extend(
        (!matches!(tree[target].kind, ExprKind::Local(local) if tree[local].name.is_empty())).then_some(target),
    );
    let new = value(p, source);
    p.targets.truncate(depth);
    let new = if gives_old == Some(false) { p.out.snapshot(new) } else { new };
    store(p, target, &new);
    unpin(p, pinned);
    old.unwrap_or(new)
}

/// Runs `print` with the resource that a pinned place lies in chosen, if it lies in one.
pub(super) fn within_resource(p: &mut Printer, place: ExprId, print: &dyn Fn(&mut Printer) -> Code) {
    let root = p.module.tree.root(place);
    let handles = Vec::from_iter(resource_type(p, root).filter(|_| root != place).map(|_| (root, value(p, root))));
    // The lab's own code records a discarded pixel too.
    let is_users = !handles.is_empty() && !is_from_lab(p.job.sources, p.module.tree[root].span);
    with_resources(p, &handles, &Type::Void, is_users, print);
}

/// `place` must be pinned.
pub(super) fn store(p: &mut Printer, place: ExprId, new: &Code) {
    let new = p.out.convert(new, &p.module.tree[place].ty);
    within_resource(p, place, &|p| {
        store_within(p, place, &new);
        Code::VOID
    });
}

/// Whether shaderc can assign to the place as `value` prints it.
fn is_direct(p: &Printer, place: ExprId) -> bool {
    let tree = &p.module.tree;
    match tree[place].kind {
        _ if p.pinned.contains_key(&place) => true,
        ExprKind::Index(base, _) if let Some(object) = resource_type(p, base) => {
            matches!(object.kind, ObjectKind::StructuredBuffer | ObjectKind::ByteBuffer)
        }
        ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Index(base, _) => {
            let is_plain = match (&tree[place].kind, plain(&tree[base].ty)) {
                (ExprKind::Swizzle(_, picked), whole) => {
                    matches!(whole, Type::Vector(..)) && (1..picked.len()).all(|at| !picked[..at].contains(&picked[at]))
                }
                (_, Type::Matrix(matrix)) => super::types::is_native(matrix),
                _ => true,
            };
            is_plain && !matches!(tree[base].kind, ExprKind::Swizzle(..)) && is_direct(p, base)
        }
        ExprKind::Convert(_) => false,
        _ => true,
    }
}

fn store_within(p: &mut Printer, place: ExprId, new: &Code) {
    let Expr { kind, ty, .. } = &p.module.tree[place];
    let Some(base) = kind.operands().next().filter(|_| !is_direct(p, place)) else {
        let target = value(p, place);
        return p.out.assign(&target, new);
    };
    if let (ExprKind::Index(_, position), Some(object)) = (kind, resource_type(p, base)) {
        let position = value(p, *position);
        let target = texel(p, base, object, &position);
        let wide = methods::widened(&mut p.out, new, &target.ty);
        let wide = p.out.snapshot(wide);
        return p.out.assign(&target, &wide);
    }
    // The whole is read, changed and written back, unless it can be changed where it lies.
    let (new, whole, is_in_place) = (
        p.out.snapshot(new.clone()),
        value(p, base),
        is_direct(p, base) && !matches!(p.module.tree[base].kind, ExprKind::Swizzle(..)),
    );
    let whole = if is_in_place { Code { form: Form::Variable, ..whole } } else { p.out.copy(&whole) };
    let parts: Vec<Code> = match kind {
        ExprKind::Swizzle(_, picked) => picked.iter().map(|index| whole.component(*index as usize)).collect(),
        ExprKind::Member(_, member) => vec![whole.part(format!("{whole}.m{member}"), ty)],
        ExprKind::Index(_, position) => {
            let index = clamped(&value(p, *position), whole.ty.element().map_or(1, |(_, count)| count));
            operations::row_cells(&mut p.out, &whole, &index)
                .unwrap_or_else(|| vec![operations::element(&mut p.out, &whole, &index, ty)])
        }
        _ => ty.sources_in(&whole.ty).map(|source| whole.component(source)).collect(),
    };
    match &parts[..] {
        [only] => p.out.assign(only, &new),
        _ => parts.iter().enumerate().for_each(|(index, part)| p.out.assign(part, &new.component(index))),
    }
    if !is_in_place {
        with_stack(|| store_within(p, base, &whole));
    }
}
