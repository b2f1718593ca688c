//! Gathers light variables into the shader's lights, and works out which way directions point.

use std::collections::{HashMap, HashSet};

use super::variable::LightKey;
use super::vocabulary::{ONE_ANGLE, WIDENED};
use super::{Feed, LightProperty, Source, Variable};
use crate::scene::{Light, LightKind};

/// Room for one light in the shader.
#[derive(Clone, Debug, Default)]
pub struct Slot {
    pub key: LightKey,
    pub declared: Properties,
    pub used: Properties,
    /// Its members lie in two structs.
    is_split: bool,
}

/// A set of properties, as bits: it is asked about for every member of every light in every frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Properties(u32);

impl Properties {
    pub fn contains(self, property: LightProperty) -> bool {
        self.0 >> property as u32 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it holds any form of a lamp's field.
    pub fn shows(self, field: LightProperty) -> bool {
        LightProperty::all().any(|property| self.contains(property) && property.field() == field.field())
    }
}

impl Slot {
    pub fn add(&mut self, property: LightProperty, is_used: bool) {
        self.declared.0 |= 1 << property as u32;
        self.used.0 |= u32::from(is_used) << property as u32;
    }

    fn has(&self, property: LightProperty) -> bool {
        if self.is_placed() { self.used } else { self.declared }.contains(property)
    }

    /// The shader uses where it stands or points.
    pub fn is_placed(&self) -> bool {
        self.used.contains(LightProperty::Position) || self.used.contains(LightProperty::Direction)
    }

    pub fn is_dimmable(&self) -> bool {
        [LightProperty::Color, LightProperty::Intensity, LightProperty::Enabled]
            .into_iter()
            .any(|own| self.used.shows(own))
    }

    pub fn is_typed(&self) -> bool {
        // Without a direction, a type that is never read leaves only a lamp.
        let is_meant = self.declared.contains(LightProperty::Type) && self.declared.contains(LightProperty::Direction);
        self.used.contains(LightProperty::Type) || is_meant && !self.is_split
    }

    /// The 64-byte record, whose direction is defined to be the way the light travels, at any length.
    pub fn is_record(&self) -> bool {
        self.is_typed() && !self.is_split && self.key.struct_size == Some(size_of::<Light>() as u32)
    }

    /// The kind that it is made for; none if it holds a type.
    pub fn kind(&self) -> Option<LightKind> {
        self.key.kind.or(match (self.has(LightProperty::Position), self.has(LightProperty::Direction)) {
            _ if self.is_typed() => None,
            (true, true) => Some(LightKind::Spot),
            (true, false) => Some(LightKind::Point),
            (false, _) => Some(LightKind::Directional),
        })
    }

    pub fn accepts(&self, kind: LightKind) -> bool {
        let has_cone = || self.used.shows(LightProperty::SpotFalloff) || self.used.shows(LightProperty::OuterAngle);
        let is_nowhere =
            !self.declared.contains(LightProperty::Position) && !self.declared.contains(LightProperty::Direction);
        is_nowhere && self.key.kind.is_none()
            || self
                .kind()
                .is_none_or(|own| own == kind || own == LightKind::Spot && self.key.kind.is_none() && !has_cone())
    }

