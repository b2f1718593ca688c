//! What a run starts from.

use glam::DVec3;

/// The size of the picture in a run, and what `GetDimensions` says.
pub const PICTURE: [f64; 2] = [1280.0, 720.0];

/// The numbers of a variable, by its path. A matrix goes row by row.
pub type Values<'a> = &'a dyn Fn(&str) -> Option<[f64; 16]>;

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    /// Of the vertex, in the mesh's own space.
    pub position: [f64; 3],
    pub vertex_id: u32,
    pub normal: DVec3,
    pub tangent: DVec3,
    /// Each channel of the vertex's colour.
    pub color: f64,
    /// What interpolation leaves of the normal's length on its way to the pixel shader.
    pub normal_length: f64,
    /// It fills [`Dataflow::events`](super::Dataflow::events).
    pub keeps_events: bool,
    pub uv: [f64; 2],
    /// For a pass that covers the picture, the pixel's place from 0 to 1. It takes the place of `uv`.
    pub pixel: Option<[f64; 2]>,
    /// What a texture holds, by its path and the coordinates.
    pub texel: &'a dyn Fn(&str, [f64; 2]) -> [f64; 4],
    /// Every component of `SV_DomainLocation`.
    pub domain: f64,
    /// How far apart the corners of a patch or primitive lie.
    pub corner_step: f64,
    pub runs_pixel: bool,
    /// It decides which way round the screen's axes lie on a surface, and so the sign of `ddy`.
    pub is_right_handed: bool,
    /// It takes only the branches that the values choose, so the values are right and the origins are not whole.
    pub is_exact: bool,
}

fn grey(_: &str, _: [f64; 2]) -> [f64; 4] {
    [0.5, 0.5, 0.5, 1.0]
}

impl Default for Inputs<'_> {
    fn default() -> Self {
        Self {
            position: [0.3, 0.0, 0.6],
            vertex_id: 0,
            normal: DVec3::Y,
            tangent: DVec3::X,
            color: 1.0,
            normal_length: 1.0,
            keeps_events: false,
            uv: [0.37, 0.41],
            pixel: None,
            texel: &grey,
            domain: 1.0 / 3.0,
            corner_step: 0.02,
            runs_pixel: true,
            is_right_handed: false,
            is_exact: false,
        }
    }
}
