//! The pipeline for some compiled stages, and the cache of those that exist.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::Xxh3;

use super::descriptors::{Descriptor, is_software, stores_cbuffers};
use super::primitives::{MeshForm, corners, topology};
use super::states;
use crate::assets::mesh::{QuadOrder, Vertex};
use crate::bind::Attribute;
use crate::compile::{LinkOptions, Resource, link};
use crate::frame::{Format, Topology};
use crate::gpu::{
    self, BindingDesc, ColorDesc, ComputePipeline, ComputePipelineDesc, DepthDesc, Gpu, GraphicsPipeline,
    GraphicsPipelineDesc, LayoutDesc, ShaderDesc, TessellationDesc, vk,
};
use crate::hlsl::flow::Op;
use crate::hlsl::{Real, RenderStates, Scalar, Stage};
use crate::project::Compiled;
use crate::source::Diagnostic;

/// Beyond those in use: enough for undoing a run of edits, and few enough to keep the driver's memory small.
const KEPT_PIPELINES: usize = 24;

/// An index that varies costs the software driver's compiler seconds in a longer array.
const QUICK_ARRAY: u32 = 64;

pub enum RawPipeline {
    Graphics(Arc<GraphicsPipeline>),
    Compute(Arc<ComputePipeline>),
}

pub struct Pipeline {
    pub raw: Arc<RawPipeline>,
    /// The hash of all that `raw` is made from.
    pub key: u128,
    pub descriptors: Vec<Descriptor>,
    pub has_attributes: bool,
    pub form: MeshForm,
    /// The vertex shader makes its vertices from their numbers alone.
    pub covers_screen: bool,
    /// The most indices in one draw.
    pub batch: u32,
    /// In one group of a compute shader.
    pub threads: [u32; 3],
    /// The stage that records, if one does.
    pub recorded: Option<Compiled>,
}

/// Mesa 22's software driver drops triangles once tessellation makes 65,536 vertices of one draw, which 16 patches
/// can. Each draw counts `SV_PrimitiveID` afresh, so a program that reads it is not split.
fn batch(gpu: &Gpu, stages: &[Compiled]) -> u32 {
    let counts = |stage: &Compiled| {
        let graph = &stage.shader.graph;
        !graph.is_complete
            || graph.live().any(|(_, node)| matches!(&node.op, Op::Input(own) if own.name == "SV_PRIMITIVEID"))
    };
    let tessellates = stages.iter().any(|stage| stage.stage() == Stage::Hull);
    if is_software(gpu) && tessellates && !stages.iter().any(counts) { 15 * corners(stages) } else { u32::MAX }
}

/// What a pipeline draws, and into what.
#[derive(Clone, Hash)]
pub struct Output {
    pub colors: Vec<Format>,
    pub depth: Option<Format>,
    pub samples: u32,
    pub states: RenderStates,
    pub has_mesh: bool,
    pub topology: Option<Topology>,
    pub quad_order: QuadOrder,
    pub is_painted: bool,
}

#[derive(Default)]
pub struct PipelineCache {
    /// All that anything still holds.
    live: HashMap<u128, Weak<RawPipeline>>,
    /// The most recently used is last.
    recent: VecDeque<Arc<RawPipeline>>,
    pub created: u32,
    /// What the driver has spent on creating them.
    pub driver_time: Duration,
}

