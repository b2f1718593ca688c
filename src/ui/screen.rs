//! All that the window holds of the graphics device.

use std::sync::Arc;

use imgui::{Context, DrawData};
use winit::window::Window;

use super::theme;
use crate::gpu::{ColorTarget, Frames, Gpu, GpuDesc, GpuError, Image, Load, Overlay, PassDesc, Rect, Swapchain};

pub struct Screen {
    overlay: Overlay,
    frames: Frames,
    swapchain: Swapchain,
    pub gpu: Arc<Gpu>,
}

impl Screen {
    pub fn open(window: &Arc<Window>, device: Option<&str>, imgui: &mut Context) -> Result<Self, GpuError> {
        Self::on(Gpu::new(&GpuDesc { device, window: Some(window.clone()), validation: false })?, imgui)
    }

    /// The same device, drawing to a new surface.
    pub fn with_new_surface(self, imgui: &mut Context) -> Result<Self, GpuError> {
        let gpu = self.gpu.clone();
        drop(self);
        Self::on(gpu, imgui)
    }

    fn on(gpu: Arc<Gpu>, imgui: &mut Context) -> Result<Self, GpuError> {
        let swapchain = Swapchain::new(&gpu)?;
        Ok(Self { overlay: Overlay::new(&gpu, swapchain.format(), imgui)?, frames: Frames::new(&gpu)?, swapchain, gpu })
    }

    pub fn rebuild_fonts(&mut self, imgui: &mut Context) -> Result<(), GpuError> {
        self.overlay.rebuild_fonts(imgui)
    }

    /// Shows the interface over a picture, whose top left corner goes at the given pixel.
    /// Returns false if the window cannot take a frame just now.
    pub fn present(
        &mut self,
        picture: Option<(&Arc<Image>, [u32; 2])>,
        data: &DrawData,
        textures: &[Arc<Image>],
    ) -> Result<bool, GpuError> {
        let Some(acquired) = self.swapchain.acquire()? else { return Ok(false) };
        let target = acquired.image();
        let mut frame = self.frames.begin()?;
        let colors = |load| [ColorTarget { image: target, load, resolve: None }];
        frame.render(&PassDesc { colors: &colors(Load::Clear(theme::PANEL)), ..Default::default() }, |_| Ok(()))?;
        if let Some((image, [x, y])) = picture {
            let place = Rect { x, y, ..Rect::of_size(image.size()) }.clipped_to(target.size());
            if !place.is_empty() {
                frame.blit(image, Rect::of_size([place.width, place.height]), target, place)?;
            }
        }
        let over = PassDesc { colors: &colors(Load::Keep), ..Default::default() };
        frame.render(&over, |pass| self.overlay.draw(pass, data, textures))?;
        frame.present(acquired)?;
        Ok(true)
    }
}
