//! Reads glTF 2.0 files, as text or binary.
//!
//! The `gltf` crate only parses the JSON here. Its readers panic on some bad indices and sizes, so
//! every reference is followed, and checked, in this module.

mod accessor;
mod document;
mod material;
#[cfg(test)]
mod tests;

use std::path::Path;

use glam::{DMat3, DMat4, DVec3, Mat4, Quat, Vec2, Vec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Index, Node, Root, Skin};

use self::accessor::Accessor;
use self::document::{Document, lookup};
use self::material::UvChoice;
use super::model::{Model, shortened};
use super::vertex::Corner;
use super::{MAX_TRIANGLES, face_normal, too_many_triangles};
use crate::source::{Diagnostic, Reader};

/// The extensions that are followed in full.
const EXTENSIONS: [&str; 4] = [
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
];

/// The most morph targets that shape one rest pose.
const MAX_TARGETS: usize = 64;

pub(super) fn read(path: &Path, limit: u64, reader: &mut Reader) -> Result<Model, Diagnostic> {
    let (document, mut model) = (Document::read(path, limit, reader)?, Model::default());
    let uvs = material::read(&document, path, &mut model);
    let mut walk = Walk { document: &document, path, model, uvs, spent: 0 };
    walk.scene().map_err(|message| Diagnostic::error(message).in_file(path))?;
    let (mut model, root) = (walk.model, &document.root);
    if !root.animations.is_empty() {
        model.leave_out(path, "animations are");
    }
    if root.scenes.len() > 1 {
        model.leave_out(path, "scenes other than the default are");
    }
    for name in root.extensions_used.iter().filter(|name| !EXTENSIONS.contains(&name.as_str())).take(16) {
        model.leave_out(path, &format!("extension {} is", shortened(name)));
    }
    Ok(model)
}

/// Where one instance of a mesh stands, and how it is bent.
struct Pose<'a> {
    transform: DMat4,
    /// From the bind pose to the scene, for each joint. Where there are any, they replace `transform`.
    joints: &'a [DMat4],
    morph_weights: Option<&'a [f32]>,
}

/// Gathers the triangles of a scene.
struct Walk<'a> {
    document: &'a Document,
    path: &'a Path,
    model: Model,
    /// For each material.
    uvs: Vec<UvChoice>,
    /// Triangles so far. An empty primitive counts as one, as instances can repeat it without end.
    spent: usize,
}

