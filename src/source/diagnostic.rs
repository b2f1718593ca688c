//! A message about a place in a user's file, and how it is printed.

use std::fmt;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet, Title};

use super::display_path;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth knowing; nothing is wrong.
    Note,
    /// The result may not be what the user meant.
    Warning,
    /// There is no result.
    Error,
}

impl Severity {
    /// The lower-case word for reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// A place in a file. It carries its text, so it stays right after the file changes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    pub path: PathBuf,
    /// From 1; 0 stands for the file as a whole.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// The line's text, or a part of it if the line is very long.
    pub excerpt: String,
    /// The bytes of `excerpt` to underline.
    pub highlight: std::ops::Range<usize>,
}

impl Location {
    /// The file as a whole.
    pub fn file(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&plain(&display_path(&self.path)))?;
        if self.line > 0 { write!(f, ":{}", self.line) } else { Ok(()) }
    }
}

/// A further remark on a [`Diagnostic`]: a second place, a rule or a cure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Note {
    pub message: String,
    pub location: Option<Box<Location>>,
}

/// Something to tell the user, with its place and cause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub location: Option<Box<Location>>,
    pub notes: Vec<Note>,
    /// fxc's code for it, such as `X3017`, or a word where fxc has none.
    pub code: Option<&'static str>,
    /// A warning about what the lab can run, but fxc refuses. It fails a check.
    pub is_refusal: bool,
    /// What else was found in the same go.
    pub further: Vec<Diagnostic>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        let (location, notes, code, is_refusal, further) = Default::default();
        Self { severity, message: message.into(), location, notes, code, is_refusal, further }
    }

    /// The first error, carrying all the others and the warnings; or the warnings, if there is no error.
    pub fn sort_out(mut all: Vec<Self>) -> Result<Vec<Self>, Self> {
        all.sort_by_key(|diagnostic| !diagnostic.is_error());
        match all.first().is_some_and(Self::is_error) {
            true => Err(Self { further: all.split_off(1), ..all.remove(0) }),
            false => Ok(all),
        }
    }

    /// Itself, then those that it carries.
    pub fn into_all(mut self) -> Vec<Self> {
        let further = std::mem::take(&mut self.further);
        std::iter::once(self).chain(further.into_iter().flat_map(Self::into_all)).collect()
    }

    pub fn code(self, code: &'static str) -> Self {
        Self { code: Some(code), ..self }
    }

    /// Makes it a warning that says that fxc refuses this.
    pub fn refused(self) -> Self {
        Self {
            severity: Severity::Warning,
            is_refusal: true,
            message: format!("fxc refuses this: {}", self.message),
            ..self
        }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message)
    }

    pub fn at(mut self, location: Location) -> Self {
        self.location = Some(Box::new(location));
        self
    }

    pub fn in_file(self, path: &Path) -> Self {
        self.at(Location::file(path))
    }

    pub fn help(mut self, message: impl Into<String>) -> Self {
        self.notes.push(Note { message: message.into(), location: None });
        self
    }

    pub fn also_at(mut self, location: Location, message: impl Into<String>) -> Self {
        self.notes.push(Note { message: message.into(), location: Some(Box::new(location)) });
        self
    }

    /// Adds "did you mean" if one of `known` is close to `typed`.
    pub fn suggest<'a>(self, typed: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(typed, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message with its source lines, in ANSI colours if `styled`.
    pub fn render(&self, styled: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(plain(&self.message));
        let title = Group::with_title(self.code.into_iter().fold(title, Title::id));
        let mut groups = vec![with_place(title, self.location.as_deref())];
        for note in &self.notes {
            let message = note.message.lines().map(plain).collect::<Vec<_>>().join("\n");
            if note.location.is_some() {
                let title = Group::with_title(Level::NOTE.secondary_title(message));
                groups.push(with_place(title, note.location.as_deref()));
            } else if let Some(last) = groups.pop() {
                groups.push(last.element(Level::HELP.message(message)));
            }
        }
        let text = if styled { Renderer::styled() } else { Renderer::plain() }.render(&groups);
        self.further.iter().fold(text, |text, next| text + "\n\n" + &next.render(styled))
    }

    /// As an annotation of a GitHub workflow, with its line end.
    pub fn render_as_github(&self) -> String {
        let escape =
            |text: &str| text.split('\n').map(|line| plain(line).replace('%', "%25")).collect::<Vec<_>>().join("%0A");
        let level = if self.severity == Severity::Note { "notice" } else { self.severity.name() };
        let mut properties = String::new();
        if let Some(location) = &self.location {
            let path = display_path(&location.path).replace(std::path::MAIN_SEPARATOR, "/");
            properties = format!(" file={}", escape(&path).replace(':', "%3A").replace(',', "%2C"));
            if location.line > 0 {
                properties += &format!(",line={},col={}", location.line, location.column);
            }
        }
        let mut message = self.code.map_or_else(|| self.message.clone(), |code| format!("{code}: {}", self.message));
        for note in &self.notes {
            let place = note.location.as_ref().map_or_else(String::new, |location| format!("{location}: "));
            message += &format!("\n{place}{}", note.message);
        }
        format!("::{level}{properties}::{}\n", escape(&message))
    }

    /// As Microsoft's compilers print it, for Visual Studio and VS Code to pick up: `file(line,column): error X3017: …`.
    pub fn render_as_msvc(&self) -> String {
        let place = |location: Option<&Location>| match location {
            Some(at) if at.line > 0 => format!("{}({},{})", plain(&at.path.to_string_lossy()), at.line, at.column),
            Some(at) => plain(&at.path.to_string_lossy()),
            None => "hlsl-lab".to_owned(),
        };
        // Their patterns need a code of letters and digits.
        let code = self.code.filter(|code| code.starts_with('X')).unwrap_or("LAB1");
        let level = if self.severity == Severity::Note { "info" } else { self.severity.name() };
        let mut text = format!("{}: {level} {code}: {}", place(self.location.as_deref()), plain(&self.message));
        for note in self.notes.iter().filter(|note| note.location.is_none()) {
            text += &format!("; {}", note.message.lines().map(|line| plain(line.trim())).collect::<Vec<_>>().join(" "));
        }
        for note in self.notes.iter().filter(|note| note.location.is_some()) {
            text += &format!("\n{}: note: {}", place(note.location.as_deref()), plain(&note.message));
        }
        self.further.iter().fold(text, |text, next| text + "\n" + &next.render_as_msvc())
    }
}

