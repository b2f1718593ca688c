//! `lab.toml`: reading it with exact errors, and saving into it without disturbing what the user wrote.
//!
//! `schema` lists every key once. Saving turns the old and the new settings into [`Node`]s, and
//! `patch` carries only their difference into the text.

mod encoding;
mod entry;
mod format;
mod leaves;
mod merge;
mod node;
mod pairing;
mod passes;
mod patch;
mod schema;
mod tombstone;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml_edit::{Document, TomlError};

use self::entry::{BACKSLASH_HELP, folder_of};
use super::Settings;
use crate::source::{
    Diagnostic, Location, MAX_TEXT_BYTES, Reader, SourceFile, absolute, decode, read_bytes, write_atomically,
};
use entry::{Context, Entry};
use node::Node;

pub use schema::FORMAT_VERSION;
#[cfg(feature = "internals")]
pub use schema::MAX_OBJECTS;

pub const LAB_FILE_NAME: &str = "lab.toml";

/// A `lab.toml` as it was last read or saved.
#[derive(Clone, Debug)]
pub struct LabFile {
    /// Absolute.
    pub path: PathBuf,
    source: Arc<SourceFile>,
    document: Arc<Document<String>>,
    settings: Settings,
}

impl LabFile {
    /// Files that it names need not exist; whoever opens them reports that, with [`Self::locate`].
    pub fn load(path: &Path, reader: &mut Reader) -> Result<Self, Diagnostic> {
        Self::parse(reader.text(&absolute(path))?, reader)
    }

    /// A file that does not exist yet.
    pub fn empty(path: &Path) -> Self {
        let path = absolute(path);
        let source = Arc::new(SourceFile::new(&path, String::new()));
        let document = Arc::new(Document::parse(String::new()).expect("no text is valid TOML"));
        Self { path, source, document, settings: Settings::default() }
    }

    fn parse(source: SourceFile, reader: &mut Reader) -> Result<Self, Diagnostic> {
        let document = Document::parse(source.text.clone()).map_err(|error| syntax_error(&source, &error))?;
        let context = Context::new(&source);
        let settings = schema::read_settings(Entry::root(&context, document.as_item()))?;
        // A missing file may appear in another letter case, which changes its path here.
        for name in context.missing_files.take() {
            reader.find(&name, [folder_of(&source.path)]);
        }
        Ok(Self { path: source.path.clone(), source: Arc::new(source), document: Arc::new(document), settings })
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// Whether the file already says all that it would store of `settings`.
    pub fn holds(&self, settings: &Settings) -> bool {
        tree(&self.settings, &self.path) == tree(settings, &self.path)
    }

    /// The place of a key such as `["programs", "0", "pixel"]`, or else the file as a whole.
    pub fn locate(&self, key_path: &[&str]) -> Location {
        let context = Context::new(&self.source);
        let root = Entry::root(&context, self.document.as_item());
        let found = key_path.iter().try_fold(root, |entry, key| entry.child(key));
        found.map_or_else(|| Location::file(&self.path), |entry| entry.location())
    }

    /// This file's text changed to hold `settings`, with paths relative to a file at `at`.
    pub fn text_with(&self, settings: &Settings, at: &Path) -> String {
        let mut document = Document::clone(&self.document).into_mut();
        if self.source.text.trim().is_empty() {
            document.set_trailing("");
            document["version"] = toml_edit::value(FORMAT_VERSION);
        }
        patch::apply(document, &tree(&self.settings, &self.path), &tree(settings, &absolute(at)))
    }

    /// Replaces the file in one step. It refuses to write over changes that it has not read, and to
    /// write what it could not read back.
    pub fn save(&mut self, settings: &Settings) -> Result<(), Diagnostic> {
        let refusal = |cause: &str| Diagnostic::error(format!("cannot save: {cause}")).in_file(&self.path);
        let on_disk = if self.path.exists() { Some(read_bytes(&self.path, MAX_TEXT_BYTES)?) } else { None };
        if on_disk.as_ref().is_some_and(|bytes| decode(bytes) != self.source.text) {
            return Err(refusal("the file has changed since the lab last read it")
                .help("mend any error in it, so that it reloads, and save again"));
        }
        if on_disk.is_some() && self.holds(settings) {
            return Ok(());
        }
        let text = self.text_with(settings, &self.path);
        let bytes = encoding::encode_like(&text, &on_disk.unwrap_or_default());
        if bytes.len() as u64 > MAX_TEXT_BYTES {
            return Err(refusal(&format!("it would be larger than the limit of {} MiB", MAX_TEXT_BYTES >> 20)));
        }
        let saved = Self::parse(SourceFile::new(&self.path, text), &mut Reader::default()).map_err(|error| {
            let line = error.location.map(|place| place.excerpt).unwrap_or_default();
            refusal(&error.message).help(format!("the line would be: {line}"))
        })?;
        write_atomically(&self.path, &bytes).map_err(|cause| refusal(&cause.to_string()))?;
        *self = saved;
        Ok(())
    }
}

fn tree(settings: &Settings, file: &Path) -> Node {
    format::write_record(settings, folder_of(file))
}

fn syntax_error(source: &SourceFile, error: &TomlError) -> Diagnostic {
    let place = error.span().map_or_else(|| Location::file(&source.path), |span| source.locate(span));
    let has_backslash = place.excerpt.contains('\\');
    let diagnostic = Diagnostic::error(format!("this is not valid TOML: {}", error.message().trim())).at(place);
    if has_backslash { diagnostic.help(BACKSLASH_HELP) } else { diagnostic }
}
