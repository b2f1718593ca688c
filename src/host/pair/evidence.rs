//! What speaks for and against one pair, in points and in words.

use std::collections::{BTreeSet, HashMap};

use super::likeness::{NameMatch, Overlap, Profile};
use super::places::{Distance, Loading, Places, have_like_folders};
use super::targets::{Role, Target};
use crate::host::model::{Candidate, HostShape, HostStruct, Hosts, Number, Origin, Purpose, Usage};
use crate::host::names::{ROOT_LETTERS, names_a_buffer, names_a_vertex, stage_word};
use crate::source::nearness::{around, have_one_stem, shared_depth};
use crate::source::{display_path, fold_name};

/// How many structs with one name or member are tried on each side of a shader.
const NEIGHBOURS: usize = 24;

/// How many more are tried from the headers that most files include.
const SHARED: usize = 6;

/// The points that a pair needs to be made at all, and to be sure.
pub const LIKELY: f32 = 4.0;
pub const SURE: f32 = 5.0;

#[derive(Clone)]
pub struct Evidence<'a> {
    pub target: usize,
    pub candidate: usize,
    pub name: NameMatch,
    pub overlap: Overlap,
    /// The most telling use of the host's struct that suits the target.
    pub usage: Option<&'a Usage>,
    pub loading: Loading,
    pub distance: Distance,
    /// How many folders deep the two files part.
    pub depth: usize,
    /// From 0 to 1: how alike the names of their files or folders are.
    pub kinship: f32,
    /// One declaration, in a header that both languages include.
    pub is_shared: bool,
    /// The user named the host's file.
    pub is_named: bool,
    /// The code beside the struct sets variables by name, so it may have no need of a struct.
    pub is_beside_reflection: bool,
    /// That, and nothing uploads the struct.
    pub is_left_over: bool,
    /// No code loads the shader, which may be an old copy.
    pub is_abandoned: bool,
    /// Whether the two are named for the same stage, if both are named for one.
    pub shares_stage: Option<bool>,
    pub points: f32,
}

/// The structs with one key, in the order of their paths, and those of them that most files include.
#[derive(Default)]
struct Holders {
    all: Vec<usize>,
    shared: Vec<usize>,
}

pub struct Witness<'a> {
    pub targets: &'a [Target<'a>],
    pub hosts: &'a Hosts,
    places: Places<'a>,
    profiles: Vec<Profile>,
    holders: HashMap<String, Holders>,
    reflecting_folders: BTreeSet<&'a std::path::Path>,
}

/// The keys under which a struct is looked for: its members, its names and its file's.
fn index_keys(profile: &Profile) -> BTreeSet<String> {
    let members = profile.members.iter().flatten().map(|member| format!(".{}", member.loose_key));
    let names = profile.keys.iter().flatten().cloned().chain([profile.subject.concat(), profile.surroundings.concat()]);
    let root = profile.subject.iter().map(|word| word.chars().take(ROOT_LETTERS).collect::<String>()).collect();
    members.chain(names).chain([root]).filter(|key| !key.is_empty()).collect()
}

/// Whether a struct has what no buffer can hold.
pub fn is_object(host: &HostStruct) -> bool {
    let is_pointer = |shape: &HostShape| matches!(shape, HostShape::Scalar(Number::Pointer));
    let is_container =
        |message: &str| message.starts_with("`std::") || message.contains("Ptr` is") || message.contains("tring` is");
    match &host.problem {
        Some(problem) => host.is_object || is_container(&problem.message),
        None => host.is_object || host.fields.iter().any(|field| is_pointer(&field.ty.innermost().shape)),
    }
}

