//! A pipeline for two compiled stages, with what goes in each of its descriptors.

use std::collections::VecDeque;
use std::hash::Hash;
use std::sync::Arc;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::Xxh3;

use super::constants::{DEPTH_FORMAT, SCENE_FORMAT};
use super::states;
use crate::assets::mesh::Vertex;
use crate::bind::{Attribute, Plan, TexturePlan, sampler_states};
use crate::compile::{Resource, ResourceKind, link};
use crate::gpu::{
    BindingDesc, BindingKind, ColorDesc, DepthDesc, Gpu, GraphicsPipeline, GraphicsPipelineDesc, LayoutDesc,
    ShaderDesc, vk,
};
use crate::hlsl::lower::{LIGHT_BUFFER, table_bytes};
use crate::hlsl::{Dimension, RenderStates, SamplerStates};
use crate::layout::Shape;
use crate::project::Compiled;
use crate::source::Diagnostic;

/// Enough for undoing a run of edits, and few enough to keep the driver's memory small.
const KEPT_PIPELINES: usize = 24;

/// Mesa 22's software driver corrupts its own memory when a stage branches on a cbuffer after its third.
const SAFE_CBUFFERS: usize = 3;

/// An index that varies costs the software driver's compiler seconds in a longer array.
const QUICK_ARRAY: u32 = 64;

fn is_software(gpu: &Gpu) -> bool {
    gpu.info().kind == "software"
}

/// Whether a stage's cbuffers must be bound as storage buffers.
fn stores_cbuffers(gpu: &Gpu, stage: &Compiled) -> bool {
    let cbuffers = stage.shader.resources.iter().filter(|own| matches!(own.kind, ResourceKind::Cbuffer(_)));
    is_software(gpu) && cbuffers.count() > SAFE_CBUFFERS
}

pub enum Supply {
    /// One of the plan's buffers.
    Cbuffer(usize),
    /// A structured buffer, filled as the variable of this name.
    List(Arc<str>, Shape),
    /// A table of constants, or zeros.
    Bytes(Vec<u8>),
    Textures(Vec<TexturePlan>),
    Sampler(SamplerStates),
    FrameConstants,
    /// A buffer or image of the lab's own.
    Lab(Arc<str>),
}

pub struct Descriptor {
    pub binding: u32,
    pub count: u32,
    pub supply: Supply,
}

pub struct Pipeline {
    pub raw: Arc<GraphicsPipeline>,
    /// The vertex and the pixel shader's.
    pub sets: [Vec<Descriptor>; 2],
    /// The vertex shader makes its vertices from their numbers alone.
    pub covers_screen: bool,
}

/// What a pipeline draws into.
#[derive(Clone, Copy, Hash)]
pub struct Output {
    pub colors: u32,
    pub has_depth: bool,
    pub samples: u32,
    pub states: RenderStates,
}

/// Pipelines by the hash of all that they are made from. The most recently used is last.
#[derive(Default)]
pub struct Pipelines {
    recent: VecDeque<(u128, Arc<GraphicsPipeline>)>,
    pub created: u32,
    /// What the driver has spent on creating them.
    pub driver_time: Duration,
}

pub struct PipelineDesc<'a> {
    pub stages: [&'a Compiled; 2],
    pub output: Output,
    pub plan: &'a Plan,
    /// The array whose lights go in [`LIGHT_BUFFER`].
    pub light_array: Option<&'a Arc<str>>,
}

