//! Decides which host struct is meant for which cbuffer or struct.
//!
//! `evidence` gives points to each pair that has anything in common. Each target then takes its best host, and a host
//! that is left over may join its best target, since a second copy may be the stale one. No step looks at offsets.

mod evidence;
mod likeness;
mod places;
mod request;
mod targets;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use rayon::prelude::*;

use self::evidence::{Evidence, LIKELY, SURE, Witness, is_object};
use self::likeness::NameMatch;
use self::places::{Distance, Loading, Places};
pub use self::request::{Directory, HOST_SEPARATOR, NO_HOST};
pub use self::targets::{Identity, Role, Target, collect, identity, uncompared_arrays};
use super::model::{HostShape, HostStruct, Hosts, Number};
use super::names::{is_padding, names_a_buffer};
use crate::layout::Shape;
use crate::source::{Diagnostic, Location};

/// Points by which two pairs must differ for one to be clearly better.
const MARGIN: f32 = 1.0;

/// The chief reason that two structs were compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// By `--pair`, or `[pairs]` in a `lab.toml`.
    Given,
    Name,
    Members,
    /// One is the type of a member, and the other of that member's field.
    Nesting,
}

/// A pair that differs is an error if it is sure, and a warning if it is likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    Likely,
    Sure,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "request",
            Self::Name => "name",
            Self::Members => "members",
            Self::Nesting => "nesting",
        }
    }
}

impl Certainty {
    pub fn name(self) -> &'static str {
        match self {
            Self::Likely => "likely",
            Self::Sure => "sure",
        }
    }
}

#[derive(Clone)]
pub struct Link {
    pub target: usize,
    pub candidate: usize,
    pub basis: Basis,
    pub certainty: Certainty,
    pub evidence: Vec<String>,
}

pub struct Pairing<'a> {
    witness: Witness<'a>,
    /// For each target, the structs that may be its twin.
    shortlists: Vec<Vec<Evidence<'a>>>,
    pub links: Vec<Link>,
    /// The targets that are paired, or that the user says have no host.
    pub settled: HashSet<usize>,
    /// The candidates that are paired, each with the first role that it took.
    taken: HashMap<usize, Role>,
    /// The places of the structs that paired ones hold.
    held: HashSet<&'a Location>,
}

impl<'a> Pairing<'a> {
    pub fn new(targets: &'a [Target<'a>], shaders: &[&'a Path], hosts: &'a Hosts) -> Self {
        let witness = Witness::new(targets, Places::new(targets, shaders, hosts), hosts);
        let shortlists = (0..targets.len()).into_par_iter().map(|target| shortlist(&witness, target)).collect();
        Self {
            witness,
            shortlists,
            links: Vec::new(),
            settled: HashSet::new(),
            taken: HashMap::new(),
            held: HashSet::new(),
        }
    }

    fn add(&mut self, evidence: &Evidence, certainty: Certainty, reason: Option<(Basis, &str)>) {
        let &Evidence { target, candidate, .. } = evidence;
        let by_name = evidence.name >= NameMatch::Generic && evidence.name != NameMatch::File;
        let (basis, evidence) = match reason {
            Some((basis, phrase)) => (basis, vec![phrase.to_owned()]),
            None => (if by_name { Basis::Name } else { Basis::Members }, evidence.phrases(self.witness.hosts)),
        };
        self.links.push(Link { target, candidate, basis, certainty, evidence });
        self.settled.insert(target);
        let fields = self.witness.hosts.candidates[candidate].definition.fields.iter();
        self.held.extend(fields.filter_map(|field| Some(&field.ty.innermost().as_struct()?.location)));
        self.taken.entry(candidate).or_insert(self.witness.targets[target].role);
    }

