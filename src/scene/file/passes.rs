//! The keys of `[targets]`, `[buffers]` and `[[passes]]`. Whether their names fit together is for `frame` to say.

use std::collections::BTreeMap;
use std::path::Path;

use super::entry::{Entry, quoted};
use super::format::{Format, Keys, Many, Map, Record, Table, table, within};
use super::leaves::{ANY, FilePath, Number, Switch, Text, Whole, Word, is_path, unmistakable_path};
use super::node::Node;
use crate::hlsl::{Blend, BlendOperation, Comparison, Cull, DepthBias, Factor, Real, Stencil, StencilOperation};
use crate::scene::{self, BufferChoice, Drawn, Eye, PassChoice, TargetChoice, TextureChoice, Topology, limits};
use crate::source::{Diagnostic, fold_name};

/// Records by name, each a table of its own.
pub struct Named<R>(Table<R>);

pub fn named<R>() -> Named<R> {
    Named(table())
}

impl<R: Record> Format for Named<R> {
    type Value = BTreeMap<String, R>;

    fn read(&self, entry: &Entry) -> Result<Self::Value, Diagnostic> {
        let members = entry.members().ok_or_else(|| entry.must_be(&format!("tables, each headed {}", R::PLACE)))?;
        within(limits::RESOURCES, members.len(), entry)?;
        let read = |member: &Entry| {
            let is_plain = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '-');
            let refusal = match member.key {
                name if name.is_empty() || !name.chars().all(is_plain) => {
                    "a name has only letters, digits, `_` and `-`"
                }
                name if name.eq_ignore_ascii_case("screen") => "it is the picture's",
                name => return Ok((name.to_owned(), self.0.read(member)?)),
            };
            Err(Diagnostic::error(format!("{} cannot be a name: {refusal}", quoted(member.key)))
                .at(member.key_location()))
        };
        members.iter().map(read).collect()
    }

    fn write(&self, records: &Self::Value, folder: &Path) -> Node {
        Node::Map(records.iter().map(|(name, record)| (name.clone(), self.0.write(record, folder))).collect())
    }
}

/// A whole number from 1 to a limit.
struct Count(u32);

impl Format for Count {
    type Value = u32;

    fn read(&self, entry: &Entry) -> Result<u32, Diagnostic> {
        let range = format!("a whole number from 1 to the limit of {}", self.0);
        let count = Whole(|count| count > 0, range.clone()).read(entry)?;
        if count <= self.0 { Ok(count) } else { Err(entry.must_be(&range)) }
    }

    fn write(&self, count: &u32, _: &Path) -> Node {
        Node::Number(count.to_string())
    }
}

/// One of a few values, each with its name.
struct Choice<T: 'static>(&'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Format for Choice<T> {
    type Value = T;

    fn read(&self, entry: &Entry) -> Result<T, Diagnostic> {
        let typed = match entry.value().and_then(toml_edit::Value::as_bool) {
            Some(false) => "off",
            _ => entry.text()?,
        };
        let found = self.0.iter().find(|(name, _)| fold_name(name) == fold_name(typed));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = self.0.iter().map(|(name, _)| *name).collect();
            let error = entry.error(format!("{} cannot be {}", quoted(entry.key), quoted(typed)));
            super::format::with_choices(error, typed, &names, "choices")
        })
    }

    fn write(&self, value: &T, _: &Path) -> Node {
        Node::Text(self.0.iter().find(|(_, known)| known == value).unwrap_or(&self.0[0]).0.to_owned())
    }
}

const fn blend(source: Factor, target: Factor, operation: BlendOperation) -> Option<Blend> {
    Some(Blend { source, target, operation })
}

const BLENDS: Choice<Option<Blend>> = Choice(&[
    ("off", None),
    ("alpha", Some(Blend::ALPHA)),
    ("premultiplied", blend(Factor::One, Factor::InverseSourceAlpha, BlendOperation::Add)),
    ("add", blend(Factor::One, Factor::One, BlendOperation::Add)),
    ("add-alpha", blend(Factor::SourceAlpha, Factor::One, BlendOperation::Add)),
    ("subtract", blend(Factor::One, Factor::One, BlendOperation::ReverseSubtract)),
    ("multiply", blend(Factor::TargetColor, Factor::Zero, BlendOperation::Add)),
    ("min", blend(Factor::One, Factor::One, BlendOperation::Min)),
    ("max", blend(Factor::One, Factor::One, BlendOperation::Max)),
]);

/// None turns the test off.
const TESTS: Choice<Option<Comparison>> = Choice(&[
    ("off", None),
    ("never", Some(Comparison::Never)),
    ("less", Some(Comparison::Less)),
    ("equal", Some(Comparison::Equal)),
    ("less-equal", Some(Comparison::LessEqual)),
    ("greater", Some(Comparison::Greater)),
    ("not-equal", Some(Comparison::NotEqual)),
    ("greater-equal", Some(Comparison::GreaterEqual)),
    ("always", Some(Comparison::Always)),
]);

