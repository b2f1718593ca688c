//! Cube maps: Direct3D's layout of the faces, and making them from six files, a cross, a strip or a panorama.

use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3, Vec4};

use super::{Image, check_size, mips};
use crate::source::{Diagnostic, Reader};

/// The greatest side of a cube that is resampled from a flat image.
const MAX_MADE_SIDE: u32 = 1024;

/// Stands for the face's name in the path of a cube that lies in six files.
const ANY_FACE: char = '*';

/// The usual names of the faces +X, -X, +Y, -Y, +Z and -Z.
const FACE_NAMES: [[&str; 6]; 10] = [
    ["right", "left", "up", "down", "front", "back"],
    ["right", "left", "top", "bottom", "front", "back"],
    ["positive_x", "negative_x", "positive_y", "negative_y", "positive_z", "negative_z"],
    ["posx", "negx", "posy", "negy", "posz", "negz"],
    ["pos_x", "neg_x", "pos_y", "neg_y", "pos_z", "neg_z"],
    ["xpos", "xneg", "ypos", "yneg", "zpos", "zneg"],
    ["px", "nx", "py", "ny", "pz", "nz"],
    ["+x", "-x", "+y", "-y", "+z", "-z"],
    ["rt", "lf", "up", "dn", "ft", "bk"],
    ["0", "1", "2", "3", "4", "5"],
];

/// A column and a row.
type Cell = (u32, u32);

/// The columns and rows of a sheet of faces, and the cell of each face.
const SHEETS: [(Cell, [Cell; 6]); 4] = [
    ((4, 3), [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (3, 1)]),
    ((3, 4), [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (1, 3)]),
    ((6, 1), [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (5, 0)]),
    ((1, 6), [(0, 0), (0, 1), (0, 2), (0, 3), (0, 4), (0, 5)]),
];

/// The unit direction through the middle of a texel.
pub fn direction(face: u32, x: u32, y: u32, side: u32) -> Vec3 {
    let [u, v] = [x, y].map(|texel| (texel as f32 + 0.5) / side as f32 * 2.0 - 1.0);
    let direction = match face {
        0 => Vec3::new(1.0, -v, -u),
        1 => Vec3::new(-1.0, -v, u),
        2 => Vec3::new(u, 1.0, v),
        3 => Vec3::new(u, -1.0, -v),
        4 => Vec3::new(u, -v, 1.0),
        _ => Vec3::new(-u, -v, -1.0),
    };
    direction.normalize()
}

/// The face that a direction meets, and where, from 0 to 1.
pub fn locate(direction: Vec3) -> (u32, Vec2) {
    let (Vec3 { x, y, z }, axis) = (direction, direction.abs().max_position());
    let face = axis * 2 + usize::from(direction[axis] < 0.0);
    let (u, v) = [(-z, -y), (z, -y), (x, z), (x, -z), (x, -y), (-x, -y)][face];
    (face as u32, Vec2::new(u, v) / direction[axis].abs() * 0.5 + 0.5)
}

/// The direction of every texel, in the order in which a level stores them.
pub fn directions(side: u32) -> impl Iterator<Item = Vec3> {
    (0..6 * side * side).map(move |at| direction(at / (side * side), at % side, at / side % side, side))
}

impl Image {
    /// A cube as it is. A cross, a strip of six squares or a panorama of two to one is unfolded, and any other image
    /// goes on all six faces.
    pub fn as_cube(&self) -> Self {
        if self.is_cube {
            return self.clone();
        }
        let (side, faces) = self.sheet_faces().or_else(|| self.panorama_faces()).unwrap_or_else(|| {
            let side = self.width.max(self.height).min(MAX_MADE_SIDE);
            let level = (self.width.max(self.height) / side).ilog2() as usize;
            (
                side,
                mips::resize(self.first_layer_of(level), self.texels, self.level_size(level), (side, side)).repeat(6),
            )
        });
        Self { width: side, height: side, layers: 6, is_cube: true, mips: vec![faces], ..*self }.with_all_mips()
    }

    fn sheet_faces(&self) -> Option<(u32, Vec<u8>)> {
        let ((columns, rows), cells) =
            SHEETS.into_iter().find(|((columns, rows), _)| self.width * rows == self.height * columns)?;
        let side = self.width / columns;
        let at = |(column, row): (u32, u32), x, y| self.texel(0, 0, column * side + x, row * side + y);
        // A photograph may be four to three as well, but only a cross has blank corners.
        let corners = [(0, 0), (columns - 1, 0), (0, rows - 1), (columns - 1, rows - 1)];
        let is_blank =
            |cell| (1..8).all(|step| at(cell, side * step / 8, side * step / 8).abs_diff_eq(at((0, 0), 0, 0), 0.03));
        if columns.min(rows) > 1 && !corners.into_iter().all(is_blank) {
            return None;
        }
        let face = |cell| {
            // The foot of an upright cross hangs upside down.
            let turn = move |texel: u32| if cell == (1, 3) { side - 1 - texel } else { texel };
            (0..side * side).map(move |texel| at(cell, turn(texel % side), turn(texel / side)))
        };
        Some((side, self.texels.pack(cells.into_iter().flat_map(face))))
    }

