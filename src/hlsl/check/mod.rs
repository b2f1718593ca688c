//! Turns the syntax tree into the typed program, with fxc's errors and warnings.
//!
//! Each declaration sees those above it. What is wrong gets [`Type::Error`], which fits everywhere, so that checking
//! goes on and one save reports all its mistakes. What fxc refuses but has a plain meaning is a refusal, a kind of
//! warning, and gets that meaning.

mod access;
mod bindings;
mod builtins;
mod context;
mod convert;
mod definitions;
mod effect;
mod expression;
mod globals;
mod operators;
mod overloads;
mod statement;
mod types;

use self::context::{Context, Scope};
use super::findings::Findings;
use super::parse::Parse;
use super::syntax::{self, Declaration};
use super::{Buffer, Module, Stage, Storage, Type, Value, Variable};
use crate::source::{Sources, Span};

pub struct Checked {
    pub module: Module,
    pub findings: Findings,
    /// The first construct that only a compiler newer than fxc takes.
    pub newer: Option<(Span, String)>,
}

pub fn check(sources: &Sources, parse: Parse, is_effect: bool) -> Checked {
    let mut cx = Context {
        sources,
        module: Module::default(),
        findings: parse.findings,
        newer: parse.newer,
        scopes: vec![Scope::default()],
        prefixes: Vec::new(),
        pending: Vec::new(),
        spellings: Vec::new(),
        strict_findings: Vec::new(),
        reads_initial_values: false,
    };
    let mut techniques = Vec::new();
    declarations(&mut cx, &parse.declarations, None, &mut techniques);
    techniques.into_iter().for_each(|technique| effect::technique(&mut cx, technique));
    if cx.module.techniques.is_empty() {
        bind_parameters(&mut cx);
    }
    let has_old_semantics = cx.module.staged_functions().any(|(function, stage)| {
        let outputs = function.signature().unwrap_or_default().outputs;
        stage == Stage::Pixel
            && !outputs.iter().any(super::SignatureElement::is_system_value)
            && &*function.name == "main"
    });
    cx.module.is_compatible |= is_effect || has_old_semantics || !cx.module.techniques.is_empty();
    if !cx.module.is_compatible {
        std::mem::take(&mut cx.strict_findings).into_iter().for_each(|finding| cx.findings.add(finding));
    }
    Checked { module: cx.module, findings: cx.findings, newer: cx.newer }
}

/// Techniques are left for later, since they may name functions below them.
fn declarations<'s>(
    cx: &mut Context,
    written: &'s [Declaration],
    buffer: Option<usize>,
    techniques: &mut Vec<&'s syntax::Technique>,
) {
    for declaration in written {
        match declaration {
            Declaration::Variables(variables) => {
                let base = expression::type_specifier(cx, &variables.ty).ty;
                variables.declarators.iter().for_each(|one| globals::variable(cx, &variables.ty, &base, one, buffer));
            }
            Declaration::Typedef(aliases) => definitions::typedef(cx, aliases),
            Declaration::Function(function) => definitions::function(cx, function, None),
            Declaration::Struct(definition) => definitions::structure(cx, definition),
            Declaration::Buffer(inner) if buffer.is_some() => {
                cx.error("X3000", inner.name.span, "a cbuffer cannot stand inside another");
            }
            Declaration::Buffer(inner) => constant_buffer(cx, inner, techniques),
            Declaration::Namespace(name, members) => {
                cx.prefixes.push(format!("{}::", cx.qualified(&name.text)));
                declarations(cx, members, buffer, techniques);
                cx.prefixes.pop();
            }
            Declaration::Technique(technique) => techniques.push(technique),
            Declaration::Broken(names) => {
                definitions::broken(cx, names);
                if buffer.is_some() {
                    cx.module.variables.push(Variable {
                        buffer,
                        ..Variable::new("".into(), Type::Error, Span::default(), Storage::Uniform)
                    });
                }
            }
        }
        while !cx.pending.is_empty() {
            for (index, function, prefixes) in std::mem::take(&mut cx.pending) {
                let outer = std::mem::replace(&mut cx.prefixes, prefixes);
                statement::function_body(cx, index, &function);
                cx.prefixes = outer;
            }
        }
    }
}

fn constant_buffer<'s>(cx: &mut Context, written: &'s syntax::Buffer, techniques: &mut Vec<&'s syntax::Technique>) {
    let (index, first, is_texture_buffer) =
        (cx.module.buffers.len(), cx.module.variables.len(), written.is_texture_buffer);
    let bindings = bindings::read(cx, &written.bindings, false);
    if let Some(wrong) = bindings.register("ctsu").filter(|_| !is_texture_buffer && bindings.register("b").is_none()) {
        cx.strict_findings.push(cx.sources.refusal(
            "X3530",
            wrong.name.span,
            "a cbuffer takes a register such as `b0`",
        ));
    }
    let register =
        bindings.register("b").filter(|register| !register.is_qualified).and_then(|register| register.number);
    declarations(cx, &written.members, Some(index), techniques);
    let mut members = cx.module.variables[first..].iter().filter(|member| member.is_uniform_data());
    if let Some(leader) = members.next()
        && let Some(odd) = members.find(|member| member.placed_at.is_some() != leader.placed_at.is_some())
    {
        let refusal = cx.sources.refusal(
            "X3530",
            odd.span,
            format!("only some members of `{}` have a `packoffset`", written.name.text),
        );
        cx.findings.add(refusal.help("give one to all, or to none"));
    }
    let (name, span, variables) = (written.name.text.clone(), written.name.span, first..cx.module.variables.len());
    cx.module.buffers.push(Buffer { name, span, register, is_texture_buffer, variables });
}

/// Without a technique to pass them, Direct3D puts entry points' `uniform` parameters in a cbuffer. Each gets its
/// variable there as its default value.
fn bind_parameters(cx: &mut Context) {
    let (buffer, first) = (cx.module.buffers.len(), cx.module.variables.len());
    for index in 0..cx.module.functions.len() {
        let function = &cx.module.functions[index];
        if !function.parameters.iter().any(super::Parameter::is_bound)
            || function.stage().is_none() && &*function.name != "main"
        {
            continue;
        }
        for (position, parameter) in
            function.parameters.clone().into_iter().enumerate().filter(|(_, parameter)| parameter.is_bound())
        {
            let super::Field { name, ty, span, .. } = parameter.field;
            let known = cx.module.variable_index(&name).filter(|known| cx.module.variables[*known].ty.is_same(&ty));
            let variable = known.unwrap_or_else(|| {
                let name = if cx.module.variable(&name).is_some() { format!("${name}").into() } else { name };
                let numbers = parameter.default.and_then(|default| cx.expr(default).value.clone());
                let value = numbers.map(|numbers| Value { ty: ty.clone(), numbers: numbers.to_vec() });
                let buffer = ty.object().is_none().then_some(buffer);
                globals::add(cx, Variable { buffer, value, ..Variable::new(name, ty.clone(), span, Storage::Uniform) })
            });
            let value = expression::global(cx, variable, span);
            cx.module.functions[index].parameters[position].default = Some(cx.module.tree.convert(value, &ty));
        }
    }
    if let Some(span) =
        cx.module.variables[first..].iter().find(|variable| variable.is_uniform_data()).map(|variable| variable.span)
    {
        let variables = first..cx.module.variables.len();
        cx.module.buffers.push(Buffer {
            name: "$Params".into(),
            span,
            register: None,
            is_texture_buffer: false,
            variables,
        });
    }
}
