//! A session's picture, drawn again only when something in it has changed, and the values in it.

use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::Session;
use super::state::{Canvas, PictureKey};
use crate::bind::{ConstantWriter, Purpose, SceneProperty, Source, Variable};
use crate::gpu::{GpuError, Image, Result};
use crate::render::{CompiledFrame, Falloff, FrameInputs, Mix, Probe, Renderer, Statistics, Thumbnail, bounds_of};
use crate::scene::{Camera, Handedness, Material, Setting, Viewpoint};
use crate::source::Diagnostic;

impl Session {
    /// Tells whether a frame has just finished.
    pub(super) fn poll_device(&mut self) -> bool {
        let Some(canvas) = &mut self.canvas else { return false };
        // A lost device shows again at the next frame, where the caller handles it.
        let has_finished = canvas.renderer.poll().unwrap_or(false);
        if !canvas.renderer.is_drawing() {
            self.trial.note_finished();
        }
        has_finished
    }

    pub fn handedness(&self) -> Handedness {
        let is_xna = self.prepared().is_some_and(|prepared| prepared.program.is_xna);
        self.settings.scene.handedness.unwrap_or(if is_xna { Handedness::Right } else { Handedness::Left })
    }

    fn corners(&self) -> Vec<Vec3> {
        let heights = self.prepared().and_then(|prepared| prepared.lit_plan().height_field).map(|field| field.heights);
        self.ready.assets.corners(
            &self.settings.scene,
            self.program_name(),
            self.handedness(),
            heights.filter(|_| self.settings.scene.objects_are_automatic),
        )
    }

    pub fn bounds(&self) -> (Vec3, Vec3) {
        bounds_of(&self.corners())
    }

    /// The user's camera, or one that frames the objects.
    pub fn camera(&self, [width, height]: [u32; 2]) -> Camera {
        let aspect = width.max(1) as f32 / height.max(1) as f32;
        let shows_sky = self.prepared().is_some_and(|prepared| prepared.plan.purpose == Purpose::Sky);
        self.settings.camera.unwrap_or_else(|| Camera::framing(&self.corners(), aspect, self.handedness(), shows_sky))
    }

    pub fn viewpoint(&self, size: [u32; 2]) -> Viewpoint {
        self.camera(size).viewpoint(UVec2::from(size).max(UVec2::ONE).as_vec2(), self.handedness(), &self.corners())
    }

    /// Whether the picture depends on the time.
    pub fn is_animated(&self) -> bool {
        let moves = |prepared: &Arc<CompiledFrame>| {
            prepared.has_history()
                || prepared.plans.iter().any(|plan| plan.uses(|source| source == Source::Scene(SceneProperty::Time)))
        };
        self.prepared().into_iter().chain(&self.ready.other).any(moves)
            || self.settings.scene.swarm.as_ref().is_some_and(|swarm| swarm.speed != 0.0 && swarm.count > 0)
    }

    /// Clears the targets and buffers that are kept between frames.
    pub fn restart(&mut self) {
        self.canvas.iter_mut().for_each(|canvas| canvas.renderer.restart());
        self.generation += 1;
    }

    /// Whether the frame stays within the limits that depend on the picture's size and on the meshes.
    pub fn check_limits(&self, size: [u32; 2]) -> Result<(), Diagnostic> {
        let mut frames = self.prepared().into_iter().chain(&self.ready.other);
        frames.try_for_each(|prepared| self.with_inputs(prepared, size, |inputs| inputs.check_limits()))
    }

    /// Of the last picture, while [`Session::has_thumbnails`] is set.
    pub fn thumbnails(&self) -> &[Thumbnail] {
        self.canvas.as_ref().map_or(&[], |canvas| canvas.renderer.thumbnails())
    }

    fn with_inputs<T>(&self, prepared: &CompiledFrame, size: [u32; 2], work: impl FnOnce(&FrameInputs) -> T) -> T {
        work(&FrameInputs {
            compiled: prepared,
            scene: &self.settings.scene,
            program: self.settings.scene.setting_for(&prepared.program.source.name, self.program_name()),
            assets: &self.ready.assets,
            handedness: self.handedness(),
            viewpoint: self.viewpoint(size),
            time: self.time,
            values: &self.values,
            switched_off: &self.switched_off,
            corners: &self.corners(),
        })
    }

