//! Reads glTF materials from plain JSON, where their extensions are still to be had.

use std::collections::HashMap;
use std::path::Path;

use glam::{Affine2, Vec2, Vec3};
use serde_json::Value;

use super::super::model::{ImageRef, MaterialDesc, Model};
use super::document::Document;
use crate::assets::material::MapKind;

const SPECULAR_GLOSSINESS: &str = "/extensions/KHR_materials_pbrSpecularGlossiness";

/// Where each map is named, and its channel. The first that a material has decides its UVs.
const MAPS: [(&str, &str, MapKind, Option<usize>); 10] = [
    ("/pbrMetallicRoughness", "baseColorTexture", MapKind::Color, None),
    (SPECULAR_GLOSSINESS, "diffuseTexture", MapKind::Color, None),
    ("", "normalTexture", MapKind::Normal, None),
    ("/pbrMetallicRoughness", "metallicRoughnessTexture", MapKind::MetalRough, None),
    ("/pbrMetallicRoughness", "metallicRoughnessTexture", MapKind::Roughness, Some(1)),
    ("/pbrMetallicRoughness", "metallicRoughnessTexture", MapKind::Metalness, Some(2)),
    (SPECULAR_GLOSSINESS, "specularGlossinessTexture", MapKind::Specular, None),
    (SPECULAR_GLOSSINESS, "specularGlossinessTexture", MapKind::Gloss, Some(3)),
    ("", "emissiveTexture", MapKind::Emissive, None),
    ("", "occlusionTexture", MapKind::Occlusion, Some(0)),
];

/// Which of a primitive's UV sets a map is read with, and what is done to it first.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct UvChoice {
    pub set: u32,
    pub transform: Affine2,
}

fn number(value: &Value) -> Option<f32> {
    value.as_f64().map(|number| number as f32).filter(|number| number.is_finite())
}

fn numbers<const N: usize>(value: &Value) -> Option<[f32; N]> {
    (0..N).map(|index| number(&value[index])).collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl UvChoice {
    fn of(map: &Value) -> Self {
        let change = &map["extensions"]["KHR_texture_transform"];
        let pair = |key: &str, default| numbers(&change[key]).map_or(default, Vec2::from);
        // The angle runs anticlockwise in the picture, where v points down.
        let angle = -number(&change["rotation"]).unwrap_or(0.0);
        Self {
            set: change["texCoord"].as_u64().or(map["texCoord"].as_u64()).unwrap_or(0) as u32,
            transform: Affine2::from_scale_angle_translation(
                pair("scale", Vec2::ONE),
                angle,
                pair("offset", Vec2::ZERO),
            ),
        }
    }
}

/// Adds the file's materials to `model`, and gives the UVs of each.
pub fn read(document: &Document, path: &Path, model: &mut Model) -> Vec<UvChoice> {
    let mut images: HashMap<Option<usize>, ImageRef> = HashMap::new();
    let mut choices = Vec::new();
    for json in &document.materials {
        let at = |pointer: &str| json.pointer(pointer).unwrap_or(&Value::Null);
        let (metal, glossy) = (at("/pbrMetallicRoughness"), at(SPECULAR_GLOSSINESS));
        let color = numbers(&metal["baseColorFactor"]).or(numbers(&glossy["diffuseFactor"])).unwrap_or([1.0; 4]);
        let mut desc = MaterialDesc { is_double_sided: json["doubleSided"] == true, ..MaterialDesc::default() };
        let factors = &mut desc.factors;
        factors.tint = Some(Vec3::from_slice(&color));
        factors.opacity = (json["alphaMode"] == "BLEND").then_some(color[3]);
        let strength = number(at("/extensions/KHR_materials_emissive_strength/emissiveStrength")).unwrap_or(1.0);
        factors.emissive = Some(numbers(&json["emissiveFactor"]).map_or(Vec3::ZERO, Vec3::from) * strength);
        if metal.is_null() && !glossy.is_null() {
            factors.specular_color = Some(numbers(&glossy["specularFactor"]).map_or(Vec3::ONE, Vec3::from));
            factors.roughness = Some(1.0 - number(&glossy["glossinessFactor"]).unwrap_or(1.0));
        } else {
            factors.roughness = Some(number(&metal["roughnessFactor"]).unwrap_or(1.0));
            factors.metalness = Some(number(&metal["metallicFactor"]).unwrap_or(1.0));
        }
        let mut choice = None;
        for (holder, key, kind, channel) in MAPS {
            let map = &at(holder)[key];
            let Some(texture) = map["index"].as_u64().filter(|_| !desc.has(kind)) else { continue };
            if *choice.get_or_insert(UvChoice::of(map)) != UvChoice::of(map) {
                model.leave_out(path, &format!("{} texture has UVs of its own, and is", kind.name()));
                continue;
            }
            let source = document.root.textures.get(texture as usize).map(|texture| texture.source.value());
            let image = images.entry(source).or_insert_with(|| document.image(source, path, &mut model.embedded));
            desc.maps.push((kind, image.clone(), channel));
        }
        model.materials.push(desc);
        choices.push(choice.unwrap_or_default());
    }
    choices
}
