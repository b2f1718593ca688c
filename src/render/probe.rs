//! Explains one pixel by running the user's shader on it, one light at a time.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use super::constants::{MOST_RECORDS, RAW_NORMAL, RAW_POSITION, RAW_UV, SCENE_FORMAT};
use super::draw::{Bound, Draw, Gatherer};
use super::renderer::Store;
use super::targets::{cleared_depth, color, record};
use super::workshop::Inspection;
use super::{Renderer, Shot};
use crate::bind::{Lighting, Solo};
use crate::gpu::{Buffer, BufferDesc, BufferMemory, Frame, Load, PassDesc, Rect, Result};
use crate::hlsl::lower::{RUNAWAY_ALPHA, Watch};
use crate::scene::{LightKind, Object};
use crate::source::Location;

/// Of more lights than this, only those in range and nearest are listed.
const MOST_LIGHTS: usize = 48;

/// Less than a step of an 8-bit channel.
const TOLERANCE: f32 = 0.5 / 255.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub pixel: [u32; 2],
    /// None over the background.
    pub hit: Option<Hit>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// An index of the scene's objects.
    pub object: usize,
    pub object_name: String,
    pub position: Vec3,
    pub normal: Vec3,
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

impl Store {
    /// Draws one pixel of the full-sized picture, so that `SV_POSITION` and derivatives are as they are there.
    fn one_pixel(
        &mut self,
        frame: &mut Frame,
        size: [u32; 2],
        [x, y]: [u32; 2],
        draws: &[Draw],
    ) -> Result<Arc<Buffer>> {
        let (target, depth) = (
            self.targets.get(&self.gpu, "probe", SCENE_FORMAT, size, 1)?,
            self.targets.depth(&self.gpu, "probe depth", size, 1)?,
        );
        let area = Rect { x, y, width: 1, height: 1 };
        // Clearing the whole of so large a target for each light would cost more than the rest.
        let zero = self.targets.get(&self.gpu, "probe zero", SCENE_FORMAT, [1, 1], 1)?;
        record(frame, &PassDesc { name: "", colors: &[color(&zero, Load::Clear([0.0; 4]))], depth: None }, None, &[])?;
        frame.blit(&zero, Rect::of_size([1, 1]), &target, area)?;
        record(
            frame,
            &PassDesc { name: "", colors: &[color(&target, Load::Keep)], depth: cleared_depth(&depth) },
            Some(area),
            draws,
        )?;
        frame.read_back(&target, area)
    }
}

impl Renderer {
    /// None unless the shot's program was prepared for inspection. It waits for the device.
    pub fn probe(&mut self, shot: &Shot, pixel: [u32; 2]) -> Result<Option<Probe>> {
        let Some(inspection) = &shot.prepared.inspection else { return Ok(None) };
        let is_inside = pixel[0] < shot.size()[0] && pixel[1] < shot.size()[1];
        let mut objects: Vec<_> = shot.objects().collect();
        let mut hit = if is_inside { self.hit(shot, inspection, pixel, &objects)? } else { None };
        // Where a pixel is discarded, the picture shows what lies behind.
        while let Some(front) = hit.as_ref().filter(|hit| hit.is_discarded) {
            objects.retain(|(index, _)| *index != front.object);
            let Some(mut behind) = self.hit(shot, inspection, pixel, &objects)? else { break };
            behind.notes.push(format!("the shader discards this pixel of `{}`, which is in front", front.object_name));
            hit = Some(behind);
        }
        Ok(Some(Probe { pixel, hit }))
    }

