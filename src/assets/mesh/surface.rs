//! Builds meshes from grids, discs, surfaces of revolution and tubes.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::{Mesh, Vertex, box_side_axes};

/// A mesh under construction.
#[derive(Default)]
pub struct Surface {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
}

/// A vertex on which the texture reads unmirrored from the side of the normal.
fn vertex(position: Vec3, normal: Vec3, tangent: Vec3, uv: Vec2) -> Vertex {
    Vertex::new(position, normal, (tangent, normal.cross(tangent)), uv)
}

impl Surface {
    pub fn into_mesh(self) -> Mesh {
        Mesh::new(self.vertices, self.indices)
    }

    /// A 2 by 2 square that faces along an axis.
    pub fn square(&mut self, centre: Vec3, normal: Vec3, cells: u32) {
        let (right, down) = box_side_axes(normal);
        self.grid(cells, cells, |uv| {
            vertex(centre + right * (uv.x * 2.0 - 1.0) + down * (uv.y * 2.0 - 1.0), normal, right, uv)
        });
    }

    /// A square that faces +Y and extends `reach` to each side.
    pub fn ground(&mut self, reach: f32, cells: u32) {
        self.grid(cells, cells, |uv| {
            vertex(Vec3::new(uv.x * 2.0 - 1.0, 0.0, 1.0 - uv.y * 2.0) * reach, Vec3::Y, Vec3::X, uv)
        });
    }

    /// A flat cap whose rim starts in the direction of `right`.
    pub fn disc(&mut self, centre: Vec3, normal: Vec3, right: Vec3, radius: f32, segments: u32) {
        let down = normal.cross(right);
        let hub = self.vertices.len() as u32;
        let rim = (0..segments).map(|step| Vec2::from_angle(step as f32 / segments as f32 * TAU));
        self.vertices.extend(
            std::iter::once(Vec2::ZERO)
                .chain(rim)
                .map(|at| vertex(centre + (right * at.x + down * at.y) * radius, normal, right, at * 0.5 + 0.5)),
        );
        self.indices.extend((0..segments).flat_map(|step| [hub, hub + 1 + step, hub + 1 + (step + 1) % segments]));
    }

    /// Turns a profile about Y, with the seam at the back. For each v, `profile` gives a position
    /// and a normal as (outwards, up). The texture goes round once.
    pub fn lathe(&mut self, columns: u32, rows: u32, profile: impl Fn(f32) -> (Vec2, Vec2)) {
        self.grid(columns, rows, |at| {
            // `fract` gives both sides of the seam the very same position.
            let (sin, cos) = ((at.x.fract() - 0.5) * TAU).sin_cos();
            let turned = |flat: Vec2| Vec3::new(flat.x * sin, flat.y, -flat.x * cos);
            let (position, normal) = profile(at.y);
            vertex(turned(position), turned(normal), Vec3::new(cos, 0.0, sin), at)
        });
    }

    /// A tube along a path, with u along it and v around it.
    pub fn tube(&mut self, tube: &Tube) {
        self.grid(tube.rings, tube.sides, |at| {
            let ring = (tube.path)(if tube.closed { at.x.fract() } else { at.x });
            let (sin, cos) = (at.y.fract() * TAU).sin_cos();
            let normal = ring.side * cos + ring.side.cross(ring.forward) * sin;
            vertex(ring.centre + normal * tube.radius, normal, ring.forward, Vec2::new(at.x * tube.repeats, at.y))
        });
        if !tube.closed {
            for (ring, facing) in [((tube.path)(0.0), -1.0), ((tube.path)(1.0), 1.0)] {
                self.disc(ring.centre, ring.forward * facing, ring.side, tube.radius, tube.sides);
            }
        }
    }

    /// Samples `at` over 0..1 in both directions.
    fn grid(&mut self, columns: u32, rows: u32, at: impl Fn(Vec2) -> Vertex) {
        let first = self.vertices.len() as u32;
        for row in 0..=rows {
            let v = row as f32 / rows as f32;
            self.vertices.extend((0..=columns).map(|column| at(Vec2::new(column as f32 / columns as f32, v))));
        }
        for row in 0..rows {
            for column in 0..columns {
                let top = first + row * (columns + 1) + column;
                let bottom = top + columns + 1;
                // At a pole, one edge of the cell has no length and its triangle no area.
                for (edge, triangle) in [(top, [top, top + 1, bottom + 1]), (bottom, [top, bottom + 1, bottom])] {
                    if self.vertices[edge as usize].position != self.vertices[edge as usize + 1].position {
                        self.indices.extend(triangle);
                    }
                }
            }
        }
    }
}

/// One place on a tube's path. The two directions have unit length and stand at right angles.
pub struct Ring {
    pub centre: Vec3,
    pub forward: Vec3,
    pub side: Vec3,
}

/// The shape for [`Surface::tube`].
pub struct Tube {
    /// The ring at each point of 0..1.
    pub path: fn(f32) -> Ring,
    /// Whether the path ends where it starts. An open tube gets caps.
    pub closed: bool,
    pub radius: f32,
    pub rings: u32,
    pub sides: u32,
    /// How many times the texture fits along the path.
    pub repeats: f32,
}
