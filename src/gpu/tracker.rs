//! What one frame uses: keeps it alive, and follows the layouts of its images.
//!
//! An image's layout before the frame is looked up only at submission. So a frame that is dropped
//! changes nothing, and frames may be submitted in another order than they were recorded in.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::error::ensure;
use super::submission::LastUse;
use super::{Buffer, Gpu, Image, Result, Submission, lock};

type Transition = vk::ImageMemoryBarrier2<'static>;

struct TrackedImage {
    image: Arc<Image>,
    /// What the frame's first use needs.
    first: Layout,
    /// What the commands so far leave it in.
    current: Layout,
}

pub(super) struct Tracker {
    gpu: Arc<Gpu>,
    images: HashMap<vk::Image, TrackedImage>,
    /// What the present pass draws to.
    targets: Vec<Arc<Image>>,
    kept: Vec<Arc<dyn Send + Sync>>,
    /// These learn of the frame when it is submitted.
    last_uses: Vec<Arc<LastUse>>,
}

impl Tracker {
    pub fn new(gpu: &Arc<Gpu>) -> Self {
        Self { gpu: gpu.clone(), images: HashMap::new(), targets: Vec::new(), kept: Vec::new(), last_uses: Vec::new() }
    }

    /// Keeps an object of the device `owner` until the frame is done.
    pub fn keep(&mut self, object: &Arc<impl Send + Sync + 'static>, owner: &Arc<Gpu>) -> Result<()> {
        self.ensure_same_device(owner)?;
        self.kept.push(object.clone());
        Ok(())
    }

    pub fn note_use(&mut self, last_use: &Arc<LastUse>) {
        self.last_uses.push(last_use.clone());
    }

    pub fn buffer(&mut self, buffer: &Arc<Buffer>) -> Result<vk::Buffer> {
        self.keep(buffer, &buffer.handle.gpu)?;
        self.last_uses.extend(buffer.last_use.clone());
        Ok(buffer.handle.raw)
    }

    /// The transitions that give each image its layout. Unless this fails, they must be recorded.
    pub fn transitions(&mut self, wanted: &[(&Arc<Image>, Layout)]) -> Result<Vec<Transition>> {
        for (index, &(image, layout)) in wanted.iter().enumerate() {
            let is_repeated = wanted[..index]
                .iter()
                .any(|(other, own)| image.overlaps(other) || image.raw == other.raw && *own != layout);
            ensure!(!is_repeated, Misuse, "`{}` is used twice in one step", image.desc().name);
            self.track(image, layout)?;
        }
        let change = |&(image, layout): &(&Arc<Image>, _)| self.images.get_mut(&image.raw)?.change_to(layout);
        Ok(wanted.iter().filter_map(change).collect())
    }

    /// As `transitions`, and makes every other texture readable, since no barrier can follow inside a pass.
    pub fn transitions_for_shaders(&mut self, targets: &[(&Arc<Image>, Layout)]) -> Result<Vec<Transition>> {
        targets.iter().try_for_each(|(image, layout)| ensure_made_for(image, *layout))?;
        let wanted: Vec<_> = targets.iter().map(|&(image, layout)| (image, image.layout_for(layout))).collect();
        let mut transitions = self.transitions(&wanted)?;
        for tracked in self.images.values_mut() {
            let is_target = targets.iter().any(|(target, _)| target.raw == tracked.image.raw);
            if !is_target && tracked.image.usage.contains(vk::ImageUsageFlags::SAMPLED) {
                transitions.extend(tracked.change_to(tracked.image.layout_for(Layout::SHADER_READ_ONLY_OPTIMAL)));
            }
        }
        self.targets = targets.iter().map(|(image, _)| Arc::clone(image)).collect();
        Ok(transitions)
    }