    /// The middle of the panorama lies along +Z.
    fn panorama_faces(&self) -> Option<(u32, Vec<u8>)> {
        if self.width != self.height * 2 || self.height < 2 {
            return None;
        }
        let side = (self.height / 2).clamp(2, MAX_MADE_SIDE);
        let level = (self.height / 2 / side).max(1).ilog2() as usize;
        let look = |towards: Vec3| {
            self.sample(level, 0, Vec2::new(towards.x.atan2(towards.z) / TAU + 0.5, towards.y.acos() / PI))
        };
        Some((side, self.texels.pack(directions(side).map(look))))
    }

    /// A cube's colour in a direction.
    pub(super) fn look(&self, level: usize, towards: Vec3) -> Vec4 {
        let (face, uv) = locate(towards);
        self.sample(level, face, uv)
    }
}

/// Takes the six files of one cube out of `paths`, and gives the one path that stands for them, such as `sky_*.png`.
pub fn take_faces(paths: &mut Vec<PathBuf>) -> Option<PathBuf> {
    let folded = |path: &Path| path.to_string_lossy().to_ascii_lowercase();
    let (pattern, faces) = paths.iter().find_map(|path| {
        let name = path.file_name()?.to_str()?;
        FACE_NAMES.iter().find_map(|names| {
            let at = name.to_ascii_lowercase().rfind(names[0])?;
            let with = |face: &str| path.with_file_name([&name[..at], face, &name[at + names[0].len()..]].concat());
            let faces = names.map(|face| folded(&with(face)));
            let is_whole = faces.iter().all(|face| paths.iter().any(|given| folded(given) == *face));
            is_whole.then(|| (with(&ANY_FACE.to_string()), faces))
        })
    })?;
    paths.retain(|path| !faces.contains(&folded(path)));
    Some(pattern)
}

/// Whether the path stands for six files.
pub fn names_faces(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().contains(ANY_FACE))
}

pub(super) fn load_faces(
    pattern: &Path,
    reader: &mut Reader,
    load: impl Fn(&Path, &mut Reader) -> Result<Image, Diagnostic>,
) -> Result<Image, Diagnostic> {
    let (folder, name) = (pattern.parent().unwrap_or(pattern), pattern.file_name().unwrap_or_default());
    let file = |face: &str| name.to_string_lossy().replacen(ANY_FACE, face, 1);
    let searches = FACE_NAMES.iter().rev().map(|names| (names, names.map(|face| reader.find(&file(face), [folder]))));
    let best = searches.max_by_key(|(_, found)| found.iter().flatten().count());
    let mut faces: Vec<Image> = Vec::new();
    for (face, path) in best.into_iter().flat_map(|(names, found)| names.iter().zip(found)) {
        let missing = || {
            let error = Diagnostic::error(format!("the cube lacks its face `{}`", file(face))).in_file(pattern);
            error.help("`*` stands for right, left, up, down, front and back, or for posx, negx and so on")
        };
        let path = path.ok_or_else(missing)?;
        let image = load(&path, reader)?.first_layer();
        let side = faces.first().unwrap_or(&image).width;
        if (image.width, image.height) != (side, side) {
            let size = format!("{}x{}", image.width, image.height);
            let message =
                format!("the faces of a cube must be squares of one size, and this is {size}, not {side}x{side}");
            return Err(Diagnostic::error(message).in_file(&path));
        }
        check_size(side, side, 6).map_err(|message| Diagnostic::error(message).in_file(pattern))?;
        faces.push(image);
    }
    let texels = faces.iter().map(|face| face.texels).max_by_key(|texels| texels.size()).unwrap_or(faces[0].texels);
    let faces: Vec<Image> = faces
        .into_iter()
        .map(|face| if face.texels == texels { face } else { face.mapped(texels, |same| same) })
        .collect();
    let level = |level: usize| faces.iter().map(|face| face.mips[level].as_slice()).collect::<Vec<_>>().concat();
    Ok(Image { layers: 6, is_cube: true, mips: (0..faces[0].mips.len()).map(level).collect(), ..faces[0] })
}
