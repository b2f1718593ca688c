//! One shader file with all that it includes, preprocessed and parsed.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use super::parse::{self, Names};
use super::preprocess::Stream;
use super::{Declarations, Options};
use crate::source::{Diagnostic, Reader, SourceFile, Sources, absolute};

/// The name of the lab's own HLSL, which has no file.
const LAB_TEXT: &str = "<lab>";

#[derive(Debug)]
pub struct Unit {
    pub path: PathBuf,
    pub warnings: Vec<Diagnostic>,
    pub(super) stream: Stream,
    pub(super) names: Names,
    declarations: Declarations,
}

impl Unit {
    pub fn load(path: &Path, options: &Options, reader: &mut Reader) -> Result<Self, Diagnostic> {
        Self::from_file(reader.text(&absolute(path))?, options, reader)
    }

    pub fn from_text(name: &str, text: &str) -> Result<Self, Diagnostic> {
        Self::from_file(SourceFile::new(name, text.to_owned()), &Options::default(), &mut Reader::default())
    }

    pub fn of_lab(text: &str) -> Result<Self, Diagnostic> {
        Self::from_text(LAB_TEXT, text)
    }

    pub fn is_from_lab(&self, span: crate::source::Span) -> bool {
        self.sources().file(span.file).path == Path::new(LAB_TEXT)
    }

    /// The tokens of a function's body, with nothing between them.
    pub fn body_text(&self, function: &super::Function) -> String {
        self.stream.tokens[function.body.clone().unwrap_or_default()].iter().map(|token| &*token.text).collect()
    }

    pub fn from_file(file: SourceFile, options: &Options, reader: &mut Reader) -> Result<Self, Diagnostic> {
        let path = file.path.clone();
        let mut stream = Stream::default();
        stream.append(file, options, reader)?;
        Self::parse(path, stream)
    }

    /// This unit between two pieces of the lab's own HLSL, which the user's macros do not reach.
    pub fn between(&self, before: &str, after: &str) -> Result<Self, Diagnostic> {
        let mut stream =
            Stream { sources: self.stream.sources.clone(), numbers: self.stream.numbers.clone(), ..Stream::default() };
        let append = |stream: &mut Stream, text: &str| {
            stream.append(SourceFile::new(LAB_TEXT, text.to_owned()), &Options::default(), &mut Reader::default())
        };
        append(&mut stream, before)?;
        let shift = stream.tokens.len();
        stream.matrix_orders.extend(self.stream.matrix_orders.iter().map(|(at, order)| (at + shift, *order)));
        stream.tokens.extend_from_slice(&self.stream.tokens);
        append(&mut stream, after)?;
        Self::parse(self.path.clone(), stream)
    }

    fn parse(path: PathBuf, mut stream: Stream) -> Result<Self, Diagnostic> {
        parse::flatten_namespaces(&mut stream);
        let (declarations, names, warnings) = parse::declarations(&stream)?;
        Ok(Self { path, warnings, stream, names, declarations })
    }

    /// The macros and `static const` variables that stand for one number.
    pub fn named_numbers(&self) -> impl Iterator<Item = (&str, f64)> {
        let constants = self.variables.iter().filter(|variable| variable.storage == super::Storage::StaticConst);
        let constants = constants.filter_map(|variable| Some((&*variable.name, variable.value.as_ref()?.first()?)));
        self.stream.numbers.iter().map(|(name, value)| (&**name, *value)).chain(constants)
    }

    pub fn sources(&self) -> &Sources {
        &self.stream.sources
    }
}

impl Deref for Unit {
    type Target = Declarations;

    fn deref(&self) -> &Declarations {
        &self.declarations
    }
}
