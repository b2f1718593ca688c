//! Textures as plain texels, with their full chain of mips.

mod dds;
mod mips;
mod stand_in;
#[cfg(test)]
pub(super) mod tests;

use std::io::Cursor;
use std::path::Path;

use ::image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};

use crate::source::{Diagnostic, Reader, extension};

pub use stand_in::StandIn;

/// The largest image file.
pub const MAX_IMAGE_BYTES: u64 = 256 << 20;
/// The greatest width or height, as in Direct3D 11.
pub const MAX_IMAGE_SIDE: u32 = 16_384;
/// The most layers in a texture array, as in Direct3D 11.
pub const MAX_IMAGE_LAYERS: u32 = 2048;
/// The most texels in the top level of all layers together: 8192 by 8192.
pub const MAX_IMAGE_TEXELS: u64 = 1 << 26;

/// The greatest side of a cube that [`Image::as_cube`] makes, since it holds six copies.
const MAX_MADE_CUBE_SIDE: u32 = 1024;

/// How one texel is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Texels {
    Rgba8,
    /// Little-endian halves, for float, signed and more than 8-bit DDS formats.
    Rgba16Float,
}

impl Texels {
    /// The bytes in one texel.
    pub fn size(self) -> usize {
        match self {
            Self::Rgba8 => 4,
            Self::Rgba16Float => 8,
        }
    }
}

/// A 2D texture, an array of them or a cube. Rows run from the top down.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    /// 6 for a cube, in the order +X, -X, +Y, -Y, +Z, -Z.
    pub layers: u32,
    pub is_cube: bool,
    pub texels: Texels,
    /// Set only when a DDS file's format says so.
    pub srgb: bool,
    /// The full chain, down to 1 by 1. Each level holds all layers, one after another.
    pub mips: Vec<Vec<u8>>,
}

impl Image {
    /// A cube as it is; otherwise the first layer, made square, on all six faces.
    pub fn as_cube(&self) -> Self {
        if self.is_cube {
            return self.clone();
        }
        let side = self.width.max(self.height).min(MAX_MADE_CUBE_SIDE);
        let level = (self.width.max(self.height) / side).ilog2() as usize;
        let face = mips::resize(self.first_layer_of(level), self.texels, self.level_size(level), (side, side));
        let face = Self { width: side, height: side, layers: 1, mips: vec![face], ..*self }.with_all_mips();
        Self { layers: 6, is_cube: true, mips: face.mips.iter().map(|level| level.repeat(6)).collect(), ..face }
    }

    /// The first layer of an array, or the +X face of a cube, as a 2D texture.
    pub fn first_layer(&self) -> Self {
        let mips = (0..self.mips.len()).map(|level| self.first_layer_of(level).to_vec()).collect();
        Self { layers: 1, is_cube: false, mips, ..*self }
    }

    fn from_rgba8(width: u32, height: u32, texels: Vec<u8>) -> Self {
        Self { width, height, layers: 1, is_cube: false, texels: Texels::Rgba8, srgb: false, mips: vec![texels] }
            .with_all_mips()
    }

    fn first_layer_of(&self, level: usize) -> &[u8] {
        &self.mips[level][..self.mips[level].len() / self.layers as usize]
    }

    fn level_size(&self, level: usize) -> (u32, u32) {
        ((self.width >> level).max(1), (self.height >> level).max(1))
    }

    fn full_level_count(&self) -> usize {
        self.width.max(self.height).ilog2() as usize + 1
    }

    /// Makes the levels that are missing from the last one that is there.
    fn with_all_mips(mut self) -> Self {
        for level in self.mips.len()..self.full_level_count() {
            let (larger, from, to) = (&self.mips[level - 1], self.level_size(level - 1), self.level_size(level));
            let layers = larger.chunks_exact(larger.len() / self.layers as usize);
            let smaller: Vec<_> = layers.map(|layer| mips::resize(layer, self.texels, from, to)).collect();
            self.mips.push(smaller.concat());
        }
        self
    }
}

/// Whether the name is that of a file that [`load`] reads.
pub fn is_image_file(path: &Path) -> bool {
    extension(path) == "dds" || format_by_name(path).is_some()
}

/// Loads a PNG, JPEG, TGA, BMP or DDS file.
pub fn load(path: &Path, reader: &mut Reader) -> Result<Image, Diagnostic> {
    decode(&reader.bytes(path, MAX_IMAGE_BYTES)?, path)
}

/// Decodes the bytes of an image that is, or lies within, the file at `path`.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<Image, Diagnostic> {
    // A TGA file has no signature, and its first bytes can be those of an icon's.
    let by_content = ::image::guess_format(bytes).ok().filter(|format| *format != ImageFormat::Ico);
    let decoded = match by_content.or_else(|| format_by_name(path)) {
        _ if bytes.is_empty() => Err("the image is empty".to_owned()),
        _ if bytes.starts_with(b"version https://git-lfs") => {
            Err("this is a Git LFS pointer, not the image; run `git lfs pull`".to_owned())
        }
        Some(ImageFormat::Dds) => dds::decode(bytes),
        Some(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tga | ImageFormat::Bmp)) => {
            decode_picture(bytes, format)
        }
        Some(other) => Err(format!("{} images are not supported; save it as PNG", format_name(other))),
        None => Err("this is not a PNG, JPEG, TGA, BMP or DDS image".to_owned()),
    };
    decoded.map_err(|message| Diagnostic::error(message).in_file(path))
}

fn format_by_name(path: &Path) -> Option<ImageFormat> {
    match extension(path).as_str() {
        "png" => Some(ImageFormat::Png),
        "jpg" | "jpeg" | "jfif" => Some(ImageFormat::Jpeg),
        "tga" => Some(ImageFormat::Tga),
        "bmp" => Some(ImageFormat::Bmp),
        _ => None,
    }
}

fn format_name(format: ImageFormat) -> String {
    format!("{format:?}").to_uppercase()
}

fn decode_picture(bytes: &[u8], format: ImageFormat) -> Result<Image, String> {
    let damaged = |cause| format!("cannot decode this {} image: {cause}", format_name(format));
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    // The widest texel is that of a 16-bit PNG.
    limits.max_alloc = Some(MAX_IMAGE_TEXELS * 8);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height, 1)?;
    let texels = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgba8().into_raw();
    Ok(Image::from_rgba8(width, height, texels))
}

fn check_size(width: u32, height: u32, layers: u32) -> Result<(), String> {
    if width == 0 || height == 0 {
        Err(format!("the image is {width}x{height}, so it has no texels"))
    } else if width.max(height) > MAX_IMAGE_SIDE {
        Err(format!("the image is {width}x{height}, and the limit is {MAX_IMAGE_SIDE} on a side"))
    } else if layers > MAX_IMAGE_LAYERS {
        Err(format!("the image has {layers} layers, and the limit is {MAX_IMAGE_LAYERS}"))
    } else if u64::from(width) * u64::from(height) * u64::from(layers) > MAX_IMAGE_TEXELS {
        Err(format!("the image has {width}x{height}x{layers} texels, and the limit is {MAX_IMAGE_TEXELS} in all"))
    } else {
        Ok(())
    }
}

/// The stored form of a float. One infinite or NaN texel would spread through every smaller mip.
fn half_bytes(value: f32) -> [u8; 2] {
    let most = half::f16::MAX.to_f32();
    half::f16::from_f32(if value.is_nan() { 0.0 } else { value.clamp(-most, most) }).to_le_bytes()
}
