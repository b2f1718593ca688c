//! The device's copies of meshes, images and samplers.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::primitives::MeshForm;
use super::states;
use crate::assets::image::{Image, Texels};
use crate::assets::mesh::Mesh;
use crate::bind::Attribute;
use crate::compile::TextureKind;
use crate::gpu::{
    self, Buffer, BufferDesc, BufferMemory, BufferSlice, Frame, ImageDesc, ImageKind, ImageUsage, Result, Sampler, vk,
};
use crate::hlsl::{Dimension, SamplerStates, Scalar};
use crate::scene::Handedness;

#[derive(Clone)]
pub struct Geometry {
    pub vertices: BufferSlice,
    pub indices: BufferSlice,
    /// The indices to draw.
    pub range: std::ops::Range<u32>,
}

/// The mesh's address, whether it is faceted, and how it is mirrored and grouped.
type MeshKey = (usize, bool, Handedness, MeshForm);

/// Copies go by the address of their original, and hold on to it so that no other takes that address.
#[derive(Default)]
pub struct Uploads {
    meshes: HashMap<MeshKey, (Arc<Mesh>, Geometry)>,
    images: HashMap<(usize, TextureKind), (Arc<Image>, Arc<gpu::Image>)>,
    samplers: HashMap<SamplerStates, Arc<Sampler>>,
    constants: Option<BufferSlice>,
}

/// Drops the copies whose original nothing else holds.
fn sweep<K, T, U>(copies: &mut HashMap<K, (Arc<T>, U)>) {
    let mut holders: HashMap<*const T, usize> = HashMap::new();
    copies.values().for_each(|(original, _)| *holders.entry(Arc::as_ptr(original)).or_default() += 1);
    holders.retain(|address, count| {
        copies.values().any(|(own, _)| Arc::as_ptr(own) == *address && Arc::strong_count(own) > *count)
    });
    copies.retain(|_, (original, _)| holders.contains_key(&Arc::as_ptr(original)));
}

impl Uploads {
    pub fn sweep(&mut self) {
        sweep(&mut self.meshes);
        sweep(&mut self.images);
    }

    /// The vertex inputs that no mesh has. They have a buffer to themselves, because the validator takes a
    /// vertex buffer to reach to its end, and shaders write to parts of the frame's own.
    pub fn constant_attributes(&mut self, frame: &Frame) -> Result<BufferSlice> {
        let make =
            || Buffer::with_bytes(frame.gpu(), "constant attributes", bytemuck::cast_slice(&Attribute::CONSTANTS));
        let known = self.constants.take().map_or_else(|| make().map(|buffer| buffer.whole()), Ok)?;
        Ok(self.constants.insert(known).clone())
    }

    pub fn mesh(
        &mut self,
        frame: &mut Frame,
        mesh: &Arc<Mesh>,
        is_faceted: bool,
        handedness: Handedness,
        form: MeshForm,
    ) -> Result<Geometry> {
        let vacant = match self.meshes.entry((Arc::as_ptr(mesh) as usize, is_faceted, handedness, form)) {
            Entry::Occupied(known) => return Ok(known.get().1.clone()),
            Entry::Vacant(vacant) => vacant,
        };
        let faceted = is_faceted.then(|| mesh.faceted());
        let mirrored = (handedness == Handedness::Right).then(|| faceted.as_ref().unwrap_or(mesh).mirrored());
        let shaped = mirrored.as_ref().or(faceted.as_ref()).unwrap_or(mesh);
        let regrouped = (form.corners != 3).then(|| shaped.patches(form.corners, form.order));
        let painted = form.is_painted.then(|| shaped.painted()).flatten();
        // A buffer cannot be empty, and one index draws nothing.
        let indices: &[u32] =
            regrouped.as_ref().map_or(&shaped.indices, |indices| if indices.is_empty() { &[0] } else { indices });
        let mut upload = |name, bytes: &[u8]| {
            let buffer =
                Buffer::new(frame.gpu(), &BufferDesc { name, size: bytes.len() as u64, memory: BufferMemory::Device })?;
            frame.upload_buffer(&buffer, bytes).map(|()| buffer.whole())
        };
        let geometry = Geometry {
            vertices: upload("vertices", bytemuck::cast_slice(painted.as_ref().unwrap_or(&shaped.vertices)))?,
            indices: upload("indices", bytemuck::cast_slice(indices))?,
            range: 0..indices.len() as u32,
        };
        Ok(vacant.insert((mesh.clone(), geometry)).1.clone())
    }

