//! Tells tests and scripts where the widgets are, through the file that `HLSL_LAB_WIDGETS` names.

use std::cell::RefCell;
use std::fmt::Display;
use std::path::PathBuf;

use glam::Vec2;
use serde_json::{Map, Value, json};

use crate::source::write_atomically;

pub struct WidgetLog {
    file: Option<PathBuf>,
    rectangles: RefCell<Map<String, Value>>,
    texts: RefCell<Vec<String>>,
}

impl WidgetLog {
    pub fn from_environment() -> Self {
        let file = std::env::var_os("HLSL_LAB_WIDGETS").map(PathBuf::from);
        Self { file, rectangles: RefCell::default(), texts: RefCell::default() }
    }

    pub fn clear(&self) {
        self.rectangles.borrow_mut().clear();
        self.texts.borrow_mut().clear();
    }

    pub fn add_rectangle(&self, name: impl Display, min: Vec2, max: Vec2) {
        if self.file.is_some() {
            self.rectangles.borrow_mut().insert(name.to_string(), json!([min.x, min.y, max.x, max.y]));
        }
    }

    pub fn add_text(&self, text: &str) {
        if self.file.is_some() {
            self.texts.borrow_mut().push(text.to_owned());
        }
    }

    /// `frames` counts those presented so far.
    pub fn write(&self, frames: u64, is_settled: bool) {
        let Some(file) = &self.file else { return };
        let log = json!({ "frames": frames, "settled": is_settled, "widgets": *self.rectangles.borrow(), "texts": *self.texts.borrow() });
        // Whoever asked for the file notices that it is missing.
        let _ = write_atomically(file, format!("{log:#}\n").as_bytes());
    }
}
