//! A frame whose passes have their pipelines.

use std::sync::Arc;

use super::key::PermutationKey;
use super::pipeline::Pipeline;
use super::view::View;
use crate::bind::Plan;
use crate::frame::{Eye, Frame, Life, Part, Pass, PortKind, ResourceId, ResourceKind, Use};
use crate::hlsl::lower::Watch;
use crate::project::{Program, ProjectFrame};
use crate::scene::Renderer;
use crate::source::Diagnostic;

/// What a pass runs: one variant of a program, for that pass's targets and states.
pub(super) struct CompiledProgram {
    pub program: Arc<Program>,
    pub plan: Arc<Plan>,
    pub pipelines: Vec<Pipeline>,
    /// Those of the variant, which may read less or more than the program.
    pub uses: Vec<Use>,
    /// The light that drew the first map that it reads, for matrices that name no light.
    pub shadow_light: usize,
}

pub(super) type CompiledPass = Pass<CompiledProgram>;

/// What a resource's uses ask of its allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Usage {
    pub is_storage: bool,
    /// Some pass writes a mip after the first, so the lab generates none.
    pub has_written_mips: bool,
    /// The bytes in an element of a buffer.
    pub stride: Option<u32>,
}

/// Passes that are ready to run.
pub(super) struct Graph {
    pub frame: Frame<CompiledProgram>,
    /// One for each resource.
    pub usages: Vec<Usage>,
}

impl Graph {
    /// The project's own uses count too, so that all graphs made from its frame can share allocations.
    pub fn new(frame: Frame<CompiledProgram>, source: &ProjectFrame) -> Self {
        let mut usages = vec![Usage::default(); frame.resources.len()];
        let compiled = frame.passes.iter().flat_map(|pass| pass.program.uses.iter().copied());
        for Use { part, writes, through } in source.frame.passes.iter().flat_map(Pass::uses).chain(compiled) {
            let usage = &mut usages[part.resource.0];
            usage.is_storage |= writes && through.is_some();
            usage.has_written_mips |= writes && part.mip > Some(0);
            if let (Some(PortKind::Buffer(element)), ResourceKind::Buffer(buffer)) =
                (through, frame[part.resource].kind)
            {
                usage.stride = usage.stride.or(element.stride(buffer.format));
            }
        }
        Self { frame, usages }
    }
}

/// The passes of the probe and the plots, with one sample, no culling of lights and no clamping. Each graph has the
/// passes that must run first, then the lit pass's geometry, then the lit pass with its watches.
pub(super) struct Inspection {
    pub as_drawn: Graph,
    /// The same with every shadow map left blank, if the lit pass reads any.
    pub unshadowed: Option<Graph>,
    /// What the lit pass draws to in the picture.
    pub target: Part,
    /// Later passes stand between that and the picture.
    pub is_processed: bool,
}

/// The passes of one name, as a panel lists them.
#[derive(Clone, Debug, PartialEq)]
pub struct PassSummary {
    pub name: String,
    /// False if `lab.toml` switches it off.
    pub is_enabled: bool,
    /// Names of targets and buffers. A colour target's own depth is left out.
    pub reads: Vec<String>,
    pub writes: Vec<String>,
}

pub struct CompiledFrame {
    pub source: Arc<ProjectFrame>,
    /// That of the main pass.
    pub program: Arc<Program>,
    pub plan: Arc<Plan>,
    /// One for each of the project's passes.
    pub plans: Vec<Arc<Plan>>,
    /// The plan whose slots `light[N]` counts, and that automatic lights are made for.
    pub light_plan: Arc<Plan>,
    pub key: PermutationKey,
    /// The one in effect, which the view or the shader may have changed.
    pub renderer: Renderer,
    pub samples: u32,
    /// The view in effect.
    pub view: View,
    /// Why it cannot use the renderer that was asked for, and what it would need.
    pub forward_only: Option<String>,
    pub warnings: Vec<Diagnostic>,
    /// The array of the lit pass that a structured buffer stands in for.
    pub light_array: Option<Arc<str>>,
    /// All that is drawn, apart from showing the result.
    pub passes: Vec<PassSummary>,
    /// Its last pass presents its output.
    pub(super) graph: Graph,
    /// The names of a pass and of a target, and the small image of what the one left in the other.
    pub(super) thumbnails: Vec<(String, String, ResourceId)>,
    pub(super) inspection: Option<Inspection>,
}

impl CompiledFrame {
    /// Whether it runs the very same shaders as `other`.
    pub fn has_pipelines_of(&self, other: &Self) -> bool {
        let keys = |compiled: &Self| -> Vec<u128> {
            let of_project = |pass: &&CompiledPass| compiled.source.runs(&pass.program.program);
            let passes = compiled.graph.frame.passes.iter().filter(of_project);
            passes.flat_map(|pass| &pass.program.pipelines).map(|pipeline| pipeline.key).collect()
        };
        keys(self) == keys(other)
    }

    /// The plan of the pass that draws the objects for the camera, or else the main one's.
    pub fn lit_plan(&self) -> &Arc<Plan> {
        &self.plans[self.source.lit().unwrap_or(self.source.main)]
    }

    /// Those of the lit program's first pass, which [`View::Watch`] shows.
    pub fn watches(&self) -> &[Watch] {
        self.source.lit().map_or(&[], |lit| &self.source.frame.passes[lit].program.passes[0].last().shader.watches)
    }

    /// Whether each picture builds on the one before.
    pub fn has_history(&self) -> bool {
        self.source.frame.resources.iter().any(|resource| resource.life == Life::History)
    }

    /// The targets that a [`TargetView`](super::TargetView) can name, with their mips and layers.
    pub fn targets(&self) -> impl Iterator<Item = (&str, &crate::frame::Target)> {
        let listed = |name: &str| self.passes.iter().any(|pass| pass.writes.iter().any(|written| written == name));
        let resources = self.graph.frame.resources.iter().enumerate();
        let shown = resources
            .filter(move |(index, resource)| *index < self.source.frame.resources.len() || listed(&resource.name));
        shown.filter_map(|(_, resource)| Some((resource.name.as_str(), resource.as_target()?)))
    }

    /// The lights that passes look from.
    pub fn light_eyes(&self) -> impl Iterator<Item = (usize, &Pass<Arc<Program>>)> {
        self.source
            .frame
            .passes
            .iter()
            .filter_map(|pass| if let Eye::Light(light) = pass.eye { Some((light, pass)) } else { None })
    }
}
