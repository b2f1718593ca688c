//! The states that a pass needs for its kind of work, where neither it nor its program states others.

use super::Frame;
use crate::frame::{Eye, Format, Work};
use crate::hlsl::{Cull, DepthBias, Real, RenderStates};

/// Receivers often add no bias of their own. The slope covers a filter that reads a texel to each side.
const SHADOW_BIAS: DepthBias = DepthBias { constant: Real::new(1000.0), slope: Real::new(2.5), clamp: Real::new(0.0) };

pub fn apply(frame: &mut Frame) {
    for index in 0..frame.passes.len() {
        // A cube's faces are left-handed in any world, which would turn a right-handed one's triangles over.
        let is_on_cube = frame.passes[index].attachments().any(|part| frame.is_cube(part));
        let pass = &mut frame.passes[index];
        let stated = |test: fn(&RenderStates) -> bool| pass.program.passes.iter().any(|own| test(&own.states));
        let (has_bias, has_stencil) =
            (stated(|states| states.depth_bias != DepthBias::default()), stated(|states| states.stencil.is_some()));
        if is_on_cube || matches!(pass.work, Work::Sky | Work::Fullscreen | Work::Vertices { .. }) {
            pass.states.cull.get_or_insert(Cull::None);
        }
        if pass.work == Work::Sky {
            pass.states.depth_write.get_or_insert(false);
            pass.states.depth_comparison.get_or_insert(RenderStates::default().depth_comparison);
        }
        if matches!(pass.eye, Eye::Light(_)) && !has_bias {
            pass.states.depth_bias.get_or_insert(SHADOW_BIAS);
        }
        if let Some(depth) = pass.depth.filter(|_| has_stencil || pass.states.stencil.is_some()) {
            frame[depth.resource].as_target_mut().into_iter().for_each(|target| target.format = Format::DepthStencil);
        }
    }
}
