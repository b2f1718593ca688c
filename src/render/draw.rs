//! Gathers all that a pass's draws read, before the pass begins, and then records them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use glam::Mat4;
use xxhash_rust::xxh3::Xxh3;

use super::compiled::CompiledPass;
use super::constants::FrameConstants;
use super::descriptors::{BindingSource, Descriptor, TextureSource};
use super::inputs::FrameInputs;
use super::pipeline::{Pipeline, RawPipeline};
use super::resources::Allocations;
use super::states;
use super::uploads::{Geometry, Uploads};
use crate::assets::material::ModelMaterial;
use crate::assets::mesh::Primitive;
use crate::bind::{BindContext, ConstantWriter};
use crate::frame::{Part, Selection, Work};
use crate::gpu::{
    self, BindingKind, BufferSlice, DispatchDesc, GpuError, Image, Resource, Result, Sampler, TexelBuffer,
};
use crate::hlsl::Stage;
use crate::scene::{Handedness, ImageSource, MeshSource, Object, Viewpoint};

#[derive(Clone)]
pub enum Bound {
    Slice(BufferSlice),
    Images(Vec<Arc<Image>>),
    Samplers(Vec<Arc<Sampler>>),
    Texels(Vec<Arc<TexelBuffer>>),
}

/// The lab's own buffers and images, by their names in its HLSL.
pub type Imports = HashMap<&'static str, Bound>;

enum Vertices {
    Numbered(Range<u32>),
    Indexed(Geometry),
}

/// One draw or dispatch.
pub struct Draw<'a> {
    pub pipeline: &'a Pipeline,
    /// One for each of the pipeline's descriptors.
    bound: Vec<Bound>,
    vertices: Vertices,
    /// The buffer of [`Uploads::constant_attributes`].
    constants: BufferSlice,
    instances: Range<u32>,
}

impl Draw<'_> {
    /// The resources of set 0, set 1 and so on.
    fn sets(&self) -> Vec<Vec<(u32, Resource<'_>)>> {
        let mut sets: Vec<Vec<_>> = Vec::new();
        for (descriptor, bound) in self.pipeline.descriptors.iter().zip(&self.bound) {
            sets.resize(sets.len().max(descriptor.set as usize + 1), Vec::new());
            sets[descriptor.set as usize].push((
                descriptor.binding,
                match bound {
                    Bound::Slice(slice) => Resource::Slice(slice),
                    Bound::Images(images) => Resource::Images(images),
                    Bound::Samplers(samplers) => Resource::Samplers(samplers),
                    Bound::Texels(buffers) => Resource::Texels(buffers),
                },
            ));
        }
        sets
    }

    pub fn record(&self, pass: &mut gpu::Pass) -> Result<()> {
        let RawPipeline::Graphics(pipeline) = &*self.pipeline.raw else {
            return Err(GpuError::Misuse("a compute shader draws".into()));
        };
        pass.pipeline(pipeline)?;
        (0..).zip(self.sets()).try_for_each(|(number, set)| pass.bind(number, &set))?;
        match &self.vertices {
            Vertices::Indexed(mesh) => mesh.range.clone().step_by(self.pipeline.batch as usize).try_for_each(|first| {
                let indices = first..mesh.range.end.min(first.saturating_add(self.pipeline.batch));
                let buffers = [mesh.vertices.clone(), self.constants.clone()];
                pass.draw_indexed(&buffers, &mesh.indices, indices, self.instances.clone())
            }),
            Vertices::Numbered(range) => {
                pass.draw(&[self.constants.clone(), self.constants.clone()], range.clone(), self.instances.clone())
            }
        }
    }

    /// Leaves one triangle of one instance, out of a list of triangles.
    pub fn keep_triangle(&mut self, triangle: u32, instance: u32) {
        let (Vertices::Numbered(range) | Vertices::Indexed(Geometry { range, .. })) = &mut self.vertices;
        let first = range.start.saturating_add(triangle.saturating_mul(3)).min(range.end);
        (*range, self.instances) = (first..first.saturating_add(3).min(range.end), instance..instance + 1);
    }

    pub fn dispatch(&self, commands: &mut gpu::Frame, name: &str, groups: [u32; 3]) -> Result<()> {
        let RawPipeline::Compute(pipeline) = &*self.pipeline.raw else {
            return Err(GpuError::Misuse("a draw is dispatched".into()));
        };
        let sets = self.sets();
        commands.dispatch(&DispatchDesc {
            name,
            pipeline,
            sets: &sets.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            groups,
        })
    }
}

