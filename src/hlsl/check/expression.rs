//! Expressions, and the types and initial values that hold them.

use std::sync::Arc;

use super::context::{Context, NamedType, Symbol};
use super::convert::{cast, construct, implicit};
use super::{access, builtins, operators, overloads, types};
use crate::hlsl::keywords::builtin_type;
use crate::hlsl::methods::legacy_lookup;
use crate::hlsl::syntax::{Expression, ExpressionKind, Name, TypeSpecifier};
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::types::{MAX_NESTING, with_stack};
use crate::hlsl::value::literal;
use crate::hlsl::{Intrinsic, Object, ObjectKind, Scalar, Storage, Struct, Type};
use crate::source::Span;

/// fxc's limit on one dimension of an array.
const MAX_DIMENSION: f64 = 65_536.0;

pub fn expression(cx: &mut Context, written: &Expression) -> ExprId {
    with_stack(|| {
        let span = written.span;
        match &written.kind {
            ExpressionKind::Literal(text) => number(cx, text, span),
            ExpressionKind::String(_) => cx.add(ExprKind::Literal, builtin_type("string").unwrap_or(Type::Error), span),
            ExpressionKind::Name(text) => name(cx, &Name { text: text.clone(), span }),
            ExpressionKind::Unary(operator, operand) => {
                let operand = expression(cx, operand);
                operators::unary(cx, *operator, operand, span)
            }
            ExpressionKind::Step { operator, target, is_postfix } => {
                let (target, one) = (expression(cx, target), cx.module.tree.number(Scalar::Int, 1.0, span));
                if cx.expr(target).ty.scalar() == Some(Scalar::Bool) {
                    cx.refuse("X3020", span, "a `bool` cannot be counted up or down");
                }
                operators::assign(cx, Some(*operator), target, one, span, *is_postfix)
            }
            ExpressionKind::Chain(first, rest) => {
                rest.iter().fold(expression(cx, first), |left, (operator, at, right)| {
                    let right = expression(cx, right);
                    operators::binary(cx, *operator, left, right, *at)
                })
            }
            ExpressionKind::Comma(parts) => comma(cx, parts, span),
            ExpressionKind::Assign { operator, target, value } => {
                let (target, value) = (expression(cx, target), expression(cx, value));
                operators::assign(cx, *operator, target, value, span, false)
            }
            ExpressionKind::Select(parts) => {
                let parts = parts.each_ref().map(|part| expression(cx, part));
                operators::select(cx, parts, span)
            }
            ExpressionKind::Cast { ty, dimensions, operand } => {
                let element = type_specifier(cx, ty).ty;
                let (ty, operand) = (sized_array(cx, element, dimensions, span), expression(cx, operand));
                cast(cx, operand, &ty, span)
            }
            ExpressionKind::Construct(ty, arguments) => {
                let (named, arguments) = (type_specifier(cx, ty), expressions(cx, arguments));
                construct(cx, arguments, &named.ty, span, "X3014")
            }
            ExpressionKind::Call(name, arguments) => call(cx, name, arguments, span),
            ExpressionKind::Member(base, name) => {
                let base = expression(cx, base);
                match static_member(cx, &cx.ty(base), &name.text) {
                    Some(Symbol::Global(variable)) => global(cx, variable, span),
                    _ => access::member(cx, base, name, span),
                }
            }
            ExpressionKind::Method(base, name, arguments) => method(cx, base, name, arguments, span),
            ExpressionKind::Index(base, position) => index(cx, base, position, span),
            ExpressionKind::List(_) => {
                cx.error("X3000", span, "a list in braces can only give a variable its first value")
            }
            ExpressionKind::Compile { .. } | ExpressionKind::Assembly | ExpressionKind::States(_) => cx.error(
                "X3064",
                span,
                "a shader or a block of states can only be the value of a global or a pass's state",
            ),
        }
    })
}

pub fn expressions(cx: &mut Context, written: &[Expression]) -> Vec<ExprId> {
    written.iter().map(|one| expression(cx, one)).collect()
}

