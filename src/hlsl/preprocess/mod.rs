//! The C preprocessor, on tokens that remember where the user wrote them.

mod condition;
mod foreign;
mod macros;
mod tweak;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

pub use self::foreign::{Define, ForeignSource, Header};
use self::macros::Macros;
pub use self::tweak::Tweak;
use super::findings::Allowances;
use super::token::{Kind, Token, tokenize};
use super::value::literal;
use super::{Order, parse};
use crate::source::{Diagnostic, Reader, SourceFile, Sources, Span, extension, find_ignoring_case};

pub const MAX_INCLUDE_DEPTH: usize = 64;

const MAX_LEVELS_UP: usize = 4;

/// More codes than fxc has warnings.
const MAX_DISABLED: usize = 64;

/// What `-I`, `-D` and `--allow` say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub include_folders: Vec<PathBuf>,
    /// The folders that a search found shaders in, sorted. They stand in for an engine's unknown list.
    pub found_folders: Arc<Vec<PathBuf>>,
    pub defines: Vec<(String, String)>,
    /// The codes of findings to leave out.
    pub allowed: Vec<String>,
    /// The numbers that have been dragged in the window.
    pub tweaks: Vec<Tweak>,
}

impl Options {
    /// `found_folders`, the nearest to `file` first: each sample in a repository may have its own copy of a header.
    fn found_near<'a>(&'a self, file: &'a Path) -> impl Iterator<Item = &'a Path> {
        let under = |above: &'a Path| {
            let rest = &self.found_folders[self.found_folders.partition_point(|own| **own < *above)..];
            rest.iter().map(PathBuf::as_path).take_while(move |own| own.starts_with(above))
        };
        let levels = file.ancestors().zip(file.ancestors().skip(1));
        levels.flat_map(move |(tried, above)| under(above).filter(move |own| !own.starts_with(tried)))
    }
}

/// A shader after its directives and macros.
#[derive(Clone, Debug, Default)]
pub struct Stream {
    pub sources: Sources,
    pub tokens: Vec<Token>,
    /// Each `#pragma pack_matrix`, with the first token that it governs.
    pub matrix_orders: Vec<(usize, Order)>,
    /// Each macro that stands for one number.
    pub numbers: Vec<(Arc<str>, f64)>,
    pub allowances: Allowances,
}

impl Stream {
    pub fn allowing(codes: &[String]) -> Self {
        Self { allowances: Allowances::new(codes), ..Self::default() }
    }

    /// Preprocesses `file` on its own and adds its tokens at the end.
    pub fn append(&mut self, file: SourceFile, options: &Options, reader: &mut Reader) -> Result<(), Diagnostic> {
        Preprocessor::new(self, options, reader, None).start(file)
    }
}

fn predefined(path: &Path, options: &Options) -> String {
    let mut text = "#define HLSL_LAB 1\n#define lab_watch lab_watch\n".to_owned();
    // What MonoGame defines when it builds an effect for Direct3D 11.
    if extension(path).starts_with("fx") && !options.defines.iter().any(|(name, _)| name == "OPENGL") {
        text += "#define MGFX 1\n#define HLSL 1\n#define SM4 1\n";
    }
    for (name, value) in &options.defines {
        text += &format!("#define {name} {value}").replace('\n', " ");
        text.push('\n');
    }
    text
}

struct Lexed {
    file: u32,
    tokens: Vec<Token>,
}

/// One open `#if`.
struct Branch {
    span: Span,
    is_active: bool,
    /// No later `#elif` or `#else` may be taken.
    is_decided: bool,
    has_else: bool,
}

struct Preprocessor<'a> {
    stream: &'a mut Stream,
    options: &'a Options,
    reader: &'a mut Reader,
    macros: Macros,
    lexed: HashMap<PathBuf, Rc<Lexed>>,
    once: HashSet<PathBuf>,
    open_files: Vec<PathBuf>,
    /// The codes that `#pragma warning` has disabled, and what each `push` saved.
    disabled: Vec<String>,
    pushed_disabled: Vec<Vec<String>>,
    /// Set while reading C++.
    foreign: Option<&'a mut ForeignSource>,
}

impl<'a> Preprocessor<'a> {
    fn new(
        stream: &'a mut Stream,
        options: &'a Options,
        reader: &'a mut Reader,
        foreign: Option<&'a mut ForeignSource>,
    ) -> Self {
        let (macros, lexed, once, open_files, disabled, pushed_disabled) = Default::default();
        Self { stream, options, reader, macros, lexed, once, open_files, disabled, pushed_disabled, foreign }
    }

    fn start(&mut self, file: SourceFile) -> Result<(), Diagnostic> {
        let predefined = self.lex(SourceFile::new("<defines>", predefined(&file.path, self.options)))?;
        self.run(&predefined)?;
        let file = self.lex(file)?;
        self.run(&file)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.stream.sources.error(span, message)
    }

