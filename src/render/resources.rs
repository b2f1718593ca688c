//! The images and buffers behind a frame's resources. They go by name, so they outlast the frame's pipelines.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::compiled::{Graph, Usage};
use super::states;
use super::uploads::Uploads;
use crate::frame::{Life, Part, ResourceId, ResourceKind, Shape, Target};
use crate::gpu::{
    self, Buffer, BufferDesc, BufferMemory, Gpu, GpuError, Image, ImageDesc, ImageKind, ImageUsage, Result,
};
use crate::hlsl::Dimension;
use crate::source::Diagnostic;

/// Two programs that are compared have resources of the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Shown,
    Compared,
}

enum Storage {
    Image(Arc<Image>),
    Buffer { elements: Arc<Buffer>, counter: Arc<Buffer> },
}

/// All that an allocation is made from.
#[derive(Clone, Copy, PartialEq)]
struct AllocationKey {
    kind: ResourceKind,
    life: Life,
    usage: Usage,
    size: [u32; 2],
}

/// A kind of view, its first mip, its number of mips and its first layer.
type ViewKey = (ImageKind, u32, u32, u32);

pub struct Allocation {
    key: AllocationKey,
    storage: Storage,
    views: RefCell<HashMap<ViewKey, Arc<Image>>>,
    /// It has been cleared or written at least once.
    pub is_initialized: Cell<bool>,
    /// For a cached resource, the hash of all that its content was made from.
    pub content: Cell<Option<u128>>,
    is_used: Cell<bool>,
}

/// One resource of a frame that is about to run.
pub struct Allocated {
    /// What shaders read. A depth with several samples has none, as nothing resolves it.
    pub single: Option<Rc<Allocation>>,
    /// What passes draw to, if it has several samples.
    pub samples: Option<Rc<Allocation>>,
}

pub struct RenderResources {
    pub gpu: Arc<Gpu>,
    pub uploads: Uploads,
    /// By scope, name, and whether it has several samples.
    allocations: HashMap<(Scope, String, bool), Rc<Allocation>>,
}

impl RenderResources {
    pub fn new(gpu: &Arc<Gpu>) -> Self {
        Self { gpu: gpu.clone(), uploads: Uploads::default(), allocations: HashMap::new() }
    }

    /// Frees what no frame has used since the last sweep.
    pub fn sweep(&mut self) {
        self.allocations.retain(|_, allocation| allocation.is_used.take());
        self.uploads.sweep();
    }

    /// Starts all history afresh.
    pub fn forget_content(&mut self) {
        self.allocations.clear();
    }

    /// One for each resource; none for those that the graph does not use.
    pub fn allocate(&mut self, graph: &Graph, scope: Scope, picture: [u32; 2]) -> Result<Vec<Option<Allocated>>> {
        let mut is_used = vec![false; graph.usages.len()];
        let used = graph.frame.passes.iter().flat_map(|pass| &pass.program.uses).map(|used| used.part.resource);
        used.chain([graph.frame.output]).for_each(|id| is_used[id.0] = true);
        let allocate = |(index, is_used): (usize, bool)| {
            let (resource, usage) = (&graph.frame.resources[index], graph.usages[index]);
            let mut get = |kind| {
                self.get(scope, &resource.name, AllocationKey { kind, life: resource.life, usage, size: picture })
            };
            Ok(match resource.kind {
                _ if !is_used => None,
                ResourceKind::Target(target) if target.samples > 1 => {
                    let single =
                        (!target.format.is_depth()).then(|| get(ResourceKind::Target(Target { samples: 1, ..target })));
                    Some(Allocated { single: single.transpose()?, samples: Some(get(resource.kind)?) })
                }
                kind => Some(Allocated { single: Some(get(kind)?), samples: None }),
            })
        };
        is_used.into_iter().enumerate().map(allocate).collect()
    }

    /// A target that belongs to no frame.
    pub fn scratch(&mut self, name: &str, target: Target, picture: [u32; 2]) -> Result<Arc<Image>> {
        let key = AllocationKey {
            kind: ResourceKind::Target(target),
            life: Life::Frame,
            usage: Usage::default(),
            size: picture,
        };
        self.get(Scope::Shown, name, key)?.image().cloned()
    }

    /// `key.size` is the picture's.
    fn get(&mut self, scope: Scope, name: &str, key: AllocationKey) -> Result<Rc<Allocation>> {
        let (size, has_samples) = match key.kind {
            ResourceKind::Target(target) => (target.size.in_picture(key.size), target.samples > 1),
            ResourceKind::Buffer(_) => ([0; 2], false),
        };
        let (picture, key, place) = (key.size, AllocationKey { size, ..key }, (scope, name.to_owned(), has_samples));
        let allocation = match self.allocations.remove(&place).filter(|known| known.key == key) {
            Some(known) => known,
            None => {
                let storage = match key.kind {
                    ResourceKind::Target(target) => {
                        Storage::Image(Image::new(&self.gpu, &image_desc(name, &target, key.usage, picture))?)
                    }
                    ResourceKind::Buffer(buffer) => {
                        let size =
                            (u64::from(buffer.count) * u64::from(key.usage.stride.unwrap_or(4))).next_multiple_of(4);
                        let buffer =
                            |size| Buffer::new(&self.gpu, &BufferDesc { name, size, memory: BufferMemory::Device });
                        Storage::Buffer { elements: buffer(size)?, counter: buffer(4)? }
                    }
                };
                let (views, is_initialized, content, is_used) = Default::default();
                Rc::new(Allocation { key, storage, views, is_initialized, content, is_used })
            }
        };
        allocation.is_used.set(true);
        self.allocations.insert(place, allocation.clone());
        Ok(allocation)
    }
}

