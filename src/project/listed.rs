//! The frame that `lab.toml` spells out, with its names resolved and its programs built.

use std::sync::Arc;

use super::names::stem;
use super::{Fit, FrameRequest, Program, ProgramSource, Programs, ProjectFrame, Stages};
use crate::assets::image::StandIn;
use crate::frame::{
    Binding, Buffer, Clear, Eye, Frame, Groups, Life, Part, Pass, Port, PortKind, Resource, ResourceKind, SCREEN,
    Selection, Shape, Size, Target, Work,
};
use crate::scene::{Drawn, ImageSource, PassChoice, TargetChoice, TextureChoice};
use crate::source::{Diagnostic, Location};

pub(super) fn frame(request: &FrameRequest, programs: &mut Programs) -> Result<ProjectFrame, Diagnostic> {
    let (file, settings) = (&request.lab_file, request.lab_file.settings());
    let mut listing = Listing { request, frame: Frame::new(), warnings: Vec::new() };
    let life = |keeps| if keeps { Life::History } else { Life::Frame };
    for (name, choice) in &settings.targets {
        let origin = Some(file.locate(&["targets", name]));
        listing.frame.add(Resource { origin, ..Resource::target(name, target(choice), life(choice.keeps)) });
    }
    for (name, choice) in &settings.buffers {
        let (origin, kind) = (
            file.locate(&["buffers", name]),
            ResourceKind::Buffer(Buffer { count: choice.count, format: choice.format }),
        );
        if settings.targets.contains_key(name) {
            return Err(Diagnostic::error(format!("`{name}` names both a target and a buffer")).at(origin));
        }
        listing.frame.add(Resource { name: name.clone(), kind, life: life(choice.keeps), origin: Some(origin) });
    }
    // Every program is read before any fails, so that a save of any is noticed.
    let built: Vec<_> =
        settings.passes.iter().enumerate().map(|(index, choice)| listing.program(index, choice, programs)).collect();
    for (index, (choice, program)) in settings.passes.iter().zip(built).enumerate() {
        listing.add_pass(index, choice, program?)?;
    }
    let Listing { mut frame, warnings, .. } = listing;
    cache_still_targets(&mut frame);
    let rank = |index: &usize| (!settings.passes[*index].program.names_file(), frame.passes[*index].shows_scene());
    let best = (0..frame.passes.len()).rev().max_by_key(rank).filter(|index| rank(index) != (false, false));
    Ok(ProjectFrame { main: best.unwrap_or(frame.passes.len() - 1), frame, warnings, notes: Vec::new() })
}

fn target(choice: &TargetChoice) -> Target {
    let (size, volume) = match choice.size[..] {
        [] => (Size::Scale(choice.scale.unwrap_or(1.0)), None),
        [side] => (Size::Pixels([side; 2]), None),
        [width, height, ref depth @ ..] => (Size::Pixels([width, height]), depth.first().copied().map(Shape::Volume)),
    };
    let shape =
        volume.or(choice.layers.map(Shape::Array)).unwrap_or(if choice.is_cube { Shape::Cube } else { Shape::Flat });
    let plain = Target::new(choice.format, size);
    let clear = match choice.clear[..] {
        [] => plain.clear,
        [all] => Clear::Value([all; 4]),
        _ => Clear::Value(std::array::from_fn(|channel| {
            choice.clear.get(channel).copied().unwrap_or(f32::from(channel == 3))
        })),
    };
    Target { shape, mips: choice.mips, clear, ..plain }
}

/// Caches each target that only passes away from the camera write, such as a shadow map.
fn cache_still_targets(frame: &mut Frame<Arc<Program>>) {
    let mut is_still = vec![true; frame.resources.len()];
    for pass in frame.passes.iter().filter(|pass| pass.eye == Eye::Camera) {
        pass.uses().iter().filter(|used| used.writes).for_each(|used| is_still[used.part.resource.0] = false);
    }
    for (resource, is_still) in frame.resources.iter_mut().zip(is_still).skip(1) {
        if is_still && resource.life == Life::Frame && resource.as_target().is_some() {
            resource.life = Life::Cached;
        }
    }
}

struct Listing<'a> {
    request: &'a FrameRequest,
    frame: Frame<Arc<Program>>,
    warnings: Vec<Diagnostic>,
}

