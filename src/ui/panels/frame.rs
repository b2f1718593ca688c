//! The passes of the picture, with what each wrote and how long it took, and a closer look at one target.

use std::time::Duration;

use glam::Vec2;
use imgui::{MouseCursor, TextureId};

use crate::frame::{Shape, Target};
use crate::live::Session;
use crate::render::{Channel, PassSummary, Statistics, TargetView, View};
use crate::ui::fields::Limits;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, counted};
use crate::ui::workspace::Workspace;

const THUMBNAIL: Vec2 = Vec2::new(112.0, 63.0);

/// A wider panel has several columns of passes.
const PASS_WIDTH: f32 = 300.0;

const FACES: [&str; 6] = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"];

/// `size` is the picture's.
pub fn draw(widgets: &Widgets, work: &mut Workspace, size: [u32; 2]) {
    let Some(compiled) = work.session.prepared().cloned() else {
        return widgets.paragraph(theme::DIM, "There is no frame until the shaders build.");
    };
    work.session.has_thumbnails = true;
    let target = |view: &TargetView| compiled.targets().find(|(name, _)| *name == view.name).map(|(_, target)| *target);
    let shown = work.session.shown.as_ref().and_then(target);
    // The controls lie below the list, so that a click moves no thumbnail from under the pointer.
    let rows = shown.map_or(0, |target| 3 + u8::from(target.mips > 1) + u8::from(target.slices() > 1));
    let controls = f32::from(rows) * widgets.frame_height_with_spacing() + if rows > 0 { widgets.px(6.0) } else { 0.0 };
    let height = (widgets.content_region_avail()[1] - controls).max(widgets.px(THUMBNAIL.y));
    widgets.child_window("passes").size([0.0, height]).build(|| {
        let columns = vec![("", 1.0); ((widgets.room() / widgets.px(PASS_WIDTH)) as usize).clamp(1, 16)];
        if let Some(_table) = widgets.table("passes", &columns) {
            for summary in &compiled.passes {
                widgets.table_next_column();
                pass(widgets, &mut work.session, summary);
            }
        }
        widgets.separator();
        totals(widgets, work);
    });
    if let Some(target) = shown {
        widgets.separator();
        target_controls(widgets, &mut work.session, &target, size);
    }
}

fn milliseconds(duration: Duration) -> String {
    format!("{:.2} ms", duration.as_secs_f64() * 1e3)
}

fn total_time(statistics: &Statistics) -> Duration {
    statistics.pass_times.iter().map(|pass| pass.duration).sum()
}

fn pass(widgets: &Widgets, session: &mut Session, summary: &PassSummary) {
    let (name, _id) = (&summary.name, widgets.push_id(&summary.name));
    let mut is_on = summary.is_enabled && !session.switched_off.contains(name);
    let thumbnails = session.thumbnails().iter().enumerate().filter(|(_, thumbnail)| thumbnail.pass == *name);
    let mut thumbnails: Vec<(usize, String)> =
        thumbnails.map(|(index, thumbnail)| (index, thumbnail.target.clone())).collect();
    // Passes of one name need not be neighbours. The last to write a target leaves the most in it.
    thumbnails.reverse();
    let written = |target: &String| thumbnails.iter().find(|(_, other)| other == target);
    let mut thumbnails = summary.writes.iter().filter_map(written);

    match thumbnails.next() {
        Some((index, target)) => thumbnail(widgets, session, name, *index, target, is_on),
        None => plate(widgets),
    }
    widgets.same_line();
    widgets.group(|| {
        let fixed = widgets.begin_enabled(summary.is_enabled);
        if widgets.checkbox("##on", &mut is_on) && !session.switched_off.remove(name) {
            session.switched_off.insert(name.clone());
        }
        widgets.mark(format_args!("pass {name}"));
        widgets.tip(if summary.is_enabled { "Runs or skips the pass" } else { "lab.toml has enabled = false for it" });
        fixed.end();
        widgets.same_line_with_spacing(0.0, widgets.px(6.0));
        heading(widgets, session.statistics(), name, is_on);
        for (verb, names) in [("writes", &summary.writes), ("reads", &summary.reads)] {
            if !names.is_empty() {
                widgets.line(theme::DIM, &format!("{verb} {}", names.join(", ")));
            }
        }
    });
    for (nth, (index, target)) in thumbnails.enumerate() {
        if nth % ((widgets.room() / widgets.px(THUMBNAIL.x + 8.0)) as usize).max(1) > 0 {
            widgets.same_line();
        }
        thumbnail(widgets, session, name, *index, target, is_on);
    }
}

