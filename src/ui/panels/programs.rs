//! Every program of the project, and what the project says about itself.

use crate::source::{Location, display_path};
use crate::ui::commands::{Command, NUMBERED_PROGRAMS};
use crate::ui::kit::{Kit, label};
use crate::ui::theme;
use crate::ui::workspace::Workspace;

pub fn draw(kit: &Kit, work: &mut Workspace) {
    let (session, catalog) = (&work.session, work.session.catalog());
    if catalog.programs.is_empty() && !session.is_building() {
        kit.paragraph(theme::DIM, "No program was found. Drop a shader or a folder on the window.");
    }
    kit.rows(catalog.programs.len(), |index| {
        let program = &catalog.programs[index];
        let left = kit.cursor_pos()[0];
        kit.text_colored(theme::DIM, if index < NUMBERED_PROGRAMS { (index + 1).to_string() } else { String::new() });
        kit.same_line_with_pos(left + kit.px(20.0));
        let entry = kit.selectable_config(label(&kit.fit(&program.name, kit.room())));
        kit.log.add_text(&program.name);
        if entry.selected(program.name == session.program_name()).build() {
            work.commands.push(Command::Program(index));
        }
        kit.mark(format_args!("program {index}"));
        if kit.wants_tip() {
            kit.tip(&program.files().into_iter().map(display_path).collect::<Vec<_>>().join("\n"));
        }
    });
    if !session.settings.about.is_empty() {
        kit.spacing();
        kit.paragraph(theme::DIM, &session.settings.about);
    }
    kit.spacing();
    let skipped = catalog.skipped.clone();
    for file in work.shader_files() {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        if kit.link(&name, &format!("Opens {} in your editor", display_path(&file))) {
            work.edit(&Location::file(&file));
        }
    }
    if !skipped.is_empty() {
        kit.heading("Not run");
        super::problems::list(kit, work, &skipped);
    }
}
