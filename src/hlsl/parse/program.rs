//! The grammar of declarations and statements, each of which may hold the other.

use std::sync::Arc;

use super::cursor::{Cursor, Parsed};
use super::declarator::{annotations, attributes, bindings, declarator};
use super::expression::{assignment, expression, modifiers, named_type, state_block, type_specifier};
use crate::hlsl::keywords::{is_modifier, is_template};
use crate::hlsl::syntax::{
    Attribute, Buffer, Case, Declaration, Expression, Function, Loop, Name, Statement, StatementKind, Struct,
    Technique, TypeSpecifier, Variables,
};
use crate::source::Span;

/// Declarations up to the end of the text, or up to and with the brace that closes the one at `open`.
pub fn declarations(cursor: &mut Cursor, open: Option<Span>) -> Vec<Declaration> {
    let mut found = Vec::new();
    while !(open.is_some() && cursor.eat("}")) {
        if is_unclosed(cursor, open) {
            break;
        }
        let start = cursor.at;
        if let Err(error) = cursor.nested(|cursor| declaration(cursor, &mut found)) {
            cursor.findings.add(error);
            found.push(Declaration::Broken(cursor.skip_construct(start)));
        }
    }
    found
}

/// Whether parsing ends here, and if so reports the brace at `open`.
fn is_unclosed(cursor: &mut Cursor, open: Option<Span>) -> bool {
    if let Some(open) = open.filter(|_| cursor.is_done() && !cursor.has_lost_track) {
        cursor.has_lost_track = true;
        cursor.findings.add(cursor.error(open, "this `{` is never closed"));
    }
    cursor.is_done()
}

fn braced_declarations(cursor: &mut Cursor) -> Parsed<Vec<Declaration>> {
    let open = cursor.span();
    cursor.expect("{")?;
    Ok(declarations(cursor, Some(open)))
}

fn declaration(cursor: &mut Cursor, found: &mut Vec<Declaration>) -> Parsed<()> {
    let attributes = attributes(cursor)?;
    let leading = modifiers(cursor);
    let word = cursor.peek(0);
    let is_technique = ["technique", "technique10", "technique11"].iter().any(|known| word.eq_ignore_ascii_case(known));
    let declaration = match word {
        ";" => return cursor.expect(";"),
        "cbuffer" | "tbuffer" => Declaration::Buffer(buffer(cursor)?),
        "namespace" | "fxgroup" => {
            cursor.at += 1;
            let name = cursor.qualified_name()?;
            annotations(cursor)?;
            Declaration::Namespace(name, braced_declarations(cursor)?)
        }
        "template" | "enum" | "using" | "static_assert" | "_Static_assert" => {
            cursor.note_newer(&format!("`{word}`"));
            return Err(cursor.error(cursor.span(), format!("`{word}` is newer HLSL, which the lab does not run")));
        }
        _ if is_technique && !cursor.is_type_name(0) => Declaration::Technique(technique(cursor)?),
        "typedef" => {
            cursor.at += 1;
            let leading = [leading, modifiers(cursor)].concat();
            let ty = any_type(cursor, leading, true, found)?;
            let aliases = variables(cursor, ty)?;
            cursor.type_names.extend(aliases.declarators.iter().map(|alias| alias.name.text.clone()));
            Declaration::Typedef(aliases)
        }
        _ => {
            let defined = found.len();
            let ty = any_type(cursor, leading, false, found)?;
            let is_definition = found.len() > defined;
            let starts_another = cursor.is_name(1) || cursor.is_done() || cursor.peek(0) == "[";
            if (is_definition || word == "struct") && cursor.eat(";") || word == "interface" {
                return Ok(());
            } else if is_definition && starts_another {
                cursor
                    .findings
                    .add(cursor.expected("`;`").at(cursor.sources.locate(cursor.tokens[cursor.at - 1].span)));
                return Ok(());
            } else if cursor.peek(0) == "operator" {
                cursor.note_newer("`operator`");
                return Err(cursor.error(cursor.span(), "`operator` is newer HLSL, which the lab does not run"));
            } else if cursor.peek(cursor.name_length(0)) == "(" {
                Declaration::Function(Arc::new(function(cursor, attributes, ty)?))
            } else {
                if let Some(attribute) = attributes.first() {
                    cursor.refuse(attribute.name.span, "a variable takes no attribute");
                }
                Declaration::Variables(variables(cursor, ty)?)
            }
        }
    };
    found.push(declaration);
    Ok(())
}

