//! Draws one picture: the forward, deferred or clustered passes, then the presentation.

use std::sync::Arc;

use glam::Vec3;

use super::clusters::Clusters;
use super::constants::{DIFFERENCE, FULLEST, NANS, OVERFLOWED, PICTURE_FORMAT, RUNAWAYS, SCENE_FORMAT, TOTALS};
use super::draw::{Bound, Gatherer};
use super::targets::{Targets, cleared_depth, color, record};
use super::uploads::Uploads;
use super::{Mix, Shot, View};
use crate::gpu::{
    Buffer, BufferDesc, BufferMemory, ColorTarget, DepthTarget, Frame, Frames, Gpu, GpuError, Image, Load, PassDesc,
    PassTime, Rect, Resource, Result, Submission,
};
use crate::scene::Object;

/// The G-buffer's images, as `hlsl/shade_surface.hlsl` names them.
const SURFACE: [&str; 3] = ["lab_surface_color", "lab_surface_normal", "lab_surface_material"];

/// What the last finished picture held.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub nan_pixels: u32,
    /// Pixels in which a loop did not end.
    pub runaway_pixels: u32,
    /// Between the two programs that are compared, from 0 to 1.
    pub largest_difference: f32,
    pub fullest_cluster: u32,
    /// Clusters that found no room for their list, and so walked all lights.
    pub overflowed_clusters: u32,
    pub pass_times: Vec<PassTime>,
}

/// What passes draw with, apart from the frames that they are recorded in.
pub(super) struct Store {
    pub gpu: Arc<Gpu>,
    pub targets: Targets,
    pub uploads: Uploads,
    clusters: Option<Clusters>,
    totals: Arc<Buffer>,
}