fn number(cx: &mut Context, text: &str, span: Span) -> ExprId {
    let Some((scalar, number)) = literal(text) else {
        return cx.error("X3000", span, format!("`{text}` is not a number"));
    };
    if scalar.is_float() && text.ends_with(['f', 'F', 'h', 'H']) && !text.contains(['.', 'e', 'E']) {
        let (digits, suffix) = text.split_at(text.len() - 1);
        cx.findings.add(
            cx.sources
                .refusal("X3000", span, format!("`{text}` lacks a decimal point"))
                .help(format!("write `{digits}.0{suffix}`")),
        );
    }
    cx.module.tree.number(scalar, number, span)
}

pub fn global(cx: &mut Context, index: usize, span: Span) -> ExprId {
    let variable = &cx.module.variables[index];
    let ty = match &variable.ty {
        Type::Object(block) if block.kind == ObjectKind::ConstantBuffer => block.texel(),
        Type::Array(element, count)
            if let Some(block) = element.object().filter(|block| block.kind == ObjectKind::ConstantBuffer) =>
        {
            Type::Array(Arc::new(block.texel()), *count)
        }
        other => other.clone(),
    };
    let is_constant = variable.storage == Storage::StaticConst || cx.reads_initial_values;
    let value = variable.initializer.filter(|_| is_constant).and_then(|value| cx.expr(value).value.clone());
    cx.module.tree.add_with_value(ExprKind::Global(index), ty, span, value)
}

fn name(cx: &mut Context, name: &Name) -> ExprId {
    match cx.symbol(&name.text).cloned() {
        Some(Symbol::Local(local) | Symbol::Counter(local)) => cx.module.tree.local(local, name.span),
        Some(Symbol::Global(variable)) => global(cx, variable, name.span),
        Some(Symbol::Member(this, member)) => {
            let this = cx.module.tree.local(this, name.span);
            let Type::Struct(definition) = cx.ty(this) else { return cx.invalid(name.span) };
            cx.add(ExprKind::Member(this, member), definition.fields[member].ty.clone(), name.span)
        }
        Some(Symbol::Functions(_)) => cx.error(
            "X3005",
            name.span,
            format!("`{}` is a function, so it needs its arguments in brackets", name.text),
        ),
        None if name.is("NULL") => {
            let null = Object { kind: ObjectKind::EffectState, keyword: "NULL".into(), element: None, count: 0 };
            cx.add(ExprKind::Literal, Type::Object(Arc::new(null)), name.span)
        }
        Some(Symbol::Broken) | None => cx.unknown(
            cx.error_at("X3004", name.span, format!("`{}` is not declared", name.text)),
            name,
            std::iter::empty(),
        ),
    }
}

fn comma(cx: &mut Context, written: &[Expression], span: Span) -> ExprId {
    let parts = expressions(cx, written);
    let Some((last, dropped)) = parts.split_last().filter(|_| !cx.any_invalid(&parts)) else { return cx.invalid(span) };
    let is_bracketed = span.start < written[0].span.start;
    if is_bracketed && dropped.iter().all(|part| !cx.expr(*part).has_effects) && parts.len() <= 4 {
        let help = format!("for a vector, put its type before the brackets: `float{}(...)`", parts.len());
        cx.warn("X3081", span, "these commas keep only the last value", &help);
    }
    let ty = cx.ty(*last);
    cx.add(ExprKind::Sequence(parts), ty, span)
}

/// A static variable or the methods that a struct, or one of its bases, has under a name.
fn static_member(cx: &Context, ty: &Type, name: &str) -> Option<Symbol> {
    let Type::Struct(definition) = ty else { return None };
    let named = |ancestor: &Struct| cx.scopes[0].values.get(format!("{}::{name}", ancestor.name).as_str()).cloned();
    definition.lineage().find_map(named).or_else(|| name.contains("::").then(|| cx.symbol(name).cloned()).flatten())
}

