//! The errors and warnings of one shader, and the means by which a user lifts them.

use std::path::PathBuf;

use crate::source::Diagnostic;

/// Of errors, of what fxc refuses, and of warnings. Later ones mostly follow from the first.
const MAX_OF_A_KIND: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Findings {
    list: Vec<Diagnostic>,
    /// Warnings, refusals and errors, counting those that were not kept.
    counts: [usize; 3],
}

impl Findings {
    pub fn add(&mut self, finding: Diagnostic) {
        if self.list.iter().any(|known| known.message == finding.message && known.location == finding.location) {
            self.counts[2] += usize::from(finding.is_error());
            return;
        }
        let count = &mut self.counts[if finding.is_error() { 2 } else { usize::from(finding.is_refusal) }];
        *count += 1;
        if *count <= MAX_OF_A_KIND {
            self.list.push(finding);
        }
    }

    /// How many errors were added, repeats included.
    pub fn errors(&self) -> usize {
        self.counts[2]
    }

    pub fn has_errors(&self) -> bool {
        self.errors() > 0
    }

    /// There are so many errors that reading on would help nobody.
    pub fn is_full(&self) -> bool {
        self.errors() >= MAX_OF_A_KIND
    }

    pub fn into_list(self) -> Vec<Diagnostic> {
        self.list
    }
}

/// The codes that `--allow`, `lab.toml` and `#pragma warning(disable: ...)` lift.
#[derive(Clone, Debug, Default)]
pub struct Allowances {
    everywhere: Vec<String>,
    /// From this line of this file on, these codes are lifted. In the order of the preprocessor.
    changes: Vec<(PathBuf, u32, Vec<String>)>,
}

/// `X3206`, `x3206` and `3206` are one code.
fn folded(code: &str) -> String {
    code.trim_start_matches(['X', 'x']).to_ascii_lowercase()
}

impl Allowances {
    pub fn new(everywhere: &[String]) -> Self {
        Self { everywhere: everywhere.iter().map(|code| folded(code)).collect(), changes: Vec::new() }
    }

    pub fn set_from(&mut self, path: PathBuf, line: u32, codes: &[String]) {
        if !(codes.is_empty() && self.changes.is_empty()) {
            self.changes.push((path, line, codes.iter().map(|code| folded(code)).collect()));
        }
    }

    /// An error is never lifted: there is no shader without its mend.
    pub fn lifts(&self, finding: &Diagnostic) -> bool {
        let Some(code) = finding.code.filter(|_| !finding.is_error()).map(folded) else { return false };
        let change = finding.location.as_ref().and_then(|place| {
            self.changes
                .iter()
                .filter(|(path, line, _)| *path == place.path && *line <= place.line)
                .max_by_key(|change| change.1)
        });
        self.everywhere.contains(&code) || change.is_some_and(|(.., codes)| codes.contains(&code))
    }
}
