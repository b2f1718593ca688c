//! Finds what a rasteriser would interpolate at a pixel, by following a ray into the scene's triangles.

use glam::{DMat3, DVec2, DVec3, UVec2, Vec2, Vec3};
use hlsl_lab::assets::mesh::{self, Mesh, Vertex};
use hlsl_lab::scene::{Handedness, MeshSource, Object, Viewpoint};
use hlsl_lab::source::Reader;

/// The side, in pixels, of the squares that triangles are sorted into.
const TILE: u32 = 4;

/// A place on a surface, in the world.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub position: DVec3,
    /// Of unit length.
    pub normal: DVec3,
    pub uv: DVec2,
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// The index that the object was given with.
    pub object: usize,
    pub point: Point,
    /// Along the camera's axis.
    pub depth: f64,
    /// The triangle's vertices and their weights here, for lighting per vertex.
    pub corners: [(Point, f64); 3],
}

struct Triangle {
    object: usize,
    /// Their normals keep the length that the inverse transpose gives, as a vertex shader's do.
    corners: [Point; 3],
}

/// One picture of some objects. As in Direct3D, only triangles that appear clockwise are seen.
pub struct RayCaster {
    viewpoint: Viewpoint,
    triangles: Vec<Triangle>,
    columns: u32,
    /// The triangles that may touch each tile.
    tiles: Vec<Vec<usize>>,
}

impl RayCaster {
    /// Takes objects as `Scene::objects_of` gives them, and leaves out the invisible ones.
    pub fn new<'a>(
        objects: impl IntoIterator<Item = (usize, &'a Object)>,
        handedness: Handedness,
        viewpoint: Viewpoint,
    ) -> Self {
        let visible = objects.into_iter().filter(|(_, object)| object.visible);
        let mut triangles: Vec<_> =
            visible.flat_map(|(index, object)| triangles_of(index, object, handedness)).collect();
        triangles.retain(|triangle| triangle.faces(viewpoint.position.as_dvec3(), handedness));

        let last = viewpoint.size.as_uvec2() / TILE;
        let columns = last.x + 1;
        let mut tiles = vec![Vec::new(); (columns * (last.y + 1)) as usize];
        for (index, triangle) in triangles.iter().enumerate() {
            let (low, high) = match triangle.corners.map(|corner| viewpoint.project(corner.position.as_vec3())) {
                [None, None, None] => continue,
                [Some(a), Some(b), Some(c)] => (a.min(b).min(c) - 0.1, a.max(b).max(c) + 0.1),
                // With a corner behind the camera, it can be anywhere in the picture.
                _ => (Vec2::ZERO, viewpoint.size),
            };
            let (low, high) = (low.as_uvec2() / TILE, (high.as_uvec2() / TILE).min(last));
            for y in low.y..=high.y {
                (low.x..=high.x).for_each(|x| tiles[(y * columns + x) as usize].push(index));
            }
        }
        Self { viewpoint, triangles, columns, tiles }
    }

    /// The nearest surface at the centre of a pixel.
    pub fn hit(&self, x: u32, y: u32) -> Option<Hit> {
        self.layers(x, y).into_iter().next()
    }

    /// Every surface at the centre of a pixel, nearest first, for blending.
    pub fn layers(&self, x: u32, y: u32) -> Vec<Hit> {
        self.cast(UVec2::new(x, y).as_vec2() + 0.5)
    }

    /// The surfaces just beside a pixel's centre, as far off as a rasteriser's snapping of vertices can put it.
    pub fn near_misses(&self, x: u32, y: u32) -> impl Iterator<Item = Hit> {
        let centre = UVec2::new(x, y).as_vec2() + 0.5;
        let corners = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
        corners.into_iter().filter_map(move |corner| self.cast(centre + corner / 256.0).first().copied())
    }

