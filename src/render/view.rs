//! The ways to look at a scene.

use std::fmt;
use std::str::FromStr;

use super::constants;
use crate::bind::Solo;
use crate::source::{fold_name, nearest};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Lit,
    Normals,
    Position,
    Uv,
    Depth,
    Wireframe,
    Ambient,
    /// One of the program's lights, from 0, with the ambient light.
    Light(usize),
    OverOne,
    NotFinite,
    SurfaceColor,
    SurfaceNormal,
    SurfaceMaterial,
    Clusters,
    /// One `lab_watch`, at its first evaluation in each pixel or a later one.
    Watch {
        watch: usize,
        turn: u32,
    },
    /// Any expression of a pass's pixel shader, likewise. `pass` is an index of the project's passes, and `number`
    /// one of [`Recording::expressions`](crate::hlsl::lower::Recording::expressions).
    Expression {
        pass: usize,
        number: usize,
        turn: u32,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Channel {
    /// Red, green and blue together.
    #[default]
    Color,
    Red,
    Green,
    Blue,
    Alpha,
}

impl Channel {
    pub const ALL: [Self; 5] = [Self::Color, Self::Red, Self::Green, Self::Blue, Self::Alpha];

    pub fn name(self) -> &'static str {
        ["rgb", "r", "g", "b", "a"][self as usize]
    }
}

/// One of the frame's targets as the frame leaves it, shown in place of the picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TargetView {
    pub name: String,
    pub channel: Channel,
    pub mip: u32,
    /// A layer, a cube's face or a volume's slice. Without it, all lie side by side.
    pub layer: Option<u32>,
    /// What shows as black and as white. Without it, 0 and 1, or for depth and integers what the target holds.
    pub range: Option<[f32; 2]>,
}

/// Reads `name`, with any of `[layer]`, `@mip` and `.channel` after it, in that order.
impl FromStr for TargetView {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let with_channel = |channel: Channel| Some((text.strip_suffix(channel.name())?.strip_suffix('.')?, channel));
        let (rest, channel) = Channel::ALL.into_iter().find_map(with_channel).unwrap_or((text, Channel::Color));
        let (rest, mip) = rest.split_once('@').unwrap_or((rest, "0"));
        let indexed = rest.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let layer = indexed.map(|(_, layer)| layer.parse()).transpose().map_err(drop)?;
        let name = indexed.map_or(rest, |(name, _)| name).to_owned();
        Ok(Self { name, channel, mip: mip.parse().map_err(drop)?, layer, range: None })
    }
}

/// How two programs share the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mix {
    /// The other program shows left of this share of the width.
    Wipe(f32),
    Difference,
}

impl View {
    /// Those without a number, each with its name and what it shows.
    pub const NAMED: &[(Self, &str, &str)] = &[
        (Self::Lit, "lit", "what the shader returns"),
        (Self::Normals, "normals", "the mesh's normals in world space"),
        (Self::Position, "position", "world position, from the scene's lowest corner to its highest"),
        (Self::Uv, "uv", "the fraction of the texture coordinates"),
        (Self::Depth, "depth", "distance along the camera's axis; near is white"),
        (Self::Wireframe, "wireframe", "the triangles"),
        (Self::Ambient, "ambient", "the shader with every light dark"),
        (Self::OverOne, "over-one", "the channels that exceed 1"),
        (Self::NotFinite, "nan", "NaN in magenta and infinity in cyan"),
        (Self::SurfaceColor, "gbuffer-color", "the deferred renderer's colour"),
        (Self::SurfaceNormal, "gbuffer-normal", "the deferred renderer's normal"),
        (Self::SurfaceMaterial, "gbuffer-material", "the deferred renderer's material"),
        (Self::Clusters, "clusters", "lights per cluster: blue is 1, green 16, yellow 32, red 64, white more"),
    ];

    /// The geometry pass's mode, if the user's pixel shader plays no part.
    pub(super) fn geometry_mode(self) -> Option<u32> {
        Some(match self {
            Self::Normals => constants::NORMALS,
            Self::Position => constants::POSITION,
            Self::Uv => constants::UV,
            Self::Depth => constants::DEPTH,
            Self::Wireframe => constants::WIREFRAME,
            Self::Clusters => constants::HEAT,
            _ => return None,
        })
    }

    /// Which image of the G-buffer it shows.
    pub(super) fn surface(self) -> Option<usize> {
        [Self::SurfaceColor, Self::SurfaceNormal, Self::SurfaceMaterial].iter().position(|view| *view == self)
    }

    pub(super) fn look(self) -> u32 {
        match self {
            Self::SurfaceNormal => constants::DIRECTIONS,
            Self::OverOne => constants::OVER_ONE,
            Self::NotFinite => constants::NOT_FINITE,
            _ => constants::AS_IT_IS,
        }
    }

    pub(super) fn solo(self) -> Solo {
        match self {
            Self::Ambient => Solo::None,
            Self::Light(index) => Solo::One(index),
            _ => Solo::All,
        }
    }
}

impl fmt::Display for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Light(index) => write!(f, "light:{index}"),
            Self::Watch { watch, turn: 0 } => write!(f, "watch:{watch}"),
            Self::Watch { watch, turn } => write!(f, "watch:{watch}:{turn}"),
            Self::Expression { .. } => f.write_str("expression"),
            _ => f.write_str(Self::NAMED.iter().find(|(view, ..)| view == self).map_or("", |(_, name, _)| name)),
        }
    }
}

impl FromStr for View {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<u32>, _> =
            text.split(|c: char| !c.is_ascii_digit()).filter(|own| !own.is_empty()).map(str::parse).collect();
        let word = fold_name(text).replace(|c: char| c.is_ascii_digit(), "").replace("colour", "color");
        let word = match word.as_str() {
            "normal" => "normals",
            "world" | "worldposition" => "position",
            "gbufferdepth" => "depth",
            "heatmap" | "heat" => "clusters",
            other => other,
        };
        match (word, numbers.as_deref()) {
            ("light", Ok([index])) => Ok(Self::Light(*index as usize)),
            ("watch", Ok([watch])) => Ok(Self::Watch { watch: *watch as usize, turn: 0 }),
            ("watch", Ok([watch, turn])) => Ok(Self::Watch { watch: *watch as usize, turn: *turn }),
            ("over", Ok([1])) => Ok(Self::OverOne),
            (_, numbers) => {
                let found = Self::NAMED
                    .iter()
                    .find(|(_, name, _)| fold_name(name) == word && numbers.is_ok_and(<[u32]>::is_empty));
                found.map(|(view, ..)| *view).ok_or_else(|| {
                    let names: Vec<&str> =
                        Self::NAMED.iter().map(|(_, name, _)| *name).chain(["light:N", "watch:N"]).collect();
                    let hint = nearest(text, names.iter().copied())
                        .map(|name| format!("did you mean `{name}`? "))
                        .unwrap_or_default();
                    format!("{hint}the views are {}", names.join(", "))
                })
            }
        }
    }
}
