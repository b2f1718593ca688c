//! Reads an OBJ model's `.mtl` files.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use glam::{Affine2, Vec2, Vec3};

use super::super::model::{ImageRef, MaterialDesc, find_beside, shortened};
use crate::assets::material::MapKind;
use crate::source::{Diagnostic, Reader};

/// `bump` is meant for heights, but most exporters put the normal map there.
const MAPS: [(&str, MapKind); 14] = [
    ("map_kd", MapKind::Color),
    ("map_ks", MapKind::Specular),
    ("map_ke", MapKind::Emissive),
    ("map_ns", MapKind::Gloss),
    ("map_d", MapKind::Opacity),
    ("map_pr", MapKind::Roughness),
    ("map_pm", MapKind::Metalness),
    ("map_ao", MapKind::Occlusion),
    ("norm", MapKind::Normal),
    ("map_kn", MapKind::Normal),
    ("map_bump", MapKind::Normal),
    ("bump", MapKind::Normal),
    ("disp", MapKind::Height),
    ("map_disp", MapKind::Height),
];

#[derive(Clone, Default)]
pub struct Material {
    pub desc: MaterialDesc,
    /// From the options `-s` and `-o` of the colour map, for UVs that count from the bottom left.
    pub uv_transform: Affine2,
}

#[derive(Default)]
pub struct Library {
    pub materials: HashMap<String, Material>,
    /// The name of the first with a colour map, which faces get in a model that chooses none.
    pub first_textured: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Library {
    /// Reads the files of one `mtllib` line, and tells whether there are any.
    pub fn add(&mut self, folder: &Path, line: &str, reader: &mut Reader) -> bool {
        // A line holds either one name with spaces in it, or several names.
        let names: BTreeSet<&str> = std::iter::once(line).chain(line.split_whitespace().take(8)).collect();
        let paths: Vec<_> =
            names.iter().filter_map(|name| find_beside(folder, name.trim_matches('"'), reader)).collect();
        for path in &paths {
            match reader.text(path) {
                Ok(file) => self.parse(&file.text, path),
                Err(cause) => self.warn(path, format!("these materials are left out: {}", cause.message)),
            }
        }
        !paths.is_empty()
    }

    fn warn(&mut self, path: &Path, message: String) {
        let warning = Diagnostic::warning(message).in_file(path);
        if self.warnings.len() < 16 && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn parse(&mut self, text: &str, path: &Path) {
        let mut name = "";
        for line in text.lines() {
            let code = line.split_once(" #").map_or(line, |(code, _)| code).trim();
            let Some((keyword, rest)) = code.split_once(char::is_whitespace) else { continue };
            let (keyword, rest) = (keyword.to_ascii_lowercase(), rest.trim());
            if keyword == "newmtl" {
                name = rest;
            }
            let material = self.materials.entry(name.to_owned()).or_default();
            let numbers: Vec<f32> = finite_numbers(rest).take(3).collect();
            let first = numbers.first().copied();
            let color = if numbers.len() == 3 { Some(Vec3::from_slice(&numbers)) } else { first.map(Vec3::splat) };
            let factors = &mut material.desc.factors;
            match (keyword.as_str(), MAPS.iter().find(|(known, _)| *known == keyword)) {
                ("kd", _) => factors.tint = color,
                ("ks", _) => factors.specular_color = color,
                ("ke", _) => factors.emissive = color,
                ("ns", _) => factors.specular_power = first.filter(|power| *power >= 1.0),
                ("d", _) => factors.opacity = first.filter(|opacity| *opacity > 0.0),
                ("pr", _) => factors.roughness = first,
                ("pm", _) => factors.metalness = first,
                (_, Some((_, kind))) if !material.desc.has(*kind) => {
                    let image = ImageRef::File(file_name(rest).to_owned(), path.parent().unwrap_or(path).to_owned());
                    material.desc.maps.push((*kind, image, None));
                    if *kind == MapKind::Color {
                        let (scale, offset) = (option(rest, "-s ", Vec2::ONE), option(rest, "-o ", Vec2::ZERO));
                        material.uv_transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
                        self.first_textured.get_or_insert_with(|| name.to_owned());
                    }
                }
                // The ambient map nearly always repeats the colour map.
                ("map_ka", _) => {}
                (_, None) if keyword.starts_with("map_") || keyword == "refl" => {
                    self.warn(path, format!("the `{}` maps are left out", shortened(&keyword)));
                }
                _ => {}
            }
        }
    }
}

fn finite_numbers(text: &str) -> impl Iterator<Item = f32> {
    text.split_whitespace().map_while(|word| word.parse().ok().filter(|number: &f32| number.is_finite()))
}

fn option(map: &str, flag: &str, default: Vec2) -> Vec2 {
    let mut numbers = finite_numbers(map.split_once(flag).map_or("", |(_, rest)| rest));
    Vec2::new(numbers.next().unwrap_or(default.x), numbers.next().unwrap_or(default.y))
}

/// Skips options such as `-s 1 1 1` and `-clamp on`. The name may hold spaces.
fn file_name(mut rest: &str) -> &str {
    let mut in_option = false;
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        let is_value = word.parse::<f32>().is_ok() || matches!(word, "on" | "off" | "r" | "g" | "b" | "m" | "l" | "z");
        in_option = word.starts_with('-') || (in_option && is_value);
        if !in_option {
            break;
        }
        rest = after.trim_start();
    }
    rest.trim_matches('"')
}
