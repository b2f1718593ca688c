//! Meshes, images and the watcher, on real files.

mod fallbacks;
mod models;
mod process;
mod saves;
mod watched;