/// Where uploads go while a frame is recorded.
pub struct Uploader<'a, 'b> {
    pub commands: &'a mut gpu::Frame<'b>,
    pub uploads: &'a mut Uploads,
}

/// Lists the draws of one pass, from one viewpoint.
pub struct DrawListBuilder<'a> {
    inputs: FrameInputs<'a>,
    pass: &'a CompiledPass,
    allocations: &'a Allocations,
    writer: ConstantWriter<'a>,
    /// For the vertex shader of a fullscreen quad, whose corners are in clip space already.
    flat_writer: Option<ConstantWriter<'a>>,
    pub constants: FrameConstants,
    pub imports: Imports,
    /// The buffers that are the same for every object: cbuffers by index, and lists by name.
    shared: HashMap<(usize, Arc<str>), BufferSlice>,
    /// If set, it takes in all that the draws depend on, apart from the content of the frame's resources.
    pub hasher: Option<Box<Xxh3>>,
}

impl<'a> DrawListBuilder<'a> {
    pub fn new(
        inputs: FrameInputs<'a>,
        pass: &'a CompiledPass,
        allocations: &'a Allocations,
        context: BindContext<'a>,
        constants: FrameConstants,
    ) -> Self {
        let (plan, viewpoint) =
            (&pass.program.plan, Viewpoint { view: Mat4::IDENTITY, projection: Mat4::IDENTITY, ..context.viewpoint });
        let draws_quad =
            pass.work == Work::Fullscreen && pass.program.pipelines.iter().any(|pipeline| pipeline.has_attributes);
        let flat_writer = draws_quad.then(|| ConstantWriter::new(plan, BindContext { viewpoint, ..context }));
        let (imports, shared) = Default::default();
        Self {
            inputs,
            pass,
            allocations,
            writer: ConstantWriter::new(plan, context),
            flat_writer,
            constants,
            imports,
            shared,
            hasher: None,
        }
    }

    /// Far cheaper than a new builder where there are many lights.
    pub fn look_from(&mut self, viewpoint: Viewpoint) {
        self.constants = FrameConstants {
            all_lights: self.constants.all_lights,
            ..FrameConstants::new(&viewpoint, self.inputs.corners)
        };
        self.writer.look_from(viewpoint);
        // Only lists have names.
        self.shared.retain(|(_, name), _| !name.is_empty() && !self.writer.may_list_follow_camera(name));
    }

