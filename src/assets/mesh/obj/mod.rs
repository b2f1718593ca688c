//! Reads Wavefront OBJ files.
//!
//! Neither `ufbx` nor `tobj` is used for them: their errors name no line.

mod material;
mod polygon;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::Path;

use glam::{Affine2, Vec2, Vec3};

use self::material::Library;
use super::model::{Model, shortened};
use super::vertex::{Corner, Triangle};
use super::{MAX_FACE_CORNERS, MAX_TEXT_MESH_BYTES, MAX_TRIANGLES, MAX_VERTICES, too_many_triangles};
use crate::source::{Diagnostic, Location, Reader, SourceFile, decode};

/// How many `mtllib` lines are followed.
const MAX_LIBRARIES: usize = 16;

pub(super) fn read(path: &Path, reader: &mut Reader) -> Result<Model, Diagnostic> {
    let text = decode(&reader.bytes(path, MAX_TEXT_MESH_BYTES)?);
    let locate = |word: &str| locate(path, &text, word);
    let mut parser = Parser::default();
    let parsed = parser.parse(&text);
    if text.contains('\0') && parser.triangles.is_empty() {
        let error = Diagnostic::error("this is a binary file, not a Wavefront OBJ model").in_file(path);
        return Err(error.help("a C++ compiler's object files also end in .obj"));
    }
    parsed.map_err(|(word, message)| Diagnostic::error(message).at(locate(word)))?;
    if parser.triangles.is_empty() {
        return Err(Diagnostic::error("the model has no faces (`f` lines)").in_file(path));
    }
    let mut triangles = parser.triangles;
    // Scanners write colours as bytes.
    if parser.positions.iter().flat_map(|(_, color)| color).flatten().any(|channel| *channel > 2.0) {
        for channel in triangles.as_flattened_mut().iter_mut().flat_map(|corner| &mut corner.color) {
            *channel /= 255.0;
        }
    }
    for channel in triangles.as_flattened_mut().iter_mut().flat_map(|corner| &mut corner.color) {
        *channel = channel.clamp(0.0, 1.0);
    }
    let (mut library, mut warnings) = (Library::default(), parser.warnings);
    for line in parser.libraries {
        if !library.add(path.parent().unwrap_or(path), line, reader) {
            warnings.push((line, "this file is missing, so its materials are left out"));
        }
    }
    let mut names: Vec<_> = parser.materials.into_iter().collect();
    names.sort_by_key(|(_, number)| *number);
    let unknown =
        names.iter().find(|(name, _)| !library.materials.is_empty() && !library.materials.contains_key(*name));
    warnings.extend(unknown.map(|(name, _)| (*name, "no library has this material, so it is left out")));
    let fallback = library.first_textured.as_deref().filter(|_| names.is_empty());
    let names = names.iter().map(|(name, _)| *name).chain(fallback);
    let materials: Vec<_> = names.map(|name| library.materials.remove(name).unwrap_or_default()).collect();
    for corner in triangles.as_flattened_mut() {
        corner.material = corner.material.or(fallback.map(|_| 0));
        let change = corner.material.map(|index| materials[index as usize].uv_transform);
        if let Some(change) = change.filter(|change| *change != Affine2::IDENTITY) {
            let flip = |uv: Vec2| Vec2::new(uv.x, 1.0 - uv.y);
            corner.uv = corner.uv.map(|uv| flip(change.transform_point2(flip(uv)))).filter(|uv| uv.is_finite());
        }
    }
    let mut materials: Vec<_> = materials.into_iter().map(|material| material.desc).collect();
    materials.iter_mut().for_each(|material| material.drop_black_factors());
    let warnings = warnings.into_iter().map(|(word, message)| Diagnostic::warning(message).at(locate(word)));
    Ok(Model { triangles, materials, embedded: Vec::new(), warnings: warnings.chain(library.warnings).collect() })
}

