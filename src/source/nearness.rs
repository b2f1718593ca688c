//! How close files lie in the tree.

use std::path::Path;

use super::extension;

/// How many folders deep the innermost folder is that holds both files.
pub fn shared_depth(left: &Path, right: &Path) -> usize {
    let (left, right) = (left.as_os_str().as_encoded_bytes(), right.as_os_str().as_encoded_bytes());
    let shared = left.iter().zip(right).take_while(|(left, right)| left == right);
    shared.filter(|(byte, _)| std::path::is_separator(char::from(**byte))).count()
}

/// The greatest `shared_depth` of `path` with any of `sorted`, which are in the order of their paths.
pub fn nearest_depth<'a, T>(path: &Path, sorted: &'a [T], path_of: impl Fn(&'a T) -> &'a Path) -> usize {
    let depths = around(path, sorted, 1, &path_of).iter().map(|item| shared_depth(path, path_of(item)));
    depths.max().unwrap_or(0)
}

/// The `reach` items of `sorted` on each side of where `path` would go. Looking no further keeps the work for each
/// file constant, however many copies of a name a repository holds.
pub fn around<'a, T>(path: &Path, sorted: &'a [T], reach: usize, path_of: impl Fn(&'a T) -> &'a Path) -> &'a [T] {
    if sorted.len() <= 2 * reach {
        return sorted;
    }
    let (mut low, mut high) = (0, sorted.len());
    while low < high {
        let middle = low.midpoint(high);
        if path_of(&sorted[middle]) < path { low = middle + 1 } else { high = middle }
    }
    &sorted[low.saturating_sub(reach)..(low + reach).min(sorted.len())]
}

/// Such as `Sky.h` and `Sky.cpp`, which may lie in `include` and `src`.
pub fn have_one_stem(left: &Path, right: &Path) -> bool {
    left.file_stem().zip(right.file_stem()).is_some_and(|(left, right)| left.eq_ignore_ascii_case(right))
}

/// A file of HLSL, which C++ may include too.
pub fn is_shader_text(path: &Path) -> bool {
    matches!(extension(path).as_str(), "hlsl" | "hlsli" | "fxh")
}
