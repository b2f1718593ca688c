//! Deals the scene's lights out to the shader's.

use std::collections::VecDeque;
use std::sync::LazyLock;

use glam::Vec3;

use super::{Plan, Source};
use crate::frame::LightEye;
use crate::scene::{Lamp, Light, LightKind, Scene};

/// What a light of the swarm has beyond its record, and what fills a slot that no light takes. It
/// stands well away from everything, and all its numbers are safe to divide by.
pub static PLAIN_LAMP: LazyLock<Lamp> =
    LazyLock::new(|| Lamp { position: Vec3::new(1.0, 9999.0, 2.0), ..Lamp::default() });

#[derive(Clone, Copy)]
pub struct ActiveLight<'a> {
    pub record: Light,
    pub kind: LightKind,
    pub lamp: &'a Lamp,
    pub is_on: bool,
}

pub struct Lighting<'a> {
    /// The program's lamps, then the swarm.
    pub lights: Vec<ActiveLight<'a>>,
    /// Which of them each slot holds.
    pub(super) slots: Vec<Option<usize>>,
    /// Those that are on and found no slot.
    pub(super) left_over: Vec<usize>,
    pub(super) near_share: Option<f32>,
    pub(super) cube_planes: Option<[f32; 2]>,
}

impl<'a> Lighting<'a> {
    pub fn new(plan: &Plan, scene: &'a Scene, program: &'a str, time: f32) -> Self {
        let lamps = scene.lights_of(program).map(|(_, lamp)| lamp);
        let has_solo = lamps.clone().any(|lamp| lamp.solo);
        let lamps = lamps.map(|lamp| ActiveLight {
            record: lamp.record(),
            kind: lamp.kind,
            lamp,
            is_on: if has_solo { lamp.solo } else { lamp.enabled },
        });
        let swarm = scene.swarm.iter().filter(|_| !has_solo).flat_map(|swarm| swarm.lights(time));
        let swarm = swarm.map(|record| ActiveLight {
            record,
            kind: LightKind::ALL[record.r#type as usize],
            lamp: &PLAIN_LAMP,
            is_on: true,
        });
        Self::deal(plan, lamps.chain(swarm).collect())
    }

    /// Slots that the shader reads choose first, and of those the ones made for one kind. A light that is off keeps its slot and is dark,
    /// unless the shader has a count, which then leaves it out.
    fn deal(plan: &Plan, lights: Vec<ActiveLight<'a>>) -> Self {
        let is_counted = plan.uses(|source| matches!(source, Source::Count(_)));
        let mut waiting: [VecDeque<usize>; 3] = Default::default();
        lights.iter().enumerate().for_each(|(index, light)| waiting[light.kind as usize].push_back(index));
        let mut slots = vec![None; plan.slots.len()];
        for (is_used, is_choosy) in [(true, true), (true, false), (false, true), (false, false)] {
            for (slot, held) in plan.slots.iter().zip(&mut slots).filter(|(slot, _)| slot.used.is_empty() != is_used) {
                let takes = |kind: &LightKind| if is_choosy { slot.kind() == Some(*kind) } else { slot.accepts(*kind) };
                while held.is_none() {
                    let next = LightKind::ALL
                        .into_iter()
                        .filter(takes)
                        .filter_map(|kind| Some((*waiting[kind as usize].front()?, kind)))
                        .min();
                    let Some((index, kind)) = next else { break };
                    waiting[kind as usize].pop_front();
                    *held = (lights[index].is_on || !is_counted || slot.key.index.is_none()).then_some(index);
                }
            }
        }
        let mut left_over: Vec<usize> = waiting.into_iter().flatten().filter(|index| lights[*index].is_on).collect();
        left_over.sort();
        Self { lights, slots, left_over, near_share: plan.near_share, cube_planes: plan.cube_planes }
    }

    /// The index in `lights` of `light[number]`: the one in that slot, or without such a slot the scene's own.
    pub fn index_of(&self, number: usize) -> Option<usize> {
        self.slots.get(number).copied().unwrap_or((number < self.lights.len()).then_some(number))
    }

    /// How `light[number]` sees the scene. A light that is missing looks straight down.
    pub fn eye(&self, number: usize) -> LightEye {
        let light = self.index_of(number).map(|index| &self.lights[index]);
        let eye = light.map_or(LightEye::OVERHEAD, |light| LightEye::new(light.kind, &light.record, light.lamp));
        LightEye { near_share: self.near_share.unwrap_or(eye.near_share), cube_planes: self.cube_planes, ..eye }
    }

    /// For a pass that looks from a light: the first slot holds that one.
    pub fn led_by(mut self, light: Option<usize>) -> Self {
        self.slots.iter_mut().take(1).for_each(|slot| *slot = light);
        self
    }

    /// The lights of an array, had it room for all that it accepts.
    pub fn list(&self, plan: &Plan, array: &str) -> Vec<usize> {
        let own = || plan.slots.iter().zip(&self.slots).filter(|(slot, _)| &*slot.key.family == array);
        let accepted = LightKind::ALL.map(|kind| own().next().is_some_and(|(slot, _)| slot.accepts(kind)));
        let more = self.left_over.iter().copied().filter(|index| accepted[self.lights[*index].kind as usize]);
        own().filter_map(|(_, held)| *held).chain(more).collect()
    }

    /// The lights that are on but reach the shader neither through a slot nor through `array` as a list.
    pub fn unread(&self, plan: &Plan, array: Option<&str>) -> Vec<usize> {
        let is_endless = |slot: &&super::slots::Slot| plan.is_list(slot) || array == Some(&slot.key.family);
        let accepted = LightKind::ALL.map(|kind| plan.slots.iter().filter(is_endless).any(|slot| slot.accepts(kind)));
        self.left_over.iter().copied().filter(|index| !accepted[self.lights[*index].kind as usize]).collect()
    }

    pub(super) fn count(&self, plan: &Plan, kind: Option<LightKind>) -> usize {
        let has_arrays = plan.slots.iter().any(|slot| slot.key.index.is_some());
        let counted = plan.slots.iter().zip(&self.slots).filter(|(slot, _)| slot.key.index.is_some() || !has_arrays);
        let held = counted.filter(|(slot, _)| !plan.is_list(slot)).filter_map(|(_, held)| *held);
        let listed = plan.lists.iter().flat_map(|list| self.list(plan, &list.name));
        held.chain(listed).filter(|index| kind.is_none_or(|kind| self.lights[*index].kind == kind)).count()
    }
}
