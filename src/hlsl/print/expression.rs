//! Expressions. Their side effects become statements, in the order in which fxc has them happen.

use std::sync::Arc;

use super::calls::{call, call_intrinsic, call_method, passing};
use super::code::{Code, Form, joined};
use super::methods::{self};
use super::operations::{self, clamped};
use super::places::assign;
use super::printer::{Instance, Printer};
use super::resources::Choice;
use super::types::{LETTERS, is_alike, plain};
use crate::hlsl::tree::{Expr, ExprId, ExprKind};
use crate::hlsl::{Object, ObjectKind, Scalar, Storage, Type, with_stack};

/// A table of constants that is this long goes into a buffer.
const SHORTEST_TABLE: u32 = 33;

pub fn value(p: &mut Printer, id: ExprId) -> Code {
    let expr = &p.module.tree[id];
    match (p.pinned.get(&id).cloned(), expr.value.as_deref(), plain(&expr.ty)) {
        (Some(pinned), ..) => pinned,
        _ if let Some(start) = p.job.lifted.starts.get(&id) => lifted(p, *start, &expr.ty),
        (_, Some([number]), Type::Scalar(scalar)) => Code { ty: expr.ty.clone(), ..Code::number(scalar, *number) },
        (_, Some(numbers), _) => {
            Code { text: p.out.types.constant(&expr.ty, Some(numbers)), ty: expr.ty.clone(), form: Form::Stable }
        }
        _ if p.is_too_large() => Code::variable("0".to_owned(), &expr.ty),
        _ => {
            let code = with_stack(|| compute(p, id, expr));
            p.out.shortened(Code { ty: expr.ty.clone(), ..code })
        }
    }
}

/// A constant that starts at a vector of the buffer of numbers.
fn lifted(p: &mut Printer, start: usize, ty: &Type) -> Code {
    let (buffer, count) = (p.resources.numbers(&p.job.lifted.vectors), ty.components() as usize);
    let read = |first: usize, count: usize, ty: &Type| {
        let text = format!("{buffer}[{}].{}", start + first / 4, joined(&LETTERS[first % 4..][..count], ""));
        Code { text, ty: ty.clone(), form: Form::Stable }
    };
    match ty {
        Type::Scalar(_) | Type::Vector(..) => read(0, count, ty),
        _ => p.out.assemble(ty, &Vec::from_iter((0..count).map(|index| read(index, 1, &Type::FLOAT)))),
    }
}

/// Evaluates an expression whose value nothing takes.
pub fn effects(p: &mut Printer, id: ExprId) {
    match &p.module.tree[id].kind {
        ExprKind::Assign { target, value, .. } => drop(assign(p, *target, *value, None)),
        ExprKind::Sequence(steps) => steps.iter().for_each(|step| with_stack(|| effects(p, *step))),
        _ => drop(value(p, id)),
    }
}

/// Each as it is before the later ones have had their effects.
pub(super) fn values(p: &mut Printer, ids: &[ExprId]) -> Vec<Code> {
    let last_effect = ids.iter().rposition(|id| p.module.tree[*id].has_effects).unwrap_or(0);
    let evaluate = |(index, id): (usize, &ExprId)| {
        let code = value(p, *id);
        if index < last_effect { p.out.snapshot(code) } else { code }
    };
    ids.iter().enumerate().map(evaluate).collect()
}

