//! Text files, and positions in them.

use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Diagnostic, Location};

/// The largest shader, header, host file or `lab.toml`.
pub const MAX_TEXT_BYTES: u64 = 8 << 20;

/// How much of a long line is shown on each side of a position.
const EXCERPT_REACH: usize = 160;

/// Reads a regular file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let read = || -> io::Result<Vec<u8>> {
        // Checked before opening, because opening a pipe would block.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > limit {
            return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20)));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        std::fs::File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|cause| Diagnostic::error(format!("cannot read {}: {cause}", super::display_path(path))))
}

/// One decoded file.
#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: String) -> Self {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { path: path.into(), text, line_starts }
    }

    /// The line, from 1, that holds a byte of `text`.
    pub fn line_of(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32
    }

    /// The byte of `text` at which a line, from 1, starts.
    pub fn start_of_line(&self, line: u32) -> usize {
        self.line_starts.get((line as usize).saturating_sub(1)).copied().unwrap_or(self.text.len())
    }

    /// The place of a range of bytes of `text`.
    pub fn locate(&self, bytes: Range<usize>) -> Location {
        let start = self.text.floor_char_boundary(bytes.start);
        let line = self.line_of(start);
        let line_start = self.start_of_line(line);
        let line_end = self.line_starts.get(line as usize).map_or(self.text.len(), |next| next - 1);
        let from = self.text.floor_char_boundary(start.saturating_sub(EXCERPT_REACH).max(line_start));
        let to = self.text.floor_char_boundary((start + EXCERPT_REACH).min(line_end));
        let end = self.text.floor_char_boundary(bytes.end).clamp(start, to);
        Location {
            path: self.path.clone(),
            line,
            // Counting only within the excerpt keeps this quick on a file of one huge line.
            column: (from - line_start + self.text[from..start].chars().count() + 1) as u32,
            excerpt: self.text[from..to].to_owned(),
            highlight: start - from..end - from,
        }
    }
}

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From its start to the end of `last`. Across files it stays as it is.
    pub fn to(self, last: Self) -> Self {
        if self.file == last.file { Self { end: self.end.max(last.end), ..self } } else { self }
    }
}

/// The files that make up one shader.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    /// Adds a file and returns its number for [`Span::file`].
    pub fn add(&mut self, file: Arc<SourceFile>) -> u32 {
        self.files.push(file);
        self.files.len() as u32 - 1
    }

    pub fn file(&self, number: u32) -> &SourceFile {
        &self.files[number as usize]
    }

    pub fn files(&self) -> impl Iterator<Item = &Arc<SourceFile>> {
        self.files.iter()
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.files.iter().any(|file| file.path == path)
    }

    pub fn locate(&self, span: Span) -> Location {
        self.file(span.file).locate(span.start as usize..span.end as usize)
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.locate(span))
    }

    pub fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(self.locate(span))
    }

    /// A warning about what the lab can run, but fxc refuses with `code`.
    pub fn refusal(&self, code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        self.warning(span, message).code(code).refused()
    }

    /// The text as the user wrote it, before any macro.
    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}