    /// An image of bytes. A frame for it is submitted only if it would differ from the last.
    pub fn picture(&mut self, size: [u32; 2]) -> Result<Arc<Image>> {
        let mut canvas = self.canvas.take().ok_or(GpuError::DeviceLost)?;
        let picture = self.paint(&mut canvas, size.map(|side| side.max(1)));
        self.canvas = Some(canvas);
        picture
    }

    /// Rises whenever [`Session::picture`] gives something new.
    pub fn pictures_drawn(&self) -> u64 {
        self.canvas.as_ref().map_or(0, |canvas| canvas.pictures_drawn)
    }

    fn paint(&mut self, canvas: &mut Canvas, size: [u32; 2]) -> Result<Arc<Image>> {
        let inputs = PictureKey {
            scene: self.settings.scene.clone(),
            viewpoint: self.viewpoint(size),
            time: if self.is_animated() { self.time } else { 0.0 },
            mix: self.comparison.as_ref().map(|comparison| comparison.mode),
            switched_off: self.switched_off.clone(),
            generation: self.generation,
        };
        // The falloff is sampled with cameras of its own, and at the time of the last edit.
        let is_same_scene =
            |(drawn, _): &(PictureKey, _)| (&drawn.scene, drawn.generation) == (&inputs.scene, inputs.generation);
        if !canvas.drawn.as_ref().is_some_and(is_same_scene) {
            canvas.falloff = None;
        }
        if canvas.drawn.as_ref().is_none_or(|(drawn, _)| *drawn != inputs) || self.problems.refusal.is_some() {
            self.problems.refusal = self.check_limits(size).err();
        }
        if self.problems.refusal.is_some() {
            let last =
                canvas.drawn.as_ref().map(|(_, picture)| picture.clone()).filter(|picture| picture.size() == size);
            return last.map_or_else(|| canvas.renderer.blank(size, self.settings.scene.background), Ok);
        }
        let picture = match canvas.drawn.take().filter(|(drawn, _)| *drawn == inputs) {
            Some((_, picture)) => picture,
            None => {
                canvas.probe = None;
                canvas.pictures_drawn += 1;
                let picture = self.draw(&mut canvas.renderer, size, inputs.mix);
                self.trial.note_frame(self.ready.prepared.as_ref(), picture.is_ok());
                picture?
            }
        };
        canvas.drawn = Some((inputs, picture.clone()));
        let Some(prepared) =
            self.prepared().filter(|own| own.key.inspects || self.traced.is_some() || canvas.traced.is_some())
        else {
            return Ok(picture);
        };
        self.with_inputs(prepared, size, |inputs| {
            self.follow_trace(&mut canvas.renderer, &mut canvas.traced, inputs, canvas.pictures_drawn)?;
            if let Some(pixel) =
                self.probed.filter(|pixel| canvas.probe.as_ref().is_none_or(|probe| probe.pixel != *pixel))
            {
                canvas.probe = canvas.renderer.probe(inputs, pixel)?;
            }
            if let Some(lamp) = self.plotted.filter(|lamp| canvas.falloff.as_ref().is_none_or(|(own, _)| own != lamp)) {
                let light = inputs.scene.lights_of(inputs.program).position(|(index, _)| index == lamp);
                let falloff = light.map(|light| canvas.renderer.falloff(inputs, light)).transpose()?;
                canvas.falloff = falloff.flatten().map(|falloff| (lamp, falloff));
            }
            Ok(picture)
        })
    }

    fn draw(&self, renderer: &mut Renderer, size: [u32; 2], mix: Option<Mix>) -> Result<Arc<Image>> {
        let Some(prepared) = self.prepared() else { return renderer.blank(size, self.settings.scene.background) };
        self.with_inputs(prepared, size, |inputs| match self.ready.other.as_ref().zip(mix) {
            Some((other, mix)) => self.with_inputs(other, size, |other| renderer.draw(inputs, Some((other, mix)))),
            None => renderer.draw(inputs, None),
        })
    }

    pub fn screenshot(&mut self, size: [u32; 2]) -> Result<image::RgbaImage> {
        let picture = self.picture(size)?;
        let canvas = self.canvas.as_mut().ok_or(GpuError::DeviceLost)?;
        canvas.renderer.read(&picture).inspect(|_| _ = self.poll_device())
    }

    /// The one that was drawn last, without drawing another.
    pub fn last_picture(&mut self) -> Option<image::RgbaImage> {
        let Canvas { renderer, drawn, .. } = self.canvas.as_mut()?;
        renderer.read(&drawn.as_ref()?.1).ok()
    }

