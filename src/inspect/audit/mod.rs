//! Tests the laws that any correct lighting obeys, whatever its style.
//!
//! Each law compares a few points that a [`Bench`] shades. `move`, say, lights one point from three sides, carries the
//! point, the lamp and the camera off together, and does so again. If the two differ, the runs' operations are laid
//! side by side, and the first that did not move along is the line to blame.
//!
//! Every experiment starts from a setup in which the other laws' faults do not show, so one mistake breaks one law.

mod finite;
mod highlight;
mod invariance;
mod lamps;
mod laws;
mod normal_map;
mod proof;
mod subject;
mod sum;

use self::laws::LAWS;
use self::subject::Subject;
use crate::bind::{Bench, Purpose};
use crate::source::Diagnostic;

pub use laws::{Breach, Law, Verdict};

#[derive(Clone, Debug)]
pub struct Finding {
    pub law: Law,
    pub verdict: Verdict,
}

impl Finding {
    pub fn breach(&self) -> Option<&Breach> {
        if let Verdict::Broken(breach) = &self.verdict { Some(breach) } else { None }
    }

    /// All that there is to say, in one line.
    pub fn message(&self) -> String {
        match &self.verdict {
            Verdict::Holds => self.law.statement().to_owned(),
            Verdict::Broken(breach) => {
                format!("{}. Likely cause: {}. Mend: {}.", breach.seen, breach.cause, breach.mend)
            }
            Verdict::Skipped(reason) => reason.clone(),
        }
    }

    /// An error, if the law is broken.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        let Breach { seen, cause, mend, location, .. } = self.breach()?;
        let error =
            Diagnostic { location: location.clone().map(Box::new), ..Diagnostic::error(seen).code(self.law.name()) };
        Some(error.help(format!("likely cause: {cause}")).help(format!("mend: {mend}")))
    }
}

/// One finding for each law. Those in `allowed` are skipped, and so are all that are left once `is_wanted` fails.
pub fn audit(bench: &Bench, allowed: &[String], is_wanted: &dyn Fn() -> bool) -> Vec<Finding> {
    let hindrance = match bench.plan.purpose {
        Purpose::Screen => Some("it covers the screen, and lights no mesh of its own"),
        Purpose::Sky | Purpose::Depth { .. } => Some("it lights nothing"),
        Purpose::Surface if !bench.plan.is_lit() => {
            Some("it uses no light whose position or direction the lab can set")
        }
        Purpose::Surface if bench.plan.moves_vertices => Some("it makes its own surface, which the audit cannot pose"),
        Purpose::Surface => None,
    };
    let subjects = if hindrance.is_none() { Subject::all(bench) } else { Vec::new() };
    let judge = |law: Law| match hindrance {
        _ if allowed.iter().any(|name| name.eq_ignore_ascii_case(law.name())) => {
            Verdict::skipped("it is allowed by name")
        }
        _ if !is_wanted() => Verdict::skipped("a newer save has come"),
        _ if law == Law::Finite && bench.plan.purpose == Purpose::Surface => finite::judge(bench, &subjects),
        Some(reason) => Verdict::skipped(reason),
        None if law == Law::Sum => sum::judge(bench, &subjects),
        None => over_all(&subjects, law),
    };
    LAWS.into_iter().map(|(law, ..)| Finding { law, verdict: judge(law) }).collect()
}

/// Broken if any lamp breaks it, and else holding if it holds for any.
fn over_all(subjects: &[Subject], law: Law) -> Verdict {
    let mut verdict = None;
    for subject in subjects {
        let own = match law {
            Law::Behind if subject.is_bent || subject.setup.has_raw_normals => normal_map::breach(subject),
            _ if subject.is_bent => Verdict::falls_with(Law::Behind),
            Law::Facing => lamps::facing(subject),
            Law::Cone => lamps::cone(subject),
            _ if let Some(root) = subject.hindrance() => root,
            Law::Turn => invariance::turn(subject),
            Law::Move => invariance::moving(subject),
            Law::Stretch => invariance::stretch(subject),
            Law::UnitNormal => invariance::unit_normal(subject),
            Law::Behind => lamps::behind(subject),
            Law::Distance => lamps::distance(subject),
            _ => highlight::mirror(subject),
        };
        // Vectors that are in different spaces even before anything turns spoil every other experiment.
        let is_askew = || subject.lean(&subject.setup) > 0.1 && matches!(invariance::turn(subject), Verdict::Broken(_));
        match own {
            Verdict::Broken(_) if law != Law::Turn && subject.hindrance().is_none() && is_askew() => {
                verdict = Some(Verdict::falls_with(Law::Turn))
            }
            Verdict::Broken(_) => return own,
            Verdict::Holds => verdict = Some(own),
            Verdict::Skipped(_) => verdict = verdict.or(Some(own)),
        }
    }
    verdict
        .unwrap_or_else(|| Verdict::skipped("none of its lights adds anything, with the values that the lab gives it"))
}
