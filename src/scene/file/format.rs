//! How values are read and written, and the formats that are built from other formats.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::path::Path;

use super::entry::{Entry, quoted, standard_spelling};
use super::node::{Field, Node};
use crate::scene::Settings;
use crate::source::{Diagnostic, nearest};

/// The most entries in one table of values or in one list of names.
const MAX_ENTRIES: usize = 65_536;

/// One way to write a kind of value.
pub trait Format {
    type Value;

    fn read(&self, entry: &Entry) -> Result<Self::Value, Diagnostic>;

    /// Paths become relative to `folder`.
    fn write(&self, value: &Self::Value, folder: &Path) -> Node;
}

/// Visits the keys of a [`Record`], to read, write or list them.
pub trait Keys {
    /// A key that means `None` by its absence.
    fn optional<F: Format>(&mut self, key: &'static str, value: &mut Option<F::Value>, format: F);

    /// A key that has a default.
    fn key<F: Format<Value: Clone>>(&mut self, key: &'static str, value: &mut F::Value, format: F) {
        let mut slot = Some(value.clone());
        self.optional(key, &mut slot, format);
        if let Some(visited) = slot {
            *value = visited;
        }
    }
}

/// A struct that is stored as a table with fixed keys.
pub trait Record: Clone {
    /// Completes "unknown key … in".
    const PLACE: &'static str;
    /// Keys that are written even at their default.
    const ALWAYS: &'static [&'static str] = &[];

    fn blank() -> Self;

    fn keys(&mut self, keys: &mut impl Keys);

    /// Applies the rules that involve more than one key.
    fn finish(&mut self, _entry: &Entry) -> Result<(), Diagnostic> {
        Ok(())
    }
}

struct Names(Vec<&'static str>);

impl Keys for Names {
    fn optional<F: Format>(&mut self, key: &'static str, _: &mut Option<F::Value>, _: F) {
        self.0.push(key);
    }
}

fn names_of<R: Record>() -> Vec<&'static str> {
    let mut names = Names(Vec::new());
    R::blank().keys(&mut names);
    names.0
}

struct Reading<'a> {
    unread: BTreeMap<String, Entry<'a>>,
    error: Option<Diagnostic>,
}

impl Keys for Reading<'_> {
    fn optional<F: Format>(&mut self, key: &'static str, value: &mut Option<F::Value>, format: F) {
        match self.unread.remove(key).filter(|_| self.error.is_none()).map(|entry| format.read(&entry)) {
            Some(Ok(read)) => *value = Some(read),
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
    }
}

pub fn read_record<R: Record>(entry: &Entry, members: Vec<Entry>) -> Result<R, Diagnostic> {
    let known = names_of::<R>();
    let mut reading = Reading { unread: BTreeMap::new(), error: None };
    for member in members {
        let key = standard_spelling(member.key);
        if !known.contains(&key.as_str()) {
            return Err(unknown_key(&member, R::PLACE, &known));
        }
        if let Some(first) = reading.unread.insert(key, member.clone()) {
            return Err(set_twice(member.key, &first, &member));
        }
    }
    let mut record = R::blank();
    record.keys(&mut reading);
    reading.error.map_or_else(|| record.finish(entry), Err)?;
    Ok(record)
}

fn unknown_key(member: &Entry, place: &str, known: &[&str]) -> Diagnostic {
    let error = Diagnostic::error(format!("unknown key {} in {place}", quoted(member.key))).at(member.key_location());
    if member.key == "version" || names_of::<Settings>().contains(&member.key) {
        return error.help(format!("`{}` belongs at the top of the file, above the first [table]", member.key));
    }
    with_choices(error, member.key, known, "keys here")
}

/// Adds the nearest of `known` to an error about `typed`, or all of them if none is near.
pub fn with_choices(error: Diagnostic, typed: &str, known: &[&str], plural: &str) -> Diagnostic {
    match nearest(typed, known.iter().copied()) {
        Some(_) => error.suggest(typed, known.iter().copied()),
        None => error.help(format!("the {plural} are {}", known.join(", "))),
    }
}

fn set_twice(name: &str, first: &Entry, second: &Entry) -> Diagnostic {
    Diagnostic::error(format!("{} is set twice", quoted(name)))
        .at(second.key_location())
        .also_at(first.key_location(), "it is also set here")
}

