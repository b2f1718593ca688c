//! Textures as plain texels, with their full chain of mips.

pub mod cube;
mod dds;
mod mips;
mod sky_light;
mod stand_in;
#[cfg(test)]
pub(super) mod tests;
mod texels;

use std::io::{Cursor, Read};
use std::path::Path;

use ::image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};
use glam::{Vec2, Vec4};

use crate::source::{Diagnostic, Reader, extension};

pub use sky_light::{PREFILTERED_LEVELS, SkyTable};
pub use stand_in::StandIn;
pub use texels::Texels;

/// The largest image file.
pub const MAX_IMAGE_BYTES: u64 = 256 << 20;
/// The greatest width or height, as in Direct3D 11.
pub const MAX_IMAGE_SIDE: u32 = 16_384;
/// The most layers in a texture array, as in Direct3D 11.
pub const MAX_IMAGE_LAYERS: u32 = 2048;
/// The most texels in the top level of all layers together: 8192 by 8192.
pub const MAX_IMAGE_TEXELS: u64 = 1 << 26;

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
    /// Down to 1 by 1, except in a prefiltered cube. Each level holds all layers, one after another.
    pub mips: Vec<Vec<u8>>,
}

impl Image {
    /// The first layer of an array, or the +X face of a cube, as a 2D texture.
    pub fn first_layer(&self) -> Self {
        let mips = (0..self.mips.len()).map(|level| self.first_layer_of(level).to_vec()).collect();
        Self { layers: 1, is_cube: false, mips, ..*self }
    }

    /// The same image with each texel changed, and stored as `texels`.
    pub fn mapped(&self, texels: Texels, change: impl Fn(Vec4) -> Vec4) -> Self {
        let level = |bytes: &Vec<u8>| {
            texels.pack(bytes.chunks_exact(self.texels.size()).map(|texel| change(self.texels.read(texel))))
        };
        Self { texels, mips: self.mips.iter().map(level).collect(), ..*self }
    }

    pub fn texel(&self, level: usize, layer: u32, x: u32, y: u32) -> Vec4 {
        let (width, height) = self.level_size(level);
        self.texels.read(&self.mips[level][((layer * height + y) * width + x) as usize * self.texels.size()..])
    }

    /// Filters linearly, and clamps at the edges.
    fn sample(&self, level: usize, layer: u32, uv: Vec2) -> Vec4 {
        let (width, height) = self.level_size(level);
        let (x, y) = ((uv.x * width as f32 - 0.5).max(0.0), (uv.y * height as f32 - 0.5).max(0.0));
        let at = |x: u32, y: u32| self.texel(level, layer, x.min(width - 1), y.min(height - 1));
        let row = |y: u32| at(x as u32, y).lerp(at(x as u32 + 1, y), x.fract());
        row(y as u32).lerp(row(y as u32 + 1), y.fract())
    }

    /// A 2D texture from its top level.
    pub(super) fn flat(width: u32, height: u32, texels: Texels, bytes: Vec<u8>) -> Self {
        Self { width, height, layers: 1, is_cube: false, texels, srgb: false, mips: vec![bytes] }.with_all_mips()
    }

    fn from_rgba8(width: u32, height: u32, bytes: Vec<u8>) -> Self {
        Self::flat(width, height, Texels::Rgba8, bytes)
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

/// Whether the file can only be meant for a cube: six faces, a DDS cube or a Radiance panorama.
pub fn is_cube_file(path: &Path) -> bool {
    let is_dds_cube = || {
        let mut header = Vec::new();
        std::fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut header)).is_ok()
            && dds::is_cube(&header)
    };
    cube::names_faces(path) || extension(path) == "hdr" || extension(path) == "dds" && path.is_file() && is_dds_cube()
}

/// Loads a PNG, JPEG, TGA, BMP, HDR or DDS file, or the six that a path such as `sky_*.png` stands for.
pub fn load(path: &Path, reader: &mut Reader) -> Result<Image, Diagnostic> {
    let one = |path: &Path, reader: &mut Reader| decode(&reader.bytes(path, MAX_IMAGE_BYTES)?, path);
    if cube::names_faces(path) && !path.exists() { cube::load_faces(path, reader, one) } else { one(path, reader) }
}

/// Decodes the bytes of an image that is, or lies within, the file at `path`.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<Image, Diagnostic> {
    // A TGA file has no signature, and its first bytes can be those of an icon's.
    let by_content = ::image::guess_format(bytes).ok().filter(|format| *format != ImageFormat::Ico);
    // Within a model, whatever has no signature can only be a TGA.
    let by_name = || format_by_name(path).or((extension(path) == "fbx").then_some(ImageFormat::Tga));
    let decoded = match by_content.or_else(by_name) {
        _ if bytes.is_empty() => Err("the image is empty".to_owned()),
        _ if bytes.starts_with(b"version https://git-lfs") => {
            Err("this is a Git LFS pointer, not the image; run `git lfs pull`".to_owned())
        }
        Some(ImageFormat::Dds) => dds::decode(bytes),
        Some(
            format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tga | ImageFormat::Bmp | ImageFormat::Hdr),
        ) => decode_picture(bytes, format),
        Some(other) => Err(format!("{} images are not supported; save it as PNG", format_name(other))),
        None => Err("this is not a PNG, JPEG, TGA, BMP, HDR or DDS image".to_owned()),
    };
    decoded.map_err(|message| Diagnostic::error(message).in_file(path))
}

fn format_by_name(path: &Path) -> Option<ImageFormat> {
    match extension(path).as_str() {
        "png" => Some(ImageFormat::Png),
        "jpg" | "jpeg" | "jfif" => Some(ImageFormat::Jpeg),
        "tga" => Some(ImageFormat::Tga),
        "bmp" => Some(ImageFormat::Bmp),
        "hdr" => Some(ImageFormat::Hdr),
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
    // The widest texel is that of a Radiance file.
    limits.max_alloc = Some(MAX_IMAGE_TEXELS * 12);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height, 1)?;
    let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    let (texels, bytes) = match picture.color().bytes_per_pixel() / picture.color().channel_count() {
        1 => (Texels::Rgba8, picture.into_rgba8().into_raw()),
        2 => (Texels::Rgba16, picture.into_rgba16().iter().flat_map(|channel| channel.to_le_bytes()).collect()),
        _ => {
            // Radiance files have eight bits of mantissa, so halves lose nothing unless the range is too wide.
            let floats = picture.into_rgb32f();
            let fits = |value: &f32| half::f16::from_f32(*value).to_f32() == *value;
            let texels = if floats.iter().all(fits) { Texels::Rgba16Float } else { Texels::Rgba32Float };
            (texels, texels.pack(floats.pixels().map(|pixel| glam::Vec3::from(pixel.0).extend(1.0))))
        }
    };
    Ok(Image::flat(width, height, texels, bytes))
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
