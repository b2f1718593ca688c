//! What a model's file says about the surface of one of its parts.

use std::sync::{Arc, OnceLock};

use glam::{Vec3, Vec4};

use super::image::{Image, Texels};

/// What a map means, which decides the shader's texture that it goes in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MapKind {
    Color,
    Normal,
    Roughness,
    Metalness,
    /// Roughness in green and metalness in blue, as glTF packs them.
    MetalRough,
    Gloss,
    Specular,
    Emissive,
    Occlusion,
    Height,
    Opacity,
}

impl MapKind {
    const COUNT: usize = Self::Opacity as usize + 1;

    pub fn name(self) -> &'static str {
        match self {
            Self::Color => "colour",
            Self::Normal => "normal",
            Self::Roughness => "roughness",
            Self::Metalness => "metalness",
            Self::MetalRough => "metal-roughness",
            Self::Gloss => "gloss",
            Self::Specular => "specular",
            Self::Emissive => "emissive",
            Self::Occlusion => "occlusion",
            Self::Height => "height",
            Self::Opacity => "opacity",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    pub kind: MapKind,
    pub image: Arc<Image>,
    /// The one channel that holds it, in an image that packs several maps.
    pub channel: Option<usize>,
}

/// A factor multiplies the map of its kind. What the file does not say is unset.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelMaterial {
    pub tint: Option<Vec3>,
    pub opacity: Option<f32>,
    pub roughness: Option<f32>,
    pub metalness: Option<f32>,
    pub specular_color: Option<Vec3>,
    pub specular_power: Option<f32>,
    pub emissive: Option<Vec3>,
    pub maps: Vec<Map>,
    pub(super) made: Made,
}

/// The images that [`ModelMaterial::image`] has made, by kind and by whether they hold the factor.
#[derive(Clone, Debug, Default)]
pub(super) struct Made([[OnceLock<Option<Arc<Image>>>; 2]; MapKind::COUNT]);

/// They follow from the rest of the material.
impl PartialEq for Made {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl ModelMaterial {
    /// The image for a texture of this kind, if the material has a map or a factor for it. `holds_factor` multiplies
    /// the factor in, for a shader that has no variable to take it.
    pub fn image(&self, kind: MapKind, holds_factor: bool) -> Option<Arc<Image>> {
        self.made.0[kind as usize][usize::from(holds_factor)].get_or_init(|| self.make(kind, holds_factor)).clone()
    }

    fn factor(&self, kind: MapKind) -> Option<Vec4> {
        let grey = |value: Option<f32>| value.map(Vec3::splat);
        let color = match kind {
            MapKind::Color => self.tint,
            MapKind::Roughness => grey(self.roughness),
            MapKind::Metalness => grey(self.metalness),
            MapKind::MetalRough => {
                self.roughness.zip(self.metalness).map(|(rough, metal)| Vec3::new(1.0, rough, metal))
            }
            MapKind::Specular => self.specular_color,
            MapKind::Emissive => self.emissive,
            MapKind::Opacity => grey(self.opacity),
            MapKind::Normal | MapKind::Gloss | MapKind::Occlusion | MapKind::Height => None,
        };
        color.map(|color| color.extend(1.0))
    }

    fn make(&self, kind: MapKind, holds_factor: bool) -> Option<Arc<Image>> {
        let factor = self.factor(kind).map(|factor| if holds_factor { factor } else { Vec4::ONE });
        let Some(map) = self.maps.iter().find(|map| map.kind == kind) else {
            return Some(Arc::new(Image::flat(1, 1, Texels::Rgba16Float, Texels::Rgba16Float.pack([factor?]))));
        };
        let factor = factor.unwrap_or(Vec4::ONE);
        if map.channel.is_none() && factor == Vec4::ONE {
            return Some(map.image.clone());
        }
        let picked = |texel: Vec4| map.channel.map_or(texel, |channel| Vec3::splat(texel[channel]).extend(1.0));
        Some(Arc::new(map.image.mapped(map.image.texels, |texel| picked(texel) * factor)))
    }
}
