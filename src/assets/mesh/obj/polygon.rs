//! Splits polygons, convex or not, into triangles.

use glam::{DVec2, DVec3};

use crate::assets::mesh::vertex::{Corner, Triangle};

/// Ear clipping takes quadratic time, so larger concave faces become fans.
const MAX_CONCAVE_CORNERS: usize = 512;
/// How often the search for ears may go round the whole face.
const MAX_ROUNDS: usize = 8;

/// Adds the triangles of a face of three or more corners. Returns false if they may overlap.
pub fn triangulate(mut corners: Vec<Corner>, triangles: &mut Vec<Triangle>) -> bool {
    let exact = corners.len() == 3 || clip_ears(&mut corners, triangles);
    triangles.extend(corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]));
    exact
}

/// Cuts triangles off a concave face until a fan covers the rest, and returns whether it got there.
fn clip_ears(corners: &mut Vec<Corner>, triangles: &mut Vec<Triangle>) -> bool {
    let mut points = flatten(corners);
    let around = |at: usize, count: usize| [(at + count - 1) % count, at, (at + 1) % count];
    let is_convex =
        |points: &[DVec2]| (0..points.len()).all(|at| turn(around(at, points.len()).map(|i| points[i])) >= 0.0);
    if is_convex(&points) {
        return true;
    }
    if points.len() > MAX_CONCAVE_CORNERS {
        return false;
    }
    let mut at = 0;
    for _ in 0..MAX_ROUNDS * points.len() {
        let ear = around(at, points.len());
        let tip @ [a, b, c] = ear.map(|i| points[i]);
        let inside = |p: &DVec2| [[a, b, *p], [b, c, *p], [c, a, *p]].into_iter().all(|side| turn(side) >= 0.0);
        if turn(tip) >= 0.0 && !points.iter().any(|point| !tip.contains(point) && inside(point)) {
            triangles.push(ear.map(|i| corners[i]));
            corners.remove(at);
            points.remove(at);
            if points.len() == 3 {
                return true;
            }
        } else {
            at += 1;
        }
        at %= points.len();
    }
    is_convex(&points)
}

/// Projects the corners onto the face's plane, where they run anticlockwise.
fn flatten(corners: &[Corner]) -> Vec<DVec2> {
    let offset = |corner: &Corner| corner.position.as_dvec3() - corners[0].position.as_dvec3();
    let area: DVec3 = corners.windows(2).map(|edge| offset(&edge[0]).cross(offset(&edge[1]))).sum();
    let normal = area.normalize_or(DVec3::Z);
    let right = normal.any_orthonormal_vector();
    let up = normal.cross(right);
    corners.iter().map(|corner| DVec2::new(offset(corner).dot(right), offset(corner).dot(up))).collect()
}

fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).perp_dot(c - a)
}
