//! Removes keys and tables from a document while the comments around them stay.
//!
//! `toml_edit` stores a comment with the item below it, so removing the item would remove the comment.
//! Instead the item gets a mark, and marked lines are cut from the printed text.

use toml_edit::{Decor, DocumentMut, Item, RawString, Table, TableLike, Value};

pub struct Tombstones {
    /// Random, so that it is in no user's text.
    mark: String,
    tables: Vec<Table>,
}

pub fn text_of(decor: Option<&RawString>) -> &str {
    decor.and_then(RawString::as_str).unwrap_or_default()
}

impl Tombstones {
    pub fn new() -> Self {
        Self { mark: format!("removed{:032x}", fastrand::u128(..)), tables: Vec::new() }
    }

    /// Removes a key from a table that has one key to a line. The key can be inserted again.
    pub fn remove(&mut self, table: &mut dyn TableLike, key: &str) {
        match table.get_mut(key) {
            Some(Item::Value(value)) => self.mark_value(value),
            Some(Item::Table(dotted)) if dotted.is_dotted() => self.empty(dotted),
            _ => match table.remove(key) {
                Some(Item::Table(mut section)) => {
                    self.empty(&mut section);
                    self.tables.push(section);
                }
                Some(Item::ArrayOfTables(list)) => list.into_iter().for_each(|element| self.remove_element(element)),
                _ => {}
            },
        }
    }

    /// Removes a light, object or program with its own comments: those inside it and right above it.
    pub fn remove_element(&mut self, mut table: Table) {
        let above: Vec<_> = text_of(table.decor().prefix()).split_inclusive('\n').collect();
        let last_blank = above.iter().rposition(|line| line.ends_with('\n') && line.trim().is_empty());
        *table.decor_mut() = Decor::new(above[..last_blank.unwrap_or(0)].concat(), "");
        table.clear();
        self.tables.push(table);
    }

    fn mark_value(&self, value: &mut Value) {
        let decor = value.decor().clone();
        *value = self.mark.as_str().into();
        *value.decor_mut() = decor;
    }

    fn empty(&mut self, table: &mut Table) {
        let keys: Vec<_> = table.iter().map(|(key, _)| key.to_owned()).collect();
        keys.iter().for_each(|key| self.remove(table, key));
        if !text_of(table.decor().prefix()).contains('#') {
            table.decor_mut().set_prefix("");
        }
    }

    pub fn print(self, mut document: DocumentMut) -> String {
        document.insert(&self.mark, Item::ArrayOfTables(self.tables.into_iter().collect()));
        let mut text = String::new();
        for line in document.to_string().split_inclusive('\n') {
            match line.rsplit_once(&self.mark) {
                Some((_, rest)) => text.push_str(rest.find('#').map_or("", |comment| &rest[comment..])),
                None => text.push_str(line),
            }
        }
        text
    }
}
