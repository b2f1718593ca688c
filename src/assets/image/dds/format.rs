//! The texel formats of DDS files, from either kind of header.

use ddsfile::DxgiFormat;

use super::super::Texels;

/// How texels are stored. Missing colours read as 0 and missing alpha as 1, as in Direct3D 11.
#[derive(Clone, Copy)]
pub enum Format {
    /// Normalised integers, under the masks for red, green, blue and alpha.
    Masked {
        bytes: usize,
        masks: [u64; 4],
        signed: bool,
    },
    Half {
        channels: usize,
    },
    Float {
        channels: usize,
    },
    R11G11B10,
    SharedExponent,
    Block(Block),
}

/// A compressed format of 4 by 4 blocks.
#[derive(Clone, Copy)]
pub enum Block {
    Bc1,
    Bc2,
    Bc3,
    Bc4 { signed: bool },
    Bc5 { signed: bool },
    Bc6 { signed: bool },
    Bc7,
}

impl Block {
    pub fn size(self) -> usize {
        if matches!(self, Self::Bc1 | Self::Bc4 { .. }) { 8 } else { 16 }
    }
}

const FLAG_ALPHA_PIXELS: u32 = 0x1;
const FLAG_ALPHA_ONLY: u32 = 0x2;
const FLAG_FOUR_CC: u32 = 0x4;
const FLAG_RGB: u32 = 0x40;
const FLAG_LUMINANCE: u32 = 0x2_0000;
const FLAG_BUMP: u32 = 0x8_0000;

impl Format {
    /// The format, and whether it is sRGB.
    pub fn from_dxgi(dxgi: DxgiFormat) -> Result<(Self, bool), String> {
        use DxgiFormat::*;
        let masked = |bytes, masks| Self::Masked { bytes, masks, signed: false };
        let name = format!("{dxgi:?}").to_uppercase();
        let signed = name.ends_with("_SNORM") || dxgi == BC6H_SF16;
        let format = match dxgi {
            R8_Typeless | R8_UNorm | R8_SNorm => Self::even(1, 8, signed),
            R8G8_Typeless | R8G8_UNorm | R8G8_SNorm => Self::even(2, 8, signed),
            R8G8B8A8_Typeless | R8G8B8A8_UNorm | R8G8B8A8_UNorm_sRGB | R8G8B8A8_SNorm => Self::even(4, 8, signed),
            R16_UNorm | R16_SNorm | D16_UNorm => Self::even(1, 16, signed),
            R16G16_UNorm | R16G16_SNorm => Self::even(2, 16, signed),
            R16G16B16A16_UNorm | R16G16B16A16_SNorm => Self::even(4, 16, signed),
            A8_UNorm => masked(1, [0, 0, 0, 0xFF]),
            B8G8R8A8_Typeless | B8G8R8A8_UNorm | B8G8R8A8_UNorm_sRGB => {
                masked(4, [0xFF_0000, 0xFF00, 0xFF, 0xFF << 24])
            }
            B8G8R8X8_Typeless | B8G8R8X8_UNorm | B8G8R8X8_UNorm_sRGB => masked(4, [0xFF_0000, 0xFF00, 0xFF, 0]),
            B5G6R5_UNorm => masked(2, [0xF800, 0x7E0, 0x1F, 0]),
            B5G5R5A1_UNorm => masked(2, [0x7C00, 0x3E0, 0x1F, 0x8000]),
            B4G4R4A4_UNorm => masked(2, [0xF00, 0xF0, 0xF, 0xF000]),
            R10G10B10A2_Typeless | R10G10B10A2_UNorm => masked(4, [0x3FF, 0x3FF << 10, 0x3FF << 20, 3 << 30]),
            R16_Float => Self::Half { channels: 1 },
            R16G16_Float => Self::Half { channels: 2 },
            R16G16B16A16_Float => Self::Half { channels: 4 },
            R32_Float | D32_Float => Self::Float { channels: 1 },
            R32G32_Float => Self::Float { channels: 2 },
            R32G32B32_Float => Self::Float { channels: 3 },
            R32G32B32A32_Float => Self::Float { channels: 4 },
            R11G11B10_Float => Self::R11G11B10,
            R9G9B9E5_SharedExp => Self::SharedExponent,
            BC1_Typeless | BC1_UNorm | BC1_UNorm_sRGB => Self::Block(Block::Bc1),
            BC2_Typeless | BC2_UNorm | BC2_UNorm_sRGB => Self::Block(Block::Bc2),
            BC3_Typeless | BC3_UNorm | BC3_UNorm_sRGB => Self::Block(Block::Bc3),
            BC4_Typeless | BC4_UNorm | BC4_SNorm => Self::Block(Block::Bc4 { signed }),
            BC5_Typeless | BC5_UNorm | BC5_SNorm => Self::Block(Block::Bc5 { signed }),
            BC6H_Typeless | BC6H_UF16 | BC6H_SF16 => Self::Block(Block::Bc6 { signed }),
            BC7_Typeless | BC7_UNorm | BC7_UNorm_sRGB => Self::Block(Block::Bc7),
            _ => return Err(format!("the format DXGI_FORMAT_{name} is not supported")),
        };
        Ok((format, name.ends_with("_SRGB")))
    }