/// The place of `word`, which is a slice of `text`. Only its own line is indexed, as models are large.
fn locate(path: &Path, text: &str, word: &str) -> Location {
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let column = start - line_start;
    let location = SourceFile::new(path, line.to_owned()).locate(column..column + word.len());
    Location { line: text[..start].matches('\n').count() as u32 + 1, ..location }
}

/// The word at fault, and the message.
type Fault<'a> = (&'a str, String);

/// Stands for a colour that the file does not give. It clamps to 1 on either scale.
const FULL: f32 = 255.0;

#[derive(Default)]
struct Parser<'a> {
    positions: Vec<(Vec3, Option<[f32; 3]>)>,
    normals: Vec<Vec3>,
    uvs: Vec<Option<Vec2>>,
    triangles: Vec<Triangle>,
    /// The text after each `mtllib`.
    libraries: Vec<&'a str>,
    /// The text after each distinct `usemtl`, with its number, and the number in force.
    materials: HashMap<&'a str, u32>,
    material: Option<u32>,
    /// The first place of each kind of warning.
    warnings: Vec<(&'a str, &'static str)>,
}

impl<'a> Parser<'a> {
    fn parse(&mut self, text: &'a str) -> Result<(), Fault<'a>> {
        let mut words = Vec::new();
        for line in text.lines() {
            let code = without_comment(line).trim();
            if let Some(names) = after_keyword(code, "mtllib") {
                if self.libraries.len() < MAX_LIBRARIES {
                    self.libraries.push(names);
                }
                continue;
            }
            if let Some(name) = after_keyword(code, "usemtl") {
                let next = self.materials.len() as u32;
                self.material = Some(*self.materials.entry(name).or_insert(next));
                continue;
            }
            let continued = code.strip_suffix('\\');
            for word in continued.unwrap_or(code).split_whitespace() {
                if words.len() > MAX_FACE_CORNERS {
                    return Err((word, format!("this line has more values than the limit of {MAX_FACE_CORNERS}")));
                }
                words.push(word);
            }
            if continued.is_none() {
                self.statement(&words)?;
                words.clear();
            }
        }
        self.statement(&words)
    }

    fn statement(&mut self, words: &[&'a str]) -> Result<(), Fault<'a>> {
        let [keyword, values @ ..] = words else { return Ok(()) };
        match keyword.as_bytes() {
            [b'v' | b'V'] => {
                let position = Vec3::from(finite_numbers(keyword, values)?);
                // Four values are a position and a weight; six or more end in a colour.
                let color = values.get(3..6).map(|color| finite_numbers(keyword, color)).transpose()?;
                self.positions.push((position, color));
            }
            [b'v' | b'V', b'n' | b'N'] => self.normals.push(Vec3::from(numbers(keyword, values)?).normalize_or_zero()),
            [b'v' | b'V', b't' | b'T'] => {
                let [u, v] = if let [u] = values { [number(u)?, 0.0] } else { numbers(keyword, values)? };
                self.uvs.push(Some(Vec2::new(u, 1.0 - v)).filter(|uv| uv.is_finite()));
            }
            [b'f' | b'F'] => self.face(keyword, values)?,
            [b'l' | b'L' | b'p' | b'P'] => self.warn(keyword, "the model's points and lines are left out"),
            _ if keyword.eq_ignore_ascii_case("surf") => {
                self.warn(keyword, "free-form surfaces are left out; export the model as polygons");
            }
            _ => {}
        }
        if self.positions.len().max(self.normals.len()).max(self.uvs.len()) > MAX_VERTICES {
            return Err((keyword, format!("the model has more vertices than the limit of {MAX_VERTICES}")));
        }
        Ok(())
    }

    fn face(&mut self, keyword: &'a str, words: &[&'a str]) -> Result<(), Fault<'a>> {
        let corners = words.iter().map(|word| self.corner(word)).collect::<Result<Vec<_>, _>>()?;
        if corners.len() < 3 {
            self.warn(keyword, "faces with fewer than three corners are left out");
        } else if self.triangles.len() + corners.len() - 2 > MAX_TRIANGLES {
            return Err((keyword, too_many_triangles()));
        } else if !polygon::triangulate(corners, &mut self.triangles) {
            self.warn(keyword, "this face is too intricate to split well; triangulate the model when exporting it");
        }
        Ok(())
    }

    /// Reads `position`, `position/uv`, `position//normal` or `position/uv/normal`.
    fn corner(&self, word: &'a str) -> Result<Corner, Fault<'a>> {
        let mut parts = word.splitn(3, '/');
        let (position, color) = element(&self.positions, parts.next().unwrap_or(word), "position")?;
        let uv = optional_element(&self.uvs, parts.next(), "UV")?.flatten();
        let normal = optional_element(&self.normals, parts.next(), "normal")?.unwrap_or_default();
        let [red, green, blue] = color.unwrap_or([FULL; 3]);
        Ok(Corner { position, normal, uv, color: [red, green, blue, FULL], material: self.material })
    }

    fn warn(&mut self, word: &'a str, message: &'static str) {
        if self.warnings.iter().all(|(_, known)| *known != message) {
            self.warnings.push((word, message));
        }
    }
}

/// Visual C++ prints a NaN as `-1.#IND`, which starts no comment.
fn without_comment(line: &str) -> &str {
    let starts_comment = |at: usize| !(line[..at].ends_with("1.") && line[at + 1..].starts_with(['I', 'Q', 'S']));
    line.match_indices('#').find(|(at, _)| starts_comment(*at)).map_or(line, |(at, _)| &line[..at])
}

/// The rest of a trimmed line that starts with `keyword`, in any letter case.
fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (first, rest) = line.split_at_checked(keyword.len())?;
    (first.eq_ignore_ascii_case(keyword) && rest.starts_with(char::is_whitespace)).then(|| rest.trim())
}

fn number(word: &str) -> Result<f32, Fault<'_>> {
    word.parse().or_else(|_| {
        let text = shortened(word);
        if word.contains("1.#") {
            Ok(f32::NAN)
        } else if word.trim_end_matches(',').contains(',') {
            Err((word, format!("`{text}` has a decimal comma, and OBJ needs a point; export with an English locale")))
        } else {
            Err((word, format!("`{text}` is not a number")))
        }
    })
}

