//! Textures and render targets.
//!
//! An [`Image`] is a view: of a whole allocation, or of some of its mips and layers ([`Image::part`]). The parts of
//! one allocation share its layout. Where passes may read one part while they write another, that is `GENERAL`.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::chain::Chain;
use super::error::ensure;
use super::memory::Memory;
use super::owned::Owned;
use super::{Gpu, GpuError, Result, format};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageKind {
    D1,
    D1Array {
        layers: u32,
    },
    D2,
    D2Array {
        layers: u32,
    },
    /// Six layers: +X, -X, +Y, -Y, +Z, -Z.
    Cube,
    CubeArray {
        cubes: u32,
    },
    D3 {
        depth: u32,
    },
}

impl ImageKind {
    pub fn layers(self) -> u32 {
        match self {
            Self::D1 | Self::D2 | Self::D3 { .. } => 1,
            Self::D1Array { layers } | Self::D2Array { layers } => layers,
            Self::Cube => 6,
            Self::CubeArray { cubes } => cubes.saturating_mul(6),
        }
    }

    fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray { .. })
    }

    fn types(self) -> (vk::ImageType, vk::ImageViewType) {
        use vk::{ImageType as Type, ImageViewType as View};
        match self {
            Self::D1 => (Type::TYPE_1D, View::TYPE_1D),
            Self::D1Array { .. } => (Type::TYPE_1D, View::TYPE_1D_ARRAY),
            Self::D2 => (Type::TYPE_2D, View::TYPE_2D),
            Self::D2Array { .. } => (Type::TYPE_2D, View::TYPE_2D_ARRAY),
            Self::Cube => (Type::TYPE_2D, View::CUBE),
            Self::CubeArray { .. } => (Type::TYPE_2D, View::CUBE_ARRAY),
            Self::D3 { .. } => (Type::TYPE_3D, View::TYPE_3D),
        }
    }
}

/// What an image is for. All can be copied to and from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageUsage {
    Texture,
    /// A colour or depth target, as the format says.
    Target,
    /// A target that later passes sample.
    SampledTarget,
    /// A texture that shaders write.
    Storage,
    /// Both of the last two.
    StorageTarget,
}

#[derive(Clone, Copy, Debug)]
pub struct ImageDesc<'a> {
    /// Shown in errors and leak reports.
    pub name: &'a str,
    pub format: vk::Format,
    pub size: [u32; 2],
    pub usage: ImageUsage,
    pub kind: ImageKind,
    pub mips: u32,
    pub samples: u32,
}

impl<'a> ImageDesc<'a> {
    /// A 2D image with one mip and one sample.
    pub fn new(name: &'a str, format: vk::Format, size: [u32; 2], usage: ImageUsage) -> Self {
        Self { name, format, size, usage, kind: ImageKind::D2, mips: 1, samples: 1 }
    }

    /// The size of one layer of a mip.
    pub(super) fn extent(&self, mip: u32) -> vk::Extent3D {
        let depth = if let ImageKind::D3 { depth } = self.kind { depth } else { 1 };
        let [width, height, depth] = [self.size[0], self.size[1], depth].map(|side| (side >> mip).max(side.min(1)));
        vk::Extent3D { width, height, depth }
    }

    fn create_info(&self) -> vk::ImageCreateInfo<'static> {
        use vk::ImageUsageFlags as Usage;
        let target =
            if format::is_depth(self.format) { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT };
        let usage = match self.usage {
            ImageUsage::Texture => Usage::SAMPLED,
            ImageUsage::Target => target,
            ImageUsage::SampledTarget => target | Usage::SAMPLED,
            ImageUsage::Storage => Usage::STORAGE | Usage::SAMPLED,
            ImageUsage::StorageTarget => target | Usage::STORAGE | Usage::SAMPLED,
        };
        vk::ImageCreateInfo::default()
            .flags(if self.kind.is_cube() { vk::ImageCreateFlags::CUBE_COMPATIBLE } else { Default::default() })
            .image_type(self.kind.types().0)
            .format(self.format)
            .extent(self.extent(0))
            .mip_levels(self.mips)
            .array_layers(self.kind.layers())
            .samples(vk::SampleCountFlags::from_raw(self.samples))
            .usage(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
    }

