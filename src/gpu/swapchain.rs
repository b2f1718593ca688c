//! The images that a window shows.

use std::sync::Arc;
use std::time::Duration;

use ash::{khr, vk};

use super::chain::Chain;
use super::owned::Owned;
use super::submission::Fence;
use super::surface::Surface;
use super::{Frame, Gpu, GpuError, Image, ImageDesc, ImageUsage, Result, Submission, lock};

/// Formats that show what a shader returns, without an sRGB conversion. The first found is used.
const FORMATS: [vk::Format; 4] = [
    vk::Format::B8G8R8A8_UNORM,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::A2B10G10R10_UNORM_PACK32,
    vk::Format::A2R10G10B10_UNORM_PACK32,
];

/// A hidden window may never hand an image back, and input must still be handled then.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(1);

/// Draws to the window that the [`Gpu`] was created for, and follows its size.
///
/// After [`GpuError::SurfaceLost`], drop it and then create another.
pub struct Swapchain {
    current: Option<Current>,
    surface: Arc<Surface>,
    gpu: Arc<Gpu>,
    format: vk::Format,
    present_mode: vk::PresentModeKHR,
    is_lost: bool,
}

/// The swapchain for one size of the window.
struct Current {
    images: Vec<Arc<Image>>,
    /// One per image. A frame signals it and its presentation waits for it. It is free again by the
    /// time that the same image is next acquired, which no fence of a frame could tell.
    rendered: Vec<Owned<vk::Semaphore>>,
    chain: Arc<Chain>,
    window_size: [u32; 2],
    is_stale: bool,
    /// An image that was acquired and never presented is handed out again.
    acquired: Option<u32>,
}

/// The image to draw next. Dropping it unpresented does no harm.
pub struct Acquired<'a> {
    swapchain: &'a mut Current,
    index: u32,
}

impl Acquired<'_> {
    /// A colour target with undefined content. For a moment, its size may lag behind the window's.
    pub fn image(&self) -> &Arc<Image> {
        &self.swapchain.images[self.index as usize]
    }
}

impl Swapchain {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let surface =
            Surface::new(&gpu.instance)?.ok_or_else(|| GpuError::Misuse("the device has no window".into()))?;
        // SAFETY: the adapter and the surface belong to one instance, and the adapter supports this window.
        let (formats, modes) = unsafe {
            (
                surface.functions.get_physical_device_surface_formats(gpu.adapter.raw, surface.raw)?,
                surface.functions.get_physical_device_surface_present_modes(gpu.adapter.raw, surface.raw)?,
            )
        };
        let color_space = vk::ColorSpaceKHR::SRGB_NONLINEAR;
        let format = FORMATS
            .into_iter()
            .find(|&format| formats.contains(&vk::SurfaceFormatKHR { format, color_space }))
            .ok_or_else(|| GpuError::NoPresentation("it offers no format without an sRGB conversion".into()))?;
        let mailbox = modes.into_iter().find(|mode| *mode == vk::PresentModeKHR::MAILBOX);
        let present_mode = mailbox.unwrap_or(vk::PresentModeKHR::FIFO);
        Ok(Self { current: None, surface: Arc::new(surface), gpu: gpu.clone(), format, present_mode, is_lost: false })
    }

    /// The format of every image that this will hand out.
    pub fn format(&self) -> vk::Format {
        self.format
    }

    /// The next image, or `None` while the window is minimised, hidden or in the middle of a resize.
    pub fn acquire(&mut self) -> Result<Option<Acquired<'_>>> {
        self.gpu.ensure_not_lost()?;
        self.is_lost |= self.gpu.take_injected_surface_loss();
        if self.is_lost {
            return Err(GpuError::SurfaceLost);
        }
        // An out-of-date swapchain shows only in the attempt, so there is a second one.
        for _ in 0..2 {
            let window_size: [u32; 2] = self.surface.window.inner_size().into();
            if window_size.contains(&0) {
                return Ok(None);
            }
            if self.current.as_ref().is_none_or(|current| current.is_stale || current.window_size != window_size) {
                // Creating a swapchain retires the old one even when it fails, so that one goes either way.
                let old = self.current.take();
                self.current = self.create(window_size, old.as_ref())?;
            }
            let Some(current) = &mut self.current else { return Ok(None) };
            if current.acquired.is_none() {
                current.acquire()?;
            }
            if current.acquired.is_some() || !current.is_stale {
                break;
            }
        }
        Ok(self.current.as_mut().and_then(|swapchain| Some(Acquired { index: swapchain.acquired?, swapchain })))
    }

    fn create(&self, window_size: [u32; 2], old: Option<&Current>) -> Result<Option<Current>> {
        use vk::ImageUsageFlags as Usage;
        let (gpu, surface) = (&self.gpu, &self.surface);
        // SAFETY: as in `new`.
        let offer =
            unsafe { surface.functions.get_physical_device_surface_capabilities(gpu.adapter.raw, surface.raw) }?;
        // Wayland lets the swapchain decide. Elsewhere both bounds are the window's true size.
        let width = window_size[0].max(offer.min_image_extent.width).min(offer.max_image_extent.width);
        let height = window_size[1].max(offer.min_image_extent.height).min(offer.max_image_extent.height);
        if width == 0 || height == 0 {
            return Ok(None);
        }
        let max_images = if offer.max_image_count == 0 { u32::MAX } else { offer.max_image_count };
        let usage = (Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST) & offer.supported_usage_flags;
        // The lowest bit is `OPAQUE`, where that is offered.
        let alpha =
            vk::CompositeAlphaFlagsKHR::from_raw(1 << offer.supported_composite_alpha.as_raw().trailing_zeros());
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(offer.min_image_count.max(3).min(max_images))
            .image_format(self.format)
            .image_color_space(vk::ColorSpaceKHR::SRGB_NONLINEAR)
            .image_extent(vk::Extent2D { width, height })
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(offer.current_transform)
            .composite_alpha(alpha)
            .present_mode(self.present_mode)
            .clipped(true)
            .old_swapchain(old.map(|old| old.chain.raw).unwrap_or_default());
        let functions = khr::swapchain::Device::new(&gpu.instance.raw, gpu.raw());
        // SAFETY: every value comes from what the surface offers, and the chain holds the surface.
        let raw = match unsafe { functions.create_swapchain(&info, None) } {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(None),
            other => gpu.note_loss(other)?,
        };
        let chain = Arc::new(Chain { raw, functions, gpu: gpu.clone(), surface: surface.clone() });
        let desc = ImageDesc::new("the window", self.format, [width, height], ImageUsage::Target);
        let images = Image::of_chain(&chain, &desc, usage)?;
        // SAFETY: `Current` waits for the queue before it drops these.
        let semaphore = |_| unsafe { Owned::new(gpu, gpu.raw().create_semaphore(&Default::default(), None)) };
        let rendered = images.iter().map(semaphore).collect::<Result<_>>()?;
        Ok(Some(Current { images, rendered, chain, window_size, is_stale: false, acquired: None }))
    }
}

