//! The steps of a frame that fill and copy.

use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::error::ensure;
use super::tracker::transition;
use super::{Buffer, BufferDesc, BufferMemory, Frame, Image, ImageDesc, Rect, Result, format};

const SOURCE: Layout = Layout::TRANSFER_SRC_OPTIMAL;
const DESTINATION: Layout = Layout::TRANSFER_DST_OPTIMAL;

impl Frame<'_> {
    /// Sets every whole 32-bit word of the buffer.
    pub fn fill_buffer(&mut self, buffer: &Arc<Buffer>, word: u32) -> Result<()> {
        let raw = self.slot.tracker.buffer(buffer)?;
        let (device, commands) = self.before_transfer(&[])?;
        // SAFETY: the frame is recording outside a pass, and keeps the buffer.
        unsafe { device.cmd_fill_buffer(commands, raw, 0, vk::WHOLE_SIZE, word) };
        Ok(())
    }

    /// Copies all of `from` to the start of `to`.
    pub fn copy_buffer(&mut self, from: &Arc<Buffer>, to: &Arc<Buffer>) -> Result<()> {
        ensure!(!Arc::ptr_eq(from, to), Misuse, "a buffer is copied onto itself");
        to.ensure_holds(0, from.size())?;
        let region = vk::BufferCopy::default().size(from.size());
        let (from, to) = (self.slot.tracker.buffer(from)?, self.slot.tracker.buffer(to)?);
        let (device, commands) = self.before_transfer(&[])?;
        // SAFETY: the frame is recording outside a pass and keeps both buffers, which hold the region.
        unsafe { device.cmd_copy_buffer(commands, from, to, &[region]) };
        Ok(())
    }

    /// Writes to the start of a buffer, which may be in device memory.
    pub fn upload_buffer(&mut self, buffer: &Arc<Buffer>, bytes: &[u8]) -> Result<()> {
        self.copy_buffer(&Buffer::with_bytes(self.gpu(), "upload", bytes)?, buffer)
    }

    /// Fills an image. Each entry is one mip, largest first: all its layers, rows from the top, without gaps.
    pub fn upload(&mut self, image: &Arc<Image>, mips: &[impl AsRef<[u8]>]) -> Result<()> {
        let desc = image.desc();
        ensure!(mips.len() == desc.mips as usize, Misuse, "`{}` has {} mips, not {}", desc.name, desc.mips, mips.len());
        let mut regions = Vec::new();
        let mut size = 0;
        for (mip, bytes) in (0..).zip(mips) {
            let (given, needed) = (bytes.as_ref().len() as u64, desc.mip_bytes(mip));
            ensure!(given == needed, Misuse, "mip {mip} of `{}` takes {needed} bytes, not {given}", desc.name);
            let layers = first_layer(image).mip_level(image.first_mip + mip).layer_count(desc.kind.layers());
            let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(desc.extent(mip));
            regions.push(region.buffer_offset(size));
            // A multiple of every texel size, and of the 4 that depth needs.
            size += needed.next_multiple_of(16);
        }
        // Not from the ring, which would stay as large as the largest texture ever uploaded.
        let staging = Buffer::new(self.gpu(), &BufferDesc { name: "upload", size, memory: BufferMemory::Upload })?;
        regions.iter().zip(mips).try_for_each(|(region, bytes)| staging.write(region.buffer_offset, bytes.as_ref()))?;
        let staging = self.slot.tracker.buffer(&staging)?;
        let (device, commands) = self.before_transfer(&[(image, DESTINATION)])?;
        // SAFETY: the frame is recording outside a pass and keeps both ends, which hold the regions.
        unsafe { device.cmd_copy_buffer_to_image(commands, staging, image.raw, DESTINATION, &regions) };
        Ok(())
    }

    /// Copies a region of the first mip and layer to the start of a buffer: rows from the top, without gaps.
    pub fn copy_image_to_buffer(&mut self, image: &Arc<Image>, region: Rect, buffer: &Arc<Buffer>) -> Result<()> {
        let [start, _] = corners(image, region)?;
        buffer.ensure_holds(0, region_bytes(image, region))?;
        let copy = vk::BufferImageCopy::default()
            .image_subresource(first_layer(image))
            .image_offset(start)
            .image_extent(vk::Extent3D { width: region.width, height: region.height, depth: 1 });
        let buffer = self.slot.tracker.buffer(buffer)?;
        let (device, commands) = self.before_transfer(&[(image, SOURCE)])?;
        // SAFETY: the frame is recording outside a pass and keeps both ends, which hold the region.
        unsafe { device.cmd_copy_image_to_buffer(commands, image.raw, SOURCE, buffer, &[copy]) };
        Ok(())
    }

    /// Copies a region into a new buffer of just that size, to be read once the frame is submitted.
    pub fn read_back(&mut self, image: &Arc<Image>, region: Rect) -> Result<Arc<Buffer>> {
        let desc = BufferDesc { name: "read-back", size: region_bytes(image, region), memory: BufferMemory::Readback };
        let buffer = Buffer::new(self.gpu(), &desc)?;
        self.copy_image_to_buffer(image, region, &buffer)?;
        Ok(buffer)
    }

    /// Copies between colour images, converting the format and stretching to the nearest pixel.
    /// Integer formats do not mix with others.
    pub fn blit(&mut self, from: &Arc<Image>, from_region: Rect, to: &Arc<Image>, to_region: Rect) -> Result<()> {
        for (image, feature) in [(from, vk::FormatFeatureFlags::BLIT_SRC), (to, vk::FormatFeatureFlags::BLIT_DST)] {
            let (gpu, format) = (self.gpu(), image.format());
            let can_blit = !format::is_depth(format) && gpu.format_features(format).contains(feature);
            ensure!(can_blit, Unsupported, "{} cannot blit {format:?}", gpu.name());
        }
        let blit = vk::ImageBlit::default()
            .src_subresource(first_layer(from))
            .src_offsets(corners(from, from_region)?)
            .dst_subresource(first_layer(to))
            .dst_offsets(corners(to, to_region)?);
        let (device, commands) = self.before_transfer(&[(from, SOURCE), (to, DESTINATION)])?;
        // SAFETY: the frame is recording outside a pass and keeps both images, which hold their regions.
        unsafe { device.cmd_blit_image(commands, from.raw, SOURCE, to.raw, DESTINATION, &[blit], vk::Filter::NEAREST) };
        Ok(())
    }

    /// Sets every texel. A depth image takes the first number, and its stencil becomes 0.
    pub fn clear(&mut self, image: &Arc<Image>, value: [f32; 4]) -> Result<()> {
        let (device, commands) = self.before_transfer(&[(image, DESTINATION)])?;
        let depth = vk::ClearDepthStencilValue { depth: value[0].clamp(0.0, 1.0), stencil: 0 };
        let color = format::clear_color(image.format(), value);
        // SAFETY: the frame is recording outside a pass and keeps the image, whose format decides the call.
        unsafe {
            if format::is_depth(image.format()) {
                device.cmd_clear_depth_stencil_image(commands, image.raw, DESTINATION, &depth, &[image.range()]);
            } else {
                device.cmd_clear_color_image(commands, image.raw, DESTINATION, &color, &[image.range()]);
            }
        }
        Ok(())
    }

    /// Fills each mip of a whole image from the one before: with averages, where the format can be filtered.
    pub fn generate_mips(&mut self, image: &Arc<Image>) -> Result<()> {
        use vk::FormatFeatureFlags as Feature;
        let (image, features) = (image.whole(), self.gpu().format_features(image.format()));
        let (desc, can_blit) = (image.desc(), features.contains(Feature::BLIT_SRC | Feature::BLIT_DST));
        ensure!(can_blit, Unsupported, "{} cannot make mips of {:?}", self.gpu().name(), desc.format);
        let is_smooth = features.contains(Feature::SAMPLED_IMAGE_FILTER_LINEAR) && !format::is_depth(desc.format);
        let filter = if is_smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
        self.before_transfer(&[(image, DESTINATION)])?;
        let layers = |mip| first_layer(image).mip_level(mip).layer_count(desc.kind.layers());
        let bounds = |mip| {
            let vk::Extent3D { width, height, depth } = desc.extent(mip);
            [vk::Offset3D::default(), vk::Offset3D { x: width as i32, y: height as i32, z: depth as i32 }]
        };
        let commands = &self.slot.commands;
        for mip in 0..desc.mips {
            let range = image.range().base_mip_level(mip).level_count(1);
            let to_source = transition(image, DESTINATION, SOURCE).map(|barrier| barrier.subresource_range(range));
            // SAFETY: the frame is recording outside a pass and keeps the image, whose mip is still a destination.
            unsafe { commands.barrier(to_source.as_slice()) };
            if mip + 1 < desc.mips {
                let blit = vk::ImageBlit::default().src_subresource(layers(mip)).src_offsets(bounds(mip));
                let blit = [blit.dst_subresource(layers(mip + 1)).dst_offsets(bounds(mip + 1))];
                let (device, raw) = (commands.device(), image.raw);
                // SAFETY: as above, and the format allows the blit and the filter.
                unsafe { device.cmd_blit_image(commands.raw, raw, SOURCE, raw, DESTINATION, &blit, filter) };
            }
        }
        self.slot.tracker.assume(image, SOURCE);
        Ok(())
    }

    fn before_transfer(&mut self, images: &[(&Arc<Image>, Layout)]) -> Result<(&ash::Device, vk::CommandBuffer)> {
        for (image, _) in images {
            ensure!(image.samples() == 1, Misuse, "`{}` must be resolved before it is copied", image.desc().name);
        }
        let transitions = self.slot.tracker.transitions(images)?;
        // SAFETY: the frame is recording outside a pass, and keeps the images.
        unsafe { self.slot.commands.barrier(&transitions) };
        Ok((self.slot.gpu.raw(), self.slot.commands.raw))
    }
}

fn first_layer(image: &Image) -> vk::ImageSubresourceLayers {
    let layers = vk::ImageSubresourceLayers::default().aspect_mask(format::aspect(image.format())).layer_count(1);
    layers.mip_level(image.first_mip).base_array_layer(image.first_layer)
}

fn region_bytes(image: &Image, region: Rect) -> u64 {
    ImageDesc::new("", image.format(), [region.width, region.height], image.desc().usage).mip_bytes(0)
}

fn corners(image: &Image, region: Rect) -> Result<[vk::Offset3D; 2]> {
    let is_inside = !region.is_empty() && region.clipped_to(image.size()) == region;
    ensure!(is_inside, Misuse, "{region:?} is not inside `{}`", image.desc().name);
    let corner = |x: u32, y: u32, z| vk::Offset3D { x: x as i32, y: y as i32, z };
    Ok([corner(region.x, region.y, 0), corner(region.x + region.width, region.y + region.height, 1)])
}
