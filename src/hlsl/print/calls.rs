//! Calls of functions, intrinsics and methods, with their written arguments.

use super::code::{Code, joined};
use super::expression::{resource, resource_type, value, values, with_resources};
use super::methods::{self, CONSTANT_OFFSETS, Lookup};
use super::operations::{self};
use super::places::{pin, store, unpin, within_resource};
use super::printer::{Instance, Printer};
use super::types::plain;
use crate::hlsl::tree::{Expr, ExprId, ExprKind};
use crate::hlsl::{Dimension, Intrinsic, Method, ObjectKind, ParamDirection, Scalar, Stage, Type};

/// Passes `arguments` to parameters of the `taken` types. A written one goes through a variable of its own.
pub(super) fn passing(
    p: &mut Printer,
    arguments: &[ExprId],
    taken: &[(Type, ParamDirection)],
    print: impl FnOnce(&mut Printer, &[Code]) -> Code,
) -> Code {
    let last_effect = arguments.iter().rposition(|id| p.module.tree[*id].has_effects).unwrap_or(0);
    let (mut pinned, mut passed) = (Vec::new(), Vec::new());
    for (index, (argument, (ty, direction))) in arguments.iter().zip(taken).enumerate() {
        if *direction != ParamDirection::In {
            pinned.extend(pin(p, *argument));
        }
        let given = if *direction == ParamDirection::Out { p.out.zero(ty) } else { value(p, *argument) };
        let given = p.out.convert(&given, ty);
        passed.push(match direction {
            ParamDirection::In if index >= last_effect => given,
            ParamDirection::In => p.out.snapshot(given),
            _ => p.out.copy(&given),
        });
    }
    let mut result = print(p, &passed);
    for ((argument, given), _) in arguments.iter().zip(&passed).zip(taken).filter(|((argument, _), (_, direction))| {
        // A method takes its struct as `inout`, even if that is a constant.
        *direction != ParamDirection::In && p.module.tree[**argument].value.is_none()
    }) {
        result = p.out.snapshot(result);
        store(p, *argument, given);
    }
    unpin(p, pinned);
    result
}

/// shaderc's functions cannot return an array, so one is handed back through a last parameter.
pub fn call(p: &mut Printer, instance: Instance, arguments: &[Code]) -> Code {
    let returns = &p.module.functions[instance.function].returns;
    let (name, result) =
        (p.function_name(instance), if *returns == Type::Void { Code::VOID } else { p.out.variable(returns) });
    p.out.line(match plain(returns) {
        Type::Void => format!("{name}({});", joined(arguments, ", ")),
        Type::Array(..) => format!("{name}({});", joined(arguments.iter().chain([&result]), ", ")),
        _ => format!("{result} = {name}({});", joined(arguments, ", ")),
    });
    result
}

pub(super) fn call_intrinsic(p: &mut Printer, intrinsic: Intrinsic, arguments: &[ExprId], expr: &Expr) -> Code {
    let (tree, parameters, ty) = (&p.module.tree, intrinsic.definition().parameters, &expr.ty);
    let taken = |(argument, operand): (&ExprId, &crate::hlsl::intrinsics::Operand)| match operand.is_written() {
        true if intrinsic == Intrinsic::SplitDouble => {
            (tree[arguments[0]].ty.with_scalar(Scalar::Uint), ParamDirection::Out)
        }
        true => (tree[arguments[0]].ty.clone(), ParamDirection::Out),
        false => (tree[*argument].ty.clone(), ParamDirection::In),
    };
    let taken: Vec<_> = arguments.iter().zip(parameters).map(taken).collect();
    if intrinsic == Intrinsic::SplitDouble {
        p.fail(expr.span, format!("the lab does not run this `{}`", intrinsic.name()));
    }
    if !intrinsic.is_atomic() {
        return passing(p, arguments, &taken, |p, passed| {
            match intrinsic.is_derivative() && p.job.entry.stage != Stage::Pixel {
                true => p.out.zero(ty),
                false => operations::intrinsic(&mut p.out, intrinsic, passed, ty),
            }
        });
    }
    let (place, pinned) = (arguments[0], pin(p, arguments[0]));
    passing(p, &arguments[1..], &taken[1..], |p, passed| {
        let unused = (arguments.len() < parameters.len()).then(|| p.out.variable(&tree[place].ty));
        within_resource(p, place, &|p| {
            let all: Vec<Code> = [value(p, place)].into_iter().chain(passed.iter().chain(&unused).cloned()).collect();
            operations::spelled(&mut p.out, intrinsic, &all, ty)
        });
        Code::VOID
    });
    unpin(p, pinned);
    Code::VOID
}

