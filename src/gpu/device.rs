//! The logical device, its one queue and its allocator.

use std::ffi::CStr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use ash::{khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use winit::window::Window;

use super::adapter::{self, Adapter};
use super::cache::PipelineCache;
use super::instance::Instance;
use super::{AdapterInfo, Features, GpuError, Result, leaks, lock};

/// The allocator's defaults are 256 and 64 MB, far more than a scene here usually needs.
const DEVICE_BLOCK_BYTES: u64 = 32 << 20;
const HOST_BLOCK_BYTES: u64 = 16 << 20;

#[derive(Clone, Default)]
pub struct GpuDesc<'a> {
    /// Part of a device's name, in any letter case. Without it, the best device is chosen.
    pub device: Option<&'a str>,
    /// The window that a [`Swapchain`](super::Swapchain) will draw to.
    pub window: Option<Arc<Window>>,
    /// Turns the validation layer on, as does `HLSL_LAB_VALIDATE=1`.
    pub validation: bool,
}

/// A failure that [`Gpu::inject`] can stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Every later submit and acquire fails, until there is a new [`Gpu`].
    DeviceLost,
    /// The next acquire fails, and that swapchain stays lost.
    SurfaceLost,
    /// So many more submissions succeed and their fences signal, as Vulkan allows after a hang. Then it is lost.
    LostAfter(usize),
    /// So many tries to open a device fail, as while a driver restarts.
    NoDevice(usize),
}

/// How many more tries to open a device are to fail.
static REFUSALS: AtomicUsize = AtomicUsize::new(0);

impl Fault {
    /// Those that `HLSL_LAB_INJECT` lists, for tests of the whole program. With `lost-after-N`, each new device is
    /// given all of them. Otherwise the window stages them at a rebuild.
    pub fn from_environment() -> impl Iterator<Item = Self> {
        let parse = |name: &str| match name.rsplit_once('-')? {
            ("device", "lost") => Some(Self::DeviceLost),
            ("surface", "lost") => Some(Self::SurfaceLost),
            ("lost-after", count) => count.parse().ok().map(Self::LostAfter),
            ("no-device", count) => count.parse().ok().map(Self::NoDevice),
            _ => None,
        };
        Vec::from_iter(std::env::var("HLSL_LAB_INJECT").unwrap_or_default().split(',').filter_map(parse)).into_iter()
    }
}

/// A Vulkan device. It may be used from any thread.
pub struct Gpu {
    // Fields drop in this order: memory, then the device, then the instance.
    pub(super) allocator: Arc<Mutex<Allocator>>,
    pub(super) cache: PipelineCache,
    device: Device,
    pub(super) instance: Arc<Instance>,
    pub(super) adapter: Adapter,
    /// Vulkan lets only one thread at a time use a queue.
    pub(super) queue: Mutex<vk::Queue>,
    pub(super) handle_count: AtomicUsize,
    device_lost: AtomicBool,
    surface_lost: AtomicBool,
    submissions_until_lost: AtomicUsize,
}

struct Device(ash::Device);

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every object of the device holds the `Gpu`, so none is left, and no work is running.
        unsafe { self.0.destroy_device(None) };
    }
}