fn call(cx: &mut Context, name: &Name, written: &[Expression], span: Span) -> ExprId {
    let (arguments, text) = (expressions(cx, written), &*name.text);
    let is_builtin = Intrinsic::named(text).next().is_some();
    let mut symbol = cx.symbol(text).cloned();
    if let Some(Symbol::Local(_) | Symbol::Counter(_) | Symbol::Global(_) | Symbol::Member(..)) = symbol
        && cx.named_type(text).is_none()
    {
        let message = format!("`{text}` is a variable here, which hides the function");
        symbol = cx.scopes[0].values.get(text).filter(|hidden| matches!(hidden, Symbol::Functions(_))).cloned();
        if symbol.is_none() && !is_builtin {
            return cx.error("X3005", name.span, format!("`{text}` is a variable, not a function"));
        }
        cx.findings.add(cx.sources.refusal("X3005", name.span, message).help("give the variable another name"));
    }
    if let Some(Symbol::Functions(functions)) = symbol {
        let best = overloads::ranked(cx, &functions, &arguments).first().map(|(cost, function)| (*cost, *function));
        // A function that wraps the intrinsic of its name calls that, and not itself.
        let is_poor = best.is_none_or(|(cost, function)| {
            overloads::truncates(cost) || cost > 0 && cx.module.functions[function].body.is_none()
        });
        let is_lookup = best.is_none() && legacy_lookup(text).is_some();
        if !(is_lookup || is_poor && builtins::fits_intrinsic(cx, text, &arguments)) {
            let this = if let Some(Symbol::Local(this)) = cx.symbol("this") { Some(*this) } else { None };
            let this = this.map(|this| cx.module.tree.local(this, name.span));
            return overloads::call(cx, name, &functions, this, &arguments, span);
        }
    }
    if is_builtin {
        builtins::intrinsic(cx, name, &arguments, span)
    } else if let Some(lookup) = legacy_lookup(text) {
        builtins::legacy_lookup(cx, name, lookup, &arguments, span)
    } else if let Some(named) = cx.named_type(text).filter(|named| named.ty.object().is_none()) {
        cx.note_if_newer(name);
        if named.ty.scalar().is_none() {
            let refusal = cx.sources.refusal("X3037", name.span, format!("`{text}` has no constructor"));
            cx.findings.add(refusal.help(format!("write `{text} value = {{ ... }};`")));
        }
        construct(cx, arguments, &named.ty, span, "X3014")
    } else if matches!(text, "printf" | "errorf" | "abort") {
        cx.add(ExprKind::Literal, Type::Void, span)
    } else {
        let known = Intrinsic::ALL
            .iter()
            .map(|intrinsic| intrinsic.name())
            .chain(["tex2D", "tex2Dlod", "texCUBE", "float2", "float3", "float4"]);
        let error = cx.error_at("X3004", name.span, format!("there is no function `{text}` above this line"));
        cx.unknown(error, name, known)
    }
}

fn method(cx: &mut Context, base: &Expression, name: &Name, written: &[Expression], span: Span) -> ExprId {
    let (base, arguments) = (expression(cx, base), expressions(cx, written));
    let ty = cx.ty(base);
    match (&ty, static_member(cx, &ty, &name.text)) {
        (Type::Object(object), _) => builtins::method(cx, base, object, name, &arguments, span),
        (_, Some(Symbol::Functions(methods))) => {
            // A method may change its struct, so one that is read-only is handed over as a copy.
            let is_variable = operators::is_variable(cx, base) && operators::note_write(cx, base);
            let this = if is_variable { base } else { cx.add(ExprKind::Construct(vec![base]), ty.clone(), span) };
            overloads::call(cx, name, &methods, Some(this), &arguments, span)
        }
        _ if ty.has_errors() => cx.invalid(span),
        _ => cx.error("X3087", name.span, format!("`{ty}` has no method `{}`", name.text)),
    }
}

fn index(cx: &mut Context, base: &Expression, position: &Expression, span: Span) -> ExprId {
    if let ExpressionKind::Index(inner, level) = &base.kind
        && let ExpressionKind::Member(owner, member) = &inner.kind
        && (member.is("mips") || member.is("sample"))
    {
        let [owner, level, position] = [owner, level, position].map(|part| expression(cx, part));
        return access::texel_of_level(cx, owner, member, [level, position], span).unwrap_or_else(|| {
            let array = access::member(cx, owner, member, inner.span);
            let row = access::index(cx, array, level, base.span);
            access::index(cx, row, position, span)
        });
    }
    let (base, position) = (expression(cx, base), expression(cx, position));
    access::index(cx, base, position, span)
}

