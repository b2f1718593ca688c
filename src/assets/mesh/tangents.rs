//! MikkTSpace tangents, which normal maps are baked against.

use bevy_mikktspace::{Geometry, TangentSpace, generate_tangents};
use glam::Vec3;

use super::vertex::{Corner, Triangle};

/// The directions of +u and +v at every corner. Every triangle must have an area.
///
/// MikkTSpace recurses around a vertex and takes quadratic time there, so the triangles marked as
/// `crowded` stay out of it and keep the directions of their own face.
pub fn uv_axes(triangles: &[Triangle], crowded: &[bool]) -> Vec<(Vec3, Vec3)> {
    let mut faces = Faces {
        triangles,
        chosen: (0..triangles.len()).filter(|face| !crowded[*face]).collect(),
        axes: triangles.iter().flat_map(|triangle| [face_axes(triangle); 3]).collect(),
    };
    if !faces.chosen.is_empty() {
        // After a failure the directions of the faces are still in place, and they serve.
        generate_tangents(&mut faces).ok();
    }
    faces.axes
}

fn face_axes([a, b, c]: &Triangle) -> (Vec3, Vec3) {
    let edge = |to: &Corner| (to.position - a.position, to.uv.unwrap_or_default() - a.uv.unwrap_or_default());
    let ((first, first_uv), (second, second_uv)) = (edge(b), edge(c));
    let sign = first_uv.perp_dot(second_uv).signum();
    ((first * second_uv.y - second * first_uv.y) * sign, (second * first_uv.x - first * second_uv.x) * sign)
}

struct Faces<'a> {
    triangles: &'a [Triangle],
    /// The triangles that MikkTSpace sees.
    chosen: Vec<usize>,
    axes: Vec<(Vec3, Vec3)>,
}

impl Geometry for Faces<'_> {
    fn num_faces(&self) -> usize {
        self.chosen.len()
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.triangles[self.chosen[face]][corner].position.to_array()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.triangles[self.chosen[face]][corner].normal.to_array()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        self.triangles[self.chosen[face]][corner].uv.unwrap_or_default().to_array()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.axes[self.chosen[face] * 3 + corner] = (space.tangent().into(), space.bi_tangent().into());
        }
    }
}