    pub fn for_shader(&mut self, image: &Arc<Image>, is_storage: bool) -> Result<vk::DescriptorImageInfo> {
        let optimal = if is_storage { Layout::GENERAL } else { Layout::SHADER_READ_ONLY_OPTIMAL };
        ensure_made_for(image, optimal)?;
        let layout = image.layout_for(optimal);
        let is_free = self.track(image, layout)? == layout && !self.targets.iter().any(|target| target.overlaps(image));
        ensure!(is_free, Misuse, "`{}` is sampled in the pass that draws to it", image.desc().name);
        Ok(vk::DescriptorImageInfo::default().image_view(image.shader_view()).image_layout(layout))
    }

    /// Notes a layout that the caller's own barriers have given the image.
    pub fn assume(&mut self, image: &Image, layout: Layout) {
        self.images.entry(image.raw).and_modify(|tracked| tracked.current = layout);
    }

    /// The transitions that must run before the frame. Hold the queue from here to `submitted`.
    pub fn opening_transitions(&self) -> Result<Vec<Transition>> {
        let mut transitions = Vec::new();
        for TrackedImage { image, first, .. } in self.images.values() {
            let before = *lock(&image.layout);
            ensure!(before != Layout::PRESENT_SRC_KHR, Misuse, "the window's image is used after it was presented");
            transitions.extend(transition(image, before, *first));
        }
        Ok(transitions)
    }

    pub fn submitted(&mut self, submission: &Submission) {
        self.images.values().for_each(|tracked| *lock(&tracked.image.layout) = tracked.current);
        self.last_uses.drain(..).for_each(|last_use| last_use.set(submission));
    }

    /// Lets go of the window's images, which wait for the queue by themselves. Do not hold the queue.
    pub fn release_presentable(&mut self) {
        self.targets.clear();
        self.images.retain(|_, tracked| !tracked.image.is_presentable());
    }

    pub fn release_all(&mut self) {
        self.images.clear();
        self.targets.clear();
        self.kept.clear();
        self.last_uses.clear();
    }

    /// Returns the image's current layout, which on first use is the wanted one.
    fn track(&mut self, image: &Arc<Image>, wanted: Layout) -> Result<Layout> {
        self.ensure_same_device(&image.view.gpu)?;
        if wanted != Layout::GENERAL {
            ensure_made_for(image, wanted)?;
        }
        if !Arc::ptr_eq(image, image.whole()) {
            self.kept.push(image.clone());
        }
        let first_use = || TrackedImage { image: image.whole().clone(), first: wanted, current: wanted };
        Ok(self.images.entry(image.raw).or_insert_with(first_use).current)
    }

    fn ensure_same_device(&self, owner: &Arc<Gpu>) -> Result<()> {
        ensure!(Arc::ptr_eq(owner, &self.gpu), Misuse, "a frame uses an object of another device");
        Ok(())
    }
}

/// `GENERAL` stands for storage.
fn ensure_made_for(image: &Image, layout: Layout) -> Result<()> {
    use vk::ImageUsageFlags as Usage;
    let usage = match layout {
        Layout::SHADER_READ_ONLY_OPTIMAL => Usage::SAMPLED,
        Layout::GENERAL => Usage::STORAGE,
        Layout::COLOR_ATTACHMENT_OPTIMAL => Usage::COLOR_ATTACHMENT,
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL => Usage::DEPTH_STENCIL_ATTACHMENT,
        Layout::TRANSFER_SRC_OPTIMAL => Usage::TRANSFER_SRC,
        Layout::TRANSFER_DST_OPTIMAL => Usage::TRANSFER_DST,
        _ => Usage::empty(),
    };
    ensure!(image.usage.contains(usage), Misuse, "`{}` was not created for {usage:?}", image.desc().name);
    Ok(())
}

impl TrackedImage {
    fn change_to(&mut self, layout: Layout) -> Option<Transition> {
        transition(&self.image, std::mem::replace(&mut self.current, layout), layout)
    }
}

pub(super) fn transition(image: &Image, from: Layout, to: Layout) -> Option<Transition> {
    (from != to).then(|| {
        Transition::default()
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image.raw)
            .subresource_range(image.desc().whole_range())
    })
}
