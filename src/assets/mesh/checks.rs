//! What the tests expect of every mesh.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{Mesh, Vertex, load};
use crate::assets::image::Image;
use crate::assets::material::MapKind;
use crate::source::{Diagnostic, Reader};

/// Writes the files into a new folder and loads the first.
pub fn load_files(files: &[(&str, &[u8])]) -> Result<(Mesh, Vec<Diagnostic>), Diagnostic> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut reader = Reader::default();
    let loaded = load(&folder.path().join(files[0].0), &mut reader);
    for (name, _) in files {
        let is_it = |path: &std::path::Path| path.to_string_lossy().to_lowercase().ends_with(&name.to_lowercase());
        assert!(reader.dependencies.paths().any(is_it), "{name} would not reload");
    }
    loaded
}

/// The image that the first part has for a texture of this kind.
pub fn first_map(mesh: &Mesh, kind: MapKind) -> Option<Arc<Image>> {
    mesh.parts[0].material.as_ref()?.image(kind, true)
}

pub fn triangles(mesh: &Mesh) -> impl Iterator<Item = [Vertex; 3]> {
    mesh.indices.as_chunks::<3>().0.iter().map(|face| face.map(|index| mesh.vertices[index as usize]))
}

/// Holds for whatever loads, however odd the file.
pub fn assert_sound(mesh: &Mesh) {
    assert!(!mesh.indices.is_empty() && mesh.indices.len().is_multiple_of(3));
    assert!(mesh.indices.iter().all(|index| (*index as usize) < mesh.vertices.len()));
    assert!(mesh.parts.iter().flat_map(|part| part.indices.clone()).eq(0..mesh.indices.len() as u32));
    assert!(bytemuck::cast_slice::<_, f32>(&mesh.vertices).iter().all(|value| value.is_finite()));
    for vertex in &mesh.vertices {
        let [normal, tangent, binormal] =
            [vertex.normal, vertex.tangent, vertex.binormal].map(|v| Vec3::from_slice(&v));
        assert!(normal.is_normalized() && tangent.is_normalized() && binormal.is_normalized(), "{vertex:?}");
        assert!(binormal.abs_diff_eq(normal.cross(tangent) * vertex.tangent[3], 1e-4), "{vertex:?}");
        assert!(vertex.point().abs().max_element() <= 1.0001, "{vertex:?}");
    }
}

/// The winding agrees with the normals, and the tangents and binormals with the UVs.
pub fn assert_faces_agree(mesh: &Mesh) {
    for corners @ [a, b, c] in triangles(mesh) {
        let (first, second) = (b.point() - a.point(), c.point() - a.point());
        let [first_uv, second_uv] = [b, c].map(|to| Vec2::from_slice(&to.uv) - Vec2::from_slice(&a.uv));
        let area = first_uv.perp_dot(second_uv);
        let along_u = (first * second_uv.y - second * first_uv.y) / area;
        let along_v = (second * first_uv.x - first * second_uv.x) / area;
        for corner in corners {
            let pairs = [(corner.normal, first.cross(second)), (corner.tangent, along_u), (corner.binormal, along_v)];
            for (stored, expected) in pairs {
                assert!(Vec3::from_slice(&stored).dot(expected.normalize()) > 0.7, "{corner:?} against {expected}");
            }
        }
    }
}