    pub fn from_legacy(flags: u32, four_cc: u32, bits: u32, masks: [u32; 4]) -> Result<Self, String> {
        if flags & FLAG_FOUR_CC != 0 {
            return Self::from_four_cc(four_cc);
        }
        if flags & (FLAG_RGB | FLAG_LUMINANCE | FLAG_ALPHA_ONLY | FLAG_BUMP) == 0 {
            return Err("DDS files with a palette or YUV texels are not supported".to_owned());
        }
        if !matches!(bits, 8 | 16 | 24 | 32) {
            return Err(format!("DDS texels of {bits} bits are not supported"));
        }
        let [red, green, blue, alpha] = masks.map(u64::from);
        let alpha = if flags & (FLAG_ALPHA_PIXELS | FLAG_ALPHA_ONLY | FLAG_BUMP) != 0 { alpha } else { 0 };
        let masks = if flags & FLAG_LUMINANCE != 0 {
            // Some writers give masks that lie outside the texel; luminance is then its first byte.
            let inside = |mask: u64, usual: u64| if mask >> bits == 0 { mask } else { usual };
            let grey = inside(red, 0xFF);
            [grey, grey, grey, inside(alpha, if bits == 16 { 0xFF00 } else { 0 })]
        } else if [red, green, blue] == [0x3FF << 20, 0x3FF << 10, 0x3FF] {
            // D3DX swaps these masks, and Direct3D's loader expects that.
            [blue, green, red, alpha]
        } else {
            [red, green, blue, alpha]
        };
        if masks == [0; 4] {
            return Err("the DDS header's channel masks are all zero".to_owned());
        }
        Ok(Self::Masked { bytes: bits as usize / 8, masks, signed: flags & FLAG_BUMP != 0 })
    }

    fn from_four_cc(code: u32) -> Result<Self, String> {
        Ok(match &code.to_le_bytes() {
            b"DXT1" => Self::Block(Block::Bc1),
            b"DXT2" | b"DXT3" => Self::Block(Block::Bc2),
            b"DXT4" | b"DXT5" => Self::Block(Block::Bc3),
            b"ATI1" | b"BC4U" => Self::Block(Block::Bc4 { signed: false }),
            b"BC4S" => Self::Block(Block::Bc4 { signed: true }),
            b"ATI2" | b"BC5U" => Self::Block(Block::Bc5 { signed: false }),
            b"BC5S" => Self::Block(Block::Bc5 { signed: true }),
            // Small numbers are values of Direct3D 9's D3DFORMAT.
            [36, 0, 0, 0] => Self::even(4, 16, false),
            [110, 0, 0, 0] => Self::even(4, 16, true),
            [111, 0, 0, 0] => Self::Half { channels: 1 },
            [112, 0, 0, 0] => Self::Half { channels: 2 },
            [113, 0, 0, 0] => Self::Half { channels: 4 },
            [114, 0, 0, 0] => Self::Float { channels: 1 },
            [115, 0, 0, 0] => Self::Float { channels: 2 },
            [116, 0, 0, 0] => Self::Float { channels: 4 },
            [number, 0, 0, 0] => return Err(format!("the format D3DFORMAT {number} is not supported")),
            name => return Err(format!("the DDS format `{}` is not supported", name.escape_ascii())),
        })
    }

    /// Channels of one size, with red in the lowest bits.
    fn even(channels: usize, bits: usize, signed: bool) -> Self {
        let masks = std::array::from_fn(|at| if at < channels { ((1 << bits) - 1) << (at * bits) } else { 0 });
        Self::Masked { bytes: channels * bits / 8, masks, signed }
    }

    /// The narrowest form that keeps the format's range and precision.
    pub fn texels(self) -> Texels {
        match self {
            Self::Masked { masks, signed: false, .. } if masks.iter().all(|mask| mask.count_ones() <= 8) => {
                Texels::Rgba8
            }
            Self::Block(Block::Bc1 | Block::Bc2 | Block::Bc3 | Block::Bc7) => Texels::Rgba8,
            Self::Block(Block::Bc4 { signed: false } | Block::Bc5 { signed: false }) => Texels::Rgba8,
            Self::Masked { signed: false, .. } => Texels::Rgba16,
            Self::Masked { masks, .. } if masks.iter().any(|mask| mask.count_ones() > 10) => Texels::Rgba32Float,
            Self::Float { .. } => Texels::Rgba32Float,
            _ => Texels::Rgba16Float,
        }
    }

    /// The bytes that one level of one layer takes in the file.
    pub fn stored_size(self, (width, height): (u32, u32)) -> usize {
        let texels = (width * height) as usize;
        match self {
            Self::Masked { bytes, .. } => texels * bytes,
            Self::Half { channels } => texels * channels * 2,
            Self::Float { channels } => texels * channels * 4,
            Self::R11G11B10 | Self::SharedExponent => texels * 4,
            Self::Block(block) => (width.div_ceil(4) * height.div_ceil(4)) as usize * block.size(),
        }
    }
}
