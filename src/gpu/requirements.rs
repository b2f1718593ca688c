//! Checks what a SPIR-V module asks of a device. Vulkan leaves that to the caller, and a driver may crash on it.

use ash::vk;
use rspirv::spirv::{Capability, ExecutionMode, ExecutionModel, Op};

use super::error::ensure;
use super::{Features, Gpu, Result};

const HEADER_WORDS: usize = 5;

/// Whether a device has a capability, and what that lets a shader do. None for those that every device has.
fn offer(features: &Features, capability: Capability) -> Option<(bool, &'static str)> {
    let core = &features.core;
    let (feature, ability) = match capability {
        Capability::Geometry => (core.geometry_shader, "run geometry shaders or read `SV_PrimitiveID`"),
        Capability::Tessellation => (core.tessellation_shader, "run hull and domain shaders"),
        Capability::Float64 => (core.shader_float64, "compute with `double`"),
        Capability::Int64 => (core.shader_int64, "compute with 64-bit integers"),
        Capability::ClipDistance => (core.shader_clip_distance, "clip by `SV_ClipDistance`"),
        Capability::CullDistance => (core.shader_cull_distance, "cull by `SV_CullDistance`"),
        Capability::SampledCubeArray | Capability::ImageCubeArray => (core.image_cube_array, "read arrays of cubes"),
        Capability::ImageGatherExtended => (core.shader_image_gather_extended, "gather at offsets that vary"),
        Capability::SampleRateShading | Capability::InterpolationFunction => {
            (core.sample_rate_shading, "shade single samples")
        }
        Capability::MinLod => (core.shader_resource_min_lod, "clamp the mip of a lookup"),
        Capability::MultiViewport => (core.multi_viewport, "choose a viewport"),
        Capability::StorageImageExtendedFormats => {
            (core.shader_storage_image_extended_formats, "hold this format in an `RW` texture")
        }
        Capability::ShaderLayer | Capability::ShaderViewportIndexLayerEXT => {
            (features.output_layer.into(), "choose a layer outside a geometry shader")
        }
        Capability::DemoteToHelperInvocation => (features.demote_to_helper_invocation.into(), "discard pixels"),
        Capability::DrawParameters => (features.draw_parameters.into(), "read a draw's parameters"),
        Capability::GeometryStreams | Capability::TransformFeedback => (vk::FALSE, "write several streams in the lab"),
        Capability::StencilExportEXT => (vk::FALSE, "write `SV_StencilRef` in the lab"),
        Capability::SparseResidency => (vk::FALSE, "read tiled resources in the lab"),
        _ => return None,
    };
    Some((feature == vk::TRUE, ability))
}

/// The opcode and the operands of each instruction.
fn instructions(module: &[u32]) -> impl Iterator<Item = (Option<Op>, &[u32])> {
    let mut rest = module.get(HEADER_WORDS..).unwrap_or_default();
    std::iter::from_fn(move || {
        let first = *rest.first()?;
        let (instruction, after) = rest.split_at_checked((first as usize >> 16).max(1))?;
        rest = after;
        Some((Op::from_u32(first & 0xffff), &instruction[1..]))
    })
}

pub(super) fn check(gpu: &Gpu, module: &[u32]) -> Result<()> {
    let (device, limits, mut is_geometry) = (gpu.name(), gpu.limits(), false);
    let within = |things: &str, count: u32, most: u32| {
        ensure!(count <= most, Unsupported, "the shader has {count} {things}; {device} allows {most}");
        Ok(())
    };
    for (op, operands) in instructions(module).take_while(|(op, _)| *op != Some(Op::Function)) {
        match (op, operands) {
            (Some(Op::Capability), &[capability]) => {
                if let Some((is_offered, ability)) =
                    Capability::from_u32(capability).and_then(|known| offer(gpu.features(), known))
                {
                    ensure!(is_offered, Unsupported, "{device} cannot {ability}");
                }
            }
            (Some(Op::EntryPoint), &[model, ..]) => is_geometry = model == ExecutionModel::Geometry as u32,
            (Some(Op::ExecutionMode), &[_, mode, ref numbers @ ..]) => match (ExecutionMode::from_u32(mode), numbers) {
                (Some(ExecutionMode::LocalSize), sides) => {
                    let threads = sides.iter().copied().fold(1, u32::saturating_mul);
                    within("threads in a group", threads, limits.max_compute_work_group_invocations)?;
                    for (side, most) in sides.iter().zip(limits.max_compute_work_group_size) {
                        within("threads along one side of a group", *side, most)?;
                    }
                }
                (Some(ExecutionMode::OutputVertices), &[count]) if is_geometry => {
                    within("vertices in `maxvertexcount`", count, limits.max_geometry_output_vertices)?;
                }
                (Some(ExecutionMode::OutputVertices), &[count]) => {
                    within("control points", count, limits.max_tessellation_patch_size)?;
                }
                (Some(ExecutionMode::Invocations), &[count]) => {
                    within("instances of its geometry stage", count, limits.max_geometry_shader_invocations)?;
                }
                _ => {}
            },
            _ => {}
        }
    }
    Ok(())
}
