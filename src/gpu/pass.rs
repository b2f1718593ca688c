//! Drawing to a set of targets.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::error::ensure;
use super::layout::MAX_SETS;
use super::pipeline::TargetFormats;
use super::slot::Slot;
use super::{BufferSlice, Frame, GpuError, GraphicsPipeline, Image, ImageKind, Resource, Result, format};

const COLOR: Layout = Layout::COLOR_ATTACHMENT_OPTIMAL;
const DEPTH: Layout = Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;

/// Pixels, counted from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    /// The part that lies inside an image of this size.
    pub fn clipped_to(self, [width, height]: [u32; 2]) -> Self {
        let (x, y) = (self.x.min(width), self.y.min(height));
        Self { x, y, width: self.width.min(width - x), height: self.height.min(height - y) }
    }

    fn within(self, outer: Self) -> Self {
        let Self { x, y, width, height } = self.clipped_to([outer.x + outer.width, outer.y + outer.height]);
        let (left, top) = (x.max(outer.x), y.max(outer.y));
        Self { x: left, y: top, width: (x + width).saturating_sub(left), height: (y + height).saturating_sub(top) }
    }

    fn raw(self) -> vk::Rect2D {
        let offset = vk::Offset2D { x: self.x as i32, y: self.y as i32 };
        vk::Rect2D { offset, extent: vk::Extent2D { width: self.width, height: self.height } }
    }
}

/// What a target holds when its pass begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Load<T> {
    Keep,
    /// A stencil is cleared to 0.
    Clear(T),
    /// Anything, because the pass draws every pixel.
    Discard,
}

#[derive(Clone, Copy)]
pub struct ColorTarget<'a> {
    pub image: &'a Arc<Image>,
    pub load: Load<[f32; 4]>,
    /// Receives the average of a multisampled image's samples. It has the same size and format.
    pub resolve: Option<&'a Arc<Image>>,
}

#[derive(Clone, Copy)]
pub struct DepthTarget<'a> {
    pub image: &'a Arc<Image>,
    pub load: Load<f32>,
}

/// The targets share one size and sample count. Any other texture may be sampled without being listed.
#[derive(Clone, Copy, Default)]
pub struct PassDesc<'a> {
    /// The name in [`Frames::pass_times`](super::Frames::pass_times). Empty for no timing.
    pub name: &'a str,
    pub colors: &'a [ColorTarget<'a>],
    pub depth: Option<DepthTarget<'a>>,
}

impl PassDesc<'_> {
    /// The targets' common size and their formats.
    fn check(&self) -> Result<([u32; 2], TargetFormats)> {
        let name = self.name;
        let mut images = self.colors.iter().map(|color| color.image).chain(self.depth.map(|depth| depth.image));
        let first = images.next().ok_or_else(|| GpuError::Misuse(format!("the pass `{name}` has no target")))?;
        let (size, samples) = (first.size(), first.samples());
        let agree = images.all(|image| (image.size(), image.samples()) == (size, samples));
        ensure!(agree, Misuse, "the targets of the pass `{name}` differ in size or samples");
        let mut images = self.colors.iter().map(|color| color.image).chain(self.depth.map(|depth| depth.image));
        let kind = first.desc().kind;
        let are_alike = images.all(|image| image.desc().kind == kind && image.desc().mips == 1);
        let is_flat = matches!(kind, ImageKind::D2 | ImageKind::D2Array { .. });
        ensure!(
            are_alike && is_flat,
            Misuse,
            "the targets of the pass `{name}` are not one mip of equally many layers"
        );
        for color in self.colors {
            let fits = |to: &Arc<Image>| (to.size(), to.format(), to.samples()) == (size, color.image.format(), 1);
            let resolves = color.resolve.is_none_or(|to| samples > 1 && fits(to));
            ensure!(resolves, Misuse, "the pass `{name}` cannot resolve `{}`", color.image.desc().name);
        }
        let colors = self.colors.iter().map(|color| color.image.format()).collect();
        Ok((size, TargetFormats { colors, depth: self.depth.map(|depth| depth.image.format()), samples }))
    }
}

fn attachment<T>(
    image: &Arc<Image>,
    layout: Layout,
    load: Load<T>,
    clear_value: impl FnOnce(T) -> vk::ClearValue,
) -> vk::RenderingAttachmentInfo<'static> {
    let info = vk::RenderingAttachmentInfo::default()
        .image_view(image.view.raw)
        .image_layout(image.layout_for(layout))
        .store_op(vk::AttachmentStoreOp::STORE);
    match load {
        Load::Keep => info.load_op(vk::AttachmentLoadOp::LOAD),
        Load::Clear(value) => info.load_op(vk::AttachmentLoadOp::CLEAR).clear_value(clear_value(value)),
        Load::Discard => info.load_op(vk::AttachmentLoadOp::DONT_CARE),
    }
}

