//! Turns a file's loose triangles into a mesh, and supplies the normals and UVs that it lacks.

use std::collections::HashMap;
use std::ops::Range;

use glam::{Vec2, Vec3};

use super::vertex::Triangle;
use super::{Mesh, Vertex, bounds_of, box_side_axes, face_normal, fit_to_unit_box, tangents};

/// Faces that meet at more than about 50 degrees keep a hard edge.
const CREASE_COSINE: f32 = 0.64;
/// Smoothing compares every pair of corners at a position, so it leaves out larger crowds.
const MAX_SMOOTHED_CORNERS: usize = 128;

/// A material, and the indices of its triangles.
pub type Run = (Option<u32>, Range<usize>);

/// Converts right-handed triangles with anticlockwise fronts. Gives nothing if none has an area.
pub fn into_mesh(mut triangles: Vec<Triangle>) -> Option<(Mesh, Vec<Run>)> {
    triangles.sort_by_cached_key(|triangle| triangle[0].material);
    let flip = Vec3::new(1.0, 1.0, -1.0);
    let positions = |triangle: &Triangle| triangle.map(|corner| corner.position);
    let fit = fit_to_unit_box(bounds_of(triangles.as_flattened().iter().map(|corner| corner.position)));
    let mut face_normals = Vec::with_capacity(triangles.len());
    triangles.retain_mut(|triangle| {
        triangle.swap(1, 2);
        for corner in triangle.iter_mut() {
            // Adding zero turns -0 into 0, so that equal values have equal bits.
            corner.position = fit(corner.position) * flip + 0.0;
            corner.normal = corner.normal * flip + 0.0;
        }
        face_normal(positions(triangle)).map(|normal| face_normals.push(normal)).is_some()
    });
    if triangles.is_empty() {
        return None;
    }
    triangles.shrink_to_fit();

    let mut crowded = vec![false; triangles.len()];
    let mut by_position: Vec<([u32; 3], u32)> = (triangles.as_flattened().iter().zip(0..))
        .map(|(corner, number)| (corner.position.to_array().map(f32::to_bits), number))
        .collect();
    by_position.sort_unstable();
    for meeting in by_position.chunk_by(|a, b| a.0 == b.0) {
        let corners = meeting.iter().map(|(_, number)| *number as usize);
        if meeting.len() > MAX_SMOOTHED_CORNERS {
            corners.for_each(|number| crowded[number / 3] = true);
        } else {
            smooth_missing_normals(&mut triangles, &face_normals, corners);
        }
    }
    drop(by_position);
    for (triangle, normal) in triangles.iter_mut().zip(face_normals) {
        fill_from_face(triangle, normal);
    }
    let axes = tangents::uv_axes(&triangles, &crowded);
    let mesh = weld(triangles.as_flattened().iter().zip(axes).map(|(corner, axes)| Vertex {
        color: corner.color,
        ..Vertex::new(corner.position, corner.normal, axes, corner.uv.unwrap_or_default())
    }));
    let mut end = 0;
    let runs = triangles.chunk_by(|a, b| a[0].material == b[0].material).map(|run| {
        end += run.len() * 3;
        (run[0][0].material, end - run.len() * 3..end)
    });
    Some((mesh, runs.collect()))
}

/// Averages the faces that meet at one position, by their angle there and not across creases.
fn smooth_missing_normals(
    triangles: &mut [Triangle],
    face_normals: &[Vec3],
    corners: impl Iterator<Item = usize> + Clone,
) {
    if corners.clone().all(|number| triangles[number / 3][number % 3].normal != Vec3::ZERO) {
        return;
    }
    let weighted = |number: usize| {
        let [here, next, last] = [0, 1, 2].map(|step| triangles[number / 3][(number + step) % 3].position);
        let cosine = (next - here).normalize_or_zero().dot((last - here).normalize_or_zero());
        (face_normals[number / 3], cosine.clamp(-1.0, 1.0).acos())
    };
    let faces: Vec<(Vec3, f32)> = corners.clone().map(weighted).collect();
    for number in corners {
        let (corner, own) = (&mut triangles[number / 3][number % 3], face_normals[number / 3]);
        if corner.normal == Vec3::ZERO {
            let near = faces.iter().filter(|(normal, _)| normal.dot(own) > CREASE_COSINE);
            corner.normal = near.map(|(normal, angle)| normal * angle).sum::<Vec3>().normalize_or(own);
        }
    }
}

/// Gives the face's normal to corners that have none, and projects UVs from the sides of a box.
fn fill_from_face(triangle: &mut Triangle, normal: Vec3) {
    let lacks_uvs = triangle.iter().any(|corner| corner.uv.is_none());
    for corner in triangle {
        if corner.normal == Vec3::ZERO {
            corner.normal = normal;
        }
        if lacks_uvs {
            let (right, down) = box_side_axes(normal);
            corner.uv = Some(Vec2::new(corner.position.dot(right), corner.position.dot(down)) * 0.5 + 0.5);
        }
    }
}

/// Indexes a triangle list, so that equal vertices are stored once.
fn weld(corners: impl Iterator<Item = Vertex>) -> Mesh {
    let mut vertices: Vec<Vertex> = Vec::new();
    // Hashes as keys take a twelfth of the memory of vertices. A collision only costs a copy.
    let mut known = HashMap::new();
    let indices = corners
        .map(|vertex| {
            let next = vertices.len() as u32;
            let index = *known.entry(xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&vertex))).or_insert(next);
            if vertices.get(index as usize) == Some(&vertex) {
                return index;
            }
            vertices.push(vertex);
            next
        })
        .collect();
    vertices.shrink_to_fit();
    Mesh::new(vertices, indices)
}