fn with_place<'a>(group: Group<'a>, location: Option<&'a Location>) -> Group<'a> {
    let Some(location) = location else { return group };
    let path = plain(&display_path(&location.path));
    if location.line == 0 {
        return group.element(Origin::path(path));
    }
    let plain_length = |end: usize| location.excerpt.get(..end).map_or(0, |text| plain(text).len());
    let highlight = plain_length(location.highlight.start)..plain_length(location.highlight.end);
    let snippet = Snippet::source(plain(&location.excerpt)).line_start(location.line as usize).path(path);
    group.element(snippet.annotation(AnnotationKind::Primary.span(highlight)))
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// Makes a user's text safe to show on one line: control codes become visible symbols.
pub fn plain(text: &str) -> String {
    let visible = |c: char| match c {
        '\t' => c,
        '\0'..='\x1f' => char::from_u32(0x2400 + c as u32).unwrap_or('?'),
        _ if is_wide_control(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(visible).collect()
}

/// Indented JSON with a line end. The control codes that JSON allows as they are get escapes too.
pub fn plain_json(value: &serde_json::Value) -> String {
    let mut text = String::new();
    for c in format!("{value:#}\n").chars() {
        if is_wide_control(c) { text += &format!("\\u{:04x}", c as u32) } else { text.push(c) }
    }
    text
}

/// The codes above the first 32 that steer a terminal or the direction of text.
fn is_wide_control(c: char) -> bool {
    matches!(c, '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The known name closest to a mistyped one, if any is close.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed.to_lowercase().chars().take(128).collect();
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name));
    scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}
