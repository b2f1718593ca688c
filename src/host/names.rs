//! What names say: which are padding, and which mean the same thing on both sides.

use std::collections::HashMap;
use std::path::Path;

use crate::hlsl::words;
use crate::source::fold_name;

const PADDING: [&str; 11] =
    ["pad", "pads", "unused", "reserved", "dummy", "filler", "spacer", "align", "alignment", "junk", "garbage"];

/// Hungarian notation, as in `g_vLightDir` and `mWorld`.
const MEMBER_PREFIXES: [&str; 11] = ["g", "m", "u", "c", "cb", "f", "v", "i", "b", "n", "s"];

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

/// Other words for the same thing, which count only where no closer name is found.
const SYNONYMS: [(&str, &str); 3] = [("model", "world"), ("mvp", "wvp"), ("eye", "camera")];

/// The fewest letters that two words with one root share.
pub const ROOT_LETTERS: usize = 6;

/// Words around a struct's name that only say that it is one.
const WEAK_AFFIXES: [&str; 14] =
    ["shader", "type", "data", "struct", "t", "s", "c", "f", "g", "gpu", "cpu", "host", "hlsl", "element"];

/// Words that make another thing of a name: a `LightBuffer` may hold many a `Light`.
const BUFFER_AFFIXES: [&str; 19] = [
    "per",
    "vars",
    "consts",
    "param",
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

/// Words that any buffer or file may have in its name.
const IDLE_WORDS: [&str; 17] = [
    "vs", "ps", "gs", "hs", "ds", "cs", "vertex", "pixel", "compute", "external", "globals", "class", "common",
    "shaders", "root", "push", "my",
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

/// The words of a member's name, spelled out, without Hungarian prefixes or words that only give its type.
fn telling_words(name: &str, is_loose: bool) -> Vec<String> {
    let idle = ["matrix", "mat", "mtx", "color", "light", "vector", "value", "amount", "factor", "ws"];
    let idle = if is_loose { &idle[..] } else { &idle[..3] };
    // Some engines start each member with its buffer's initials, as in `PL_Range`.
    let is_initials = |(head, tail): &(&str, &str)| {
        head.len() <= 3 && head.chars().all(|c| c.is_ascii_uppercase()) && tail.contains(char::is_lowercase)
    };
    let words =
        words(name.split_once('_').filter(|split| is_loose && is_initials(split)).map_or(name, |(_, tail)| tail));
    let is_word = |word: &String| word.starts_with(char::is_alphabetic);
    let mut rest = &words[..];
    for _ in 0..2 {
        rest = match rest {
            [prefix, next, ..] if MEMBER_PREFIXES.contains(&prefix.as_str()) && is_word(next) => &rest[1..],
            // As in `g_f4Color`.
            [prefix, count, next, ..] if matches!(prefix.as_str(), "f" | "v") && count.len() == 1 && next.len() > 1 => {
                &rest[2..]
            }
            _ => rest,
        };
    }
    let spell = |word: &String| {
        SPELLINGS.iter().find(|(short, _)| short == word).map_or(word.clone(), |(_, long)| long.to_string())
    };
    let loosen = |word: String| {
        SYNONYMS.iter().find(|(other, _)| is_loose && *other == word).map_or(word, |(_, usual)| usual.to_string())
    };
    let spelled: Vec<String> = rest.iter().map(spell).map(loosen).collect();
    let telling: Vec<String> = spelled.iter().filter(|word| !idle.contains(&word.as_str())).cloned().collect();
    if telling.is_empty() { spelled } else { telling }
}

/// The same for `g_mProj` and `projectionMatrix`.
pub fn member_words(name: &str) -> Vec<String> {
    telling_words(name, false)
}

pub fn member_key(name: &str) -> String {
    member_words(name).concat()
}

/// The same for `diffuse` and `lightDiffuseColour` too.
pub fn loose_member_key(name: &str) -> String {
    telling_words(name, true).concat()
}

/// The names without the words that most of them start with. HLSL's cbuffers share one scope, so their members often
/// carry the buffer's name, as `sunColor` and `sunDirection` do.
pub fn without_shared_prefix(names: &[&str]) -> Vec<String> {
    let all: Vec<Vec<String>> = names.iter().map(|name| words(name)).collect();
    let mut real: Vec<&[String]> =
        all.iter().zip(names).filter(|(_, name)| !is_padding(name)).map(|(words, _)| &words[..]).collect();
    // Whatever most of a sorted list start with, its middle one does too.
    real.sort();
    let middle = real.get(real.len() / 2).copied().unwrap_or_default();
    let is_shared = |prefix: &&[String]| {
        let count = real.iter().filter(|words| words.len() > prefix.len() && words.starts_with(prefix)).count();
        count > 1 && 4 * count > 3 * real.len()
    };
    let prefix = (1..middle.len()).map(|length| &middle[..length]).take_while(is_shared).last();
    let rest = |(words, name): (&Vec<String>, &&str)| {
        let rest = prefix.and_then(|prefix| words.strip_prefix(prefix)).filter(|rest| !rest.is_empty());
        rest.map_or_else(|| name.to_string(), |rest| rest.join("_"))
    };
    all.iter().zip(names).map(rest).collect()
}

/// Whether two words differ at most in their endings, as `translate` and `translation` do.
pub fn have_one_root(left: &str, right: &str) -> bool {
    let shared = left.bytes().zip(right.bytes()).take_while(|(left, right)| left == right).count();
    left == right
        || shared >= ROOT_LETTERS
            && shared + 3 >= left.len().max(right.len())
            && shared + 1 >= left.len().min(right.len())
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

/// The words that tell what a struct or file is about: `terrain` for `TerrainVSConstants`, and none for `CB0`.
pub fn subject(name: &str) -> Vec<String> {
    let is_idle =
        |word: &str| [&WEAK_AFFIXES[..], &BUFFER_AFFIXES, &IDLE_WORDS].iter().any(|list| list.contains(&word));
    let mut words = words(name);
    words.retain(|word| name.len() == 1 || !word.starts_with(char::is_numeric) && !is_idle(word));
    // Beside a word, a lone letter is a prefix.
    if words.iter().any(|word| word.len() > 1) {
        words.retain(|word| word.len() > 1);
    }
    words
}

pub fn file_subject(path: &Path) -> Vec<String> {
    subject(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// The stage that a name speaks of, as `VSConstants` and `sky_ps` do.
pub fn stage_word(name: &str) -> Option<&'static str> {
    words(name).iter().rev().find_map(|word| match word.as_str() {
        "vs" | "vertex" => Some("vs"),
        "ps" | "pixel" | "fragment" => Some("ps"),
        other => ["gs", "hs", "ds", "cs"].into_iter().find(|stage| *stage == other),
    })
}

/// Such as `SceneConstants` or `FrameData`, and not `VertexData`.
pub fn names_a_buffer(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|word| BUFFER_AFFIXES.contains(&word.as_str()) || word == "data") && !names_a_vertex(name)
}

/// Such as `VertexType` or `InstanceData`, and not `VertexShaderData`.
pub fn names_a_vertex(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|word| word == "vertex" || word.starts_with("instance"))
        && !words.iter().any(|word| word == "shader" || BUFFER_AFFIXES.contains(&word.as_str()))
}

/// For each of `left`, the one of `right` with the same name. A looser likeness counts only where
/// it singles out one name on each side. Padding has no twin.
pub fn twins(left: &[&str], right: &[&str]) -> Vec<Option<usize>> {
    let mut twins = vec![None; left.len()];
    let mut is_taken = vec![false; right.len()];
    let bare = [left, right].map(without_shared_prefix);
    let [bare_left, bare_right] = bare.each_ref().map(|names| names.iter().map(String::as_str).collect::<Vec<_>>());
    let whole = [str::to_owned, fold_name, member_key, loose_member_key].map(|key| (key, left, right));
    for (key, left, right) in whole.into_iter().chain([(whole[3].0, &bare_left[..], &bare_right[..])]) {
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
