//! Keeps each program's plan while that build of it lives, and its guesses from build to build.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::Plan;
use super::study::Guesses;
use crate::project::Program;
use crate::source::Diagnostic;

type Bindings = BTreeMap<String, String>;

#[derive(Default)]
struct Known {
    plans: Vec<(Weak<Program>, Bindings, Arc<Plan>)>,
    /// By the program's name.
    guesses: HashMap<String, Guesses>,
}

/// Its clones share what they know.
#[derive(Clone, Default)]
pub struct PlanCache(Arc<Mutex<Known>>);

impl PlanCache {
    pub fn get(&self, program: &Arc<Program>, bindings: &Bindings) -> Result<Arc<Plan>, Diagnostic> {
        let Known { plans, guesses } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        plans.retain(|(known, ..)| known.strong_count() > 0);
        let is_ours = |known: &Weak<Program>| known.as_ptr() == Arc::as_ptr(program);
        if let Some((.., plan)) = plans.iter().find(|(known, bound, _)| is_ours(known) && bound == bindings) {
            return Ok(plan.clone());
        }
        let plan = Arc::new(Plan::new(program, bindings, guesses.entry(program.source.name.clone()).or_default())?);
        // One for the bindings in `lab.toml`, and one for those that are being edited.
        if plans.iter().filter(|(known, ..)| is_ours(known)).count() > 1 {
            plans.retain(|(known, ..)| !is_ours(known));
        }
        plans.push((Arc::downgrade(program), bindings.clone(), plan.clone()));
        Ok(plan)
    }

    /// Makes later builds guess afresh.
    pub fn forget_guesses(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).guesses.clear();
    }
}