/// A named type, or a struct that is defined on the spot and goes to `found`.
fn any_type(
    cursor: &mut Cursor,
    modifiers: Vec<Name>,
    is_in_typedef: bool,
    found: &mut Vec<Declaration>,
) -> Parsed<TypeSpecifier> {
    let keyword = cursor.peek(0);
    let defines = cursor.peek(1) == "{" || matches!(cursor.peek(2), "{" | ":");
    if !(matches!(keyword, "struct" | "class" | "interface") && defines) {
        return named_type(cursor, modifiers);
    }
    cursor.at += 1;
    let name = if cursor.is_name(0) { cursor.new_name()? } else { name_for_unnamed(cursor, is_in_typedef)? };
    let mut bases = Vec::new();
    while cursor.eat(":") || cursor.eat(",") {
        bases.push(cursor.qualified_name()?);
    }
    cursor.type_names.insert(name.text.clone());
    let members = braced_declarations(cursor)?;
    let is_interface = keyword == "interface";
    found.push(Declaration::Struct(Struct { name: name.clone(), is_interface, bases, members }));
    Ok(TypeSpecifier { modifiers, name, element: None, sizes: Vec::new(), default_order: None })
}

/// `typedef struct { ... } Light;` is best known by the name that follows.
fn name_for_unnamed(cursor: &mut Cursor, is_in_typedef: bool) -> Parsed<Name> {
    let (start, span) = (cursor.at, cursor.span());
    cursor.skip_bracketed()?;
    let alias = cursor.name().ok().filter(|_| is_in_typedef && cursor.peek(0) != "[");
    cursor.at = start;
    let text = alias.map_or_else(|| format!("unnamed_struct_{}", cursor.type_names.len()).into(), |alias| alias.text);
    Ok(Name { text, span })
}

fn variables(cursor: &mut Cursor, ty: TypeSpecifier) -> Parsed<Variables> {
    let mut declarators = Vec::new();
    loop {
        let name = cursor.new_name()?;
        declarators.push(declarator(cursor, name)?);
        if !cursor.eat(",") {
            return cursor.semicolon().map(|()| Variables { ty, declarators });
        }
    }
}

fn buffer(cursor: &mut Cursor) -> Parsed<Buffer> {
    let keyword = cursor.name()?;
    let name = if cursor.is_name(0) { cursor.name()? } else { Name { text: "$Unnamed".into(), span: keyword.span } };
    let bindings = bindings(cursor)?;
    annotations(cursor)?;
    Ok(Buffer { name, is_texture_buffer: keyword.is("tbuffer"), bindings, members: braced_declarations(cursor)? })
}

fn technique(cursor: &mut Cursor) -> Parsed<Technique> {
    let (keyword, name) = (cursor.name()?, cursor.name().ok());
    annotations(cursor)?;
    cursor.expect("{")?;
    let mut passes = Vec::new();
    while !cursor.eat("}") {
        if cursor.eat(";") {
            continue;
        }
        if !cursor.eat_any_case("pass") {
            return Err(cursor.expected("`pass` or `}`"));
        }
        cursor.at += usize::from(cursor.is_name(0));
        annotations(cursor)?;
        passes.push(state_block(cursor)?);
    }
    Ok(Technique { keyword, name, passes })
}

fn function(cursor: &mut Cursor, leading: Vec<Attribute>, returns: TypeSpecifier) -> Parsed<Function> {
    let name = cursor.new_name()?;
    cursor.expect("(")?;
    if cursor.peek(1) == ")" {
        cursor.eat("void");
    }
    let mut parameters = Vec::new();
    while !cursor.eat(")") {
        if !parameters.is_empty() && !cursor.eat(",") {
            return Err(cursor.expected("`,` or `)`"));
        }
        attributes(cursor)?;
        let ty = type_specifier(cursor)?;
        if matches!(&*ty.name.text, "vertices" | "indices" | "primitives" | "payload") && cursor.is_name(1) {
            cursor.note_newer("a mesh shader");
        }
        let unnamed = Name { text: format!("unnamed_{}", parameters.len()).into(), span: ty.name.span };
        let name = if cursor.is_name(0) { cursor.new_name()? } else { unnamed };
        parameters.push((ty, declarator(cursor, name)?));
    }
    let bindings = bindings(cursor)?;
    annotations(cursor)?;
    let body = match cursor.peek(0) {
        "{" => Some(block(cursor)?),
        ";" => None,
        _ => return Err(cursor.expected("`{`")),
    };
    Ok(Function { attributes: leading, returns, extent: cursor.since(name.span), name, parameters, bindings, body })
}

fn block(cursor: &mut Cursor) -> Parsed<Vec<Statement>> {
    let open = cursor.span();
    cursor.expect("{")?;
    let statements = statements(cursor, open, &["}"]);
    cursor.eat("}");
    Ok(statements)
}

/// Statements up to one of `stops`. One that does not parse is reported and skipped.
fn statements(cursor: &mut Cursor, open: Span, stops: &[&str]) -> Vec<Statement> {
    let mut statements = Vec::new();
    while !stops.contains(&cursor.peek(0)) && !is_unclosed(cursor, Some(open)) {
        let (start, span) = (cursor.at, cursor.span());
        statements.push(statement(cursor).unwrap_or_else(|error| {
            cursor.findings.add(error);
            let kind = StatementKind::Declarations(vec![Declaration::Broken(cursor.skip_construct(start))]);
            Statement { kind, attributes: Vec::new(), span }
        }));
    }
    statements
}

