//! Structs, typedefs and the headings of functions.

use std::collections::HashSet;
use std::sync::Arc;

use super::bindings;
use super::context::{Context, NamedType, Symbol};
use super::expression::{initial_value, sized_array, type_specifier};
use super::globals::{self, forbid};
use super::types::limited;
use crate::hlsl::keywords::{INTERPOLATION, builtin_type};
use crate::hlsl::syntax::{self, Declaration, Declarator, ExpressionKind, Name, TypeSpecifier, Variables};
use crate::hlsl::{Attribute, Field, Function, Owner, ParamDirection, Parameter, Primitive, Semantic, Struct, Type};

fn define_type(cx: &mut Context, name: &Name, named: NamedType) {
    let key = if cx.is_global() { cx.qualified(&name.text) } else { name.text.clone() };
    if cx.is_global() && matches!(&*key, "float" | "half" | "double" | "int" | "uint" | "bool" | "dword") {
        cx.refuse("X3003", name.span, format!("the type `{key}` is defined twice"));
    }
    if cx
        .innermost()
        .types
        .insert(key, named.clone())
        .is_some_and(|earlier| earlier.ty != named.ty && !earlier.ty.has_errors())
    {
        let twice = cx.error_at("X3003", name.span, format!("the type `{}` is defined twice", name.text));
        cx.findings.add(twice.help("a header that is included twice needs `#pragma once` or a guard"));
    }
    cx.innermost().types.entry(name.text.clone()).or_insert(named);
}

pub fn typedef(cx: &mut Context, written: &Variables) {
    let base = type_specifier(cx, &written.ty);
    for alias in &written.declarators {
        let ty = sized_array(cx, base.ty.clone(), &alias.dimensions, alias.name.span);
        define_type(cx, &alias.name, NamedType { ty, ..base.clone() });
    }
}

/// Makes each name in text that did not parse known, so that a use of it gives no further error.
pub fn broken(cx: &mut Context, names: &[Arc<str>]) {
    for name in names {
        let is_builtin = builtin_type(name).is_some() || crate::hlsl::Intrinsic::named(name).next().is_some();
        if cx.symbol(name).is_none() && cx.named_type(name).is_none() && !is_builtin {
            cx.innermost().values.insert(name.clone(), Symbol::Broken);
        }
    }
}

/// A member of a struct, or a parameter.
fn field(cx: &mut Context, written: &TypeSpecifier, base: &Type, declarator: &Declarator) -> Field {
    let Name { text: name, span } = declarator.name.clone();
    let mut ty = sized_array(cx, base.clone(), &declarator.dimensions, span);
    if *ty.innermost() == Type::Void {
        cx.error("X3038", span, format!("`{name}` cannot be `void`"));
        ty = Type::Error;
    }
    let semantic = bindings::read(cx, &declarator.bindings, false).semantic.as_deref().map(Semantic::parse);
    let interpolation = INTERPOLATION.iter().filter(|word| written.has(word)).map(|word| Arc::from(*word)).collect();
    Field { name, ty, semantic, interpolation, span }
}

pub fn structure(cx: &mut Context, written: &syntax::Struct) {
    let Name { text: name, span } = &written.name;
    if written.is_interface {
        return define_type(cx, &written.name, NamedType { ty: Type::Error, states_order: false, is_interface: true });
    }
    let (mut base, mut fields) = (None::<Arc<Struct>>, Vec::new());
    for parent in &written.bases {
        match cx.named_type(&parent.text) {
            Some(named) if named.is_interface => {}
            Some(NamedType { ty: Type::Struct(definition), .. }) if base.is_none() => {
                fields.clone_from(&definition.fields);
                base = Some(definition);
            }
            _ => {
                cx.error(
                    if base.is_some() { "X3095" } else { "X3094" },
                    parent.span,
                    format!("`{name}` cannot inherit from `{}`", parent.text),
                );
                fields.push(Field {
                    name: "".into(),
                    ty: Type::Error,
                    semantic: None,
                    interpolation: Vec::new(),
                    span: *span,
                });
            }
        }
    }
    cx.prefixes.push(format!("{name}::"));
    let mut seen = HashSet::new();
    for member in &written.members {
        match member {
            Declaration::Variables(Variables { ty, declarators }) => {
                let base = type_specifier(cx, ty).ty;
                for declarator in declarators {
                    if ty.has("static") {
                        globals::variable(cx, ty, &base, declarator, None);
                        continue;
                    }
                    if !seen.insert(&declarator.name.text) {
                        cx.error(
                            "X3003",
                            declarator.name.span,
                            format!("`{name}` has two members called `{}`", declarator.name.text),
                        );
                    }
                    if let Some(value) = &declarator.initializer {
                        cx.error("X3009", value.span, "a member of a struct cannot have an initial value");
                    }
                    fields.push(field(cx, ty, &base, declarator));
                }
            }
            Declaration::Struct(inner) => structure(cx, inner),
            Declaration::Typedef(aliases) => typedef(cx, aliases),
            Declaration::Function(_) => {}
            Declaration::Broken(names)
                if names.iter().any(|word| matches!(&**word, "operator" | "template" | "using")) => {}
            _ => fields.push(Field {
                name: "".into(),
                ty: Type::Error,
                semantic: None,
                interpolation: Vec::new(),
                span: *span,
            }),
        }
    }
    cx.prefixes.pop();
    let definition = Arc::new(Struct::new(name.clone(), fields, base, *span));
    let ty = limited(cx, Type::Struct(definition.clone()), *span);
    define_type(cx, &written.name, NamedType { ty: ty.clone(), states_order: false, is_interface: false });
    if ty == Type::Error {
        return;
    }
    if cx.is_global() {
        cx.module.structs.push(definition.clone());
    }
    for member in &written.members {
        if let Declaration::Function(method) = member {
            function(cx, method, Some(definition.clone()));
        }
    }
}

