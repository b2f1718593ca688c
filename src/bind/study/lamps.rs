//! Settles what a light's names leave open, by trying each reading under a lamp and keeping the one that lights rightly.
//!
//! A guess is made once, when its variable is first used. Later builds keep it, so a sign that the user then flips
//! shows as a flipped light, as it would under their own host.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Mat4, Vec3};

use crate::bind::purpose::{FAR, Gain, NEAR};
use crate::bind::rig::adopt;
use crate::bind::variable::Packing;
use crate::bind::{Bench, Feed, LightProperty, Plan, Purpose, Setup, Source, Variable};
use crate::project::Pass;
use crate::scene::LightKind;

/// Less light than this counts as none.
const FAINT: f32 = 1e-4;

/// A lamp that adds less to a white surface nearby hardly shows.
const DIM: f32 = 0.08;

/// More lights with names of their own are bound by those names alone.
const MAX_FAMILIES: usize = 12;

const TRAVELS: &str = "the host must send the way the light travels";
const TOWARDS: &str =
    "the host must send the way towards the light; if it sends the way the light travels, the shader needs a minus";
const BY_TYPE: &str = "the host must send opposite signs for a directional light and for a spot";
const UNSHOWN: &str = "its use does not show whether it points to the light or away from it";

/// One way to feed the variables of a pattern.
#[derive(Clone, Debug)]
struct Reading {
    pattern: Arc<str>,
    /// Without its slot.
    feed: Feed,
    packing: Packing,
    /// The shader's initial value is a placeholder in another unit.
    drops_initial: bool,
    why: Option<&'static str>,
}

/// What earlier builds of a program have settled, by pattern.
#[derive(Default)]
pub struct Guesses {
    readings: HashMap<Arc<str>, Reading>,
    gains: HashMap<Arc<str>, Option<Gain>>,
    /// Of the variables that nothing feeds. None where the usual one stands.
    pub(super) first_values: HashMap<Arc<str>, Option<[f64; 4]>>,
}

impl Reading {
    fn of(variable: &Variable) -> Self {
        let (pattern, feed) = (variable.pattern.clone(), variable.feed.for_any_slot());
        Self { pattern, feed, packing: variable.packing, drops_initial: false, why: variable.guess }
    }

    fn apply(&self, plan: &mut Plan) {
        for variable in plan.variables_mut().filter(|variable| variable.pattern == self.pattern && !variable.is_rebound)
        {
            if let (Source::Light(slot, _), Source::Light(_, property)) = (variable.feed.source, self.feed.source) {
                variable.feed =
                    Feed { source: Source::Light(slot, property), is_negated: self.feed.is_negated, ..variable.feed };
                (variable.packing, variable.guess) = (self.packing, self.why);
                variable.initial.take_if(|_| self.drops_initial);
            }
        }
    }

    fn flipped(&self) -> Self {
        let why = if self.feed.is_negated { TRAVELS } else { TOWARDS };
        Self { feed: Feed { is_negated: !self.feed.is_negated, ..self.feed }, why: Some(why), ..self.clone() }
    }
}

struct Trial<'a> {
    plan: &'a mut Plan,
    pass: &'a Pass,
    guesses: &'a mut Guesses,
    slot: usize,
}

pub fn suit(plan: &mut Plan, pass: &Pass, guesses: &mut Guesses) {
    guesses.readings.values().for_each(|reading| reading.apply(plan));
    let (bench, mut seen) = (Bench::plain(plan, pass), HashSet::new());
    // What the members of the 64-byte record hold is defined.
    let open = bench.slots().filter(|slot| !plan.slots[*slot].is_record());
    let slots: Vec<usize> = open.filter(|slot| seen.insert(bench.family(*slot))).take(MAX_FAMILIES).collect();
    for slot in slots {
        let kinds: Vec<LightKind> = Bench::plain(plan, pass).kinds(slot).collect();
        let mut trial = Trial { plan, pass, guesses, slot };
        let lamp =
            kinds.iter().copied().find(|kind| kind.has_position()).filter(|_| trial.plan.purpose == Purpose::Surface);
        lamp.inspect(|kind| trial.suit_packing(*kind));
        trial.suit_direction(&kinds);
        if lamp.is_some() && kinds.contains(&LightKind::Spot) {
            trial.suit_cone();
        }
        lamp.inspect(|kind| trial.suit_gain(*kind));
    }
}