const STENCIL_OPERATIONS: Choice<StencilOperation> = Choice(&[
    ("keep", StencilOperation::Keep),
    ("zero", StencilOperation::Zero),
    ("replace", StencilOperation::Replace),
    ("increment", StencilOperation::Increment),
    ("decrement", StencilOperation::Decrement),
    ("increment-saturate", StencilOperation::IncrementSaturated),
    ("decrement-saturate", StencilOperation::DecrementSaturated),
    ("invert", StencilOperation::Invert),
]);

const FORMAT: Word<scene::Format> = Word(scene::Format::ALL, scene::Format::name);

/// Some of the letters `rgba`, as bits.
struct Channels;

impl Format for Channels {
    type Value = u32;

    fn read(&self, entry: &Entry) -> Result<u32, Diagnostic> {
        let add = |mask: u32, letter: char| Some(mask | 1 << "rgba".find(letter.to_ascii_lowercase())?);
        entry.text()?.chars().try_fold(0, add).ok_or_else(|| entry.must_be("some of the letters \"rgba\", or \"\""))
    }

    fn write(&self, mask: &u32, _: &Path) -> Node {
        Node::Text("rgba".char_indices().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, letter)| letter).collect())
    }
}

struct EyeName;

impl Format for EyeName {
    type Value = Eye;

    fn read(&self, entry: &Entry) -> Result<Eye, Diagnostic> {
        let text = entry.text()?.trim().to_lowercase();
        let light = || text.strip_prefix("light[")?.strip_suffix(']')?.trim().parse().ok().map(Eye::Light);
        match text.as_str() {
            "camera" => Ok(Eye::Camera),
            "origin" => Ok(Eye::Origin),
            "light" => Ok(Eye::Light(0)),
            _ => light().ok_or_else(|| entry.must_be("\"camera\", \"origin\" or a light such as \"light[0]\"")),
        }
    }

    fn write(&self, eye: &Eye, _: &Path) -> Node {
        Node::Text(match eye {
            Eye::Camera => "camera".to_owned(),
            Eye::Origin => "origin".to_owned(),
            Eye::Light(number) => format!("light[{number}]"),
        })
    }
}

struct TextureName;

impl Format for TextureName {
    type Value = TextureChoice;

    fn read(&self, entry: &Entry) -> Result<TextureChoice, Diagnostic> {
        let name = entry.text()?;
        if is_path(name) {
            FilePath.read(entry).map(TextureChoice::File)
        } else {
            Ok(TextureChoice::Named(name.to_owned()))
        }
    }

    fn write(&self, texture: &TextureChoice, folder: &Path) -> Node {
        match texture {
            TextureChoice::File(path) => unmistakable_path(path, folder),
            TextureChoice::Named(name) => Node::Text(name.clone()),
        }
    }
}

/// Fails with the first rule that is broken, at its key.
fn obey(table: &Entry, rules: &[(bool, &str, &str)]) -> Result<(), Diagnostic> {
    match rules.iter().find(|(is_broken, ..)| *is_broken) {
        Some((_, key, message)) => Err(table.child(key).unwrap_or_else(|| table.clone()).error(*message)),
        None => Ok(()),
    }
}

impl Record for TargetChoice {
    const PLACE: &'static str = "[targets.NAME]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.key("format", &mut self.format, FORMAT);
        keys.optional("scale", &mut self.scale, Number(0.0001, limits::SCALE));
        keys.key("size", &mut self.size, Many(Count(limits::SIDE)));
        keys.optional("layers", &mut self.layers, Count(limits::LAYERS));
        keys.key("cube", &mut self.is_cube, Switch);
        keys.key("mips", &mut self.mips, Count(limits::SIDE.ilog2() + 1));
        keys.key("clear", &mut self.clear, Many(ANY));
        keys.key("keep", &mut self.keeps, Switch);
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        let (is_volume, is_square) =
            (self.size.len() == 3, self.size.first().is_some_and(|side| Some(side) == self.size.last()));
        let most_mips = self.size.iter().max().map_or(u32::MAX, |side| side.ilog2() + 1);
        let is_outside = self.clear.iter().any(|value| !(0.0..=1.0).contains(value));
        obey(
            entry,
            &[
                (self.size.len() > 3, "size", "`size` must be [width, height], or [width, height, depth] for a volume"),
                (self.scale.is_some() && !self.size.is_empty(), "scale", "a target has `scale` or `size`, not both"),
                (
                    self.is_cube && (is_volume || !is_square),
                    "cube",
                    "a cube needs a square `size`, such as `size = 512`",
                ),
                (
                    self.layers.is_some() && (self.is_cube || is_volume),
                    "layers",
                    "a cube or a volume cannot have `layers`",
                ),
                (is_volume && self.format.is_depth(), "format", "a volume cannot hold depth"),
                (self.mips > most_mips, "mips", &format!("this `size` has room for {most_mips} mips")),
                (self.clear.len() > 4, "clear", "`clear` must be one number, or one for each of up to four channels"),
                (self.format.is_depth() && is_outside, "clear", "a depth is cleared to a number from 0 to 1"),
            ],
        )
    }
}

