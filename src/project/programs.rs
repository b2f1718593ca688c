//! Builds programs, parsing each file and compiling each stage only when its text has changed.
//!
//! What has not changed comes back as the same `Arc`, so later steps can tell by address what to do again.

use std::path::Path;
use std::sync::Arc;

use super::chains::DRAW_ORDER;
use super::program::{Compiled, Pass, Program, Written, technique_index, with_entry};
use super::survey::{entry_points, not_run};
use super::{ProgramSource, StageSource, Stages, Traits, fitted};
use crate::compile::{Compiler, Shader, link};
use crate::hlsl::lower::{Entry, LowerOptions};
use crate::hlsl::{Options, PassReader, RenderStates, Signature, Stage, Tweak, Unit};
use crate::scene::Values;
use crate::source::{Dependencies, Diagnostic, Reader};

/// What the vertex shader draws that the lab writes for a pixel shader that comes alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Meshes,
    Fullscreen,
}

#[derive(PartialEq)]
enum UnitKey {
    File(std::path::PathBuf, Options),
    /// HLSL that the lab wrote.
    Text(String),
}

struct CachedUnit {
    key: UnitKey,
    unit: Arc<Unit>,
    dependencies: Dependencies,
    /// Each with whether it shows a loop that ran away in an earlier stage.
    shaders: Vec<(Arc<Shader>, bool)>,
    is_used: bool,
}

/// What earlier builds made.
#[derive(Default)]
pub struct ProgramCache {
    /// For every file that is read from now on.
    pub tweaks: Vec<Tweak>,
    units: Vec<CachedUnit>,
    /// Each with whether it was asked for since the last sweep.
    programs: Vec<(Arc<Program>, bool)>,
}

impl ProgramCache {
    pub fn forget_unlifted(&mut self) {
        let of_users = self.units.iter_mut().filter(|cached| matches!(cached.key, UnitKey::File(..)));
        of_users.for_each(|cached| cached.shaders.retain(|(shader, _)| shader.has_lifted_numbers()));
    }

    /// Forgets all that was not asked for since the last sweep.
    pub fn sweep(&mut self) {
        self.units.retain_mut(|cached| std::mem::take(&mut cached.is_used));
        self.programs.retain_mut(|(_, is_used)| std::mem::take(is_used));
    }
}

pub struct Programs<'a> {
    pub cache: &'a mut ProgramCache,
    pub compiler: &'a mut Compiler,
    /// It learns of every file that the programs are made from, whether or not that had to be parsed again.
    pub reader: &'a mut Reader,
}

impl Program {
    /// Builds one program from scratch.
    pub fn build(source: &ProgramSource, compiler: &mut Compiler, reader: &mut Reader) -> Result<Self, Diagnostic> {
        Programs { cache: &mut ProgramCache::default(), compiler, reader }.assemble(source, Fit::Meshes)
    }
}

