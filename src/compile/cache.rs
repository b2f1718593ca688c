//! SPIR-V by the hash of its text, in memory and on disk.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::hlsl::Stage;

const KEPT_IN_MEMORY: usize = 64;

/// A key picks one of this many files, so the folder never needs cleaning.
const SLOTS: u128 = 512;

pub struct Cache {
    /// The most recently used is last.
    recent: VecDeque<(u128, Arc<[u32]>)>,
    folder: Option<PathBuf>,
}

impl Cache {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { recent: VecDeque::new(), folder: folder.map(|folder| folder.join("spirv")) }
    }

    pub fn key(text: &str, stage: Stage) -> u128 {
        xxh3_128_with_seed(text.as_bytes(), stage as u64) ^ xxh3_128(env!("CARGO_PKG_VERSION").as_bytes())
    }

    fn path(&self, key: u128) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{}.bin", key % SLOTS)))
    }

    pub fn get(&mut self, key: u128) -> Option<Arc<[u32]>> {
        let words = match self.recent.iter().position(|(known, _)| *known == key) {
            Some(index) => self.recent.remove(index)?.1,
            None => {
                let file = crate::source::read_bytes(&self.path(key)?, 64 << 20).ok()?;
                let (seal, bytes) = file.split_first_chunk()?;
                let is_whole = u128::from_le_bytes(*seal) == key ^ xxh3_128(bytes);
                is_whole.then(|| bytes.as_chunks().0.iter().map(|word| u32::from_ne_bytes(*word)).collect())?
            }
        };
        self.remember(key, words.clone());
        Some(words)
    }

    /// A failed or torn write only costs a compile later: the seal then does not match.
    pub fn put(&mut self, key: u128, words: Arc<[u32]>) {
        if let (Some(folder), Some(path)) = (&self.folder, self.path(key)) {
            let bytes: &[u8] = bytemuck::cast_slice(&words);
            let seal = (key ^ xxh3_128(bytes)).to_le_bytes();
            let _ = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(path, [&seal, bytes].concat()));
        }
        self.remember(key, words);
    }

    fn remember(&mut self, key: u128, words: Arc<[u32]>) {
        if self.recent.len() == KEPT_IN_MEMORY {
            self.recent.pop_front();
        }
        self.recent.push_back((key, words));
    }
}
