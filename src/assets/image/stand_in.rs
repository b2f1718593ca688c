//! Generated textures for the slots that the user leaves unset.

use std::f32::consts::PI;
use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::{Image, SkyTable, Texels, cube, sky_light};
use crate::source::fold_name;

/// A built-in texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StandIn {
    /// A light checker that grows warmer along u and bluer along v, with arrows that point up.
    Checker,
    FlatNormal,
    Grey,
    Black,
    White,
    /// A cube with a sky, a sun and a ground.
    Sky,
    /// A tileable normal map of round studs. Green points along +v, as in Direct3D.
    Bumps,
    /// A tileable floor of light stone.
    Tiles,
    /// Four bands from dark to white along u, for toon shading.
    Ramp,
    /// Tileable heights from 0 to 1.
    Hills,
    /// The sky's diffuse light, by the normal.
    Irradiance,
    /// The sky, blurred for a greater roughness at each level.
    Prefiltered,
    /// The scale and bias of F0 under a sky, by N·V and roughness.
    BrdfTable,
    /// The normals of `Bumps`, with their heights in alpha.
    Relief,
    /// The sky as one flat image, for a dome with UVs.
    Panorama,
    /// Tileable clouds with a fine grain, about a half and different in each channel.
    Noise,
}

impl StandIn {
    pub const ALL: [Self; 16] = [
        Self::Checker,
        Self::FlatNormal,
        Self::Grey,
        Self::Black,
        Self::White,
        Self::Sky,
        Self::Bumps,
        Self::Tiles,
        Self::Ramp,
        Self::Hills,
        Self::Irradiance,
        Self::Prefiltered,
        Self::BrdfTable,
        Self::Relief,
        Self::Panorama,
        Self::Noise,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Checker => "checker",
            Self::FlatNormal => "flat-normal",
            Self::Grey => "grey",
            Self::Black => "black",
            Self::White => "white",
            Self::Sky => "sky",
            Self::Bumps => "bumps",
            Self::Tiles => "tiles",
            Self::Ramp => "ramp",
            Self::Hills => "hills",
            Self::Irradiance => "irradiance",
            Self::Prefiltered => "prefiltered",
            Self::BrdfTable => "brdf-table",
            Self::Relief => "relief",
            Self::Panorama => "panorama",
            Self::Noise => "noise",
        }
    }

    /// Finds a stand-in by its name, whatever the letter case and separators.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = fold_name(name).replace("gray", "grey");
        Self::ALL.into_iter().find(|stand_in| fold_name(stand_in.name()) == name)
    }

    /// The image, made once for the whole process.
    pub fn shared(self) -> Arc<Image> {
        static IMAGES: [OnceLock<Arc<Image>>; StandIn::ALL.len()] = [const { OnceLock::new() }; _];
        IMAGES[self as usize].get_or_init(|| Arc::new(self.image())).clone()
    }

    pub fn image(self) -> Image {
        let constant = |red, green, blue| Image::from_rgba8(1, 1, vec![red, green, blue, 255]);
        let painted = |side, color: fn(u32, u32) -> [f32; 3]| Image::from_rgba8(side, side, paint(side, color));
        match self {
            Self::Checker => painted(256, checker),
            Self::FlatNormal => constant(128, 128, 255),
            Self::Grey => constant(128, 128, 128),
            Self::Black => constant(0, 0, 0),
            Self::White => constant(255, 255, 255),
            Self::Sky => sky_cube(),
            Self::Bumps => painted(128, bumps),
            Self::Tiles => painted(256, tiles),
            Self::Ramp => painted(128, |x, _| [(x / 32 + 1) as f32 / 4.0; 3]),
            Self::Hills => hills(),
            Self::Irradiance => SkyTable::Irradiance.make(&sky_cube()),
            Self::Prefiltered => SkyTable::Prefiltered.make(&sky_cube()),
            Self::BrdfTable => sky_light::brdf_table(),
            Self::Relief => relief(),
            Self::Panorama => painted(PANORAMA_SIDE, panorama),
            Self::Noise => painted(NOISE_SIDE, clouds),
        }
    }
}

fn paint(side: u32, color: impl Fn(u32, u32) -> [f32; 3]) -> Vec<u8> {
    let byte = |value: f32| (value * 255.0 + 0.5) as u8;
    let mut texels = Vec::with_capacity((side * side * 4) as usize);
    for y in 0..side {
        for x in 0..side {
            let [red, green, blue] = color(x, y);
            texels.extend_from_slice(&[byte(red), byte(green), byte(blue), 255]);
        }
    }
    texels
}

/// How far the middle of a texel lies from the middle of its cell, in texels.
fn from_cell_centre(texel: u32, cell: u32) -> f32 {
    (texel % cell) as f32 + 0.5 - cell as f32 / 2.0
}

