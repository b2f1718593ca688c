//! From paths on the command line to compiled programs, and the frame that they make.

mod catalog;
mod check;
pub mod examples;
mod fitted;
mod found;
mod frame;
mod listed;
mod pairing;
mod paths;
mod program;
mod programs;
mod survey;

pub use catalog::{Catalog, ProgramSource, StageSource, Stages};
pub use check::{Check, load_alone};
pub use frame::{FrameRequest, ProjectFrame};
pub use pairing::stage_in_name;
pub use paths::Paths;
pub use program::{Compiled, Pass, Program, technique_index, with_entry};
pub use programs::{Fit, ProgramCache, Programs};
pub use survey::{Survey, entry_points, is_shader_file};

impl ProjectFrame {
    /// Builds the frame that `lab.toml` lists, or else one round the chosen program, and validates it.
    pub fn build(request: &FrameRequest, programs: &mut Programs) -> Result<Self, crate::source::Diagnostic> {
        let is_listed = request.catalog.lists_passes && !request.lab_file.settings().passes.is_empty();
        let make = if is_listed { listed::frame } else { found::frame };
        let mut built = make(request, programs)?;
        built.warnings.extend(built.frame.validate()?);
        Ok(built)
    }
}
