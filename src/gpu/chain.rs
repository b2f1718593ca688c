//! A swapchain handle, which its images keep alive.

use std::sync::Arc;

use ash::{khr, vk};

use super::surface::Surface;
use super::{Gpu, Result};

pub(super) struct Chain {
    pub(super) raw: vk::SwapchainKHR,
    pub(super) functions: khr::swapchain::Device,
    pub gpu: Arc<Gpu>,
    pub(super) surface: Arc<Surface>,
}

impl Chain {
    pub fn images(&self) -> Result<Vec<vk::Image>> {
        // SAFETY: the swapchain is alive.
        Ok(unsafe { self.functions.get_swapchain_images(self.raw) }?)
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        // SAFETY: each image holds the chain, and waited for the queue when it was dropped.
        unsafe { self.functions.destroy_swapchain(self.raw, None) };
    }
}
