//! The lights and objects that a program gets when the scene has none for it.

use std::collections::HashMap;

use glam::Vec3;

use super::{LightProperty, Plan, Purpose};
use crate::assets::mesh::Primitive;
use crate::hlsl::Dimension;
use crate::scene::{Handedness, Lamp, LightKind, MeshSource, Object};
use crate::source::fold_name;

/// More of one kind would only wash the picture out.
const MOST_OF_A_KIND: usize = 3;

/// Key, fill and back light in a left-handed world: the way each travels, and its colour.
const STUDIO: [(Vec3, Vec3); MOST_OF_A_KIND] = [
    (Vec3::new(0.5, -0.65, 0.6), Vec3::new(0.9, 0.86, 0.78)),
    (Vec3::new(-0.75, -0.1, 0.5), Vec3::new(0.16, 0.21, 0.32)),
    (Vec3::new(-0.2, -0.6, -0.75), Vec3::new(0.3, 0.22, 0.15)),
];

const MOST_SHADOWED: usize = 8;

/// The same for lights that cast shadows, which share the brightness.
pub(super) const SHADOW_LIGHTS: [(Vec3, Vec3); 4] = [
    (Vec3::new(0.62, -0.75, 0.2), Vec3::new(1.4, 1.15, 0.85)),
    (Vec3::new(-0.6, -0.78, 0.12), Vec3::new(0.8, 1.0, 1.35)),
    (Vec3::new(0.15, -0.85, -0.5), Vec3::new(1.0, 1.1, 0.9)),
    (Vec3::new(-0.2, -0.85, 0.5), Vec3::new(1.0, 0.9, 1.0)),
];

/// The reference row is this wide; other scenes get its lights in proportion.
const REFERENCE_SIZE: f32 = 20.0;

impl Plan {
    /// The reference lights for a `Light` struct with a type; otherwise one lamp for each light that the
    /// shader takes, placed to show what lies within `bounds`. The shader's initial values hold.
    pub fn rig(&self, bounds: (Vec3, Vec3), handedness: Handedness) -> Vec<Lamp> {
        let (center, size) = ((bounds.0 + bounds.1) / 2.0, (bounds.1 - bounds.0).max_element().max(1e-3));
        if !self.shadow_maps.is_empty() || self.has_projector {
            return self.shadow_rig(center, size, handedness);
        }
        let is_reference = (size - REFERENCE_SIZE).abs() < 0.5;
        let mut reference = Lamp::reference();
        for lamp in reference.iter_mut().filter(|lamp| !is_reference && lamp.kind.has_position()) {
            (lamp.position, lamp.range) = (center + lamp.position * size / 2.5, size * 3.0);
        }
        let is_typed = self.slots.iter().any(|slot| slot.is_typed());
        let (mut lamps, mut slots, mut made) = (Vec::new(), HashMap::new(), [0; 3]);
        let wanted = self.slots.iter().enumerate().filter(|(_, slot)| !slot.used.is_empty() || slot.is_typed());
        // A structured buffer has one slot that stands for any number.
        let most = reference.len();
        let wanted = wanted.flat_map(|own| std::iter::repeat_n(own, if self.is_list(own.1) { most } else { 1 }));
        let (choosy, open): (Vec<_>, Vec<_>) = wanted.partition(|(_, slot)| slot.kind().is_some());
        let count_of = |kind| choosy.iter().filter(|(_, slot)| slot.kind() == Some(kind)).count().min(MOST_OF_A_KIND);
        for (number, slot) in choosy.iter().chain(&open) {
            let borrowed =
                reference.iter().position(|lamp| is_typed && slot.kind().is_none_or(|kind| kind == lamp.kind));
            let lamp = match (borrowed, slot.kind()) {
                (Some(index), _) => reference.remove(index),
                (_, Some(kind)) if made[kind as usize] < MOST_OF_A_KIND && (slot.key.index.is_none() || !is_typed) => {
                    let has_sun = count_of(LightKind::Directional) > 0;
                    made[kind as usize] += 1;
                    let lamp = studio_lamp(kind, made[kind as usize] - 1, count_of(kind), has_sun, center, size);
                    Lamp { intensity: self.gain_at(*number, reach(size)), ..lamp }
                }
                _ => continue,
            };
            slots.insert(*number, lamps.len());
            let (position, direction) =
                (handedness.from_left(lamp.position - center) + center, handedness.from_left(lamp.direction));
            lamps.push(Lamp { position, direction, is_automatic: true, ..lamp });
        }
        for variable in self.all_variables() {
            if let (Some((slot, property)), Some(initial)) = (variable.feed.light(), &variable.initial)
                && let Some(index) = slots.get(&slot)
            {
                adopt(&mut lamps[*index], property, initial);
            }
        }
        lamps
    }

