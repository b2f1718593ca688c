//! `hlsl-lab check`

use std::path::PathBuf;

use super::arguments::name_and_value;
use super::output::Format;
use super::{Failure, Outcome, SourceArgs, TechniqueArgs, output};
use crate::compile::Compiler;
use crate::project::{Check, Paths};
use crate::source::{Reader, absolute};

const EXAMPLES: &str = "\
Examples:
  hlsl-lab check . --host .
  hlsl-lab check . --host . --save-pairs
  hlsl-lab check shaders --host Lights.h --pair PerFrame=FrameData
  hlsl-lab check --strict --format github";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Folders, shaders, headers or a lab.toml [default: this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A C++, Rust or C# file with the structs that fill the buffers, or a folder to search for them
    #[arg(long = "host", value_name = "PATH")]
    hosts: Vec<PathBuf>,
    /// Compare this cbuffer or struct with that host struct, or with none if HOST is -
    #[arg(long = "pair", value_name = "HLSL=HOST", value_parser = name_and_value)]
    pairs: Vec<(String, String)>,
    /// Fail on a cbuffer that is unpaired, or only likely paired
    #[arg(long)]
    strict: bool,
    /// Record the hosts and today's pairs in lab.toml, so that a later rename or drift fails
    #[arg(long)]
    save_pairs: bool,
    /// List every pair and unpaired buffer, however many
    #[arg(long, short)]
    verbose: bool,
    /// How to write the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    technique: TechniqueArgs,
}

pub fn run(args: &Args) -> Outcome {
    let mut compiler = Compiler::of_this_program(None);
    // An example that the user never wrote must not stand in for shaders that are missing.
    let paths = Paths::sort(&args.paths, || Ok(absolute(".".as_ref())))?;
    let check = Check {
        options: args.source.options(),
        hosts: args.hosts.clone(),
        pairs: args.pairs.clone(),
        only: args.technique.name.clone(),
        is_strict: args.strict,
        saves_pairs: args.save_pairs,
    };
    let report = check.run(&paths, &mut compiler, &mut Reader::default()).map_err(Failure::usage)?;
    output::print(&match args.format {
        Format::Text if args.verbose => report.full_text(output::is_styled()),
        Format::Text => report.text(output::is_styled()),
        Format::Json => report.json(),
        Format::Github => report.github(),
        Format::Msvc => report.msvc(),
    })?;
    if report.passed() { Ok(()) } else { Err(Failure::reported()) }
}
