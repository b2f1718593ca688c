//! The view and projection of a pass that looks from a light, or along a cube's face.

use std::f32::consts::FRAC_PI_2;

use glam::camera::{lh, rh};
use glam::{BVec3, Vec2, Vec3};

use crate::scene::{Handedness, Lamp, Light, LightKind, Viewpoint};

/// Forward and up for each face, in Direct3D's order.
pub const CUBE_FACES: [(Vec3, Vec3); 6] = [
    (Vec3::X, Vec3::Y),
    (Vec3::NEG_X, Vec3::Y),
    (Vec3::Y, Vec3::NEG_Z),
    (Vec3::NEG_Y, Vec3::Z),
    (Vec3::Z, Vec3::Y),
    (Vec3::NEG_Z, Vec3::Y),
];

/// Half the widest perspective, in radians. Beyond it, the middle of a shadow map gets too few texels.
const WIDEST: f32 = 1.25;

/// Room round the scene, for filters that read past its edge.
const MARGIN: f32 = 1.05;

/// What decides a light's view.
#[derive(Clone, Copy, Debug)]
pub struct LightEye {
    pub kind: LightKind,
    pub position: Vec3,
    /// The way the light travels.
    pub direction: Vec3,
    /// How far from its axis a spot may shine, in radians.
    pub spread: f32,
    /// The most that a perspective's near plane may be, as a share of its far plane.
    pub near_share: f32,
    /// Near and far, if they are not to be fitted to the scene.
    pub cube_planes: Option<[f32; 2]>,
}

impl LightEye {
    /// A sun straight above.
    pub const OVERHEAD: Self = Self {
        kind: LightKind::Directional,
        position: Vec3::ZERO,
        direction: Vec3::NEG_Y,
        spread: 0.0,
        near_share: 1.0,
        cube_planes: None,
    };

    pub fn new(kind: LightKind, record: &Light, lamp: &Lamp) -> Self {
        // The shader may use either kind of cone. One of cos^n ends where it is under a step of a byte.
        let faded = (1.0_f32 / 255.0).powf(1.0 / record.spot_falloff.max(1e-3)).acos();
        let spread = faded.max(lamp.outer_angle.to_radians());
        Self { kind, position: record.position.into(), direction: record.direction.into(), spread, ..Self::OVERHEAD }
    }

    /// For a camera or a probe.
    pub fn at(position: Vec3) -> Self {
        Self { position, ..Self::OVERHEAD }
    }
}

fn corners((low, high): (Vec3, Vec3)) -> [Vec3; 8] {
    std::array::from_fn(|bits| Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), high, low))
}

/// One face of a cube round `eye`, reaching past `bounds`. It is left-handed in any world, as cube maps are.
pub fn face_viewpoint(eye: &LightEye, face: u32, bounds: (Vec3, Vec3), size: Vec2) -> Viewpoint {
    let (position, (forward, up)) = (eye.position, CUBE_FACES[face as usize % 6]);
    let far = corners(bounds).into_iter().map(|corner| corner.distance(position)).fold(1e-3, f32::max) * MARGIN;
    let ([near, far], view) =
        (eye.cube_planes.unwrap_or([far / 200.0, far]), lh::view::look_to_mat4(position, forward, up));
    let projection = lh::proj::directx::perspective(FRAC_PI_2, 1.0, near, far);
    Viewpoint { position, forward, view, projection, near, far, size }
}

/// A square view that holds all within `bounds` that the light can reach: orthographic for a sun, along the axis
/// for a spot, and towards the scene's middle for a lamp. The matrices do not depend on `size`.
pub fn light_viewpoint(light: &LightEye, bounds: (Vec3, Vec3), size: Vec2, handedness: Handedness) -> Viewpoint {
    let (center, radius) = ((bounds.0 + bounds.1) / 2.0, bounds.0.distance(bounds.1).max(1e-3) / 2.0);
    let aim = if light.kind == LightKind::Point { center - light.position } else { light.direction };
    let forward = aim.try_normalize().unwrap_or(Vec3::NEG_Y);
    let up = if forward.y.abs() > 0.99 { handedness.from_left(Vec3::Z) } else { Vec3::Y };
    let position = if light.kind.has_position() { light.position } else { center - forward * radius * 2.0 };
    let is_left = handedness == Handedness::Left;
    let view = if is_left { lh::view::look_to_mat4 } else { rh::view::look_to_mat4 }(position, forward, up);
    // For each corner, its distance from the axis in the picture and its depth.
    let seen = corners(bounds)
        .map(|corner| (view.transform_point3(corner).truncate().abs().max_element(), (corner - position).dot(forward)));
    let (near, far, projection) = if light.kind.has_position() {
        let far = seen.iter().map(|(_, depth)| *depth).fold(radius / 10.0, f32::max) * MARGIN;
        let near = (seen.iter().map(|(_, depth)| *depth).fold(far, f32::min) / 2.0)
            .max(far / 50.0)
            .min(far * light.near_share);
        let widest = if light.kind == LightKind::Spot { light.spread.min(WIDEST) } else { WIDEST };
        let half = seen.iter().map(|(aside, depth)| aside.atan2(*depth)).fold(0.0, f32::max).min(widest).max(0.01);
        let perspective = if is_left { lh::proj::directx::perspective } else { rh::proj::directx::perspective };
        (near, far, perspective(2.0 * half * MARGIN, 1.0, near, far))
    } else {
        let half = seen.iter().map(|(aside, _)| *aside).fold(radius / 100.0, f32::max) * MARGIN;
        let (near, far) = (radius * 0.5, radius * 4.0);
        let orthographic = if is_left { lh::proj::directx::orthographic } else { rh::proj::directx::orthographic };
        (near, far, orthographic(-half, half, -half, half, near, far))
    };
    Viewpoint { position, forward, view, projection, near, far, size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_light_sees_the_whole_scene() {
        let bounds = (Vec3::new(-4.0, 0.0, -2.0), Vec3::new(6.0, 3.0, 2.0));
        for (kind, handedness) in
            LightKind::ALL.into_iter().flat_map(|kind| [(kind, Handedness::Left), (kind, Handedness::Right)])
        {
            let light = LightEye {
                kind,
                position: Vec3::new(2.0, 12.0, -5.0),
                direction: Vec3::new(0.0, -1.0, 0.4),
                spread: 1.0,
                ..LightEye::OVERHEAD
            };
            let viewpoint = light_viewpoint(&light, bounds, Vec2::ONE, handedness);
            let clips = corners(bounds).map(|corner| (viewpoint.projection * viewpoint.view).project_point3(corner));
            assert!(clips.iter().all(|clip| clip.abs().max_element() < 1.0 && clip.z > 0.0), "{kind:?} {clips:?}");
            assert!(clips.iter().any(|clip| clip.truncate().abs().max_element() > 0.9), "{kind:?} {clips:?}");
        }
    }
}