fn compute(p: &mut Printer, id: ExprId, expr: &Expr) -> Code {
    let (tree, ty) = (&p.module.tree, &expr.ty);
    if let Some(first) = first_handle(p, id) {
        let nth = |index: u64| offset(&first, &Code::number(Scalar::Int, index as f64), 1);
        return p.out.assemble(ty, &Vec::from_iter((0..ty.components()).map(nth)));
    }
    match &expr.kind {
        ExprKind::Literal if *ty == Type::Void => Code::VOID,
        ExprKind::Literal => p.out.zero(ty),
        ExprKind::Local(local) => p.local(*local),
        ExprKind::Global(variable) => {
            if matches!(p.module.variables[*variable].ty, Type::Array(..))
                && p.module.variables[*variable].ty.object().is_some()
                && ty.is_data()
            {
                p.fail(expr.span, "the lab binds no array of `ConstantBuffer`; put the array inside one");
            }
            p.resources.global(&mut p.out.types, p.module, *variable, ty)
        }
        ExprKind::Current => match p.targets.pop() {
            Some(target) => {
                let current = value(p, target);
                p.targets.push(target);
                current
            }
            None => p.out.zero(ty),
        },
        ExprKind::Member(base, member) => {
            let base = value(p, *base);
            base.part(format!("{base}.m{member}"), ty)
        }
        ExprKind::Swizzle(base, picked) => {
            let base = value(p, *base);
            operations::swizzle(&mut p.out, &base, picked, ty)
        }
        ExprKind::Index(base, position) => match resource_type(p, *base) {
            Some(object) => {
                let operands = values(p, &[*base, *position]);
                with_resources(p, &[(*base, operands[0].clone())], ty, false, &|p| {
                    texel(p, *base, object, &operands[1])
                })
            }
            None => element(p, *base, *position, ty),
        },
        ExprKind::Unary(operator, operand) => {
            let operand = value(p, *operand);
            operations::unary(&mut p.out, *operator, operand)
        }
        ExprKind::Binary(operator, left, right) => {
            let operands = values(p, &[*left, *right]);
            operations::binary(&mut p.out, *operator, &operands, ty)
        }
        ExprKind::Select(operands) => {
            let operands = values(p, operands);
            operations::select(&mut p.out, &operands, ty)
        }
        ExprKind::Assign { target, value, gives_old } => assign(p, *target, *value, Some(*gives_old)),
        ExprKind::Convert(operand) => {
            let operand = value(p, *operand);
            p.out.convert(&operand, ty)
        }
        ExprKind::Construct(parts) => {
            let parts = values(p, parts);
            construct(p, &parts, ty)
        }
        ExprKind::Sequence(steps) => {
            steps[..steps.len() - 1].iter().for_each(|step| effects(p, *step));
            value(p, steps[steps.len() - 1])
        }
        ExprKind::Call(function, arguments) => {
            let parameters = &p.module.functions[*function].parameters;
            let origins = arguments
                .iter()
                .zip(parameters)
                .map(|(argument, parameter)| p.origin(*argument).filter(|_| !tree[parameter.local].is_assigned));
            let instance = Instance { function: *function, origins: origins.collect() };
            let taken: Vec<_> =
                parameters.iter().map(|parameter| (parameter.field.ty.clone(), parameter.direction)).collect();
            passing(p, arguments, &taken, |p, arguments| call(p, instance, arguments))
        }
        ExprKind::Intrinsic(intrinsic, arguments) => call_intrinsic(p, *intrinsic, arguments, expr),
        ExprKind::Method(method, arguments) => call_method(p, *method, arguments, expr),
        ExprKind::TextureOf(sampler) => value(p, *sampler),
    }
}

/// `first + index * stride`, worked out if it can be.
fn offset(first: &Code, index: &Code, stride: u64) -> Code {
    match (first.form, index.form) {
        (Form::Number(first), Form::Number(index)) => Code::number(Scalar::Int, first + index * stride as f64),
        _ => Code::computed(format!("({first} + (int){index} * {stride})"), &Type::INT),
    }
}

/// The handle of a bound resource, or of the first in an array of them.
fn first_handle(p: &mut Printer, id: ExprId) -> Option<Code> {
    let expr = &p.module.tree[id];
    expr.ty.object()?;
    match expr.kind {
        ExprKind::Global(variable) if p.is_resource(variable) => {
            Some(Code::number(Scalar::Int, f64::from(p.resources.handle(p.module, variable))))
        }
        ExprKind::Index(base, position) => {
            let ((_, count), first) = (p.module.tree[base].ty.element()?, first_handle(p, base)?);
            Some(offset(&first, &clamped(&value(p, position), count), expr.ty.components()))
        }
        _ => None,
    }
}

pub(super) fn resource_type<'a>(p: &Printer<'a>, id: ExprId) -> Option<&'a Arc<Object>> {
    match &p.module.tree[id].ty {
        Type::Object(object) if object.is_resource() => Some(object),
        _ => None,
    }
}

/// The name of the resource that `id` stands for in the branch at hand.
pub(super) fn resource(p: &mut Printer, id: ExprId, object: &Arc<Object>, compares: bool) -> String {
    // shaderc 2023.2 crashes on an array of these. The lab cannot bind one and says so later, so one element will do.
    let is_single =
        matches!(object.kind, ObjectKind::StructuredBuffer | ObjectKind::ByteBuffer) && !p.job.is_standalone;
    let choice =
        p.chosen.get(&id).map(|choice| Choice { element: choice.element.clone().filter(|_| !is_single), ..*choice });
    choice.map(|choice| p.resources.object(&mut p.out.types, p.module, &choice, object, compares)).unwrap_or_default()
}

pub(super) fn texel(p: &mut Printer, base: ExprId, object: &Arc<Object>, position: &Code) -> Code {
    methods::indexed(object, &resource(p, base, object, false), position)
}

