//! Samplers.

use std::sync::Arc;

use ash::vk;

use super::error::ensure;
use super::owned::Owned;
use super::{Gpu, Result};

/// The default is trilinear and repeating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDesc {
    pub mag: vk::Filter,
    pub min: vk::Filter,
    /// `None` reads only the largest mip.
    pub mip: Option<vk::SamplerMipmapMode>,
    /// For U, V and W.
    pub address: [vk::SamplerAddressMode; 3],
    /// 1 turns it off. More than the device allows is taken as its most.
    pub anisotropy: u32,
    pub compare: Option<vk::CompareOp>,
    pub border: vk::BorderColor,
}

impl Default for SamplerDesc {
    fn default() -> Self {
        Self {
            mag: vk::Filter::LINEAR,
            min: vk::Filter::LINEAR,
            mip: Some(vk::SamplerMipmapMode::LINEAR),
            address: [vk::SamplerAddressMode::REPEAT; 3],
            anisotropy: 1,
            compare: None,
            border: vk::BorderColor::FLOAT_TRANSPARENT_BLACK,
        }
    }
}

pub struct Sampler(pub(super) Owned<vk::Sampler>);

impl Sampler {
    pub fn new(gpu: &Arc<Gpu>, desc: &SamplerDesc) -> Result<Arc<Self>> {
        let mirrors_once = desc.address.contains(&vk::SamplerAddressMode::MIRROR_CLAMP_TO_EDGE);
        ensure!(!mirrors_once || gpu.features().mirror_once, Unsupported, "{} cannot mirror once", gpu.name());
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(desc.mag)
            .min_filter(desc.min)
            .mipmap_mode(desc.mip.unwrap_or(vk::SamplerMipmapMode::NEAREST))
            // A limit of 0 would also switch the `min` filter off; 0.25 still rounds to the largest mip.
            .max_lod(if desc.mip.is_some() { vk::LOD_CLAMP_NONE } else { 0.25 })
            .address_mode_u(desc.address[0])
            .address_mode_v(desc.address[1])
            .address_mode_w(desc.address[2])
            .anisotropy_enable(desc.anisotropy > 1)
            .max_anisotropy((desc.anisotropy as f32).min(gpu.limits().max_sampler_anisotropy))
            .compare_enable(desc.compare.is_some())
            .compare_op(desc.compare.unwrap_or_default())
            .border_color(desc.border);
        // SAFETY: the values are within the device's limits, and frames keep the samplers that they use.
        Ok(Arc::new(Self(unsafe { Owned::new(gpu, gpu.raw().create_sampler(&info, None)) }?)))
    }
}