impl Programs<'_> {
    pub fn build(&mut self, source: &ProgramSource, fit: Fit) -> Result<Arc<Program>, Diagnostic> {
        let program = self.assemble(source, fit)?;
        Ok(self.shared(program))
    }

    /// A program of the lab's own HLSL, with every stage that the text has an entry point for.
    pub fn of_lab(&mut self, name: &str, text: &str, fit: Fit) -> Result<Arc<Program>, Diagnostic> {
        let unit = self.cached(UnitKey::Text(text.to_owned()), |_| Unit::of_lab(text))?;
        let (options, values) = (Options::default(), Values::new());
        let mut program = blank(&ProgramSource {
            name: name.to_owned(),
            traits: Traits::default(),
            stages: Stages::Files([].into()),
            options,
            values,
        });
        let stages = Stage::ALL.into_iter().filter(|stage| !entry_points(&unit, *stage).is_empty());
        let written = stages.map(|stage| with_entry(unit.clone(), None, stage)).collect::<Result<_, _>>()?;
        self.add_pass(&mut program, written, RenderStates::default(), fit)?;
        Ok(self.shared(program))
    }

    /// The stages of a program's first pass that place its triangles, for a pass that draws only depth.
    pub fn without_pixels(&mut self, whole: &Program) -> Result<Arc<Program>, Diagnostic> {
        let (mut program, pass) = (Program { is_xna: whole.is_xna, ..blank(&whole.source) }, &whole.passes[0]);
        let stages = pass.stages.iter().filter(|stage| stage.stage() != Stage::Pixel);
        let written = stages.map(|stage| (stage.unit.clone(), stage.shader.entry.clone())).collect();
        self.add_pass(
            &mut program,
            written,
            RenderStates { cull: pass.states.cull, ..RenderStates::default() },
            Fit::Meshes,
        )?;
        Ok(self.shared(program))
    }

    pub fn unit(&mut self, path: &Path, options: &Options) -> Result<Arc<Unit>, Diagnostic> {
        let options = &Options { tweaks: self.cache.tweaks.clone(), ..options.clone() };
        self.cached(UnitKey::File(path.to_owned(), options.clone()), |reader| Unit::load(path, options, reader))
    }

    /// An effect's first technique. In a file without any, every stage that has an entry point.
    pub fn stages_in(&mut self, path: &Path, options: &Options) -> Result<Stages, Diagnostic> {
        let unit = self.unit(path, options)?;
        if let Some(technique) = unit.techniques.first() {
            return Ok(Stages::Technique { path: path.to_owned(), name: technique.name.clone() });
        }
        let present = |stages: &[Stage]| -> Vec<Stage> {
            stages.iter().copied().filter(|stage| !entry_points(&unit, *stage).is_empty()).collect()
        };
        let stages = [present(&DRAW_ORDER), present(&[Stage::Compute])].into_iter().find(|stages| !stages.is_empty());
        let source = |stage| (stage, StageSource { path: path.to_owned(), entry: None });
        Ok(Stages::Files(stages.unwrap_or(vec![Stage::Pixel]).into_iter().map(source).collect()))
    }

    fn cached(
        &mut self,
        key: UnitKey,
        load: impl FnOnce(&mut Reader) -> Result<Unit, Diagnostic>,
    ) -> Result<Arc<Unit>, Diagnostic> {
        let units = &mut self.cache.units;
        let known = units.iter().position(|cached| cached.key == key).map(|index| units.swap_remove(index));
        let cached = match known.filter(|cached| cached.dependencies.changed().is_none()) {
            Some(cached) => CachedUnit { is_used: true, ..cached },
            None => {
                let mut reader = Reader::default();
                let loaded = load(&mut reader).inspect_err(|_| self.reader.dependencies.extend(&reader.dependencies));
                CachedUnit {
                    key,
                    unit: Arc::new(loaded?),
                    dependencies: reader.dependencies,
                    shaders: Vec::new(),
                    is_used: true,
                }
            }
        };
        self.reader.dependencies.extend(&cached.dependencies);
        let unit = cached.unit.clone();
        units.push(cached);
        Ok(unit)
    }

    /// The earlier build of this program, if it is made of the same stages.
    fn shared(&mut self, program: Program) -> Arc<Program> {
        let addresses =
            |program: &Program| -> Vec<_> { program.stages().map(|stage| Arc::as_ptr(&stage.shader)).collect() };
        let is_same = |known: &Program| known.source == program.source && addresses(known) == addresses(&program);
        let programs = &mut self.cache.programs;
        let known = programs.iter().position(|(known, _)| is_same(known)).map(|index| programs.swap_remove(index).0);
        // While one pass has an error no build ends in a sweep, and the others' old versions would pile up.
        programs.retain(|(older, _)| older.source != program.source || Arc::strong_count(older) > 1);
        let program = known.unwrap_or_else(|| Arc::new(program));
        programs.push((program.clone(), true));
        program
    }

    fn assemble(&mut self, source: &ProgramSource, fit: Fit) -> Result<Program, Diagnostic> {
        let mut program = blank(source);
        match &source.stages {
            Stages::Files(files) => {
                // All are read before any fails, so that a save of any is noticed.
                let units: Vec<_> = files.values().map(|file| self.unit(&file.path, &source.options)).collect();
                let written = files
                    .iter()
                    .zip(units)
                    .rev()
                    .map(|((stage, file), unit)| with_entry(unit?, file.entry.clone(), *stage));
                self.add_pass(&mut program, written.collect::<Result<_, _>>()?, RenderStates::default(), fit)?;
            }
            Stages::Technique { path, name } => {
                let unit = self.unit(path, &source.options)?;
                self.add_technique(&mut program, &unit, name, fit)?;
            }
        }
        let of_stages = program.stages().flat_map(|stage| &stage.shader.warnings);
        let (of_stages, mut seen) = (of_stages.cloned().collect::<Vec<_>>(), std::collections::HashSet::new());
        program.warnings.extend(of_stages);
        program.warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(program)
    }

    fn add_technique(
        &mut self,
        program: &mut Program,
        unit: &Arc<Unit>,
        name: &str,
        fit: Fit,
    ) -> Result<(), Diagnostic> {
        let index = technique_index(unit, name)?;
        let technique = &unit.techniques[index];
        program.is_xna = unit.techniques.iter().all(|technique| technique.is_legacy);
        // A pass keeps the states, vertex shader and pixel shader of the one before, unless it sets its own.
        let (mut states, mut written) = (PassReader::default(), Vec::<Written>::new());
        for (number, pass) in technique.passes.iter().enumerate() {
            written.retain(|(_, entry)| {
                matches!(entry.stage, Stage::Vertex | Stage::Pixel) && pass.shader(entry.stage).is_none()
            });
            for (stage, call) in Stage::ALL.into_iter().filter_map(|stage| Some((stage, pass.shader(stage)?))) {
                if let Some(what) = not_run(stage, &call.profile) {
                    return Err(unit.sources().error(call.span, format!("this is {what}")));
                }
                written.push((unit.clone(), Entry { name: call.entry.clone(), stage, pass: Some((index, number)) }));
            }
            let states = states.read(&pass.states, unit.sources(), &mut program.warnings);
            if !written.is_empty() {
                self.add_pass(program, written.clone(), states, fit)?;
            }
        }
        let empty = || unit.sources().error(technique.span, format!("no pass of the technique `{name}` sets a shader"));
        if program.passes.is_empty() { Err(empty()) } else { Ok(()) }
    }

    fn add_pass(
        &mut self,
        program: &mut Program,
        mut written: Vec<Written>,
        states: RenderStates,
        fit: Fit,
    ) -> Result<(), Diagnostic> {
        written.sort_by_key(|(_, entry)| DRAW_ORDER.iter().position(|stage| *stage == entry.stage));
        check_stages(program, &written)?;
        let (own, mut stages) =
            (written.iter().map(|(_, entry)| entry.stage).collect::<Vec<_>>(), Vec::<Compiled>::new());
        if own == [Stage::Pixel] {
            let inputs = signature(&written[0]);
            let text =
                if fit == Fit::Meshes { fitted::vertex_shader(&inputs) } else { fitted::fullscreen_shader(&inputs) };
            written.insert(0, self.fitted(Stage::Vertex, text)?);
        } else if let Some(last) =
            written.last().filter(|(_, entry)| !matches!(entry.stage, Stage::Pixel | Stage::Compute))
        {
            let text = fitted::pixel_shader(&signature(last));
            written.push(self.fitted(Stage::Pixel, text)?);
        }
        // Every stage is compiled before any fails, so that one save shows the mistakes of all.
        let mut errors = Vec::new();
        for (unit, entry) in written {
            let follows_guarded_stage = stages.last().is_some_and(|earlier| earlier.shader.guards_loops);
            match self.compile(&unit, &entry, &LowerOptions { follows_guarded_stage, ..LowerOptions::default() }) {
                Ok(shader) => stages.push(Compiled { unit, shader, is_fitted: !own.contains(&entry.stage) }),
                Err(error) => errors.extend(error.into_all()),
            }
        }
        let mut seen = std::collections::HashSet::new();
        errors.retain(|error| seen.insert(error.clone()));
        Diagnostic::sort_out(errors)?;
        program.warnings.extend(link(stages.iter().map(Compiled::parts))?.warnings);
        program.passes.push(Pass { stages, states });
        Ok(())
    }

    fn fitted(&mut self, stage: Stage, text: String) -> Result<Written, Diagnostic> {
        let parse = |_: &mut Reader| Unit::of_lab(&text);
        with_entry(self.cached(UnitKey::Text(text.clone()), parse)?, None, stage)
    }

    fn compile(&mut self, unit: &Arc<Unit>, entry: &Entry, options: &LowerOptions) -> Result<Arc<Shader>, Diagnostic> {
        let mut uncached = Vec::new();
        let cached = self.cache.units.iter_mut().find(|cached| Arc::ptr_eq(&cached.unit, unit));
        let shaders = cached.map_or(&mut uncached, |cached| &mut cached.shaders);
        if let Some((shader, _)) =
            shaders.iter().find(|(shader, shows)| shader.entry == *entry && *shows == options.follows_guarded_stage)
        {
            return Ok(shader.clone());
        }
        let shader = Arc::new(self.compiler.compile(unit, entry, options)?);
        shaders.push((shader.clone(), options.follows_guarded_stage));
        Ok(shader)
    }
}

