//! The objects and lights that the lab supplies until the user edits them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::Vec3;

use super::Session;
use crate::assets::image::{StandIn, cube, is_cube_file, is_image_file};
use crate::bind::{Plan, Purpose, SKY, TexturePlan, map_kind, texture_role};
use crate::scene::{Arrangement, Handedness, ImageSource, Lamp, MeshSource, Object};
use crate::source::{Diagnostic, display_path, extension};

impl Session {
    /// A mesh takes the place of the objects, and an image goes in the texture that its name suggests.
    pub fn add_asset(&mut self, path: &Path) {
        let path = crate::source::absolute(path);
        if is_image_file(&path) {
            self.placed.images.push(path);
        } else {
            self.show_meshes(vec![path]);
        }
    }

    /// Replaces the objects, and frames the new ones.
    pub fn arrange(&mut self, arrangement: Arrangement) {
        let scene = &mut self.settings.scene;
        (scene.objects, scene.objects_are_automatic) = (Vec::new(), true);
        (self.placed.arrangement, self.settings.camera) = (Some(arrangement), None);
        self.place_automatic();
    }

    pub(super) fn show_meshes(&mut self, paths: Vec<PathBuf>) {
        let scene = &mut self.settings.scene;
        scene.objects = paths.into_iter().map(|path| Object::new(MeshSource::File(path))).collect();
        (scene.objects_are_automatic, self.settings.camera) = (false, None);
    }

    /// Makes what the user has edited the user's own.
    pub(super) fn notice_edits(&mut self) {
        let (scene, placed) = (&mut self.settings.scene, &mut self.placed);
        scene.objects_are_automatic &= scene.objects.is_empty() || scene.objects == placed.objects;
        let now: Vec<Lamp> =
            scene.lights_of(&placed.program).map(|(_, lamp)| Lamp { solo: false, ..lamp.clone() }).collect();
        let has_automatic = scene.lights.iter().any(|lamp| lamp.is_automatic);
        if !placed.lights.is_empty() && now != placed.lights {
            scene.lights.iter_mut().for_each(|lamp| lamp.is_automatic = false);
            placed.lights.clear();
        } else if placed.lights.is_empty() && has_automatic {
            // Undo has brought them back.
            placed.lights = scene
                .lights
                .iter()
                .filter(|lamp| lamp.is_automatic)
                .map(|lamp| Lamp { solo: false, ..lamp.clone() })
                .collect();
        }
        // Whoever removes the last light wants none, rather than the lab's.
        let had_lights = std::mem::replace(&mut placed.had_lights, !scene.lights.is_empty());
        scene.unlit = scene.lights.is_empty() && (scene.unlit || had_lights);
    }

    /// Fills in what the scene lacks for the present program.
    pub(super) fn place_automatic(&mut self) {
        self.placed.had_lights = !self.settings.scene.lights.is_empty();
        let Some(prepared) = self.prepared().cloned() else { return };
        let (plan, name, handedness) = (prepared.lit_plan(), self.program_name().to_owned(), self.handedness());
        self.place_images(if prepared.plan.purpose == Purpose::Screen { &prepared.plan } else { plan });
        if self.settings.scene.objects_are_automatic {
            let has_shadows = prepared.plans.iter().any(|plan| !plan.shadow_maps.is_empty());
            let chosen = self.placed.arrangement.take();
            let mut objects = chosen.map_or_else(|| plan.objects(has_shadows), Arrangement::objects);
            self.settings.scene.objects_are_automatic = chosen.is_none();
            for object in objects.iter_mut().filter(|_| handedness == Handedness::Right) {
                object.rotation *= Vec3::new(-1.0, -1.0, 1.0);
                object.position = handedness.from_left(object.position);
            }
            self.placed.objects.clone_from(&objects);
            self.settings.scene.objects = objects;
        }
        let (bounds, has_rivals) = (self.bounds(), self.catalog().programs.len() > 1);
        let scene = &mut self.settings.scene;
        let solos: Vec<bool> = scene.lights_of(&name).map(|(_, lamp)| lamp.solo).collect();
        scene.lights.retain(|lamp| !lamp.is_automatic);
        let lacks_lights = !scene.unlit && scene.swarm.is_none() && scene.lights_of(&name).next().is_none();
        let own = |lamp: Lamp| Lamp { only: has_rivals.then(|| name.clone()).into_iter().collect(), ..lamp };
        self.placed.lights = if lacks_lights {
            prepared.light_plan.rig(bounds, handedness).into_iter().map(own).collect()
        } else {
            Vec::new()
        };
        let solos = solos.into_iter().chain(std::iter::repeat(false));
        scene.lights.extend(self.placed.lights.iter().zip(solos).map(|(lamp, solo)| Lamp { solo, ..lamp.clone() }));
        (self.placed.program, self.placed.had_lights) = (name, !scene.lights.is_empty());
    }

    /// Six faces, a DDS cube or a panorama become the sky. Any other image goes where its name suggests.
    fn place_images(&mut self, plan: &Plan) {
        let (mut paths, scene) = (std::mem::take(&mut self.placed.images), &mut self.settings.scene);
        if paths.is_empty() {
            return;
        }
        while let Some(faces) = cube::take_faces(&mut paths) {
            paths.push(faces);
        }
        let has_color = plan.textures.iter().any(|texture| texture.role == StandIn::Checker);
        let has_sky = plan.textures.iter().any(TexturePlan::takes_sky);
        let mut taken: HashMap<Option<&str>, PathBuf> = HashMap::new();
        self.placed.warnings.clear();
        for path in paths {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let (role, map) = (texture_role(&name), map_kind(&name, texture_role(&name)));
            let alike = || plan.textures.iter().filter(|texture| texture.role == role && role != StandIn::Checker);
            let fitting = alike().find(|texture| texture.map == map).or(alike().next());
            let is_sky = role == StandIn::Sky && has_sky
                || is_cube_file(&path) && (has_sky || extension(&path) != "hdr")
                || has_sky && !has_color && fitting.is_none();
            let texture = fitting.or(plan.textures.first().filter(|_| !has_color));
            // A post-process takes the image in place of the scene.
            let is_input = |texture: &&TexturePlan| texture.is_read_on_screen && texture.role == StandIn::Checker;
            let texture = texture.or(plan.textures.iter().find(is_input).filter(|_| plan.purpose == Purpose::Screen));
            let place = if is_sky { Some(SKY) } else { texture.map(|texture| &*texture.name) };
            if let Some(earlier) = taken.insert(place, path.clone()) {
                let place = place.map_or("the colour texture".to_owned(), |name| format!("`{name}`"));
                let message = format!("this image is left out, as {} goes in {place} too", display_path(&path));
                let help = "name each image's texture in `[textures]`, or a cube's faces right, left, up, down, front and back";
                self.placed.warnings.push(Diagnostic::warning(message).in_file(&earlier).help(help));
            }
            match place {
                Some(name) => drop(scene.textures.insert(name.to_owned(), ImageSource::File(path))),
                None => scene.material.texture = Some(ImageSource::File(path)),
            }
        }
    }

    pub(super) fn awaits_placing(&self) -> bool {
        let scene = &self.settings.scene;
        !self.placed.images.is_empty() || scene.objects_are_automatic && scene.objects.is_empty()
    }
}
