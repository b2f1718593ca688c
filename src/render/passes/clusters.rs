//! Assigns lights to the clusters of the camera's view, in three dispatches.

use glam::Vec3;

use super::{Frame, Pass};
use crate::bind::ActiveLight;
use crate::frame::{Binding, Groups, Life, Resource, Work};
use crate::project::{Fit, Programs};
use crate::render::constants::{DEFINES, FRAME_HLSL, GROUP, HEADER, SLICES, TILES_X, TILES_Y};
use crate::scene::Viewpoint;
use crate::source::Diagnostic;

const CLUSTERS: u32 = TILES_X * TILES_Y * SLICES;

/// Room for an average of 32 lights in every cluster. Past that, clusters take all lights: slow, but right.
const ITEMS: u32 = CLUSTERS * 32;

/// More than the lab ever adds to a scene.
const AUTOMATIC_LIGHTS: usize = 64;

const STEPS: [(&str, Groups); 3] = [
    ("count lights", Groups::PerLight),
    ("size clusters", Groups::Count([CLUSTERS / GROUP, 1, 1])),
    ("fill clusters", Groups::PerLight),
];

/// Puts the dispatches before the pass at `lit`, and binds their lists to it. Returns that pass's new index.
pub fn insert(frame: &mut Frame, lit: usize, lights: usize, programs: &mut Programs) -> Result<usize, Diagnostic> {
    let room = ITEMS + 16 * (lights + AUTOMATIC_LIGHTS).next_power_of_two() as u32;
    let cells = frame.add(Resource::buffer("clusters.cells", HEADER + 2 * CLUSTERS, Life::Frame));
    // Only items that this frame has written are read, so they need no clearing.
    let items = frame.add(Resource::buffer("clusters.items", room, Life::History));
    let bindings = vec![Binding::new("lab_cells", cells), Binding::new("lab_items", items)];
    frame.passes[lit].bindings.extend(bindings.clone());
    for (step, (name, groups)) in STEPS.into_iter().enumerate() {
        let text =
            format!("{}#define STEP {step}\n{FRAME_HLSL}{}", *DEFINES, include_str!("../hlsl/assign_lights.hlsl"));
        let program = programs.of_lab(name, &text, Fit::Fullscreen)?;
        frame.passes.insert(
            lit + step,
            Pass { bindings: bindings.clone(), ..Pass::new(name, program, Work::Dispatch(groups)) },
        );
    }
    Ok(lit + STEPS.len())
}

/// The content of `lab_spheres`.
pub fn spheres<'a>(lights: impl Iterator<Item = &'a ActiveLight<'a>>, viewpoint: &Viewpoint) -> Vec<[f32; 4]> {
    let sphere = |light: &ActiveLight| {
        let position = Vec3::from(light.record.position);
        let (seen, depth) =
            (viewpoint.view.transform_point3(position), (position - viewpoint.position).dot(viewpoint.forward));
        // A little extra covers rounding at the clusters' walls.
        let radius = light.record.range.abs() * 1.001;
        [seen.x, -seen.y, depth, if light.kind.has_position() && radius < 1e18 { radius } else { -1.0 }]
    };
    lights.map(sphere).chain([[0.0; 4]]).collect()
}
