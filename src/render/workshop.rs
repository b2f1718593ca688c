//! Makes every pipeline that a program needs for one way of drawing. It runs off the render thread.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::constants::{AS_IT_IS, DEFINES, PICTURE_FORMAT, SCENE_FORMAT};
use super::pipeline::{Output, Pipeline, PipelineDesc, Pipelines};
use super::variants::{self, Changes, Lights};
use super::{View, clusters};
use crate::bind::Plan;
use crate::compile::{Compiler, Usage};
use crate::gpu::{
    BindingDesc, BindingKind, ColorDesc, ComputePipeline, Gpu, GraphicsPipeline, GraphicsPipelineDesc, LayoutDesc,
    ShaderDesc, vk,
};
use crate::hlsl::lower::{ENTRY, LightLoop, Watch};
use crate::hlsl::{Blend, RenderStates, Stage};
use crate::project::{Compiled, Program};
use crate::scene::{Renderer, Scene, Values};
use crate::source::Diagnostic;

/// All about the scene and the way to look at it that decides which pipelines there must be.
#[derive(Clone, Debug, PartialEq)]
pub struct Needs {
    pub renderer: Renderer,
    pub msaa: u32,
    pub view: View,
    /// A pixel is probed or a falloff plotted.
    pub inspects: bool,
    pub compares: bool,
    lights: usize,
    has_transparency: bool,
    bindings: BTreeMap<String, String>,
    /// The variables that some object sets for itself.
    object_values: Values,
}

impl Needs {
    /// For the lit picture of `scene`.
    pub fn new(scene: &Scene, program: &str, renderer: Renderer, msaa: u32) -> Self {
        let objects = || scene.objects_of(program).map(|(_, object)| object);
        let lamps = scene.lights_of(program).filter(|(_, lamp)| !lamp.is_automatic).count();
        let own_values = objects().flat_map(|object| object.values.keys());
        Self {
            renderer,
            msaa,
            view: View::Lit,
            inspects: false,
            compares: false,
            lights: lamps + scene.swarm.as_ref().map_or(0, |swarm| swarm.count as usize),
            has_transparency: scene
                .material
                .opacity
                .into_iter()
                .chain(objects().filter_map(|own| own.material.opacity))
                .any(|own| own < 1.0),
            bindings: scene.bindings.clone(),
            object_values: own_values.map(|path| (path.clone(), crate::scene::Setting::Switch(true))).collect(),
        }
    }
}

/// The pipelines of the probe and the plots: one sample, no culling of lights and no clamping.
pub(super) struct Inspection {
    pub geometry: Pipeline,
    pub passes: Vec<Pipeline>,
    pub watches: Vec<Vec<Watch>>,
}

/// A program that is ready to draw.
pub struct Prepared {
    pub program: Arc<Program>,
    pub plan: Arc<Plan>,
    pub needs: Needs,
    /// The one in effect, which the view or the shader may have changed.
    pub renderer: Renderer,
    pub samples: u32,
    /// The view in effect.
    pub view: View,
    /// Why it cannot use the renderer that was asked for, and what it would need.
    pub forward_only: Option<String>,
    pub warnings: Vec<Diagnostic>,
    /// The array that a structured buffer stands in for.
    pub light_array: Option<Arc<str>>,
    /// One for each pass. With the deferred renderer, this fills the G-buffer.
    pub(super) opaque: Vec<Pipeline>,
    pub(super) transparent: Vec<Pipeline>,
    pub(super) shade: Option<Pipeline>,
    pub(super) assign_lights: Option<Arc<[Arc<ComputePipeline>]>>,
    pub(super) present: Arc<GraphicsPipeline>,
    pub(super) inspection: Option<Inspection>,
}

impl Prepared {
    /// Whether it runs the very same shaders as `other`.
    pub fn has_pipelines_of(&self, other: &Self) -> bool {
        let raw =
            |own: &Self| -> Vec<_> { own.opaque.iter().chain(&own.shade).map(|own| Arc::as_ptr(&own.raw)).collect() };
        raw(self) == raw(other)
    }

    /// Those of the first pass, which [`View::Watch`] shows.
    pub fn watches(&self) -> &[Watch] {
        &self.program.passes[0].pixel.shader.watches
    }
}

pub struct Workshop {
    gpu: Arc<Gpu>,
    pipelines: Pipelines,
    /// By whether the look is plain and whether two programs are compared.
    presenters: HashMap<(bool, bool), Arc<GraphicsPipeline>>,
    assign_lights: Option<Arc<[Arc<ComputePipeline>]>>,
}

impl Workshop {
    pub fn new(gpu: &Arc<Gpu>) -> Self {
        Self { gpu: gpu.clone(), pipelines: Pipelines::default(), presenters: HashMap::new(), assign_lights: None }
    }

    /// How many pipelines it has made from users' shaders.
    pub fn created(&self) -> u32 {
        self.pipelines.created
    }

    /// What the driver has spent on them.
    pub fn driver_time(&self) -> std::time::Duration {
        self.pipelines.driver_time
    }