    /// Lamps that stand high and to one side, so that each throws its shadows where the camera sees them.
    fn shadow_rig(&self, center: Vec3, size: f32, handedness: Handedness) -> Vec<Lamp> {
        let map_of = |slot: usize| self.shadow_maps.iter().find(|map| map.view.light == slot);
        let placed = || (0..self.slots.len()).filter(|slot| self.slots[*slot].is_placed());
        let last = placed().filter(|slot| map_of(*slot).is_some()).take(MOST_SHADOWED).last().unwrap_or(0);
        // Without a count, every slot is in use, and up to the last that matters each needs a lamp.
        let mut slots: Vec<Option<usize>> = placed()
            .enumerate()
            .take_while(|(place, slot)| *slot <= last || *place < 2)
            .map(|(_, slot)| Some(slot))
            .collect();
        // A shader may declare a light and use only its colour and its shadow.
        slots.resize(slots.len().max(1), self.slots.first().and_then(|slot| slot.kind()).map(|_| 0));
        let casts =
            |slot: &Option<usize>| slot.is_none_or(|slot| map_of(slot).is_some() || self.shadow_maps.is_empty());
        let (casters, mut cast) = (slots.iter().filter(|slot| casts(slot)).count().max(1), 0);
        let lamp = |slot: &Option<usize>| {
            let map = map_of(slot.unwrap_or(0));
            let is_cube = map.is_some_and(|map| map.kind.dimension == Dimension::Cube);
            let fallback = if is_cube {
                LightKind::Point
            } else if slot.is_none() && !self.needs_sun
                || map.is_some_and(|map| fold_name(&map.texture).contains("spot"))
            {
                LightKind::Spot
            } else {
                LightKind::Directional
            };
            let kind = slot.and_then(|slot| self.slots[slot].kind()).unwrap_or(fallback);
            let (direction, color) = if casts(slot) {
                cast += 1;
                let (direction, tint) = SHADOW_LIGHTS[(cast - 1) % SHADOW_LIGHTS.len()];
                // Among many equal lights no one shadow would show, so the first keeps half.
                let share = if cast == 1 { 0.5 } else { 0.5 / (casters - 1) as f32 };
                (direction.normalize(), if casters == 1 { STUDIO[0].1 } else { tint * share })
            } else {
                (STUDIO[1].0.normalize(), STUDIO[1].1 * 0.6)
            };
            let distance = size * self.rig_scale.distance * if is_cube { 0.55 } else { 0.9 };
            let direction = handedness.from_left(direction);
            Lamp {
                kind,
                color: color * self.rig_scale.brightness,
                intensity: slot.filter(|_| kind.has_position()).map_or(1.0, |slot| self.gain_at(slot, distance)),
                direction,
                position: center - direction * distance,
                range: size * 4.0,
                spot_falloff: 4.0,
                inner_angle: 30.0,
                outer_angle: 40.0,
                attenuation: Vec3::new(0.7, 0.3 / distance, 0.0),
                is_automatic: true,
                ..Lamp::default()
            }
        };
        slots.iter().map(lamp).collect()
    }

    /// The objects that show what the program does, as they stand in a left-handed world.
    pub fn objects(&self, has_shadows: bool) -> Vec<Object> {
        let shape = |shape| Object::new(MeshSource::Primitive(shape));
        let is_grid = self.corners > 4 && self.corners != 6;
        match self.height_field {
            Some(field) => {
                let ground = Object { scale: Vec3::ONE.with_y(field.y_scale()), ..shape(field.mesh) };
                // The program can draw nothing but ground, so a smaller piece hovers there to throw a shadow.
                let (reach, top) = (field.mesh.reach(), field.heights[1] * field.y_scale());
                let position = Vec3::new(-0.35 * reach, top + 0.3 * reach, 0.1 * reach);
                let island = Object { position, scale: ground.scale * 0.25, ..ground.clone() };
                [ground].into_iter().chain((has_shadows && self.places_objects()).then_some(island)).collect()
            }
            None if !self.has_camera() && !has_shadows && self.purpose == Purpose::Surface => {
                vec![shape(Primitive::Quad)]
            }
            None if !self.places_objects() && self.corners == 1 => vec![shape(Primitive::CoarseSphere)],
            None if !self.places_objects() => vec![shape(Primitive::Knot)],
            None if has_shadows && !is_grid || self.has_projector => Object::on_floor(),
            None if self.corners == 4 || is_grid => vec![Object { rotation: Vec3::X * 50.0, ..shape(Primitive::Quad) }],
            None if self.is_plain_colored || self.corners == 1 => vec![shape(Primitive::Cube)],
            None if matches!(self.purpose, Purpose::Depth { .. }) => Object::on_floor(),
            None => Object::reference(),
        }
    }

