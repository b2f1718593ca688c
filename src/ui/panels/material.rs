//! The fields of a material, the scene's or an object's.

use std::path::PathBuf;

use glam::{Vec2, Vec3};

use super::images;
use crate::scene::Material;
use crate::ui::fields::Limits;
use crate::ui::widgets::Widgets;

/// `seen` is the material as the shader gets it, and `files` are the images to choose from.
pub fn draw(widgets: &Widgets, own: &mut Material, seen: &Material, files: &[PathBuf]) {
    let color = |name, tip, own, seen: Option<Vec3>| {
        widgets.optional(name, tip, own, seen.unwrap_or_default(), |color| widgets.edit_color(color));
    };
    let number = |name, tip, own, seen: Option<f32>, limits| {
        let edit = |value: &mut f32| widgets.drag_floats(std::slice::from_mut(value), limits);
        widgets.optional(name, tip, own, seen.unwrap_or_default(), edit);
    };
    let pair = |name, own, seen: Vec2| {
        widgets.optional(name, "", own, seen, |uv| widgets.drag_floats(uv.as_mut(), Limits::ANY))
    };
    color("Tint", "The colour of the surface", &mut own.tint, seen.tint);
    number("Roughness", "", &mut own.roughness, seen.roughness, Limits::SHARE);
    widgets.caption(crate::ui::theme::DIM, "Texture", "For whichever texture holds the surface's colour");
    widgets.filling(1, || images::choose(widgets, &mut own.texture, "automatic", files));
    let _flat = widgets.push_style_var(imgui::StyleVar::IndentSpacing(0.0));
    let Some(_more) = widgets.tree_node("More") else { return };
    number("Opacity", "Below 1, it is blended over what lies behind", &mut own.opacity, seen.opacity, Limits::SHARE);
    number("Metalness", "", &mut own.metalness, seen.metalness, Limits::SHARE);
    color("Specular", "The colour of the highlight", &mut own.specular_color, seen.specular_color);
    let power = Limits::POSITIVE.at(0.2);
    number("Specular power", "The exponent of the highlight", &mut own.specular_power, seen.specular_power, power);
    color("Emissive", "Light of its own", &mut own.emissive, seen.emissive);
    pair("UV scale", &mut own.uv_scale, seen.uv_scale.unwrap_or(Vec2::ONE));
    pair("UV offset", &mut own.uv_offset, seen.uv_offset.unwrap_or_default());
}