impl Pipelines {
    pub fn get(
        &mut self,
        gpu: &Arc<Gpu>,
        desc: &PipelineDesc,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Pipeline, Diagnostic> {
        let ([vertex, pixel], output) = (desc.stages, desc.output);
        let mut set = |stage: &Compiled| -> Result<Vec<Descriptor>, Diagnostic> {
            if is_software(gpu) && stage.shader.longest_indexed > QUICK_ARRAY {
                let message = format!(
                    "a software driver may take minutes to compile an indexed array of {}",
                    stage.shader.longest_indexed
                );
                let warning = Diagnostic::warning(message).in_file(&stage.unit.path);
                warnings
                    .push(warning.help("a `static const` table of numbers or vectors is quick, and so is a cbuffer"));
            }
            let is_1d =
                |own: &Resource| matches!(own.kind, ResourceKind::Texture(kind) if kind.dimension == Dimension::D1);
            let described = |resource: &Resource| {
                let mut supply = supply(resource, stage, desc, warnings)?;
                // Mesa 22's software driver crashes on an anisotropic lookup in one dimension.
                if let Supply::Sampler(states) = &mut supply
                    && is_software(gpu)
                    && stage.shader.resources.iter().any(is_1d)
                {
                    states.anisotropy = 1;
                }
                Ok(Descriptor { binding: resource.binding, count: resource.count, supply })
            };
            stage.shader.resources.iter().map(described).collect()
        };
        let sets = [set(vertex)?, set(pixel)?];
        let words = link(vertex.parts(), pixel.parts())?
            .words(output.colors, desc.stages.map(|stage| stores_cbuffers(gpu, stage)));
        let inputs = &vertex.shader.interface.inputs;
        let attributes: Vec<(u32, Attribute)> =
            inputs.iter().map(|slot| (slot.location, Attribute::of(&slot.port))).collect();
        let mut hasher = Xxh3::new();
        (&words, &attributes, output).hash(&mut hasher);
        let key = hasher.digest128();
        let known = self.recent.iter().position(|(own, _)| *own == key).and_then(|index| self.recent.remove(index));
        let raw = match known {
            Some((_, raw)) => raw,
            None => {
                let start = Instant::now();
                let created = create(gpu, desc, &words, &attributes);
                (self.created, self.driver_time) = (self.created + 1, self.driver_time + start.elapsed());
                created.map_err(|error| Diagnostic::error(error.to_string()).in_file(&pixel.unit.path))?
            }
        };
        self.recent.push_back((key, raw.clone()));
        self.recent.drain(..self.recent.len().saturating_sub(KEPT_PIPELINES));
        Ok(Pipeline { raw, sets, covers_screen: vertex.shader.interface.reads_vertex_id && inputs.is_empty() })
    }
}

fn supply(
    resource: &Resource,
    stage: &Compiled,
    desc: &PipelineDesc,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Supply, Diagnostic> {
    let (name, unit) = (&resource.name, &stage.unit);
    let unsupported = || {
        let variable = unit.variable(name);
        let kind = variable.map(|variable| format!(", a `{}`", variable.ty)).unwrap_or_default();
        let error = Diagnostic::error(format!("the lab has nothing to put in `{name}`{kind}"));
        let error = error.help("it fills cbuffers, structured buffers, samplers and textures of floats");
        variable.map_or(error.clone().in_file(&unit.path), |variable| error.at(unit.sources().locate(variable.span)))
    };
    Ok(match (&resource.kind, desc.light_array) {
        (ResourceKind::Storage(Some(element)), Some(array)) if &**name == LIGHT_BUFFER => {
            Supply::List(array.clone(), element.clone())
        }
        (ResourceKind::Cbuffer(_), _) if &**name == "lab_frame" => Supply::FrameConstants,
        _ if unit.variable(name).is_some_and(|own| unit.is_from_lab(own.span)) => Supply::Lab(name.clone()),
        (ResourceKind::Cbuffer(record), _) => Supply::Cbuffer(desc.plan.buffer_of(record).ok_or_else(unsupported)?),
        (ResourceKind::Storage(Some(element)), _) => Supply::List(name.clone(), element.clone()),
        (ResourceKind::Storage(None), _) => Supply::Bytes(table_bytes(unit, name).unwrap_or(vec![0; 64])),
        (ResourceKind::Texture(_), _) => Supply::Textures(TexturePlan::each(resource, stage)),
        (ResourceKind::Sampler, _) => Supply::Sampler(sampler_states(name, unit, warnings)),
        (ResourceKind::Unsupported, _) => return Err(unsupported()),
    })
}

fn create(
    gpu: &Arc<Gpu>,
    desc: &PipelineDesc,
    words: &[Vec<u32>; 2],
    attributes: &[(u32, Attribute)],
) -> crate::gpu::Result<Arc<GraphicsPipeline>> {
    let Output { colors, has_depth, samples, states } = desc.output;
    let bindings = |stage: &Compiled, stages| -> Vec<BindingDesc> {
        let kind = |resource: &Resource| match resource.kind {
            ResourceKind::Cbuffer(_) if !stores_cbuffers(gpu, stage) => BindingKind::Uniform,
            ResourceKind::Texture(_) => BindingKind::Image,
            ResourceKind::Sampler => BindingKind::Sampler,
            _ => BindingKind::Storage,
        };
        stage
            .shader
            .resources
            .iter()
            .map(|own| BindingDesc { binding: own.binding, kind: kind(own), count: own.count, stages })
            .collect()
    };
    let attribute = |(location, attribute): &(u32, Attribute)| {
        let (binding, offset) = match *attribute {
            Attribute::Mesh(offset) => (0, offset),
            Attribute::Constant(offset) => (1, offset),
        };
        vk::VertexInputAttributeDescription {
            location: *location,
            binding,
            format: vk::Format::R32G32B32A32_SFLOAT,
            offset,
        }
    };
    let strides = [(0, size_of::<Vertex>() as u32), (1, 0)];
    let vertex_bindings =
        strides.map(|(binding, stride)| vk::VertexInputBindingDescription { binding, stride, ..Default::default() });
    // A target that the shader does not write keeps what it has.
    let is_written = |target: u32| desc.stages[1].shader.interface.outputs.iter().any(|slot| slot.location == target);
    let color = |target| ColorDesc {
        format: SCENE_FORMAT,
        blend: states.blend.map(states::blend),
        write: vk::ColorComponentFlags::from_raw(if is_written(target) { states.color_mask } else { 0 }),
    };
    let [vertex, pixel] =
        [0, 1].map(|stage| ShaderDesc { spirv: &words[stage], entry: &desc.stages[stage].shader.entry.name });
    let sets = [
        bindings(desc.stages[0], vk::ShaderStageFlags::VERTEX),
        bindings(desc.stages[1], vk::ShaderStageFlags::FRAGMENT),
    ];
    let compare = states::comparison(states.depth_comparison);
    let desc = GraphicsPipelineDesc {
        vertex,
        pixel: Some(pixel),
        layout: LayoutDesc { sets: &[&sets[0], &sets[1]] },
        vertex_bindings: if attributes.is_empty() { &[] } else { &vertex_bindings },
        vertex_attributes: &attributes.iter().map(attribute).collect::<Vec<_>>(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        cull: states::cull(states.cull),
        polygon_mode: if states.wireframe { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL },
        clockwise_front: true,
        colors: &(0..colors).map(color).collect::<Vec<_>>(),
        depth: has_depth.then_some(DepthDesc {
            format: DEPTH_FORMAT,
            test: states.depth_test,
            write: states.depth_write,
            compare,
        }),
        samples,
    };
    GraphicsPipeline::new(gpu, &desc)
}
