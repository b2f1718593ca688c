//! Why one pixel has its colour.

use glam::{Vec3, Vec4};

use super::problems::place;
use crate::render::{Hit, View, Watched};
use crate::scene::Lamp;
use crate::ui::kit::{Kit, number, numbers};
use crate::ui::theme::{self, Color};
use crate::ui::workspace::Workspace;

pub fn draw(kit: &Kit, work: &mut Workspace) {
    let Some(probe) = work.session.probe().filter(|_| work.session.probed.is_some()).cloned() else {
        kit.paragraph(theme::DIM, "Click a pixel of the scene to see what each light adds to it.");
        return kit
            .paragraph(theme::DIM, "Wrap any value of your pixel shader in lab_watch(…), and it shows here too.");
    };
    let [x, y] = probe.pixel;
    let Some(hit) = &probe.hit else {
        kit.paragraph(theme::DIM, &format!("No object is at {x}, {y}."));
        if let Some(processed) = probe.processed {
            kit.text_colored(theme::DIM, "Picture");
            kit.same_line();
            colored(kit, processed.truncate());
        }
        return;
    };
    if !hit.watches.is_empty() {
        watches(kit, work, &hit.watches);
        kit.separator();
    }
    let columns: &[_] = if kit.room() > kit.px(560.0) { &[("", 1.0), ("", 1.65)] } else { &[("", 1.0)] };
    if let Some(_table) = kit.table("probe", columns) {
        kit.table_next_column();
        facts(kit, hit, probe.pixel, probe.processed);
        kit.table_next_column();
        contributions(kit, work, hit);
    }
}

fn facts(kit: &Kit, hit: &Hit, [x, y]: [u32; 2], processed: Option<Vec4>) {
    let left = kit.cursor_pos()[0];
    let name = |name: &str| {
        kit.text_colored(theme::DIM, name);
        kit.same_line_with_spacing(0.0, 0.0);
        kit.set_cursor_pos([left + kit.px(62.0), kit.cursor_pos()[1]]);
    };
    let fact = |title: &str, text: &str| {
        name(title);
        kit.line(theme::TEXT, text);
    };
    fact("Pixel", &format!("{x}, {y} on {}", hit.object_name));
    fact("Position", &numbers(hit.position.to_array()));
    fact("Normal", &numbers(hit.normal.to_array()));
    fact("UV", &numbers(hit.uv.to_array()));
    if hit.is_discarded {
        fact("Result", "discarded");
    } else {
        name("Result");
        colored(kit, hit.result.truncate());
        fact("Alpha", &number(hit.result.w));
    }
    if let Some(processed) = processed {
        name("Picture");
        colored(kit, processed.truncate());
    }
    hit.notes.iter().for_each(|note| kit.paragraph(theme::WARNING, note));
}

fn colored(kit: &Kit, color: Vec3) {
    kit.swatch(color);
    kit.same_line_with_spacing(0.0, kit.px(4.0));
    kit.line(tone(color), &numbers(color.to_array()));
    kit.tip(&format!("{}, {}, {}", color.x, color.y, color.z));
}

fn tone(color: Vec3) -> Color {
    match color {
        _ if !color.is_finite() => theme::ERROR,
        Vec3::ZERO => theme::DIM,
        _ => theme::TEXT,
    }
}

fn contributions(kit: &Kit, work: &mut Workspace, hit: &Hit) {
    let _tight = kit.push_style_var(imgui::StyleVar::CellPadding([kit.px(3.0), kit.px(2.0)]));
    let columns = [("Light", 1.85), ("Adds", 3.2), ("N·L", 1.0), ("Distance", 1.25), ("Shadow", 1.15)];
    let has_shadows = hit.lights.iter().any(|light| light.shadowed.is_some());
    let Some(_table) = kit.table("lights", &columns[..4 + usize::from(has_shadows)]) else { return };
    let row = |name: &str, adds: Vec3| {
        kit.table_next_row();
        kit.cell(theme::TEXT, name);
        let is_clicked = kit.is_item_clicked();
        kit.table_next_column();
        colored(kit, adds);
        is_clicked
    };
    row("Ambient", hit.ambient);
    kit.rows(hit.lights.len(), |index| {
        let light = &hit.lights[index];
        let lamp = Lamp { name: light.name.clone(), kind: light.kind, ..Lamp::default() };
        if row(&lamp.label(light.index), light.adds) {
            let mut lights = work.session.settings.scene.lights_of(work.session.program_name());
            work.light = lights.nth(light.index).map(|(index, _)| index);
        }
        kit.cell(if light.n_dot_l > 0.0 { theme::TEXT } else { theme::DIM }, &number(light.n_dot_l));
        kit.cell(theme::TEXT, &light.distance.map(number).unwrap_or_default());
        if let Some(share) = light.shadowed {
            kit.cell(if share > 0.0 { theme::WARNING } else { theme::DIM }, &format!("{:.0}%", share * 100.0));
        }
    });
    row("Sum", hit.sum);
}

fn watches(kit: &Kit, work: &mut Workspace, watches: &[Watched]) {
    let Some(_table) = kit.table("watches", &[("", 2.2), ("", 2.2), ("", 1.7), ("", 0.7)]) else { return };
    kit.rows(watches.len(), |index| {
        let watched = &watches[index];
        let is_repeated = watches.iter().any(|other| other.watch == watched.watch && other.turn != watched.turn);
        kit.table_next_row();
        kit.table_next_column();
        let turn = if is_repeated { format!("[{}] ", watched.turn) } else { String::new() };
        kit.code(theme::TEXT, &(turn + &watched.text));
        kit.cell(theme::TEXT, &numbers(watched.value.iter().copied()));
        kit.table_next_column();
        place(kit, work, &watched.location);
        kit.table_next_column();
        let view = View::Watch { watch: watched.watch, turn: watched.turn };
        let _small = kit.push_style_var(imgui::StyleVar::FramePadding([kit.px(7.0), 0.0]));
        let is_shown = work.session.view == view;
        if kit.toggle(&format!("Show##watch {index}"), is_shown, "Shows this value as a picture over the scene") {
            work.session.view = if is_shown { View::Lit } else { view };
        }
    });
}
