//! Decides which host struct is meant for which cbuffer or struct.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::members::{Comparer, Outcome};
use super::targets::{Role, Target};
use crate::hlsl::words;
use crate::host::model::{HostShape, HostStruct, Number};
use crate::host::names::{is_padding, member_key, names_a_buffer, struct_keys};
use crate::layout::Shape;
use crate::source::{Diagnostic, Location};

/// How many partners are tried for a struct that is paired by its members.
const SHORTLIST: usize = 12;

/// Why two structs were compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// By `--pair`, or `[pairs]` in a `lab.toml`.
    Given,
    Name,
    /// By name, although the host suits another cbuffer or struct of that name better.
    Namesake,
    Members,
    /// One is the type of a member, and the other of that member's field.
    Nesting,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "request",
            Self::Name | Self::Namesake => "name",
            Self::Members => "members",
            Self::Nesting => "nesting",
        }
    }
}

/// What speaks for one pair. Greater is better, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_plain: bool,
    /// The share of member names that both have, in percent of the longer list.
    shared: usize,
    /// How many words the two file names have in common.
    kinship: usize,
    findings: Reverse<usize>,
    /// Which of the `struct_keys` agree.
    looseness: Reverse<usize>,
}

pub struct Pairing<'a> {
    targets: &'a [Target],
    hosts: &'a [Arc<HostStruct>],
    pub comparer: Comparer,
    /// By target, then host.
    pub pairs: BTreeMap<(usize, usize), Basis>,
    target_keys: Vec<HashSet<String>>,
    host_keys: Vec<HashSet<String>>,
    is_target_paired: Vec<bool>,
    /// Pairs to fall back on if their targets find no host of their own.
    namesakes: Vec<(usize, usize)>,
    /// Paired, or compared as a field of a host that is.
    taken: HashSet<*const HostStruct>,
}

fn member_keys<'n>(names: impl Iterator<Item = &'n Arc<str>>) -> HashSet<String> {
    names.filter(|name| !is_padding(name)).map(|name| member_key(name)).collect()
}

impl<'a> Pairing<'a> {
    pub fn new(targets: &'a [Target], hosts: &'a [Arc<HostStruct>]) -> Self {
        Self {
            targets,
            hosts,
            comparer: Comparer::default(),
            pairs: BTreeMap::new(),
            target_keys: targets.iter().map(|t| member_keys(t.record.members.iter().map(|m| &m.name))).collect(),
            host_keys: hosts.iter().map(|host| member_keys(host.fields.iter().map(|field| &field.name))).collect(),
            is_target_paired: vec![false; targets.len()],
            namesakes: Vec::new(),
            taken: HashSet::new(),
        }
    }

    fn add(&mut self, target: usize, host: usize, basis: Basis) {
        self.pairs.entry((target, host)).or_insert(basis);
        self.is_target_paired[target] = true;
        let outcome = self.comparer.compare(&self.targets[target].record, &self.hosts[host]);
        self.take(&outcome);
    }

    fn take(&mut self, outcome: &Outcome) {
        if self.taken.insert(Arc::as_ptr(&outcome.host)) {
            outcome.nested.iter().for_each(|inner| self.take(inner));
        }
    }

    fn is_taken(&self, host: usize) -> bool {
        self.taken.contains(&Arc::as_ptr(&self.hosts[host]))
    }

    fn common(&self, target: usize, host: usize) -> usize {
        self.target_keys[target].intersection(&self.host_keys[host]).count()
    }

    fn merit(&mut self, target: usize, host: usize, looseness: usize) -> Merit {
        let (record, definition) = (&self.targets[target].record, &self.hosts[host]);
        let stem = |place: &Location| words(&place.path.file_stem().unwrap_or_default().to_string_lossy());
        let theirs = stem(&definition.location).concat() + &definition.scope.concat().to_lowercase();
        let is_telling = |word: &&String| word.len() > 2 && *word != "shader";
        let outcome = self.comparer.compare(record, definition);
        Merit {
            is_plain: !definition.is_object,
            shared: 100 * self.common(target, host)
                / self.target_keys[target].len().max(self.host_keys[host].len()).max(1),
            kinship: stem(&record.location).iter().filter(is_telling).filter(|word| theirs.contains(*word)).count(),
            findings: Reverse(outcome.errors.saturating_add(outcome.findings.len())),
            looseness: Reverse(looseness),
        }
    }

