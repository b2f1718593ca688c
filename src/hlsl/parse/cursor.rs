//! The parser's place among the tokens, and the syntax errors that it has met.

use std::collections::HashSet;
use std::sync::Arc;

use crate::hlsl::Order;
use crate::hlsl::findings::Findings;
use crate::hlsl::keywords::{builtin_type, is_reserved};
use crate::hlsl::syntax::Name;
use crate::hlsl::token::{Kind, Token};
use crate::hlsl::types::MAX_NESTING;
use crate::source::{Diagnostic, Sources, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Cursor<'a> {
    pub sources: &'a Sources,
    pub tokens: &'a [Token],
    pub at: usize,
    /// Each `#pragma pack_matrix`, with the first token that it governs.
    pub matrix_orders: &'a [(usize, Order)],
    /// The structs and typedefs so far, of any scope. They tell a cast from a bracketed expression.
    pub type_names: HashSet<Arc<str>>,
    pub findings: Findings,
    /// The first construct that only a compiler newer than fxc takes.
    pub newer: Option<(Span, String)>,
    /// The `>>` at hand has closed one list of template arguments already.
    pub has_half_angle: bool,
    /// A brace is never closed, so later declarations may have been taken for part of a function.
    pub has_lost_track: bool,
    depth: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(sources: &'a Sources, tokens: &'a [Token]) -> Self {
        let (type_names, findings, has_half_angle, has_lost_track) = Default::default();
        Self {
            sources,
            tokens,
            at: 0,
            matrix_orders: &[],
            type_names,
            findings,
            newer: None,
            has_half_angle,
            has_lost_track,
            depth: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.tokens.len()
    }

    /// The text of the token `ahead` places on, or an empty string past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub fn kind(&self, ahead: usize) -> Option<Kind> {
        self.tokens.get(self.at + ahead).map(|token| token.kind)
    }

    pub fn is_name(&self, ahead: usize) -> bool {
        self.kind(ahead) == Some(Kind::Name)
    }

    /// How many tokens the name that starts `ahead` places on takes, with any qualifiers.
    pub fn name_length(&self, ahead: usize) -> usize {
        let mut length = usize::from(self.is_name(ahead));
        while length > 0 && self.peek(ahead + length) == "::" && self.is_name(ahead + length + 1) {
            length += 2;
        }
        length
    }

    pub fn is_type_name(&self, ahead: usize) -> bool {
        let last = self.peek(ahead + self.name_length(ahead).saturating_sub(1));
        self.type_names.contains(last) || builtin_type(last).is_some()
    }

    pub fn span(&self) -> Span {
        self.tokens.get(self.at).or(self.tokens.last()).map(|token| token.span).unwrap_or_default()
    }

    /// From `start` to the token that was taken last.
    pub fn since(&self, start: Span) -> Span {
        self.at.checked_sub(1).and_then(|last| self.tokens.get(last)).map_or(start, |last| start.to(last.span))
    }

    pub fn matrix_order(&self) -> Option<Order> {
        let passed = self.matrix_orders.partition_point(|(first, _)| *first <= self.at);
        self.matrix_orders[..passed].last().map(|(_, order)| *order)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    /// Effect keywords take any letter case.
    pub fn eat_any_case(&mut self, text: &str) -> bool {
        let found = self.peek(0).eq_ignore_ascii_case(text);
        self.at += usize::from(found);
        found
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.sources.error(span, message).code("X3000")
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = if self.is_done() { "the end of the text".to_owned() } else { format!("`{}`", self.peek(0)) };
        self.error(self.span(), format!("expected {what}, found {found}"))
    }

    /// Notes a slip that fxc refuses, but whose meaning is plain.
    pub fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.findings.add(self.sources.refusal("X3000", span, message));
    }

    pub fn note_newer(&mut self, what: &str) {
        let span = self.span();
        self.newer.get_or_insert_with(|| (span, what.to_owned()));
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Where a line only lacks its semicolon, parsing goes on as if it were there.
    pub fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        // The line that lacks its semicolon is the one to mend, not the next.
        let before = self.tokens.get(self.at.wrapping_sub(1)).map_or(self.span(), |token| token.span);
        let missing = self.expected("`;`").at(self.sources.locate(before));
        let line = |span: Span| (span.file, self.sources.file(span.file).line_of(span.start as usize));
        if line(before) == line(self.span()) && self.peek(0) != "}" {
            return Err(missing);
        }
        self.findings.add(missing);
        Ok(())
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if !self.is_name(0) {
            return Err(self.expected("a name"));
        }
        self.at += 1;
        let token = &self.tokens[self.at - 1];
        Ok(Name { text: token.text.clone(), span: token.span })
    }

    /// A name that is being declared.
    pub fn new_name(&mut self) -> Parsed<Name> {
        let name = self.qualified_name()?;
        if is_reserved(&name.text) {
            self.refuse(name.span, format!("`{}` is a keyword of HLSL; choose another name", name.text));
        }
        Ok(name)
    }

    pub fn qualified_name(&mut self) -> Parsed<Name> {
        let length = self.name_length(0);
        if length < 2 {
            return self.name();
        }
        let (start, text) = (self.span(), (0..length).map(|ahead| self.peek(ahead)).collect::<String>());
        self.at += length;
        Ok(Name { text: text.into(), span: self.since(start) })
    }

    /// Skips from an opening bracket to just past its partner.
    pub fn skip_bracketed(&mut self) -> Parsed<()> {
        let (span, open) = (self.span(), self.peek(0));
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
                return Ok(());
            }
        }
        Err(self.error(span, format!("this `{open}` is never closed")))
    }

    /// Skips the statement or declaration that starts at the token `start`, and returns the names in it.
    pub fn skip_construct(&mut self, start: usize) -> Vec<Arc<str>> {
        self.at = start;
        let (is_for, mut brackets) = (self.peek(0) == "for", 0);
        while !self.is_done() && (self.peek(0) != "}" || self.at == start) {
            let token = self.peek(0);
            brackets += i32::from(token == "(") - i32::from(token == ")");
            if token == "{" {
                let _ = self.skip_bracketed();
            } else {
                self.at += 1;
            }
            let ends = token == ";" && !(is_for && brackets > 0) || matches!(token, "{" | "}") && self.peek(0) != ";";
            if ends && self.peek(0) != "else" {
                break;
            }
        }
        let names = self.tokens[start..self.at].iter().filter(|token| token.kind == Kind::Name);
        names.map(|token| token.text.clone()).collect()
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        let result = self.deepen().and_then(|()| crate::hlsl::types::with_stack(|| parse(self)));
        self.depth = outer;
        result
    }

    /// Counts one level, until the enclosing [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.sources.error(self.span(), format!("this nests more than {MAX_NESTING} deep")));
        }
        Ok(())
    }
}
