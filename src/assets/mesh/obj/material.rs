//! Finds the diffuse map in an OBJ model's `.mtl` files.

use std::collections::BTreeSet;
use std::path::Path;

use super::super::{ColorMap, find_beside, texture_file};
use super::after_keyword;
use crate::source::Reader;

/// The first `map_Kd`. Models are often passed around without their library, so that is no fault.
pub(super) fn color_map(folder: &Path, libraries: &[&str], reader: &mut Reader) -> Option<ColorMap> {
    // A line holds either one name with spaces in it, or several names.
    let names = libraries.iter().flat_map(|line| std::iter::once(*line).chain(line.split_whitespace().take(8)));
    let mut tried = BTreeSet::new();
    for name in names.filter(|name| tried.insert(*name)) {
        let Some(path) = find_beside(folder, name.trim_matches('"'), reader) else { continue };
        let library = match reader.text(&path) {
            Ok(library) => library,
            Err(cause) => return Some(Box::new(|_| Err(cause))),
        };
        if let Some(map) = library.text.lines().find_map(|line| after_keyword(line.trim(), "map_kd")) {
            return Some(texture_file(path.parent().unwrap_or(folder), file_name(map)));
        }
    }
    None
}

/// Skips options such as `-s 1 1 1` and `-clamp on`, and a comment. The name may hold spaces.
fn file_name(map: &str) -> &str {
    let mut rest = map.split_once(" #").map_or(map, |(code, _)| code).trim_end();
    let mut in_option = false;
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        let is_value = word.parse::<f32>().is_ok() || matches!(word, "on" | "off" | "r" | "g" | "b" | "m" | "l" | "z");
        in_option = word.starts_with('-') || (in_option && is_value);
        if !in_option {
            break;
        }
        rest = after.trim_start();
    }
    rest.trim_matches('"')
}