    fn hit(
        &mut self,
        shot: &Shot,
        inspection: &Inspection,
        pixel: [u32; 2],
        objects: &[(usize, &Object)],
    ) -> Result<Option<Hit>> {
        let lighting = shot.lighting();
        let (geometry, _) = self.submit(|frame, store| {
            let mut gatherer = Gatherer::new(*shot, &lighting, Solo::All);
            let in_mode = |mode| {
                gatherer.constants.mode = mode;
                let draws =
                    gatherer.draws(frame, &mut store.uploads, std::slice::from_ref(&inspection.geometry), objects)?;
                store.one_pixel(frame, shot.size(), pixel, &draws)
            };
            [RAW_POSITION, RAW_NORMAL, RAW_UV].into_iter().map(in_mode).collect::<Result<Vec<_>>>()
        })?;
        let geometry = first_vectors(&geometry)?;
        let Some(object) = objects.iter().find(|(index, _)| *index as f32 + 1.0 == geometry[0].w) else {
            return Ok(None);
        };
        let (position, normal) = (geometry[0].truncate(), geometry[1].truncate());

        let (mut lights, mut notes) = nearby_lights(shot, &lighting, position, normal);
        let solos = [Solo::All, Solo::None].into_iter().chain(lights.iter().map(|light| Solo::One(light.index)));
        let ((results, records), _) = self.submit(|frame, store| {
            let (mut results, mut records) = (Vec::new(), Vec::new());
            for solo in solos {
                let (mut gatherer, mut draws) = (Gatherer::new(*shot, &lighting, solo), Vec::new());
                for pass in &inspection.passes {
                    if solo == Solo::All {
                        let size = u64::from(1 + 2 * MOST_RECORDS) * 16;
                        let buffer = Buffer::new(
                            &store.gpu,
                            &BufferDesc { name: "watches", size, memory: BufferMemory::Readback },
                        )?;
                        frame.fill_buffer(&buffer, 0)?;
                        gatherer.constants.probed_depth = geometry[1].w;
                        gatherer.lab.insert("lab_records", Bound::Slice(buffer.whole()));
                        records.push(buffer);
                    }
                    draws.extend(gatherer.draws(frame, &mut store.uploads, std::slice::from_ref(pass), &[*object])?);
                }
                results.push(store.one_pixel(frame, shot.size(), pixel, &draws)?);
            }
            Ok((results, records))
        })?;
        let results = first_vectors(&results)?;
        let (result, ambient) = (results[0], results[1].truncate());
        lights.iter_mut().zip(&results[2..]).for_each(|(light, alone)| light.adds = alone.truncate() - ambient);
        let sum = lights.iter().fold(ambient, |sum, light| sum + light.adds);
        let adds_up = (sum - result.truncate()).abs().cmple(result.truncate().abs().max(Vec3::ONE) * TOLERANCE).all();

        let (mut watches, mut is_discarded) = (Vec::new(), true);
        for (buffer, known) in records.iter().zip(&inspection.watches) {
            let records = read_vectors(buffer)?;
            is_discarded &= records[0].x == 0.0;
            if records[0].y > MOST_RECORDS as f32 {
                notes.push(format!("only the first {MOST_RECORDS} of {} watched values are listed", records[0].y));
            }
            watches.extend(watched(&records, known));
        }
        notes.extend(explanation(result, sum, is_discarded, adds_up).map(str::to_owned));
        if shot.prepared.plan.has_fixed_light() {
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

/// The lights to try, each without what it adds yet, and a note if some are left out.
fn nearby_lights(shot: &Shot, lighting: &Lighting, position: Vec3, normal: Vec3) -> (Vec<Contribution>, Vec<String>) {
    let unread = lighting.unread(&shot.prepared.plan, shot.prepared.light_array.as_deref());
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
        };
        lights.push((distance.map_or(0.0, |distance| distance / light.record.range), contribution));
    }
    let (all, mut notes) = (lights.len(), Vec::new());
    if all > MOST_LIGHTS {
        lights.retain(|(share, _)| *share < 1.0);
        lights.sort_by(|own, other| own.0.total_cmp(&other.0));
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

fn watched(records: &[Vec4], known: &[Watch]) -> Vec<Watched> {
    let mut turns = vec![0; known.len()];
    // A pixel that is discarded never writes its count, but a record in use has a length.
    let pairs = records[1..].chunks_exact(2).take_while(|pair| pair[0].y > 0.0);
    let read = |pair: &[Vec4]| {
        let watch = pair[0].x as usize;
        let Watch { location, text } = known.get(watch)?.clone();
        turns[watch] += 1;
        Some(Watched {
            watch,
            turn: turns[watch] - 1,
            location,
            text,
            value: pair[1].to_array().get(..pair[0].y as usize)?.to_vec(),
        })
    };
    pairs.filter_map(read).collect()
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
