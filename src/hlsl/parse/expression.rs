//! The grammar of expressions, and of the types and state blocks that stand in them.

use super::cursor::{Cursor, Parsed};
use crate::hlsl::keywords::{builtin_type, is_modifier, is_template};
use crate::hlsl::operator::{BinaryOp, UnaryOp};
use crate::hlsl::syntax::{Expression, ExpressionKind, Name, State, TypeSpecifier};
use crate::hlsl::token::Kind;
use crate::source::Span;

pub fn modifiers(cursor: &mut Cursor) -> Vec<Name> {
    let mut modifiers = Vec::new();
    // `sample` and `point` are also ordinary names; as modifiers, a name follows them.
    while is_modifier(cursor.peek(0)) && cursor.is_name(1) {
        let is_type = cursor.peek(0) == "unsigned" && !cursor.is_type_name(1);
        if is_type {
            break;
        }
        modifiers.extend(cursor.name().ok());
    }
    modifiers
}

/// A type that is given by its name, after `modifiers`.
pub fn named_type(cursor: &mut Cursor, mut modifiers: Vec<Name>) -> Parsed<TypeSpecifier> {
    let default_order = cursor.matrix_order();
    cursor.eat("struct");
    let name = cursor.qualified_name().map_err(|_| cursor.expected("a type"))?;
    let (mut element, mut sizes) = (None, Vec::new());
    if (is_template(&name.text) || cursor.is_type_name(1)) && cursor.eat("<") {
        element = Some(Box::new(cursor.nested(type_specifier)?));
        while cursor.eat(",") {
            sizes.push(cursor.nested(|cursor| binary(cursor, BinaryOp::Add.precedence()))?);
        }
        close_angle(cursor)?;
    }
    if cursor.peek(0) == "const" {
        modifiers.push(cursor.name()?);
    }
    Ok(TypeSpecifier { modifiers, name, element, sizes, default_order })
}

/// The `>>` of `Buffer<vector<float, 2>>` closes two lists: the inner one leaves it, and the outer one takes it.
fn close_angle(cursor: &mut Cursor) -> Parsed<()> {
    if cursor.peek(0) != ">>" {
        return cursor.expect(">");
    }
    cursor.has_half_angle = !cursor.has_half_angle;
    cursor.at += usize::from(!cursor.has_half_angle);
    Ok(())
}

pub fn type_specifier(cursor: &mut Cursor) -> Parsed<TypeSpecifier> {
    let modifiers = modifiers(cursor);
    named_type(cursor, modifiers)
}

pub fn dimensions(cursor: &mut Cursor) -> Parsed<Vec<Option<Expression>>> {
    let mut dimensions = Vec::new();
    while cursor.eat("[") {
        dimensions.push(if cursor.peek(0) == "]" { None } else { Some(expression(cursor)?) });
        cursor.expect("]")?;
    }
    Ok(dimensions)
}

fn since(cursor: &Cursor, start: Span, kind: ExpressionKind) -> Expression {
    Expression { kind, span: cursor.since(start) }
}

/// An expression, with the comma operator.
pub fn expression(cursor: &mut Cursor) -> Parsed<Expression> {
    let first = assignment(cursor)?;
    if cursor.peek(0) != "," {
        return Ok(first);
    }
    let (start, mut parts) = (first.span, vec![first]);
    while cursor.eat(",") {
        parts.push(assignment(cursor)?);
    }
    Ok(since(cursor, start, ExpressionKind::Comma(parts)))
}

/// An expression that stops at a comma, or a list in braces.
pub fn assignment(cursor: &mut Cursor) -> Parsed<Expression> {
    cursor.nested(|cursor| {
        let start = cursor.span();
        if cursor.eat("{") {
            let items = arguments(cursor, "}")?;
            return Ok(since(cursor, start, ExpressionKind::List(items)));
        }
        let left = binary(cursor, 1)?;
        let kind = if cursor.eat("?") {
            let yes = expression(cursor)?;
            cursor.expect(":")?;
            ExpressionKind::Select(Box::new([left, yes, assignment(cursor)?]))
        } else if let Some(operator) = cursor.peek(0).strip_suffix('=') {
            cursor.at += 1;
            let value = Box::new(assignment(cursor)?);
            ExpressionKind::Assign { operator: BinaryOp::parse(operator), target: Box::new(left), value }
        } else {
            return Ok(left);
        };
        Ok(since(cursor, start, kind))
    })
}

fn binary(cursor: &mut Cursor, weakest: u32) -> Parsed<Expression> {
    let (start, first, mut rest) = (cursor.span(), unary(cursor)?, Vec::new());
    while cursor.kind(0) == Some(Kind::Punctuation)
        && let Some(operator) = BinaryOp::parse(cursor.peek(0)).filter(|operator| operator.precedence() >= weakest)
    {
        let span = cursor.span();
        cursor.at += 1;
        rest.push((operator, span, cursor.nested(|cursor| binary(cursor, operator.precedence() + 1))?));
    }
    Ok(if rest.is_empty() { first } else { since(cursor, start, ExpressionKind::Chain(Box::new(first), rest)) })
}