impl PipelineCache {
    pub fn get(
        &mut self,
        gpu: &Arc<Gpu>,
        stages: &[Compiled],
        descriptors: Vec<Descriptor>,
        output: &Output,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Result<Pipeline, gpu::GpuError>, Diagnostic> {
        for stage in stages.iter().filter(|stage| is_software(gpu) && stage.shader.longest_indexed > QUICK_ARRAY) {
            let message = format!(
                "a software driver may take minutes to compile an indexed array of {}",
                stage.shader.longest_indexed
            );
            let warning = Diagnostic::warning(message).in_file(&stage.unit.path);
            warnings.push(warning.help("a `static const` table of numbers or vectors is quick, and so is a cbuffer"));
        }
        let storing_cbuffers: Vec<Stage> =
            stages.iter().filter(|stage| stores_cbuffers(gpu, stage)).map(Compiled::stage).collect();
        let resources = stages.iter().flat_map(|stage| &stage.shader.resources).zip(&descriptors);
        let stored = |(resource, descriptor): (&Resource, &Descriptor)| {
            Some((descriptor.stage, resource.binding, states::storage_format(descriptor.format?)))
        };
        let words = link(stages.iter().map(Compiled::parts))?.words(&LinkOptions {
            targets: output.colors.len() as u32,
            locations: varying_locations(gpu),
            storing_cbuffers: &storing_cbuffers,
            formats: &resources.filter_map(stored).collect::<Vec<_>>(),
        })?;
        let first = &stages[0].shader;
        let attribute = |element| if output.has_mesh { Attribute::of(element) } else { Attribute::ZERO };
        let attributes: Vec<(u32, Attribute)> =
            first.interface.inputs.iter().map(|slot| (slot.location, attribute(&slot.element))).collect();
        let form = MeshForm { corners: corners(stages), order: output.quad_order, is_painted: output.is_painted };
        let mut hasher = Xxh3::new();
        (&words, &attributes, output, form).hash(&mut hasher);
        let key = hasher.digest128();
        let raw = self.find_or_create(key, || create(gpu, stages, &words, &descriptors, &attributes, output));
        Ok(raw.map(|raw| Pipeline {
            raw,
            key,
            descriptors,
            form,
            has_attributes: !attributes.is_empty(),
            covers_screen: first.interface.reads_vertex_id && attributes.is_empty(),
            batch: batch(gpu, stages),
            threads: first.threads(),
            recorded: stages.iter().find(|stage| !stage.shader.recording.sites.is_empty()).cloned(),
        }))
    }

    fn find_or_create(
        &mut self,
        key: u128,
        create: impl FnOnce() -> gpu::Result<RawPipeline>,
    ) -> gpu::Result<Arc<RawPipeline>> {
        let raw = match self.live.get(&key).and_then(Weak::upgrade) {
            Some(raw) => raw,
            None => {
                let start = Instant::now();
                let created = create();
                (self.created, self.driver_time) = (self.created + 1, self.driver_time + start.elapsed());
                let raw = Arc::new(created?);
                self.live.retain(|_, known| known.strong_count() > 0);
                self.live.insert(key, Arc::downgrade(&raw));
                raw
            }
        };
        self.recent.retain(|known| !Arc::ptr_eq(known, &raw));
        self.recent.push_back(raw.clone());
        Ok(raw)
    }

    /// Lets go of the oldest that no frame holds.
    pub fn trim(&mut self) {
        let is_idle = |raw: &Arc<RawPipeline>| Arc::strong_count(raw) == 1;
        let mut surplus = self.recent.iter().filter(|raw| is_idle(raw)).count().saturating_sub(KEPT_PIPELINES);
        self.recent.retain(|raw| {
            let goes = surplus > 0 && is_idle(raw);
            surplus -= usize::from(goes);
            !goes
        });
    }
}

/// How many vectors may pass between two stages. The position and the point size count against a device's limits.
fn varying_locations(gpu: &Gpu) -> u32 {
    let limits = gpu.limits();
    (limits.max_vertex_output_components.min(limits.max_fragment_input_components) / 4).saturating_sub(2)
}

fn set_layouts(descriptors: &[Descriptor]) -> Vec<Vec<BindingDesc>> {
    let mut sets =
        vec![Vec::new(); descriptors.iter().map(|descriptor| descriptor.set as usize + 1).max().unwrap_or(0)];
    for &Descriptor { stage, set, binding, count, kind, .. } in descriptors {
        sets[set as usize].push(BindingDesc { binding, kind, count, stages: states::stage(stage) });
    }
    sets
}

fn create(
    gpu: &Arc<Gpu>,
    stages: &[Compiled],
    words: &[Vec<u32>],
    descriptors: &[Descriptor],
    attributes: &[(u32, Attribute)],
    output: &Output,
) -> gpu::Result<RawPipeline> {
    let find = |wanted: Stage| stages.iter().zip(words).find(|(stage, _)| stage.stage() == wanted);
    let shader =
        |wanted: Stage| find(wanted).map(|(stage, spirv)| ShaderDesc { spirv, entry: &stage.shader.entry.name });
    let sets = set_layouts(descriptors);
    let layout = LayoutDesc { sets: &sets.iter().map(Vec::as_slice).collect::<Vec<_>>() };
    if let Some(shader) = shader(Stage::Compute) {
        return ComputePipeline::new(gpu, &ComputePipelineDesc { shader, layout }).map(RawPipeline::Compute);
    }
    let attribute = |&(location, attribute): &(u32, Attribute)| {
        let (binding, offset) = match attribute {
            Attribute::Mesh(offset) => (0, offset),
            Attribute::Constant(offset) => (1, offset),
        };
        vk::VertexInputAttributeDescription { location, binding, format: vk::Format::R32G32B32A32_SFLOAT, offset }
    };
    let strides = [(0, size_of::<Vertex>() as u32), (1, 0)];
    let vertex_bindings =
        strides.map(|(binding, stride)| vk::VertexInputBindingDescription { binding, stride, ..Default::default() });
    let (states, pixel) = (output.states, find(Stage::Pixel).map(|(stage, _)| stage));
    let color = |(location, format): (u32, &Format)| {
        // A target that the shader does not write keeps what it has.
        let is_written =
            pixel.is_some_and(|pixel| pixel.shader.interface.outputs.iter().any(|slot| slot.location == location));
        ColorDesc {
            format: states::format(*format),
            blend: states::blend(&states).filter(|_| format.scalar() == Scalar::Float),
            write: vk::ColorComponentFlags::from_raw(if is_written { states.color_mask } else { 0 }),
        }
    };
    let desc = GraphicsPipelineDesc {
        vertex: shader(Stage::Vertex).unwrap_or_default(),
        tessellation: shader(Stage::Hull).zip(shader(Stage::Domain)).map(|(hull, domain)| TessellationDesc {
            hull,
            domain,
            control_points: corners(stages),
        }),
        geometry: shader(Stage::Geometry),
        pixel: shader(Stage::Pixel),
        layout,
        vertex_bindings: if attributes.is_empty() { &[] } else { &vertex_bindings },
        vertex_attributes: &attributes.iter().map(attribute).collect::<Vec<_>>(),
        topology: topology(stages, output.topology),
        cull: states::cull(states.cull),
        polygon_mode: if states.wireframe { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL },
        clockwise_front: states.clockwise_front,
        depth_clamp: !states.depth_clip,
        blend_constants: states.blend_constant.map(Real::get),
        alpha_to_coverage: states.alpha_to_coverage,
        colors: &(0..).zip(&output.colors).map(color).collect::<Vec<_>>(),
        depth: output.depth.map(|format| DepthDesc {
            format: states::format(format),
            test: states.depth_test,
            write: states.depth_write,
            compare: states::comparison(states.depth_comparison),
        }),
        depth_bias: states::depth_bias(states.depth_bias),
        stencil: states.stencil.filter(|_| output.depth == Some(Format::DepthStencil)).map(states::stencil),
        samples: output.samples,
    };
    GraphicsPipeline::new(gpu, &desc).map(RawPipeline::Graphics)
}
