//! Direct3D's states in Vulkan's words.

use crate::frame::{Format, Topology};
use crate::gpu::{self, SamplerDesc, vk};
use crate::hlsl::{
    Address, Blend, BlendOperation, Comparison, Cull, DepthBias, Factor, RenderStates, SamplerStates, Stage, Stencil,
    StencilOperation,
};

pub fn format(format: Format) -> vk::Format {
    match format {
        Format::R8 => vk::Format::R8_UNORM,
        Format::Rg8 => vk::Format::R8G8_UNORM,
        Format::Rgba8 => vk::Format::R8G8B8A8_UNORM,
        Format::Rgba8Srgb => vk::Format::R8G8B8A8_SRGB,
        Format::Rgba8Snorm => vk::Format::R8G8B8A8_SNORM,
        Format::Bgra8 => vk::Format::B8G8R8A8_UNORM,
        Format::Rgb10A2 => vk::Format::A2B10G10R10_UNORM_PACK32,
        Format::R11G11B10F => vk::Format::B10G11R11_UFLOAT_PACK32,
        Format::R16 => vk::Format::R16_UNORM,
        Format::Rg16 => vk::Format::R16G16_UNORM,
        Format::Rgba16 => vk::Format::R16G16B16A16_UNORM,
        Format::R16F => vk::Format::R16_SFLOAT,
        Format::Rg16F => vk::Format::R16G16_SFLOAT,
        Format::Rgba16F => vk::Format::R16G16B16A16_SFLOAT,
        Format::R32F => vk::Format::R32_SFLOAT,
        Format::Rg32F => vk::Format::R32G32_SFLOAT,
        Format::Rgba32F => vk::Format::R32G32B32A32_SFLOAT,
        Format::R8Ui => vk::Format::R8_UINT,
        Format::Rgba8Ui => vk::Format::R8G8B8A8_UINT,
        Format::Rgba16Ui => vk::Format::R16G16B16A16_UINT,
        Format::R32Ui => vk::Format::R32_UINT,
        Format::Rg32Ui => vk::Format::R32G32_UINT,
        Format::Rgba32Ui => vk::Format::R32G32B32A32_UINT,
        Format::R32I => vk::Format::R32_SINT,
        Format::Rg32I => vk::Format::R32G32_SINT,
        Format::Rgba32I => vk::Format::R32G32B32A32_SINT,
        Format::Depth => vk::Format::D32_SFLOAT,
        Format::DepthStencil => vk::Format::D32_SFLOAT_S8_UINT,
    }
}

/// The format as SPIR-V names it. Validation keeps those that it lacks out of `RW` textures.
pub fn storage_format(format: Format) -> rspirv::spirv::ImageFormat {
    use rspirv::spirv::ImageFormat as Stored;
    match format {
        Format::R8 => Stored::R8,
        Format::Rg8 => Stored::Rg8,
        Format::Rgba8 | Format::Rgba8Srgb | Format::Bgra8 => Stored::Rgba8,
        Format::Rgba8Snorm => Stored::Rgba8Snorm,
        Format::Rgb10A2 => Stored::Rgb10A2,
        Format::R11G11B10F => Stored::R11fG11fB10f,
        Format::R16 => Stored::R16,
        Format::Rg16 => Stored::Rg16,
        Format::Rgba16 => Stored::Rgba16,
        Format::R16F => Stored::R16f,
        Format::Rg16F => Stored::Rg16f,
        Format::Rgba16F => Stored::Rgba16f,
        Format::R32F | Format::Depth | Format::DepthStencil => Stored::R32f,
        Format::Rg32F => Stored::Rg32f,
        Format::Rgba32F => Stored::Rgba32f,
        Format::R8Ui => Stored::R8ui,
        Format::Rgba8Ui => Stored::Rgba8ui,
        Format::Rgba16Ui => Stored::Rgba16ui,
        Format::R32Ui => Stored::R32ui,
        Format::Rg32Ui => Stored::Rg32ui,
        Format::Rgba32Ui => Stored::Rgba32ui,
        Format::R32I => Stored::R32i,
        Format::Rg32I => Stored::Rg32i,
        Format::Rgba32I => Stored::Rgba32i,
    }
}

pub fn stage(stage: Stage) -> vk::ShaderStageFlags {
    match stage {
        Stage::Vertex => vk::ShaderStageFlags::VERTEX,
        Stage::Hull => vk::ShaderStageFlags::TESSELLATION_CONTROL,
        Stage::Domain => vk::ShaderStageFlags::TESSELLATION_EVALUATION,
        Stage::Geometry => vk::ShaderStageFlags::GEOMETRY,
        Stage::Pixel => vk::ShaderStageFlags::FRAGMENT,
        Stage::Compute => vk::ShaderStageFlags::COMPUTE,
    }
}

pub fn topology(topology: Topology) -> vk::PrimitiveTopology {
    match topology {
        Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
        Topology::LineStrip => vk::PrimitiveTopology::LINE_STRIP,
        Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
        Topology::TriangleStrip => vk::PrimitiveTopology::TRIANGLE_STRIP,
    }
}

pub fn depth_bias(bias: DepthBias) -> gpu::DepthBias {
    gpu::DepthBias { constant: bias.constant.get(), slope: bias.slope.get(), clamp: bias.clamp.get() }
}

pub fn stencil(stencil: Stencil) -> [vk::StencilOpState; 2] {
    let operation = |operation| match operation {
        StencilOperation::Keep => vk::StencilOp::KEEP,
        StencilOperation::Zero => vk::StencilOp::ZERO,
        StencilOperation::Replace => vk::StencilOp::REPLACE,
        StencilOperation::IncrementSaturated => vk::StencilOp::INCREMENT_AND_CLAMP,
        StencilOperation::DecrementSaturated => vk::StencilOp::DECREMENT_AND_CLAMP,
        StencilOperation::Invert => vk::StencilOp::INVERT,
        StencilOperation::Increment => vk::StencilOp::INCREMENT_AND_WRAP,
        StencilOperation::Decrement => vk::StencilOp::DECREMENT_AND_WRAP,
    };
    stencil.faces.map(|face| vk::StencilOpState {
        fail_op: operation(face.fail),
        pass_op: operation(face.pass),
        depth_fail_op: operation(face.depth_fail),
        compare_op: comparison(face.comparison),
        compare_mask: stencil.read_mask,
        write_mask: stencil.write_mask,
        reference: stencil.reference,
    })
}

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
        Factor::Constant => vk::BlendFactor::CONSTANT_COLOR,
        Factor::InverseConstant => vk::BlendFactor::ONE_MINUS_CONSTANT_COLOR,
    }
}

fn equation(blend: Blend) -> (vk::BlendFactor, vk::BlendFactor, vk::BlendOp) {
    let operation = match blend.operation {
        BlendOperation::Add => vk::BlendOp::ADD,
        BlendOperation::Subtract => vk::BlendOp::SUBTRACT,
        BlendOperation::ReverseSubtract => vk::BlendOp::REVERSE_SUBTRACT,
        BlendOperation::Min => vk::BlendOp::MIN,
        BlendOperation::Max => vk::BlendOp::MAX,
    };
    (factor(blend.source), factor(blend.target), operation)
}

pub fn blend(states: &RenderStates) -> Option<gpu::Blend> {
    states
        .blend
        .map(|color| gpu::Blend { color: equation(color), alpha: equation(states.alpha_blend.unwrap_or(color)) })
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
