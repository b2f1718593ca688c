//! One frame's way from its files to its pipelines, which keeps the last good of each.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::files::Tracked;
use super::messages::Suspect;
use crate::bind::PlanCache;
use crate::compile::Compiler;
use crate::project::{FrameRequest, ProgramCache, Programs, ProjectFrame};
use crate::render::{CompiledFrame, PermutationKey, PipelineBuilder};
use crate::source::Diagnostic;

#[derive(Default)]
pub struct LiveFrame {
    request: Option<FrameRequest>,
    programs: ProgramCache,
    /// What the present frame was before its numbers were lifted.
    unlifted: Option<Arc<ProjectFrame>>,
    pub built: Tracked<Arc<ProjectFrame>>,
    pub prepared: Option<Arc<CompiledFrame>>,
    /// What was last given to the pipeline builder, with why it failed if it did.
    attempt: Option<(Arc<ProjectFrame>, PermutationKey, Option<Diagnostic>)>,
}

impl LiveFrame {
    pub fn pinned(frame: Arc<ProjectFrame>) -> Self {
        Self { built: Tracked { last_good: Some(frame), is_stale: false, ..Tracked::default() }, ..Self::default() }
    }

    /// Makes the next build start from scratch.
    pub fn forget_programs(&mut self) {
        (self.programs, self.built.is_stale) = (ProgramCache::default(), true);
    }

    /// Makes the next build compile again those stages that have their numbers compiled in.
    pub fn forget_unlifted(&mut self) {
        if self.built.error.is_none() {
            self.programs.forget_unlifted();
            (self.request, self.unlifted) = (None, self.built.last_good.clone());
        }
    }

    /// Dragging a number is no reload, nor is lifting them.
    pub fn is_due_without_save(&self, request: &FrameRequest) -> bool {
        self.request.is_none() && self.unlifted.is_some() || self.programs.tweaks != request.tweaks
    }

    /// Builds it if its files or the request have changed. Tells whether a file had, or the result is new.
    pub fn build(&mut self, request: &FrameRequest, compiler: &mut Compiler, plans: &PlanCache) -> bool {
        let (was_saved, earlier, earlier_error) =
            (self.built.is_stale, self.built.last_good.clone(), self.built.error.clone());
        if self.request.as_ref() != Some(request) {
            (self.request, self.built.is_stale) = (Some(request.clone()), true);
        }
        let cache = &mut self.programs;
        self.unlifted.take_if(|_| was_saved);
        cache.tweaks.clone_from(&request.tweaks);
        let was_stale = self.built.refresh(|reader| {
            let built = crate::discover::frame(request, &mut Programs { cache, compiler, reader }, plans)?;
            cache.sweep();
            Ok(earlier.clone().filter(|earlier| earlier.is_same(&built)).unwrap_or_else(|| Arc::new(built)))
        });
        // The failure may be no more than the compile being given up.
        self.built.is_stale = was_stale && self.built.error.is_some() && compiler.outdated.load(Ordering::Relaxed);
        let is_new = earlier.as_ref().map(Arc::as_ptr) != self.built.last_good.as_ref().map(Arc::as_ptr);
        was_saved || is_new || self.built.error != earlier_error
    }

    /// If the newest frame cannot be drawn, the one before it is compiled for `key` instead.
    /// False if a compile was given up.
    pub fn prepare(&mut self, builder: &mut PipelineBuilder, compiler: &mut Compiler, key: &PermutationKey) -> bool {
        let Some(frame) = self.built.last_good.clone() else { return true };
        if self.attempt.as_ref().is_some_and(|(tried, tried_key, _)| Arc::ptr_eq(tried, &frame) && tried_key == key) {
            return true;
        }
        let failure =
            builder.compile(compiler, &frame, key).map(|compiled| self.prepared = Some(Arc::new(compiled))).err();
        if let Some(earlier) = self.prepared.as_ref().filter(|earlier| failure.is_some() && earlier.key != *key) {
            let again = builder.compile(compiler, &earlier.source, key);
            self.prepared = again.ok().map(Arc::new).or(self.prepared.take());
        }
        let is_given_up = failure.is_some() && compiler.outdated.load(Ordering::Relaxed);
        self.attempt = (!is_given_up).then(|| (frame, key.clone(), failure));
        !is_given_up
    }

    pub fn forget_pipelines(&mut self) {
        (self.prepared, self.attempt) = (None, None);
    }

    /// Goes back to the frame that worked, until the next save.
    pub fn distrust(&mut self, suspect: &Suspect) {
        if self.built.last_good.iter().chain(&self.unlifted).any(|frame| Arc::ptr_eq(frame, &suspect.frame)) {
            let proven = suspect
                .proven
                .clone()
                .filter(|proven| proven.program().source.name == suspect.frame.program().source.name);
            let mut programs = suspect.frame.frame.passes.iter().map(|pass| &pass.program);
            let changed = programs.find(|program| proven.as_ref().is_some_and(|proven| !proven.runs(program)));
            let lost = Diagnostic::error("the graphics device was lost while this shader ran, so it is set aside");
            let lost = lost.help("look for a loop that runs very long; save a change or press F5 to retry");
            self.built.error =
                Some(lost.in_file(&changed.unwrap_or(suspect.frame.program()).passes[0].last().unit.path));
            self.built.last_good = proven;
        }
    }

    pub fn error(&self) -> Option<&Diagnostic> {
        self.built.error.as_ref().or_else(|| self.attempt.as_ref()?.2.as_ref())
    }
}
