//! Calls to the user's functions, and the choice among overloads.

use super::context::Context;
use super::convert::{Fit, check_implicit, fit, implicit};
use super::operators::note_write;
use crate::hlsl::syntax::Name;
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Function, ParamDirection, Parameter, Scalar, Type};
use crate::source::Span;

/// What each kind of conversion costs an overload. No number of one kind outweighs one of the next.
const SPREADS: u64 = 1;
const WIDENS: u64 = 1 << 10;
const NARROWS: u64 = 1 << 20;
const CHANGES_CLASS: u64 = 1 << 30;
const TRUNCATES: u64 = 1 << 40;

/// The most overloads that an error lists.
const LISTED: usize = 8;

fn cost(cx: &Context, argument: ExprId, parameter: &Parameter) -> Option<u64> {
    let (given, taken) = (&cx.expr(argument).ty, &parameter.field.ty);
    let takes_in = parameter.direction == ParamDirection::Out || fit(given, taken) <= Fit::Truncates;
    let gives_back = parameter.direction == ParamDirection::In || fit(taken, given) <= Fit::Truncates;
    (takes_in && gives_back).then_some(())?;
    let Some((from, to)) = given.scalar().zip(taken.scalar()) else { return Some(u64::from(!given.is_same(taken))) };
    let is_integer = |scalar| matches!(scalar, Scalar::Int | Scalar::Uint);
    let kind = match (from, to) {
        _ if from == to => 0,
        // A plain whole number is neither signed nor unsigned.
        (Scalar::Int, Scalar::Uint) if cx.expr(argument).kind == ExprKind::Literal => 0,
        _ if is_integer(from) && is_integer(to) => WIDENS,
        _ if from.is_float() && to.is_float() => {
            if from < to {
                WIDENS
            } else {
                NARROWS
            }
        }
        (_, Scalar::Half | Scalar::Double | Scalar::Bool) => CHANGES_CLASS + WIDENS,
        _ => CHANGES_CLASS,
    };
    Some(
        kind + match given.components().cmp(&taken.components()) {
            std::cmp::Ordering::Less => SPREADS,
            std::cmp::Ordering::Equal => 0,
            std::cmp::Ordering::Greater => TRUNCATES,
        },
    )
}

/// The parameters that a call spells out.
fn explicit(function: &Function) -> &[Parameter] {
    &function.parameters[usize::from(function.owner.as_ref().is_some_and(|owner| !owner.is_static))..]
}

fn takes(function: &Function, count: usize) -> bool {
    explicit(function).get(count..).is_some_and(|rest| rest.iter().all(|parameter| parameter.default.is_some()))
}

/// The overloads that fit, each with its cost, the best first.
pub fn ranked(cx: &Context, overloads: &[usize], arguments: &[ExprId]) -> Vec<(u64, usize)> {
    let total = |index: &usize| {
        let function = Some(&cx.module.functions[*index]).filter(|function| takes(function, arguments.len()))?;
        let costs =
            arguments.iter().zip(explicit(function)).map(|(argument, parameter)| cost(cx, *argument, parameter));
        Some((costs.sum::<Option<u64>>()?, *index))
    };
    let mut ranked: Vec<(u64, usize)> = overloads.iter().filter_map(total).collect();
    ranked.sort_unstable();
    ranked
}

pub fn truncates(cost: u64) -> bool {
    cost >= TRUNCATES
}

fn heading(function: &Function) -> String {
    let parameter = |parameter: &Parameter| {
        let direction = ["", "out ", "inout "][parameter.direction as usize];
        format!("{direction}{} {}", parameter.field.ty, parameter.field.name)
    };
    format!(
        "{} {}({})",
        function.returns,
        function.name,
        explicit(function).iter().map(parameter).collect::<Vec<_>>().join(", ")
    )
}

