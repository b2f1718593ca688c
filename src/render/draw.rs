//! Gathers all that one draw reads, before its pass begins, and then draws it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;

use super::constants::FrameConstants;
use super::pipeline::{Descriptor, Pipeline, Supply};
use super::uploads::{Geometry, Uploads};
use super::{Assets, Prepared, bounds_of};
use crate::assets::material::ModelMaterial;
use crate::bind::{Filler, Lighting, Moment, Solo};
use crate::gpu::{BufferSlice, Frame, Image, Pass, Resource, Result, Sampler};
use crate::scene::{Handedness, Object, Scene, Values, Viewpoint};

/// All that one picture of one program is made from.
#[derive(Clone, Copy)]
pub struct Shot<'a> {
    pub prepared: &'a Prepared,
    pub scene: &'a Scene,
    /// The name of the program whose lights and objects show.
    pub program: &'a str,
    pub assets: &'a Assets,
    pub handedness: Handedness,
    pub viewpoint: Viewpoint,
    pub time: f32,
    pub values: &'a Values,
    /// Of the boxes around the objects.
    pub corners: &'a [Vec3],
}

impl<'a> Shot<'a> {
    pub fn lighting(&self) -> Lighting<'a> {
        Lighting::new(&self.prepared.plan, self.scene, self.program, self.time)
    }

    pub fn filler<'b>(&self, lighting: &'b Lighting<'a>, solo: Solo) -> Filler<'b>
    where
        'a: 'b,
    {
        let (scene, viewpoint, time, values) = (self.scene, self.viewpoint, self.time, self.values);
        Filler::new(
            &self.prepared.plan,
            Moment { scene, lighting, viewpoint, time, bounds: bounds_of(self.corners), values, solo },
        )
    }

    pub fn size(&self) -> [u32; 2] {
        self.viewpoint.size.as_uvec2().into()
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = (usize, &'a Object)> + use<'a> {
        self.scene.objects_of(self.program).filter(|(_, object)| object.visible)
    }
}

#[derive(Clone)]
pub enum Bound {
    Slice(BufferSlice),
    Images(Vec<Arc<Image>>),
    Samplers(Vec<Arc<Sampler>>),
}

pub struct Draw<'a> {
    pipeline: &'a Pipeline,
    sets: [Vec<(u32, Bound)>; 2],
    /// With the buffer of [`Uploads::constant_attributes`].
    geometry: Option<(Geometry, BufferSlice)>,
}

impl Draw<'_> {
    pub fn record(&self, pass: &mut Pass) -> Result<()> {
        pass.pipeline(&self.pipeline.raw)?;
        for (number, set) in (0..).zip(&self.sets).filter(|(_, set)| !set.is_empty()) {
            let resources = set.iter().map(|(binding, bound)| match bound {
                Bound::Slice(slice) => (*binding, Resource::Slice(slice)),
                Bound::Images(images) => (*binding, Resource::Images(images)),
                Bound::Samplers(samplers) => (*binding, Resource::Samplers(samplers)),
            });
            pass.bind(number, &resources.collect::<Vec<_>>())?;
        }
        match &self.geometry {
            Some((mesh, constants)) => {
                pass.draw_indexed(&[mesh.vertices.clone(), constants.clone()], &mesh.indices, mesh.range.clone(), 0..1)
            }
            None => pass.draw(&[], 0..3, 0..1),
        }
    }
}

pub struct Gatherer<'a> {
    pub shot: Shot<'a>,
    pub filler: Filler<'a>,
    pub constants: FrameConstants,
    /// The lab's own buffers and images, by their names in its HLSL.
    pub lab: HashMap<&'static str, Bound>,
    /// The buffers that are the same for every object, by name.
    shared: HashMap<(usize, Arc<str>), BufferSlice>,
}

impl<'a> Gatherer<'a> {
    pub fn new(shot: Shot<'a>, lighting: &'a Lighting<'a>, solo: Solo) -> Self {
        let mut constants = FrameConstants::new(&shot.viewpoint, shot.corners);
        let listed = shot.prepared.light_array.as_ref().map(|array| lighting.list(&shot.prepared.plan, array));
        constants.all_lights = listed.map_or(0, |listed| listed.len() as u32);
        Self { filler: shot.filler(lighting, solo), shot, constants, lab: HashMap::new(), shared: HashMap::new() }
    }

    /// Far cheaper than a new gatherer where there are many lights.
    pub fn look_from(&mut self, viewpoint: Viewpoint) {
        let all_lights = self.constants.all_lights;
        (self.shot.viewpoint, self.constants) = (viewpoint, FrameConstants::new(&viewpoint, self.shot.corners));
        self.constants.all_lights = all_lights;
        self.filler.look_from(viewpoint);
        // Only lists have names.
        self.shared.retain(|(_, name), _| !name.is_empty() && !self.filler.may_list_follow_camera(name));
    }