    /// Loose variables that cannot be a light by themselves, such as a colour or a cone's angle.
    fn is_fragment(&self) -> bool {
        let has = |property| self.declared.contains(property);
        let needs_position = matches!(self.key.kind, Some(LightKind::Point | LightKind::Spot));
        self.key.struct_size.is_none()
            && !has(LightProperty::Position)
            && (needs_position || !has(LightProperty::Direction))
    }
}

/// Two stages may each declare their own half of `lights[i]`, in structs of different sizes.
fn across_stages(key: &LightKey) -> LightKey {
    LightKey { struct_size: key.struct_size.map(|_| 0), ..key.clone() }
}

/// Gives every light variable its slot.
pub fn gather(variables: &mut [&mut Variable]) -> Vec<Slot> {
    let (mut slots, mut numbers) = (Vec::<Slot>::new(), HashMap::new());
    for variable in variables.iter() {
        let Source::Light(None, property) = variable.feed.source else { continue };
        let number = *numbers.entry(across_stages(&variable.light)).or_insert_with(|| {
            slots.push(Slot { key: variable.light.clone(), ..Slot::default() });
            slots.len() - 1
        });
        slots[number].is_split |= slots[number].key != variable.light;
        slots[number].add(property, variable.is_used);
        if let Some(Source::Light(_, fourth)) = variable.packing.fourth {
            slots[number].add(fourth, variable.is_used);
        }
    }
    let mut merged_into: Vec<usize> = (0..slots.len()).collect();
    let whole: Vec<usize> = (0..slots.len()).filter(|slot| !slots[*slot].is_fragment()).collect();
    for fragment in (0..slots.len()).filter(|slot| whole.binary_search(slot).is_err()) {
        let own = slots[fragment].clone();
        let fit = |slot: &usize| {
            let other = &slots[*slot];
            let is_alike = (own.key.index == other.key.index, own.key.number == other.key.number);
            (
                other.declared.0 & own.declared.0 == 0,
                is_alike,
                own.key.kind.is_some() && own.key.kind == other.kind(),
                !other.used.is_empty(),
            )
        };
        let is_compatible =
            |slot: &usize| own.key.index.is_none() || slots[*slot].key.index.unwrap_or(0) == own.key.index.unwrap_or(0);
        // `diffuse[3]` beside `position1`, `position2` and `direction` has a colour for each in turn.
        let is_loose = whole.len() > 1 && whole.iter().all(|slot| slots[*slot].key.index.is_none());
        let in_turn = own.key.index.filter(|_| is_loose).and_then(|index| whole.get(index as usize).copied());
        if let Some(host) = in_turn.or_else(|| whole.iter().copied().filter(is_compatible).rev().max_by_key(fit)) {
            slots[host].declared.0 |= own.declared.0;
            slots[host].used.0 |= own.used.0;
            merged_into[fragment] = host;
        }
    }
    let kept: Vec<usize> = (0..slots.len()).filter(|slot| merged_into[*slot] == *slot).collect();
    for variable in variables.iter_mut() {
        if let Source::Light(slot @ None, _) = &mut variable.feed.source {
            *slot = numbers
                .get(&across_stages(&variable.light))
                .and_then(|number| kept.binary_search(&merged_into[*number]).ok());
        }
    }
    settle_doubles(variables);
    kept.into_iter().map(|slot| std::mem::take(&mut slots[slot])).collect()
}

/// `int4 type` beside `position[4]` holds the types of four lights, since an array would give each a row.
pub fn share_rows(variables: &mut [&mut Variable], slots: &mut [Slot]) {
    let is_row = |variable: &Variable| {
        variable.guess == Some(WIDENED)
            && (variable.light.index, variable.light.struct_size) == (None, None)
            && variable.is_used
    };
    for variable in variables.iter_mut().filter(|variable| is_row(variable)) {
        if let (Some((0, property)), 2..=4) = (variable.feed.light(), slots.len()) {
            slots.iter_mut().for_each(|slot| slot.add(property, true));
            (variable.packing.is_per_light, variable.guess) = (true, Some("each component is taken for one light's"));
        }
    }
}

/// A guess gives way to a variable that is sure to be the same property of the same light.
fn settle_doubles(variables: &mut [&mut Variable]) {
    let field = |variable: &Variable| variable.feed.light().map(|(slot, property)| (slot, property.field()));
    let sure: HashSet<_> = variables.iter().filter(|own| own.guess.is_none()).filter_map(|own| field(own)).collect();
    for variable in
        variables.iter_mut().filter(|own| own.guess.is_some() && field(own).is_some_and(|own| sure.contains(&own)))
    {
        variable.feed = match variable.feed.source {
            Source::Light(slot, LightProperty::OuterCosine) => Source::Light(slot, LightProperty::InnerCosine).into(),
            Source::Light(slot, _) if variable.guess == Some(ONE_ANGLE) => {
                Source::Light(slot, LightProperty::InnerAngle).into()
            }
            _ => Feed::MANUAL,
        };
        variable.guess = None;
    }
}
