//! The same preprocessor for a host's C++, whose headers and macros are mostly out of reach.
//!
//! A header is not read again for each file that includes it. The caller says what each `#include` brings: the
//! header's macros, or its text where that is a piece of the including file.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::macros::spell;
use super::{MAX_INCLUDE_DEPTH, Options, Preprocessor, Stream};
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
    /// The macros that the file itself leaves defined.
    pub defines: HashMap<Arc<str>, Define>,
    /// The includes that its conditions let through, as written.
    pub includes: Vec<String>,
    headers: HashMap<String, Header>,
    /// Macros with parameters are left undefined.
    is_cautious: bool,
    /// For each open brace, whether it gives the declarations inside it a scope.
    braces: Vec<bool>,
    /// How many of the tokens `braces` has seen.
    counted: usize,
}

/// The tokens after one `#define`.
#[derive(Clone, Debug)]
pub struct Define(pub Arc<[Token]>);

/// What an `#include` brings.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub path: PathBuf,
    pub defines: Vec<Define>,
    /// Its text is taken even outside braces, as it depends on its includer's macros and types.
    pub is_fragment: bool,
}

impl Define {
    pub fn name(&self) -> &Arc<str> {
        &self.0[0].text
    }

    pub fn has_parameters(&self) -> bool {
        self.0.get(1).is_some_and(|open| open.is("(") && !open.follows_space)
    }
}

impl ForeignSource {
    /// `headers` go by their names as written. `ambient` macros are defined from the start.
    ///
    /// A macro call that does not fit its definition, or has a directive among its arguments, must not cost the
    /// whole file. It is then read again without the macros that take arguments.
    pub fn read(
        file: &SourceFile,
        options: &Options,
        headers: &HashMap<String, Header>,
        ambient: &[Define],
        reader: &mut Reader,
    ) -> Result<Self, Diagnostic> {
        let mut run = |is_cautious: bool| {
            let mut source = Self { headers: headers.clone(), is_cautious, ..Self::default() };
            let mut stream = Stream::default();
            let copy = SourceFile::new(&file.path, file.text.clone());
            let mut preprocessor = Preprocessor::new(&mut stream, options, reader, Some(&mut source));
            preprocessor.import(ambient);
            preprocessor.start(copy)?;
            Ok(Self { sources: stream.sources, tokens: stream.tokens, ..source })
        };
        run(false).or_else(|_: Diagnostic| run(true))
    }

    /// Whether `tokens` end inside a struct or namespace, and not just in `extern "C"` or an initialiser.
    fn is_in_scope(&mut self, tokens: &[Token]) -> bool {
        for at in std::mem::replace(&mut self.counted, tokens.len())..tokens.len() {
            if tokens[at].is("{") {
                self.braces.push(at > 0 && tokens[at - 1].kind != Kind::String && !tokens[at - 1].is("="));
            } else if tokens[at].is("}") {
                self.braces.pop();
            }
        }
        self.braces.last() == Some(&true)
    }
}

impl Preprocessor<'_> {
    /// Does what differs for C++ about a directive that is not a condition.
    pub(super) fn foreign_directive(&mut self, name: &Token, operands: &[Token]) -> Result<(), Diagnostic> {
        let Some(foreign) = &mut self.foreign else { return Ok(()) };
        match (&*name.text, operands) {
            ("define", [first, ..]) => {
                let define = Define(operands.into());
                // One that only GCC takes stays undefined.
                if !(foreign.is_cautious && define.has_parameters())
                    && self.macros.define(name, operands, &self.stream.sources).is_ok()
                {
                    foreign.defines.insert(first.text.clone(), define);
                }
            }
            ("undef", [first, ..]) => {
                self.macros.undefine(&first.text);
                foreign.defines.remove(&first.text);
            }
            ("pragma", _) => {
                let expanded = self.macros.expand(operands, &self.stream.sources).unwrap_or_default();
                foreign.pragmas.push((self.stream.tokens.len(), expanded));
                self.pragma(operands);
            }
            ("include", _) => self.foreign_include(name, spell(operands).trim_matches(['<', '>', '"']))?,
            _ => {}
        }
        Ok(())
    }

    fn foreign_include(&mut self, directive: &Token, written: &str) -> Result<(), Diagnostic> {
        let Some(foreign) = &mut self.foreign else { return Ok(()) };
        // The SDK's headers that do nothing but set the packing.
        let word = |text: &str| Token::new(Kind::Name, text, directive.span);
        let pragma = match written.to_lowercase().strip_suffix(".h") {
            Some("poppack") => Some(vec![word("pack"), word("pop")]),
            stem => {
                stem.and_then(|stem| stem.strip_prefix("pshpack")).map(|n| vec![word("pack"), word("push"), word(n)])
            }
        };
        foreign.pragmas.extend(pragma.map(|pragma| (self.stream.tokens.len(), pragma)));

        let Some(header) = foreign.headers.get_mut(written) else { return Ok(()) };
        let (path, defines) = (header.path.clone(), std::mem::take(&mut header.defines));
        let takes_text = header.is_fragment || foreign.is_in_scope(&self.stream.tokens);
        foreign.includes.push(written.to_owned());
        if !takes_text {
            self.import(&defines);
        } else if self.open_files.len() < MAX_INCLUDE_DEPTH && !self.lexed.contains_key(&path) {
            let lexed = self.reader.text(&path).and_then(|file| self.lex(file));
            lexed.map_or(Ok(()), |lexed| self.run(&lexed))?;
        } else if !self.open_files.contains(&path)
            && !self.once.contains(&super::identity(&path))
            && let Some(lexed) = self.lexed.get(&path).cloned()
        {
            self.run(&lexed)?;
        }
        Ok(())
    }

    fn import(&mut self, defines: &[Define]) {
        let is_cautious = self.foreign.as_ref().is_some_and(|foreign| foreign.is_cautious);
        for define in defines.iter().filter(|define| !(is_cautious && define.has_parameters())) {
            // It was accepted where it was defined, so it cannot fail here.
            let _ = self.macros.define(&define.0[0], &define.0, &self.stream.sources);
        }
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
