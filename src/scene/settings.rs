//! All that a `lab.toml` holds. Paths here are absolute; the file stores them relative to itself.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::Vec3;

use super::{
    BufferChoice, Camera, Handedness, ImageSource, Lamp, Material, Object, PassChoice, Swarm, TargetChoice, Textures,
};
use crate::hlsl::Stage;

/// A value that the user gives a shader variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Switch(bool),
    /// In the order of an HLSL initialiser. One number spreads over a vector.
    Numbers(Vec<f64>),
}

impl Setting {
    pub fn numbers(&self) -> Vec<f64> {
        match self {
            Self::Switch(on) => vec![f64::from(*on)],
            Self::Numbers(numbers) => numbers.clone(),
        }
    }
}

/// Values by the path of a shader variable, such as `gain` or `lights[1].Color`.
pub type Values = BTreeMap<String, Setting>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Renderer {
    #[default]
    Forward,
    Deferred,
    Clustered,
}

impl Renderer {
    pub const ALL: [Self; 3] = [Self::Forward, Self::Deferred, Self::Clustered];

    pub fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Deferred => "deferred",
            Self::Clustered => "clustered",
        }
    }
}

/// A program that the user spells out, rather than leaving the lab to find it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProgramChoice {
    /// If empty, the files or the technique give the name.
    pub name: String,
    pub vertex: Option<PathBuf>,
    pub vertex_entry: Option<String>,
    pub pixel: Option<PathBuf>,
    pub pixel_entry: Option<String>,
    pub geometry: Option<PathBuf>,
    pub geometry_entry: Option<String>,
    pub hull: Option<PathBuf>,
    pub hull_entry: Option<String>,
    pub domain: Option<PathBuf>,
    pub domain_entry: Option<String>,
    pub compute: Option<PathBuf>,
    pub compute_entry: Option<String>,
    /// A file with techniques or with all stages, in place of a file for each.
    pub effect: Option<PathBuf>,
    /// Without it, each of the effect's techniques is a program.
    pub technique: Option<String>,
    pub defines: BTreeMap<String, String>,
    /// These win over the scene's values.
    pub values: Values,
}

impl ProgramChoice {
    /// The file and the entry point that it names for each stage.
    pub fn stages(&self) -> [(Stage, &Option<PathBuf>, &Option<String>); 6] {
        [
            (Stage::Vertex, &self.vertex, &self.vertex_entry),
            (Stage::Hull, &self.hull, &self.hull_entry),
            (Stage::Domain, &self.domain, &self.domain_entry),
            (Stage::Geometry, &self.geometry, &self.geometry_entry),
            (Stage::Pixel, &self.pixel, &self.pixel_entry),
            (Stage::Compute, &self.compute, &self.compute_entry),
        ]
    }

    pub fn names_file(&self) -> bool {
        self.effect.is_some() || self.stages().iter().any(|(_, file, _)| file.is_some())
    }
}

/// What is drawn. Undo works on this.
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    /// If unset, right for Direct3D 9 effects and left for all else.
    pub handedness: Option<Handedness>,
    pub background: Vec3,
    /// If unset, the shader's initial value or the reference scene's.
    pub ambient: Option<Vec3>,
    pub material: Material,
    pub objects: Vec<Object>,
    /// The lab chose the objects and the user has not edited them, so they are not stored.
    pub objects_are_automatic: bool,
    /// A program in which none of these shines gets automatic ones.
    pub lights: Vec<Lamp>,
    /// Set by `lights = []`: no automatic lights either.
    pub unlit: bool,
    pub swarm: Option<Swarm>,
    pub values: Values,
    /// By the path of a shader variable, the name of what feeds it, such as `-light[0].direction`.
    pub bindings: BTreeMap<String, String>,
    pub textures: Textures,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            handedness: None,
            background: Vec3::splat(0.16),
            ambient: None,
            material: Material::default(),
            objects: Vec::new(),
            objects_are_automatic: true,
            lights: Vec::new(),
            unlit: false,
            swarm: None,
            values: Values::new(),
            bindings: BTreeMap::new(),
            textures: Textures::new(),
        }
    }
}

/// Whether an `only` list lets a program in.
pub fn admits(only: &[String], program: &str) -> bool {
    only.is_empty() || only.iter().any(|name| name.eq_ignore_ascii_case(program))
}

impl Scene {
    /// The lamps that belong to a program, on or off, with their indices in `lights`.
    pub fn lights_of<'a>(&'a self, program: &'a str) -> impl Iterator<Item = (usize, &'a Lamp)> + Clone {
        self.lights.iter().enumerate().filter(move |(_, lamp)| admits(&lamp.only, program))
    }

    /// Every image file that the scene or an object names.
    pub fn image_files(&self) -> impl Iterator<Item = &PathBuf> {
        let holders =
            self.objects.iter().map(|own| (&own.textures, &own.material)).chain([(&self.textures, &self.material)]);
        let images = holders.flat_map(|(textures, material)| textures.values().chain(&material.texture));
        images.filter_map(|source| if let ImageSource::File(path) = source { Some(path) } else { None })
    }

    /// The program among whose lights and objects `program` is drawn while `shown` is the visible one: itself, if
    /// the user gave it lights of its own.
    pub fn setting_for<'a>(&self, program: &'a str, shown: &'a str) -> &'a str {
        let is_own = |lamp: &Lamp| !lamp.is_automatic && !lamp.only.is_empty() && admits(&lamp.only, program);
        if self.lights.iter().any(is_own) { program } else { shown }
    }

    /// The objects that belong to a program, visible or not, with their indices in `objects`.
    pub fn objects_of<'a>(&'a self, program: &'a str) -> impl Iterator<Item = (usize, &'a Object)> + Clone {
        self.objects.iter().enumerate().filter(move |(_, object)| admits(&object.only, program))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub title: String,
    /// A sentence or two on what to try.
    pub about: String,
    pub include: Vec<PathBuf>,
    pub defines: BTreeMap<String, String>,
    pub hosts: Vec<PathBuf>,
    /// The codes of findings to leave out.
    pub allow: Vec<String>,
    /// The host struct for each HLSL struct or cbuffer.
    pub pairs: BTreeMap<String, String>,
    /// For each of `pairs` that `check --save-pairs` recorded, the members that only one side had then.
    pub unmatched: BTreeMap<String, Vec<String>>,
    /// If empty, the lab finds the programs in the folder.
    pub programs: Vec<ProgramChoice>,
    /// The name of the program to start with.
    pub program: Option<String>,
    pub targets: BTreeMap<String, TargetChoice>,
    pub buffers: BTreeMap<String, BufferChoice>,
    /// If empty, the lab builds a frame round the chosen program.
    pub passes: Vec<PassChoice>,
    pub renderer: Renderer,
    /// Samples per pixel: 1, 2, 4 or 8.
    pub msaa: u32,
    /// If unset, the camera frames the objects.
    pub camera: Option<Camera>,
    pub scene: Scene,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            title: String::new(),
            about: String::new(),
            include: Vec::new(),
            defines: BTreeMap::new(),
            hosts: Vec::new(),
            allow: Vec::new(),
            pairs: BTreeMap::new(),
            unmatched: BTreeMap::new(),
            programs: Vec::new(),
            program: None,
            targets: BTreeMap::new(),
            buffers: BTreeMap::new(),
            passes: Vec::new(),
            renderer: Renderer::Forward,
            msaa: 1,
            camera: None,
            scene: Scene::default(),
        }
    }
}
