//! Draws pictures, and keeps what one leaves for the next.

use std::sync::Arc;

use glam::Vec3;

use super::constants::{DIFFERENCE, FULLEST, LAST_NAN, NANS, OVERFLOWED, RUNAWAYS, TOTALS};
use super::draw::{Bound, Uploader};
use super::execute::Execution;
use super::inputs::FrameInputs;
use super::passes::present::PICTURE_FORMAT;
use super::resources::{RenderResources, Scope};
use super::view::Mix;
use crate::frame::{Size, Target};
use crate::gpu::{
    Buffer, BufferDesc, BufferMemory, Frame, Frames, Gpu, GpuError, Image, PassTime, Rect, Result, Submission,
};

/// What a pass left in one of its targets, as a small image of bytes. Each picture draws it again.
#[derive(Clone)]
pub struct Thumbnail {
    pub pass: String,
    pub target: String,
    pub image: Arc<Image>,
}

/// What the last finished picture held.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub nan_pixels: u32,
    /// One of those.
    pub nan_pixel: Option<[u32; 2]>,
    /// Pixels in which a loop did not end.
    pub runaway_pixels: u32,
    /// Between the two programs that are compared, from 0 to 1.
    pub largest_difference: f32,
    pub fullest_cluster: u32,
    /// Clusters that found no room for their list, and so walked all lights.
    pub overflowed_clusters: u32,
    /// One for each name of the passes that ran.
    pub pass_times: Vec<PassTime>,
    /// The passes that did not have to run, because nothing that they read had changed.
    pub cached_passes: Vec<String>,
}

