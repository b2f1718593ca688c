//! What the paths on the command line stand for.

use std::path::{Path, PathBuf};

use super::is_shader_file;
use super::survey::shader_files;
use crate::assets::image::is_image_file;
use crate::assets::mesh::{FORMATS_HELP, is_mesh_file};
use crate::scene::file::LAB_FILE_NAME;
use crate::source::{Diagnostic, Reader, absolute, display_path, extension, find_ignoring_case};

/// How far below the current folder a shader may lie for that folder to count as a project unasked.
const NEARBY: usize = 2;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paths {
    /// It may not exist yet.
    pub lab_file: PathBuf,
    /// The folders to search, unless `files` or the `lab.toml` name the shaders.
    pub folders: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
    /// Meshes and images.
    pub assets: Vec<PathBuf>,
}

impl Paths {
    /// `fallback` gives the folder to use if neither the paths nor the current folder hold shaders.
    pub fn sort(given: &[PathBuf], fallback: impl FnOnce() -> Result<PathBuf, Diagnostic>) -> Result<Self, Diagnostic> {
        let mut paths = Self::default();
        let mut named_lab_file = None;
        for path in given.iter().map(|path| absolute(path)) {
            let shown = display_path(&path);
            let metadata =
                path.metadata().map_err(|cause| Diagnostic::error(format!("cannot read {shown}: {cause}")))?;
            if metadata.is_dir() {
                paths.folders.push(path);
            } else if is_mesh_file(&path) || is_image_file(&path) {
                paths.assets.push(path);
            } else if is_shader_file(&path) || matches!(extension(&path).as_str(), "hlsli" | "fxh") {
                paths.files.push(path);
            } else if extension(&path) != "toml" {
                let kinds = "a folder, a lab.toml, a shader (.hlsl, .fx, .vs, .ps), a mesh or an image";
                let images = "images open as PNG, JPEG, TGA, BMP, HDR or DDS";
                return Err(Diagnostic::error(format!("{shown} is not {kinds}")).help(FORMATS_HELP).help(images));
            } else if named_lab_file.replace(path).is_some() {
                return Err(Diagnostic::error(format!("{shown} is a second lab.toml; give only one")));
            }
        }
        if paths.folders.is_empty() && paths.files.is_empty() {
            let beside = named_lab_file.as_deref().and_then(Path::parent).map(Path::to_owned);
            paths.folders.push(beside.or_else(current_project).map_or_else(fallback, Ok)?);
        }
        let home = paths.folders.first().map(PathBuf::as_path).or_else(|| paths.files.first()?.parent());
        paths.lab_file = named_lab_file.unwrap_or_else(|| lab_file_in(home.unwrap_or(Path::new("."))));
        Ok(paths)
    }

    /// The folder that holds the `lab.toml`, or would.
    pub fn home(&self) -> &Path {
        self.lab_file.parent().unwrap_or(Path::new("."))
    }
}

pub(super) fn lab_file_in(folder: &Path) -> PathBuf {
    find_ignoring_case(folder, LAB_FILE_NAME).unwrap_or_else(|_| folder.join(LAB_FILE_NAME))
}

fn current_project() -> Option<PathBuf> {
    let here = absolute(Path::new("."));
    let with_lab_file = [here.clone(), here.join("shaders")].into_iter().find(|folder| lab_file_in(folder).is_file());
    let has_shaders =
        || shader_files(&here, NEARBY, &mut Reader::default()).is_ok_and(|found| !found.shaders.is_empty());
    with_lab_file.or_else(|| (dirs::home_dir().as_ref() != Some(&here) && has_shaders()).then(|| here.clone()))
}
