//! The laws, and what a test of one can find.

use crate::bind::Setup;
use crate::source::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Turn,
    Move,
    Stretch,
    UnitNormal,
    Facing,
    Behind,
    Distance,
    Cone,
    Mirror,
    Sum,
    Finite,
}

/// In the order of [`Law`], each with its name and what must hold.
pub(super) const LAWS: [(Law, &str, &str); 11] = [
    (Law::Turn, "turn", "turning objects, lights and camera together changes nothing"),
    (Law::Move, "move", "moving objects, lights and camera together changes nothing"),
    (Law::Stretch, "stretch", "a shape stretched by its matrix is lit like one modelled so"),
    (Law::UnitNormal, "unit-normal", "shading depends on the normal's direction, not its length"),
    (Law::Facing, "facing", "the side towards a light is the lit one"),
    (Law::Behind, "behind", "a light behind a surface adds nothing and takes nothing"),
    (Law::Distance, "distance", "a lamp never brightens with distance, and ends at its range"),
    (Law::Cone, "cone", "a spot is brightest on its axis, and dark behind"),
    (Law::Mirror, "mirror", "the highlight lies where a mirror would show the light"),
    (Law::Sum, "sum", "each light adds, and ambient counts once"),
    (Law::Finite, "finite", "no NaN or infinity, over all angles and roughness from 0 to 1"),
];

impl Law {
    pub fn name(self) -> &'static str {
        LAWS[self as usize].1
    }

    pub fn statement(self) -> &'static str {
        LAWS[self as usize].2
    }
}

/// How a law is broken.
#[derive(Clone, Debug)]
pub struct Breach {
    pub seen: String,
    pub cause: &'static str,
    pub mend: &'static str,
    pub location: Option<Location>,
    /// Two setups whose pictures show it, each with its caption.
    pub proof: [(&'static str, Setup); 2],
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Holds,
    Broken(Box<Breach>),
    /// With the reason.
    Skipped(String),
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Broken(_) => "broken",
            Self::Skipped(_) => "skipped",
        }
    }

    pub(super) fn skipped(reason: &str) -> Self {
        Self::Skipped(reason.to_owned())
    }

    pub(super) fn falls_with(root: Law) -> Self {
        Self::Skipped(format!("it cannot be judged until `{}` holds", root.name()))
    }
}

impl From<Breach> for Verdict {
    fn from(breach: Breach) -> Self {
        Self::Broken(Box::new(breach))
    }
}
