//! The passes that draw objects, with the shadow maps before them and the sky behind.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::finder::{Finder, Studied};
use crate::bind::{DepthEncoding, DepthUnit, Purpose, SIZED_MAP_SIDE, ShadowMap};
use crate::frame::{
    Binding, Clear, Eye, Format, Life, Part, Pass, Resource, ResourceId, Selection, Shape, Size, Target, Work,
};
use crate::hlsl::{Cull, Dimension};
use crate::project::{Fit, Program};
use crate::source::{Diagnostic, fold_name};

/// More would not fit in a frame. Further maps hold nothing, so their lights shine everywhere.
const MAX_MAPS: usize = 24;

/// What draws a shadow map.
#[derive(Clone)]
struct Caster {
    program: Arc<Program>,
    /// The depths are its colours, and not its depth buffer.
    is_color: bool,
    /// It writes one minus the depth.
    is_reversed: bool,
    is_projects: bool,
}

fn pixel_shader(map: &ShadowMap) -> String {
    let over = |unit| match unit {
        DepthUnit::World => "",
        DepthUnit::FarPlane => " / farPlane",
        DepthUnit::Range => " / lightRange",
    };
    let depth = match map.encoding {
        DepthEncoding::Projected => "input.projected.z / input.projected.w".to_owned(),
        DepthEncoding::ClipZ => "input.projected.z / farPlane".to_owned(),
        DepthEncoding::ViewZ(unit) => format!("input.viewZ{}", over(unit)),
        DepthEncoding::Distance(unit) => format!("length(input.fromLight){}", over(unit)),
    };
    // The slope stands in for the rasteriser's bias, and the square is for variance shadow maps.
    let (result, semantic, value) = match map.kind.is_depth {
        true => ("float", "SV_DEPTH", "depth"),
        false if map.is_reversed => ("float4", "SV_TARGET", "1 - depth"),
        false => ("float4", "SV_TARGET", "float4(depth, depth * depth, 0, 1)"),
    };
    format!(
        "\n{result} Pixel(Varyings input) : {semantic}\n{{\n    float depth = {depth};\n    depth += 1.5 * fwidth(depth);\n    return {value};\n}}\n"
    )
}

impl Finder<'_, '_> {
    /// The objects, and the project's sky behind them.
    pub fn add_scene(&mut self, lit: &Studied, colors: Vec<ResourceId>) -> Result<(), Diagnostic> {
        self.add_objects(lit, colors.clone())?;
        if !lit.plan.has_camera() || self.request.lists_programs() {
            return Ok(());
        }
        let rank = |source: &crate::project::ProgramSource| {
            let by_name = source
                .is_named(&["sky"])
                .then_some(2)
                .or(source.is_named(&["cubemap", "environment", "background"]).then_some(1));
            by_name.filter(|_| source.traits.targets > 0)
        };
        if let Some(sky) = self.find("the sky", rank, |sky| sky.plan.purpose == Purpose::Sky)? {
            self.add_sky(&sky, colors[0])?;
            // A sky would paint over what leaves no depth, as particles do.
            if lit.program.passes.iter().all(|pass| !(pass.states.depth_test && pass.states.depth_write)) {
                let last = self.frame.passes.len() - 1;
                self.frame.passes.swap(last - 1, last);
            }
        }
        Ok(())
    }

    /// Gives the program as the pass runs it.
    pub fn add_sky(&mut self, sky: &Studied, color: ResourceId) -> Result<Arc<Program>, Diagnostic> {
        let depth = Some(self.frame.depth_of(color).into());
        self.frame.passes.push(Pass {
            colors: vec![color.into()],
            depth,
            ..Pass::new("sky", sky.program.clone(), Work::Sky)
        });
        self.notes.push(format!("`{}` is drawn as the sky", sky.name()));
        Ok(sky.program.clone())
    }

