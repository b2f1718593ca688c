//! Every program of the project, and what the project says about itself.

use crate::source::{Location, display_path};
use crate::ui::commands::{Command, NUMBERED_PROGRAMS};
use crate::ui::theme;
use crate::ui::widgets::{Widgets, label};
use crate::ui::workspace::Workspace;

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let (session, catalog) = (&work.session, work.session.catalog());
    if catalog.programs.is_empty() && !session.is_building() {
        widgets.paragraph(theme::DIM, "No program was found. Drop a shader or a folder on the window.");
    }
    widgets.rows(catalog.programs.len(), |index| {
        let program = &catalog.programs[index];
        let left = widgets.cursor_pos()[0];
        widgets
            .text_colored(theme::DIM, if index < NUMBERED_PROGRAMS { (index + 1).to_string() } else { String::new() });
        widgets.same_line_with_pos(left + widgets.px(20.0));
        let entry = widgets.selectable_config(label(&widgets.fit(&program.name, widgets.room())));
        widgets.log.add_text(&program.name);
        if entry.selected(program.name == session.program_name()).build() {
            work.commands.push(Command::Program(index));
        }
        widgets.mark(format_args!("program {index}"));
        if widgets.wants_tip() {
            widgets.tip(&program.files().into_iter().map(display_path).collect::<Vec<_>>().join("\n"));
        }
    });
    if !session.settings.about.is_empty() {
        widgets.spacing();
        widgets.paragraph(theme::DIM, &session.settings.about);
    }
    widgets.spacing();
    let skipped = catalog.skipped.clone();
    for file in work.shader_files() {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        if widgets.link(&name, &format!("Opens {} in your editor", display_path(&file))) {
            work.edit(&Location::file(&file));
        }
    }
    if !skipped.is_empty() {
        widgets.heading("Not run");
        super::problems::list(widgets, work, &skipped);
    }
}
