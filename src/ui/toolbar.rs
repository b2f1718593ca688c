//! The tools in the menu bar: what the picture shows, and time.

use super::commands::Command;
use super::fields::Limits;
use super::kit::Kit;
use super::theme;
use super::workspace::Workspace;
use crate::live::Session;
use crate::render::View;
use crate::scene::Renderer;

/// More lights than this are seen alone with their Solo buttons.
const MAX_LIGHT_VIEWS: usize = 32;

pub fn draw(kit: &Kit, work: &mut Workspace) {
    let gap = || kit.dummy([kit.px(14.0), 0.0]);
    // A menu bar lines its widgets up with its text, which has more padding than they do.
    let lowered = || kit.set_cursor_pos([kit.cursor_pos()[0], kit.px(4.0)]);
    gap();
    kit.text_colored(theme::DIM, "Show");
    lowered();
    view_list(kit, &mut work.session);
    lowered();
    if kit.toggle("Markers", work.shows.markers, "Shows the lights in the scene, to click and drag (M)") {
        work.commands.push(Command::Markers);
    }
    lowered();
    if kit.action("Frame all", "Moves the camera to show every object (F)") {
        work.commands.push(Command::FrameAll);
    }
    gap();
    let is_animated = work.session.is_animated();
    let _still = kit.begin_disabled(!is_animated);
    let tip = |text| if is_animated { text } else { "Nothing in this picture depends on time" };
    kit.text_colored(theme::DIM, "Time");
    lowered();
    let sign = if work.is_paused { "▶###pause" } else { "❚❚###pause" };
    if kit.button_with_size(sign, [kit.px(36.0), 0.0]) {
        work.commands.push(Command::Pause);
    }
    kit.mark("Pause");
    kit.tip(tip("Pauses or runs time (Space)"));
    lowered();
    let _width = kit.push_item_width(kit.px(80.0));
    kit.drag_floats(std::slice::from_mut(&mut work.session.time), Limits::POSITIVE.at(0.02));
    work.is_paused |= kit.is_item_active();
    kit.mark("Time");
    kit.tip(tip("In seconds. Drag to scrub."));
}

fn view_list(kit: &Kit, session: &mut Session) {
    let offered = |session: &Session| {
        let renderer = session.prepared().map(|prepared| prepared.renderer);
        let applies = move |view: &View| match view {
            View::SurfaceColor | View::SurfaceNormal | View::SurfaceMaterial => renderer == Some(Renderer::Deferred),
            View::Clusters => renderer.is_some_and(|renderer| renderer != Renderer::Forward),
            View::Light(_) | View::Watch { .. } => false,
            _ => true,
        };
        let lights = session.settings.scene.lights_of(session.program_name()).take(MAX_LIGHT_VIEWS).count();
        let views = View::NAMED.iter().map(|(view, ..)| *view).filter(applies).chain((0..lights).map(View::Light));
        views.map(|view| (view, title(view))).collect::<Vec<_>>()
    };
    let _width = kit.push_item_width(kit.px(190.0));
    if let Some(view) = kit.choose("view", &title(session.view), || offered(session)) {
        session.view = view;
    }
    kit.mark("Show");
    kit.tip("What the picture shows");
}

fn title(view: View) -> String {
    let title = match view {
        View::Lit => "Lit picture",
        View::Normals => "Normals",
        View::Position => "World position",
        View::Uv => "UV",
        View::Depth => "Depth",
        View::Wireframe => "Wireframe",
        View::Ambient => "Ambient alone",
        View::Light(nth) => return format!("Light {nth} alone"),
        View::OverOne => "Values over 1",
        View::NotFinite => "NaN or infinity",
        View::SurfaceColor => "G-buffer: colour",
        View::SurfaceNormal => "G-buffer: normal",
        View::SurfaceMaterial => "G-buffer: material",
        View::Clusters => "Lights per cluster",
        View::Watch { .. } => "Watched value",
    };
    title.to_owned()
}

/// A view's title, with how to read it.
pub fn legend(view: View) -> String {
    let named = View::NAMED.iter().find(|(named, ..)| *named == view);
    named.map_or_else(|| title(view), |(.., description)| format!("{}: {description}", title(view)))
}
