//! Looking at pictures.

use image::RgbaImage;

/// Out of 255.
pub const TOLERANCE: u8 = 2;

#[derive(Clone, PartialEq)]
pub struct Picture(pub RgbaImage);

impl Picture {
    pub fn at(&self, x: u32, y: u32) -> [u8; 3] {
        let [red, green, blue, _] = self.0[(x, y)].0;
        [red, green, blue]
    }

    pub fn middle(&self) -> [u8; 3] {
        self.at(self.0.width() / 2, self.0.height() / 2)
    }

    /// Row by row.
    pub fn colors(&self) -> impl Iterator<Item = [u8; 3]> {
        self.0.enumerate_pixels().map(|(x, y, _)| self.at(x, y))
    }

    pub fn count(&self, color: [u8; 3]) -> usize {
        self.colors().filter(|own| *own == color).count()
    }

    /// How many pixels differ by more than the tolerance.
    pub fn differences(&self, other: &Self) -> usize {
        assert_eq!(self.0.dimensions(), other.0.dimensions());
        self.colors().zip(other.colors()).filter(|(own, other)| gap(*own, *other) > TOLERANCE).count()
    }

    /// Tells a picture of something from a blank one.
    pub fn distinct_colors(&self) -> usize {
        self.colors().collect::<std::collections::HashSet<_>>().len()
    }
}

/// The largest difference in any channel.
pub fn gap(own: [u8; 3], other: [u8; 3]) -> u8 {
    (0..3).map(|channel| own[channel].abs_diff(other[channel])).fold(0, u8::max)
}

#[track_caller]
pub fn assert_near(actual: [u8; 3], expected: [u8; 3]) {
    assert!(gap(actual, expected) <= TOLERANCE, "{actual:?} is not {expected:?}");
}
