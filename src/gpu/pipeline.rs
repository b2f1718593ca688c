//! Graphics and compute pipelines. They may be created on any thread.

use std::ffi::CString;
use std::sync::Arc;

use ash::vk;

use super::error::ensure;
use super::layout::Layout;
use super::owned::Owned;
use super::{Gpu, GpuError, LayoutDesc, Result, format, overlap, requirements};

#[derive(Clone, Copy, Debug, Default)]
pub struct ShaderDesc<'a> {
    pub spirv: &'a [u32],
    pub entry: &'a str,
}

/// Factors for the source and the destination, and how the two are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    pub color: (vk::BlendFactor, vk::BlendFactor, vk::BlendOp),
    pub alpha: (vk::BlendFactor, vk::BlendFactor, vk::BlendOp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorDesc {
    pub format: vk::Format,
    pub blend: Option<Blend>,
    pub write: vk::ColorComponentFlags,
}

impl ColorDesc {
    /// Writes all channels, without blending.
    #[cfg(feature = "internals")]
    pub fn opaque(format: vk::Format) -> Self {
        Self { format, blend: None, write: vk::ColorComponentFlags::RGBA }
    }

    fn state(&self) -> vk::PipelineColorBlendAttachmentState {
        let state = vk::PipelineColorBlendAttachmentState::default().color_write_mask(self.write);
        let Some(Blend { color, alpha }) = self.blend else { return state };
        state
            .blend_enable(true)
            .src_color_blend_factor(color.0)
            .dst_color_blend_factor(color.1)
            .color_blend_op(color.2)
            .src_alpha_blend_factor(alpha.0)
            .dst_alpha_blend_factor(alpha.1)
            .alpha_blend_op(alpha.2)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct DepthDesc {
    pub format: vk::Format,
    /// As in Direct3D, nothing is written while the test is off.
    pub test: bool,
    pub write: bool,
    pub compare: vk::CompareOp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthBias {
    /// In the smallest steps of the depth's format.
    pub constant: f32,
    pub slope: f32,
    /// 0 for no bound.
    pub clamp: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct TessellationDesc<'a> {
    pub hull: ShaderDesc<'a>,
    pub domain: ShaderDesc<'a>,
    pub control_points: u32,
}

/// The default draws filled triangles, clockwise in front, without culling and with one sample.
#[derive(Clone, Copy, Debug)]
pub struct GraphicsPipelineDesc<'a> {
    pub vertex: ShaderDesc<'a>,
    /// It makes the topology a list of patches.
    pub tessellation: Option<TessellationDesc<'a>>,
    pub geometry: Option<ShaderDesc<'a>>,
    /// `None` draws only depth.
    pub pixel: Option<ShaderDesc<'a>>,
    pub layout: LayoutDesc<'a>,
    /// A stride of 0 gives every vertex the same value.
    pub vertex_bindings: &'a [vk::VertexInputBindingDescription],
    pub vertex_attributes: &'a [vk::VertexInputAttributeDescription],
    pub topology: vk::PrimitiveTopology,
    pub cull: vk::CullModeFlags,
    pub polygon_mode: vk::PolygonMode,
    /// As seen in the picture.
    pub clockwise_front: bool,
    /// In place of clipping at the near and far planes.
    pub depth_clamp: bool,
    pub colors: &'a [ColorDesc],
    pub blend_constants: [f32; 4],
    pub alpha_to_coverage: bool,
    /// Needed exactly when the pass has a depth target.
    pub depth: Option<DepthDesc>,
    pub depth_bias: DepthBias,
    /// For front and back faces. The depth's format must have a stencil.
    pub stencil: Option<[vk::StencilOpState; 2]>,
    pub samples: u32,
}

impl Default for GraphicsPipelineDesc<'_> {
    fn default() -> Self {
        Self {
            vertex: ShaderDesc::default(),
            tessellation: None,
            geometry: None,
            pixel: None,
            layout: LayoutDesc::default(),
            vertex_bindings: &[],
            vertex_attributes: &[],
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            cull: vk::CullModeFlags::NONE,
            polygon_mode: vk::PolygonMode::FILL,
            clockwise_front: true,
            depth_clamp: false,
            colors: &[],
            blend_constants: [1.0; 4],
            alpha_to_coverage: false,
            depth: None,
            depth_bias: DepthBias::default(),
            stencil: None,
            samples: 1,
        }
    }
}

impl GraphicsPipelineDesc<'_> {
    fn check(&self, gpu: &Gpu) -> Result<()> {
        let (device, limits, samples) = (gpu.name(), gpu.limits(), self.samples);
        let core = &gpu.features().core;
        for (is_needed, feature, what) in [
            (self.polygon_mode != vk::PolygonMode::FILL, core.fill_mode_non_solid, "draw wireframes"),
            (self.depth_bias.clamp != 0.0, core.depth_bias_clamp, "clamp a depth bias"),
            (self.depth_clamp, core.depth_clamp, "draw without clipping at the near and far planes"),
        ] {
            ensure!(!is_needed || feature == vk::TRUE, Unsupported, "{device} cannot {what}");
        }
        let has_stencil = self.depth.is_some_and(|depth| format::has_stencil(depth.format));
        ensure!(has_stencil || self.stencil.is_none(), Misuse, "a pipeline tests a stencil that it lacks");
        let control_points = self.tessellation.map(|tessellation| tessellation.control_points);
        ensure!(control_points != Some(0), Misuse, "a patch has no control points");
        let inputs = self.vertex_attributes.iter().map(|input| input.location.saturating_add(1)).max().unwrap_or(0);
        for (things, count, max) in [
            ("control points", control_points.unwrap_or(0), limits.max_tessellation_patch_size),
            ("vertex inputs", inputs, limits.max_vertex_input_attributes),
            ("vertex buffers", self.vertex_buffer_count(), limits.max_vertex_input_bindings),
            ("render targets", self.colors.len() as u32, limits.max_color_attachments),
        ] {
            ensure!(count <= max, Unsupported, "the shader uses {count} {things}; {device} allows {max}");
        }
        for format in self.colors.iter().map(|color| color.format).chain(self.depth.map(|depth| depth.format)) {
            let can_draw = gpu.sample_counts(format).contains(&samples);
            ensure!(can_draw, Unsupported, "{device} cannot draw to {format:?} with {samples} samples per pixel");
        }
        for ColorDesc { format, .. } in self.colors.iter().filter(|color| color.blend.is_some()) {
            let can_blend = gpu.format_features(*format).contains(vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND);
            ensure!(can_blend, Unsupported, "{device} cannot blend {format:?}");
        }
        Ok(())
    }

    fn vertex_buffer_count(&self) -> u32 {
        self.vertex_bindings.iter().map(|buffer| buffer.binding.saturating_add(1)).max().unwrap_or(0)
    }
}

/// What a pipeline and the pass that it draws in must agree on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct TargetFormats {
    pub colors: Vec<vk::Format>,
    pub depth: Option<vk::Format>,
    pub samples: u32,
}

