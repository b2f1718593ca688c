//! Carries the difference between two [`Node`]s into the document that the first was read from.

use std::collections::BTreeMap;

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use super::entry::{number_in, standard_spelling};
use super::node::{Field, Node};
use super::pairing::origins;
use super::tombstone::{Tombstones, text_of};

/// How a table is written, which decides how keys join and leave it.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// The file itself, where a new table gets a header.
    Root,
    /// One key to a line.
    Lines,
    /// Between braces.
    Inline,
}

impl Style {
    fn of(item: &Item) -> Self {
        if item.is_table() { Self::Lines } else { Self::Inline }
    }
}

pub fn apply(mut document: DocumentMut, old: &Node, new: &Node) -> String {
    // Comments with no key above them are the file's head, so new keys go below them.
    let head = if document.is_empty() { text_of(Some(document.trailing())).to_owned() } else { String::new() };
    if !head.is_empty() {
        document.set_trailing("");
        document.decor_mut().set_prefix(format!("{}\n", head.trim_end()));
    }
    let mut patcher = Patcher(Tombstones::new());
    patcher.table(document.as_table_mut(), Style::Root, old, new);
    patcher.0.print(document)
}

struct Patcher(Tombstones);

impl Patcher {
    fn table(&mut self, table: &mut dyn TableLike, style: Style, old: &Node, new: &Node) {
        match (old, new) {
            _ if old == new => {}
            (Node::Map(old), Node::Map(new)) => self.map(table, style, old, new),
            (Node::Record(old_fields), Node::Record(new_fields)) => {
                for field in new_fields {
                    self.field(table, style, old.field(field.key), field);
                }
                for gone in old_fields.iter().filter(|field| new.field(field.key).is_none()) {
                    let key = as_written(table, gone.key);
                    self.remove(table, style, &key);
                }
            }
            _ => {}
        }
    }

    fn field(&mut self, table: &mut dyn TableLike, style: Style, old: Option<&Node>, new: &Field) {
        let key = as_written(table, new.key);
        let Some(old) = old.filter(|_| table.contains_key(&key)) else {
            if !new.is_default {
                insert(table, style, &key, &new.node);
            }
            return;
        };
        if *old == new.node {
            return;
        }
        // A key with a comment stays even at its default, so that the comment keeps its subject.
        if new.is_default && !(new.node.is_leaf() && has_comment(table, &key)) {
            return self.remove(table, style, &key);
        }
        // An empty list is a plain value and a full one has headers, so the notation changes.
        match (table.get(&key), old, &new.node) {
            (Some(Item::ArrayOfTables(_)), _, Node::List(records)) if records.is_empty() => {
                self.remove(table, style, &key);
                insert(table, style, &key, &new.node);
            }
            (_, Node::List(records), _) if records.is_empty() && !has_comment(table, &key) => {
                table.remove(&key);
                insert(table, style, &key, &new.node);
            }
            _ => table.get_mut(&key).into_iter().for_each(|item| self.item(item, old, &new.node)),
        }
    }

    fn item(&mut self, item: &mut Item, old: &Node, new: &Node) {
        let style = Style::of(item);
        match (item, old, new) {
            (Item::ArrayOfTables(tables), Node::List(old), Node::List(new)) => self.sections(tables, old, new),
            (Item::Value(Value::Array(values)), Node::List(old), Node::List(new)) => self.inline_list(values, old, new),
            (Item::Value(value), ..) if new.is_leaf() => set(value, old, new),
            (item, ..) => item.as_table_like_mut().into_iter().for_each(|table| self.table(table, style, old, new)),
        }
    }

    fn remove(&mut self, table: &mut dyn TableLike, style: Style, key: &str) {
        if style == Style::Inline {
            table.remove(key);
        } else {
            self.0.remove(table, key);
        }
    }

    fn map(&mut self, table: &mut dyn TableLike, style: Style, old: &Entries, new: &Entries) {
        let mut missing: BTreeMap<_, _> = new.iter().collect();
        self.entries(table, style, "", (old, new), &mut missing);
        for (name, node) in missing {
            insert(table, style, name, node);
        }
    }

    /// Updates the entries that are in the text, at any depth, and strikes them off `missing`.
    fn entries(
        &mut self,
        table: &mut dyn TableLike,
        style: Style,
        prefix: &str,
        (old, new): (&Entries, &Entries),
        missing: &mut BTreeMap<&String, &Node>,
    ) {
        let keys: Vec<_> = table.iter().map(|(key, _)| key.to_owned()).collect();
        for key in keys {
            let name = format!("{prefix}{key}");
            let Some(item) = table.get_mut(&key) else { continue };
            let inner_style = Style::of(item);
            // A record is one entry, though it is written as a table.
            let is_record = matches!(old.get(&name), Some(Node::Record(_)));
            match (item.as_table_like_mut().filter(|_| !is_record), old.get(&name), new.get(&name)) {
                // A new value needs this key, so the table's entries move out as quoted names.
                (Some(_), None, Some(_)) if prefix.is_empty() => self.remove(table, style, &key),
                (Some(inner), ..) => self.entries(inner, inner_style, &format!("{name}."), (old, new), missing),
                (None, Some(old), Some(new)) => {
                    self.item(item, old, new);
                    missing.remove(&name);
                }
                (None, ..) => self.remove(table, style, &key),
            }
        }
    }