impl Current {
    /// Waiting on the host, rather than through a semaphore, lets any frame use the image, or none.
    fn acquire(&mut self) -> Result<()> {
        let Chain { raw, functions, gpu, .. } = &*self.chain;
        let (fence, timeout) = (Fence::new(gpu)?, ACQUIRE_TIMEOUT.as_nanos() as u64);
        // SAFETY: no other image is acquired, and the fence is new.
        match unsafe { functions.acquire_next_image(*raw, timeout, vk::Semaphore::null(), fence.raw()) } {
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {}
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.is_stale = true,
            other => {
                let (index, is_suboptimal) = gpu.note_loss(other)?;
                fence.wait()?;
                *lock(&self.images[index as usize].layout) = vk::ImageLayout::UNDEFINED;
                (self.acquired, self.is_stale) = (Some(index), is_suboptimal);
            }
        }
        Ok(())
    }
}

impl Drop for Current {
    fn drop(&mut self) {
        self.chain.gpu.wait_idle();
    }
}

impl Frame<'_> {
    /// Submits the frame, and shows the image once it is drawn.
    pub fn present(self, acquired: Acquired) -> Result<Submission> {
        let transitions = self.slot.tracker.transitions(&[(acquired.image(), vk::ImageLayout::PRESENT_SRC_KHR)])?;
        let Acquired { swapchain, index } = acquired;
        let rendered = [swapchain.rendered[index as usize].raw];
        // SAFETY: the frame is recording outside a pass. The semaphore is free, as its image was acquired.
        let submission = unsafe {
            self.slot.commands.barrier(&transitions);
            self.slot.submit(&rendered)
        }?;
        swapchain.acquired = None;
        let Chain { raw, functions, gpu, surface } = &*swapchain.chain;
        let (chains, indices) = ([*raw], [index]);
        let info = vk::PresentInfoKHR::default().wait_semaphores(&rendered).swapchains(&chains).image_indices(&indices);
        surface.window.pre_present_notify();
        let queue = lock(&gpu.queue);
        // SAFETY: the queue is locked, and the submitted frame signals the semaphore and sets the layout.
        swapchain.is_stale |= match unsafe { functions.queue_present(*queue, &info) } {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => true,
            other => gpu.note_loss(other)?,
        };
        Ok(submission)
    }
}
