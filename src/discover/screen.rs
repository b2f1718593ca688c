//! A pass that covers the picture, after those that draw what it reads: a scene, a blur of it, or a G-buffer.

use std::sync::Arc;

use super::finder::{Finder, Studied};
use crate::assets::image::StandIn;
use crate::bind::{OVEREXPOSURE, Purpose, TexturePlan};
use crate::compile::TextureKind;
use crate::frame::{
    Binding, Clear, Format, Groups, Life, Pass, Port, Resource, ResourceId, SCREEN, Size, Target, Work,
};
use crate::hlsl::Dimension;
use crate::project::{Fit, Program, ProgramSource};
use crate::source::{Diagnostic, fold_name};

/// What a texture or a pixel shader's output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    Color,
    Normal,
    Position,
    Depth,
    Specular,
    Roughness,
    Metalness,
    Emissive,
    Ambient,
    Blurred,
    Glow,
    /// An image that no pass draws.
    Pattern,
}

/// By a part of its name. The first match counts, and without one it is a colour.
const CONTENTS: [(&[&str], Content); 13] = [
    (&["bloommask", "glowmask"], Content::Glow),
    (
        &["lut", "lookup", "mask", "ramp", "gradient", "overlay", "sketch", "dirt", "pattern", "brdf", "cookie"],
        Content::Pattern,
    ),
    (&["noambient", "albedo", "diffuse", "original", "normalscene"], Content::Color),
    (&["norm"], Content::Normal),
    (&["position", "worldpos", "lightpos", "wpos", "posmap", "postex", "posbuf"], Content::Position),
    (&["depth"], Content::Depth),
    (&["spec"], Content::Specular),
    (&["rough"], Content::Roughness),
    (&["metal"], Content::Metalness),
    (&["emiss"], Content::Emissive),
    (&["ambient"], Content::Ambient),
    (&["bloom", "glow", "bright", "threshold", "extract", "sun", "shaft"], Content::Glow),
    (&["blur"], Content::Blurred),
];

fn content(name: &str) -> Content {
    let folded = fold_name(name);
    CONTENTS
        .iter()
        .find(|(parts, _)| parts.iter().any(|part| folded.contains(part)))
        .map_or(Content::Color, |(_, content)| *content)
}

fn content_of(texture: &TexturePlan) -> Content {
    match content(&format!("{} {}", texture.name, texture.resource)) {
        _ if texture.role == StandIn::Noise => Content::Pattern,
        Content::Color if texture.role == StandIn::FlatNormal => Content::Normal,
        // Light and occlusion buffers stay white.
        Content::Color | Content::Blurred if texture.role == StandIn::White => Content::Pattern,
        other => other,
    }
}

/// Which of a writer's outputs feeds each texture: the one of like content, else the one whose number is its register's.
fn match_outputs(reader: &Studied, inputs: &[&TexturePlan], outputs: &[Arc<str>]) -> Vec<Option<usize>> {
    let pixel = &reader.program.passes[0].last().unit;
    let mut matches: Vec<Option<usize>> = Vec::new();
    for texture in inputs {
        let is_alike =
            |output: &usize| content(&outputs[*output]) == content_of(texture) && !matches.contains(&Some(*output));
        let is_namesake = |output: &usize| fold_name(&texture.name).contains(&fold_name(&outputs[*output]));
        let likeness = |output: &usize| if is_namesake(output) { outputs[*output].len() } else { 0 };
        let best = (0..outputs.len()).rev().filter(is_alike).max_by_key(likeness);
        let twin = outputs.iter().position(|output| fold_name(output) == fold_name(&texture.name));
        matches.push(twin.or(best.filter(|_| content_of(texture) != Content::Pattern)));
    }
    for (place, texture) in inputs.iter().enumerate() {
        let register = pixel
            .variable(&texture.resource)
            .and_then(|variable| variable.register)
            .map_or(place, |register| register as usize);
        let number = register + texture.element as usize;
        let is_nameless = outputs.get(number).is_some_and(|name| content(name) == Content::Color)
            || content_of(texture) == Content::Color;
        if matches[place].is_none()
            && number < outputs.len()
            && is_nameless
            && !matches.contains(&Some(number))
            && content_of(texture) != Content::Pattern
        {
            matches[place] = Some(number);
        }
    }
    matches
}

fn wants_gbuffer(reader: &Studied) -> bool {
    let holds = |texture: &TexturePlan| {
        matches!(content_of(texture), Content::Normal | Content::Position | Content::Ambient)
            || fold_name(&texture.name).contains("gbuffer")
    };
    reader.plan.purpose == Purpose::Screen && (reader.plan.lights_surfaces() || reader.plan.textures.iter().any(holds))
}