struct Writing<'a> {
    folder: &'a Path,
    fields: Vec<Field>,
}

impl Keys for Writing<'_> {
    fn optional<F: Format>(&mut self, key: &'static str, value: &mut Option<F::Value>, format: F) {
        if let Some(value) = value {
            self.fields.push(Field { key, node: format.write(value, self.folder), is_default: false });
        }
    }
}

pub fn write_record<R: Record>(record: &R, folder: &Path) -> Node {
    let fields_of = |mut record: R| {
        let mut writing = Writing { folder, fields: Vec::new() };
        record.keys(&mut writing);
        writing.fields
    };
    let (mut fields, defaults) = (fields_of(record.clone()), fields_of(R::blank()));
    for field in &mut fields {
        field.is_default = defaults.contains(field) && !R::ALWAYS.contains(&field.key);
    }
    Node::Record(fields)
}

pub fn within(limit: usize, count: usize, entry: &Entry) -> Result<(), Diagnostic> {
    if count <= limit {
        return Ok(());
    }
    Err(entry.error(format!("{} has {count} entries, more than the limit of {limit}", quoted(entry.key))))
}

/// A record as a `[table]`.
pub struct Table<R>(PhantomData<R>);

pub fn table<R>() -> Table<R> {
    Table(PhantomData)
}

impl<R: Record> Format for Table<R> {
    type Value = R;

    fn read(&self, entry: &Entry) -> Result<R, Diagnostic> {
        read_record(entry, entry.members().ok_or_else(|| entry.must_be(&format!("a table, written {}", R::PLACE)))?)
    }

    fn write(&self, record: &R, folder: &Path) -> Node {
        write_record(record, folder)
    }
}

/// Records as `[[tables]]`, up to a limit.
pub struct List<R>(usize, PhantomData<R>);

pub fn list<R>(limit: usize) -> List<R> {
    List(limit, PhantomData)
}

impl<R: Record> Format for List<R> {
    type Value = Vec<R>;

    fn read(&self, entry: &Entry) -> Result<Vec<R>, Diagnostic> {
        let wrong_shape = || entry.must_be(&format!("a list of tables, each headed {}", R::PLACE));
        let elements = entry.elements().ok_or_else(wrong_shape)?;
        within(self.0, elements.len(), entry)?;
        elements.iter().map(|element| read_record(element, element.members().ok_or_else(wrong_shape)?)).collect()
    }

    fn write(&self, records: &Vec<R>, folder: &Path) -> Node {
        Node::List(records.iter().map(|record| write_record(record, folder)).collect())
    }
}

/// An array, or one element on its own.
pub struct Many<F>(pub F);

impl<F: Format> Format for Many<F> {
    type Value = Vec<F::Value>;

    fn read(&self, entry: &Entry) -> Result<Self::Value, Diagnostic> {
        let elements = entry.elements().unwrap_or_else(|| vec![entry.clone()]);
        within(MAX_ENTRIES, elements.len(), entry)?;
        elements.iter().map(|element| self.0.read(element)).collect()
    }

    fn write(&self, values: &Self::Value, folder: &Path) -> Node {
        Node::Array(values.iter().map(|value| self.0.write(value, folder)).collect())
    }
}

/// A table whose keys the user chooses. Tables inside it flatten to `a.b`.
pub struct Map<F>(pub F);

impl<F: Format> Format for Map<F> {
    type Value = BTreeMap<String, F::Value>;

    fn read(&self, entry: &Entry) -> Result<Self::Value, Diagnostic> {
        let members = entry.flattened().ok_or_else(|| entry.must_be("a table of names and values"))?;
        within(MAX_ENTRIES, members.len(), entry)?;
        let mut by_name = BTreeMap::new();
        for (name, member) in &members {
            if let Some(first) = by_name.insert(name, member) {
                return Err(set_twice(name, first, member));
            }
        }
        members.iter().map(|(name, member)| Ok((name.clone(), self.0.read(member)?))).collect()
    }

    fn write(&self, values: &Self::Value, folder: &Path) -> Node {
        Node::Map(values.iter().map(|(name, value)| (name.clone(), self.0.write(value, folder))).collect())
    }
}