    /// All that the pass draws or dispatches.
    pub fn all(&mut self, to: &mut Uploader) -> Result<Vec<Draw<'a>>> {
        let (pass, scene) = (self.pass, self.inputs.scene);
        let pipelines = &pass.program.pipelines;
        let cover = || Vec::from_iter(pass.program.plan.cover.draws());
        let (numbered, shape) = match pass.work {
            Work::Objects(selection) => {
                let is_transparent = |object: &Object| {
                    object.material.opacity.or(scene.material.opacity).is_some_and(|opacity| opacity < 1.0)
                };
                let is_selected = |object| {
                    selection == Selection::All || is_transparent(object) == (selection == Selection::Transparent)
                };
                let mut objects: Vec<_> = self.inputs.objects().filter(|(_, object)| is_selected(object)).collect();
                if selection == Selection::Transparent {
                    let depth_of = |object: &Object| object.position.dot(self.inputs.viewpoint.forward);
                    objects.sort_by(|(_, near), (_, far)| depth_of(far).total_cmp(&depth_of(near)));
                }
                return self.objects(to, pipelines, &objects);
            }
            Work::Sky if pass.program.plan.has_camera() => (cover(), Some((Primitive::Sphere, self.inputs.handedness))),
            Work::Sky | Work::Fullscreen => (cover(), Some((Primitive::Quad, Handedness::Left))),
            Work::Vertices { count, .. } => (Vec::from([0..count; 1]), None),
            Work::Dispatch(_) => (Vec::from([0..0; 1]), None),
        };
        let mut draws = Vec::new();
        for pipeline in pipelines {
            let shape = shape.filter(|_| pipeline.has_attributes);
            let vertices = match shape
                .and_then(|(shape, side)| Some((self.inputs.assets.mesh(&MeshSource::Primitive(shape))?, side)))
            {
                Some((mesh, handedness)) => {
                    vec![Vertices::Indexed(to.uploads.mesh(to.commands, &mesh, false, handedness, pipeline.form)?)]
                }
                None => numbered.iter().cloned().map(Vertices::Numbered).collect(),
            };
            for vertices in vertices {
                draws.push(self.draw(to, pipeline, vertices, None, None)?);
            }
        }
        Ok(draws)
    }

    /// Each of `objects` with each of `pipelines` in turn. An object whose mesh did not load is left out.
    pub fn objects(
        &mut self,
        to: &mut Uploader,
        pipelines: &'a [Pipeline],
        objects: &[(usize, &Object)],
    ) -> Result<Vec<Draw<'a>>> {
        let mut draws = Vec::new();
        for (position, &(index, object)) in objects.iter().enumerate() {
            let Some(mesh) = self.inputs.assets.mesh(&object.mesh) else { continue };
            for pipeline in pipelines {
                if pipeline.covers_screen {
                    draws.extend(
                        (position == 0)
                            .then(|| self.draw(to, pipeline, Vertices::Numbered(0..3), Some((index, object)), None))
                            .transpose()?,
                    );
                    continue;
                }
                let whole =
                    to.uploads.mesh(to.commands, &mesh, object.faceted, self.inputs.handedness, pipeline.form)?;
                // Other primitives than triangles are made of the whole mesh, which then takes its first material.
                for part in mesh.parts.iter().take(if pipeline.form.corners == 3 { usize::MAX } else { 1 }) {
                    let range = if pipeline.form.corners == 3 { &part.indices } else { &whole.range }.clone();
                    let vertices = Vertices::Indexed(Geometry { range, ..whole.clone() });
                    draws.push(self.draw(to, pipeline, vertices, Some((index, object)), part.material.as_deref())?);
                }
            }
        }
        Ok(draws)
    }

    fn note(&mut self, input: impl Hash) {
        self.hasher.iter_mut().for_each(|hasher| input.hash(&mut **hasher));
    }

    fn draw(
        &mut self,
        to: &mut Uploader,
        pipeline: &'a Pipeline,
        vertices: Vertices,
        object: Option<(usize, &Object)>,
        material: Option<&ModelMaterial>,
    ) -> Result<Draw<'a>> {
        let (instances, constants) = (self.pass.instances, to.uploads.constant_attributes(to.commands)?);
        self.note((
            pipeline.key,
            instances,
            match &vertices {
                Vertices::Numbered(range) => (0, range.clone()),
                Vertices::Indexed(geometry) => (geometry.indices.id(), geometry.range.clone()),
            },
        ));
        let bound = pipeline
            .descriptors
            .iter()
            .map(|descriptor| self.bound(to, descriptor, object, material))
            .collect::<Result<_>>()?;
        self.constants.draw += 1;
        Ok(Draw { pipeline, bound, vertices, constants, instances: 0..instances })
    }

    fn bound(
        &mut self,
        to: &mut Uploader,
        descriptor: &Descriptor,
        numbered: Option<(usize, &Object)>,
        material: Option<&ModelMaterial>,
    ) -> Result<Bound> {
        let object = numbered.map(|(_, object)| object);
        let Self { writer, flat_writer, shared, hasher, .. } = self;
        let flat_writer = flat_writer.as_ref().filter(|_| descriptor.stage != Stage::Pixel);
        let mut store = |bytes: &[u8], is_uniform: bool| {
            hasher.iter_mut().for_each(|hasher| hasher.write(bytes));
            if is_uniform { to.commands.uniform(bytes) } else { to.commands.storage(bytes) }
        };
        let mut share = |key: (usize, Arc<str>), make: &mut dyn FnMut() -> Result<BufferSlice>| match shared.get(&key) {
            Some(slice) => Ok(slice.clone()),
            None => make().inspect(|slice| drop(shared.insert(key, slice.clone()))),
        };
        Ok(Bound::Slice(match &descriptor.source {
            BindingSource::Cbuffer(buffer) => match flat_writer.unwrap_or(writer).cbuffer(*buffer, object, material) {
                Cow::Borrowed(bytes) if flat_writer.is_none() => {
                    share((*buffer, Arc::default()), &mut || store(bytes, true))?
                }
                bytes => store(&bytes, true)?,
            },
            BindingSource::List(name, element) if writer.is_list_per_object(name) => {
                store(&writer.list(name, element, object, material), false)?
            }
            BindingSource::List(name, element) => {
                share((0, name.clone()), &mut || store(&writer.list(name, element, None, None), false))?
            }
            BindingSource::FrameConstants => {
                let constants =
                    numbered.map_or(self.constants, |(index, object)| self.constants.for_object(index, object.world()));
                store(bytemuck::bytes_of(&constants), true)?
            }
            BindingSource::Bytes(bytes) => store(bytes, descriptor.kind == BindingKind::Uniform)?,
            BindingSource::Import(name) => match self.imports.get(&**name) {
                Some(bound) => return Ok(bound.clone()),
                None => store(&[0; 64], false)?,
            },
            BindingSource::Buffer(part) => self.allocations.get(part.resource)?.buffer()?.whole(),
            BindingSource::Counter(part) => self.allocations.get(part.resource)?.counter()?.whole(),
            BindingSource::Texels(buffers) => {
                let is_writable = descriptor.kind == BindingKind::StorageTexelBuffer;
                let view = |(part, format): &(Part, _)| {
                    TexelBuffer::new(
                        self.allocations.get(part.resource)?.buffer()?,
                        states::format(*format),
                        is_writable,
                    )
                };
                return buffers.iter().map(view).collect::<Result<_>>().map(Bound::Texels);
            }
            BindingSource::Textures(textures) => {
                let images: Vec<_> = textures
                    .iter()
                    .map(|texture| self.texture(to, texture, object, material))
                    .collect::<Result<_>>()?;
                images.iter().for_each(|image| self.note(image.id()));
                return Ok(Bound::Images(images));
            }
            BindingSource::Sampler(states) => {
                self.note(states);
                return Ok(Bound::Samplers(vec![to.uploads.sampler(to.commands, *states)?; descriptor.count as usize]));
            }
        }))
    }

    fn texture(
        &self,
        to: &mut Uploader,
        source: &TextureSource,
        object: Option<&Object>,
        material: Option<&ModelMaterial>,
    ) -> Result<Arc<Image>> {
        match source {
            TextureSource::Target { part, dimension, is_array } => {
                self.allocations.get(part.resource)?.view(*part, *dimension, *is_array)
            }
            TextureSource::Image(plan, of_pass) => {
                let load = |source: &ImageSource| self.inputs.assets.image(source);
                let of_scene = || self.pass.program.plan.image(plan, self.inputs.scene, object, material, &load);
                let image = of_pass.as_ref().and_then(load).unwrap_or_else(of_scene);
                to.uploads.image(to.commands, &image, plan.kind)
            }
        }
    }
}
