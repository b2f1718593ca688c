//! Calls to intrinsics, to the methods of objects, and to Direct3D 9's texture lookups.

use super::context::Context;
use super::convert::{Fit, common_shape, fit, implicit};
use super::operators::{binary, note_write};
use super::overloads::{mismatch, pass};
use crate::hlsl::intrinsics::{Definition, Domain, Operand, Shape};
use crate::hlsl::keywords::builtin_type;
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::syntax::Name;
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Dimension, Intrinsic, Method, Object, ObjectKind, ParamDirection, Scalar, Storage, Type};
use crate::source::Span;

impl Domain {
    /// The component type of `T`, for arguments that meet in `met`.
    fn scalar(self, met: Scalar) -> Option<Scalar> {
        match self {
            Self::Floats => Some(if met == Scalar::Half { met } else { Scalar::Float }),
            Self::Reals => Some(if met.is_float() { met } else { Scalar::Float }),
            Self::Numbers => Some(met.max(Scalar::Int)),
            Self::Integers => (!met.is_float()).then_some(met.max(Scalar::Int)),
            Self::Bits => (!matches!(met, Scalar::Bool | Scalar::Double)).then_some(met),
            Self::Always(scalar) => Some(scalar),
            Self::Any => Some(met),
        }
    }
}

fn type_of(operand: Operand, t: &Type) -> Type {
    match operand {
        Operand::T | Operand::Out | Operand::Atomic => t.clone(),
        Operand::Component => Type::Scalar(t.scalar().unwrap_or(Scalar::Float)),
        Operand::Shaped(scalar) | Operand::OutShaped(scalar) => t.with_scalar(scalar),
        Operand::Fixed(scalar, length) => Type::vector(scalar, length),
        Operand::Void => Type::Void,
    }
}

fn heading(definition: &Definition) -> String {
    let t = match (definition.name, definition.shape, definition.domain) {
        ("transpose" | "determinant", ..) => "matrix",
        (_, Shape::Vector, _) => "vector",
        (_, _, Domain::Integers) => "integers",
        (_, _, Domain::Bits) => "float or int",
        _ => "numbers",
    };
    let parameter = |operand: &Operand| match operand {
        Operand::T => t.to_owned(),
        _ if operand.is_written() => format!("out {t}"),
        other => type_of(*other, &Type::FLOAT).to_string(),
    };
    format!("{}({})", definition.name, definition.parameters.iter().map(parameter).collect::<Vec<_>>().join(", "))
}

/// The type `T` of a call, if its arguments fit the intrinsic.
fn common(cx: &Context, intrinsic: Intrinsic, arguments: &[ExprId]) -> Option<Type> {
    let definition = intrinsic.definition();
    let types = || arguments.iter().map(|argument| &cx.expr(*argument).ty);
    let optional = usize::from(intrinsic.is_atomic());
    let fits_count = (definition.parameters.len() - optional..=definition.parameters.len()).contains(&arguments.len());
    (fits_count && types().all(|ty| ty.scalar().is_some())).then_some(())?;
    let deciding = if intrinsic.is_atomic() { Operand::Atomic } else { Operand::T };
    let mut met = Type::BOOL;
    for (ty, _) in types().zip(definition.parameters).filter(|(_, operand)| **operand == deciding) {
        let is_mixed = matches!((&met, ty), (Type::Matrix(_), Type::Vector(..)) | (Type::Vector(..), Type::Matrix(_)));
        let shape = match (&met, ty) {
            // Unlike an operator, an intrinsic cuts two matrices to what they share.
            (Type::Matrix(a), Type::Matrix(b)) if met.components().min(ty.components()) > 1 => {
                Type::matrix(a.scalar, a.rows.min(b.rows), a.columns.min(b.columns))
            }
            _ => common_shape(&met, ty).filter(|_| !is_mixed)?.clone(),
        };
        met = shape.with_scalar(met.scalar()?.max(ty.scalar()?));
    }
    let t = met.with_scalar(definition.domain.scalar(met.scalar()?)?);
    let has_shape = match (intrinsic, &t) {
        (Intrinsic::Determinant | Intrinsic::Transpose, Type::Vector(..)) => false,
        _ => definition.shape != Shape::Vector || !types().any(|ty| matches!(ty, Type::Matrix(_))),
    };
    let converts =
        |(ty, operand): (&Type, &Operand)| operand.is_written() || fit(ty, &type_of(*operand, &t)) <= Fit::Truncates;
    (has_shape && types().zip(definition.parameters).all(converts)).then_some(t)
}

