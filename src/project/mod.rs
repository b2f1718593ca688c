//! Projects: the examples, and the programs of a folder.

pub mod examples;
