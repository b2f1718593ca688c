//! Splits text into tokens, without comments or white space.

use std::sync::Arc;

use crate::source::{Diagnostic, Sources, Span};

/// The most tokens in one file, and in one shader after its includes and macros.
pub const MAX_TOKENS: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    String,
    Punctuation,
    /// A character that HLSL has no use for. It is an error only outside `#if 0`.
    Stray,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: Arc<str>,
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Set on a macro's name met inside its own expansion, which C never expands again.
    pub is_spent: bool,
}

impl Token {
    pub fn new(kind: Kind, text: &str, span: Span) -> Self {
        Self { kind, text: text.into(), span, starts_line: false, follows_space: true, is_spent: false }
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

const LONG_PUNCTUATION: [&str; 23] = [
    "<<=", ">>=", "...", "##", "::", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=",
    "/=", "%=", "&=", "|=", "^=",
];

pub fn tokenize(sources: &Sources, file: u32) -> Result<Vec<Token>, Diagnostic> {
    let text = sources.file(file).text.as_str();
    let span = |start: usize, length: usize| Span { file, start: start as u32, end: (start + length) as u32 };
    let mut tokens = Vec::new();
    let (mut at, mut starts_line, mut follows_space) = (0, true, false);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let skipped = if let Some(comment) = rest.strip_prefix("/*") {
            let end = comment.find("*/");
            end.ok_or_else(|| sources.error(span(at, 2), "this comment is never closed"))? + 4
        } else if rest.starts_with("//") {
            let ends_comment = |(end, _): &(usize, &str)| !rest[..*end].ends_with('\\');
            rest.match_indices('\n').find(ends_comment).map_or(rest.len(), |(end, _)| end)
        } else if first == '\\' && rest[1..].trim_start_matches([' ', '\t']).starts_with('\n') {
            rest.find('\n').map_or(1, |end| end + 1)
        } else if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}' | '\0') {
            starts_line |= first == '\n';
            first.len_utf8()
        } else {
            0
        };
        if skipped > 0 {
            at += skipped;
            follows_space = true;
            continue;
        }
        if tokens.len() == MAX_TOKENS {
            return Err(sources.error(span(at, 1), format!("the file has more than {MAX_TOKENS} tokens")));
        }
        let (kind, length) = first_token(rest);
        tokens.push(Token { starts_line, follows_space, ..Token::new(kind, &rest[..length], span(at, length)) });
        (at, starts_line, follows_space) = (at + length, false, false);
    }
    Ok(tokens)
}

/// The kind and length of the token at the start of `text`.
pub fn first_token(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Name, skip(bytes, 0, is_name_byte)),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(bytes)),
        [b'\'', inner, b'\'', ..] if inner.is_ascii_graphic() => (Kind::Number, 3),
        [b'"', ..] => string_length(bytes).map_or((Kind::Stray, 1), |length| (Kind::String, length)),
        [first, ..] if b"+-*/%&|^~!<>=?:;,.()[]{}#".contains(first) => (
            Kind::Punctuation,
            LONG_PUNCTUATION.iter().find(|long| text.starts_with(**long)).map_or(1, |long| long.len()),
        ),
        _ => (Kind::Stray, text.chars().next().map_or(0, char::len_utf8)),
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn skip(bytes: &[u8], from: usize, wanted: fn(&u8) -> bool) -> usize {
    from + bytes[from..].iter().take_while(|byte| wanted(byte)).count()
}

fn number_length(bytes: &[u8]) -> usize {
    let mut end = skip(bytes, 0, u8::is_ascii_digit);
    match &bytes[end..] {
        [b'.', b'#', b'I', b'N', b'F', ..] => return end + 5,
        // `1.xxx` is a swizzle of 1.
        [b'.', b'x' | b'r', ..] => return end,
        [b'.', ..] => end = skip(bytes, end + 1, u8::is_ascii_digit),
        _ => {}
    }
    if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = &bytes[end..] {
        end += 2;
    }
    skip(bytes, end, is_name_byte)
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\n' => return None,
            // That may be the end of a line, which the string then runs past.
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
