//! The formats of single values: numbers, colours, words and paths.

use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};
use toml_edit::Value;

use super::entry::{Entry, quoted};
use super::format::{Format, with_choices};
use super::node::Node;
use crate::assets::image::StandIn;
use crate::assets::mesh::Primitive;
use crate::scene::{ImageSource, MeshSource, Setting};
use crate::source::{Diagnostic, absolute, fold_name};

/// Squares of numbers up to this size, and their sums, stay finite in an `f32`.
pub const LARGEST: f32 = 1e12;

pub struct Switch;

impl Format for Switch {
    type Value = bool;

    fn read(&self, entry: &Entry) -> Result<bool, Diagnostic> {
        entry.value().and_then(Value::as_bool).ok_or_else(|| entry.must_be("true or false"))
    }

    fn write(&self, on: &bool, _: &Path) -> Node {
        Node::Switch(*on)
    }
}

pub struct Text;

impl Format for Text {
    type Value = String;

    fn read(&self, entry: &Entry) -> Result<String, Diagnostic> {
        entry.text().map(str::to_owned)
    }

    fn write(&self, text: &String, _: &Path) -> Node {
        Node::Text(text.clone())
    }
}

/// A number from the first bound to the second.
#[derive(Clone, Copy)]
pub struct Number(pub f32, pub f32);

pub const ANY: Number = Number(-LARGEST, LARGEST);
pub const NOT_NEGATIVE: Number = Number(0.0, LARGEST);
pub const FRACTION: Number = Number(0.0, 1.0);

impl Format for Number {
    type Value = f32;

    fn read(&self, entry: &Entry) -> Result<f32, Diagnostic> {
        let number = entry.number()? as f32;
        let bound = |bound: f32| if bound.abs() < LARGEST { bound.to_string() } else { format!("{bound:e}") };
        if (self.0..=self.1).contains(&number) {
            return Ok(number);
        }
        Err(entry.must_be(&format!("from {} to {}", bound(self.0), bound(self.1))))
    }

    fn write(&self, number: &f32, _: &Path) -> Node {
        Node::single(*number)
    }
}

impl Number {
    fn read_array<const N: usize>(self, entry: &Entry, shape: &str) -> Result<[f32; N], Diagnostic> {
        let elements = entry.elements().filter(|elements| elements.len() == N).ok_or_else(|| entry.must_be(shape))?;
        let mut numbers = [0.0; N];
        for (number, element) in numbers.iter_mut().zip(&elements) {
            *number = self.read(element)?;
        }
        Ok(numbers)
    }

    /// One number stands for all.
    fn read_spread<const N: usize>(self, entry: &Entry, shape: &str) -> Result<[f32; N], Diagnostic> {
        match entry.value() {
            Some(Value::Integer(_) | Value::Float(_)) => Ok([self.read(entry)?; N]),
            _ => self.read_array(entry, shape),
        }
    }
}

fn array(numbers: &[f32]) -> Node {
    Node::Array(numbers.iter().copied().map(Node::single).collect())
}

fn spread(numbers: &[f32]) -> Node {
    if numbers.iter().all(|number| *number == numbers[0]) { Node::single(numbers[0]) } else { array(numbers) }
}

pub struct Triple(pub Number);

impl Format for Triple {
    type Value = Vec3;

    fn read(&self, entry: &Entry) -> Result<Vec3, Diagnostic> {
        self.0.read_array(entry, "three numbers, such as [0, 1, 0]").map(Vec3::from)
    }

    fn write(&self, vector: &Vec3, _: &Path) -> Node {
        array(&vector.to_array())
    }
}

/// Three numbers, or one for all three.
pub struct Size(pub Number);

impl Format for Size {
    type Value = Vec3;

    fn read(&self, entry: &Entry) -> Result<Vec3, Diagnostic> {
        self.0.read_spread(entry, "one number or three, such as [2, 1, 2]").map(Vec3::from)
    }

    fn write(&self, size: &Vec3, _: &Path) -> Node {
        spread(&size.to_array())
    }
}

/// Two numbers, or one for both.
pub struct Pair;

impl Format for Pair {
    type Value = Vec2;

