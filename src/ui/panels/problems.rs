//! Errors and warnings, with their source lines.

use crate::source::{Diagnostic, Location, Severity};
use crate::ui::theme::{self, Color};
use crate::ui::widgets::Widgets;
use crate::ui::workspace::Workspace;

/// The terminal has them all.
const MAX_SHOWN: usize = 100;

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    if work.problems.is_empty() {
        widgets.paragraph(theme::DIM, "No problems.");
    }
    let problems = work.problems.clone();
    list(widgets, work, &problems);
}

pub fn list(widgets: &Widgets, work: &mut Workspace, problems: &[Diagnostic]) {
    for (index, problem) in problems.iter().take(MAX_SHOWN).enumerate() {
        if index > 0 {
            widgets.separator();
        }
        let color = match problem.severity {
            Severity::Error => theme::ERROR,
            Severity::Warning => theme::WARNING,
            Severity::Note => theme::DIM,
        };
        let bold = widgets.push_font(widgets.fonts.bold);
        widgets.text_colored(color, problem.severity.name());
        bold.end();
        widgets.same_line();
        widgets.paragraph(theme::TEXT, &problem.message);
        let is_clicked = widgets.is_item_clicked();
        widgets.indent();
        if let Some(location) = &problem.location {
            source(widgets, work, location, color);
            if is_clicked {
                work.edit(location);
            }
        }
        for note in &problem.notes {
            widgets.paragraph(theme::DIM, &note.message);
            note.location.iter().for_each(|location| source(widgets, work, location, theme::DIM));
        }
        widgets.unindent();
    }
    if problems.len() > MAX_SHOWN {
        widgets.paragraph(theme::DIM, &format!("And {} more.", problems.len() - MAX_SHOWN));
    }
}

/// A place as a link to the editor, named from the project's folder.
pub fn place(widgets: &Widgets, work: &mut Workspace, location: &Location) {
    let path = location.path.strip_prefix(work.session.paths().home()).unwrap_or(&location.path).to_owned();
    let short = Location { path, line: location.line, ..Location::default() };
    if widgets.link(&short.to_string(), &format!("Opens {location} in your editor")) {
        work.edit(location);
    }
}

/// A place and its line of text, with the part at fault in `color`.
fn source(widgets: &Widgets, work: &mut Workspace, location: &Location, color: Color) {
    place(widgets, work, location);
    let (text, at) = (&location.excerpt, &location.highlight);
    if text.trim().is_empty() {
        return;
    }
    let parts = text.get(..at.start).zip(text.get(at.clone())).zip(text.get(at.end..));
    let ((before, fault), after) = parts.unwrap_or(((text, ""), ""));
    let _font = widgets.push_font(widgets.fonts.mono);
    widgets.log.add_text(text);
    widgets.group(|| {
        widgets.text(widgets.fit(before.trim_start(), widgets.room() * 0.6));
        widgets.same_line_with_spacing(0.0, 0.0);
        widgets.text_colored(color, widgets.fit(fault, widgets.room()));
        let (min, max) = (widgets.item_rect_min(), widgets.item_rect_max());
        widgets.get_window_draw_list().add_line([min[0], max[1]], max, color).thickness(widgets.px(1.0)).build();
        widgets.same_line_with_spacing(0.0, 0.0);
        widgets.text(widgets.fit(after.trim_end(), widgets.room()));
    });
    widgets.tip(text.trim());
    if widgets.is_item_clicked() {
        work.edit(location);
    }
}
