//! Numbers that stand in for those of a file, which stays as it is.

use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

use crate::hlsl::token::{Kind, Token};
use crate::source::SourceFile;

/// Another value for one number in one version of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tweak {
    pub path: PathBuf,
    text_hash: u64,
    /// The number's first byte.
    pub offset: usize,
    /// A float literal, with a minus if it is negative.
    pub number: String,
}

impl Tweak {
    pub fn new(file: &SourceFile, offset: usize, number: String) -> Self {
        Self { path: file.path.clone(), text_hash: xxh3_64(file.text.as_bytes()), offset, number }
    }

    /// False once the file has been saved with other text.
    pub fn is_for(&self, file: &SourceFile) -> bool {
        self.path == file.path && self.text_hash == xxh3_64(file.text.as_bytes())
    }

    pub(super) fn apply(&self, tokens: &mut Vec<Token>) {
        let is_ours = |token: &Token| token.kind == Kind::Number && token.span.start as usize == self.offset;
        let Some(index) = tokens.iter().position(is_ours) else { return };
        let old = tokens[index].clone();
        let mut new = match self.number.strip_prefix('-') {
            Some(size) => {
                [(Kind::Punctuation, "("), (Kind::Punctuation, "-"), (Kind::Number, size), (Kind::Punctuation, ")")]
                    .map(|(kind, text)| Token::new(kind, text, old.span))
                    .into()
            }
            None => vec![Token::new(Kind::Number, &self.number, old.span)],
        };
        new[0].starts_line = old.starts_line;
        tokens.splice(index..=index, new);
    }
}
