//! The lamps that the laws are tried with, and the search of a run for the line to blame.

use super::{Law, Verdict, normal_map};
use crate::bind::dataflow::{Dataflow, Event, Mark, Origins};
use crate::bind::{Bench, LightProperty, SceneProperty, Setup, Source};
use crate::hlsl::Intrinsic;
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::scene::LightKind;
use crate::source::Location;

/// Less light than this counts as none.
pub const FAINT: f32 = 2e-3;

/// A share of the lamp's full light that nobody would see.
pub const UNSEEN: f32 = 0.03;

/// What a lamp is dimmed or brightened to add, so that no `saturate` hides a difference.
const BRIGHTNESS: f32 = 0.3;

/// More lights with names of their own are not tried.
const MAX_SUBJECTS: usize = 9;

pub fn largest<T>(samples: impl IntoIterator<Item = (T, f32)>) -> Option<(T, f32)> {
    samples.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
}

/// One kind of lamp in one of the shader's lights.
pub struct Subject<'a> {
    pub bench: &'a Bench<'a>,
    pub slot: usize,
    pub kind: LightKind,
    /// The lamp straight above the point.
    pub setup: Setup,
    /// What it adds from there, from straight below, and as a spot from above when it is aimed away.
    pub front: f32,
    pub back: f32,
    pub away: f32,
    /// A flat normal map bends its normal.
    pub is_bent: bool,
}

impl<'a> Subject<'a> {
    /// For each array or named light and each kind that it takes, the first slot in which that lamp does anything.
    pub fn all(bench: &'a Bench<'a>) -> Vec<Self> {
        let mut subjects: Vec<Self> = Vec::new();
        for (slot, kind) in bench.slots().flat_map(|slot| bench.kinds(slot).map(move |kind| (slot, kind))) {
            let is_known =
                subjects.iter().any(|known| known.kind == kind && bench.family(known.slot) == bench.family(slot));
            if !is_known && subjects.len() < MAX_SUBJECTS {
                subjects.extend(Self::new(bench, slot, kind));
            }
        }
        subjects
    }

    fn new(bench: &'a Bench<'a>, slot: usize, kind: LightKind) -> Option<Self> {
        let mut subject = Self {
            bench,
            slot,
            kind,
            setup: bench.lit_by(slot, kind),
            front: 0.0,
            back: 0.0,
            away: 0.0,
            is_bent: false,
        };
        subject.setup.has_raw_normals = normal_map::is_left_packed(&subject);
        for round in 0..3 {
            let setup = &subject.setup;
            let dark = bench.light(&setup.dark());
            subject.front = bench.light(setup) - dark;
            subject.back = bench.light(&setup.lit_from(180.0, 0.0)) - dark;
            subject.away = if kind == LightKind::Spot { bench.light(&setup.aimed_off(180.0)) - dark } else { 0.0 };
            let most = subject.front.abs().max(subject.back).max(subject.away);
            if round == 2 || most <= 0.0 || (0.5..1.5).contains(&(most / BRIGHTNESS)) {
                break;
            }
            subject.setup = setup.with_lamps(|lamp| lamp.intensity *= (BRIGHTNESS / most).min(100.0));
        }
        // A shader that has no branch for this kind may take the lamp for another.
        let place = if kind.has_position() { LightProperty::Position } else { LightProperty::Direction };
        let shines = subject.front.abs().max(subject.back).max(subject.away) > FAINT;
        let run = subject.run(&subject.setup);
        let is_placed = run.flow.events.iter().any(|event| event.origins.meets(run.property(place)));
        subject.is_bent = normal_map::is_bent(&run);
        ((shines || subject.is_bent) && is_placed).then_some(subject)
    }

    /// How much more the lamp adds from one side than from the opposite one, as a share. It should be 0.
    pub fn lean(&self, setup: &Setup) -> f32 {
        let setup = setup.with_lamps(|lamp| lamp.intensity *= 0.2).seen_from(0.0, 0.0);
        let adds = [0.0, 90.0, 180.0, 270.0].map(|azimuth| self.bench.adds(&setup.lit_from(50.0, azimuth)));
        ((adds[0] - adds[2]).abs() + (adds[1] - adds[3]).abs()) / adds.iter().sum::<f32>()
    }

