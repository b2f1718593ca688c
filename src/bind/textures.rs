//! What goes in each texture and sampler.

use std::sync::Arc;

use super::key_of;
use crate::compile::{ResourceKind, TextureKind};
use crate::hlsl::{Address, Comparison, Dimension, SamplerStates, Unit, words};
use crate::project::Program;
use crate::scene::image::StandIn;
use crate::scene::{ImageSource, Object, Scene};
use crate::source::{Diagnostic, fold_name};

/// A part of a texture's name, and what stands in for it. The first match counts.
const ROLES: &[(&[&str], StandIn)] = &[
    (&["normal", "bump", "nrm", "nmap"], StandIn::FlatNormal),
    (
        &["shadow", "depth", "occlusion", "ssao", "aomap", "aotex", "lightmap", "opacity", "alpha", "mask", "cookie"],
        StandIn::White,
    ),
    (&["rough", "gloss", "smooth", "spec", "height", "displace", "noise", "brdf", "lookup", "detail"], StandIn::Grey),
    (&["metal", "emiss", "glow", "illum", "bloom"], StandIn::Black),
    (&["ramp", "toon"], StandIn::White),
    (&["sky", "environment", "envmap", "irradiance", "cube"], StandIn::Sky),
];

/// What a texture or image file of this name is for. The checker stands for a surface's colour.
pub fn texture_role(name: &str) -> StandIn {
    let folded = fold_name(name);
    let found = ROLES.iter().find(|(parts, _)| parts.iter().any(|part| folded.contains(part))).map(|(_, role)| *role);
    found.unwrap_or(if words(name).iter().any(|word| word == "ao") { StandIn::White } else { StandIn::Checker })
}

#[derive(Clone, Debug, PartialEq)]
pub struct TexturePlan {
    /// The texture's variable, also where an effect reads it through a sampler.
    pub name: Arc<str>,
    /// The variable that the shader reads.
    pub resource: Arc<str>,
    pub kind: TextureKind,
    pub stand_in: StandIn,
}

impl TexturePlan {
    pub fn new(resource: &Arc<str>, kind: TextureKind, unit: &Unit) -> Self {
        let state = unit.variable(resource).and_then(|own| own.states.iter().find(|state| state.name == "texture"));
        let name = state.map_or(resource.clone(), |state| state.text.as_str().into());
        let stand_in = match (kind.dimension, texture_role(&format!("{name} {resource}"))) {
            _ if kind.is_depth => StandIn::White,
            (Dimension::Cube, StandIn::White) => StandIn::White,
            (Dimension::Cube, _) => StandIn::Sky,
            (_, StandIn::Sky) | (Dimension::D1 | Dimension::D3, StandIn::Checker) => StandIn::Grey,
            (_, role) => role,
        };
        Self { name, resource: resource.clone(), kind, stand_in }
    }

    pub(super) fn all(program: &Program) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for stage in program.stages() {
            for resource in &stage.shader.resources {
                let ResourceKind::Texture(kind) = resource.kind else { continue };
                let texture = Self::new(&resource.name, kind, &stage.unit);
                if all.iter().all(|known| known.name != texture.name) {
                    all.push(texture);
                }
            }
        }
        all
    }

    pub fn is_called(&self, name: &str) -> bool {
        [&self.name, &self.resource].iter().any(|own| key_of(own) == key_of(name))
    }

    /// The image that the user gave it, if any.
    pub fn chosen<'a>(&self, scene: &'a Scene, object: Option<&'a Object>) -> Option<&'a ImageSource> {
        let layers =
            object.map(|own| (&own.textures, &own.material)).into_iter().chain([(&scene.textures, &scene.material)]);
        { layers }.find_map(|(textures, material)| {
            let named = textures.iter().find(|(name, _)| self.is_called(name)).map(|(_, image)| image);
            named.or(material.texture.as_ref().filter(|_| self.stand_in == StandIn::Checker))
        })
    }
}

/// A sampler's states: those that the effect gives, over what its name suggests.
pub fn sampler_states(name: &str, unit: &Unit, warnings: &mut Vec<Diagnostic>) -> SamplerStates {
    let (mut states, folded) = (SamplerStates::default(), fold_name(name));
    if folded.contains("clamp") || folded.contains("shadow") {
        states.address = [Address::Clamp; 3];
    }
    if folded.contains("point") || folded.contains("nearest") {
        states =
            SamplerStates { smooth_min: false, smooth_mag: false, smooth_mip: Some(false), anisotropy: 1, ..states };
    }
    let Some(variable) = unit.variable(name) else { return states };
    states = states.read(&variable.states, unit.sources(), warnings);
    // The lab draws no shadow maps, so a comparison always finds the light.
    let compares = variable.ty.object().is_some_and(|object| &*object.keyword == "SamplerComparisonState");
    SamplerStates {
        comparison: compares.then_some(Comparison::Always),
        anisotropy: if compares { 1 } else { states.anisotropy },
        ..states
    }
}
