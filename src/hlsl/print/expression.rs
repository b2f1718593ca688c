//! Expressions. Their side effects become statements, in the order in which fxc has them happen.

use std::sync::Arc;

use super::code::{Code, Form, joined};
use super::methods::{self, CONSTANT_OFFSETS, Lookup};
use super::operations::{self, clamped};
use super::printer::{Instance, Printer};
use super::types::{LETTERS, is_alike, plain};
use crate::hlsl::tree::{Expr, ExprId, ExprKind};
use crate::hlsl::unit::is_from_lab;
use crate::hlsl::{
    Dimension, Intrinsic, Method, Object, ObjectKind, ParamDirection, Scalar, Stage, Storage, Type, with_stack,
};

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
fn values(p: &mut Printer, ids: &[ExprId]) -> Vec<Code> {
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

fn resource_type<'a>(p: &Printer<'a>, id: ExprId) -> Option<&'a Arc<Object>> {
    match &p.module.tree[id].ty {
        Type::Object(object) if object.is_resource() => Some(object),
        _ => None,
    }
}

/// The name of the resource that `id` stands for in the branch at hand.
fn resource(p: &mut Printer, id: ExprId, object: &Arc<Object>, compares: bool) -> String {
    p.chosen
        .get(&id)
        .map(|choice| p.resources.object(&mut p.out.types, p.module, choice, object, compares))
        .unwrap_or_default()
}

fn texel(p: &mut Printer, base: ExprId, object: &Arc<Object>, position: &Code) -> Code {
    methods::indexed(object, &resource(p, base, object, false), position)
}

/// Calls `print` for each choice of resources that the `handles` may stand for, and gives its result as a `ty`. What
/// `writes` to a resource is left undone in a discarded pixel.
fn with_resources(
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

/// Evaluates the indices and the handle within a place, and returns those that must be unpinned again.
fn pin(p: &mut Printer, place: ExprId) -> Vec<ExprId> {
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

fn unpin(p: &mut Printer, parts: Vec<ExprId>) {
    parts.iter().for_each(|part| drop(p.pinned.remove(part)));
}

/// `gives_old` is none if nothing takes the result.
fn assign(p: &mut Printer, target: ExprId, source: ExprId, gives_old: Option<bool>) -> Code {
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
fn within_resource(p: &mut Printer, place: ExprId, print: &dyn Fn(&mut Printer) -> Code) {
    let root = p.module.tree.root(place);
    let handles = Vec::from_iter(resource_type(p, root).filter(|_| root != place).map(|_| (root, value(p, root))));
    // The lab's own code records a discarded pixel too.
    let is_users = !handles.is_empty() && !is_from_lab(p.job.sources, p.module.tree[root].span);
    with_resources(p, &handles, &Type::Void, is_users, print);
}

/// `place` must be pinned.
fn store(p: &mut Printer, place: ExprId, new: &Code) {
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

/// Passes `arguments` to parameters of the `taken` types. A written one goes through a variable of its own.
fn passing(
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

fn call_intrinsic(p: &mut Printer, intrinsic: Intrinsic, arguments: &[ExprId], expr: &Expr) -> Code {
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

fn call_method(p: &mut Printer, method: Method, arguments: &[ExprId], expr: &Expr) -> Code {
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
