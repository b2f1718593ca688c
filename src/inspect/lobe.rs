//! The shape of what a shader reflects, and how much of the light that is.

use std::f32::consts::PI;

use glam::Vec3;

use crate::bind::{Bench, Purpose, Setup};
use crate::scene::LightKind;

/// The light of the plotted lobe comes from this far off the normal, in degrees.
pub const LOBE_INCIDENCE: f32 = 45.0;

/// Dim, so that no `saturate` cuts the highlight off.
const INTENSITY: f32 = 0.05;

/// The hemisphere is summed in so many rings round the mirror direction, each of so many sectors on one side.
const RINGS: usize = 20;
const SECTORS: usize = 6;

/// A white matte surface that returns `N·L` gives 1 in both.
#[derive(Clone, Debug, PartialEq)]
pub struct Lobe {
    /// By the camera's angle from the normal, in degrees, in the plane of the light. The mirror side is positive.
    pub brightness: Vec<[f32; 2]>,
    /// By the light's angle from the normal, the share of it that leaves the surface. Empty unless the shader takes a
    /// directional light, since a lamp's falloff cannot be told from its surface's darkness.
    pub returned: Vec<[f32; 2]>,
}

impl Lobe {
    /// Of a white surface with this roughness. None if the shader lights nothing.
    pub fn of(bench: &Bench, roughness: f32) -> Option<Self> {
        let lamps = LightKind::ALL.into_iter().flat_map(|kind| bench.slots().map(move |slot| (slot, kind)));
        let setups = lamps.filter(|(slot, kind)| bench.kinds(*slot).any(|own| own == *kind)).map(|(slot, kind)| {
            (kind, Setup { roughness, ..bench.lit_by(slot, kind) }.with_lamps(|lamp| lamp.intensity *= INTENSITY))
        });
        let (kind, setup) =
            setups.filter(|_| bench.plan.purpose == Purpose::Surface).find(|(_, setup)| bench.adds(setup) > 0.0)?;
        // A shader that ends with gamma answers twice the light with less than twice the colour.
        let doubled = bench.adds(&setup.with_lamps(|lamp| lamp.intensity *= 2.0)) / bench.adds(&setup);
        let (gamma, dark) = (if doubled < 1.7 { 2.2 } else { 1.0 }, bench.light(&setup.dark()));
        let reflected = |incidence: f32, towards: Vec3| {
            let lit = setup.lit_from(incidence, 180.0);
            let light = bench.light(&Setup { eye: lit.point + towards * lit.eye.distance(lit.point), ..lit });
            (light.max(0.0).powf(gamma) - dark.max(0.0).powf(gamma)) / INTENSITY / incidence.to_radians().cos()
        };
        let angles = (-29..=29).map(|step| step as f32 * 3.0);
        let brightness = angles.map(|angle| [angle, reflected(LOBE_INCIDENCE, setup.direction(angle, 0.0))]).collect();
        let incidences =
            [0.0, 15.0, 30.0, 45.0, 60.0, 70.0, 80.0].into_iter().filter(|_| kind == LightKind::Directional);
        let returned =
            incidences.map(|incidence| [incidence, mean(&setup, incidence, |towards| reflected(incidence, towards))]);
        Some(Self { brightness, returned: returned.collect() })
    }

    /// The first and last angle of the light at which more leaves than arrives.
    pub fn excess(&self) -> Option<[f32; 2]> {
        let mut over = self.returned.iter().filter(|[_, share]| *share > 1.02).map(|[angle, _]| *angle);
        over.next().map(|first| [first, over.next_back().unwrap_or(first)])
    }
}

/// Over the hemisphere, weighted by the cosine. The rings are closest where a highlight would be.
fn mean(setup: &Setup, incidence: f32, brightness: impl Fn(Vec3) -> f32) -> f32 {
    let (mirror, up, side) =
        (setup.direction(incidence, 0.0), setup.direction(incidence - 90.0, 0.0), setup.direction(90.0, 90.0));
    let edge = |ring: f32| (ring / RINGS as f32).powi(2) * (90.0 + incidence).to_radians();
    let (mut sum, mut weights) = (0.0, 0.0);
    for (ring, sector) in (0..RINGS).flat_map(|ring| (0..SECTORS).map(move |sector| (ring as f32, sector as f32))) {
        let ((sin, cos), (across, along)) =
            (edge(ring + 0.5).sin_cos(), ((sector + 0.5) / SECTORS as f32 * PI).sin_cos());
        let towards = mirror * cos + (up * along + side * across) * sin;
        let weight = (edge(ring).cos() - edge(ring + 1.0).cos()) * towards.dot(setup.normal);
        if weight > 0.0 {
            (sum, weights) = (sum + weight * brightness(towards), weights + weight);
        }
    }
    sum / weights
}
