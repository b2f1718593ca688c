//! The one vertex format, wide enough to feed any input that a shader declares.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

/// A vertex. The normal, tangent and binormal have unit length and stand at right angles.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// w is 1.
    pub position: [f32; 4],
    /// w is 0.
    pub normal: [f32; 4],
    /// Along +u. w is 1 or -1, such that `binormal = cross(normal, tangent) * w`.
    pub tangent: [f32; 4],
    /// Along +v, which is down the image. w is 0.
    pub binormal: [f32; 4],
    /// u, v, 0, 1.
    pub uv: [f32; 4],
    /// White unless the file has colours.
    pub color: [f32; 4],
}

impl Vertex {
    /// A white vertex. Its frame is sound even if the directions are skewed, zero or not finite.
    pub(super) fn new(position: Vec3, normal: Vec3, (along_u, along_v): (Vec3, Vec3), uv: Vec2) -> Self {
        let normal = normal.normalize_or(Vec3::Y);
        let across = along_u.normalize_or_zero().reject_from_normalized(normal);
        let tangent = if across.length_squared() > 1e-4 { across.normalize() } else { normal.any_orthonormal_vector() };
        let binormal = normal.cross(tangent);
        let sign = if binormal.dot(along_v) < 0.0 { -1.0 } else { 1.0 };
        Self {
            position: [position.x, position.y, position.z, 1.0],
            normal: [normal.x, normal.y, normal.z, 0.0],
            tangent: [tangent.x, tangent.y, tangent.z, sign],
            binormal: [binormal.x * sign, binormal.y * sign, binormal.z * sign, 0.0],
            uv: [uv.x, uv.y, 0.0, 1.0],
            color: [1.0; 4],
        }
    }

    pub(super) fn point(&self) -> Vec3 {
        Vec3::new(self.position[0], self.position[1], self.position[2])
    }

    pub(super) fn with_normal(&self, normal: Vec3) -> Self {
        let axes = (Vec3::from_slice(&self.tangent), Vec3::from_slice(&self.binormal));
        Self { color: self.color, ..Self::new(self.point(), normal, axes, Vec2::from_slice(&self.uv)) }
    }

    pub(super) fn mirrored(&self) -> Self {
        let mut vertex = *self;
        for vector in [&mut vertex.position, &mut vertex.normal, &mut vertex.tangent, &mut vertex.binormal] {
            vector[2] = -vector[2];
        }
        // A mirror turns a cross product around.
        vertex.tangent[3] = -vertex.tangent[3];
        vertex
    }
}

/// One corner of a triangle.
#[derive(Clone, Copy)]
pub struct Corner {
    /// Finite.
    pub position: Vec3,
    /// Zero if the file has none, else of unit length.
    pub normal: Vec3,
    /// Finite, with the origin at the top left.
    pub uv: Option<Vec2>,
    pub color: [f32; 4],
    /// An index of the model's materials, the same at all three corners.
    pub material: Option<u32>,
}

pub type Triangle = [Corner; 3];
