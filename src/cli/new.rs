//! `hlsl-lab new`

use std::path::PathBuf;

use super::{Failure, Outcome, output};
use crate::project::examples;
use crate::source::plain;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  hlsl-lab new my-lab\n  hlsl-lab new spot --from effect-spot\n  hlsl-lab new --list"
)]
pub struct Args {
    /// The folder to copy into; nothing in it is overwritten
    #[arg(value_name = "DIR", required_unless_present = "list", value_hint = clap::ValueHint::DirPath)]
    folder: Option<PathBuf>,
    /// The example to copy
    #[arg(long, value_name = "EXAMPLE", default_value = examples::DEFAULT)]
    from: String,
    /// Name the examples
    #[arg(long, conflicts_with_all = ["folder", "from"])]
    list: bool,
}

pub fn run(args: &Args) -> Outcome {
    let Some(folder) = &args.folder else {
        let line = |example: examples::Example| format!("{:<21}{}\n", example.name, example.title);
        return output::print(&examples::all().into_iter().map(line).collect::<String>());
    };
    let example = examples::find(&args.from).map_err(Failure::usage)?;
    example.copy_to(folder).map_err(Failure::usage)?;
    let shown = plain(&folder.to_string_lossy());
    let quoted = shlex::try_quote(&shown).unwrap_or_default();
    output::print(&format!("Copied `{}` to {shown}. Open it with:\n  hlsl-lab {quoted}\n", example.name))
}