/// Reports a call that fits none of `candidates`.
pub fn mismatch(
    cx: &mut Context,
    code: &'static str,
    name: &Name,
    arguments: &[ExprId],
    candidates: Vec<String>,
) -> ExprId {
    let types: Vec<String> = arguments.iter().map(|argument| cx.ty(*argument).to_string()).collect();
    let error =
        cx.error_at(code, name.span, format!("`{}` does not take these arguments: ({})", name.text, types.join(", ")));
    let listed = candidates.into_iter().take(LISTED);
    cx.fail(name.span, listed.fold(error, |error, candidate| error.help(format!("there is `{candidate}`"))))
}

/// A written argument is checked both ways, and keeps its own type.
pub fn pass(cx: &mut Context, argument: ExprId, ty: &Type, direction: ParamDirection) -> ExprId {
    if direction == ParamDirection::In {
        return implicit(cx, argument, ty);
    }
    let (own_type, span) = (cx.ty(argument), cx.expr(argument).span);
    if own_type.components() > ty.components() && fit(ty, &own_type) == Fit::Implicit {
        cx.refuse("X3017", span, format!("a `{ty}` cannot be handed back into a `{own_type}`"));
    }
    let takes_in = direction == ParamDirection::Out || check_implicit(cx, &own_type, ty, span);
    if takes_in && check_implicit(cx, ty, &own_type, span) && note_write(cx, argument) {
        argument
    } else {
        cx.invalid(span)
    }
}

/// `this` is the struct whose method is called.
pub fn call(
    cx: &mut Context,
    name: &Name,
    overloads: &[usize],
    this: Option<ExprId>,
    arguments: &[ExprId],
    span: Span,
) -> ExprId {
    let chosen = match ranked(cx, overloads, arguments)[..] {
        [(best, first), (next, second), ..] if best == next && !cx.any_invalid(arguments) => {
            let [a, b] = [first, second].map(|index| heading(&cx.module.functions[index]));
            let refusal =
                cx.sources.refusal("X3067", name.span, format!("this call fits `{a}` and `{b}` equally well"));
            cx.findings.add(refusal.help("cast the arguments to choose one; the lab takes the first"));
            first
        }
        [(_, best), ..] => best,
        [] if cx.any_invalid(arguments) => return cx.invalid(span),
        [] => {
            let functions = || overloads.iter().map(|index| (*index, &cx.module.functions[*index]));
            let possible = |(argument, parameter): (&ExprId, &Parameter)| {
                let (given, taken) = (&cx.expr(*argument).ty, &parameter.field.ty);
                fit(given, taken) < Fit::Impossible
                    && (parameter.direction == ParamDirection::In || fit(taken, given) < Fit::Impossible)
            };
            match functions().filter(|(_, function)| takes(function, arguments.len())).collect::<Vec<_>>()[..] {
                [(only, function)] if arguments.iter().zip(explicit(function)).all(possible) => only,
                ref fitting => {
                    let code = if fitting.len() == 1 { "X3017" } else { "X3013" };
                    let candidates = functions().map(|(_, function)| heading(function)).collect();
                    return mismatch(cx, code, name, arguments, candidates);
                }
            }
        }
    };
    let function = &cx.module.functions[chosen];
    let (parameters, returns) = (explicit(function).to_vec(), function.returns.clone());
    let mut passed = Vec::new();
    if let Some(owner) = function.parameters[..function.parameters.len() - parameters.len()].first() {
        let owner = owner.field.ty.clone();
        let Some(this) = this else {
            return cx.error(
                "X3000",
                name.span,
                format!("`{}` is not `static`, so it must be called on a `{owner}`", name.text),
            );
        };
        passed.push(cx.module.tree.convert(this, &owner));
    }
    for (index, parameter) in parameters.iter().enumerate() {
        let given = arguments.get(index).map(|argument| pass(cx, *argument, &parameter.field.ty, parameter.direction));
        passed.extend(given.or(parameter.default));
    }
    cx.add(ExprKind::Call(chosen, passed), returns, span)
}
