//! The passes of the picture, with what each wrote and how long it took, and a closer look at one target.

use std::time::Duration;

use glam::Vec2;
use imgui::{MouseCursor, TextureId};

use crate::frame::{Shape, Target};
use crate::live::Session;
use crate::render::{Channel, PassSummary, Statistics, TargetView, View};
use crate::ui::fields::Limits;
use crate::ui::kit::{Kit, counted};
use crate::ui::theme;
use crate::ui::workspace::Workspace;

const THUMBNAIL: Vec2 = Vec2::new(112.0, 63.0);

/// A wider panel has several columns of passes.
const PASS_WIDTH: f32 = 300.0;

const FACES: [&str; 6] = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"];

/// `size` is the picture's.
pub fn draw(kit: &Kit, work: &mut Workspace, size: [u32; 2]) {
    let Some(compiled) = work.session.prepared().cloned() else {
        return kit.paragraph(theme::DIM, "There is no frame until the shaders build.");
    };
    work.session.has_thumbnails = true;
    let target = |view: &TargetView| compiled.targets().find(|(name, _)| *name == view.name).map(|(_, target)| *target);
    let shown = work.session.shown.as_ref().and_then(target);
    // The controls lie below the list, so that a click moves no thumbnail from under the pointer.
    let rows = shown.map_or(0, |target| 3 + u8::from(target.mips > 1) + u8::from(target.slices() > 1));
    let controls = f32::from(rows) * kit.frame_height_with_spacing() + if rows > 0 { kit.px(6.0) } else { 0.0 };
    let height = (kit.content_region_avail()[1] - controls).max(kit.px(THUMBNAIL.y));
    kit.child_window("passes").size([0.0, height]).build(|| {
        let columns = vec![("", 1.0); ((kit.room() / kit.px(PASS_WIDTH)) as usize).clamp(1, 16)];
        if let Some(_table) = kit.table("passes", &columns) {
            for summary in &compiled.passes {
                kit.table_next_column();
                pass(kit, &mut work.session, summary);
            }
        }
        kit.separator();
        totals(kit, work);
    });
    if let Some(target) = shown {
        kit.separator();
        target_controls(kit, &mut work.session, &target, size);
    }
}

fn milliseconds(duration: Duration) -> String {
    format!("{:.2} ms", duration.as_secs_f64() * 1e3)
}

fn total_time(statistics: &Statistics) -> Duration {
    statistics.pass_times.iter().map(|pass| pass.duration).sum()
}

fn pass(kit: &Kit, session: &mut Session, summary: &PassSummary) {
    let (name, _id) = (&summary.name, kit.push_id(&summary.name));
    let mut is_on = summary.is_enabled && !session.switched_off.contains(name);
    let thumbnails = session.thumbnails().iter().enumerate().filter(|(_, thumbnail)| thumbnail.pass == *name);
    let mut thumbnails: Vec<(usize, String)> =
        thumbnails.map(|(index, thumbnail)| (index, thumbnail.target.clone())).collect();
    // Passes of one name need not be neighbours. The last to write a target leaves the most in it.
    thumbnails.reverse();
    let written = |target: &String| thumbnails.iter().find(|(_, other)| other == target);
    let mut thumbnails = summary.writes.iter().filter_map(written);

    match thumbnails.next() {
        Some((index, target)) => thumbnail(kit, session, name, *index, target, is_on),
        None => plate(kit),
    }
    kit.same_line();
    kit.group(|| {
        let fixed = kit.begin_enabled(summary.is_enabled);
        if kit.checkbox("##on", &mut is_on) && !session.switched_off.remove(name) {
            session.switched_off.insert(name.clone());
        }
        kit.mark(format_args!("pass {name}"));
        kit.tip(if summary.is_enabled { "Runs or skips the pass" } else { "lab.toml has enabled = false for it" });
        fixed.end();
        kit.same_line_with_spacing(0.0, kit.px(6.0));
        heading(kit, session.statistics(), name, is_on);
        for (verb, names) in [("writes", &summary.writes), ("reads", &summary.reads)] {
            if !names.is_empty() {
                kit.line(theme::DIM, &format!("{verb} {}", names.join(", ")));
            }
        }
    });
    for (nth, (index, target)) in thumbnails.enumerate() {
        if nth % ((kit.room() / kit.px(THUMBNAIL.x + 8.0)) as usize).max(1) > 0 {
            kit.same_line();
        }
        thumbnail(kit, session, name, *index, target, is_on);
    }
}

/// The name of a pass and its time, over a bar for its share of the frame's.
fn heading(kit: &Kit, statistics: &Statistics, name: &str, is_on: bool) {
    let duration = statistics.pass_times.iter().find(|pass| pass.name == name).map(|pass| pass.duration);
    let (time, tip) = match duration {
        _ if !is_on => ("off".to_owned(), ""),
        _ if statistics.cached_passes.iter().any(|cached| cached == name) => {
            ("cached".to_owned(), "Nothing that it reads has changed, so it did not run")
        }
        Some(duration) => (milliseconds(duration), "Its time on the GPU"),
        None => (String::new(), ""),
    };
    let (corner, room) = (Vec2::from(kit.cursor_screen_pos()), kit.room());
    kit.line_within(if is_on { theme::TEXT } else { theme::DIM }, name, room - kit.width_of(&time) - kit.px(6.0));
    kit.same_line_with_spacing(0.0, room - kit.item_rect_size()[0] - kit.width_of(&time));
    kit.line_within(theme::DIM, &time, room);
    kit.tip(tip);
    let share = duration.unwrap_or_default().as_secs_f32() / total_time(statistics).as_secs_f32().max(1e-9);
    let start = corner + Vec2::Y * (kit.frame_height() - kit.px(2.0));
    let end = start + Vec2::new(room * share, kit.px(2.0));
    kit.get_window_draw_list().add_rect(start.to_array(), end.to_array(), theme::ACCENT).filled(true).build();
}

