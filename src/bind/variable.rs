//! One scalar, vector or matrix of a buffer, with its feed and its widget.

use std::sync::{Arc, OnceLock};

use super::purpose::LightView;
use super::{Feed, Source};
use crate::layout::Shape;
use crate::scene::LightKind;
use crate::source::Location;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Widget {
    /// Padding.
    Hidden,
    Checkbox,
    Color,
    Slider {
        min: f64,
        max: f64,
    },
    Drag,
    Matrix,
}

/// Which of the shader's lights a variable belongs to, going by names alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LightKey {
    /// The struct variable, or the words that loose variables share.
    pub family: Arc<str>,
    pub kind: Option<LightKind>,
    pub number: Option<u32>,
    pub index: Option<u32>,
    /// The bytes of the struct; none for loose variables.
    pub struct_size: Option<u32>,
}

/// How a light's property is laid into a variable, where its name leaves a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Packing {
    /// A direction points the other way for a spot than for a sun.
    pub flips_for_spots: bool,
    /// The fourth component of a position, if it is not 1.
    pub w: Option<f32>,
    /// What a second meaning in the name puts there instead, as in `positionAndRange`.
    pub fourth: Option<Source>,
    /// An attenuation has the range in x, and not in w.
    pub leads_with_range: bool,
    /// It is a scalar that holds this component of a vector.
    pub component: Option<usize>,
    /// Each component is the number of another light, from the first on.
    pub is_per_light: bool,
}

/// One scalar, vector or matrix.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Such as `lights[2].Color`.
    pub path: String,
    /// The path without indices.
    pub pattern: Arc<str>,
    pub shape: Shape,
    pub offset: u32,
    pub location: Arc<Location>,
    pub feed: Feed,
    /// Why the feed is only a guess.
    pub guess: Option<&'static str>,
    pub is_used: bool,
    pub widget: Widget,
    /// An effect's `UIName`.
    pub label: Option<String>,
    /// The shader's own initial value.
    pub initial: Option<Vec<f64>>,
    /// What it holds if it is manual and has no initial value.
    pub(super) default: [f64; 4],
    pub(super) packing: Packing,
    /// `[bindings]` chose its feed.
    pub(super) is_rebound: bool,
    /// The shader tests it for equality with constants, as it would an integer.
    pub(super) is_choice: bool,
    /// `default` counts in pixels, and the shader gets it as a share of the picture.
    pub(super) is_in_pixels: bool,
    /// Which light a matrix or clip plane is of, in a program that has shadow maps of several.
    pub(super) light_view: Option<LightView>,
    /// A matrix that goes on the right of `mul`.
    pub(super) takes_row_vectors: bool,
    pub(super) light: LightKey,
    /// Its numbers start here among those of the whole array that it is an element of.
    pub(super) first_in_array: usize,
    /// [`Self::keys`], which every frame looks up.
    pub(super) known_keys: OnceLock<[(String, usize); 3]>,
}

/// A path as `[values]` and `[bindings]` match it: without regard to case or underscores.
pub fn key_of(path: &str) -> String {
    let mut key = path.to_lowercase();
    key.retain(|letter| !matches!(letter, '_' | ' '));
    key
}

impl Variable {
    /// How many numbers it holds.
    pub fn length(&self) -> usize {
        match self.shape {
            Shape::Vector { length, .. } => length as usize,
            Shape::Matrix { matrix, .. } => (matrix.rows * matrix.columns) as usize,
            _ => 0,
        }
    }

    /// Whether the lab's first value for it, should nothing feed it, is 0.
    pub fn starts_at_zero(&self) -> bool {
        self.widget != Widget::Matrix && self.default.iter().take(self.length()).all(|number| *number == 0.0)
    }

    /// Whether its value differs from object to object.
    pub fn is_per_object(&self) -> bool {
        self.feed.is_per_object() || self.packing.fourth.is_some_and(|fourth| Feed::from(fourth).is_per_object())
    }

    /// The last name in its path.
    pub fn member(&self) -> &str {
        self.pattern.rsplit('.').next().unwrap_or(&self.pattern)
    }
}