impl ColorTarget<'_> {
    fn attachment(&self) -> vk::RenderingAttachmentInfo<'static> {
        let clear = |value| vk::ClearValue { color: format::clear_color(self.image.format(), value) };
        let info = attachment(self.image, COLOR, self.load, clear);
        let Some(to) = self.resolve else { return info };
        info.resolve_mode(vk::ResolveModeFlags::AVERAGE)
            .resolve_image_view(to.view.raw)
            .resolve_image_layout(to.layout_for(COLOR))
    }
}

impl DepthTarget<'_> {
    fn attachment(&self) -> vk::RenderingAttachmentInfo<'static> {
        attachment(self.image, DEPTH, self.load, |depth| vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue { depth: depth.clamp(0.0, 1.0), stencil: 0 },
        })
    }
}

impl Frame<'_> {
    /// Runs `draw` in a pass whose viewport and scissor start out covering the targets.
    pub fn render<T>(&mut self, desc: &PassDesc, draw: impl FnOnce(&mut Pass) -> Result<T>) -> Result<T> {
        self.render_within(desc, Rect::of_size([u32::MAX; 2]), draw)
    }

    /// As `render`, but clearing and drawing leave all that is outside `area` alone.
    pub fn render_within<T>(
        &mut self,
        desc: &PassDesc,
        area: Rect,
        draw: impl FnOnce(&mut Pass) -> Result<T>,
    ) -> Result<T> {
        let (size, targets) = desc.check()?;
        let area = area.clipped_to(size);
        ensure!(!area.is_empty(), Misuse, "the pass `{}` draws outside its targets", desc.name);
        let colors = desc.colors.iter().flat_map(|color| [Some(color.image), color.resolve]).flatten();
        let images: Vec<_> = colors.map(|image| (image, COLOR)).chain(desc.depth.map(|d| (d.image, DEPTH))).collect();
        let colors: Vec<_> = desc.colors.iter().map(ColorTarget::attachment).collect();
        let depth = desc.depth.as_ref().map(DepthTarget::attachment);
        let mut info = vk::RenderingInfo::default()
            .render_area(area.raw())
            .layer_count(images[0].0.desc().kind.layers())
            .color_attachments(&colors);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
            if targets.depth.is_some_and(format::has_stencil) {
                info = info.stencil_attachment(depth);
            }
        }
        let slot = &mut *self.slot;
        let transitions = slot.tracker.transitions_for_shaders(&images)?;
        // SAFETY: the frame is recording outside a pass and keeps the targets, which were checked.
        // Dropping the `Pass` ends both the rendering and the timer.
        let timer = unsafe {
            let timer = slot.timestamps.begin(&slot.commands, desc.name);
            slot.commands.barrier(&transitions);
            slot.gpu.raw().cmd_begin_rendering(slot.commands.raw, &info);
            timer
        };
        let mut pass = Pass { slot, size, area, targets, timer, pipeline: None, is_bound: [false; MAX_SETS] };
        pass.reset_state()?;
        draw(&mut pass)
    }
}

/// Records draws. Choose a pipeline, bind its sets, then draw.
pub struct Pass<'a> {
    /// Always recording, and inside this pass.
    pub(super) slot: &'a mut Slot,
    pub(super) targets: TargetFormats,
    size: [u32; 2],
    area: Rect,
    timer: Option<u32>,
    pipeline: Option<Arc<GraphicsPipeline>>,
    is_bound: [bool; MAX_SETS],
}