    pub fn prepare(
        &mut self,
        compiler: &mut Compiler,
        program: &Arc<Program>,
        needs: &Needs,
    ) -> Result<Prepared, Diagnostic> {
        let plan = Arc::new(Plan::new(program, &needs.bindings)?);
        let wanted = match (needs.view, needs.renderer) {
            (view, _) if view.surface().is_some() => Renderer::Deferred,
            (View::Clusters, _) => Renderer::Clustered,
            // A cluster lists its lights in no fixed order, so its turns would not be the probe's.
            (View::Watch { .. }, _) => Renderer::Forward,
            (_, renderer) => renderer,
        };
        let is_crowded = plan.capacity().is_some_and(|room| needs.lights > room);
        let light_loop = (is_crowded || wanted != Renderer::Forward).then(|| variants::light_loop(program, &plan));
        let lights = |is_culled| {
            Some(Lights { light_loop: light_loop.as_ref()?.as_ref().ok()?, is_culled, count: needs.lights })
        };
        let blends = needs.has_transparency || program.passes.iter().any(|pass| pass.states.blend.is_some());
        let clamps = needs.view.look() == AS_IT_IS && (blends || needs.msaa > 1);
        let culled = Changes { lights: lights(true), clamps, inspects: false };
        let (mut shading, mut hindrance) = (None, None);
        if let Some(found) = light_loop.as_ref().filter(|_| wanted != Renderer::Forward) {
            hindrance =
                found.as_ref().map_err(String::clone).and_then(|_: &LightLoop| variants::check_culling(&plan)).err();
        }
        if wanted == Renderer::Deferred && hindrance.is_none() {
            match deferred_stages(compiler, program, &plan, needs, culled)? {
                Ok(stages) => shading = Some(stages),
                Err(reason) => hindrance = Some(reason),
            }
        }
        let needs_culling = needs.view.surface().is_some() || needs.view == View::Clusters;
        let view = if hindrance.is_some() && needs_culling { View::Lit } else { needs.view };
        let shows_geometry = view.geometry_mode().is_some();
        let renderer =
            if hindrance.is_some() || shows_geometry && view != View::Clusters { Renderer::Forward } else { wanted };
        let mut warnings = Vec::new();
        let samples = if renderer == Renderer::Deferred { 1 } else { self.sample_count(needs.msaa, &mut warnings) };
        let light_array = lights(false).map(|lights| lights.light_loop.array.clone());
        let present = self.presenter(compiler, view.look() == AS_IT_IS, needs.compares)?;
        if renderer != Renderer::Forward && self.assign_lights.is_none() {
            self.assign_lights = Some(clusters::pipelines(&self.gpu, compiler)?);
        }

        let mut make = |stages: [&Compiled; 2], output: Output| {
            let desc = PipelineDesc { stages, output, plan: &plan, light_array: light_array.as_ref() };
            self.pipelines.get(&self.gpu, &desc, &mut warnings)
        };
        let output = |states, samples| Output { colors: 1, has_depth: true, samples, states };
        let first = &program.passes[0];
        let solid = RenderStates { cull: first.states.cull, ..RenderStates::default() };
        let unculled = Changes { lights: lights(false).filter(|_| is_crowded), clamps, inspects: false };
        let (mut opaque, mut transparent, mut shade) = (Vec::new(), Vec::new(), None);
        if shows_geometry {
            let states = RenderStates { wireframe: view == View::Wireframe, ..solid };
            opaque.push(make(variants::geometry(compiler, first)?.each_ref(), output(states, samples))?);
        } else if let View::Watch { .. } = view {
            let changes = Changes { inspects: true, clamps: false, ..unculled };
            opaque.push(make([&first.vertex, &variants::pixel(compiler, first, changes)?], output(solid, samples))?);
        } else {
            let shading = shading.filter(|_| renderer == Renderer::Deferred);
            if let Some(stages) = &shading {
                opaque.push(make(
                    [&first.vertex, &variants::describe(compiler, first)?],
                    Output { colors: 3, ..output(solid, 1) },
                )?);
                shade =
                    Some(make(stages.each_ref(), Output { has_depth: false, ..output(RenderStates::default(), 1) })?);
            }
            for pass in program.passes.iter().filter(|_| shading.is_none() || needs.has_transparency) {
                let pixel =
                    variants::pixel(compiler, pass, if renderer == Renderer::Forward { unculled } else { culled })?;
                if shading.is_none() {
                    opaque.push(make([&pass.vertex, &pixel], output(pass.states, samples))?);
                }
                if needs.has_transparency {
                    let states = RenderStates {
                        blend: pass.states.blend.or(Some(Blend::ALPHA)),
                        depth_write: false,
                        ..pass.states
                    };
                    transparent.push(make([&pass.vertex, &pixel], output(states, samples))?);
                }
            }
        }
        let mut inspection = None;
        if needs.inspects {
            let geometry = make(variants::geometry(compiler, first)?.each_ref(), output(solid, 1))?;
            let inspection = inspection.insert(Inspection { geometry, passes: Vec::new(), watches: Vec::new() });
            for pass in &program.passes {
                let pixel = variants::pixel(compiler, pass, Changes { inspects: true, clamps: false, ..unculled })?;
                // The first pass gives what the shader returns, and later ones blend onto that.
                let blend = pass.states.blend.filter(|_| !inspection.passes.is_empty());
                inspection.passes.push(make([&pass.vertex, &pixel], output(RenderStates { blend, ..pass.states }, 1))?);
                inspection.watches.push(pixel.shader.watches.clone());
            }
        }
        let forward_only = hindrance.map(|reason| {
            format!("`{}` cannot run {}, so it runs forward: {reason}", program.source.name, wanted.name())
        });
        let assign_lights = self.assign_lights.clone().filter(|_| renderer != Renderer::Forward);
        let (program, needs) = (program.clone(), needs.clone());
        Ok(Prepared {
            program,
            plan,
            needs,
            renderer,
            samples,
            view,
            forward_only,
            warnings,
            light_array,
            opaque,
            transparent,
            shade,
            assign_lights,
            present,
            inspection,
        })
    }

