//! What can feed a shader variable, and the names for it in `lab.toml`.

use std::fmt;
use std::str::FromStr;

use crate::layout::Shape;
use crate::scene::LightKind;
use crate::source::{Diagnostic, fold_name};

/// A product of some of the three matrices, in the order in which they act.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Transform {
    pub world: bool,
    pub view: bool,
    pub projection: bool,
    /// The view and projection are those of a shadow map.
    pub of_light: bool,
    /// It goes on from clip space to a texture's, where x and y run from 0 to 1.
    pub texture: bool,
    pub inverse: bool,
    pub transpose: bool,
}

/// Declares an enum with, for each variant, its name and how many numbers it has.
macro_rules! properties {
    ($type:ident: $($variant:ident $name:literal $length:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $type { $($variant),+ }

        impl $type {
            const ALL: &[(Self, &str, u32)] = &[$((Self::$variant, $name, $length)),+];
        }
    };
}

properties! { SceneProperty:
    CameraPosition "camera.position" 3,
    CameraDirection "camera.direction" 3,
    Near "camera.near" 1,
    Far "camera.far" 1,
    Size "screen.size" 2,
    PixelSize "screen.pixel" 2,
    Width "screen.width" 1,
    Height "screen.height" 1,
    Aspect "screen.aspect" 1,
    PixelWidth "screen.pixel-width" 1,
    PixelHeight "screen.pixel-height" 1,
    ShadowNear "shadow.near" 1,
    ShadowFar "shadow.far" 1,
    SkyLevels "sky.levels" 1,
    Time "time" 1,
    Ambient "ambient" 3,
    Tint "material.tint" 3,
    Opacity "material.opacity" 1,
    Roughness "material.roughness" 1,
    Smoothness "material.smoothness" 1,
    Metalness "material.metalness" 1,
    SpecularColor "material.specular-color" 3,
    SpecularPower "material.specular-power" 1,
    Emissive "material.emissive" 3,
    UvScale "material.uv-scale" 2,
    UvOffset "material.uv-offset" 2,
}

properties! { LightProperty:
    Type "type" 1,
    Enabled "enabled" 1,
    Color "color" 3,
    Specular "specular" 3,
    Ambient "ambient" 3,
    Intensity "intensity" 1,
    Direction "direction" 3,
    Position "position" 3,
    Range "range" 1,
    RangeStart "range-start" 1,
    SpotFalloff "spot-falloff" 1,
    InnerAngle "inner-angle" 1,
    OuterAngle "outer-angle" 1,
    InnerCosine "inner-cosine" 1,
    OuterCosine "outer-cosine" 1,
    InnerDegrees "inner-degrees" 1,
    OuterDegrees "outer-degrees" 1,
    Attenuation "attenuation" 3,
    Constant "constant" 1,
    Linear "linear" 1,
    Quadratic "quadratic" 1,
    Falloff "falloff" 1,
    Other "values" 0,
}

impl SceneProperty {
    pub fn is_of_screen(self) -> bool {
        (Self::Size as u32..=Self::PixelHeight as u32).contains(&(self as u32))
    }

    pub fn is_material(self) -> bool {
        self as u32 >= Self::Tint as u32
    }
}

impl LightProperty {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().map(|(property, ..)| *property)
    }

    /// The field of a lamp that it shows.
    pub fn field(self) -> Self {
        match self {
            Self::InnerCosine | Self::InnerDegrees => Self::InnerAngle,
            Self::OuterCosine | Self::OuterDegrees => Self::OuterAngle,
            Self::Constant | Self::Linear | Self::Quadratic => Self::Attenuation,
            Self::RangeStart => Self::Range,
            Self::Specular => Self::Color,
            other => other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// Nothing but its widget.
    Manual,
    Transform(Transform),
    Scene(SceneProperty),
    /// How many lights shine, of one kind or of all.
    Count(Option<LightKind>),
    /// With the number of one of the shader's lights; without, the light that the variable belongs to.
    Light(Option<usize>, LightProperty),
}

/// The space of a position or direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    World,
    Object,
    View,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Feed {
    pub source: Source,
    pub is_negated: bool,
    pub space: Space,
}

impl From<Source> for Feed {
    fn from(source: Source) -> Self {
        Self { source, is_negated: false, space: Space::World }
    }
}

/// Every source with the length of its value; 16 for a matrix.
pub(super) fn sources() -> impl Iterator<Item = (Source, u32)> {
    let transforms = (0..128_u32).map(|bits| {
        let [world, view, projection, inverse, transpose, of_light, texture] =
            std::array::from_fn(|bit| bits >> bit & 1 == 1);
        Transform { world, view, projection, of_light, texture, inverse, transpose }
    });
    let is_whole = |own: &Transform| {
        (own.view || own.world != own.projection)
            && (!own.of_light || own.view || own.projection)
            && (!own.texture || own.projection)
    };
    let counts = [None].into_iter().chain(LightKind::ALL.map(Some)).map(|kind| (Source::Count(kind), 1));
    [(Source::Manual, 0)]
        .into_iter()
        .chain(transforms.filter(is_whole).map(|transform| (Source::Transform(transform), 16)))
        .chain(SceneProperty::ALL.iter().map(|(property, _, length)| (Source::Scene(*property), *length)))
        .chain(counts)
        .chain(LightProperty::ALL.iter().map(|(property, _, length)| (Source::Light(None, *property), *length)))
}

impl Feed {
    pub const MANUAL: Self = Self { source: Source::Manual, is_negated: false, space: Space::World };

    pub fn is_manual(&self) -> bool {
        self.source == Source::Manual
    }

    /// Whether the scene has no value of its own for it.
    pub fn is_unfed(&self) -> bool {
        matches!(self.source, Source::Manual | Source::Light(_, LightProperty::Other))
    }

    pub fn light(&self) -> Option<(usize, LightProperty)> {
        if let Source::Light(slot, property) = self.source { Some((slot.unwrap_or(0), property)) } else { None }
    }

    pub fn is_direction(&self) -> bool {
        matches!(
            self.source,
            Source::Light(_, LightProperty::Direction) | Source::Scene(SceneProperty::CameraDirection)
        )
    }

    /// A direction the other way, or a matrix for the other order of `mul`.
    pub fn flipped(&self) -> Option<Self> {
        match self.source {
            Source::Transform(own) => Some(Source::Transform(Transform { transpose: !own.transpose, ..own }).into()),
            _ => self.is_direction().then_some(Self { is_negated: !self.is_negated, ..*self }),
        }
    }

    pub fn for_any_slot(&self) -> Self {
        self.light().map_or(*self, |(_, property)| Self { source: Source::Light(None, property), ..*self })
    }

    /// Whether its value differs from object to object.
    pub fn is_per_object(&self) -> bool {
        match self.source {
            Source::Transform(transform) => transform.world,
            Source::Scene(property) if property.is_material() => true,
            _ => self.space == Space::Object,
        }
    }

    pub fn may_follow_camera(&self) -> bool {
        matches!(self.source, Source::Transform(_) | Source::Scene(_)) || self.space == Space::View
    }

    /// Whether it is a matrix just if `shape` is.
    pub fn fits(&self, shape: &Shape) -> bool {
        self.is_manual() || matches!(self.source, Source::Transform(_)) == matches!(shape, Shape::Matrix { .. })
    }
}

impl fmt::Display for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_negated { "-" } else { "" })?;
        match self.source {
            Source::Manual => f.write_str("manual"),
            Source::Transform(Transform { world, view, projection, of_light, texture, inverse, transpose }) => {
                let names = ["world", "light", "view", "projection", "texture", "inverse", "transpose"];
                let present = names.into_iter().zip([world, of_light, view, projection, texture, inverse, transpose]);
                f.write_str(&present.filter_map(|(name, is_in)| is_in.then_some(name)).collect::<Vec<_>>().join("-"))
            }
            Source::Scene(property) => f.write_str(SceneProperty::ALL[property as usize].1),
            Source::Count(None) => f.write_str("lights.count"),
            Source::Count(Some(kind)) => write!(f, "lights.{}-count", kind.name()),
            Source::Light(None, property) => write!(f, "light.{}", LightProperty::ALL[property as usize].1),
            Source::Light(Some(slot), property) => {
                write!(f, "light[{slot}].{}", LightProperty::ALL[property as usize].1)
            }
        }?;
        f.write_str(match self.space {
            Space::World => "",
            Space::Object => "@object",
            Space::View => "@view",
        })
    }
}

