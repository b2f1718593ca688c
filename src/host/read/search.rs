//! Finds the source files under a folder.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::host::Language;
use crate::source::nearness::is_shader_text;
use crate::source::{Diagnostic, Reader, display_path, extension, fold_name};

/// The most files and folders in one search. A repository has fewer; a whole disk has more.
const MAX_ENTRIES: usize = 2_000_000;

const BUILD_OUTPUT: [&str; 9] =
    ["bin", "obj", "out", "build", "target", "x64", "intermediate", "cmakefiles", "nodemodules"];

/// Folders for other people's code. Their headers are still read where a host includes them.
const VENDORED: [&str; 13] = [
    "thirdparty",
    "thirdparties",
    "3rdparty",
    "external",
    "externals",
    "extern",
    "vendor",
    "vendors",
    "vendored",
    "deps",
    "dependencies",
    "vcpkg",
    "vcpkginstalled",
];

/// Libraries that projects copy in. No cbuffer needs their types, or the readers know those already.
const LIBRARIES: [&str; 19] = [
    "assimp",
    "boost",
    "directxheaders",
    "directxmath",
    "directxmesh",
    "directxtex",
    "directxtk",
    "directxtk12",
    "dxut",
    "effects11",
    "eigen",
    "glad",
    "glfw",
    "glm",
    "googletest",
    "imgui",
    "sdl2",
    "spdlog",
    "stb",
];

#[derive(Default)]
pub struct Found {
    pub hosts: Vec<PathBuf>,
    /// Files that are read only if a host includes them.
    pub includable: Vec<PathBuf>,
    pub vendored: Vec<PathBuf>,
}

fn folded_name(path: &Path) -> String {
    fold_name(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// A library's folder may carry its version or branch, as in `imgui-1.90` and `DirectXTK-main`.
pub fn is_library(folder: &Path) -> bool {
    let name = folded_name(folder);
    let is_release = |rest: &str| matches!(rest, "main" | "master" | "docking") || rest.chars().all(char::is_numeric);
    LIBRARIES.iter().any(|library| name.strip_prefix(library).is_some_and(is_release))
}

fn is_build_output(folder: &Path) -> bool {
    let has_code = || {
        let mut entries = folder.read_dir().into_iter().flatten().flatten();
        entries.any(|entry| matches!(extension(&entry.path()).as_str(), "cpp" | "cs" | "rs"))
    };
    match folded_name(folder).as_str() {
        // Cargo keeps a crate's programs in `src/bin`.
        "bin" if folder.parent().is_some_and(|parent| parent.ends_with("src")) => false,
        // An engine may keep its debug drawing in `Debug`.
        "debug" | "release" => !has_code(),
        name => {
            BUILD_OUTPUT.contains(&name)
                || name.starts_with("cmakebuild")
                || ["CMakeCache.txt", "CACHEDIR.TAG"].iter().any(|mark| folder.join(mark).exists())
        }
    }
}

/// Adds what is under `root`, which is searched whatever it is called.
pub fn search(root: &Path, found: &mut Found, reader: &mut Reader) -> Result<(), Diagnostic> {
    reader.folder(root)?;
    // A repository's own rules count, and not those of the user or of folders above it, so that CI sees the same.
    let is_in_repository = root.ancestors().any(|folder| folder.join(".git").exists());
    let mut walk = WalkBuilder::new(root);
    walk.git_global(false).ignore(false).require_git(is_in_repository).parents(is_in_repository);
    walk.sort_by_file_name(Ord::cmp).filter_entry(|entry| {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        let is_in_library = entry.depth() > 1 && entry.path().parent().is_some_and(is_library);
        !(is_in_library || is_folder && entry.depth() > 0 && is_build_output(entry.path()))
    });
    let mut folders = Vec::new();
    for (count, entry) in walk.build().flatten().filter(|entry| entry.depth() > 0).enumerate() {
        if count > MAX_ENTRIES {
            let message = format!("{} holds more than {MAX_ENTRIES} files", display_path(root));
            return Err(Diagnostic::error(message).help("name the folder that holds the program"));
        }
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        let path = entry.into_path();
        let is_vendored = found.vendored.last().is_some_and(|last| path.starts_with(last) && !root.starts_with(last));
        if is_folder {
            if !is_vendored && (is_library(&path) || VENDORED.contains(&folded_name(&path).as_str())) {
                found.vendored.push(path);
            }
        } else if Language::of_file(&path).is_ok() {
            if is_vendored || is_shader_text(&path) || extension(&path) == "inc" {
                found.includable.push(path);
            } else {
                folders.extend(path.parent().map(Path::to_owned));
                found.hosts.push(path);
            }
        }
    }
    // A new file beside a host changes the result.
    folders.sort();
    folders.dedup();
    folders.iter().for_each(|folder| drop(reader.folder(folder)));
    Ok(())
}
