//! What a run finds out: where values come from, and what becomes of each texture's samples.

use std::collections::HashMap;
use std::ops::{BitAnd, BitOr, BitOrAssign};
use std::sync::Arc;

use glam::DVec3;

use crate::hlsl::SignatureElement;
use crate::hlsl::tree::ExprId;

const WORDS: usize = 8;

/// A set of the things that a value is made from: [`Mark`]s, then the variables and textures of one [`Dataflow`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origins([u64; WORDS]);

/// An origin that is no variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    PositionX,
    PositionY,
    PositionZ,
    /// The mesh's normal, tangent or binormal.
    Normal,
    /// Its tangent or binormal.
    Tangent,
    Uv,
    Color,
    VertexId,
    /// `SV_POSITION`, as the pixel shader reads it.
    Pixel,
    DomainLocation,
    TextureSize,
    /// It came out of a matrix product and was then halved, as on the way from clip space to texture space.
    Halved,
    /// It came out of a matrix product.
    Transformed,
}

const MARKS: usize = Mark::Transformed as usize + 1;

impl Origins {
    /// Empty past the set's capacity.
    pub fn of(index: usize) -> Self {
        Self(std::array::from_fn(|word| if word == index / 64 { 1 << (index % 64) } else { 0 }))
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn has(self, mark: Mark) -> bool {
        self.0[0] >> mark as usize & 1 == 1
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn has_position(self) -> bool {
        self.has(Mark::PositionX) || self.has(Mark::PositionY) || self.has(Mark::PositionZ)
    }

    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    pub fn indices(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(word, bits)| {
            let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            rest.take_while(|bits| *bits != 0).map(move |bits| word * 64 + bits.trailing_zeros() as usize)
        })
    }
}

impl From<Mark> for Origins {
    fn from(mark: Mark) -> Self {
        Self::of(mark as usize)
    }
}

impl BitOr for Origins {
    type Output = Self;

    fn bitor(mut self, other: Self) -> Self {
        self |= other;
        self
    }
}

impl BitOrAssign for Origins {
    fn bitor_assign(&mut self, other: Self) {
        for word in 0..WORDS {
            self.0[word] |= other.0[word];
        }
    }
}

impl BitAnd for Origins {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.without(self.without(other))
    }
}

/// All lookups in one texture, or in one layer of it.
#[derive(Clone, Debug, Default)]
pub struct Lookup {
    /// The variable, with its index if it is an element of an array.
    pub path: Arc<str>,
    pub layer: u32,
    /// The origin that its samples have.
    pub samples: Origins,
    pub coordinates: Origins,
    /// What its samples are compared with, by the sampler or by hand.
    pub reference: Origins,
    /// The value that a comparison sampler was last given.
    pub compared: Option<f64>,
    /// What its samples scale or switch.
    pub gates: Origins,
    /// The places that were read, each once.
    pub taps: Vec<[f64; 2]>,
}

/// One operation of a run.
#[derive(Clone, Debug)]
pub struct Event {
    /// An index into the pass's stages.
    pub stage: usize,
    pub expr: ExprId,
    /// The values and origins of each. An assignment has one: what its target held before.
    pub operands: Vec<(Vec<f64>, Origins)>,
    pub result: Vec<f64>,
    pub origins: Origins,
}

