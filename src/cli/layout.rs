//! `hlsl-lab layout`

use std::path::PathBuf;

use super::{Outcome, SourceArgs, output};
use crate::host::{Language, emit};
use crate::layout::Layouts;
use crate::project::load_alone;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  hlsl-lab layout Lighting.hlsli\n  hlsl-lab layout Lit.hlsl --emit cpp > Lit.h")]
pub struct Args {
    /// A shader, header or effect
    file: PathBuf,
    /// Print the offsets as JSON
    #[arg(long)]
    json: bool,
    /// Print host structs with the same layout
    #[arg(long, value_name = "LANGUAGE", conflicts_with = "json")]
    emit: Option<Emitted>,
    #[command(flatten)]
    source: SourceArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Emitted {
    Cpp,
    Rust,
    Csharp,
}

pub fn run(args: &Args) -> Outcome {
    let layouts = Layouts::of(&load_alone(&args.file, &args.source.options())?)?;
    let text = match args.emit {
        Some(Emitted::Cpp) => emit(&layouts, Language::Cpp),
        Some(Emitted::Rust) => emit(&layouts, Language::Rust),
        Some(Emitted::Csharp) => emit(&layouts, Language::CSharp),
        None if args.json => layouts.json(),
        None => layouts.picture(output::is_styled()),
    };
    output::print(&text)
}