fn parameter(cx: &mut Context, written: &TypeSpecifier, declarator: &Declarator) -> Parameter {
    let base = type_specifier(cx, written).ty;
    let field = field(cx, written, &base, declarator);
    let direction = match (written.has("in"), written.has("out"), written.has("inout")) {
        // A stream is no variable that could be handed back.
        _ if field.ty.object().is_some_and(|object| object.kind == crate::hlsl::ObjectKind::Stream) => {
            ParamDirection::In
        }
        (true, true, _) | (_, _, true) => ParamDirection::InOut,
        (false, true, _) => ParamDirection::Out,
        _ => ParamDirection::In,
    };
    forbid(cx, written, &["static", "extern"], "X3007", "a parameter");
    let mut default = declarator.initializer.as_ref().map(|value| initial_value(cx, value, &field.ty, false));
    if direction != ParamDirection::In {
        forbid(cx, written, &["uniform"], "X3062", "an `out` parameter");
        forbid(cx, written, &["const"], "X3046", "an `out` parameter");
        if default.take().is_some() {
            cx.refuse("X3113", field.span, "an `out` parameter cannot have a default value");
        }
    }
    let local = cx.module.tree.add_local(field.name.clone(), field.ty.clone(), field.span);
    cx.module.tree[local].is_const = written.has("const") && direction == ParamDirection::In;
    let primitive = Primitive::ALL.into_iter().find(|primitive| written.has(primitive.keyword()));
    Parameter {
        field,
        direction,
        is_uniform: written.has("uniform") && direction == ParamDirection::In,
        primitive,
        default,
        local,
    }
}

pub fn attribute(cx: &mut Context, written: &syntax::Attribute) -> Attribute {
    let mut attribute =
        Attribute { name: written.name.text.clone(), text: "".into(), numbers: Vec::new(), span: written.name.span };
    cx.module.is_for_direct3d_12 |= written.name.is("rootsignature");
    for argument in &written.arguments {
        if let ExpressionKind::String(text) = &argument.kind {
            attribute.text = text.clone();
        } else {
            let value = super::expression::expression(cx, argument);
            attribute.numbers.extend(cx.module.tree.uniform_number(value));
        }
    }
    attribute
}

/// Declares a function, or a method of `owner`, and leaves its body to be checked later.
pub fn function(cx: &mut Context, written: &Arc<syntax::Function>, mut owner: Option<Arc<Struct>>) {
    let (span, mut name) = (written.name.span, written.name.text.clone());
    let mut is_static = written.returns.has("static");
    if let Some((qualifier, last)) = written.name.text.rsplit_once("::") {
        if let Some(NamedType { ty: Type::Struct(definition), .. }) = cx.named_type(qualifier) {
            owner = Some(definition);
        }
        if let Some(Symbol::Functions(declared)) = cx.symbol(&written.name.text) {
            is_static = declared
                .iter()
                .all(|index| cx.module.functions[*index].owner.as_ref().is_none_or(|owner| owner.is_static));
        }
        name = last.into();
    }
    forbid(cx, &written.returns, &["uniform"], "X3047", "a function");
    let key = owner
        .as_ref()
        .map_or_else(|| cx.qualified(&written.name.text), |owner| format!("{}::{name}", owner.name).into());
    let outer = cx.prefixes.clone();
    let lineage: Vec<String> =
        owner.iter().flat_map(|owner| owner.lineage()).map(|ancestor| format!("{}::", ancestor.name)).collect();
    cx.prefixes.extend(lineage.into_iter().rev());

    let mut parameters = Vec::new();
    if let Some(owner) = owner.as_ref().filter(|_| !is_static) {
        let field = Field {
            name: "this".into(),
            ty: Type::Struct(owner.clone()),
            semantic: None,
            interpolation: Vec::new(),
            span,
        };
        let local = cx.module.tree.add_local(field.name.clone(), field.ty.clone(), span);
        parameters.push(Parameter {
            field,
            direction: ParamDirection::InOut,
            is_uniform: false,
            primitive: None,
            default: None,
            local,
        });
    }
    parameters.extend(written.parameters.iter().map(|(ty, declarator)| parameter(cx, ty, declarator)));
    if let Some([_, late]) = parameters.windows(2).find(|pair| pair[0].default.is_some() && pair[1].default.is_none()) {
        cx.refuse(
            "X3044",
            late.field.span,
            format!("`{}` follows a parameter with a default value, so it needs one too", late.field.name),
        );
    }
    let function = Function {
        name,
        span,
        extent: written.extent,
        returns: type_specifier(cx, &written.returns).ty,
        semantic: bindings::read(cx, &written.bindings, false).semantic.as_deref().map(Semantic::parse),
        parameters,
        attributes: written.attributes.iter().map(|one| attribute(cx, one)).collect(),
        body: None,
        owner: owner.map(|definition| Owner { definition, is_static }),
    };
    if let Some(index) = register(cx, key, function, written)
        && written.body.is_some()
    {
        cx.pending.push((index, written.clone(), cx.prefixes.clone()));
    }
    cx.prefixes = outer;
}

