//! Results that last until a file that they were made from changes.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::assets::{image, mesh};
use crate::render::Assets;
use crate::scene::{LabFile, MeshSource, Scene};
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
        // Whatever the fault, the next save must still be followed.
        let made = catch_unwind(AssertUnwindSafe(|| make(&mut reader)))
            .unwrap_or_else(|_| Err(Diagnostic::error("internal error: the lab could not read this save")));
        self.error = made.map(|value| self.last_good = Some(value)).err();
        self.dependencies = reader.dependencies;
        true
    }
}

/// The project's `lab.toml`, which is empty if there is none.
pub struct TrackedLabFile {
    path: PathBuf,
    pub file: Tracked<Arc<LabFile>>,
}

impl TrackedLabFile {
    pub fn load(path: &Path) -> Self {
        let mut tracked = Self { path: path.to_owned(), file: Tracked::default() };
        tracked.refresh();
        tracked
    }

    /// One that has vanished keeps its settings, since a save or a checkout is likely to bring it back.
    pub fn refresh(&mut self) -> bool {
        let had_text = self.file.last_good.as_ref().is_some_and(|file| !file.text().is_empty());
        self.file.refresh(|reader| match LabFile::load(&self.path, reader) {
            loaded if loaded.is_ok() || self.path.symlink_metadata().is_ok() => loaded.map(Arc::new),
            _ if had_text => {
                let gone = Diagnostic::warning("this file is gone, so its last settings stay").in_file(&self.path);
                Err(gone.help("Ctrl+S writes it again, and F5 goes on without it"))
            }
            _ => Ok(Arc::new(LabFile::empty(&self.path))),
        })
    }

    pub fn look(&mut self, forces: bool) {
        self.file.is_stale |= forces || self.file.look().is_some();
        if forces && self.path.symlink_metadata().is_err() {
            self.file.last_good = None;
        }
    }

    pub fn last_good(&self) -> Option<Arc<LabFile>> {
        self.file.last_good.clone()
    }

    pub fn or_empty(&self) -> Arc<LabFile> {
        self.last_good().unwrap_or_else(|| Arc::new(LabFile::empty(&self.path)))
    }
}

type MeshWithWarnings = (Arc<mesh::Mesh>, Vec<Diagnostic>);

/// The mesh and image files that the scene names.
#[derive(Default)]
pub struct AssetFiles {
    meshes: HashMap<PathBuf, Tracked<MeshWithWarnings>>,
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
    pub fn refresh<'a>(&mut self, scene: &'a Scene, more_images: impl Iterator<Item = &'a PathBuf>) -> Option<Assets> {
        let meshes = scene
            .objects
            .iter()
            .filter_map(|own| if let MeshSource::File(path) = &own.mesh { Some(path) } else { None });
        let load_mesh = |path: &Path, reader: &mut Reader| {
            mesh::load(path, reader).map(|(mesh, warnings)| (Arc::new(mesh), warnings))
        };
        let has_changed = refresh_all(&mut self.meshes, meshes, load_mesh)
            | refresh_all(&mut self.images, scene.image_files().chain(more_images), |path, reader| {
                image::load(path, reader).map(Arc::new)
            });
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_error_that_the_next_save_ends() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut tracked = Tracked { last_good: Some(1), ..Tracked::default() };
        tracked.refresh(|reader| reader.text(file.path()).map(|_| panic!("on purpose")));
        assert!(tracked.error.is_some() && tracked.last_good == Some(1));
        std::fs::write(&file, "saved").unwrap();
        assert!(tracked.look().is_some());
    }
}