    /// The device's limits for images of this format, kind and usage, if it has such images.
    pub(super) fn support(&self, gpu: &Gpu) -> Option<vk::ImageFormatProperties> {
        format::texel_bytes(self.format)?;
        let vk::ImageCreateInfo { format, image_type, tiling, usage, flags, .. } = self.create_info();
        let (instance, adapter) = (&gpu.instance.raw, gpu.adapter.raw);
        // SAFETY: the adapter belongs to this instance, and the format is a core one.
        unsafe {
            instance.get_physical_device_image_format_properties(adapter, format, image_type, tiling, usage, flags)
        }
        .ok()
    }

    /// Whether the device can make such an image.
    pub fn check(&self, gpu: &Gpu) -> Result<()> {
        let Self { name, format, kind, mips, samples, .. } = *self;
        let device = gpu.name();
        let Some(support) = self.support(gpu) else {
            return Err(GpuError::Unsupported(format!("{device} cannot hold `{name}` in the format {format:?}")));
        };
        let (vk::Extent3D { width, height, depth }, layers) = (self.extent(0), kind.layers());
        ensure!(![width, height, depth, layers].contains(&0), Unsupported, "`{name}` has no pixels");
        let vk::Extent3D { width: max_width, height: max_height, depth: max_depth } = support.max_extent;
        let fits = width <= max_width && height <= max_height;
        ensure!(fits, Unsupported, "`{name}` is {width}x{height}; {device} allows {max_width}x{max_height}");
        for (count, max) in [(depth, max_depth), (layers, support.max_array_layers)] {
            ensure!(count <= max, Unsupported, "`{name}` has {count} layers; {device} allows {max}");
        }
        ensure!(!kind.is_cube() || width == height, Unsupported, "the faces of the cube `{name}` are not square");
        let has_kind = !matches!(kind, ImageKind::CubeArray { .. }) || gpu.features().core.image_cube_array == vk::TRUE;
        ensure!(has_kind, Unsupported, "`{name}` is an array of cubes, which {device} lacks");
        let max_mips = support.max_mip_levels.min(width.max(height).max(depth).ilog2() + 1);
        ensure!((1..=max_mips).contains(&mips), Unsupported, "`{name}` has {mips} mips; its size allows {max_mips}");
        let has_samples = samples.is_power_of_two() && support.sample_counts.as_raw() & samples != 0;
        ensure!(has_samples, Unsupported, "{device} cannot give `{name}` {samples} samples per pixel");
        ensure!(mips == 1 || samples == 1, Misuse, "`{name}` cannot have mips");
        let bytes = (0..mips).map(|mip| self.mip_bytes(mip) * u64::from(samples)).sum::<u64>();
        if bytes > support.max_resource_size { Err(GpuError::OutOfMemory) } else { Ok(()) }
    }

    /// The bytes in all layers of one mip, tightly packed.
    pub fn mip_bytes(&self, mip: u32) -> u64 {
        let vk::Extent3D { width, height, depth } = self.extent(mip.min(u32::BITS - 1));
        let texel = format::texel_bytes(self.format).unwrap_or(0);
        [width, height, depth, self.kind.layers()].into_iter().map(u64::from).fold(texel, u64::saturating_mul)
    }

    pub(super) fn whole_range(&self) -> vk::ImageSubresourceRange {
        let stencil = if format::has_stencil(self.format) { vk::ImageAspectFlags::STENCIL } else { Default::default() };
        vk::ImageSubresourceRange::default()
            .aspect_mask(format::aspect(self.format) | stencil)
            .level_count(self.mips)
            .layer_count(self.kind.layers())
    }
}

