//! One run of a compiled frame: lists every pass's draws, skips those that are cached, and records the rest.

use std::rc::Rc;
use std::sync::Arc;

use super::compiled::{CompiledPass, Graph};
use super::constants::FrameConstants;
use super::draw::{Bound, Draw, DrawListBuilder, Imports, Uploader};
use super::inputs::FrameInputs;
use super::passes::clusters;
use super::resources::{Allocations, RenderResources, Scope};
use super::schedule::schedule;
use super::view::{Mix, View};
use crate::bind::{BindContext, Lighting, Solo};
use crate::frame::{Clear, Eye, Groups, Life, Part, ResourceId, SCREEN, Shape, Work};
use crate::gpu::{self, ColorTarget, DepthTarget, Image, Load, PassDesc, Rect, Result};
use crate::hlsl::Scalar;
use crate::scene::Values;

pub struct Execution<'a> {
    inputs: FrameInputs<'a>,
    pub graph: &'a Graph,
    pub allocations: Allocations,
    /// The lights as the frame's own light plan holds them.
    pub lighting: Rc<Lighting<'a>>,
    /// For each pass, the lights in its slots and its values.
    bindings: Vec<(Rc<Lighting<'a>>, Values)>,
    /// The lights of the lit pass's list.
    listed: Vec<usize>,
    pub imports: Imports,
    pub mix: Option<Mix>,
}

/// What has happened to a resource in this run.
#[derive(Clone, Copy, Default)]
struct Progress {
    is_written: bool,
    has_stale_mips: bool,
}

/// The draws of a pass: once, or for each face of a cube.
type Faces<'a> = Vec<(Option<u32>, Vec<Draw<'a>>)>;

impl<'a> Execution<'a> {
    pub fn new(
        resources: &mut RenderResources,
        inputs: FrameInputs<'a>,
        graph: &'a Graph,
        scope: Scope,
    ) -> Result<Self> {
        let light_plan = &inputs.compiled.light_plan;
        let lighting = Rc::new(inputs.lighting(light_plan));
        let binding = |pass: &CompiledPass| {
            let plan = &pass.program.plan;
            let dealt = match pass.eye {
                _ if plan.capacity() == Some(0) => lighting.clone(),
                Eye::Light(light) if !Arc::ptr_eq(plan, light_plan) || plan.capacity() == Some(1) => {
                    Rc::new(inputs.lighting(plan).led_by(lighting.index_of(light)))
                }
                _ if Arc::ptr_eq(plan, light_plan) => lighting.clone(),
                _ => Rc::new(inputs.lighting(plan)),
            };
            (dealt, inputs.values_for(pass, &pass.program.program))
        };
        Ok(Self {
            inputs,
            graph,
            allocations: Allocations(resources.allocate(graph, scope, inputs.size())?),
            bindings: graph.frame.passes.iter().map(binding).collect(),
            listed: inputs
                .compiled
                .light_array
                .as_ref()
                .map(|array| lighting.list(light_plan, array))
                .unwrap_or_default(),
            lighting,
            imports: Imports::new(),
            mix: None,
        })
    }

