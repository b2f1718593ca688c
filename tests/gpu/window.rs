//! The swapchain and the overlay, on a real window under Xvfb.

use std::sync::Arc;

use hlsl_lab::gpu::*;
use winit::dpi::PhysicalSize;
use winit::event_loop::EventLoop;
use winit::platform::x11::EventLoopBuilderExtX11;
use winit::window::Window;

use crate::display::{Display, area};
use crate::support::*;

#[test]
fn a_window_is_drawn_resized_lost_and_drawn_again() {
    let display = Display::start([320, 240]);
    let output = run_alone("window::on_a_display", |command| command.env("DISPLAY", &display.name));
    assert!(output.status.success(), "{}", stderr(&output));
}

/// The pixel that the X server shows, as red, green and blue.
fn on_screen(x: u32, y: u32) -> [u8; 3] {
    area(&x11rb::connect(None).unwrap().0, [x, y], [1, 1])[(0, 0)].0
}

#[test]
#[ignore = "a_window_is_drawn_resized_lost_and_drawn_again runs it on a display of its own"]
fn on_a_display() -> Result<(), GpuError> {
    let events = EventLoop::builder().with_x11().with_any_thread(true).build().unwrap();
    let attributes = Window::default_attributes().with_inner_size(PhysicalSize::new(64, 48));
    #[expect(deprecated, reason = "the test needs a window but no events")]
    let window = Arc::new(events.create_window(attributes).unwrap());
    let gpu = Gpu::new(&GpuDesc { window: Some(window.clone()), validation: true, device: None })?;
    let (mut frames, mut swapchain) = (Frames::new(&gpu)?, Swapchain::new(&gpu)?);
    let mut imgui = imgui::Context::create();
    imgui.set_ini_filename(None);
    let mut overlay = Overlay::new(&gpu, swapchain.format(), &mut imgui)?;

    for (round, (width, height)) in (1..).zip([(64, 48), (200, 150), (120, 100), (120, 100)]) {
        let _ = window.request_inner_size(PhysicalSize::new(width, height));
        let grey = round * 40;
        for count in 0..8 {
            let acquired = swapchain.acquire()?.unwrap();
            assert_eq!(acquired.image().size(), [width, height]);
            imgui.io_mut().display_size = [width as f32, height as f32];
            let ui = imgui.new_frame();
            for _ in 0..=count {
                ui.get_foreground_draw_list().add_rect([0.0, 0.0], [9.0, 9.0], [1.0, 0.0, 0.0]).filled(true).build();
            }
            let mut frame = frames.begin()?;
            let color = ColorTarget { load: Load::Clear([f32::from(grey) / 255.0; 4]), ..cleared(acquired.image()) };
            frame.render(&PassDesc { colors: &[color], ..Default::default() }, |pass| {
                overlay.draw(pass, imgui.render(), &[])
            })?;
            // Some frames are abandoned with their image acquired.
            if count % 3 != 2 {
                frame.present(acquired)?;
            }
        }
        frames.wait_idle()?;
        assert_eq!([on_screen(4, 4), on_screen(width - 1, height - 1)], [[255, 0, 0], [grey; 3]]);
        overlay.rebuild_fonts(&mut imgui)?;
        if round == 3 {
            gpu.inject(Fault::SurfaceLost);
            assert_eq!(swapchain.acquire().err(), Some(GpuError::SurfaceLost));
            drop(swapchain);
            swapchain = Swapchain::new(&gpu)?;
        }
    }

    let acquired = swapchain.acquire()?.unwrap();
    gpu.inject(Fault::DeviceLost);
    assert_eq!(frames.begin()?.present(acquired).err(), Some(GpuError::DeviceLost));
    drop((swapchain, overlay, frames));
    close(gpu);
    Ok(())
}
