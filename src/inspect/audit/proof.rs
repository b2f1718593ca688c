//! The picture of a setup: a ball whose top is the setup's point, shaded pixel by pixel as the experiment was.

use glam::Vec3;
use image::{Rgba, RgbaImage};
use rayon::prelude::*;

use super::Breach;
use crate::bind::{Bench, Setup};

const SIDE: u32 = 64;

const BACKGROUND: [u8; 4] = [41, 44, 52, 255];
const NOT_FINITE: [u8; 4] = [255, 0, 255, 255];

impl Breach {
    /// One for each setup of its proof.
    pub fn pictures(&self, bench: &Bench) -> [RgbaImage; 2] {
        // The lamps were dimmed to measure with, and are turned up to look at.
        let shown = |setup: &Setup| setup.with_lamps(|lamp| lamp.intensity *= 2.0);
        self.proof.each_ref().map(|(_, setup)| picture(bench, &shown(setup), self.proof[1].1.stretch))
    }
}

/// `shape` are the ball's three radii.
fn picture(bench: &Bench, setup: &Setup, shape: Vec3) -> RgbaImage {
    let center = setup.point - (setup.normal * shape).normalize() * shape;
    let forward = (center - setup.eye).normalize();
    let right = Vec3::Y.cross(forward).try_normalize().unwrap_or(Vec3::X);
    let reach = 1.15 * shape.max_element() / center.distance(setup.eye);
    let shade = |pixel: u32| {
        let [x, y] = [pixel % SIDE, pixel / SIDE].map(|at| ((at as f32 + 0.5) / SIDE as f32 * 2.0 - 1.0) * reach);
        let ray = forward + right * x - forward.cross(right) * y;
        // In a space in which the ball is a unit sphere.
        let (start, along) = ((setup.eye - center) / shape, (ray / shape).normalize());
        let nearest = start - along * start.dot(along);
        if nearest.length_squared() > 1.0 {
            return BACKGROUND;
        }
        let hit = nearest - along * (1.0 - nearest.length_squared()).sqrt();
        let flow = bench
            .run(&Setup { point: center + hit * shape, normal: (hit / shape).normalize(), ..setup.clone() }, false);
        let bytes =
            |[red, green, blue]: [f64; 3]| [red, green, blue, 1.0].map(|channel| (channel * 255.0).round() as u8);
        if flow.fault.is_some() { NOT_FINITE } else { flow.shown().map_or(BACKGROUND, bytes) }
    };
    let pixels: Vec<[u8; 4]> = (0..SIDE * SIDE).into_par_iter().map(shade).collect();
    RgbaImage::from_fn(SIDE, SIDE, |x, y| Rgba(pixels[(y * SIDE + x) as usize]))
}