impl Finder<'_, '_> {
    /// The program that lights what the chosen one writes to several targets.
    pub fn reader_of(&mut self, writer: &Studied) -> Result<Option<Studied>, Diagnostic> {
        if writer.outputs().len() < 2 || writer.plan.lights_surfaces() || self.request.lists_programs() {
            return Ok(None);
        }
        let rank = |source: &ProgramSource| {
            let is_likely = source.traits.lighting > 2 && (source.traits.targets == 1 || source.traits.paints);
            is_likely.then(|| {
                source.traits.lighting + 100 * u32::from(source.is_named(&["deferred", "direction", "gbuffer"]))
            })
        };
        self.find("the lighting pass", rank, |reader| wants_gbuffer(reader) && reader.plan.is_lit())
    }

    fn add_target(&mut self, name: &str, format: Format, scale: f32, clear: Clear) -> ResourceId {
        self.frame.add(Resource::target(name, Target { clear, ..Target::new(format, Size::Scale(scale)) }, Life::Frame))
    }

    /// Draws `writer` to a target for each of its outputs.
    fn add_gbuffer(&mut self, writer: &Studied) -> Result<Vec<ResourceId>, Diagnostic> {
        let mut targets = Vec::new();
        for (number, name) in writer.outputs().iter().enumerate() {
            let clear = match content(name) {
                Content::Depth => Clear::Value([1.0; 4]),
                _ if number == 0 && writer.plan.is_lit() => Clear::Background,
                _ => Clear::Value([0.0; 4]),
            };
            targets.push(self.add_target(&format!("gbuffer-{number}"), Format::Rgba32F, 1.0, clear));
        }
        self.add_objects(writer, targets.clone())?;
        Ok(targets)
    }

    /// The lit scene, drawn once however often it is asked for.
    fn scene(&mut self) -> Result<ResourceId, Diagnostic> {
        if let Some(known) = self.frame.find("scene") {
            return Ok(known);
        }
        let lit = match self.lit_program()? {
            Some(lit) => lit,
            None => self.of_lab("scene", include_str!("hlsl/scene.hlsl"), Fit::Meshes)?,
        };
        let scene = self.add_target("scene", Format::Rgba16F, 1.0, Clear::Background);
        self.add_scene(&lit, vec![scene])?;
        let by = if lit.program.source.files().is_empty() { "the lab".to_owned() } else { format!("`{}`", lit.name()) };
        self.notes.push(format!("{by} draws the scene that `{}` works on", self.request.chosen.name));
        Ok(scene)
    }

    fn blurred(&mut self, name: &str, threshold: f32) -> Result<ResourceId, Diagnostic> {
        self.filtered(name, &format!("#define THRESHOLD {threshold:?}\n{}", include_str!("hlsl/blur.hlsl")), 0.25)
    }

    fn overexposed(&mut self, reader: &Studied) -> Result<ResourceId, Diagnostic> {
        let name = reader.name();
        self.notes
            .push(format!("`{name}` passes only what is above 1, so its input is made {OVEREXPOSURE} times as bright"));
        self.filtered(
            "exposed",
            &format!("#define EXPOSURE {OVEREXPOSURE:?}\n{}", include_str!("hlsl/expose.hlsl")),
            1.0,
        )
    }

    /// The scene after one of the lab's own post-processes.
    fn filtered(&mut self, name: &str, text: &str, scale: f32) -> Result<ResourceId, Diagnostic> {
        if let Some(known) = self.frame.find(name) {
            return Ok(known);
        }
        let (scene, filter) = (self.scene()?, self.of_lab(name, text, Fit::Fullscreen)?);
        let target = self.add_target(name, Format::Rgba16F, scale, Clear::Value([0.0; 4]));
        let pass = Pass::new(name, filter.program, Work::Fullscreen);
        self.frame.passes.push(Pass {
            bindings: vec![Binding::new("source", scene)],
            colors: vec![target.into()],
            ..pass
        });
        Ok(target)
    }

    /// The project's program with several targets, or with one that holds normals, or else the lab's.
    fn gbuffer_writer(&mut self, reader: &Studied, inputs: &[&TexturePlan]) -> Result<Studied, Diagnostic> {
        let packs_normals =
            |source: &ProgramSource| source.is_named(&["normal"]) && source.is_named(&["depth", "buffer", "prepass"]);
        let rank = |source: &ProgramSource| {
            (source.traits.targets > 1 || packs_normals(source)).then_some(source.traits.targets)
        };
        let fits = |writer: &Studied| writer.plan.purpose == Purpose::Surface && writer.plan.has_camera();
        if let Some(writer) = self.find("the G-buffer's writer", rank, fits)? {
            return Ok(writer);
        }
        let resources = || reader.program.stages().flat_map(|stage| &stage.shader.resources);
        let unpacks = inputs
            .iter()
            .any(|texture| resources().any(|read| read.name == texture.resource && !read.holds_directions.is_empty()));
        self.of_lab(
            "gbuffer",
            &format!("#define PACKS_NORMALS {}\n{}", u8::from(unpacks), include_str!("hlsl/gbuffer.hlsl")),
            Fit::Meshes,
        )
    }

