//! Sorts the text of a file into the classes that an editor colours. It takes any text, however wrong.

use std::ops::Range;

use super::keywords::{builtin_type, is_modifier, is_reserved};
use super::token::{Kind, first_token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Plain,
    Comment,
    Keyword,
    Type,
    Function,
    Number,
    String,
}

const STATEMENT_WORDS: [&str; 15] = [
    "if", "else", "for", "while", "do", "switch", "case", "break", "continue", "return", "discard", "struct",
    "typedef", "true", "false",
];

/// In order. None holds the end of a line, and only white space lies between them.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let (mut tokens, mut at, mut comment_end) = (Vec::new(), 0, 0);
    while let Some(gap) = text[at..].find(|letter: char| !letter.is_whitespace()) {
        at += gap;
        let rest = &text[at..];
        let line = || rest.find('\n').unwrap_or(rest.len());
        if at >= comment_end && rest.starts_with("//") {
            comment_end = at + line();
        } else if at >= comment_end && rest.starts_with("/*") {
            comment_end = rest[2..].find("*/").map_or(text.len(), |end| at + end + 4);
        }
        let (length, class) = match first_token(rest) {
            _ if at < comment_end => (line().min(comment_end - at), TokenClass::Comment),
            (Kind::Name, length) => (length, class_of(&rest[..length], &text[..at], &rest[length..])),
            (Kind::Number, length) => (length, TokenClass::Number),
            (Kind::String, length) => (length, TokenClass::String),
            (_, length) => (length, if rest.starts_with('#') { TokenClass::Keyword } else { TokenClass::Plain }),
        };
        tokens.push((at..at + length, class));
        at += length;
    }
    tokens
}

fn class_of(name: &str, before: &str, after: &str) -> TokenClass {
    match () {
        () if builtin_type(name).is_some() || name == "void" => TokenClass::Type,
        () if before.ends_with('#') || STATEMENT_WORDS.contains(&name) || is_modifier(name) || is_reserved(name) => {
            TokenClass::Keyword
        }
        () if after.starts_with('(') => TokenClass::Function,
        () => TokenClass::Plain,
    }
}

#[cfg(test)]
mod tests {
    use super::TokenClass::{Comment, Function, Keyword, Number, Plain, Type};
    use super::*;

    #[test]
    fn a_comment_is_split_at_its_lines_and_may_never_end() {
        let text = "#if f(1.5f) /* é\n b */ float3 // c\n/* d";
        let found: Vec<_> = highlight(text).into_iter().map(|(range, class)| (&text[range], class)).collect();
        let code = [("#", Keyword), ("if", Keyword), ("f", Function), ("(", Plain), ("1.5f", Number), (")", Plain)];
        let rest = [("/* é", Comment), ("b */", Comment), ("float3", Type), ("// c", Comment), ("/* d", Comment)];
        assert_eq!(found, [&code[..], &rest].concat());
    }
}
