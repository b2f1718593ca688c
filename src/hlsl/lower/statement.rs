//! Rewrites the statements of a function's body.

use std::collections::HashMap;
use std::sync::Arc;

use super::calls::texture_of;
use super::expression::Code;
use super::globals::zero_initializer;
use super::text::{declare, mark};
use super::{LOOP_BUDGET, Local, Lowering, SAMPLER_TEXTURES};
use crate::hlsl::expression::{Expression, Form};
use crate::hlsl::parse::{MAX_NESTING, Parsed, Parser};
use crate::hlsl::{Scalar, Type};

impl Lowering<'_> {
    /// One statement. After an error, the rest of the function is skipped.
    pub(super) fn statement(&mut self, parser: &mut Parser) -> String {
        while parser.peek(0) == "[" && parser.skip_bracketed().is_ok() {}
        let span = parser.span();
        self.line = self.line_of(span);
        self.depth += 1;
        let lowered = match self.depth > MAX_NESTING {
            true => Err(self.unit.sources().error(span, format!("this nests more than {MAX_NESTING} deep"))),
            false => self.parsed_statement(parser),
        };
        self.depth -= 1;
        lowered.map(|text| mark(span) + &text).unwrap_or_else(|error| {
            self.error.get_or_insert(error);
            while !parser.is_done() {
                parser.at += 1;
            }
            String::new()
        })
    }

    fn parsed_statement(&mut self, parser: &mut Parser) -> Parsed<String> {
        let keyword = parser.peek(0);
        if !matches!(keyword, "{" | "if" | "for" | "while" | "do" | "switch" | "case" | "default" | "return") {
            return self.simple_statement(parser, false);
        }
        parser.at += 1;
        Ok(match keyword {
            "{" => {
                self.scopes.push(HashMap::new());
                let mut text = "{".to_owned();
                while !parser.is_done() && parser.peek(0) != "}" {
                    text += &self.statement(parser);
                }
                self.scopes.pop();
                text += &mark(parser.span());
                parser.eat("}");
                text + "}"
            }
            "if" => self.branches(parser)?,
            "for" => self.for_loop(parser)?,
            "while" => {
                let condition = self.condition(parser)?.text;
                format!("while ({}) {}", self.guarded(&condition), self.block(parser))
            }
            "do" => {
                let body = self.block(parser);
                parser.expect("while")?;
                let condition = self.condition(parser)?.text;
                parser.expect(";")?;
                format!("do {body} while ({});", self.guarded(&condition))
            }
            "switch" => format!("switch ({}) {}", Self::whole(self.condition(parser)?), self.statement(parser)),
            "case" => {
                let label = parser.assignment()?;
                parser.expect(":")?;
                let value = parser.value_of(&label).and_then(|value| value.first());
                let text =
                    value.map_or_else(|| self.expression(&label).text, |value| (value as i64 as i32).to_string());
                format!("case {text}:")
            }
            "default" => parser.expect(":").map(|()| "default:".to_owned())?,
            _ => self.result(parser)?,
        })
    }

    /// What follows `return`.
    fn result(&mut self, parser: &mut Parser) -> Parsed<String> {
        let (keyword, returns) = (parser.at - 1, self.within.map_or(&Type::Void, |function| &function.returns));
        self.has_returned = true;
        let value = if parser.peek(0) == ";" { None } else { Some(parser.expression()?) };
        parser.expect(";")?;
        let Some(value) = value.map(|value| self.expression(&value)) else {
            if *returns != Type::Void {
                self.fail(keyword, format!("this function must return a `{returns}`"));
            }
            return Ok("return;".to_owned());
        };
        if let Some(own) = value.ty.as_ref().filter(|own| (2..returns.components()).contains(&own.components())) {
            self.fail(keyword, format!("this function must return a `{returns}`, but this is a `{own}`"));
        }
        Ok(match value.ty {
            Some(Type::Void) if *returns == Type::Void => format!("{}; return;", value.text),
            _ => format!("return {};", self.converted(value, returns).text),
        })
    }

    /// A chain of `else if` is walked in a loop, so that a long one does not count as deep nesting.
    fn branches(&mut self, parser: &mut Parser) -> Parsed<String> {
        let (mut text, had_returned, mut all_return) = (String::new(), self.has_returned, true);
        let mut branch = |own: &mut Self, parser: &mut Parser| {
            own.has_returned = false;
            let text = own.block(parser);
            all_return &= own.has_returned;
            text
        };
        let has_else = loop {
            text += &format!("if ({}) {}", self.condition(parser)?.text, branch(self, parser));
            if !parser.eat("else") {
                break false;
            }
            text += &format!("{}else ", mark(parser.span()));
            if !parser.eat("if") {
                text += &branch(self, parser);
                break true;
            }
        };
        self.has_returned = had_returned || has_else && all_return;
        Ok(text)
    }

    /// A statement in braces and a scope of its own, as it may grow into several.
    fn block(&mut self, parser: &mut Parser) -> String {
        self.scopes.push(HashMap::new());
        let text = self.statement(parser);
        self.scopes.pop();
        format!("{{{text}}}")
    }

    fn condition(&mut self, parser: &mut Parser) -> Parsed<Code> {
        parser.expect("(")?;
        let condition = parser.expression()?;
        parser.expect(")")?;
        Ok(self.expression(&condition))
    }

    fn expression_until(&mut self, parser: &mut Parser, end: &str) -> Parsed<(Option<Expression>, String)> {
        let expression = if parser.peek(0) == end { None } else { Some(parser.expression()?) };
        parser.expect(end)?;
        let text = expression.as_ref().map(|expression| self.expression(expression).text);
        Ok((expression, text.unwrap_or_default()))
    }

    /// Direct3D's compiler keeps a loop's variable alive after the loop, so it is declared in front.
    fn for_loop(&mut self, parser: &mut Parser) -> Parsed<String> {
        parser.expect("(")?;
        let start = self.simple_statement(parser, true)?;
        let (test, mut condition) = self.expression_until(parser, ";")?;
        let (step, stepping) = self.expression_until(parser, ")")?;
        let writes = |own: &Self| -> u32 {
            let tested = test.iter().flat_map(|test| own.unit.names_in(&test.tokens));
            tested.filter_map(|name| own.writes.get(name)).sum()
        };
        let (earlier_writes, body) = (writes(self), self.block(parser));
        let counts = test.as_ref().zip(step).is_some_and(|(test, step)| self.counts(test, &step, parser));
        if !counts || writes(self) != earlier_writes {
            condition = self.guarded(if condition.is_empty() { "true" } else { &condition });
        }
        let copies = if condition.contains("lab_light_count") { self.recipe.extra_loop_copies } else { 0 };
        let repeats = format!("{stepping}; if (!({condition})) break; {body}").repeat(copies);
        Ok(format!("{start} for (; {condition}; {stepping}) {{{body}{repeats}}}"))
    }

    /// Whether a loop steps an integer towards a bound, and so must end if its body changes neither.
    fn counts(&self, test: &Expression, step: &Expression, parser: &Parser) -> bool {
        let (operator, stepped) = match &step.form {
            Form::Unary { operator, operand } => (operator, operand),
            Form::Assign { operator, target, value }
                if parser.value_of(value).and_then(|value| value.first()).is_some_and(|stride| stride >= 1.0) =>
            {
                (operator, target)
            }
            _ => return false,
        };
        let Form::Chain { first, rest } = &test.form else { return false };
        let [(comparison, bound)] = rest.as_slice() else { return false };
        let counter = self.word(first.tokens.start);
        let approaches = matches!(
            (self.word(*comparison), self.word(*operator), self.local(counter).and_then(|local| local.ty.scalar())),
            ("<" | "<=", "++" | "+=", Some(Scalar::Int | Scalar::Uint)) | (">" | ">=", "--" | "-=", Some(Scalar::Int))
        );
        // The counter would wrap round before it passed such a bound.
        let is_out_of_reach =
            parser.value_of(bound).and_then(|value| value.first()).is_some_and(|own| own.abs() >= f64::from(i32::MAX));
        approaches
            && !is_out_of_reach
            && first.tokens.len() == 1
            && stepped.tokens.len() == 1
            && self.word(stepped.tokens.start) == counter
    }

    fn guarded(&mut self, condition: &str) -> String {
        self.guards_loops = true;
        self.helpers.insert(format!(
            "static uint lab_turns = 0; bool lab_may_turn(bool c) {{ lab_turns += c ? 1 : 0; return c && lab_turns <= {LOOP_BUDGET}; }}"
        ));
        format!("lab_may_turn((bool)({condition}))")
    }

    /// A declaration, an expression or a jump, with its semicolon.
    fn simple_statement(&mut self, parser: &mut Parser, starts_loop: bool) -> Parsed<String> {
        let modifiers = parser.modifiers();
        // The parser has already declared a body's types.
        if parser.eat("typedef") {
            parser.skip_to(&[";"])?;
            return parser.expect(";").map(|()| String::new());
        }
        parser.eat("struct");
        let is_template = parser.peek(1) == "<";
        if !(parser.starts_type() && (parser.is_name(1) || is_template || parser.peek(1) == "{")) {
            if parser.is_name(0)
                && parser.is_name(1)
                && !matches!(parser.peek(0), "break" | "continue" | "discard" | "else")
            {
                // `Lihgt x` reads better as an unknown type than as a missing semicolon.
                if matches!(parser.peek(2), "=" | ";" | "," | "[") && self.local(parser.peek(0)).is_none() {
                    parser.named_type(None)?;
                }
            }
            return Ok(self.expression_until(parser, ";")?.1 + ";");
        }
        let base = parser.named_type(None)?;
        if parser.peek(0) == "{" && parser.skip_bracketed().is_ok() && parser.eat(";") {
            return Ok(String::new());
        }
        let is_const = modifiers.has("const") | parser.eat("const");
        let mut text = String::new();
        loop {
            let (name, span) = parser.name()?;
            let (mut ty, is_open) = parser.dimensions(base.clone())?;
            if parser.eat(":") {
                parser.skip_to(&["=", ",", ";"])?;
            }
            let initializer = if parser.eat("=") { Some(parser.assignment()?) } else { None };
            if let (true, Some(initializer), Type::Array(element, _)) = (is_open, &initializer, &ty) {
                ty = Type::Array(element.clone(), self.element_count(initializer, element));
            }
            let value = initializer.as_ref().map(|initializer| self.initial_value(initializer, &ty));
            let is_constant = is_const && value.as_ref().is_some_and(|value| value.is_constant);
            if is_constant && let Some(value) = initializer.and_then(|own| parser.value_of(&own)?.convert(&ty)) {
                parser.define_constant(name.clone(), value);
            }
            let storage = match (is_constant, modifiers.has("static") && !is_const) {
                (true, _) => "const ",
                (_, true) => "static ",
                _ => "",
            };
            if let Some(sampler) = value.as_ref().filter(|_| self.is_split(&ty)) {
                for (index, (ending, keyword)) in SAMPLER_TEXTURES.iter().enumerate() {
                    text += &format!("{keyword} {name}{ending} = {};", texture_of(&sampler.text, index));
                }
            }
            let value = value.map_or_else(|| zero_initializer(&ty), |value| format!(" = {}", value.text));
            let name = self.define_local(Local {
                name,
                ty: ty.clone(),
                is_constant,
                is_loop_variable: starts_loop,
                is_read_only: is_const,
            });
            text += &format!("{}{storage}{}{value};", mark(span), declare(&ty, &name));
            if !parser.eat(",") {
                return parser.expect(";").map(|()| text);
            }
        }
    }

    /// Returns the name under which it is compiled.
    fn define_local(&mut self, local: Local) -> Arc<str> {
        let name = local.name.clone();
        let Some(scope) = self.scopes.last_mut() else { return name };
        let clashes = scope.get(&name).is_some_and(|earlier| earlier.is_loop_variable || local.is_loop_variable);
        self.renames += u32::from(clashes);
        let own = if clashes { format!("{name}_lab_{}", self.renames).into() } else { name.clone() };
        scope.insert(name, Local { name: own.clone(), ..local });
        own
    }
}
