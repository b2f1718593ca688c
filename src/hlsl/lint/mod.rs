//! What fxc finds only once it has an entry point: in the code that it reaches, its signature and its registers.
//!
//! Much of this comes from fxc's optimiser. Where the lab cannot be sure what that would do, it says nothing.

mod code;
mod loops;
mod ranges;
mod registers;
mod signature;
mod values;

pub use code::call_errors;
pub use signature::register_mismatch;

use super::entry::EntryPoint;
use super::findings::Findings;
use super::flow::Graph;
use super::{Reach, Unit};

/// One entry point, with all that is known of it.
pub struct Subject<'a> {
    pub unit: &'a Unit,
    pub entry: &'a EntryPoint,
    pub reach: &'a Reach,
    pub graph: &'a Graph,
}

impl Subject<'_> {
    fn may_be_legacy(&self) -> bool {
        self.entry.may_be_legacy(self.unit)
    }
}

pub fn lint(subject: &Subject, findings: &mut Findings) {
    code::lint(subject, findings);
    signature::lint(subject, findings);
    if subject.graph.is_complete {
        let ranges = ranges::of(subject.graph);
        values::lint(subject, &ranges, findings);
        loops::lint(subject, &ranges, findings);
        registers::lint(subject, findings);
    }
}
