//! A window, as Vulkan sees it.

use std::ffi::c_char;
use std::fmt::Display;
use std::sync::Arc;

use ash::{khr, vk};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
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

/// The instance extensions that a surface for this window needs.
pub(super) fn extensions(window: &Window, has_xcb: bool) -> Result<&'static [*const c_char]> {
    ash_window::enumerate_required_extensions(handles(window, has_xcb)?.0).map_err(unusable)
}

/// winit names an X11 window in Xlib's terms, but some drivers take only xcb's, and all take those.
fn handles(window: &Window, has_xcb: bool) -> Result<(RawDisplayHandle, RawWindowHandle)> {
    let own = (window.display_handle().map_err(unusable)?.as_raw(), window.window_handle().map_err(unusable)?.as_raw());
    Ok(has_xcb.then(|| as_xcb(own)).flatten().unwrap_or(own))
}

#[cfg(all(unix, not(target_os = "macos")))]
fn as_xcb(handles: (RawDisplayHandle, RawWindowHandle)) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    use winit::raw_window_handle::{XcbDisplayHandle, XcbWindowHandle};

    let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = handles else { return None };
    let library = x11_dl::xlib_xcb::Xlib_xcb::open().ok()?;
    // SAFETY: winit keeps the display open for as long as the window lives, and the connection is the display's own.
    let connection = unsafe { (library.XGetXCBConnection)(display.display?.as_ptr().cast()) };
    let window = XcbWindowHandle::new(std::num::NonZero::new(window.window as u32)?);
    Some((XcbDisplayHandle::new(Some(std::ptr::NonNull::new(connection)?), display.screen).into(), window.into()))
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
fn as_xcb(_: (RawDisplayHandle, RawWindowHandle)) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    None
}

fn unusable(cause: impl Display) -> GpuError {
    GpuError::NoPresentation(cause.to_string())
}
