//! Why one pixel has its colour.

use glam::{Vec3, Vec4};

use super::problems::place;
use crate::render::{Hit, View, Watched};
use crate::scene::Lamp;
use crate::ui::theme::{self, Color};
use crate::ui::widgets::{Widgets, number, numbers};
use crate::ui::workspace::Workspace;

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let Some(probe) = work.session.probe().filter(|_| work.session.probed.is_some()).cloned() else {
        widgets.paragraph(theme::DIM, "Click a pixel of the scene to see what each light adds to it.");
        return widgets
            .paragraph(theme::DIM, "Source shows the value of every line. One in lab_watch(…) shows here too.");
    };
    let [x, y] = probe.pixel;
    let Some(hit) = &probe.hit else {
        widgets.paragraph(theme::DIM, &format!("No object is at {x}, {y}."));
        if let Some(processed) = probe.processed {
            widgets.text_colored(theme::DIM, "Picture");
            widgets.same_line();
            colored(widgets, processed.truncate());
        }
        return;
    };
    if !hit.watches.is_empty() {
        watches(widgets, work, &hit.watches);
        widgets.separator();
    }
    let columns: &[_] = if widgets.room() > widgets.px(560.0) { &[("", 1.0), ("", 1.65)] } else { &[("", 1.0)] };
    if let Some(_table) = widgets.table("probe", columns) {
        widgets.table_next_column();
        facts(widgets, hit, probe.pixel, probe.processed);
        widgets.table_next_column();
        contributions(widgets, work, hit);
    }
}

fn facts(widgets: &Widgets, hit: &Hit, [x, y]: [u32; 2], processed: Option<Vec4>) {
    let left = widgets.cursor_pos()[0];
    let name = |name: &str| {
        widgets.text_colored(theme::DIM, name);
        widgets.same_line_with_spacing(0.0, 0.0);
        widgets.set_cursor_pos([left + widgets.px(62.0), widgets.cursor_pos()[1]]);
    };
    let fact = |title: &str, text: &str| {
        name(title);
        widgets.line(theme::TEXT, text);
    };
    fact("Pixel", &format!("{x}, {y} on {}", hit.object_name));
    fact("Position", &numbers(hit.position.to_array()));
    fact("Normal", &numbers(hit.normal.to_array()));
    if let Some(given) = hit.given_normal {
        fact("Given", &numbers(given.to_array()));
        widgets.tip(&format!("The normal as the pixel shader got it. Its length is {}.", number(given.length())));
    }
    fact("UV", &numbers(hit.uv.to_array()));
    if hit.is_discarded {
        fact("Result", "discarded");
    } else {
        name("Result");
        colored(widgets, hit.result.truncate());
        fact("Alpha", &number(hit.result.w));
    }
    if let Some(processed) = processed {
        name("Picture");
        colored(widgets, processed.truncate());
    }
    hit.notes.iter().for_each(|note| widgets.paragraph(theme::WARNING, note));
}

fn colored(widgets: &Widgets, color: Vec3) {
    widgets.swatch(color);
    widgets.same_line_with_spacing(0.0, widgets.px(4.0));
    widgets.line(tone(color), &numbers(color.to_array()));
    widgets.tip(&format!("{}, {}, {}", color.x, color.y, color.z));
}

fn tone(color: Vec3) -> Color {
    match color {
        _ if !color.is_finite() => theme::ERROR,
        Vec3::ZERO => theme::DIM,
        _ => theme::TEXT,
    }
}

fn contributions(widgets: &Widgets, work: &mut Workspace, hit: &Hit) {
    let _tight = widgets.push_style_var(imgui::StyleVar::CellPadding([widgets.px(3.0), widgets.px(2.0)]));
    let columns = [("Light", 1.85), ("Adds", 3.2), ("N·L", 1.0), ("Distance", 1.25), ("Shadow", 1.15)];
    let has_shadows = hit.lights.iter().any(|light| light.shadowed.is_some());
    let Some(_table) = widgets.table("lights", &columns[..4 + usize::from(has_shadows)]) else { return };
    let row = |name: &str, adds: Vec3, why_nothing: Option<&str>| {
        widgets.table_next_row();
        widgets.cell(theme::TEXT, name);
        let is_clicked = widgets.is_item_clicked();
        widgets.table_next_column();
        why_nothing.map_or_else(|| colored(widgets, adds), |why| widgets.line(theme::DIM, &format!("0: {why}")));
        is_clicked
    };
    row("Ambient", hit.ambient, None);
    widgets.rows(hit.lights.len(), |index| {
        let light = &hit.lights[index];
        let lamp = Lamp { name: light.name.clone(), kind: light.kind, ..Lamp::default() };
        if row(&lamp.label(light.index), light.adds, light.why_nothing) {
            let mut lights = work.session.settings.scene.lights_of(work.session.program_name());
            work.light = lights.nth(light.index).map(|(index, _)| index);
        }
        widgets.cell(if light.n_dot_l > 0.0 { theme::TEXT } else { theme::DIM }, &number(light.n_dot_l));
        widgets.cell(theme::TEXT, &light.distance.map(number).unwrap_or_default());
        if let Some(share) = light.shadowed {
            widgets.cell(if share > 0.0 { theme::WARNING } else { theme::DIM }, &format!("{:.0}%", share * 100.0));
        }
    });
    row("Sum", hit.sum, None);
}

fn watches(widgets: &Widgets, work: &mut Workspace, watches: &[Watched]) {
    let Some(_table) = widgets.table("watches", &[("", 2.2), ("", 2.2), ("", 1.7), ("", 0.7)]) else { return };
    widgets.rows(watches.len(), |index| {
        let watched = &watches[index];
        let is_repeated = watches.iter().any(|other| other.watch == watched.watch && other.turn != watched.turn);
        widgets.table_next_row();
        widgets.table_next_column();
        let turn = if is_repeated { format!("[{}] ", watched.turn) } else { String::new() };
        widgets.code(theme::TEXT, &(turn + &watched.text));
        widgets.cell(theme::TEXT, &numbers(watched.value.iter().copied()));
        widgets.table_next_column();
        place(widgets, work, &watched.location);
        widgets.table_next_column();
        let view = View::Watch { watch: watched.watch, turn: watched.turn };
        let _small = widgets.push_style_var(imgui::StyleVar::FramePadding([widgets.px(7.0), 0.0]));
        let is_shown = work.session.view == view;
        if widgets.toggle(&format!("Show##watch {index}"), is_shown, "Shows this value as a picture over the scene") {
            work.session.view = if is_shown { View::Lit } else { view };
        }
    });
}
