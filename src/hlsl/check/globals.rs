//! Variables outside functions, and the `static` ones inside.

use std::sync::Arc;

use super::context::{Context, Symbol};
use super::expression::{global, initial_value, sized_array};
use super::{access, bindings, effect};
use crate::hlsl::syntax::{Declarator, Expression, Name, TypeSpecifier};
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Field, ObjectKind, Scalar, Storage, Struct, Type, Value, Variable};

/// The most textures and samplers in the structs of one variable.
const MAX_HELD_OBJECTS: u64 = 4096;

/// The type of a variable, apart from a first `[]`, and whether it has one.
pub fn declared_type(cx: &mut Context, base: &Type, declarator: &Declarator) -> (Type, bool) {
    let Name { text: name, span } = &declarator.name;
    let is_open = matches!(declarator.dimensions.first(), Some(None));
    if *base.innermost() == Type::Void {
        cx.error("X3038", *span, format!("the variable `{name}` cannot be `void`"));
        return (Type::Error, false);
    }
    if is_open && declarator.initializer.is_none() && base.object().is_none() {
        cx.error("X3074", *span, format!("the array `{name}` has no size"));
        return (Type::Error, false);
    }
    (sized_array(cx, base.clone(), &declarator.dimensions[usize::from(is_open)..], *span), is_open)
}

/// Reports each of `words` among the modifiers.
pub fn forbid(cx: &mut Context, written: &TypeSpecifier, words: &[&str], code: &'static str, what: &str) {
    for modifier in words.iter().filter_map(|word| written.modifier(word)) {
        cx.refuse(code, modifier.span, format!("{what} cannot be `{}`", modifier.text));
    }
}

pub fn variable(
    cx: &mut Context,
    written: &TypeSpecifier,
    base: &Type,
    declarator: &Declarator,
    buffer: Option<usize>,
) {
    let (name, (ty, is_open)) = (&declarator.name, declared_type(cx, base, declarator));
    let storage = match (written.has("static"), written.has("const")) {
        _ if written.has("groupshared") => Storage::GroupShared,
        (true, true) => Storage::StaticConst,
        (true, false) => Storage::Static,
        (false, _) => Storage::Uniform,
    };
    forbid(cx, written, &["in", "out", "inout"], "X3000", "a global");
    if storage != Storage::Uniform {
        forbid(cx, written, &["uniform", "extern"], "X3007", "a `static` variable");
    }
    let mut variable = Variable { buffer, ..Variable::new(name.text.clone(), ty, name.span, storage) };
    place(cx, &mut variable, declarator);
    variable.annotations = effect::annotations(cx, &declarator.annotations);
    // An array of resources may be left open. The lab binds its first element.
    let mut is_sized = !is_open;
    match &declarator.initializer {
        Some(value) if !effect::object_value(cx, &mut variable, value) => {
            initialize(cx, &mut variable, value, is_open);
            is_sized = true;
        }
        None if storage == Storage::StaticConst && variable.ty.is_data() && variable.ty.components() <= 16 => {
            let zero = cx.module.tree.number(Scalar::Int, 0.0, name.span);
            variable.initializer = Some(cx.module.tree.convert(zero, &variable.ty));
        }
        _ => {}
    }
    if !is_sized {
        variable.ty = Type::Array(Arc::new(variable.ty), variable.shaders.len().max(1) as u32);
    }
    if storage == Storage::Uniform && written.has("const") && variable.value.is_some() {
        let message =
            format!("`{}` is not `static`, so it lies in a cbuffer, and Direct3D 11 ignores its value", name.text);
        cx.strict_findings.push(cx.sources.warning(name.span, message).code("X3207").help("write `static const`"));
    }
    let index = add(cx, variable);
    if cx.is_global() {
        publish(cx, name, index);
    } else {
        cx.innermost().values.insert(name.text.clone(), Symbol::Global(index));
    }
}

