//! Turns a project's frame into one that is ready to draw. It runs off the render thread.

use std::sync::Arc;

use super::compiled::{CompiledFrame, Inspection, PassSummary};
use super::constants::AS_IT_IS;
use super::key::PermutationKey;
use super::passes::trace::TraceFrame;
use super::passes::{self, Frame, Pass, clusters, deferred, forward, inspect, multisample, present, show};
use super::pipeline::PipelineCache;
use super::records::RecordBuffer;
use super::states;
use super::technique::{Technique, choose_technique};
use super::trace::{TRACE_WORDS, TracePasses, Tracer};
use super::view::View;
use crate::bind::{PlanCache, Purpose};
use crate::compile::{Compiler, Lifting};
use crate::frame::{Format, Topology, Traced, Variant, Work};
use crate::gpu::Gpu;
use crate::project::{ProgramCache, Programs, ProjectFrame};
use crate::scene::Renderer;
use crate::source::{Diagnostic, Reader};

pub struct PipelineBuilder {
    pub(super) gpu: Arc<Gpu>,
    pub(super) pipelines: PipelineCache,
    /// The lab's own, of which there are few enough to keep all.
    lab_programs: ProgramCache,
    pub(super) plans: PlanCache,
}

/// The state of compiling one frame.
pub(super) struct Compilation<'a> {
    pub builder: &'a mut PipelineBuilder,
    pub compiler: &'a mut Compiler,
    pub source: &'a ProjectFrame,
    pub key: &'a PermutationKey,
    pub technique: Technique,
    pub warnings: Vec<Diagnostic>,
}

impl PipelineBuilder {
    pub fn new(gpu: &Arc<Gpu>, plans: PlanCache) -> Self {
        Self { gpu: gpu.clone(), pipelines: PipelineCache::default(), lab_programs: ProgramCache::default(), plans }
    }

    /// How many pipelines it has made.
    pub fn created(&self) -> u32 {
        self.pipelines.created
    }

    /// What the driver has spent on them.
    #[cfg(feature = "internals")]
    pub fn driver_time(&self) -> std::time::Duration {
        self.pipelines.driver_time
    }

    /// While the passes' times show, every number is compiled in, since that is what the user's own program would run.
    pub fn compile(
        &mut self,
        compiler: &mut Compiler,
        source: &Arc<ProjectFrame>,
        key: &PermutationKey,
    ) -> Result<CompiledFrame, Diagnostic> {
        let lifting = compiler.lifting;
        compiler.lifting = if key.has_thumbnails { Lifting::Never } else { lifting };
        let compiled = self.compile_frame(compiler, source, key);
        compiler.lifting = lifting;
        compiled
    }

    /// `pass` is an index of the project's passes.
    pub fn tracer(&mut self, compiler: &mut Compiler, compiled: &Arc<CompiledFrame>, pass: usize) -> Tracer {
        let passes = self.trace_passes(compiler, compiled, pass);
        let passes = passes.map_err(|error| format!("this pass cannot be traced: {}", error.message));
        Tracer { compiled: compiled.clone(), pass, passes }
    }

    fn trace_passes(
        &mut self,
        compiler: &mut Compiler,
        compiled: &CompiledFrame,
        index: usize,
    ) -> Result<TracePasses, Diagnostic> {
        let (source, mut base, gpu) = (&*compiled.source, compiled.source.frame.clone(), self.gpu.clone());
        passes::defaults::apply(&mut base);
        passes::scratch::add(&mut base, &mut Vec::new());
        let key = &PermutationKey { renderer: Renderer::Forward, view: View::Lit, ..compiled.key.clone() };
        let technique = choose_technique(compiler, &base, source.lit().map(|lit| (lit, &*compiled.plans[lit])), key)?;
        let variants: &[Traced] = match &base.passes[index] {
            pass if pass.is_layered => return Err(Diagnostic::error("it draws to several layers at once")),
            pass if pass.program.computes() => &[Traced::Last],
            pass if has_known_triangles(&gpu, pass) && pass.program.passes.iter().any(|own| !own.first().is_fitted) => {
                &[Traced::Last, Traced::Plain, Traced::Vertex]
            }
            _ => &[Traced::Last, Traced::Plain],
        };
        let TraceFrame { frame, remade, copied } = passes::trace::trace(&base, index, variants);
        let graph =
            Compilation { builder: self, compiler, source, key, technique, warnings: Vec::new() }.graph(&frame)?;
        let buffer =
            |runs| RecordBuffer::new(&gpu, runs, TRACE_WORDS).map_err(|error| Diagnostic::error(error.to_string()));
        Ok(TracePasses { graph, remade, copied, records: buffer(1)?, vertex_records: buffer(3)? })
    }

