//! The line under the scene: the last reload, what the lab last did, warnings and the device.

use super::commands::Command;
use super::panels::Panel;
use super::theme::{self, Color};
use super::widgets::{Widgets, counted};
use super::workspace::Workspace;
use crate::live::Session;
use crate::render::View;

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let (color, text) = reload(work);
    widgets.text_colored(color, "●");
    widgets.same_line();
    widgets.line(if color == theme::GOOD { theme::DIM } else { color }, &text);
    widgets.mark("status");
    work.session
        .last_reload()
        .iter()
        .for_each(|reload| widgets.tip(&format!("It built {}", counted(reload.pipelines, "pipeline"))));
    if widgets.is_item_clicked() {
        work.commands.push(Command::Show(Panel::Problems));
    }
    let next = || widgets.same_line_with_spacing(0.0, widgets.px(16.0));
    for (text, tip, view) in warnings(&work.session) {
        next();
        widgets.line(theme::WARNING, &format!("⚠ {text}"));
        widgets.tip(&tip);
        if let Some(view) = view.filter(|_| widgets.is_item_clicked()) {
            work.session.view = view;
        }
    }
    if let Some(notice) = &work.notice {
        next();
        widgets.line(theme::TEXT, notice);
        if widgets.is_item_clicked() {
            work.notice = None;
        }
    }
    next();
    let device = work.device.split(" (").next().unwrap_or_default();
    let spare = widgets.room() - widgets.width_of(device) - widgets.px(10.0);
    if spare >= 0.0 {
        widgets.same_line_with_spacing(0.0, widgets.px(16.0) + spare);
        widgets.line(theme::DIM, device);
        widgets.tip(&work.device);
    } else {
        widgets.new_line();
    }
}

fn reload(work: &Workspace) -> (Color, String) {
    let session = &work.session;
    match (work.error_count(), session.last_reload()) {
        _ if work.is_slow_building() => (theme::ACCENT, "Building…".to_owned()),
        (count @ 1.., _) => (theme::ERROR, counted(count, "error")),
        (0, Some(reload)) => {
            let took = reload.took.as_millis();
            match reload.file.as_deref().and_then(|file| file.file_name()) {
                Some(name) => (theme::GOOD, format!("Reloaded {} in {took} ms", name.to_string_lossy())),
                None => (theme::GOOD, format!("Built in {took} ms")),
            }
        }
        (0, None) => (theme::ACCENT, "Building…".to_owned()),
    }
}

/// Each with its explanation, and the view that shows it.
fn warnings(session: &Session) -> Vec<(String, String, Option<View>)> {
    let statistics = session.statistics();
    let mut warnings = Vec::new();
    if statistics.nan_pixels > 0 {
        let tip = "The shader returns NaN or infinity there. Click to see where.";
        warnings.push((counted(statistics.nan_pixels, "NaN pixel"), tip.to_owned(), Some(View::NotFinite)));
    }
    if statistics.runaway_pixels > 0 {
        let tip = format!("A loop did not end in {}, and was stopped.", counted(statistics.runaway_pixels, "pixel"));
        warnings.push(("Runaway loop".to_owned(), tip, None));
    }
    if !session.tweaks.is_empty() {
        let tip = "The picture has numbers that were dragged under Source, and are not in the files.";
        warnings.push((counted(session.tweaks.len(), "dragged number"), tip.to_owned(), None));
    }
    if let Some(reason) = session.polling_reason() {
        warnings.push(("Polling".to_owned(), format!("Saves are found by polling: {reason}"), None));
    }
    warnings
}