    fn lex(&mut self, mut file: SourceFile) -> Result<Rc<Lexed>, Diagnostic> {
        if self.foreign.is_some() {
            file.text = foreign::simplify_literals(&file.text);
        }
        let path = file.path.clone();
        let file = self.stream.sources.add(Arc::new(file));
        let mut tokens = tokenize(&self.stream.sources, file)?;
        let tweaks = self.options.tweaks.iter().filter(|tweak| tweak.is_for(self.stream.sources.file(file)));
        tweaks.for_each(|tweak| tweak.apply(&mut tokens));
        let lexed = Rc::new(Lexed { file, tokens });
        self.lexed.insert(path, lexed.clone());
        Ok(lexed)
    }

    fn run(&mut self, lexed: &Lexed) -> Result<(), Diagnostic> {
        self.open_files.push(self.stream.sources.file(lexed.file).path.clone());
        let mut branches: Vec<Branch> = Vec::new();
        let mut rest = lexed.tokens.as_slice();
        while let Some(first) = rest.first() {
            let is_directive = |token: &Token| token.starts_line && token.is("#");
            let ends = |token: &Token| if is_directive(first) { token.starts_line } else { is_directive(token) };
            let (piece, after) = rest.split_at(rest[1..].iter().position(ends).map_or(rest.len(), |end| end + 1));
            rest = after;
            self.macros.spend(piece.len(), first.span, &self.stream.sources)?;
            if is_directive(first) {
                self.directive(&piece[1..], &mut branches)?;
            } else if branches.last().is_none_or(|branch| branch.is_active) {
                let tokens = self.macros.expand(piece, &self.stream.sources)?;
                let stray = tokens.iter().find(|token| token.kind == Kind::Stray || token.is("#"));
                if let Some(stray) = stray.filter(|_| self.foreign.is_none()) {
                    return Err(self.error(stray.span, describe_stray(&stray.text)));
                }
                self.stream.tokens.extend(tokens);
            }
        }
        self.open_files.pop();
        branches.last().map_or(Ok(()), |branch| Err(self.error(branch.span, "this condition has no `#endif`")))
    }