    /// A compute shader writes the picture itself, unless its texture has one channel.
    fn add_dispatch(&mut self, mut pass: Pass<Arc<Program>>) -> Result<(), Diagnostic> {
        let stage = pass.program.passes[0].last();
        let ports = stage.shader.resources.iter().flat_map(|resource| Port::each(resource, &stage.unit));
        let canvas = { ports }.find(|port| port.is_writable);
        let is_grey = canvas.as_ref().is_some_and(|canvas| canvas.channels == 1);
        let target =
            if is_grey { self.add_target("result", Format::R32F, 1.0, Clear::Value([0.0; 4])) } else { SCREEN };
        pass.bindings.extend(canvas.map(|canvas| Binding::new(canvas.label(), target)));
        self.frame.passes.push(Pass { work: Work::Dispatch(Groups::Cover), ..pass });
        if is_grey {
            let show = self.of_lab("grey", include_str!("hlsl/grey.hlsl"), Fit::Fullscreen)?.program;
            let (bindings, colors) = (vec![Binding::new("source", target)], vec![SCREEN.into()]);
            self.frame.passes.push(Pass { bindings, colors, ..Pass::new("grey", show, Work::Fullscreen) });
        }
        Ok(())
    }

    /// Gives the program as the pass runs it.
    pub fn add_screen_pass(&mut self, reader: &Studied, writer: Option<&Studied>) -> Result<Arc<Program>, Diagnostic> {
        let is_input = |texture: &&TexturePlan| {
            let is_shadow = reader.plan.shadow_map(texture).is_some();
            let TextureKind { dimension, is_array, is_depth, scalar } = texture.kind;
            dimension == Dimension::D2 && scalar.is_float() && !is_array && !is_depth && !is_shadow
        };
        let all: Vec<&TexturePlan> = reader.plan.textures.iter().filter(is_input).collect();
        let inputs: Vec<&TexturePlan> = all.iter().copied().filter(|texture| !self.is_given(texture)).collect();
        let mut sources: Vec<Option<ResourceId>> = vec![None; inputs.len()];
        let mut depth = None;
        let is_deferred = wants_gbuffer(reader) && !inputs.is_empty();
        if is_deferred {
            let writer = writer.cloned().map_or_else(|| self.gbuffer_writer(reader, &inputs), Ok)?;
            let (outputs, targets) = (writer.outputs(), self.add_gbuffer(&writer)?);
            let matches = match outputs.len() {
                1 => inputs.iter().map(|texture| (content_of(texture) == Content::Normal).then_some(0)).collect(),
                _ => match_outputs(reader, &inputs, &outputs),
            };
            sources = matches.into_iter().map(|output| output.map(|output| targets[output])).collect();
            depth = Some(self.frame.depth_of(targets[0]));
            let by = if writer.program.source.files().is_empty() {
                "the lab".to_owned()
            } else {
                format!("`{}`", writer.name())
            };
            self.notes.push(format!("{by} fills the G-buffer that `{}` reads", reader.name()));
        }
        // The only picture that a program takes is the scene, whatever the texture is called.
        let has_color = all.iter().any(|texture| matches!(content_of(texture), Content::Color | Content::Depth));
        for (place, (texture, source)) in
            inputs.iter().zip(&mut sources).enumerate().filter(|(_, (_, source))| source.is_none())
        {
            *source = match content_of(texture) {
                _ if reader.plan.wants_overexposure && place == 0 => Some(self.overexposed(reader)?),
                _ if !has_color && !is_deferred && place == 0 && inputs.len() == all.len() => Some(self.scene()?),
                Content::Color if !is_deferred || !reader.plan.is_lit() => Some(self.scene()?),
                Content::Depth if depth.is_some() => depth,
                Content::Depth => Some(self.scene().map(|scene| self.frame.depth_of(scene))?),
                Content::Blurred => Some(self.blurred("blurred", 0.0)?),
                Content::Glow => Some(self.blurred("glow", 0.4)?),
                _ => None,
            };
        }
        let is_alone = reader.program.passes.iter().any(|pass| pass.first().is_fitted);
        let program = if is_alone {
            self.build(&reader.program.source, Fit::Fullscreen)?.program
        } else {
            reader.program.clone()
        };
        let mut pass = Pass::new(if is_deferred { "lighting" } else { "post" }, program.clone(), Work::Fullscreen);
        pass.bindings = self.add_shadow_maps(reader)?;
        pass.bindings.extend(
            inputs.iter().zip(sources).filter_map(|(texture, source)| Some(Binding::new(&*texture.name, source?))),
        );
        if program.computes() {
            self.add_dispatch(pass)?;
        } else {
            self.frame.passes.push(Pass { colors: vec![SCREEN.into()], ..pass });
        }
        Ok(program)
    }
}
