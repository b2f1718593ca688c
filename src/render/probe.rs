//! Explains one pixel by running the user's shader on it, one light at a time.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use super::compiled::{Graph, Inspection};
use super::constants::{RAW_NORMAL, RAW_POSITION, RAW_UV};
use super::draw::{Draw, Uploader};
use super::execute::Execution;
use super::inputs::FrameInputs;
use super::records::{RecordBuffer, Records};
use super::renderer::Renderer;
use super::resources::Scope;
use crate::bind::{Lighting, Solo};
use crate::gpu::{self, Buffer, ColorTarget, DepthTarget, Image, Load, PassDesc, Rect, Result};
use crate::hlsl::lower::{Anchor, RUNAWAY_ALPHA, Watch, read_value};
use crate::project::Compiled;
use crate::scene::{LightKind, Object};
use crate::source::Location;

/// Of more lights than this, only those in range and nearest are listed.
const MOST_LIGHTS: usize = 48;

/// Of more watched values than this, the rest are only counted.
const MOST_WATCHED: usize = 1024;
const WATCH_WORDS: u32 = 1 << 19;

/// Less than a step of an 8-bit channel.
const TOLERANCE: f32 = 0.5 / 255.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub pixel: [u32; 2],
    /// None over the background.
    pub hit: Option<Hit>,
    /// What the picture holds there, if later passes stand between the lit pass and the picture, or there is no lit pass.
    pub processed: Option<Vec4>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// An index of the scene's objects.
    pub object: usize,
    pub object_name: String,
    pub position: Vec3,
    pub normal: Vec3,
    /// The input that the pixel shader takes for the normal, as it arrives.
    pub given_normal: Option<Vec3>,
    pub uv: Vec2,
    /// What the shader returns, not clamped.
    pub result: Vec4,
    pub is_discarded: bool,
    /// The result with every light dark.
    pub ambient: Vec3,
    pub lights: Vec<Contribution>,
    /// Of the ambient and all that the lights add.
    pub sum: Vec3,
    pub adds_up: bool,
    pub notes: Vec<String>,
    pub watches: Vec<Watched>,
}