pub struct Image {
    pub(super) view: Owned<vk::ImageView>,
    /// For a format with stencil, which shaders must not see.
    depth_view: Option<Owned<vk::ImageView>>,
    pub(super) raw: vk::Image,
    pub(super) first_mip: u32,
    pub(super) first_layer: u32,
    backing: Backing,
    name: String,
    desc: ImageDesc<'static>,
    pub(super) usage: vk::ImageUsageFlags,
    /// The layout that all submitted work leaves the image in. A part goes by its whole's.
    pub(super) layout: Mutex<vk::ImageLayout>,
}

enum Backing {
    Allocated { _image: Owned<vk::Image>, _memory: Memory },
    Swapchain { _chain: Arc<Chain> },
    Part { whole: Arc<Image>, first_mip: u32, first_layer: u32 },
}

impl Image {
    /// An image whose content is undefined until it is drawn to or [uploaded](super::Frame::upload).
    pub fn new(gpu: &Arc<Gpu>, desc: &ImageDesc) -> Result<Arc<Self>> {
        desc.check(gpu)?;
        let info = desc.create_info();
        // SAFETY: the description was checked against the device, and frames keep the images that they use.
        let image = unsafe { Owned::new(gpu, gpu.raw().create_image(&info, None)) }?;
        let raw = image.raw;
        // SAFETY: the image is alive.
        let requirements = unsafe { gpu.raw().get_image_memory_requirements(raw) };
        let memory = Memory::new(gpu, desc.name, requirements, MemoryLocation::GpuOnly, false)?;
        // SAFETY: the memory meets the image's requirements, and lives as long.
        unsafe { gpu.raw().bind_image_memory(raw, memory.allocation.memory(), memory.allocation.offset()) }?;
        Self::with_view(gpu, desc, info.usage, raw, Backing::Allocated { _image: image, _memory: memory })
    }

    /// The images of a swapchain that was created with this description and usage.
    pub(super) fn of_chain(chain: &Arc<Chain>, desc: &ImageDesc, usage: vk::ImageUsageFlags) -> Result<Vec<Arc<Self>>> {
        let wrap = |raw| Self::with_view(&chain.gpu, desc, usage, raw, Backing::Swapchain { _chain: chain.clone() });
        chain.images()?.into_iter().map(wrap).collect()
    }

    /// Some of the mips, and from `first_layer` on as many layers as `kind` has.
    pub fn part(self: &Arc<Self>, kind: ImageKind, mips: Range<u32>, first_layer: u32) -> Result<Arc<Self>> {
        let desc = self.desc();
        let is_inside = !mips.is_empty()
            && mips.end <= desc.mips
            && first_layer.saturating_add(kind.layers()) <= desc.kind.layers()
            && kind.types().0 == desc.kind.types().0
            && (desc.kind.is_cube() || !kind.is_cube());
        ensure!(is_inside, Misuse, "`{}` has no {kind:?} at mips {mips:?} and layer {first_layer}", desc.name);
        let vk::Extent3D { width, height, depth } = desc.extent(mips.start);
        let kind = if let ImageKind::D3 { .. } = kind { ImageKind::D3 { depth } } else { kind };
        let (first_mip, first_layer) = (self.first_mip + mips.start, self.first_layer + first_layer);
        let backing = Backing::Part { whole: self.whole().clone(), first_mip, first_layer };
        let desc = ImageDesc { kind, size: [width, height], mips: mips.len() as u32, ..desc };
        Self::with_view(&self.view.gpu, &desc, self.usage, self.raw, backing)
    }