    /// An image in the shape that the shader declares.
    pub fn image(&mut self, frame: &mut Frame, image: &Arc<Image>, kind: TextureKind) -> Result<Arc<gpu::Image>> {
        let vacant = match self.images.entry((Arc::as_ptr(image) as usize, kind)) {
            Entry::Occupied(known) => return Ok(known.get().1.clone()),
            Entry::Vacant(vacant) => vacant,
        };
        let reshaped = match (kind.dimension, kind.is_array) {
            (Dimension::Cube, _) => Some(image.as_cube()),
            (Dimension::D2, true) => None,
            _ => (image.layers > 1).then(|| image.first_layer()),
        };
        let source = reshaped.as_ref().unwrap_or(image);
        // A texture of integers gets the image's bytes, from 0 to 255.
        let is_signed = kind.scalar == Scalar::Int;
        let format = match (source.texels, source.srgb) {
            _ if !kind.scalar.is_float() => {
                if is_signed {
                    vk::Format::R32G32B32A32_SINT
                } else {
                    vk::Format::R32G32B32A32_UINT
                }
            }
            (Texels::Rgba16, _) => vk::Format::R16G16B16A16_UNORM,
            (Texels::Rgba32Float, _) => vk::Format::R32G32B32A32_SFLOAT,
            (Texels::Rgba16Float, _) => vk::Format::R16G16B16A16_SFLOAT,
            (Texels::Rgba8, true) => vk::Format::R8G8B8A8_SRGB,
            (Texels::Rgba8, false) => vk::Format::R8G8B8A8_UNORM,
        };
        let mut desc = ImageDesc::new("texture", format, [source.width, source.height], ImageUsage::Texture);
        let mut mips: Vec<&[u8]> = source.mips.iter().map(Vec::as_slice).collect();
        desc.kind = match (kind.dimension, kind.is_array) {
            (Dimension::D1, false) => ImageKind::D1,
            (Dimension::D1, true) => ImageKind::D1Array { layers: 1 },
            (Dimension::D2, false) => ImageKind::D2,
            (Dimension::D2, true) => ImageKind::D2Array { layers: source.layers },
            (Dimension::D3, _) => ImageKind::D3 { depth: 1 },
            (Dimension::Cube, false) => ImageKind::Cube,
            (Dimension::Cube, true) => ImageKind::CubeArray { cubes: source.layers / 6 },
        };
        let (depths, integers): (Vec<f32>, Vec<[u32; 4]>);
        if kind.dimension == Dimension::D1 {
            (desc.size[1], mips) = (1, vec![&mips[0][..source.width as usize * source.texels.size()]]);
        }
        if kind.is_depth {
            // Only a depth format can be compared, so the red channel goes in one.
            let texels = mips[0].chunks_exact(source.texels.size());
            depths = texels.map(|texel| source.texels.read(texel).x.clamp(0.0, 1.0)).collect();
            (desc.format, mips) = (vk::Format::D32_SFLOAT, vec![bytemuck::cast_slice(&depths)]);
        } else if !kind.scalar.is_float() {
            let texels = mips[0].chunks_exact(source.texels.size());
            integers = texels.map(|texel| (source.texels.read(texel) * 255.0).round().as_uvec4().into()).collect();
            mips = vec![bytemuck::cast_slice(&integers)];
        }
        desc.mips = mips.len() as u32;
        let uploaded = gpu::Image::new(frame.gpu(), &desc)?;
        frame.upload(&uploaded, &mips)?;
        Ok(vacant.insert((image.clone(), uploaded)).1.clone())
    }

    pub fn sampler(&mut self, frame: &Frame, states: SamplerStates) -> Result<Arc<Sampler>> {
        Ok(match self.samplers.entry(states) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(vacant) => vacant.insert(Sampler::new(frame.gpu(), &states::sampler(states))?).clone(),
        })
    }
}
