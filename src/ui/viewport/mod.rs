//! The scene's place in the window: the mouse and keys in it, and what is drawn over the picture.

mod area;
mod markers;
mod navigation;
mod signs;

use glam::Vec2;
use imgui::{ButtonFlags, Key, MouseButton, MouseCursor, StyleVar, WindowFlags};

use self::markers::{Handle, Markers};
use super::commands::Command;
use super::dock::SCENE_WINDOW;
use super::panels::Panel;
use super::widgets::Widgets;
use super::workspace::Workspace;
use super::{status, theme};
use crate::live::Comparison;
use crate::render::Mix;

pub use area::Area;

/// Degrees per second, for the arrow keys.
const TURN_RATE: f32 = 90.0;

/// A key that is pressed after a rest has not been held for all of that rest.
const LONGEST_STEP: f32 = 0.1;

/// What a held mouse button does.
#[derive(Clone, Copy)]
enum Drag {
    Orbit,
    Pan,
    Fly,
    Wipe,
    Light(Handle),
}

struct Grab {
    drag: Drag,
    start: Vec2,
    /// Until it has moved a little, it may yet be a click.
    has_moved: bool,
}

#[derive(Default)]
pub struct Viewport {
    grab: Option<Grab>,
}

impl Viewport {
    /// Returns where the picture goes, and whether a held key is moving something.
    pub fn draw(&mut self, widgets: &Widgets, work: &mut Workspace) -> (Area, bool) {
        let flags = WindowFlags::NO_BACKGROUND | WindowFlags::NO_DECORATION | WindowFlags::NO_MOVE;
        let padding = widgets.push_style_var(StyleVar::WindowPadding([0.0; 2]));
        let window = widgets.window(SCENE_WINDOW).flags(flags | WindowFlags::NO_SCROLL_WITH_MOUSE).begin();
        padding.end();
        let Some(_window) = window else { return (Area { corner: [0; 2], size: [1; 2] }, false) };
        let (corner, size, bar) =
            (Vec2::from(widgets.window_pos()), Vec2::from(widgets.window_size()), widgets.px(25.0));
        let area =
            Area { corner: corner.as_uvec2().into(), size: (size - Vec2::Y * bar).max(Vec2::ONE).as_uvec2().into() };

        let buttons =
            ButtonFlags::MOUSE_BUTTON_LEFT | ButtonFlags::MOUSE_BUTTON_RIGHT | ButtonFlags::MOUSE_BUTTON_MIDDLE;
        widgets.invisible_button_flags("picture", area.extent().to_array(), buttons);
        widgets.mark("picture");
        let (hovered, is_flying) = self.follow_mouse(widgets, work, area);
        let is_turning = turn_objects(widgets, work, area);
        work.session.probed.take_if(|[x, y]| *x >= area.size[0] || *y >= area.size[1]);

        let canvas = widgets.get_window_draw_list();
        canvas.with_clip_rect(area.min().to_array(), area.max().to_array(), || {
            if work.shows.markers {
                Markers::new(widgets, work, area).draw(&canvas, hovered);
            }
            signs::draw(widgets, &canvas, work, area);
        });
        let top = [corner.x, area.max().y];
        canvas.add_rect(top, (corner + size).to_array(), theme::CHROME).filled(true).build();
        drop(canvas);
        widgets.set_cursor_screen_pos([top[0] + widgets.px(10.0), top[1] + widgets.px(5.0)]);
        status::draw(widgets, work);
        (area, is_flying || is_turning)
    }