fn mix(from: f32, to: f32, amount: f32) -> f32 {
    from + (to - from) * amount
}

fn checker(x: u32, y: u32) -> [f32; 3] {
    const CELL: u32 = 32;
    let (column, row) = (x / CELL, y / CELL);
    let (u, v) = (column as f32 / 7.0, row as f32 / 7.0);
    // No channel falls below a half, so that a light of any colour shows on every cell.
    let tint = [mix(0.56, 0.92, u), 0.80 - 0.14 * v - 0.06 * u, mix(0.58, 0.92, v) + 0.12 * (1.0 - u) * (1.0 - v)];
    let (across, down) = (from_cell_centre(x, CELL), from_cell_centre(y, CELL));
    let tinted = if (column + row) % 2 == 1 {
        1.0
    } else if column % 2 == 0 && row % 2 == 0 {
        // The distance to an arrow that has one barb, on the right, so that a mirror shows.
        let shaft = ((across + 2.5).abs() - 1.5).max(down.abs() - 9.0);
        let barb = ((across - down - 7.0) * 0.707).max(down - 1.0).max(-across - 2.5);
        0.8 * (0.5 - shaft.min(barb).max((across - down - 7.0) * 0.707)).clamp(0.0, 1.0)
    } else {
        0.0
    };
    [mix(0.96, tint[0], tinted), mix(0.96, tint[1], tinted), mix(0.95, tint[2], tinted)]
}

fn bumps(x: u32, y: u32) -> [f32; 3] {
    const CELL: u32 = 32;
    const RADIUS: f32 = 13.0;
    let (across, down) = (from_cell_centre(x, CELL), from_cell_centre(y, CELL));
    let distance = across.hypot(down);
    let slope = 0.8 * ((distance / RADIUS).min(1.0).powi(2) * PI).sin().max(0.0).sqrt() / distance;
    (Vec3::new(across * slope, down * slope, 1.0).normalize() * 0.5 + 0.5).to_array()
}

fn relief() -> Image {
    const SIDE: u32 = 128;
    let mut texels = paint(SIDE, bumps);
    for (index, texel) in (0..).zip(texels.as_chunks_mut::<4>().0) {
        let distance = from_cell_centre(index % SIDE, 32).hypot(from_cell_centre(index / SIDE, 32));
        texel[3] = (255.0 * (1.0 - (distance / 13.0).powi(2))) as u8;
    }
    Image::from_rgba8(SIDE, SIDE, texels)
}

fn tiles(x: u32, y: u32) -> [f32; 3] {
    const TILE: u32 = 64;
    let (column, row) = (x / TILE, y / TILE);
    let to_edge = TILE as f32 / 2.0 - from_cell_centre(x, TILE).abs().max(from_cell_centre(y, TILE).abs());
    // Each tile takes its own part of the noise, as if cut from another slab.
    let (slab_x, slab_y) = (x + row * 301, y + column * 173);
    let mottle =
        0.06 * noise(slab_x, slab_y, 24, random) + 0.035 * noise(slab_x, slab_y, 7, random) + 0.025 * random(x, y);
    let stone = 0.84 + 0.08 * random(column + 7, row + 3) + mottle;
    let shade = mix(0.58, stone, ((to_edge - 0.6) / 1.6).clamp(0.0, 1.0));
    let warmth = 0.03 + 0.03 * random(column + 40, row);
    [shade, shade * (1.0 - warmth * 0.6), shade * (1.0 - warmth * 2.0)]
}

fn hills() -> Image {
    const SIDE: u32 = 128;
    let height = |texel: u32| {
        let [u, v] = [texel % SIDE, texel / SIDE].map(|at| at as f32 / SIDE as f32 * 2.0 * PI);
        let swell = (2.0 * u + 0.6).sin() * (2.0 * v).cos() + 0.6 * (u - v).sin() + 0.25 * (5.0 * u + 3.0 * v).sin();
        Vec3::splat((swell / 3.7 + 0.5).powi(2)).extend(1.0)
    };
    Image::flat(SIDE, SIDE, Texels::Rgba16, Texels::Rgba16.pack((0..SIDE * SIDE).map(height)))
}

/// A fixed value in -0.5..0.5 for each pair.
fn random(x: u32, y: u32) -> f32 {
    let seed = x.wrapping_mul(0x9E37_79B1) ^ y.wrapping_mul(0x85EB_CA77);
    ((seed ^ (seed >> 15)).wrapping_mul(0x2C1B_3C6D) >> 16) as f32 / 65536.0 - 0.5
}

/// Blends random values that lie `spacing` texels apart.
fn noise(x: u32, y: u32, spacing: u32, random: impl Fn(u32, u32) -> f32) -> f32 {
    let (column, row) = (x / spacing, y / spacing);
    let part = |texel: u32| (texel % spacing) as f32 / spacing as f32;
    let along = |row| mix(random(column, row), random(column + 1, row), part(x));
    mix(along(row), along(row + 1), part(y))
}

