//! From paths on the command line to compiled programs, and the frame that they make.

mod catalog;
mod chains;
mod check;
pub mod examples;
mod fitted;
mod frame;
mod listed;
mod loads;
mod names;
mod pairing;
mod paths;
mod program;
mod programs;
mod survey;

pub use catalog::{Catalog, ProgramSource, StageSource, Stages};
pub use check::{Check, load_alone};
pub use frame::{FrameRequest, ProjectFrame};
pub use names::stage_in_name;
pub use paths::Paths;
pub use program::{Compiled, Pass, Program, technique_index, with_entry};
pub use programs::{Fit, ProgramCache, Programs};
pub use survey::{Survey, Traits, entry_points, is_shader_file};

impl ProjectFrame {
    /// Builds the frame that `lab.toml` lists, and validates it.
    pub fn listed(request: &FrameRequest, programs: &mut Programs) -> Result<Self, crate::source::Diagnostic> {
        let mut built = listed::frame(request, programs)?;
        built.warnings.extend(built.frame.validate()?);
        Ok(built)
    }
}
