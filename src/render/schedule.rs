//! Which passes must run, given what cached resources already hold.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3;

use crate::frame::Use;

pub struct Schedule {
    /// For each pass.
    pub runs: Vec<bool>,
    /// For each resource, the hash of all that it is made from. None if that changes with every frame.
    pub contents: Vec<Option<u128>>,
}

/// Each pass comes with the hash of its draws, if all that it writes is cached. `held` has for each resource the hash
/// that an earlier frame left.
pub fn schedule(passes: &[(&[Use], Option<u128>)], held: &[Option<u128>]) -> Schedule {
    let writes =
        |uses: &[Use], resource: usize| uses.iter().any(|used| used.writes && used.part.resource.0 == resource);
    let mut is_written = vec![false; held.len()];
    passes.iter().flat_map(|(uses, _)| *uses).for_each(|used| is_written[used.part.resource.0] |= used.writes);
    let mut contents: Vec<Option<u128>> =
        held.iter().zip(&is_written).map(|(held, is_written)| if *is_written { Some(0) } else { *held }).collect();
    for (uses, draws) in passes {
        let inputs: Option<Vec<_>> =
            uses.iter().map(|used| Some((used.part.mip, used.part.layer, contents[used.part.resource.0]?))).collect();
        let content = draws.zip(inputs).map(|made_from| {
            let mut hasher = Xxh3::new();
            made_from.hash(&mut hasher);
            hasher.digest128()
        });
        uses.iter().filter(|used| used.writes).for_each(|used| contents[used.part.resource.0] = content);
    }
    let mut is_stale: Vec<bool> =
        contents.iter().zip(held).map(|(content, held)| content.is_none() || content != held).collect();
    let mut runs = vec![false; passes.len()];
    let is_due = |index: usize, is_stale: &[bool]| {
        passes[index].1.is_none() || passes[index].0.iter().any(|used| used.writes && is_stale[used.part.resource.0])
    };
    while let Some(index) = (0..passes.len()).find(|index| !runs[*index] && is_due(*index, &is_stale)) {
        runs[index] = true;
        // What it writes is cleared first, so the other writers run too. So do those of anything that it needs to
        // see unfinished.
        for used in passes[index].0 {
            let resource = used.part.resource.0;
            is_stale[resource] |= used.writes || passes[index + 1..].iter().any(|(later, _)| writes(later, resource));
        }
    }
    Schedule { runs, contents }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::ResourceId;

    fn uses(reads: &[usize], written: usize) -> Vec<Use> {
        let using = |id: usize, writes| Use { part: ResourceId(id).into(), writes, through: None };
        reads.iter().map(|id| using(*id, false)).chain([using(written, true)]).collect()
    }

    #[test]
    fn a_change_reruns_just_what_depends_on_it() {
        // Two shadow maps, of which one is blurred there and back, and the picture.
        let passes = [uses(&[], 1), uses(&[], 2), uses(&[2], 3), uses(&[3], 2), uses(&[1, 2], 0)];
        let mut held = vec![None; 4];
        let mut run = |hashes: [u128; 4]| {
            let hashes = hashes.map(Some).into_iter().chain([None]);
            let schedule = schedule(&passes.iter().map(Vec::as_slice).zip(hashes).collect::<Vec<_>>(), &held);
            held = schedule.contents;
            schedule.runs
        };
        assert_eq!(run([1, 2, 3, 4]), [true; 5]);
        assert_eq!(run([1, 2, 3, 4]), [false, false, false, false, true]);
        assert_eq!(run([9, 2, 3, 4]), [true, false, false, false, true]);
        assert_eq!(run([9, 2, 8, 4]), [false, true, true, true, true]);
    }
}