/// The highest number in `light[N]`.
const MAX_SLOT: usize = 4095;

impl FromStr for Feed {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        static NAMED: std::sync::LazyLock<Vec<(String, String, Source)>> = std::sync::LazyLock::new(|| {
            let named = sources().map(|(source, _)| (Feed::from(source).to_string(), source));
            named.map(|(name, source)| (fold_name(&name), name, source)).collect()
        });
        let (name, space) = text.split_once('@').unwrap_or((text, "world"));
        let space = match fold_name(space).as_str() {
            "world" => Space::World,
            "object" => Space::Object,
            "view" => Space::View,
            _ => {
                return Err(Diagnostic::error(format!("the space in `{text}` must be `@world`, `@object` or `@view`")));
            }
        };
        let (digits, letters): (String, String) =
            fold_name(name).replace("colour", "color").chars().partition(char::is_ascii_digit);
        let source = match (NAMED.iter().find(|(folded, ..)| *folded == letters), digits.parse().ok()) {
            (Some((.., source)), _) if digits.is_empty() => *source,
            (Some((.., Source::Light(_, property))), Some(slot @ ..=MAX_SLOT)) => Source::Light(Some(slot), *property),
            _ => {
                let unknown = Diagnostic::error(format!("the lab has nothing called `{text}` to bind"));
                return Err(unknown.suggest(name, NAMED.iter().map(|(_, name, _)| name.as_str())));
            }
        };
        Ok(Self { source, is_negated: name.trim_start().starts_with('-'), space })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_feed_reads_back_from_its_name() {
        for (source, _) in sources().chain([(Source::Light(Some(12), LightProperty::Range), 1)]) {
            for (is_negated, space) in [(false, Space::World), (true, Space::Object), (false, Space::View)] {
                let feed = Feed { source, is_negated, space };
                assert_eq!(feed.to_string().parse(), Ok(feed));
            }
        }
    }

    #[test]
    fn a_mistyped_feed_gets_the_nearest() {
        let error = "camera.postion".parse::<Feed>().unwrap_err();
        assert!(error.render(false).contains("camera.position"));
    }
}
