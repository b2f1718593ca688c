//! Lights that can be seen and grabbed.
//!
//! A directional light has no place, so its marker sits on a dome around the picture: at the rim when
//! it shines from the side, and in the middle when it shines along the view.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use imgui::DrawListMut;

use super::Area;
use super::navigation::{right, up};
use crate::bind::LightProperty;
use crate::scene::{Lamp, LightKind, Viewpoint};
use crate::ui::theme::{self, Color};
use crate::ui::widgets::Widgets;
use crate::ui::workspace::Workspace;

/// More would hide the scene. The selected light has a marker in any case.
const MAX_MARKERS: usize = 256;

/// The dome's radii, as shares of the picture's size. Y runs down the picture.
const DOME: Vec2 = Vec2::new(0.465, -0.42);

const SHADOW: Color = [0.0, 0.0, 0.0, 0.6];

#[derive(Clone, Copy, PartialEq)]
pub struct Handle {
    pub light: usize,
    part: Part,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Place,
    /// The tip of a spot light's axis.
    Aim,
    /// A directional light, and whether it shines from behind the scene.
    Dome {
        is_behind: bool,
    },
}

pub struct Markers<'a> {
    widgets: &'a Widgets<'a>,
    work: &'a Workspace,
    view: Viewpoint,
    corner: Vec2,
}

/// The way to a directional light: right, up and towards the viewer.
fn on_dome(view: &Viewpoint, direction: Vec3) -> Vec3 {
    let toward = -direction.normalize_or_zero();
    Vec3::new(toward.dot(right(view)), toward.dot(up(view)), -toward.dot(view.forward))
}

/// A point on a spot light's axis that is always about as far from it in the picture.
fn aim_point(view: &Viewpoint, lamp: &Lamp) -> Vec3 {
    let length = lamp.position.distance(view.position) * 0.4 / view.projection.y_axis.y;
    lamp.position + lamp.direction.normalize_or(Vec3::NEG_Y) * length
}

impl<'a> Markers<'a> {
    pub fn new(widgets: &'a Widgets<'a>, work: &'a Workspace, area: Area) -> Self {
        Self { widgets, work, view: work.session.viewpoint(area.size), corner: area.min() }
    }

    /// Each handle with its place in the picture. Those of the selected light come last, and so on top.
    fn handles(&self) -> Vec<(Handle, Vec2)> {
        let (session, selected) = (&self.work.session, self.work.light);
        let others = session.settings.scene.lights_of(session.program_name()).map(|(index, _)| index);
        let (mut handles, margin) = (Vec::new(), self.widgets.px(10.0));
        for light in others.filter(|index| Some(*index) != selected).take(MAX_MARKERS).chain(selected) {
            let Some(lamp) = session.settings.scene.lights.get(light) else { continue };
            let mut add = |part, place: Option<Vec2>| {
                // One that is out of sight waits at the border, where it can still be grabbed.
                let inside = |place: Vec2| place.min(self.view.size - margin).max(Vec2::splat(margin));
                handles.extend(place.map(|place| (Handle { light, part }, inside(place))));
            };
            if lamp.kind == LightKind::Directional {
                let way = on_dome(&self.view, lamp.direction);
                add(Part::Dome { is_behind: way.z < -0.3 }, Some((way.truncate() * DOME + 0.5) * self.view.size));
            } else {
                add(Part::Place, self.project(lamp.position));
            }
            if lamp.kind == LightKind::Spot && Some(light) == selected {
                add(Part::Aim, self.project(aim_point(&self.view, lamp)));
            }
        }
        handles
    }

