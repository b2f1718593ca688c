//! Works out which light, object or program of an edited list is which of the old one.

use std::collections::HashMap;

use super::node::Node;

/// With more pairs of changed records than this, they are paired by their places alone.
const MAX_COMPARISONS: usize = 1 << 16;

/// For each of the `new` records, the index of the `old` one that it came from.
pub fn origins(old: &[Node], new: &[Node]) -> Vec<Option<usize>> {
    let mut pairing = Pairing { old, new, origins: vec![None; new.len()], taken: vec![false; old.len()] };
    pairing.pair_unchanged();
    pairing.pair_similar();
    pairing.pair_by_place();
    pairing.origins
}

struct Pairing<'a> {
    old: &'a [Node],
    new: &'a [Node],
    origins: Vec<Option<usize>>,
    taken: Vec<bool>,
}

impl Pairing<'_> {
    fn pair_if_free(&mut self, old: usize, new: usize) {
        if self.origins[new].is_none() && self.taken.get(old) == Some(&false) {
            (self.origins[new], self.taken[old]) = (Some(old), true);
        }
    }

    fn free(&self) -> (Vec<usize>, Vec<usize>) {
        let old = (0..self.old.len()).filter(|at| !self.taken[*at]).collect();
        (old, (0..self.new.len()).filter(|at| self.origins[*at].is_none()).collect())
    }

    fn pair_unchanged(&mut self) {
        let (old, new) = (self.old, self.new);
        // Among equal records, the one that has stayed in its place is the same one.
        let same = |(from, to): &(usize, usize)| old[*from] == new[*to];
        let from_start = (0..old.len()).zip(0..new.len());
        let from_end = (0..old.len()).rev().zip((0..new.len()).rev());
        let in_place: Vec<_> = if old.len() == new.len() {
            from_start.filter(same).collect()
        } else {
            from_start.take_while(same).chain(from_end.take_while(same)).collect()
        };
        for (from, to) in in_place {
            self.pair_if_free(from, to);
        }
        let (free_old, free_new) = self.free();
        let mut places: HashMap<&Node, Vec<usize>> = HashMap::new();
        for from in free_old.into_iter().rev() {
            places.entry(&old[from]).or_default().push(from);
        }
        for to in free_new {
            if let Some(from) = places.get_mut(&new[to]).and_then(Vec::pop) {
                self.pair_if_free(from, to);
            }
        }
    }

    fn pair_similar(&mut self) {
        let (free_old, free_new) = self.free();
        if free_old.len().saturating_mul(free_new.len()) > MAX_COMPARISONS {
            return;
        }
        let pairs = free_old.iter().flat_map(|from| free_new.iter().map(move |to| (*from, *to)));
        let scored = pairs.map(|(from, to)| (likeness(&self.old[from], &self.new[to]), from, to));
        let mut candidates: Vec<_> = scored.filter(|(score, ..)| *score > 0.5).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.abs_diff(a.2).cmp(&b.1.abs_diff(b.2))));
        for (_, from, to) in candidates {
            self.pair_if_free(from, to);
        }
    }

    /// Pairs what is left between the same neighbours, taking the likest where there is a choice.
    fn pair_by_place(&mut self) {
        let (mut from, mut to) = (0, 0);
        while to < self.new.len() {
            if let Some(origin) = self.origins[to] {
                (from, to) = (origin + 1, to + 1);
                continue;
            }
            let old_run = self.taken[from..].iter().take_while(|taken| !**taken).count();
            let new_run = self.origins[to..].iter().take_while(|origin| origin.is_none()).count();
            let (old_end, new_end) = (from + old_run, to + new_run);
            let may_choose = old_run.saturating_mul(new_run) <= MAX_COMPARISONS;
            while from < old_end && to < new_end {
                let spare = if may_choose { (old_end - from).abs_diff(new_end - to) } else { 0 };
                let skips_old = old_end - from > new_end - to;
                let choices = (0..=spare).map(|skip| if skips_old { (from + skip, to) } else { (from, to + skip) });
                let score = |(from, to): &(usize, usize)| likeness(&self.old[*from], &self.new[*to]);
                (from, to) = choices.min_by(|a, b| score(b).total_cmp(&score(a))).unwrap_or((from, to));
                let names = name(&self.old[from]).zip(name(&self.new[to]));
                if names.is_none_or(|(old, new)| old == new) || score(&(from, to)) >= 0.5 {
                    self.pair_if_free(from, to);
                }
                (from, to) = (from + 1, to + 1);
            }
            to = new_end;
        }
    }
}

fn name(record: &Node) -> Option<&Node> {
    record.field("name").filter(|name| **name != Node::Text(String::new()))
}

/// The share of their stored keys on which two records agree, plus 1 if they have the same name.
fn likeness(a: &Node, b: &Node) -> f32 {
    let (keys_a, keys_b) = (a.stored(), b.stored());
    let shared = keys_a.iter().filter(|key| keys_b.contains(key)).count();
    let same_name = name(a).is_some() && name(a) == name(b);
    shared as f32 / keys_a.len().max(keys_b.len()).max(1) as f32 + f32::from(same_name)
}
