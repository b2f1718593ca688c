//! Paths as users write them and want to read them.

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use super::locks::retry;

const WRITE_PATIENCE: Duration = Duration::from_secs(2);

/// An absolute path without `.`, and without `..` wherever no link is in the way. Links stay.
pub fn absolute(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if component == Component::ParentDir && result.file_name().is_some() && !result.is_symlink() {
            result.pop();
        } else {
            result.push(component);
        }
    }
    result
}

/// A path relative to the current folder, if it lies inside it.
pub fn display_path(path: &Path) -> String {
    let inside = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    match inside {
        Some(relative) if relative.as_os_str().is_empty() => ".".to_owned(),
        _ => inside.unwrap_or(path).display().to_string(),
    }
}

/// Where the lab keeps what it can rebuild: `HLSL_LAB_CACHE`, or the platform's folder. It may not exist yet.
pub fn cache_folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("HLSL_LAB_CACHE").filter(|folder| !folder.is_empty());
    let usual = || chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("hlsl-lab")));
    CACHE_FOLDER.get().cloned().or_else(usual)
}

/// Once set, this is the cache folder. A test cannot safely change its own environment.
pub static CACHE_FOLDER: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().map(|text| text.to_string_lossy().to_lowercase()).unwrap_or_default()
}

/// Finds `name` under `folder` as Windows would: either slash, any letter case.
///
/// An exact match wins. With no match the error holds the path as far as it was found, followed by
/// the rest as written, which is where the file may later appear.
pub fn find_ignoring_case(folder: &Path, name: &str) -> Result<PathBuf, PathBuf> {
    let name = name.trim().replace('\\', "/");
    let exact = absolute(&folder.join(&name));
    if exact.exists() {
        return Ok(exact);
    }
    let mut path = folder.to_owned();
    for component in Path::new(&name).components() {
        let wanted = component.as_os_str().to_string_lossy().to_lowercase();
        let listed = || {
            let names = std::fs::read_dir(&path).ok()?.flatten().map(|entry| entry.file_name());
            names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()
        };
        match (!path.join(component).exists()).then(listed).flatten() {
            Some(real_name) => path.push(real_name),
            None => path.push(component),
        }
    }
    let path = absolute(&path);
    if path.exists() { Ok(path) } else { Err(path) }
}

/// Replaces a file in one step, so that a full disk or a crash leaves the old content whole.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Through a link, the target is replaced and the link stays.
    let path = dunce::canonicalize(path).unwrap_or_else(|_| absolute(path));
    let existing = std::fs::metadata(&path).ok();
    match &existing {
        Some(metadata) if !metadata.is_file() => return std::fs::write(&path, bytes),
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        _ => {}
    }
    // `create_new` gives the usual permissions; the crate's own default is private to the user.
    let mut temporary = tempfile::Builder::new()
        .prefix(".hlsl-lab-")
        .make_in(path.parent().unwrap_or(&path), |name| std::fs::File::create_new(name))?;
    temporary.as_file_mut().write_all(bytes)?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
        temporary.as_file().sync_all()?;
    }
    // The old file may be open in a viewer, and the new one in a scanner.
    let mut temporary = temporary.into_temp_path();
    retry(WRITE_PATIENCE, || std::fs::rename(&temporary, &path))?;
    temporary.disable_cleanup(true);
    Ok(())
}
