//! Gives each pass of a frame its pipelines.

use super::builder::{Compilation, has_known_triangles};
use super::compiled::{CompiledProgram, Graph};
use super::constants::AS_IT_IS;
use super::descriptors::Binder;
use super::passes::{Frame, Pass};
use super::pipeline::Output;
use super::resources;
use super::technique::Technique;
use super::variants::{self, Lights, VariantKey};
use super::view::View;
use crate::compile::placements;
use crate::frame::{Eye, Format, Port, SCREEN, Selection, Traced, Variant, Work};
use crate::hlsl::lower::Recorded;
use crate::hlsl::{Blend, RenderStates, Scalar};
use crate::source::Diagnostic;
use std::sync::Arc;

impl Compilation<'_> {
    pub(super) fn graph(&mut self, frame: &Frame) -> Result<Graph, Diagnostic> {
        // Targets come first, so that a format that the device lacks is blamed on its own line.
        let bare = Graph::new(
            Frame { passes: Vec::new(), ..frame.clone() }.try_map(|pass| self.program(frame, pass))?,
            self.source,
        );
        resources::check_support(&self.builder.gpu, &bare)?;
        Ok(Graph::new(frame.try_map(|pass| self.program(frame, pass))?, self.source))
    }

    fn program(&mut self, frame: &Frame, pass: &Pass) -> Result<CompiledProgram, Diagnostic> {
        let (plan, gpu) = (self.builder.plans.get(&pass.program, &self.key.bindings)?, self.builder.gpu.clone());
        let (mut pipelines, mut ports) = (Vec::new(), Vec::new());
        let target = |part: crate::frame::Part| frame.target(part.resource);
        let samples = pass.attachments().filter_map(target).map(|target| target.samples).max().unwrap_or(1);
        let Technique { light_loop, is_crowded, view, .. } = &self.technique;
        let lights = light_loop.as_ref().map(|light_loop| Lights {
            light_loop,
            is_culled: matches!(pass.variant, Variant::Clustered | Variant::Shade),
            count: self.key.lights,
        });
        // The screen stands for a target of bytes, which clamps each colour before it is blended or averaged.
        let blends = pass.program.passes.iter().any(|own| pass.states.over(own.states).blend.is_some());
        let is_under_glass = matches!(pass.work, Work::Objects(Selection::Opaque | Selection::Transparent))
            || pass.variant == Variant::Shade && self.key.has_transparency;
        let clamps = view.look() == AS_IT_IS
            && pass.colors.first() == Some(&SCREEN.into())
            && (blends || is_under_glass || samples > 1);
        let colors: Vec<Format> = pass.colors.iter().copied().filter_map(target).map(|target| target.format).collect();
        let mut scalars: Vec<Scalar> = colors.iter().map(|format| format.scalar()).collect();
        scalars.truncate(scalars.iter().rposition(|scalar| *scalar != Scalar::Float).map_or(0, |last| last + 1));
        let counts_runaways = pass.colors.first() != Some(&SCREEN.into())
            && !pass.program.computes()
            && pass.program.stages().any(|stage| stage.shader.guards_loops);
        let as_written = VariantKey {
            clamps,
            counts_runaways,
            samples: (samples > 1).then_some(samples),
            target_scalars: &scalars,
            ..VariantKey::default()
        };
        let is_lit =
            self.source.lit().is_some_and(|lit| Arc::ptr_eq(&self.source.frame.passes[lit].program, &pass.program));
        let inspected = VariantKey { lights: lights.filter(|_| *is_crowded && is_lit), ..VariantKey::default() };
        let normal = (pass.variant == Variant::Inspect).then(|| plan.normal_input(&pass.program)).flatten();
        let knows_triangle = has_known_triangles(&gpu, pass);
        let variant_key = match (pass.variant, *view) {
            (Variant::AsWritten, _) => as_written,
            (Variant::AllLights | Variant::Clustered | Variant::Shade, _) => VariantKey { lights, ..as_written },
            (Variant::Painted, View::Expression { number, .. }) => {
                VariantKey { recorded: Recorded::PaintedExpression(number), ..inspected }
            }
            (Variant::Painted, _) => VariantKey { recorded: Recorded::PaintedWatch, ..inspected },
            (Variant::Inspect, _) => VariantKey { recorded: Recorded::Watches, normal: normal.as_ref(), ..inspected },
            (Variant::Trace(Traced::Last), _) => {
                let knows_instance = knows_triangle && pass.instances > 1;
                VariantKey { recorded: Recorded::Everything, knows_triangle, knows_instance, ..inspected }
            }
            (Variant::Trace(_), _) => inspected,
            (Variant::Describe | Variant::Geometry, _) => VariantKey::default(),
        };
        let is_first_only =
            matches!(pass.variant, Variant::Describe | Variant::Shade | Variant::Geometry | Variant::Painted);
        for (index, written) in pass.program.passes.iter().enumerate().take(if is_first_only { 1 } else { usize::MAX })
        {
            let stages = variants::stages(self.compiler, written, pass.variant, variant_key)?;
            let binder = Binder {
                gpu: &gpu,
                frame,
                pass,
                plan: &plan,
                light_array: light_loop.as_ref().map(|light_loop| &light_loop.array),
            };
            let mut descriptors = Vec::new();
            for (stage, placement) in stages.iter().zip(placements(stages.iter().map(|stage| &*stage.shader))) {
                descriptors.extend(binder.descriptors(stage, placement, &mut self.warnings)?);
                ports.extend(stage.shader.resources.iter().flat_map(|resource| Port::each(resource, &stage.unit)));
            }
            let output = Output {
                colors: colors.clone(),
                depth: pass.depth.and_then(target).map(|target| target.format),
                samples,
                states: states_of(pass, written.states, index == 0),
                has_mesh: !matches!(pass.work, Work::Vertices { .. }),
                topology: if let Work::Vertices { topology, .. } = pass.work { topology } else { None },
                quad_order: plan.quad_order,
                is_painted: plan.shows_vertex_colors,
            };
            let refused = |error| match pass.origin {
                Some(_) => pass.error(format!("cannot run: {error}")),
                None => Diagnostic::error(format!("{error}")).in_file(&written.last().unit.path),
            };
            pipelines.push(
                self.builder
                    .pipelines
                    .get(&gpu, &stages, descriptors, &output, &mut self.warnings)?
                    .map_err(refused)?,
            );
        }
        let uses = pass.uses_through(ports.into_iter());
        Ok(CompiledProgram {
            program: pass.program.clone(),
            plan,
            pipelines,
            shadow_light: shadow_light(&self.source.frame, pass),
            uses,
        })
    }
}

