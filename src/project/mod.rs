//! From paths on the command line to compiled programs.

mod catalog;
mod check;
pub mod examples;
mod fitted;
mod pairing;
mod paths;
mod program;
mod survey;

pub use catalog::{Catalog, ProgramSource, StageSource, Stages};
pub use check::{Check, load_alone};
pub use pairing::stage_in_name;
pub use paths::Paths;
pub use program::{Compiled, Pass, Program, technique_index, with_entry};
pub use survey::{Survey, entry_points, is_shader_file};
