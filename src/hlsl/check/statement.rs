//! The bodies of functions.

use super::context::{Context, Symbol};
use super::convert::implicit;
use super::expression::{expression, initial_value, type_specifier};
use super::globals::{declared_type, forbid};
use super::{bindings, definitions, globals, operators};
use crate::hlsl::syntax::{self, Declaration, Declarator, Expression, Name, StatementKind as Written, TypeSpecifier};
use crate::hlsl::tree::{Block, Case, ExprId, Loop, LoopHint, Statement, StatementKind};
use crate::hlsl::types::with_stack;
use crate::hlsl::{ObjectKind, Scalar, Type};
use crate::source::Span;

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Within<'a> {
    returns: &'a Type,
    may_break: bool,
    may_continue: bool,
    /// It starts a `for` loop.
    declares_counters: bool,
}

pub fn function_body(cx: &mut Context, index: usize, written: &syntax::Function) {
    let function = cx.module.functions[index].clone();
    let body = cx.scoped(|cx| {
        if let (Some(owner), Some(this)) =
            (function.owner.as_ref().filter(|owner| !owner.is_static), function.parameters.first())
        {
            let members = owner.definition.fields.iter().enumerate();
            cx.innermost()
                .values
                .extend(members.map(|(index, field)| (field.name.clone(), Symbol::Member(this.local, index))));
        }
        cx.scoped(|cx| {
            for parameter in &function.parameters {
                define(
                    cx,
                    &Name { text: parameter.field.name.clone(), span: parameter.field.span },
                    Symbol::Local(parameter.local),
                );
            }
            let within =
                Within { returns: &function.returns, may_break: false, may_continue: false, declares_counters: false };
            statements(cx, written.body.as_deref().unwrap_or_default(), within)
        })
    });
    cx.module.functions[index].body = Some(body);
}

fn define(cx: &mut Context, name: &Name, symbol: Symbol) {
    let is_counter = matches!(symbol, Symbol::Counter(_));
    let twice = format!("`{}` is declared twice", name.text);
    match cx.innermost().values.insert(name.text.clone(), symbol) {
        None | Some(Symbol::Broken) => {}
        Some(_) if is_counter => {
            let help = "a loop's variable outlives its loop in fxc, and from here on the name means the new one";
            cx.warn("X3078", name.span, format!("{twice} in this block"), help);
        }
        Some(Symbol::Counter(_)) => {
            cx.findings
                .add(cx.sources.refusal("X3003", name.span, twice).help("a loop's variable outlives its loop in fxc"));
        }
        Some(Symbol::Local(first)) => {
            let first = cx.sources.locate(cx.module.tree[first].span);
            cx.findings.add(cx.error_at("X3003", name.span, twice).also_at(first, "it is first declared here"));
        }
        Some(_) => drop(cx.error("X3003", name.span, twice)),
    }
}

fn statements(cx: &mut Context, written: &[syntax::Statement], within: Within) -> Block {
    let mut block = Block::new();
    written.iter().for_each(|one| statement(cx, one, within, &mut block));
    block
}

/// A statement in a scope of its own.
fn nested(cx: &mut Context, written: &syntax::Statement, within: Within) -> Block {
    cx.scoped(|cx| statements(cx, std::slice::from_ref(written), within))
}

fn condition(cx: &mut Context, written: &Expression) -> ExprId {
    let value = expression(cx, written);
    operators::condition(cx, value)
}

