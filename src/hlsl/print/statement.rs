//! Statements and functions.

use super::code::{Code, Form, joined};
use super::expression::{effects, value};
use super::printer::Printer;
use super::types::plain;
use crate::hlsl::tree::{Case, ExprId, Loop, LoopHint, Statement, StatementKind};
use crate::hlsl::{ParamDirection, Storage, Type, with_stack};

/// The parameter through which a function hands back an array.
const RESULT: &str = "result";

/// `lab_start`, which gives the statics their values, and every function that has been called.
pub fn functions(p: &mut Printer) -> String {
    for index in p.reach.variables.clone() {
        let variable = &p.module.variables[index];
        let is_folded = variable.storage == Storage::StaticConst && variable.value.is_some();
        if matches!(variable.storage, Storage::Static | Storage::StaticConst) && !is_folded && !p.is_resource(index) {
            let start = match variable.initializer {
                Some(initializer) => value(p, initializer),
                None => p.out.zero(&variable.ty),
            };
            let global = p.resources.global(&mut p.out.types, p.module, index, &variable.ty);
            p.out.assign(&global, &start);
        }
    }
    let mut definitions = format!("void lab_start(){}", finish(p));
    let mut next = 0;
    while next < p.instances.len() && !p.is_too_large() {
        let heading = heading(p, next);
        let function = &p.module.functions[p.instances[next].function];
        block(p, function.statements(), &function.returns);
        if !matches!(function.statements().last(), Some(Statement { kind: StatementKind::Return(_), .. })) {
            leave(p, None, &function.returns);
        }
        p.prototypes += &format!("{heading};\n");
        definitions += &(heading + &finish(p));
        next += 1;
    }
    std::mem::take(&mut p.prototypes) + &definitions
}

/// Ends the function at hand, and returns its body.
pub fn finish(p: &mut Printer) -> String {
    p.locals.clear();
    p.origins.clear();
    p.out.finish()
}

fn heading(p: &mut Printer, number: usize) -> String {
    let instance = p.instances[number].clone();
    let (function, mut parameters) = (&p.module.functions[instance.function], Vec::new());
    for (parameter, origin) in function.parameters.iter().zip(instance.origins) {
        let (name, ty) = (p.out.fresh_name(), &parameter.field.ty);
        let direction = if parameter.direction == ParamDirection::In { "" } else { "inout " };
        parameters.push(format!("{direction}{}", p.out.types.declare(ty, &name)));
        p.locals.insert(parameter.local, Code::variable(name, ty));
        p.origins.extend(origin.map(|variable| (parameter.local, variable)));
    }
    let mut returns = p.out.types.spell(&function.returns);
    if matches!(plain(&function.returns), Type::Array(..)) {
        parameters.push(format!("out {}", p.out.types.declare(&function.returns, RESULT)));
        returns = "void".to_owned();
    }
    format!("{returns} f{number}({})", parameters.join(", "))
}

fn block(p: &mut Printer, statements: &[Statement], returns: &Type) {
    statements.iter().for_each(|one| with_stack(|| statement(p, one, returns)));
}

fn statement(p: &mut Printer, statement: &Statement, returns: &Type) {
    match &statement.kind {
        StatementKind::Expr(id) => effects(p, *id),
        StatementKind::Declare(local, Some(start)) if p.module.tree[*local].value.is_none() => {
            let (declared, given) = (&p.module.tree[*local], value(p, *start));
            let variable = p
                .locals
                .entry(*local)
                .or_insert_with(|| Code { form: Form::Variable, ..p.out.variable(&declared.ty) })
                .clone();
            p.out.assign(&variable, &given);
            let origin = p.origin(*start).filter(|_| !declared.is_assigned);
            p.origins.extend(origin.map(|origin| (*local, origin)));
        }
        StatementKind::Declare(..) | StatementKind::Discard => {}
        StatementKind::If(arms, otherwise) => {
            let mut depth = 1;
            for (index, (condition, body)) in arms.iter().enumerate() {
                let (steps, condition) = apart(p, |p| value(p, *condition));
                let follows = index > 0 && steps.is_empty();
                if index > 0 && !follows {
                    p.out.line("} else {");
                    depth += 1;
                }
                p.out.lines.extend(steps);
                p.out.line(format!("{}if ({condition}) {{", if follows { "} else " } else { "" }));
                block(p, body, returns);
            }
            if !otherwise.is_empty() {
                p.out.line("} else {");
                block(p, otherwise, returns);
            }
            p.out.line("}".repeat(depth));
        }
        StatementKind::Loop(found) => repeat(p, found, returns),
        StatementKind::Switch(selector, cases) => switch(p, *selector, cases, returns),
        StatementKind::Break => p.out.line("break;"),
        StatementKind::Continue => p.out.line("continue;"),
        StatementKind::Return(result) => leave(p, *result, returns),
    }
}

/// What `print` gives, and the lines that it would have written.
fn apart<T>(p: &mut Printer, print: impl FnOnce(&mut Printer) -> T) -> (Vec<String>, T) {
    let start = p.out.lines.len();
    let result = print(p);
    (p.out.lines.split_off(start), result)
}

/// Without a `result`, a function that has one gives zero.
fn leave(p: &mut Printer, result: Option<ExprId>, returns: &Type) {
    if *returns == Type::Void {
        return p.out.line("return;");
    }
    let result = match result {
        Some(result) => value(p, result),
        None => p.out.zero(returns),
    };
    let is_array = matches!(plain(returns), Type::Array(..));
    p.out.line(if is_array { format!("{RESULT} = {result}; return;") } else { format!("return {result};") });
}

fn repeat(p: &mut Printer, found: &Loop, returns: &Type) {
    let (testing, condition) = apart(p, |p| value(p, found.condition));
    let (stepping, ()) = apart(p, |p| found.step.into_iter().for_each(|step| effects(p, step)));
    let as_expressions = |lines: &[String]| {
        lines.iter().map(|line| Some(line.strip_suffix(';')?.to_owned())).collect::<Option<Vec<_>>>()
    };
    // Drivers find a loop's length, and so can unroll it, only in the usual form.
    if let (Some(tests), Some(steps), true) = (as_expressions(&testing), as_expressions(&stepping), found.tests_first) {
        let hint = match found.hint {
            LoopHint::Keep => "[loop] ",
            LoopHint::Unroll(_) => "[unroll] ",
            LoopHint::None => "",
        };
        p.out.line(format!(
            "{hint}for (; ({}); {}) {{",
            joined(tests.iter().chain([&condition.text]), ", "),
            steps.join(", ")
        ));
    } else {
        let has_turned = p.out.variable(&Type::BOOL);
        p.out.line(format!("{has_turned} = false;"));
        p.out.line(format!("for (;;) {{ if ({has_turned}) {{"));
        p.out.lines.extend(stepping);
        if found.tests_first {
            p.out.line("} {");
        }
        p.out.lines.extend(testing);
        p.out.line(format!("if (!{condition}) break; }} {has_turned} = true;"));
    }
    block(p, &found.body, returns);
    p.out.line("}");
}

fn switch(p: &mut Printer, selector: ExprId, cases: &[Case], returns: &Type) {
    let selector = value(p, selector);
    p.out.line(format!("switch ({selector}) {{"));
    for case in cases {
        p.out.line(case.label.map_or("default:".to_owned(), |label| {
            format!("case {}:", Code::number(crate::hlsl::Scalar::Int, f64::from(label)))
        }));
        block(p, &case.body, returns);
    }
    p.out.line(if cases.is_empty() { "default: break; }" } else { "break; }" });
}