    pub fn add_objects(&mut self, lit: &Studied, colors: Vec<ResourceId>) -> Result<(), Diagnostic> {
        let mut pass = Pass::new("forward", lit.program.clone(), Work::Objects(Selection::All));
        pass.bindings = self.add_shadow_maps(lit)?;
        for texture in lit
            .plan
            .textures
            .iter()
            .filter(|texture| texture.is_read_on_screen && fold_name(&texture.name).contains("shadow"))
        {
            if !self.is_given(texture) {
                pass.bindings.push(Binding::new(&*texture.name, self.add_shadow_mask()?));
            }
        }
        if lit.plan.is_plain_colored && !self.request.lists_programs() {
            pass.states.wireframe = Some(true);
            self.notes.push(format!(
                "`{}` is drawn as wires, since in its one colour the tessellation would not show",
                lit.name()
            ));
        }
        if lit.plan.is_lit() && lit.shows_insides() {
            self.notes.push(format!(
                "`{}` culls clockwise faces, so it shows the far insides of the lab's meshes; its own may be wound the other way",
                lit.name()
            ));
        }
        pass.states.cull = lit.cull();
        pass.depth = Some(self.frame.depth_of(colors[0]).into());
        pass.colors = colors.into_iter().map(Part::from).collect();
        self.frame.passes.push(pass);
        Ok(())
    }

    /// A picture of the scene that is white where the first light reaches.
    fn add_shadow_mask(&mut self) -> Result<ResourceId, Diagnostic> {
        if let Some(known) = self.frame.find("shadow-mask") {
            return Ok(known);
        }
        let masker = self.of_lab("shadow-mask", include_str!("hlsl/shadow_mask.hlsl"), Fit::Meshes)?;
        let mask =
            self.frame.add(Resource::target("shadow-mask", Target::new(Format::Rgba8, Size::Scale(1.0)), Life::Frame));
        self.add_objects(&masker, vec![mask])?;
        self.frame.passes.last_mut().into_iter().for_each(|pass| pass.name = "shadow-mask".to_owned());
        Ok(mask)
    }

    pub fn add_shadow_maps(&mut self, receiver: &Studied) -> Result<Vec<Binding>, Diagnostic> {
        let is_open = |map: &&ShadowMap| {
            !receiver.plan.textures.iter().any(|texture| texture.name == map.texture && self.is_given(texture))
        };
        let maps: Vec<&ShadowMap> = receiver.plan.shadow_maps.iter().filter(is_open).take(MAX_MAPS).collect();
        if maps.is_empty() {
            return Ok(Vec::new());
        }
        let has_size = receiver.plan.variables().any(|variable| {
            variable.is_used
                && ["size", "resolution", "texel"].iter().any(|part| fold_name(variable.member()).contains(part))
        });
        let (mut bindings, mut casters): (Vec<Binding>, Vec<(_, Caster)>) = (Vec::new(), Vec::new());
        let mut drawn: Vec<(_, ResourceId)> = Vec::new();
        for map in &maps {
            let (kind, wanted) = (map.kind, (map.encoding, map.kind.is_depth));
            let caster = match casters.iter().find(|(known, _)| *known == wanted) {
                Some((_, caster)) => caster.clone(),
                None => self.caster(receiver, map).inspect(|caster| casters.push((wanted, caster.clone())))?,
            };
            let layers = maps.iter().filter(|other| other.texture == map.texture).map(|other| other.layer + 1).max();
            let shape = match (kind.dimension, map.view.face) {
                (Dimension::Cube, _) => Shape::Cube,
                _ if kind.is_array => Shape::Array(layers.unwrap_or(1)),
                (_, Some(_)) => Shape::Cube,
                _ => Shape::Flat,
            };
            // Textures that want the same picture share it, but each array has a target of its own.
            let key = (
                wanted,
                shape,
                if let Shape::Array(_) = shape { Err(map.texture.clone()) } else { Ok(map.view.light) },
            );
            let known = drawn.iter().find(|(known, _)| *known == key).map(|(_, target)| *target);
            let target = known.unwrap_or_else(|| {
                let side = match shape {
                    Shape::Cube if !has_size => 512,
                    _ if has_size || caster.is_color || maps.len() > 2 => SIZED_MAP_SIDE,
                    _ => 2 * SIZED_MAP_SIDE,
                };
                let format = if caster.is_color { Format::Rgba32F } else { Format::Depth };
                let far = if caster.is_reversed {
                    0.0
                } else if caster.is_color {
                    map.encoding.farthest()
                } else {
                    1.0
                };
                let target =
                    Target { shape, clear: Clear::Value([far; 4]), ..Target::new(format, Size::Pixels([side; 2])) };
                let names = std::iter::once("shadow".to_owned()).chain((2..).map(|number| format!("shadow-{number}")));
                let name = { names }.find(|name| self.frame.find(name).is_none()).unwrap_or_default();
                self.frame.add(Resource::target(name, target, Life::Cached))
            });
            let layer = matches!(shape, Shape::Array(_)).then_some(map.layer);
            if known.is_none() || layer.is_some() {
                drawn.push((key, target));
                self.add_caster_pass(&caster, Part { layer, ..target.into() }, map.view.light);
            }
            if bindings.iter().all(|binding| binding.variable != *map.texture) {
                bindings.push(Binding::new(
                    &*map.texture,
                    Part { layer: map.view.face.filter(|_| layer.is_none()), ..target.into() },
                ));
            }
        }
        if let Some((_, caster)) = casters.first() {
            let by = if caster.is_projects {
                format!("`{}`", caster.program.source.name)
            } else {
                "the lab's caster".to_owned()
            };
            let lights = BTreeSet::from_iter(maps.iter().map(|map| map.view.light));
            let lights: Vec<String> = lights.iter().map(|light| format!("light[{light}]")).collect();
            self.notes.push(format!("{by} draws shadows from {}, for `{}`", lights.join(", "), maps[0].texture));
        }
        Ok(bindings)
    }