    fn sections(&mut self, list: &mut ArrayOfTables, old: &[Node], new: &[Node]) {
        let mut tables: Vec<_> = std::mem::take(list).into_iter().map(Some).collect();
        // Tables print in the order of their positions, which must therefore rise along the list.
        let mut floor = tables.iter().flatten().find_map(Table::position).unwrap_or(isize::MAX);
        for (node, origin) in new.iter().zip(origins(old, new)) {
            let mut table = match origin.and_then(|at| Some((tables.get_mut(at)?.take()?, &old[at]))) {
                Some((mut table, old)) => {
                    self.table(&mut table, Style::Lines, old, node);
                    table
                }
                None => {
                    let mut table = node.to_table();
                    table.set_position(Some(floor));
                    table
                }
            };
            floor = raise_positions(&mut table, floor);
            list.push(table);
        }
        tables.into_iter().flatten().for_each(|table| self.0.remove_element(table));
    }

    fn inline_list(&mut self, list: &mut Array, old: &[Node], new: &[Node]) {
        let origins = origins(old, new);
        for (node, at) in new.iter().zip(&origins).filter_map(|(node, origin)| Some((node, (*origin)?))) {
            if let Some(Value::InlineTable(table)) = list.get_mut(at) {
                self.table(table, Style::Inline, &old[at], node);
            }
        }
        if !origins.iter().copied().eq((0..old.len()).map(Some)) {
            rearrange(list, &origins, new);
        }
    }
}

type Entries = BTreeMap<String, Node>;

/// The user's spelling of a fixed key.
fn as_written(table: &dyn TableLike, key: &str) -> String {
    table.iter().map(|(written, _)| written).find(|written| standard_spelling(written) == key).unwrap_or(key).to_owned()
}

fn has_comment(table: &dyn TableLike, key: &str) -> bool {
    let above = table.key(key).and_then(|key| key.leaf_decor().prefix());
    let beside = table.get(key).and_then(Item::as_value).and_then(|value| value.decor().suffix());
    text_of(above).contains('#') || text_of(beside).contains('#')
}

fn insert(table: &mut dyn TableLike, style: Style, key: &str, node: &Node) {
    let mut item = if style == Style::Root { node.to_section() } else { node.to_value().into() };
    // The space before the closing brace belongs to the last value, and moves on to the new one.
    if style == Style::Inline
        && let Some((_, Item::Value(last))) = table.iter_mut().last()
        && let Some(space) = last.decor().suffix().filter(|space| text_of(Some(space)).trim().is_empty()).cloned()
        && let Some(value) = item.as_value_mut()
    {
        last.decor_mut().set_suffix("");
        value.decor_mut().set_suffix(space);
    }
    table.insert(key, item);
}

/// Changes only the numbers that differ, and none of the space and comments around them.
fn set(value: &mut Value, old: &Node, new: &Node) {
    let fresh = new.to_value();
    if old == new || number_in(value).is_some_and(|number| Some(number) == number_in(&fresh)) {
        return;
    }
    if let (Value::Array(array), Node::Array(new_parts)) = (&mut *value, new) {
        let old_parts = if let Node::Array(parts) = old { parts.clone() } else { vec![old.clone(); array.len()] };
        let mut parts = Vec::new();
        gather_parts(array, &mut parts);
        if parts.len() == new_parts.len() && parts.len() == old_parts.len() {
            return parts.into_iter().zip(&old_parts).zip(new_parts).for_each(|((part, old), new)| set(part, old, new));
        }
    }
    let decor = value.decor().clone();
    *value = fresh;
    *value.decor_mut() = decor;
}

/// The values of an array and the arrays inside it, such as the rows of a matrix.
fn gather_parts<'a>(array: &'a mut Array, parts: &mut Vec<&'a mut Value>) {
    for value in array.iter_mut() {
        match value {
            Value::Array(inner) => gather_parts(inner, parts),
            _ => parts.push(value),
        }
    }
}

/// Moves a table and those inside it to `floor` or later. Returns the last position among them.
fn raise_positions(table: &mut Table, floor: isize) -> isize {
    let position = table.position().map(|position| position.max(floor));
    table.set_position(position);
    let inner = table.iter_mut().filter_map(|(_, item)| item.as_table_mut());
    inner.map(|inner| raise_positions(inner, floor)).fold(position.unwrap_or(floor), isize::max)
}

/// Rebuilds an array of inline tables, each with the comments above and beside it.
fn rearrange(list: &mut Array, origins: &[Option<usize>], new: &[Node]) {
    let mut gaps: Vec<_> = list.iter().map(|value| text_of(value.decor().prefix()).to_owned()).collect();
    let last_suffix = list.iter().last().map_or("", |value| text_of(value.decor().suffix()));
    gaps.push(format!("{last_suffix}{}", text_of(Some(list.trailing()))));
    // Up to its first line end, a gap belongs to the element before it.
    let split: Vec<_> = gaps.iter().map(|gap| gap.split_at(gap.find('\n').unwrap_or(0))).collect();
    let is_tall = gaps.iter().any(|gap| gap.contains('\n'));
    let own_line = |gap: &str, indent: &str| if gap.contains('\n') { gap.to_owned() } else { format!("\n{indent}") };
    let indent = gaps[0].rsplit_once('\n').map_or("    ", |(_, indent)| indent);

    let mut rebuilt = Array::new();
    let mut beside = split[0].0;
    for (node, origin) in new.iter().zip(origins) {
        let value = origin.and_then(|at| list.get(at).cloned()).unwrap_or_else(|| node.to_value());
        let above = own_line(origin.map_or("", |at| split[at].1), indent);
        rebuilt.push_formatted(value.decorated(format!("{beside}{above}"), ""));
        beside = origin.map_or("", |at| split[at + 1].0);
    }
    rebuilt.set_trailing(format!("{beside}{}", own_line(split[list.len()].1, "")));
    rebuilt.set_trailing_comma(true);
    if !is_tall {
        rebuilt.fmt();
    }
    *rebuilt.decor_mut() = list.decor().clone();
    *list = rebuilt;
}