    /// Pairs what the user named, and says which names fit nothing.
    pub fn add_given(&mut self, given: &[(String, String)]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for (hlsl, host) in given {
            let is_named = |target: &usize| self.targets[*target].names.iter().any(|name| **name == **hlsl);
            let targets: Vec<usize> = (0..self.targets.len()).filter(is_named).collect();
            let hosts: Vec<usize> = (0..self.hosts.len()).filter(|index| self.hosts[*index].is_called(host)).collect();
            let failure = |reason: String| Diagnostic::error(format!("cannot pair `{hlsl}` with `{host}`: {reason}"));
            if targets.is_empty() {
                let known = self.targets.iter().flat_map(|target| &target.names).map(|name| &**name);
                errors.push(failure(format!("no shader has a cbuffer or struct `{hlsl}`")).suggest(hlsl, known));
            } else if hosts.is_empty() {
                let known = self.hosts.iter().map(|host| &*host.name);
                errors.push(failure(format!("no host has a struct `{host}`")).suggest(host, known));
            }
            let mut links = Vec::new();
            for (target, host) in targets.iter().flat_map(|target| hosts.iter().map(move |host| (*target, *host))) {
                links.push((target, host, self.merit(target, host, 0)));
            }
            self.choose(&links, Basis::Given);
        }
        errors
    }

    pub fn add_by_name(&mut self) {
        let mut by_key: HashMap<(usize, String), Vec<usize>> = HashMap::new();
        for (index, host) in self.hosts.iter().enumerate() {
            struct_keys(&host.name).into_iter().enumerate().for_each(|key| by_key.entry(key).or_default().push(index));
        }
        let mut links = Vec::new();
        for target in self.open_targets() {
            let mut candidates = BTreeMap::new();
            for key in self.targets[target].names.iter().flat_map(|name| struct_keys(name).into_iter().enumerate()) {
                for host in by_key.get(&key).into_iter().flatten() {
                    candidates.entry(*host).and_modify(|best: &mut usize| *best = key.0.min(*best)).or_insert(key.0);
                }
            }
            for (host, looseness) in candidates {
                let merit = self.merit(target, host, looseness);
                // A loose likeness, or a class with the same name, needs the members to bear it out.
                let has_as_many = self.target_keys[target].len() == self.host_keys[host].len();
                let is_borne_out = merit.shared >= 50
                    || merit.findings.0 == 0 && merit.is_plain
                    || has_as_many && (merit.is_plain || looseness == 0);
                if is_borne_out || merit.is_plain && (looseness < 2 || merit.shared > 0) {
                    links.push((target, host, merit));
                }
            }
        }
        self.choose(&links, Basis::Name);
    }

    /// Gives each target its best host, and then each host that is left its best target.
    fn choose(&mut self, links: &[(usize, usize, Merit)], basis: Basis) {
        let (mut of_target, mut of_host) = (BTreeMap::new(), BTreeMap::new());
        for &(target, host, merit) in links {
            keep_best(&mut of_target, target, host, merit);
            keep_best(&mut of_host, host, target, merit);
        }
        for (&target, &(host, merit)) in &of_target {
            // Shaders reuse names such as `ExternalData`, so the host may be meant for a rival alone.
            let (_, rival) = of_host[&host];
            let has_closer_name = rival.looseness > merit.looseness;
            let is_outdone = rival.shared > merit.shared
                || rival.findings > merit.findings && (has_closer_name || merit.shared == 0);
            let is_cbuffer = self.targets[target].role == Role::Cbuffer;
            if basis == Basis::Given || !is_outdone || is_cbuffer && merit.findings.0 == 0 {
                self.add(target, host, basis);
            } else if basis == Basis::Name && merit.shared > 60 && !has_closer_name && rival.kinship <= merit.kinship {
                self.namesakes.push((target, host));
            }
        }
        for (&host, &(target, merit)) in &of_host {
            // A second copy of a struct may be the stale one.
            let (_, winner) = of_target[&target];
            let is_copy =
                merit.looseness >= winner.looseness && (merit.shared >= 50 || merit.looseness > winner.looseness);
            if !self.is_taken(host) && (basis == Basis::Given || is_copy && merit.is_plain) {
                self.add(target, host, basis);
            }
        }
    }