impl Pass<'_> {
    /// Leading sets that are declared just as in the previous pipeline stay bound.
    pub fn pipeline(&mut self, pipeline: &Arc<GraphicsPipeline>) -> Result<()> {
        if self.pipeline.as_ref().is_some_and(|current| Arc::ptr_eq(current, pipeline)) {
            return Ok(());
        }
        self.ensure_targets(&pipeline.targets)?;
        self.slot.tracker.keep(pipeline, &pipeline.handle.gpu)?;
        let previous = self.pipeline.replace(pipeline.clone());
        self.is_bound[previous.map_or(0, |previous| previous.layout.shared_sets(&pipeline.layout))..].fill(false);
        let (device, commands) = self.recorder();
        // SAFETY: the pipeline is kept, and was made for these targets.
        unsafe { device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline.handle.raw) };
        Ok(())
    }

    /// Fills every binding of one of the pipeline's sets. Resources that it has no binding for are ignored.
    pub fn bind(&mut self, set: u32, resources: &[(u32, Resource)]) -> Result<()> {
        let (layout, set) = (&chosen(&self.pipeline)?.layout, set as usize);
        self.slot.bind(vk::PipelineBindPoint::GRAPHICS, layout, set, resources)?;
        if let Some(is_bound) = self.is_bound.get_mut(set) {
            *is_bound = true;
        }
        Ok(())
    }

    /// Maps clip space onto `area` as Direct3D does: +Y is up, and depth runs from 0 to 1.
    pub fn viewport(&mut self, area: Rect) -> Result<()> {
        self.viewport_from(area, 0.0)
    }

    /// As `viewport`, with depth from `nearest` to 1.
    pub fn viewport_from(&mut self, area: Rect, nearest: f32) -> Result<()> {
        let limits = self.slot.gpu.limits();
        let fits = !area.is_empty() && area.clipped_to(limits.max_viewport_dimensions) == area;
        ensure!(fits, Misuse, "{area:?} cannot be a viewport");
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(|value| value as f32);
        let viewport = vk::Viewport {
            x,
            y: y + height,
            width,
            height: -height,
            min_depth: nearest.clamp(0.0, 1.0),
            max_depth: 1.0,
        };
        let (device, commands) = self.recorder();
        // SAFETY: the viewport is within the limits.
        unsafe { device.cmd_set_viewport(commands, 0, &[viewport]) };
        Ok(())
    }

    pub fn scissor(&mut self, area: Rect) {
        let (device, commands) = self.recorder();
        // SAFETY: the rectangle is inside the pass's own.
        unsafe { device.cmd_set_scissor(commands, 0, &[area.within(self.area).raw()]) };
    }

    /// `vertex_buffers` feed vertex bindings 0, 1 and so on.
    pub fn draw(&mut self, vertex_buffers: &[BufferSlice], vertices: Range<u32>, instances: Range<u32>) -> Result<()> {
        self.prepare_draw(vertex_buffers)?;
        let (device, commands) = self.recorder();
        // SAFETY: everything is bound, and robust buffer access covers vertices past a buffer's end.
        unsafe { device.cmd_draw(commands, count(&vertices), count(&instances), vertices.start, instances.start) };
        Ok(())
    }

    /// As `draw`, with a range of the 32-bit indices in `index_buffer`.
    pub fn draw_indexed(
        &mut self,
        vertex_buffers: &[BufferSlice],
        index_buffer: &BufferSlice,
        indices: Range<u32>,
        instances: Range<u32>,
    ) -> Result<()> {
        let available = index_buffer.size / size_of::<u32>() as u64;
        let fits = u64::from(indices.end.max(indices.start)) <= available;
        ensure!(fits, Misuse, "indices {indices:?} are drawn from a buffer of {available}");
        self.prepare_draw(vertex_buffers)?;
        let raw = self.slot.tracker.buffer(&index_buffer.buffer)?;
        let (device, commands) = self.recorder();
        // SAFETY: as in `draw`, and the kept index buffer holds the range.
        unsafe {
            device.cmd_bind_index_buffer(commands, raw, index_buffer.offset, vk::IndexType::UINT32);
            device.cmd_draw_indexed(commands, count(&indices), count(&instances), indices.start, 0, instances.start);
        }
        Ok(())
    }

    fn prepare_draw(&mut self, vertex_buffers: &[BufferSlice]) -> Result<()> {
        let pipeline = chosen(&self.pipeline)?;
        for (set, layout) in pipeline.layout.sets.iter().enumerate() {
            ensure!(self.is_bound[set] || layout.bindings.is_empty(), Misuse, "set {set} is not bound");
        }
        let needed = pipeline.vertex_buffer_count;
        ensure!(vertex_buffers.len() >= needed, Misuse, "the pipeline takes {needed} vertex buffers");
        for (binding, slice) in (0..).zip(&vertex_buffers[..needed]) {
            let raw = self.slot.tracker.buffer(&slice.buffer)?;
            let (device, commands) = self.recorder();
            // SAFETY: the buffer is kept, and the pipeline has this many bindings.
            unsafe { device.cmd_bind_vertex_buffers(commands, binding, &[raw], &[slice.offset]) };
        }
        Ok(())
    }

    pub(super) fn ensure_targets(&self, expected: &TargetFormats) -> Result<()> {
        ensure!(*expected == self.targets, Misuse, "a pipeline for {expected:?} draws to {:?}", self.targets);
        Ok(())
    }

    /// Returns to the state that a pass begins in.
    pub(super) fn reset_state(&mut self) -> Result<()> {
        self.pipeline = None;
        self.scissor(Rect::of_size(self.size));
        self.viewport(Rect::of_size(self.size))
    }

    fn recorder(&self) -> (&ash::Device, vk::CommandBuffer) {
        (self.slot.gpu.raw(), self.slot.commands.raw)
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        let (device, commands) = self.recorder();
        // SAFETY: `render` began both the rendering and the timer.
        unsafe {
            device.cmd_end_rendering(commands);
            self.slot.timestamps.end(&self.slot.commands, self.timer);
        }
    }
}

fn chosen(pipeline: &Option<Arc<GraphicsPipeline>>) -> Result<&GraphicsPipeline> {
    pipeline.as_deref().ok_or_else(|| GpuError::Misuse("no pipeline has been chosen in this pass".into()))
}

fn count(range: &Range<u32>) -> u32 {
    range.end.saturating_sub(range.start)
}
