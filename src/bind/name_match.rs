//! Reads a variable's name with the vocabulary.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::vocabulary::{MEANINGS, SPELLINGS};
use super::{Feed, SceneProperty, Source, Space, Transform};
use crate::hlsl::words;
use crate::scene::LightKind;
use crate::source::fold_name;

/// Letters that codebases put in front of every name, as in `gWorld`, `xView` and `fRange`.
const PREFIXES: &str = "gmuxfvcsibknp";

/// Longer names are not worth splitting.
const MAX_NAME: usize = 64;

/// Unknown letters up to this many are taken for a project's own prefix, as in `tfTime`.
const MAX_PREFIX: usize = 3;

/// A shorter word is too often one letter away from another.
const MIN_MISSPELT: usize = 7;

const MATRIX_PARTS: [&str; 12] = [
    "world",
    "view",
    "projection",
    "inverse",
    "transpose",
    "transform",
    "to",
    "object",
    "clip",
    "screen",
    "camera",
    "normal",
];

static DICTIONARY: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let mut dictionary = HashMap::new();
    for line in SPELLINGS.lines().filter(|line| !line.is_empty()) {
        let meaning = line.split(' ').next().unwrap_or(line);
        let parts: Vec<&str> = meaning.split('+').filter(|part| *part != "_").collect();
        dictionary.extend(line.split(' ').map(|spelling| (spelling, parts.clone())));
    }
    dictionary
});

/// The parts of a folded name, if it is made of known spellings and plural endings alone.
fn split(text: &str) -> Option<Vec<&'static str>> {
    let mut splits: Vec<Option<Vec<&str>>> = vec![None; text.len().min(MAX_NAME) + 1];
    *splits.get_mut(text.len())? = Some(Vec::new());
    for start in (0..text.len()).rev() {
        splits[start] = (start + 2..=text.len()).rev().find_map(|end| {
            let (rest, piece) = (splits[end].as_ref()?, text.get(start..end)?);
            let parts = DICTIONARY.get(piece).or_else(|| DICTIONARY.get(piece.strip_suffix('s')?))?;
            Some([parts.as_slice(), rest].concat())
        });
    }
    splits.swap_remove(0)
}

/// A name taken apart.
#[derive(Clone, Debug, Default)]
pub struct Name {
    pub parts: Vec<&'static str>,
    /// The words that the vocabulary lacks, joined.
    pub unknown: String,
    pub number: Option<u32>,
}

impl Name {
    pub fn new(text: &str) -> Self {
        // `m_vColor` would otherwise start with `mv`, a matrix.
        let text = text.strip_prefix("m_").unwrap_or(text);
        let text = &["4x4", "3x3", "4x3", "3x4"].iter().fold(text.to_owned(), |text, size| text.replace(size, ""));
        // In `vecEye` and `vecLightPos`, but not in `vecLight`, the first word only gives the type.
        let is_more = |rest: &&str| {
            rest.starts_with(|next: char| !next.is_lowercase())
                && !["", "light", "view", "camera"].contains(&&*fold_name(rest))
        };
        let text = text.strip_prefix("vec").filter(is_more).unwrap_or(text);
        let (digits, letters): (String, String) = fold_name(text).chars().partition(char::is_ascii_digit);
        let mut name = Self { number: digits.parse().ok(), ..Self::default() };
        let unprefixed = |skip: usize| {
            let (prefix, rest) = letters.split_at_checked(skip)?;
            prefix
                .chars()
                .all(|letter| PREFIXES.contains(letter) && prefix != "up")
                .then(|| split(rest))?
                .filter(|parts| !parts.is_empty())
        };
        if let Some(parts) = (0..3).find_map(unprefixed) {
            name.parts = parts;
        } else {
            for (index, word) in words(text).iter().enumerate().filter(|(_, word)| !word.starts_with(char::is_numeric))
            {
                match (split(word), word.as_str()) {
                    (Some(parts), _) => name.parts.extend(parts),
                    // `ViewI` is an inverse, `EyePosW` is in world space, and `LightPosVS` in view space.
                    (_, "i") if index > 0 => name.parts.push("inverse"),
                    (_, "vs" | "v") if index > 0 => name.parts.push("view"),
                    (_, "os" | "l") if index > 0 => name.parts.push("object"),
                    (_, "w" | "z") => {}
                    _ if name.parts.is_empty() && word.len() == 1 && PREFIXES.contains(word.as_str()) => {}
                    _ => name.unknown += word,
                }
            }
        }
        // `times` counts repeats.
        if letters == "times" {
            (name.parts, name.unknown) = (Vec::new(), letters.clone());
        }
        // In `nLights` the prefix says more than the type.
        if letters.starts_with('n') && letters.ends_with("lights") && name.unknown.is_empty() && !name.has("count") {
            name.parts.push("count");
        }
        name
    }

