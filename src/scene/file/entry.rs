//! A value in the parsed file, with what it takes to blame it.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml_edit::{Item, Table, TableLike, Value};

use crate::source::{Diagnostic, Location, SourceFile, find_ignoring_case};

const MAX_PATH_BYTES: usize = 4096;

/// The one spelling of a fixed key that has two.
pub fn standard_spelling(key: &str) -> String {
    key.replace("colour", "color").replace("centre", "center")
}

/// The start of a user's text, short enough to quote.
pub fn quoted(text: &str) -> String {
    format!("`{}`", &text[..text.floor_char_boundary(80)])
}

pub struct Context<'a> {
    source: &'a SourceFile,
    /// The paths, as written, that lead to nothing.
    pub missing_files: RefCell<Vec<String>>,
}

impl<'a> Context<'a> {
    pub fn new(source: &'a SourceFile) -> Self {
        Self { source, missing_files: RefCell::default() }
    }
}

#[derive(Clone, Copy)]
enum Content<'a> {
    Value(&'a Value),
    Table(&'a Table),
    Tables(&'a toml_edit::ArrayOfTables),
    Nothing,
}

impl<'a> Content<'a> {
    fn of(item: &'a Item) -> Self {
        match item {
            Item::Value(value) => Self::Value(value),
            Item::Table(table) => Self::Table(table),
            Item::ArrayOfTables(tables) => Self::Tables(tables),
            Item::None => Self::Nothing,
        }
    }
}

#[derive(Clone)]
pub struct Entry<'a> {
    context: &'a Context<'a>,
    /// As written. An element of a list has the list's.
    pub key: &'a str,
    key_span: Option<Range<usize>>,
    content: Content<'a>,
}

impl<'a> Entry<'a> {
    pub fn root(context: &'a Context<'a>, item: &'a Item) -> Self {
        Self { context, key: "", key_span: None, content: Content::of(item) }
    }

    fn place(&self, span: Option<Range<usize>>) -> Location {
        let source = self.context.source;
        span.map_or_else(|| Location::file(&source.path), |span| source.locate(span))
    }

    pub fn key_location(&self) -> Location {
        self.place(self.key_span.clone())
    }

    pub fn location(&self) -> Location {
        self.place(self.value().and_then(Value::span).or(self.key_span.clone()))
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.location())
    }

    pub fn must_be(&self, what: &str) -> Diagnostic {
        self.error(format!("{} must be {what}", quoted(self.key)))
    }

    pub fn value(&self) -> Option<&'a Value> {
        if let Content::Value(value) = self.content { Some(value) } else { None }
    }

    pub fn as_str(&self) -> Option<&'a str> {
        self.value()?.as_str()
    }

    pub fn text(&self) -> Result<&'a str, Diagnostic> {
        self.as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    pub fn number(&self) -> Result<f64, Diagnostic> {
        match self.value().and_then(number_in) {
            Some(number) if number.is_finite() => Ok(number),
            Some(_) => Err(self.must_be("a finite number")),
            None => Err(self.must_be("a number")),
        }
    }

    /// Absolute, and in the letter case of the file if there is one.
    pub fn path(&self) -> Result<PathBuf, Diagnostic> {
        let name = self.text()?;
        if name.trim().is_empty() || name.len() > MAX_PATH_BYTES {
            return Err(self.must_be(&format!("a path of 1 to {MAX_PATH_BYTES} bytes")));
        }
        if name.contains(char::is_control) {
            return Err(self.must_be("a path without control characters").help(BACKSLASH_HELP));
        }
        Ok(find_ignoring_case(folder_of(&self.context.source.path), name).unwrap_or_else(|missing| {
            self.context.missing_files.borrow_mut().push(name.to_owned());
            missing
        }))
    }

    /// The elements, if this is a list in either notation.
    pub fn elements(&self) -> Option<Vec<Self>> {
        let element = |content, key_span| Self { content, key_span, ..self.clone() };
        match self.content {
            Content::Value(Value::Array(values)) => {
                Some(values.iter().map(|value| element(Content::Value(value), value.span())).collect())
            }
            Content::Tables(tables) => {
                Some(tables.iter().map(|table| element(Content::Table(table), table.span())).collect())
            }
            _ => None,
        }
    }

    /// The members, if this is a table in any notation.
    pub fn members(&self) -> Option<Vec<Self>> {
        let table: &dyn TableLike = match self.content {
            Content::Table(table) => table,
            Content::Value(Value::InlineTable(table)) => table,
            _ => return None,
        };
        let member = |(key, item)| {
            let key_span = table.key(key).and_then(toml_edit::Key::span);
            Self { context: self.context, key, key_span, content: Content::of(item) }
        };
        Some(table.iter().map(member).collect())
    }

    /// The values in a table and the tables inside it, by names such as `a.b`.
    pub fn flattened(&self) -> Option<Vec<(String, Self)>> {
        let mut all = Vec::new();
        for member in self.members()? {
            match member.flattened() {
                Some(inner) => {
                    all.extend(inner.into_iter().map(|(name, entry)| (format!("{}.{name}", member.key), entry)));
                }
                None => all.push((member.key.to_owned(), member)),
            }
        }
        Some(all)
    }

    /// An element by its number, or a member by its key or flattened name.
    pub fn child(&self, key: &str) -> Option<Self> {
        if let Some(elements) = self.elements() {
            return elements.into_iter().nth(key.parse().ok()?);
        }
        let members = self.members()?;
        let exact = members.iter().find(|member| member.key == key);
        let direct = exact.or_else(|| members.iter().find(|member| standard_spelling(member.key) == key));
        direct.cloned().or_else(|| self.flattened()?.into_iter().find(|(name, _)| name == key).map(|found| found.1))
    }
}

pub fn number_in(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

pub(super) const BACKSLASH_HELP: &str =
    "between double quotes a backslash starts an escape; write the path with `/`, or in 'single quotes'";

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}
