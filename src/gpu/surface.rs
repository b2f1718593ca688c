//! A window, as Vulkan sees it.

use std::sync::Arc;

use ash::{khr, vk};
use winit::window::Window;

use super::Result;
use super::handles::handles;
use super::instance::Instance;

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
        let (display, handle) = handles(&window, instance.has_xcb)?;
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