impl<'a> Witness<'a> {
    pub fn new(targets: &'a [Target<'a>], places: Places<'a>, hosts: &'a Hosts) -> Self {
        let profiles: Vec<Profile> = hosts.structs().map(|host| Profile::of_host(host)).collect();
        let mut holders: HashMap<String, Holders> = HashMap::new();
        for (index, profile) in profiles.iter().enumerate().filter(|(_, profile)| !profile.members[0].is_empty()) {
            index_keys(profile).into_iter().for_each(|key| holders.entry(key).or_default().all.push(index));
        }
        for holders in holders.values_mut().filter(|holders| holders.all.len() > 2 * NEIGHBOURS) {
            holders.shared = holders.all.clone();
            holders.shared.sort_by_key(|index| usize::MAX - hosts.files[hosts.candidates[*index].file].includers.len());
            holders.shared.truncate(SHARED);
        }
        // A library that reflects may have a folder of its own beside the code that uses it.
        let reflecting = hosts.files.iter().filter(|file| file.reflects);
        let users = reflecting.flat_map(|file| {
            let headers = hosts.files.iter().filter(|header| have_one_stem(&header.path, &file.path));
            headers.flat_map(|header| &header.includers).map(|user| &hosts.files[*user]).chain([file])
        });
        let reflecting_folders = users.filter_map(|file| file.path.parent()).collect();
        Self { targets, hosts, places, profiles, holders, reflecting_folders }
    }

    /// The evidence for each struct that has anything in common with a target.
    pub fn gather(&self, target: usize) -> Vec<Evidence<'a>> {
        let (profile, path) = (Profile::of_target(&self.targets[target]), &self.targets[target].record.location.path);
        let mut hits: HashMap<usize, usize> = HashMap::new();
        let needed = profile.members.iter().map(Vec::len).min().unwrap_or(0).div_ceil(4).max(1);
        for key in index_keys(&profile) {
            let Some(holders) = self.holders.get(&key) else { continue };
            let near = around(path, &holders.all, NEIGHBOURS, |index| {
                &self.hosts.files[self.hosts.candidates[*index].file].path
            });
            let worth = if key.starts_with('.') { 1 } else { needed };
            near.iter().chain(&holders.shared).for_each(|index| *hits.entry(*index).or_default() += worth);
        }
        let loaders =
            self.targets[target].shaders.iter().filter_map(|shader| self.places.loaders.get(shader)).flatten();
        let hits = hits.into_iter().filter(|(_, hits)| *hits >= needed).map(|(index, _)| index);
        let candidates: BTreeSet<usize> = hits.chain(loaders.copied()).collect();
        candidates.into_iter().map(|candidate| self.weigh_with(&profile, target, candidate)).collect()
    }

    /// Whether only one host struct has this name.
    pub fn is_unique(&self, name: &str) -> bool {
        let holders = self.holders.get(&fold_name(name)).into_iter().flat_map(|holders| &holders.all);
        holders.filter(|index| *self.hosts.candidates[**index].definition.name == *name).nth(1).is_none()
    }

    pub fn weigh(&self, target: usize, candidate: usize) -> Evidence<'a> {
        self.weigh_with(&Profile::of_target(&self.targets[target]), target, candidate)
    }

    fn weigh_with(&self, profile: &Profile, target: usize, candidate: usize) -> Evidence<'a> {
        let (shader, host) = (&self.targets[target], &self.hosts.candidates[candidate]);
        let (ours, theirs) = (&shader.record.location, &host.definition.location);
        let suits = |usage: &&Usage| match usage.purpose {
            Purpose::Vertices => false,
            Purpose::Upload => true,
            Purpose::Structured => shader.role != Role::Cbuffer,
            Purpose::Constants | Purpose::ConstantsOfItsSize => shader.role != Role::Element,
        };
        let is_first_member = |(member, field): (&crate::layout::Member, &crate::host::model::HostField)| {
            (&member.location.path, member.location.line, &member.name)
                == (&field.location.path, field.location.line, &field.name)
        };
        let is_beside_reflection = theirs.path.parent().is_some_and(|folder| self.reflecting_folders.contains(folder));
        let file_name = ours.path.file_name().unwrap_or_default().to_string_lossy();
        let stages = stage_word(&shader.record.name).or(stage_word(&file_name)).zip(stage_word(&host.definition.name));
        let mut evidence = Evidence {
            target,
            candidate,
            name: profile.name_match(&self.profiles[candidate]),
            overlap: profile.overlap(&self.profiles[candidate]),
            usage: host.usages.iter().filter(suits).rev().max_by_key(|usage| usage.purpose),
            loading: self.places.loading(shader, candidate),
            distance: self.places.distance(target, candidate),
            depth: shared_depth(&ours.path, &theirs.path),
            kinship: if have_like_folders(&ours.path, &theirs.path) {
                1.0
            } else {
                profile.kinship(&self.profiles[candidate])
            },
            is_shared: shader
                .wrapped()
                .unwrap_or(&shader.record)
                .members
                .iter()
                .zip(&host.definition.fields)
                .next()
                .is_some_and(is_first_member),
            is_named: self.hosts.files[host.file].origin == Origin::Named,
            is_beside_reflection,
            is_left_over: is_beside_reflection && host.usages.is_empty(),
            is_abandoned: self.places.is_abandoned(shader),
            shares_stage: stages.map(|(ours, theirs)| ours == theirs),
            points: 0.0,
        };
        evidence.points = evidence.score(shader, host);
        evidence
    }
}

