//! The primitives that a pipeline's stages take.

use super::states;
use crate::assets::mesh::QuadOrder;
use crate::frame::Topology;
use crate::gpu::vk::PrimitiveTopology;
use crate::hlsl::Primitive;
use crate::hlsl::lower::Execution;
use crate::project::Compiled;

/// How a mesh is made to suit a pipeline.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MeshForm {
    /// A mesh without colours is given some.
    pub is_painted: bool,
    /// Of each primitive or patch.
    pub corners: u32,
    pub order: QuadOrder,
}

/// Of each primitive or patch that the stage after the vertex shader takes.
pub fn corners(stages: &[Compiled]) -> u32 {
    match stages.get(1).map(|stage| stage.shader.execution) {
        Some(Execution::Hull { input_points, .. }) => input_points,
        Some(Execution::Geometry { input, .. }) => input.vertices(),
        _ => 3,
    }
}

/// What the pass states, or else what a geometry shader takes.
pub fn topology(stages: &[Compiled], stated: Option<Topology>) -> PrimitiveTopology {
    let taken = match stages.get(1).map(|stage| stage.shader.execution) {
        Some(Execution::Geometry { input, .. }) => input,
        _ => Primitive::Triangle,
    };
    match (taken, stated) {
        (Primitive::LineAdjacency, _) => PrimitiveTopology::LINE_LIST_WITH_ADJACENCY,
        (Primitive::TriangleAdjacency, _) => PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY,
        (_, Some(stated)) => states::topology(stated),
        (Primitive::Point, _) => PrimitiveTopology::POINT_LIST,
        (Primitive::Line, _) => PrimitiveTopology::LINE_LIST,
        (Primitive::Triangle, _) => PrimitiveTopology::TRIANGLE_LIST,
    }
}