    /// Pairs what is left by the names of the members.
    pub fn add_by_members(&mut self) {
        let mut holders: HashMap<&str, Vec<usize>> = HashMap::new();
        for (host, keys) in self.host_keys.iter().enumerate().filter(|(host, _)| !self.hosts[*host].is_object) {
            keys.iter().for_each(|key| holders.entry(key).or_default().push(host));
        }
        let mut candidates = Vec::new();
        for target in self.open_targets() {
            let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
            let hosts = self.target_keys[target].iter().flat_map(|key| holders.get(key.as_str()).into_iter().flatten());
            hosts.for_each(|host| *counts.entry(*host).or_default() += 1);
            let wanted = self.target_keys[target].len();
            candidates.extend(counts.into_iter().filter(|(_, count)| 2 * count >= wanted).map(|found| (target, found)));
        }
        let mut links = Vec::new();
        for (target, (host, common)) in self.shortlist(candidates) {
            let merit = self.merit(target, host, 0);
            let is_vertex = words(&self.hosts[host].name).last().is_some_and(|word| word == "vertex");
            let is_free = !self.is_taken(host) && !is_vertex;
            let is_clean = merit.findings.0 == 0 && merit.shared >= 50;
            let is_meant = if is_free {
                merit.shared == 100
                    || common >= 2 && merit.shared >= 60
                    || is_clean && common >= self.target_keys[target].len().min(2)
            } else {
                // One host may fill several cbuffers.
                self.targets[target].role == Role::Cbuffer
                    && !is_vertex
                    && (merit.shared == 100 || is_clean && common >= 2)
            };
            if is_meant {
                links.push((target, host, merit));
            }
        }
        self.choose(&links, Basis::Members);
    }

    /// The few likeliest of `(target, (host, common names))` for each target and each host. Comparing
    /// them all would be slow where hundreds of structs have the same members.
    fn shortlist(&self, mut candidates: Vec<(usize, (usize, usize))>) -> Vec<(usize, (usize, usize))> {
        candidates.sort_by_cached_key(|&(target, (host, common))| {
            (self.target_keys[target].len() + self.host_keys[host].len() - 2 * common, target.abs_diff(host))
        });
        let (mut of_target, mut of_host) = (vec![0; self.targets.len()], vec![0; self.hosts.len()]);
        candidates.retain(|&(target, (host, _))| {
            of_target[target] += 1;
            of_host[host] += 1;
            of_target[target].min(of_host[host]) <= SHORTLIST
        });
        candidates
    }

    /// A near copy of a cbuffer that has found no host of its own is likely to be a stale one.
    pub fn add_namesakes(&mut self) {
        for (target, host) in std::mem::take(&mut self.namesakes) {
            if !self.is_target_paired[target] {
                self.add(target, host, Basis::Namesake);
            }
        }
    }

    /// Pairs what is left where one target and one host alone have the same list of three or more types.
    /// Beside surer pairs, a host that does not match must also be named as a buffer is.
    pub fn add_by_types(&mut self) {
        let mut groups: BTreeMap<Vec<(bool, u32)>, [Vec<usize>; 2]> = BTreeMap::new();
        for target in self.open_targets() {
            let describe = |shape: &Shape| {
                shape.stored_vector().map(|(scalar, length)| (scalar.is_float(), length * shape.run().0))
            };
            let members = self.targets[target].record.members.iter().filter(|member| !is_padding(&member.name));
            let types: Option<Vec<_>> = members.map(|member| describe(&member.shape)).collect();
            types.into_iter().for_each(|types| groups.entry(types).or_default()[0].push(target));
        }
        for (index, host) in
            self.hosts.iter().enumerate().filter(|(index, host)| !self.is_taken(*index) && !host.is_object)
        {
            let types = host.fields.iter().filter(|field| !is_padding(&field.name)).map(|field| {
                (matches!(field.ty.innermost().shape, HostShape::Scalar(Number::Float)), field.ty.count())
            });
            groups.entry(types.collect()).or_default()[1].push(index);
        }
        let has_pairs = !self.pairs.is_empty();
        for (_, [targets, hosts]) in groups.into_iter().filter(|(types, _)| types.len() >= 3) {
            if let ([target], [host]) = (&targets[..], &hosts[..])
                && (!has_pairs
                    || names_a_buffer(&self.hosts[*host].name)
                    || self.merit(*target, *host, 0).findings.0 == 0)
            {
                self.add(*target, *host, Basis::Members);
            }
        }
    }

    fn open_targets(&self) -> Vec<usize> {
        let is_open = |target: &usize| !self.is_target_paired[*target] && self.targets[*target].role != Role::Signature;
        (0..self.targets.len()).filter(is_open).collect()
    }
}

fn keep_best(best: &mut BTreeMap<usize, (usize, Merit)>, key: usize, partner: usize, merit: Merit) {
    let entry = best.entry(key).or_insert((partner, merit));
    if merit > entry.1 {
        *entry = (partner, merit);
    }
}
