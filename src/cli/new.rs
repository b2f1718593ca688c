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
    let quoted = quoted(&shown, cfg!(windows));
    output::print(&format!("Copied `{}` to {shown}. Open it with:\n  hlsl-lab {quoted}\n", example.name))
}

/// A path as one word of a command line. Windows' shells keep backslashes, and only double quotes suit them all.
fn quoted(path: &str, is_windows: bool) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || r"\/:._-".contains(letter);
    match is_windows {
        false => shlex::try_quote(path).unwrap_or_default().into_owned(),
        true if path.chars().all(is_plain) => path.to_owned(),
        // A backslash before the closing quote would escape it.
        true => format!("\"{}\"", path.trim_end_matches('\\')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_quoted_for_the_platform_s_shell() {
        assert_eq!(quoted(r"C:\labs\první", true), r"C:\labs\první");
        assert_eq!(quoted(r"C:\My Labs\one\", true), r#""C:\My Labs\one""#);
        assert_eq!(quoted("my labs/$one", false), "'my labs/$one'");
    }
}
