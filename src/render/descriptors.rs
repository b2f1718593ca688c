//! What goes in each descriptor of a stage.

use std::sync::Arc;

use crate::bind::{Plan, TexturePlan, sampler_states};
use crate::compile::{Resource, ResourceKind};
use crate::frame::{self, Element, Format, Frame, Part, Pass, Port, PortKind};
use crate::gpu::{BindingKind, Gpu};
use crate::hlsl::lower::LIGHT_BUFFER;
use crate::hlsl::{Dimension, SamplerStates, Stage};
use crate::layout::Shape;
use crate::project::{Compiled, Program};
use crate::scene::ImageSource;
use crate::source::Diagnostic;

/// Mesa 22's software driver corrupts its own memory when a stage branches on a cbuffer after its third.
const SAFE_CBUFFERS: usize = 3;

pub fn is_software(gpu: &Gpu) -> bool {
    gpu.info().kind == "software"
}

/// Whether a stage's cbuffers must be bound as storage buffers.
pub fn stores_cbuffers(gpu: &Gpu, stage: &Compiled) -> bool {
    let cbuffers = stage
        .shader
        .resources
        .iter()
        .filter(|resource| matches!(resource.kind, ResourceKind::Cbuffer(_) | ResourceKind::Numbers(_)));
    is_software(gpu) && cbuffers.count() > SAFE_CBUFFERS
}

pub enum TextureSource {
    /// The pass's choice, if it has one, wins over the scene's.
    Image(TexturePlan, Option<ImageSource>),
    Target {
        part: Part,
        dimension: Dimension,
        is_array: bool,
    },
}

pub enum BindingSource {
    /// One of the plan's buffers.
    Cbuffer(usize),
    /// A structured buffer, filled as the variable of this name.
    List(Arc<str>, Shape),
    /// Constants, or zeros.
    Bytes(Arc<[u8]>),
    Textures(Vec<TextureSource>),
    Buffer(Part),
    Counter(Part),
    /// One for each element of an array of `Buffer<T>`.
    Texels(Vec<(Part, Format)>),
    Sampler(SamplerStates),
    FrameConstants,
    /// A buffer or image that the renderer keeps outside the frame, by its name in the lab's HLSL.
    Import(Arc<str>),
}

pub struct Descriptor {
    pub stage: Stage,
    pub set: u32,
    pub binding: u32,
    pub count: u32,
    pub kind: BindingKind,
    pub source: BindingSource,
    /// Of what is bound to an `RW` texture or an `RWBuffer`.
    pub format: Option<Format>,
}

pub struct Binder<'a> {
    pub gpu: &'a Gpu,
    pub frame: &'a Frame<Arc<Program>>,
    pub pass: &'a Pass<Arc<Program>>,
    pub plan: &'a Plan,
    /// The array whose lights go in [`LIGHT_BUFFER`].
    pub light_array: Option<&'a Arc<str>>,
}