fn image_desc<'a>(name: &'a str, target: &Target, usage: Usage, picture: [u32; 2]) -> ImageDesc<'a> {
    let kind = match target.shape {
        Shape::Flat => ImageKind::D2,
        Shape::Array(layers) => ImageKind::D2Array { layers },
        Shape::Cube => ImageKind::Cube,
        Shape::Volume(depth) => ImageKind::D3 { depth },
    };
    let usage = match target.shape {
        _ if target.samples > 1 => ImageUsage::Target,
        Shape::Volume(_) => ImageUsage::Storage,
        _ if usage.is_storage => ImageUsage::StorageTarget,
        _ => ImageUsage::SampledTarget,
    };
    let (format, size) = (states::format(target.format), target.size.in_picture(picture));
    ImageDesc { name, format, size, usage, kind, mips: target.mips_in_picture(picture), samples: target.samples }
}

/// Fails at the first target that the device cannot make, whatever the size of the picture.
pub fn check_support(gpu: &Gpu, graph: &Graph) -> Result<(), Diagnostic> {
    for (resource, usage) in graph.frame.resources.iter().zip(&graph.usages) {
        let Some(target) = resource.as_target() else { continue };
        let refusal = |error: GpuError| {
            resource.origin.iter().fold(Diagnostic::error(error.to_string()), |error, origin| error.at(origin.clone()))
        };
        image_desc(&resource.name, target, *usage, [1, 1]).check(gpu).map_err(refusal)?;
    }
    Ok(())
}

fn misused() -> GpuError {
    GpuError::Misuse("a pass uses a resource as something that it is not".to_owned())
}

/// The allocations of one run of a frame.
pub struct Allocations(pub Vec<Option<Allocated>>);

impl Allocations {
    /// What shaders read and write.
    pub fn get(&self, id: ResourceId) -> Result<&Allocation> {
        self.0[id.0].as_ref().and_then(|allocated| allocated.single.as_deref()).ok_or_else(misused)
    }

    pub fn samples(&self, id: ResourceId) -> Option<&Allocation> {
        self.0[id.0].as_ref()?.samples.as_deref()
    }

    /// What a pass draws to.
    pub fn drawn(&self, id: ResourceId) -> Result<&Allocation> {
        self.samples(id).map_or_else(|| self.get(id), Ok)
    }
}

impl Allocation {
    pub fn image(&self) -> Result<&Arc<Image>> {
        if let Storage::Image(image) = &self.storage { Ok(image) } else { Err(misused()) }
    }

    pub fn buffer(&self) -> Result<&Arc<Buffer>> {
        if let Storage::Buffer { elements, .. } = &self.storage { Ok(elements) } else { Err(misused()) }
    }

    pub fn counter(&self) -> Result<&Arc<Buffer>> {
        if let Storage::Buffer { counter, .. } = &self.storage { Ok(counter) } else { Err(misused()) }
    }

    /// A part, as a shader that declares this kind of texture sees it. A mip that a small picture lacks is the last.
    pub fn view(&self, part: Part, dimension: Dimension, is_array: bool) -> Result<Arc<Image>> {
        let (image, first_layer) = (self.image()?, part.layer.unwrap_or(0));
        let desc = image.desc();
        let layers = if part.layer.is_some() { 1 } else { desc.kind.layers() };
        let kind = match (dimension, is_array) {
            (Dimension::D3, _) => desc.kind,
            (Dimension::Cube, false) => ImageKind::Cube,
            (Dimension::Cube, true) => ImageKind::CubeArray { cubes: 1 },
            (_, true) => ImageKind::D2Array { layers },
            (_, false) => ImageKind::D2,
        };
        let (first_mip, mips) = part.mip.map_or((0, desc.mips), |mip| (mip.min(desc.mips - 1), 1));
        if (kind, mips) == (desc.kind, desc.mips) {
            return Ok(image.clone());
        }
        let mut views = self.views.borrow_mut();
        let view = match views.get(&(kind, first_mip, mips, first_layer)) {
            Some(view) => view.clone(),
            None => image.part(kind, first_mip..first_mip + mips, first_layer)?,
        };
        Ok(views.entry((kind, first_mip, mips, first_layer)).or_insert(view).clone())
    }

    /// A part as a target. `face` stands for the layer of a part that names none. Without either, it is all layers.
    pub fn attachment(&self, part: Part, face: Option<u32>) -> Result<Arc<Image>> {
        let layer = part.layer.or(face);
        self.view(
            Part { layer, ..part.written() },
            Dimension::D2,
            layer.is_none() && self.image()?.desc().kind.layers() > 1,
        )
    }

    /// Takes the content of an allocation that is made like it. Of an image, that is the first mip and layer.
    pub fn copy_from(&self, commands: &mut gpu::Frame, other: &Self) -> Result<()> {
        self.is_initialized.set(true);
        match &self.storage {
            Storage::Image(image) => {
                let whole = gpu::Rect::of_size(image.size());
                commands.clear(image, [0.0; 4]).and_then(|()| commands.blit(other.image()?, whole, image, whole))
            }
            Storage::Buffer { elements, counter } => commands
                .copy_buffer(other.buffer()?, elements)
                .and_then(|()| commands.copy_buffer(other.counter()?, counter)),
        }
    }

    /// `value` is for a target. A buffer becomes zeros.
    pub fn clear(&self, commands: &mut gpu::Frame, value: [f32; 4]) -> Result<()> {
        match &self.storage {
            Storage::Image(image) => commands.clear(image, value),
            Storage::Buffer { elements, counter } => {
                [elements, counter].into_iter().try_for_each(|buffer| commands.fill_buffer(buffer, 0))
            }
        }
    }
}
