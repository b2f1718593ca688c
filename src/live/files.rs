//! Results that last until a file that they were made from changes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::render::Assets;
use crate::scene::{ImageSource, MeshSource, Scene, image, mesh};
use crate::source::{Dependencies, Diagnostic, Reader};

/// The last value that was made without an error, and the error since, if there is one.
pub struct Tracked<T> {
    pub last_good: Option<T>,
    pub error: Option<Diagnostic>,
    pub dependencies: Dependencies,
    pub is_stale: bool,
}

impl<T> Default for Tracked<T> {
    fn default() -> Self {
        Self { last_good: None, error: None, dependencies: Dependencies::default(), is_stale: true }
    }
}

impl<T> Tracked<T> {
    /// Looks at the files, and returns the first that has changed.
    pub fn look(&mut self) -> Option<PathBuf> {
        let changed = self.dependencies.changed().map(Path::to_owned);
        self.is_stale |= changed.is_some();
        changed
    }

    /// Makes the value again if it is stale, and tells whether it was.
    pub fn refresh(&mut self, make: impl FnOnce(&mut Reader) -> Result<T, Diagnostic>) -> bool {
        if !std::mem::take(&mut self.is_stale) {
            return false;
        }
        let mut reader = Reader::default();
        self.error = make(&mut reader).map(|value| self.last_good = Some(value)).err();
        self.dependencies = reader.dependencies;
        true
    }
}

/// The mesh and image files that the scene names.
#[derive(Default)]
pub struct AssetFiles {
    meshes: HashMap<PathBuf, Tracked<(Arc<mesh::Mesh>, Vec<Diagnostic>)>>,
    images: HashMap<PathBuf, Tracked<Arc<image::Image>>>,
}

/// Keeps just the `wanted` files, each up to date, and tells whether anything changed.
fn refresh_all<'a, T>(
    files: &mut HashMap<PathBuf, Tracked<T>>,
    wanted: impl Iterator<Item = &'a PathBuf>,
    load: impl Fn(&Path, &mut Reader) -> Result<T, Diagnostic>,
) -> bool {
    let (mut earlier, mut has_changed) = (std::mem::take(files), false);
    for path in wanted {
        let file = files.entry(path.clone()).or_insert_with(|| earlier.remove(path).unwrap_or_default());
        has_changed |= file.refresh(|reader| load(path, reader));
    }
    has_changed || !earlier.is_empty()
}

impl AssetFiles {
    pub fn look(&mut self, forces: bool) {
        self.meshes.values_mut().for_each(|file| file.is_stale |= forces || file.look().is_some());
        self.images.values_mut().for_each(|file| file.is_stale |= forces || file.look().is_some());
    }

    /// The assets anew, if they have changed.
    pub fn refresh(&mut self, scene: &Scene) -> Option<Assets> {
        let meshes = scene
            .objects
            .iter()
            .filter_map(|own| if let MeshSource::File(path) = &own.mesh { Some(path) } else { None });
        let holders =
            scene.objects.iter().map(|own| (&own.textures, &own.material)).chain([(&scene.textures, &scene.material)]);
        let images = holders.flat_map(|(textures, material)| textures.values().chain(&material.texture));
        let images = images.filter_map(|source| if let ImageSource::File(path) = source { Some(path) } else { None });
        let load_mesh = |path: &Path, reader: &mut Reader| {
            mesh::load(path, reader).map(|(mesh, warnings)| (Arc::new(mesh), warnings))
        };
        let has_changed = refresh_all(&mut self.meshes, meshes, load_mesh)
            | refresh_all(&mut self.images, images, |path, reader| image::load(path, reader).map(Arc::new));
        has_changed.then(|| Assets {
            meshes: self
                .meshes
                .iter()
                .filter_map(|(path, own)| Some((path.clone(), own.last_good.as_ref()?.0.clone())))
                .collect(),
            images: self.images.iter().filter_map(|(path, own)| Some((path.clone(), own.last_good.clone()?))).collect(),
        })
    }

    pub fn problems(&self) -> impl Iterator<Item = &Diagnostic> {
        let of_meshes =
            self.meshes.values().flat_map(|own| own.error.iter().chain(own.last_good.iter().flat_map(|good| &good.1)));
        of_meshes.chain(self.images.values().flat_map(|own| &own.error))
    }

    pub fn dependencies(&self) -> impl Iterator<Item = &Dependencies> {
        self.meshes.values().map(|own| &own.dependencies).chain(self.images.values().map(|own| &own.dependencies))
    }
}