pub(super) fn call_method(p: &mut Printer, method: Method, arguments: &[ExprId], expr: &Expr) -> Code {
    let (tree, has_sampler) = (&p.module.tree, method.sampling_arguments().is_some());
    let Some(object) = resource_type(p, arguments[0]) else {
        // A stream's handle is its number, and only the first is drawn.
        let given = values(p, arguments);
        p.out.line(format!("if ({} == 0) {{", given[0]));
        p.out.line(given.get(1).map_or("lab_cut();".to_owned(), |vertex| format!("lab_emit({vertex});")));
        p.out.line("}");
        return Code::VOID;
    };
    if method == Method::GatherCmp && object.dimension() == Some(Dimension::Cube) {
        p.findings.add(
            p.job
                .sources
                .warning(expr.span, "in a cube the lab compares one texel for `GatherCmp`")
                .help("all four results are the same"),
        );
    }
    if method == Method::Load && object.is_multisampled() {
        let warning = p.job.sources.warning(expr.span, "in the lab a multisampled texture has one sample");
        p.findings.add(warning.help("every index reads that one"));
    }
    // A Direct3D 9 sampler's handle stands for its texture too.
    let source = if let ExprKind::TextureOf(sampler) = tree[arguments[0]].kind { sampler } else { arguments[0] };
    let inputs = if method == Method::GetDimensions {
        1 + usize::from(Method::takes_mip(object, arguments.len() - 1))
    } else {
        arguments.len()
    };
    let taken = |(index, id): (usize, &ExprId)| {
        if index < inputs { (tree[*id].ty.clone(), ParamDirection::In) } else { (Type::UINT, ParamDirection::Out) }
    };
    let is_small = |offset: &ExprId| {
        tree[*offset]
            .value
            .as_deref()
            .is_some_and(|numbers| numbers.iter().all(|number| CONSTANT_OFFSETS.contains(number)))
    };
    let has_constant_offsets = arguments.iter().skip(1 + method.sampling_arguments().unwrap_or(0)).all(is_small);
    passing(p, arguments, &Vec::from_iter(arguments.iter().enumerate().map(taken)), |p, passed| {
        let objects = 1 + usize::from(has_sampler);
        let handles: Vec<(ExprId, Code)> =
            [source].into_iter().chain(arguments[1..objects].iter().copied()).zip(passed.iter().cloned()).collect();
        let given: Vec<Code> = passed[objects..].iter().map(|argument| p.out.repeatable(argument)).collect();
        let result = with_resources(p, &handles, &expr.ty, method.writes(), &|p| {
            let companion = match (
                arguments.get(1).and_then(|sampler| Some((*sampler, resource_type(p, *sampler)?))),
                p.chosen.get(&source),
            ) {
                (Some((sampler, kind)), _) => resource(p, sampler, kind, method.compares()),
                (_, Some(choice)) if method.writes() && object.kind == ObjectKind::StructuredBuffer => {
                    p.resources.counter(p.module, choice)
                }
                _ => String::new(),
            };
            let (resource, has_derivatives) =
                (resource(p, source, object, method.compares()), p.job.entry.stage == Stage::Pixel);
            methods::call(
                &mut p.out,
                &Lookup {
                    method,
                    object,
                    resource,
                    companion,
                    arguments: &given,
                    has_constant_offsets,
                    has_derivatives,
                },
            )
        });
        if method.writes() { p.out.snapshot(result) } else { result }
    })
}
