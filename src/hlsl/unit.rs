//! One shader file with all that it includes, as a typed program.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use super::preprocess::Stream;
use super::{Function, Module, Options, Storage, check, parse};
use crate::source::{Diagnostic, Reader, SourceFile, Sources, Span, absolute, extension};

/// The name of the lab's own HLSL, which has no file.
const LAB_TEXT: &str = "<lab>";

pub(super) fn is_from_lab(sources: &Sources, span: Span) -> bool {
    sources.file(span.file).path == Path::new(LAB_TEXT)
}

/// Loading fails only where the declarations cannot be trusted. An error in a function stays among the findings, and
/// stops the shaders that are compiled from the unit.
#[derive(Debug)]
pub struct Unit {
    pub path: PathBuf,
    stream: Stream,
    module: Module,
    findings: Vec<Diagnostic>,
    newer: Option<(Span, String)>,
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

    pub fn is_from_lab(&self, span: Span) -> bool {
        is_from_lab(self.sources(), span)
    }

    pub fn from_file(file: SourceFile, options: &Options, reader: &mut Reader) -> Result<Self, Diagnostic> {
        let path = file.path.clone();
        let mut stream = Stream::allowing(&options.allowed);
        stream.append(file, options, reader)?;
        Self::check(path, stream)
    }

    /// This unit between two pieces of the lab's own HLSL, which the user's macros do not reach.
    pub fn between(&self, before: &str, after: &str) -> Result<Self, Diagnostic> {
        let Stream { sources, numbers, allowances, .. } = &self.stream;
        let mut stream = Stream {
            sources: sources.clone(),
            numbers: numbers.clone(),
            allowances: allowances.clone(),
            ..Stream::default()
        };
        let append = |stream: &mut Stream, text: &str| {
            stream.append(SourceFile::new(LAB_TEXT, text.to_owned()), &Options::default(), &mut Reader::default())
        };
        append(&mut stream, before)?;
        let shift = stream.tokens.len();
        stream.matrix_orders.extend(self.stream.matrix_orders.iter().map(|(at, order)| (at + shift, *order)));
        stream.tokens.extend_from_slice(&self.stream.tokens);
        append(&mut stream, after)?;
        Self::check(self.path.clone(), stream)
    }

    fn check(path: PathBuf, stream: Stream) -> Result<Self, Diagnostic> {
        let parse = parse::program(&stream.sources, &stream.tokens, &stream.matrix_orders);
        let has_lost_track = parse.has_lost_track;
        let checked = check::check(&stream.sources, parse, extension(&path).starts_with("fx"));
        let mut unit = Self { path, stream, module: checked.module, findings: Vec::new(), newer: checked.newer };
        // Findings past their limit are not kept, so whether a cbuffer is whole is told by its members.
        let is_broken = |variable: &super::Variable| variable.buffer.is_some() && variable.ty.has_errors();
        let has_broken_buffer = unit.variables.iter().any(is_broken);
        unit.findings = checked.findings.into_list();
        let is_outside = |error: &Diagnostic| error.is_error() && unit.function_at(error).is_none();
        let is_trusted =
            !has_lost_track && !has_broken_buffer && (unit.newer.is_some() || !unit.findings.iter().any(is_outside));
        match Diagnostic::sort_out(if is_trusted { Vec::new() } else { unit.reported(unit.findings.clone()) }) {
            Ok(_) => Ok(unit),
            Err(error) => Err(error),
        }
    }

    /// The function in whose text a finding lies.
    fn function_at(&self, finding: &Diagnostic) -> Option<usize> {
        let place = finding.location.as_deref()?;
        let holds = |function: &Function| {
            let (file, extent) = (self.sources().file(function.extent.file), function.extent);
            (file.line_of(extent.start as usize)..=file.line_of(extent.end as usize)).contains(&place.line)
                && file.path == place.path
        };
        self.functions.iter().rposition(|function| function.body.is_some() && holds(function))
    }

    /// What checking found. An error in a function for which `is_needed` fails does not stop the shader.
    pub(super) fn findings(&self, is_needed: impl Fn(Option<usize>) -> bool) -> Vec<Diagnostic> {
        let weighed = |finding: &Diagnostic| match finding.is_error() && !is_needed(self.function_at(finding)) {
            true => finding.clone().refused(),
            false => finding.clone(),
        };
        self.findings.iter().map(weighed).collect()
    }

    /// Fails with it, carrying all other findings.
    pub fn first_error(&self) -> Result<(), Diagnostic> {
        Diagnostic::sort_out(self.reported(self.findings.clone())).map(drop)
    }

    pub(super) fn has_errors(&self) -> bool {
        self.findings.iter().any(Diagnostic::is_error)
    }

    /// `findings` in the order of the source, without those that the user has lifted. Newer HLSL is not judged by
    /// fxc's rules.
    pub fn reported(&self, mut findings: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let is_by_fxc = |finding: &Diagnostic| !finding.is_error() && (finding.code.is_some() || finding.is_refusal);
        findings
            .retain(|finding| !(self.stream.allowances.lifts(finding) || self.newer.is_some() && is_by_fxc(finding)));
        findings.sort_by_cached_key(|finding| {
            finding.location.as_ref().map(|at| (at.path == self.path, at.path.clone(), at.line, at.column))
        });
        findings
    }

    /// A note at the first construct of Shader Model 6 or HLSL 2021, if there is one.
    pub fn newer_hlsl(&self) -> Option<Diagnostic> {
        let (span, what) = self.newer.as_ref()?;
        let message = format!("{what} is Shader Model 6 or HLSL 2021, so this shader was not compiled");
        Some(Diagnostic::note(message).at(self.sources().locate(*span)))
    }

    /// The macros and `static const` variables that stand for one number.
    pub fn named_numbers(&self) -> impl Iterator<Item = (&str, f64)> {
        let constants = self.variables.iter().filter(|variable| variable.storage == Storage::StaticConst);
        let constants = constants.filter_map(|variable| Some((&*variable.name, variable.value.as_ref()?.first()?)));
        self.stream.numbers.iter().map(|(name, value)| (&**name, *value)).chain(constants)
    }

    /// Of its own file.
    pub fn text(&self) -> &str {
        self.sources().files().find(|file| file.path == self.path).map_or("", |file| &file.text)
    }

    pub fn sources(&self) -> &Sources {
        &self.stream.sources
    }
}

impl Deref for Unit {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.module
    }
}
