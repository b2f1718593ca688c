//! Turns a type as it is written into a [`Type`].

use std::sync::Arc;

use super::context::{Context, NamedType};
use crate::hlsl::keywords::{RASTERIZER_ORDERED, builtin_type};
use crate::hlsl::syntax::TypeSpecifier;
use crate::hlsl::types::MAX_NESTING;
use crate::hlsl::{Matrix, Object, ObjectKind, Order, Scalar, Type};
use crate::source::Span;

/// The most scalars in one type: 64 times what a cbuffer can hold.
const MAX_COMPONENTS: u64 = 1 << 20;

fn with_order(ty: &Type, order: Order) -> Type {
    match ty {
        Type::Matrix(matrix) => Type::Matrix(Matrix { order, ..*matrix }),
        Type::Array(element, count) => Type::Array(Arc::new(with_order(element, order)), *count),
        other => other.clone(),
    }
}

/// `element` and `sizes` are what stands in the angle brackets.
pub fn resolve(cx: &mut Context, written: &TypeSpecifier, element: Option<Type>, sizes: &[u32]) -> NamedType {
    let (name, span) = (&written.name, written.name.span);
    if name.text.starts_with(RASTERIZER_ORDERED) && builtin_type(&name.text).is_some() {
        let message =
            format!("the lab does not keep the accesses to a `{}` in the order of their triangles", name.text);
        cx.warn("unordered-view", span, message, "it runs as the `RW` type, so overlapping pixels may race");
    }
    let mut named = cx.named_type(&name.text).unwrap_or_else(|| {
        let common = [
            "float",
            "float2",
            "float3",
            "float4",
            "float4x4",
            "matrix",
            "cbuffer",
            "struct",
            "Texture2D",
            "SamplerState",
        ];
        cx.unknown(cx.error_at("X3000", span, format!("unknown type `{}`", name.text)), name, common.into_iter());
        NamedType { ty: Type::Error, states_order: false, is_interface: false }
    });
    cx.note_if_newer(name);
    if named.is_interface {
        let error = cx.sources.error(span, format!("the lab cannot choose a class for the interface `{}`", name.text));
        cx.findings.add(error.help("name one of its classes here"));
        named.ty = Type::Error;
    }
    named.ty = with_arguments(cx, written, named.ty, element, sizes);
    for (index, modifier) in written.modifiers.iter().enumerate().take(16) {
        let misfit = || format!("a `{}` cannot be `{}`", named.ty, modifier.text);
        match &*modifier.text {
            text if written.modifiers[..index].iter().any(|earlier| earlier.is(text)) => {
                cx.refuse("X3048", modifier.span, format!("`{text}` is given twice"));
            }
            _ if named.ty.has_errors() => {}
            "row_major" | "column_major" => {
                let order = if modifier.is("row_major") { Order::RowMajor } else { Order::ColumnMajor };
                let ordered = with_order(&named.ty, order);
                if !matches!(named.ty, Type::Matrix(_)) {
                    cx.refuse("X3077", modifier.span, misfit());
                } else if named.states_order && ordered != named.ty {
                    cx.refuse("X3048", modifier.span, "a matrix cannot be both `row_major` and `column_major`");
                }
                (named.ty, named.states_order) = (ordered, true);
            }
            "unsigned" => {
                if named.ty.scalar() != Some(Scalar::Int) {
                    cx.refuse("X3085", modifier.span, misfit());
                }
                named.ty = named.ty.with_scalar(Scalar::Uint);
            }
            "snorm" | "unorm" if !named.ty.scalar().is_some_and(Scalar::is_float) => {
                cx.refuse("X3085", modifier.span, misfit())
            }
            _ => {}
        }
    }
    if let Some(order) = written.default_order.filter(|_| !named.states_order && matches!(named.ty, Type::Matrix(_))) {
        (named.ty, named.states_order) = (with_order(&named.ty, order), true);
    }
    named
}

fn with_arguments(cx: &mut Context, written: &TypeSpecifier, ty: Type, element: Option<Type>, sizes: &[u32]) -> Type {
    let (name, span) = (&*written.name.text, written.name.span);
    if ty.has_errors() || element.as_ref().is_some_and(Type::has_errors) {
        return Type::Error;
    }
    let scalar = element.as_ref().filter(|element| element.components() == 1).and_then(Type::scalar);
    let example = match (&ty, element, scalar, sizes) {
        (Type::Vector(..), _, Some(scalar), [length @ 1..=4]) if name == "vector" => {
            return Type::Vector(scalar, *length);
        }
        (Type::Matrix(_), _, Some(scalar), [rows @ 1..=4, columns @ 1..=4]) if name == "matrix" => {
            return Type::matrix(scalar, *rows, *columns);
        }
        (Type::Object(object), element, ..) if object.element.is_none() => {
            let is_texel = |ty: &Type| matches!(ty, Type::Scalar(_) | Type::Vector(..));
            let (fits, example) = match object.kind {
                ObjectKind::Texture(Some(_)) | ObjectKind::TypedBuffer => {
                    (element.as_ref().is_none_or(is_texel), "<float4>")
                }
                ObjectKind::StructuredBuffer | ObjectKind::Stream => {
                    (element.as_ref().is_some_and(Type::is_data), "<Light>")
                }
                ObjectKind::ConstantBuffer => {
                    (matches!(&element, Some(ty @ Type::Struct(_)) if ty.is_data()), "<Light>")
                }
                ObjectKind::Patch => {
                    (element.as_ref().is_some_and(Type::is_data) && matches!(sizes, [1..=32]), "<Vertex, 3>")
                }
                _ => (element.is_none(), ""),
            };
            if fits {
                cx.module.is_for_direct3d_12 |= object.kind == ObjectKind::ConstantBuffer;
                let count = if object.kind == ObjectKind::Patch { sizes[0] } else { 0 };
                return Type::Object(Arc::new(Object { element, count, ..(**object).clone() }));
            }
            example
        }
        (_, None, ..) => return ty,
        _ if name == "vector" => "<float, 3>",
        _ if name == "matrix" => "<float, 4, 4>",
        _ => "",
    };
    cx.error("X3000", span, format!("`{name}` needs a type of plain data, and is written as in `{name}{example}`"));
    Type::Error
}

/// `ty`, or the error type if it is past a limit.
pub fn limited(cx: &mut Context, ty: Type, span: Span) -> Type {
    let (mut elements, mut inner) = (1_u64, &ty);
    while let Type::Array(element, count) = inner {
        (elements, inner) = (elements.saturating_mul(u64::from(*count)), element);
    }
    let points = inner.object().map_or(1, |object| u64::from(object.count) * object.texel().components());
    let message = match () {
        () if elements.saturating_mul(inner.components().max(points).max(1)) > MAX_COMPONENTS => {
            format!("this type holds more than {MAX_COMPONENTS} numbers")
        }
        () if ty.depth() > MAX_NESTING => format!("this type nests more than {MAX_NESTING} deep"),
        () => return ty,
    };
    cx.findings.add(cx.sources.error(span, message));
    Type::Error
}
