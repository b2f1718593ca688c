//! What menus and keys can ask for. One table serves the keys, the menus and the list of shortcuts.

use winit::event::KeyEvent;
use winit::keyboard::{Key, ModifiersState, NamedKey, PhysicalKey};

use super::panels::Panel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Save,
    Revert,
    Edit,
    Rebuild,
    Screenshot,
    Quit,
    Undo,
    Redo,
    Deselect,
    FrameAll,
    Markers,
    Pause,
    Pin,
    Panels,
    ResetLayout,
    Shortcuts,
    Show(Panel),
    /// Brings up a panel that explains the probed pixel.
    ShowPixel,
    /// By its place in the catalog.
    Program(usize),
    Example(&'static str),
}

pub struct Shortcut {
    pub command: Command,
    pub keys: &'static str,
    pub meaning: &'static str,
}

const fn shortcut(command: Command, keys: &'static str, meaning: &'static str) -> Shortcut {
    Shortcut { command, keys, meaning }
}

pub const SHORTCUTS: &[Shortcut] = &[
    shortcut(Command::Save, "Ctrl+S", "Save the scene to lab.toml"),
    shortcut(Command::Undo, "Ctrl+Z", "Undo a scene edit"),
    shortcut(Command::Redo, "Ctrl+Y", "Redo it"),
    shortcut(Command::Redo, "Ctrl+Shift+Z", "Redo it"),
    shortcut(Command::Edit, "Ctrl+E", "Open the shaders in your editor"),
    shortcut(Command::Rebuild, "F5", "Rebuild the shaders"),
    shortcut(Command::FrameAll, "F", "Frame all objects"),
    shortcut(Command::Markers, "M", "Show or hide the light markers"),
    shortcut(Command::Pause, "Space", "Pause or run time"),
    shortcut(Command::Pin, "P", "Pin the program, to compare with"),
    shortcut(Command::Deselect, "Esc", "Deselect, and end the probe"),
    shortcut(Command::Panels, "F11", "Show or hide the panels"),
    shortcut(Command::Screenshot, "F12", "Save a screenshot"),
    shortcut(Command::Shortcuts, "F1", "List the shortcuts"),
    shortcut(Command::Quit, "Ctrl+Q", "Quit, keeping unsaved edits"),
];

/// Input that is no single command.
pub const GESTURES: &[(&str, &str)] = &[
    ("Click", "Probe a pixel, or select a light"),
    ("Drag", "Orbit"),
    ("Middle or Shift+drag", "Pan"),
    ("Wheel", "Zoom"),
    ("Right drag", "Look around"),
    ("Right + W A S D Q E", "Fly; Shift is faster"),
    ("Drag a marker", "Move or aim its light"),
    ("Shift+drag a marker", "Keep its height, or aim from behind"),
    ("← ↑ → ↓", "Turn the selected object, or all"),
    ("1 to 9", "Show that program"),
    ("Click a number", "Type it"),
    ("Drop a file", "Open a mesh, image, shader or folder"),
];

/// The programs that a digit reaches.
pub const NUMBERED_PROGRAMS: usize = 9;

impl Command {
    pub fn keys(self) -> &'static str {
        SHORTCUTS.iter().find(|shortcut| shortcut.command == self).map_or("", |shortcut| shortcut.keys)
    }

    /// Whether it reaches beyond the open project.
    pub fn is_for_window(self) -> bool {
        matches!(self, Self::Quit | Self::ResetLayout | Self::Show(_) | Self::ShowPixel | Self::Example(_))
    }

    /// Whether its key works while a field is being typed in, which has its own undo and needs the letters.
    pub fn interrupts_typing(self) -> bool {
        matches!(self, Self::Save | Self::Quit | Self::Rebuild | Self::Screenshot)
    }
}

/// A key's name as the table spells it. Where the user's layout has no such letter, or needs Shift for
/// its digits, it is the name of the key in that place on an English keyboard.
pub fn key_name(event: &KeyEvent) -> Option<String> {
    let place = if let PhysicalKey::Code(code) = event.physical_key { format!("{code:?}") } else { String::new() };
    match (&event.logical_key, place.strip_prefix("Digit")) {
        (_, Some(digit)) => Some(digit.to_owned()),
        (Key::Named(NamedKey::Escape), _) => Some("Esc".to_owned()),
        (Key::Named(name), _) => Some(format!("{name:?}")),
        (Key::Character(text), _) if text.is_ascii() => Some(text.to_uppercase()),
        _ => place.strip_prefix("Key").map(str::to_owned),
    }
}

/// The command for a key. This is decided as the key comes: by imgui's next frame, a quick hand may
/// have let go of Ctrl.
pub fn for_key(name: &str, held: ModifiersState) -> Option<Command> {
    // Cmd, as macOS calls it, stands for Ctrl. Other desktops keep their own keys with it to themselves.
    let modifiers =
        [(held.control_key() || held.super_key(), "Ctrl+"), (held.shift_key(), "Shift+"), (held.alt_key(), "Alt+")];
    let keys: String =
        modifiers.into_iter().filter_map(|(is_held, prefix)| is_held.then_some(prefix)).chain([name]).collect();
    match keys.parse() {
        Ok(number @ 1..=NUMBERED_PROGRAMS) => Some(Command::Program(number - 1)),
        _ => SHORTCUTS.iter().find(|shortcut| shortcut.keys == keys).map(|shortcut| shortcut.command),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cmd_stands_for_ctrl() {
        assert_eq!(for_key("Z", ModifiersState::SUPER | ModifiersState::SHIFT), Some(Command::Redo));
        assert_eq!([ModifiersState::SUPER, ModifiersState::ALT].map(|held| for_key("F", held)), [None; 2]);
    }
}