fn statement(cx: &mut Context, written: &syntax::Statement, within: Within, block: &mut Block) {
    let (span, hint) = (written.span, attributes(cx, written));
    let kind = with_stack(|| {
        Some(match &written.kind {
            Written::Declarations(declarations) => {
                declarations.iter().for_each(|one| declaration(cx, one, within, span, block));
                return None;
            }
            Written::Expression(value) => StatementKind::Expr(expression(cx, value)),
            Written::Block(inner) => {
                block.extend(cx.scoped(|cx| statements(cx, inner, within)));
                return None;
            }
            Written::If(arms, otherwise) => {
                let arms = arms.iter().map(|(test, body)| (condition(cx, test), nested(cx, body, within))).collect();
                StatementKind::If(arms, otherwise.as_ref().map(|body| nested(cx, body, within)).unwrap_or_default())
            }
            Written::Loop(inner) => {
                if let Some(start) = &inner.start {
                    statement(cx, start, Within { declares_counters: true, ..within }, block);
                }
                let always = cx.module.tree.number(Scalar::Bool, 1.0, span);
                let condition = inner.condition.as_ref().map_or(always, |test| condition(cx, test));
                let step = inner.step.as_ref().map(|step| expression(cx, step));
                let body = nested(cx, &inner.body, Within { may_break: true, may_continue: true, ..within });
                StatementKind::Loop(Loop { condition, tests_first: inner.tests_first, step, body, hint })
            }
            Written::Switch(selector, cases) => cx.scoped(|cx| switch(cx, selector, cases, within)),
            Written::Break if within.may_break => StatementKind::Break,
            Written::Continue if within.may_continue => StatementKind::Continue,
            Written::Break => {
                StatementKind::Expr(cx.error("X3518", span, "`break` must be inside a loop or a `switch`"))
            }
            Written::Continue => StatementKind::Expr(cx.error("X3519", span, "`continue` must be inside a loop")),
            Written::Discard => StatementKind::Discard,
            Written::Return(value) => result(cx, value.as_ref(), within.returns, span, block),
        })
    });
    block.extend(kind.map(|kind| Statement { kind, span }));
}

/// Checks a statement's attributes, and returns what they say of a loop.
fn attributes(cx: &mut Context, written: &syntax::Statement) -> LoopHint {
    let known: &[&str] = match written.kind {
        Written::Loop(_) => &["unroll", "loop", "fastopt", "allow_uav_condition"],
        Written::If(..) => &["branch", "flatten"],
        Written::Switch(..) => &["branch", "flatten", "forcecase", "call"],
        _ => &["isolate", "noexpressionoptimizations"],
    };
    let all: Vec<_> = written.attributes.iter().map(|one| definitions::attribute(cx, one)).collect();
    let find = |name: &str| all.iter().find(|attribute| &*attribute.name == name);
    for unknown in all.iter().filter(|attribute| !known.contains(&&*attribute.name)) {
        let help = format!("this statement takes `{}`", known.join("`, `"));
        cx.warn("X3554", unknown.span, format!("`[{}]` means nothing here", unknown.name), &help);
    }
    for (first, second) in [("branch", "flatten"), ("loop", "unroll"), ("fastopt", "unroll")] {
        if let Some((_, late)) = find(first).zip(find(second)).filter(|_| known.contains(&first)) {
            cx.refuse("X3524", late.span, format!("`[{first}]` and `[{second}]` exclude each other"));
        }
    }
    match find("unroll") {
        Some(unroll) => LoopHint::Unroll(unroll.numbers.first().map(|turns| *turns as u32).filter(|turns| *turns > 0)),
        None if find("loop").or(find("fastopt")).is_some() => LoopHint::Keep,
        None => LoopHint::None,
    }
}

fn result(
    cx: &mut Context,
    written: Option<&Expression>,
    returns: &Type,
    span: Span,
    block: &mut Block,
) -> StatementKind {
    let value = written.map(|value| expression(cx, value));
    StatementKind::Return(match value {
        _ if returns.has_errors() => None,
        None if *returns == Type::Void => None,
        None => Some(cx.error("X3080", span, format!("this function must return a `{returns}`"))),
        Some(value) if *returns == Type::Void => {
            let refusal = cx.error_at("X3079", span, "a `void` function cannot return a value");
            cx.findings.add(if cx.ty(value) == Type::Void { refusal.refused() } else { refusal });
            block.push(Statement { kind: StatementKind::Expr(value), span });
            None
        }
        Some(value) => Some(implicit(cx, value, returns)),
    })
}

