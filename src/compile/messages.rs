//! Turns the compiler's messages about generated text into errors in the user's files.

use super::worker::SOURCE_NAME;
use crate::hlsl::Unit;
use crate::hlsl::lower::Lowered;
use crate::source::{Diagnostic, Span};

/// The intrinsics and methods that are worth suggesting for a mistyped name.
const BUILT_IN: &str = "abs acos all any asin atan atan2 ceil clamp clip cos cross ddx ddy degrees determinant \
    distance dot exp exp2 floor fmod frac fwidth length lerp lit log log2 max min mul normalize pow radians reflect \
    refract round rsqrt saturate sign sin sincos smoothstep sqrt step tan transpose trunc tex2D tex2Dlod texCUBE \
    float2 float3 float4 float3x3 float4x4 Sample SampleBias SampleCmp SampleCmpLevelZero SampleGrad SampleLevel \
    Load Gather GetDimensions";

/// Those that look like good names.
const KEYWORDS: [&str; 9] = ["linear", "point", "line", "triangle", "centroid", "shared", "Buffer", "in", "out"];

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
    let Some((origin, text)) = placed else { return unplaced(messages, unit) };
    let (word, cause) = text.strip_prefix('\'').and_then(|rest| rest.split_once("' : ")).unwrap_or(("", text));
    let (word, cause) = (word.split("_lab_").next().unwrap_or(word), cause.trim());
    let (is_method, word) = word.strip_prefix("__BI_").map_or((false, word), |method| (true, method));
    let misused = |keyword: &str| {
        origin.map(|origin| narrowed(unit, origin, keyword)).filter(|span| is_spelled(unit, *span, keyword))
    };
    if cause.starts_with("Expected")
        && let Some((keyword, span)) = KEYWORDS.iter().find_map(|keyword| Some((keyword, misused(keyword)?)))
    {
        return unit.sources().error(span, format!("`{keyword}` is a keyword of HLSL; choose another name"));
    }
    let is_function = cause.starts_with("no matching overloaded function");
    let is_declared = unit.functions.iter().any(|function| &*function.name == word);
    let is_built_in = BUILT_IN.split(' ').any(|known| known == word);
    let message = match cause {
        "unknown variable" | "undeclared identifier" => format!("`{word}` is not declared"),
        _ if is_function && is_declared => format!("no `{word}` declared above this line takes these arguments"),
        _ if is_function && is_built_in => format!("`{word}` does not take these arguments"),
        _ if is_method => format!("there is no method `{word}` that takes these arguments"),
        _ if is_function => format!("there is no function `{word}` that takes these arguments"),
        "no such field in structure" => format!("the struct has no member `{word}`"),
        "redefinition" => format!("`{word}` is declared twice"),
        "vector swizzle selection out of range" => format!("the vector is too short for `.{word}`"),
        "unknown swizzle selection" => format!("a number or vector has no member `{word}`"),
        "requires a scalar" => "a condition must be one value; use `any` or `all` on a vector".to_owned(),
        "Expected" => format!("expected {word}"),
        _ if cause.starts_with("l-value required") => "this cannot be assigned to".to_owned(),
        _ if word.is_empty() || cause.starts_with("cannot convert") => tidied(cause),
        _ => format!("`{word}`: {}", tidied(cause)),
    };
    let Some(origin) = origin else { return Diagnostic::error(message).in_file(&unit.path) };
    let error = unit.sources().error(narrowed(unit, origin, word), message);
    let known: Vec<&str> = match cause {
        _ if is_function && !is_declared && !is_built_in => {
            BUILT_IN.split(' ').chain(unit.functions.iter().map(|function| &*function.name)).collect()
        }
        "no such field in structure" => unit.structs().flat_map(|own| &own.fields).map(|own| &*own.name).collect(),
        "unknown variable" => unit.names_used().filter(|name| name.len() * 2 > word.len()).collect(),
        _ => Vec::new(),
    };
    error.suggest(word, known.into_iter().filter(|name| *name != word))
}

/// A failure without a line comes from the linker or the SPIR-V validator.
fn unplaced(messages: &str, unit: &Unit) -> Diagnostic {
    let named_after = |heading: &str| {
        let name = messages.split_once(heading)?.1.split('(').next()?.split_whitespace().last()?;
        unit.functions.iter().rfind(|function| Some(&*function.name) == name.split("_lab_").next())
    };
    if let Some(function) = named_after("Recursion detected") {
        return unit.sources().error(function.span, format!("`{}` calls itself, which HLSL forbids", function.name));
    }
    if let Some(function) = named_after("No function definition (body) found") {
        return unit.sources().error(function.span, format!("`{}` is called but has no body", function.name));
    }
    let message = if messages.contains("Derivative instructions") {
        "only a pixel shader can use `ddx`, `ddy` or `fwidth`".to_owned()
    } else if messages.contains("OpTypeImage") || messages.contains("BindlessTexture") {
        "the lab must know which texture each lookup reads; it cannot follow one through a local array or a choice"
            .to_owned()
    } else {
        let lines: Vec<&str> =
            messages.lines().map(str::trim).filter(|line| !line.contains("warning")).take(3).collect();
        format!("the compiler cannot translate this shader: {}", lines.join(" "))
    };
    Diagnostic::error(message).in_file(&unit.path)
}

/// With the types between quotes spelled as in HLSL.
fn tidied(cause: &str) -> String {
    let spelled = |ty: &str| {
        let words: Vec<&str> = ty.split_whitespace().collect();
        match words.as_slice() {
            _ if ty.contains("structure{") => "a struct".to_owned(),
            _ if ty.contains("-element array") => "an array".to_owned(),
            [.., size, "vector" | "matrix", "of", scalar] => {
                format!("`{scalar}{}`", size.trim_end_matches("-component").to_lowercase())
            }
            [.., last] => format!("`{last}`"),
            [] => String::new(),
        }
    };
    let parts = cause.split('\'').enumerate();
    if cause.matches('\'').count() % 2 == 1 {
        return cause.to_owned();
    }
    parts.map(|(index, part)| if index % 2 == 1 { spelled(part) } else { part.to_owned() }).collect()
}

fn is_spelled(unit: &Unit, span: Span, word: &str) -> bool {
    unit.sources().file(span.file).text.get(span.start as usize..span.end as usize) == Some(word)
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
