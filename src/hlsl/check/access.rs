//! Members, swizzles and indices.

use super::context::Context;
use super::convert::implicit;
use crate::hlsl::syntax::Name;
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Dimension, Method, Object, ObjectKind, Scalar, Type};
use crate::source::Span;

/// The components that `.xyz` or `.rgb` picks.
pub fn vector_swizzle(name: &str) -> Option<Vec<u32>> {
    let within = |letters: &str| name.chars().map(|c| letters.find(c).map(|i| i as u32)).collect::<Option<Vec<_>>>();
    within("xyzw").or_else(|| within("rgba")).filter(|picked| (1..=4).contains(&picked.len()))
}

/// The rows and columns, from 0, that `._41_42` or `._m30_m31` picks.
fn matrix_swizzle(name: &str) -> Option<Vec<(u32, u32)>> {
    let from_zero = name.starts_with("_m");
    let element = |text: &str| match (text.as_bytes(), from_zero) {
        ([b'm', row @ b'0'..=b'3', column @ b'0'..=b'3'], true) => {
            Some((u32::from(row - b'0'), u32::from(column - b'0')))
        }
        ([row @ b'1'..=b'4', column @ b'1'..=b'4'], false) => Some((u32::from(row - b'1'), u32::from(column - b'1'))),
        _ => None,
    };
    name.strip_prefix('_')?.split('_').map(element).collect::<Option<Vec<_>>>().filter(|picked| picked.len() <= 4)
}

pub fn member(cx: &mut Context, base: ExprId, name: &Name, span: Span) -> ExprId {
    let (ty, text) = (cx.ty(base), &*name.text);
    let picked: Option<Vec<u32>> = match &ty {
        Type::Error => return base,
        Type::Struct(definition) => {
            // `derived.Base::name` reaches a member that the derived struct hides.
            let (owner, text) = text.rsplit_once("::").unwrap_or((&definition.name, text));
            let fields =
                definition.lineage().find(|ancestor| &*ancestor.name == owner).map_or(&[][..], |found| &found.fields);
            if let Some(index) = fields.iter().rposition(|field| &*field.name == text) {
                return cx.add(ExprKind::Member(base, index), fields[index].ty.clone(), span);
            }
            if definition.has_errors {
                return cx.invalid(span);
            }
            let error = cx.error_at("X3018", name.span, format!("`{ty}` has no member `{text}`"));
            return cx.fail(span, error.suggest(text, fields.iter().map(|field| &*field.name)));
        }
        Type::Matrix(matrix) => matrix_swizzle(text).and_then(|picked| {
            let inside =
                |(row, column)| (row < matrix.rows && column < matrix.columns).then_some(row * matrix.columns + column);
            picked.into_iter().map(inside).collect()
        }),
        _ => vector_swizzle(text),
    };
    match (picked, ty.scalar()) {
        (Some(picked), Some(scalar)) if picked.iter().all(|component| u64::from(*component) < ty.components()) => {
            let result = Type::vector(scalar, picked.len() as u32);
            cx.add(ExprKind::Swizzle(base, picked), result, span)
        }
        (Some(_), Some(_)) => cx.error("X3018", name.span, format!("a `{ty}` is too short for `.{text}`")),
        (_, None)
            if text == "Length"
                && let Some(length) = length(cx, base, span) =>
        {
            length
        }
        _ => cx.error("X3018", name.span, format!("a `{ty}` has no member `{text}`")),
    }
}

/// `.Length`: the number of elements of an array or patch, or the size of a texture.
fn length(cx: &mut Context, base: ExprId, span: Span) -> Option<ExprId> {
    let ty = cx.ty(base);
    if let Some((_, count)) = ty.element() {
        return Some(cx.module.tree.number(Scalar::Uint, f64::from(count), span));
    }
    let object = ty.object().filter(|object| object.dimension() != Some(Dimension::Cube))?;
    let (tree, outputs) = (&mut cx.module.tree, Method::find(object, "GetDimensions")?.1[0].outputs);
    let zero = tree.number(Scalar::Uint, 0.0, span);
    let sizes: Vec<ExprId> = (0..outputs).map(|_| tree.temporary(zero).1).collect();
    let query = tree.add(ExprKind::Method(Method::GetDimensions, [&[base], &sizes[..]].concat()), Type::Void, span);
    let axes = object.dimension().map_or(1, Dimension::coordinates);
    let size = tree.add(ExprKind::Construct(sizes[..axes as usize].to_vec()), Type::vector(Scalar::Uint, axes), span);
    Some(tree.add(ExprKind::Sequence(vec![query, size]), Type::vector(Scalar::Uint, axes), span))
}

/// How many numbers index a resource, if any do.
fn index_length(object: &Object) -> Option<u32> {
    match object.dimension() {
        Some(Dimension::Cube) => None,
        Some(dimension) => Some(dimension.coordinates() + u32::from(object.is_layered())),
        None => matches!(object.kind, ObjectKind::StructuredBuffer | ObjectKind::TypedBuffer).then_some(1),
    }
}

pub fn index(cx: &mut Context, base: ExprId, position: ExprId, span: Span) -> ExprId {
    let (ty, given) = (cx.ty(base), cx.ty(position));
    if *ty.innermost() == Type::Error || given.has_errors() {
        return cx.invalid(span);
    }
    let (element, length) = match (ty.element(), &ty) {
        (Some((element, _)), _) => (element, 1),
        (None, Type::Object(object)) if let Some(length) = index_length(object) => (object.texel(), length),
        (None, Type::Scalar(_)) => {
            cx.refuse("X3121", span, format!("a `{ty}` cannot be indexed"));
            return base;
        }
        _ => return cx.error("X3121", span, format!("a `{ty}` cannot be indexed")),
    };
    let taken = Type::vector(if given.scalar() == Some(Scalar::Uint) { Scalar::Uint } else { Scalar::Int }, length);
    let wrong = || format!("the index of a `{ty}` is a `{}`, not a `{given}`", taken.with_scalar(Scalar::Uint));
    let at = cx.expr(position).span;
    match given.components() {
        _ if given.scalar().is_none() => return cx.error("X3120", at, wrong()),
        count if count > 1 && count < u64::from(length) => return cx.error("X3120", at, wrong()),
        count if count > u64::from(length) => cx.refuse("X3120", at, wrong()),
        _ => {}
    }
    let position = cx.module.tree.convert(position, &taken);
    cx.add(ExprKind::Index(base, position), element, span)
}

/// `texture.mips[level][position]`, or `texture.sample[number][position]`. None if `base` has no such member.
pub fn texel_of_level(
    cx: &mut Context,
    base: ExprId,
    name: &Name,
    [level, position]: [ExprId; 2],
    span: Span,
) -> Option<ExprId> {
    let Type::Object(texture) = cx.ty(base) else { return None };
    let length = index_length(&texture).filter(|_| texture.dimension().is_some() && !texture.is_writable())?;
    name.is(if texture.is_multisampled() { "sample" } else { "mips" }).then_some(())?;
    let (level, position) =
        (implicit(cx, level, &Type::INT), implicit(cx, position, &Type::vector(Scalar::Int, length)));
    let arguments = match texture.is_multisampled() {
        true => vec![base, position, level],
        false => {
            vec![base, cx.add(ExprKind::Construct(vec![position, level]), Type::Vector(Scalar::Int, length + 1), span)]
        }
    };
    Some(cx.add(ExprKind::Method(Method::Load, arguments), texture.texel(), span))
}