/// `written` are the states of one of the program's own passes.
fn states_of(pass: &Pass, written: RenderStates, is_first: bool) -> RenderStates {
    let mut states = pass.states.over(written);
    // A sky lies at the far plane whatever z it gives, which may suit only a box of its application's size.
    states.depth_clip &= pass.work != Work::Sky;
    let RenderStates { cull, clockwise_front, depth_clip, .. } = states;
    let solid = RenderStates { cull, clockwise_front, depth_clip, ..RenderStates::default() };
    match (pass.variant, pass.work) {
        (Variant::Geometry, _) => RenderStates { wireframe: pass.states.wireframe == Some(true), ..solid },
        (Variant::Describe | Variant::Shade | Variant::Painted, _) => solid,
        // Its depth starts cleared, so no earlier pass has left one to be equal to.
        (Variant::Trace(_), _) => RenderStates {
            depth_test: states.depth_test,
            depth_write: states.depth_write,
            wireframe: states.wireframe,
            ..solid
        },
        // The first pass gives what the shader returns, and later ones blend onto that.
        (Variant::Inspect, _) => RenderStates {
            blend: states.blend.filter(|_| !is_first),
            stencil: None,
            alpha_to_coverage: false,
            ..states
        },
        (_, Work::Objects(Selection::Transparent)) => {
            RenderStates { blend: states.blend.or(Some(Blend::ALPHA)), depth_write: false, ..states }
        }
        _ => states,
    }
}

/// The light that a pass looks from, or else the first that drew something on which its bindings depend.
fn shadow_light(frame: &Frame, pass: &Pass) -> usize {
    let light = |pass: &Pass| if let Eye::Light(light) = pass.eye { Some(light) } else { None };
    let casters = || frame.passes.iter().any(|pass| light(pass).is_some());
    let of_maps = || {
        let needed = frame.needed_for(pass.bindings.iter().map(|binding| binding.part.resource), frame.passes.len());
        frame.passes.iter().zip(needed).filter(|(_, is_needed)| *is_needed).find_map(|(pass, _)| light(pass))
    };
    light(pass).or_else(|| casters().then(of_maps)?).unwrap_or(0)
}
