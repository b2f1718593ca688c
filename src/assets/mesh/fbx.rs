//! Reads FBX files, as text or binary, with `ufbx`.

use std::collections::HashMap;
use std::path::Path;

use glam::{DMat3, DMat4, DVec3, Vec2, Vec3};
use ufbx::{ErrorType, MaterialMap};

use super::model::{ImageRef, MaterialDesc, Model};
use super::vertex::Corner;
use super::{MAX_BINARY_MESH_BYTES, MAX_FACE_CORNERS, MAX_TRIANGLES, too_many_triangles};
use crate::assets::material::MapKind;
use crate::source::{Diagnostic, Reader};

/// What `ufbx` may allocate while it reads, and again for its result.
const MAX_MEMORY: usize = 1 << 30;

pub(super) fn read(path: &Path, reader: &mut Reader) -> Result<Model, Diagnostic> {
    let fault = |message: String| Diagnostic::error(message).in_file(path);
    let limited = || ufbx::AllocatorOpts { memory_limit: MAX_MEMORY, ..Default::default() };
    let options = ufbx::LoadOpts {
        temp_allocator: limited(),
        result_allocator: limited(),
        file_format: ufbx::FileFormat::Fbx,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        evaluate_skinning: true,
        use_blender_pbr_material: true,
        node_depth_limit: 1024,
        ..Default::default()
    };
    let bytes = reader.bytes(path, MAX_BINARY_MESH_BYTES)?;
    let scene = ufbx::load_memory(&bytes, options).map_err(|error| fault(explain(&error)))?;
    let mut walk = Walk { path, model: Model::default(), materials: HashMap::new(), images: HashMap::new(), spent: 0 };
    for node in &scene.nodes {
        match &node.mesh {
            Some(_) if !node.visible => walk.model.leave_out(path, "hidden meshes are"),
            Some(mesh) => walk.mesh(node, mesh).map_err(fault)?,
            None => {}
        }
    }
    let mut model = walk.model;
    let others = [
        (scene.anim_curves.iter().any(|curve| curve.keyframes.len() > 1), "animations are"),
        (!scene.nurbs_surfaces.is_empty(), "NURBS surfaces are"),
        (!scene.line_curves.is_empty() || !scene.nurbs_curves.is_empty(), "points and lines are"),
        (!scene.lights.is_empty(), "lights are"),
    ];
    others.into_iter().filter(|(has, _)| *has).for_each(|(_, what)| model.leave_out(path, what));
    Ok(model)
}

fn explain(error: &ufbx::Error) -> String {
    match error.type_ {
        ErrorType::EmptyFile => "the file is empty".to_owned(),
        ErrorType::TruncatedFile => "the file is cut short".to_owned(),
        ErrorType::MemoryLimit | ErrorType::OutOfMemory => {
            format!("the model takes more memory than the limit of {} MiB", MAX_MEMORY >> 20)
        }
        _ => format!("this is not a valid FBX file: {}", format!("{} {}", &*error.description, error.info()).trim()),
    }
}

fn vector(value: ufbx::Vec3) -> DVec3 {
    DVec3::new(value.x, value.y, value.z)
}

fn matrix(rows: &ufbx::Matrix) -> DMat4 {
    let ufbx::Matrix { m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23 } = *rows;
    DMat4::from_cols_array(&[m00, m10, m20, 0.0, m01, m11, m21, 0.0, m02, m12, m22, 0.0, m03, m13, m23, 1.0])
}

/// Which of a mesh's UV sets a material's maps are read with, by name, and what is done to it first.
type UvChoice = (String, DMat4);

struct Walk<'a> {
    path: &'a Path,
    model: Model,
    /// By the element's id.
    materials: HashMap<u32, (u32, UvChoice)>,
    /// By the file's index in the scene.
    images: HashMap<u32, ImageRef>,
    /// Faces or triangles so far, whichever are more.
    spent: usize,
}

