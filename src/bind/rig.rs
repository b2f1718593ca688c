//! The lights that a program gets when the scene has none for it.

use std::collections::HashMap;

use glam::Vec3;

use super::{LightProperty, Plan};
use crate::scene::{Handedness, Lamp, LightKind};

/// More of one kind would only wash the picture out.
const MOST_OF_A_KIND: usize = 3;

/// Key, fill and back light in a left-handed world: the way each travels, and its colour.
const STUDIO: [(Vec3, Vec3); MOST_OF_A_KIND] = [
    (Vec3::new(0.5, -0.65, 0.6), Vec3::new(0.9, 0.86, 0.78)),
    (Vec3::new(-0.75, -0.1, 0.5), Vec3::new(0.16, 0.21, 0.32)),
    (Vec3::new(-0.2, -0.6, -0.75), Vec3::new(0.3, 0.22, 0.15)),
];

/// The reference row is this wide; other scenes get its lights in proportion.
const REFERENCE_SIZE: f32 = 20.0;

impl Plan {
    /// The reference lights for a `Light` struct with a type; otherwise one lamp for each light that the
    /// shader takes, placed to show what lies within `bounds`. The shader's initial values hold.
    pub fn rig(&self, bounds: (Vec3, Vec3), handedness: Handedness) -> Vec<Lamp> {
        let (center, size) = ((bounds.0 + bounds.1) / 2.0, (bounds.1 - bounds.0).max_element().max(1e-3));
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
                    Lamp { intensity: self.dimming_of(*number, reach(size)), ..lamp }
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

    /// What a light must make up for at `distance`, in a shader whose falloff has no variables.
    fn dimming_of(&self, slot: usize, distance: f32) -> f32 {
        let of = |property| self.all_variables().filter(move |own| own.feed.light() == Some((slot, property)));
        let dimming = of(LightProperty::Position).find_map(|own| self.dimming.get(&own.pattern));
        // An initial colour holds.
        let is_free = of(LightProperty::Color).all(|own| own.initial.is_none())
            && !self.slots[slot].used.shows(LightProperty::Attenuation)
            && !of(LightProperty::Range).any(|own| own.is_used);
        dimming.filter(|_| is_free).map_or(1.0, |dimming| dimming.at(distance).clamp(1.0, 1e6))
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

fn adopt(lamp: &mut Lamp, property: LightProperty, initial: &[f64]) {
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