    /// Pairs what the user named. A pair that gives its shader's file wins over one that does not.
    pub fn add_given(&mut self, given: &[&(String, String)], directory: &Directory) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let (exact, general): (Vec<_>, Vec<_>) = given.iter().copied().partition(|(hlsl, _)| request::has_file(hlsl));
        for group in [exact, general] {
            let earlier = self.settled.clone();
            for (hlsl, hosts) in group {
                let mut targets = directory.targets(hlsl);
                if targets.is_empty() {
                    let known = self.witness.targets.iter().flat_map(|target| &target.names).map(|name| &**name);
                    let message =
                        format!("cannot pair `{hlsl}` with `{hosts}`: no shader has a cbuffer or struct `{hlsl}`");
                    errors.push(Diagnostic::error(message).suggest(request::bare_name(hlsl), known));
                    continue;
                }
                targets.retain(|target| !earlier.contains(target));
                for host in hosts.split(HOST_SEPARATOR).map(str::trim).filter(|host| *host != NO_HOST) {
                    let candidates = directory.hosts(host);
                    if candidates.is_empty() {
                        let known = self.witness.hosts.structs().map(|host| &*host.name);
                        let message = format!("cannot pair `{hlsl}` with `{host}`: no host has a struct `{host}`");
                        errors.push(Diagnostic::error(message).suggest(request::bare_name(host), known));
                    }
                    self.add_requested(&targets, &candidates);
                }
                self.settled.extend(targets);
            }
        }
        errors
    }

    /// Where a name stands for several structs, each target takes the nearest and likest, and any that are as good.
    fn add_requested(&mut self, targets: &[usize], candidates: &[usize]) {
        for &target in targets {
            let all: Vec<Evidence> =
                candidates.iter().map(|candidate| self.witness.weigh(target, *candidate)).collect();
            let nearest = all.iter().map(|evidence| (evidence.distance, evidence.depth)).max();
            let all: Vec<_> =
                all.into_iter().filter(|evidence| Some((evidence.distance, evidence.depth)) == nearest).collect();
            let best = all.iter().map(|evidence| evidence.points).fold(f32::MIN, f32::max);
            for evidence in all.iter().filter(|evidence| evidence.points >= best) {
                self.add(evidence, Certainty::Sure, Some((Basis::Given, "request")));
            }
        }
    }

    /// Pairs the open targets that `is_wanted` picks.
    pub fn add_on_evidence(&mut self, is_wanted: impl Fn(&Target) -> bool) {
        let Witness { targets, hosts, .. } = self.witness;
        let (shortlists, mut winners) = (std::mem::take(&mut self.shortlists), HashMap::new());
        let favourites = favourites(&shortlists, targets);
        for (target, shortlist) in shortlists.iter().enumerate() {
            if self.settled.contains(&target) || !is_wanted(&targets[target]) {
                continue;
            }
            let mut judged: Vec<(&Evidence, Certainty)> = shortlist
                .iter()
                .filter_map(|evidence| Some((evidence, self.certainty(evidence, favourites[&evidence.candidate])?)))
                .collect();
            // Nearness only chooses among the plausible. It makes no pair surer.
            let Some(nearest) = judged.iter().map(|(evidence, _)| (evidence.distance, evidence.depth)).max() else {
                continue;
            };
            let rank = |evidence: &Evidence| {
                let is_near = evidence.distance == nearest.0;
                let nearness = if is_near && evidence.depth == nearest.1 { 2.0 } else { 1.5 * f32::from(is_near) };
                let is_spoken_for = suits_another(evidence, favourites[&evidence.candidate]);
                let likeness = 2.0 * evidence.overlap.share() + 2.0 * evidence.overlap.coverage();
                // Without this, a like struct elsewhere would take the place of one that has drifted. A file that
                // loads all the shaders does not tie a struct to one that it suits less than another.
                let is_tied = evidence.is_loaded_twin() && (evidence.loads_few() || !is_spoken_for);
                let of_loading = 3.0 * f32::from(is_tied);
                evidence.points + nearness + likeness + of_loading - MARGIN * f32::from(is_spoken_for)
            };
            judged.sort_by(|a, b| rank(b.0).total_cmp(&rank(a.0)));
            let (best, certainty) = judged[0];
            // Between two unlike structs with as good a claim, it is a toss-up.
            let host = |evidence: &Evidence| &*hosts.candidates[evidence.candidate].definition;
            let is_rival = |(other, _): &(&Evidence, Certainty)| {
                let is_as_good = rank(best) - rank(other) < MARGIN && other.overlap.share() >= best.overlap.share();
                is_as_good
                    && best.name < NameMatch::Akin
                    && host(other).name != host(best).name
                    && types(host(other)) != types(host(best))
            };
            winners.insert(target, best);
            self.add(best, if judged[1..].iter().any(is_rival) { Certainty::Likely } else { certainty }, None);
        }
        for (candidate, evidence) in favourites {
            let is_copy = winners.get(&evidence.target).is_some_and(|winner| is_copy(evidence, winner));
            let is_held = self.held.contains(&hosts.candidates[candidate].definition.location);
            if is_copy
                && !is_held
                && !self.taken.contains_key(&candidate)
                && self.certainty(evidence, evidence) == Some(Certainty::Sure)
            {
                self.add(evidence, Certainty::Sure, None);
            }
        }
        self.shortlists = shortlists;
    }

    /// `favourite` is the best pair that the same host struct has.
    fn certainty(&self, evidence: &Evidence, favourite: &Evidence) -> Option<Certainty> {
        let (target, host) =
            (&self.witness.targets[evidence.target], &self.witness.hosts.candidates[evidence.candidate]);
        let sure_if = |holds: bool| if holds { Certainty::Sure } else { Certainty::Likely };
        // Beside buffers, a struct that none holds may never leave the shader, as a ray's payload does not.
        let may_stay_inside = target.role == Role::Free && self.witness.targets[0].role < Role::Free;
        if evidence.is_shared {
            return Some(sure_if(evidence.is_named || !may_stay_inside));
        }
        let (share, overlap) = (evidence.overlap.share(), evidence.overlap);
        let is_whole = share > 0.95 && overlap.common >= 2.0;
        let is_named_alike =
            evidence.name >= NameMatch::Akin || evidence.name >= NameMatch::Generic && evidence.is_named;
        let fills_a_buffer = self.taken.get(&evidence.candidate).is_some_and(|role| *role <= Role::Element);
        if target.role > Role::Element && fills_a_buffer && target.record.name != host.definition.name {
            return None;
        }
        if evidence.is_left_over && target.role == Role::Cbuffer && !evidence.is_named && !is_whole {
            return None;
        }
        if evidence.distance == Distance::Foreign && !evidence.loads_shader() {
            // It belongs to another project, unless it is the only one of its name and that project has no use for it.
            let is_spare = favourite.distance == Distance::Foreign && self.witness.is_unique(&host.definition.name);
            return (is_spare && (is_whole || is_named_alike && share >= 0.75)).then_some(sure_if(evidence.is_named));
        }
        let is_used_so = evidence.usage.is_some() && share > 0.0;
        let is_borne_out =
            share >= 0.5 || is_named_alike && (evidence.is_named || is_used_so || overlap.members == overlap.fields);
        let mut certainty =
            sure_if(evidence.points >= SURE && is_borne_out && (evidence.is_named || !evidence.is_left_over));
        // One struct may fill several buffers, but a buffer that merely resembles those is filled some other way.
        if suits_another(evidence, favourite) || evidence.loading == Loading::Others && !evidence.is_named {
            let rival = &self.witness.targets[favourite.target];
            let is_sibling = favourite.target != evidence.target
                && rival.shaders.iter().any(|shader| target.shaders.contains(shader));
            let is_tied =
                (is_named_alike || evidence.loads_shader()) && evidence.name >= favourite.name.min(NameMatch::Akin);
            // A shader may declare only the first few members.
            let is_part = overlap.common > 0.85 * overlap.members as f32;
            let is_enough = if evidence.name >= NameMatch::Akin { share >= 0.6 || is_part } else { share >= 0.75 };
            let is_named_for_rival =
                favourite.kinship > 0.9 && evidence.kinship == 0.0 && evidence.name < NameMatch::Akin;
            if is_named_for_rival && !is_whole && !evidence.loads_shader() {
                return None;
            }
            if evidence.shares_stage == Some(false) && favourite.shares_stage == Some(true) && !is_whole && !is_part {
                return None;
            }
            if !(is_whole || is_tied && is_enough) {
                let is_filled_by_it = is_part && overlap.members > 2 && evidence.loads_shader() && is_used_so;
                let is_plausible =
                    !is_sibling && (share >= 0.75 || is_filled_by_it || is_tied && !evidence.is_named && share >= 0.5);
                certainty = is_plausible.then_some(Certainty::Likely)?;
            }
        }
        // Variables may be set by name, as loose globals mostly are.
        let has_better_use = !favourite.is_abandoned || suits_another(evidence, favourite) && !is_whole;
        let is_doubtful = match target.role {
            _ if evidence.is_abandoned && has_better_use => true,
            Role::Cbuffer if evidence.is_beside_reflection && !is_whole => true,
            Role::Cbuffer => &*target.record.name == crate::layout::GLOBALS && evidence.usage.is_none() && share < 1.0,
            _ => may_stay_inside,
        };
        let is_unfit = is_object(&host.definition) && evidence.usage.is_none();
        Some(certainty.min(sure_if(evidence.is_named || !(is_doubtful || is_unfit))))
    }

    /// Pairs what is left where one buffer and one host alone have the same list of three or more types. Names say
    /// nothing here, so the host must have been named, or look like a buffer.
    pub fn add_by_types(&mut self) {
        let Witness { targets, hosts, .. } = self.witness;
        let mut groups: BTreeMap<Vec<(bool, u32)>, [Vec<usize>; 2]> = BTreeMap::new();
        for (index, target) in targets
            .iter()
            .enumerate()
            .filter(|(index, target)| !self.settled.contains(index) && target.role <= Role::Element)
        {
            let describe = |shape: &Shape| {
                shape.stored_vector().map(|(scalar, length)| (scalar.is_float(), length * shape.run().0))
            };
            let members = target.record.members.iter().filter(|member| !is_padding(&member.name));
            let types: Option<Vec<_>> = members.map(|member| describe(&member.shape)).collect();
            types.into_iter().for_each(|types| groups.entry(types).or_default()[0].push(index));
        }
        let is_open =
            |index: &usize| !self.taken.contains_key(index) && !is_object(&hosts.candidates[*index].definition);
        for index in (0..hosts.candidates.len()).filter(is_open) {
            groups.entry(types(&hosts.candidates[index].definition)).and_modify(|group| group[1].push(index));
        }
        let is_alone = self.links.is_empty();
        for (_, [targets, candidates]) in groups.into_iter().filter(|(types, _)| types.len() >= 3) {
            let ([target], [candidate]) = (&targets[..], &candidates[..]) else { continue };
            let (evidence, is_buffer) = (
                self.witness.weigh(*target, *candidate),
                names_a_buffer(&hosts.candidates[*candidate].definition.name),
            );
            let is_placed =
                evidence.loads_shader() || evidence.distance == Distance::Near && evidence.loading == Loading::Unknown;
            let reason = Some((Basis::Members, "their members' types, which nothing else has"));
            if evidence.is_named && (is_alone || is_buffer) {
                self.add(&evidence, Certainty::Sure, reason);
            } else if is_placed && (is_buffer || evidence.usage.is_some()) {
                self.add(&evidence, Certainty::Likely, reason);
            }
        }
    }
}

