//! Where the picture lies in the window.

use glam::Vec2;

/// The picture's place in the window, in pixels. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

impl Area {
    pub(super) fn min(self) -> Vec2 {
        self.corner.map(|n| n as f32).into()
    }

    pub(super) fn extent(self) -> Vec2 {
        self.size.map(|n| n as f32).into()
    }

    pub(super) fn max(self) -> Vec2 {
        self.min() + self.extent()
    }
}