#[derive(Clone, Debug, Default)]
pub struct Dataflow {
    pub events: Vec<Event>,
    /// The index of the stage that runs.
    pub(super) stage: usize,
    /// The origins that are matrices.
    pub(super) matrices: Origins,
    /// The normal that the pixel shader was given, if it was given one.
    pub normal: Option<(DVec3, Origins)>,
    pub normal_input: Option<SignatureElement>,
    /// The stage and operation that made the NaN or infinity which spoils the colour.
    pub fault: Option<(usize, ExprId)>,
    paths: Vec<Arc<str>>,
    indices: HashMap<Arc<str>, usize>,
    pub lookups: Vec<Lookup>,
    /// The origins that are samples.
    pub samples: Origins,
    /// Of the position that reaches the rasteriser.
    pub position: Origins,
    pub clip: [f64; 4],
    /// Its z is a copy of its w.
    pub is_at_far_plane: bool,
    /// A position's y is replaced or moved by itself, as in a terrain or a sea.
    pub lifts_y: bool,
    pub tess_factors: Origins,
    pub least_tess_factor: Option<f64>,
    /// Of the red, green and blue of every target, and of `SV_DEPTH`.
    pub color: Origins,
    pub writes_depth: bool,
    pub red: f64,
    /// Of the first target, if the pixel shader ran to its end.
    pub rgb: Option<[f64; 3]>,
    pub is_discarded: bool,
    /// What each derivative was taken of, in turn.
    pub(super) differenced: Vec<Vec<f64>>,
    /// The same at the next pixel to the right, and at the next below.
    pub(super) neighbours: [Vec<Vec<f64>>; 2],
    /// The work that the run took, in numbers touched.
    pub spent: usize,
    /// For each division of a transformed value: its origins, and those of the divisor.
    pub divisions: Vec<(Origins, Origins)>,
}

impl Dataflow {
    pub(super) fn origin(&mut self, path: &str) -> Origins {
        let known = self.indices.get(path).copied();
        Origins::of(known.unwrap_or_else(|| {
            self.paths.push(path.into());
            self.indices.insert(path.into(), MARKS + self.paths.len() - 1);
            MARKS + self.paths.len() - 1
        }))
    }

    /// The paths of the variables and textures among `origins`.
    pub fn paths(&self, origins: Origins) -> impl Iterator<Item = &Arc<str>> {
        origins.indices().filter_map(|index| self.paths.get(index.checked_sub(MARKS)?))
    }

    /// Of the variables whose paths pass `test`.
    pub fn origins_where(&self, test: impl Fn(&str) -> bool) -> Origins {
        let passing = self.indices.iter().filter(|(path, _)| test(path));
        passing.fold(Origins::default(), |all, (_, index)| all | Origins::of(*index))
    }

    pub fn is_in(&self, path: &str, origins: Origins) -> bool {
        self.indices.get(path).is_some_and(|index| !(origins & Origins::of(*index)).is_empty())
    }

    /// The colour as the screen shows it. None if the pixel is discarded, or if it or its place is no number.
    pub fn shown(&self) -> Option<[f64; 3]> {
        let is_sound = |rgb: &[f64; 3]| !self.is_discarded && !rgb.iter().chain(&self.clip).any(|part| part.is_nan());
        self.rgb.filter(is_sound).map(|rgb| rgb.map(|channel| channel.clamp(0.0, 1.0)))
    }

    pub fn has_samples(&self, origins: Origins) -> bool {
        !(origins & self.samples).is_empty()
    }

    /// The record for a layer of the texture that `object` stands for, and the origin of its samples.
    pub(super) fn lookup(&mut self, object: Origins, layer: u32) -> Option<(&mut Lookup, Origins)> {
        let path = self.paths(object).next()?.clone();
        let origin = self.origin(&format!("{path}#{layer}"));
        self.samples |= origin;
        let at =
            self.lookups.iter().position(|known| known.path == path && known.layer == layer).unwrap_or_else(|| {
                self.lookups.push(Lookup { path, layer, samples: origin, ..Lookup::default() });
                self.lookups.len() - 1
            });
        Some((&mut self.lookups[at], origin))
    }

    /// Calls `note` for each texture whose samples are among `origins`.
    pub(super) fn for_samples_in(&mut self, origins: Origins, note: impl Fn(&mut Lookup)) {
        if self.has_samples(origins) {
            self.lookups.iter_mut().filter(|lookup| !(lookup.samples & origins).is_empty()).for_each(note);
        }
    }
}
