//! imgui, and one frame of all that is drawn with it.

use std::time::Duration;

use imgui::{BackendFlags, ConfigFlags, Context, DrawData, Key, Style, StyleColor};
use imgui_winit_support::{HiDpiMode, WinitPlatform};
use winit::event::{Event, MouseScrollDelta, WindowEvent};
use winit::keyboard::ModifiersState;
use winit::window::Window;
use xxhash_rust::xxh3::Xxh3;

use super::commands::{self, Command};
use super::dock::Dock;
use super::menus::Menus;
use super::panels::Panels;
use super::theme::{self, Fonts};
use super::viewport::{Area, Viewport};
use super::widget_log::WidgetLog;
use super::widgets::Widgets;
use super::workspace::Workspace;

/// imgui would miss these on a keyboard of another script.
const FLYING_KEYS: [(&str, Key); 6] =
    [("W", Key::W), ("A", Key::A), ("S", Key::S), ("D", Key::D), ("Q", Key::Q), ("E", Key::E)];

/// How far a touchpad scrolls for one notch of a wheel, in points.
const NOTCH: f32 = 50.0;

pub struct Interface {
    pub imgui: Context,
    pub dock: Dock,
    pub panels: Panels,
    pub log: WidgetLog,
    platform: WinitPlatform,
    plain_style: Style,
    fonts: Fonts,
    scale: f32,
    /// From the last event: under X11, the window itself goes on giving the old one after a change of settings.
    wanted_scale: f32,
    menus: Menus,
    viewport: Viewport,
    modifiers: ModifiersState,
    /// The commands of the keys since the last frame.
    pressed: Vec<Command>,
}

pub struct Outcome {
    /// Where the picture goes.
    pub area: Area,
    /// An edit is under way, such as a drag.
    pub in_gesture: bool,
    /// A held key moves something.
    pub is_moving: bool,
}

impl Interface {
    pub fn new(window: &Window) -> Self {
        let mut imgui = Context::create();
        imgui.set_ini_filename(None);
        imgui.set_clipboard_backend(super::clipboard::Clipboard::default());
        let mut platform = WinitPlatform::new(&mut imgui);
        let io = imgui.io_mut();
        platform.attach_window(io, window, HiDpiMode::Locked(1.0));
        io.config_flags |= ConfigFlags::DOCKING_ENABLE;
        io.backend_flags |= BackendFlags::RENDERER_HAS_VTX_OFFSET;
        // A blinking cursor would need frames.
        io.config_input_text_cursor_blink = false;
        io.config_drag_click_to_input_text = true;
        io.config_windows_move_from_title_bar_only = true;
        let (plain_style, scale, mut dock) = (*imgui.style(), usable(window.scale_factor()), Dock::load());
        dock.apply(&mut imgui, scale);
        Self {
            fonts: theme::apply(&mut imgui, plain_style, scale),
            imgui,
            dock,
            panels: Panels::default(),
            log: WidgetLog::from_environment(),
            platform,
            plain_style,
            scale,
            wanted_scale: scale,
            menus: Menus::new(),
            viewport: Viewport::default(),
            modifiers: ModifiersState::empty(),
            pressed: Vec::new(),
        }
    }

    pub fn handle(&mut self, window: &Window, event: WindowEvent) {
        let io = self.imgui.io_mut();
        match &event {
            WindowEvent::CursorLeft { .. } if !io.mouse_down.contains(&true) => io.add_mouse_pos_event([f32::MIN; 2]),
            WindowEvent::ScaleFactorChanged { scale_factor, .. } => self.wanted_scale = usable(*scale_factor),
            // imgui's own glue takes every event of a touchpad for a whole notch.
            WindowEvent::MouseWheel { delta, .. } => return io.add_mouse_wheel_event(notches(*delta, self.scale)),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => {
                let (name, is_down) = (commands::key_name(event).unwrap_or_default(), event.state.is_pressed());
                if let Some((_, key)) = FLYING_KEYS.iter().find(|(letter, _)| *letter == name) {
                    io.add_key_event(*key, is_down);
                }
                if is_down && !event.repeat && !is_synthetic {
                    let command = commands::for_key(&name, self.modifiers);
                    self.pressed.extend(command.filter(|command| !io.want_text_input || command.interrupts_typing()));
                }
            }
            _ => {}
        }
        self.platform.handle_event(io, window, &Event::<()>::WindowEvent { window_id: window.id(), event });
    }

    /// Follows the window to a screen of another density. Returns whether the fonts have changed.
    pub fn follow_scale(&mut self) -> bool {
        let is_new = self.wanted_scale != self.scale;
        if is_new {
            self.scale = self.wanted_scale;
            self.fonts = theme::apply(&mut self.imgui, self.plain_style, self.scale);
            self.dock.apply(&mut self.imgui, self.scale);
        }
        is_new
    }

    /// Lays out a frame. `imgui.render()` must follow.
    pub fn frame(&mut self, window: &Window, work: &mut Workspace, elapsed: Duration, is_resting: bool) -> Outcome {
        let io = self.imgui.io_mut();
        io.update_delta_time(elapsed);
        io.display_size = window.inner_size().cast::<f32>().into();
        self.log.clear();
        let ui = &*self.imgui.new_frame();
        let widgets =
            &Widgets { ui, fonts: self.fonts, scale: self.scale, is_resting, caption_share: 0.34, log: &self.log };
        work.commands.append(&mut self.pressed);
        self.menus.draw(widgets, work);
        // The picture lies under everything that imgui draws, so the dock must not paint over it.
        let clear = widgets.push_style_color(StyleColor::WindowBg, theme::CLEAR);
        widgets.dockspace_over_main_viewport();
        clear.end();
        let (area, is_moving) = self.viewport.draw(widgets, work);
        self.panels.draw(widgets, work, area.size);
        self.platform.prepare_render(ui, window);
        Outcome { area, is_moving, in_gesture: is_moving || ui.is_any_item_active() }
    }
}

fn notches(delta: MouseScrollDelta, scale: f32) -> [f32; 2] {
    match delta {
        MouseScrollDelta::LineDelta(x, y) => [x, y],
        MouseScrollDelta::PixelDelta(pixels) => [pixels.x, pixels.y].map(|pixels| pixels as f32 / scale / NOTCH),
    }
}

fn usable(scale: f64) -> f32 {
    (scale as f32).clamp(0.5, 6.0)
}

/// Equal for two frames that look the same.
pub fn fingerprint(data: &DrawData) -> u64 {
    let mut hash = Xxh3::new();
    hash.update(bytemuck::cast_slice(&data.display_size));
    if data.draw_lists_count() > 0 {
        let vertices = data.draw_lists().flat_map(|list| list.vtx_buffer());
        let words: Vec<[f32; 5]> =
            vertices.map(|v| [v.pos[0], v.pos[1], v.uv[0], v.uv[1], f32::from_ne_bytes(v.col)]).collect();
        hash.update(bytemuck::cast_slice(&words));
    }
    hash.digest()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_touchpad_scrolls_by_its_distance() {
        assert_eq!(notches(MouseScrollDelta::PixelDelta([0.0, -25.0].into()), 2.0), [0.0, -0.25]);
        assert_eq!(notches(MouseScrollDelta::LineDelta(0.0, 3.0), 2.0), [0.0, 3.0]);
    }
}
