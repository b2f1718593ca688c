//! Where the window puts things, none of them in the user's project.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use image::{ImageFormat, RgbaImage};

use crate::project::examples;
use crate::source::{Diagnostic, display_path};

fn data_folder() -> Result<PathBuf, Diagnostic> {
    let missing = || Diagnostic::error("this account has no data folder").help("set HOME, or name a folder to open");
    Ok(dirs::data_dir().ok_or_else(missing)?.join("hlsl-lab"))
}

fn examples_folder() -> Result<PathBuf, Diagnostic> {
    Ok(data_folder()?.join("examples"))
}

pub fn is_example_copy(folder: &Path) -> bool {
    examples_folder().is_ok_and(|examples| folder.starts_with(examples))
}

/// The user's own copy of an example. It is made once, and keeps their edits from then on.
pub fn example_folder(name: &str) -> Result<PathBuf, Diagnostic> {
    let example = examples::find(name)?;
    let folder = examples_folder()?.join(example.name);
    if !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_some()) {
        example.copy_to(&folder)?;
    }
    Ok(folder)
}

/// Writes a picture under a name that is still free, and returns its path.
pub fn save_screenshot(picture: &RgbaImage) -> Result<PathBuf, Diagnostic> {
    let folder = match dirs::picture_dir().filter(|folder| folder.is_dir()) {
        Some(pictures) => pictures,
        None => data_folder()?.join("screenshots"),
    };
    write_numbered(&folder, picture)
        .map_err(|cause| Diagnostic::error(format!("cannot save a screenshot in {}: {cause}", display_path(&folder))))
}

fn write_numbered(folder: &Path, picture: &RgbaImage) -> io::Result<PathBuf> {
    let mut png = io::Cursor::new(Vec::new());
    picture.write_to(&mut png, ImageFormat::Png).map_err(io::Error::other)?;
    fs::create_dir_all(folder)?;
    let mut paths = (1..u32::MAX).map(|number| folder.join(format!("hlsl-lab-{number:03}.png")));
    let path = paths.find(|path| path.symlink_metadata().is_err()).ok_or(io::ErrorKind::AlreadyExists)?;
    File::create_new(&path)?.write_all(png.get_ref()).inspect_err(|_| drop(fs::remove_file(&path)))?;
    Ok(path)
}