pub struct Renderer {
    pub(super) frames: Frames,
    pub(super) store: Store,
    totals_read: Arc<Buffer>,
    unread: Option<Submission>,
    statistics: Statistics,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let totals = |memory| Buffer::new(gpu, &BufferDesc { name: "statistics", size: u64::from(TOTALS) * 4, memory });
        let (targets, uploads) = Default::default();
        Ok(Self {
            frames: Frames::new(gpu)?,
            store: Store { gpu: gpu.clone(), targets, uploads, clusters: None, totals: totals(BufferMemory::Device)? },
            totals_read: totals(BufferMemory::Readback)?,
            unread: None,
            statistics: Statistics::default(),
        })
    }

    /// Records and submits one frame. If that fails, its uploads never happened and are forgotten.
    pub(super) fn submit<T>(
        &mut self,
        record: impl FnOnce(&mut Frame, &mut Store) -> Result<T>,
    ) -> Result<(T, Submission)> {
        let mut frame = self.frames.begin()?;
        let done = record(&mut frame, &mut self.store).and_then(|result| Ok((result, frame.submit()?)));
        done.inspect_err(|_| self.store.uploads = Uploads::default())
    }

    /// A picture of one colour, for when there is no program.
    pub fn blank(&mut self, size: [u32; 2], background: Vec3) -> Result<Arc<Image>> {
        self.statistics = Statistics::default();
        let cleared = self.submit(|frame, store| {
            let picture = store.targets.get(&store.gpu, "picture", PICTURE_FORMAT, size, 1)?;
            let colors = &[color(&picture, Load::Clear(background.extend(1.0).into()))];
            record(frame, &PassDesc { name: "", colors, depth: None }, None, &[]).map(|()| picture.clone())
        });
        Ok(cleared?.0)
    }

    /// Submits the picture, without waiting for it.
    pub fn draw(&mut self, shot: &Shot, comparison: Option<(&Shot, Mix)>) -> Result<Arc<Image>> {
        self.store.targets.sweep();
        self.store.uploads.sweep();
        let totals_read = self.totals_read.clone();
        let (picture, submission) = self.submit(|frame, store| {
            frame.fill_buffer(&store.totals, 0)?;
            let other = comparison
                .map(|(other, mix)| Ok::<_, GpuError>((store.scene(frame, other, true)?, mix)))
                .transpose()?;
            let scene = store.scene(frame, shot, false)?;
            let picture = store.present(frame, shot, &scene, other)?;
            frame.copy_buffer(&store.totals, &totals_read).map(|()| picture)
        })?;
        self.unread = Some(submission);
        Ok(picture)
    }

    pub fn read(&mut self, picture: &Arc<Image>) -> Result<image::RgbaImage> {
        let [width, height] = picture.size();
        let mut bytes = self.submit(|frame, _| frame.read_back(picture, Rect::of_size([width, height])))?.0.read()?;
        bytes.chunks_exact_mut(4).for_each(|pixel| pixel.swap(0, 2));
        self.poll()?;
        image::RgbaImage::from_raw(width, height, bytes)
            .ok_or_else(|| GpuError::Misuse("a picture came back short".to_owned()))
    }

    pub fn wait(&mut self) -> Result<()> {
        self.frames.wait_idle().and_then(|()| self.poll()).map(drop)
    }

    /// Takes in the statistics if the picture is finished, and tells whether it did. Never blocks.
    pub fn poll(&mut self) -> Result<bool> {
        if !self.unread.as_ref().map_or(Ok(false), Submission::is_done)? {
            return Ok(false);
        }
        self.unread = None;
        let totals: Vec<u32> = bytemuck::pod_collect_to_vec(&self.totals_read.read()?);
        let total = |index: u32| totals[index as usize];
        self.frames.poll()?;
        self.statistics = Statistics {
            nan_pixels: total(NANS),
            runaway_pixels: total(RUNAWAYS),
            largest_difference: f32::from_bits(total(DIFFERENCE)),
            fullest_cluster: total(FULLEST),
            overflowed_clusters: total(OVERFLOWED),
            pass_times: self.frames.pass_times()?.to_vec(),
        };
        Ok(true)
    }

    pub fn is_drawing(&self) -> bool {
        self.unread.is_some()
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl Store {
    /// One program's picture, in floats.
    fn scene(&mut self, frame: &mut Frame, shot: &Shot, is_other: bool) -> Result<Arc<Image>> {
        let (prepared, size, lighting) = (shot.prepared, shot.size(), shot.lighting());
        let mut gatherer = Gatherer::new(*shot, &lighting, prepared.view.solo());
        gatherer.constants.mode = prepared.view.geometry_mode().unwrap_or(0);
        if let View::Watch { watch, turn } = prepared.view {
            (gatherer.constants.shown_watch, gatherer.constants.shown_turn) = (watch as u32, turn);
        }
        if let Some((steps, array)) = prepared.assign_lights.as_ref().zip(prepared.light_array.as_ref()) {
            let listed = lighting.list(&prepared.plan, array);
            let kept = self.clusters.take().filter(|clusters| clusters.holds(listed.len()));
            let clusters = self.clusters.insert(kept.map_or_else(|| Clusters::new(&self.gpu, listed.len()), Ok)?);
            let lights = listed.iter().map(|index| &lighting.lights[*index]);
            clusters.assign(frame, steps, lights, (&shot.viewpoint, &gatherer.constants), &self.totals)?;
            gatherer.lab.extend([
                ("lab_cells", Bound::Slice(clusters.cells.whole())),
                ("lab_items", Bound::Slice(clusters.items.whole())),
            ]);
        }

        let is_transparent =
            |object: &Object| object.material.opacity.or(shot.scene.material.opacity).is_some_and(|own| own < 1.0);
        let (mut behind_first, solid): (Vec<_>, Vec<_>) =
            shot.objects().partition(|(_, own)| is_transparent(own) && !prepared.transparent.is_empty());
        let depth_of = |object: &Object| object.position.dot(shot.viewpoint.forward);
        behind_first.sort_by(|(_, own), (_, other)| depth_of(other).total_cmp(&depth_of(own)));
        let mut draws = gatherer.draws(frame, &mut self.uploads, &prepared.opaque, &solid)?;
        let blended = gatherer.draws(frame, &mut self.uploads, &prepared.transparent, &behind_first)?;

        let names =
            if is_other { ["other scene", "other depth", "other samples"] } else { ["scene", "depth", "samples"] };
        let scene = self.targets.get(&self.gpu, names[0], SCENE_FORMAT, size, 1)?;
        let depth = self.targets.depth(&self.gpu, names[1], size, prepared.samples)?;
        let background = Load::Clear(shot.scene.background.extend(1.0).into());
        let Some(shade) = &prepared.shade else {
            let samples = (prepared.samples > 1)
                .then(|| self.targets.get(&self.gpu, names[2], SCENE_FORMAT, size, prepared.samples))
                .transpose()?;
            let colors = &[ColorTarget {
                image: samples.as_ref().unwrap_or(&scene),
                load: background,
                resolve: samples.as_ref().map(|_| &scene),
            }];
            draws.extend(blended);
            record(
                frame,
                &PassDesc { name: prepared.renderer.name(), colors, depth: cleared_depth(&depth) },
                None,
                &draws,
            )?;
            return Ok(scene);
        };

        let surface: Vec<Arc<Image>> = SURFACE
            .iter()
            .map(|name| self.targets.get(&self.gpu, name, SCENE_FORMAT, size, 1))
            .collect::<Result<_>>()?;
        let colors: Vec<ColorTarget> = surface.iter().map(|image| color(image, Load::Clear([0.0; 4]))).collect();
        record(frame, &PassDesc { name: "G-buffer", colors: &colors, depth: cleared_depth(&depth) }, None, &draws)?;
        if let Some(index) = prepared.view.surface() {
            return Ok(surface[index].clone());
        }
        let inputs = SURFACE.into_iter().zip(&surface).chain([("lab_surface_depth", &depth)]);
        gatherer.lab.extend(inputs.map(|(name, image)| (name, Bound::Images(vec![image.clone()]))));
        let lighting_draw = [gatherer.draw(frame, &mut self.uploads, shade, None)?];
        record(
            frame,
            &PassDesc { name: "lighting", colors: &[color(&scene, background)], depth: None },
            None,
            &lighting_draw,
        )?;
        if !blended.is_empty() {
            let depth = Some(DepthTarget { image: &depth, load: Load::Keep });
            record(
                frame,
                &PassDesc { name: "transparent", colors: &[color(&scene, Load::Keep)], depth },
                None,
                &blended,
            )?;
        }
        Ok(scene)
    }

    fn present(
        &mut self,
        frame: &mut Frame,
        shot: &Shot,
        scene: &Arc<Image>,
        other: Option<(Arc<Image>, Mix)>,
    ) -> Result<Arc<Image>> {
        let picture = self.targets.get(&self.gpu, "picture", PICTURE_FORMAT, shot.size(), 1)?;
        let (mix, wipe) = match other.as_ref().map(|(_, mix)| *mix) {
            Some(Mix::Difference) => (1, 0.0),
            Some(Mix::Wipe(share)) => (0, share * shot.viewpoint.size.x),
            None => (0, 0.0),
        };
        let presentation =
            frame.uniform(bytemuck::cast_slice(&[shot.prepared.view.look(), mix, f32::to_bits(wipe)]))?;
        let resources = [
            (0, Resource::Slice(&presentation)),
            (1, Resource::Image(scene)),
            (2, Resource::Image(other.as_ref().map_or(scene, |(image, _)| image))),
            (3, Resource::Buffer(&self.totals)),
        ];
        frame.render(
            &PassDesc { name: "present", colors: &[color(&picture, Load::Discard)], depth: None },
            |pass| {
                pass.pipeline(&shot.prepared.present)?;
                pass.bind(0, &resources)?;
                pass.draw(&[], 0..3, 0..1)
            },
        )?;
        Ok(picture)
    }
}
