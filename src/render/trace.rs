//! Runs one pass again for one pixel or thread, and reads back all that its shaders recorded.

use std::sync::Arc;

use glam::Vec4;

use super::compiled::{CompiledFrame, Graph};
use super::constants::KEEPS_DISCARDED;
use super::draw::{Draw, Uploader};
use super::execute::Execution;
use super::inputs::FrameInputs;
use super::probe::{in_target, read_vectors};
use super::records::{RecordBuffer, Records};
use super::renderer::Renderer;
use super::resources::{Allocations, Scope};
use crate::frame::{ResourceId, Traced, Variant, Work};
use crate::gpu::{self, Buffer, ColorTarget, DepthTarget, Load, PassDesc, Rect, Result};
use crate::project::Compiled;

/// The words that a pixel or thread may record. Each of a triangle's vertices has as many.
pub const TRACE_WORDS: u32 = 1 << 22;

/// The pipelines that trace one pass of a compiled frame.
pub struct Tracer {
    pub compiled: Arc<CompiledFrame>,
    /// An index of the project's passes.
    pub pass: usize,
    /// Or why it cannot be traced.
    pub(super) passes: Result<TracePasses, String>,
}

pub(super) struct TracePasses {
    pub graph: Graph,
    /// See [`TraceFrame`](super::passes::trace::TraceFrame).
    pub remade: Vec<ResourceId>,
    pub copied: Vec<ResourceId>,
    pub records: RecordBuffer,
    pub vertex_records: RecordBuffer,
}

#[derive(Default)]
pub struct Capture {
    /// The vertices, then the pixel; or the thread.
    pub runs: Vec<(Compiled, Records)>,
    /// What the pixel shader returned while it recorded, and without that.
    pub results: Option<[Vec4; 2]>,
    pub notes: Vec<String>,
}

impl TracePasses {
    fn index_of(&self, traced: Traced) -> Option<usize> {
        self.graph.frame.passes.iter().position(|pass| pass.variant == Variant::Trace(traced))
    }
}

impl Execution<'_> {
    /// Draws one pixel of a traced pass, and reads back both its colour targets.
    fn traced_pixel(&self, commands: &mut gpu::Frame, [x, y]: [u32; 2], draws: &[Draw]) -> Result<[Arc<Buffer>; 2]> {
        let pass = &self.graph.frame.passes[self.graph.frame.passes.len() - 1];
        let images: Vec<_> = pass.attachments().map(|part| self.image(part.resource)).collect::<Result<_>>()?;
        let colors =
            [0, 1].map(|index| ColorTarget { image: &images[index], load: Load::Clear([0.0; 4]), resolve: None });
        let desc = PassDesc {
            name: "",
            colors: &colors,
            depth: Some(DepthTarget { image: &images[2], load: Load::Clear(1.0) }),
        };
        let area = Rect { x, y, width: 1, height: 1 };
        commands.render_within(&desc, area, |recorder| {
            if pass.work == Work::Sky {
                recorder.viewport_from(Rect::of_size(images[0].size()), 1.0)?;
            }
            draws.iter().try_for_each(|draw| draw.record(recorder))
        })?;
        Ok([commands.read_back(&images[0], area)?, commands.read_back(&images[1], area)?])
    }
}

impl Renderer {
    /// `at` is a pixel of the picture that was drawn last, or a thread. It waits for the device.
    pub fn trace(&mut self, inputs: &FrameInputs, tracer: &Tracer, at: [u32; 3]) -> Result<Capture> {
        let (frame, pass) = (&tracer.compiled.source.frame, &tracer.compiled.source.frame.passes[tracer.pass]);
        let mut capture = match &tracer.passes {
            Err(reason) => Capture { notes: vec![reason.clone()], ..Capture::default() },
            Ok(passes) if pass.program.computes() => self.trace_thread(inputs, passes, at)?,
            Ok(passes) => {
                let size =
                    pass.attachments().find_map(|part| frame.size_of(part, inputs.size())).unwrap_or(inputs.size());
                let face = frame.draws_faces(pass).then_some(4);
                let mut capture =
                    self.trace_pixel(inputs, passes, in_target([at[0], at[1]], inputs.size(), size), face)?;
                capture.notes.extend(face.map(|_| "of the cube's faces, this is the one towards +Z".to_owned()));
                capture
            }
        };
        if tracer.passes.as_ref().is_ok_and(|passes| !passes.copied.is_empty()) {
            capture
                .notes
                .push("this pass changes what is kept between frames, so the trace is of its next run".to_owned());
        }
        Ok(capture)
    }

