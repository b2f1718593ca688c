//! Assigns lights to the clusters of the view, in a compute pass.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::constants::{DEFINES, FrameConstants, GROUP, HEADER, SLICES, TILES_X, TILES_Y};
use crate::bind::Shining;
use crate::compile::Compiler;
use crate::gpu::{
    self, BindingDesc, BindingKind, Buffer, BufferDesc, BufferMemory, ComputePipeline, ComputePipelineDesc,
    DispatchDesc, Frame, Gpu, LayoutDesc, Resource, ShaderDesc, vk,
};
use crate::hlsl::Stage;
use crate::hlsl::lower::ENTRY;
use crate::scene::Viewpoint;
use crate::source::Diagnostic;

const CLUSTERS: u32 = TILES_X * TILES_Y * SLICES;

/// Room for an average of 32 lights in every cluster. Past that, clusters take all lights: slow, but right.
const ITEMS: u32 = CLUSTERS * 32;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Assignment {
    lens: [f32; 4],
    slicing: [f32; 2],
    light_count: u32,
    capacity: u32,
}

/// The three steps of `hlsl/assign_lights.hlsl`.
pub fn pipelines(gpu: &Arc<Gpu>, compiler: &mut Compiler) -> Result<Arc<[Arc<ComputePipeline>]>, Diagnostic> {
    let kind = |binding| if binding == 0 { BindingKind::Uniform } else { BindingKind::Storage };
    let bindings = [0, 1, 2, 3, 4].map(|binding| BindingDesc {
        binding,
        kind: kind(binding),
        count: 1,
        stages: vk::ShaderStageFlags::COMPUTE,
    });
    let step = |step: u32| {
        let text = format!("{}#define STEP {step}\n{}", *DEFINES, include_str!("hlsl/assign_lights.hlsl"));
        let shader = ShaderDesc { spirv: &compiler.compile_as_written(&text, Stage::Compute)?, entry: ENTRY };
        let desc = ComputePipelineDesc { shader, layout: LayoutDesc { sets: &[&bindings] } };
        ComputePipeline::new(gpu, &desc).map_err(|error| Diagnostic::error(error.to_string()))
    };
    (0..3).map(step).collect()
}

pub struct Clusters {
    pub cells: Arc<Buffer>,
    pub items: Arc<Buffer>,
}

impl Clusters {
    pub fn new(gpu: &Arc<Gpu>, lights: usize) -> gpu::Result<Self> {
        let buffer =
            |name, words: u64| Buffer::new(gpu, &BufferDesc { name, size: words * 4, memory: BufferMemory::Device });
        let items = u64::from(ITEMS) + 16 * lights.next_power_of_two() as u64;
        Ok(Self {
            cells: buffer("clusters", u64::from(HEADER + 2 * CLUSTERS))?,
            items: buffer("clusters' lights", items)?,
        })
    }

    pub fn holds(&self, lights: usize) -> bool {
        self.items.size() / 4 >= u64::from(ITEMS) + 16 * lights as u64
    }

    pub fn assign<'a>(
        &self,
        frame: &mut Frame,
        steps: &[Arc<ComputePipeline>],
        lights: impl Iterator<Item = &'a Shining<'a>>,
        (viewpoint, constants): (&Viewpoint, &FrameConstants),
        totals: &Arc<Buffer>,
    ) -> gpu::Result<()> {
        let sphere = |light: &Shining| {
            let position = Vec3::from(light.record.position);
            let (seen, depth) =
                (viewpoint.view.transform_point3(position), (position - viewpoint.position).dot(viewpoint.forward));
            // A little extra covers rounding at the clusters' walls.
            let radius = light.record.range.abs() * 1.001;
            [seen.x, -seen.y, depth, if light.kind.has_position() && radius < 1e18 { radius } else { -1.0 }]
        };
        let mut spheres: Vec<[f32; 4]> = lights.map(sphere).collect();
        let (light_count, capacity) = (spheres.len() as u32, (self.items.size() / 4) as u32);
        spheres.push([0.0; 4]);
        let assignment = Assignment {
            lens: constants.lens,
            slicing: [constants.screen[2], constants.screen[3]],
            light_count,
            capacity,
        };
        let (assignment, spheres) =
            (frame.uniform(bytemuck::bytes_of(&assignment))?, frame.storage(bytemuck::cast_slice(&spheres))?);
        let resources = [
            (0, Resource::Slice(&assignment)),
            (1, Resource::Slice(&spheres)),
            (2, Resource::Buffer(&self.cells)),
            (3, Resource::Buffer(&self.items)),
            (4, Resource::Buffer(totals)),
        ];
        frame.fill_buffer(&self.cells, 0)?;
        let work = [("count lights", light_count), ("size clusters", CLUSTERS), ("fill clusters", light_count)];
        for (pipeline, (name, threads)) in steps.iter().zip(work) {
            let groups = [threads.div_ceil(GROUP).max(1), 1, 1];
            frame.dispatch(&DispatchDesc { name, pipeline, sets: &[&resources], groups })?;
        }
        Ok(())
    }
}
