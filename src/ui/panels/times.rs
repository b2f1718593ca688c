//! How long the device took for each pass of the last picture.

use std::time::Duration;

use crate::ui::kit::{Kit, counted};
use crate::ui::theme;
use crate::ui::workspace::Workspace;

pub fn draw(kit: &Kit, work: &Workspace) {
    let statistics = work.session.statistics();
    if statistics.pass_times.is_empty() {
        return kit.paragraph(theme::DIM, "No pass has been timed yet.");
    }
    let total: Duration = statistics.pass_times.iter().map(|pass| pass.duration).sum();
    if let Some(_table) = kit.table("times", &[("", 1.4), ("", 0.9), ("", 3.0)]) {
        let row = |name: &str, duration: Duration| {
            kit.cell(theme::TEXT, name);
            kit.table_next_column();
            kit.code(theme::TEXT, &format!("{:7.2} ms", duration.as_secs_f64() * 1e3));
            kit.table_next_column();
        };
        for pass in &statistics.pass_times {
            row(&pass.name, pass.duration);
            let share = pass.duration.as_secs_f32() / total.as_secs_f32().max(1e-9);
            imgui::ProgressBar::new(share).size([kit.room(), kit.text_line_height()]).overlay_text("").build(kit);
        }
        row("Total", total);
    }
    if statistics.fullest_cluster > 0 {
        kit.paragraph(
            theme::DIM,
            &format!("The fullest cluster has {}.", counted(statistics.fullest_cluster, "light")),
        );
    }
    if statistics.overflowed_clusters > 0 {
        let crowded = counted(statistics.overflowed_clusters, "cluster");
        kit.paragraph(
            theme::WARNING,
            &format!("In {crowded} the list is full, so every light is tried. That is slower."),
        );
    }
    kit.paragraph(theme::DIM, &work.device);
}
