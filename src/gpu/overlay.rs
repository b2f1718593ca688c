//! Draws imgui's output.

use std::sync::{Arc, Mutex};

use ash::vk;
use imgui_rs_vulkan_renderer::{DynamicRendering, Options, Renderer, RendererError};

use super::error::ensure;
use super::frames::FRAMES_IN_FLIGHT;
use super::layout::Layout;
use super::owned::Owned;
use super::pipeline::TargetFormats;
use super::submission::LastUse;
use super::{
    BindingDesc, BindingKind, Gpu, GpuError, Image, LayoutDesc, Pass, Result, Sampler, SamplerDesc, commands, lock,
};

/// Draws imgui, at most once per frame, in a pass with one colour target, one sample and no depth.
pub struct Overlay {
    shared: Arc<Shared>,
    targets: TargetFormats,
    /// The renderer writes its vertex buffers in turn, whether or not the frames that read them are
    /// done or were ever submitted. These follow the same order, the next to be written first.
    meshes: [Arc<LastUse>; FRAMES_IN_FLIGHT],
}

/// What frames keep alive.
struct Shared {
    renderer: Mutex<Renderer>,
    /// Declared as the renderer declares its own, so that their sets are interchangeable.
    texture_layout: Layout,
    sampler: Arc<Sampler>,
    /// For font uploads. It is dropped last, and holds the device for the renderer.
    pool: Owned<vk::CommandPool>,
}

impl Overlay {
    /// Also builds and uploads the fonts of `imgui`.
    pub fn new(gpu: &Arc<Gpu>, format: vk::Format, imgui: &mut imgui::Context) -> Result<Self> {
        let pool = commands::create_pool(gpu)?;
        let stages = vk::ShaderStageFlags::FRAGMENT;
        let binding = BindingDesc { binding: 0, kind: BindingKind::ImageAndSampler, count: 1, stages };
        let texture_layout = Layout::new(gpu, &LayoutDesc { sets: &[&[binding]] })?;
        let address = [vk::SamplerAddressMode::CLAMP_TO_EDGE; 3];
        let sampler = Sampler::new(gpu, &SamplerDesc { address, ..SamplerDesc::default() })?;
        let formats = DynamicRendering { color_attachment_format: format, depth_attachment_format: None };
        let options = Some(Options { in_flight_frames: FRAMES_IN_FLIGHT, ..Options::default() });
        let (allocator, device, queue) = (gpu.allocator.clone(), gpu.raw().clone(), lock(&gpu.queue));
        let renderer = Renderer::with_gpu_allocator(allocator, device, *queue, pool.raw, formats, imgui, options)?;
        Ok(Self {
            shared: Arc::new(Shared { renderer: Mutex::new(renderer), texture_layout, sampler, pool }),
            targets: TargetFormats { colors: vec![format], depth: None, samples: 1 },
            meshes: Default::default(),
        })
    }

    /// Uploads the fonts again after they have changed. Call it between frames.
    pub fn rebuild_fonts(&mut self, imgui: &mut imgui::Context) -> Result<()> {
        self.ensure_not_recording()?;
        self.meshes.iter().try_for_each(|mesh| mesh.wait())?;
        let Shared { renderer, pool, .. } = &*self.shared;
        let queue = lock(&pool.gpu.queue);
        Ok(lock(renderer).update_fonts_texture(*queue, pool.raw, imgui)?)
    }

    /// Each `imgui::TextureId` in `data` is an index of `textures`.
    /// Afterwards the pass has no pipeline, and its viewport and scissor cover the target again.
    pub fn draw(&mut self, pass: &mut Pass, data: &imgui::DrawData, textures: &[Arc<Image>]) -> Result<()> {
        pass.ensure_targets(&self.targets)?;
        self.ensure_not_recording()?;
        if data.total_vtx_count == 0 || data.display_size.iter().any(|side| *side <= 0.0) {
            return Ok(());
        }
        pass.slot.tracker.keep(&self.shared, &self.shared.pool.gpu)?;
        self.describe_textures(pass, textures)?;
        self.meshes[0].wait()?;
        pass.slot.tracker.note_use(&self.meshes[0]);
        self.meshes.rotate_left(1);
        let drawn = lock(&self.shared.renderer).cmd_draw(pass.slot.commands.raw, data);
        pass.reset_state()?;
        Ok(drawn?)
    }

    fn describe_textures(&self, pass: &mut Pass, textures: &[Arc<Image>]) -> Result<()> {
        let Shared { renderer, texture_layout, sampler, pool } = &*self.shared;
        let mut renderer = lock(renderer);
        // The sets of earlier frames are freed with them.
        *renderer.textures() = imgui::Textures::new();
        for image in textures {
            let info = [pass.slot.tracker.for_shader(image, false)?.sampler(sampler.0.raw)];
            let set = pass.slot.descriptors.allocate(&texture_layout.sets[0])?;
            let write = vk::WriteDescriptorSet::default().dst_set(set).image_info(&info);
            let write = write.descriptor_type(BindingKind::ImageAndSampler.descriptor_type());
            // SAFETY: the set is new and has this one binding, and the frame keeps the image and the sampler.
            unsafe { pool.gpu.raw().update_descriptor_sets(&[write], &[]) };
            renderer.textures().insert(set);
        }
        Ok(())
    }

    fn ensure_not_recording(&self) -> Result<()> {
        // A frame holds a mesh's `LastUse` only until it is submitted or dropped.
        let is_free = self.meshes.iter().all(|mesh| Arc::strong_count(mesh) == 1);
        ensure!(is_free, Misuse, "the overlay is already drawn in a frame that has not been submitted");
        Ok(())
    }
}

impl From<RendererError> for GpuError {
    fn from(error: RendererError) -> Self {
        match error {
            RendererError::Vulkan(result) => result.into(),
            RendererError::GpuAllocator(error) => error.into(),
            other => Self::Misuse(format!("the interface could not be drawn: {other}")),
        }
    }
}