    /// Each of `objects` with each of `passes` in turn. An object whose mesh did not load is left out.
    pub fn draws<'p>(
        &mut self,
        frame: &mut Frame,
        uploads: &mut Uploads,
        passes: &'p [Pipeline],
        objects: &[(usize, &Object)],
    ) -> Result<Vec<Draw<'p>>> {
        let constants = uploads.constant_attributes(frame)?;
        let mut draws = Vec::new();
        for (position, &(index, object)) in objects.iter().enumerate() {
            let Some(mesh) = self.shot.assets.mesh(&object.mesh) else { continue };
            let geometry = (uploads.mesh(frame, &mesh, object.faceted, self.shot.handedness)?, constants.clone());
            for pipeline in passes.iter().filter(|pipeline| position == 0 || !pipeline.covers_screen) {
                for part in mesh.parts.iter().take(if pipeline.covers_screen { 1 } else { usize::MAX }) {
                    let draw =
                        self.draw_part(frame, uploads, pipeline, Some((index, object)), part.material.as_deref())?;
                    let geometry = (Geometry { range: part.indices.clone(), ..geometry.0.clone() }, geometry.1.clone());
                    draws.push(Draw { geometry: (!pipeline.covers_screen).then_some(geometry), ..draw });
                }
            }
        }
        Ok(draws)
    }

    /// A draw of one triangle.
    pub fn draw<'p>(
        &mut self,
        frame: &mut Frame,
        uploads: &mut Uploads,
        pipeline: &'p Pipeline,
        object: Option<(usize, &Object)>,
    ) -> Result<Draw<'p>> {
        self.draw_part(frame, uploads, pipeline, object, None)
    }

    fn draw_part<'p>(
        &mut self,
        frame: &mut Frame,
        uploads: &mut Uploads,
        pipeline: &'p Pipeline,
        object: Option<(usize, &Object)>,
        part: Option<&ModelMaterial>,
    ) -> Result<Draw<'p>> {
        let mut set = |set: &[Descriptor]| -> Result<Vec<(u32, Bound)>> {
            set.iter()
                .map(|descriptor| Ok((descriptor.binding, self.bound(frame, uploads, descriptor, object, part)?)))
                .collect()
        };
        Ok(Draw { pipeline, sets: [set(&pipeline.sets[0])?, set(&pipeline.sets[1])?], geometry: None })
    }

    fn bound(
        &mut self,
        frame: &mut Frame,
        uploads: &mut Uploads,
        descriptor: &Descriptor,
        numbered: Option<(usize, &Object)>,
        part: Option<&ModelMaterial>,
    ) -> Result<Bound> {
        let (object, count) = (numbered.map(|(_, object)| object), descriptor.count as usize);
        let mut share =
            |key: (usize, Arc<str>), make: &mut dyn FnMut() -> Result<BufferSlice>| match self.shared.get(&key) {
                Some(slice) => Ok(slice.clone()),
                None => make().inspect(|slice| drop(self.shared.insert(key, slice.clone()))),
            };
        Ok(Bound::Slice(match &descriptor.supply {
            Supply::Cbuffer(buffer) => match self.filler.cbuffer(*buffer, object, part) {
                Cow::Borrowed(bytes) => share((*buffer, Arc::default()), &mut || frame.uniform(bytes))?,
                Cow::Owned(bytes) => frame.uniform(&bytes)?,
            },
            Supply::List(name, element) if self.filler.is_list_per_object(name) => {
                frame.storage(&self.filler.list(name, element, object, part))?
            }
            Supply::List(name, element) => {
                share((0, name.clone()), &mut || frame.storage(&self.filler.list(name, element, None, None)))?
            }
            Supply::FrameConstants => {
                let constants =
                    numbered.map_or(self.constants, |(index, object)| self.constants.for_object(index, object.world()));
                frame.uniform(bytemuck::bytes_of(&constants))?
            }
            Supply::Lab(name) if self.lab.contains_key(&**name) => return Ok(self.lab[&**name].clone()),
            Supply::Lab(_) => frame.storage(&[0; 64])?,
            Supply::Bytes(bytes) => frame.storage(bytes)?,
            Supply::Textures(textures) => {
                let Shot { prepared, scene, assets, .. } = self.shot;
                let image = |texture| prepared.plan.image(texture, scene, object, part, &|source| assets.image(source));
                let uploaded = textures.iter().map(|texture| uploads.image(frame, &image(texture), texture.kind));
                return uploaded.collect::<Result<_>>().map(Bound::Images);
            }
            Supply::Sampler(states) => return Ok(Bound::Samplers(vec![uploads.sampler(frame, *states)?; count])),
        }))
    }
}
