//! Triangle meshes in Direct3D's conventions: left-handed, Y up, clockwise front faces and the UV
//! origin at the top left.

#[cfg(test)]
mod checks;
mod fbx;
mod geometry;
mod gltf;
mod model;
mod obj;
mod patches;
mod primitive;
mod soup;
mod surface;
mod tangents;
mod vertex;

use std::path::Path;
use std::sync::Arc;

use self::geometry::{bounds_of, box_side_axes, face_normal, fit_to_unit_box};
use self::model::MapLoader;
use crate::source::{Diagnostic, Reader, extension};

pub use geometry::Mesh;
pub use patches::QuadOrder;
pub use primitive::Primitive;
pub use vertex::Vertex;

/// The largest OBJ or glTF text file.
pub const MAX_TEXT_MESH_BYTES: u64 = 128 << 20;
/// The largest `.glb` or `.fbx` file, and the most that the buffers of one glTF model hold together.
pub const MAX_BINARY_MESH_BYTES: u64 = 256 << 20;
/// The most triangles in one model, counting every instance.
pub const MAX_TRIANGLES: usize = 1_000_000;
/// The most vertices in one model, and the most positions, normals or UVs in an OBJ file.
pub const MAX_VERTICES: usize = 3 * MAX_TRIANGLES;
/// The most materials in one model, since each costs a draw.
pub const MAX_MATERIALS: usize = 4096;
/// The most corners of one face.
pub const MAX_FACE_CORNERS: usize = 65_536;
/// The most objects, arrays and values in the JSON of a glTF file.
pub const MAX_GLTF_VALUES: usize = 2_000_000;

/// Whether the name is that of a file that [`load`] reads.
pub fn is_mesh_file(path: &Path) -> bool {
    matches!(extension(path).as_str(), "obj" | "gltf" | "glb" | "fbx")
}

/// Says which formats open, and how to get there.
pub const FORMATS_HELP: &str =
    "models open as OBJ, glTF (.gltf, .glb) or FBX; Blender or `assimp export` converts most others";

/// Loads a model, centred and scaled to fit -1..1, with a warning for each thing that is left out.
pub fn load(path: &Path, reader: &mut Reader) -> Result<(Mesh, Vec<Diagnostic>), Diagnostic> {
    let mut model = match extension(path).as_str() {
        "obj" => obj::read(path, reader)?,
        "gltf" => gltf::read(path, MAX_TEXT_MESH_BYTES, reader)?,
        "glb" => gltf::read(path, MAX_BINARY_MESH_BYTES, reader)?,
        "fbx" => fbx::read(path, reader)?,
        _ => return Err(Diagnostic::error("this is not a model that the lab reads").in_file(path).help(FORMATS_HELP)),
    };
    if model.materials.len() > MAX_MATERIALS {
        model.leave_out(path, &format!("materials past the limit of {MAX_MATERIALS} are"));
        for corner in model.triangles.as_flattened_mut() {
            corner.material.take_if(|index| *index as usize >= MAX_MATERIALS);
        }
    }
    let Some((whole, runs)) = soup::into_mesh(std::mem::take(&mut model.triangles)) else {
        let error = Diagnostic::error("the model has no triangle with an area to draw").in_file(path);
        return Err(model.warnings.into_iter().fold(error, |error, warning| error.help(warning.message)));
    };
    // Decoding comes last, so that large textures and the work on a large mesh do not add up.
    let mut loader = MapLoader::new(path, std::mem::take(&mut model.embedded));
    let mut mesh = Mesh { vertices: whole.vertices, indices: Vec::new(), bounds: whole.bounds, parts: Vec::new() };
    for (material, indices) in runs {
        let desc = material.and_then(|index| model.materials.get(index as usize));
        let material = desc.map(|desc| Arc::new(loader.material(desc, reader)));
        mesh.add_part(&whole.indices[indices], material, desc.is_some_and(|desc| desc.is_double_sided));
    }
    let opacities = mesh.parts.iter().filter_map(|part| part.material.as_ref()?.opacity);
    if { opacities }.any(|opacity| opacity < 1.0) {
        model.leave_out(path, "opacity reaches the shader, but unless that blends, its transparency is");
    }
    Ok((mesh, [model.warnings, loader.warnings].concat()))
}

fn too_many_triangles() -> String {
    format!("the model has more triangles than the limit of {MAX_TRIANGLES}")
}
