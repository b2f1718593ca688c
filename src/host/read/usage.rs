//! What a host's code says about its structs: which it hands to the GPU, and which shaders it loads.
//!
//! This reads words rather than syntax, so one scan serves all three languages and any engine's own wrappers. It
//! looks for `sizeof(T)`, `Wrapper<T>`, casts of mapped memory and the arguments of uploading calls, and takes the
//! purpose from the names around them.

use std::collections::HashMap;
use std::ops::Range;

use crate::hlsl::words;
use crate::host::model::Purpose;
use crate::source::{SourceFile, extension};

/// The most tokens that are read on each side of a name to find its statement.
const STATEMENT_REACH: usize = 60;

/// The most tokens between a buffer's size and its bind flags.
const DESCRIPTION_REACH: usize = 400;

const SHADER_EXTENSIONS: [&str; 17] = [
    "hlsl", "hlsli", "fx", "fxh", "vs", "ps", "vsh", "psh", "gs", "hs", "ds", "cso", "fxo", "spv", "dxil", "dxbc",
    "inc",
];

/// A name that is handed to the GPU: a type, or a variable that another file declares.
pub struct Mention {
    pub name: String,
    /// The class or namespace that is written before it.
    pub qualifier: Option<String>,
    pub purpose: Purpose,
    pub bytes: Range<usize>,
}

#[derive(Default)]
pub struct Scan {
    pub mentions: Vec<Mention>,
    /// The type of each variable, as last declared.
    pub variables: HashMap<String, String>,
    pub shader_names: Vec<String>,
    pub reflects: bool,
}

struct Scanner<'a> {
    text: &'a str,
    tokens: Vec<&'a str>,
    variables: HashMap<&'a str, &'a str>,
    scan: Scan,
}

pub fn scan(file: &SourceFile) -> Scan {
    let text = file.text.as_str();
    let mut scanner = Scanner { text, tokens: tokenize(text), variables: HashMap::new(), scan: Scan::default() };
    for at in 0..scanner.tokens.len() {
        let token = scanner.tokens[at];
        if token.starts_with('"') {
            scanner.string(at);
        } else if is_name(token) {
            scanner.declaration(at);
            scanner.name(at);
        }
    }
    let Scanner { variables, mut scan, tokens, .. } = scanner;
    scan.reflects = tokens.contains(&"D3DReflect");
    scan.variables = variables.into_iter().map(|(name, ty)| (name.to_owned(), ty.to_owned())).collect();
    scan.shader_names.sort();
    scan.shader_names.dedup();
    scan
}

/// Names, strings and single marks. Comments, numbers and characters are left out.
fn tokenize(text: &str) -> Vec<&str> {
    let (bytes, mut tokens, mut at) = (text.as_bytes(), Vec::new(), 0);
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    while at < bytes.len() {
        let rest = &text[at..];
        let (length, is_kept) = match rest.as_bytes() {
            [b'/', b'/', ..] => (rest.find('\n').unwrap_or(rest.len()), false),
            [b'/', b'*', ..] => (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), false),
            [b'\'', b'"', b'\'', ..] | [b'\\', b'"', ..] => (2, false),
            [b'"', inner @ ..] => {
                let is_end = |at: &usize| inner[*at] == b'\n' || inner[*at] == b'"' && !inner[..*at].ends_with(b"\\");
                ((0..inner.len()).find(is_end).map_or(rest.len(), |end| end + 2), true)
            }
            [first, ..] if is_word(first) => (rest.bytes().take_while(is_word).count(), !first.is_ascii_digit()),
            other => (1, !other[0].is_ascii_whitespace()),
        };
        tokens.extend(is_kept.then(|| &rest[..length]));
        at += length;
    }
    tokens
}

fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// What a function, wrapper, flag or variable of this name is for.
fn purpose_of(name: &str) -> Option<Purpose> {
    let (lower, words) = (name.to_lowercase(), words(name));
    let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
    let has_word = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
    if has(&["constant", "uniform", "constbuf"]) || lower.starts_with("cbuf") || has_word(&["cb", "cbv", "ubo"]) {
        Some(Purpose::Constants)
    } else if has(&["structured", "structurebyte", "computebuffer"]) {
        Some(Purpose::Structured)
    } else if has(&["vertex", "vertices"]) && !has(&["shader"]) || has_word(&["vb", "vbv"]) {
        Some(Purpose::Vertices)
    } else {
        let copies = has(&["buffer", "upload", "subresource", "mapped", "setrawvalue", "setdata", "bytewidth", "gpu"]);
        (copies || lower == "pdata").then_some(Purpose::Upload)
    }
}