    fn compile_frame(
        &mut self,
        compiler: &mut Compiler,
        source: &Arc<ProjectFrame>,
        key: &PermutationKey,
    ) -> Result<CompiledFrame, Diagnostic> {
        self.pipelines.trim();
        let plans: Vec<_> = source
            .frame
            .passes
            .iter()
            .map(|pass| self.plans.get(&pass.program, &key.bindings))
            .collect::<Result<_, _>>()?;
        let (mut base, lit) = (source.frame.clone(), source.lit());
        let mut warnings = Vec::new();
        passes::defaults::apply(&mut base);
        passes::scratch::add(&mut base, &mut warnings);
        let technique = choose_technique(compiler, &base, lit.map(|lit| (lit, &*plans[lit])), key)?;
        let mut compilation = Compilation { builder: self, compiler, source, key, technique, warnings };
        let (mut frame, lit_now) = compilation.light(base.clone(), lit)?;
        let (passes, drawn) = (summaries(&frame), frame.passes.len());
        compilation.with_programs(|programs| show::as_output(&mut frame, key.shown.as_ref(), programs))?;
        let samples = lit_now.map_or(1, |lit| compilation.multisample(&mut frame, lit));
        let thumbnails = match key.has_thumbnails {
            true => compilation.with_programs(|programs| show::add_thumbnails(&mut frame, drawn, programs))?,
            false => Vec::new(),
        };
        let is_plain = compilation.technique.view.look() == AS_IT_IS;
        compilation.with_programs(|programs| present::append(&mut frame, is_plain, key.compares, programs))?;
        let graph = compilation.graph(&frame)?;
        let inspection = lit.filter(|_| key.inspects).map(|lit| compilation.inspection(&base, lit)).transpose()?;

        let Compilation { technique: Technique { renderer, view, forward_only, light_loop, .. }, warnings, .. } =
            compilation;
        let candidates = || lit.into_iter().chain([source.main]).chain(0..plans.len());
        // What fills a G-buffer may have a colour that looks like a light's.
        let lights_gbuffer =
            |index: &usize| plans[*index].purpose == Purpose::Screen && plans[*index].lights_surfaces();
        let deferred = candidates().find(lights_gbuffer).filter(|_| lit.is_some_and(|lit| !plans[lit].is_lit()));
        let with_lights = deferred.or_else(|| candidates().find(|index| plans[*index].capacity() != Some(0)));
        Ok(CompiledFrame {
            source: source.clone(),
            program: source.program().clone(),
            plan: plans[source.main].clone(),
            light_plan: plans[with_lights.or(lit).unwrap_or(source.main)].clone(),
            plans,
            key: key.clone(),
            renderer,
            samples,
            view,
            forward_only,
            warnings,
            light_array: light_loop.map(|light_loop| light_loop.array),
            passes,
            graph,
            thumbnails,
            inspection,
        })
    }
}

fn summaries(frame: &Frame) -> Vec<PassSummary> {
    let mut summaries: Vec<PassSummary> = Vec::new();
    for pass in &frame.passes {
        let index = summaries.iter().position(|known| known.name == pass.name).unwrap_or_else(|| {
            summaries.push(PassSummary {
                name: pass.name.clone(),
                is_enabled: pass.is_on,
                reads: Vec::new(),
                writes: Vec::new(),
            });
            summaries.len() - 1
        });
        let PassSummary { reads, writes, .. } = &mut summaries[index];
        let written = show::written_by(frame, pass);
        let read: Vec<_> =
            pass.bindings.iter().map(|binding| binding.part.resource).filter(|id| !written.contains(id)).collect();
        for (names, ids) in [(reads, read), (writes, written)] {
            for name in ids.into_iter().map(|id| &frame[id].name) {
                names.extend((!names.contains(name)).then(|| name.clone()));
            }
        }
    }
    summaries
}