pub fn type_specifier(cx: &mut Context, written: &TypeSpecifier) -> NamedType {
    let element = written.element.as_ref().map(|element| type_specifier(cx, element).ty);
    let sizes: Vec<u32> = written.sizes.iter().map(|size| constant_size(cx, size).unwrap_or(1.0) as u32).collect();
    types::resolve(cx, written, element, &sizes)
}

pub fn constant_size(cx: &mut Context, written: &Expression) -> Option<f64> {
    let size = expression(cx, written);
    let single =
        |cx: &Context, id: ExprId| cx.module.tree.uniform_number(id).filter(|_| cx.expr(id).ty.components() == 1);
    if cx.any_invalid(&[size]) || single(cx, size).is_some() {
        return single(cx, size);
    }
    let error = cx.error_at("X3058", written.span, "an array's size must be a constant");
    let error = error.help("use a number, a macro or a `static const` declared above");
    // Casts within a size would otherwise be checked twice at each level.
    let initial = (!std::mem::replace(&mut cx.reads_initial_values, true)).then(|| {
        let size = cx.quietly(|cx| expression(cx, written));
        cx.reads_initial_values = false;
        single(cx, size)
    });
    cx.findings.add(if initial.flatten().is_some() { error.refused() } else { error });
    initial.flatten()
}

/// `element` under `dimensions`, none of which may be left open.
pub fn sized_array(cx: &mut Context, element: Type, dimensions: &[Option<Expression>], span: Span) -> Type {
    let mut ty = element;
    for dimension in dimensions.iter().rev().take(MAX_NESTING as usize + 1) {
        let count = match dimension.as_ref().map(|size| (size.span, constant_size(cx, size))) {
            None => {
                cx.error("X3072", span, "this array needs a size");
                None
            }
            Some((_, None)) => None,
            Some((span, Some(count))) if count.is_nan() || count < 1.0 => {
                cx.error("X3059", span, format!("an array's size must be at least 1, not {count}"));
                None
            }
            Some((span, Some(count))) => {
                if count > MAX_DIMENSION {
                    cx.refuse("X3059", span, format!("an array's size must be at most {MAX_DIMENSION}"));
                }
                Some(count as u32)
            }
        };
        ty = count.filter(|_| ty != Type::Error).map_or(Type::Error, |count| Type::Array(Arc::new(ty), count));
    }
    types::limited(cx, ty, span)
}

/// The items of a list in braces, those of inner lists included.
fn items(cx: &mut Context, written: &Expression, found: &mut Vec<ExprId>) {
    match &written.kind {
        ExpressionKind::List(inner) => inner.iter().for_each(|item| items(cx, item, found)),
        _ => found.push(expression(cx, written)),
    }
}

/// A variable's first value. If its type is `element` under a `[]`, the value decides how many there are.
pub fn initial_value(cx: &mut Context, written: &Expression, element: &Type, is_open: bool) -> ExprId {
    let mut parts = Vec::new();
    items(cx, written, &mut parts);
    let mut ty = element.clone();
    if is_open && !cx.any_invalid(&parts) && !ty.has_errors() {
        let given: u64 = parts.iter().map(|part| cx.expr(*part).ty.components()).sum();
        if given == 0 || given.checked_rem(element.components()) != Some(0) {
            return cx.error(
                "X3075",
                written.span,
                format!("{given} numbers do not make a whole number of `{element}`"),
            );
        }
        let count = u32::try_from(given / element.components()).unwrap_or(u32::MAX);
        ty = types::limited(cx, Type::Array(Arc::new(ty), count), written.span);
    }
    match written.kind {
        ExpressionKind::List(_) => construct(cx, parts, &ty, written.span, "X3017"),
        _ => implicit(cx, parts[0], &ty),
    }
}
