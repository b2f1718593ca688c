//! The window, with one file for each panel.

mod app;
mod clipboard;
mod commands;
mod dock;
mod editor;
mod fields;
mod folders;
mod history;
mod interface;
mod menus;
mod pacing;
mod panels;
mod screen;
mod status;
mod theme;
mod toolbar;
mod viewport;
mod widget_log;
mod widgets;
mod window;
mod workspace;

pub use app::{WindowDesc, run};
pub use folders::example_folder;
pub use workspace::Terminal;
