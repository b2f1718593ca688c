//! The examples that are built into the program, and copying one out to edit.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use toml_edit::DocumentMut;

use crate::scene::file::LAB_FILE_NAME;
use crate::source::{Diagnostic, absolute, decode, display_path, find_ignoring_case, fold_name};

/// Every file of `shaders/` and `assets/`, by its path in the repository.
static EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The example that opens when there is nothing else. Its folder is the library.
pub const DEFAULT: &str = "five-lights";

/// From the simplest to the most involved.
const NAMES: [&str; 19] = [
    DEFAULT,
    "shading",
    "colour-mixing",
    "specular",
    "attenuation",
    "point-light",
    "packed-lights",
    "object-space",
    "effect-point",
    "effect-spot",
    "effect-three-lights",
    "many-lights",
    "normal-mapping",
    "shadows",
    "bloom",
    "sky-light",
    "tessellation",
    "particles",
    "terrace",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    pub name: &'static str,
    pub title: String,
    /// A sentence or two on what to try.
    pub about: String,
}

pub fn all() -> Vec<Example> {
    NAMES.into_iter().map(Example::named).collect()
}

/// Finds an example whatever the letter case, separators and spelling of "colour".
pub fn find(name: &str) -> Result<Example, Diagnostic> {
    let folded = |name: &str| fold_name(name).replace("colour", "color");
    NAMES.into_iter().find(|known| folded(known) == folded(name)).map(Example::named).ok_or_else(|| {
        Diagnostic::error(format!("there is no example named `{name}`"))
            .suggest(name, NAMES)
            .help(format!("the examples are {}", NAMES.join(", ")))
    })
}

/// File contents by file name.
type Files = BTreeMap<&'static str, Vec<u8>>;

fn files_in(folder: &str) -> Files {
    let inside = EMBEDDED.iter().filter_map(|(path, bytes)| Some((path.strip_prefix(folder)?, bytes.to_vec())));
    inside.filter(|(name, _)| !name.contains('/')).collect()
}

fn own_files(name: &str) -> Files {
    if name == DEFAULT { files_in("shaders/") } else { files_in(&format!("assets/examples/{name}/")) }
}

/// How the `lab.toml` of another example reaches this one's folder, so that it runs where it lies.
fn way_to(name: &str) -> String {
    if name == DEFAULT { "../../../shaders".to_owned() } else { format!("../{name}") }
}

impl Example {
    fn named(name: &'static str) -> Self {
        let settings: Option<DocumentMut> =
            own_files(name).get(LAB_FILE_NAME).and_then(|file| decode(file).parse().ok());
        let text = |key: &str| Some(settings.as_ref()?.get(key)?.as_str()?.to_owned());
        Self { name, title: text("title").unwrap_or_else(|| name.to_owned()), about: text("about").unwrap_or_default() }
    }

    /// Its own files and those of other examples that they name, as one folder that stands alone.
    fn files(&self) -> Files {
        let (mut files, mut library) = (own_files(self.name), Files::new());
        if let Some(settings) = files.get_mut(LAB_FILE_NAME) {
            let original = decode(settings);
            let mut text: String =
                original.split_inclusive('\n').filter(|line| !line.starts_with("include =")).collect();
            // The default comes first among the names, and last here, so its files win over namesakes.
            for lender in NAMES.into_iter().rev().filter(|name| original.contains(&way_to(name))) {
                library.extend(own_files(lender));
                text = text.replace(&format!("{}/", way_to(lender)), "");
            }
            *settings = text.into_bytes();
        }
        library.retain(|name, _| !files.contains_key(name));
        // A file is named in quotes, both by `#include` and in `lab.toml`.
        let mut unread: Vec<_> = files.values().map(|bytes| decode(bytes)).collect();
        while let Some(text) = unread.pop() {
            for (name, bytes) in text.split('"').filter_map(|quoted| library.remove_entry(quoted)) {
                unread.push(decode(&bytes));
                files.insert(name, bytes);
            }
        }
        files
    }

    /// Writes the example into a folder, which need not exist. It overwrites nothing, and after a
    /// failure the folder is as it was.
    pub fn copy_to(&self, folder: &Path) -> Result<(), Diagnostic> {
        let (folder, files) = (absolute(folder), self.files());
        let failure = |cause: String| {
            Diagnostic::error(format!("cannot copy `{}` to {}: {cause}", self.name, display_path(&folder)))
        };
        // Names that differ in case alone are one file to the lab, as they are on Windows.
        if let Some(taken) = files.keys().find_map(|name| find_ignoring_case(&folder, name).ok()) {
            let cause = format!("{} already exists", display_path(&taken));
            return Err(failure(cause).help("nothing was written; choose a new or empty folder"));
        }
        let mut made = Vec::new();
        write_new(&folder, &files, &mut made).map_err(|cause| {
            for path in made.iter().rev() {
                // The first failure is the one to report.
                let _ = if path.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) };
            }
            failure(cause.to_string())
        })
    }
}

/// Notes in `made` each folder and file that it creates.
fn write_new(folder: &Path, files: &Files, made: &mut Vec<PathBuf>) -> io::Result<()> {
    let missing: Vec<_> = folder.ancestors().take_while(|path| !path.exists()).collect();
    for path in missing.into_iter().rev() {
        fs::create_dir(path)?;
        made.push(path.to_owned());
    }
    for (name, bytes) in files {
        let mut file = fs::File::create_new(folder.join(name))?;
        made.push(folder.join(name));
        file.write_all(bytes)?;
    }
    Ok(())
}