impl<'a> Scanner<'a> {
    fn token(&self, at: usize) -> &'a str {
        self.tokens.get(at).copied().unwrap_or_default()
    }

    fn before(&self, at: usize, count: usize) -> &'a str {
        at.checked_sub(count).map_or("", |at| self.token(at))
    }

    fn statement(&self, at: usize) -> Range<usize> {
        let is_end = |at: &usize| matches!(self.tokens[*at], ";" | "{" | "}");
        let (first, last) = (at.saturating_sub(STATEMENT_REACH), (at + STATEMENT_REACH).min(self.tokens.len()));
        (first..at).rfind(is_end).map_or(first, |end| end + 1)..(at..last).find(is_end).unwrap_or(last)
    }

    /// The last name of the path that starts at `at`, as in `gfx::Light` and `this->data`.
    fn path_end(&self, mut at: usize) -> usize {
        loop {
            at += match [1, 2].map(|step| self.token(at + step)) {
                [":", ":"] | ["-", ">"] if is_name(self.token(at + 3)) => 3,
                [".", next] if is_name(next) => 2,
                _ => return at,
            };
        }
    }

    /// Notes `Type name;`, `} name;`, `name = new Type`, `name = Type {` and `name: Type`.
    fn declaration(&mut self, at: usize) {
        let (name, next) = (self.token(at), self.token(at + 1));
        let ty = match (self.before(at, 1), next) {
            (_, "=") if self.token(at + 2) == "new" => self.token(self.path_end(at + 3)),
            ("let" | "mut" | "auto", "=") => self.token(at + 2),
            (_, ":") if is_name(self.token(at + 2)) => self.token(self.path_end(at + 2)),
            ("}", ";" | "=" | "[") => self.struct_closed_at(at - 1).unwrap_or_default(),
            ("*" | "&", ";" | "=" | "," | ")") => self.before(at, 2),
            (ty, ";" | "=" | "{" | "(" | "[" | "," | ")") => ty,
            _ => "",
        };
        if is_name(ty) && ty != name && ty.contains(|c: char| c.is_uppercase() || c == '_') {
            self.variables.insert(name, ty);
        }
    }

    fn struct_closed_at(&self, close: usize) -> Option<&'a str> {
        let mut depth = 0;
        let open = (close.saturating_sub(4 * DESCRIPTION_REACH)..=close).rfind(|at| {
            depth += i32::from(self.tokens[*at] == "}") - i32::from(self.tokens[*at] == "{");
            depth == 0
        })?;
        // One without a name is known by its variable.
        let name = Some(self.before(open, 1)).filter(|name| is_name(name) && *name != "struct");
        name.or(Some(self.token(close + 1))).filter(|_| self.tokens[self.statement(open)].contains(&"struct"))
    }

    fn name(&mut self, at: usize) {
        let (name, next) = (self.token(at), self.token(at + 1));
        if matches!(name, "sizeof" | "SizeOf" | "size_of" | "size_of_val" | "bytes_of" | "StructureToPtr") {
            let is_lead = |at: &usize| matches!(self.token(*at), "(" | "<" | ":" | "&" | "*" | "typeof" | "struct");
            let operand = self.path_end((at + 1..at + 8).find(|at| !is_lead(at)).unwrap_or(at));
            let purpose = self.purpose_of_size(at, operand);
            self.mention(operand, purpose);
        } else if next == "<" || next == ":" && self.token(at + 3) == "<" {
            let argument = self.path_end(if next == "<" { at + 2 } else { at + 4 });
            if matches!(self.token(argument + 1), ">" | ",") && is_name(self.token(argument)) {
                self.mention(argument, purpose_of(name));
            }
        } else if next == "*" && matches!(self.token(at + 2), ")" | ">")
            || self.before(at, 2) == "*" && self.before(at, 1) == "mut"
        {
            let is_mapped = |token: &&str| matches!(*token, "pData" | "DataPointer") || token.contains("apped");
            let is_upload = self.tokens[self.statement(at)].iter().any(is_mapped);
            self.mention(at, is_upload.then_some(Purpose::Upload));
        } else if next == "(" {
            self.call(at);
        }
    }

    /// Notes the variables that go whole into a call such as `UpdateSubresource` or `SetConstants`.
    fn call(&mut self, at: usize) {
        let name = self.token(at);
        let is_telling = ["uffer", "onstant", "niform", "pload", "ubresource", "Data", "CB", "RawValue"];
        if !is_telling.iter().any(|part| name.contains(part)) || name.starts_with("Get") {
            return;
        }
        let Some(purpose) = purpose_of(name).or((name == "CopyData").then_some(Purpose::Upload)) else { return };
        for argument in at + 2..self.statement(at).end {
            let is_whole = matches!(self.token(argument + 1), "," | ")");
            let is_variable = self.variables.contains_key(self.token(argument)) || self.before(argument, 1) == "&";
            if is_whole && is_variable && matches!(self.before(argument, 1), "(" | "," | "&" | "ref" | "in") {
                self.mention(argument, Some(purpose));
            }
        }
    }

    fn purpose_of_size(&self, at: usize, operand: usize) -> Option<Purpose> {
        let statement = self.statement(at);
        let others = || self.tokens[statement.clone()].iter().filter(|token| **token != self.token(operand));
        let said = others().filter(|token| is_name(token)).filter_map(|token| purpose_of(token));
        let said = said.max_by_key(|purpose| (*purpose != Purpose::Upload, *purpose));
        let is_width = |token: &str| matches!(token, "ByteWidth" | "SizeInBytes");
        let flag = |token: &&str| token.contains("BIND_") || matches!(*token, "ConstantBuffer" | "VertexBuffer");
        let flag_at = match statement.clone().find(|at| flag(&self.tokens[*at])) {
            None if others().any(|token| is_width(token)) => {
                // A description is often reused, so flags that come after its buffer is made are for the next.
                let creates = |at: &usize| self.token(*at).starts_with("Create") || self.token(*at) == "new";
                let mut ahead = (at..(at + STATEMENT_REACH).min(self.tokens.len())).take_while(|at| !creates(at));
                let behind = at.saturating_sub(DESCRIPTION_REACH)..at;
                ahead.find(|at| flag(&self.tokens[*at])).or_else(|| behind.rev().find(|at| flag(&self.tokens[*at])))
            }
            within => within,
        };
        let Some(flag_at) = flag_at else { return said };
        let purpose = purpose_of(self.token(flag_at)).unwrap_or(Purpose::Upload);
        // Anything else in the statement may round the size up, as may a later one.
        let start = (statement.start..=at).rfind(|at| matches!(self.before(*at, 1), "=" | "(" | "," | ":"));
        let start = start.unwrap_or(statement.start);
        let is_assigned = is_width(self.before(start, 2)) || self.before(start, 2).ends_with("BUFFER_DESC");
        let is_assigned = is_assigned || self.before(start, 3).ends_with("BUFFER_DESC");
        let is_plain = self.tokens[start..at].iter().all(|token| is_name(token) || *token == ".");
        let end = (operand + 1..statement.end).find(|at| !matches!(self.token(*at), "(" | ")" | ">" | "as" | "u32"));
        let widths =
            self.tokens[operand..].iter().take(STATEMENT_REACH).take_while(|token| !token.starts_with("Create"));
        let is_final = end.is_none_or(|end| self.token(end) == ",") && !widths.into_iter().any(|token| is_width(token));
        let is_exact = purpose == Purpose::Constants && is_assigned && is_plain && is_final;
        Some(if is_exact { Purpose::ConstantsOfItsSize } else { purpose })
    }

    fn mention(&mut self, at: usize, purpose: Option<Purpose>) {
        let (token, Some(purpose)) = (self.token(at), purpose) else { return };
        if is_name(token) {
            let start = token.as_ptr().addr() - self.text.as_ptr().addr();
            let name = self.variables.get(token).unwrap_or(&token).to_string();
            let qualifier = (self.before(at, 1) == ":").then(|| self.before(at, 3).to_owned());
            self.scan.mentions.push(Mention { name, qualifier, purpose, bytes: start..start + token.len() });
        }
    }

    fn string(&mut self, at: usize) {
        let text = self.token(at).trim_matches('"');
        if text.len() < 3 || text.len() > 260 {
            return;
        }
        let name = text.to_lowercase().replace("\\\\", "/").replace('\\', "/");
        let is_shader = match extension(name.as_ref()).as_str() {
            // The compiler writes bytecode as a header.
            "h" => name.rsplit_once('/').is_some_and(|(folder, _)| folder.contains("shader")) || text.ends_with("S.h"),
            "" => {
                let speaks_of_shaders = |token: &&str| is_name(token) && token.contains("hader");
                !text.contains(' ') && self.tokens[self.statement(at)].iter().any(speaks_of_shaders)
            }
            other => SHADER_EXTENSIONS.contains(&other),
        };
        self.scan.shader_names.extend(is_shader.then_some(name));
    }
}