/// For each field but padding: whether it holds floats, and how many numbers.
fn types(host: &HostStruct) -> Vec<(bool, u32)> {
    let fields = host.fields.iter().filter(|field| !is_padding(&field.name));
    fields
        .map(|field| (matches!(field.ty.innermost().shape, HostShape::Scalar(Number::Float)), field.ty.count()))
        .collect()
}

fn shortlist<'a>(witness: &Witness<'a>, target: usize) -> Vec<Evidence<'a>> {
    let role = witness.targets[target].role;
    let is_alike = |evidence: &Evidence| {
        let (share, name) = (evidence.overlap.share(), evidence.name);
        let is_pointed_at = evidence.is_named || share > 0.0 || evidence.loads_shader() && name == NameMatch::Generic;
        match role {
            Role::Free if !evidence.is_named => name == NameMatch::Same && share > 0.9,
            _ => share >= 0.4 || name >= NameMatch::Akin || name >= NameMatch::Generic && is_pointed_at,
        }
    };
    let mut all = if role == Role::Signature { Vec::new() } else { witness.gather(target) };
    all.retain(|evidence| evidence.is_shared || is_alike(evidence) && evidence.points >= LIKELY);
    if all.iter().any(|evidence| evidence.distance > Distance::Foreign) {
        all.retain(|evidence| evidence.distance > Distance::Foreign || evidence.loads_shader() || evidence.is_shared);
    }
    all
}

