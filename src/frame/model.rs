//! The frame: its resources, by index and by name, and its passes.

use std::ops::{Index, IndexMut};

use super::pass::Pass;
use super::resource::{Clear, Life, Part, Resource, ResourceId, SCREEN, Shape, Size, Target};
use crate::scene::Format;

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
        !pass.is_layered && pass.attachments().any(|part| part.layer.is_none() && self.is_cube(part))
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