fn step(text: &str) -> Option<BinaryOp> {
    match text {
        "++" => Some(BinaryOp::Add),
        "--" => Some(BinaryOp::Subtract),
        _ => None,
    }
}

fn unary(cursor: &mut Cursor) -> Parsed<Expression> {
    let start = cursor.span();
    let kind = if let Some(operator) = UnaryOp::parse(cursor.peek(0)) {
        cursor.at += 1;
        ExpressionKind::Unary(operator, Box::new(cursor.nested(unary)?))
    } else if let Some(operator) = step(cursor.peek(0)) {
        cursor.at += 1;
        ExpressionKind::Step { operator, target: Box::new(cursor.nested(unary)?), is_postfix: false }
    } else if starts_cast(cursor) {
        cursor.at += 1;
        let (ty, dimensions) = (Box::new(type_specifier(cursor)?), dimensions(cursor)?);
        cursor.expect(")")?;
        ExpressionKind::Cast { ty, dimensions, operand: Box::new(cursor.nested(unary)?) }
    } else {
        return postfix(cursor);
    };
    Ok(since(cursor, start, kind))
}

fn starts_cast(cursor: &Cursor) -> bool {
    if cursor.peek(0) != "(" || !cursor.is_name(1) {
        return false;
    }
    if (is_modifier(cursor.peek(1)) || cursor.peek(1) == "struct") && cursor.is_name(2) {
        return true;
    }
    let after = 1 + cursor.name_length(1);
    let starts_operand = |ahead| cursor.kind(ahead).is_some_and(|kind| kind != Kind::Punctuation);
    match cursor.peek(after) {
        // `(Light).x`, where a variable shares a type's name, is no cast.
        ")" if cursor.is_type_name(1) => {
            starts_operand(after + 1) || matches!(cursor.peek(after + 1), "(" | "-" | "+" | "!" | "~" | "++" | "--")
        }
        // Only a cast can be followed by an operand, so the type is one that is not known.
        ")" => starts_operand(after + 1),
        "<" => is_template(cursor.peek(1)) && cursor.is_type_name(after + 1) && !is_constructor(cursor, after),
        "[" if cursor.is_type_name(1) => {
            let close = (after..after + 64).find(|ahead| cursor.peek(*ahead) == "]" && cursor.peek(ahead + 1) != "[");
            close.is_some_and(|close| {
                cursor.peek(close + 1) == ")"
                    && (starts_operand(close + 2) || matches!(cursor.peek(close + 2), "(" | "-"))
            })
        }
        _ => false,
    }
}

/// Whether a bracket follows the angle brackets that open `ahead` places on.
fn is_constructor(cursor: &Cursor, ahead: usize) -> bool {
    (ahead..ahead + 16).find(|ahead| cursor.peek(*ahead) == ">").is_some_and(|close| cursor.peek(close + 1) == "(")
}

fn postfix(cursor: &mut Cursor) -> Parsed<Expression> {
    let (start, first) = (cursor.span(), primary(cursor)?);
    if !matches!(cursor.peek(0), "." | "[" | "++" | "--") {
        return Ok(first);
    }
    cursor.nested(|cursor| {
        let mut whole = first;
        while matches!(cursor.peek(0), "." | "[" | "++" | "--") {
            cursor.deepen()?;
            let base = Box::new(whole);
            let kind = if let Some(operator) = step(cursor.peek(0)) {
                cursor.at += 1;
                ExpressionKind::Step { operator, target: base, is_postfix: true }
            } else if cursor.eat("[") {
                let index = Box::new(expression(cursor)?);
                cursor.expect("]")?;
                ExpressionKind::Index(base, index)
            } else {
                cursor.at += 1;
                let name = cursor.qualified_name()?;
                if name.is("Load") && cursor.peek(0) == "<" {
                    cursor.note_newer("`Load<T>`");
                }
                match cursor.eat("(") {
                    true => ExpressionKind::Method(base, name, arguments(cursor, ")")?),
                    false => ExpressionKind::Member(base, name),
                }
            };
            whole = since(cursor, start, kind);
        }
        Ok(whole)
    })
}