/// The name of a pass and its time, over a bar for its share of the frame's.
fn heading(widgets: &Widgets, statistics: &Statistics, name: &str, is_on: bool) {
    let duration = statistics.pass_times.iter().find(|pass| pass.name == name).map(|pass| pass.duration);
    let (time, tip) = match duration {
        _ if !is_on => ("off".to_owned(), ""),
        _ if statistics.cached_passes.iter().any(|cached| cached == name) => {
            ("cached".to_owned(), "Nothing that it reads has changed, so it did not run")
        }
        Some(duration) => (milliseconds(duration), "Its time on the GPU"),
        None => (String::new(), ""),
    };
    let (corner, room) = (Vec2::from(widgets.cursor_screen_pos()), widgets.room());
    widgets.line_within(
        if is_on { theme::TEXT } else { theme::DIM },
        name,
        room - widgets.width_of(&time) - widgets.px(6.0),
    );
    widgets.same_line_with_spacing(0.0, room - widgets.item_rect_size()[0] - widgets.width_of(&time));
    widgets.line_within(theme::DIM, &time, room);
    widgets.tip(tip);
    let share = duration.unwrap_or_default().as_secs_f32() / total_time(statistics).as_secs_f32().max(1e-9);
    let start = corner + Vec2::Y * (widgets.frame_height() - widgets.px(2.0));
    let end = start + Vec2::new(room * share, widgets.px(2.0));
    widgets.get_window_draw_list().add_rect(start.to_array(), end.to_array(), theme::ACCENT).filled(true).build();
}

/// Stands in for the thumbnail of a pass that writes only buffers.
fn plate(widgets: &Widgets) {
    widgets.dummy((THUMBNAIL * widgets.scale).round().to_array());
    widgets.get_window_draw_list().add_rect(widgets.item_rect_min(), widgets.item_rect_max(), theme::LINE).build();
}

/// `index` is its place in [`Session::thumbnails`].
fn thumbnail(widgets: &Widgets, session: &mut Session, pass: &str, index: usize, target: &str, is_on: bool) {
    let _id = widgets.push_id_usize(index);
    let is_shown = session.shown.as_ref().is_some_and(|shown| shown.name == target);
    if widgets.invisible_button("thumbnail", (THUMBNAIL * widgets.scale).round().to_array()) {
        session.shown = (!is_shown).then(|| TargetView { name: target.to_owned(), ..TargetView::default() });
        session.view = View::Lit;
    }
    widgets.mark(format_args!("thumbnail {pass} {target}"));
    let (min, max, is_hovered) = (widgets.item_rect_min(), widgets.item_rect_max(), widgets.is_item_hovered());
    let canvas = widgets.get_window_draw_list();
    canvas.add_image(TextureId::new(index), min, max).col([1.0, 1.0, 1.0, if is_on { 1.0 } else { 0.3 }]).build();
    let (color, width) =
        if is_shown { (theme::ACCENT, 2.0) } else { (if is_hovered { theme::TEXT } else { theme::LINE }, 1.0) };
    canvas.add_rect(min, max, color).thickness(widgets.px(width)).build();
    drop(canvas);
    if is_hovered {
        widgets.set_mouse_cursor(Some(MouseCursor::Hand));
    }
    let action = if is_shown { "go back to the picture" } else { "show it as the frame leaves it" };
    widgets.tip(&format!("{target}, after this pass. Click to {action}."));
}

