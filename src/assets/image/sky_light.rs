//! The three tables of image-based lighting, by the split-sum approximation with the GGX distribution.
//!
//! The cubes are encoded as their sky is: linear if it holds floats or is marked as sRGB, else with a gamma of 2.2.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::{Image, Texels, cube};

/// The prefiltered cube's levels run from roughness 0 to 1. Five is what most shaders take for granted.
pub const PREFILTERED_LEVELS: u32 = 5;

const PREFILTERED_SIDE: u32 = 128;
const IRRADIANCE_SIDE: u32 = 16;
const BRDF_SIDE: u32 = 64;
const SAMPLES: u32 = 64;
const GAMMA: f32 = 2.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SkyTable {
    /// The mean light over the hemisphere round each normal, weighted by the cosine.
    Irradiance,
    /// The sky as ever rougher mirrors show it.
    Prefiltered,
}

impl SkyTable {
    /// Made once, and kept for as long as `sky` lives.
    pub fn of(self, sky: &Arc<Image>) -> Arc<Image> {
        type Made = (Weak<Image>, SkyTable, Arc<Image>);
        static MADE: Mutex<Vec<Made>> = Mutex::new(Vec::new());
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        made.retain(|(source, ..)| source.strong_count() > 0);
        let known = made.iter().find(|(source, table, _)| source.as_ptr() == Arc::as_ptr(sky) && *table == self);
        known.map(|(.., image)| image.clone()).unwrap_or_else(|| {
            let image = Arc::new(self.make(sky));
            made.push((Arc::downgrade(sky), self, image.clone()));
            image
        })
    }

    pub(super) fn make(self, sky: &Image) -> Image {
        let gamma = if sky.texels.is_float() { 1.0 } else { GAMMA };
        let light = small_linear_cube(sky, gamma);
        let encode = |color: Vec3| color.powf(if sky.srgb { 1.0 } else { 1.0 / gamma }).extend(1.0);
        let level = |side: u32, color: &(dyn Fn(Vec3) -> Vec3 + Sync)| {
            let normals: Vec<Vec3> = cube::directions(side).collect();
            Texels::Rgba16Float.pack(normals.into_par_iter().map(|normal| encode(color(normal))).collect::<Vec<_>>())
        };
        let cube = |side, mips| Image { width: side, height: side, texels: Texels::Rgba16Float, mips, ..light };
        match self {
            Self::Irradiance => {
                let patches = patches(&light);
                cube(IRRADIANCE_SIDE, vec![level(IRRADIANCE_SIDE, &|normal| irradiance(&patches, normal))])
                    .with_all_mips()
            }
            Self::Prefiltered => {
                let blurred = |mip: u32| {
                    let lobe = lobe(mip as f32 / (PREFILTERED_LEVELS - 1) as f32, &light);
                    level(PREFILTERED_SIDE >> mip, &|normal| prefiltered(&light, &lobe, normal))
                };
                cube(PREFILTERED_SIDE, (0..PREFILTERED_LEVELS).map(blurred).collect())
            }
        }
    }
}

fn small_linear_cube(sky: &Image, gamma: f32) -> Image {
    let sky = sky.as_cube();
    let level = ((sky.width / PREFILTERED_SIDE).max(1).ilog2() as usize).min(sky.mips.len() - 1);
    let (width, height) = sky.level_size(level);
    let small = Image { width, height, srgb: false, mips: vec![sky.mips[level].clone()], ..sky };
    small.mapped(Texels::Rgba32Float, |color| color.max(Vec4::ZERO).powf(gamma)).with_all_mips()
}

/// The sky in coarse patches: the direction, the solid angle up to a common factor, and the light of each.
fn patches(light: &Image) -> Vec<(Vec3, f32, Vec3)> {
    let (side, level) = (8, (light.width / 8).max(1).ilog2() as usize);
    let patch = |towards: Vec3| (towards, towards.abs().max_element().powi(3), light.look(level, towards).truncate());
    cube::directions(side).map(patch).collect()
}

fn irradiance(patches: &[(Vec3, f32, Vec3)], normal: Vec3) -> Vec3 {
    let share = |(towards, size, color): &(Vec3, f32, Vec3)| color.extend(1.0) * size * towards.dot(normal).max(0.0);
    let sum: Vec4 = patches.iter().map(share).sum();
    sum.truncate() / sum.w
}

/// Half vectors round +Z, as dense as GGX has them, from the Hammersley set.
fn half_vectors(roughness: f32, count: u32) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |index| {
        let (turn, rise) = (index as f32 / count as f32, index.reverse_bits() as f32 / 2_f32.powi(32));
        let cosine = ((1.0 - rise) / (1.0 + (roughness.powi(4) - 1.0) * rise)).sqrt();
        (Vec2::from_angle(turn * TAU) * (1.0 - cosine * cosine).max(0.0).sqrt()).extend(cosine)
    })
}

