//! All that one picture of a frame is made from.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Mat4, UVec2, Vec3};

use super::assets::{Assets, bounds_of};
use super::compiled::{CompiledFrame, CompiledPass, Graph};
use crate::bind::{BindContext, ConstantWriter, Lighting, Plan, Solo, key_of};
use crate::frame::{self, Eye, Groups, Pass, ResourceKind, Work, limits};
use crate::project::Program;
use crate::scene::{Handedness, Object, Scene, Values, Viewpoint};
use crate::source::Diagnostic;

/// What a pass that draws no objects takes the scene's bounds to be, so that moving one does not redraw it.
const SKY_BOUNDS: (Vec3, Vec3) = (Vec3::splat(-10.0), Vec3::splat(10.0));

#[derive(Clone, Copy)]
pub struct FrameInputs<'a> {
    pub compiled: &'a CompiledFrame,
    pub scene: &'a Scene,
    /// The name of the program whose lights and objects show.
    pub program: &'a str,
    pub assets: &'a Assets,
    pub handedness: Handedness,
    /// The camera's.
    pub viewpoint: Viewpoint,
    pub time: f32,
    /// The command line's, which win over all others.
    pub values: &'a Values,
    /// Of the boxes around the objects.
    pub corners: &'a [Vec3],
    /// The names of passes to skip.
    pub switched_off: &'a BTreeSet<String>,
}

impl<'a> FrameInputs<'a> {
    pub fn size(&self) -> [u32; 2] {
        self.viewpoint.size.as_uvec2().into()
    }