    /// What a light must make up for at `distance`, in a shader whose falloff has no variables.
    pub(super) fn gain_at(&self, slot: usize, distance: f32) -> f32 {
        let position = self.all_variables().find(|own| own.feed.light() == Some((slot, LightProperty::Position)));
        position.and_then(|position| self.gains.get(&position.pattern)).map_or(1.0, |gain| gain.at(distance))
    }
}

/// How far a lamp stands from what it lights. Over a long row it comes close; a single object needs room.
fn reach(size: f32) -> f32 {
    (size * 0.25).max(size.min(3.0))
}

fn studio_lamp(kind: LightKind, number: usize, count: usize, has_sun: bool, center: Vec3, size: f32) -> Lamp {
    let (direction, sunlight) = STUDIO[number];
    let tinted = [Vec3::new(1.0, 0.55, 0.3), Vec3::new(0.35, 0.6, 1.0), Vec3::new(0.4, 1.0, 0.5)];
    let tinted = tinted[(number + usize::from(kind == LightKind::Spot)) % MOST_OF_A_KIND]
        * if has_sun { 0.5 / count.max(1) as f32 } else { 0.8 };
    let color = if count == 1 && !has_sun { Vec3::ONE } else { tinted };
    let along = center + Vec3::X * size * ((number as f32 + 0.5) / count.max(1) as f32 - 0.5);
    let reach = reach(size);
    let attenuation = Vec3::new(0.6, 1.0 / size.max(reach * 2.0), 0.0);
    let lamp = Lamp { kind, color, range: (size * 1.25).max(reach * 4.0), attenuation, ..Lamp::default() };
    match kind {
        LightKind::Directional => Lamp { direction, color: sunlight, ..lamp },
        LightKind::Point => Lamp { position: along + Vec3::new(-0.3, 0.6, -0.9) * reach, ..lamp },
        LightKind::Spot => {
            let offset = Vec3::new(-0.2, 1.1, -1.5) * reach;
            Lamp {
                position: along + offset,
                direction: -offset.normalize(),
                spot_falloff: 8.0,
                inner_angle: 25.0,
                outer_angle: 38.0,
                ..lamp
            }
        }
    }
}

pub(super) fn adopt(lamp: &mut Lamp, property: LightProperty, initial: &[f64]) {
    let vector =
        Vec3::from_array(std::array::from_fn(|i| initial.get(i).or(initial.first()).map_or(0.0, |own| *own as f32)));
    let first = vector.x;
    match property {
        LightProperty::Color => lamp.color = vector,
        LightProperty::Intensity => lamp.intensity = first,
        LightProperty::Range => lamp.range = first,
        LightProperty::SpotFalloff => lamp.spot_falloff = first,
        LightProperty::Falloff => lamp.falloff = first,
        LightProperty::InnerAngle => lamp.inner_angle = first.to_degrees(),
        LightProperty::OuterAngle => lamp.outer_angle = first.to_degrees(),
        LightProperty::InnerCosine => lamp.inner_angle = first.clamp(-1.0, 1.0).acos().to_degrees(),
        LightProperty::OuterCosine => lamp.outer_angle = first.clamp(-1.0, 1.0).acos().to_degrees(),
        LightProperty::InnerDegrees => lamp.inner_angle = first,
        LightProperty::OuterDegrees => lamp.outer_angle = first,
        LightProperty::Attenuation => lamp.attenuation = vector,
        LightProperty::Constant => lamp.attenuation.x = first,
        LightProperty::Linear => lamp.attenuation.y = first,
        LightProperty::Quadratic => lamp.attenuation.z = first,
        _ => {}
    }
}
