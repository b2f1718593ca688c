//! Finds the stretches of C++ that cannot affect a layout: methods, and the bodies of functions.
//!
//! Leaving them out spares the parser most of a file, and most of the macros and extensions that it could trip over.

use std::collections::HashMap;

use crate::hlsl::Token;

/// A constant's initialiser, as in `constexpr int N{2 * 4};`, is no longer than this.
const SHORT: usize = 24;

/// Words whose brackets do not make a function of a declaration.
const NOT_CALLS: [&str; 7] = ["alignas", "decltype", "__declspec", "__attribute__", "static_assert", "sizeof", "align"];

/// For each stretch by its first token: the token to go on from, and the text that stands for it.
pub type Cuts = HashMap<usize, (usize, &'static str)>;

struct Outline<'a> {
    tokens: &'a [Token],
    closers: &'a [usize],
    /// For each token, how many of those before it start a type.
    keywords: Vec<u32>,
    cuts: Cuts,
}

/// For each opening bracket, the index of its closer; for any other token, its own.
pub fn closers(tokens: &[Token]) -> Vec<usize> {
    let mut closers: Vec<usize> = (0..tokens.len()).collect();
    let mut open = [Vec::new(), Vec::new(), Vec::new()];
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.text.len() == 1) {
        if let Some(kind) = ["(", "{", "["].iter().position(|opener| token.is(opener)) {
            open[kind].push(at);
        } else if let Some(kind) = [")", "}", "]"].iter().position(|closer| token.is(closer)) {
            open[kind].pop().into_iter().for_each(|opener| closers[opener] = at);
        }
    }
    closers
}

pub fn cuts(tokens: &[Token], closers: &[usize]) -> Cuts {
    let count = |count: &mut u32, token: &Token| {
        *count += u32::from(matches!(&*token.text, "struct" | "class" | "union"));
        Some(*count)
    };
    let mut outline = Outline { tokens, closers, keywords: tokens.iter().scan(0, count).collect(), cuts: Cuts::new() };
    // The keyword since the last `;` or brace, if the next brace opens a scope and not code.
    let (mut head, mut at) = (None, 0);
    while at < tokens.len() {
        if let Some((next, _)) = outline.cuts.get(&at) {
            (at, head) = (*next, None);
            continue;
        }
        match outline.word(at) {
            "struct" | "class" | "union" if outline.word(at.wrapping_sub(1)) == "enum" => {}
            "struct" | "class" | "union" | "enum" | "namespace" | "extern" => head = Some(at),
            "(" if head.is_some() => at = closers[at],
            // That was a template's parameter.
            ">" if head.is_some_and(|head| at - head <= 2) => head = None,
            ";" | "}" => head = None,
            "{" => match head.take().map(|head| (head, outline.word(head))) {
                Some((head, "struct" | "class" | "union")) if outline.opens_type(head, at) => {
                    outline.cut_methods(head, at)
                }
                Some((_, "enum" | "namespace")) => {}
                _ => outline.cut_body(at),
            },
            _ => {}
        }
        at = outline.cuts.get(&at).map_or(at + 1, |(next, _)| *next);
    }
    outline.cuts
}

impl Outline<'_> {
    fn word(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| &token.text)
    }

    fn defines_type(&self, open: usize) -> bool {
        self.keywords[open] != self.keywords[self.closers[open]]
    }

    /// Not so in `struct Light make() {` or `struct Light sun = {`.
    fn opens_type(&self, head: usize, open: usize) -> bool {
        let is_call = self.word(open - 1) == ")" && self.word(head + 2) != "(" && self.word(head + 3) == "(";
        !is_call && self.word(open - 1) != "="
    }

    fn cut_body(&mut self, open: usize) {
        let close = self.closers[open];
        let follows_code = matches!(self.word(open.wrapping_sub(1)), ")" | "=" | "const" | "noexcept" | "else" | "]");
        let is_code = || close - open > SHORT || self.tokens[open..close].iter().any(|token| token.is(";"));
        if follows_code && !self.defines_type(open) && is_code() {
            self.cuts.insert(open, (close + 1, "{}"));
        }
    }

    fn cut_methods(&mut self, head: usize, open: usize) {
        let mut at = open + 1;
        while at < self.closers[open] {
            if self.word(at + 1) == ":" && matches!(self.word(at), "public" | "protected" | "private") {
                at += 2;
                continue;
            }
            let (end, is_method) = self.member(at, head..open, self.closers[open]);
            if is_method {
                let is_virtual = self.tokens[at..end].iter().any(|token| token.is("virtual") || token.is("override"));
                self.cuts.insert(at, (end, if is_virtual { "virtual void _();" } else { "" }));
            }
            at = end;
        }
    }

    /// Where the member that starts at `start` ends, and whether it is a method that can be left out.
    fn member(&self, start: usize, head: std::ops::Range<usize>, limit: usize) -> (usize, bool) {
        let (mut at, mut angles) = (start, 0_u32);
        let (mut is_method, mut is_data) = (false, matches!(self.word(start), "typedef" | "using"));
        while at < limit {
            match self.word(at) {
                ";" => return (at + 1, is_method),
                "operator" | "friend" | "~" if !is_data => is_method = true,
                "<" => angles += 1,
                ">" | ">>" => angles = angles.saturating_sub(self.word(at).len() as u32),
                "=" | ":" | "[" if !is_method && angles == 0 && self.word(at + 1) != "[" => is_data = true,
                "(" if !is_method && !is_data && angles == 0 => is_method = self.is_parameter_list(at, start, &head),
                // A brace after a name initialises a member, in a constructor's list.
                "{" if is_method && !matches!(self.word(self.closers[at] + 1), "," | "{") => {
                    return (self.closers[at] + 1, !self.defines_type(at));
                }
                "{" if !is_method => is_data = true,
                _ => {}
            }
            at = self.closers[at] + 1;
        }
        (limit, false)
    }

    fn is_parameter_list(&self, open: usize, start: usize, head: &std::ops::Range<usize>) -> bool {
        let (name, after) = (self.word(open - 1), self.closers[open] + 1);
        let is_name = |at: usize| self.word(at).starts_with(|first: char| first.is_alphabetic() || first == '_');
        let is_constructor = self.tokens[head.clone()].iter().take(SHORT).any(|token| token.is(name));
        // As in `void (*callback)(int);` and `ALIGN(16) float x;`.
        let is_data = matches!(self.word(open + 1), "*" | "&")
            || is_name(after)
                && !name.contains(char::is_lowercase)
                && !matches!(self.word(after), "const" | "noexcept");
        // A call with no type before it is an unknown macro, which may declare fields.
        open > start
            && is_name(open - 1)
            && !NOT_CALLS.contains(&name)
            && (is_constructor || open > start + 1 && !is_data)
    }
}
