//! Writing to the terminal and to files. Colour follows `NO_COLOR` and `CLICOLOR_FORCE`.

use std::io::{self, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};

use image::{ImageFormat, RgbaImage};

use super::{Failure, Outcome};
use crate::source::{Diagnostic, display_path, write_atomically};

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub enum Format {
    /// For people
    #[default]
    Text,
    /// For tools
    Json,
    /// Workflow annotations
    Github,
    /// As Microsoft's compilers print, for Visual Studio and VS Code
    Msvc,
}

/// Whether standard output takes colours.
pub fn is_styled() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Writes a command's result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Outcome {
    let mut stream = anstream::stdout().lock();
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::usage(Diagnostic::error(format!("cannot write the output: {cause}"))))
        }
        _ => Ok(()),
    }
}

/// Writes an error, warning or note to standard error.
pub fn tell(diagnostic: &Diagnostic) {
    // If this fails, there is nowhere left to say so.
    let _ = writeln!(anstream::stderr().lock(), "{}", diagnostic.render(true));
}

/// Replaces a file in one step.
pub fn write_file(path: &Path, bytes: &[u8]) -> Outcome {
    write_atomically(path, bytes)
        .map_err(|cause| Failure::usage(Diagnostic::error(format!("cannot write {}: {cause}", display_path(path)))))
}

pub fn write_png(path: &Path, picture: &RgbaImage) -> Outcome {
    let mut bytes = io::Cursor::new(Vec::new());
    let unencodable =
        |cause| Failure::usage(Diagnostic::error(format!("cannot encode {}: {cause}", display_path(path))));
    picture.write_to(&mut bytes, ImageFormat::Png).map_err(unencodable)?;
    write_file(path, bytes.get_ref())
}
