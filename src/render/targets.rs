//! The images that passes draw into, kept from frame to frame while they are in use.

use std::collections::HashMap;
use std::sync::Arc;

use super::constants::DEPTH_FORMAT;
use super::draw::Draw;
use crate::gpu::{
    ColorTarget, DepthTarget, Frame, Gpu, Image, ImageDesc, ImageUsage, Load, PassDesc, Rect, Result, vk,
};

#[derive(Default)]
pub struct Targets {
    /// By name, with whether each was asked for since the last sweep.
    images: HashMap<&'static str, (Arc<Image>, bool)>,
}

impl Targets {
    pub fn get(
        &mut self,
        gpu: &Arc<Gpu>,
        name: &'static str,
        format: vk::Format,
        size: [u32; 2],
        samples: u32,
    ) -> Result<Arc<Image>> {
        let known = self.images.remove(name).filter(|(image, _)| image.size() == size && image.samples() == samples);
        let usage = if samples == 1 { ImageUsage::SampledTarget } else { ImageUsage::Target };
        let image = known.map_or_else(
            || Image::new(gpu, &ImageDesc { samples, ..ImageDesc::new(name, format, size, usage) }),
            |(image, _)| Ok(image),
        )?;
        self.images.insert(name, (image.clone(), true));
        Ok(image)
    }

    pub fn depth(&mut self, gpu: &Arc<Gpu>, name: &'static str, size: [u32; 2], samples: u32) -> Result<Arc<Image>> {
        self.get(gpu, name, DEPTH_FORMAT, size, samples)
    }

    pub fn sweep(&mut self) {
        self.images.retain(|_, (_, is_in_use)| std::mem::take(is_in_use));
    }
}

pub fn color(image: &Arc<Image>, load: Load<[f32; 4]>) -> ColorTarget<'_> {
    ColorTarget { image, load, resolve: None }
}

pub fn cleared_depth(image: &Arc<Image>) -> Option<DepthTarget<'_>> {
    Some(DepthTarget { image, load: Load::Clear(1.0) })
}

/// One pass of `draws`, within `scissor` if there is one.
pub fn record(frame: &mut Frame, desc: &PassDesc, scissor: Option<Rect>, draws: &[Draw]) -> Result<()> {
    frame.render(desc, |pass| {
        scissor.into_iter().for_each(|area| pass.scissor(area));
        draws.iter().try_for_each(|draw| draw.record(pass))
    })
}
