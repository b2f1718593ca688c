//! The frame so far, and the search for programs that can play a part in it.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::bind::{Bench, Plan, PlanCache, Purpose, Setup, TexturePlan};
use crate::frame::Frame;
use crate::hlsl::Cull;
use crate::project::{Compiled, Fit, FrameRequest, Program, ProgramSource, Programs};
use crate::scene::{Scene, Values};
use crate::source::{Diagnostic, extension};

/// The most programs that are compiled in the search for one part.
const MAX_TRIED: usize = 5;

/// A program with what `bind` makes of it.
#[derive(Clone)]
pub struct Studied {
    pub program: Arc<Program>,
    pub plan: Arc<Plan>,
}

impl Studied {
    pub fn name(&self) -> &str {
        &self.program.source.name
    }

    /// The name of each of its pixel shader's colour outputs, by the target's number.
    pub fn outputs(&self) -> Vec<Arc<str>> {
        self.program.passes[0].color_outputs()
    }

    /// Whether any of its lights brightens a surface that faces it.
    fn shows_a_light(&self) -> bool {
        Bench::new(&self.plan, &self.program, &Scene::default(), &Values::new()).is_some_and(|bench| {
            let shows = |slot, kind| bench.adds(&Setup { ambient: 0.2, ..bench.lit_by(slot, kind) }) > 0.02;
            bench.slots().any(|slot| bench.kinds(slot).any(|kind| shows(slot, kind)))
        })
    }

    pub fn shows_insides(&self) -> bool {
        self.program.passes.iter().all(|pass| pass.states.culls_clockwise())
    }

    /// Which way a patch or a new primitive faces depends on the order of corners in the application's own mesh.
    pub fn cull(&self) -> Option<Cull> {
        let turns_them = |stage: &Compiled| {
            let hull = stage.unit.function(&stage.shader.entry.name).and_then(|hull| hull.attribute("outputtopology"));
            hull.is_some_and(|topology| &*topology.text == "triangle_ccw")
        };
        let is_unsure = self.plan.corners != 3 || self.program.stages().any(turns_them);
        (is_unsure && self.program.passes[0].states.cull == Cull::Back).then_some(Cull::None)
    }
}

pub struct Finder<'a, 'b> {
    pub request: &'a FrameRequest,
    programs: &'a mut Programs<'b>,
    plans: &'a PlanCache,
    pub frame: Frame<Arc<Program>>,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
}

fn folder_of(source: &ProgramSource) -> &Path {
    source.files().last().and_then(|file| file.parent()).unwrap_or(Path::new(""))
}

/// Whether a folder has an application of its own, as each chapter of a book does.
fn holds_application(folder: &Path) -> bool {
    let is_root = |path: &Path| matches!(extension(path).as_str(), "vcxproj" | "csproj");
    folder.read_dir().into_iter().flatten().flatten().any(|entry| is_root(&entry.path()))
}

impl<'a, 'b> Finder<'a, 'b> {
    pub fn new(request: &'a FrameRequest, programs: &'a mut Programs<'b>, plans: &'a PlanCache) -> Self {
        Self { request, programs, plans, frame: Frame::new(), warnings: Vec::new(), notes: Vec::new() }
    }

    fn study(&mut self, program: Arc<Program>) -> Result<Studied, Diagnostic> {
        Ok(Studied { plan: self.plans.get(&program, &self.request.lab_file.settings().scene.bindings)?, program })
    }

    pub fn build(&mut self, source: &ProgramSource, fit: Fit) -> Result<Studied, Diagnostic> {
        let program = self.programs.build(source, fit)?;
        self.study(program)
    }

    pub fn of_lab(&mut self, name: &str, text: &str, fit: Fit) -> Result<Studied, Diagnostic> {
        let program = self.programs.of_lab(name, text, fit)?;
        self.study(program)
    }

    pub fn without_pixels(&mut self, program: &Program) -> Result<Arc<Program>, Diagnostic> {
        self.programs.without_pixels(program)
    }

    /// Whether the user has put an image in the texture, which the lab then leaves alone.
    pub fn is_given(&self, texture: &TexturePlan) -> bool {
        self.request.given_textures.iter().any(|name| texture.is_called(name))
    }

    /// The best of the project's other programs that `fits`. `rank` picks those worth compiling, the greatest first.
    /// One that does not compile gets a warning that names its `part`, and is passed over.
    pub fn find(
        &mut self,
        part: &str,
        rank: impl Fn(&ProgramSource) -> Option<u32>,
        fits: impl Fn(&Studied) -> bool,
    ) -> Result<Option<Studied>, Diagnostic> {
        let (request, catalog) = (self.request, &self.request.catalog);
        let home = folder_of(&request.chosen);
        let is_project = holds_application(home);
        // A folder further off is another project, or another chapter.
        let nearness = |source: &ProgramSource| match folder_of(source) {
            _ if source.files() == request.chosen.files() => Some(3),
            folder if folder == home => Some(2),
            folder if folder.starts_with(home) || home.starts_with(folder) => Some(1),
            folder => (folder.parent() == home.parent() && !is_project).then_some(0),
        };
        let others = catalog.programs.iter().chain(&catalog.spare).filter(|source| **source != request.chosen);
        let mut ranked: Vec<_> = others
            .filter_map(|source| Some(((nearness(source)?.min(2), rank(source)?, nearness(source)), source)))
            .collect();
        ranked.sort_by_key(|(order, _)| std::cmp::Reverse(*order));
        for (_, source) in ranked.into_iter().take(MAX_TRIED) {
            match self.build(source, Fit::Meshes) {
                Ok(studied) if fits(&studied) => return Ok(Some(studied)),
                Ok(_) => {}
                Err(error) if self.programs.compiler.outdated.load(Ordering::Relaxed) => return Err(error),
                Err(error) => {
                    let message = format!("`{}` is not used as {part}: {}", source.name, error.message);
                    self.warnings.push(Diagnostic { location: error.location, ..Diagnostic::warning(message) });
                }
            }
        }
        Ok(None)
    }

    /// The project's likeliest program for lighting the objects.
    pub fn lit_program(&mut self) -> Result<Option<Studied>, Diagnostic> {
        let is_plain = |studied: &Studied| {
            let plan = &studied.plan;
            plan.purpose == Purpose::Surface
                && plan.is_lit()
                && plan.has_camera()
                && plan.places_objects()
                && !plan.moves_vertices
                && studied.outputs().len() == 1
                && !studied.shows_insides()
                && plan.shows_floor(&studied.program)
                && studied.shows_a_light()
        };
        let rank = |source: &ProgramSource| {
            let is_special = source.is_named(&["water", "ocean", "terrain", "grass", "glass", "cloud", "particle"]);
            let is_likely = source.traits.lighting > 2 && !source.traits.has_middle_stages;
            is_likely.then(|| source.traits.lighting + 100 * u32::from(!is_special))
        };
        self.find("the scene", rank, is_plain)
    }
}
