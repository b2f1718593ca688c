//! Where the panels are docked. The layout is imgui's own text, kept in the platform's config folder.

use std::collections::HashMap;
use std::path::PathBuf;

use imgui::Context;

use super::panels::Panel;
use crate::source::write_atomically;

/// The name of the imgui window that holds the scene.
pub const SCENE_WINDOW: &str = "###View";

/// imgui derives these two ids from names of its own.
const ROOT: &str = "0x8B93E3BD";
const ROOT_WINDOW: &str = "0xA787BDB4";

/// `Selected` is imgui's hash of the tab that is in front: Programs, Probe and Lights.
const NODES: &str = "
DockNode ID=0x00000001 Parent=ROOT SizeRef=918,697 Split=Y
DockNode ID=0x00000003 Parent=0x00000001 SizeRef=918,480 CentralNode=1 NoTabBar=1
DockNode ID=0x00000004 Parent=0x00000001 SizeRef=918,215 Split=X
DockNode ID=0x00000005 Parent=0x00000004 SizeRef=290,215 Selected=0x122FA0F5
DockNode ID=0x00000006 Parent=0x00000004 SizeRef=626,215 Selected=0xF2DBFBDD
DockNode ID=0x00000002 Parent=ROOT SizeRef=360,697 Selected=0xE163F71A
";

/// imgui carries out a drop in the frame after it, and settles it in the next.
const FRAMES_TO_SETTLE: u32 = 2;

pub struct Dock {
    /// The last layout that left the scene clear, at a scale of 1.
    layout: String,
    scale: f32,
    /// Counts down after the mouse has let go of something.
    check_in: Option<u32>,
}

impl Dock {
    pub fn load() -> Self {
        let stored = file().and_then(|file| std::fs::read_to_string(file).ok());
        Self {
            layout: stored.map(upgraded).filter(|text| is_sound(text)).unwrap_or_else(standard),
            scale: 1.0,
            check_in: None,
        }
    }

    /// Like the other methods, it is called between frames.
    pub fn apply(&mut self, imgui: &mut Context, scale: f32) {
        self.scale = scale;
        imgui.load_ini_settings(&rescaled(&self.layout, scale));
    }

    pub fn reset(&mut self, imgui: &mut Context) {
        self.keep(standard());
        self.apply(imgui, self.scale);
    }

    /// Keeps a layout that the user has changed, or takes the change back if a panel would cover the scene.
    /// Returns whether it needs another frame.
    pub fn settle(&mut self, imgui: &mut Context) -> bool {
        let is_held = imgui.io().mouse_down[0];
        self.check_in = if is_held { Some(FRAMES_TO_SETTLE) } else { self.check_in.and_then(|n| n.checked_sub(1)) };
        if self.check_in == Some(0) {
            let mut text = String::new();
            imgui.save_ini_settings(&mut text);
            if is_sound(&text) {
                self.keep(rescaled(&text, self.scale.recip()));
            } else {
                self.apply(imgui, self.scale);
            }
        }
        !is_held && self.check_in.is_some()
    }

    fn keep(&mut self, layout: String) {
        if let Some(file) = file().filter(|_| layout != self.layout) {
            // Without a config folder the layout lasts for this run.
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = write_atomically(&file, layout.as_bytes());
        }
        self.layout = layout;
    }
}

fn file() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("hlsl-lab").join("panels.ini"))
}

fn standard() -> String {
    let mut text = format!("[Window][{SCENE_WINDOW}]\nDockId=0x00000003,0\n\n");
    for (order, panel) in Panel::ALL.into_iter().enumerate() {
        let node = match panel {
            Panel::Lights | Panel::Scene | Panel::Variables | Panel::Frame => 2,
            Panel::Programs | Panel::Compare | Panel::Stack => 5,
            Panel::Probe | Panel::Source | Panel::Audit | Panel::Layout | Panel::Problems => 6,
        };
        text += &format!("[Window][###{}]\nDockId=0x{node:08X},{order}\n\n", panel.name());
    }
    text += &format!("[Docking][Data]\nDockSpace ID={ROOT} Window={ROOT_WINDOW} Pos=0,23 Size=1280,697 Split=X");
    text + &NODES.replace("ROOT", ROOT)
}

/// A stored layout that lacks some panels gets each beside the one that it stands next to in the standard layout.
fn upgraded(layout: String) -> String {
    let mut layout = layout.replace("[###GPU times]", "[###Frame]");
    for (before, panel) in Panel::ALL.iter().zip(&Panel::ALL[1..]) {
        let node = |panel: &Panel| dock_of(&layout, &format!("###{}", panel.name()));
        if let (Some(id), None) = (node(before), node(panel)) {
            layout.insert_str(0, &format!("[Window][###{}]\nDockId={id}\n\n", panel.name()));
        }
    }
    layout
}