/// The directions that a surface facing +Z mirrors, each with the level whose texels are as large as its share.
fn lobe(roughness: f32, light: &Image) -> Vec<(Vec3, usize)> {
    if roughness == 0.0 {
        return vec![(Vec3::Z, 0)];
    }
    let texel_angle = 4.0 * PI / (6 * light.width * light.width) as f32;
    let mirrored = half_vectors(roughness, SAMPLES).map(|half| {
        let density = roughness.powi(4) / (4.0 * PI * (half.z * half.z * (roughness.powi(4) - 1.0) + 1.0).powi(2));
        let level = 0.5 * (1.0 / (SAMPLES as f32 * density * texel_angle)).log2() + 1.0;
        (2.0 * half.z * half - Vec3::Z, (level as usize).min(light.mips.len() - 1))
    });
    mirrored.filter(|(towards, _)| towards.z > 0.0).collect()
}

fn prefiltered(light: &Image, lobe: &[(Vec3, usize)], normal: Vec3) -> Vec3 {
    let (across, along) = normal.any_orthonormal_pair();
    let share = |(local, level): &(Vec3, usize)| {
        light.look(*level, across * local.x + along * local.y + normal * local.z).with_w(1.0) * local.z
    };
    let sum: Vec4 = lobe.iter().map(share).sum();
    sum.truncate() / sum.w
}

/// The scale (red) and bias (green) of F0, by N·V along u and roughness along v.
pub(super) fn brdf_table() -> Image {
    let middle = |texel: u32| (texel as f32 + 0.5) / BRDF_SIDE as f32;
    let row = |y: u32| {
        let (halves, k): (Vec<Vec3>, f32) = (half_vectors(middle(y), 2 * SAMPLES).collect(), middle(y).powi(2) / 2.0);
        (0..BRDF_SIDE).map(move |x| {
            let view = Vec3::new((1.0 - middle(x).powi(2)).sqrt(), 0.0, middle(x));
            let masking = |cosine: f32| cosine / (cosine * (1.0 - k) + k);
            let share = |half: &Vec3| {
                let v_dot_h = view.dot(*half).max(0.0);
                let n_dot_l = (2.0 * v_dot_h * half.z - view.z).max(0.0);
                let fresnel = (1.0 - v_dot_h).powi(5);
                Vec2::new(1.0 - fresnel, fresnel) * masking(view.z) * masking(n_dot_l) * v_dot_h / (half.z * view.z)
            };
            (halves.iter().map(share).sum::<Vec2>() / halves.len() as f32).extend(0.0).extend(1.0)
        })
    };
    Image::flat(BRDF_SIDE, BRDF_SIDE, Texels::Rgba16Float, Texels::Rgba16Float.pack((0..BRDF_SIDE).flat_map(row)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// White above the horizon and black below.
    fn half_lit_sky() -> Arc<Image> {
        let mips =
            vec![Texels::Rgba32Float.pack(cube::directions(16).map(|towards| Vec4::splat(f32::from(towards.y > 0.0))))];
        let image =
            Image { width: 16, height: 16, layers: 6, is_cube: true, texels: Texels::Rgba32Float, srgb: false, mips };
        Arc::new(image.with_all_mips())
    }

    #[test]
    fn irradiance_is_the_share_of_the_sky_that_a_normal_sees() {
        let sky = half_lit_sky();
        let table = SkyTable::Irradiance.of(&sky);
        for normal in [Vec3::Y, Vec3::X, Vec3::NEG_Y, Vec3::new(0.0, 0.6, 0.8)] {
            assert!((table.look(0, normal).x - (1.0 + normal.y) / 2.0).abs() < 0.02, "{normal}");
        }
        assert!(Arc::ptr_eq(&table, &SkyTable::Irradiance.of(&sky)));
    }

    #[test]
    fn the_horizon_blurs_from_level_to_level() {
        let table = SkyTable::Prefiltered.of(&half_lit_sky());
        let below: Vec<f32> = (0..5).map(|level| table.look(level, Vec3::new(0.0, -0.3, 1.0)).x).collect();
        assert!(below[0] == 0.0 && below.is_sorted() && (0.25..0.5).contains(&below[4]), "{below:?}");
    }

    #[test]
    fn a_mirror_reflects_f0_head_on_and_all_at_the_rim() {
        let table = brdf_table();
        assert!(table.texel(0, 0, BRDF_SIDE - 1, 0).abs_diff_eq(Vec4::new(1.0, 0.0, 0.0, 1.0), 0.01));
        assert!(table.texel(0, 0, 0, 0).y > 0.9);
        assert!((0.25..0.4).contains(&table.texel(0, 0, BRDF_SIDE - 1, BRDF_SIDE - 1).x));
    }
}