/// Whether two overloads compete on an integer that one of them takes at minimum precision. fxc ranks that below a
/// full integer of either sign, while here it is a full integer itself.
fn rank_depends_on_min16(ours: &[Arc<str>], theirs: &[Arc<str>]) -> bool {
    let competes = |narrow: &str, other: &str| {
        let shape = |name: &str| name.split_once("int").map(|(_, shape)| shape.to_owned());
        narrow.starts_with("min1")
            && !other.starts_with("min1")
            && shape(narrow).is_some()
            && shape(narrow) == shape(other)
    };
    ours.len() == theirs.len() && ours.iter().zip(theirs).any(|(a, b)| competes(a, b) || competes(b, a))
}

/// Adds a function to its overloads, or completes its prototype. None if its body is not to be used.
fn register(cx: &mut Context, key: Arc<str>, mut function: Function, written: &syntax::Function) -> Option<usize> {
    let mut overloads = match cx.scopes[0].values.get(&key) {
        Some(Symbol::Functions(overloads)) => overloads.clone(),
        Some(Symbol::Global(_)) if *key == *function.name => {
            cx.error("X3003", function.span, format!("`{key}` is a variable already"));
            Vec::new()
        }
        _ => Vec::new(),
    };
    let spelling = written
        .body
        .as_ref()
        .map(|_| written.parameters.iter().map(|(ty, _)| ty.name.text.clone()).collect::<Vec<_>>());
    let is_twin = |index: &usize| {
        let (ours, theirs) = (&function.parameters, &cx.module.functions[*index].parameters);
        let is_same = |(a, b): (&Parameter, &Parameter)| {
            a.field.ty.is_same(&b.field.ty)
                && !a.field.ty.has_errors()
                && a.field.ty.object().map(|object| &object.kind) == b.field.ty.object().map(|object| &object.kind)
        };
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_same)
    };
    let Some(twin) = overloads.iter().copied().find(is_twin) else {
        let mut others = overloads.iter().filter_map(|index| cx.spellings[*index].as_deref());
        if spelling.as_deref().is_some_and(|ours| others.any(|theirs| rank_depends_on_min16(ours, theirs))) {
            let message = format!(
                "the lab has no `min16` integers, so a call may choose another `{}` than on Direct3D",
                function.name
            );
            cx.findings.add(cx.sources.warning(function.span, message).code("min16"));
        }
        overloads.push(cx.module.functions.len());
        let (name, symbol) = (function.name.clone(), Symbol::Functions(overloads));
        if function.owner.is_none() && key != name {
            cx.scopes[0].values.entry(name).or_insert(symbol.clone());
        }
        cx.scopes[0].values.insert(key, symbol);
        cx.spellings.push(spelling);
        cx.module.functions.push(function);
        return Some(cx.module.functions.len() - 1);
    };
    match (&cx.spellings[twin], spelling) {
        (_, None) => None,
        (Some(first), Some(second))
            if *first != second && first.iter().chain(&second).any(|name| name.starts_with("min1")) =>
        {
            let message = format!(
                "the lab has no `min16` types, so it calls the earlier `{}` in place of this one",
                function.name
            );
            cx.findings.add(cx.sources.warning(function.span, message).code("min16"));
            None
        }
        (Some(_), Some(_)) => {
            let error = cx.error_at(
                "X3003",
                function.span,
                format!("`{}` is defined twice with these parameters", function.name),
            );
            let first = cx.sources.locate(cx.module.functions[twin].span);
            cx.findings.add(error.also_at(first, "it is first defined here"));
            None
        }
        (None, spelling) => {
            let prototype = &cx.module.functions[twin];
            if !prototype.returns.is_same(&function.returns)
                || prototype.parameters.iter().zip(&function.parameters).any(|(a, b)| a.direction != b.direction)
            {
                cx.error("X3003", function.span, format!("`{}` differs from its prototype", function.name));
                return None;
            }
            for (parameter, declared) in function.parameters.iter_mut().zip(&prototype.parameters) {
                parameter.default = parameter.default.or(declared.default);
            }
            (cx.module.functions[twin], cx.spellings[twin]) = (function, spelling);
            Some(twin)
        }
    }
}