pub fn fits_intrinsic(cx: &Context, name: &str, arguments: &[ExprId]) -> bool {
    Intrinsic::named(name).any(|intrinsic| {
        intrinsic == Intrinsic::Mul && arguments.len() == 2 || common(cx, intrinsic, arguments).is_some()
    })
}

pub fn intrinsic(cx: &mut Context, name: &Name, arguments: &[ExprId], span: Span) -> ExprId {
    cx.note_if_newer(name);
    if cx.any_invalid(arguments) {
        return cx.invalid(span);
    }
    if let ("mul", &[left, right]) = (&*name.text, arguments)
        && let Some(product) = product(cx, left, right, span)
    {
        return product;
    }
    let found = Intrinsic::named(&name.text).find_map(|intrinsic| Some((intrinsic, common(cx, intrinsic, arguments)?)));
    let Some((intrinsic, mut t)) = found else {
        let candidates = Intrinsic::named(&name.text).map(|intrinsic| heading(intrinsic.definition())).collect();
        return mismatch(cx, "X3013", name, arguments, candidates);
    };
    let definition = intrinsic.definition();
    let mut result = type_of(definition.result, &t);
    match (intrinsic, &t) {
        (Intrinsic::Transpose, Type::Matrix(matrix)) => {
            result = Type::matrix(matrix.scalar, matrix.columns, matrix.rows)
        }
        (Intrinsic::Determinant, Type::Matrix(matrix)) => {
            let size = matrix.rows.min(matrix.columns);
            t = Type::matrix(matrix.scalar, size, size);
        }
        (Intrinsic::Lit, _) if arguments.iter().any(|argument| cx.expr(*argument).ty.components() > 1) => {
            cx.refuse("X3013", name.span, "`lit` takes single numbers: `lit(dot(n, l), dot(n, h), power)`");
        }
        _ => {}
    }
    let mut passed = Vec::new();
    for (argument, operand) in arguments.iter().zip(definition.parameters) {
        let direction = if operand.is_written() { ParamDirection::Out } else { ParamDirection::In };
        passed.push(pass(cx, *argument, &type_of(*operand, &t), direction));
    }
    if intrinsic.is_atomic() && !cx.any_invalid(&passed) {
        let root = cx.expr(cx.module.tree.root(passed[0]));
        let is_shared =
            matches!(root.kind, ExprKind::Global(index) if cx.module.variables[index].storage == Storage::GroupShared);
        if !(is_shared || root.ty.object().is_some()) || t.components() != 1 {
            return cx.error(
                "X3669",
                name.span,
                format!("`{}` works on one integer in an `RW` resource or a `groupshared` variable", name.text),
            );
        }
    }
    if cx.any_invalid(&passed) {
        cx.invalid(span)
    } else {
        cx.add(ExprKind::Intrinsic(intrinsic, passed), result, span)
    }
}

