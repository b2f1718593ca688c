//! What goes in each texture and sampler.

use std::sync::Arc;

use super::key_of;
use crate::assets::image::StandIn;
use crate::assets::material::MapKind;
use crate::compile::{Resource, ResourceKind, TextureKind};
use crate::hlsl::{Address, Comparison, Dimension, SamplerStates, Stage, Unit, words};
use crate::project::{Compiled, Program};
use crate::scene::{ImageSource, Object, Scene};
use crate::source::{Diagnostic, fold_name};

/// A part of a texture's name, and what stands in for it. The first match counts.
const ROLES: &[(&[&str], StandIn)] = &[
    (&["ramp"], StandIn::Ramp),
    (&["albedo", "diffuse", "basecol", "normalscene"], StandIn::Checker),
    (&["brdf", "dfg", "splitsum", "preintegrated", "integrationmap"], StandIn::BrdfTable),
    (&["normal", "bump", "nrm", "nmap"], StandIn::FlatNormal),
    (
        &["shadow", "depth", "occlusion", "ssao", "aomap", "aotex", "lightmap", "opacity", "alpha", "mask", "cookie"],
        StandIn::White,
    ),
    (
        &["rough", "gloss", "smooth", "spec", "height", "displace", "noise", "lookup", "detail", "blendmap", "splat"],
        StandIn::Grey,
    ),
    (&["metal", "emiss", "glow", "illum", "bloom"], StandIn::Black),
    (&["toonmap", "celmap", "gradient"], StandIn::Ramp),
    (&["toon"], StandIn::White),
    (&["sky", "environment", "envmap", "irradiance", "cube"], StandIn::Sky),
];

/// The same for a cube that is made from the sky.
const SKY_TABLES: &[(&[&str], StandIn)] = &[
    (&["irradiance", "diffuse", "ambient"], StandIn::Irradiance),
    (&["prefilter", "spec", "radiance", "convol", "ibl"], StandIn::Prefiltered),
];

/// The same for the map of a model that goes in a texture that is not for the surface's colour or normal.
const MAPS: &[(&[&str], MapKind)] = &[
    (
        &["metalrough", "metallicrough", "metalnessrough", "roughnessmetal", "roughmetal", "ormmap", "ormtex"],
        MapKind::MetalRough,
    ),
    (&["rough"], MapKind::Roughness),
    (&["metal"], MapKind::Metalness),
    (&["gloss", "smooth"], MapKind::Gloss),
    (&["spec"], MapKind::Specular),
    (&["emiss", "glow", "illum"], MapKind::Emissive),
    (&["occlusion", "aomap", "aotex"], MapKind::Occlusion),
    (&["height", "displace"], MapKind::Height),
    (&["opacity", "alpha"], MapKind::Opacity),
];

/// In `[textures]`, the image for every cube that shows the sky or is made from it.
pub const SKY: &str = "sky";

fn first_match<T: Copy>(table: &[(&[&str], T)], name: &str) -> Option<T> {
    let folded = fold_name(name);
    table.iter().find(|(parts, _)| parts.iter().any(|part| folded.contains(part))).map(|(_, found)| *found)
}

/// Which of a model's maps a texture or image file of this name and role is.
pub fn map_kind(name: &str, role: StandIn) -> Option<MapKind> {
    match role {
        StandIn::Checker => Some(MapKind::Color),
        StandIn::FlatNormal => Some(MapKind::Normal),
        StandIn::BrdfTable => None,
        // Screen-space occlusion is no map of the model's.
        _ if fold_name(name).contains("ssao") => None,
        _ => first_match(MAPS, name).or(words(name).iter().any(|word| word == "ao").then_some(MapKind::Occlusion)),
    }
}

/// What a texture or image file of this name is for. The checker stands for a surface's colour.
pub fn texture_role(name: &str) -> StandIn {
    first_match(ROLES, name).unwrap_or(if words(name).iter().any(|word| word == "ao") {
        StandIn::White
    } else {
        StandIn::Checker
    })
}

#[derive(Clone, Debug, PartialEq)]
pub struct TexturePlan {
    /// The texture's variable, also where an effect reads it through a sampler.
    pub name: Arc<str>,
    /// The variable that the shader reads.
    pub resource: Arc<str>,
    pub kind: TextureKind,
    /// What it is for, which decides the images that go in it.
    pub role: StandIn,
    pub stand_in: StandIn,
    /// The map that it takes from a model.
    pub map: Option<MapKind>,
    /// Its index, in an array of textures.
    pub element: u32,
    /// It is read where the pixel lies on the screen, so it holds what another pass drew.
    pub is_read_on_screen: bool,
}