impl Walk<'_> {
    fn mesh(&mut self, node: &ufbx::Node, mesh: &ufbx::Mesh) -> Result<(), String> {
        self.spent = self.spent.saturating_add(mesh.num_triangles.max(mesh.num_faces));
        if self.spent > MAX_TRIANGLES {
            return Err(too_many_triangles());
        }
        if mesh.max_face_triangles > MAX_FACE_CORNERS {
            return Err(format!("a face has more corners than the limit of {MAX_FACE_CORNERS}"));
        }
        if mesh.num_point_faces + mesh.num_line_faces > 0 {
            self.model.leave_out(self.path, "points and lines are");
        }
        let placement = matrix(&node.geometry_to_world);
        let transform = if mesh.skinned_is_local { placement } else { DMat4::IDENTITY };
        let normal_transform = DMat3::from_mat4(transform).inverse().transpose();
        let materials: Vec<_> = node.materials.iter().map(|material| self.material(material)).collect();
        let mut indices = vec![0; mesh.max_face_triangles * 3];
        for (number, face) in mesh.faces.iter().enumerate().filter(|(_, face)| face.num_indices >= 3) {
            let material = materials.get(mesh.face_material.get(number).map_or(0, |index| *index as usize));
            let named = material.and_then(|(_, (name, _))| mesh.uv_sets.iter().find(|set| *set.name == **name));
            let uvs = named.map_or(&mesh.vertex_uv, |set| &set.vertex_uv);
            let corner = |index: u32| {
                let index = index as usize;
                let uv = uvs.exists.then(|| {
                    let uv = DVec3::new(uvs[index].x, uvs[index].y, 0.0);
                    let uv = material.map_or(uv, |(_, (_, change))| change.transform_point3(uv)).as_vec3();
                    Vec2::new(uv.x, 1.0 - uv.y)
                });
                let normal = if mesh.skinned_normal.exists { vector(mesh.skinned_normal[index]) } else { DVec3::ZERO };
                let color = mesh.vertex_color.exists.then(|| mesh.vertex_color[index]);
                let channels = color.map_or([1.0; 4], |color| [color.x, color.y, color.z, color.w]);
                Corner {
                    position: transform.transform_point3(vector(mesh.skinned_position[index])).as_vec3(),
                    normal: (normal_transform * normal).normalize_or_zero().as_vec3(),
                    uv: uv.filter(|uv| uv.is_finite()),
                    color: channels.map(|channel| if channel.is_nan() { 1.0 } else { channel.clamp(0.0, 1.0) as f32 }),
                    material: material.map(|(index, _)| *index),
                }
            };
            let count = ufbx::triangulate_face(&mut indices, mesh, *face) as usize;
            for corners in &indices.as_chunks::<3>().0[..count] {
                let mut triangle = corners.map(corner);
                if triangle.iter().any(|corner| !corner.position.is_finite()) {
                    return Err(format!("a position in `{}` is not a finite number", &*node.element.name));
                }
                if placement.determinant() < 0.0 {
                    triangle.swap(1, 2);
                }
                self.model.triangles.push(triangle);
            }
        }
        Ok(())
    }

    fn material(&mut self, material: &ufbx::Material) -> (u32, UvChoice) {
        if let Some(known) = self.materials.get(&material.element.element_id) {
            return known.clone();
        }
        let (pbr, fbx) = (&material.pbr, &material.fbx);
        let mut desc = MaterialDesc { is_double_sided: material.features.double_sided.enabled, ..Default::default() };
        let is_physical = material.features.pbr.enabled;
        let maps = [
            (MapKind::Color, &pbr.base_color),
            (MapKind::Color, &fbx.diffuse_color),
            (MapKind::Normal, &pbr.normal_map),
            (MapKind::Normal, &fbx.bump),
            if is_physical { (MapKind::Roughness, &pbr.roughness) } else { (MapKind::Gloss, &fbx.specular_exponent) },
            (MapKind::Gloss, &pbr.glossiness),
            (MapKind::Metalness, &pbr.metalness),
            (MapKind::Specular, &pbr.specular_color),
            (MapKind::Specular, &pbr.specular_factor),
            (MapKind::Emissive, &pbr.emission_color),
            (MapKind::Occlusion, &pbr.ambient_occlusion),
            (MapKind::Height, &pbr.displacement_map),
            (MapKind::Opacity, &pbr.opacity),
            (MapKind::Opacity, &fbx.transparency_color),
        ];
        let mut choice = None;
        for (kind, map) in maps {
            let Some(texture) = map.texture.as_ref().filter(|_| !desc.has(kind)) else { continue };
            if texture.file_textures.len() != 1 {
                self.model.leave_out(self.path, "procedural textures, and layers above the first, are");
            }
            let Some(file) = texture.file_textures.iter().next() else { continue };
            choice.get_or_insert_with(|| (file.uv_set.to_string(), matrix(&file.uv_to_texture)));
            desc.maps.push((kind, self.image(file), None));
        }
        let number =
            |map: &MaterialMap| Some(map.value_vec4.x as f32).filter(|value| map.has_value && value.is_finite());
        // In FBX a map replaces the value, and does not multiply it.
        let color = |kind, map: &MaterialMap, factor: &MaterialMap| {
            let color = DVec3::new(map.value_vec4.x, map.value_vec4.y, map.value_vec4.z).as_vec3();
            let color = Some(color * number(factor).unwrap_or(1.0)).filter(|color| map.has_value && color.is_finite());
            if desc.has(kind) { Some(Vec3::ONE) } else { color }
        };
        let scalar = |kind, map| if desc.has(kind) { Some(1.0) } else { number(map).filter(|_| is_physical) };
        let mut factors = desc.factors.clone();
        factors.tint = color(MapKind::Color, &pbr.base_color, &pbr.base_factor);
        factors.specular_color = color(MapKind::Specular, &pbr.specular_color, &pbr.specular_factor);
        factors.emissive = color(MapKind::Emissive, &pbr.emission_color, &pbr.emission_factor);
        factors.roughness = scalar(MapKind::Roughness, &pbr.roughness);
        factors.metalness = scalar(MapKind::Metalness, &pbr.metalness);
        factors.specular_power = number(&fbx.specular_exponent).filter(|power| *power >= 1.0);
        factors.opacity = number(&pbr.opacity).filter(|opacity| *opacity > 0.0);
        let known = (self.model.materials.len() as u32, choice.unwrap_or((String::new(), DMat4::IDENTITY)));
        self.model.materials.push(MaterialDesc { factors, ..desc });
        self.materials.insert(material.element.element_id, known.clone());
        known
    }

    fn image(&mut self, texture: &ufbx::Texture) -> ImageRef {
        if texture.content.is_empty() {
            let names = [&texture.relative_filename, &texture.absolute_filename, &texture.filename];
            let name = names.into_iter().find(|name| !name.is_empty()).map_or(String::new(), |name| name.to_string());
            return ImageRef::File(name, self.path.parent().unwrap_or(self.path).to_owned());
        }
        let embedded = &mut self.model.embedded;
        let image = self.images.entry(texture.file_index).or_insert_with(|| {
            embedded.push(Ok(texture.content.to_vec()));
            ImageRef::Embedded(embedded.len() - 1)
        });
        image.clone()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::checks::{assert_faces_agree, assert_sound, load_files};
    use crate::assets::image::tests::{mangled, picture, seeded};
    use crate::assets::material::MapKind;

    const TWO_SQUARES: &str = include_str!("../../../fuzz/seeds/two-squares.fbx");

    #[test]
    fn parts_keep_their_places_colours_and_maps() {
        let files = [("a.fbx", TWO_SQUARES.as_bytes()), ("wood.png", &picture(::image::ImageFormat::Png))];
        let (mesh, warnings) = load_files(&files).unwrap();
        assert_eq!(warnings, []);
        assert_sound(&mesh);
        assert_faces_agree(&mesh);
        // The node doubles the height of two squares that lie side by side.
        assert_eq!(mesh.bounds.1, glam::Vec3::new(1.0, 1.0, 0.0));
        let [plain, wooden] = [0, 1].map(|part| mesh.parts[part].material.clone().unwrap());
        assert_eq!((plain.tint, plain.maps.len()), (Some(glam::Vec3::Y), 0));
        assert_eq!(wooden.image(MapKind::Color, true).unwrap().width, 5);
    }

    #[test]
    fn bad_files_name_their_cause() {
        for (bytes, cause) in [(&b""[..], "empty"), (b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\x01", "cut short")] {
            let error = load_files(&[("a.fbx", bytes)]).unwrap_err().to_string();
            assert!(error.contains(cause) && error.contains("a.fbx"), "{error}");
        }
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn mangled_files_load_soundly_or_are_refused(
            bytes in mangled(vec![TWO_SQUARES.into()], prop::sample::select(&b"0123789-e.,{}\"\n"[..]))
        ) {
            match load_files(&[("a.fbx", &bytes)]) {
                Ok((mesh, _)) => assert_sound(&mesh),
                Err(error) => prop_assert!(error.to_string().contains("a.fbx")),
            }
        }
    }
}
