//! A window, as Vulkan sees it.

use std::ffi::c_char;
use std::fmt::Display;
use std::sync::Arc;

use ash::{khr, vk};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use super::instance::Instance;
use super::{GpuError, Result};

pub(super) struct Surface {
    pub raw: vk::SurfaceKHR,
    pub functions: khr::surface::Instance,
    pub window: Arc<Window>,
    _instance: Arc<Instance>,
}

impl Surface {
    /// A surface for the instance's window, if it has one.
    pub fn new(instance: &Arc<Instance>) -> Result<Option<Self>> {
        let Some(window) = instance.window.clone() else { return Ok(None) };
        let display = window.display_handle().map_err(unusable)?.as_raw();
        let handle = window.window_handle().map_err(unusable)?.as_raw();
        // SAFETY: the instance has this window's extensions, and the surface holds both of them.
        let raw = unsafe { ash_window::create_surface(instance.entry, &instance.raw, display, handle, None) }?;
        let functions = khr::surface::Instance::new(instance.entry, &instance.raw);
        Ok(Some(Self { raw, functions, window, _instance: instance.clone() }))
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: every swapchain holds its surface, so none is left.
        unsafe { self.functions.destroy_surface(self.raw, None) };
    }
}

/// The instance extensions that a surface for this window needs.
pub(super) fn extensions(window: &Window) -> Result<&'static [*const c_char]> {
    ash_window::enumerate_required_extensions(window.display_handle().map_err(unusable)?.as_raw()).map_err(unusable)
}

fn unusable(cause: impl Display) -> GpuError {
    GpuError::NoPresentation(cause.to_string())
}
