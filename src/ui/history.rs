//! Undo and redo of scene edits.

use std::collections::VecDeque;

use crate::scene::Scene;

const MAX_STEPS: usize = 200;

/// Notices edits by comparing, so no widget has to report them.
pub struct History {
    seen: Scene,
    past: VecDeque<Scene>,
    future: Vec<Scene>,
    /// The gesture under way already has its step.
    has_step: bool,
}

impl History {
    pub fn new(scene: &Scene) -> Self {
        Self { seen: scene.clone(), past: VecDeque::new(), future: Vec::new(), has_step: false }
    }

    /// All changes until `in_gesture` is next false make one step.
    pub fn observe(&mut self, scene: &Scene, in_gesture: bool) {
        if *scene != self.seen {
            let before = std::mem::replace(&mut self.seen, scene.clone());
            if !self.has_step && authored(&before) != authored(scene) {
                self.past.push_back(before);
                if self.past.len() > MAX_STEPS {
                    self.past.pop_front();
                }
                self.future.clear();
                self.has_step = true;
            }
        }
        self.has_step &= in_gesture;
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self) -> Option<Scene> {
        let earlier = self.past.pop_back()?;
        self.future.push(std::mem::replace(&mut self.seen, earlier.clone()));
        self.has_step = false;
        Some(earlier)
    }

    pub fn redo(&mut self) -> Option<Scene> {
        let later = self.future.pop()?;
        self.past.push_back(std::mem::replace(&mut self.seen, later.clone()));
        self.has_step = false;
        Some(later)
    }
}

/// The scene without what the lab chose, which comes and goes with the program and is no edit.
fn authored(scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    scene.lights.retain(|lamp| !lamp.is_automatic);
    if scene.objects_are_automatic {
        scene.objects.clear();
    }
    scene
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Lamp;

    fn grey(level: f32) -> Scene {
        Scene { background: glam::Vec3::splat(level), ..Scene::default() }
    }

    #[test]
    fn a_drag_is_one_step_and_a_new_edit_ends_redo() {
        let mut history = History::new(&grey(0.0));
        for (level, in_gesture) in [(0.1, true), (0.2, true), (0.3, false), (0.4, false)] {
            history.observe(&grey(level), in_gesture);
        }
        assert_eq!([history.undo(), history.undo(), history.undo()], [Some(grey(0.3)), Some(grey(0.0)), None]);
        assert_eq!(history.redo(), Some(grey(0.3)));
        history.observe(&grey(0.9), false);
        assert_eq!([history.redo(), history.undo()], [None, Some(grey(0.3))]);
    }

    #[test]
    fn lights_that_the_lab_places_are_no_step() {
        let mut history = History::new(&grey(0.0));
        history.observe(&Scene { lights: vec![Lamp { is_automatic: true, ..Lamp::default() }], ..grey(0.0) }, false);
        assert!(!history.can_undo());
    }
}
