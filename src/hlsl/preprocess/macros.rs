//! Macro definitions and their expansion.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use crate::hlsl::token::{Kind, MAX_TOKENS, Token, first_token};
use crate::hlsl::types::MAX_NESTING;
use crate::source::{Diagnostic, Sources, Span};

struct Macro {
    parameters: Option<Vec<Arc<str>>>,
    body: Vec<Token>,
}

/// What is still to be scanned, last first.
enum Pending {
    Token(Token),
    /// From here on, the named macro may be expanded again.
    EndOf(Arc<str>),
}

#[derive(Default)]
pub struct Macros {
    defined: HashMap<Arc<str>, Rc<Macro>>,
    expanding: HashSet<Arc<str>>,
    argument_depth: u32,
    spent: usize,
}

/// Tokens as text, spaced as they were written.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text += &token.text;
    }
    text
}

impl Macros {
    /// Counts work against one budget, which stops runaway includes and macros alike.
    pub fn spend(&mut self, tokens: usize, span: Span, sources: &Sources) -> Result<(), Diagnostic> {
        self.spent += tokens;
        if self.spent > MAX_TOKENS {
            return Err(sources.error(span, format!("includes and macros expand to more than {MAX_TOKENS} tokens")));
        }
        Ok(())
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn define(&mut self, directive: &Token, line: &[Token], sources: &Sources) -> Result<(), Diagnostic> {
        let Some((name, mut body)) = line.split_first().filter(|(name, _)| name.kind == Kind::Name) else {
            return Err(sources.error(directive.span, "`#define` needs a macro's name"));
        };
        let mut parameters = None;
        if body.first().is_some_and(|open| open.is("(") && !open.follows_space) {
            let malformed = || sources.error(name.span, "a macro's parameters are names between commas, in brackets");
            let close = body.iter().position(|token| token.is(")")).ok_or_else(malformed)?;
            let listed = body[1..close].split(|token| token.is(",")).filter(|_| close > 1).map(|tokens| match tokens {
                [dots] if dots.is("...") => Ok("__VA_ARGS__".into()),
                [name] if name.kind == Kind::Name => Ok(name.text.clone()),
                _ => Err(malformed()),
            });
            parameters = Some(listed.collect::<Result<_, _>>()?);
            body = &body[close + 1..];
        }
        self.defined.insert(name.text.clone(), Rc::new(Macro { parameters, body: body.to_vec() }));
        Ok(())
    }

    pub fn expand(&mut self, input: &[Token], sources: &Sources) -> Result<Vec<Token>, Diagnostic> {
        let mut pending: Vec<Pending> = Vec::new();
        let mut input = input.iter();
        let mut output = Vec::with_capacity(input.len());
        while let Some(mut token) = self.next(&mut pending, &mut input) {
            let is_candidate = token.kind == Kind::Name && !token.is_spent;
            let Some(definition) = is_candidate.then(|| self.defined.get(&token.text).cloned()).flatten() else {
                output.push(built_in(token, sources));
                continue;
            };
            token.is_spent = self.expanding.contains(&token.text);
            if token.is_spent {
                output.push(token);
                continue;
            }
            let mut arguments = Vec::new();
            if let Some(parameters) = &definition.parameters {
                let following = self.next(&mut pending, &mut input);
                if !following.as_ref().is_some_and(|open| open.is("(")) {
                    pending.extend(following.map(Pending::Token));
                    output.push(token);
                    continue;
                }
                arguments = self.arguments(&token, parameters, &mut pending, &mut input, sources)?;
            }
            let replacement = self.substitute(&token, &definition, &arguments, sources)?;
            self.expanding.insert(token.text.clone());
            pending.push(Pending::EndOf(token.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending>, input: &mut std::slice::Iter<Token>) -> Option<Token> {
        loop {
            match pending.pop() {
                Some(Pending::Token(token)) => return Some(token),
                Some(Pending::EndOf(name)) => self.expanding.remove(&name),
                None => return input.next().cloned(),
            };
        }
    }

    fn arguments(
        &mut self,
        name: &Token,
        parameters: &[Arc<str>],
        pending: &mut Vec<Pending>,
        input: &mut std::slice::Iter<Token>,
        sources: &Sources,
    ) -> Result<Vec<Vec<Token>>, Diagnostic> {
        let is_variadic = parameters.last().is_some_and(|last| &**last == "__VA_ARGS__");
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let Some(token) = self.next(pending, input) else {
                return Err(sources.error(name.span, format!("the arguments of `{}` are never closed", name.text)));
            };
            self.spend(1, name.span, sources)?;
            match &*token.text {
                ")" if depth == 0 => break,
                "," if depth == 0 && !(is_variadic && arguments.len() + 1 == parameters.len()) => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            current.push(token);
        }
        if !(parameters.is_empty() && arguments.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if is_variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            return Err(sources.error(name.span, format!("`{}` takes {wanted} arguments, not {given}", name.text)));
        }
        Ok(arguments)
    }

    /// The body with its arguments filled in. Its own tokens take the place of the call, since that
    /// is where a user looks for the mistake.
    fn substitute(
        &mut self,
        call: &Token,
        definition: &Macro,
        arguments: &[Vec<Token>],
        sources: &Sources,
    ) -> Result<Vec<Token>, Diagnostic> {
        let argument = |token: &Token| {
            let index = definition.parameters.as_ref()?.iter().position(|name| *name == token.text)?;
            arguments.get(index)
        };
        let mut result: Vec<Token> = Vec::new();
        let mut body = definition.body.iter().peekable();
        let (mut pastes, mut left_is_empty) = (false, true);
        while let Some(token) = body.next() {
            if token.is("##") {
                pastes = true;
                continue;
            }
            let quoted = body.next_if(|next| token.is("#") && argument(next).is_some()).and_then(argument);
            let mut piece = match (quoted, argument(token)) {
                (Some(tokens), _) => {
                    let text = spell(tokens).replace('\\', "\\\\").replace('"', "\\\"");
                    vec![Token::new(Kind::String, &format!("\"{text}\""), call.span)]
                }
                (_, Some(tokens)) if pastes || body.peek().is_some_and(|next| next.is("##")) => tokens.clone(),
                (_, Some(tokens)) => self.expand_argument(call, tokens, sources)?,
                _ => vec![Token { span: call.span, ..token.clone() }],
            };
            let is_empty = piece.is_empty();
            if let (true, false, Some(left), Some(right)) = (pastes, left_is_empty, result.last_mut(), piece.first()) {
                let joined = format!("{}{}", left.text, right.text);
                let (kind, length) = first_token(&joined);
                // fxc lets `x##.y` stand as separate tokens.
                if length == joined.len() {
                    *left = Token::new(kind, &joined, call.span);
                    piece.remove(0);
                }
                self.spend(joined.len() / 16, call.span, sources)?;
            }
            left_is_empty = is_empty && (left_is_empty || !pastes);
            pastes = false;
            // Long tokens cost more, or pasting and quoting could double their length for free.
            let cost: usize = piece.iter().map(|token| 1 + token.text.len() / 16).sum();
            self.spend(cost.max(1), call.span, sources)?;
            result.append(&mut piece);
        }
        Ok(result)
    }

    fn expand_argument(&mut self, call: &Token, tokens: &[Token], sources: &Sources) -> Result<Vec<Token>, Diagnostic> {
        if self.argument_depth >= MAX_NESTING {
            return Err(sources.error(call.span, format!("macro calls nest more than {MAX_NESTING} deep")));
        }
        self.argument_depth += 1;
        let expanded = self.expand(tokens, sources);
        self.argument_depth -= 1;
        expanded
    }
}

fn built_in(token: Token, sources: &Sources) -> Token {
    let file = || sources.file(token.span.file);
    match &*token.text {
        "__LINE__" => Token::new(Kind::Number, &file().line_of(token.span.start as usize).to_string(), token.span),
        "__FILE__" => Token::new(Kind::String, &format!("{:?}", file().path), token.span),
        _ => token,
    }
}