impl Gpu {
    pub fn new(desc: &GpuDesc) -> Result<Arc<Self>> {
        let validate = desc.validation || std::env::var_os("HLSL_LAB_VALIDATE").is_some_and(|value| value == "1");
        let instance = Instance::new(desc.window.clone(), validate)?;
        let adapter = adapter::choose(&instance, desc.device)?;
        let family = adapter.abilities.queue_family;
        let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let features = &adapter.abilities.features;
        let extensions = [
            desc.window.as_ref().map(|_| khr::swapchain::NAME),
            features.portability.map(|_| khr::portability_subset::NAME),
        ];
        let extensions: Vec<_> = extensions.into_iter().flatten().map(CStr::as_ptr).collect();
        let device = Device(features.enable(|info| {
            let info = info.queue_create_infos(&queues).enabled_extension_names(&extensions);
            // SAFETY: the adapter was checked for this family, these features and these extensions.
            unsafe { instance.raw.create_device(adapter.raw, &info, None) }
        })?);
        // SAFETY: the device was created with this queue.
        let queue = unsafe { device.0.get_device_queue(family, 0) };
        let allocator = Arc::new(Mutex::new(Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: device.0.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(DEVICE_BLOCK_BYTES, HOST_BLOCK_BYTES),
        })?));
        if validate {
            leaks::watch_until_exit(&allocator);
        }
        if REFUSALS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |count| count.checked_sub(1)).is_ok() {
            return Err(vk::Result::ERROR_INITIALIZATION_FAILED.into());
        }
        let gpu = Arc::new(Self {
            allocator,
            cache: PipelineCache::load(&device.0, &adapter.properties)?,
            device,
            instance,
            adapter,
            queue: Mutex::new(queue),
            handle_count: AtomicUsize::new(0),
            device_lost: AtomicBool::new(false),
            surface_lost: AtomicBool::new(false),
            submissions_until_lost: AtomicUsize::new(usize::MAX),
        });
        if Fault::from_environment().any(|fault| matches!(fault, Fault::LostAfter(_))) {
            Fault::from_environment().for_each(|fault| gpu.inject(fault));
        }
        Ok(gpu)
    }

    pub fn name(&self) -> &str {
        &self.adapter.info.name
    }

    pub fn info(&self) -> &AdapterInfo {
        &self.adapter.info
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    pub fn features(&self) -> &Features {
        &self.adapter.abilities.features
    }

    /// What images of this format can do, such as be filtered or blended.
    pub fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        self.format_properties(format).optimal_tiling_features
    }

    pub fn can_filter(&self, format: vk::Format) -> bool {
        self.format_features(format).contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR)
    }

    pub(super) fn format_properties(&self, format: vk::Format) -> vk::FormatProperties {
        // SAFETY: the adapter belongs to this instance.
        unsafe { self.instance.raw.get_physical_device_format_properties(self.adapter.raw, format) }
    }

    /// How many Vulkan objects and allocations are alive. It stays level unless something leaks.
    #[cfg(feature = "internals")]
    pub fn live_objects(&self) -> usize {
        self.handle_count.load(Ordering::Relaxed) + lock(&self.allocator).generate_report().allocations.len()
    }

    /// Stages a failure, so that recovery can be tested.
    pub fn inject(&self, fault: Fault) {
        match fault {
            Fault::DeviceLost => self.device_lost.store(true, Ordering::Relaxed),
            Fault::SurfaceLost => self.surface_lost.store(true, Ordering::Relaxed),
            Fault::NoDevice(count) => REFUSALS.store(count, Ordering::Relaxed),
            Fault::LostAfter(count) => self.submissions_until_lost.store(count, Ordering::Relaxed),
        }
    }

    /// Writes the pipeline cache now. Dropping the device also does.
    pub fn save_pipeline_cache(&self) {
        if self.ensure_not_lost().is_ok() {
            self.cache.save(self.raw());
        }
    }

    pub(super) fn raw(&self) -> &ash::Device {
        &self.device.0
    }

    /// Waits for all submitted work. On a lost device, where nothing runs any more, it returns at once.
    pub(super) fn wait_idle(&self) {
        let queue = lock(&self.queue);
        // SAFETY: the queue is locked.
        let _ = self.note_loss(unsafe { self.raw().queue_wait_idle(*queue) });
    }

    /// # Safety
    /// `queue` must be this device's, locked, and all that `info` and `fence` name must outlive the work.
    pub(super) unsafe fn submit(&self, queue: vk::Queue, info: vk::SubmitInfo, fence: vk::Fence) -> Result<()> {
        let counted =
            self.submissions_until_lost.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
        self.note_loss(counted.map_err(|_| vk::Result::ERROR_DEVICE_LOST))?;
        // SAFETY: the caller's promise.
        self.note_loss(unsafe { self.raw().queue_submit(queue, &[info], fence) })
    }

    /// Asks the driver whether the device is lost. A signalled fence does not tell: the work may have been killed.
    pub fn confirm_alive(&self) -> Result<()> {
        self.ensure_not_lost()?;
        let queue = lock(&self.queue);
        // SAFETY: the queue is locked, and the submission is empty.
        unsafe { self.submit(*queue, vk::SubmitInfo::default(), vk::Fence::null()) }
    }

    /// Remembers a lost device, since Vulkan lets later calls on one seem to succeed.
    pub(super) fn note_loss<T>(&self, result: Result<T, vk::Result>) -> Result<T> {
        if matches!(result, Err(vk::Result::ERROR_DEVICE_LOST)) {
            self.device_lost.store(true, Ordering::Relaxed);
        }
        Ok(result?)
    }

    /// Fails once any call has found the device lost.
    pub fn ensure_not_lost(&self) -> Result<()> {
        if self.device_lost.load(Ordering::Relaxed) { Err(GpuError::DeviceLost) } else { Ok(()) }
    }

    pub(super) fn take_injected_surface_loss(&self) -> bool {
        self.surface_lost.swap(false, Ordering::Relaxed)
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        self.save_pipeline_cache();
        // SAFETY: pipelines are created through a `&Gpu`, so none is being created.
        unsafe { self.raw().destroy_pipeline_cache(self.cache.raw, None) };
        if self.instance.is_validated() {
            leaks::report(&lock(&self.allocator));
        }
    }
}
