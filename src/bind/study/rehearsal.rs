//! Runs a pass with the values that the lab's own scene would feed it.

use std::cell::Cell;
use std::collections::HashMap;

use glam::{DVec2, DVec3, DVec4, Mat4, Vec3};

use crate::assets::image::StandIn;
use crate::bind::dataflow::{Dataflow, Inputs, Lookup, Origins, PICTURE};
use crate::bind::{BindContext, Lighting, Plan, Solo, Surface, TexturePlan, Variable};
use crate::project::Pass;
use crate::scene::{Camera, Handedness, Scene, Values};
use crate::source::fold_name;

/// The work of all runs of one program, in numbers touched. It bounds the time that a save can take.
const BUDGET: usize = 4_000_000;

pub struct Rehearsal<'a> {
    pub pass: &'a Pass,
    spent: Cell<usize>,
}

impl<'a> Rehearsal<'a> {
    pub fn new(pass: &'a Pass) -> Self {
        Self { pass, spent: Cell::new(0) }
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > BUDGET
    }

    /// Follows every branch, to see where values come from.
    pub fn trace(&self, plan: &Plan, inputs: Inputs) -> Dataflow {
        self.run(plan, inputs, false)
    }

    /// Without a world, view or projection, so that the position shows how far the vertex was moved.
    pub fn flat(&self, plan: &Plan, inputs: Inputs) -> Dataflow {
        self.run(plan, Inputs { is_exact: true, ..inputs }, false)
    }

    /// A point of the floor, as a camera above it sees it.
    pub fn in_scene(&self, plan: &Plan, inputs: Inputs) -> Dataflow {
        self.run(plan, Inputs { is_exact: true, ..inputs }, true)
    }

    /// A point of the scene in a light's clip space.
    pub fn seen_from(plan: &Plan, light: usize, point: [f64; 3]) -> DVec4 {
        let seen = Self::on_stage(plan, true, |context, _| context.light_viewpoint(light));
        (seen.projection * seen.view).as_dmat4() * DVec3::from(point).extend(1.0)
    }

    pub fn light_position(plan: &Plan, light: usize) -> DVec3 {
        Self::on_stage(plan, true, |context, _| context.lighting.eye(light).position.as_dvec3())
    }

    fn run(&self, plan: &Plan, inputs: Inputs, has_camera: bool) -> Dataflow {
        let inputs = Inputs { is_right_handed: plan.is_xna, ..inputs };
        let used = plan.all_variables().filter(|variable| variable.is_used);
        let variables: HashMap<&str, &Variable> = used.map(|variable| (&*variable.path, variable)).collect();
        self.spent.set(self.spent.get() + 4 * variables.len());
        Self::on_stage(plan, has_camera, |context, surface| {
            self.charge(Dataflow::of(self.pass, inputs, &|path| context.fed_at(plan, &variables, path, surface)))
        })
    }

    fn on_stage<T>(plan: &Plan, has_camera: bool, work: impl FnOnce(&BindContext, &Surface) -> T) -> T {
        let ground = plan.height_field.filter(|_| has_camera);
        let scale = Vec3::ONE.with_y(ground.map_or(1.0, |field| field.y_scale()));
        let (reach, [low, high]) = ground.map_or((6.0, [0.0, 3.0]), |field| (field.mesh.reach(), field.heights));
        let bounds = (Vec3::new(-reach, low, -reach) * scale, Vec3::new(reach, high, reach) * scale);
        let scene = Scene { lights: plan.rig(bounds, Handedness::Left), ..Scene::default() };
        let camera = Camera { position: Vec3::new(-0.3, 1.0, -2.5) * reach, ..Camera::default() };
        let mut viewpoint = camera.viewpoint(DVec2::from(PICTURE).as_vec2(), Handedness::Left, &[bounds.0, bounds.1]);
        if !has_camera {
            (viewpoint.view, viewpoint.projection) = (Mat4::IDENTITY, Mat4::IDENTITY);
        }
        let lighting = &Lighting::new(plan, &scene, "", 0.0);
        let context = BindContext {
            scene: &scene,
            lighting,
            frame_lighting: lighting,
            shadow_light: plan.shadow_maps.first().map_or(0, |map| map.view.light),
            handedness: Handedness::Left,
            viewpoint,
            time: 0.0,
            bounds,
            values: &Values::new(),
            solo: Solo::All,
        };
        work(&context, &Surface { world: Mat4::from_scale(scale), ..Surface::of(None, &scene) })
    }

    /// Counts a run's work against the budget.
    pub fn charge(&self, flow: Dataflow) -> Dataflow {
        self.spent.set(self.spent.get() + flow.spent);
        flow
    }
}

/// Whether a name holds any of `parts`, in any letter case.
pub fn has_any(name: &str, parts: &[&str]) -> bool {
    let folded = fold_name(name);
    parts.iter().any(|part| folded.contains(part))
}

impl Plan {
    /// The variables among `origins`.
    pub(super) fn among<'a>(
        &'a self,
        flow: &'a Dataflow,
        origins: Origins,
    ) -> impl Iterator<Item = &'a Variable> + Clone {
        self.all_variables().filter(move |variable| variable.is_used && flow.is_in(&variable.path, origins))
    }

    pub fn texture_at(&self, path: &str) -> Option<&TexturePlan> {
        self.textures.iter().find(|texture| texture.is_at(path))
    }
}

impl TexturePlan {
    fn is_at(&self, path: &str) -> bool {
        let index = path.strip_prefix(&*self.resource);
        index.is_some_and(|index| index.is_empty() || index == format!("[{}]", self.element))
    }

    /// One for each layer that a run has read.
    pub(super) fn lookups<'a>(&self, flow: &'a Dataflow) -> impl Iterator<Item = &'a Lookup> {
        flow.lookups.iter().filter(|lookup| self.is_at(&lookup.path))
    }

    /// Whether its samples move a vertex.
    pub(super) fn moves(&self, flow: &Dataflow) -> bool {
        self.lookups(flow).any(|lookup| !(flow.position & lookup.samples).is_empty())
    }

    /// Roughly what its stand-in holds.
    pub fn typical_texel(&self) -> [f64; 4] {
        match self.stand_in {
            StandIn::FlatNormal | StandIn::Relief => [0.5, 0.5, 1.0, 1.0],
            StandIn::White => [1.0; 4],
            StandIn::Black => [0.0, 0.0, 0.0, 1.0],
            StandIn::Checker => [0.8, 0.8, 0.8, 1.0],
            StandIn::BrdfTable => [0.9, 0.02, 0.0, 1.0],
            StandIn::Hills => [0.3, 0.3, 0.3, 1.0],
            StandIn::Noise => [0.65, 0.35, 0.6, 1.0],
            _ => [0.5, 0.5, 0.5, 1.0],
        }
    }
}