    fn read(&self, entry: &Entry) -> Result<Vec2, Diagnostic> {
        ANY.read_spread(entry, "one number or two, such as [2, 1]").map(Vec2::from)
    }

    fn write(&self, pair: &Vec2, _: &Path) -> Node {
        spread(&pair.to_array())
    }
}

pub struct Color;

fn hex_color(text: &str) -> Option<[f64; 3]> {
    let is_hex = |digits: &&str| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, channels @ ..] = u32::from_str_radix(text.trim().strip_prefix('#').filter(is_hex)?, 16).ok()?.to_be_bytes();
    Some(channels.map(|channel| f64::from(channel) / 255.0))
}

impl Format for Color {
    type Value = Vec3;

    fn read(&self, entry: &Entry) -> Result<Vec3, Diagnostic> {
        match entry.as_str().and_then(hex_color) {
            Some(channels) => Ok(channels.map(|channel| channel as f32).into()),
            None => NOT_NEGATIVE.read_spread(entry, "a colour: [1, 0.5, 0], one number or \"#ff8000\"").map(Vec3::from),
        }
    }

    fn write(&self, color: &Vec3, _: &Path) -> Node {
        array(&color.to_array())
    }
}

/// A whole number that passes a test, which the text describes.
pub struct Whole(pub fn(u32) -> bool, pub String);

impl Format for Whole {
    type Value = u32;

    fn read(&self, entry: &Entry) -> Result<u32, Diagnostic> {
        let whole = entry.value().and_then(Value::as_integer).and_then(|whole| u32::try_from(whole).ok());
        whole.filter(|whole| self.0(*whole)).ok_or_else(|| entry.must_be(&self.1))
    }

    fn write(&self, whole: &u32, _: &Path) -> Node {
        Node::Number(whole.to_string())
    }
}

/// Any 64 bits. TOML's integers are signed.
pub struct Seed;

impl Format for Seed {
    type Value = u64;

    fn read(&self, entry: &Entry) -> Result<u64, Diagnostic> {
        entry.value().and_then(Value::as_integer).map(i64::cast_unsigned).ok_or_else(|| entry.must_be("a whole number"))
    }

    fn write(&self, seed: &u64, _: &Path) -> Node {
        Node::Number(seed.cast_signed().to_string())
    }
}

/// One of a few choices, each with a name.
pub struct Word<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: Copy> Word<T> {
    fn unknown(&self, entry: &Entry, typed: &str) -> Diagnostic {
        let names: Vec<_> = self.0.iter().map(|choice| self.1(*choice)).collect();
        let error = entry.error(format!("{} cannot be {}", quoted(entry.key), quoted(typed)));
        with_choices(error, typed, &names, "choices")
    }
}

impl<T: Copy> Format for Word<T> {
    type Value = T;

    fn read(&self, entry: &Entry) -> Result<T, Diagnostic> {
        let typed = entry.text()?;
        let found = self.0.iter().find(|choice| fold_name(self.1(**choice)) == fold_name(typed));
        found.copied().ok_or_else(|| self.unknown(entry, typed))
    }

    fn write(&self, choice: &T, _: &Path) -> Node {
        Node::Text(self.1(*choice).to_owned())
    }
}

pub struct FilePath;

fn relative(path: &Path, folder: &Path) -> String {
    // `..` leaves a linked folder by its real parent.
    let direct = pathdiff::diff_paths(path, folder).filter(|relative| absolute(&folder.join(relative)) == path);
    let relative = direct.or_else(|| pathdiff::diff_paths(path, dunce::canonicalize(folder).ok()?));
    let text = relative.as_deref().unwrap_or(path).to_string_lossy().replace('\\', "/");
    if text.is_empty() { ".".to_owned() } else { text }
}

impl Format for FilePath {
    type Value = PathBuf;

    fn read(&self, entry: &Entry) -> Result<PathBuf, Diagnostic> {
        entry.path()
    }

    fn write(&self, path: &PathBuf, folder: &Path) -> Node {
        Node::Text(relative(path, folder))
    }
}

/// Tells a path from the name of something built in.
pub fn is_path(text: &str) -> bool {
    text.contains(['.', '/', '\\'])
}

