//! Samples how one light falls off, by running the user's shader on a patch held at many places.

use glam::{EulerRot, Quat, Vec2, Vec3};

use super::draw::Uploader;
use super::execute::Execution;
use super::inputs::FrameInputs;
use super::probe::{read_vectors, record_alone};
use super::renderer::Renderer;
use super::resources::Scope;
use crate::assets::image::StandIn;
use crate::assets::mesh::Primitive;
use crate::bind::Solo;
use crate::frame::{Format, Size, Target};
use crate::gpu::{Rect, Result};
use crate::scene::{Camera, ImageSource, LightKind, Material, MeshSource, Object};

const SAMPLES: u32 = 48;

/// The camera looks at the patch from this far off its normal, in degrees, to stay out of the highlight.
const CAMERA_TILT: f32 = 70.0;

/// The brightest channel that the light adds to a white patch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Falloff {
    /// Along the light's axis, facing it. Empty for a directional light.
    pub by_distance: Vec<[f32; 2]>,
    /// In degrees.
    pub by_angle: Vec<[f32; 2]>,
    pub angle_label: &'static str,
}

/// A value on a plot's horizontal axis, and where the patch then is and faces.
struct Sample {
    x: f32,
    position: Vec3,
    normal: Vec3,
}

impl Renderer {
    /// `light` counts among the program's lights. None unless the frame was compiled for inspection.
    pub fn falloff(&mut self, inputs: &FrameInputs, light: usize) -> Result<Option<Falloff>> {
        let lighting = inputs.lighting(&inputs.compiled.light_plan);
        let Some((inspection, active)) = inputs.compiled.inspection.as_ref().zip(lighting.lights.get(light)) else {
            return Ok(None);
        };
        let axis = Vec3::from(active.record.direction).try_normalize().unwrap_or(Vec3::NEG_Y);
        let (origin, range, side) =
            (Vec3::from(active.record.position), active.record.range.max(1e-3), axis.any_orthonormal_vector());
        let shares = || (0..SAMPLES).map(|i| i as f32 / (SAMPLES - 1) as f32);
        let at_distance = |share: f32| {
            let x = range * (share * 1.2).max(0.002);
            Sample { x, position: origin + axis * x, normal: -axis }
        };
        let at_angle = |share: f32| {
            let turned = Quat::from_axis_angle(side, (share * 90.0).to_radians()) * axis;
            let along = if active.kind == LightKind::Spot { turned } else { axis };
            Sample { x: share * 90.0, position: origin + along * range * 0.25, normal: -turned }
        };
        let samples: Vec<Sample> =
            shares().map(at_angle).chain(shares().filter(|_| active.kind.has_position()).map(at_distance)).collect();

        let size = [samples.len() as u32, 2];
        // A shadow map would darken the patch wherever it lies behind an object.
        let graph = inspection.unshadowed.as_ref().unwrap_or(&inspection.as_drawn);
        let (read, _) = self.submit(|commands, resources| {
            let lit = graph.frame.passes.len() - 1;
            let (pass, mut execution) =
                (&graph.frame.passes[lit], Execution::new(resources, *inputs, graph, Scope::Shown)?);
            let depth = pass
                .depth
                .and_then(|depth| graph.frame.target(depth.resource))
                .map_or(Format::Depth, |depth| depth.format);
            let target = resources.scratch("lab.plot", Target::new(Format::Rgba32F, Size::Pixels(size)), size)?;
            let depth = resources.scratch("lab.plot.depth", Target::new(depth, Size::Pixels(size)), size)?;
            let (to, mut cells) = (&mut Uploader { commands, uploads: &mut resources.uploads }, Vec::new());
            execution.run(to, lit - 1)?;
            let mut builders = [Solo::One(light), Solo::None].map(|solo| execution.builder(lit, solo, None));
            for (x, sample) in (0..).zip(&samples) {
                let (patch, camera) = staged(sample, side, range, inputs);
                let viewpoint = camera.viewpoint(Vec2::ONE, inputs.handedness, &[]);
                for (y, builder) in (0..).zip(&mut builders) {
                    builder.look_from(viewpoint);
                    cells.push((
                        Rect { x, y, width: 1, height: 1 },
                        builder.objects(to, &pass.program.pipelines, &[(0, &patch)])?,
                    ));
                }
            }
            record_alone(commands, &target, &depth, Rect::of_size(size), |pass| {
                cells.iter().try_for_each(|(cell, draws)| {
                    pass.viewport(*cell)?;
                    pass.scissor(*cell);
                    draws.iter().try_for_each(|draw| draw.record(pass))
                })
            })
        })?;
        let colors = read_vectors(&read)?;
        let (lit, dark) = colors.split_at(samples.len());
        let added = lit.iter().zip(dark).map(|(lit, dark)| (*lit - *dark).truncate().max_element());
        let mut by_angle: Vec<[f32; 2]> = samples.iter().zip(added).map(|(sample, added)| [sample.x, added]).collect();
        let angle_label = if active.kind == LightKind::Spot {
            "degrees from the cone's axis"
        } else {
            "degrees from the surface's normal"
        };
        Ok(Some(Falloff { by_distance: by_angle.split_off(SAMPLES as usize), by_angle, angle_label }))
    }
}

/// The patch for a sample, and a camera that sees only its middle. `side` is at right angles to its normal.
fn staged(sample: &Sample, side: Vec3, range: f32, inputs: &FrameInputs) -> (Object, Camera) {
    let (yaw, pitch, roll) =
        Quat::from_rotation_arc(inputs.handedness.from_left(Vec3::NEG_Z), sample.normal).to_euler(EulerRot::YXZ);
    let white = Some(ImageSource::StandIn(StandIn::White));
    let patch = Object {
        position: sample.position,
        rotation: Vec3::new(pitch.to_degrees(), yaw.to_degrees(), roll.to_degrees()),
        // Tiny, so that lighting per vertex is right too.
        scale: Vec3::new(range * 0.002, range * 0.002, 1.0),
        material: Material { tint: Some(Vec3::ONE), opacity: Some(1.0), texture: white, ..Material::default() },
        ..Object::new(MeshSource::Primitive(Primitive::Quad))
    };
    let (sin, cos) = CAMERA_TILT.to_radians().sin_cos();
    let position = sample.position + (sample.normal * cos + side * sin) * range * 0.1;
    (patch, Camera { position, target: sample.position, fov: 1.0, ..Camera::default() })
}