    /// Whether the whole pixel shows background or one smooth surface: no silhouette, crease or
    /// overlap crosses it, so rounding in a rasteriser cannot change what it shows.
    pub fn is_clear_of_edges(&self, x: u32, y: u32) -> bool {
        let centre = self.hit(x, y);
        [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().all(|(right, down)| {
            match (&centre, self.cast(UVec2::new(x + right, y + down).as_vec2()).first()) {
                (Some(centre), Some(corner)) => self.is_same_surface(centre, corner),
                (centre, corner) => centre.is_none() && corner.is_none(),
            }
        })
    }

    /// Every pixel that is clear of edges, with its surface or `None` for background.
    pub fn clear_pixels(&self) -> impl Iterator<Item = (u32, u32, Option<Hit>)> {
        let size = self.viewpoint.size.as_uvec2();
        let pixels = (0..size.y).flat_map(move |y| (0..size.x).map(move |x| (x, y)));
        pixels.filter(|(x, y)| self.is_clear_of_edges(*x, *y)).map(|(x, y)| (x, y, self.hit(x, y)))
    }

    fn is_same_surface(&self, a: &Hit, b: &Hit) -> bool {
        let pixel_width = 2.0 * a.depth / f64::from(self.viewpoint.projection.y_axis.y * self.viewpoint.size.y);
        let is_near = a.point.position.distance(b.point.position) < 8.0 * pixel_width;
        // The facets of a faceted mesh differ by less than a smooth one turns within a pixel.
        let least_cosine = if a.is_flat() && b.is_flat() { 1.0 - 1e-6 } else { 0.97 };
        a.object == b.object && is_near && a.point.normal.dot(b.point.normal) > least_cosine
    }

    fn cast(&self, place: Vec2) -> Vec<Hit> {
        let Viewpoint { position, forward, near, far, .. } = self.viewpoint;
        let direction = self.viewpoint.ray(place).as_dvec3();
        // One step of this ray is one unit of depth.
        let step = direction / direction.dot(forward.as_dvec3());
        let tile = place.as_uvec2() / TILE;
        let candidates = self.tiles[(tile.y * self.columns + tile.x) as usize].iter();
        let hits = candidates.filter_map(|index| self.triangles[*index].hit(position.as_dvec3(), step));
        let mut hits: Vec<_> = hits.filter(|hit| (f64::from(near)..=f64::from(far)).contains(&hit.depth)).collect();
        hits.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        // A ray through an edge meets the triangles on both sides.
        hits.dedup_by(|a, b| a.object == b.object && a.depth - b.depth < 1e-7 * a.depth);
        hits
    }
}

impl Hit {
    fn is_flat(&self) -> bool {
        self.corners.iter().all(|(corner, _)| corner.normal.abs_diff_eq(self.point.normal, 1e-5))
    }
}

impl Triangle {
    fn faces(&self, eye: DVec3, handedness: Handedness) -> bool {
        let [a, b, c] = self.corners.map(|corner| corner.position);
        let side = (b - a).cross(c - a).dot(eye - a);
        if handedness == Handedness::Left { side > 0.0 } else { side < 0.0 }
    }

    fn hit(&self, eye: DVec3, step: DVec3) -> Option<Hit> {
        // Each corner weighs as much as the volume between the ray and the opposite edge.
        let [a, b, c] = self.corners.map(|corner| corner.position - eye);
        let volumes = DVec3::new(step.dot(b.cross(c)), step.dot(c.cross(a)), step.dot(a.cross(b)));
        let weights = (volumes / volumes.element_sum()).to_array();
        if !weights.iter().all(|weight| *weight >= -1e-9) {
            return None;
        }
        let weighted = || self.corners.iter().zip(weights);
        let point = Point {
            position: weighted().map(|(corner, weight)| corner.position * weight).sum(),
            normal: weighted().map(|(corner, weight)| corner.normal * weight).sum::<DVec3>().normalize_or_zero(),
            uv: weighted().map(|(corner, weight)| corner.uv * weight).sum(),
        };
        let unit = |corner: Point| Point { normal: corner.normal.normalize_or_zero(), ..corner };
        let corners = std::array::from_fn(|at| (unit(self.corners[at]), weights[at]));
        Some(Hit {
            object: self.object,
            point,
            depth: (point.position - eye).dot(step) / step.length_squared(),
            corners,
        })
    }
}

fn mesh_of(object: &Object, handedness: Handedness) -> Mesh {
    let mesh = match &object.mesh {
        MeshSource::Primitive(shape) => shape.mesh(),
        MeshSource::File(path) => mesh::load(path, &mut Reader::default()).unwrap().0,
    };
    let mesh = if object.faceted { mesh.faceted() } else { mesh };
    if handedness == Handedness::Right { mesh.mirrored() } else { mesh }
}

fn triangles_of(index: usize, object: &Object, handedness: Handedness) -> Vec<Triangle> {
    let (mesh, world) = (mesh_of(object, handedness), object.world().as_dmat4());
    let for_normals = DMat3::from_mat4(world).inverse().transpose();
    let placed = |vertex: &Vertex| Point {
        position: world.transform_point3(Vec3::from_slice(&vertex.position).as_dvec3()),
        normal: for_normals * Vec3::from_slice(&vertex.normal).as_dvec3(),
        uv: Vec2::from_slice(&vertex.uv).as_dvec2(),
    };
    let points: Vec<_> = mesh.vertices.iter().map(placed).collect();
    let triangle = |corners: &[u32; 3]| Triangle { object: index, corners: corners.map(|at| points[at as usize]) };
    mesh.indices.as_chunks().0.iter().map(triangle).collect()
}
