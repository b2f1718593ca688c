//! Reads DirectDraw Surface files.

mod format;
mod surface;
#[cfg(test)]
mod tests;

use ddsfile::{Caps2, D3D10ResourceDimension, Header10, MiscFlag};

use self::format::Format;
use super::{Image, check_size};

const HEADER_SIZE: usize = 128;
const DX10_HEADER_SIZE: usize = 20;

/// Whether the start of a file says that it holds a cube.
pub fn is_cube(header: &[u8]) -> bool {
    let word = |at: usize| header.as_chunks().0.get(at).map_or(0, |bytes| u32::from_le_bytes(*bytes));
    let is_extended = word(21).to_le_bytes() == *b"DX10";
    word(28) & Caps2::CUBEMAP.bits() != 0 || is_extended && word(34) & MiscFlag::TEXTURECUBE.bits() != 0
}

/// Decodes every layer. Of an array of cubes, only the first cube is kept.
pub fn decode(bytes: &[u8]) -> Result<Image, String> {
    let cut_short = || "the DDS file is cut short inside its header".to_owned();
    let (header, mut data) = bytes.split_at_checked(HEADER_SIZE).ok_or_else(cut_short)?;
    // `ddsfile` drops the masks of luminance and bump formats, so the legacy header is read here.
    let words: [u32; HEADER_SIZE / 4] = std::array::from_fn(|at| u32::from_le_bytes(header.as_chunks().0[at]));
    let [_, _, _, height, width, _, depth, stored_levels, ..] = words;
    let [.., flags, four_cc, bits, red, green, blue, alpha, _, caps, _, _, _] = words;
    let caps = Caps2::from_bits_truncate(caps);

    let (format, srgb, is_cube, is_volume, array_size);
    if four_cc.to_le_bytes() == *b"DX10" {
        let extension;
        (extension, data) = data.split_at_checked(DX10_HEADER_SIZE).ok_or_else(cut_short)?;
        let extension = Header10::read(extension).map_err(|cause| format!("the DX10 header is damaged: {cause}"))?;
        (format, srgb) = Format::from_dxgi(extension.dxgi_format)?;
        is_cube = extension.misc_flag.contains(MiscFlag::TEXTURECUBE);
        is_volume = extension.resource_dimension == D3D10ResourceDimension::Texture3D;
        array_size = extension.array_size.max(1);
    } else {
        (format, srgb) = (Format::from_legacy(flags, four_cc, bits, [red, green, blue, alpha])?, false);
        (is_cube, is_volume, array_size) = (caps.contains(Caps2::CUBEMAP), caps.contains(Caps2::VOLUME), 1);
        if is_cube && !caps.contains(Caps2::CUBEMAP_ALLFACES) {
            return Err("the cube map lacks some of its six faces".to_owned());
        }
    }
    if is_volume && depth > 1 {
        return Err("volume (3D) textures are not supported".to_owned());
    }
    if is_cube && width != height {
        return Err(format!("the faces of a cube map must be square, and these are {width}x{height}"));
    }
    let layers = if is_cube { 6 } else { array_size };
    check_size(width, height, layers)?;
    let image = Image { width, height, layers, is_cube, texels: format.texels(), srgb, mips: Vec::new() };
    read_levels(image, format, stored_levels.max(1) as usize, data)
}

/// The file holds each layer with all of its levels; the image holds each level with all layers.
fn read_levels(mut image: Image, format: Format, levels: usize, mut data: &[u8]) -> Result<Image, String> {
    if levels > image.full_level_count() {
        return Err(format!("a {}x{} image cannot have {levels} mip levels", image.width, image.height));
    }
    let sizes: Vec<_> = (0..levels).map(|level| image.level_size(level)).collect();
    let layers = image.layers as usize;
    let needed = sizes.iter().map(|size| format.stored_size(*size)).sum::<usize>() * layers;
    if data.len() < needed {
        return Err(format!("the DDS file is cut short: its texels take {needed} bytes, and it has {}", data.len()));
    }
    let decoded_size = |(width, height): &(u32, u32)| (width * height) as usize * format.texels().size();
    image.mips = sizes.iter().map(|size| vec![0; decoded_size(size) * layers]).collect();
    for layer in 0..layers {
        for (size, level) in sizes.iter().zip(&mut image.mips) {
            let stored;
            (stored, data) = data.split_at(format.stored_size(*size));
            let decoded = &mut level[layer * decoded_size(size)..][..decoded_size(size)];
            surface::decode(format, stored, size.0 as usize, decoded);
        }
    }
    Ok(image.with_all_mips())
}
