//! Audits the visible program after each save, on a thread that waits until the picture has had its turn.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use image::RgbaImage;

use crate::bind::{Bench, Plan};
use crate::inspect::Lobe;
use crate::inspect::audit::{Finding, Law, audit};
use crate::project::Program;
use crate::scene::{Scene, Values};

/// How long no newer job must come before one starts.
const QUIET: Duration = Duration::from_millis(400);

#[derive(Clone)]
pub(super) struct Job {
    pub program: Arc<Program>,
    pub plan: Arc<Plan>,
    /// Without its objects, and with no more of its lights than the first one's values.
    pub scene: Scene,
    pub values: Values,
    /// The law to draw the proof of.
    pub proved: Option<Law>,
}

impl Job {
    fn has_subject_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.plan, &other.plan) && (&self.scene, &self.values) == (&other.scene, &other.values)
    }
}

#[derive(Default)]
pub struct Audit {
    pub findings: Vec<Finding>,
    pub proof: Option<(Law, [RgbaImage; 2])>,
    pub lobe: Option<Lobe>,
}

pub struct Auditor {
    jobs: Sender<(Job, Duration)>,
    results: Receiver<(u64, Audit)>,
    /// How many jobs were sent. The thread gives up on any but the last.
    sent: Arc<AtomicU64>,
    last_job: Option<Job>,
    /// With the number of its job.
    result: Option<(u64, Arc<Audit>)>,
}

impl Auditor {
    pub fn new(wake: impl Fn() + Send + 'static) -> Self {
        let ((jobs, queue), (answers, results)) = (mpsc::channel::<(Job, Duration)>(), mpsc::channel());
        let sent = Arc::new(AtomicU64::new(0));
        let newest = sent.clone();
        let serve = move || {
            let (mut number, mut waiting) = (0, None::<(Job, Duration)>);
            loop {
                match queue.recv_timeout(waiting.as_ref().map_or(Duration::MAX, |(_, delay)| *delay)) {
                    Ok(job) => (number, waiting) = (number + 1, Some(job)),
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        let is_wanted = || newest.load(Ordering::Relaxed) == number;
                        let result = waiting.take().map(|(job, _)| run(&job, &is_wanted)).filter(|_| is_wanted());
                        if result.is_some_and(|result| answers.send((number, result)).is_ok()) {
                            wake();
                        }
                    }
                }
            }
        };
        // Without the thread no result ever comes, and the panel goes on saying so.
        let _ = std::thread::Builder::new().name("auditor".to_owned()).stack_size(super::STACK_BYTES).spawn(serve);
        Self { jobs, results, sent, last_job: None, result: None }
    }

    /// Starts `job` unless it is the last one again. Tells whether a result has come.
    pub(super) fn poll(&mut self, job: Option<Job>) -> bool {
        let is_known = |job: &Job| self.last_job.as_ref().is_some_and(|last| last.has_subject_of(job));
        if let Some(job) =
            job.filter(|job| !is_known(job) || self.last_job.as_ref().is_some_and(|last| last.proved != job.proved))
        {
            let delay = if is_known(&job) { Duration::ZERO } else { QUIET };
            self.sent.fetch_add(1, Ordering::Relaxed);
            let _ = self.jobs.send((self.last_job.insert(job).clone(), delay));
        }
        let result = self.results.try_iter().last();
        result.map(|(number, audit)| self.result = Some((number, Arc::new(audit)))).is_some()
    }

    pub fn latest(&self) -> Option<(Arc<Audit>, bool)> {
        self.result.as_ref().map(|(number, audit)| (audit.clone(), *number == self.sent.load(Ordering::Relaxed)))
    }
}

fn run(job: &Job, is_wanted: &dyn Fn() -> bool) -> Audit {
    let Some(bench) = Bench::new(&job.plan, &job.program, &job.scene, &job.values) else { return Audit::default() };
    let findings = audit(&bench, &job.program.source.options.allowed, is_wanted);
    let proved = findings.iter().find(|finding| Some(finding.law) == job.proved && is_wanted());
    let roughness = job.plan.material(&job.scene.material).roughness.unwrap_or(0.5);
    let lobe = is_wanted().then(|| Lobe::of(&bench, roughness)).flatten();
    Audit { lobe, proof: proved.and_then(|finding| Some((finding.law, finding.breach()?.pictures(&bench)))), findings }
}