const NOISE_SIDE: u32 = 256;

fn clouds(x: u32, y: u32) -> [f32; 3] {
    [1, 2, 3].map(|channel| {
        let octave = |(spacing, weight): (u32, f32)| {
            let cells = NOISE_SIDE / spacing;
            weight * noise(x, y, spacing, |column, row| random(column % cells + channel * NOISE_SIDE, row % cells))
        };
        0.5 + [(32, 0.7), (8, 0.35), (1, 0.25)].into_iter().map(octave).sum::<f32>()
    })
}

const SKY_SIDE: u32 = 64;

fn sky_cube() -> Image {
    let faces: Vec<_> = (0..6).map(|face| paint(SKY_SIDE, |x, y| sky(cube::direction(face, x, y, SKY_SIDE)))).collect();
    let (side, mips) = (SKY_SIDE, vec![faces.concat()]);
    Image { width: side, height: side, layers: 6, is_cube: true, texels: Texels::Rgba8, srgb: false, mips }
        .with_all_mips()
}

const PANORAMA_SIDE: u32 = 256;

fn panorama(x: u32, y: u32) -> [f32; 3] {
    let [turn, tilt] = [2 * x, y].map(|texel| (texel as f32 + 0.5) / PANORAMA_SIDE as f32 * PI);
    sky(Vec3::new(-turn.sin() * tilt.sin(), tilt.cos(), -turn.cos() * tilt.sin()))
}

fn sky(direction: Vec3) -> [f32; 3] {
    const HORIZON: Vec3 = Vec3::new(0.84, 0.88, 0.92);
    const ZENITH: Vec3 = Vec3::new(0.22, 0.42, 0.78);
    const GROUND: Vec3 = Vec3::new(0.30, 0.27, 0.23);
    const SUNLIGHT: Vec3 = Vec3::new(1.0, 0.97, 0.86);
    const TO_SUN: Vec3 = Vec3::new(-0.36, 0.48, -0.8);
    if direction.y < 0.0 {
        return GROUND.lerp(HORIZON, (1.0 + direction.y).powi(12)).to_array();
    }
    let nearness = direction.dot(TO_SUN).max(0.0);
    let glow = (0.45 * nearness.powi(14) + nearness.powi(250)).min(1.0);
    ZENITH.lerp(HORIZON, (1.0 - direction.y).powi(3)).lerp(SUNLIGHT, glow).to_array()
}

#[cfg(test)]
mod tests {
    use super::super::tests::assert_whole;
    use super::*;

    fn texel(image: &Image, layer: u32, x: u32, y: u32) -> [u8; 4] {
        image.mips[0].as_chunks().0[((layer * image.height + y) * image.width + x) as usize]
    }

    #[test]
    fn all_are_whole_opaque_and_found_by_name() {
        for stand_in in StandIn::ALL {
            let image = stand_in.image();
            if stand_in != StandIn::Prefiltered {
                assert_whole(&image);
            }
            let is_opaque = |texel: &[u8]| image.texels.read(texel).w == 1.0 || stand_in == StandIn::Relief;
            assert!(image.mips.concat().chunks(image.texels.size()).all(is_opaque), "{stand_in:?}");
            assert_eq!(StandIn::from_name(&stand_in.name().to_uppercase()), Some(stand_in));
        }
        assert_eq!(StandIn::FlatNormal.image().mips, [[128, 128, 255, 255]]);
        assert_eq!(StandIn::from_name("Gray"), Some(StandIn::Grey));
    }

    #[test]
    fn the_checker_reflects_every_colour() {
        assert!(StandIn::Checker.image().mips[0].iter().all(|channel| *channel >= 128));
    }

    #[test]
    fn studs_lean_away_from_their_centres() {
        let bumps = StandIn::Bumps.image();
        assert!(texel(&bumps, 0, 24, 16)[0] > 180 && texel(&bumps, 0, 16, 24)[1] > 180);
        assert_eq!(texel(&bumps, 0, 0, 0)[2], 255);
    }

    #[test]
    fn the_faces_of_the_sky_meet() {
        let (sky, last) = (StandIn::Sky.image(), SKY_SIDE - 1);
        let near = |a: [u8; 4], b: [u8; 4]| a.into_iter().zip(b).all(|(a, b)| a.abs_diff(b) <= 10);
        for at in 0..SKY_SIDE {
            for (left, right) in [(4, 0), (0, 5), (5, 1), (1, 4)] {
                assert!(near(texel(&sky, left, last, at), texel(&sky, right, 0, at)));
            }
            assert!(near(texel(&sky, 2, 0, at), texel(&sky, 1, at, 0)));
            assert!(near(texel(&sky, 2, at, 0), texel(&sky, 5, last - at, 0)));
        }
    }
}
