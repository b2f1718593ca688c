//! A mesh's triangles as the points, lines and patches that geometry and hull shaders take.

use std::collections::{HashMap, HashSet};

use super::Mesh;

/// The order of a quad's corners. Direct3D leaves it to the domain shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum QuadOrder {
    /// Round the quad: top left, bottom left, bottom right, top right.
    #[default]
    Ring,
    /// Row by row.
    Rows,
}

impl Mesh {
    /// Indices for primitives of so many corners: each vertex, each edge, triangles, quads, triangles with their
    /// neighbours (6), or square grids of control points (9, 16, 25). Any other count repeats a triangle's corners.
    pub fn patches(&self, corners: u32, order: QuadOrder) -> Vec<u32> {
        let triangles = self.indices.as_chunks::<3>().0;
        let edges = || triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
        let place = |index: u32| self.vertices[index as usize].position.map(f32::to_bits);
        match (corners, order) {
            (1, _) => (0..self.vertices.len() as u32).collect(),
            (2, _) => {
                let mut seen = HashSet::new();
                edges().filter(|[a, b, _]| seen.insert((*a.min(b), *a.max(b)))).flat_map(|[a, b, _]| [a, b]).collect()
            }
            (4, QuadOrder::Ring) => quads(triangles).flat_map(|[a, b, c, d]| [a, d, c, b]).collect(),
            (4, QuadOrder::Rows) => quads(triangles).flat_map(|[a, b, c, d]| [a, b, d, c]).collect(),
            (6, _) => {
                let apexes: HashMap<_, _> = edges().map(|[a, b, c]| ((place(a), place(b)), c)).collect();
                edges().flat_map(|[a, b, c]| [a, *apexes.get(&(place(b), place(a))).unwrap_or(&c)]).collect()
            }
            (9 | 16 | 25, _) => {
                // Each control point lies on the nearest corner, so the patch covers the quad.
                let side = corners.isqrt();
                let nearest = move |point: u32| {
                    [[0, 1], [3, 2]][(point / side * 2 / side) as usize][(point % side * 2 / side) as usize]
                };
                quads(triangles).flat_map(|quad| (0..corners).map(move |point| quad[nearest(point)])).collect()
            }
            _ => {
                triangles.iter().flat_map(|triangle| (0..corners as usize).map(|corner| triangle[corner % 3])).collect()
            }
        }
    }
}

/// Joins each triangle with the next if they share an edge. One that is left alone repeats a corner. Clockwise.
fn quads(mut triangles: &[[u32; 3]]) -> impl Iterator<Item = [u32; 4]> {
    std::iter::from_fn(move || {
        let (first, rest) = triangles.split_first()?;
        let turns = |[a, b, c]: [u32; 3]| [[a, b, c], [b, c, a], [c, a, b]];
        let joined = rest.first().and_then(|second| {
            let join =
                |[a, b, c]: [u32; 3]| Some([a, b, c, turns(*second).iter().find(|turn| turn[..2] == [a, c])?[2]]);
            turns(*first).into_iter().find_map(join)
        });
        triangles = &rest[usize::from(joined.is_some())..];
        Some(joined.unwrap_or([first[0], first[1], first[2], first[2]]))
    })
}

#[cfg(test)]
mod tests {
    use super::super::Primitive;
    use super::*;

    #[test]
    fn a_quad_makes_every_kind_of_primitive() {
        // Its vertices lie row by row.
        let patches = |corners, order| Primitive::Quad.mesh().patches(corners, order);
        assert_eq!(patches(1, QuadOrder::Ring), [0, 1, 2, 3]);
        assert_eq!(patches(2, QuadOrder::Ring).len(), 5 * 2);
        assert_eq!(patches(3, QuadOrder::Ring), [0, 1, 3, 0, 3, 2]);
        assert_eq!(patches(4, QuadOrder::Ring), [0, 2, 3, 1]);
        assert_eq!(patches(4, QuadOrder::Rows), [0, 1, 2, 3]);
        assert_eq!(patches(6, QuadOrder::Ring)[..6], [0, 3, 1, 0, 3, 2]);
        assert_eq!(patches(16, QuadOrder::Ring), [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3]);
    }
}
