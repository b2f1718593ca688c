//! Pairs as a `lab.toml` records them, so that a later change to one side alone fails the check.

use std::collections::BTreeMap;

use super::pair::{Certainty, HOST_SEPARATOR};
use super::report::Pair;
use crate::source::Diagnostic;

/// The tables `[pairs]` and `[unmatched]`, both by the shader's side.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Saved {
    pub pairs: BTreeMap<String, String>,
    pub unmatched: BTreeMap<String, Vec<String>>,
}

/// The pairs that can be written down, by the shader's side.
fn grouped<'a>(pairs: impl Iterator<Item = &'a Pair>) -> BTreeMap<&'a str, BTreeMap<&'a str, &'a Pair>> {
    let mut groups: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
    for pair in pairs {
        if let Some((hlsl, host)) = &pair.request {
            groups.entry(hlsl.as_str()).or_default().entry(host.as_str()).or_insert(pair);
        }
    }
    groups
}

impl Saved {
    /// A likely pair that differs is left out: it is more probably a wrong guess than a fault.
    pub(super) fn add(&mut self, pairs: &[Pair]) {
        for (hlsl, hosts) in grouped(pairs.iter().filter(|pair| pair.matches || pair.certainty == Certainty::Sure)) {
            let names: Vec<&str> = hosts.keys().copied().collect();
            self.pairs.insert(hlsl.to_owned(), names.join(&format!(" {HOST_SEPARATOR} ")));
            self.unmatched.insert(hlsl.to_owned(), hosts.values().flat_map(|pair| pair.unmatched.clone()).collect());
        }
    }
}

/// An error if `pairs`, which share their shader's side, have changed on one side since `recorded` was written.
/// `is_declared` says whether a recorded member is still there, so that one that has gained a twin is no drift.
pub fn drift(pairs: &[&Pair], recorded: &[String], is_declared: impl Fn(&str) -> bool) -> Option<Diagnostic> {
    let groups = grouped(pairs.iter().copied());
    let now: Vec<&String> = groups.values().flat_map(BTreeMap::values).flat_map(|pair| &pair.unmatched).collect();
    let then: Vec<&String> = recorded.iter().filter(|entry| now.contains(entry) || !is_declared(entry)).collect();
    let pair = pairs.first().filter(|_| now != then && !groups.is_empty())?;
    let describe = |entry: &str, change: &str| {
        let (side, member) = entry.split_once(' ').unwrap_or(("one side", entry));
        format!("the {side}'s `{member}` {change}")
    };
    let added = now
        .iter()
        .filter(|entry| !then.contains(entry))
        .map(|entry| describe(entry, "no longer has a match, or is new"));
    let gone = then.iter().filter(|entry| !now.contains(entry)).map(|entry| describe(entry, "is gone or changed"));
    let mut changes: Vec<String> = added.chain(gone).collect();
    changes.extend(changes.is_empty().then(|| "members without a match are in another order".to_owned()));
    let message = format!(
        "`{}` and `{}` have drifted apart since they were saved: {}",
        pair.hlsl.name,
        pair.host.name,
        changes.join("; ")
    );
    let error = Diagnostic::error(message)
        .at(pair.host.location.clone())
        .also_at(pair.hlsl.location.clone(), "this is the shader's side");
    Some(error.help("make the same change on the other side, or run `hlsl-lab check --save-pairs` if it is meant"))
}
