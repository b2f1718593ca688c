//! Reads glTF 2.0 files, as text or binary.
//!
//! The `gltf` crate only parses the JSON here. Its readers panic on some bad indices and sizes, so
//! every reference is followed, and checked, in this module.

mod accessor;
mod document;
#[cfg(test)]
mod tests;

use std::path::Path;

use glam::{DMat3, DMat4, Mat4, Quat, Vec2, Vec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Index, Node, Root, texture};

use self::accessor::Accessor;
use self::document::{Document, lookup};
use super::soup::{Corner, Triangle};
use super::{MAX_TRIANGLES, Model, face_normal, too_many_triangles};
use crate::source::{Diagnostic, Reader};

pub(super) fn read(path: &Path, limit: u64, reader: &mut Reader) -> Result<Model, Diagnostic> {
    let document = Document::read(path, limit, reader)?;
    let mut walk = Walk { document: &document, triangles: Vec::new(), spent: 0, texture: None, left_out: false };
    walk.scene().map_err(|message| Diagnostic::error(message).in_file(path))?;
    let warning = Diagnostic::warning("the model's points and lines are left out").in_file(path);
    Ok(Model {
        triangles: walk.triangles,
        color_map: walk.texture.map(|texture| document.color_map(texture, path)),
        warnings: walk.left_out.then_some(warning).into_iter().collect(),
    })
}

/// Gathers the triangles of a scene.
struct Walk<'a> {
    document: &'a Document,
    triangles: Vec<Triangle>,
    /// Triangles so far. An empty primitive counts as one, as instances can repeat it without end.
    spent: usize,
    texture: Option<Index<texture::Texture>>,
    /// Whether there were points or lines.
    left_out: bool,
}