    /// Waits until the last picture is drawn.
    #[cfg(feature = "internals")]
    pub fn finish_drawing(&mut self) -> Result<()> {
        self.canvas.as_mut().map_or(Ok(()), |canvas| canvas.renderer.wait()).inspect(|()| _ = self.poll_device())
    }

    /// Whether a frame's statistics are still to come.
    pub fn awaits_device(&self) -> bool {
        self.canvas.as_ref().is_some_and(|canvas| canvas.renderer.is_drawing())
    }

    pub fn statistics(&self) -> &Statistics {
        static NONE: std::sync::LazyLock<Statistics> = std::sync::LazyLock::new(Statistics::default);
        self.canvas.as_ref().map_or(&NONE, |canvas| canvas.renderer.statistics())
    }

    pub fn probe(&self) -> Option<&Probe> {
        self.canvas.as_ref()?.probe.as_ref().filter(|probe| Some(probe.pixel) == self.probed)
    }

    pub fn falloff(&self) -> Option<&Falloff> {
        self.canvas
            .as_ref()?
            .falloff
            .as_ref()
            .filter(|(lamp, _)| Some(*lamp) == self.plotted)
            .map(|(_, falloff)| falloff)
    }

    /// An object's material or the scene's, with what is unset filled in as the shader sees it.
    pub fn material(&self, object: Option<usize>) -> Material {
        let scene = &self.settings.scene;
        let stated = crate::bind::Surface::of(object.and_then(|index| scene.objects.get(index)), scene).material;
        self.prepared().map_or_else(Arc::default, |prepared| prepared.plan.clone()).material(&stated)
    }

    pub fn ambient(&self) -> Vec3 {
        self.prepared().map_or_else(Arc::default, |prepared| prepared.plan.clone()).ambient(&self.settings.scene)
    }

    /// Runs `work` on the values that the chosen program has in the present picture.
    pub fn with_values<T>(&self, size: [u32; 2], work: impl FnOnce(&ConstantWriter) -> T) -> Option<T> {
        self.with_values_of(self.prepared()?.source.main, size, work)
    }

    /// The same for any of the project's passes, by its index.
    pub fn with_values_of<T>(&self, pass: usize, size: [u32; 2], work: impl FnOnce(&ConstantWriter) -> T) -> Option<T> {
        let prepared = self.prepared().filter(|prepared| pass < prepared.plans.len())?;
        Some(self.with_inputs(prepared, size, |inputs| inputs.with_values(pass, work)))
    }

    pub fn numbers(&self, variable: &Variable, object: Option<usize>, size: [u32; 2]) -> Vec<f64> {
        let object = object.and_then(|index| self.settings.scene.objects.get(index));
        self.with_values(size, |writer| writer.numbers(variable, object)).unwrap_or_default()
    }

    pub fn buffer_bytes(&self, buffer: usize, object: Option<usize>, size: [u32; 2]) -> Vec<u8> {
        let object = object.and_then(|index| self.settings.scene.objects.get(index));
        let bytes = |writer: &ConstantWriter| {
            (buffer < writer.plan.buffers.len()).then(|| writer.cbuffer(buffer, object, None).into_owned())
        };
        self.with_values(size, bytes).flatten().unwrap_or_default()
    }

    /// Sets a variable by hand, or with none hands it back to its feed.
    pub fn set_value(&mut self, path: &str, value: Option<Setting>) {
        let is_other = |own: &String| crate::bind::key_of(own) != crate::bind::key_of(path);
        self.values.retain(|own, _| is_other(own));
        // The program's own values would hide one that is set for the scene.
        let is_hidden = self.prepared().is_some_and(|prepared| !prepared.program.source.values.keys().all(is_other));
        let values = if is_hidden { &mut self.values } else { &mut self.settings.scene.values };
        let spelling = values.keys().find(|own| !is_other(own)).cloned().unwrap_or_else(|| path.to_owned());
        match value {
            Some(value) => drop(values.insert(spelling, value)),
            None => drop(values.remove(&spelling)),
        }
        self.generation += 1;
    }

    /// Whether a value overrides the variable's feed.
    pub fn is_set(&self, variable: &Variable) -> bool {
        let of_program = self.prepared().map(|prepared| &prepared.program.source.values);
        [&self.values, &self.settings.scene.values]
            .into_iter()
            .chain(of_program)
            .any(|values| variable.is_set_by(values))
    }
}
