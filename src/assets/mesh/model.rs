//! What every reader makes of its file, and the loading of the maps that the materials name.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Vec3;

use super::vertex::Triangle;
use crate::assets::image::{self, Image};
use crate::assets::material::{Map, MapKind, ModelMaterial};
use crate::source::{Diagnostic, Location, Reader};

/// The most bytes that the decoded maps of one model hold together.
pub const MAX_MAP_BYTES: usize = 1 << 30;

/// What a file says, still in its own right-handed space.
#[derive(Default)]
pub struct Model {
    pub triangles: Vec<Triangle>,
    pub materials: Vec<MaterialDesc>,
    /// Images that lie within the model's file.
    pub embedded: Vec<Result<Vec<u8>, String>>,
    pub warnings: Vec<Diagnostic>,
}

impl Model {
    /// Says once that something is left out.
    pub fn leave_out(&mut self, path: &Path, what: &str) {
        let warning = Diagnostic::warning(format!("the model's {what} left out")).in_file(path);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// A material whose maps are not loaded yet.
#[derive(Clone, Default)]
pub struct MaterialDesc {
    pub factors: ModelMaterial,
    /// Each with the channel that holds it, if it shares its image.
    pub maps: Vec<(MapKind, ImageRef, Option<usize>)>,
    pub is_double_sided: bool,
}

impl MaterialDesc {
    pub fn has(&self, kind: MapKind) -> bool {
        self.maps.iter().any(|(known, ..)| *known == kind)
    }

    /// Exporters write black for a colour that a map replaces, which as a factor would hide the map.
    pub fn drop_black_factors(&mut self) {
        let mapped = [MapKind::Color, MapKind::Specular, MapKind::Emissive].map(|kind| self.has(kind));
        let factors = [&mut self.factors.tint, &mut self.factors.specular_color, &mut self.factors.emissive];
        for (factor, has_map) in factors.into_iter().zip(mapped) {
            if has_map && factor.is_none_or(|color| color == Vec3::ZERO) {
                *factor = Some(Vec3::ONE);
            }
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ImageRef {
    /// The name as written, and the folder of the file that names it.
    File(String, PathBuf),
    /// An index of [`Model::embedded`].
    Embedded(usize),
}

/// Loads each image once, however many materials use it.
pub struct MapLoader<'a> {
    path: &'a Path,
    embedded: Vec<Result<Vec<u8>, String>>,
    loaded: HashMap<ImageRef, Option<Arc<Image>>>,
    bytes: usize,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> MapLoader<'a> {
    pub fn new(path: &'a Path, embedded: Vec<Result<Vec<u8>, String>>) -> Self {
        Self { path, embedded, loaded: HashMap::new(), bytes: 0, warnings: Vec::new() }
    }

    pub fn material(&mut self, desc: &MaterialDesc, reader: &mut Reader) -> ModelMaterial {
        let mut material = desc.factors.clone();
        for (kind, source, channel) in &desc.maps {
            if !self.loaded.contains_key(source) {
                let image = self.load(source, reader).map_err(|cause| {
                    let message = format!("the model's {} texture is left out: {}", kind.name(), cause.message);
                    let location = cause.location.map_or_else(|| Location::file(self.path), |place| *place);
                    self.warnings.push(Diagnostic::warning(message).at(location));
                });
                self.loaded.insert(source.clone(), image.ok().map(Arc::new));
            }
            material.maps.extend(self.loaded[source].clone().map(|image| Map {
                kind: *kind,
                image,
                channel: *channel,
            }));
        }
        // Without its colour map, the part shows the stand-in rather than the map's plain factor.
        if desc.has(MapKind::Color) && material.maps.iter().all(|map| map.kind != MapKind::Color) {
            material.tint = None;
        }
        material
    }

    fn load(&mut self, source: &ImageRef, reader: &mut Reader) -> Result<Image, Diagnostic> {
        if self.bytes > MAX_MAP_BYTES {
            return Err(Diagnostic::error(format!("the others fill the limit of {} MiB", MAX_MAP_BYTES >> 20)));
        }
        let image = match source {
            ImageRef::Embedded(index) => image::decode(
                self.embedded[*index].as_ref().map_err(|cause| Diagnostic::error(cause.clone()))?,
                self.path,
            )?,
            ImageRef::File(name, folder) => {
                let missing = || Diagnostic::error(format!("cannot find `{}`", shortened(name)));
                image::load(&find_texture(folder, name, reader).ok_or_else(missing)?, reader)?
            }
        };
        self.bytes += image.mips.iter().map(Vec::len).sum::<usize>();
        Ok(image)
    }
}

/// Exporters often write a path on the artist's machine, so the bare name is tried too, in the usual places.
fn find_texture(folder: &Path, name: &str, reader: &mut Reader) -> Option<PathBuf> {
    let bare = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let places = [name.to_owned(), bare.to_owned(), format!("textures/{bare}"), format!("../textures/{bare}")];
    places.iter().find_map(|place| find_beside(folder, place, reader))
}

/// Finds a file that a model names. No system takes a longer path, and searching for one is slow.
pub fn find_beside(folder: &Path, name: &str, reader: &mut Reader) -> Option<PathBuf> {
    (name.len() <= 4096).then(|| reader.find(name, [folder])).flatten()
}

/// The start of a user's text, short enough to quote in a message.
pub fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(200)]
}
