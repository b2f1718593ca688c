//! The tools in the menu bar: what the picture shows, and time.

use super::commands::Command;
use super::fields::Limits;
use super::theme;
use super::widgets::Widgets;
use super::workspace::Workspace;
use crate::live::Session;
use crate::render::{TargetView, View};
use crate::scene::Renderer;

/// More lights than this are seen alone with their Solo buttons.
const MAX_LIGHT_VIEWS: usize = 32;

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let gap = || widgets.dummy([widgets.px(14.0), 0.0]);
    // A menu bar lines its widgets up with its text, which has more padding than they do.
    let lowered = || widgets.set_cursor_pos([widgets.cursor_pos()[0], widgets.px(4.0)]);
    gap();
    widgets.text_colored(theme::DIM, "Show");
    lowered();
    view_list(widgets, &mut work.session);
    lowered();
    if widgets.toggle("Markers", work.shows.markers, "Shows the lights in the scene, to click and drag (M)") {
        work.commands.push(Command::Markers);
    }
    lowered();
    if widgets.action("Frame all", "Moves the camera to show every object (F)") {
        work.commands.push(Command::FrameAll);
    }
    gap();
    let is_animated = work.session.is_animated();
    let _still = widgets.begin_disabled(!is_animated);
    let tip = |text| if is_animated { text } else { "Nothing in this picture depends on time" };
    widgets.text_colored(theme::DIM, "Time");
    lowered();
    let sign = if work.is_paused { "▶###pause" } else { "❚❚###pause" };
    if widgets.button_with_size(sign, [widgets.px(36.0), 0.0]) {
        work.commands.push(Command::Pause);
    }
    widgets.mark("Pause");
    widgets.tip(tip("Pauses or runs time (Space)"));
    lowered();
    let _width = widgets.push_item_width(widgets.px(80.0));
    widgets.drag_floats(std::slice::from_mut(&mut work.session.time), Limits::POSITIVE.at(0.02));
    work.is_paused |= widgets.is_item_active();
    widgets.mark("Time");
    widgets.tip(tip("In seconds. Drag to scrub."));
}

fn view_list(widgets: &Widgets, session: &mut Session) {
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
        let targets = session.prepared().into_iter().flat_map(|prepared| prepared.targets()).map(|(name, _)| name);
        let targets = targets.filter(|name| *name != "screen" && !name.ends_with(".depth")).map(|name| {
            let shown = TargetView { name: name.to_owned(), ..TargetView::default() };
            ((View::Lit, Some(shown)), target_title(name))
        });
        views.map(|view| ((view, None), title(view))).chain(targets).collect::<Vec<_>>()
    };
    let _width = widgets.push_item_width(widgets.px(190.0));
    let current = session.shown.as_ref().map_or_else(|| title(session.view), |shown| target_title(&shown.name));
    if let Some(chosen) = widgets.choose("view", &current, || offered(session)) {
        (session.view, session.shown) = chosen;
    }
    widgets.mark("Show");
    widgets.tip("What the picture shows");
}

fn target_title(name: &str) -> String {
    format!("Target: {name}")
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
        View::Expression { .. } => "Chosen expression",
    };
    title.to_owned()
}

/// What the picture shows and how to read it, unless that is the whole lit frame.
pub fn legend(session: &Session) -> Option<String> {
    let target = session.shown.as_ref().map(|shown| target_title(&shown.name));
    let view = (session.view != View::Lit).then(|| view_legend(session.view));
    let skipped: Vec<&str> = session.switched_off.iter().map(String::as_str).collect();
    let skipped = (!skipped.is_empty()).then(|| format!("Without {}", skipped.join(", ")));
    [target, view, skipped].into_iter().flatten().reduce(|first, next| format!("{first}. {next}"))
}

fn view_legend(view: View) -> String {
    let named = View::NAMED.iter().find(|(named, ..)| *named == view);
    named.map_or_else(|| title(view), |(.., description)| format!("{}: {description}", title(view)))
}
