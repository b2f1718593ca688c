//! One compiled stage, and what it reads.

use std::sync::Arc;

use super::Compiler;
use super::compiler::Failure;
use super::messages::first_error;
use super::spirv::Spirv;
use crate::hlsl::lower::{Entry, Interface, Recipe, Watch, lower};
use crate::hlsl::{Dimension, Stage, Unit};
use crate::layout::{Layouts, MAX_CBUFFER_BYTES, Record, Shape};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureKind {
    pub dimension: Dimension,
    pub is_array: bool,
    /// It is read with `SampleCmp`.
    pub is_depth: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ResourceKind {
    Cbuffer(Arc<Record>),
    /// With the shape of one element; none for raw bytes.
    Storage(Option<Shape>),
    Texture(TextureKind),
    Sampler,
    /// Something that the lab has nothing to put in, such as a `RWTexture2D`.
    Unsupported,
}

/// A descriptor that the shader reads. A vertex shader's are in set 0, and a pixel shader's in set 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    /// For the texture behind a Direct3D 9 sampler, the sampler's name.
    pub name: Arc<str>,
    pub binding: u32,
    /// The length of an array of them, else 1.
    pub count: u32,
    pub kind: ResourceKind,
    /// The elements of a texture whose colours the shader unpacks to -1..1, as it would a normal map's.
    pub holds_directions: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct Shader {
    pub entry: Entry,
    /// Only the inputs that it reads.
    pub interface: Interface,
    pub resources: Vec<Resource>,
    pub watches: Vec<Watch>,
    pub guards_loops: bool,
    /// The length of the longest array outside a buffer that is indexed by a variable.
    pub longest_indexed: u32,
    /// The `ConstantBuffer<T>` variables among the cbuffers, whose members go by `variable.member`.
    pub templates: Vec<Arc<str>>,
    pub warnings: Vec<Diagnostic>,
    pub(super) spirv: Spirv,
}

impl Shader {
    /// Its entry point has the name of the user's function.
    pub fn words(&self) -> Vec<u32> {
        self.spirv.words()
    }
}

impl Compiler {
    pub fn compile(&mut self, unit: &Unit, entry: &Entry, recipe: &Recipe) -> Result<Shader, Diagnostic> {
        let layouts = Layouts::of(unit)?;
        if let Some(large) = layouts.cbuffers.iter().find(|cbuffer| cbuffer.size > MAX_CBUFFER_BYTES) {
            let message =
                format!("the cbuffer `{}` has {} bytes; Direct3D allows {MAX_CBUFFER_BYTES}", large.name, large.size);
            return Err(Diagnostic::error(message).at(large.location.clone()).help("a StructuredBuffer can hold more"));
        }
        let lowered = lower(unit, entry, recipe)?;
        let broken = |cause: String| Diagnostic::error(cause).in_file(&unit.path);
        let words = self.spirv(&lowered.listing.text, entry.stage).map_err(|failure| match failure {
            Failure::Refused(messages) => first_error(&messages, &lowered, unit),
            Failure::Broke(cause) => broken(cause),
        })?;
        let mut spirv = Spirv::parse(&words).map_err(broken)?;
        if spirv.has_unknown_handle() {
            let message = format!("`{}` uses a texture or sampler that is unset, or chosen while it runs", entry.name);
            let error = match unit.function(&entry.name) {
                Some(function) => unit.sources().error(function.span, message),
                None => broken(message),
            };
            return Err(error.help("sample each texture in a branch of its own"));
        }
        let longest_indexed = spirv.correct(&entry.name);
        let resources = spirv.lay_out(unit, &layouts, u32::from(entry.stage == Stage::Pixel));
        let mut interface = lowered.interface;
        let read = spirv.drop_unread_inputs();
        interface.inputs.retain(|slot| read.contains(&slot.location));
        Ok(Shader {
            entry: entry.clone(),
            interface,
            resources,
            watches: lowered.watches,
            guards_loops: lowered.guards_loops,
            longest_indexed,
            templates: layouts.templates.into_iter().map(|(variable, _)| variable).collect(),
            warnings: lowered.warnings,
            spirv,
        })
    }

    /// Compiles the lab's own HLSL as it stands, for stages that users' shaders never take.
    pub fn compile_as_written(&mut self, text: &str, stage: Stage) -> Result<Arc<[u32]>, Diagnostic> {
        self.spirv(text, stage).map_err(|(Failure::Refused(cause) | Failure::Broke(cause))| Diagnostic::error(cause))
    }
}
