//! The built-in shapes.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::surface::{Ring, Surface, Tube};
use super::{Mesh, fit_to_unit_box};

/// A built-in shape, centred on the origin and, but for the terrains, within -1..1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Cube,
    /// Along Y, with caps.
    Cylinder,
    /// Along Y, with caps.
    Helix,
    Sphere,
    /// Around Y.
    Torus,
    /// Two triangles in the XY plane that face -Z.
    Quad,
    /// A quad with both faces.
    DoubleQuad,
    /// A 16 by 16 grid in the XZ plane that faces +Y.
    Plane,
    /// A trefoil.
    Knot,
    /// A sphere with so few vertices that per-vertex lighting shows.
    CoarseSphere,
    /// A plane of 96 by 96, for a vertex shader to bend.
    FinePlane,
    /// The same, 40 wide, for a shader that measures its waves and hills in a game's units.
    Terrain,
    /// A terrain of 10 by 10, to tessellate.
    CoarseTerrain,
}

impl Primitive {
    pub const TERRAIN_REACH: f32 = 20.0;

    pub const ALL: [Self; 13] = [
        Self::Cube,
        Self::Cylinder,
        Self::Helix,
        Self::Sphere,
        Self::Torus,
        Self::Quad,
        Self::DoubleQuad,
        Self::Plane,
        Self::Knot,
        Self::CoarseSphere,
        Self::FinePlane,
        Self::Terrain,
        Self::CoarseTerrain,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cube => "cube",
            Self::Cylinder => "cylinder",
            Self::Helix => "helix",
            Self::Sphere => "sphere",
            Self::Torus => "torus",
            Self::Quad => "quad",
            Self::DoubleQuad => "double-quad",
            Self::Plane => "plane",
            Self::Knot => "knot",
            Self::CoarseSphere => "coarse-sphere",
            Self::FinePlane => "fine-plane",
            Self::Terrain => "terrain",
            Self::CoarseTerrain => "coarse-terrain",
        }
    }

    /// How far it extends from the origin along its longest axis.
    pub fn reach(self) -> f32 {
        if matches!(self, Self::Terrain | Self::CoarseTerrain) { Self::TERRAIN_REACH } else { 1.0 }
    }

    pub fn mesh(self) -> Mesh {
        let mut surface = Surface::default();
        match self {
            Self::Cube => {
                for normal in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z] {
                    surface.square(normal, normal, 1);
                }
            }
            Self::Cylinder => {
                surface.lathe(56, 4, |v| (Vec2::new(1.0, 1.0 - 2.0 * v), Vec2::X));
                surface.disc(Vec3::Y, Vec3::Y, Vec3::X, 1.0, 56);
                surface.disc(Vec3::NEG_Y, Vec3::NEG_Y, Vec3::X, 1.0, 56);
            }
            Self::Helix => surface.tube(&HELIX),
            Self::Sphere => surface.lathe(44, 22, meridian),
            Self::Torus => surface.lathe(48, 20, |v| {
                let normal = Vec2::from_angle((0.5 - v.fract()) * TAU);
                (Vec2::new(0.7, 0.0) + normal * 0.3, normal)
            }),
            Self::Quad => surface.square(Vec3::ZERO, Vec3::NEG_Z, 1),
            Self::DoubleQuad => {
                surface.square(Vec3::ZERO, Vec3::NEG_Z, 1);
                // Without culling, two faces in one plane would fight for each pixel.
                surface.square(Vec3::Z * 0.002, Vec3::Z, 1);
            }
            Self::Plane => surface.square(Vec3::ZERO, Vec3::Y, 16),
            Self::Knot => surface.tube(&KNOT),
            Self::CoarseSphere => surface.lathe(14, 9, meridian),
            Self::FinePlane | Self::Terrain => surface.ground(self.reach(), 96),
            Self::CoarseTerrain => surface.ground(self.reach(), 10),
        }
        let mesh = surface.into_mesh();
        if matches!(self, Self::Helix | Self::Knot) { fitted(mesh) } else { mesh }
    }
}

const HELIX: Tube = Tube { path: helix, closed: false, radius: 0.2, rings: 81, sides: 12, repeats: 12.0 };
const KNOT: Tube = Tube { path: trefoil, closed: true, radius: 0.55, rings: 100, sides: 10, repeats: 9.0 };

