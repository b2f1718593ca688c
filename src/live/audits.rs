//! What a session knows of its program's lighting: the audit, the guesses and the symptoms.

use std::sync::Arc;

use image::RgbaImage;

use super::Session;
use super::auditor::{Audit, Job};
use crate::bind::{Bench, Lighting, Plan, Purpose};
use crate::inspect::diagnose;
use crate::project::Program;
use crate::render::View;
use crate::scene::Scene;
use crate::source::Diagnostic;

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
        self.auditor.as_mut().is_some_and(|auditor| auditor.poll(job))
    }

    /// The last one that has finished, and whether it is of the program as it is now.
    pub fn audit(&self) -> Option<(Arc<Audit>, bool)> {
        self.auditor.as_ref()?.latest()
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
        // What a G-buffer's writer looks like is up to the pass that lights it.
        let lights_gbuffer = |plan: &Arc<Plan>| {
            Arc::ptr_eq(plan, &prepared.light_plan) && plan.purpose == Purpose::Screen && plan.lights_surfaces()
        };
        let pass = prepared.plans.iter().position(lights_gbuffer).unwrap_or(prepared.source.main);
        let (plan, program) = (&prepared.plans[pass], &prepared.source.frame.passes[pass].program);
        let Some(bench) = Bench::new(plan, program, scene, &self.values) else { return Vec::new() };
        diagnose(
            picture,
            self.statistics().nan_pixels > 0,
            scene.background,
            &bench,
            &Lighting::new(plan, scene, self.program_name(), self.time),
            self.bounds(),
            self.camera(picture.dimensions().into()).position,
        )
    }
}
