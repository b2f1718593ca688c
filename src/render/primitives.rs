//! The primitives that a pipeline's stages take.

use super::states;
use crate::assets::mesh::QuadOrder;
use crate::frame::Topology;
use crate::gpu::vk::PrimitiveTopology;
use crate::hlsl::lower::Execution;
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::{Intrinsic, Primitive, Stage};
use crate::project::Compiled;

/// How a mesh's vertices are grouped for the stages after the vertex shader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Patches {
    pub corners: u32,
    pub order: QuadOrder,
}

pub fn patches(stages: &[Compiled]) -> Patches {
    let corners = match stages.get(1).map(|stage| stage.shader.execution) {
        Some(Execution::Hull { input_points, .. }) => input_points,
        Some(Execution::Geometry { input, .. }) => input.vertices(),
        _ => 3,
    };
    let is_by_rows = corners == 4 && stages.iter().filter(|stage| stage.stage() == Stage::Domain).any(blends_rows);
    Patches { corners, order: if is_by_rows { QuadOrder::Rows } else { QuadOrder::Ring } }
}

/// Whether a domain shader blends from point 2 to 3, or from 1 to 3. Round a ring, those would run backwards or across.
fn blends_rows(domain: &Compiled) -> bool {
    let (unit, tree) = (&domain.unit, &domain.unit.tree);
    let point = |value: ExprId| {
        tree.walk([value]).find_map(|id| {
            if let ExprKind::Index(_, index) = tree[id].kind { tree.uniform_number(index) } else { None }
        })
    };
    unit.reach(unit.function_index(&domain.shader.entry.name), []).expressions.iter().any(|id| match &tree[*id].kind {
        ExprKind::Intrinsic(Intrinsic::Lerp, ends) => {
            matches!((point(ends[0]), point(ends[1])), (Some(1.0 | 2.0), Some(3.0)))
        }
        _ => false,
    })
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