impl Walk<'_> {
    fn scene(&mut self) -> Result<(), String> {
        let root = &self.document.root;
        if root.nodes.is_empty() {
            let pose = Pose { transform: DMat4::IDENTITY, joints: &[], morph_weights: None };
            return (0..root.meshes.len() as u32).try_for_each(|mesh| self.mesh(Index::new(mesh), &pose));
        }
        let (mut transforms, mut order) = (vec![None; root.nodes.len()], Vec::new());
        let mut pending: Vec<_> = top_nodes(root)?.into_iter().rev().map(|node| (node, DMat4::IDENTITY)).collect();
        while let Some((index, parent)) = pending.pop() {
            let node = lookup(&root.nodes, index, "node")?;
            let transform = parent * local_transform(node).as_dmat4();
            if transforms[index.value()].replace(transform).is_some() {
                return Err(format!("node {index} is its own ancestor or has two parents"));
            }
            order.extend(node.mesh.map(|mesh| (node, mesh, transform)));
            pending.extend(node.children.iter().flatten().rev().map(|child| (*child, transform)));
        }
        let skins: Vec<_> = root.skins.iter().map(|skin| self.joints(skin, &transforms)).collect::<Result<_, _>>()?;
        for (node, mesh, transform) in order {
            let joints = node.skin.and_then(|skin| skins.get(skin.value())).map_or(&[][..], Vec::as_slice);
            self.mesh(mesh, &Pose { transform, joints, morph_weights: node.weights.as_deref() })?;
        }
        Ok(())
    }

    /// Empty if a joint lies outside the scene, so that the mesh stays in its bind pose.
    fn joints(&self, skin: &Skin, transforms: &[Option<DMat4>]) -> Result<Vec<DMat4>, String> {
        let unbind =
            skin.inverse_bind_matrices.map(|index| Accessor::new(self.document, index, 16..=16)).transpose()?;
        let mut joints = Vec::new();
        for (number, node) in skin.joints.iter().enumerate() {
            let Some(Some(transform)) = transforms.get(node.value()) else { return Ok(Vec::new()) };
            joints.push(*transform * unbind.as_ref().map_or(Ok(DMat4::IDENTITY), |matrices| matrices.matrix(number))?);
        }
        Ok(joints)
    }

    fn mesh(&mut self, index: Index<gltf::json::Mesh>, pose: &Pose) -> Result<(), String> {
        let mesh = lookup(&self.document.root.meshes, index, "mesh")?;
        let pose = Pose { morph_weights: pose.morph_weights.or(mesh.weights.as_deref()), ..*pose };
        for (number, primitive) in mesh.primitives.iter().enumerate() {
            self.primitive(primitive, &pose).map_err(|cause| format!("mesh {index}, primitive {number}: {cause}"))?;
        }
        Ok(())
    }

    fn primitive(&mut self, primitive: &Primitive, pose: &Pose) -> Result<(), String> {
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
                self.model.leave_out(self.path, "points and lines are");
                0
            }
        };
        self.spend(faces)?;

        let material = primitive.material.map(|index| index.value()).filter(|index| *index < self.uvs.len());
        let uv_choice = material.map(|index| self.uvs[index]).unwrap_or_default();
        let normals = attribute(Semantic::Normals, 3..=3)?;
        let uvs = attribute(Semantic::TexCoords(uv_choice.set), 2..=2)?;
        let colors = attribute(Semantic::Colors(0), 3..=4)?;
        let mut influences = Vec::new();
        for set in (0..2).filter(|_| !pose.joints.is_empty()) {
            influences.extend(attribute(Semantic::Joints(set), 4..=4)?.zip(attribute(Semantic::Weights(set), 4..=4)?));
        }
        let mut morphs = Vec::new();
        let targets = primitive.targets.iter().flatten().zip(pose.morph_weights.unwrap_or_default()).take(MAX_TARGETS);
        for (target, weight) in targets.filter(|(_, weight)| **weight != 0.0) {
            let open = |index: Option<_>| index.map(|index| Accessor::new(document, index, 3..=3)).transpose();
            morphs.push(([open(target.positions)?, open(target.normals)?], *weight));
        }

        let vertex_at = |number: usize| indices.as_ref().map_or(Ok(number), |indices| indices.index(number));
        let transform_of = |vertex: usize| -> Result<DMat4, String> {
            let (mut blend, mut total) = (DMat4::ZERO, 0.0);
            for (joints, weights) in &influences {
                for (joint, weight) in joints.get(vertex)?.into_iter().zip(weights.get(vertex)?.map(f64::from)) {
                    if let Some(matrix) = pose.joints.get(joint as usize).filter(|_| weight > 0.0) {
                        (blend, total) = (blend + *matrix * weight, total + weight);
                    }
                }
            }
            Ok(if total > 0.0 { blend / total } else { pose.transform })
        };
        // `which` is 0 for the position and 1 for the normal.
        let morphed = |base: &Accessor, which: usize, vertex: usize| -> Result<DVec3, String> {
            let mut value = Vec3::from_slice(&base.get(vertex)?);
            for (shifts, weight) in &morphs {
                let shift = shifts[which].as_ref().map_or(Ok([0.0; 4]), |shifts| shifts.get(vertex))?;
                value += Vec3::from_slice(&shift) * *weight;
            }
            Ok(value.as_dvec3())
        };
        let corner = |number: usize| -> Result<Corner, String> {
            let vertex = vertex_at(number)?;
            let read = |accessor: &Option<Accessor>| accessor.as_ref().map(|values| values.get(vertex)).transpose();
            let transform = transform_of(vertex)?;
            let position = (transform * morphed(&positions, 0, vertex)?.extend(1.0)).truncate().as_vec3();
            if !position.is_finite() {
                return Err(format!("the position of vertex {vertex} is not a finite number"));
            }
            let normal = normals.as_ref().map_or(Ok(DVec3::ZERO), |normals| morphed(normals, 1, vertex))?;
            let uv = read(&uvs)?.map(|uv| uv_choice.transform.transform_point2(Vec2::from_slice(&uv)));
            Ok(Corner {
                position,
                normal: (DMat3::from_mat4(transform).inverse().transpose() * normal).normalize_or_zero().as_vec3(),
                uv: uv.filter(|uv| uv.is_finite()),
                color: read(&colors)?.unwrap_or([1.0; 4]).map(|c| if c.is_nan() { 1.0 } else { c.clamp(0.0, 1.0) }),
                material: material.map(|index| index as u32),
            })
        };
        for face in 0..faces {
            let [a, b, c] = match mode {
                Mode::TriangleStrip => [face, face + 1 + face % 2, face + 2 - face % 2],
                Mode::TriangleFan => [0, face + 1, face + 2],
                _ => [face * 3, face * 3 + 1, face * 3 + 2],
            };
            let mut triangle = [corner(a)?, corner(b)?, corner(c)?];
            if transform_of(vertex_at(a)?)?.determinant() < 0.0 {
                triangle.swap(1, 2);
            }
            // The specification asks for flat shading where normals are missing.
            if normals.is_none() {
                let normal = face_normal(triangle.map(|corner| corner.position)).unwrap_or_default();
                triangle = triangle.map(|corner| Corner { normal, ..corner });
            }
            self.model.triangles.push(triangle);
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