/// Stands in for the thumbnail of a pass that writes only buffers.
fn plate(kit: &Kit) {
    kit.dummy((THUMBNAIL * kit.scale).round().to_array());
    kit.get_window_draw_list().add_rect(kit.item_rect_min(), kit.item_rect_max(), theme::LINE).build();
}

/// `index` is its place in [`Session::thumbnails`].
fn thumbnail(kit: &Kit, session: &mut Session, pass: &str, index: usize, target: &str, is_on: bool) {
    let _id = kit.push_id_usize(index);
    let is_shown = session.shown.as_ref().is_some_and(|shown| shown.name == target);
    if kit.invisible_button("thumbnail", (THUMBNAIL * kit.scale).round().to_array()) {
        session.shown = (!is_shown).then(|| TargetView { name: target.to_owned(), ..TargetView::default() });
        session.view = View::Lit;
    }
    kit.mark(format_args!("thumbnail {pass} {target}"));
    let (min, max, is_hovered) = (kit.item_rect_min(), kit.item_rect_max(), kit.is_item_hovered());
    let canvas = kit.get_window_draw_list();
    canvas.add_image(TextureId::new(index), min, max).col([1.0, 1.0, 1.0, if is_on { 1.0 } else { 0.3 }]).build();
    let (color, width) =
        if is_shown { (theme::ACCENT, 2.0) } else { (if is_hovered { theme::TEXT } else { theme::LINE }, 1.0) };
    canvas.add_rect(min, max, color).thickness(kit.px(width)).build();
    drop(canvas);
    if is_hovered {
        kit.set_mouse_cursor(Some(MouseCursor::Hand));
    }
    let action = if is_shown { "go back to the picture" } else { "show it as the frame leaves it" };
    kit.tip(&format!("{target}, after this pass. Click to {action}."));
}

fn totals(kit: &Kit, work: &mut Workspace) {
    let statistics = work.session.statistics();
    let device = work.device.split(" (").next().unwrap_or_default();
    kit.line(theme::TEXT, &format!("{} in all, on {device}", milliseconds(total_time(statistics))));
    if statistics.fullest_cluster > 0 {
        let fullest = counted(statistics.fullest_cluster, "light");
        kit.paragraph(theme::DIM, &format!("The fullest cluster has {fullest}."));
    }
    if statistics.overflowed_clusters > 0 {
        let crowded = counted(statistics.overflowed_clusters, "cluster");
        let text = format!("In {crowded} the list is full, so every light is tried. That is slower.");
        kit.paragraph(theme::WARNING, &text);
    }
    if work.session.prepared().is_some_and(|compiled| compiled.has_history())
        && kit.action("Restart", "Clears the targets and buffers that are kept between frames")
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
fn target_controls(kit: &Kit, session: &mut Session, target: &Target, picture: [u32; 2]) {
    let Some(view) = &mut session.shown else { return };
    let extent = |mip: u32| {
        let [width, height] = target.size.in_picture(picture).map(|side| (side >> mip).max(1));
        format!("{width} × {height}")
    };
    let facts = format!("{}: {}, {}", view.name, target.format.name(), extent(0));
    kit.align_text_to_frame_padding();
    let room = kit.room() - kit.frame_height() - kit.px(4.0);
    kit.line_within(theme::ACCENT, &facts, room);
    let spare = room - kit.item_rect_size()[0];
    kit.same_line_with_spacing(0.0, 0.0);
    kit.dummy([spare, 0.0]);
    let is_closed = kit.end_button("✗", "Goes back to the picture (Esc)");
    kit.mark("close target");

    let kit = &Kit { caption_share: 0.2, ..*kit };
    kit.field("Channel", "One channel shows as grey", || {
        let count = target.format.channels() as usize;
        for channel in if count == 1 { &Channel::ALL[..1] } else { &Channel::ALL[..=count] } {
            let name = if count == 1 { "r" } else { channel.name() };
            if kit.toggle(&format!("{}##channel {name}", name.to_uppercase()), view.channel == *channel, "") {
                view.channel = *channel;
            }
            kit.same_line_with_spacing(0.0, kit.px(4.0));
        }
    });
    if target.mips > 1 {
        let name = |mip: u32| format!("{mip}: {}", extent(mip));
        let mips = || (0..target.mips_in_picture(picture)).map(|mip| (mip, name(mip)));
        view.mip = kit.field("Mip", "", || kit.choose("mip", &name(view.mip), mips)).unwrap_or(view.mip);
    }
    if target.slices() > 1 {
        let caption = match target.shape {
            Shape::Cube => "Face",
            Shape::Volume(_) => "Slice",
            Shape::Flat | Shape::Array(_) => "Layer",
        };
        let layers = [None].into_iter().chain((0..target.slices()).map(Some));
        let layers = || layers.map(|layer| (layer, slice_name(target, layer)));
        let chosen = kit.field(caption, "", || kit.choose("layer", &slice_name(target, view.layer), layers));
        view.layer = chosen.unwrap_or(view.layer);
    }
    let tip = "What shows as black and as white. Until it is set, depth and integers fill the range that they hold.";
    kit.optional("Range", tip, &mut view.range, [0.0, 1.0], |range| kit.drag_floats(range, Limits::ANY.at(0.005)));
    if is_closed {
        session.shown = None;
    }
}