fn switch(cx: &mut Context, selector: &Expression, written: &[syntax::Case], within: Within) -> StatementKind {
    let selector = expression(cx, selector);
    let (selector, mut seen, mut cases) =
        (implicit(cx, selector, &Type::INT), std::collections::HashSet::new(), Vec::new());
    for case in written {
        let errors = cx.findings.errors();
        let label = case.label.as_ref().map(|label| {
            let value = expression(cx, label);
            let number = cx.module.tree.uniform_number(value);
            if number.is_none() && !cx.any_invalid(&[value]) {
                cx.error("X3020", label.span, "a `case` needs a constant");
            }
            Scalar::Int.round(number.unwrap_or(0.0)) as i32
        });
        if cx.findings.errors() == errors && !seen.insert(label) {
            cx.error("X3532", case.span, "the `switch` has this case already");
        }
        cases.push(Case {
            label,
            span: case.span,
            body: statements(cx, &case.body, Within { may_break: true, ..within }),
        });
    }
    StatementKind::Switch(selector, cases)
}

fn declaration(cx: &mut Context, written: &Declaration, within: Within, span: Span, block: &mut Block) {
    match written {
        Declaration::Variables(variables) => {
            let base = type_specifier(cx, &variables.ty).ty;
            forbid(cx, &variables.ty, &["uniform", "extern", "groupshared"], "X3047", "a local variable");
            forbid(cx, &variables.ty, &["in", "out", "inout"], "X3000", "a local variable");
            for declarator in &variables.declarators {
                if variables.ty.has("static") && !variables.ty.has("const") {
                    globals::variable(cx, &variables.ty, &base, declarator, None);
                } else {
                    let kind = local(cx, &variables.ty, &base, declarator, within.declares_counters);
                    block.push(Statement { kind, span: declarator.name.span });
                }
            }
        }
        Declaration::Typedef(aliases) => definitions::typedef(cx, aliases),
        Declaration::Struct(definition) => definitions::structure(cx, definition),
        Declaration::Broken(names) => definitions::broken(cx, names),
        _ => {
            let error = cx.error_at("X3000", span, "this cannot stand inside a function");
            cx.findings.add(error.help("is a `}` missing above?"));
        }
    }
}

fn local(
    cx: &mut Context,
    written: &TypeSpecifier,
    base: &Type,
    declarator: &Declarator,
    is_counter: bool,
) -> StatementKind {
    let (name, (ty, is_open)) = (&declarator.name, declared_type(cx, base, declarator));
    bindings::read(cx, &declarator.bindings, false);
    let local = cx.module.tree.add_local(name.text.clone(), if is_open { Type::Error } else { ty.clone() }, name.span);
    // As in C, the variable hides an outer one from its own initial value on.
    define(cx, name, if is_counter { Symbol::Counter(local) } else { Symbol::Local(local) });
    // To fxc, the braces in `int i{}` are a block of states, which means nothing on a number.
    let is_value =
        |value: &&syntax::Expression| ty.object().is_some() || !matches!(value.kind, syntax::ExpressionKind::States(_));
    let value = declarator.initializer.as_ref().filter(is_value).map(|value| initial_value(cx, value, &ty, is_open));
    let is_const = written.has("const");
    let is_patch = ty.object().is_some_and(|object| object.kind == ObjectKind::Patch);
    if value.is_none() && (is_const && !written.has("static") || is_patch) {
        cx.refuse("X3012", name.span, format!("`{}` is `const`, so it needs a value", name.text));
    }
    let tree = &mut cx.module.tree;
    tree[local].is_const = is_const;
    if let Some(value) = value {
        tree[local].value = tree[value].value.clone().filter(|_| is_const);
        if is_open {
            tree[local].ty = tree[value].ty.clone();
        }
    }
    StatementKind::Declare(local, value)
}
