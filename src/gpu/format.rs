//! Facts about the image formats that this layer handles.

use ash::vk::{self, Format as F};

/// The bytes in a texel, or `None` for a format that is not handled: a compressed one, say.
pub(super) fn texel_bytes(format: vk::Format) -> Option<u64> {
    Some(match format {
        F::R8_UNORM | F::R8_UINT | F::R8_SINT => 1,
        F::R8G8_UNORM | F::R16_UNORM | F::R16_SFLOAT | F::D16_UNORM => 2,
        F::R8G8B8A8_UNORM | F::R8G8B8A8_SNORM | F::R8G8B8A8_SRGB | F::R8G8B8A8_UINT | F::R8G8B8A8_SINT => 4,
        F::B8G8R8A8_UNORM | F::B8G8R8A8_SRGB | F::A2B10G10R10_UNORM_PACK32 | F::A2R10G10B10_UNORM_PACK32 => 4,
        F::B10G11R11_UFLOAT_PACK32 | F::R16G16_UNORM | F::R16G16_SNORM | F::R16G16_SFLOAT => 4,
        F::R32_SFLOAT | F::R32_UINT | F::R32_SINT | F::D32_SFLOAT => 4,
        F::R16G16B16A16_UNORM | F::R16G16B16A16_SNORM | F::R16G16B16A16_SFLOAT | F::R16G16B16A16_UINT => 8,
        F::R32G32_SFLOAT | F::R32G32_UINT | F::R32G32_SINT | F::D32_SFLOAT_S8_UINT => 8,
        F::R32G32B32A32_SFLOAT | F::R32G32B32A32_UINT | F::R32G32B32A32_SINT => 16,
        _ => return None,
    })
}

pub(super) fn is_depth(format: vk::Format) -> bool {
    matches!(format, F::D16_UNORM | F::D32_SFLOAT | F::D32_SFLOAT_S8_UINT)
}

pub(super) fn has_stencil(format: vk::Format) -> bool {
    format == F::D32_SFLOAT_S8_UINT
}

/// The numbers converted to what a texel of this format holds.
pub(super) fn clear_color(format: vk::Format, value: [f32; 4]) -> vk::ClearColorValue {
    match format {
        F::R8_UINT | F::R8G8B8A8_UINT | F::R16G16B16A16_UINT | F::R32_UINT | F::R32G32_UINT | F::R32G32B32A32_UINT => {
            vk::ClearColorValue { uint32: value.map(|channel| channel as u32) }
        }
        F::R8_SINT | F::R8G8B8A8_SINT | F::R32_SINT | F::R32G32_SINT | F::R32G32B32A32_SINT => {
            vk::ClearColorValue { int32: value.map(|channel| channel as i32) }
        }
        _ => vk::ClearColorValue { float32: value },
    }
}

/// The aspect that shaders and copies see, which is never the stencil.
pub(super) fn aspect(format: vk::Format) -> vk::ImageAspectFlags {
    if is_depth(format) { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR }
}
