//! Shades one point of a surface on the CPU, under lamps and from a camera that an experiment chooses.
//!
//! Each texture holds one typical texel, and no shadow map shadows anything, so that only the lighting is left.

use std::collections::HashMap;

use glam::{DVec2, Mat4, Vec3};

use super::dataflow::{Dataflow, Inputs, Origins, PICTURE};
use super::evaluate::{Numbers, padded};
use super::{
    ActiveLight, BindContext, ConstantWriter, LightProperty, Lighting, Plan, Purpose, Solo, Source, Surface, Variable,
};
use crate::assets::image::StandIn;
use crate::assets::material::MapKind;
use crate::hlsl::Semantic;
use crate::project::{Pass, Program};
use crate::scene::{Camera, Handedness, Lamp, LightKind, Material, Scene, Values};

/// How far lamps and the camera stand from the point.
const DISTANCE: f32 = 4.0;

/// The elements of an array of lights that a run tells apart.
const MAX_ELEMENTS: u32 = 7;

/// All that one run is made from. Points and directions are given before `pose` carries them off.
#[derive(Clone, Debug)]
pub struct Setup {
    pub point: Vec3,
    pub normal: Vec3,
    pub eye: Vec3,
    /// Each with its slot.
    pub lamps: Vec<(usize, Lamp)>,
    /// Turns and moves the object, the lamps and the camera together.
    pub pose: Mat4,
    /// The world matrix scales by this, and the mesh is modelled so that the surface stays where it is.
    pub stretch: Vec3,
    pub normal_length: f32,
    pub ambient: f32,
    pub roughness: f32,
    /// Normal maps hold directions, and not colours that must be unpacked.
    pub has_raw_normals: bool,
}

impl Default for Setup {
    /// Near the origin and along no axis, so that a fault in one transform does not show in every experiment.
    fn default() -> Self {
        let (point, normal) = (Vec3::new(0.011, 0.007, 0.013), Vec3::new(0.55, 0.62, -0.56).normalize());
        let (pose, stretch) = (Mat4::IDENTITY, Vec3::ONE);
        let setup = Self {
            point,
            normal,
            eye: point,
            lamps: Vec::new(),
            pose,
            stretch,
            normal_length: 1.0,
            ambient: 0.0,
            roughness: 0.4,
            has_raw_normals: false,
        };
        setup.seen_from(40.0, 0.0)
    }
}

impl Setup {
    /// The direction `tilt` degrees off the normal, and `azimuth` degrees round it.
    pub fn direction(&self, tilt: f32, azimuth: f32) -> Vec3 {
        let ((across, along), (sin, cos)) = (self.normal.any_orthonormal_pair(), azimuth.to_radians().sin_cos());
        self.normal * tilt.to_radians().cos() + (across * cos + along * sin) * tilt.to_radians().sin()
    }

    pub fn seen_from(&self, tilt: f32, azimuth: f32) -> Self {
        Self { eye: self.point + self.direction(tilt, azimuth) * DISTANCE, ..self.clone() }
    }

    pub fn with_lamps(&self, change: impl Fn(&mut Lamp)) -> Self {
        let mut changed = self.clone();
        changed.lamps.iter_mut().for_each(|(_, lamp)| change(lamp));
        changed
    }

    /// With every lamp aimed at the point.
    pub fn lit_from(&self, tilt: f32, azimuth: f32) -> Self {
        let towards = self.direction(tilt, azimuth);
        self.with_lamps(|lamp| (lamp.position, lamp.direction) = (self.point + towards * DISTANCE, -towards))
    }

    pub fn with_lamps_at(&self, distance: f32) -> Self {
        self.with_lamps(|lamp| lamp.position = self.point + (lamp.position - self.point).normalize() * distance)
    }

    /// With lamps straight above the point, and aimed so many degrees past it.
    pub fn aimed_off(&self, degrees: f32) -> Self {
        self.lit_from(0.0, 0.0).with_lamps(|lamp| lamp.direction = -self.direction(degrees, 90.0))
    }