/// `mul`, with the longer side cut short. A product with one number is a plain multiplication.
fn product(cx: &mut Context, left: ExprId, right: ExprId, span: Span) -> Option<ExprId> {
    let (a, b) = (cx.ty(left), cx.ty(right));
    let scalar = a.scalar()?.max(b.scalar()?).max(Scalar::Int);
    let size = |ty: &Type, is_left: bool| match ty {
        Type::Matrix(matrix) => Some((matrix.rows, matrix.columns)),
        Type::Vector(_, length) => Some(if is_left { (1, *length) } else { (*length, 1) }),
        _ => None,
    };
    let Some(((rows, left_inner), (right_inner, columns))) = size(&a, true).zip(size(&b, false)) else {
        return Some(binary(cx, BinaryOp::Multiply, left, right, span));
    };
    let inner = left_inner.min(right_inner);
    if left_inner != right_inner {
        let help = "a position needs a fourth number, as in `float4(position, 1)`; for a direction, cast the matrix to `(float3x3)`";
        cx.warn("X3206", span, format!("`mul` cuts the longer of `{a}` and `{b}` short"), help);
    }
    let is_vector = |ty: &Type| matches!(ty, Type::Vector(..));
    let side = |ty: &Type, rows, columns| {
        if is_vector(ty) { Type::Vector(scalar, inner) } else { Type::matrix(scalar, rows, columns) }
    };
    let sides = vec![
        cx.module.tree.convert(left, &side(&a, rows, inner)),
        cx.module.tree.convert(right, &side(&b, inner, columns)),
    ];
    let (intrinsic, result) = match (is_vector(&a), is_vector(&b)) {
        (true, true) => (Intrinsic::Dot, Type::Scalar(scalar)),
        (false, false) => (Intrinsic::Mul, Type::matrix(scalar, rows, columns)),
        _ => (Intrinsic::Mul, Type::Vector(scalar, rows * columns)),
    };
    Some(cx.add(ExprKind::Intrinsic(intrinsic, sides), result, span))
}

pub fn method(
    cx: &mut Context,
    base: ExprId,
    object: &Object,
    name: &Name,
    arguments: &[ExprId],
    span: Span,
) -> ExprId {
    if cx.any_invalid(arguments) {
        return cx.invalid(span);
    }
    if object.kind == ObjectKind::ByteBuffer
        && let [address, rest @ ..] = arguments
        && Intrinsic::named(&name.text).any(Intrinsic::is_atomic)
    {
        let (address, four) = (implicit(cx, *address, &Type::UINT), cx.module.tree.number(Scalar::Uint, 4.0, span));
        let position = binary(cx, BinaryOp::Divide, address, four, span);
        let word = cx.add(ExprKind::Index(base, position), Type::UINT, span);
        return intrinsic(cx, name, &[&[word], rest].concat(), span);
    }
    let Some((method, overloads)) = Method::find(object, &name.text) else {
        let error = cx.error_at("X3087", name.span, format!("a `{}` has no method `{}`", object.keyword, name.text));
        return cx.fail(span, error.suggest(&name.text, Method::of(object).map(|(name, _)| name)));
    };
    let is_sampler = |ty: &Type| matches!(ty, Type::Object(object) if matches!(object.kind, ObjectKind::Sampler(_)));
    let converts = |(argument, ty): (&ExprId, &Type)| {
        let given = &cx.expr(*argument).ty;
        fit(given, ty) <= Fit::Truncates || is_sampler(given) && is_sampler(ty)
    };
    let chosen = overloads.iter().find(|overload| {
        overload.inputs.len() + overload.outputs == arguments.len()
            && arguments.iter().zip(&overload.inputs).all(converts)
    });
    let Some(overload) = chosen else {
        let heading = |overload: &crate::hlsl::methods::Overload| {
            let outputs = std::iter::repeat_n("out uint".to_owned(), overload.outputs);
            let types: Vec<String> = overload.inputs.iter().map(Type::to_string).chain(outputs).collect();
            format!("{} {}({})", overload.result, name.text, types.join(", "))
        };
        return mismatch(cx, "X3013", name, arguments, overloads.iter().map(heading).collect());
    };
    if method.sampling_arguments().is_some()
        && !matches!(method, Method::Gather(_))
        && !object.texel().scalar().is_some_and(Scalar::is_float)
    {
        return cx.error("X4582", name.span, "a texture of integers cannot be filtered; use `Load`");
    }
    let mut passed = vec![base];
    for (index, argument) in arguments.iter().enumerate() {
        passed.push(match overload.inputs.get(index) {
            Some(ty) if is_sampler(ty) => {
                if !cx.expr(*argument).ty.is_same(ty) {
                    cx.refuse("X3013", cx.expr(*argument).span, format!("`{}` takes a `{ty}`", name.text));
                }
                *argument
            }
            Some(ty) => implicit(cx, *argument, ty),
            None if cx.expr(*argument).ty.scalar().is_some() && note_write(cx, *argument) => *argument,
            None => pass(cx, *argument, &Type::UINT, ParamDirection::Out),
        });
    }
    if cx.any_invalid(&passed) {
        cx.invalid(span)
    } else {
        cx.add(ExprKind::Method(method, passed), overload.result.clone(), span)
    }
}

