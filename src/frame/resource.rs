//! The targets and buffers of a frame.

use crate::scene::Format;
use crate::source::Location;

/// An index of a frame's `resources`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ResourceId(pub usize);

/// The picture, in floats, which keep what a shader returns as it is: over 1, negative or NaN.
pub const SCREEN: ResourceId = ResourceId(0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    /// A share of the picture's width and height.
    Scale(f32),
    Pixels([u32; 2]),
}

impl Size {
    pub fn in_picture(self, picture: [u32; 2]) -> [u32; 2] {
        match self {
            Self::Scale(share) => picture.map(|side| ((side as f32 * share) as u32).max(1)),
            Self::Pixels(size) => size,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Flat,
    /// With its number of layers.
    Array(u32),
    Cube,
    /// With its depth.
    Volume(u32),
}

impl Shape {
    pub fn layers(self) -> u32 {
        match self {
            Self::Flat | Self::Volume(_) => 1,
            Self::Array(layers) => layers,
            Self::Cube => 6,
        }
    }
}

/// What a target holds before the frame's first write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clear {
    Value([f32; 4]),
    /// The scene's.
    Background,
    /// Anything, because the first write covers it.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub format: Format,
    pub size: Size,
    pub shape: Shape,
    /// The most that it has; a small picture may leave room for fewer. If passes write only the first, the others
    /// are averaged from that.
    pub mips: u32,
    /// Passes draw with this many, and read their average.
    pub samples: u32,
    pub clear: Clear,
}

impl Target {
    /// A flat one, cleared to 0, or to 1 if it holds depth.
    pub fn new(format: Format, size: Size) -> Self {
        let clear = Clear::Value([f32::from(format.is_depth()); 4]);
        Self { format, size, shape: Shape::Flat, mips: 1, samples: 1, clear }
    }

    pub fn slices(&self) -> u32 {
        if let Shape::Volume(depth) = self.shape { depth } else { self.shape.layers() }
    }

    pub fn mips_in_picture(&self, picture: [u32; 2]) -> u32 {
        let [width, height] = self.size.in_picture(picture);
        let depth = if let Shape::Volume(depth) = self.shape { depth } else { 1 };
        self.mips.min(width.max(height).max(depth).ilog2() + 1)
    }

    pub fn bytes_in_picture(&self, picture: [u32; 2]) -> u64 {
        let [width, height] = self.size.in_picture(picture);
        let factors = [width, height, self.slices(), self.samples, self.format.bytes()];
        let top = factors.into_iter().map(u64::from).fold(1, u64::saturating_mul);
        if self.mips > 1 { top.saturating_add(top / 3) } else { top }
    }
}

/// It starts as zeros. The shaders that use it give the size of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Buffer {
    pub count: u32,
    /// For `Buffer<T>`, whose `T` otherwise gives it.
    pub format: Option<Format>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResourceKind {
    Target(Target),
    Buffer(Buffer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    /// Cleared and written in every frame.
    Frame,
    /// The same in effect, but its passes are skipped while nothing that they read has changed.
    Cached,
    /// Cleared once. It starts each frame as the last one left it.
    History,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    /// No other resource of the frame has it.
    pub name: String,
    pub kind: ResourceKind,
    pub life: Life,
    /// Where `lab.toml` declares it.
    pub origin: Option<Location>,
}

impl Resource {
    pub fn target(name: impl Into<String>, target: Target, life: Life) -> Self {
        Self { name: name.into(), kind: ResourceKind::Target(target), life, origin: None }
    }

    pub fn buffer(name: impl Into<String>, count: u32, life: Life) -> Self {
        Self { name: name.into(), kind: ResourceKind::Buffer(Buffer { count, format: None }), life, origin: None }
    }

    pub fn as_target(&self) -> Option<&Target> {
        if let ResourceKind::Target(target) = &self.kind { Some(target) } else { None }
    }

    pub fn as_target_mut(&mut self) -> Option<&mut Target> {
        if let ResourceKind::Target(target) = &mut self.kind { Some(target) } else { None }
    }
}

/// A resource, or one mip or layer of a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub resource: ResourceId,
    /// Without it, a read sees all mips and a write goes to the first.
    pub mip: Option<u32>,
    /// Without it, a pass that draws to a cube runs once for each face.
    pub layer: Option<u32>,
}

impl From<ResourceId> for Part {
    fn from(resource: ResourceId) -> Self {
        Self { resource, mip: None, layer: None }
    }
}

impl Part {
    /// What a write to it changes.
    pub fn written(self) -> Self {
        Self { mip: self.mip.or(Some(0)), ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        let meet =
            |ours: Option<u32>, theirs: Option<u32>| ours.zip(theirs).is_none_or(|(ours, theirs)| ours == theirs);
        self.resource == other.resource && meet(self.mip, other.mip) && meet(self.layer, other.layer)
    }
}
