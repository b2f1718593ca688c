//! How alike two structs are in their names and in the names of their members.
//!
//! The order of the members plays no part, nor do their offsets: those are what the check is about.

use std::collections::HashMap;
use std::path::Path;

use super::targets::Target;
use crate::host::model::HostStruct;
use crate::host::names::{
    file_subject, have_one_root, loose_member_key, member_words, mentions_padding, struct_keys, subject,
    without_shared_prefix,
};
use crate::layout::Shape;

/// The most pairs of leftover names that are compared for a partial likeness.
const MAX_LEFTOVERS: usize = 1600;

/// What a name that is like another, but not the same, counts for.
const PARTIAL: f32 = 0.7;

#[derive(Clone)]
pub struct MemberName {
    pub key: String,
    pub loose_key: String,
    words: Vec<String>,
}

/// The names of one struct of either side, in the forms that are compared.
pub struct Profile {
    /// Its members. Where they differ from that, also those without the words that all start with, and those with the
    /// members of its inner structs in their place.
    pub members: Vec<Vec<MemberName>>,
    /// `struct_keys` of each name that it has.
    pub keys: Vec<[String; 3]>,
    /// The telling words of its names.
    pub subject: Vec<String>,
    /// The telling words of its file's name, and of the classes around it.
    pub surroundings: Vec<String>,
}

/// How two names agree, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameMatch {
    None,
    /// One holds the words of the other.
    Partial,
    /// The same, but such as any buffer might have: `Constants`, `CB0`.
    Generic,
    /// The host's is named after the shader's file.
    File,
    /// The same but for words such as `cb` and `Constants`.
    Akin,
    Same,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Overlap {
    /// How many names both have. A partial likeness counts for less than one.
    pub common: f32,
    pub members: usize,
    pub fields: usize,
}

impl Overlap {
    /// From 0 to 1: the share of all names that are on both sides.
    pub fn share(self) -> f32 {
        2.0 * self.common / (self.members + self.fields).max(1) as f32
    }

    /// From 0 to 1: the share of the shader's names that the host has.
    pub fn coverage(self) -> f32 {
        self.common / self.members.max(1) as f32
    }
}

fn member_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<MemberName> {
    let mut found = Vec::new();
    for name in
        names.filter(|name| !mentions_padding(name) && name.contains(char::is_alphanumeric) && !name.starts_with('('))
    {
        // One vector may hold two members, as `colorAndAlpha` does.
        let words = member_words(name);
        for part in words.split(|word| word == "and").filter(|part| !part.is_empty()) {
            let loose_key =
                if part.len() == words.len() { loose_member_key(name) } else { loose_member_key(&part.join("_")) };
            found.push(MemberName { key: part.concat(), loose_key, words: part.to_vec() });
        }
    }
    found
}

impl Profile {
    pub fn of_target(target: &Target) -> Self {
        let members = &target.record.members;
        let spread = members.iter().flat_map(|member| match &member.shape {
            Shape::Struct(inner) => &inner.members[..],
            _ => std::slice::from_ref(member),
        });
        let names = target.names.iter().chain(target.wrapped().map(|inner| &inner.name)).map(|name| &**name);
        let (direct, spread) = (members.iter().map(|member| &*member.name), spread.map(|member| &*member.name));
        Self::new(names.collect(), direct.collect(), spread.collect(), &target.record.location.path, &[])
    }

    pub fn of_host(host: &HostStruct) -> Self {
        let spread = host.fields.iter().flat_map(|field| match field.ty.as_struct() {
            // A vector of the program's own is one member.
            Some(inner) if inner.fields.len() > 1 && inner.fields.iter().all(|field| field.name.len() > 3) => {
                &inner.fields[..]
            }
            _ => std::slice::from_ref(field),
        });
        let (direct, spread) = (host.fields.iter().map(|field| &*field.name), spread.map(|field| &*field.name));
        let class = host.scope.last().filter(|class| !class.starts_with('{'));
        Self::new(vec![&host.name], direct.collect(), spread.collect(), &host.location.path, class.cloned().as_slice())
    }

    fn new(names: Vec<&str>, direct: Vec<&str>, spread: Vec<&str>, file: &Path, classes: &[String]) -> Self {
        let bare = without_shared_prefix(&direct);
        let mut lists = vec![direct.clone(), bare.iter().map(String::as_str).collect()];
        lists.dedup();
        lists.extend((spread != direct).then_some(spread));
        Self {
            members: lists.into_iter().map(|names| member_names(names.into_iter())).collect(),
            keys: names.iter().map(|name| struct_keys(name)).collect(),
            subject: names.iter().flat_map(|name| subject(name)).collect(),
            surroundings: file_subject(file)
                .into_iter()
                .chain(classes.iter().flat_map(|class| subject(class)))
                .collect(),
        }
    }

