//! The least that a reload can take: one warm compile, the driver's pipeline creation and one frame.

use std::sync::Arc;

use hlsl_lab::compile::Compiler;
use hlsl_lab::compile::worker::Shaderc;
use hlsl_lab::gpu::Gpu;
use hlsl_lab::hlsl::Stage;
use hlsl_lab::hlsl::lower::{ENTRY, LowerOptions, lower};
use hlsl_lab::project::{Program, ProgramSource, ProjectFrame};
use hlsl_lab::render::{Assets, FrameInputs, PermutationKey, PipelineBuilder, Renderer};
use hlsl_lab::scene::{self, Handedness, Scene, Values, Viewpoint};
use hlsl_lab::source::Reader;

use crate::stage::{EXECUTABLE, Lab, Project, SIZE, fresh_gain};
use crate::table::{figure, median, milliseconds, percentile};

pub struct Floor {
    project: Project,
    source: ProgramSource,
    scene: Scene,
    viewpoint: Viewpoint,
    shaderc: Shaderc,
    compiler: Compiler,
    pipelines: PipelineBuilder,
    renderer: Renderer,
    /// The compile, the pipeline and the frame of each sample.
    samples: Vec<[f64; 3]>,
}

impl Floor {
    pub fn new(gpu: &Arc<Gpu>) -> Self {
        let project = Project::new("five-lights");
        let session = Lab::open(gpu, project.folder()).session;
        let mut floor = Self {
            source: session.prepared().unwrap().program.source.clone(),
            scene: session.settings.scene.clone(),
            viewpoint: session.viewpoint(SIZE),
            project,
            shaderc: Shaderc::new().unwrap(),
            compiler: Compiler::new(EXECUTABLE.into(), None),
            pipelines: PipelineBuilder::new(gpu, Default::default()),
            renderer: Renderer::new(gpu).unwrap(),
            samples: Vec::new(),
        };
        drop(session);
        floor.sample();
        floor.samples.clear();
        floor
    }

    /// Times the three alone. All that the lab adds to them happens in between, untimed.
    pub fn sample(&mut self) {
        self.project.set_gain_in_new_code(fresh_gain());
        let program = Arc::new(Program::build(&self.source, &mut self.compiler, &mut Reader::default()).unwrap());
        let pixel = program.passes[0].last();
        let text = lower(&pixel.unit, &pixel.shader.entry, &LowerOptions::default()).unwrap().text;
        let compile = milliseconds(|| drop(self.shaderc.compile(&text, Stage::Pixel, ENTRY).unwrap()));

        let (name, before) = (&self.source.name, self.pipelines.driver_time());
        let prepared = self
            .pipelines
            .compile(
                &mut self.compiler,
                &Arc::new(ProjectFrame::of_program(program.clone())),
                &PermutationKey::new(&self.scene, name, scene::Renderer::Forward, 1),
            )
            .unwrap();
        let pipeline = (self.pipelines.driver_time() - before).as_secs_f64() * 1e3;

        let (assets, handedness) = (Assets::default(), Handedness::Left);
        let (corners, values) = (assets.corners(&self.scene, name, handedness, None), Values::new());
        let (scene, viewpoint) = (&self.scene, self.viewpoint);
        let inputs = FrameInputs {
            compiled: &prepared,
            scene,
            program: name,
            assets: &assets,
            handedness,
            viewpoint,
            time: 0.0,
            values: &values,
            corners: &corners,
            switched_off: &Default::default(),
        };
        let frame = milliseconds(|| {
            self.renderer.draw(&inputs, None).unwrap();
            self.renderer.wait().unwrap();
        });
        self.samples.push([compile, pipeline, frame]);
    }

    /// The compile, the pipeline and the frame together, for each sample.
    pub fn totals(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.iter().sum()).collect()
    }

    /// Prints its parts, and returns the median of their sum.
    pub fn report(&self) -> f64 {
        for (part, name) in
            ["floor: shaderc", "floor: pipeline creation", "floor: the first frame"].into_iter().enumerate()
        {
            figure(name, median(&self.samples.iter().map(|sample| sample[part]).collect::<Vec<_>>()), "ms");
        }
        let totals = self.totals();
        let total = median(&totals);
        figure("floor", total, "ms");
        figure("floor: its own 95th percentile / its median", percentile(&totals, 0.95) / total, "×");
        total
    }
}