    /// The lamp as a message names it.
    pub fn name(&self) -> String {
        format!("a {} light", self.kind.name())
    }

    pub fn is_backwards(&self) -> bool {
        self.back > self.front + FAINT
    }

    pub fn is_aimed_backwards(&self) -> bool {
        self.away > self.front.max(self.back) + FAINT
    }

    /// Why no law but `facing` and `cone` can be judged with it.
    pub fn hindrance(&self) -> Option<Verdict> {
        let root =
            [(self.is_bent, Law::Behind), (self.is_aimed_backwards(), Law::Cone), (self.is_backwards(), Law::Facing)]
                .into_iter()
                .find(|(falls, _)| *falls);
        let is_dark = || (self.front < FAINT).then(|| Verdict::skipped("a light that faces the surface adds nothing"));
        root.map(|(_, root)| Verdict::falls_with(root)).or_else(is_dark)
    }

    /// Whether the mesh's normal has any bearing on the colour.
    pub fn uses_normal(&self) -> bool {
        self.bench.run(&self.setup, false).color.has(Mark::Normal)
    }

    pub fn run(&self, setup: &Setup) -> Run<'a> {
        Run { bench: self.bench, slot: self.slot, flow: self.bench.run(setup, true) }
    }
}

/// One shaded point, with every operation on the way.
pub struct Run<'a> {
    pub bench: &'a Bench<'a>,
    pub slot: usize,
    pub flow: Dataflow,
}

impl Run<'_> {
    /// Those of the variables that take a property of the lamp.
    pub fn property(&self, wanted: LightProperty) -> Origins {
        let takes = |(slot, property): (usize, LightProperty)| slot == self.slot && property.field() == wanted;
        self.bench.origins(&self.flow, |variable| variable.feed.light().is_some_and(takes))
    }

    /// Those of the lamp's position and direction.
    pub fn place(&self) -> Origins {
        self.property(LightProperty::Position) | self.property(LightProperty::Direction)
    }

    /// Those of the camera's position.
    pub fn eye(&self) -> Origins {
        self.bench.origins(&self.flow, |variable| variable.feed.source == Source::Scene(SceneProperty::CameraPosition))
    }

    /// Whether a call has a bearing on what its stage writes.
    pub fn is_live(&self, event: &Event) -> bool {
        let stage = &self.bench.pass.stages[event.stage];
        stage.shader.graph.live().any(|(_, node)| node.span == stage.unit.tree[event.expr].span)
    }

    pub fn kind(&self, event: &Event) -> &ExprKind {
        &self.bench.pass.stages[event.stage].unit.tree[event.expr].kind
    }

    pub fn calls(&self, event: &Event, intrinsic: Intrinsic) -> bool {
        matches!(self.kind(event), ExprKind::Intrinsic(called, _) if *called == intrinsic)
    }

    /// The place of the first operation that passes `test`.
    pub fn first(&self, test: impl Fn(&Event) -> bool) -> Option<Location> {
        self.flow
            .events
            .iter()
            .filter(|event| test(event))
            .find_map(|event| locate(self.bench, event.stage, event.expr))
    }

    /// Where the normal first meets the lamp's place: outside a highlight, if it does there.
    pub fn cosine(&self) -> Option<Location> {
        let (place, eye) = (self.place(), self.eye());
        let is_cosine = |event: &Event| {
            self.calls(event, Intrinsic::Dot) && event.origins.has(Mark::Normal) && event.origins.meets(place)
        };
        self.first(|event| is_cosine(event) && !event.origins.meets(eye)).or_else(|| self.first(is_cosine))
    }
}

/// None in a stage that the lab wrote.
pub fn locate(bench: &Bench, stage: usize, expr: ExprId) -> Option<Location> {
    let stage = bench.pass.stages.get(stage).filter(|stage| !stage.is_fitted)?;
    Some(stage.unit.sources().locate(stage.unit.tree[expr].span))
}
