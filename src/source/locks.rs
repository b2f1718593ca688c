//! Waiting for a file that another program holds. On Windows, virus scanners, indexers and viewers hold one for a
//! moment after it is written, and letting go of it sends no event.

use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::{Duration, Instant};

/// Windows' `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
const WINDOWS_CODES: [i32; 2] = [32, 33];

/// Whether an error may pass by itself. Windows denies access to a file that is being replaced or is open elsewhere.
fn may_pass(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy | ErrorKind::WouldBlock)
        || cfg!(windows) && error.raw_os_error().is_some_and(|code| WINDOWS_CODES.contains(&code))
}

/// Tries again, ever less often, while the error may pass and `patience` lasts.
pub fn retry<T>(patience: Duration, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let (start, mut pause) = (Instant::now(), Duration::from_millis(2));
    loop {
        match attempt() {
            Err(error) if may_pass(&error) && start.elapsed() < patience => std::thread::sleep(pause),
            outcome => return outcome,
        }
        pause = (pause * 2).min(Duration::from_millis(50));
    }
}

/// Whether a file is there, but still cannot be read after `patience`.
pub fn stays_locked(path: &Path, patience: Duration) -> bool {
    // Opening a pipe would block.
    let touch = || if std::fs::metadata(path)?.is_file() { std::fs::File::open(path)?.read(&mut [0]) } else { Ok(0) };
    retry(patience, touch).is_err_and(|error| may_pass(&error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_errors_that_may_pass_are_tried_again_and_not_for_ever() {
        let attempts = |kind: ErrorKind, failures: u32, patience: Duration| {
            let mut count = 0;
            let outcome = retry(patience, || {
                count += 1;
                if count > failures { Ok(()) } else { Err(kind.into()) }
            });
            (outcome.is_ok(), count)
        };
        assert_eq!(attempts(ErrorKind::PermissionDenied, 3, Duration::MAX), (true, 4));
        assert_eq!(attempts(ErrorKind::NotFound, 3, Duration::MAX), (false, 1));
        assert_eq!(attempts(ErrorKind::ResourceBusy, u32::MAX, Duration::ZERO), (false, 1));
    }
}
