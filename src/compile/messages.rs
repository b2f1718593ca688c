//! Turns the compiler's messages about generated text into errors in the user's files.

use super::worker::SOURCE_NAME;
use crate::hlsl::Unit;
use crate::hlsl::lower::Lowered;
use crate::source::{Diagnostic, Span};

/// The first error alone: the compiler stops there, and what follows only echoes it.
pub fn first_error(messages: &str, lowered: &Lowered, unit: &Unit) -> Diagnostic {
    let placed = messages.lines().find_map(|line| {
        let rest = line.strip_prefix(SOURCE_NAME)?;
        let (number, text) = match rest.strip_prefix('(') {
            Some(rest) => rest
                .split_once("): error at column ")
                .map(|(n, text)| (n, text.split_once(", ").map_or(text, |p| p.1)))?,
            None => rest.strip_prefix(':')?.split_once(": error: ")?,
        };
        Some((lowered.listing.origin(number.parse().ok()?), text))
    });
    let Some((origin, text)) = placed else {
        return Diagnostic::error(unplaced(messages)).in_file(&unit.path);
    };
    let (word, cause) = text.strip_prefix('\'').and_then(|rest| rest.split_once("' : ")).unwrap_or(("", text));
    let (word, cause) = (word.split("_lab_").next().unwrap_or(word), cause.trim());
    if cause.starts_with("Expected") || cause.contains("parsing failed") || cause.contains("unexpected") {
        let line = origin.map(|span| unit.sources().locate(span));
        let is_near = |doubt: &&Diagnostic| {
            let same = doubt.location.as_deref().zip(line.as_ref());
            same.is_some_and(|(own, line)| own.path == line.path && own.line.abs_diff(line.line) <= 2)
        };
        if let Some(doubt) = lowered.doubts.iter().find(is_near).or(lowered.doubts.first()) {
            return doubt.clone();
        }
    }
    let is_function = cause.starts_with("no matching overloaded function");
    let is_declared = unit.functions.iter().any(|function| &*function.name == word);
    let message = match cause {
        "unknown variable" | "undeclared identifier" => format!("`{word}` is not declared"),
        _ if is_function && is_declared => format!("no `{word}` declared above this line takes these arguments"),
        _ if is_function => format!("there is no function `{word}` that takes these arguments"),
        "no such field in structure" => format!("the struct has no member `{word}`"),
        "Expected" => format!("expected {word}"),
        _ if word.is_empty() => tidied(cause),
        _ => format!("`{word}`: {}", tidied(cause)),
    };
    let Some(origin) = origin else { return Diagnostic::error(message).in_file(&unit.path) };
    let error = unit.sources().error(narrowed(unit, origin, word), message);
    let is_unknown = matches!(cause, "unknown variable" | "no such field in structure") || is_function && !is_declared;
    if is_unknown { error.suggest(word, unit.names_used().filter(|name| *name != word)) } else { error }
}

/// A failure without a line comes from the SPIR-V validator.
fn unplaced(messages: &str) -> String {
    if messages.contains("ImplicitLod") || messages.contains("Derivative instructions") {
        return "only a pixel shader can use `Sample`, `tex2D`, `ddx` or `ddy`; use `SampleLevel` or `tex2Dlod`"
            .to_owned();
    }
    let lines: Vec<&str> = messages.lines().map(str::trim).filter(|line| !line.contains("warning")).take(3).collect();
    format!("the compiler cannot translate this shader: {}", lines.join(" "))
}

/// Without the compiler's words for how a value is stored.
fn tidied(cause: &str) -> String {
    let noise = ["temp", "const", "global", "uniform", "in", "highp"];
    noise.iter().fold(cause.to_owned(), |text, word| text.replace(&format!("' {word} "), "'"))
}

/// The place of `word` on the line of `origin`, if it is there.
fn narrowed(unit: &Unit, origin: Span, word: &str) -> Span {
    let rest = unit.sources().file(origin.file).text.get(origin.start as usize..).unwrap_or("");
    let line = rest.lines().next().unwrap_or("");
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let is_whole = |(at, _): &(usize, &str)| {
        !word.starts_with(is_name) || !line[..*at].ends_with(is_name) && !line[at + word.len()..].starts_with(is_name)
    };
    match line.match_indices(word).find(is_whole) {
        Some((at, _)) if !word.is_empty() => {
            Span { start: origin.start + at as u32, end: origin.start + (at + word.len()) as u32, ..origin }
        }
        _ => origin,
    }
}