    pub fn handle_at(&self, pointer: Vec2) -> Option<Handle> {
        let distances = self.handles().into_iter().rev().map(|(handle, place)| (handle, place.distance(pointer)));
        let near = distances.filter(|(_, distance)| *distance <= self.widgets.px(11.0));
        near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(handle, _)| handle)
    }

    pub fn draw(&self, canvas: &DrawListMut, hovered: Option<Handle>) {
        for (handle, place) in self.handles() {
            let lamp = &self.work.session.settings.scene.lights[handle.light];
            let is_selected = self.work.light == Some(handle.light);
            let hue = (lamp.color / lamp.color.max_element().max(1e-6)).lerp(Vec3::ONE, 0.25);
            let color = if lamp.enabled { hue.extend(1.0).to_array() } else { theme::DIM };
            match handle.part {
                Part::Dome { .. } => self.rays(canvas, place, lamp, color),
                Part::Place => self.reach(canvas, lamp, color, is_selected),
                Part::Aim => {}
            }
            let radius = self.widgets.px(if handle.part == Part::Aim { 4.0 } else { 6.0 });
            let center = self.corner + place;
            let circle = |radius, color: Color| canvas.add_circle(center.to_array(), radius, color);
            circle(radius + self.widgets.px(2.0), SHADOW).filled(true).build();
            circle(radius, color).thickness(self.widgets.px(2.0)).filled(lamp.enabled).build();
            if (is_selected && handle.part != Part::Aim) || hovered == Some(handle) {
                let ring = if is_selected { theme::ACCENT } else { theme::TEXT };
                circle(radius + self.widgets.px(4.0), ring).thickness(self.widgets.px(2.0)).build();
            }
            let name = if handle.part == Part::Aim { "aim" } else { "marker" };
            self.widgets.log.add_rectangle(format_args!("{name} {}", handle.light), center - radius, center + radius);
            if hovered == Some(handle) && self.widgets.is_resting && !self.widgets.is_any_mouse_down() {
                let verb = if handle.part == Part::Place { "move" } else { "aim" };
                let session = &self.work.session;
                let lights = session.settings.scene.lights_of(session.program_name());
                let nth = lights.take_while(|(index, _)| *index != handle.light).count();
                self.widgets.show_tip(&format!("{}\nDrag to {verb} it", lamp.label(nth)));
            }
        }
    }

    /// An arrow along a directional light, shorter the more it shines along the view.
    fn rays(&self, canvas: &DrawListMut, place: Vec2, lamp: &Lamp, color: Color) {
        let way = on_dome(&self.view, lamp.direction).truncate() * Vec2::new(-1.0, 1.0);
        let Some(along) = way.try_normalize() else { return };
        let tip = place + along * self.widgets.px(14.0 + 30.0 * way.length());
        self.line(canvas, place, tip, color, 2.0);
        for side in [-0.55, 0.55] {
            self.line(canvas, tip, tip - (along + along.perp() * side) * self.widgets.px(8.0), color, 2.0);
        }
    }

    /// A spot light's axis, and for the selected light its range and cone.
    fn reach(&self, canvas: &DrawListMut, lamp: &Lamp, color: Color, is_selected: bool) {
        let reads = |property| self.work.session.prepared().is_none_or(|prepared| prepared.plan.reads(property));
        let (faint, aim) = (theme::faded(color, 0.45), aim_point(&self.view, lamp));
        if lamp.kind == LightKind::Spot {
            self.segment(canvas, lamp.position, aim, color);
        }
        if !is_selected {
            return;
        }
        if lamp.kind == LightKind::Point {
            for axis in Vec3::AXES.into_iter().filter(|_| reads(LightProperty::Range)) {
                self.ring(canvas, lamp.position, axis, lamp.range, faint);
            }
            return;
        }
        // A cone that is a power of the cosine has no edge, so it is drawn where a tenth of the light is left.
        let tenth = 0.1_f32.powf(lamp.spot_falloff.max(1e-3).recip()).acos();
        let outer = if reads(LightProperty::OuterAngle) { lamp.outer_angle.to_radians() } else { tenth };
        let inner = reads(LightProperty::InnerAngle).then(|| lamp.inner_angle.to_radians());
        let (low, high) = self.work.session.bounds();
        let length = if reads(LightProperty::Range) { lamp.range } else { lamp.position.distance((low + high) / 2.0) };
        let axis = lamp.direction.normalize_or(Vec3::NEG_Y);
        let rim = |angle: f32| (lamp.position + axis * length * angle.cos(), length * angle.sin());
        for (center, radius) in inner.into_iter().chain([outer]).map(rim) {
            self.ring(canvas, center, axis, radius, faint);
        }
        let (center, radius) = rim(outer);
        around(center, axis, radius, 8).for_each(|point| self.segment(canvas, lamp.position, point, faint));
    }

    fn ring(&self, canvas: &DrawListMut, center: Vec3, axis: Vec3, radius: f32, color: Color) {
        let points: Vec<Vec3> = around(center, axis, radius, 64).collect();
        for (from, to) in points.iter().zip(points.iter().cycle().skip(1)) {
            self.segment(canvas, *from, *to, color);
        }
    }

    /// The part of a line in the world that lies in front of the camera.
    fn segment(&self, canvas: &DrawListMut, from: Vec3, to: Vec3, color: Color) {
        let depth = |point: Vec3| (point - self.view.position).dot(self.view.forward) - self.view.near;
        let cut = |point: Vec3, other: Vec3| match depth(point) {
            behind @ ..0.0 => (depth(other) > 0.0).then(|| point.lerp(other, behind / (behind - depth(other)))),
            _ => Some(point),
        };
        if let [Some(from), Some(to)] = [cut(from, to), cut(to, from)].map(|end| self.project(end?)) {
            self.line(canvas, from, to, color, 1.0);
        }
    }

    fn project(&self, point: Vec3) -> Option<Vec2> {
        self.view.project(point).filter(|place| place.is_finite() && place.abs().max_element() < 1e6)
    }

    fn line(&self, canvas: &DrawListMut, from: Vec2, to: Vec2, color: Color, width: f32) {
        let [from, to] = [from, to].map(|end| (self.corner + end).to_array());
        canvas.add_line(from, to, color).thickness(self.widgets.px(width)).build();
    }
}