pub struct GraphicsPipeline {
    pub(super) handle: Owned<vk::Pipeline>,
    pub(super) layout: Layout,
    pub(super) targets: TargetFormats,
    pub(super) vertex_buffer_count: usize,
}

impl GraphicsPipeline {
    pub fn new(gpu: &Arc<Gpu>, desc: &GraphicsPipelineDesc) -> Result<Arc<Self>> {
        use vk::ShaderStageFlags as Stage;
        desc.check(gpu)?;
        let layout = Layout::new(gpu, &desc.layout)?;
        let given = [
            (Stage::VERTEX, Some(desc.vertex)),
            (Stage::TESSELLATION_CONTROL, desc.tessellation.map(|tessellation| tessellation.hull)),
            (Stage::TESSELLATION_EVALUATION, desc.tessellation.map(|tessellation| tessellation.domain)),
            (Stage::GEOMETRY, desc.geometry),
            (Stage::FRAGMENT, desc.pixel),
        ];
        let shaders = given
            .iter()
            .filter_map(|(stage, shader)| Some(Shader::new(gpu, shader.as_ref()?).map(|shader| (*stage, shader))));
        let shaders = shaders.collect::<Result<Vec<_>>>()?;
        let stages: Vec<_> = shaders.iter().map(|(stage, shader)| shader.stage(*stage)).collect();
        let targets = TargetFormats {
            colors: desc.colors.iter().map(|color| color.format).collect(),
            depth: desc.depth.map(|depth| depth.format),
            samples: desc.samples,
        };

        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(desc.vertex_bindings)
            .vertex_attribute_descriptions(desc.vertex_attributes);
        let topology = desc.tessellation.map_or(desc.topology, |_| vk::PrimitiveTopology::PATCH_LIST);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(topology);
        let patches = vk::PipelineTessellationStateCreateInfo::default()
            .patch_control_points(desc.tessellation.map_or(1, |tessellation| tessellation.control_points));
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .polygon_mode(desc.polygon_mode)
            .cull_mode(desc.cull)
            .front_face(if desc.clockwise_front { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE })
            .depth_clamp_enable(desc.depth_clamp)
            .depth_bias_enable(desc.depth_bias != DepthBias::default())
            .depth_bias_constant_factor(desc.depth_bias.constant)
            .depth_bias_slope_factor(desc.depth_bias.slope)
            .depth_bias_clamp(desc.depth_bias.clamp)
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(desc.samples))
            .alpha_to_coverage_enable(desc.alpha_to_coverage);
        let depth = desc.depth.map_or_else(Default::default, |depth| {
            vk::PipelineDepthStencilStateCreateInfo::default()
                .depth_test_enable(depth.test)
                .depth_write_enable(depth.write)
                .depth_compare_op(depth.compare)
                .stencil_test_enable(desc.stencil.is_some())
                .front(desc.stencil.unwrap_or_default()[0])
                .back(desc.stencil.unwrap_or_default()[1])
        });
        let blends: Vec<_> = desc.colors.iter().map(ColorDesc::state).collect();
        let blend =
            vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends).blend_constants(desc.blend_constants);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&targets.colors)
            .depth_attachment_format(targets.depth.unwrap_or_default())
            .stencil_attachment_format(targets.depth.filter(|depth| format::has_stencil(*depth)).unwrap_or_default());
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .tessellation_state(&patches)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout.handle.raw)
            .push_next(&mut rendering);
        // SAFETY: the state was checked against the device, and frames keep the pipelines that they use.
        let handle =
            unsafe { Owned::new(gpu, only(gpu.raw().create_graphics_pipelines(gpu.cache.raw, &[info], None))) }?;
        Ok(Arc::new(Self { handle, layout, targets, vertex_buffer_count: desc.vertex_buffer_count() as usize }))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ComputePipelineDesc<'a> {
    pub shader: ShaderDesc<'a>,
    pub layout: LayoutDesc<'a>,
}

