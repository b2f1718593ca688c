//! The frame that the lab builds round the chosen program, when `lab.toml` lists no passes.

use super::{Fit, FrameRequest, Programs, ProjectFrame};
use crate::source::Diagnostic;

pub(super) fn frame(request: &FrameRequest, programs: &mut Programs) -> Result<ProjectFrame, Diagnostic> {
    Ok(ProjectFrame::of_program(programs.build(&request.chosen, Fit::Meshes)?))
}
