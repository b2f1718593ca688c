//! A frame that the lab has found, as the `[targets]` and `[[passes]]` that say the same.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::frame::{Clear, Frame, Part, Pass, Shape, Size, Target, Work};
use crate::hlsl::Stage;
use crate::project::{Program, ProjectFrame, Stages};
use crate::scene::{Drawn, PassChoice, ProgramChoice, Settings, TargetChoice, TextureChoice};

pub struct Export {
    pub settings: Settings,
    /// The lab's own shaders that the passes name, with their text. No file has these paths yet.
    pub shaders: Vec<(PathBuf, String)>,
}

/// `settings` with the frame spelt out, for a `lab.toml` in `home`.
pub fn export(found: &ProjectFrame, settings: &Settings, home: &Path) -> Export {
    let (frame, mut export) = (&found.frame, Export { settings: settings.clone(), shaders: Vec::new() });
    let is_read = |part: Part| {
        frame.passes.iter().flat_map(|pass| &pass.bindings).any(|binding| binding.part.resource == part.resource)
    };
    // A colour target's own depth needs no name, unless a pass reads it.
    let name_of = |part: Part| frame.name_of(part).replace(".depth", "-depth");
    let is_implied = |part: Part| frame[part.resource].name.ends_with(".depth") && !is_read(part);
    for pass in &frame.passes {
        let parts = pass
            .attachments()
            .chain(pass.bindings.iter().map(|binding| binding.part))
            .filter(|part| part.resource != crate::frame::SCREEN && !is_implied(*part));
        for (id, target) in parts.filter_map(|part| Some((part.resource, frame.target(part.resource)?))) {
            export.settings.targets.insert(name_of(id.into()), target_choice(target, settings));
        }
        let program = export.program_choice(pass, home);
        export.settings.passes.push(PassChoice {
            program,
            draw: [(Work::Sky, Drawn::Sky), (Work::Fullscreen, Drawn::Fullscreen)]
                .into_iter()
                .find(|(work, _)| *work == pass.work)
                .map(|(_, drawn)| drawn),
            from: pass.eye,
            write: written(frame, pass),
            depth: pass.depth.filter(|part| !is_implied(*part)).map(name_of),
            textures: pass
                .bindings
                .iter()
                .map(|binding| (binding.variable.clone(), TextureChoice::Named(name_of(binding.part))))
                .collect(),
            states: pass.states,
            ..PassChoice::default()
        });
    }
    export
}

fn written(frame: &Frame<Arc<Program>>, pass: &Pass<Arc<Program>>) -> Option<Vec<String>> {
    let names: Vec<String> = pass.colors.iter().map(|part| frame.name_of(*part)).collect();
    (!names.is_empty() && names != ["screen"]).then_some(names)
}

fn target_choice(target: &Target, settings: &Settings) -> TargetChoice {
    let (scale, size) = match target.size {
        Size::Scale(scale) => (Some(scale).filter(|scale| *scale != 1.0), Vec::new()),
        Size::Pixels(size) => (None, size.to_vec()),
    };
    let clear = match target.clear {
        clear if clear == Target::new(target.format, target.size).clear => Vec::new(),
        Clear::Value(value) => value[..1].to_vec(),
        _ => settings.scene.background.to_array().to_vec(),
    };
    let layers = if let Shape::Array(layers) = target.shape { Some(layers) } else { None };
    TargetChoice {
        format: target.format,
        scale,
        size,
        layers,
        is_cube: target.shape == Shape::Cube,
        clear,
        ..TargetChoice::default()
    }
}

impl Export {
    fn program_choice(&mut self, pass: &Pass<Arc<Program>>, home: &Path) -> ProgramChoice {
        let source = &pass.program.source;
        let is_common = |name: &String, value: &String| self.settings.defines.get(name) == Some(value);
        let defines = source.options.defines.iter().filter(|(name, value)| !is_common(name, value)).cloned().collect();
        let mut choice = ProgramChoice {
            name: pass.name.clone(),
            defines,
            values: source.values.clone(),
            ..ProgramChoice::default()
        };
        if let Stages::Technique { path, name } = &source.stages {
            return ProgramChoice { effect: Some(path.clone()), technique: Some(name.to_string()), ..choice };
        }
        for stage in pass.program.passes[0].stages.iter().filter(|stage| !stage.is_fitted) {
            let (path, entry) = match &source.stages {
                Stages::Files(files) if let Some(file) = files.get(&stage.stage()) => {
                    (file.path.clone(), file.entry.as_deref().map(str::to_owned))
                }
                _ => (self.shader_file(&source.name, stage.unit.text(), home), None),
            };
            let (file, function) = match stage.stage() {
                Stage::Vertex => (&mut choice.vertex, &mut choice.vertex_entry),
                Stage::Hull => (&mut choice.hull, &mut choice.hull_entry),
                Stage::Domain => (&mut choice.domain, &mut choice.domain_entry),
                Stage::Geometry => (&mut choice.geometry, &mut choice.geometry_entry),
                Stage::Pixel => (&mut choice.pixel, &mut choice.pixel_entry),
                Stage::Compute => (&mut choice.compute, &mut choice.compute_entry),
            };
            (*file, *function) = (Some(path), entry);
        }
        choice
    }

    fn shader_file(&mut self, name: &str, text: &str, home: &Path) -> PathBuf {
        if let Some((path, _)) = self.shaders.iter().find(|(_, known)| known == text) {
            return path.clone();
        }
        let numbers = std::iter::once(String::new()).chain((2..).map(|number| format!("-{number}")));
        let is_free =
            |path: &PathBuf| path.symlink_metadata().is_err() && self.shaders.iter().all(|(taken, _)| taken != path);
        let path =
            numbers.map(|number| home.join(format!("lab-{name}{number}.hlsl"))).find(is_free).unwrap_or_default();
        self.shaders.push((path.clone(), text.to_owned()));
        path
    }
}
