//! The image that goes in a texture for one draw.

use std::sync::Arc;

use super::textures::{SKY, TexturePlan};
use super::{Plan, SceneProperty};
use crate::assets::image::{Image, SkyTable, StandIn};
use crate::assets::material::{MapKind, ModelMaterial};
use crate::scene::{ImageSource, Object, Scene};

impl Plan {
    /// What goes in a texture: the user's choice, else the map of the model's part, else what the scene's sky gives,
    /// else the stand-in. `load` finds an image among those that have loaded.
    pub fn image(
        &self,
        texture: &TexturePlan,
        scene: &Scene,
        object: Option<&Object>,
        part: Option<&ModelMaterial>,
        load: &dyn Fn(&ImageSource) -> Option<Arc<Image>>,
    ) -> Arc<Image> {
        let of_part = || {
            let (part, kind) = (part?, texture.map?);
            let factor = match kind {
                MapKind::Color => SceneProperty::Tint,
                MapKind::Roughness | MapKind::MetalRough => SceneProperty::Roughness,
                MapKind::Metalness => SceneProperty::Metalness,
                MapKind::Specular => SceneProperty::SpecularColor,
                MapKind::Emissive => SceneProperty::Emissive,
                _ => SceneProperty::Opacity,
            };
            part.image(kind, !self.material_feeds.contains(&factor))
        };
        let of_sky = || {
            let sky = load(scene.textures.get(SKY).filter(|_| texture.takes_sky())?)?;
            Some(match texture.role {
                StandIn::Irradiance => SkyTable::Irradiance.of(&sky),
                StandIn::Prefiltered => SkyTable::Prefiltered.of(&sky),
                _ => sky,
            })
        };
        let chosen = texture.chosen(scene, object).and_then(load);
        chosen.or_else(of_part).or_else(of_sky).unwrap_or_else(|| texture.stand_in.shared())
    }
}
