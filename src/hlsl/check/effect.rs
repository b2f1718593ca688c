//! What effects add: annotations, states, compiled shaders and techniques.

use super::bindings::is_profile;
use super::context::{Context, Symbol};
use super::convert::implicit;
use super::expression::{expression, expressions};
use crate::hlsl::syntax::{self, Expression, ExpressionKind, Name};
use crate::hlsl::tree::ExprId;
use crate::hlsl::{Annotation, Function, Pass, ShaderCall, Stage, State, Technique, Variable};

/// The numbers of a value that may be no expression at all, such as `LINEAR`. A uniform gives its initial value.
fn numbers(cx: &mut Context, value: &Expression) -> Vec<f64> {
    if let ExpressionKind::List(items) = &value.kind {
        return items.iter().flat_map(|item| numbers(cx, item)).collect();
    }
    if matches!(&value.kind, ExpressionKind::Name(name) if cx.symbol(name).is_none()) {
        return Vec::new();
    }
    cx.reads_initial_values = true;
    let value = cx.quietly(|cx| expression(cx, value));
    cx.reads_initial_values = false;
    cx.expr(value).value.as_deref().unwrap_or_default().to_vec()
}

pub fn annotations(cx: &mut Context, written: &[(Name, Expression)]) -> Vec<(String, Annotation)> {
    let read = |(name, value): &(Name, Expression)| {
        let annotation = match &value.kind {
            ExpressionKind::String(text) => Annotation::Text(text.to_string()),
            _ => Annotation::Number(*numbers(cx, value).first()?),
        };
        Some((name.text.to_ascii_lowercase(), annotation))
    };
    written.iter().filter_map(read).collect()
}

/// States of any index but 0 are dropped: they are for further render targets.
fn state(cx: &mut Context, written: &syntax::State) -> Option<State> {
    let numbers = written.values.iter().flat_map(|value| numbers(cx, value)).collect();
    let (name, span) = (written.name.text.to_ascii_lowercase(), written.name.span);
    (written.index == 0 && !written.is_call).then(|| State { name, text: written.text.clone(), numbers, span })
}

/// Gives a sampler, a state object or a shader variable its value. Tells whether `value` is one for such a variable.
pub fn object_value(cx: &mut Context, variable: &mut Variable, value: &Expression) -> bool {
    let is_shader = variable.ty.object().is_some_and(|object| object.keyword.ends_with("Shader"));
    let items = if let ExpressionKind::List(items) = &value.kind { items } else { std::slice::from_ref(value) };
    match &value.kind {
        ExpressionKind::States(states) => variable.states = states.iter().filter_map(|one| state(cx, one)).collect(),
        _ if is_shader => variable.shaders = items.iter().filter_map(|item| shader(cx, item)).collect(),
        _ if items.iter().any(|item| matches!(item.kind, ExpressionKind::States(_))) => {
            if variable.ty.object().is_some() && items.len() as u64 != variable.ty.components() {
                cx.refuse(
                    "X3017",
                    value.span,
                    format!("`{}` takes {} blocks of states", variable.name, variable.ty.components()),
                );
            }
            if variable.ty.object().is_some_and(|object| object.keyword.starts_with("Sampler")) {
                let unread = format!("the lab does not read the states of `{}`; it uses its own", variable.name);
                cx.findings.add(cx.sources.warning(variable.span, unread));
            }
        }
        _ => return false,
    }
    true
}

/// `compile vs_3_0 F()`, `CompileShader(vs_5_0, F())`, a shader variable or a function. None for `NULL`.
fn shader(cx: &mut Context, value: &Expression) -> Option<ShaderCall> {
    let foreign = |profile: &str| {
        Some(ShaderCall {
            entry: profile.into(),
            profile: profile.into(),
            function: None,
            arguments: Vec::new(),
            span: value.span,
        })
    };
    let (name, index) = match &value.kind {
        ExpressionKind::Compile { profile, entry, arguments } => {
            if !is_profile(&profile.text) {
                cx.refuse(
                    "X3041",
                    profile.span,
                    format!("`{}` is no profile, such as `vs_3_0` or `ps_5_0`", profile.text),
                );
            }
            return Some(compiled(cx, &profile.text, entry, arguments));
        }
        ExpressionKind::Assembly => return foreign(ShaderCall::ASSEMBLY),
        // The lab has no stream output, and draws with the shader as it is.
        ExpressionKind::Call(name, arguments) if name.is("ConstructGSWithSO") => {
            if !matches!(arguments.len(), 2 | 6) {
                cx.refuse("X3000", name.span, "`ConstructGSWithSO` takes 2 or 6 arguments");
            }
            return shader(cx, arguments.first()?);
        }
        ExpressionKind::Literal(text) if &**text == "0" => return None,
        ExpressionKind::Name(name) if name.eq_ignore_ascii_case("null") => return None,
        ExpressionKind::Name(name) => (Some(name), 0.0),
        ExpressionKind::Index(base, index) if let ExpressionKind::Name(name) = &base.kind => {
            (Some(name), numbers(cx, index).first().copied().unwrap_or(0.0))
        }
        _ => (None, 0.0),
    };
    match name.and_then(|name| Some((name, cx.symbol(name)?))) {
        Some((_, Symbol::Global(variable))) if cx.module.variables[*variable].ty.object().is_some() => {
            cx.module.variables[*variable].shaders.get(index as usize).cloned()
        }
        // SharpDX's toolkit names the function itself, and gives the profile as a state.
        Some((name, Symbol::Functions(_))) => {
            Some(compiled(cx, "", &Name { text: name.clone(), span: value.span }, &[]))
        }
        _ => {
            let error =
                cx.error_at("X3017", value.span, format!("`{}` is no compiled shader", cx.sources.text(value.span)));
            cx.findings.add(error.help("write `compile vs_3_0 Name()`"));
            None
        }
    }
}

