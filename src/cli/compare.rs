//! `render --compare`: a picture against the one that is expected.

use std::path::{Path, PathBuf};

use image::{Rgba, RgbaImage};

use super::{Failure, Outcome, output};
use crate::assets::image::Texels;
use crate::source::{Diagnostic, Reader, display_path, plain};

/// Between drivers, a pixel is judged by the square that reaches this far round it.
const REACH: u32 = 4;

pub struct Reference {
    path: PathBuf,
    picture: RgbaImage,
    tolerance: u8,
    is_from_any_driver: bool,
}

impl Reference {
    pub fn read(path: &Path, tolerance: u8, is_from_any_driver: bool) -> Outcome<Self> {
        let mut image = crate::assets::image::load(path, &mut Reader::default()).map_err(Failure::usage)?;
        if image.texels == Texels::Rgba16 {
            image = image.mapped(Texels::Rgba8, |same| same);
        }
        let pixels = (image.texels == Texels::Rgba8)
            .then(|| RgbaImage::from_raw(image.width, image.height, image.mips.swap_remove(0)));
        let refusal =
            || Failure::usage(Diagnostic::error(format!("{} must have 8 bits in each channel", display_path(path))));
        Ok(Self {
            path: path.to_owned(),
            picture: pixels.flatten().ok_or_else(refusal)?,
            tolerance,
            is_from_any_driver,
        })
    }

    /// Writes the difference beside `output`, if there is one to speak of.
    pub fn compare(&self, picture: &RgbaImage, output: Option<&Path>) -> Outcome {
        let (shown, (width, height)) = (display_path(&self.path), self.picture.dimensions());
        if picture.dimensions() != (width, height) {
            let message =
                format!("{shown} is {width}x{height}, but the picture is {}x{}", picture.width(), picture.height());
            return Err(Failure::wrong(Diagnostic::error(message).help(format!("add --size {width}x{height}"))));
        }
        let (mut largest, mut differing) = (0, 0);
        // Red marks what is over the tolerance, the brighter the more, on a faint copy of the reference.
        let difference = RgbaImage::from_fn(width, height, |x, y| {
            let gap = self.gap(picture, x, y);
            (largest, differing) = (largest.max(gap), differing + u32::from(gap > self.tolerance));
            let faint = (self.picture[(x, y)].0[..3].iter().map(|channel| u32::from(*channel)).sum::<u32>() / 12) as u8;
            Rgba(if gap > self.tolerance {
                [gap.saturating_mul(4).saturating_add(128), 0, 0, 255]
            } else {
                [faint, faint, faint, 255]
            })
        });
        if differing == 0 {
            return output::print(&format!("matches {}: the largest difference is {largest}/255\n", plain(&shown)));
        }
        let beside = output.unwrap_or_else(|| Path::new(self.path.file_name().unwrap_or_default()));
        write_png(&beside.with_extension("diff.png"), &difference)?;
        let message = format!(
            "{differing} pixels differ from {shown} by more than {}/255; the largest difference is {largest}/255",
            self.tolerance
        );
        Err(Failure::wrong(Diagnostic::error(message)))
    }

    /// Drivers move an edge by a pixel and blur a texture more or less, so their differences have both signs and lie
    /// in thin lines. A change of the lighting moves a whole area one way. So between drivers, the gap is what three
    /// quarters of the pixels round about are all brighter by, or all darker by.
    fn gap(&self, picture: &RgbaImage, x: u32, y: u32) -> u8 {
        let signed = |x: u32, y: u32, channel: usize| {
            i16::from(picture[(x, y)][channel]) - i16::from(self.picture[(x, y)][channel])
        };
        let span = |at: u32, side: u32| at.saturating_sub(REACH)..side.min(at + REACH + 1);
        let of_channel = |channel: usize| {
            let own = signed(x, y, channel).abs();
            if !self.is_from_any_driver || own <= self.tolerance.into() {
                return own;
            }
            let near = span(y, picture.height()).flat_map(|y| span(x, picture.width()).map(move |x| (x, y)));
            let mut gaps: Vec<i16> = near.map(|(x, y)| signed(x, y, channel)).collect();
            gaps.sort_unstable();
            gaps[gaps.len() / 4].max(-gaps[gaps.len() - 1 - gaps.len() / 4]).max(0)
        };
        (0..3).map(of_channel).max().unwrap_or(0) as u8
    }
}

pub(super) fn write_png(path: &Path, picture: &RgbaImage) -> Outcome {
    output::write_png(path, picture)?;
    output::print(&format!("wrote {}\n", crate::source::plain(&display_path(path))))
}