impl Trial<'_> {
    fn bench(&self) -> Bench<'_> {
        Bench::plain(self.plan, self.pass)
    }

    /// The present reading of a property, if it is still to be settled.
    fn open(&self, property: LightProperty) -> Option<Reading> {
        let variable = self.bench().variable(self.slot, property)?;
        (!variable.is_rebound && !self.guesses.readings.contains_key(&variable.pattern)).then(|| Reading::of(variable))
    }

    fn settle(&mut self, reading: Reading) {
        reading.apply(self.plan);
        self.guesses.readings.insert(reading.pattern.clone(), reading);
    }

    /// Settles on `present` if it `holds`, else on the first of `others` that does. If none does, it stays open.
    fn choose(&mut self, present: Reading, others: impl IntoIterator<Item = Reading>, holds: impl Fn(&Bench) -> bool) {
        for reading in std::iter::once(present.clone()).chain(others) {
            reading.apply(self.plan);
            if holds(&self.bench()) {
                return self.settle(reading);
            }
        }
        present.apply(self.plan);
    }

    /// What the fourth components of a lamp's attenuation and position are for.
    fn suit_packing(&mut self, kind: LightKind) {
        let slot = self.slot;
        // The sign of a cone's axis is not settled yet.
        let adds = |bench: &Bench, setup: &Setup| {
            bench.adds(setup).max(bench.adds(&setup.with_lamps(|lamp| lamp.direction *= -1.0)))
        };
        let is_wide = |trial: &Self, property| {
            trial
                .bench()
                .variable(slot, property)
                .is_some_and(|variable| variable.length() == 4 && variable.packing.fourth.is_none())
        };
        if let Some(present) =
            self.open(LightProperty::Attenuation).filter(|_| is_wide(self, LightProperty::Attenuation))
        {
            let why = Some("the host must send the range in x, and the constant, linear and quadratic terms after it");
            let other =
                Reading { packing: Packing { leads_with_range: true, ..present.packing }, why, ..present.clone() };
            self.choose(present, [other], |bench| adds(bench, &bench.lit_by(slot, kind)) > FAINT);
        }
        if let Some(present) = self.open(LightProperty::Position).filter(|_| is_wide(self, LightProperty::Position)) {
            let whys = [
                (0.0, "the host must send 0 in w for a light that has a position"),
                (2.0, "the host must send 2 in w for a light that has a position"),
            ];
            let others = whys.map(|(w, why)| Reading {
                packing: Packing { w: Some(w), ..present.packing },
                why: Some(why),
                ..present.clone()
            });
            // Only a lamp that is taken for one lights the surface alike wherever the two stand together.
            self.choose(present, others, |bench| {
                let here = bench.lit_by(slot, kind);
                let there = Setup { pose: Mat4::from_translation(here.direction(120.0, 0.0) * 9.0), ..here.clone() };
                let (here, there) = (
                    bench.light(&here) - bench.light(&here.lit_from(170.0, 0.0)),
                    bench.light(&there) - bench.light(&there.lit_from(170.0, 0.0)),
                );
                here > FAINT && (here - there).abs() < 0.05 * here
            });
        }
    }

    fn suit_direction(&mut self, kinds: &[LightKind]) {
        let Some(present) = self.open(LightProperty::Direction) else { return };
        let bench = self.bench();
        // How much brighter a lamp is when it is aimed at the surface than when it is aimed the other way.
        let is_right = |kind: LightKind| {
            let mut setup = bench.lit_by(self.slot, kind).seen_from(0.0, 0.0);
            if self.plan.purpose == Purpose::Screen {
                // Then view space is not turned, and a G-buffer's normal is right in either.
                setup.eye = setup.point - Vec3::Z * NEAR;
            }
            let gain = bench.light(&setup) - bench.light(&setup.with_lamps(|lamp| lamp.direction *= -1.0));
            let is_staged = kind == LightKind::Directional || self.plan.purpose == Purpose::Surface;
            (kinds.contains(&kind) && is_staged && gain.abs() > FAINT).then_some(gain > 0.0)
        };
        let (sun, spot) = (is_right(LightKind::Directional), is_right(LightKind::Spot));
        let reading = match sun.or(spot) {
            None if present.feed.is_negated => return,
            None => return Reading { why: Some(UNSHOWN), ..present }.apply(self.plan),
            // A name such as `dirToLight` has said it already.
            Some(true) if present.feed.is_negated => present,
            Some(true) => Reading { why: present.why.or(Some(TRAVELS)), ..present },
            Some(false) => present.flipped(),
        };
        let flips_for_spots = sun.zip(spot).is_some_and(|(sun, spot)| sun != spot);
        let why = if flips_for_spots { Some(BY_TYPE) } else { reading.why };
        self.settle(Reading { packing: Packing { flips_for_spots, ..reading.packing }, why, ..reading });
    }

    /// The unit of a cone's angles.
    fn suit_cone(&mut self) {
        use LightProperty::{InnerAngle, InnerCosine, InnerDegrees, OuterAngle, OuterCosine, OuterDegrees};
        let (slot, Some(outer)) = (self.slot, self.open(OuterAngle)) else { return };
        let units = [
            (InnerAngle, OuterAngle, "the host must send it in radians"),
            (InnerCosine, OuterCosine, "the host must send the cosine of the angle"),
            (InnerDegrees, OuterDegrees, "the host must send it in degrees"),
        ];
        let initials = [InnerAngle, OuterAngle].map(|field| {
            self.bench().variable(slot, field).and_then(|own| Some((own.feed.light()?.1, own.initial.clone()?)))
        });
        let is_cone = |bench: &Bench, keeps_initials: bool| {
            let setup = bench.lit_by(slot, LightKind::Spot).with_lamps(|lamp| {
                initials
                    .iter()
                    .flatten()
                    .filter(|_| keeps_initials)
                    .for_each(|(property, initial)| adopt(lamp, *property, initial));
            });
            let edge = setup.lamps[0].1.outer_angle;
            let [axis, within, beyond] =
                [0.0, edge * 0.4, edge * 1.3].map(|degrees| bench.adds(&setup.aimed_off(degrees)));
            axis > FAINT && within > 0.02 * axis && beyond < 0.2 * axis
        };
        let present: Vec<Reading> = self.open(InnerAngle).into_iter().chain([outer]).collect();
        let in_unit = |(inner, outer, why): (LightProperty, LightProperty, &'static str)| -> Vec<Reading> {
            let read = |reading: &Reading| {
                let is_inner = reading.feed.light().is_some_and(|(_, property)| property.field() == InnerAngle);
                Reading {
                    feed: Source::Light(None, if is_inner { inner } else { outer }).into(),
                    why: Some(why),
                    ..reading.clone()
                }
            };
            present.iter().map(read).collect()
        };
        for (number, readings) in std::iter::once(present.clone()).chain(units.map(in_unit)).enumerate() {
            readings.iter().for_each(|reading| reading.apply(self.plan));
            if is_cone(&self.bench(), number == 0) {
                return readings
                    .into_iter()
                    .for_each(|reading| self.settle(Reading { drops_initial: number > 0, ..reading }));
            }
        }
        present.iter().for_each(|reading| reading.apply(self.plan));
    }

    /// How bright a lamp must be, where the shader has no variable for its falloff.
    fn suit_gain(&mut self, kind: LightKind) {
        let (bench, slot) = (self.bench(), self.slot);
        let Some(position) = bench.variable(slot, LightProperty::Position).map(|variable| variable.pattern.clone())
        else {
            return;
        };
        // An initial colour holds.
        let is_free = bench.variable(slot, LightProperty::Color).is_none_or(|color| color.initial.is_none())
            && [LightProperty::Attenuation, LightProperty::Range]
                .iter()
                .all(|field| bench.variable(slot, *field).is_none());
        let needed = |distance: f32| {
            let setup = bench.lit_by(slot, kind).with_lamps_at(distance).seen_from(70.0, 0.0);
            // Gamma bends the response, so one step does not get there.
            let step = |intensity: f32, _| {
                let adds = bench.adds(&setup.with_lamps(|lamp| lamp.intensity = intensity));
                (adds > 0.0).then(|| (intensity * 0.95 / adds).min(1e6))
            };
            (0..3).try_fold(1.0, step)
        };
        let measure = || {
            let far = needed(FAR).filter(|far| *far > 4.0)?;
            // A constant factor is the host's to make up for too.
            let is_dim = bench.adds(&bench.lit_by(slot, kind).with_lamps_at(NEAR).seen_from(70.0, 0.0)) < DIM;
            needed(NEAR).filter(|near| far > 2.0 * near || is_dim).map(|near| Gain([near, far]))
        };
        let gain = if is_free { self.guesses.gains.get(&position).copied().unwrap_or_else(measure) } else { return };
        self.guesses.gains.insert(position.clone(), gain);
        self.plan.gains.extend(gain.map(|gain| (position, gain)));
    }
}
