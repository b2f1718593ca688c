//! What is wrong now, and which of it is news.

use std::collections::HashSet;

use super::state::Problems;
use super::{News, Session};
use crate::source::Diagnostic;

impl Session {
    /// Tells whether they have changed.
    pub(super) fn gather_problems(&mut self) -> bool {
        if !self.is_building() {
            self.problems.of_scene = self.prepared().map(|own| self.scene_warnings(own)).unwrap_or_default();
        }
        let ready = &self.ready;
        let mut all = [ready.file_problems.as_slice(), &ready.shader_problems].concat();
        if self.has_builder_ended {
            all.push(Diagnostic::error("internal error: the thread that builds shaders has ended; restart the lab"));
        }
        if let Some(prepared) = self.prepared() {
            let of_programs = prepared.source.programs().map(|program| &program.warnings);
            let warnings = of_programs.chain(prepared.plans.iter().map(|plan| &plan.warnings));
            all.extend(warnings.chain([&prepared.source.warnings, &prepared.warnings]).flatten().cloned());
            all.extend(prepared.forward_only.clone().map(Diagnostic::warning));
        }
        self.problems.told_refusal.clone_from(&self.problems.refusal);
        all.extend(self.problems.refusal.clone());
        all.extend(self.problems.of_scene.iter().cloned());
        all.extend(self.light_check().into_iter().flatten().cloned());
        let of_hosts = ready.host_check.iter().flat_map(|report| &report.diagnostics);
        all.extend(of_hosts.filter(|own| !ready.catalog.skipped.contains(own)).cloned());
        all.extend(self.polling_reason().map(|reason| Diagnostic::note(format!("polling for saves because {reason}"))));
        let mut all: Vec<Diagnostic> = all.into_iter().flat_map(Diagnostic::into_all).collect();
        let mut seen = HashSet::new();
        all.retain(|problem| seen.insert(problem.clone()));
        all.sort_by_key(|problem| !problem.is_error());
        let Problems { all: told, news, .. } = &mut self.problems;
        news.extend(all.iter().filter(|problem| !told.contains(problem)).cloned().map(News::Problem));
        std::mem::replace(told, all) != *told
    }

    /// What is wrong now, errors first.
    pub fn problems(&self) -> Vec<Diagnostic> {
        self.problems.all.clone()
    }

    /// Whether a `lab.toml`, mesh or image cannot be read.
    pub fn has_unreadable_file(&self) -> bool {
        self.ready.file_problems.iter().any(Diagnostic::is_error)
    }

    pub fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.problems.news)
    }
}