/// The id of the node that a window is docked in.
fn dock_of<'a>(layout: &'a str, window: &str) -> Option<&'a str> {
    let section = layout.split(&format!("[Window][{window}]")).nth(1)?.split('[').next()?;
    value(section, "DockId")?.split(',').next()
}

/// The value of `key=` in a line.
fn value<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    line.split_whitespace().find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
}

fn pair(text: &str) -> Option<[f32; 2]> {
    let (x, y) = text.split_once(',')?;
    Some([x.parse::<i16>().ok()?.into(), y.parse::<i16>().ok()?.into()])
}

fn rescaled(layout: &str, factor: f32) -> String {
    let word = |word: &str| match word.split_once('=').and_then(|(key, rest)| Some((key, pair(rest)?))) {
        Some((key, [x, y])) => format!("{key}={},{}", (x * factor).ceil(), (y * factor).ceil()),
        None => word.to_owned(),
    };
    layout.lines().map(|line| line.split(' ').map(word).collect::<Vec<_>>().join(" ") + "\n").collect()
}

/// Whether the nodes form one whole tree, with the scene alone in its middle and each panel in a leaf.
/// imgui aborts on a tree that is not whole, so a damaged file must not reach it.
fn is_sound(layout: &str) -> bool {
    // For each node, how many children it still lacks, and whether it is a leaf.
    let mut nodes: HashMap<&str, (u32, bool)> = HashMap::new();
    let mut middles = Vec::new();
    for line in layout.lines().filter(|line| matches!(line.split_whitespace().next(), Some("DockNode" | "DockSpace"))) {
        let is_id = |id: &&str| id.len() == 10 && id.strip_prefix("0x").is_some_and(is_hexadecimal);
        let Some(id) = value(line, "ID").filter(is_id) else { return false };
        let size = value(line, "SizeRef").or(value(line, "Size")).and_then(pair);
        let is_attached = match value(line, "Parent").map(|parent| nodes.get_mut(parent)) {
            Some(Some((lacking @ 1.., _))) => {
                *lacking -= 1;
                line.trim_start().starts_with("DockNode")
            }
            Some(_) => false,
            None => id == ROOT && value(line, "Window") == Some(ROOT_WINDOW) && value(line, "Pos").is_some(),
        };
        let is_leaf = !matches!(value(line, "Split"), Some("X" | "Y"));
        let is_new = nodes.insert(id, (if is_leaf { 0 } else { 2 }, is_leaf)).is_none();
        if !is_attached || !is_new || size.is_none_or(|[x, y]| x <= 0.0 || y <= 0.0) {
            return false;
        }
        middles.extend(value(line, "CentralNode").map(|_| id));
    }
    let leaf_of =
        |window: &str| dock_of(layout, window).filter(|id| nodes.get(id).is_some_and(|(_, is_leaf)| *is_leaf));
    let [middle] = middles[..] else { return false };
    nodes.values().all(|(lacking, _)| *lacking == 0)
        && leaf_of(SCENE_WINDOW) == Some(middle)
        && Panel::ALL.iter().all(|panel| leaf_of(&format!("###{}", panel.name())).is_some_and(|id| id != middle))
}

fn is_hexadecimal(digits: &str) -> bool {
    u32::from_str_radix(digits, 16).is_ok_and(|id| id != 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layout_keeps_its_proportions_at_another_scale() {
        let doubled = rescaled(&standard(), 2.0);
        assert!(is_sound(&doubled) && doubled.contains("SizeRef=720,1394"));
        assert_eq!(rescaled(&doubled, 0.5), standard());
    }

    #[test]
    fn a_stored_layout_gains_the_panels_that_it_lacks() {
        let stored = ["Stack", "Source", "Audit"].iter().fold(standard(), |text, name| text.replace(name, "Gone"));
        let layout = upgraded(stored.clone());
        assert!(!is_sound(&stored) && is_sound(&layout));
        assert_eq!(dock_of(&layout, "###Audit"), dock_of(&layout, "###Probe"));
    }

    #[test]
    fn a_layout_that_covers_the_scene_or_is_damaged_is_refused() {
        let whole = standard();
        assert!(is_sound(&whole));
        for (from, to) in [
            ("DockId=0x00000005,", "DockId=0x00000003,"),
            ("DockId=0x00000005,", "Pos=400,"),
            ("Parent=0x00000004 SizeRef=290,215", "Pos=1,1 Size=290,215"),
            ("SizeRef=290,215", "SizeRef=0,215"),
            ("ID=0x00000006", "ID=0x00000005"),
            (" Split=Y", ""),
        ] {
            assert!(!is_sound(&whole.replace(from, to)), "{from} as {to}");
        }
        let last_line = whole.trim_end().rfind('\n').unwrap();
        assert!((0..=last_line).all(|length| !is_sound(&whole[..length])));
    }
}