fn statement(cursor: &mut Cursor) -> Parsed<Statement> {
    cursor.nested(|cursor| {
        let (attributes, span) = (attributes(cursor)?, cursor.span());
        Ok(Statement { kind: statement_kind(cursor)?, attributes, span })
    })
}

fn statement_kind(cursor: &mut Cursor) -> Parsed<StatementKind> {
    let keyword = cursor.peek(0);
    let kind = match keyword {
        "{" => return block(cursor).map(StatementKind::Block),
        "if" => return branches(cursor),
        "for" | "while" | "do" => return any_loop(cursor).map(|found| StatementKind::Loop(Box::new(found))),
        "switch" => return switch(cursor),
        ";" => StatementKind::Block(Vec::new()),
        "break" if cursor.eat(keyword) => StatementKind::Break,
        "continue" if cursor.eat(keyword) => StatementKind::Continue,
        "discard" if cursor.eat(keyword) => StatementKind::Discard,
        "return" if cursor.eat(keyword) => StatementKind::Return(optional_expression(cursor, ";")?),
        "else" => return Err(cursor.error(cursor.span(), "this `else` has no `if`")),
        _ if starts_declaration(cursor) => {
            let mut found = Vec::new();
            return declaration(cursor, &mut found).map(|()| StatementKind::Declarations(found));
        }
        _ => StatementKind::Expression(expression(cursor)?),
    };
    cursor.semicolon().map(|()| kind)
}

fn starts_declaration(cursor: &Cursor) -> bool {
    let (word, length) = (cursor.peek(0), cursor.name_length(0));
    let declares =
        cursor.is_type_name(0) || is_modifier(word) || matches!(cursor.peek(length + 1), "=" | ";" | "," | "[");
    matches!(word, "struct" | "class" | "typedef" | "enum" | "using")
        || length > 0 && cursor.is_name(length) && declares
        || is_template(word) && cursor.peek(1) == "<"
}

fn optional_expression(cursor: &mut Cursor, end: &str) -> Parsed<Option<Expression>> {
    if cursor.peek(0) == end { Ok(None) } else { expression(cursor).map(Some) }
}

fn condition(cursor: &mut Cursor) -> Parsed<Expression> {
    cursor.expect("(")?;
    let condition = expression(cursor)?;
    cursor.expect(")").map(|()| condition)
}

fn branches(cursor: &mut Cursor) -> Parsed<StatementKind> {
    let mut arms = Vec::new();
    while cursor.eat("if") {
        arms.push((condition(cursor)?, statement(cursor)?));
        if !cursor.eat("else") {
            return Ok(StatementKind::If(arms, None));
        }
    }
    Ok(StatementKind::If(arms, Some(Box::new(statement(cursor)?))))
}

fn any_loop(cursor: &mut Cursor) -> Parsed<Loop> {
    if cursor.eat("do") {
        let body = statement(cursor)?;
        cursor.expect("while")?;
        let condition = Some(condition(cursor)?);
        cursor.semicolon()?;
        return Ok(Loop { start: None, condition, tests_first: false, step: None, body });
    }
    if cursor.eat("while") {
        let condition = Some(condition(cursor)?);
        return Ok(Loop { start: None, condition, tests_first: true, step: None, body: statement(cursor)? });
    }
    cursor.at += 1;
    cursor.expect("(")?;
    let (start, condition) = (Some(statement(cursor)?), optional_expression(cursor, ";")?);
    cursor.expect(";")?;
    let step = optional_expression(cursor, ")")?;
    cursor.expect(")")?;
    Ok(Loop { start, condition, tests_first: true, step, body: statement(cursor)? })
}

fn switch(cursor: &mut Cursor) -> Parsed<StatementKind> {
    cursor.at += 1;
    let (selector, open, mut cases) = (condition(cursor)?, cursor.span(), Vec::<Case>::new());
    cursor.expect("{")?;
    while !cursor.eat("}") {
        let span = cursor.span();
        let label = match cursor.name() {
            Ok(keyword) if keyword.is("case") => Some(assignment(cursor)?),
            Ok(keyword) if keyword.is("default") => None,
            _ => return Err(cursor.error(span, "expected `case`, `default` or `}`")),
        };
        cursor.expect(":")?;
        cases.push(Case { label, span, body: statements(cursor, open, &["case", "default", "}"]) });
    }
    if cases.last().is_none_or(|last| last.body.is_empty()) {
        cursor.refuse(
            cases.last().map_or(open, |last| last.span),
            "a `switch` must end with a statement, such as `break;`",
        );
    }
    Ok(StatementKind::Switch(selector, cases))
}