    /// The name with each unknown word replaced by a long spelling that is one slip away, if any is.
    pub fn respelt(text: &str) -> Option<Self> {
        let nearest = |word: &String| {
            let is_near = |own: &&str| own.len() >= MIN_MISSPELT && strsim::damerau_levenshtein(own, word) == 1;
            (word.len() <= MAX_NAME && split(word).is_none()).then(|| SPELLINGS.split_whitespace().find(is_near))?
        };
        let words = words(text);
        let mended: Vec<&str> = words.iter().map(|word| nearest(word).unwrap_or(word)).collect();
        (mended != words).then(|| Self::new(&mended.join("_")).with_kind_of_light(false))
    }

    /// Reads the `dir` of `dirLight` and `dirDiffuse` as its kind. For a variable that is no struct, more must follow.
    pub fn with_kind_of_light(mut self, is_struct: bool) -> Self {
        let is_kind =
            |at: &usize| self.parts[*at..].starts_with(&["direction", "light"]) && (is_struct || self.parts.len() > 2);
        let leads_property =
            matches!(self.parts[..], ["direction", "diffuse" | "ambient" | "specular" | "color" | "direction", ..]);
        if let Some(at) = (0..self.parts.len()).find(is_kind).or(leads_property.then_some(0)) {
            self.parts[at] = "directional";
        }
        self
    }

    pub fn has(&self, part: &str) -> bool {
        self.parts.contains(&part)
    }

    pub fn kind(&self) -> Option<LightKind> {
        LightKind::ALL.into_iter().find(|kind| self.has(kind.name()))
    }

