//! The menu bar and the list of shortcuts.

use imgui::Condition;

use super::commands::{Command, GESTURES, SHORTCUTS};
use super::kit::Kit;
use super::panels::Panel;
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

    pub fn draw(&mut self, kit: &Kit, work: &mut Workspace) {
        let padding = kit.push_style_var(imgui::StyleVar::FramePadding([kit.px(7.0), kit.px(8.0)]));
        let bar = kit.begin_main_menu_bar();
        padding.end();
        if bar.is_some() {
            menu(kit, "File", || file(kit, work));
            menu(kit, "Edit", || {
                item(kit, work, "Undo", Command::Undo);
                item(kit, work, "Redo", Command::Redo);
            });
            menu(kit, "Examples", || self.examples(kit, work));
            menu(kit, "View", || view(kit, work));
            menu(kit, "Help", || item(kit, work, "Shortcuts", Command::Shortcuts));
            toolbar::draw(kit, work);
        }
        drop(bar);
        if work.shows.shortcuts {
            shortcuts(kit, &mut work.shows.shortcuts);
        }
    }

    fn examples(&mut self, kit: &Kit, work: &mut Workspace) {
        if self.examples.is_empty() {
            self.examples = examples::all();
        }
        for example in &self.examples {
            item(kit, work, &example.title, Command::Example(example.name));
            kit.tip(&example.about);
        }
    }
}

fn menu(kit: &Kit, name: &str, items: impl FnOnce()) {
    let menu = kit.begin_menu(name);
    if menu.is_some() {
        let _spacing = kit.push_style_var(imgui::StyleVar::ItemSpacing([kit.px(8.0), kit.px(8.0)]));
        items();
    }
    drop(menu);
    kit.mark(format_args!("menu {name}"));
}

fn item(kit: &Kit, work: &mut Workspace, name: &str, command: Command) {
    let item = kit.menu_item_config(name).shortcut(command.keys());
    if item.enabled(work.allows(command)).selected(work.is_on(command)).build() {
        work.commands.push(command);
    }
    kit.mark(format_args!("item {name}"));
}

fn file(kit: &Kit, work: &mut Workspace) {
    item(kit, work, "Save", Command::Save);
    kit.tip("Writes the scene to lab.toml, keeping your comments");
    item(kit, work, "Revert", Command::Revert);
    kit.tip("Drops the unsaved edits. Undo brings those of the scene back.");
    kit.separator();
    item(kit, work, "Open the shaders in your editor", Command::Edit);
    item(kit, work, "Rebuild the shaders", Command::Rebuild);
    item(kit, work, "Save a screenshot", Command::Screenshot);
    kit.separator();
    item(kit, work, "Quit", Command::Quit);
}

fn view(kit: &Kit, work: &mut Workspace) {
    item(kit, work, "Frame all objects", Command::FrameAll);
    item(kit, work, "Light markers", Command::Markers);
    item(kit, work, "Panels", Command::Panels);
    kit.separator();
    for panel in Panel::ALL {
        item(kit, work, panel.name(), Command::Show(panel));
    }
    kit.separator();
    item(kit, work, "Reset the layout", Command::ResetLayout);
}

fn shortcuts(kit: &Kit, is_open: &mut bool) {
    let [width, height] = kit.io().display_size;
    let flags = imgui::WindowFlags::NO_DOCKING | imgui::WindowFlags::NO_SAVED_SETTINGS;
    let window = kit.window("Shortcuts").flags(flags).opened(is_open).collapsible(false).resizable(false);
    let window = window.position([width / 2.0, height / 2.0], Condition::Appearing).position_pivot([0.5, 0.5]);
    let _border = kit.push_style_var(imgui::StyleVar::WindowBorderSize(1.0));
    window.size([kit.px(830.0).min(width), 0.0], Condition::Always).build(|| {
        let Some(_table) = kit.table("keys", &[("", 1.0), ("", 2.4), ("", 1.6), ("", 2.7)]) else { return };
        for (index, shortcut) in SHORTCUTS.iter().enumerate() {
            for (keys, meaning) in [(shortcut.keys, shortcut.meaning), GESTURES.get(index).copied().unwrap_or_default()]
            {
                kit.cell(theme::ACCENT, keys);
                kit.cell(theme::TEXT, meaning);
            }
        }
    });
}