/// `tex2Dlod` and its kin, as a method of the sampler's texture.
pub fn legacy_lookup(
    cx: &mut Context,
    name: &Name,
    (dimension, ending): (Dimension, &str),
    arguments: &[ExprId],
    span: Span,
) -> ExprId {
    cx.module.is_compatible = true;
    if cx.any_invalid(arguments) {
        return cx.invalid(span);
    }
    let axes = dimension.coordinates();
    let taken = Type::vector(Scalar::Float, if matches!(ending, "" | "grad") { axes } else { 4 });
    let declared = arguments.first().and_then(|sampler| match &cx.expr(*sampler).ty {
        Type::Object(object) if let ObjectKind::Sampler(declared) = object.kind => Some(declared),
        _ => None,
    });
    let fits = matches!((ending, arguments.len()), ("" | "grad", 4) | ("" | "lod" | "bias" | "proj", 2))
        && arguments[1..].iter().all(|argument| fit(&cx.expr(*argument).ty, &taken) <= Fit::Truncates);
    let Some(declared) = declared.filter(|_| fits) else {
        let gradients = if ending == "grad" { format!(", {taken}, {taken}") } else { String::new() };
        return mismatch(
            cx,
            "X3013",
            name,
            arguments,
            vec![format!("float4 {}(sampler, {taken}{gradients})", name.text)],
        );
    };
    if declared.is_some_and(|declared| declared != dimension) {
        cx.refuse(
            "X3013",
            name.span,
            format!("`{}` is given a sampler that is declared for another shape of texture", name.text),
        );
    }
    let mut values: Vec<ExprId> = arguments[1..].iter().map(|argument| implicit(cx, *argument, &taken)).collect();
    let (tree, mut steps) = (&mut cx.module.tree, Vec::new());
    if taken.components() == 4 {
        let (keep, all) = tree.temporary(values[0]);
        let place = Type::vector(Scalar::Float, axes);
        let [xyz, w] = [((0..axes).collect(), place.clone()), (vec![3], Type::FLOAT)]
            .map(|(picked, ty)| tree.add(ExprKind::Swizzle(all, picked), ty, span));
        steps.push(keep);
        values = vec![xyz, w];
        if ending == "proj" {
            let divisor = tree.convert(w, &place);
            values = vec![tree.binary(BinaryOp::Divide, xyz, divisor)];
        }
    }
    let method = match (ending, values.len()) {
        (_, 3) => Method::SampleGrad,
        ("lod", _) => Method::SampleLevel,
        ("bias", _) => Method::SampleBias,
        _ => Method::Sample,
    };
    // Direct3D 9 has no textures of one dimension: it reads the middle of a flat one.
    for (index, value) in
        values.iter_mut().enumerate().filter(|(index, _)| axes == 1 && (*index == 0 || method == Method::SampleGrad))
    {
        let second = tree.number(Scalar::Float, if index == 0 { 0.5 } else { 0.0 }, span);
        *value = tree.add(ExprKind::Construct(vec![*value, second]), Type::Vector(Scalar::Float, 2), span);
    }
    let keyword = ["Texture2D", "Texture2D", "Texture3D", "TextureCube"][dimension as usize];
    let texture = tree.add(ExprKind::TextureOf(arguments[0]), builtin_type(keyword).unwrap_or(Type::Error), span);
    let color = Type::Vector(Scalar::Float, 4);
    let lookup =
        tree.add(ExprKind::Method(method, [vec![texture, arguments[0]], values].concat()), color.clone(), span);
    if steps.is_empty() { lookup } else { tree.add(ExprKind::Sequence([steps, vec![lookup]].concat()), color, span) }
}
