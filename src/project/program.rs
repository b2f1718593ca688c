//! Compiles and links one program.

use std::path::Path;
use std::sync::Arc;

use super::survey::{entry_points, faulty_entry, not_run};
use super::{ProgramSource, StageSource, Stages, fitted};
use crate::compile::{Compiler, Shader, link};
use crate::hlsl::lower::{Entry, Recipe};
use crate::hlsl::{PassReader, RenderStates, Signature, Stage, Unit};
use crate::source::{Diagnostic, Reader};

/// One stage, with the text that it came from.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub unit: Arc<Unit>,
    pub shader: Arc<Shader>,
}

impl Compiled {
    pub fn parts(&self) -> (&Shader, &Unit) {
        (&self.shader, &self.unit)
    }
}

#[derive(Clone, Debug)]
pub struct Pass {
    pub vertex: Compiled,
    pub pixel: Compiled,
    pub states: RenderStates,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub source: ProgramSource,
    /// Never empty.
    pub passes: Vec<Pass>,
    pub warnings: Vec<Diagnostic>,
    /// An effect in the style of XNA, whose world is right-handed.
    pub is_xna: bool,
}

type Written = (Arc<Unit>, Entry);

impl Program {
    pub fn build(source: &ProgramSource, compiler: &mut Compiler, reader: &mut Reader) -> Result<Self, Diagnostic> {
        let mut program = Self { source: source.clone(), passes: Vec::new(), warnings: Vec::new(), is_xna: false };
        let mut load = |path: &Path| Unit::load(path, &source.options, reader).map(Arc::new);
        match &source.stages {
            Stages::Pair { vertex, pixel } => {
                // Both are read before either fails, so that a save of either is noticed.
                let vertex_unit = vertex.as_ref().map(|stage| load(&stage.path));
                let is_shared = vertex.as_ref().zip(pixel.as_ref()).is_some_and(|(own, other)| own.path == other.path);
                let pixel_unit =
                    if is_shared { vertex_unit.clone() } else { pixel.as_ref().map(|stage| load(&stage.path)) };
                let written = |unit: Option<Result<Arc<Unit>, Diagnostic>>, source: &Option<StageSource>, stage| {
                    unit.zip(source.as_ref())
                        .map(|(unit, source)| with_entry(unit?, source.entry.clone(), stage))
                        .transpose()
                };
                let pixel = written(pixel_unit, pixel, Stage::Pixel)?;
                program.add_pass(
                    written(vertex_unit, vertex, Stage::Vertex)?,
                    pixel,
                    RenderStates::default(),
                    compiler,
                )?;
            }
            Stages::Technique { path, name } => program.add_technique(load(path)?, name, compiler)?,
        }
        let warnings: Vec<Diagnostic> = program
            .stages()
            .flat_map(|stage| stage.unit.warnings.iter().chain(&stage.shader.warnings))
            .cloned()
            .collect();
        program.warnings.extend(warnings);
        let mut seen = std::collections::HashSet::new();
        program.warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(program)
    }

    pub fn stages(&self) -> impl Iterator<Item = &Compiled> {
        self.passes.iter().flat_map(|pass| [&pass.vertex, &pass.pixel])
    }