fn primary(cursor: &mut Cursor) -> Parsed<Expression> {
    cursor.eat("::");
    let (start, word) = (cursor.span(), cursor.peek(0));
    let kind = match cursor.kind(0) {
        Some(Kind::Punctuation) if cursor.eat("(") => {
            let inner = expression(cursor)?;
            cursor.expect(")")?;
            // A name keeps its own span, at which an error about it is shown.
            let is_name = matches!(inner.kind, ExpressionKind::Name(_));
            return Ok(if is_name { inner } else { since(cursor, start, inner.kind) });
        }
        Some(Kind::String) => {
            let mut text = String::new();
            while cursor.kind(0) == Some(Kind::String) {
                text += cursor.peek(0).trim_matches('"');
                cursor.at += 1;
            }
            ExpressionKind::String(text.into())
        }
        Some(kind) if kind == Kind::Number || matches!(word, "true" | "false") => {
            cursor.at += 1;
            ExpressionKind::Literal(cursor.tokens[cursor.at - 1].text.clone())
        }
        Some(Kind::Name) if !matches!(word, "else" | "if" | "for" | "while" | "return") => named(cursor)?,
        _ => return Err(cursor.expected("an expression")),
    };
    Ok(since(cursor, start, kind))
}

fn named(cursor: &mut Cursor) -> Parsed<ExpressionKind> {
    let (word, next) = (cursor.peek(0), cursor.peek(1));
    let is_call = word.eq_ignore_ascii_case("CompileShader") && next == "(";
    if is_call || word.eq_ignore_ascii_case("compile") && cursor.is_name(1) {
        cursor.at += 1 + usize::from(is_call);
        let profile = cursor.name()?;
        if is_call {
            cursor.expect(",")?;
        }
        let entry = cursor.qualified_name()?;
        cursor.expect("(")?;
        let arguments = arguments(cursor, ")")?;
        if is_call {
            cursor.expect(")")?;
        }
        return Ok(ExpressionKind::Compile { profile, entry, arguments });
    }
    if next == "{" && cursor.eat_any_case("asm") {
        return cursor.skip_bracketed().map(|()| ExpressionKind::Assembly);
    }
    if next == "{" && (cursor.eat_any_case("sampler_state") || cursor.eat_any_case("stateblock_state")) {
        return state_block(cursor).map(ExpressionKind::States);
    }
    let has_arguments = is_template(word) && next == "<" && cursor.is_type_name(2);
    if has_arguments || word == "unsigned" && builtin_type(next).is_some() {
        let ty = Box::new(type_specifier(cursor)?);
        cursor.expect("(")?;
        return Ok(ExpressionKind::Construct(ty, arguments(cursor, ")")?));
    }
    let name = cursor.qualified_name()?;
    Ok(if cursor.eat("(") {
        ExpressionKind::Call(name, arguments(cursor, ")")?)
    } else {
        ExpressionKind::Name(name.text)
    })
}

pub fn arguments(cursor: &mut Cursor, close: &str) -> Parsed<Vec<Expression>> {
    let mut arguments = Vec::new();
    while !cursor.eat(close) {
        arguments.push(assignment(cursor)?);
        if cursor.peek(0) != close && !cursor.eat(",") {
            return Err(cursor.expected(&format!("`,` or `{close}`")));
        }
        if close == ")" && cursor.peek(0) == close && cursor.tokens[cursor.at - 1].is(",") {
            cursor.refuse(cursor.span(), "an argument is missing after the last comma");
        }
    }
    Ok(arguments)
}

/// `{ Name = value; Name(values); ... }`.
pub fn state_block(cursor: &mut Cursor) -> Parsed<Vec<State>> {
    cursor.expect("{")?;
    let mut states = Vec::new();
    while !cursor.eat("}") {
        if cursor.eat(";") {
            continue;
        }
        states.push(cursor.nested(state)?);
        if cursor.peek(0) == "}" {
            cursor.refuse(cursor.span(), "the last state lacks its `;`");
        } else {
            cursor.semicolon()?;
        }
    }
    Ok(states)
}

fn state(cursor: &mut Cursor) -> Parsed<State> {
    let name = cursor.name()?;
    if cursor.eat("(") {
        return Ok(State { name, index: 0, is_call: true, values: arguments(cursor, ")")?, text: String::new() });
    }
    let mut index = 0;
    if cursor.peek(0) == "[" {
        index = cursor.peek(1).parse().unwrap_or(u32::MAX);
        if cursor.kind(1) != Some(Kind::Number) || cursor.peek(2) != "]" {
            cursor.refuse(cursor.span(), "a state's index must be a plain number");
        }
        cursor.skip_bracketed()?;
    }
    cursor.expect("=")?;
    let start = cursor.at;
    let value = if cursor.eat("<") { postfix(cursor) } else { assignment(cursor) };
    // A shader must be understood. Other values go by their text, and some are no expression.
    let values = match value {
        Err(error) if name.text.to_ascii_lowercase().ends_with("shader") => return Err(error),
        value => value.into_iter().collect(),
    };
    while !(cursor.is_done() || matches!(cursor.peek(0), ";" | "}") || cursor.is_name(0) && cursor.peek(1) == "=") {
        cursor.at += 1;
    }
    let written = cursor.tokens[start..cursor.at].iter().map(|token| &*token.text);
    let text = written.filter(|token| !matches!(*token, "<" | ">" | "(" | ")")).collect();
    Ok(State { name, index, is_call: false, values, text })
}