fn meridian(v: f32) -> (Vec2, Vec2) {
    // The sine of the nearer pole's angle is exactly 0 at both poles.
    let point = Vec2::new((v.min(1.0 - v) * PI).sin(), (v * PI).cos());
    (point, point)
}

fn helix(along: f32) -> Ring {
    let (sweep, radius, height) = (3.0 * TAU, 0.8, 1.6);
    let (sin, cos) = (along * sweep).sin_cos();
    let outwards = Vec3::new(cos, 0.0, sin);
    Ring {
        centre: outwards * radius + Vec3::Y * (along - 0.5) * height,
        forward: Vec3::new(-sin * radius * sweep, height, cos * radius * sweep).normalize(),
        side: -outwards,
    }
}

fn trefoil(along: f32) -> Ring {
    let [(sin1, cos1), (sin2, cos2), (sin3, cos3)] = [1.0, 2.0, 3.0].map(|turns| (along * turns * TAU).sin_cos());
    let forward = Vec3::new(cos1 + 4.0 * cos2, -sin1 + 4.0 * sin2, -3.0 * cos3).normalize();
    Ring {
        centre: Vec3::new(sin1 + 2.0 * sin2, cos1 - 2.0 * cos2, -sin3),
        forward,
        // The path never runs along Z, so this frame closes without a twist.
        side: Vec3::Z.reject_from_normalized(forward).normalize(),
    }
}

fn fitted(mut mesh: Mesh) -> Mesh {
    let fit = fit_to_unit_box(mesh.bounds);
    for vertex in &mut mesh.vertices {
        vertex.position = fit(vertex.point()).extend(1.0).to_array();
    }
    Mesh::new(mesh.vertices, mesh.indices)
}

#[cfg(test)]
mod tests {
    use super::super::checks::{assert_faces_agree, assert_sound, triangles};
    use super::*;

    #[test]
    fn every_shape_is_sound_unmirrored_centred_and_small() {
        for shape in Primitive::ALL {
            assert!((shape.mesh().bounds.1.max_element() - shape.reach()).abs() < 0.01, "{shape:?}");
            let mesh = fitted(shape.mesh());
            assert_sound(&mesh);
            assert_faces_agree(&mesh);
            assert!(mesh.vertices.iter().all(|vertex| vertex.tangent[3] == 1.0), "{shape:?}");
            assert!((mesh.bounds.0 + mesh.bounds.1).length() < 1e-4, "{shape:?}");
            assert!(
                mesh.indices.len() / 3 <= 2000 || matches!(shape, Primitive::FinePlane | Primitive::Terrain),
                "{shape:?}"
            );
        }
    }

    #[test]
    fn solids_are_closed_and_face_outwards() {
        use Primitive::*;
        for shape in [Cube, Cylinder, Helix, Sphere, Torus, Knot, CoarseSphere] {
            let faces = triangles(&shape.mesh()).map(|face| face.map(|corner| corner.point())).collect::<Vec<_>>();
            let opening: Vec3 = faces.iter().map(|[a, b, c]| (b - a).cross(c - a)).sum();
            let volume: f32 = faces.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
            assert!(opening.length() < 1e-3 && volume > 0.5, "{shape:?}: {opening} {volume}");
        }
    }

    #[test]
    fn the_quad_shows_the_image_upright_from_minus_z() {
        let corner = Primitive::Quad.mesh().vertices[0];
        assert_eq!((corner.position, corner.uv), ([-1.0, 1.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0]));
        assert_eq!(corner.normal, [0.0, 0.0, -1.0, 0.0]);
    }

    #[test]
    fn mirrored_and_faceted_meshes_stay_sound() {
        let sphere = Primitive::CoarseSphere.mesh();
        let mirrored = sphere.mirrored();
        assert_sound(&mirrored);
        assert_eq!(mirrored.vertices[20].position[2], -sphere.vertices[20].position[2]);
        assert_eq!(mirrored.mirrored(), sphere);
        assert_faces_agree(&sphere.faceted());
        for faceted in [sphere.faceted(), mirrored.faceted()] {
            assert_sound(&faceted);
            for [a, b, c] in triangles(&faceted) {
                assert!(a.normal == b.normal && b.normal == c.normal);
                assert!(Vec3::from_slice(&a.normal).dot(a.point()) > 0.9);
            }
        }
    }
}