/// Calls `print` for each choice of resources that the `handles` may stand for, and gives its result as a `ty`. What
/// `writes` to a resource is left undone in a discarded pixel.
pub(super) fn with_resources(
    p: &mut Printer,
    handles: &[(ExprId, Code)],
    ty: &Type,
    writes: bool,
    print: &dyn Fn(&mut Printer) -> Code,
) -> Code {
    let branches = match (handles.first(), p.job.discarded.filter(|_| writes)) {
        (_, Some(discarded)) => vec![(format!("!{}", value(p, discarded)), None)],
        (Some((id, _)), _) if p.chosen.contains_key(id) => return with_resources(p, &handles[1..], ty, false, print),
        (Some((id, handle)), _) => {
            let handle = p.out.repeatable(handle);
            p.choices(*id, &handle).into_iter().map(|(condition, choice)| (condition, Some((*id, choice)))).collect()
        }
        (None, _) => {
            let result = print(p);
            return if *ty == Type::Void { Code::VOID } else { p.out.convert(&result, ty) };
        }
    };
    if let ([], [(id, _), ..]) = (&branches[..], handles) {
        p.fail(p.module.tree[*id].span, "nothing has put a texture, sampler or buffer in this");
    }
    let is_sure = matches!(branches[..], [(_, Some(_))]);
    let mut result = if is_sure || *ty == Type::Void { Code::VOID } else { p.out.cleared_variable(ty) };
    for (condition, choice) in branches {
        if !is_sure {
            p.out.line(format!("if ({condition}) {{"));
        }
        p.chosen.extend(choice.clone());
        let given = with_resources(p, handles, ty, false, print);
        choice.map(|(id, _)| p.chosen.remove(&id));
        if is_sure {
            result = given;
            continue;
        }
        if *ty != Type::Void {
            p.out.assign(&result, &given);
        }
        p.out.line("}");
    }
    result
}

/// An element of an array, a row of a matrix or a component of a vector.
fn element(p: &mut Printer, base: ExprId, position: ExprId, ty: &Type) -> Code {
    let (whole, root) = (&p.module.tree[base], &p.module.tree[p.module.tree.root(base)]);
    let (count, is_array) = (whole.ty.element().map_or(1, |(_, count)| count), matches!(whole.ty, Type::Array(..)));
    let holds_words = matches!(ty, Type::Scalar(scalar) | Type::Vector(scalar, _) if !matches!(scalar, Scalar::Bool | Scalar::Double));
    if let Some(numbers) =
        whole.value.as_deref().filter(|_| count >= SHORTEST_TABLE && holds_words && !p.job.is_standalone)
    {
        let index = clamped(&value(p, position), count);
        return Code::computed(format!("{}[{index}]", p.resources.table(ty, numbers)), ty);
    }
    // As in fxc, the index has its effects first.
    let index = value(p, position);
    let index = if whole.has_effects { p.out.snapshot(index) } else { index };
    let base = value(p, base);
    // The device's robust access keeps an index within its buffer.
    let is_bound = match root.kind {
        ExprKind::Global(variable) => p.module.variables[variable].storage == Storage::Uniform,
        _ => root.ty.object().is_some_and(Object::is_resource),
    };
    let is_known = matches!(index.form, Form::Number(_));
    if is_array && is_bound && base.form != Form::Stable && !is_known {
        return operations::element(&mut p.out, &base, &index, ty);
    }
    p.longest_indexed = p.longest_indexed.max(if is_known { 0 } else { count });
    operations::element(&mut p.out, &base, &clamped(&index, count), ty)
}

fn construct(p: &mut Printer, parts: &[Code], ty: &Type) -> Code {
    let is_line = |part: &Code| matches!(plain(&part.ty), Type::Scalar(_) | Type::Vector(..));
    match (plain(ty), parts) {
        (_, [whole]) if is_alike(&whole.ty, ty) => p.out.copy(whole),
        (vector @ Type::Vector(scalar, _), _) if parts.iter().all(is_line) => {
            let converted = parts.iter().map(|part| p.out.convert(part, &part.ty.with_scalar(scalar)));
            Code::computed(format!("{vector}({})", joined(converted, ", ")), ty)
        }
        (Type::Array(element, _), _) if parts.iter().all(|part| is_alike(&part.ty, &element)) => {
            let array = p.out.variable(ty);
            parts
                .iter()
                .enumerate()
                .for_each(|(index, part)| p.out.assign(&array.part(format!("{array}[{index}]"), &element), part));
            array
        }
        _ => {
            let components: Vec<Code> = parts.iter().flat_map(|part| p.out.components(part)).collect();
            p.out.assemble(ty, &components)
        }
    }
}
