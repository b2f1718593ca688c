//! What goes in each vertex input.

use std::mem::offset_of;

use crate::assets::mesh::Vertex;
use crate::hlsl::SignatureElement;
use crate::project::Compiled;
use crate::source::{Diagnostic, fold_name};

/// Parts of a semantic or a name, and the member of the vertex for them. The first match counts.
const MEMBERS: [(&[&str], usize); 6] = [
    (&["binormal", "bitangent"], offset_of!(Vertex, binormal)),
    (&["tangent"], offset_of!(Vertex, tangent)),
    (&["normal"], offset_of!(Vertex, normal)),
    (&["position", "pos"], offset_of!(Vertex, position)),
    (&["color", "colour"], offset_of!(Vertex, color)),
    (&["texcoord", "uv", "tex"], offset_of!(Vertex, uv)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    /// The offset of four floats in a [`Vertex`].
    Mesh(u32),
    /// The offset of four floats in [`Attribute::CONSTANTS`].
    Constant(u32),
}

impl Attribute {
    /// The rows of the identity, then zeros and ones.
    pub const CONSTANTS: [[f32; 4]; 6] =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], [0.0; 4], [1.0; 4]];

    pub const ZERO: Self = Self::Constant(4 * 16);

    /// For what meshes lack: no instancing, and all weight on the first bone.
    pub fn of(element: &SignatureElement) -> Self {
        let (semantic, name) = (fold_name(&element.semantic.name), fold_name(&element.name));
        let has = |part: &str| semantic.contains(part) || name.contains(part);
        let member = |text: &str| {
            MEMBERS.iter().find(|(parts, _)| parts.iter().any(|part| text.contains(part))).map(|own| own.1)
        };
        // Engines with fixed semantics pass tangents and the like as further texture coordinates.
        let found = if semantic == "texcoord" && element.semantic.index > 0 {
            member(&name).or(member(&semantic))
        } else {
            member(&semantic).or(member(&name))
        };
        let row = match (element.matrix_row, found) {
            (Some(row), _) => row,
            _ if has("weight") => 0,
            // A particle of type 0 is usually the emitter, which is not drawn.
            _ if has("scale") || has("size") || semantic == "type" || has("instance") && has("col") => 5,
            // XNA passes a particle's own place and age as further positions.
            _ if has("particle") && semantic == "position" && element.semantic.index > 0 => {
                4 + u32::from(!name.contains("pos"))
            }
            (_, Some(offset)) if !has("instance") => return Self::Mesh(offset as u32),
            _ => 4,
        };
        Self::Constant(row * 16)
    }

    pub(super) fn warnings(vertex: &Compiled) -> impl Iterator<Item = Diagnostic> {
        let elements = vertex.shader.interface.inputs.iter().map(|slot| &slot.element);
        elements
            .filter(|element| matches!(Self::of(element), Self::Constant(_)) && element.matrix_row.unwrap_or(0) == 0)
            .map(|element| {
                let message = format!(
                    "meshes have no `{}`, so `{}` is the same for every vertex",
                    element.semantic, element.name
                );
                vertex.unit.sources().warning(element.span, message)
            })
    }
}