    /// The scene's lights, dealt to the slots of `plan`.
    pub fn lighting(&self, plan: &Plan) -> Lighting<'a> {
        Lighting::new(plan, self.scene, self.program, self.time)
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = (usize, &'a Object)> + use<'a> {
        self.scene.objects_of(self.program).filter(|(_, object)| object.visible)
    }

    pub(super) fn is_on<P>(&self, pass: &Pass<P>) -> bool {
        pass.is_on
            && (pass.name.is_empty()
                || !self.switched_off.contains(&pass.name)
                || (pass.name == "present" && pass.origin.is_none()))
    }

    /// The program's values, under the pass's, under the command line's.
    pub(super) fn values_for<P>(&self, pass: &Pass<P>, program: &Program) -> Values {
        [&program.source.values, &pass.values, self.values].into_iter().fold(Values::new(), |mut values, over| {
            values.retain(|path, _| !over.keys().any(|other| key_of(other) == key_of(path)));
            values.extend(over.clone());
            values
        })
    }

    /// Runs `work` on what the variables of one of the project's passes hold.
    pub fn with_values<T>(&self, index: usize, work: impl FnOnce(&ConstantWriter) -> T) -> T {
        let (source, plan) = (&self.compiled.source.frame, &self.compiled.plans[index]);
        let (pass, frame_lighting) = (&source.passes[index], self.lighting(&self.compiled.light_plan));
        let size =
            pass.uses().iter().filter(|used| used.writes).find_map(|used| source.size_of(used.part, self.size()));
        let viewpoint = self.viewpoint_of(pass, size, None, &frame_lighting);
        let is_made_from = |compiled: &&CompiledPass| Arc::ptr_eq(&compiled.program.program, &pass.program);
        let shadow_light = self
            .compiled
            .graph
            .frame
            .passes
            .iter()
            .find(is_made_from)
            .map_or(0, |compiled| compiled.program.shadow_light);
        let (lighting, values) = (self.lighting(plan), self.values_for(pass, &pass.program));
        let context = BindContext {
            lighting: &lighting,
            viewpoint,
            values: &values,
            shadow_light,
            ..self.context(&frame_lighting)
        };
        work(&ConstantWriter::new(plan, context))
    }

    /// For the camera, with every light on.
    pub(super) fn context<'b>(&self, frame_lighting: &'b Lighting<'b>) -> BindContext<'b>
    where
        'a: 'b,
    {
        BindContext {
            scene: self.scene,
            lighting: frame_lighting,
            frame_lighting,
            shadow_light: 0,
            handedness: self.handedness,
            viewpoint: self.viewpoint,
            time: self.time,
            bounds: bounds_of(self.corners),
            values: self.values,
            solo: Solo::All,
        }
    }

    /// Where a pass looks from while it writes something of `size`, or that `face` of a cube.
    pub(super) fn viewpoint_of<P>(
        &self,
        pass: &Pass<P>,
        size: Option<[u32; 2]>,
        face: Option<u32>,
        lighting: &Lighting,
    ) -> Viewpoint {
        let size = size.map_or(self.viewpoint.size, |size| UVec2::from(size).as_vec2());
        let is_of_scene = matches!(pass.work, Work::Objects(_)) || pass.eye != Eye::Origin;
        let bounds = if is_of_scene { bounds_of(self.corners) } else { SKY_BOUNDS };
        let viewpoint = match (pass.eye, face) {
            (Eye::Camera, None) => Viewpoint { size, ..self.viewpoint },
            (Eye::Camera, Some(face)) => {
                frame::face_viewpoint(&frame::LightEye::at(self.viewpoint.position), face, bounds, size)
            }
            (Eye::Light(light), None) => frame::light_viewpoint(&lighting.eye(light), bounds, size, self.handedness),
            (Eye::Light(light), Some(face)) => frame::face_viewpoint(&lighting.eye(light), face, bounds, size),
            (Eye::Origin, face) => {
                frame::face_viewpoint(&frame::LightEye::at(Vec3::ZERO), face.unwrap_or(4), bounds, size)
            }
        };
        if pass.work == Work::Sky { inside_sky(viewpoint) } else { viewpoint }
    }

    /// How many groups a dispatch runs, each of `threads`. `lights` is the length of the lit pass's list.
    pub(super) fn groups(&self, graph: &Graph, pass: &CompiledPass, threads: [u32; 3], lights: u32) -> [u32; 3] {
        let mut written = pass.program.uses.iter().filter(|used| used.writes).map(|used| used.part);
        let covered = match pass.work {
            Work::Dispatch(Groups::Count(groups)) => return groups,
            Work::Dispatch(Groups::PerLight) => [lights, 1, 1],
            _ => match written.clone().find_map(|part| Some((part, graph.frame.size_of(part, self.size())?))) {
                Some((part, [width, height])) => {
                    let slices = graph
                        .frame
                        .target(part.resource)
                        .filter(|_| part.layer.is_none())
                        .map_or(1, frame::Target::slices);
                    [width, height, slices]
                }
                None => match written.next().map(|part| graph.frame[part.resource].kind) {
                    Some(ResourceKind::Buffer(buffer)) => [buffer.count, 1, 1],
                    _ => [1; 3],
                },
            },
        };
        std::array::from_fn(|axis| covered[axis].div_ceil(threads[axis].max(1)).max(1))
    }

    /// Checks the limits that depend on the size of the picture or on the meshes.
    pub fn check_limits(&self) -> Result<(), Diagnostic> {
        let graph = &self.compiled.graph;
        graph.frame.check_memory(self.size(), &graph.usages.iter().map(|usage| usage.stride).collect::<Vec<_>>())?;
        for resource in graph.frame.resources.iter().filter(|resource| resource.origin.is_some()) {
            let [width, height] = resource.as_target().map_or([0; 2], |target| target.size.in_picture(self.size()));
            if let Some(origin) = resource
                .origin
                .as_ref()
                .filter(|_| width.max(height) > limits::SIDE.max(self.size()[0]).max(self.size()[1]))
            {
                let message = format!(
                    "`{}` would be {width}x{height}, more than the limit of {} a side",
                    resource.name,
                    limits::SIDE
                );
                return Err(Diagnostic::error(message).at(origin.clone()));
            }
        }
        for pass in graph.frame.passes.iter().filter(|pass| self.is_on(pass)) {
            if matches!(pass.work, Work::Objects(_)) && pass.instances > 1 {
                let meshes = self.objects().filter_map(|(_, object)| self.assets.mesh(&object.mesh));
                let vertices = meshes.map(|mesh| mesh.indices.len() as u64).sum::<u64>() * u64::from(pass.instances);
                if vertices > limits::VERTICES && !pass.program.pipelines.iter().all(|pipeline| pipeline.covers_screen)
                {
                    return Err(
                        pass.error(format!("draws {vertices} vertices, more than the limit of {}", limits::VERTICES))
                    );
                }
            }
            for pipeline in pass.program.pipelines.iter().filter(|_| pass.work == Work::Dispatch(Groups::Cover)) {
                let groups = self.groups(graph, pass, pipeline.threads, 0);
                let threads = groups.into_iter().chain(pipeline.threads).map(u64::from).fold(1, u64::saturating_mul);
                if groups.iter().any(|count| *count > limits::GROUPS) || threads > limits::THREADS {
                    let (most, in_all) = (limits::GROUPS, limits::THREADS);
                    let message = format!(
                        "needs {groups:?} groups to cover what it writes; the limits are {most} each way and {in_all} threads"
                    );
                    return Err(pass.error(message).help("raise `numthreads`, or state fewer `groups`"));
                }
            }
        }
        Ok(())
    }
}

/// The same view from the origin, with planes that hold the unit sphere. So a sky shader works whether it drops the
/// view's translation, adds the camera's position, or leaves either to its engine.
fn inside_sky(viewpoint: Viewpoint) -> Viewpoint {
    let (near, far) = (0.01, 100.0);
    let (view, mut projection) = (viewpoint.view * Mat4::from_translation(viewpoint.position), viewpoint.projection);
    if projection.z_axis.w != 0.0 {
        (projection.z_axis.z, projection.w_axis.z) =
            (projection.z_axis.w * far / (far - near), -near * far / (far - near));
    }
    Viewpoint { position: Vec3::ZERO, view, projection, near, far, ..viewpoint }
}