impl Evidence<'_> {
    pub fn loads_shader(&self) -> bool {
        matches!(self.loading, Loading::Named { .. })
    }

    /// The code that loads the shader loads no more than one program's stages.
    pub fn loads_few(&self) -> bool {
        matches!(self.loading, Loading::Named { count: ..=5, .. })
    }

    /// The code that uploads the struct loads this very shader, and their names or most of their members agree.
    pub fn is_loaded_twin(&self) -> bool {
        self.loads_shader() && self.usage.is_some() && (self.name >= NameMatch::Akin || self.overlap.share() >= 0.75)
    }

    fn score(&self, shader: &Target, host: &Candidate) -> f32 {
        if self.is_shared {
            return 4.0 * SURE;
        }
        let (Overlap { common, members, fields }, definition) = (self.overlap, &host.definition);
        let is_buffer = names_a_buffer(&definition.name);
        let when = |holds: bool, points: f32| if holds { points } else { 0.0 };
        // One or two names in common may be chance.
        let of_members = 6.0 * self.overlap.share() * ((common + 1.0) / 4.0).min(1.0);
        let of_name = match self.name {
            NameMatch::None => 0.0,
            NameMatch::Partial => 0.75,
            NameMatch::Generic => 1.0,
            NameMatch::File => 2.0,
            NameMatch::Akin => 2.5,
            NameMatch::Same => 3.0,
        };
        let of_use = match self.usage.map(|usage| usage.purpose) {
            Some(Purpose::Upload) => 1.0,
            Some(_) => 1.5,
            // It goes into another kind of buffer.
            None if !host.usages.is_empty() => -1.5,
            None => when(!is_buffer && self.name < NameMatch::Generic, -1.0),
        };
        let of_loading = match self.loading {
            Loading::Named { .. } if self.loads_few() => 2.0,
            Loading::Named { .. } => 1.0,
            Loading::Unknown => 0.0,
            Loading::Others => -0.5,
        };
        let is_vertex = names_a_vertex(&definition.name)
            && (self.name < NameMatch::Akin || common == 0.0)
            && self.usage.is_none_or(|usage| usage.purpose == Purpose::Upload);
        let is_asked_for = self.is_named && self.name == NameMatch::Same && members == fields;
        // One struct of HLSL may need two in the host, which `--emit` calls `Light` and `LightElement`.
        let of_role = when(definition.name.ends_with("Element"), if shader.role == Role::Element { 1.5 } else { -1.5 });
        of_members
            + of_role
            + of_name
            + of_use
            + of_loading
            + self.kinship
            + self.shares_stage.map_or(0.0, |is_same| if is_same { 0.25 } else { -0.5 })
            + when(is_buffer, 0.5)
            + when(members == fields, 0.5)
            + when(self.is_named, 2.0)
            - when(is_object(definition) && !is_asked_for, 3.5)
            - when(is_vertex, 3.0)
    }

    /// The evidence as phrases that follow "paired by".
    pub fn phrases(&self, hosts: &Hosts) -> Vec<String> {
        if self.is_shared {
            return vec!["a header that both sides include".to_owned()];
        }
        let Overlap { common, members, fields } = self.overlap;
        let name = match self.name {
            NameMatch::None => None,
            NameMatch::Partial | NameMatch::Akin => Some("their like names"),
            NameMatch::File => Some("the host being named after the shader's file"),
            NameMatch::Generic | NameMatch::Same => Some("their names"),
        };
        let mut phrases = Vec::new();
        phrases
            .extend((common > 0.0).then(|| format!("their members ({} of {})", common.round(), members.max(fields))));
        phrases.extend(name.map(str::to_owned));
        phrases.extend(self.usage.map(|usage| format!("its use at {}", usage.location)));
        match self.loading {
            Loading::Named { file, .. } => {
                phrases.push(format!("{} naming the shader", display_path(&hosts.files[file].path)))
            }
            _ if self.kinship > 0.5 => phrases.push("their files' names".to_owned()),
            _ if self.distance == Distance::Near && !self.is_named => phrases.push("nearness in the tree".to_owned()),
            _ => {}
        }
        phrases
    }
}