impl TexturePlan {
    /// One for a texture, and one for each element of an array of them.
    pub fn each(resource: &Resource, stage: &Compiled) -> Vec<Self> {
        let (ResourceKind::Texture(kind), false) = (&resource.kind, resource.is_writable) else { return Vec::new() };
        let kind = *kind;
        // A texture that is both compared and sampled is two resources.
        let is_compared = |own: &Resource| {
            own.name == resource.name && matches!(own.kind, ResourceKind::Texture(kind) if kind.is_depth)
        };
        let (unit, is_depth) = (&stage.unit, stage.shader.resources.iter().any(is_compared));
        let state =
            unit.variable(&resource.name).and_then(|own| own.states.iter().find(|state| state.name == "texture"));
        let name = state.map_or(&*resource.name, |state| &state.text);
        let both_names = format!("{name} {}", resource.name);
        let role = texture_role(&both_names);
        let is_scene = ["scene", "screen"].iter().any(|part| fold_name(name).contains(part));
        let element = |index: u32| {
            let role = match (kind.dimension, role) {
                _ if is_depth => StandIn::White,
                (Dimension::Cube, StandIn::White) => StandIn::White,
                (Dimension::Cube, _) => first_match(SKY_TABLES, &both_names).unwrap_or(StandIn::Sky),
                (Dimension::D1, _) => StandIn::Ramp,
                (_, StandIn::Sky) | (Dimension::D3, StandIn::Checker) => StandIn::Grey,
                // A contrast filter takes a half from the scene, as unpacking does from a normal.
                (_, StandIn::Checker) if resource.holds_directions.contains(&index) && !is_scene => StandIn::FlatNormal,
                _ => role,
            };
            let name = if resource.count > 1 { format!("{name}[{index}]").into() } else { name.into() };
            // A vertex shader reads heights, in units that may be far larger than the scene.
            let displaces = !matches!(stage.stage(), Stage::Pixel | Stage::Compute)
                && matches!(role, StandIn::Checker | StandIn::Grey);
            let stand_in = if displaces { StandIn::Black } else { role };
            let map = map_kind(&both_names, role)
                .filter(|map| kind.dimension == Dimension::D2 && !is_depth && !(displaces && *map == MapKind::Color));
            Self {
                name,
                resource: resource.name.clone(),
                kind,
                role,
                stand_in,
                map,
                element: index,
                is_read_on_screen: false,
            }
        };
        (0..resource.count).map(element).collect()
    }

    pub(super) fn all(program: &Program) -> Vec<Self> {
        let of_stage = |stage: &'_ Compiled| -> Vec<Self> {
            stage.shader.resources.iter().flat_map(|resource| Self::each(resource, stage)).collect()
        };
        let mut textures: Vec<Self> = Vec::new();
        for texture in program.stages().flat_map(of_stage) {
            match textures.iter_mut().find(|known| known.name == texture.name) {
                Some(known) => known.kind.is_depth |= texture.kind.is_depth,
                None => textures.push(texture),
            }
        }
        textures
    }

    pub fn is_called(&self, name: &str) -> bool {
        [&self.name, &self.resource].iter().any(|known| key_of(known) == key_of(name))
    }

    /// Whether it shows the sky, or is made from it.
    pub fn takes_sky(&self) -> bool {
        matches!(self.role, StandIn::Sky | StandIn::Irradiance | StandIn::Prefiltered)
    }

    /// The image that the user gave it, if any.
    pub fn chosen<'a>(&self, scene: &'a Scene, object: Option<&'a Object>) -> Option<&'a ImageSource> {
        let layers =
            object.map(|own| (&own.textures, &own.material)).into_iter().chain([(&scene.textures, &scene.material)]);
        { layers }.find_map(|(textures, material)| {
            let named = textures.iter().find(|(name, _)| self.is_called(name)).map(|(_, image)| image);
            named.or(material.texture.as_ref().filter(|_| self.role == StandIn::Checker))
        })
    }
}

/// A sampler's states: those that the effect gives, over what its name suggests.
pub fn sampler_states(name: &str, compares: bool, unit: &Unit, warnings: &mut Vec<Diagnostic>) -> SamplerStates {
    let (mut states, folded) = (SamplerStates::default(), fold_name(name));
    if folded.contains("clamp") || folded.contains("shadow") || folded.contains("depth") {
        states.address = [Address::Clamp; 3];
    }
    if folded.contains("shadow") || folded.contains("depth") {
        states.anisotropy = 1;
    }
    if folded.contains("point") || folded.contains("nearest") {
        states = states.unfiltered();
    }
    let Some(variable) = unit.variable(name) else { return states };
    if compares {
        // What lies outside a shadow map is lit. A block of states starts from Direct3D's default instead.
        let address = if variable.states.is_empty() { Address::Border } else { Address::Clamp };
        let (comparison, address) = (Some(Comparison::LessEqual), [address; 3]);
        states = SamplerStates { comparison, address, white_border: true, anisotropy: 1, ..states };
    }
    let states = states.read(&variable.states, unit.sources(), warnings);
    SamplerStates { comparison: states.comparison.filter(|_| compares), ..states }
}