impl Hit {
    /// Whether the result is NaN because a loop did not end.
    pub fn ran_away(&self) -> bool {
        ran_away(self.result)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Contribution {
    /// Among the program's lights.
    pub index: usize,
    pub name: String,
    pub kind: LightKind,
    /// The result with this light alone, less the ambient.
    pub adds: Vec3,
    pub n_dot_l: f32,
    pub distance: Option<f32>,
    /// The share of what it would add that shadow maps take away. None if the shader reads no shadow map.
    pub shadowed: Option<f32>,
    /// The likely reason, if it adds nothing.
    pub why_nothing: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Watched {
    pub watch: usize,
    /// How often the pixel had reached this watch before.
    pub turn: u32,
    pub location: Location,
    pub text: String,
    pub value: Vec<f32>,
}

pub(super) fn read_vectors(buffer: &Buffer) -> Result<Vec<Vec4>> {
    Ok(bytemuck::pod_collect_to_vec(&buffer.read()?))
}

/// The pixel of a target that lies under the middle of a pixel of the picture.
pub(super) fn in_target(pixel: [u32; 2], picture: [u32; 2], target: [u32; 2]) -> [u32; 2] {
    [0, 1].map(|axis| {
        let scaled = (2 * u64::from(pixel[axis]) + 1) * u64::from(target[axis]) / (2 * u64::from(picture[axis]));
        scaled.min(u64::from(target[axis] - 1)) as u32
    })
}

/// Draws within `area` of cleared targets, and reads that back.
pub(super) fn record_alone(
    commands: &mut gpu::Frame,
    color: &Arc<Image>,
    depth: &Arc<Image>,
    area: Rect,
    draw: impl FnOnce(&mut gpu::Pass) -> Result<()>,
) -> Result<Arc<Buffer>> {
    let colors = &[ColorTarget { image: color, load: Load::Clear([0.0; 4]), resolve: None }];
    let desc = PassDesc { name: "", colors, depth: Some(DepthTarget { image: depth, load: Load::Clear(1.0) }) };
    commands.render_within(&desc, area, draw)?;
    commands.read_back(color, area)
}

impl Execution<'_> {
    /// Draws one pixel of the full-sized target, so that `SV_POSITION` and derivatives are as they are in the picture.
    fn one_pixel(&self, commands: &mut gpu::Frame, [x, y]: [u32; 2], draws: &[Draw]) -> Result<Arc<Buffer>> {
        let targets = self.graph.frame.passes.last().into_iter().flat_map(|pass| pass.attachments());
        let targets: Vec<_> = targets.map(|part| self.image(part.resource)).collect::<Result<_>>()?;
        let area = Rect { x, y, width: 1, height: 1 };
        record_alone(commands, &targets[0], &targets[1], area, |pass| {
            draws.iter().try_for_each(|draw| draw.record(pass))
        })
    }
}

/// The pixel that is probed, in the lit pass's target, and what is drawn there.
#[derive(Clone, Copy)]
struct Subject<'a> {
    pixel: [u32; 2],
    object: (usize, &'a Object),
    depth: f32,
}

impl Renderer {
    /// Explains a pixel of the picture that was drawn last, from the same inputs. None unless the frame was compiled
    /// for inspection. It waits for the device.
    pub fn probe(&mut self, inputs: &FrameInputs, pixel: [u32; 2]) -> Result<Option<Probe>> {
        let (compiled, size) = (inputs.compiled, inputs.size());
        if !compiled.key.inspects || pixel[0] >= size[0] || pixel[1] >= size[1] {
            return Ok(compiled.key.inspects.then_some(Probe { pixel, hit: None, processed: None }));
        }
        let is_lit = compiled.view == super::view::View::Lit && compiled.key.shown.is_none();
        let is_processed = is_lit && compiled.inspection.as_ref().is_none_or(|inspection| inspection.is_processed);
        let processed = is_processed.then(|| self.output_at(inputs, pixel)).transpose()?;
        let Some(inspection) = &compiled.inspection else { return Ok(Some(Probe { pixel, hit: None, processed })) };
        let target = compiled.source.frame.size_of(inspection.target, size).unwrap_or(size);
        let at = in_target(pixel, size, target);
        let mut objects: Vec<_> = inputs.objects().collect();
        let mut hit = self.hit(inputs, inspection, at, &objects)?;
        // Where a pixel is discarded, the picture shows what lies behind.
        while let Some(front) = hit.as_ref().filter(|hit| hit.is_discarded) {
            objects.retain(|(index, _)| *index != front.object);
            let Some(mut behind) = self.hit(inputs, inspection, at, &objects)? else { break };
            behind.notes.push(format!("the shader discards this pixel of `{}`, which is in front", front.object_name));
            hit = Some(behind);
        }
        Ok(Some(Probe { pixel, hit, processed }))
    }

    fn output_at(&mut self, inputs: &FrameInputs, [x, y]: [u32; 2]) -> Result<Vec4> {
        let graph = &inputs.compiled.graph;
        let (read, _) = self.submit(|commands, resources| {
            let output = Execution::new(resources, *inputs, graph, Scope::Shown)?.image(graph.frame.output)?;
            commands.read_back(&output, Rect { x, y, width: 1, height: 1 })
        })?;
        Ok(read_vectors(&read)?[0])
    }

    /// Runs the passes that the last two of `graph` read, and then `work`, which is given the index of the last.
    fn inspect<T>(
        &mut self,
        inputs: &FrameInputs,
        graph: &Graph,
        work: impl FnOnce(&Execution, &mut Uploader, usize) -> Result<T>,
    ) -> Result<T> {
        let done = self.submit(|commands, resources| {
            let (mut execution, lit) =
                (Execution::new(resources, *inputs, graph, Scope::Shown)?, graph.frame.passes.len() - 1);
            let to = &mut Uploader { commands, uploads: &mut resources.uploads };
            execution.run(to, lit - 1)?;
            work(&execution, to, lit)
        });
        Ok(done?.0)
    }

    /// What the shader returns with each of `solos`, and what each pipeline watched with all lights on.
    fn shade(
        &mut self,
        inputs: &FrameInputs,
        graph: &Graph,
        subject: Subject,
        solos: &[Solo],
    ) -> Result<(Vec<Vec4>, Vec<RecordBuffer>)> {
        let (results, records) = self.inspect(inputs, graph, |execution, to, lit| {
            let (mut results, mut records) = (Vec::new(), Vec::new());
            for &solo in solos {
                let (mut builder, mut draws) = (execution.builder(lit, solo, None), Vec::new());
                for pipeline in graph.frame.passes[lit].program.pipelines.chunks(1) {
                    if solo == Solo::All {
                        let buffer = RecordBuffer::new(to.commands.gpu(), 1, WATCH_WORDS)?;
                        buffer.bind(&mut builder)?;
                        builder.constants.probed_depth = subject.depth;
                        records.push(buffer);
                    }
                    draws.extend(builder.objects(to, pipeline, &[subject.object])?);
                }
                results.push(execution.one_pixel(to.commands, subject.pixel, &draws)?);
            }
            Ok((results, records))
        })?;
        Ok((first_vectors(&results)?, records))
    }

    fn hit(
        &mut self,
        inputs: &FrameInputs,
        inspection: &Inspection,
        pixel: [u32; 2],
        objects: &[(usize, &Object)],
    ) -> Result<Option<Hit>> {
        let graph = &inspection.as_drawn;
        let geometry = self.inspect(inputs, graph, |execution, to, lit| {
            let mut builder = execution.builder(lit - 1, Solo::All, None);
            let in_mode = |mode| {
                builder.constants.mode = mode;
                let draws = builder.objects(to, &graph.frame.passes[lit - 1].program.pipelines, objects)?;
                execution.one_pixel(to.commands, pixel, &draws)
            };
            [RAW_POSITION, RAW_NORMAL, RAW_UV].into_iter().map(in_mode).collect::<Result<Vec<_>>>()
        })?;
        let geometry = first_vectors(&geometry)?;
        let Some(&object) = objects.iter().find(|(index, _)| *index as f32 + 1.0 == geometry[0].w) else {
            return Ok(None);
        };
        let (position, normal) = (geometry[0].truncate(), geometry[1].truncate());

        let (mut lights, mut notes) =
            nearby_lights(inputs, &inputs.lighting(inputs.compiled.lit_plan()), position, normal);
        let solos: Vec<_> =
            [Solo::All, Solo::None].into_iter().chain(lights.iter().map(|light| Solo::One(light.index))).collect();
        let subject = Subject { pixel, object, depth: geometry[1].w };
        let (results, records) = self.shade(inputs, graph, subject, &solos)?;
        let (result, ambient) = (results[0], results[1].truncate());
        lights.iter_mut().zip(&results[2..]).for_each(|(light, alone)| light.adds = alone.truncate() - ambient);
        if let Some(graph) = &inspection.unshadowed {
            let (free, _) = self.shade(inputs, graph, subject, &solos)?;
            notes.extend(note_shadows(&mut lights, result, &free));
        }
        let sum = lights.iter().fold(ambient, |sum, light| sum + light.adds);
        let adds_up = (sum - result.truncate()).abs().cmple(result.truncate().abs().max(Vec3::ONE) * TOLERANCE).all();

        for light in &mut lights {
            let in_shadow = (light.shadowed > Some(0.0)).then_some("in shadow");
            let reason = in_shadow.or(light.why_nothing).unwrap_or("the shader leaves it out");
            light.why_nothing = (light.adds.abs().max_element() < 1e-6).then_some(reason);
        }

        let (mut watches, mut is_discarded, mut given_normal) = (Vec::new(), true, None);
        for (buffer, pipeline) in
            records.iter().zip(graph.frame.passes.last().iter().flat_map(|pass| &pass.program.pipelines))
        {
            let Some(records) = buffer.read()?.pop() else { continue };
            (is_discarded, given_normal) = (is_discarded & records.is_discarded, given_normal.or(records.given_normal));
            watches.extend(pipeline.recorded.iter().flat_map(|stage| watched(stage, &records, &mut notes)));
        }
        let cosine = given_normal.map_or(1.0, |given| given.normalize_or_zero().dot(normal));
        notes.extend((cosine < 0.996).then(|| {
            format!("the normal that the shader got differs from the mesh's by {:.0}°, so it is not in world space, or is transformed wrongly", cosine.clamp(-1.0, 1.0).acos().to_degrees())
        }));
        notes.extend(explanation(result, sum, is_discarded, adds_up).map(str::to_owned));
        if inputs.compiled.lit_plan().has_fixed_light() {
            notes.push(
                "a light has no colour or intensity in this shader, so its share and the ambient's may be mixed up"
                    .to_owned(),
            );
        }
        let (uv, object_name) = (geometry[2].truncate().truncate(), object.1.label());
        Ok(Some(Hit {
            object: object.0,
            object_name,
            position,
            normal,
            given_normal,
            uv,
            result,
            is_discarded,
            ambient,
            lights,
            sum,
            adds_up,
            notes,
            watches,
        }))
    }
}

fn first_vectors(buffers: &[Arc<Buffer>]) -> Result<Vec<Vec4>> {
    buffers.iter().map(|buffer| Ok(read_vectors(buffer)?[0])).collect()
}

/// Compares with `free`: the results for all lights, none and each of `lights`, while the shadow maps are blank.
fn note_shadows(lights: &mut [Contribution], result: Vec4, free: &[Vec4]) -> Vec<String> {
    let mut notes = Vec::new();
    for (light, alone) in lights.iter_mut().zip(&free[2..]) {
        let (adds, would_add) = (light.adds.max_element(), (*alone - free[1]).truncate().max_element());
        let share = if would_add - adds > TOLERANCE { (1.0 - adds / would_add).clamp(0.0, 1.0) } else { 0.0 };
        light.shadowed = Some(share);
        notes.extend(
            (share > 0.0)
                .then(|| format!("light {} is in shadow here, which takes {:.0}% of it", light.index, share * 100.0)),
        );
    }
    if notes.is_empty() && (free[0] - result).truncate().abs().max_element() > TOLERANCE {
        let [red, green, blue, _] = free[0].to_array();
        notes.push(format!("this pixel is in shadow; without that it would be {red:.3}, {green:.3}, {blue:.3}"));
    }
    notes
}

/// The lights to try, each without what it adds yet, and a note if some are left out.
fn nearby_lights(
    inputs: &FrameInputs,
    lighting: &Lighting,
    position: Vec3,
    normal: Vec3,
) -> (Vec<Contribution>, Vec<String>) {
    let unread = lighting.unread(inputs.compiled.lit_plan(), inputs.compiled.light_array.as_deref());
    let shining =
        lighting.lights.iter().enumerate().filter(|(index, light)| light.is_on && unread.binary_search(index).is_err());
    let mut lights: Vec<(f32, Contribution)> = Vec::new();
    for (index, light) in shining {
        let towards = if light.kind.has_position() {
            Vec3::from(light.record.position) - position
        } else {
            -Vec3::from(light.record.direction)
        };
        let (distance, n_dot_l) =
            (light.kind.has_position().then(|| towards.length()), normal.dot(towards.normalize_or_zero()));
        let contribution = Contribution {
            index,
            name: light.lamp.name.clone(),
            kind: light.kind,
            adds: Vec3::ZERO,
            n_dot_l,
            distance,
            shadowed: None,
            why_nothing: match () {
                () if light.record.intensity * Vec3::from(light.record.color).max_element() == 0.0 => {
                    Some("it is black")
                }
                () if distance >= Some(light.record.range) => Some("out of range"),
                () if n_dot_l <= 0.0 => Some("behind the surface"),
                () => (light.kind == LightKind::Spot).then_some("outside its cone"),
            },
        };
        lights.push((distance.map_or(0.0, |distance| distance / light.record.range), contribution));
    }
    let (all, mut notes) = (lights.len(), Vec::new());
    if all > MOST_LIGHTS {
        lights.retain(|(share, _)| *share < 1.0);
        lights.sort_by(|(near, _), (far, _)| near.total_cmp(far));
        notes.push(format!(
            "{} of {all} lights are in range; the nearest {} are listed",
            lights.len(),
            lights.len().min(MOST_LIGHTS)
        ));
        lights.truncate(MOST_LIGHTS);
        lights.sort_by_key(|(_, light)| light.index);
    }
    (lights.into_iter().map(|(_, light)| light).collect(), notes)
}

fn watched(stage: &Compiled, records: &Records, notes: &mut Vec<String>) -> Vec<Watched> {
    let (recording, mut turns) = (&stage.shader.recording, vec![0; stage.shader.watches.len()]);
    let count = recording.records(&records.words).count();
    let more = if records.is_cut { "more than " } else { "" };
    notes.extend(
        (count > MOST_WATCHED)
            .then(|| format!("only the first {MOST_WATCHED} of {more}{count} watched values are listed")),
    );
    let read = |(watch, mut words): (usize, &[u32])| {
        let (Watch { location, text }, Anchor::Expression(id)) =
            (stage.shader.watches.get(watch)?.clone(), recording.sites[watch].anchor)
        else {
            return None;
        };
        turns[watch] += 1;
        let value = read_value(&stage.unit.tree[id].ty, &mut words).into_iter().map(|number| number as f32).collect();
        Some(Watched { watch, turn: turns[watch] - 1, location, text, value })
    };
    recording.records(&records.words).take(MOST_WATCHED).filter_map(read).collect()
}

fn ran_away(result: Vec4) -> bool {
    result.x.is_nan() && result.w == RUNAWAY_ALPHA
}

fn explanation(result: Vec4, sum: Vec3, is_discarded: bool, adds_up: bool) -> Option<&'static str> {
    let is_cut_off =
        (0..3).all(|i| (result[i] - sum[i]).abs() <= TOLERANCE || sum[i] > result[i] && result[i] >= 1.0 - TOLERANCE);
    Some(match () {
        _ if is_discarded => "the shader discards this pixel",
        _ if ran_away(result) => "a loop had not ended, and was stopped",
        _ if !result.truncate().is_finite() => "the result is NaN or infinite; a light whose share is too is the cause",
        _ if adds_up => return None,
        _ if is_cut_off => "the parts do not add up to the result, because the shader saturates it",
        _ => "the parts do not add up to the result: the shader saturates, applies gamma or otherwise bends their sum",
    })
}