impl Listing<'_> {
    /// The place of a pass, or of a key within it.
    fn locate(&self, pass: usize, keys: &[&str]) -> Location {
        self.request.lab_file.locate(&[&["passes", &*pass.to_string()], keys].concat())
    }

    fn program(&self, index: usize, pass: &PassChoice, programs: &mut Programs) -> Result<Arc<Program>, Diagnostic> {
        let (choice, request) = (&pass.program, self.request);
        let mut options = if choice.names_file() { &request.catalog.options } else { &request.chosen.options }.clone();
        if !choice.defines.is_empty() {
            options.defines.extend(choice.defines.clone().into_iter().chain(request.options.defines.iter().cloned()));
        }
        let files = choice
            .stages()
            .map(|(stage, file, _)| (stage.name(), file))
            .into_iter()
            .chain([("effect", &choice.effect)]);
        for (key, path) in files.filter_map(|(key, file)| Some((key, file.as_deref().filter(|path| !path.exists())?))) {
            programs.reader.text(path).map_err(|missing| missing.at(self.locate(index, &[key])))?;
        }
        let stages = match (&choice.effect, &choice.technique) {
            _ if !choice.names_file() => None,
            (Some(path), Some(name)) => Some(Stages::Technique { path: path.clone(), name: name.as_str().into() }),
            (Some(path), None) if choice.stages().iter().all(|(.., entry)| entry.is_none()) => {
                Some(programs.stages_in(path, &options)?)
            }
            _ => Some(Stages::named_by(choice)),
        };
        let mut source = ProgramSource { options, ..request.chosen.clone() };
        if let Some(stages) = stages {
            (source.stages, source.values) = (stages, choice.values.clone());
            source.name =
                choice.technique.clone().or_else(|| source.files().last().copied().map(stem)).unwrap_or_default();
        }
        programs.build(&source, if pass.draw == Some(Drawn::Fullscreen) { Fit::Fullscreen } else { Fit::Meshes })
    }

    fn part(&self, name: &str, origin: &Location) -> Result<Part, Diagnostic> {
        self.frame.part_named(name).ok_or_else(|| {
            let unknown = Diagnostic::error(format!("there is no target or buffer `{name}`")).at(origin.clone());
            let unknown = unknown.suggest(name, self.frame.resources.iter().map(|resource| resource.name.as_str()));
            unknown
                .help("declare it under `[targets]` or `[buffers]`; `name[2]` is one of its layers, and `name@1` a mip")
        })
    }

    fn add_pass(&mut self, index: usize, choice: &PassChoice, program: Arc<Program>) -> Result<(), Diagnostic> {
        let computes = program.computes();
        let work = match (choice.draw, choice.vertices, &choice.groups[..]) {
            (.., [_, ..]) => {
                Work::Dispatch(Groups::Count(std::array::from_fn(|axis| choice.groups.get(axis).copied().unwrap_or(1))))
            }
            (None, None, _) if computes => Work::Dispatch(Groups::Cover),
            (_, Some(count), _) => Work::Vertices { count, topology: choice.topology },
            (Some(Drawn::Sky), ..) => Work::Sky,
            (Some(Drawn::Fullscreen), ..) => Work::Fullscreen,
            _ => Work::Objects(Selection::All),
        };
        let is_taken = |name: &String| self.frame.passes.iter().any(|pass| pass.name == *name);
        let numbered = (2..).map(|number| format!("{} {number}", program.source.name));
        let name = Some(choice.program.name.clone()).filter(|name| !name.is_empty());
        let name =
            name.or_else(|| std::iter::once(program.source.name.clone()).chain(numbered).find(|name| !is_taken(name)));
        let is_layered = program.stages().any(|stage| stage.shader.interface.writes_layer);
        let mut pass = Pass {
            instances: choice.instances,
            eye: choice.from,
            values: if choice.program.names_file() { Default::default() } else { choice.program.values.clone() },
            states: choice.states,
            is_on: choice.is_on,
            is_layered,
            origin: Some(self.locate(index, &[])),
            ..Pass::new(name.unwrap_or_default(), program, work)
        };
        self.attach(index, choice, &mut pass)?;
        self.bind(index, choice, &mut pass)?;
        self.frame.passes.push(pass);
        Ok(())
    }

    fn attach(&mut self, index: usize, choice: &PassChoice, pass: &mut Pass<Arc<Program>>) -> Result<(), Diagnostic> {
        let origin = self.locate(index, &["write"]);
        pass.colors = choice.write.iter().flatten().map(|name| self.part(name, &origin)).collect::<Result<_, _>>()?;
        pass.depth = choice.depth.as_ref().map(|name| self.part(name, &self.locate(index, &["depth"]))).transpose()?;
        let holds_depth = |part: &Part| self.frame.target(part.resource).is_some_and(|target| target.format.is_depth());
        if let ([only], None) = (&pass.colors[..], pass.depth)
            && holds_depth(only)
        {
            pass.depth = pass.colors.pop();
        }
        // A pass that names a depth alone is a shadow or a pre-pass, unless it would colour the camera's picture.
        let has_pixels = !pass.program.passes[0].last().is_fitted;
        let is_depth_only = pass.depth.is_some() && (pass.eye != Eye::Camera || !has_pixels);
        if choice.write.is_none() && !is_depth_only && !matches!(pass.work, Work::Dispatch(_)) {
            pass.colors.push(SCREEN.into());
        }
        let tests = pass.states.depth_test == Some(true) || pass.states.stencil.is_some();
        if let (Some(&color), None) = (pass.colors.first(), pass.depth)
            && (pass.work != Work::Fullscreen || tests)
            && self.frame.target(color.resource).is_some()
        {
            let depth = self.frame.depth_of(color.resource);
            self.frame[depth]
                .as_target_mut()
                .into_iter()
                .for_each(|depth| depth.mips = depth.mips.max(color.mip.map_or(1, |mip| mip.saturating_add(1))));
            pass.depth = Some(Part { resource: depth, ..color });
        }
        Ok(())
    }

    fn bind(&mut self, index: usize, choice: &PassChoice, pass: &mut Pass<Arc<Program>>) -> Result<(), Diagnostic> {
        let mut named: Vec<_> = choice.buffers.iter().map(|(variable, name)| ("buffers", variable, name)).collect();
        for (variable, texture) in &choice.textures {
            let image = match texture {
                TextureChoice::File(path) => ImageSource::File(path.clone()),
                TextureChoice::Named(name) => {
                    match StandIn::from_name(name).filter(|_| self.frame.part_named(name).is_none()) {
                        Some(stand_in) => ImageSource::StandIn(stand_in),
                        None => {
                            named.push(("textures", variable, name));
                            continue;
                        }
                    }
                }
            };
            pass.textures.insert(variable.clone(), image);
        }
        for (table, variable, name) in named {
            let origin = self.locate(index, &[table, variable]);
            pass.bindings.push(Binding {
                variable: variable.clone(),
                part: self.part(name, &origin)?,
                origin: Some(origin),
            });
        }
        let ports: Vec<Port> = Port::all(&pass.program).collect();
        let has_typo = pass.bindings.iter().any(|binding| !ports.iter().any(|port| port.is_called(&binding.variable)));
        for port in &ports {
            let (scene, variable) = (&self.request.lab_file.settings().scene, port.label());
            if pass.binding_of(port).is_some()
                || pass.textures.keys().chain(scene.textures.keys()).any(|key| port.is_called(key))
            {
                continue;
            }
            let table = if matches!(port.kind, PortKind::Texture { .. }) { "textures" } else { "buffers" };
            let advice = format!("add `{table} = {{ {} = \"name\" }}` to the pass", port.names[1]);
            if let Some(namesake) = self.frame.find(&port.names[1]).filter(|id| self.frame[*id].origin.is_some()) {
                pass.bindings.push(Binding { origin: pass.origin.clone(), ..Binding::new(variable, namesake) });
            } else if port.is_writable && !has_typo {
                return Err(pass.error(format!("has nothing to put in `{variable}`, which it writes")).help(advice));
            } else if table == "textures" && matches!(pass.work, Work::Fullscreen | Work::Dispatch(_)) {
                let warning =
                    Diagnostic::warning(format!("`{variable}` of the pass `{}` holds a stand-in image", pass.name));
                self.warnings.push(warning.at(self.locate(index, &[])).help(advice));
            }
        }
        Ok(())
    }
}