fn around(center: Vec3, axis: Vec3, radius: f32, count: u32) -> impl Iterator<Item = Vec3> {
    let (u, v) = axis.any_orthonormal_pair();
    let angles = (0..count).map(move |step| step as f32 / count as f32 * TAU);
    angles.map(move |angle| center + (u * angle.cos() + v * angle.sin()) * radius)
}

/// Brings a handle under the pointer. With `is_shifted`, a light keeps its height or changes sides of the dome.
pub fn drag(work: &mut Workspace, area: Area, handle: Handle, pointer: Vec2, is_shifted: bool) {
    let view = work.session.viewpoint(area.size);
    let Some(lamp) = work.session.settings.scene.lights.get_mut(handle.light) else { return };
    let ray = view.ray(pointer);
    let on_plane = |through: Vec3, normal: Vec3| {
        let distance = (through - view.position).dot(normal) / ray.dot(normal);
        (distance > 0.0 && distance < view.far.max(1e3)).then(|| view.position + ray * distance)
    };
    match handle.part {
        Part::Place => {
            let place = on_plane(lamp.position, if is_shifted { Vec3::Y } else { view.forward });
            lamp.position = place.map_or(lamp.position, |place| tidy(place, place.distance(view.position)));
        }
        Part::Aim => {
            // The handle slides over a sphere around the light, on the side of it where it already is.
            let (offset, center) = (aim_point(&view, lamp) - lamp.position, lamp.position - view.position);
            let across = ray * center.dot(ray) - center;
            let along = (offset.length_squared() - across.length_squared()).max(0.0).sqrt();
            let is_away = offset.dot(ray) > -0.05 * offset.length();
            let direction = across + ray * if is_away { along } else { -along };
            lamp.direction = direction.try_normalize().map_or(lamp.direction, |direction| tidy(direction, 1.0));
        }
        Part::Dome { is_behind } => {
            let flat = ((pointer / view.size - 0.5) / DOME).clamp_length_max(1.0);
            let depth =
                (1.0 - flat.length_squared()).max(0.0).sqrt() * if is_behind != is_shifted { 1.0 } else { -1.0 };
            lamp.direction = tidy(-(right(&view) * flat.x + up(&view) * flat.y + view.forward * depth), 1.0);
        }
    }
}

/// Rounds off what is too fine to see from `distance`, so that `lab.toml` stays readable.
fn tidy(vector: Vec3, distance: f32) -> Vec3 {
    let steps = 10_f32.powi(3 - distance.max(1e-3).log10().floor() as i32);
    (vector * steps).round() / steps + 0.0
}