fn blank(source: &ProgramSource) -> Program {
    Program { source: source.clone(), passes: Vec::new(), warnings: Vec::new(), is_xna: false }
}

fn signature((unit, entry): &Written) -> Signature {
    unit.function(&entry.name).and_then(|function| function.signature().ok()).unwrap_or_default()
}

/// Whether the stages make a pipeline, of the same kind as the program's earlier ones.
fn check_stages(program: &Program, written: &[Written]) -> Result<(), Diagnostic> {
    let has = |stage| written.iter().any(|(_, entry)| entry.stage == stage);
    if written.is_empty() {
        return Err(Diagnostic::error(format!("`{}` has no shader", program.source.name)));
    }
    for (unit, entry) in written {
        let mixes = !program.passes.is_empty() && program.computes() != has(Stage::Compute);
        let fault = match entry.stage {
            Stage::Compute if written.len() > 1 => "cannot share a pass with other stages",
            _ if mixes => "is in a technique that both computes and draws; make two, each with its own `[[passes]]`",
            Stage::Hull if !has(Stage::Domain) => "needs a domain shader after it",
            Stage::Domain if !has(Stage::Hull) => "needs a hull shader before it",
            Stage::Hull | Stage::Geometry if !has(Stage::Vertex) => "needs a vertex shader before it",
            _ => continue,
        };
        let message = format!("the {} shader `{}` {fault}", entry.stage, entry.name);
        return Err(match unit.function(&entry.name) {
            Some(function) => unit.sources().error(function.span, message),
            None => Diagnostic::error(message).in_file(&unit.path),
        });
    }
    Ok(())
}