    fn with_view(
        gpu: &Arc<Gpu>,
        desc: &ImageDesc,
        usage: vk::ImageUsageFlags,
        raw: vk::Image,
        backing: Backing,
    ) -> Result<Arc<Self>> {
        let (first_mip, first_layer) = match backing {
            Backing::Part { first_mip, first_layer, .. } => (first_mip, first_layer),
            _ => (0, 0),
        };
        let range = desc.whole_range().base_mip_level(first_mip).base_array_layer(first_layer);
        let view_of = |range| {
            let info = vk::ImageViewCreateInfo::default().image(raw).view_type(desc.kind.types().1).format(desc.format);
            // SAFETY: `desc` describes the range of the image, which `backing` keeps for longer than the view.
            unsafe { Owned::new(gpu, gpu.raw().create_image_view(&info.subresource_range(range), None)) }
        };
        let (view, depth_range) = (view_of(range)?, range.aspect_mask(vk::ImageAspectFlags::DEPTH));
        let depth_view = format::has_stencil(desc.format).then(|| view_of(depth_range)).transpose()?;
        let (name, desc) = (desc.name.to_owned(), ImageDesc { name: "", ..*desc });
        let layout = Mutex::new(vk::ImageLayout::UNDEFINED);
        Ok(Arc::new(Self { view, depth_view, raw, first_mip, first_layer, backing, name, desc, usage, layout }))
    }

    /// Tells it from every other image that there has been.
    pub fn id(&self) -> u64 {
        self.view.id
    }

    pub(super) fn whole(self: &Arc<Self>) -> &Arc<Self> {
        if let Backing::Part { whole, .. } = &self.backing { whole } else { self }
    }

    pub(super) fn shader_view(&self) -> vk::ImageView {
        self.depth_view.as_ref().unwrap_or(&self.view).raw
    }

    pub(super) fn range(&self) -> vk::ImageSubresourceRange {
        self.desc.whole_range().base_mip_level(self.first_mip).base_array_layer(self.first_layer)
    }

    /// The layout that stands for `optimal`, which is one for shaders or for a target.
    pub(super) fn layout_for(self: &Arc<Self>, optimal: vk::ImageLayout) -> vk::ImageLayout {
        let ImageDesc { usage, mips, kind, .. } = self.whole().desc;
        let is_general = match usage {
            ImageUsage::Texture => false,
            ImageUsage::Target | ImageUsage::SampledTarget => mips > 1 || kind.layers() > 1,
            ImageUsage::Storage | ImageUsage::StorageTarget => true,
        };
        if is_general { vk::ImageLayout::GENERAL } else { optimal }
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.range(), other.range());
        let meet = |start: u32, count: u32, other: u32, more: u32| start < other + more && other < start + count;
        self.raw == other.raw
            && meet(ours.base_mip_level, ours.level_count, theirs.base_mip_level, theirs.level_count)
            && meet(ours.base_array_layer, ours.layer_count, theirs.base_array_layer, theirs.layer_count)
    }

    pub fn desc(&self) -> ImageDesc<'_> {
        ImageDesc { name: &self.name, ..self.desc }
    }

    pub fn size(&self) -> [u32; 2] {
        self.desc.size
    }

    pub fn format(&self) -> vk::Format {
        self.desc.format
    }

    pub fn samples(&self) -> u32 {
        self.desc.samples
    }

    pub(super) fn is_presentable(&self) -> bool {
        matches!(self.backing, Backing::Swapchain { .. })
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // Submitted frames do not keep these, or a dropped swapchain would go on occupying its window.
        if self.is_presentable() {
            self.view.gpu.wait_idle();
        }
    }
}

impl Gpu {
    /// The sample counts that a target of this format may have, from the lowest.
    pub fn sample_counts(&self, format: vk::Format) -> Vec<u32> {
        let support = ImageDesc::new("", format, [1, 1], ImageUsage::Target).support(self);
        let counts = support.map_or(0, |support| support.sample_counts.as_raw());
        (0..u32::BITS).map(|bit| 1 << bit).filter(|count| counts & count != 0).collect()
    }
}