    /// Brings about what the traced pass reads, and then does `work`.
    fn before_traced<T>(
        &mut self,
        inputs: &FrameInputs,
        passes: &TracePasses,
        work: impl FnOnce(&Execution, &mut Uploader, usize) -> Result<T>,
    ) -> Result<T> {
        let done = self.submit(|commands, resources| {
            let real = Allocations(resources.allocate(&inputs.compiled.graph, Scope::Shown, inputs.size())?);
            let mut execution = Execution::new(resources, *inputs, &passes.graph, Scope::Shown)?;
            let stand_in = |id: &ResourceId| execution.allocations.get(*id).ok();
            passes.remade.iter().filter_map(stand_in).for_each(|allocation| allocation.is_initialized.set(false));
            for (copy, original) in passes.copied.iter().filter_map(|id| stand_in(id).zip(real.get(*id).ok())) {
                copy.copy_from(commands, original)?;
            }
            let (to, first) =
                (&mut Uploader { commands, uploads: &mut resources.uploads }, passes.index_of(Traced::Last));
            execution.run(to, first.unwrap_or(0))?;
            work(&execution, to, first.unwrap_or(0))
        });
        Ok(done?.0)
    }

    fn trace_thread(&mut self, inputs: &FrameInputs, passes: &TracePasses, [x, y, z]: [u32; 3]) -> Result<Capture> {
        let stage = self.before_traced(inputs, passes, |execution, to, index| {
            let mut builder = execution.builder(index, inputs.compiled.view.solo(), None);
            builder.constants.traced = [x, y, z, 0];
            passes.records.bind(&mut builder)?;
            let (draw, pass) = (builder.all(to)?.swap_remove(0), &passes.graph.frame.passes[index]);
            let groups = inputs.groups(&passes.graph, pass, draw.pipeline.threads, 0);
            let counts = [0, 1, 2].map(|axis| groups[axis].saturating_mul(draw.pipeline.threads[axis]));
            if [x, y, z].iter().zip(counts).any(|(thread, count)| *thread >= count) {
                let [wide, high, deep] = counts;
                return Ok(Err(format!("the pass has {wide}x{high}x{deep} threads, so none is {x},{y},{z}")));
            }
            draw.dispatch(to.commands, "", [1; 3]).map(|()| Ok(draw.pipeline.recorded.clone()))
        })?;
        Ok(match stage {
            Ok(stage) => {
                Capture { runs: stage.into_iter().zip(passes.records.read()?).collect(), ..Capture::default() }
            }
            Err(note) => Capture { notes: vec![note], ..Capture::default() },
        })
    }

    /// The fragment on top, as `hlsl/record.hlsl` describes it. One that is discarded counts only if there is no other.
    fn top_fragment(
        &mut self,
        inputs: &FrameInputs,
        passes: &TracePasses,
        pixel: [u32; 2],
        face: Option<u32>,
    ) -> Result<Option<Vec4>> {
        for mode in [0, KEEPS_DISCARDED] {
            let [_, fragment] = self.before_traced(inputs, passes, |execution, to, index| {
                let mut builder = execution.builder(index, inputs.compiled.view.solo(), face);
                builder.constants.mode = mode;
                let draws = builder.all(to)?;
                execution.traced_pixel(to.commands, pixel, &draws)
            })?;
            let fragment = read_vectors(&fragment)?[0];
            if fragment.x > 0.0 {
                return Ok(Some(fragment));
            }
        }
        Ok(None)
    }

    fn trace_pixel(
        &mut self,
        inputs: &FrameInputs,
        passes: &TracePasses,
        pixel: [u32; 2],
        face: Option<u32>,
    ) -> Result<Capture> {
        let Some(fragment) = self.top_fragment(inputs, passes, pixel, face)? else {
            let name = &passes.graph.frame.passes[passes.graph.frame.passes.len() - 1].name;
            return Ok(Capture {
                notes: vec![format!("the pass `{name}` draws nothing at this pixel")],
                ..Capture::default()
            });
        };
        let (stages, results) = self.before_traced(inputs, passes, |execution, to, _| {
            let (mut stages, mut results) = (Vec::new(), Vec::new());
            for (traced, buffer) in [
                (Traced::Last, Some(&passes.records)),
                (Traced::Plain, None),
                (Traced::Vertex, Some(&passes.vertex_records)),
            ] {
                let Some(index) = passes.index_of(traced) else { continue };
                let mut builder = execution.builder(index, inputs.compiled.view.solo(), face);
                builder.constants.traced = fragment.to_array().map(f32::to_bits);
                buffer.iter().try_for_each(|buffer| buffer.bind(&mut builder))?;
                let Some(mut draw) = builder.all(to)?.into_iter().nth(fragment.x as usize - 1) else { continue };
                if traced == Traced::Vertex {
                    draw.keep_triangle(fragment.y as u32, fragment.z as u32);
                }
                stages.extend(draw.pipeline.recorded.clone().zip(buffer));
                let [result, _] = execution.traced_pixel(to.commands, pixel, &[draw])?;
                results.push(result);
            }
            Ok((stages, results))
        })?;
        let mut capture = Capture::default();
        for (stage, buffer) in stages.into_iter().rev() {
            let mut runs = buffer.read()?;
            runs.sort_by_key(|records| records.label);
            capture.runs.extend(runs.into_iter().map(|records| (stage.clone(), records)));
        }
        if let [traced, plain, ..] = &results[..] {
            capture.results = Some([read_vectors(traced)?[0], read_vectors(plain)?[0]]);
        }
        Ok(capture)
    }
}