    /// `self` is the shader's.
    pub fn name_match(&self, host: &Self) -> NameMatch {
        let agree = |form: usize| self.keys.iter().any(|keys| host.keys.iter().any(|other| keys[form] == other[form]));
        let holds =
            |outer: &[String], inner: &[String]| !inner.is_empty() && inner.iter().all(|word| outer.contains(word));
        let is_generic = self.subject.is_empty() || host.subject.is_empty();
        let have_like_subjects = self.subject.len() == host.subject.len()
            && self.subject.iter().zip(&host.subject).all(|(ours, theirs)| have_one_root(ours, theirs));
        let ends_alike = || self.keys.iter().any(|keys| keys[0].len() > 3 && host.keys[0][0].ends_with(&keys[0]));
        if !is_generic && (agree(0) || agree(1)) {
            NameMatch::Same
        } else if !is_generic && (agree(2) || have_like_subjects) {
            NameMatch::Akin
        } else if self.subject.is_empty()
            && !host.subject.is_empty()
            && host.subject.concat() == self.surroundings.concat()
        {
            NameMatch::File
        } else if agree(0) || agree(1) {
            NameMatch::Generic
        } else if holds(&self.subject, &host.subject) || holds(&host.subject, &self.subject) || ends_alike() {
            NameMatch::Partial
        } else {
            NameMatch::None
        }
    }

    /// From 0 to 1: how much of the name of the shader's file recurs around the host's struct.
    pub fn kinship(&self, host: &Self) -> f32 {
        let (ours, theirs) = (&self.surroundings, host.surroundings.concat());
        let recurs = |word: &&String| word.len() > 2 && (theirs.contains(*word) || host.subject.contains(word));
        let share = ours.iter().filter(recurs).count() as f32 / ours.len().max(1) as f32;
        // `light.ps` is closer to `LightShader` than to `PointLightShader`.
        if host.surroundings.iter().all(|word| ours.concat().contains(word)) { share } else { 0.7 * share }
    }

    pub fn overlap(&self, host: &Self) -> Overlap {
        let all = self.members.iter().flat_map(|members| host.members.iter().map(|fields| overlap(members, fields)));
        // Many structs hold a `Light`, so its members speak for a pair only if nearly all else agrees too.
        all.reduce(|best, next| if next.share() > best.share().max(0.78) { next } else { best }).unwrap_or_default()
    }
}

fn overlap(members: &[MemberName], fields: &[MemberName]) -> Overlap {
    let (mut ours, mut theirs): (Vec<&MemberName>, Vec<&MemberName>) =
        (members.iter().collect(), fields.iter().collect());
    let keys: [fn(&MemberName) -> &str; 2] = [|name| &name.key, |name| &name.loose_key];
    let mut common = 0.0;
    for (key, worth) in keys.into_iter().zip([1.0, 0.9]) {
        let mut waiting: HashMap<&str, Vec<usize>> = HashMap::new();
        theirs.iter().enumerate().for_each(|(index, name)| waiting.entry(key(name)).or_default().push(index));
        let mut is_taken = vec![false; theirs.len()];
        ours.retain(|name| waiting.get_mut(key(name)).and_then(Vec::pop).map(|index| is_taken[index] = true).is_none());
        common += worth * is_taken.iter().filter(|is_taken| **is_taken).count() as f32;
        theirs = theirs.into_iter().zip(is_taken).filter(|(_, is_taken)| !is_taken).map(|(name, _)| name).collect();
    }
    for name in ours.iter().filter(|_| ours.len() * fields.len() <= MAX_LEFTOVERS) {
        if let Some(index) = theirs.iter().position(|other| are_alike(name, other)) {
            theirs.swap_remove(index);
            common += PARTIAL;
        }
    }
    Overlap { common, members: members.len(), fields: fields.len() }
}

/// Such as `eyePos` and `eyePosW`, `worldViewProj` and `wvp`, or a slip of the pen.
fn are_alike(left: &MemberName, right: &MemberName) -> bool {
    let (short, long) = if left.key.len() <= right.key.len() { (left, right) } else { (right, left) };
    let begins =
        |word: &String| long.words.iter().any(|other| other == word || word.len() > 2 && other.starts_with(word));
    let is_part = short.key.len() > 2 && 2 * short.words.len() >= long.words.len() && short.words.iter().all(begins);
    let are_initials =
        short.key.len() > 2 && long.words.iter().map(|word| word.chars().next()).eq(short.key.chars().map(Some));
    let is_close = short.key.len() > 5 && long.key.len() - short.key.len() < 2 && long.key.len() < 64;
    is_part || are_initials || is_close && strsim::osa_distance(&short.key, &long.key) < 2
}
