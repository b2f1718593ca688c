//! Chooses the image of a texture.

use std::path::PathBuf;

use crate::assets::image::StandIn;
use crate::live::Session;
use crate::scene::ImageSource;
use crate::ui::widgets::Widgets;

/// The image files that the scene uses anywhere.
pub fn files(session: &Session) -> Vec<PathBuf> {
    let scene = &session.settings.scene;
    let of_objects =
        scene.objects.iter().flat_map(|object| object.material.texture.iter().chain(object.textures.values()));
    let sources = scene.material.texture.iter().chain(scene.textures.values()).chain(of_objects);
    let paths = sources.filter_map(|source| if let ImageSource::File(path) = source { Some(path) } else { None });
    paths.cloned().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

pub fn name(source: &ImageSource) -> String {
    match source {
        ImageSource::StandIn(stand_in) => stand_in.name().to_owned(),
        ImageSource::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
    }
}

/// `unset` names what shows while there is no image. Returns whether one was chosen.
pub fn choose(widgets: &Widgets, image: &mut Option<ImageSource>, unset: &str, files: &[PathBuf]) -> bool {
    let options = || {
        let sources = files.iter().cloned().map(ImageSource::File).chain(StandIn::ALL.map(ImageSource::StandIn));
        let named = sources.map(|source| (name(&source), source)).map(|(name, source)| (Some(source), name));
        std::iter::once((None, unset.to_owned())).chain(named)
    };
    let chosen = widgets.choose("image", &image.as_ref().map_or(unset.to_owned(), name), options);
    widgets.tip("Drop an image on the window to use a file");
    chosen.map(|chosen| *image = chosen).is_some()
}
