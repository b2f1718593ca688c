//! Settings as the file stores them, without layout or comments.

use std::collections::BTreeMap;

use toml_edit::{Array, InlineTable, Item, Table, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Switch(bool),
    /// As it is printed, so that two numbers are equal when their text is.
    Number(String),
    Text(String),
    /// Of the three above.
    Array(Vec<Node>),
    /// A table with fixed keys.
    Record(Vec<Field>),
    /// A table whose keys the user chooses.
    Map(BTreeMap<String, Node>),
    /// Of records.
    List(Vec<Node>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub key: &'static str,
    pub node: Node,
    /// Leaving it out of the file means the same.
    pub is_default: bool,
}

impl Node {
    /// The shortest text that gives the same `f32`.
    pub fn single(number: f32) -> Self {
        Self::printed(format!("{:?}", number + 0.0))
    }

    /// Widgets edit `f32`s, so a fraction that is one is printed as one.
    pub fn double(number: f64) -> Self {
        let is_single = f64::from(number as f32) == number && number.fract() != 0.0;
        if is_single { Self::single(number as f32) } else { Self::printed(format!("{:?}", number + 0.0)) }
    }

    fn printed(text: String) -> Self {
        Self::Number(text.trim_end_matches(".0").to_lowercase())
    }

    pub fn is_leaf(&self) -> bool {
        !matches!(self, Self::Record(_) | Self::Map(_) | Self::List(_))
    }

    pub fn field(&self, key: &str) -> Option<&Node> {
        let Self::Record(fields) = self else { return None };
        fields.iter().find(|field| field.key == key).map(|field| &field.node)
    }

    /// The keys of a record or map that a fresh file would hold.
    pub fn stored(&self) -> Vec<(&str, &Node)> {
        match self {
            Self::Record(fields) => {
                fields.iter().filter(|field| !field.is_default).map(|field| (field.key, &field.node)).collect()
            }
            Self::Map(entries) => entries.iter().map(|(key, node)| (key.as_str(), node)).collect(),
            _ => Vec::new(),
        }
    }

    /// On one line.
    pub fn to_value(&self) -> Value {
        match self {
            Self::Switch(on) => (*on).into(),
            Self::Number(text) => text.parse().unwrap_or_else(|_| text.into()),
            Self::Text(text) => text.into(),
            Self::Array(nodes) | Self::List(nodes) => nodes.iter().map(Self::to_value).collect::<Array>().into(),
            Self::Record(_) | Self::Map(_) => {
                self.stored().into_iter().map(|(key, node)| (key, node.to_value())).collect::<InlineTable>().into()
            }
        }
    }

    /// One key to a line, for the end of the file.
    pub fn to_table(&self) -> Table {
        let mut table: Table = self.stored().into_iter().map(|(key, node)| (key, node.to_value())).collect();
        table.set_position(Some(isize::MAX));
        table
    }

    /// As it is written at the top level of the file.
    pub fn to_section(&self) -> Item {
        match self {
            Self::Record(_) | Self::Map(_) => self.to_table().into(),
            Self::List(nodes) if !nodes.is_empty() => Item::ArrayOfTables(nodes.iter().map(Self::to_table).collect()),
            _ => self.to_value().into(),
        }
    }
}
