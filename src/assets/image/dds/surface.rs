//! Decodes one level of one layer of a DDS file.

use half::f16;

use super::super::Texels;
use super::format::{Block, Format};

/// What channels read as where the format lacks them.
const MISSING: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// Fills `decoded`, which holds rows of `width` texels in the form that [`Format::texels`] gives.
pub fn decode(format: Format, stored: &[u8], width: usize, decoded: &mut [u8]) {
    let texels = format.texels();
    let mut each_texel = |read: &dyn Fn(&[u8]) -> [f32; 4]| {
        let sources = stored.chunks_exact(format.stored_size((1, 1)));
        for (source, target) in sources.zip(decoded.chunks_exact_mut(texels.size())) {
            texels.write(read(source).into(), target);
        }
    };
    match format {
        Format::Masked { masks: [red, green, blue, alpha], signed, .. } => each_texel(&|bytes| {
            let bits = little_endian(bytes);
            let channel = |mask, missing| if mask == 0 { missing } else { normalized(bits, mask, signed) };
            [channel(red, 0.0), channel(green, 0.0), channel(blue, 0.0), channel(alpha, 1.0)]
        }),
        Format::Half { .. } => {
            each_texel(&|bytes| filled(bytes.as_chunks().0.iter().map(|half| f16::from_le_bytes(*half).to_f32())));
        }
        Format::Float { .. } => {
            each_texel(&|bytes| filled(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes)))
        }
        Format::R11G11B10 => each_texel(&|bytes| {
            // These are halves without a sign and with a shorter mantissa.
            let bits = little_endian(bytes);
            let halves = [(bits & 0x7FF) << 4, (bits >> 11 & 0x7FF) << 4, (bits >> 22) << 5];
            filled(halves.into_iter().map(|half| f16::from_bits(half as u16).to_f32()))
        }),
        Format::SharedExponent => each_texel(&|bytes| {
            let bits = little_endian(bytes);
            let scale = 2f32.powi((bits >> 27) as i32 - 24);
            filled([0, 9, 18].into_iter().map(|shift| (bits >> shift & 0x1FF) as f32 * scale))
        }),
        Format::Block(block) => decode_blocks(block, stored, width, decoded),
    }
}

fn decode_blocks(block: Block, stored: &[u8], width: usize, decoded: &mut [u8]) {
    let texels = Format::Block(block).texels();
    let block_row_size = 4 * texels.size();
    let mut tile = vec![0; 4 * block_row_size];
    let stored_bands = stored.chunks_exact(width.div_ceil(4) * block.size());
    for (stored_band, band) in stored_bands.zip(decoded.chunks_mut(width * block_row_size)) {
        for (column, bytes) in stored_band.chunks_exact(block.size()).enumerate() {
            decode_block(block, bytes, texels, &mut tile);
            // Blocks at the right and at the bottom may hang over the edge.
            for (row, source) in band.chunks_exact_mut(width * texels.size()).zip(tile.chunks_exact(block_row_size)) {
                let target = &mut row[column * block_row_size..];
                let length = target.len().min(block_row_size);
                target[..length].copy_from_slice(&source[..length]);
            }
        }
    }
}

fn decode_block(block: Block, bytes: &[u8], texels: Texels, tile: &mut [u8]) {
    type FloatDecoder = fn(&[u8], &mut [f32], usize, bool);
    let (decoder, channels, signed): (FloatDecoder, _, _) = match block {
        Block::Bc1 => return bcdec_rs::bc1(bytes, tile, 16),
        Block::Bc2 => return bcdec_rs::bc2(bytes, tile, 16),
        Block::Bc3 => return bcdec_rs::bc3(bytes, tile, 16),
        Block::Bc7 => return bcdec_rs::bc7(bytes, tile, 16),
        Block::Bc4 { signed } => (bcdec_rs::bc4_float, 1, signed),
        Block::Bc5 { signed } => (bcdec_rs::bc5_float, 2, signed),
        Block::Bc6 { signed } => (bcdec_rs::bc6h_float, 3, signed),
    };
    let mut values = [0.0; 16 * 3];
    decoder(bytes, &mut values, 4 * channels, signed);
    for (texel, target) in values.chunks_exact(channels).zip(tile.chunks_exact_mut(texels.size())) {
        texels.write(filled(texel.iter().copied()).into(), target);
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    let mut padded = [0; 8];
    padded[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(padded)
}

fn normalized(bits: u64, mask: u64, signed: bool) -> f32 {
    let shift = mask.trailing_zeros();
    let (value, most) = ((bits & mask) >> shift, mask >> shift);
    if !signed {
        return value as f32 / most as f32;
    }
    let value = if value > most / 2 { value as f32 - most as f32 - 1.0 } else { value as f32 };
    (value / (most / 2) as f32).max(-1.0)
}

fn filled(channels: impl Iterator<Item = f32>) -> [f32; 4] {
    let mut texel = MISSING;
    texel.iter_mut().zip(channels).for_each(|(target, value)| *target = value);
    texel
}