    /// Returns the marker under the pointer, and whether the camera is flying.
    fn follow_mouse(&mut self, widgets: &Widgets, work: &mut Workspace, area: Area) -> (Option<Handle>, bool) {
        let (io, pointer) = (widgets.io(), Vec2::from(widgets.io().mouse_pos) - area.min());
        let target = widgets.is_item_hovered().then(|| target_at(widgets, work, area, pointer));
        if let Some(target) = target.filter(|_| widgets.is_item_activated()) {
            let drag = match target {
                _ if widgets.is_mouse_clicked(MouseButton::Right) => Drag::Fly,
                _ if widgets.is_mouse_clicked(MouseButton::Middle) => Drag::Pan,
                Drag::Orbit if io.key_shift => Drag::Pan,
                target => target,
            };
            if let Drag::Light(handle) = drag {
                work.light = Some(handle.light);
                work.commands.push(Command::Show(Panel::Lights));
            }
            self.grab = Some(Grab { drag, start: pointer, has_moved: false });
        }
        let drag = self.grab.as_ref().map(|grab| grab.drag).or(target);
        match drag {
            Some(Drag::Wipe) => widgets.set_mouse_cursor(Some(MouseCursor::ResizeEW)),
            Some(Drag::Light(_)) => widgets.set_mouse_cursor(Some(MouseCursor::Hand)),
            _ => {}
        }

        let (before, view) = (work.session.camera(area.size), work.session.viewpoint(area.size));
        let (mut camera, mut is_flying) = (before, false);
        if let Some(grab) = self.grab.as_mut().filter(|_| widgets.is_current_mouse_pos_valid()) {
            let step = if grab.has_moved { io.mouse_delta.into() } else { pointer - grab.start };
            grab.has_moved |= step.length() > widgets.px(3.0);
            match grab.drag {
                _ if !grab.has_moved || step == Vec2::ZERO => {}
                Drag::Orbit => navigation::orbit(&mut camera, &view, step / widgets.scale),
                Drag::Pan => navigation::pan(&mut camera, &view, step),
                Drag::Fly => navigation::look(&mut camera, &view, step / widgets.scale),
                Drag::Wipe => set_wipe(work, pointer.x / area.extent().x),
                Drag::Light(handle) => markers::drag(work, area, handle, pointer, io.key_shift),
            }
            if matches!(grab.drag, Drag::Fly) {
                let way = [(Key::A, Key::D), (Key::Q, Key::E), (Key::S, Key::W)].map(|keys| axis(widgets, keys));
                let pace = io.delta_time.min(LONGEST_STEP) * if io.key_shift { 4.0 } else { 1.0 };
                navigation::fly(&mut camera, &view, glam::Vec3::from(way) * pace);
                is_flying = way != [0.0; 3];
            }
        }
        if target.is_some() && io.mouse_wheel != 0.0 {
            navigation::zoom(&mut camera, io.mouse_wheel);
        }
        if camera != before && navigation::is_usable(&camera) {
            work.session.settings.camera = Some(camera);
        }
        if let Some(Grab { drag: Drag::Orbit, start, has_moved: false }) =
            self.grab.take_if(|_| !widgets.is_item_active())
        {
            work.session.probed = Some(start.as_uvec2().into());
            work.commands.push(Command::ShowPixel);
        }
        (if let Some(Drag::Light(handle)) = drag { Some(handle) } else { None }, is_flying)
    }
}

/// What the left button would take hold of.
fn target_at(widgets: &Widgets, work: &Workspace, area: Area, pointer: Vec2) -> Drag {
    let handle = work.shows.markers.then(|| Markers::new(widgets, work, area).handle_at(pointer)).flatten();
    let is_on_wipe = wipe(work).is_some_and(|share| (share * area.extent().x - pointer.x).abs() <= widgets.px(8.0));
    handle.map(Drag::Light).unwrap_or(if is_on_wipe { Drag::Wipe } else { Drag::Orbit })
}

fn wipe(work: &Workspace) -> Option<f32> {
    match work.session.comparison {
        Some(Comparison { mode: Mix::Wipe(share), .. }) => Some(share),
        _ => None,
    }
}

fn set_wipe(work: &mut Workspace, share: f32) {
    if let Some(comparison) = &mut work.session.comparison {
        comparison.mode = Mix::Wipe(share.clamp(0.0, 1.0));
    }
}

/// -1, 0 or 1, by which of two keys is held.
fn axis(widgets: &Widgets, (less, more): (Key, Key)) -> f32 {
    f32::from(widgets.is_key_down(more)) - f32::from(widgets.is_key_down(less))
}

/// Returns whether an arrow key is held.
fn turn_objects(widgets: &Widgets, work: &mut Workspace, area: Area) -> bool {
    let way = glam::vec3(
        axis(widgets, (Key::DownArrow, Key::UpArrow)),
        axis(widgets, (Key::RightArrow, Key::LeftArrow)),
        0.0,
    );
    if way == glam::Vec3::ZERO || widgets.io().want_text_input {
        return false;
    }
    // In a right-handed world the same angles turn the other way on the screen.
    let sense = work.session.handedness().from_left(glam::Vec3::Z).z;
    let turn = way * sense * TURN_RATE * widgets.io().delta_time.min(LONGEST_STEP);
    work.hold_camera(area.size);
    let shown = work.session.settings.scene.objects_of(work.session.program_name()).map(|(index, _)| index);
    for index in shown.filter(|index| work.object.is_none_or(|selected| selected == *index)).collect::<Vec<_>>() {
        let rotation = &mut work.session.settings.scene.objects[index].rotation;
        *rotation = ((*rotation + turn) % 360.0 * 100.0).round() / 100.0;
    }
    true
}
