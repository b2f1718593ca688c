//! Preprocesses C++, and rewrites Microsoft's extensions as the grammar knows them.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use super::outline;
use crate::hlsl::{Define, ForeignSource, Header, Options, Token};
use crate::source::{Diagnostic, Location, Reader, SourceFile, Sources, Span};

/// What MSVC and the headers that are not read would define.
const PREDEFINED: [(&str, &str); 15] = [
    ("__cplusplus", "202002"),
    ("_MSC_VER", "1940"),
    ("_WIN32", "1"),
    ("_WIN64", "1"),
    ("_M_X64", "100"),
    ("DECLSPEC_ALIGN(n)", "alignas(n)"),
    ("XM_ALIGNED_DATA(n)", "alignas(n)"),
    ("XM_ALIGNED_STRUCT(n)", "struct alignas(n)"),
    ("XM_CONSTEXPR", "constexpr"),
    ("XM_ALIGN(n)", "alignas(n)"),
    ("__inline", "inline"),
    ("FORCEINLINE", "inline"),
    ("_declspec", "__declspec"),
    ("__forceinline", "inline"),
    ("D3D12_CONSTANT_BUFFER_DATA_PLACEMENT_ALIGNMENT", "256"),
];

/// Words that say nothing about layout. Brackets after one of them go with it.
const NOISE: [&str; 10] = [
    "export",
    "__declspec",
    "__pragma",
    "_Pragma",
    "UPROPERTY",
    "UFUNCTION",
    "USTRUCT",
    "UCLASS",
    "GENERATED_BODY",
    "Q_OBJECT",
];

/// Parts of the names that projects give to macros for declaration specifiers.
const SPECIFIER_MACROS: [&str; 6] = ["ALIGN", "INLINE", "NODISCARD", "DEPRECATED", "CONSTEXPR", "EXPORT"];

const CALLING_CONVENTIONS: [&str; 7] =
    ["XM_CALLCONV", "WINAPI", "CALLBACK", "APIENTRY", "__cdecl", "__stdcall", "__vectorcall"];

/// Text for the parser, which remembers where each of its tokens came from.
pub struct Prepared {
    pub text: String,
    sources: Sources,
    /// By position in `text`.
    origins: Vec<(usize, Span)>,
    /// The packing in force from each position in `text` on.
    packs: Vec<(usize, Option<i64>)>,
}

/// The macro that makes glm align its types.
pub const ALIGNS_GLM: &str = "GLM_FORCE_DEFAULT_ALIGNED_GENTYPES";

pub fn preprocess(
    file: &SourceFile,
    headers: &HashMap<String, Header>,
    ambient: &[Define],
    reader: &mut Reader,
) -> Result<ForeignSource, Diagnostic> {
    let defines = PREDEFINED.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    ForeignSource::read(file, &Options { defines, ..Options::default() }, headers, ambient, reader)
}

/// The macro of a leading `#ifndef X`, `#define X`. A copy of the header elsewhere has the same one.
pub fn include_guard(text: &str) -> Option<&str> {
    let directives = text.lines().filter_map(|line| line.trim_start().strip_prefix('#'));
    let mut directives = directives.filter(|line| !line.contains("pragma")).map(str::split_whitespace);
    match [directives.next()?.collect::<Vec<_>>(), directives.next()?.collect()].each_ref().map(Vec::as_slice) {
        [["ifndef", tested, ..], ["define", defined]] if tested == defined => Some(tested),
        _ => None,
    }
}

impl Prepared {
    pub fn new(source: ForeignSource) -> Self {
        let ForeignSource { sources, tokens, pragmas, .. } = source;
        let mut prepared = Self { text: String::new(), sources, origins: Vec::new(), packs: Vec::new() };
        let closers = outline::closers(&tokens);
        let cuts = outline::cuts(&tokens, &closers);
        let (mut pragmas, mut pack_stack) = (pragmas.iter().peekable(), Vec::new());
        let mut at = 0;
        while at < tokens.len() {
            while let Some((_, operands)) = pragmas.next_if(|(first, _)| *first <= at) {
                prepared.pragma(operands, &mut pack_stack);
            }
            at = match cuts.get(&at) {
                Some(&(next, text)) => {
                    prepared.write(&tokens[at], text, true);
                    next
                }
                None => prepared.rewrite(&tokens, &closers, at),
            };
        }
        prepared
    }

