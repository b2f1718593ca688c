//! `hlsl-lab [PATH...]`: the window.

use super::drawing::{describe, tell_news};
use super::{Failure, Outcome, ProjectArgs, output};
use crate::project::examples;
use crate::ui::{self, Terminal, WindowDesc};

pub fn run(args: &ProjectArgs) -> Outcome {
    let session = describe(args, || ui::example_folder(examples::DEFAULT))?;
    let terminal = Terminal { tell: output::tell, tell_news };
    ui::run(WindowDesc { session, device: args.device.name.clone(), terminal }).map_err(Failure::usage)
}
