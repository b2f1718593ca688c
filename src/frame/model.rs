//! Resources, passes and the frame that lists them.

use std::ops::{Index, IndexMut};

use crate::hlsl::StateOverrides;
use crate::scene::{Eye, Format, Textures, Topology, Values};
use crate::source::{Diagnostic, Location};

/// An index of [`Frame::resources`].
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

/// The resource for one of a shader's textures or buffers.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// The variable, an element such as `maps[1]`, or the Direct3D 9 sampler that reads it.
    pub variable: String,
    pub part: Part,
    pub origin: Option<Location>,
}

impl Binding {
    pub fn new(variable: impl Into<String>, part: impl Into<Part>) -> Self {
        Self { variable: variable.into(), part: part.into(), origin: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    All,
    Opaque,
    /// From back to front.
    Transparent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Groups {
    /// Enough for a thread for each texel or element of the first thing that the pass writes.
    Cover,
    Count([u32; 3]),
    /// Enough for a thread for each light in the main program's list.
    PerLight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Objects(Selection),
    /// A sphere round the eye, at the far plane.
    Sky,
    Fullscreen,
    /// Without a mesh. If the topology is unset, the stages after the vertex shader decide, or it is triangles.
    Vertices {
        count: u32,
        topology: Option<Topology>,
    },
    Dispatch(Groups),
}

/// What the lab makes of a pass's program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Variant {
    #[default]
    AsWritten,
    /// Its light loop walks all lights, however many there are.
    AllLights,
    /// Its light loop walks those of the pixel's cluster.
    Clustered,
    /// The first half of its pixel shader, which fills the G-buffer.
    Describe,
    /// The second half, which lights that.
    Shade,
    /// The mesh's own position, normal or UV, wherever its stages put the mesh.
    Geometry,
    /// It shows one `lab_watch` in place of its result.
    Watch,
    /// It records each `lab_watch`, for the probe.
    Inspect,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pass<P> {
    /// Passes of one name are timed together, and switched off together.
    pub name: String,
    pub program: P,
    pub variant: Variant,
    pub work: Work,
    pub instances: u32,
    pub eye: Eye,
    pub bindings: Vec<Binding>,
    /// Images by variable, which win over the scene's.
    pub textures: Textures,
    /// These win over the program's.
    pub values: Values,
    /// In the order of `SV_TARGET`.
    pub colors: Vec<Part>,
    pub depth: Option<Part>,
    pub states: StateOverrides,
    /// A pass that is off still clears what it is the first to write.
    pub is_on: bool,
    /// Where `lab.toml` declares it.
    pub origin: Option<Location>,
}

impl<P> Pass<P> {
    /// From the camera, and without targets.
    pub fn new(name: impl Into<String>, program: P, work: Work) -> Self {
        Self {
            name: name.into(),
            program,
            variant: Variant::AsWritten,
            work,
            instances: 1,
            eye: Eye::Camera,
            bindings: Vec::new(),
            textures: Textures::new(),
            values: Values::new(),
            colors: Vec::new(),
            depth: None,
            states: StateOverrides::default(),
            is_on: true,
            origin: None,
        }
    }

    /// The same pass, running something else.
    pub fn with_program<Q>(&self, program: Q) -> Pass<Q> {
        Pass {
            variant: self.variant,
            instances: self.instances,
            eye: self.eye,
            bindings: self.bindings.clone(),
            textures: self.textures.clone(),
            values: self.values.clone(),
            colors: self.colors.clone(),
            depth: self.depth,
            states: self.states,
            is_on: self.is_on,
            origin: self.origin.clone(),
            ..Pass::new(&self.name, program, self.work)
        }
    }

    /// The colours, then the depth.
    pub fn attachments(&self) -> impl Iterator<Item = Part> + Clone {
        self.colors.iter().copied().chain(self.depth)
    }

    /// Whether it shows the scene's objects as the camera sees them.
    pub fn shows_scene(&self) -> bool {
        matches!(self.work, Work::Objects(_)) && self.eye == Eye::Camera && !self.colors.is_empty()
    }

    /// An error about the pass, at its line of `lab.toml`.
    pub fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        let error = Diagnostic::error(format!("the pass `{}` {message}", self.name));
        self.origin.iter().fold(error, |error, origin| error.at(origin.clone()))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Frame<P> {
    /// The first is [`SCREEN`].
    pub resources: Vec<Resource>,
    pub passes: Vec<Pass<P>>,
    /// The target that is shown.
    pub output: ResourceId,
}

impl<P> Default for Frame<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P> Frame<P> {
    pub fn new() -> Self {
        let screen = Target { clear: Clear::Background, ..Target::new(Format::Rgba32F, Size::Scale(1.0)) };
        Self { resources: vec![Resource::target("screen", screen, Life::Frame)], passes: Vec::new(), output: SCREEN }
    }

    pub fn add(&mut self, resource: Resource) -> ResourceId {
        self.resources.push(resource);
        ResourceId(self.resources.len() - 1)
    }

    /// In any letter case.
    pub fn find(&self, name: &str) -> Option<ResourceId> {
        let position =
            |is_same: fn(&str, &str) -> bool| self.resources.iter().position(|known| is_same(&known.name, name));
        position(str::eq).or_else(|| position(str::eq_ignore_ascii_case)).map(ResourceId)
    }

    pub fn target(&self, id: ResourceId) -> Option<&Target> {
        self[id].as_target()
    }

    /// The depth that belongs to a colour target, which the passes that draw there share.
    pub fn depth_of(&mut self, color: ResourceId) -> ResourceId {
        let name = format!("{}.depth", self[color].name);
        self.find(&name).unwrap_or_else(|| {
            let like = self.target(color).copied().unwrap_or(Target::new(Format::Depth, Size::Scale(1.0)));
            let depth = Target { shape: like.shape, ..Target::new(Format::Depth, like.size) };
            let life = if self[color].life == Life::Cached { Life::Cached } else { Life::Frame };
            self.add(Resource::target(name, depth, life))
        })
    }

    /// Whether a pass runs once for each face of a cube.
    pub fn draws_faces(&self, pass: &Pass<P>) -> bool {
        pass.attachments().any(|part| part.layer.is_none() && self.is_cube(part))
    }

    pub fn is_cube(&self, part: Part) -> bool {
        self.target(part.resource).is_some_and(|target| target.shape == Shape::Cube)
    }

    /// The size in pixels of a target's mip.
    pub fn size_of(&self, part: Part, picture: [u32; 2]) -> Option<[u32; 2]> {
        let size = self.target(part.resource)?.size.in_picture(picture);
        Some(size.map(|side| side.unbounded_shr(part.mip.unwrap_or(0)).max(1)))
    }

    /// As `lab.toml` spells it, such as `maps[1]@2`.
    pub fn name_of(&self, part: Part) -> String {
        let layer = part.layer.map(|layer| format!("[{layer}]")).unwrap_or_default();
        let mip = part.mip.map(|mip| format!("@{mip}")).unwrap_or_default();
        format!("{}{layer}{mip}", self[part.resource].name)
    }

    /// The reverse of [`Self::name_of`].
    pub fn part_named(&self, text: &str) -> Option<Part> {
        let number = |digits: &str| digits.trim().parse().ok().map(Some);
        let (rest, mip) = text.split_once('@').map_or(Some((text, None)), |(rest, mip)| Some((rest, number(mip)?)))?;
        let (name, layer) = match rest.trim().strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((name, layer)) => (name, number(layer)?),
            None => (rest, None),
        };
        Some(Part { resource: self.find(name.trim())?, mip, layer })
    }

    /// The same frame, with something else for each pass to run.
    pub fn try_map<Q, E>(&self, mut convert: impl FnMut(&Pass<P>) -> Result<Q, E>) -> Result<Frame<Q>, E> {
        let passes = self.passes.iter().map(|pass| Ok(pass.with_program(convert(pass)?))).collect::<Result<_, E>>()?;
        Ok(Frame { resources: self.resources.clone(), passes, output: self.output })
    }
}

impl<P> Index<ResourceId> for Frame<P> {
    type Output = Resource;

    fn index(&self, id: ResourceId) -> &Resource {
        &self.resources[id.0]
    }
}

impl<P> IndexMut<ResourceId> for Frame<P> {
    fn index_mut(&mut self, id: ResourceId) -> &mut Resource {
        &mut self.resources[id.0]
    }
}
