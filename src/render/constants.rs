//! The numbers that the lab's own HLSL shares with this code.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec3};

use super::assets::bounds_of;
use crate::hlsl::lower::RUNAWAY_ALPHA;
use crate::scene::Viewpoint;

/// Declares the cbuffer that [`FrameConstants`] fills.
pub const FRAME_HLSL: &str = include_str!("hlsl/frame.hlsl");

/// Declares constants here and as macros in HLSL.
macro_rules! shared {
    ($($name:ident = $value:expr;)+) => {
        $(#[allow(dead_code, reason = "some are for the HLSL alone")] pub const $name: u32 = $value;)+

        pub static DEFINES: LazyLock<String> = LazyLock::new(|| {
            let defines = [$(format!("#define {} {}{}\n", stringify!($name), $name, if $name == u32::MAX { "u" } else { "" })),+];
            defines.concat() + &format!("#define RUNAWAY_ALPHA {RUNAWAY_ALPHA:?}\n")
        });
    };
}

shared! {
    // The grid of clusters.
    TILES_X = 64; TILES_Y = 36; SLICES = 32; HEADER = 2; OVERFLOW = u32::MAX; GROUP = 64;
    // The words of the statistics buffer. A shader that counts its runaway loops takes the first.
    RUNAWAYS = 0; NANS = 1; DIFFERENCE = 2; FULLEST = 3; OVERFLOWED = 4; LAST_NAN = 5; TOTALS = 8;
    // What the geometry pass shows.
    NORMALS = 0; POSITION = 1; UV = 2; DEPTH = 3; WIREFRAME = 4; HEAT = 5; RAW_POSITION = 6; RAW_NORMAL = 7; RAW_UV = 8;
    // How the picture is presented.
    AS_IT_IS = 0; DIRECTIONS = 1; OVER_ONE = 2; NOT_FINITE = 3;
    // The words at the start of a buffer of records. There are lengths and labels for three runs.
    CLAIMS = 1; RUN_LENGTHS = 2; RUN_LABELS = 5; DISCARDED = 8; GIVEN_NORMAL = 9; FIRST_RECORD = 16;
    // The mode in which a traced pixel shader draws even what it discards.
    KEEPS_DISCARDED = 1;
}

/// The cbuffer of `hlsl/frame.hlsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct FrameConstants {
    pub view_to_world: [[f32; 4]; 3],
    pub normal_to_world: [[f32; 4]; 3],
    pub lens: [f32; 4],
    pub screen: [f32; 4],
    pub low: [f32; 4],
    pub high: [f32; 4],
    pub traced: [u32; 4],
    pub draw: u32,
    pub record_room: u32,
    pub mode: u32,
    pub object: u32,
    pub all_lights: u32,
    pub probed_depth: f32,
    pub shown_site: u32,
    pub shown_turn: u32,
    pub look: u32,
    pub shows_difference: u32,
    pub wipe: f32,
}

fn rows(matrix: Mat4) -> [[f32; 4]; 3] {
    [0, 1, 2].map(|row| matrix.row(row).into())
}

impl FrameConstants {
    pub fn new(viewpoint: &Viewpoint, corners: &[Vec3]) -> Self {
        let Viewpoint { position, forward, view, projection, near, far, size } = *viewpoint;
        let (low, high) = bounds_of(corners);
        let depths = corners.iter().map(|corner| (*corner - position).dot(forward));
        let farthest = depths.clone().fold(near * 2.0, f32::max);
        let nearest = depths.fold(farthest * 0.99, f32::min).max(near);
        // Slices span the objects, and the first and last take all beyond. Very near ones would be wasted.
        let first_slice = nearest.max(farthest / 32.0);
        let scale = SLICES as f32 / (farthest / first_slice).log2();
        let axes = [view.row(0).truncate(), view.row(1).truncate(), forward].map(|axis| axis.extend(0.0));
        Self {
            view_to_world: rows(Mat4::from_cols(axes[0], axes[1], axes[2], position.extend(1.0))),
            lens: [1.0 / projection.x_axis.x, 1.0 / projection.y_axis.y, near, far],
            screen: [size.x, size.y, scale, -first_slice.log2() * scale],
            low: low.extend(nearest).into(),
            high: high.extend(farthest).into(),
            probed_depth: -1.0,
            ..Self::zeroed()
        }
    }

    pub fn for_object(self, index: usize, world: Mat4) -> Self {
        Self {
            normal_to_world: rows(Mat4::from_mat3(Mat3::from_mat4(world).inverse().transpose())),
            object: index as u32,
            ..self
        }
    }
}
