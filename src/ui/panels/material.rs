//! The fields of a material, the scene's or an object's.

use std::path::PathBuf;

use glam::{Vec2, Vec3};

use super::images;
use crate::scene::Material;
use crate::ui::fields::Limits;
use crate::ui::kit::Kit;

/// `seen` is the material as the shader gets it, and `files` are the images to choose from.
pub fn draw(kit: &Kit, own: &mut Material, seen: &Material, files: &[PathBuf]) {
    let color = |name, tip, own, seen: Option<Vec3>| {
        kit.optional(name, tip, own, seen.unwrap_or_default(), |color| kit.edit_color(color));
    };
    let number = |name, tip, own, seen: Option<f32>, limits| {
        let edit = |value: &mut f32| kit.drag_floats(std::slice::from_mut(value), limits);
        kit.optional(name, tip, own, seen.unwrap_or_default(), edit);
    };
    let pair =
        |name, own, seen: Vec2| kit.optional(name, "", own, seen, |uv| kit.drag_floats(uv.as_mut(), Limits::ANY));
    color("Tint", "The colour of the surface", &mut own.tint, seen.tint);
    number("Roughness", "", &mut own.roughness, seen.roughness, Limits::SHARE);
    kit.caption(crate::ui::theme::DIM, "Texture", "For whichever texture holds the surface's colour");
    kit.filling(1, || images::choose(kit, &mut own.texture, "automatic", files));
    let _flat = kit.push_style_var(imgui::StyleVar::IndentSpacing(0.0));
    let Some(_more) = kit.tree_node("More") else { return };
    number("Opacity", "Below 1, it is blended over what lies behind", &mut own.opacity, seen.opacity, Limits::SHARE);
    number("Metalness", "", &mut own.metalness, seen.metalness, Limits::SHARE);
    color("Specular", "The colour of the highlight", &mut own.specular_color, seen.specular_color);
    let power = Limits::POSITIVE.at(0.2);
    number("Specular power", "The exponent of the highlight", &mut own.specular_power, seen.specular_power, power);
    color("Emissive", "Light of its own", &mut own.emissive, seen.emissive);
    pair("UV scale", &mut own.uv_scale, seen.uv_scale.unwrap_or(Vec2::ONE));
    pair("UV offset", &mut own.uv_offset, seen.uv_offset.unwrap_or_default());
}