    /// The lamps are off, and behind the surface in case the shader cannot switch them off.
    pub fn dark(&self) -> Self {
        self.lit_from(180.0, 0.0).with_lamps(|lamp| lamp.enabled = false)
    }
}

impl Plan {
    /// The input of the pixel shader that carries the mesh's normal, if one does.
    pub fn normal_input(&self, program: &Program) -> Option<Semantic> {
        Some(Bench::plain(self, main_pass(program)?).run(&Setup::default(), false).normal_input?.semantic)
    }
}

pub struct Bench<'a> {
    pub plan: &'a Plan,
    pub pass: &'a Pass,
    handedness: Handedness,
    material: Material,
    /// For the members of a light that mean nothing to the lab.
    lamp_values: Values,
    variables: HashMap<&'a str, &'a Variable>,
    /// What the user has set by hand, among the variables that no experiment moves.
    set: HashMap<&'a str, Numbers>,
}

impl<'a> Bench<'a> {
    /// With the lab's own first values.
    pub(super) fn plain(plan: &'a Plan, pass: &'a Pass) -> Self {
        let is_read = |variable: &&Variable| {
            variable.is_used && variable.light.index.is_none_or(|index| index <= 4 * MAX_ELEMENTS + 3)
        };
        let variables = plan.all_variables().filter(is_read).map(|variable| (&*variable.path, variable)).collect();
        let (handedness, material, lamp_values, set) = Default::default();
        Self { plan, pass, handedness, material, lamp_values, variables, set }
    }

    /// With the material and the values of `scene`, under `values`. None for a program that draws nothing.
    pub fn new(plan: &'a Plan, program: &'a Program, scene: &Scene, values: &Values) -> Option<Self> {
        let mut bench = Self::plain(plan, main_pass(program)?);
        let (lighting, values) = (
            Lighting::new(plan, scene, "", 0.0),
            &program.source.values.clone().into_iter().chain(values.clone()).collect(),
        );
        let writer = ConstantWriter::new(plan, bench.context(scene, &lighting, &Setup::default(), values));
        for (path, variable) in bench.variables.iter().filter(|(_, own)| own.feed.is_unfed()) {
            bench.set.extend(
                (variable.is_set_by(values) || variable.is_set_by(&scene.values))
                    .then(|| (*path, padded(writer.numbers(variable, None)))),
            );
        }
        let lamp_values = scene.lights.first().map(|lamp| lamp.values.clone()).unwrap_or_default();
        let handedness = scene.handedness.unwrap_or(if program.is_xna { Handedness::Right } else { Handedness::Left });
        Some(Self { handedness, material: scene.material.clone(), lamp_values, ..bench })
    }