    fn add_caster_pass(&mut self, caster: &Caster, target: Part, light: usize) {
        let mut pass = Pass {
            eye: Eye::Light(light),
            ..Pass::new("shadow", caster.program.clone(), Work::Objects(Selection::All))
        };
        pass.states.cull = Some(Cull::None).filter(|_| caster.program.passes[0].states.cull == Cull::Back);
        (pass.colors, pass.depth) = match caster.is_color {
            true => (vec![target], Some(Part { resource: self.frame.depth_of(target.resource), ..target })),
            false => (Vec::new(), Some(target)),
        };
        self.frame.passes.push(pass);
    }

    /// The project's, if it measures depth as the receiver does and puts the vertices in the same places.
    fn caster(&mut self, receiver: &Studied, map: &ShadowMap) -> Result<Caster, Diagnostic> {
        let (wanted, is_compared) = (&receiver.plan, map.kind.is_depth);
        let moves = wanted.moves_vertices && wanted.purpose == Purpose::Surface && !wanted.has_unmoved_shadows;
        let fits = |caster: &Studied| {
            let Purpose::Depth { encoding, is_color, is_reversed, .. } = caster.plan.purpose else { return false };
            let encoding = if is_color && is_compared { DepthEncoding::Projected } else { encoding };
            let is_alike = (caster.plan.moves_vertices, caster.plan.height_field, caster.plan.corners)
                == (moves, wanted.height_field.filter(|_| moves), wanted.corners);
            encoding == map.encoding
                && (is_reversed || !map.is_reversed)
                && is_alike
                && (caster.plan.places_objects() || !wanted.places_objects())
        };
        let rank = |source: &crate::project::ProgramSource| {
            let is_special =
                source.is_named(&["skin", "instanc", "normal", "transp", "alpha", "debug", "anim", "ssao"]);
            let is_likely = source.is_named(&["shadow", "depth", "caster"]) && !source.traits.reads_shadows;
            is_likely.then(|| {
                u32::from(!is_special)
                    + 2 * u32::from(source.traits.has_middle_stages == (receiver.program.passes[0].stages.len() > 2))
            })
        };
        if let Some(caster) = self.find("the shadow caster", rank, fits)? {
            let is_color = !is_compared
                && matches!(caster.plan.purpose, Purpose::Depth { is_color: true, is_for_viewing: false, .. });
            let is_reversed = is_color && matches!(caster.plan.purpose, Purpose::Depth { is_reversed: true, .. });
            return Ok(Caster { program: caster.program, is_color, is_reversed, is_projects: true });
        }
        if moves && map.encoding == DepthEncoding::Projected {
            return Ok(Caster {
                program: self.without_pixels(&receiver.program)?,
                is_color: false,
                is_reversed: false,
                is_projects: true,
            });
        }
        let is_plain = is_compared && map.encoding == DepthEncoding::Projected;
        let pixel = if is_plain { String::new() } else { pixel_shader(map) };
        let caster = self.of_lab("caster", &[include_str!("hlsl/caster.hlsl"), &pixel].concat(), Fit::Meshes)?;
        Ok(Caster { program: caster.program, is_color: !is_compared, is_reversed: map.is_reversed, is_projects: false })
    }
}
