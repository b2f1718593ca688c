//! Chooses how the lit pass gets its lights.

use super::key::PermutationKey;
use super::passes::{Frame, deferred};
use super::variants::{self, Lights};
use super::view::View;
use crate::bind::Plan;
use crate::compile::Compiler;
use crate::hlsl::lower::LightLoop;
use crate::scene::Renderer;
use crate::source::Diagnostic;

pub struct Technique {
    pub renderer: Renderer,
    pub view: View,
    pub forward_only: Option<String>,
    pub light_loop: Option<LightLoop>,
    /// There are more lights than its array holds.
    pub is_crowded: bool,
}

/// The renderer and the view that were asked for, as far as the lit pass and its plan allow them.
pub fn choose_technique(
    compiler: &mut Compiler,
    frame: &Frame,
    lit: Option<(usize, &Plan)>,
    key: &PermutationKey,
) -> Result<Technique, Diagnostic> {
    let wanted = match (key.view, key.renderer) {
        (view, _) if view.surface().is_some() => Renderer::Deferred,
        (View::Clusters, _) => Renderer::Clustered,
        // A cluster lists its lights in no fixed order, so its turns would not be the probe's.
        (View::Watch { .. } | View::Expression { .. }, _) => Renderer::Forward,
        (_, renderer) => renderer,
    };
    let needs_culling = key.view.surface().is_some() || key.view == View::Clusters;
    let Some((lit, plan)) = lit else {
        let needs_objects =
            needs_culling || key.view.geometry_mode().is_some() || matches!(key.view, View::Watch { .. });
        let unmet = if needs_objects {
            Some(format!("the view `{}`", key.view))
        } else {
            (wanted != Renderer::Forward).then(|| format!("the {} renderer", wanted.name()))
        };
        let forward_only =
            unmet.map(|what| format!("{what} has no effect, because no pass draws the objects from the camera"));
        let view = if needs_objects { View::Lit } else { key.view };
        return Ok(Technique { renderer: Renderer::Forward, view, forward_only, light_loop: None, is_crowded: false });
    };
    let program = &frame.passes[lit].program;
    let is_crowded = plan.capacity().is_some_and(|room| key.lights > room);
    let light_loop = (is_crowded || wanted != Renderer::Forward).then(|| variants::light_loop(program, plan));
    let mut hindrance = None;
    if let Some(found) = light_loop.as_ref().filter(|_| wanted != Renderer::Forward) {
        hindrance = found.as_ref().err().cloned().or_else(|| variants::check_culling(plan).err());
        if let (Ok(light_loop), None, Renderer::Deferred) = (found, &hindrance, wanted) {
            let lights = Lights { light_loop, is_culled: true, count: key.lights };
            hindrance = match deferred::hindrance(frame, lit) {
                Some(reason) => Some(reason.to_owned()),
                None => variants::deferred_hindrance(compiler, &frame.passes[lit], plan, lights, &key.object_values)?,
            };
        }
    }
    let view = if hindrance.is_some() && needs_culling { View::Lit } else { key.view };
    let is_unlit = view.geometry_mode().is_some() && view != View::Clusters;
    Ok(Technique {
        renderer: if hindrance.is_some() || is_unlit { Renderer::Forward } else { wanted },
        view,
        forward_only: hindrance.map(|reason| {
            format!("`{}` cannot run {}, so it runs forward: {reason}", program.source.name, wanted.name())
        }),
        light_loop: light_loop.and_then(Result::ok),
        is_crowded,
    })
}
