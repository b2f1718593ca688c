//! Sets the program against an earlier version of itself, or against another.

use crate::live::Other;
use crate::render::Mix;
use crate::ui::commands::Command;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, number};
use crate::ui::workspace::Workspace;

pub fn other_name(other: &Other) -> String {
    match other {
        Other::Pinned(program) => format!("{} (pinned)", program.program().source.name),
        Other::Named(name) => name.clone(),
    }
}

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let shown = work.session.comparison.as_ref().map_or("Nothing".to_owned(), |active| other_name(&active.other));
    let programs = work.session.catalog().programs.iter().map(|program| &program.name);
    let options = || {
        let others = programs.map(|name| (Some(Other::Named(name.clone())), name.clone()));
        std::iter::once((None, "Nothing".to_owned())).chain(others)
    };
    match widgets.field("Against", "Another program of this project", || widgets.choose("other", &shown, options)) {
        Some(Some(other)) => work.compare_with(other),
        Some(None) => work.session.comparison = None,
        None => {}
    }
    widgets.caption(theme::DIM, "", "");
    widgets.enabled(work.allows(Command::Pin), || {
        if widgets.action("Pin this version", "Keeps the program as it is now, while you go on editing it (P)") {
            work.commands.push(Command::Pin);
        }
    });
    let largest = work.session.statistics().largest_difference;
    let Some(comparison) = &mut work.session.comparison else {
        widgets.spacing();
        return widgets.paragraph(theme::DIM, "Pin the shader and then edit it, or pick another program, to see both.");
    };
    widgets.caption(theme::DIM, "Show", "");
    let is_wipe = matches!(comparison.mode, Mix::Wipe(_));
    if widgets.toggle("Wipe", is_wipe, "Side by side. Drag the line in the scene.") && !is_wipe {
        comparison.mode = Mix::Wipe(0.5);
    }
    widgets.same_line_with_spacing(0.0, widgets.px(4.0));
    if widgets.toggle("Difference", !is_wipe, "Black where the two agree") {
        comparison.mode = Mix::Difference;
    }
    widgets.spacing();
    match largest {
        0.0 => widgets.paragraph(theme::GOOD, "The pictures are the same."),
        _ => {
            widgets.paragraph(theme::TEXT, &format!("Largest error: {} ({:.0}/255)", number(largest), largest * 255.0))
        }
    }
}
