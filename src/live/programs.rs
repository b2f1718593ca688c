//! One program's way from its files to its pipelines, which keeps the last good of each.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::files::Tracked;
use super::messages::Suspect;
use crate::compile::Compiler;
use crate::project::{Program, ProgramSource};
use crate::render::{Needs, Prepared, Workshop};
use crate::source::Diagnostic;

#[derive(Default)]
pub struct LiveProgram {
    source: Option<ProgramSource>,
    pub built: Tracked<Arc<Program>>,
    pub prepared: Option<Arc<Prepared>>,
    /// What was last given to the workshop, with why it failed if it did.
    attempt: Option<(Arc<Program>, Needs, Option<Diagnostic>)>,
}

impl LiveProgram {
    pub fn pinned(program: Arc<Program>) -> Self {
        Self { built: Tracked { last_good: Some(program), is_stale: false, ..Tracked::default() }, ..Self::default() }
    }

    /// Compiles it if its files or its source have changed, and tells whether they had.
    pub fn build(&mut self, source: &ProgramSource, compiler: &mut Compiler) -> bool {
        if self.source.as_ref() != Some(source) {
            (self.source, self.built.is_stale) = (Some(source.clone()), true);
        }
        let was_stale = self.built.refresh(|reader| Program::build(source, compiler, reader).map(Arc::new));
        // The failure may be no more than the compile being given up.
        self.built.is_stale = was_stale && self.built.error.is_some() && compiler.outdated.load(Ordering::Relaxed);
        was_stale
    }

    /// If the newest program cannot be drawn, the one before it is made to meet `needs` instead.
    /// False if a compile was given up.
    pub fn prepare(&mut self, workshop: &mut Workshop, compiler: &mut Compiler, needs: &Needs) -> bool {
        let Some(program) = self.built.last_good.clone() else { return true };
        if self.attempt.as_ref().is_some_and(|(tried, own, _)| Arc::ptr_eq(tried, &program) && own == needs) {
            return true;
        }
        let failure =
            workshop.prepare(compiler, &program, needs).map(|prepared| self.prepared = Some(Arc::new(prepared))).err();
        if let Some(earlier) = self.prepared.as_ref().filter(|earlier| failure.is_some() && earlier.needs != *needs) {
            let again = workshop.prepare(compiler, &earlier.program, needs);
            self.prepared = again.ok().map(Arc::new).or(self.prepared.take());
        }
        let is_given_up = failure.is_some() && compiler.outdated.load(Ordering::Relaxed);
        self.attempt = (!is_given_up).then(|| (program, needs.clone(), failure));
        !is_given_up
    }

    pub fn forget_pipelines(&mut self) {
        (self.prepared, self.attempt) = (None, None);
    }

    /// Goes back to the program that worked, until the next save.
    pub fn distrust(&mut self, suspect: &Suspect) {
        if self.built.last_good.as_ref().is_some_and(|own| Arc::ptr_eq(own, &suspect.program)) {
            let lost = Diagnostic::error("the graphics device was lost while this shader ran, so it is set aside");
            let lost = lost.help("look for a loop that runs very long; save a change or press F5 to retry");
            self.built.error = Some(lost.in_file(&suspect.program.passes[0].pixel.unit.path));
            self.built.last_good =
                suspect.proven.clone().filter(|proven| proven.source.name == suspect.program.source.name);
        }
    }

    pub fn error(&self) -> Option<&Diagnostic> {
        self.built.error.as_ref().or_else(|| self.attempt.as_ref()?.2.as_ref())
    }
}
