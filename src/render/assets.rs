//! The meshes and images of a scene, in memory.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::{BVec3, Vec3};

use crate::assets::image::Image;
use crate::assets::mesh::{Mesh, Primitive};
use crate::scene::{Handedness, ImageSource, MeshSource, Object, Scene};

/// The files that have loaded. Built-in shapes and images are made when first asked for.
#[derive(Clone, Debug, Default)]
pub struct Assets {
    pub meshes: HashMap<PathBuf, Arc<Mesh>>,
    pub images: HashMap<PathBuf, Arc<Image>>,
}

impl Assets {
    pub fn mesh(&self, source: &MeshSource) -> Option<Arc<Mesh>> {
        static SHAPES: [OnceLock<Arc<Mesh>>; Primitive::ALL.len()] = [const { OnceLock::new() }; _];
        match source {
            MeshSource::Primitive(shape) => {
                Some(SHAPES[*shape as usize].get_or_init(|| Arc::new(shape.mesh())).clone())
            }
            MeshSource::File(path) => self.meshes.get(path).cloned(),
        }
    }

    pub fn image(&self, source: &ImageSource) -> Option<Arc<Image>> {
        match source {
            ImageSource::StandIn(stand_in) => Some(stand_in.shared()),
            ImageSource::File(path) => self.images.get(path).cloned(),
        }
    }

    /// The corners of the box around each object that a program draws. `heights` replace those of the mesh.
    pub fn corners(
        &self,
        scene: &Scene,
        program: &str,
        handedness: Handedness,
        heights: Option<[f32; 2]>,
    ) -> Vec<Vec3> {
        let of_object = |object: &Object| {
            let ((low, high), world) = (self.mesh(&object.mesh)?.bounds, object.world());
            let (low, high) = heights.map_or((low, high), |[bottom, top]| (low.with_y(bottom), high.with_y(top)));
            let corner = |bits: usize| Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), high, low);
            Some(std::array::from_fn::<_, 8, _>(|bits| world.transform_point3(handedness.from_left(corner(bits)))))
        };
        scene
            .objects_of(program)
            .filter(|(_, object)| object.visible)
            .filter_map(|(_, object)| of_object(object))
            .flatten()
            .collect()
    }
}

pub fn bounds_of(corners: &[Vec3]) -> (Vec3, Vec3) {
    let boxes = corners.iter().map(|corner| (*corner, *corner));
    boxes.reduce(|(low, high), (corner, _)| (low.min(corner), high.max(corner))).unwrap_or((Vec3::NEG_ONE, Vec3::ONE))
}
