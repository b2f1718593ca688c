//! What decides which pipelines a frame needs, apart from its shaders.

use std::collections::BTreeMap;

use super::view::{TargetView, View};
use crate::scene::{Renderer, Scene, Setting, Values};

#[derive(Clone, Debug, PartialEq)]
pub struct PermutationKey {
    pub renderer: Renderer,
    pub msaa: u32,
    pub view: View,
    /// A target to show in place of the frame's output.
    pub shown: Option<TargetView>,
    pub has_thumbnails: bool,
    /// A pixel is probed or a falloff plotted.
    pub inspects: bool,
    pub compares: bool,
    pub(super) lights: usize,
    pub(super) has_transparency: bool,
    pub(super) bindings: BTreeMap<String, String>,
    /// The variables that some object sets for itself.
    pub(super) object_values: Values,
}

impl PermutationKey {
    /// For the lit picture of `scene`.
    pub fn new(scene: &Scene, program: &str, renderer: Renderer, msaa: u32) -> Self {
        let objects = || scene.objects_of(program).map(|(_, object)| object);
        let lamps = scene.lights_of(program).filter(|(_, lamp)| !lamp.is_automatic).count();
        let mut opacities =
            scene.material.opacity.into_iter().chain(objects().filter_map(|object| object.material.opacity));
        let set_by_objects = objects().flat_map(|object| object.values.keys());
        Self {
            renderer,
            msaa,
            view: View::Lit,
            shown: None,
            has_thumbnails: false,
            inspects: false,
            compares: false,
            lights: lamps + scene.swarm.as_ref().map_or(0, |swarm| swarm.count as usize),
            has_transparency: opacities.any(|opacity| opacity < 1.0),
            bindings: scene.bindings.clone(),
            object_values: set_by_objects.map(|path| (path.clone(), Setting::Switch(true))).collect(),
        }
    }
}
