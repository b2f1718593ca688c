//! A window's handles as the driver can take them, and the extensions that they need.

use std::ffi::c_char;
use std::fmt::Display;

use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use winit::window::Window;

use super::{GpuError, Result};

/// The instance extensions that a surface for this window needs.
pub(super) fn extensions(window: &Window, has_xcb: bool) -> Result<&'static [*const c_char]> {
    ash_window::enumerate_required_extensions(handles(window, has_xcb)?.0).map_err(unusable)
}

/// winit names an X11 window in Xlib's terms, but some drivers take only xcb's, and all take those.
pub(super) fn handles(window: &Window, has_xcb: bool) -> Result<(RawDisplayHandle, RawWindowHandle)> {
    let own = (window.display_handle().map_err(unusable)?.as_raw(), window.window_handle().map_err(unusable)?.as_raw());
    Ok(has_xcb.then(|| as_xcb(own)).flatten().unwrap_or(own))
}

#[cfg(all(unix, not(target_os = "macos")))]
pub(super) fn as_xcb(handles: (RawDisplayHandle, RawWindowHandle)) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    use winit::raw_window_handle::{XcbDisplayHandle, XcbWindowHandle};

    let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = handles else { return None };
    let library = x11_dl::xlib_xcb::Xlib_xcb::open().ok()?;
    // SAFETY: winit keeps the display open for as long as the window lives, and the connection is the display's own.
    let connection = unsafe { (library.XGetXCBConnection)(display.display?.as_ptr().cast()) };
    let window = XcbWindowHandle::new(std::num::NonZero::new(window.window as u32)?);
    Some((XcbDisplayHandle::new(Some(std::ptr::NonNull::new(connection)?), display.screen).into(), window.into()))
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
pub(super) fn as_xcb(_: (RawDisplayHandle, RawWindowHandle)) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    None
}

pub(super) fn unusable(cause: impl Display) -> GpuError {
    GpuError::NoPresentation(cause.to_string())
}
