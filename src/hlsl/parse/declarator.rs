//! The grammar of what surrounds a declared name: attributes, semantics, registers, annotations and initial values.

use super::cursor::{Cursor, Parsed};
use super::expression::{arguments, assignment, dimensions, state_block, type_specifier};
use crate::hlsl::syntax::{Attribute, Binding, Declarator, Expression, ExpressionKind, Name};
use crate::hlsl::token::Kind;

pub fn attributes(cursor: &mut Cursor) -> Parsed<Vec<Attribute>> {
    let mut attributes: Vec<Attribute> = Vec::new();
    while cursor.peek(0) == "[" {
        if cursor.peek(1) == "[" {
            cursor.note_newer("an attribute in double brackets");
            cursor.skip_bracketed()?;
            continue;
        }
        if cursor.peek(1).eq_ignore_ascii_case("shader") {
            cursor.note_newer("`[shader]`");
        }
        cursor.at += 1;
        let written = cursor.name()?;
        let name = Name { text: written.text.to_ascii_lowercase().into(), ..written };
        let has_arguments = cursor.eat("(");
        let arguments = if has_arguments { arguments(cursor, ")")? } else { Vec::new() };
        if has_arguments && arguments.is_empty() {
            cursor.refuse(name.span, format!("the brackets of `{}` are empty", name.text));
        }
        cursor.expect("]")?;
        if attributes.iter().rev().take(16).any(|earlier| earlier.name.text == name.text) {
            let message = format!("the attribute `{}` is given twice", name.text);
            cursor.findings.add(cursor.sources.refusal("X3524", name.span, message));
        }
        attributes.push(Attribute { name, arguments });
    }
    Ok(attributes)
}

/// Any number of `: SEMANTIC`, `: register(...)` and `: packoffset(...)`.
pub fn bindings(cursor: &mut Cursor) -> Parsed<Vec<Binding>> {
    let mut bindings = Vec::new();
    while cursor.eat(":") {
        if cursor.kind(0) == Some(Kind::Number) {
            cursor.note_newer("a bit field");
        }
        let word = cursor.name()?;
        let binding = if word.text.eq_ignore_ascii_case("register") && cursor.eat("(") {
            let (mut names, mut offset) = (vec![cursor.name()?], None);
            loop {
                if cursor.eat("[") {
                    offset = Some(super::expression::expression(cursor)?);
                    cursor.expect("]")?;
                }
                if !cursor.eat(",") {
                    break;
                }
                names.push(cursor.name()?);
                offset = None;
            }
            Binding::Register(names, offset)
        } else if word.text.eq_ignore_ascii_case("packoffset") && cursor.eat("(") {
            Binding::PackOffset(cursor.name()?, if cursor.eat(".") { Some(cursor.name()?) } else { None })
        } else {
            bindings.push(Binding::Semantic(word));
            continue;
        };
        cursor.expect(")")?;
        bindings.push(binding);
    }
    Ok(bindings)
}

/// Reads any `< type name = value; ... >`. Also tells whether it ended in `>=`, which is `>` and `=`.
pub fn annotations(cursor: &mut Cursor) -> Parsed<(Vec<(Name, Expression)>, bool)> {
    let mut annotations = Vec::new();
    if cursor.eat("<") {
        while !cursor.eat(">") {
            if cursor.eat(">=") {
                return Ok((annotations, true));
            }
            type_specifier(cursor)?;
            loop {
                let name = cursor.name()?;
                dimensions(cursor)?;
                if cursor.eat("=") {
                    annotations.push((name, assignment(cursor)?));
                }
                if !cursor.eat(",") {
                    break;
                }
            }
            cursor.expect(";")?;
        }
    }
    Ok((annotations, false))
}

/// All that follows `name` in a declaration.
pub fn declarator(cursor: &mut Cursor, name: Name) -> Parsed<Declarator> {
    let (dimensions, mut all_bindings) = (dimensions(cursor)?, bindings(cursor)?);
    let (annotations, has_equals) = annotations(cursor)?;
    all_bindings.extend(bindings(cursor)?);
    let has_equals = has_equals || cursor.eat("=");
    let holds_states = cursor.peek(0) == "{" && (!has_equals || cursor.peek(2) == "=");
    let initializer = match (holds_states, has_equals) {
        (true, _) => Some(states(cursor)?),
        (_, true) => Some(assignment(cursor)?),
        _ => None,
    };
    Ok(Declarator { name, dimensions, bindings: all_bindings, annotations, initializer })
}

/// The state block that follows a name in an effect of Direct3D 10 or 11, or a list of them for an array.
fn states(cursor: &mut Cursor) -> Parsed<Expression> {
    let start = cursor.span();
    let kind = if cursor.peek(1) == "{" {
        cursor.at += 1;
        let mut blocks = Vec::new();
        loop {
            let start = cursor.span();
            blocks.push(Expression { kind: ExpressionKind::States(state_block(cursor)?), span: start });
            if !cursor.eat(",") {
                break;
            }
            if cursor.peek(0) == "}" {
                cursor.refuse(cursor.span(), "a state block is missing after the last comma");
                break;
            }
        }
        cursor.expect("}")?;
        ExpressionKind::List(blocks)
    } else {
        ExpressionKind::States(state_block(cursor)?)
    };
    Ok(Expression { kind, span: start })
}
