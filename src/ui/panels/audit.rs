//! The laws of lighting, and which of them the shader breaks.

use image::RgbaImage;

use super::problems::place;
use crate::inspect::audit::{Breach, Law, Verdict};
use crate::live::Audit;
use crate::ui::theme;
use crate::ui::widgets::Widgets;
use crate::ui::workspace::Workspace;

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let Some((audit, is_current)) = work.session.audit() else {
        return widgets.paragraph(theme::DIM, "The audit runs after each save.");
    };
    let _outdated = widgets.push_style_var(imgui::StyleVar::Alpha(if is_current { 1.0 } else { 0.6 }));
    for (law, breach) in audit.findings.iter().filter_map(|finding| Some((finding.law, finding.breach()?))) {
        let _id = widgets.push_id(law.name());
        broken(widgets, work, &audit, law, breach);
        widgets.separator();
    }
    if let Some(_table) = widgets.table("laws", &[("", 1.0), ("", 4.0)]) {
        for finding in audit.findings.iter().filter(|finding| finding.breach().is_none()) {
            let (color, sign) =
                if let Verdict::Holds = finding.verdict { (theme::GOOD, '✓') } else { (theme::DIM, '○') };
            widgets.cell(color, &format!("{sign} {}", finding.law.name()));
            widgets.cell(theme::DIM, &finding.message());
        }
    }
    let guesses = work.session.guesses();
    if !guesses.is_empty() {
        widgets.heading("What the lab has guessed");
        guesses.iter().for_each(|guess| widgets.paragraph(theme::DIM, &guess.message));
    }
}

fn broken(widgets: &Widgets, work: &mut Workspace, audit: &Audit, law: Law, breach: &Breach) {
    let is_open = work.session.proved == Some(law);
    widgets.align_text_to_frame_padding();
    widgets.line(theme::ERROR, &format!("✗ {}", law.name()));
    widgets.same_line();
    if widgets.toggle(&format!("Pictures##proof {}", law.name()), is_open, "Shows the two pictures that prove it") {
        work.session.proved = (!is_open).then_some(law);
    }
    if let Some(location) = &breach.location {
        widgets.same_line();
        place(widgets, work, location);
    }
    if let Some((_, pictures)) = audit.proof.as_ref().filter(|(proved, _)| is_open && *proved == law) {
        for (picture, (caption, _)) in pictures.iter().zip(&breach.proof) {
            widgets.group(|| {
                paint(widgets, picture);
                widgets.line_within(theme::DIM, caption, widgets.px(150.0));
            });
            widgets.same_line();
        }
    }
    widgets.group(|| {
        widgets.paragraph(theme::TEXT, &breach.seen);
        widgets.paragraph(theme::DIM, &format!("Likely cause: {}.", breach.cause));
        widgets.paragraph(theme::DIM, &format!("Mend: {}.", breach.mend));
    });
}

/// So small a picture is drawn as runs of equal pixels, and needs no texture.
fn paint(widgets: &Widgets, picture: &RgbaImage) {
    let ([left, top], side) = (widgets.cursor_screen_pos(), widgets.px(2.0));
    widgets.dummy([picture.width(), picture.height()].map(|pixels| pixels as f32 * side));
    widgets.mark("proof picture");
    let canvas = widgets.get_window_draw_list();
    for (y, row) in picture.as_raw().as_chunks::<4>().0.chunks(picture.width() as usize).enumerate() {
        let (mut x, y) = (left, top + y as f32 * side);
        for run in row.chunk_by(|a, b| a == b) {
            let ([red, green, blue, _], end) = (run[0], x + run.len() as f32 * side);
            canvas.add_rect([x, y], [end, y + side], imgui::ImColor32::from_rgb(red, green, blue)).filled(true).build();
            x = end;
        }
    }
}