    fn add_technique(&mut self, unit: Arc<Unit>, name: &str, compiler: &mut Compiler) -> Result<(), Diagnostic> {
        let index = technique_index(&unit, name)?;
        let technique = &unit.techniques[index];
        self.is_xna = !unit.names_used().any(|name| matches!(name, "technique10" | "technique11"));
        // A pass keeps the shaders and states of the one before, unless it sets its own.
        let (mut states, mut stages) = (PassReader::default(), [None, None]);
        for (number, pass) in technique.passes.iter().enumerate() {
            for (stage, call) in &pass.shaders {
                if let Some(what) = not_run(*stage, &call.profile) {
                    return Err(unit.sources().error(call.span, format!("this is {what}")));
                }
            }
            for (kept, stage) in stages.iter_mut().zip([Stage::Vertex, Stage::Pixel]) {
                let Some(call) = pass.shader(stage) else { continue };
                *kept = Some((unit.clone(), Entry { name: call.entry.clone(), stage, pass: Some((index, number)) }));
            }
            let states = states.read(&pass.states, unit.sources(), &mut self.warnings);
            let [vertex, pixel] = stages.clone();
            self.add_pass(vertex, pixel, states, compiler)?;
        }
        match self.passes.is_empty() {
            true => {
                Err(unit.sources().error(technique.span, format!("no pass of the technique `{name}` sets a shader")))
            }
            false => Ok(()),
        }
    }

    fn add_pass(
        &mut self,
        vertex: Option<Written>,
        pixel: Option<Written>,
        states: RenderStates,
        compiler: &mut Compiler,
    ) -> Result<(), Diagnostic> {
        let (vertex, pixel) = match (vertex, pixel) {
            (Some(vertex), Some(pixel)) => (vertex, pixel),
            (None, Some(pixel)) => (fit(Stage::Vertex, fitted::vertex_shader(&signature(&pixel)))?, pixel),
            (Some(vertex), None) => (vertex.clone(), fit(Stage::Pixel, fitted::pixel_shader(&signature(&vertex)))?),
            (None, None) => return Ok(()),
        };
        let recipe = Recipe { checked_elsewhere: Some(pixel.0.sources()), ..Recipe::default() };
        let vertex = Compiled { shader: Arc::new(compiler.compile(&vertex.0, &vertex.1, &recipe)?), unit: vertex.0 };
        let recipe = Recipe { shows_vertex_runaway: vertex.shader.guards_loops, ..Recipe::default() };
        let pixel = Compiled { shader: Arc::new(compiler.compile(&pixel.0, &pixel.1, &recipe)?), unit: pixel.0 };
        self.warnings.extend(link(vertex.parts(), pixel.parts())?.warnings);
        self.passes.push(Pass { vertex, pixel, states });
        Ok(())
    }
}

fn signature((unit, entry): &Written) -> Signature {
    unit.function(&entry.name).and_then(|function| function.signature().ok()).unwrap_or_default()
}

fn fit(stage: Stage, text: String) -> Result<Written, Diagnostic> {
    with_entry(Arc::new(Unit::from_text(&format!("<fitted {stage} shader>"), &text)?), None, stage)
}

/// Pairs a unit with the named entry point, or with the one that it has for `stage`.
pub fn with_entry(unit: Arc<Unit>, name: Option<Arc<str>>, stage: Stage) -> Result<Written, Diagnostic> {
    let found = || {
        let faulty = || faulty_entry(&unit).filter(|(_, own)| *own == stage).map(|(function, _)| function);
        entry_points(&unit, stage)
            .first()
            .copied()
            .or(unit.function("main"))
            .or_else(faulty)
            .map(|function| function.name.clone())
    };
    let Some(name) = name.or_else(found) else {
        let semantic = if stage == Stage::Vertex { "SV_POSITION" } else { "SV_TARGET" };
        let missing = Diagnostic::error(format!("this file has no {stage} shader")).in_file(&unit.path);
        return Err(missing.help(format!("its entry point must return a value with the semantic `{semantic}`")));
    };
    Ok((unit, Entry { name, stage, pass: None }))
}

/// Finds a technique in any letter case.
pub fn technique_index(unit: &Unit, name: &str) -> Result<usize, Diagnostic> {
    let names = || unit.techniques.iter().map(|technique| &*technique.name);
    let index = names().position(|own| own == name).or_else(|| names().position(|own| own.eq_ignore_ascii_case(name)));
    index.ok_or_else(|| {
        Diagnostic::error(format!("there is no technique `{name}`")).in_file(&unit.path).suggest(name, names())
    })
}