fn totals(widgets: &Widgets, work: &mut Workspace) {
    let statistics = work.session.statistics();
    let device = work.device.split(" (").next().unwrap_or_default();
    widgets.line(theme::TEXT, &format!("{} in all, on {device}", milliseconds(total_time(statistics))));
    if statistics.fullest_cluster > 0 {
        let fullest = counted(statistics.fullest_cluster, "light");
        widgets.paragraph(theme::DIM, &format!("The fullest cluster has {fullest}."));
    }
    if statistics.overflowed_clusters > 0 {
        let crowded = counted(statistics.overflowed_clusters, "cluster");
        let text = format!("In {crowded} the list is full, so every light is tried. That is slower.");
        widgets.paragraph(theme::WARNING, &text);
    }
    if work.session.prepared().is_some_and(|compiled| compiled.has_history())
        && widgets.action("Restart", "Clears the targets and buffers that are kept between frames")
    {
        work.session.restart();
    }
}

fn slice_name(target: &Target, layer: Option<u32>) -> String {
    match layer {
        None => "all".to_owned(),
        Some(face) if target.shape == Shape::Cube => FACES[face as usize % 6].to_owned(),
        Some(layer) => layer.to_string(),
    }
}

/// How the target that stands in for the picture is shown.
fn target_controls(widgets: &Widgets, session: &mut Session, target: &Target, picture: [u32; 2]) {
    let Some(view) = &mut session.shown else { return };
    let extent = |mip: u32| {
        let [width, height] = target.size.in_picture(picture).map(|side| (side >> mip).max(1));
        format!("{width} × {height}")
    };
    let facts = format!("{}: {}, {}", view.name, target.format.name(), extent(0));
    widgets.align_text_to_frame_padding();
    let room = widgets.room() - widgets.frame_height() - widgets.px(4.0);
    widgets.line_within(theme::ACCENT, &facts, room);
    let spare = room - widgets.item_rect_size()[0];
    widgets.same_line_with_spacing(0.0, 0.0);
    widgets.dummy([spare, 0.0]);
    let is_closed = widgets.end_button("✗", "Goes back to the picture (Esc)");
    widgets.mark("close target");

    let widgets = &Widgets { caption_share: 0.2, ..*widgets };
    widgets.field("Channel", "One channel shows as grey", || {
        let count = target.format.channels() as usize;
        for channel in if count == 1 { &Channel::ALL[..1] } else { &Channel::ALL[..=count] } {
            let name = if count == 1 { "r" } else { channel.name() };
            if widgets.toggle(&format!("{}##channel {name}", name.to_uppercase()), view.channel == *channel, "") {
                view.channel = *channel;
            }
            widgets.same_line_with_spacing(0.0, widgets.px(4.0));
        }
    });
    if target.mips > 1 {
        let name = |mip: u32| format!("{mip}: {}", extent(mip));
        let mips = || (0..target.mips_in_picture(picture)).map(|mip| (mip, name(mip)));
        view.mip = widgets.field("Mip", "", || widgets.choose("mip", &name(view.mip), mips)).unwrap_or(view.mip);
    }
    if target.slices() > 1 {
        let caption = match target.shape {
            Shape::Cube => "Face",
            Shape::Volume(_) => "Slice",
            Shape::Flat | Shape::Array(_) => "Layer",
        };
        let layers = [None].into_iter().chain((0..target.slices()).map(Some));
        let layers = || layers.map(|layer| (layer, slice_name(target, layer)));
        let chosen = widgets.field(caption, "", || widgets.choose("layer", &slice_name(target, view.layer), layers));
        view.layer = chosen.unwrap_or(view.layer);
    }
    let tip = "What shows as black and as white. Until it is set, depth and integers fill the range that they hold.";
    widgets
        .optional("Range", tip, &mut view.range, [0.0, 1.0], |range| widgets.drag_floats(range, Limits::ANY.at(0.005)));
    if is_closed {
        session.shown = None;
    }
}
