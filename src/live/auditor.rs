//! Audits the visible program after each save, on a thread that waits until the picture has had its turn.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use image::RgbaImage;

use super::Session;
use crate::bind::{Bench, Lighting, Plan};
use crate::inspect::audit::{Finding, Law, audit};
use crate::inspect::{Lobe, diagnose};
use crate::project::Program;
use crate::render::View;
use crate::scene::{Scene, Values};
use crate::source::Diagnostic;

/// How long no newer job must come before one starts.
const QUIET: Duration = Duration::from_millis(400);

#[derive(Clone)]
struct Job {
    program: Arc<Program>,
    plan: Arc<Plan>,
    /// Without its objects, and with no more of its lights than the first one's values.
    scene: Scene,
    values: Values,
    /// The law to draw the proof of.
    proved: Option<Law>,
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
}

fn run(job: &Job, is_wanted: &dyn Fn() -> bool) -> Audit {
    let Some(bench) = Bench::new(&job.plan, &job.program, &job.scene, &job.values) else { return Audit::default() };
    let findings = audit(&bench, &job.program.source.options.allowed, is_wanted);
    let proved = findings.iter().find(|finding| Some(finding.law) == job.proved && is_wanted());
    let roughness = job.plan.material(&job.scene.material).roughness.unwrap_or(0.5);
    let lobe = is_wanted().then(|| Lobe::of(&bench, roughness)).flatten();
    Audit { lobe, proof: proved.and_then(|finding| Some((finding.law, finding.breach()?.pictures(&bench)))), findings }
}

impl Session {
    /// The program of the pass that lights the objects, or else the chosen one.
    fn lit_program(&self) -> Option<(&Arc<Program>, &Arc<Plan>)> {
        let prepared = self.prepared()?;
        let index = prepared.source.lit().unwrap_or(prepared.source.main);
        Some((&prepared.source.frame.passes[index].program, &prepared.plans[index]))
    }

    /// Tells whether a result has come.
    pub(super) fn poll_audit(&mut self) -> bool {
        let job = self.lit_program().filter(|_| self.auditor.is_some()).map(|(program, plan)| {
            let Scene { handedness, material, values, lights, .. } = &self.settings.scene;
            let lights = lights
                .iter()
                .take(1)
                .map(|lamp| crate::scene::Lamp { values: lamp.values.clone(), ..Default::default() })
                .collect();
            let scene = Scene {
                handedness: *handedness,
                material: material.clone(),
                values: values.clone(),
                lights,
                ..Scene::default()
            };
            Job {
                program: program.clone(),
                plan: plan.clone(),
                scene,
                values: self.values.clone(),
                proved: self.proved,
            }
        });
        let Some(auditor) = &mut self.auditor else { return false };
        let is_known = |job: &Job| auditor.last_job.as_ref().is_some_and(|last| last.has_subject_of(job));
        if let Some(job) =
            job.filter(|job| !is_known(job) || auditor.last_job.as_ref().is_some_and(|last| last.proved != job.proved))
        {
            let delay = if is_known(&job) { Duration::ZERO } else { QUIET };
            auditor.sent.fetch_add(1, Ordering::Relaxed);
            let _ = auditor.jobs.send((auditor.last_job.insert(job).clone(), delay));
        }
        let result = auditor.results.try_iter().last();
        result.map(|(number, audit)| auditor.result = Some((number, Arc::new(audit)))).is_some()
    }

    /// The last one that has finished, and whether it is of the program as it is now.
    pub fn audit(&self) -> Option<(Arc<Audit>, bool)> {
        let auditor = self.auditor.as_ref()?;
        auditor.result.as_ref().map(|(number, audit)| (audit.clone(), *number == auditor.sent.load(Ordering::Relaxed)))
    }

    /// What the lab has guessed about the variables of the frame's programs, each once.
    pub fn guesses(&self) -> Vec<Diagnostic> {
        let Some(prepared) = self.prepared() else { return Vec::new() };
        let plans = prepared.plans.iter().zip(&prepared.source.frame.passes);
        let of_users = plans.filter(|(_, pass)| !pass.program.source.files().is_empty());
        let mut seen = std::collections::HashSet::new();
        of_users.flat_map(|(plan, _)| plan.guesses()).filter(|guess| seen.insert(guess.clone())).collect()
    }

    /// Why `picture`, the last one drawn, shows little or nothing, and why a light adds nothing to it.
    pub fn symptoms(&self, picture: &RgbaImage) -> Vec<Diagnostic> {
        let is_plain =
            self.view == View::Lit && self.shown.is_none() && self.comparison.is_none() && self.switched_off.is_empty();
        let (Some(prepared), scene) = (self.prepared().filter(|_| is_plain), &self.settings.scene) else {
            return Vec::new();
        };
        let Some(bench) = Bench::new(&prepared.plan, &prepared.program, scene, &self.values) else { return Vec::new() };
        diagnose(
            picture,
            self.statistics().nan_pixels > 0,
            scene.background,
            &bench,
            &Lighting::new(&prepared.plan, scene, self.program_name(), self.time),
            self.bounds(),
            self.camera(picture.dimensions().into()).position,
        )
    }
}