fn place(cx: &mut Context, variable: &mut Variable, declarator: &Declarator) {
    let bindings = bindings::read(cx, &declarator.bindings, variable.buffer.is_some());
    // Inside a cbuffer only `packoffset` counts; `register(cN)` there is for Direct3D 9.
    let row = bindings.register("c").and_then(|register| register.number).filter(|_| variable.buffer.is_none());
    variable.placed_at = bindings.pack_offset.or(row.map(|row| row * 16));
    let classes = match variable.ty.object() {
        Some(object) if matches!(object.kind, ObjectKind::Sampler(_)) => "s",
        Some(object) if object.kind == ObjectKind::ConstantBuffer => "b",
        Some(object) if object.is_writable() => "u",
        _ => "t",
    };
    if let Some(register) = bindings.register(classes) {
        (variable.register, variable.is_register_qualified) = (register.number, register.is_qualified);
    } else if let [register] = &bindings.registers[..]
        && register.number.is_none()
        && variable.ty.object().is_some()
    {
        cx.refuse(
            "X3530",
            register.name.span,
            format!("`{}` is no register, such as `{classes}0`", register.name.text),
        );
    }
    variable.semantic = bindings.semantic;
}

fn initialize(cx: &mut Context, variable: &mut Variable, written: &Expression, is_open: bool) {
    let element = variable.ty.clone();
    let mut value = initial_value(cx, written, &element, is_open);
    if is_open {
        variable.ty = cx.ty(value);
    }
    let is_variable = |id: ExprId| {
        matches!(cx.expr(id).kind, ExprKind::Global(_) | ExprKind::Call(..) | ExprKind::Local(_))
            && cx.expr(id).value.is_none()
    };
    let name = &variable.name;
    if cx.module.tree.walk([value]).any(|id| {
        is_variable(id) && matches!(cx.expr(id).kind, ExprKind::Local(_)) && cx.module.name_of(id) != Some("")
    }) {
        value =
            cx.error("X3011", written.span, format!("`{name}` is `static`, so it cannot start from a local variable"));
    } else if variable.storage == Storage::Uniform && cx.module.tree.walk([value]).any(is_variable) {
        let refusal =
            cx.sources.refusal("X3011", variable.span, format!("the initial value of `{name}` is not a constant"));
        cx.findings.add(refusal.help("declare it `static`, so that the shader works it out"));
        cx.reads_initial_values = true;
        value = cx.quietly(|cx| initial_value(cx, written, &element, is_open));
        cx.reads_initial_values = false;
    } else if variable.storage == Storage::Uniform && cx.expr(value).ty.is_data() && cx.expr(value).value.is_none() {
        cx.findings.add(cx.sources.warning(
            variable.span,
            format!("the lab cannot work out the initial value of `{name}`, so it is not used"),
        ));
    }
    variable.initializer = Some(value);
    variable.value =
        cx.expr(value).value.as_ref().map(|numbers| Value { ty: variable.ty.clone(), numbers: numbers.to_vec() });
}

/// Makes a global known by its name.
fn publish(cx: &mut Context, name: &Name, index: usize) {
    let key = cx.qualified(&name.text);
    match cx.scopes[0].values.insert(key, Symbol::Global(index)) {
        Some(Symbol::Global(first)) => {
            let error = cx.error_at("X3003", name.span, format!("`{}` is declared twice", name.text));
            let first = cx.sources.locate(cx.module.variables[first].span);
            cx.findings.add(error.also_at(first, "it is first declared here"));
        }
        Some(Symbol::Functions(_)) => {
            cx.error("X3003", name.span, format!("`{}` is a function already", name.text));
        }
        _ => {}
    }
    cx.scopes[0].values.entry(name.text.clone()).or_insert(Symbol::Global(index));
}

