//! How one texel is stored, and its value as a shader reads it.

use glam::Vec4;
use half::f16;

/// All have four channels, in little-endian order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Texels {
    Rgba8,
    /// Normalised, like `Rgba8`.
    Rgba16,
    Rgba16Float,
    Rgba32Float,
}

impl Texels {
    /// The bytes in one texel.
    pub fn size(self) -> usize {
        match self {
            Self::Rgba8 => 4,
            Self::Rgba16 | Self::Rgba16Float => 8,
            Self::Rgba32Float => 16,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Rgba16Float | Self::Rgba32Float)
    }

    /// The texel at the start of `bytes`.
    pub fn read(self, bytes: &[u8]) -> Vec4 {
        let pair = |channel: usize| [bytes[channel * 2], bytes[channel * 2 + 1]];
        Vec4::from_array(match self {
            Self::Rgba8 => [bytes[0], bytes[1], bytes[2], bytes[3]].map(|byte| f32::from(byte) / 255.0),
            Self::Rgba16 => std::array::from_fn(|channel| f32::from(u16::from_le_bytes(pair(channel))) / 65535.0),
            Self::Rgba16Float => std::array::from_fn(|channel| f16::from_le_bytes(pair(channel)).to_f32()),
            Self::Rgba32Float => std::array::from_fn(|channel| f32::from_le_bytes(bytes.as_chunks().0[channel])),
        })
    }

    /// Fills the texel at the start of `bytes`. Floats are kept finite, since one NaN or infinity would spread
    /// through every smaller mip.
    pub fn write(self, value: Vec4, bytes: &mut [u8]) {
        let finite = |most: f32| value.to_array().map(|part| if part.is_nan() { 0.0 } else { part.clamp(-most, most) });
        let bytes = &mut bytes[..self.size()];
        match self {
            Self::Rgba8 => bytes.copy_from_slice(&value.to_array().map(|part| (part * 255.0 + 0.5) as u8)),
            Self::Rgba16 => {
                let words = value.to_array().map(|part| ((part * 65535.0 + 0.5) as u16).to_le_bytes());
                bytes.copy_from_slice(words.as_flattened());
            }
            Self::Rgba16Float => {
                let halves = finite(f16::MAX.to_f32()).map(|part| f16::from_f32(part).to_le_bytes());
                bytes.copy_from_slice(halves.as_flattened());
            }
            Self::Rgba32Float => bytes.copy_from_slice(finite(f32::MAX).map(f32::to_le_bytes).as_flattened()),
        }
    }

    pub fn pack(self, values: impl IntoIterator<Item = Vec4>) -> Vec<u8> {
        let values = values.into_iter();
        let (mut bytes, mut texel) = (Vec::with_capacity(values.size_hint().0 * self.size()), [0; 16]);
        for value in values {
            self.write(value, &mut texel);
            bytes.extend_from_slice(&texel[..self.size()]);
        }
        bytes
    }
}