    fn directive(&mut self, line: &[Token], branches: &mut Vec<Branch>) -> Result<(), Diagnostic> {
        let Some((name, operands)) = line.split_first() else { return Ok(()) };
        let is_active = branches.last().is_none_or(|branch| branch.is_active);
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = is_active && self.condition(name, operands)?;
                branches.push(Branch {
                    span: name.span,
                    is_active: holds,
                    is_decided: holds || !is_active,
                    has_else: false,
                });
            }
            "elif" | "else" | "endif" => {
                let Some(branch) = branches.pop().filter(|branch| !branch.has_else || name.is("endif")) else {
                    return Err(self.error(name.span, format!("this `#{}` has no `#if` to belong to", name.text)));
                };
                if !name.is("endif") {
                    let holds = !branch.is_decided && (name.is("else") || self.condition(name, operands)?);
                    let is_decided = holds || branch.is_decided;
                    branches.push(Branch { is_active: holds, is_decided, has_else: name.is("else"), ..branch });
                }
            }
            _ if !is_active => {}
            _ if self.foreign.is_some() => self.foreign_directive(name, operands)?,
            "define" => {
                self.macros.define(name, operands, &self.stream.sources)?;
                if let [name, number] | [name, _, number, _] = operands
                    && let Some((_, value)) = literal(&number.text)
                {
                    self.stream.numbers.push((name.text.clone(), value));
                }
            }
            "undef" => self.macros.undefine(&self.macro_name(name, operands)?),
            "include" => self.include(name, operands)?,
            "pragma" => self.pragma(operands),
            "error" => return Err(self.error(name.span, format!("#error {}", macros::spell(operands)))),
            "line" | "warning" => {}
            other => {
                let known = ["if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef", "include", "pragma"];
                return Err(self.error(name.span, format!("unknown directive `#{other}`")).suggest(other, known));
            }
        }
        Ok(())
    }

    fn macro_name(&self, directive: &Token, operands: &[Token]) -> Result<Arc<str>, Diagnostic> {
        let name = operands.first().filter(|name| name.kind == Kind::Name).map(|name| name.text.clone());
        name.ok_or_else(|| self.error(directive.span, format!("`{}` needs a macro's name", directive.text)))
    }

    fn condition(&mut self, directive: &Token, operands: &[Token]) -> Result<bool, Diagnostic> {
        self.evaluate(directive, operands)
            .or_else(|failure| if self.foreign.is_some() { Ok(false) } else { Err(failure) })
    }

    fn evaluate(&mut self, directive: &Token, operands: &[Token]) -> Result<bool, Diagnostic> {
        if directive.is("ifdef") || directive.is("ifndef") {
            return Ok(self.macros.is_defined(&self.macro_name(directive, operands)?) == directive.is("ifdef"));
        }
        let truth = |holds: bool, span: Span| Token::new(Kind::Number, if holds { "1" } else { "0" }, span);
        let mut tokens = Vec::new();
        let mut rest = operands;
        while let Some((token, after)) = rest.split_first() {
            rest = after;
            if token.is("defined") {
                let bracket = usize::from(matches!(rest, [open, _, close, ..] if open.is("(") && close.is(")")));
                tokens.push(truth(self.macros.is_defined(&self.macro_name(token, &rest[bracket..])?), token.span));
                rest = &rest[1 + 2 * bracket..];
            } else {
                tokens.push(token.clone());
            }
        }
        let mut tokens = self.macros.expand(&tokens, &self.stream.sources)?;
        for token in tokens.iter_mut().filter(|token| token.kind == Kind::Name) {
            *token = truth(token.is("true"), token.span);
        }
        if tokens.is_empty() {
            return Err(self.error(directive.span, "the condition is missing"));
        }
        let value = condition::evaluate(&parse::whole_expression(&self.stream.sources, &tokens)?);
        value.map(|(_, number)| number != 0.0).ok_or_else(|| self.error(directive.span, "this condition has no value"))
    }

    fn pragma(&mut self, operands: &[Token]) {
        match operands {
            [once, ..] if once.is("once") => self.once.extend(self.open_files.last().map(|path| identity(path))),
            [pack, _, order, ..] if pack.is("pack_matrix") => {
                let order = if order.is("row_major") { Order::RowMajor } else { Order::ColumnMajor };
                self.stream.matrix_orders.push((self.stream.tokens.len(), order));
            }
            [warning, _, rest @ ..] if warning.is("warning") && self.foreign.is_none() => {
                self.warning_pragma(rest);
                self.note_disabled(warning.span);
            }
            _ => {}
        }
    }

    /// What follows `#pragma warning(`: `push`, `pop`, or lists such as `disable: 3206 3571; default: 3078`.
    fn warning_pragma(&mut self, operands: &[Token]) {
        let mut disables = false;
        for token in operands {
            match &*token.text {
                "push" => self.pushed_disabled.push(self.disabled.clone()),
                "pop" => self.disabled = self.pushed_disabled.pop().unwrap_or_default(),
                code if token.kind == Kind::Number => {
                    self.disabled.retain(|known| known != code);
                    self.disabled.extend((disables && self.disabled.len() < MAX_DISABLED).then(|| code.to_owned()));
                }
                word if token.kind == Kind::Name => disables = word == "disable",
                _ => {}
            }
        }
    }

    /// Records which findings are disabled from a place on.
    fn note_disabled(&mut self, span: Span) {
        let file = self.stream.sources.file(span.file);
        self.stream.allowances.set_from(file.path.clone(), file.line_of(span.start as usize), &self.disabled);
    }

    fn include(&mut self, directive: &Token, operands: &[Token]) -> Result<(), Diagnostic> {
        let span = operands.first().unwrap_or(directive).span;
        let written = match operands.first() {
            Some(first) if first.kind == Kind::Name => {
                macros::spell(&self.macros.expand(operands, &self.stream.sources)?)
            }
            _ => macros::spell(operands),
        };
        let between = |open: char, close: char| Some(written.strip_prefix(open)?.split_once(close)?.0);
        let Some(name) = between('"', '"').or_else(|| between('<', '>')).filter(|name| !name.trim().is_empty()) else {
            return Err(self.error(span, "`#include` needs a file name in quotes"));
        };
        // Like fxc: beside this file, then beside each file that led here, then the -I folders.
        let beside = self.open_files.iter().rev().filter_map(|path| path.parent());
        let found = self.open_files.first().into_iter().flat_map(|root| self.options.found_near(root));
        let folders = beside.chain(self.options.include_folders.iter().map(PathBuf::as_path)).chain(found);
        // Engines also look in their working folder, so a path with folders in it may start higher up.
        let above = self.open_files.last().into_iter().flat_map(|path| path.ancestors().skip(2).take(MAX_LEVELS_UP));
        let from_above =
            || above.filter(|_| name.contains(['/', '\\'])).find_map(|own| find_ignoring_case(own, name).ok());
        let Some(path) = self.reader.find(name, folders).or_else(from_above) else {
            let missing = self.error(span, format!("cannot find the include `{name}`")).code("X1507");
            return Err(missing.help("put it beside this file, or name its folder with -I"));
        };
        if !self.once.is_empty() && self.once.contains(&identity(&path)) {
            return Ok(());
        }
        if self.open_files.len() >= MAX_INCLUDE_DEPTH {
            let deep = self.error(span, format!("includes nest more than {MAX_INCLUDE_DEPTH} deep"));
            return Err(deep.help("headers that include each other need `#pragma once` or a guard"));
        }
        // Each look-up touches the disk, so it counts for more than its few tokens.
        self.macros.spend(200, span, &self.stream.sources)?;
        let lexed = match self.lexed.get(&path) {
            Some(lexed) => lexed.clone(),
            None => {
                let file = self.reader.text(&path).map_err(|failure| failure.at(self.stream.sources.locate(span)))?;
                self.lex(file)?
            }
        };
        self.note_disabled(Span { file: lexed.file, ..Span::default() });
        self.run(&lexed)?;
        self.note_disabled(span);
        Ok(())
    }
}

/// The same for every path to one file.
fn identity(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn describe_stray(text: &str) -> String {
    match text.chars().next().unwrap_or_default() {
        '"' => "this string is never closed".to_owned(),
        '#' => "a directive must start its line".to_owned(),
        other => format!("unexpected character `{other}` (U+{:04X})", other as u32),
    }
}