impl Binder<'_> {
    /// `set` and `first_binding` are the stage's placement.
    pub fn descriptors(
        &self,
        stage: &Compiled,
        (set, first_binding): (u32, u32),
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Descriptor>, Diagnostic> {
        let describe = |resource: &Resource| {
            let kind = match resource.kind {
                ResourceKind::Cbuffer(_) | ResourceKind::Numbers(_) if !stores_cbuffers(self.gpu, stage) => {
                    BindingKind::Uniform
                }
                ResourceKind::Texture(_) if resource.is_writable => BindingKind::StorageImage,
                ResourceKind::Texture(_) => BindingKind::Image,
                ResourceKind::Texels(_) if resource.is_writable => BindingKind::StorageTexelBuffer,
                ResourceKind::Texels(_) => BindingKind::TexelBuffer,
                ResourceKind::Sampler { .. } => BindingKind::Sampler,
                _ => BindingKind::Storage,
            };
            let source = self.source(resource, stage, warnings)?;
            let format = Port::each(resource, &stage.unit)
                .first()
                .filter(|_| resource.is_writable)
                .and_then(|port| self.stored(port))
                .map(|(_, format)| format);
            Ok(Descriptor {
                stage: stage.stage(),
                set,
                binding: first_binding + resource.binding,
                count: resource.count,
                kind,
                source,
                format,
            })
        };
        stage.shader.resources.iter().map(describe).collect()
    }

    fn source(
        &self,
        resource: &Resource,
        stage: &Compiled,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<BindingSource, Diagnostic> {
        let (name, unit) = (&resource.name, &stage.unit);
        let unsupported = || {
            let variable = unit.variable(name);
            let kind = variable.map(|variable| format!(", a `{}`", variable.ty)).unwrap_or_default();
            let error = Diagnostic::error(format!("the lab has nothing to put in `{name}`{kind}"));
            let error = error.help("a pass in `lab.toml` can give it a target or buffer, unless it is an array of buffers or has several samples");
            variable
                .map_or(error.clone().in_file(&unit.path), |variable| error.at(unit.sources().locate(variable.span)))
        };
        let ports = Port::each(resource, unit);
        let bound = ports.first().and_then(|port| Some((port.kind, self.pass.binding_of(port)?.part)));
        let is_import = bound.is_none()
            && name.starts_with("lab_")
            && unit.variable(name).is_some_and(|variable| unit.is_from_lab(variable.span));
        Ok(match (&resource.kind, bound, self.light_array) {
            (ResourceKind::Storage(_) | ResourceKind::Counter, ..) if resource.count > 1 => return Err(unsupported()),
            (ResourceKind::Table(bytes) | ResourceKind::Numbers(bytes), ..) => BindingSource::Bytes(bytes.clone()),
            (ResourceKind::Runaways, ..) => BindingSource::Import("lab_totals".into()),
            (_, Some((PortKind::Buffer(Element::Struct(_) | Element::Raw), part)), _) => BindingSource::Buffer(part),
            (_, Some((PortKind::Counter, part)), _) => BindingSource::Counter(part),
            (_, Some((PortKind::Buffer(Element::Texel(_)), _)), _) => BindingSource::Texels(
                ports.iter().map(|port| self.stored(port)).collect::<Option<_>>().ok_or_else(unsupported)?,
            ),
            (_, Some((PortKind::Texture { dimension, is_array, .. }, _)), _) if ports[0].is_writable => {
                let target =
                    |port| Some(TextureSource::Target { part: self.stored(port)?.0.written(), dimension, is_array });
                BindingSource::Textures(ports.iter().map(target).collect::<Option<_>>().ok_or_else(unsupported)?)
            }
            (ResourceKind::Storage(Some(element)), _, Some(array)) if &**name == LIGHT_BUFFER => {
                BindingSource::List(array.clone(), element.clone())
            }
            (ResourceKind::Cbuffer(_), ..) if &**name == "lab_frame" => BindingSource::FrameConstants,
            (ResourceKind::Cbuffer(record), ..) => {
                BindingSource::Cbuffer(self.plan.buffer_of(record).ok_or_else(unsupported)?)
            }
            _ if is_import => BindingSource::Import(name.clone()),
            (ResourceKind::Storage(Some(element)), ..) => BindingSource::List(name.clone(), element.clone()),
            (ResourceKind::Storage(None), ..) => BindingSource::Bytes([0; 64].into()),
            (ResourceKind::Texture(_), ..) if !resource.is_writable => BindingSource::Textures(
                ports
                    .iter()
                    .zip(TexturePlan::each(resource, stage))
                    .map(|(port, plan)| self.texture(port, plan))
                    .collect(),
            ),
            (ResourceKind::Sampler { compares }, ..) => {
                let mut states = sampler_states(name, *compares, unit, warnings);
                let is_1d = |other: &Resource| matches!(other.kind, ResourceKind::Texture(kind) if kind.dimension == Dimension::D1);
                // Mesa 22's software driver crashes on an anisotropic lookup in one dimension, and it shifts and
                // speckles one that has no derivatives. In a shadow map seen edge on, one takes minutes.
                let compares_by_hand = self.plan.shadow_maps.iter().any(|map| !map.kind.is_depth);
                if is_software(self.gpu)
                    && (!self.has_slanted_lookups(stage)
                        || compares_by_hand
                        || stage.shader.resources.iter().any(is_1d))
                {
                    states.anisotropy = 1;
                }
                if !compares && self.reads_unfilterable(stage, name) {
                    states = states.unfiltered();
                }
                BindingSource::Sampler(states)
            }
            (ResourceKind::Texture(_) | ResourceKind::Texels(_) | ResourceKind::Counter, ..) => {
                return Err(unsupported());
            }
        })
    }

    /// Whether a sampler reads a target that the device cannot filter, as some cannot depths.
    fn reads_unfilterable(&self, stage: &Compiled, sampler: &str) -> bool {
        let is_unfilterable = |port: &Port| {
            let target = self.pass.binding_of(port).and_then(|binding| self.frame.target(binding.part.resource));
            target.is_some_and(|target| !self.gpu.can_filter(super::states::format(target.format)))
        };
        let resources = stage.shader.resources.iter();
        let mut coarse = resources.filter(|resource| Port::each(resource, &stage.unit).iter().any(is_unfilterable));
        // In an effect of Direct3D 9, one variable is both.
        coarse.any(|own| &*own.name == sampler || stage.shader.graph.sampled_with(sampler).contains(&*own.name))
    }

    /// Whether anisotropy can make a difference to a stage in Direct3D.
    fn has_slanted_lookups(&self, stage: &Compiled) -> bool {
        let names = || stage.unit.names_reached([&*stage.shader.entry.name]);
        stage.stage() == Stage::Pixel
            && !matches!(self.pass.work, frame::Work::Fullscreen | frame::Work::Sky)
            && names().iter().any(|name| matches!(*name, "Sample" | "SampleBias" | "SampleGrad" | "SampleCmp"))
    }

    /// What is bound to a `Buffer<T>` or an `RW` texture, with the format of its texels.
    fn stored(&self, port: &Port) -> Option<(Part, Format)> {
        let part = self.pass.binding_of(port)?.part;
        match (self.frame[part.resource].kind, port.kind) {
            (frame::ResourceKind::Buffer(buffer), PortKind::Buffer(Element::Texel(natural))) => {
                Some((part, buffer.format.unwrap_or(natural)))
            }
            (frame::ResourceKind::Target(target), _) if port.is_writable => Some((part, target.format)),
            _ => None,
        }
    }

    fn texture(&self, port: &Port, by_name: TexturePlan) -> TextureSource {
        // The program's plan knows more, but not the textures that a variant adds.
        let studied = self
            .plan
            .textures
            .iter()
            .find(|known| (&known.resource, known.element) == (&by_name.resource, by_name.element));
        let plan = TexturePlan { kind: by_name.kind, ..studied.cloned().unwrap_or(by_name) };
        match self.pass.binding_of(port) {
            Some(binding) => TextureSource::Target {
                part: binding.part,
                dimension: plan.kind.dimension,
                is_array: plan.kind.is_array,
            },
            None => TextureSource::Image(
                plan,
                self.pass.textures.iter().find(|(key, _)| port.is_called(key)).map(|(_, image)| image.clone()),
            ),
        }
    }
}
