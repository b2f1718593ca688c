//! Why a command failed, and the exit code for it.

use std::process::ExitCode;

use crate::gpu::GpuError;
use crate::source::Diagnostic;

pub type Outcome<T = ()> = Result<T, Failure>;

const WRONG: u8 = 1;
const USAGE: u8 = 2;

#[derive(Debug)]
pub struct Failure {
    code: u8,
    /// None if the command has already said why.
    cause: Option<Diagnostic>,
}

impl Failure {
    /// Exit 1: the user's shaders or layouts are wrong.
    pub fn wrong(cause: Diagnostic) -> Self {
        Self { code: WRONG, cause: Some(cause) }
    }

    /// Exit 1, after a report that holds the causes.
    pub fn reported() -> Self {
        Self { code: WRONG, cause: None }
    }

    /// Exit 2: bad usage, an unreadable file or no usable device.
    pub fn usage(cause: Diagnostic) -> Self {
        Self { code: USAGE, cause: Some(cause) }
    }

    pub fn into_cause(self) -> Option<Diagnostic> {
        self.cause
    }

    pub(super) fn report(self, tell: fn(&Diagnostic)) -> ExitCode {
        self.cause.iter().for_each(tell);
        ExitCode::from(self.code)
    }
}

/// A fault that lies in a file is the shader's. One without a place is about what was asked for.
impl From<Diagnostic> for Failure {
    fn from(cause: Diagnostic) -> Self {
        if cause.location.is_some() { Self::wrong(cause) } else { Self::usage(cause) }
    }
}

impl From<GpuError> for Failure {
    fn from(cause: GpuError) -> Self {
        Self::usage(Diagnostic::error(cause.to_string()))
    }
}