pub fn unmistakable_path(path: &Path, folder: &Path) -> Node {
    let text = relative(path, folder);
    Node::Text(if is_path(&text) { text } else { format!("./{text}") })
}

pub struct MeshName;

const PRIMITIVE: Word<Primitive> = Word(&Primitive::ALL, Primitive::name);

impl Format for MeshName {
    type Value = MeshSource;

    fn read(&self, entry: &Entry) -> Result<MeshSource, Diagnostic> {
        if is_path(entry.text()?) {
            return entry.path().map(MeshSource::File);
        }
        PRIMITIVE.read(entry).map(MeshSource::Primitive).map_err(|error| error.help("a file needs its extension"))
    }

    fn write(&self, mesh: &MeshSource, folder: &Path) -> Node {
        match mesh {
            MeshSource::Primitive(shape) => PRIMITIVE.write(shape, folder),
            MeshSource::File(path) => unmistakable_path(path, folder),
        }
    }
}

pub struct ImageName;

const STAND_IN: Word<StandIn> = Word(&StandIn::ALL, StandIn::name);

impl Format for ImageName {
    type Value = ImageSource;

    fn read(&self, entry: &Entry) -> Result<ImageSource, Diagnostic> {
        let name = entry.text()?;
        if is_path(name) {
            return entry.path().map(ImageSource::File);
        }
        let unknown = || STAND_IN.unknown(entry, name).help("a file needs its extension");
        StandIn::from_name(name).map(ImageSource::StandIn).ok_or_else(unknown)
    }

    fn write(&self, image: &ImageSource, folder: &Path) -> Node {
        match image {
            ImageSource::StandIn(stand_in) => STAND_IN.write(stand_in, folder),
            ImageSource::File(path) => unmistakable_path(path, folder),
        }
    }
}

/// The text of a macro.
pub struct Define;

impl Format for Define {
    type Value = String;

    fn read(&self, entry: &Entry) -> Result<String, Diagnostic> {
        match entry.value() {
            Some(Value::String(text)) => Ok(text.value().clone()),
            Some(Value::Integer(whole)) => Ok(whole.value().to_string()),
            Some(Value::Float(_)) => Ok(format!("{:?}", entry.number()?)),
            // To `#if`, the word `true` is an unknown name and so false.
            Some(Value::Boolean(on)) => Ok(u8::from(*on.value()).to_string()),
            _ => Err(entry.must_be("text, a number, true or false")),
        }
    }

    fn write(&self, text: &String, _: &Path) -> Node {
        let is_whole = text.parse::<i64>().is_ok_and(|whole| whole.to_string() == *text);
        if is_whole { Node::Number(text.clone()) } else { Node::Text(text.clone()) }
    }
}

/// The value of a shader variable.
pub struct Variable;

fn gather_numbers(entry: &Entry, numbers: &mut Vec<f64>) -> Result<(), Diagnostic> {
    let wrong = || entry.must_be("a number, a list of numbers, true, false or a colour such as \"#ff8000\"");
    match entry.value() {
        Some(Value::Boolean(on)) => numbers.push(f64::from(*on.value())),
        Some(Value::String(text)) => numbers.extend(hex_color(text.value()).ok_or_else(wrong)?),
        Some(Value::Integer(_) | Value::Float(_)) => numbers.push(entry.number()?),
        _ => {
            for element in entry.elements().filter(|elements| !elements.is_empty()).ok_or_else(wrong)? {
                gather_numbers(&element, numbers)?;
            }
        }
    }
    Ok(())
}

impl Format for Variable {
    type Value = Setting;

    fn read(&self, entry: &Entry) -> Result<Setting, Diagnostic> {
        if let Some(on) = entry.value().and_then(Value::as_bool) {
            return Ok(Setting::Switch(on));
        }
        let mut numbers = Vec::new();
        gather_numbers(entry, &mut numbers)?;
        Ok(Setting::Numbers(numbers))
    }

    fn write(&self, setting: &Setting, _: &Path) -> Node {
        match setting {
            Setting::Switch(on) => Node::Switch(*on),
            Setting::Numbers(numbers) if numbers.len() == 1 => Node::double(numbers[0]),
            Setting::Numbers(numbers) => Node::Array(numbers.iter().copied().map(Node::double).collect()),
        }
    }
}
