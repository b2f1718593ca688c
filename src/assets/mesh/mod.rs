//! Triangle meshes in Direct3D's conventions: left-handed, Y up, clockwise front faces and the UV
//! origin at the top left.

#[cfg(test)]
mod checks;
mod gltf;
mod obj;
mod primitive;
mod soup;
mod surface;
mod tangents;
mod vertex;

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use super::image::Image;
use crate::source::{Diagnostic, Reader, extension};

pub use primitive::Primitive;
pub use vertex::Vertex;

/// The largest OBJ or glTF text file.
pub const MAX_TEXT_MESH_BYTES: u64 = 128 << 20;
/// The largest `.glb` file, and the most that the buffers of one glTF model hold together.
pub const MAX_BINARY_MESH_BYTES: u64 = 256 << 20;
/// The most triangles in one model, counting every instance.
pub const MAX_TRIANGLES: usize = 1_000_000;
/// The most vertices in one model, and the most positions, normals or UVs in an OBJ file.
pub const MAX_VERTICES: usize = 3 * MAX_TRIANGLES;
/// The most corners of one OBJ face.
pub const MAX_FACE_CORNERS: usize = 65_536;
/// The most objects, arrays and values in the JSON of a glTF file.
pub const MAX_GLTF_VALUES: usize = 2_000_000;

/// An indexed triangle list.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    /// The least and the greatest corner.
    pub bounds: (Vec3, Vec3),
    /// The file's first diffuse or base colour map, if it can be loaded.
    pub color_texture: Option<Arc<Image>>,
}

impl Mesh {
    fn new(vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let bounds = bounds_of(vertices.iter().map(Vertex::point));
        Self { vertices, indices, bounds, color_texture: None }
    }

    /// The same mesh for a right-handed world: z is negated and the indices stay.
    pub fn mirrored(&self) -> Self {
        let vertices = self.vertices.iter().map(Vertex::mirrored).collect();
        Self { color_texture: self.color_texture.clone(), ..Self::new(vertices, self.indices.clone()) }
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
        Self { vertices, indices, bounds: self.bounds, color_texture: self.color_texture.clone() }
    }
}

/// Whether the name is that of a file that [`load`] reads.
pub fn is_mesh_file(path: &Path) -> bool {
    matches!(extension(path).as_str(), "obj" | "gltf" | "glb")
}

/// Loads an OBJ or glTF model, centred and scaled to fit -1..1, along with any warnings.
pub fn load(path: &Path, reader: &mut Reader) -> Result<(Mesh, Vec<Diagnostic>), Diagnostic> {
    let model = match extension(path).as_str() {
        "obj" => obj::read(path, reader)?,
        "gltf" => gltf::read(path, MAX_TEXT_MESH_BYTES, reader)?,
        "glb" => gltf::read(path, MAX_BINARY_MESH_BYTES, reader)?,
        _ => return Err(Diagnostic::error("a mesh must be an .obj, .gltf or .glb file").in_file(path)),
    };
    let mut mesh = soup::into_mesh(model.triangles)
        .ok_or_else(|| Diagnostic::error("the model has no triangle with an area to draw").in_file(path))?;
    let mut warnings = model.warnings;
    // Decoding comes last, so that a large texture and the work on a large mesh do not add up.
    match model.color_map.map(|load_map| load_map(reader)) {
        Some(Ok(image)) => mesh.color_texture = Some(Arc::new(image)),
        Some(Err(cause)) => {
            let message = format!("the model's colour texture is left out: {}", cause.message);
            let location = cause.location.map_or_else(|| crate::source::Location::file(path), |place| *place);
            warnings.push(Diagnostic::warning(message).at(location));
        }
        None => {}
    }
    Ok((mesh, warnings))
}

/// Loads the texture that a model names.
type ColorMap = Box<dyn FnOnce(&mut Reader) -> Result<Image, Diagnostic>>;

/// What a file says, still in its own right-handed space.
struct Model {
    triangles: Vec<soup::Triangle>,
    color_map: Option<ColorMap>,
    warnings: Vec<Diagnostic>,
}

/// Loads a texture named in a file in `folder`. Exporters often write a path on the artist's
/// machine, so the bare file name is tried too.
fn texture_file(folder: &Path, name: &str) -> ColorMap {
    let (folder, name) = (folder.to_owned(), name.to_owned());
    Box::new(move |reader| {
        let bare_name = name.rsplit(['/', '\\']).next().unwrap_or(&name);
        let found = find_beside(&folder, &name, reader).or_else(|| find_beside(&folder, bare_name, reader));
        let path = found.ok_or_else(|| Diagnostic::error(format!("cannot find `{}`", shortened(&name))))?;
        super::image::load(&path, reader)
    })
}

/// Finds a file that a model names. No system takes a longer path, and searching for one is slow.
fn find_beside(folder: &Path, name: &str, reader: &mut Reader) -> Option<std::path::PathBuf> {
    (name.len() <= 4096).then(|| reader.find(name, [folder])).flatten()
}

/// The start of a user's text, short enough to quote in a message.
fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(200)]
}

fn too_many_triangles() -> String {
    format!("the model has more triangles than the limit of {MAX_TRIANGLES}")
}

fn bounds_of(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(least, most), point| (least.min(point), most.max(point)))
}

/// The map that centres the bounds and scales their longest side to -1..1.
fn fit_to_unit_box((least, most): (Vec3, Vec3)) -> impl Fn(Vec3) -> Vec3 {
    // In doubles, the size of any finite bounds is finite.
    let (least, most) = (least.as_dvec3(), most.as_dvec3());
    let (centre, reach) = ((least + most) / 2.0, ((most - least).max_element() / 2.0).max(f64::MIN_POSITIVE));
    move |point| ((point.as_dvec3() - centre) / reach).as_vec3()
}

/// The unit normal on a triangle's front, unless it has no area.
fn face_normal([a, b, c]: [Vec3; 3]) -> Option<Vec3> {
    (b - a).as_dvec3().cross((c - a).as_dvec3()).try_normalize().map(|normal| normal.as_vec3())
}

/// The directions of +u and +v that show a texture upright and unmirrored on the side of a box
/// that is nearest to facing along `normal`.
fn box_side_axes(normal: Vec3) -> (Vec3, Vec3) {
    match normal.abs().max_position() {
        0 => (Vec3::Z * normal.x.signum(), Vec3::NEG_Y),
        1 => (Vec3::X, Vec3::NEG_Z * normal.y.signum()),
        _ => (Vec3::NEG_X * normal.z.signum(), Vec3::NEG_Y),
    }
}
