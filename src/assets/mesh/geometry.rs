//! A mesh, and the measures of its points and faces.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::vertex::Vertex;
use crate::assets::material::ModelMaterial;

/// An indexed triangle list.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    /// The least and the greatest corner.
    pub bounds: (Vec3, Vec3),
    /// They cover the indices, so there is at least one.
    pub parts: Vec<Part>,
}

/// The triangles that share a material.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub indices: Range<u32>,
    pub material: Option<Arc<ModelMaterial>>,
}

impl Mesh {
    pub(super) fn new(vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let bounds = bounds_of(vertices.iter().map(Vertex::point));
        let parts = vec![Part { indices: 0..indices.len() as u32, material: None }];
        Self { vertices, indices, bounds, parts }
    }

    /// Its vertices, each coloured by its place within the bounds. None if it has colours of its own.
    pub fn painted(&self) -> Option<Vec<Vertex>> {
        let (low, high) = self.bounds;
        let paint = |vertex: &Vertex| {
            let share = (Vec3::from_slice(&vertex.position) - low) / (high - low).max(Vec3::splat(1e-6));
            (vertex.color == [1.0; 4]).then(|| Vertex { color: share.extend(1.0).into(), ..*vertex })
        };
        self.vertices.iter().map(paint).collect()
    }

    /// The same mesh for a right-handed world: z is negated and the indices stay.
    pub fn mirrored(&self) -> Self {
        let vertices = self.vertices.iter().map(Vertex::mirrored).collect();
        Self { parts: self.parts.clone(), ..Self::new(vertices, self.indices.clone()) }
    }

    /// The same mesh with one hard normal for each triangle.
    pub fn faceted(&self) -> Self {
        let mut vertices = Vec::with_capacity(self.indices.len());
        for triangle in self.indices.as_chunks::<3>().0 {
            let corners = triangle.map(|index| self.vertices[index as usize]);
            let smooth: Vec3 = corners.iter().map(|corner| Vec3::from_slice(&corner.normal)).sum();
            let hard = face_normal(corners.map(|corner| corner.point())).unwrap_or(smooth);
            // The winding of a mirrored mesh points inwards, so the old normals choose the side.
            let hard = if hard.dot(smooth) < 0.0 { -hard } else { hard };
            vertices.extend(corners.map(|corner| corner.with_normal(hard)));
        }
        let indices = (0..vertices.len() as u32).collect();
        Self { vertices, indices, bounds: self.bounds, parts: self.parts.clone() }
    }

    /// Appends a part. The back of a double-sided one is a copy that faces the other way, so that it shows, and is lit
    /// as it should be, whatever the shader culls.
    pub(super) fn add_part(&mut self, indices: &[u32], material: Option<Arc<ModelMaterial>>, is_double_sided: bool) {
        let first = self.indices.len() as u32;
        self.indices.extend(indices);
        let mut backs = std::collections::HashMap::new();
        for &index in indices.iter().rev().filter(|_| is_double_sided) {
            self.indices.push(*backs.entry(index).or_insert_with(|| {
                let front = self.vertices[index as usize];
                self.vertices.push(front.with_normal(-Vec3::from_slice(&front.normal)));
                self.vertices.len() as u32 - 1
            }));
        }
        self.parts.push(Part { indices: first..self.indices.len() as u32, material });
    }
}

pub(super) fn bounds_of(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(least, most), point| (least.min(point), most.max(point)))
}

/// The map that centres the bounds and scales their longest side to -1..1.
pub(super) fn fit_to_unit_box((least, most): (Vec3, Vec3)) -> impl Fn(Vec3) -> Vec3 {
    // In doubles, the size of any finite bounds is finite.
    let (least, most) = (least.as_dvec3(), most.as_dvec3());
    let (centre, reach) = ((least + most) / 2.0, ((most - least).max_element() / 2.0).max(f64::MIN_POSITIVE));
    move |point| ((point.as_dvec3() - centre) / reach).as_vec3()
}

/// The unit normal on a triangle's front, unless it has no area.
pub(super) fn face_normal([a, b, c]: [Vec3; 3]) -> Option<Vec3> {
    (b - a).as_dvec3().cross((c - a).as_dvec3()).try_normalize().map(|normal| normal.as_vec3())
}

/// The directions of +u and +v that show a texture upright and unmirrored on the side of a box
/// that is nearest to facing along `normal`.
pub(super) fn box_side_axes(normal: Vec3) -> (Vec3, Vec3) {
    match normal.abs().max_position() {
        0 => (Vec3::Z * normal.x.signum(), Vec3::NEG_Y),
        1 => (Vec3::X, Vec3::NEG_Z * normal.y.signum()),
        _ => (Vec3::NEG_X * normal.z.signum(), Vec3::NEG_Y),
    }
}