    /// The slots whose place or direction the shader uses. Of a long array, the first few.
    pub fn slots(&self) -> impl Iterator<Item = usize> + use<'a> {
        let slots = self.plan.slots.iter().enumerate();
        slots.filter(|(_, slot)| slot.is_placed() && slot.key.index < Some(MAX_ELEMENTS)).map(|(index, _)| index)
    }

    pub fn kinds(&self, slot: usize) -> impl Iterator<Item = LightKind> + use<'a> {
        let own = self.plan.slots[slot].kind();
        LightKind::ALL.into_iter().filter(move |kind| own.is_none_or(|own| own == *kind))
    }

    /// The array or struct that a slot lies in, or what its loose variables share.
    pub fn family(&self, slot: usize) -> (&'a str, Option<u32>) {
        let key = &self.plan.slots[slot].key;
        (&key.family, key.number)
    }

    /// The slot for a second lamp of the same array or list.
    pub fn neighbour(&self, slot: usize) -> Option<usize> {
        let is_next = |other: &usize| *other != slot && self.family(*other) == self.family(slot);
        if self.plan.is_list(&self.plan.slots[slot]) { Some(slot) } else { self.slots().find(is_next) }
    }

    /// The variable in use that takes a property of a slot's light.
    pub fn variable(&self, slot: usize, property: LightProperty) -> Option<&'a Variable> {
        let takes = |(own, other): (usize, LightProperty)| own == slot && other.field() == property;
        self.plan.all_variables().find(|variable| variable.is_used && variable.feed.light().is_some_and(takes))
    }

    /// A white lamp straight above the point, alone.
    pub fn lit_by(&self, slot: usize, kind: LightKind) -> Setup {
        let lamp = Lamp {
            kind,
            intensity: if kind.has_position() { self.plan.gain_at(slot, DISTANCE) } else { 1.0 },
            range: DISTANCE * 5.0,
            spot_falloff: 8.0,
            inner_angle: 25.0,
            outer_angle: 38.0,
            values: self.lamp_values.clone(),
            ..Lamp::default()
        };
        Setup { lamps: vec![(slot, lamp)], ..Setup::default() }.lit_from(0.0, 0.0)
    }

    fn context<'b>(
        &self,
        scene: &'b Scene,
        lighting: &'b Lighting<'b>,
        setup: &Setup,
        values: &'b Values,
    ) -> BindContext<'b> {
        let (position, target) = (setup.pose.transform_point3(setup.eye), setup.pose.transform_point3(setup.point));
        let bounds = (target - DISTANCE / 2.0, target + DISTANCE / 2.0);
        let camera = Camera { position, target, ..Camera::default() };
        BindContext {
            scene,
            lighting,
            frame_lighting: lighting,
            shadow_light: setup.lamps.first().map_or(0, |(slot, _)| *slot),
            handedness: self.handedness,
            viewpoint: camera.viewpoint(DVec2::from(PICTURE).as_vec2(), self.handedness, &[bounds.0, bounds.1]),
            time: 0.0,
            bounds,
            values,
            solo: Solo::All,
        }
    }

    /// Those of the setup, and a dark one for each other slot that the shader would read on its way to them.
    fn lamps(&self, setup: &Setup) -> Vec<(usize, Lamp)> {
        let last = setup.lamps.iter().filter_map(|(slot, _)| self.plan.slots[*slot].key.index).max();
        let is_counted = self.variables.values().any(|variable| matches!(variable.feed.source, Source::Count(_)));
        let is_idle = |slot: &usize| {
            setup.lamps.iter().all(|(taken, _)| taken != slot)
                && (!is_counted || self.plan.slots[*slot].key.index <= last)
        };
        let idle = self
            .slots()
            .filter(is_idle)
            .flat_map(|slot| self.lit_by(slot, self.kinds(slot).next().unwrap_or(LightKind::Directional)).lamps);
        let idle = Setup { lamps: idle.collect(), ..setup.clone() }.dark().lamps;
        let posed = |(slot, lamp): (usize, Lamp)| {
            let (position, direction) =
                (setup.pose.transform_point3(lamp.position), setup.pose.transform_vector3(lamp.direction));
            (slot, Lamp { position, direction, ..lamp })
        };
        setup.lamps.iter().cloned().chain(idle).map(posed).collect()
    }

    pub fn run(&self, setup: &Setup, keeps_events: bool) -> Dataflow {
        let (plan, lamps) = (self.plan, self.lamps(setup));
        let mut lighting = Lighting {
            lights: Vec::new(),
            slots: vec![None; plan.slots.len()],
            left_over: Vec::new(),
            near_share: None,
            cube_planes: None,
        };
        for (index, (slot, lamp)) in lamps.iter().enumerate() {
            lighting.lights.push(ActiveLight { record: lamp.record(), kind: lamp.kind, lamp, is_on: lamp.enabled });
            if *lighting.slots[*slot].get_or_insert(index) != index {
                lighting.left_over.push(index);
            }
        }
        let (scene, none) = (Scene { ambient: Some(Vec3::splat(setup.ambient)), ..Scene::default() }, Values::new());
        let context = self.context(&scene, &lighting, setup, &none);
        let material = Material {
            tint: Some(Vec3::ONE),
            roughness: Some(setup.roughness),
            opacity: Some(1.0),
            ..self.material.clone()
        };
        let surface = Surface { world: setup.pose * Mat4::from_scale(setup.stretch), material };
        let values =
            |path: &str| self.set.get(path).copied().or_else(|| context.fed_at(plan, &self.variables, path, &surface));
        let texel = |path: &str, [u, _]: [f64; 2]| self.texel(path, setup, u);
        let inputs = Inputs {
            position: (setup.point / setup.stretch).as_dvec3().into(),
            normal: (setup.normal * setup.stretch).normalize().as_dvec3(),
            tangent: (setup.direction(90.0, 25.0) / setup.stretch).normalize().as_dvec3(),
            normal_length: setup.normal_length.into(),
            pixel: (plan.purpose == Purpose::Screen).then_some([0.5; 2]),
            texel: &texel,
            is_exact: true,
            is_right_handed: plan.is_xna || self.handedness == Handedness::Right,
            keeps_events,
            ..Inputs::default()
        };
        Dataflow::of(self.pass, inputs, &values)
    }

    fn texel(&self, path: &str, setup: &Setup, u: f64) -> [f64; 4] {
        let Some(texture) = self.plan.texture_at(path) else { return [0.5; 4] };
        match (self.plan.shadow_map(texture), texture.map, texture.role) {
            (Some(map), ..) if map.is_reversed => [0.0; 4],
            (Some(map), ..) => [1, 2, 1, 1].map(|power| f64::from(map.encoding.farthest()).powi(power)),
            // A G-buffer's normals point the same way whether or not the shader unpacks them.
            (.., StandIn::FlatNormal) if texture.is_read_on_screen => {
                (setup.normal * 0.5 + 0.5).extend(1.0).as_dvec4().into()
            }
            (.., StandIn::FlatNormal) if setup.has_raw_normals => [0.0, 0.0, 1.0, 1.0],
            (_, Some(MapKind::Roughness), _) => [setup.roughness.into(); 4],
            (.., StandIn::Ramp) => [u.clamp(0.0, 1.0); 4],
            // Some shaders take pure white for a missing texture.
            (.., StandIn::Checker) => [0.9999, 0.9999, 0.9999, 1.0],
            _ => texture.typical_texel(),
        }
    }

    /// The mean of the colour's channels. NaN is black, as on the screen.
    pub fn light(&self, setup: &Setup) -> f32 {
        let rgb = self.run(setup, false).rgb.unwrap_or_default();
        rgb.iter().filter(|channel| channel.is_finite()).sum::<f64>() as f32 / 3.0
    }

    /// What the lamps add to that.
    pub fn adds(&self, setup: &Setup) -> f32 {
        self.light(setup) - self.light(&setup.dark())
    }

    /// Those of a run's variables that pass `test`.
    pub fn origins(&self, flow: &Dataflow, test: impl Fn(&Variable) -> bool) -> Origins {
        flow.origins_where(|path| self.variables.get(path).is_some_and(|variable| test(variable)))
    }

    /// The variables among `origins` that nothing feeds and the user has not set.
    pub fn unfed(&self, flow: &Dataflow, origins: Origins) -> Vec<&'a Variable> {
        let variables = flow.paths(origins).filter_map(|path| self.variables.get(&**path).copied());
        variables.filter(|variable| variable.feed.is_unfed() && !self.set.contains_key(&*variable.path)).collect()
    }
}

/// Of an effect's passes, the one with the most resources tells the most.
pub fn main_pass(program: &Program) -> Option<&Pass> {
    let resources = |pass: &&Pass| pass.stages.iter().map(|stage| stage.shader.resources.len()).sum::<usize>();
    program.passes.iter().rev().max_by_key(resources).filter(|_| !program.computes() || program.paints())
}
