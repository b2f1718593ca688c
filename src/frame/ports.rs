//! The textures and buffers that a pass's shaders declare, and which of them its bindings fill.

use std::sync::Arc;

use super::model::Frame;
use super::pass::{Binding, Pass};
use super::resource::{Part, ResourceId};
use crate::compile::{self, ResourceKind, Shader};
use crate::hlsl::{Dimension, Scalar, Unit};
use crate::scene::Format;

/// What validation needs to know of a program.
pub trait Shaders {
    /// The stages of all its pipelines.
    fn shaders(&self) -> impl Iterator<Item = (&Shader, &Unit)>;
}

impl<P: Shaders> Shaders for Arc<P> {
    fn shaders(&self) -> impl Iterator<Item = (&Shader, &Unit)> {
        P::shaders(self)
    }
}

/// What a buffer is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// A structured buffer's, with its stride.
    Struct(u32),
    /// A `ByteAddressBuffer` fits any buffer, and counts in words.
    Raw,
    /// A `Buffer<T>`'s, with the format that holds a `T`.
    Texel(Format),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortKind {
    Texture {
        dimension: Dimension,
        is_array: bool,
        scalar: Scalar,
        is_compared: bool,
    },
    Buffer(Element),
    /// The hidden count of the structured buffer of the same name.
    Counter,
}

/// A texture or buffer that a shader uses, or an element of an array of them.
#[derive(Clone, Debug)]
pub struct Port {
    /// From [`resource_names`].
    pub names: [Arc<str>; 2],
    /// Its index, in an array.
    pub element: Option<u32>,
    pub kind: PortKind,
    pub is_writable: bool,
    /// The numbers in a texel of an `RW` texture.
    pub channels: u32,
}

/// The variable that the shader reads, and the texture behind it if that is a Direct3D 9 sampler, else itself again.
pub fn resource_names(resource: &compile::Resource, unit: &Unit) -> [Arc<str>; 2] {
    let states = unit.variable(&resource.name).map_or(&[][..], |variable| &variable.states);
    let texture = states.iter().find(|state| state.name == "texture");
    [resource.name.clone(), texture.map_or_else(|| resource.name.clone(), |state| state.text.as_str().into())]
}

impl Port {
    /// One for each element of a resource. None for a cbuffer or a sampler.
    pub fn each(resource: &compile::Resource, unit: &Unit) -> Vec<Self> {
        let kind = match &resource.kind {
            ResourceKind::Texture(kind) => PortKind::Texture {
                dimension: kind.dimension,
                is_array: kind.is_array,
                scalar: kind.scalar,
                is_compared: kind.is_depth,
            },
            ResourceKind::Storage(element) => {
                PortKind::Buffer(element.as_ref().map_or(Element::Raw, |element| Element::Struct(element.size())))
            }
            ResourceKind::Texels(scalar) => {
                PortKind::Buffer(Element::Texel(Format::holding(*scalar, resource.channels)))
            }
            ResourceKind::Counter => PortKind::Counter,
            _ => return Vec::new(),
        };
        let names = resource_names(resource, unit);
        let port = |index| Self {
            names: names.clone(),
            element: (resource.count > 1).then_some(index),
            kind,
            is_writable: resource.is_writable,
            channels: resource.channels,
        };
        (0..resource.count).map(port).collect()
    }

    pub fn all(program: &impl Shaders) -> impl Iterator<Item = Self> {
        program
            .shaders()
            .flat_map(|(shader, unit)| shader.resources.iter().flat_map(|resource| Self::each(resource, unit)))
    }

    /// As a user would write it.
    pub fn label(&self) -> String {
        self.element.map_or_else(|| self.names[1].to_string(), |index| format!("{}[{index}]", self.names[1]))
    }

    /// Whether a key of `lab.toml` names it, or its whole array, without regard to case or underscores.
    pub fn is_called(&self, key: &str) -> bool {
        let letters = |text: &str| text.replace(['_', ' '], "").to_lowercase();
        let (key, index) = (letters(key), format!("[{}]", self.element.unwrap_or(0)));
        self.names.iter().any(|name| letters(name) == key.strip_suffix(&index).unwrap_or(&key))
    }
}

/// One way in which a pass touches a resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Use {
    pub part: Part,
    pub writes: bool,
    /// None for a colour or depth target.
    pub through: Option<PortKind>,
}

impl<P> Pass<P> {
    /// A binding of one element wins over that of its array.
    pub fn binding_of(&self, port: &Port) -> Option<&Binding> {
        self.bindings
            .iter()
            .filter(|binding| port.is_called(&binding.variable))
            .max_by_key(|binding| binding.variable.ends_with(']'))
    }

    /// Its targets, then what is bound to `ports`.
    pub fn uses_through(&self, ports: impl Iterator<Item = Port>) -> Vec<Use> {
        let drawn = self.attachments().map(|part| Use { part: part.written(), writes: true, through: None });
        let bound = ports.filter_map(|port| {
            let part = self.binding_of(&port)?.part;
            Some(Use {
                part: if port.is_writable { part.written() } else { part },
                writes: port.is_writable,
                through: Some(port.kind),
            })
        });
        drawn.chain(bound).collect()
    }
}

impl<P: Shaders> Pass<P> {
    pub fn uses(&self) -> Vec<Use> {
        self.uses_through(Port::all(&self.program))
    }
}

impl<P: Shaders> Frame<P> {
    /// For each of the passes before `end`, whether `wanted` depends on it.
    pub fn needed_for(&self, wanted: impl IntoIterator<Item = ResourceId>, end: usize) -> Vec<bool> {
        let (mut wanted, mut needed): (Vec<ResourceId>, _) = (wanted.into_iter().collect(), vec![false; end]);
        for (pass, is_needed) in self.passes.iter().zip(&mut needed).rev() {
            let uses = pass.uses();
            *is_needed = uses.iter().any(|used| used.writes && wanted.contains(&used.part.resource));
            wanted.extend(uses.iter().filter(|_| *is_needed).map(|used| used.part.resource));
        }
        needed
    }
}

impl Element {
    /// Its bytes, in a buffer that states `format`. None if any will do.
    pub fn stride(self, format: Option<Format>) -> Option<u32> {
        match self {
            Self::Struct(stride) => Some(stride),
            Self::Raw => None,
            Self::Texel(natural) => Some(format.unwrap_or(natural).bytes()),
        }
    }
}
