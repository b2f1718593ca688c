//! Samples how one light falls off, by running the user's shader on a patch held at many places.

use glam::{EulerRot, Quat, Vec2, Vec3};

use super::constants::SCENE_FORMAT;
use super::draw::Gatherer;
use super::probe::read_vectors;
use super::targets::{cleared_depth, color};
use super::{Renderer, Shot};
use crate::assets::image::StandIn;
use crate::assets::mesh::Primitive;
use crate::bind::Solo;
use crate::gpu::{Load, PassDesc, Rect, Result};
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
    /// `light` counts among the program's lights. None unless the program was prepared for inspection.
    pub fn falloff(&mut self, shot: &Shot, light: usize) -> Result<Option<Falloff>> {
        let lighting = shot.lighting();
        let Some((inspection, shining)) = shot.prepared.inspection.as_ref().zip(lighting.lights.get(light)) else {
            return Ok(None);
        };
        let axis = Vec3::from(shining.record.direction).try_normalize().unwrap_or(Vec3::NEG_Y);
        let (origin, range, side) =
            (Vec3::from(shining.record.position), shining.record.range.max(1e-3), axis.any_orthonormal_vector());
        let shares = || (0..SAMPLES).map(|i| i as f32 / (SAMPLES - 1) as f32);
        let at_distance = |share: f32| {
            let x = range * (share * 1.2).max(0.002);
            Sample { x, position: origin + axis * x, normal: -axis }
        };
        let at_angle = |share: f32| {
            let turned = Quat::from_axis_angle(side, (share * 90.0).to_radians()) * axis;
            let along = if shining.kind == LightKind::Spot { turned } else { axis };
            Sample { x: share * 90.0, position: origin + along * range * 0.25, normal: -turned }
        };
        let samples: Vec<Sample> =
            shares().map(at_angle).chain(shares().filter(|_| shining.kind.has_position()).map(at_distance)).collect();

        let size = [samples.len() as u32, 2];
        let (read, _) = self.submit(|frame, store| {
            let mut cells = Vec::new();
            let mut gatherers = [Solo::One(light), Solo::None].map(|solo| Gatherer::new(*shot, &lighting, solo));
            for (x, sample) in (0..).zip(&samples) {
                let (patch, camera) = staged(sample, side, range, shot);
                let viewpoint = camera.viewpoint(Vec2::ONE, shot.handedness, &[]);
                for (y, gatherer) in (0..).zip(&mut gatherers) {
                    gatherer.look_from(viewpoint);
                    cells.push((
                        Rect { x, y, width: 1, height: 1 },
                        gatherer.draws(frame, &mut store.uploads, &inspection.passes, &[(0, &patch)])?,
                    ));
                }
            }
            let (target, depth) = (
                store.targets.get(&store.gpu, "plot", SCENE_FORMAT, size, 1)?,
                store.targets.depth(&store.gpu, "plot depth", size, 1)?,
            );
            frame.render(
                &PassDesc { name: "", colors: &[color(&target, Load::Clear([0.0; 4]))], depth: cleared_depth(&depth) },
                |pass| {
                    cells.iter().try_for_each(|(cell, draws)| {
                        pass.viewport(*cell)?;
                        pass.scissor(*cell);
                        draws.iter().try_for_each(|draw| draw.record(pass))
                    })
                },
            )?;
            frame.read_back(&target, Rect::of_size(size))
        })?;
        let colors = read_vectors(&read)?;
        let (lit, dark) = colors.split_at(samples.len());
        let added = lit.iter().zip(dark).map(|(lit, dark)| (*lit - *dark).truncate().max_element());
        let mut by_angle: Vec<[f32; 2]> = samples.iter().zip(added).map(|(sample, added)| [sample.x, added]).collect();
        let angle_label = if shining.kind == LightKind::Spot {
            "degrees from the cone's axis"
        } else {
            "degrees from the surface's normal"
        };
        Ok(Some(Falloff { by_distance: by_angle.split_off(SAMPLES as usize), by_angle, angle_label }))
    }
}

/// The patch for a sample, and a camera that sees only its middle. `side` is at right angles to its normal.
fn staged(sample: &Sample, side: Vec3, range: f32, shot: &Shot) -> (Object, Camera) {
    let (yaw, pitch, roll) =
        Quat::from_rotation_arc(shot.handedness.from_left(Vec3::NEG_Z), sample.normal).to_euler(EulerRot::YXZ);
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