/// A mistake here stops only the techniques that use this shader, so the others still draw.
fn compiled(cx: &mut Context, profile: &str, entry: &Name, written: &[Expression]) -> ShaderCall {
    let outer = std::mem::take(&mut cx.findings);
    let chosen = choose_entry(cx, entry, written).filter(|_| !cx.findings.has_errors());
    for finding in std::mem::replace(&mut cx.findings, outer).into_list() {
        cx.findings.add(if finding.is_error() { finding.refused() } else { finding });
    }
    let (function, arguments) = chosen.unzip();
    let name = function.map_or_else(|| entry.text.clone(), |function| cx.module.functions[function].name.clone());
    ShaderCall {
        entry: name,
        profile: profile.into(),
        function,
        arguments: arguments.unwrap_or_default(),
        span: entry.span,
    }
}

fn choose_entry(cx: &mut Context, entry: &Name, written: &[Expression]) -> Option<(usize, Vec<ExprId>)> {
    let arguments = expressions(cx, written);
    let Some(Symbol::Functions(overloads)) = cx.symbol(&entry.text) else {
        cx.unknown(
            cx.error_at("X3004", entry.span, format!("there is no function `{}`", entry.text)),
            entry,
            std::iter::empty(),
        );
        return None;
    };
    let bound = |function: &Function| {
        Vec::from_iter(function.parameters.iter().filter(|parameter| parameter.is_bound()).cloned())
    };
    let takes_them = |index: &usize| {
        let parameters = bound(&cx.module.functions[*index]);
        parameters.get(arguments.len()..).is_some_and(|rest| rest.iter().all(|parameter| parameter.default.is_some()))
    };
    let Some(chosen) =
        overloads.iter().copied().filter(takes_them).max_by_key(|index| cx.module.functions[*index].stage().is_some())
    else {
        cx.error(
            "X3013",
            entry.span,
            format!("no `{}` has {} `uniform` parameters for these arguments", entry.text, arguments.len()),
        );
        return None;
    };
    let parameters = bound(&cx.module.functions[chosen]).into_iter().enumerate();
    let values = parameters.map(|(index, parameter)| {
        arguments.get(index).map(|argument| implicit(cx, *argument, &parameter.field.ty)).or(parameter.default)
    });
    Some((chosen, values.collect::<Option<_>>()?))
}

pub fn technique(cx: &mut Context, written: &syntax::Technique) {
    let unnamed =
        || Name { text: format!("Technique{}", cx.module.techniques.len() + 1).into(), span: written.keyword.span };
    let Name { text: name, span } = written.name.clone().unwrap_or_else(unnamed);
    let passes = written.passes.iter().map(|states| pass(cx, states)).collect();
    let is_legacy = written.keyword.text.eq_ignore_ascii_case("technique");
    cx.module.techniques.push(Technique { name, span, is_legacy, passes });
}

fn pass(cx: &mut Context, lines: &[syntax::State]) -> Pass {
    let mut pass = Pass::default();
    for line in lines {
        let word = line.name.text.to_ascii_lowercase();
        let word = word.strip_prefix("set").unwrap_or(&word);
        if let Some(stage) = Stage::ALL.into_iter().find(|stage| Some(stage.name()) == word.strip_suffix("shader")) {
            pass.shaders.extend(line.values.first().and_then(|value| shader(cx, value)).map(|call| (stage, call)));
        } else if word.ends_with("state") {
            // A state object replaces its whole group of states, so its own are led by the name of the group.
            let Some((ExpressionKind::Name(object), rest)) =
                line.values.split_first().map(|(first, rest)| (&first.kind, rest))
            else {
                continue;
            };
            let numbers = rest.iter().flat_map(|value| numbers(cx, value)).collect();
            pass.states.push(State { name: word.to_owned(), text: object.to_string(), numbers, span: line.name.span });
            pass.states.extend(cx.module.variable(object).into_iter().flat_map(|variable| variable.states.clone()));
        } else if word != "profile" {
            pass.states.extend(state(cx, line));
        }
    }
    pass
}
