//! Direct3D's states in Vulkan's words.

use crate::gpu::{self, SamplerDesc, vk};
use crate::hlsl::{Address, Blend, BlendOperation, Comparison, Cull, Factor, SamplerStates};

pub fn comparison(comparison: Comparison) -> vk::CompareOp {
    match comparison {
        Comparison::Never => vk::CompareOp::NEVER,
        Comparison::Less => vk::CompareOp::LESS,
        Comparison::Equal => vk::CompareOp::EQUAL,
        Comparison::LessEqual => vk::CompareOp::LESS_OR_EQUAL,
        Comparison::Greater => vk::CompareOp::GREATER,
        Comparison::NotEqual => vk::CompareOp::NOT_EQUAL,
        Comparison::GreaterEqual => vk::CompareOp::GREATER_OR_EQUAL,
        Comparison::Always => vk::CompareOp::ALWAYS,
    }
}

pub fn cull(cull: Cull) -> vk::CullModeFlags {
    match cull {
        Cull::None => vk::CullModeFlags::NONE,
        Cull::Front => vk::CullModeFlags::FRONT,
        Cull::Back => vk::CullModeFlags::BACK,
    }
}

fn factor(factor: Factor) -> vk::BlendFactor {
    match factor {
        Factor::Zero => vk::BlendFactor::ZERO,
        Factor::One => vk::BlendFactor::ONE,
        Factor::SourceColor => vk::BlendFactor::SRC_COLOR,
        Factor::InverseSourceColor => vk::BlendFactor::ONE_MINUS_SRC_COLOR,
        Factor::SourceAlpha => vk::BlendFactor::SRC_ALPHA,
        Factor::InverseSourceAlpha => vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
        Factor::TargetColor => vk::BlendFactor::DST_COLOR,
        Factor::InverseTargetColor => vk::BlendFactor::ONE_MINUS_DST_COLOR,
        Factor::TargetAlpha => vk::BlendFactor::DST_ALPHA,
        Factor::InverseTargetAlpha => vk::BlendFactor::ONE_MINUS_DST_ALPHA,
        Factor::SourceAlphaSaturated => vk::BlendFactor::SRC_ALPHA_SATURATE,
    }
}

pub fn blend(blend: Blend) -> gpu::Blend {
    let operation = match blend.operation {
        BlendOperation::Add => vk::BlendOp::ADD,
        BlendOperation::Subtract => vk::BlendOp::SUBTRACT,
        BlendOperation::ReverseSubtract => vk::BlendOp::REVERSE_SUBTRACT,
        BlendOperation::Min => vk::BlendOp::MIN,
        BlendOperation::Max => vk::BlendOp::MAX,
    };
    let equation = (factor(blend.source), factor(blend.target), operation);
    gpu::Blend { color: equation, alpha: equation }
}

pub fn sampler(states: SamplerStates) -> SamplerDesc {
    let filter = |is_smooth| if is_smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    SamplerDesc {
        mag: filter(states.smooth_mag),
        min: filter(states.smooth_min),
        mip: states
            .smooth_mip
            .map(|is_smooth| if is_smooth { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST }),
        address: states.address.map(|address| match address {
            Address::Wrap => vk::SamplerAddressMode::REPEAT,
            Address::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
            Address::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
            Address::Border => vk::SamplerAddressMode::CLAMP_TO_BORDER,
        }),
        anisotropy: states.anisotropy,
        compare: states.comparison.map(comparison),
        border: if states.white_border {
            vk::BorderColor::FLOAT_OPAQUE_WHITE
        } else {
            vk::BorderColor::FLOAT_TRANSPARENT_BLACK
        },
    }
}
