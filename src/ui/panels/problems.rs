//! Errors and warnings, with their source lines.

use crate::source::{Diagnostic, Location, Severity};
use crate::ui::kit::Kit;
use crate::ui::theme::{self, Color};
use crate::ui::workspace::Workspace;

/// The terminal has them all.
const MAX_SHOWN: usize = 100;

pub fn draw(kit: &Kit, work: &mut Workspace) {
    if work.problems.is_empty() {
        kit.paragraph(theme::DIM, "No problems.");
    }
    let problems = work.problems.clone();
    list(kit, work, &problems);
}

pub fn list(kit: &Kit, work: &mut Workspace, problems: &[Diagnostic]) {
    for (index, problem) in problems.iter().take(MAX_SHOWN).enumerate() {
        if index > 0 {
            kit.separator();
        }
        let color = match problem.severity {
            Severity::Error => theme::ERROR,
            Severity::Warning => theme::WARNING,
            Severity::Note => theme::DIM,
        };
        let bold = kit.push_font(kit.fonts.bold);
        kit.text_colored(color, problem.severity.name());
        bold.end();
        kit.same_line();
        kit.paragraph(theme::TEXT, &problem.message);
        let is_clicked = kit.is_item_clicked();
        kit.indent();
        if let Some(location) = &problem.location {
            source(kit, work, location, color);
            if is_clicked {
                work.edit(location);
            }
        }
        for note in &problem.notes {
            kit.paragraph(theme::DIM, &note.message);
            note.location.iter().for_each(|location| source(kit, work, location, theme::DIM));
        }
        kit.unindent();
    }
    if problems.len() > MAX_SHOWN {
        kit.paragraph(theme::DIM, &format!("And {} more.", problems.len() - MAX_SHOWN));
    }
}

/// A place as a link to the editor, named from the project's folder.
pub fn place(kit: &Kit, work: &mut Workspace, location: &Location) {
    let path = location.path.strip_prefix(work.session.paths().home()).unwrap_or(&location.path).to_owned();
    let short = Location { path, line: location.line, ..Location::default() };
    if kit.link(&short.to_string(), &format!("Opens {location} in your editor")) {
        work.edit(location);
    }
}

/// A place and its line of text, with the part at fault in `color`.
fn source(kit: &Kit, work: &mut Workspace, location: &Location, color: Color) {
    place(kit, work, location);
    let (text, at) = (&location.excerpt, &location.highlight);
    if text.trim().is_empty() {
        return;
    }
    let parts = text.get(..at.start).zip(text.get(at.clone())).zip(text.get(at.end..));
    let ((before, fault), after) = parts.unwrap_or(((text, ""), ""));
    let _font = kit.push_font(kit.fonts.mono);
    kit.log.add_text(text);
    kit.group(|| {
        kit.text(kit.fit(before.trim_start(), kit.room() * 0.6));
        kit.same_line_with_spacing(0.0, 0.0);
        kit.text_colored(color, kit.fit(fault, kit.room()));
        let (min, max) = (kit.item_rect_min(), kit.item_rect_max());
        kit.get_window_draw_list().add_line([min[0], max[1]], max, color).thickness(kit.px(1.0)).build();
        kit.same_line_with_spacing(0.0, 0.0);
        kit.text(kit.fit(after.trim_end(), kit.room()));
    });
    kit.tip(text.trim());
    if kit.is_item_clicked() {
        work.edit(location);
    }
}
