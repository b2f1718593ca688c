//! The menu bar and the list of shortcuts.

use imgui::Condition;

use super::commands::{Command, GESTURES, SHORTCUTS};
use super::panels::Panel;
use super::widgets::Widgets;
use super::workspace::Workspace;
use super::{theme, toolbar};
use crate::project::examples::{self, Example};

pub struct Menus {
    examples: Vec<Example>,
}

impl Menus {
    pub fn new() -> Self {
        Self { examples: Vec::new() }
    }

    pub fn draw(&mut self, widgets: &Widgets, work: &mut Workspace) {
        let padding = widgets.push_style_var(imgui::StyleVar::FramePadding([widgets.px(7.0), widgets.px(8.0)]));
        let bar = widgets.begin_main_menu_bar();
        padding.end();
        if bar.is_some() {
            menu(widgets, "File", || file(widgets, work));
            menu(widgets, "Edit", || {
                item(widgets, work, "Undo", Command::Undo);
                item(widgets, work, "Redo", Command::Redo);
            });
            menu(widgets, "Examples", || self.examples(widgets, work));
            menu(widgets, "View", || view(widgets, work));
            menu(widgets, "Help", || item(widgets, work, "Shortcuts", Command::Shortcuts));
            toolbar::draw(widgets, work);
        }
        drop(bar);
        if work.shows.shortcuts {
            shortcuts(widgets, &mut work.shows.shortcuts);
        }
    }

    fn examples(&mut self, widgets: &Widgets, work: &mut Workspace) {
        if self.examples.is_empty() {
            self.examples = examples::all();
        }
        for example in &self.examples {
            item(widgets, work, &example.title, Command::Example(example.name));
            widgets.tip(&example.about);
        }
    }
}

fn menu(widgets: &Widgets, name: &str, items: impl FnOnce()) {
    let menu = widgets.begin_menu(name);
    if menu.is_some() {
        let _spacing = widgets.push_style_var(imgui::StyleVar::ItemSpacing([widgets.px(8.0), widgets.px(8.0)]));
        items();
    }
    drop(menu);
    widgets.mark(format_args!("menu {name}"));
}

fn item(widgets: &Widgets, work: &mut Workspace, name: &str, command: Command) {
    let item = widgets.menu_item_config(name).shortcut(command.keys());
    if item.enabled(work.allows(command)).selected(work.is_on(command)).build() {
        work.commands.push(command);
    }
    widgets.mark(format_args!("item {name}"));
}

fn file(widgets: &Widgets, work: &mut Workspace) {
    item(widgets, work, "Save", Command::Save);
    widgets.tip("Writes the scene to lab.toml, keeping your comments");
    item(widgets, work, "Revert", Command::Revert);
    widgets.tip("Drops the unsaved edits. Undo brings those of the scene back.");
    widgets.separator();
    item(widgets, work, "Open the shaders in your editor", Command::Edit);
    item(widgets, work, "Rebuild the shaders", Command::Rebuild);
    item(widgets, work, "Save a screenshot", Command::Screenshot);
    widgets.separator();
    item(widgets, work, "Quit", Command::Quit);
}

fn view(widgets: &Widgets, work: &mut Workspace) {
    item(widgets, work, "Frame all objects", Command::FrameAll);
    item(widgets, work, "Light markers", Command::Markers);
    item(widgets, work, "Panels", Command::Panels);
    widgets.separator();
    for panel in Panel::ALL {
        item(widgets, work, panel.name(), Command::Show(panel));
    }
    widgets.separator();
    item(widgets, work, "Reset the layout", Command::ResetLayout);
}

fn shortcuts(widgets: &Widgets, is_open: &mut bool) {
    let [width, height] = widgets.io().display_size;
    let flags = imgui::WindowFlags::NO_DOCKING | imgui::WindowFlags::NO_SAVED_SETTINGS;
    let window = widgets.window("Shortcuts").flags(flags).opened(is_open).collapsible(false).resizable(false);
    let window = window.position([width / 2.0, height / 2.0], Condition::Appearing).position_pivot([0.5, 0.5]);
    let _border = widgets.push_style_var(imgui::StyleVar::WindowBorderSize(1.0));
    window.size([widgets.px(830.0).min(width), 0.0], Condition::Always).build(|| {
        let Some(_table) = widgets.table("keys", &[("", 1.0), ("", 2.4), ("", 1.6), ("", 2.7)]) else { return };
        for (index, shortcut) in SHORTCUTS.iter().enumerate() {
            for (keys, meaning) in [(shortcut.keys, shortcut.meaning), GESTURES.get(index).copied().unwrap_or_default()]
            {
                widgets.cell(theme::ACCENT, keys);
                widgets.cell(theme::TEXT, meaning);
            }
        }
    });
}