impl Compilation<'_> {
    fn with_programs<T>(&mut self, work: impl FnOnce(&mut Programs) -> T) -> T {
        work(&mut Programs {
            cache: &mut self.builder.lab_programs,
            compiler: self.compiler,
            reader: &mut Reader::default(),
        })
    }

    /// Rewrites the lit pass for the renderer and the view. Returns its new index, if it can have MSAA.
    fn light(&mut self, mut frame: Frame, lit: Option<usize>) -> Result<(Frame, Option<usize>), Diagnostic> {
        if let View::Expression { pass, .. } = self.technique.view
            && frame.passes.get(pass).is_some_and(|pass| !pass.program.computes() && !pass.is_layered)
        {
            return Ok((inspect::view(&frame, pass, Variant::Painted), None));
        }
        let (Some(mut lit), Technique { renderer, view, .. }) = (lit, &self.technique) else {
            return Ok((frame, None));
        };
        let (renderer, view) = (*renderer, *view);
        let shown_alone = view
            .geometry_mode()
            .map(|_| Variant::Geometry)
            .or(matches!(view, View::Watch { .. }).then_some(Variant::Painted));
        if let Some(variant) = shown_alone {
            frame = inspect::view(&frame, lit, variant);
            lit = frame.passes.len() - 1;
            frame.passes[lit].states.wireframe = Some(view == View::Wireframe);
        } else if renderer != Renderer::Forward {
            frame.passes[lit].variant = Variant::Clustered;
        } else if self.technique.is_crowded && self.technique.light_loop.is_some() {
            frame.passes[lit].variant = Variant::AllLights;
        }
        if frame.passes[lit].name == Renderer::Forward.name() {
            frame.passes[lit].name = renderer.name().to_owned();
        }
        if renderer != Renderer::Forward {
            let lights = self.key.lights;
            lit = self.with_programs(|programs| clusters::insert(&mut frame, lit, lights, programs))?;
        }
        if self.key.has_transparency && shown_alone.is_none() {
            forward::split_transparent(&mut frame, lit);
        }
        if renderer == Renderer::Deferred {
            let surface = deferred::split(&mut frame, lit);
            if let Some(index) = view.surface() {
                frame.passes.truncate(lit + 1);
                frame.output = surface[index];
            }
        }
        Ok((frame, (renderer != Renderer::Deferred).then_some(lit)))
    }

    /// Returns the samples per pixel that the lit pass then has.
    fn multisample(&mut self, frame: &mut Frame, lit: usize) -> u32 {
        let (wanted, gpu) = (self.key.msaa, &self.builder.gpu);
        let format = frame.target(frame.passes[lit].colors[0].resource).map_or(Format::Rgba32F, |target| target.format);
        let offered = gpu.sample_counts(states::format(format));
        let samples = offered.iter().find(|count| **count >= wanted).or(offered.last()).copied().unwrap_or(1);
        if samples != wanted {
            self.warnings
                .push(Diagnostic::warning(format!("this device has no {wanted}× MSAA, so it draws with {samples}×")));
        }
        let applied = if samples > 1 { multisample::apply(frame, lit, samples) } else { Ok(()) };
        applied.map_err(|reason| self.warnings.push(Diagnostic::note(reason))).map_or(1, |()| samples)
    }

    fn inspection(&mut self, frame: &Frame, lit: usize) -> Result<Inspection, Diagnostic> {
        let ((as_drawn, unshadowed), target) = (inspect::probe(frame, lit), frame.passes[lit].colors[0]);
        let covers = |pass: &Pass| {
            pass.is_on
                && !matches!(pass.work, Work::Objects(_) | Work::Sky)
                && pass.uses().iter().any(|used| used.writes && used.part.resource == frame.output)
        };
        Ok(Inspection {
            as_drawn: self.graph(&as_drawn)?,
            unshadowed: unshadowed.map(|frame| self.graph(&frame)).transpose()?,
            target,
            is_processed: target.resource != frame.output || frame.passes[lit + 1..].iter().any(covers),
        })
    }
}

/// Whether a pixel can tell which three of the pass's vertices it lies between, and those can record.
pub(super) fn has_known_triangles(gpu: &Gpu, pass: &Pass) -> bool {
    let core = gpu.features().core;
    core.geometry_shader & core.vertex_pipeline_stores_and_atomics != 0
        && pass.program.passes.iter().all(|own| own.stages.len() == 2)
        && !matches!(pass.work, Work::Vertices { topology: Some(topology), .. } if topology != Topology::Triangles)
}