impl Walk<'_> {
    fn scene(&mut self) -> Result<(), String> {
        let root = &self.document.root;
        if root.nodes.is_empty() {
            return (0..root.meshes.len() as u32).try_for_each(|mesh| self.mesh(Index::new(mesh), DMat4::IDENTITY));
        }
        let mut visited = vec![false; root.nodes.len()];
        let mut pending: Vec<_> = top_nodes(root)?.into_iter().rev().map(|node| (node, DMat4::IDENTITY)).collect();
        while let Some((index, parent)) = pending.pop() {
            let node = lookup(&root.nodes, index, "node")?;
            if std::mem::replace(&mut visited[index.value()], true) {
                return Err(format!("node {index} is its own ancestor or has two parents"));
            }
            let transform = parent * local_transform(node).as_dmat4();
            if let Some(mesh) = node.mesh {
                self.mesh(mesh, transform)?;
            }
            pending.extend(node.children.iter().flatten().rev().map(|child| (*child, transform)));
        }
        Ok(())
    }

    fn mesh(&mut self, index: Index<gltf::json::Mesh>, transform: DMat4) -> Result<(), String> {
        for (number, primitive) in lookup(&self.document.root.meshes, index, "mesh")?.primitives.iter().enumerate() {
            self.primitive(primitive, transform)
                .map_err(|cause| format!("mesh {index}, primitive {number}: {cause}"))?;
        }
        Ok(())
    }

    fn primitive(&mut self, primitive: &Primitive, transform: DMat4) -> Result<(), String> {
        let document = self.document;
        let attribute = |semantic, widths| {
            let index = primitive.attributes.get(&Checked::Valid(semantic));
            index.map(|index| Accessor::new(document, *index, widths)).transpose()
        };
        let Checked::Valid(mode) = primitive.mode else { return Err("its mode is not one of glTF's".into()) };
        let Some(positions) = attribute(Semantic::Positions, 3..=3)? else { return self.spend(0) };
        let indices = primitive.indices.map(|index| Accessor::new(document, index, 1..=1)).transpose()?;
        let count = indices.as_ref().unwrap_or(&positions).count;
        let faces = match mode {
            Mode::Triangles => count / 3,
            Mode::TriangleStrip | Mode::TriangleFan => count.saturating_sub(2),
            Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip => {
                self.left_out = true;
                0
            }
        };
        self.spend(faces)?;

        let material = primitive.material.and_then(|index| document.root.materials.get(index.value()));
        let map = material.and_then(|material| material.pbr_metallic_roughness.base_color_texture.as_ref());
        self.texture = self.texture.or(map.map(|map| map.index));
        let normals = attribute(Semantic::Normals, 3..=3)?;
        let uvs = attribute(Semantic::TexCoords(map.map_or(0, |map| map.tex_coord)), 2..=2)?;
        let colors = attribute(Semantic::Colors(0), 3..=4)?;
        let linear = DMat3::from_mat4(transform);
        let (normal_transform, is_mirrored) = (linear.inverse().transpose(), linear.determinant() < 0.0);

        let corner = |number: usize| -> Result<Corner, String> {
            let vertex = indices.as_ref().map_or(Ok(number), |indices| indices.index(number))?;
            let read = |accessor: &Option<Accessor>| accessor.as_ref().map(|values| values.get(vertex)).transpose();
            let position = transform.transform_point3(Vec3::from_slice(&positions.get(vertex)?).as_dvec3()).as_vec3();
            if !position.is_finite() {
                return Err(format!("the position of vertex {vertex} is not a finite number"));
            }
            let normal = read(&normals)?.map_or(Vec3::ZERO, |normal| Vec3::from_slice(&normal));
            Ok(Corner {
                position,
                normal: (normal_transform * normal.as_dvec3()).normalize_or_zero().as_vec3(),
                uv: read(&uvs)?.map(|uv| Vec2::from_slice(&uv)).filter(|uv| uv.is_finite()),
                color: read(&colors)?.unwrap_or([1.0; 4]).map(|c| if c.is_nan() { 1.0 } else { c.clamp(0.0, 1.0) }),
            })
        };
        for face in 0..faces {
            let [a, b, c] = match mode {
                Mode::TriangleStrip => [face, face + 1 + face % 2, face + 2 - face % 2],
                Mode::TriangleFan => [0, face + 1, face + 2],
                _ => [face * 3, face * 3 + 1, face * 3 + 2],
            };
            let mut triangle = [corner(a)?, corner(b)?, corner(c)?];
            if is_mirrored {
                triangle.swap(1, 2);
            }
            // The specification asks for flat shading where normals are missing.
            if normals.is_none() {
                let normal = face_normal(triangle.map(|corner| corner.position)).unwrap_or_default();
                triangle = triangle.map(|corner| Corner { normal, ..corner });
            }
            self.triangles.push(triangle);
        }
        Ok(())
    }

    fn spend(&mut self, faces: usize) -> Result<(), String> {
        self.spent = self.spent.saturating_add(faces.max(1));
        if self.spent > MAX_TRIANGLES { Err(too_many_triangles()) } else { Ok(()) }
    }
}

/// The nodes of the default scene or, in a file without scenes, those that have no parent.
fn top_nodes(root: &Root) -> Result<Vec<Index<Node>>, String> {
    if !root.scenes.is_empty() {
        return Ok(lookup(&root.scenes, root.scene.unwrap_or(Index::new(0)), "scene")?.nodes.clone());
    }
    let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
    let children: std::collections::HashSet<_> = children.map(Index::value).collect();
    Ok((0..root.nodes.len()).filter(|node| !children.contains(node)).map(|node| Index::new(node as u32)).collect())
}

fn local_transform(node: &Node) -> Mat4 {
    node.matrix.as_ref().map(Mat4::from_cols_array).unwrap_or_else(|| {
        let rotation = node.rotation.and_then(|turn| glam::Vec4::from(turn.0).try_normalize());
        Mat4::from_scale_rotation_translation(
            node.scale.map_or(Vec3::ONE, Vec3::from),
            rotation.map_or(Quat::IDENTITY, Quat::from_vec4),
            node.translation.map_or(Vec3::ZERO, Vec3::from),
        )
    })
}
