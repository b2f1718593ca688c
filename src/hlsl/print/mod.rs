//! Writes one entry point of the typed tree as a small, plain subset of HLSL, which any shaderc compiles alike.
//!
//! `return tint * f(n++);` becomes `t0 = v2; v2 = (t0 + 1); t1 = f1(t0); return (g0 * t1);`. The subset has no
//! overloads, implicit conversions, semantics or side effects within expressions. Only what the entry point reaches is
//! printed, under numbered names, so a renamed variable or an edit elsewhere gives the same text.
//!
//! A texture, sampler or buffer is an `int`, its handle, wherever code passes it around. Only a lookup names the
//! resource: directly if it is known, and otherwise in one branch for each that the handle may stand for.

mod calls;
mod code;
mod entry;
mod expression;
mod interface;
mod methods;
mod operations;
mod places;
mod printer;
mod resources;
mod stages;
mod statement;
mod types;

pub use self::interface::{DISTANCES, Interface, Slot, slot_of};
pub use self::printer::Job;
use self::printer::Printer;
pub use self::resources::{Binding, Block};
pub use self::stages::{ENTRY, Execution, RUNAWAY_ALPHA};
use crate::source::Diagnostic;

pub struct Printed {
    pub text: String,
    pub interface: Interface,
    pub execution: Execution,
    pub bindings: Vec<Binding>,
    pub longest_indexed: u32,
    pub warnings: Vec<Diagnostic>,
}

pub fn print(job: &Job) -> Result<Printed, Diagnostic> {
    let mut p = Printer::new(job);
    let (entry, interface, execution) = stages::entry_point(&mut p)?;
    let functions = statement::functions(&mut p);
    let warnings = Diagnostic::sort_out(p.findings.into_list())?;
    Ok(Printed {
        text: [p.out.types.text, p.resources.text, functions, entry].concat(),
        interface,
        execution,
        bindings: p.resources.bindings,
        longest_indexed: p.longest_indexed,
        warnings,
    })
}