    fn sample_count(&self, wanted: u32, warnings: &mut Vec<Diagnostic>) -> u32 {
        let offered = self.gpu.sample_counts(SCENE_FORMAT);
        let samples = offered.iter().find(|count| **count >= wanted).or(offered.last()).copied().unwrap_or(1);
        if samples != wanted {
            warnings
                .push(Diagnostic::warning(format!("this device has no {wanted}× MSAA, so it draws with {samples}×")));
        }
        samples
    }

    fn presenter(
        &mut self,
        compiler: &mut Compiler,
        is_plain: bool,
        compares: bool,
    ) -> Result<Arc<GraphicsPipeline>, Diagnostic> {
        if let Some(known) = self.presenters.get(&(is_plain, compares)) {
            return Ok(known.clone());
        }
        let switches = format!(
            "#define ENTRY {ENTRY}\n#define PLAIN {}\n#define COMPARES {}\n",
            u8::from(is_plain),
            u8::from(compares)
        );
        let vertex = compiler.compile_as_written(
            &format!("#define ENTRY {ENTRY}\n{}", include_str!("hlsl/fullscreen.hlsl")),
            Stage::Vertex,
        )?;
        let pixel = compiler.compile_as_written(
            &[DEFINES.as_str(), &switches, include_str!("hlsl/present.hlsl")].concat(),
            Stage::Pixel,
        )?;
        let kinds = [BindingKind::Uniform, BindingKind::Image, BindingKind::Image, BindingKind::Storage];
        let bindings: Vec<BindingDesc> = (0..)
            .zip(kinds)
            .map(|(binding, kind)| BindingDesc { binding, kind, count: 1, stages: vk::ShaderStageFlags::FRAGMENT })
            .collect();
        let desc = GraphicsPipelineDesc {
            vertex: ShaderDesc { spirv: &vertex, entry: ENTRY },
            pixel: Some(ShaderDesc { spirv: &pixel, entry: ENTRY }),
            layout: LayoutDesc { sets: &[&bindings] },
            colors: &[ColorDesc::opaque(PICTURE_FORMAT)],
            ..GraphicsPipelineDesc::default()
        };
        let pipeline = GraphicsPipeline::new(&self.gpu, &desc).map_err(|error| Diagnostic::error(error.to_string()))?;
        Ok(self.presenters.entry((is_plain, compares)).or_insert(pipeline).clone())
    }
}

/// The stages of the lighting pass, or why this program can have none.
fn deferred_stages(
    compiler: &mut Compiler,
    program: &Program,
    plan: &Plan,
    needs: &Needs,
    changes: Changes,
) -> Result<Result<[Compiled; 2], String>, Diagnostic> {
    let pass = &program.passes[0];
    if let Err(reason) = variants::describing_function(&pass.pixel) {
        return Ok(Err(reason));
    }
    let stages = variants::shade(compiler, pass, changes)?;
    let used = Usage::of([(&*stages[0].shader, &*stages[1].shader)]).used;
    let differs = |own: &&crate::bind::Variable| own.feed.is_per_object() || own.is_set_by(&needs.object_values);
    let variable =
        plan.variables().filter(|variable| used.contains(&variable.pattern)).find(differs).map(|own| &*own.pattern);
    let is_surface_texture = |own: &&crate::bind::TexturePlan| {
        own.kind.dimension == crate::hlsl::Dimension::D2 && own.stand_in != crate::assets::image::StandIn::White
    };
    let texture = plan
        .textures
        .iter()
        .filter(is_surface_texture)
        .find(|own| stages[1].shader.resources.iter().any(|read| read.name == own.resource));
    Ok(match variable.or(texture.map(|texture| &*texture.name)) {
        Some(name) => {
            Err(format!("`ShadeSurface` reads `{name}`, which differs from object to object; pass it in the `Surface`"))
        }
        None => Ok(stages),
    })
}