    /// The part that a struct or cbuffer of this name lends its members.
    pub fn owner(&self) -> Option<&'static str> {
        let is_light = self.has("light") || self.has("lighting") || self.has("spot");
        ["material", "camera"]
            .into_iter()
            .find(|part| self.has(part))
            .or(is_light.then_some("light"))
            .or(self.has("screen").then_some("screen"))
    }

    /// What a scalar or vector of this name means, with `lent` as one more part, and why that is a guess.
    pub fn meaning(&self, length: u32, lent: Option<&'static str>) -> Option<(Feed, Option<&'static str>)> {
        let mut parts = self.parts.clone();
        parts.extend(lent.or((self.has("spot") || self.has("directional")).then_some("light")));
        let is_light = parts.contains(&"light");
        if !self.unknown.is_empty() && !self.has("light") {
            return None;
        }
        let is_placed = parts.iter().any(|part| matches!(*part, "position" | "direction"))
            && (is_light || parts.contains(&"camera"));
        let space = match (parts.contains(&"object"), is_light && parts.contains(&"view")) {
            (true, _) if is_placed => Space::Object,
            (_, true) if is_placed => Space::View,
            _ => Space::World,
        };
        let is_spare = |part: &str| match part {
            "point" | "spot" | "directional" => is_light,
            "world" | "object" => is_placed,
            "constant" => !is_light && parts.len() > 1,
            "view" => space == Space::View,
            _ => false,
        };
        let matches = |pattern: &str| {
            let accepts = |word: &str, part: &str| word.trim_end_matches('?').split('|').any(|own| own == part);
            pattern.split(' ').all(|word| word.ends_with('?') || parts.iter().any(|part| accepts(word, part)))
                && parts.iter().all(|part| is_spare(part) || pattern.split(' ').any(|word| accepts(word, part)))
        };
        let (.., feed, guess) = MEANINGS.iter().find(|(pattern, own, ..)| *own == length.min(3) && matches(pattern))?;
        let mut feed = Feed { space, ..feed.parse().ok()? };
        // Only a light has a name of its own, such as `keyLight`, and only with a property that is spelt out.
        if !self.unknown.is_empty() && (feed.light().is_none() || guess.is_some()) {
            return None;
        }
        if let Source::Count(kind) = &mut feed.source {
            *kind = self.kind();
        }
        Some((feed, *guess))
    }

    /// What it would mean without the words that the vocabulary lacks, if the rest is plain enough.
    pub fn loose_meaning(&self, length: Option<u32>) -> Option<Feed> {
        use SceneProperty::{Ambient, CameraPosition, Roughness, SpecularPower, Time};
        let mut known = Self { unknown: String::new(), ..self.clone() };
        let Some(length) = length else {
            known.parts.retain(|part| MATRIX_PARTS.contains(part));
            // The view of a mirror's camera. Without any, the lookups in its picture would be divided by 0.
            known.parts.extend((known.parts.is_empty() && self.unknown == "reflection").then_some("view"));
            let transform =
                known.transform().filter(|own| (own.world || own.view || own.projection) && !self.has("uv"));
            return transform.map(|transform| Source::Transform(transform).into());
        };
        let (feed, _) = known.meaning(length, None)?;
        let is_plain =
            matches!(feed.source, Source::Scene(CameraPosition | Ambient | Roughness | SpecularPower | Time));
        (is_plain && self.unknown.len() <= MAX_PREFIX
            || feed.source == Source::Scene(CameraPosition) && self.parts.len() > 1)
            .then_some(feed)
    }

    /// What a matrix of this name means. A bare `transform` gives one with none of the three in it.
    pub fn transform(&self) -> Option<Transform> {
        let of_light = self.has("light") || self.has("shadow") || self.has("spot");
        if !of_light && (!self.unknown.is_empty() || !self.parts.iter().all(|part| MATRIX_PARTS.contains(part))) {
            return None;
        }
        let mut transform = Transform {
            world: self.has("world") || self.has("normal") || self.has("object"),
            view: self.has("view"),
            projection: self.has("projection"),
            of_light,
            texture: false,
            inverse: self.has("inverse") || self.has("normal"),
            transpose: self.has("transpose") || self.has("normal"),
        };
        let spaces =
            [&["object"][..], &["world"], &["view", "camera"], &["projection", "clip", "screen", "light", "shadow"]];
        let rank = |parts: &[&str]| spaces.iter().rposition(|names| parts.iter().any(|part| names.contains(part)));
        if let Some(at) = self.parts.iter().position(|part| *part == "to") {
            // In `modelToWorld` the model is the object.
            let (from, to) = (rank(&self.parts[..at])?, rank(&self.parts[at..])?);
            let from = if from == to { 0 } else { from };
            [transform.world, transform.view, transform.projection] =
                [0, 1, 2].map(|step| (from.min(to)..from.max(to)).contains(&step));
            transform.inverse ^= from > to;
        } else if (of_light || self.has("camera") && !transform.world) && !transform.view && !transform.projection {
            (transform.view, transform.projection) = (true, true);
        }
        transform.view |= transform.world && transform.projection;
        Some(transform)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_uses_known_parts_and_feeds() {
        for (pattern, _, feed, _) in MEANINGS {
            assert!(feed.parse::<Feed>().is_ok(), "{feed}");
            for part in pattern.split([' ', '|']).map(|part| part.trim_end_matches('?')) {
                assert!(DICTIONARY.values().any(|parts| parts.contains(&part)), "{part}");
            }
        }
    }

    #[test]
    fn matrices_bind_however_they_are_spelt() {
        for (expected, names) in [
            (
                "world",
                "world LocalToWorld4x4 gWorld worldMatrix WORLD_MATRIX matWorld xWorld model objectToWorld g_mWorld",
            ),
            ("world-view-projection", "WVP gWorldViewProj WORLDVIEWPROJECTION world_view_proj mvp objectToClip"),
            ("world-inverse-transpose", "worldInvTranspose WorldIT worldInverseTranspose normalMatrix invTransWorld"),
            ("view-inverse", "ViewInverse ViewI invView viewToWorld"),
            ("view-projection", "viewProj gViewProj worldToClip"),
            ("light-view", "lightView lightViewMatrix shadowView"),
        ] {
            for name in names.split(' ') {
                let feed = Name::new(name).transform().map(|own| Feed::from(Source::Transform(own)).to_string());
                assert_eq!(feed.as_deref(), Some(expected), "{name}");
            }
        }
        assert_eq!(Name::new("gTexTransform").transform(), None);
    }

    #[test]
    fn vectors_and_scalars_bind_however_they_are_spelt() {
        for (expected, length, names) in [
            ("camera.position", 3, "cameraPosition CAMERA_POS gEyePosW viewPos cameraWorldPos campos vecEye"),
            ("camera.position@object", 3, "eyePositionObject"),
            ("light.direction", 3, "LightDirection lightdir xLightDirection dirLightDir DiffuseLightDirection sunDir"),
            ("light.direction", 3, "vecLight vecLightDir dirDirection"),
            ("-light.direction", 3, "dirToLight vecToLight"),
            ("light.position", 3, "vecLightPos"),
            ("light.color", 3, "dirDiffuse vecLightColor"),
            ("material.emissive", 3, "emitAmount"),
            ("light.color", 4, "lightColour DirLight0DiffuseColor keyLightColor LightColors"),
            ("ambient", 3, "ambient ambientColour AmbientLightColor gAmbientLight"),
            ("material.tint", 4, "colorTint surfaceColor Kd gDiffuseAlbedo"),
            ("material.specular-power", 1, "SpecularPower shininess specExponent Ns"),
            ("lights.count", 1, "lightCount numLights nLights NUM_LIGHTS numberOfLights nrOfLights"),
            ("lights.point-count", 1, "numPointLights"),
            ("time", 1, "time totalTime gTime"),
            ("manual", 3, "fogColor waveDirection colorB upVector"),
            ("manual", 1, "times tintSpecular specularModel deltaTime TextureEnabled useLight lightBleed"),
        ] {
            for name in names.split(' ') {
                let meaning = Name::new(name).with_kind_of_light(false).meaning(length, None);
                assert_eq!(meaning.map_or(Feed::MANUAL, |(feed, _)| feed).to_string(), expected, "{name}");
            }
        }
    }
}
