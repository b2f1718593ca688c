//! The same preprocessor for a host's C++, whose headers and macros are mostly out of reach.

use std::path::PathBuf;

use super::macros::spell;
use super::{Options, Preprocessor, Stream};
use crate::hlsl::token::{Kind, Token};
use crate::source::{Diagnostic, Reader, SourceFile, Sources};

/// C++ after its directives and macros. Missing includes are skipped, and a condition that has no
/// value is false.
#[derive(Debug, Default)]
pub struct ForeignSource {
    pub sources: Sources,
    pub tokens: Vec<Token>,
    /// The operands of each `#pragma`, with the first token that it governs.
    pub pragmas: Vec<(usize, Vec<Token>)>,
    pub defines: Vec<Define>,
    follows_includes: bool,
}

/// One `#define`, as text.
#[derive(Clone, Debug)]
pub struct Define {
    pub name: String,
    /// The name with its parameters.
    pub head: String,
    pub body: String,
    pub file: PathBuf,
}

impl ForeignSource {
    pub fn read(
        file: SourceFile,
        options: &Options,
        follows_includes: bool,
        reader: &mut Reader,
    ) -> Result<Self, Diagnostic> {
        let (mut stream, mut source) = (Stream::default(), Self { follows_includes, ..Self::default() });
        Preprocessor::new(&mut stream, options, reader, Some(&mut source)).start(file)?;
        Ok(Self { sources: stream.sources, tokens: stream.tokens, ..source })
    }
}

impl Preprocessor<'_> {
    /// Does what differs for C++ about a directive that is not a condition.
    pub(super) fn foreign_directive(&mut self, name: &Token, operands: &[Token]) -> Result<(), Diagnostic> {
        let Some(foreign) = &mut self.foreign else { return Ok(()) };
        match (&*name.text, operands) {
            ("define", [first, rest @ ..]) => {
                let has_parameters = rest.first().is_some_and(|open| open.is("(") && !open.follows_space);
                let close = rest.iter().position(|token| token.is(")")).filter(|_| has_parameters);
                let (head, body) = operands.split_at(close.map_or(1, |close| close + 2));
                // One that only GCC takes stays undefined.
                if self.macros.define(name, operands, &self.stream.sources).is_ok() {
                    let file = self.stream.sources.file(name.span.file).path.clone();
                    foreign.defines.push(Define {
                        name: first.text.to_string(),
                        head: spell(head),
                        body: spell(body),
                        file,
                    });
                }
            }
            ("undef", [first, ..]) => self.macros.undefine(&first.text),
            ("pragma", _) => {
                let expanded = self.macros.expand(operands, &self.stream.sources).unwrap_or_default();
                foreign.pragmas.push((self.stream.tokens.len(), expanded));
                self.pragma(operands);
            }
            ("include", [first, ..]) if foreign.follows_includes && first.kind == Kind::String => {
                let beside = self.open_files.iter().rev().filter_map(|path| path.parent());
                let written = first.text.trim_matches('"');
                if !written.contains("glm/") && self.reader.find(written, beside).is_some_and(|path| path.is_file()) {
                    self.include(name, operands)?;
                }
            }
            ("include", _) => {
                // The SDK's headers that do nothing but set the packing.
                let header = spell(operands).to_lowercase();
                let word = |text: &str| Token::new(Kind::Name, text, name.span);
                let pragma = match header.trim_matches(['<', '>', '"']).strip_suffix(".h") {
                    Some("poppack") => Some(vec![word("pack"), word("pop")]),
                    stem => stem
                        .and_then(|stem| stem.strip_prefix("pshpack"))
                        .map(|n| vec![word("pack"), word("push"), word(n)]),
                };
                foreign.pragmas.extend(pragma.map(|pragma| (self.stream.tokens.len(), pragma)));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Rewrites the literals that HLSL lacks as ones that it has. Every byte keeps its line and offset.
pub(super) fn simplify_literals(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let through = |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
        let word = &rest[..rest.find(|c| !(is_word(c) || c == '\'' && first.is_ascii_digit())).unwrap_or(rest.len())];
        let (length, replacement) = match first {
            '/' if rest.starts_with("//") => (through(2, "\n"), None),
            '/' if rest.starts_with("/*") => (through(2, "*/"), None),
            '"' => (quoted_length(rest, b'"'), None),
            '\'' => match quoted_length(rest, b'\'') {
                1 | 2 => (1, None),
                length => (length, Some("'0'".to_owned())),
            },
            '0'..='9' => (word.len(), Some(word.replace('\'', ""))),
            _ if matches!(word, "R" | "LR" | "uR" | "UR" | "u8R") && rest[word.len()..].starts_with('"') => {
                let delimiter: String = rest[word.len() + 1..].chars().take(16).take_while(|c| *c != '(').collect();
                (through(word.len(), &format!("){delimiter}\"")), Some("\"\"".to_owned()))
            }
            _ => (word.len().max(first.len_utf8()), None),
        };
        let (piece, after) = rest.split_at(length);
        result += replacement.as_deref().unwrap_or(piece);
        let covered = replacement.map_or(length, |replacement| replacement.len());
        result.extend(piece.bytes().skip(covered).map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        rest = after;
    }
    result
}

/// The length of the literal that starts `text`. A character that is not closed soon is a lone
/// quote, and a string that is never closed ends with its line.
fn quoted_length(text: &str, quote: u8) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while at < bytes.len() && bytes[at] != b'\n' && (quote == b'"' || at < 12) {
        if bytes[at] == quote {
            return at + 1;
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    if quote == b'"' { at.min(bytes.len()) } else { 1 }
}
