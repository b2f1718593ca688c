//! The command line, with one file per command.

mod arguments;
mod audit;
mod check;
mod compare;
mod compile;
mod console;
mod doctor;
mod drawing;
mod failure;
mod frame;
mod layout;
mod new;
mod output;
mod probe;
mod project;
mod render;
mod window;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

pub use self::arguments::{DeviceArgs, ProjectArgs, SourceArgs, TechniqueArgs};
pub use self::failure::{Failure, Outcome};
use crate::compile::worker;

const EXAMPLES: &str = "\
Examples:
  hlsl-lab                                  open this folder's shaders, or an example
  hlsl-lab new my-lab && hlsl-lab my-lab    copy an example and open it
  hlsl-lab Toon.fx teapot.obj               show an effect on a mesh
  hlsl-lab render my-lab -o shot.png        draw without a window
  hlsl-lab audit my-lab                     say why its lighting is wrong
  hlsl-lab check shaders --host Lights.h    compare cbuffers with C++ structs

Exit codes:
  0  fine
  1  the shaders or layouts are wrong
  2  bad usage, an unreadable file or no usable device";

/// A hot-reloading HLSL shader lab. Without a command, it opens the window.
#[derive(Debug, Parser)]
#[command(name = "hlsl-lab", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: ProjectArgs,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Copy an example to edit
    New(new::Args),
    /// Draw to a PNG file, without a display
    Render(render::Args),
    /// Explain one pixel, light by light or line by line
    Probe(probe::Args),
    /// Test the laws that any correct lighting obeys
    Audit(audit::Args),
    /// Print the passes that the lab finds for a program, or save them in lab.toml
    Frame(frame::Args),
    /// Show Direct3D's offsets for a file's cbuffers and structs
    Layout(layout::Args),
    /// Compile and link shaders, and compare their layouts with host structs
    Check(check::Args),
    /// Write one stage's SPIR-V, corrected to behave as in Direct3D
    Compile(compile::Args),
    /// List devices, driver and compiler, and what to install
    Doctor(doctor::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(hlsl-lab completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// The whole program.
pub fn main() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|first| first == worker::ARGUMENT) {
        worker::serve();
        return ExitCode::SUCCESS;
    }
    let line = CommandLine::parse();
    let opens_window = line.command.is_none();
    let Err(failure) = run(line) else { return ExitCode::SUCCESS };
    let code = failure.report(output::tell);
    if opens_window {
        console::hold_open();
    }
    code
}

fn run(line: CommandLine) -> Outcome {
    match line.command {
        None => window::run(&line.window),
        Some(Command::Render(args)) => render::run(&args),
        Some(Command::Probe(args)) => probe::run(&args),
        Some(Command::Audit(args)) => audit::run(&args),
        Some(Command::Frame(args)) => frame::run(&args),
        Some(Command::New(args)) => new::run(&args),
        Some(Command::Layout(args)) => layout::run(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Compile(args)) => compile::run(&args),
        Some(Command::Doctor(args)) => doctor::run(&args),
        Some(Command::Completions { shell }) => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "hlsl-lab", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_line_is_consistent() {
        CommandLine::command().debug_assert();
    }
}
