//! What a compiled stage expects in each of its descriptors.

use std::sync::Arc;

use crate::hlsl::flow::Graph;
use crate::hlsl::lower::{Binding, Block};
use crate::hlsl::{Dimension, Object, ObjectKind, Scalar, Type, Unit};
use crate::layout::{Layouts, Record, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureKind {
    pub dimension: Dimension,
    pub is_array: bool,
    /// It is read with `SampleCmp`.
    pub is_depth: bool,
    /// `Float`, `Int` or `Uint`.
    pub scalar: Scalar,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ResourceKind {
    Cbuffer(Arc<Record>),
    /// With the shape of one element; none for raw bytes.
    Storage(Option<Shape>),
    /// The hidden count of the structured buffer of this name.
    Counter,
    /// A `Buffer<T>` of this component type.
    Texels(Scalar),
    Texture(TextureKind),
    Sampler {
        compares: bool,
    },
    /// A long table of constants.
    Table(Arc<[u8]>),
    /// The shader's float constants, which go in a cbuffer.
    Numbers(Arc<[u8]>),
    /// A `uint` that counts the invocations in which a loop ran away.
    Runaways,
}

/// A descriptor that the shader uses.
#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    /// For the texture behind a Direct3D 9 sampler, the sampler's name.
    pub name: Arc<str>,
    /// Within its stage. See [`placements`](super::placements).
    pub binding: u32,
    /// The length of an array of them, else 1.
    pub count: u32,
    pub kind: ResourceKind,
    pub is_writable: bool,
    /// The numbers in a texel.
    pub channels: u32,
    /// The elements of a texture whose colours the shader unpacks to -1..1, as it would a normal map's.
    pub holds_directions: Vec<u32>,
}

impl Resource {
    /// One for each of `bindings`.
    pub(super) fn all(bindings: &[Binding], unit: &Unit, layouts: &Layouts, graph: &Graph) -> Vec<Self> {
        let unpacked: Vec<(&str, u32)> = graph.unpacked_textures().collect();
        let describe = |(binding, bound): (u32, &Binding)| {
            let single = |name: Arc<str>, kind| Self {
                name,
                binding,
                count: 1,
                kind,
                is_writable: false,
                channels: 4,
                holds_directions: Vec::new(),
            };
            let of_variable = |index: usize, kind| {
                let variable = &unit.variables[index];
                Self { count: variable.ty.components() as u32, ..single(variable.name.clone(), kind) }
            };
            match bound {
                Binding::Cbuffer(block) => {
                    let record = cbuffer(*block, unit, layouts);
                    single(record.name.clone(), ResourceKind::Cbuffer(record.clone()))
                }
                Binding::Object { variable, object, compares } => {
                    let name = &unit.variables[*variable].name;
                    Self {
                        is_writable: object.is_writable(),
                        channels: object.texel().components() as u32,
                        holds_directions: unpacked
                            .iter()
                            .filter(|(texture, _)| *texture == &**name)
                            .map(|(_, element)| *element)
                            .collect(),
                        ..of_variable(*variable, kind_of(name, object, *compares, layouts))
                    }
                }
                Binding::Counter { variable } => {
                    Self { is_writable: true, ..of_variable(*variable, ResourceKind::Counter) }
                }
                Binding::Table(bytes) => single("table".into(), ResourceKind::Table(bytes.clone())),
                Binding::Numbers(bytes) => single("numbers".into(), ResourceKind::Numbers(bytes.clone())),
                Binding::Runaways => Self { is_writable: true, ..single("runaways".into(), ResourceKind::Runaways) },
            }
        };
        (0..).zip(bindings).map(describe).collect()
    }
}

/// The layouts list the loose globals, then each cbuffer, then each `ConstantBuffer`.
fn cbuffer<'a>(block: Block, unit: &Unit, layouts: &'a Layouts) -> &'a Arc<Record> {
    let first_template = layouts.cbuffers.len() - layouts.templates.len();
    &layouts.cbuffers[match block {
        Block::Globals => 0,
        Block::Buffer(index) => first_template - unit.buffers.len() + index,
        Block::Template(variable) => {
            first_template
                + layouts.templates.iter().position(|(name, _)| *name == unit.variables[variable].name).unwrap_or(0)
        }
    }]
}

fn kind_of(name: &str, object: &Object, compares: bool, layouts: &Layouts) -> ResourceKind {
    let scalar = object.texel().leaves().first().and_then(Type::scalar).filter(|scalar| !scalar.is_float());
    let scalar = scalar.map_or(Scalar::Float, |scalar| scalar.max(Scalar::Int));
    match (object.dimension(), &object.kind) {
        (Some(dimension), _) => {
            ResourceKind::Texture(TextureKind { dimension, is_array: object.is_layered(), is_depth: compares, scalar })
        }
        (_, ObjectKind::Sampler(_)) => ResourceKind::Sampler { compares },
        (_, ObjectKind::TypedBuffer) => ResourceKind::Texels(scalar),
        _ => ResourceKind::Storage(
            layouts.structured_buffers.iter().find(|buffer| &*buffer.name == name).map(|buffer| buffer.element.clone()),
        ),
    }
}
