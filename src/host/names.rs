//! What names say: which are padding, and which mean the same thing on both sides.

use std::collections::HashMap;

use crate::hlsl::words;
use crate::source::fold_name;

const PADDING: [&str; 11] =
    ["pad", "pads", "unused", "reserved", "dummy", "filler", "spacer", "align", "alignment", "junk", "garbage"];

/// Hungarian notation, as in `g_vLightDir` and `mWorld`.
const MEMBER_PREFIXES: [&str; 9] = ["g", "m", "u", "c", "cb", "f", "v", "i", "b"];

const SPELLINGS: [(&str, &str); 12] = [
    ("proj", "projection"),
    ("pos", "position"),
    ("dir", "direction"),
    ("cam", "camera"),
    ("inv", "inverse"),
    ("col", "color"),
    ("colour", "color"),
    ("colours", "color"),
    ("colors", "color"),
    ("spec", "specular"),
    ("tex", "texture"),
    ("vec", "vector"),
];

/// Words around a struct's name that only say that it is one.
const WEAK_AFFIXES: [&str; 13] =
    ["type", "data", "struct", "t", "s", "c", "f", "g", "gpu", "cpu", "host", "hlsl", "element"];

/// Words that make another thing of a name: a `LightBuffer` may hold many a `Light`.
const BUFFER_AFFIXES: [&str; 15] = [
    "buffer",
    "cb",
    "cbuffer",
    "buf",
    "constant",
    "constants",
    "const",
    "params",
    "parameters",
    "uniform",
    "uniforms",
    "ubo",
    "block",
    "info",
    "desc",
];

/// A name that says padding and nothing else, such as `_pad0` or `m_unused`.
pub fn is_padding(name: &str) -> bool {
    let is_filler = |word: &String| word.len() == 1 || word.parse::<u32>().is_ok() || says_padding(word);
    !name.is_empty() && (words(name).is_empty() || mentions_padding(name) && words(name).iter().all(is_filler))
}

/// A name such as `lightPadding`, which is padding unless the other side has it too.
pub fn mentions_padding(name: &str) -> bool {
    words(name).iter().any(|word| says_padding(word))
}

fn says_padding(word: &str) -> bool {
    PADDING.contains(&word) || word.starts_with("padd") && !word.starts_with("paddle")
}

/// The words of a member's name, spelled out, without Hungarian prefixes or any of `idle`.
fn telling_words(name: &str, idle: &[&str]) -> String {
    let words = words(name);
    let is_prefix =
        |pair: &&[String]| MEMBER_PREFIXES.contains(&pair[0].as_str()) && pair[1].starts_with(char::is_alphabetic);
    let prefixes = words.windows(2).take(2).take_while(is_prefix).count();
    let spelled = words[prefixes..]
        .iter()
        .map(|word| SPELLINGS.iter().find(|(short, _)| short == word).map_or(word.as_str(), |(_, long)| long));
    let telling: String = spelled.clone().filter(|word| !idle.contains(word)).collect();
    if telling.is_empty() { spelled.collect() } else { telling }
}

/// The same for `g_mProj` and `projectionMatrix`.
pub fn member_key(name: &str) -> String {
    telling_words(name, &["matrix", "mat", "mtx"])
}

/// The same for `diffuse` and `lightDiffuseColour` too.
fn loose_member_key(name: &str) -> String {
    telling_words(name, &["matrix", "mat", "mtx", "color", "light", "vector", "value", "amount", "factor"])
}

/// A struct's name in three forms, each looser than the one before.
pub fn struct_keys(name: &str) -> [String; 3] {
    let without = |is_affix: &dyn Fn(&str) -> bool| {
        let words = words(name);
        let mut rest = &words[..];
        while rest.len() > 1 && is_affix(&rest[rest.len() - 1]) {
            rest = &rest[..rest.len() - 1];
        }
        while rest.len() > 1 && is_affix(&rest[0]) {
            rest = &rest[1..];
        }
        rest.concat()
    };
    let is_weak = |word: &str| WEAK_AFFIXES.contains(&word);
    [fold_name(name), without(&is_weak), without(&|word| is_weak(word) || BUFFER_AFFIXES.contains(&word))]
}

/// Such as `SceneConstants` or `FrameData`, and not `VertexData`.
pub fn names_a_buffer(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|word| BUFFER_AFFIXES.contains(&word.as_str()) || word == "data")
        && !words.iter().any(|word| word == "vertex")
}

/// For each of `left`, the one of `right` with the same name. A looser likeness counts only where
/// it singles out one name on each side. Padding has no twin.
pub fn twins(left: &[&str], right: &[&str]) -> Vec<Option<usize>> {
    let mut twins = vec![None; left.len()];
    let mut is_taken = vec![false; right.len()];
    for key in [str::to_owned, fold_name, member_key, loose_member_key] {
        let mut groups: HashMap<String, [Vec<usize>; 2]> = HashMap::new();
        for (index, name) in left.iter().enumerate().filter(|(i, name)| twins[*i].is_none() && !is_padding(name)) {
            groups.entry(key(name)).or_default()[0].push(index);
        }
        for (index, name) in right.iter().enumerate().filter(|(i, _)| !is_taken[*i]) {
            groups.entry(key(name)).or_default()[1].push(index);
        }
        for [ours, theirs] in groups.into_values() {
            if let ([ours], [theirs]) = (&ours[..], &theirs[..]) {
                (twins[*ours], is_taken[*theirs]) = (Some(*theirs), true);
            }
        }
    }
    twins
}