    /// Writes the token at `at`, or the construct that it starts, and says where to go on.
    fn rewrite(&mut self, tokens: &[Token], closers: &[usize], at: usize) -> usize {
        let word = |at: usize| tokens.get(at).map_or("", |token| &token.text);
        let after_call = |at: usize| if word(at + 1) == "(" { closers[at + 1] + 1 } else { at + 1 };
        let is_struct = |at: usize| matches!(word(at), "struct" | "class" | "union");
        let (token, next) = (&tokens[at], after_call(at));
        if word(at) == "__declspec" && word(at + 2) == "align" || word(at) == "alignas" {
            // Before `struct` it applies to the struct, so it moves behind that word.
            let keyword = Some(next).filter(|next| is_struct(*next));
            keyword.into_iter().for_each(|keyword| self.write(&tokens[keyword], word(keyword), true));
            self.write(token, "alignas", true);
            let open = if word(at) == "alignas" { at + 1 } else { at + 3 };
            let brackets = tokens.get(open..after_call(open - 1)).unwrap_or_default();
            brackets.iter().for_each(|token| self.write(token, &token.text, token.follows_space));
            return next + usize::from(keyword.is_some());
        }
        let is_annotation =
            ["_In_", "_Out_", "_Inout_", "_Outptr_", "_Use_decl_"].iter().any(|s| word(at).starts_with(s));
        if NOISE.contains(&word(at)) || is_annotation {
            return next;
        }
        if CALLING_CONVENTIONS.contains(&word(at)) {
            return at + 1;
        }
        // An unknown macro, as in `class ENGINE_API Light {` or `ALIGN16 struct Light`.
        let is_name = |at: usize| {
            word(at).starts_with(|c: char| c.is_alphabetic() || c == '_')
                && !matches!(word(at), "final" | "__attribute__")
        };
        let is_shouted = is_name(at) && !word(at).contains(char::is_lowercase);
        let precedes_name =
            at > 0 && is_struct(at - 1) && is_name(next) && matches!(word(next + 1), "{" | ":" | "final");
        // Only before a type and a name, since `ALIGNMENT` may be a constant and `EXPORTED` a type.
        let is_specifier = || {
            SPECIFIER_MACROS.iter().any(|part| word(at).contains(part))
                && is_name(next)
                && (is_name(next + 1) || matches!(word(next + 1), "::" | "&" | "*"))
        };
        if is_name(at) && precedes_name
            || is_shouted && (is_struct(next) || word(at).ends_with("_API") || is_specifier())
        {
            if word(at).to_uppercase().contains("ALIGN") {
                // The layout depends on it, so it stays as a name that nothing defines.
                let keyword = if is_struct(next) { word(next) } else { "" };
                self.write(token, &format!("{keyword} alignas({})", word(at)), true);
                return next + usize::from(is_struct(next));
            }
            return next;
        }
        // The grammar needs a name for every bit-field.
        let is_integer = |word: &str| {
            matches!(word, "int" | "unsigned" | "short" | "char" | "long" | "UINT") || word.ends_with("_t")
        };
        if word(at) == ":" && at > 0 && is_integer(word(at - 1)) && word(at + 2) == ";" && !is_name(at + 1) {
            self.write(token, "_", true);
        }
        let touches = at > 0 && !token.follows_space && tokens[at - 1].span.end == token.span.start;
        // A macro's tokens all have the span of its call; `->` is two tokens that must stay together.
        self.write(token, &token.text, !(touches || word(at) == ">" && at > 0 && word(at - 1) == "-"));
        at + 1
    }

    fn write(&mut self, token: &Token, text: &str, is_spaced: bool) {
        if token.starts_line || is_spaced {
            self.text.push(if token.starts_line { '\n' } else { ' ' });
        }
        self.origins.push((self.text.len(), token.span));
        self.text += text;
    }

    fn pragma(&mut self, operands: &[Token], stack: &mut Vec<Option<i64>>) {
        let [name, arguments @ ..] = operands else { return };
        if !name.is("pack") {
            return;
        }
        let has = |word: &str| arguments.iter().any(|token| token.is(word));
        let mut pack = self.packs.last().and_then(|(_, pack)| *pack);
        if has("push") {
            stack.push(pack);
        } else if has("pop") {
            pack = stack.pop().flatten();
        } else if !has("show") {
            pack = None;
        }
        let number = arguments.iter().find_map(|token| token.text.parse().ok());
        self.packs.push((self.text.len(), number.or(pack)));
    }

    pub fn pack_at(&self, position: usize) -> Option<i64> {
        self.packs[..self.packs.partition_point(|(from, _)| *from <= position)].last().and_then(|(_, pack)| *pack)
    }

    /// Where the user wrote the first token of these bytes of `text`.
    pub fn locate(&self, bytes: Range<usize>, file: &Path) -> Location {
        let origin = self.origins[..self.origins.partition_point(|(start, _)| *start <= bytes.start)].last();
        origin.map_or_else(|| Location::file(file), |(_, span)| self.sources.locate(*span))
    }
}