fn numbers<'a, const N: usize>(keyword: &'a str, words: &[&'a str]) -> Result<[f32; N], Fault<'a>> {
    let mut values = [0.0; N];
    for (value, word) in values.iter_mut().zip(words) {
        *value = number(word)?;
    }
    if words.len() < N {
        return Err((keyword, format!("`{keyword}` needs {N} numbers, and this line has {}", words.len())));
    }
    Ok(values)
}

fn finite_numbers<'a>(keyword: &'a str, words: &[&'a str]) -> Result<[f32; 3], Fault<'a>> {
    let values = numbers(keyword, words)?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(at) => Err((words[at], format!("`{}` is not a finite number", shortened(words[at])))),
        None => Ok(values),
    }
}

/// Indices count from 1, or back from the latest element if negative.
fn element<'a, T: Copy>(list: &[T], word: &'a str, kind: &str) -> Result<T, Fault<'a>> {
    let index: isize = word.parse().map_err(|_| (word, format!("`{}` is not a {kind} index", shortened(word))))?;
    let at = if index < 0 { list.len().checked_add_signed(index) } else { index.unsigned_abs().checked_sub(1) };
    at.and_then(|at| list.get(at)).copied().ok_or_else(|| {
        (word, format!("there is no {kind} {index}: they count from 1, and {} come before this line", list.len()))
    })
}

/// For "none", exporters leave the index out, write 0, or index a list that they never wrote.
fn optional_element<'a, T: Copy>(list: &[T], word: Option<&'a str>, kind: &str) -> Result<Option<T>, Fault<'a>> {
    word.filter(|word| !matches!(*word, "" | "0") && !list.is_empty()).map(|word| element(list, word, kind)).transpose()
}