/// The best pair that each host struct has. A buffer goes before a struct that no buffer holds.
fn favourites<'s, 'a>(shortlists: &'s [Vec<Evidence<'a>>], targets: &[Target]) -> BTreeMap<usize, &'s Evidence<'a>> {
    let rank = |evidence: &Evidence| {
        let points = evidence.points + 2.0 * evidence.overlap.share();
        let is_buffer = targets[evidence.target].role < Role::Free;
        (evidence.distance > Distance::Foreign, is_buffer, evidence.is_loaded_twin(), points)
    };
    let mut favourites: BTreeMap<usize, &Evidence> = BTreeMap::new();
    for evidence in shortlists.iter().flatten() {
        let favourite = favourites.entry(evidence.candidate).or_insert(evidence);
        *favourite = if rank(evidence) > rank(favourite) { evidence } else { favourite };
    }
    favourites
}

/// Whether a host struct is more like its `favourite`, in members or in name.
fn suits_another(evidence: &Evidence, favourite: &Evidence) -> bool {
    favourite.overlap.share() > evidence.overlap.share() + 0.01
        || favourite.name >= NameMatch::Akin && evidence.name < NameMatch::File
}

/// Whether a host struct has as good a claim to a target as the one that won it.
fn is_copy(evidence: &Evidence, winner: &Evidence) -> bool {
    let is_as_alike = evidence.name >= winner.name && evidence.overlap.share() >= 0.6
        || evidence.name >= NameMatch::Akin.min(winner.name) && evidence.overlap.share() >= winner.overlap.share();
    let is_as_used =
        evidence.usage.is_some() >= winner.usage.is_some() && evidence.loads_shader() >= winner.loads_shader();
    is_as_alike && !winner.is_shared && evidence.distance >= winner.distance && (is_as_used || evidence.is_named)
}