pub struct ComputePipeline {
    pub(super) handle: Owned<vk::Pipeline>,
    pub(super) layout: Layout,
}

impl ComputePipeline {
    pub fn new(gpu: &Arc<Gpu>, desc: &ComputePipelineDesc) -> Result<Arc<Self>> {
        let stage = vk::ShaderStageFlags::COMPUTE;
        let layout = Layout::new(gpu, &desc.layout)?;
        let shader = Shader::new(gpu, &desc.shader)?;
        let info = vk::ComputePipelineCreateInfo::default().stage(shader.stage(stage)).layout(layout.handle.raw);
        // SAFETY: the shader and layout are alive, and frames keep the pipelines that they use.
        let handle =
            unsafe { Owned::new(gpu, only(gpu.raw().create_compute_pipelines(gpu.cache.raw, &[info], None))) }?;
        Ok(Arc::new(Self { handle, layout }))
    }
}

fn only(created: Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>) -> Result<vk::Pipeline, vk::Result> {
    created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
}

/// A module, which is needed only while its pipeline is created.
struct Shader {
    module: Owned<vk::ShaderModule>,
    entry: CString,
}

impl Shader {
    fn new(gpu: &Arc<Gpu>, desc: &ShaderDesc) -> Result<Self> {
        ensure!(desc.spirv.first() == Some(&rspirv::spirv::MAGIC_NUMBER), Misuse, "a shader is not SPIR-V");
        requirements::check(gpu, desc.spirv)?;
        let entry = CString::new(desc.entry).map_err(|_| GpuError::Misuse("an entry point's name has a NUL".into()))?;
        let info = vk::ShaderModuleCreateInfo::default().code(desc.spirv);
        // SAFETY: SPIR-V is taken on trust (see the module above this one), and submitted work never uses a module.
        let create = || unsafe { Owned::new(gpu, gpu.raw().create_shader_module(&info, None)) };
        Ok(Self { module: overlap::while_creating(desc.spirv, create)?, entry })
    }

    fn stage(&self, stage: vk::ShaderStageFlags) -> vk::PipelineShaderStageCreateInfo<'_> {
        vk::PipelineShaderStageCreateInfo::default().stage(stage).module(self.module.raw).name(&self.entry)
    }
}
