//! A recursive-descent parser. This file holds its cursor; each other file holds one part of the grammar.

mod effect;
mod expression;
mod structs;
mod top_level;
mod types;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

pub use self::top_level::declarations;
use super::preprocess::Stream;
use super::token::{Kind, Token};
use super::{Order, Type, Value};
use crate::source::{Diagnostic, Sources, Span};

/// How deeply brackets, blocks, structs and macro calls may nest.
pub const MAX_NESTING: u32 = 100;

pub type Parsed<T> = Result<T, Diagnostic>;

/// The names that decide how later text parses.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Each struct and typedef, and whether it states a matrix order itself.
    pub types: HashMap<Arc<str>, (Type, bool)>,
    pub constants: HashMap<Arc<str>, Value>,
    interfaces: HashSet<Arc<str>>,
}

pub struct Parser<'a> {
    sources: &'a Sources,
    tokens: &'a [Token],
    matrix_orders: &'a [(usize, Order)],
    names: Cow<'a, Names>,
    local_constants: HashMap<Arc<str>, Value>,
    depth: u32,
    pub at: usize,
}

impl<'a> Parser<'a> {
    pub fn over(sources: &'a Sources, tokens: &'a [Token], names: &'a Names) -> Self {
        Self {
            sources,
            tokens,
            matrix_orders: &[],
            names: Cow::Borrowed(names),
            local_constants: HashMap::new(),
            depth: 0,
            at: 0,
        }
    }

    /// A parser for some of a stream's tokens.
    pub fn within(stream: &'a Stream, names: &'a Names, tokens: Range<usize>) -> Self {
        let parser = Self::over(&stream.sources, &stream.tokens[..tokens.end], names);
        Self { at: tokens.start, matrix_orders: &stream.matrix_orders, ..parser }
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.tokens.len()
    }

    /// The text of the token `ahead` places on, or an empty string past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub fn is_name(&self, ahead: usize) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(|token| token.kind == Kind::Name)
    }

    pub fn span(&self) -> Span {
        self.tokens.get(self.at).or(self.tokens.last()).map(|token| token.span).unwrap_or_default()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    /// Effect keywords take any letter case.
    fn eat_any_case(&mut self, text: &str) -> bool {
        let found = self.peek(0).eq_ignore_ascii_case(text);
        self.at += usize::from(found);
        found
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = if self.is_done() { "the end of the text".to_owned() } else { format!("`{}`", self.peek(0)) };
        self.sources.error(self.span(), format!("expected {what}, found {found}"))
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            return Ok(());
        }
        let mut failure = self.expected(&format!("`{text}`"));
        // The line that lacks its semicolon is the one to mend, not the next.
        if let (";", Some(before)) = (text, self.at.checked_sub(1).and_then(|i| self.tokens.get(i))) {
            failure = failure.at(self.sources.locate(before.span));
        }
        Err(failure)
    }

    pub fn name(&mut self) -> Parsed<(Arc<str>, Span)> {
        if !self.is_name(0) {
            return Err(self.expected("a name"));
        }
        self.at += 1;
        Ok((self.tokens[self.at - 1].text.clone(), self.tokens[self.at - 1].span))
    }

    /// Skips from an opening bracket to just past its partner.
    pub fn skip_bracketed(&mut self) -> Parsed<Range<usize>> {
        let (start, span, open) = (self.at, self.span(), self.peek(0));
        let close = match open {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let mut depth = 0;
        while !self.is_done() {
            depth += i32::from(self.peek(0) == open) - i32::from(self.peek(0) == close);
            self.at += 1;
            if depth == 0 {
                return Ok(start..self.at);
            }
        }
        Err(self.sources.error(span, format!("this `{open}` is never closed")))
    }

    /// Skips to one of `stops` outside all brackets.
    pub fn skip_to(&mut self, stops: &[&str]) -> Parsed<Range<usize>> {
        let start = self.at;
        while !self.is_done() && !stops.contains(&self.peek(0)) {
            if matches!(self.peek(0), "(" | "[" | "{") {
                self.skip_bracketed()?;
            } else {
                self.at += 1;
            }
        }
        Ok(start..self.at)
    }

    /// Runs `parse` one level deeper.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        let result = self.deepen().and_then(|()| parse(self));
        self.depth = outer;
        result
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.sources.error(self.span(), format!("this nests more than {MAX_NESTING} deep")));
        }
        Ok(())
    }
}

/// Drops `namespace N { }` and `N::`. Two namespaces that share a name then clash, with an error.
pub fn flatten_namespaces(stream: &mut Stream) {
    let tokens = &stream.tokens;
    if !tokens.iter().any(|token| token.is("namespace")) {
        return;
    }
    let (mut kept, mut dropped_before) = (Vec::new(), Vec::new());
    let (mut namespaces, mut open_braces, mut at) = (HashSet::new(), Vec::new(), 0);
    while let Some(token) = tokens.get(at) {
        let dropped = match &tokens[at..] {
            [keyword, name, open, ..] if keyword.is("namespace") && open.is("{") => {
                namespaces.insert(&name.text);
                open_braces.push(true);
                3
            }
            [name, colons, ..] if colons.is("::") && namespaces.contains(&name.text) => 2,
            _ if token.is("{") => {
                open_braces.push(false);
                0
            }
            _ => usize::from(token.is("}") && open_braces.pop() == Some(true)),
        };
        dropped_before.extend(std::iter::repeat_n(kept.len(), dropped.max(1)));
        kept.extend((dropped == 0).then(|| token.clone()));
        at += dropped.max(1);
    }
    for (first, _) in &mut stream.matrix_orders {
        *first = dropped_before.get(*first).copied().unwrap_or(kept.len());
    }
    stream.tokens = kept;
}
