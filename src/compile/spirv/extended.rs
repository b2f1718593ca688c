//! The numbers of instructions in the GLSL.std.450 set.

pub const FABS: u32 = 4;
pub const RADIANS: u32 = 11;
pub const COS: u32 = 14;
pub const POW: u32 = 26;
pub const SQRT: u32 = 31;
pub const UMIN: u32 = 38;
pub const FMAX: u32 = 40;
pub const FCLAMP: u32 = 43;
pub const LENGTH: u32 = 66;
pub const DISTANCE: u32 = 67;
pub const NORMALIZE: u32 = 69;
pub const NMAX: u32 = 80;
pub const NCLAMP: u32 = 81;