/// Adds a variable to the module, and returns the one that code should mention.
pub fn add(cx: &mut Context, mut variable: Variable) -> usize {
    let holds_objects =
        matches!(variable.ty.innermost(), Type::Struct(definition) if !definition.is_data && !definition.has_errors);
    if holds_objects && variable.storage == Storage::Uniform {
        if variable.ty.components() <= MAX_HELD_OBJECTS {
            return split(cx, variable);
        }
        cx.findings.add(cx.sources.error(
            variable.span,
            format!("`{}` holds textures among more than {MAX_HELD_OBJECTS} values", variable.name),
        ));
    }
    let index = cx.module.variables.len();
    if cx.is_global() {
        // It goes by its own name, unless another namespace has taken that.
        if cx.module.variable_index.contains_key(&variable.name) {
            variable.name = cx.qualified(&variable.name);
        }
        cx.module.variable_index.entry(variable.name.clone()).or_insert(index);
    }
    cx.module.variables.push(variable);
    index
}

/// Direct3D binds each texture in a struct by itself, as `material.paint`, and keeps the numbers in a cbuffer. So does
/// this, and adds a static that puts the struct together again.
fn split(cx: &mut Context, whole: Variable) -> usize {
    let data = numbers_of(&whole.ty).map(|ty| add(cx, Variable { ty, initializer: None, ..whole.clone() }));
    let data = data.map(|index| global(cx, index, whole.span));
    let mut parts = Vec::new();
    gather(cx, &whole, &whole.ty, &whole.name, data, &mut Vec::new(), &mut parts);
    let initializer = Some(cx.add(ExprKind::Construct(parts), whole.ty.clone(), whole.span));
    cx.module
        .variables
        .push(Variable { initializer, ..Variable::new(whole.name, whole.ty, whole.span, Storage::StaticConst) });
    cx.module.variables.len() - 1
}

/// `ty` without its objects.
fn numbers_of(ty: &Type) -> Option<Type> {
    match ty {
        _ if ty.is_data() => Some(ty.clone()),
        Type::Array(element, count) => Some(Type::Array(Arc::new(numbers_of(element)?), *count)),
        Type::Struct(definition) => {
            let fields = definition
                .fields
                .iter()
                .filter_map(|field| Some(Field { ty: numbers_of(&field.ty)?, ..field.clone() }));
            let fields = Some(fields.collect::<Vec<_>>()).filter(|fields| !fields.is_empty())?;
            Some(Type::Struct(Arc::new(Struct::new(
                format!("{} without objects", definition.name).into(),
                fields,
                None,
                definition.span,
            ))))
        }
        _ => None,
    }
}

/// Lists the parts of the `ty` at `path`. `data` holds its numbers, and `within` is each index and count on the way.
fn gather(
    cx: &mut Context,
    whole: &Variable,
    ty: &Type,
    path: &str,
    data: Option<ExprId>,
    within: &mut Vec<(u32, u32)>,
    parts: &mut Vec<ExprId>,
) {
    let span = whole.span;
    let element_of = |cx: &mut Context, base: ExprId, index: u32| {
        let index = cx.module.tree.number(Scalar::Int, f64::from(index), span);
        access::index(cx, base, index, span)
    };
    match ty {
        _ if ty.is_data() => parts.extend(data),
        Type::Array(element, count) => (0..*count).for_each(|index| {
            let data = data.map(|data| element_of(cx, data, index));
            within.push((index, *count));
            gather(cx, whole, element, path, data, within, parts);
            within.pop();
        }),
        Type::Struct(definition) => definition.fields.iter().for_each(|field| {
            let data = data.filter(|_| numbers_of(&field.ty).is_some());
            let data = data.map(|data| access::member(cx, data, &Name { text: field.name.clone(), span }, span));
            gather(cx, whole, &field.ty, &format!("{path}.{}", field.name), data, within, parts);
        }),
        _ => {
            let all = within.iter().rev().fold(ty.clone(), |ty, (_, count)| Type::Array(Arc::new(ty), *count));
            let known = cx.module.variable_index(path);
            let variable = known.unwrap_or_else(|| add(cx, Variable::new(path.into(), all, span, Storage::Uniform)));
            let all = global(cx, variable, span);
            parts.push(within.iter().fold(all, |base, (index, _)| element_of(cx, base, *index)));
        }
    }
}