    pub fn builder(&self, index: usize, solo: Solo, face: Option<u32>) -> DrawListBuilder<'_> {
        let (pass, (lighting, values), view) =
            (&self.graph.frame.passes[index], &self.bindings[index], self.inputs.compiled.view);
        let mut written = pass.program.uses.iter().filter(|used| used.writes);
        let size = written.find_map(|used| self.graph.frame.size_of(used.part, self.inputs.size()));
        let viewpoint = self.inputs.viewpoint_of(pass, size, face, &self.lighting);
        let shadow_light = pass.program.shadow_light;
        let context =
            BindContext { lighting, viewpoint, values, solo, shadow_light, ..self.inputs.context(&self.lighting) };
        let mut constants = FrameConstants::new(&viewpoint, self.inputs.corners);
        (constants.all_lights, constants.mode, constants.look) =
            (self.listed.len() as u32, view.geometry_mode().unwrap_or(0), view.look());
        match view {
            View::Watch { watch, turn } => (constants.shown_site, constants.shown_turn) = (watch as u32, turn),
            View::Expression { turn, .. } => constants.shown_turn = turn,
            _ => {}
        }
        match self.mix {
            Some(Mix::Difference) => constants.shows_difference = 1,
            Some(Mix::Wipe(share)) => constants.wipe = share * viewpoint.size.x,
            None => {}
        }
        let mut builder = DrawListBuilder::new(self.inputs, pass, &self.allocations, context, constants);
        builder.imports.clone_from(&self.imports);
        builder
    }

    /// Runs the first `count` passes. Returns the names of those that were skipped, because their results are cached.
    pub fn run(&mut self, to: &mut Uploader, count: usize) -> Result<Vec<String>> {
        let (frame, passes) = (&self.graph.frame, &self.graph.frame.passes[..count]);
        if passes.iter().any(|pass| pass.work == Work::Dispatch(Groups::PerLight)) {
            let spheres = clusters::spheres(
                self.listed.iter().map(|index| &self.lighting.lights[*index]),
                &self.inputs.viewpoint,
            );
            self.imports.insert("lab_spheres", Bound::Slice(to.commands.storage(bytemuck::cast_slice(&spheres))?));
        }
        let lists: Vec<(Faces, Option<u128>)> = (0..count).map(|index| self.list(to, index)).collect::<Result<_>>()?;
        let cached = |index: usize| {
            self.allocations.drawn(ResourceId(index)).ok().filter(|_| frame.resources[index].life == Life::Cached)
        };
        let held: Vec<_> = (0..frame.resources.len()).map(|index| cached(index)?.content.get()).collect();
        let hashed: Vec<_> =
            passes.iter().zip(&lists).map(|(pass, (_, hash))| (pass.program.uses.as_slice(), *hash)).collect();
        let schedule = schedule(&hashed, &held);
        let (mut progress, mut skipped) = (vec![Progress::default(); held.len()], Vec::new());
        for ((pass, (faces, _)), runs) in passes.iter().zip(&lists).zip(schedule.runs) {
            if runs {
                self.record(to.commands, pass, faces, &mut progress)?;
            } else if !skipped.contains(&pass.name) {
                skipped.push(pass.name.clone());
            }
        }
        // Passes that the caller records itself may read these next, and so may the next frame.
        let later =
            frame.passes[count..].iter().flat_map(|pass| &pass.program.uses).filter(|used| used.through.is_some());
        let with_mips =
            (0..held.len()).filter(|index| progress[*index].has_stale_mips).map(ResourceId).collect::<Vec<_>>();
        for id in later.map(|used| used.part.resource).chain(with_mips) {
            self.prepare_read(to.commands, id, &mut progress)?;
        }
        schedule
            .contents
            .into_iter()
            .enumerate()
            .for_each(|(index, content)| cached(index).into_iter().for_each(|held| held.content.set(content)));
        Ok(skipped)
    }

    /// With the hash of the draws, if all that the pass writes is cached.
    fn list(&self, to: &mut Uploader, index: usize) -> Result<(Faces<'_>, Option<u128>)> {
        let (frame, pass) = (&self.graph.frame, &self.graph.frame.passes[index]);
        let mut written = pass.program.uses.iter().filter(|used| used.writes);
        let mut hasher = written.all(|used| frame[used.part.resource].life == Life::Cached).then(Box::default);
        let solo = if hasher.is_some() { Solo::All } else { self.inputs.compiled.view.solo() };
        let faces: Vec<Option<u32>> = if frame.draws_faces(pass) { (0..6).map(Some).collect() } else { vec![None] };
        let mut lists = Vec::new();
        for face in faces {
            if !self.inputs.is_on(pass) {
                lists.push((face, Vec::new()));
                continue;
            }
            let mut builder = self.builder(index, solo, face);
            builder.hasher = hasher;
            lists.push((face, builder.all(to)?));
            hasher = builder.hasher;
        }
        let work = || format!("{:?}", pass.work);
        Ok((
            lists,
            hasher.map(|mut hasher| {
                hasher.update(work().as_bytes());
                hasher.digest128()
            }),
        ))
    }

    fn clear_value(&self, id: ResourceId) -> Option<[f32; 4]> {
        match self.graph.frame.target(id).map(|target| target.clear) {
            Some(Clear::Value(value)) => Some(value),
            Some(Clear::Background) => Some(self.inputs.scene.background.extend(1.0).into()),
            Some(Clear::Never) => None,
            None => Some([0.0; 4]),
        }
    }

    fn prepare_read(&self, commands: &mut gpu::Frame, id: ResourceId, progress: &mut [Progress]) -> Result<()> {
        let allocation = self.allocations.get(id)?;
        // Where no pass writes the screen, it must still follow the background.
        let is_blank = id == SCREEN
            && self
                .graph
                .frame
                .passes
                .iter()
                .flat_map(|pass| &pass.program.uses)
                .all(|used| !used.writes || used.part.resource != id);
        if !allocation.is_initialized.replace(true) || is_blank && id == self.graph.frame.output {
            allocation.clear(commands, self.clear_value(id).unwrap_or_default())?;
        }
        if std::mem::take(&mut progress[id.0].has_stale_mips) {
            commands.generate_mips(allocation.image()?)
        } else {
            Ok(())
        }
    }

    /// Clears a resource before the frame's first write. A pass that draws to all of it does so itself, by the result.
    fn prepare_write(
        &self,
        commands: &mut gpu::Frame,
        id: ResourceId,
        is_drawn: bool,
        progress: &mut [Progress],
    ) -> Result<Load<[f32; 4]>> {
        let (allocation, target) = (self.allocations.drawn(id)?, self.graph.frame.target(id));
        let was_initialized = allocation.is_initialized.replace(true);
        self.allocations.get(id).into_iter().for_each(|resolved| resolved.is_initialized.set(true));
        let is_first = !std::mem::replace(&mut progress[id.0].is_written, true);
        progress[id.0].has_stale_mips =
            target.is_some_and(|target| target.mips > 1) && !self.graph.usages[id.0].has_written_mips;
        if !is_first || was_initialized && self.graph.frame[id].life == Life::History {
            return Ok(Load::Keep);
        }
        match self.clear_value(id) {
            value if is_drawn && target.is_some_and(|target| target.shape == Shape::Flat && target.mips == 1) => {
                Ok(value.map_or(Load::Discard, Load::Clear))
            }
            value => allocation.clear(commands, value.unwrap_or_default()).map(|()| Load::Keep),
        }
    }

    fn record(
        &self,
        commands: &mut gpu::Frame,
        pass: &CompiledPass,
        faces: &Faces,
        progress: &mut [Progress],
    ) -> Result<()> {
        for used in pass.program.uses.iter().filter(|used| used.through.is_some()) {
            match used.writes {
                true => self.prepare_write(commands, used.part.resource, false, progress).map(drop)?,
                false => self.prepare_read(commands, used.part.resource, progress)?,
            }
        }
        let name = if self.inputs.is_on(pass) { pass.name.as_str() } else { "" };
        for (face, draws) in faces {
            if let Work::Dispatch(_) = pass.work {
                let groups =
                    |draw: &Draw| self.inputs.groups(self.graph, pass, draw.pipeline.threads, self.listed.len() as u32);
                draws.iter().try_for_each(|draw| draw.dispatch(commands, name, groups(draw)))?;
                continue;
            }
            let mut targets = Vec::new();
            for part in pass.attachments() {
                let load = self.prepare_write(commands, part.resource, true, progress)?;
                let resolve = self.allocations.samples(part.resource).and(self.allocations.get(part.resource).ok());
                let image = self.allocations.drawn(part.resource)?.attachment(part, *face)?;
                targets.push((image, load, resolve.map(|resolve| resolve.image()).transpose()?));
            }
            let (colors, depth) = targets.split_at(pass.colors.len());
            let colors: Vec<_> = colors
                .iter()
                .map(|(image, load, resolve)| ColorTarget { image, load: *load, resolve: *resolve })
                .collect();
            let depth = depth.first().map(|(image, load, _)| DepthTarget {
                image,
                load: if let Load::Clear([depth, ..]) = load { Load::Clear(*depth) } else { Load::Keep },
            });
            commands.render(&PassDesc { name, colors: &colors, depth }, |recorder| {
                if pass.work == Work::Sky {
                    recorder.viewport_from(Rect::of_size(targets[0].0.size()), 1.0)?;
                }
                draws.iter().try_for_each(|draw| draw.record(recorder))
            })?;
            if let Some(color) = colors.first().filter(|color| !self.inputs.is_on(pass) && color.load != Load::Keep) {
                self.pass_through(commands, pass, color.resolve.unwrap_or(color.image))?;
            }
        }
        Ok(())
    }

    /// A fullscreen pass that is off hands on its largest input, so that the rest of a chain still shows something.
    fn pass_through(&self, commands: &mut gpu::Frame, pass: &CompiledPass, to: &Arc<Image>) -> Result<()> {
        let frame = &self.graph.frame;
        let is_color = |part: &Part| {
            frame.target(part.resource).is_some_and(|target| {
                target.format.scalar() == Scalar::Float && !target.format.is_depth() && target.shape == Shape::Flat
            })
        };
        let inputs = pass.program.uses.iter().filter(|used| !used.writes).map(|used| used.part).filter(is_color);
        let largest =
            inputs.max_by_key(|part| (frame.size_of(*part, self.inputs.size()), std::cmp::Reverse(part.resource)));
        let Some(part) = largest.filter(|_| pass.work == Work::Fullscreen && is_color(&pass.colors[0])) else {
            return Ok(());
        };
        let from = self.allocations.get(part.resource)?.attachment(part, None)?;
        commands.blit(&from, Rect::of_size(from.size()), to, Rect::of_size(to.size()))
    }

    pub fn image(&self, id: ResourceId) -> Result<Arc<Image>> {
        self.allocations.get(id)?.image().cloned()
    }
}