impl Record for BufferChoice {
    const PLACE: &'static str = "[buffers.NAME]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.key("count", &mut self.count, Count((limits::BUFFER_BYTES / 4) as u32));
        keys.optional("format", &mut self.format, FORMAT);
        keys.key("keep", &mut self.keeps, Switch);
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        obey(
            entry,
            &[
                (self.count == 0, "count", "a buffer needs a `count` of elements"),
                (self.format.is_some_and(scene::Format::is_depth), "format", "a buffer cannot hold depth"),
            ],
        )
    }
}

impl Record for Stencil {
    const PLACE: &'static str = "`stencil = { … }`";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        let byte = || Whole(|number| number < 256, "a whole number from 0 to 255".to_owned());
        let [front, back] = &mut self.faces;
        let mut test = Some(front.comparison);
        keys.key("test", &mut test, TESTS);
        front.comparison = test.unwrap_or(Comparison::Always);
        back.comparison = front.comparison;
        keys.key("reference", &mut self.reference, byte());
        keys.key("read_mask", &mut self.read_mask, byte());
        keys.key("write_mask", &mut self.write_mask, byte());
        for (key, back_key, front, back) in [
            ("pass", "back_pass", &mut front.pass, &mut back.pass),
            ("fail", "back_fail", &mut front.fail, &mut back.fail),
            ("depth_fail", "back_depth_fail", &mut front.depth_fail, &mut back.depth_fail),
        ] {
            let mut different = Some(*back).filter(|back| back != front);
            keys.key(key, front, STENCIL_OPERATIONS);
            keys.optional(back_key, &mut different, STENCIL_OPERATIONS);
            *back = different.unwrap_or(*front);
        }
    }
}

impl Record for PassChoice {
    const PLACE: &'static str = "[[passes]]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        self.program.keys(keys);
        keys.key("enabled", &mut self.is_on, Switch);
        keys.optional("draw", &mut self.draw, Word(&Drawn::ALL, Drawn::name));
        keys.optional("vertices", &mut self.vertices, Count(limits::VERTICES as u32));
        keys.optional("topology", &mut self.topology, Word(&Topology::ALL, Topology::name));
        keys.key("instances", &mut self.instances, Count(limits::INSTANCES));
        keys.key("groups", &mut self.groups, Many(Count(limits::GROUPS)));
        keys.key("from", &mut self.from, EyeName);
        keys.optional("write", &mut self.write, Many(Text));
        keys.optional("depth", &mut self.depth, Text);
        keys.key("textures", &mut self.textures, Map(TextureName));
        keys.key("buffers", &mut self.buffers, Map(Text));

        let states = &mut self.states;
        keys.optional("blend", &mut states.blend, BLENDS);
        keys.optional(
            "cull",
            &mut states.cull,
            Choice(&[("none", Cull::None), ("front", Cull::Front), ("back", Cull::Back)]),
        );
        let mut test = if states.depth_test == Some(false) { Some(None) } else { states.depth_comparison.map(Some) };
        keys.optional("depth_test", &mut test, TESTS);
        (states.depth_test, states.depth_comparison) = (test.map(|test| test.is_some()), test.flatten());
        keys.optional("depth_write", &mut states.depth_write, Switch);
        let mut constant = states.depth_bias.map(|bias| bias.constant.get());
        let mut slope = states.depth_bias.map(|bias| bias.slope.get()).filter(|slope| *slope != 0.0);
        keys.optional("depth_bias", &mut constant, ANY);
        keys.optional("slope_bias", &mut slope, ANY);
        let [steps, per_slope] = [constant, slope].map(|number| Real::new(number.unwrap_or(0.0)));
        states.depth_bias =
            constant.or(slope).map(|_| DepthBias { constant: steps, slope: per_slope, ..DepthBias::default() });
        keys.optional("stencil", &mut states.stencil, table());
        keys.optional("wireframe", &mut states.wireframe, Switch);
        keys.optional("color_mask", &mut states.color_mask, Channels);
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        if self.program.names_file() || self.program.technique.is_some() {
            self.program.finish(entry)?;
        }
        let too_many = format!("a pass writes at most {} targets", limits::COLORS);
        obey(
            entry,
            &[
                (self.groups.len() > 3, "groups", "`groups` must be up to three numbers, such as [8, 8, 1]"),
                (self.write.as_ref().is_some_and(|names| names.len() > limits::COLORS), "write", &too_many),
                (
                    self.vertices.is_some() && self.draw.is_some(),
                    "vertices",
                    "a pass has `draw` or `vertices`, not both",
                ),
                (
                    self.topology.is_some() && self.vertices.is_none(),
                    "topology",
                    "`topology` needs a count of `vertices`",
                ),
            ],
        )
    }
}