pub struct Renderer {
    frames: Frames,
    pub(super) resources: RenderResources,
    totals: Arc<Buffer>,
    totals_read: Arc<Buffer>,
    /// With the passes that it skipped.
    unread: Option<(Submission, Vec<String>)>,
    statistics: Statistics,
    thumbnails: Vec<Thumbnail>,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let totals = |memory| Buffer::new(gpu, &BufferDesc { name: "statistics", size: u64::from(TOTALS) * 4, memory });
        Ok(Self {
            frames: Frames::new(gpu)?,
            resources: RenderResources::new(gpu),
            totals: totals(BufferMemory::Device)?,
            totals_read: totals(BufferMemory::Readback)?,
            unread: None,
            statistics: Statistics::default(),
            thumbnails: Vec::new(),
        })
    }

    /// Records and submits one frame. If that fails, its uploads and its writes never happened and are forgotten.
    pub(super) fn submit<T>(
        &mut self,
        record: impl FnOnce(&mut Frame, &mut RenderResources) -> Result<T>,
    ) -> Result<(T, Submission)> {
        let mut commands = self.frames.begin()?;
        let done = record(&mut commands, &mut self.resources).and_then(|result| Ok((result, commands.submit()?)));
        done.inspect_err(|_| self.resources = RenderResources::new(&self.resources.gpu))
    }

    /// A picture of one colour, for when there is no program.
    pub fn blank(&mut self, size: [u32; 2], background: Vec3) -> Result<Arc<Image>> {
        (self.statistics, self.thumbnails) = Default::default();
        let cleared = self.submit(|commands, resources| {
            let picture = resources.scratch("lab.blank", Target::new(PICTURE_FORMAT, Size::Scale(1.0)), size)?;
            commands.clear(&picture, background.extend(1.0).into()).map(|()| picture)
        });
        Ok(cleared?.0)
    }

    /// Submits the picture, without waiting for it. The inputs must have passed [`FrameInputs::check_limits`].
    pub fn draw(&mut self, inputs: &FrameInputs, comparison: Option<(&FrameInputs, Mix)>) -> Result<Arc<Image>> {
        self.resources.sweep();
        let (totals, totals_read) = (self.totals.clone(), self.totals_read.clone());
        let ((picture, thumbnails, cached), submission) = self.submit(|commands, resources| {
            commands.fill_buffer(&totals, 0)?;
            let mut start = |inputs, scope| -> Result<Execution> {
                let inputs: &FrameInputs = inputs;
                let mut execution = Execution::new(resources, *inputs, &inputs.compiled.graph, scope)?;
                execution.imports.insert("lab_totals", Bound::Slice(totals.whole()));
                Ok(execution)
            };
            let other = comparison.map(|(other, _)| start(other, Scope::Compared)).transpose()?;
            let mut shown = start(inputs, Scope::Shown)?;
            let (to, frame) = (&mut Uploader { commands, uploads: &mut resources.uploads }, &shown.graph.frame);
            let compared = match other {
                Some(mut other) => other
                    .run(to, other.graph.frame.passes.len() - 1)
                    .and_then(|_| other.image(other.graph.frame.output))?,
                None => shown.image(frame.output)?,
            };
            shown.imports.insert("lab_other", Bound::Images(vec![compared]));
            shown.mix = comparison.map(|(_, mix)| mix);
            let cached = shown.run(to, frame.passes.len())?;
            commands.copy_buffer(&totals, &totals_read)?;
            let thumbnail = |(pass, target, id): &(String, String, _)| {
                Ok(Thumbnail { pass: pass.clone(), target: target.clone(), image: shown.image(*id)? })
            };
            let thumbnails = inputs.compiled.thumbnails.iter().map(thumbnail).collect::<Result<_>>()?;
            Ok((shown.image(frame.passes[frame.passes.len() - 1].colors[0].resource)?, thumbnails, cached))
        })?;
        (self.unread, self.thumbnails) = (Some((submission, cached)), thumbnails);
        Ok(picture)
    }

    /// Those of the last picture, if its frame was compiled with them.
    pub fn thumbnails(&self) -> &[Thumbnail] {
        &self.thumbnails
    }

    /// Clears all that is kept between frames.
    pub fn restart(&mut self) {
        self.resources.forget_content();
    }

    pub fn read(&mut self, picture: &Arc<Image>) -> Result<image::RgbaImage> {
        let [width, height] = picture.size();
        let mut bytes = self.submit(|frame, _| frame.read_back(picture, Rect::of_size([width, height])))?.0.read()?;
        bytes.chunks_exact_mut(4).for_each(|pixel| pixel.swap(0, 2));
        self.resources.gpu.confirm_alive()?;
        self.poll()?;
        image::RgbaImage::from_raw(width, height, bytes)
            .ok_or_else(|| GpuError::Misuse("a picture came back short".to_owned()))
    }

    #[cfg(feature = "internals")]
    pub fn wait(&mut self) -> Result<()> {
        self.frames.wait_idle().and_then(|()| self.poll()).map(drop)
    }

    /// Takes in the statistics if the picture is finished, and tells whether it did. Never blocks.
    pub fn poll(&mut self) -> Result<bool> {
        if !self.unread.as_ref().map_or(Ok(false), |(submission, _)| submission.is_done())? {
            return Ok(false);
        }
        self.resources.gpu.confirm_alive()?;
        let cached_passes = self.unread.take().map(|(_, cached)| cached).unwrap_or_default();
        let totals: Vec<u32> = bytemuck::pod_collect_to_vec(&self.totals_read.read()?);
        let total = |index: u32| totals[index as usize];
        let mut pass_times: Vec<PassTime> = Vec::new();
        for time in self.frames.pass_times()? {
            match pass_times.iter_mut().find(|known| known.name == time.name) {
                Some(known) => known.duration += time.duration,
                None => pass_times.push(time.clone()),
            }
        }
        self.statistics = Statistics {
            nan_pixels: total(NANS),
            nan_pixel: (total(NANS) > 0).then(|| [total(LAST_NAN) & 0xffff, total(LAST_NAN) >> 16]),
            runaway_pixels: total(RUNAWAYS),
            largest_difference: f32::from_bits(total(DIFFERENCE)),
            fullest_cluster: total(FULLEST),
            overflowed_clusters: total(OVERFLOWED),
            pass_times,
            cached_passes,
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
