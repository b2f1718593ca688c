//! The three renderers on many lights.

use glam::{Vec2, Vec3};
use hlsl_lab::live::Session;
use hlsl_lab::scene::Renderer;

use crate::stage::{Lab, Project, SIZE, device};
use crate::table::{at_least, at_most, figure, median, milliseconds};

/// The median time of a frame in which every light has moved.
fn frame_time(lab: &mut Lab, renderer: Renderer, frames: usize) -> f64 {
    lab.session.settings.renderer = renderer;
    lab.session.settle();
    assert_eq!(lab.session.prepared().unwrap().renderer, renderer);
    let mut frame = |_| {
        lab.session.time += 0.1;
        milliseconds(|| lab.frame())
    };
    let time = median(&(0..=frames).map(&mut frame).collect::<Vec<_>>()[1..]);
    figure(renderer.name(), time, "ms");
    for pass in &lab.session.statistics().pass_times {
        figure(&format!("    {}", pass.name), pass.duration.as_secs_f64() * 1e3, "ms");
    }
    time
}

/// How many lights reach the floor, on average over the pixels that look at it.
fn lights_per_pixel(session: &Session) -> f64 {
    let (viewpoint, (low, high)) = (session.viewpoint(SIZE), session.bounds());
    let lights: Vec<_> = session.settings.scene.swarm.as_ref().unwrap().lights(0.0).collect();
    let pixels = (0..64 * 36).map(|i| Vec2::new((i % 64) as f32 + 0.5, (i / 64) as f32 + 0.5) * 20.0);
    let points = pixels
        .map(|pixel| viewpoint.ray(pixel))
        .filter(|ray| ray.y < 0.0)
        .map(|ray| viewpoint.position - ray * viewpoint.position.y / ray.y);
    let on_floor = points.filter(|point| (low.x..high.x).contains(&point.x) && (low.z..high.z).contains(&point.z));
    let reaching =
        |point: Vec3| lights.iter().filter(|light| point.distance(light.position.into()) < light.range).count() as f64;
    let counts: Vec<f64> = on_floor.map(reaching).collect();
    counts.iter().sum::<f64>() / counts.len() as f64
}

pub fn run() {
    let project = Project::new("many-lights");
    let mut lab = Lab::open(&device(), project.folder());
    let culling = [Renderer::Clustered, Renderer::Deferred];
    figure("1,024 lights: reaching a pixel", lights_per_pixel(&lab.session), "");
    let forward = frame_time(&mut lab, Renderer::Forward, 3);
    let few = culling.map(|renderer| frame_time(&mut lab, renderer, 9));

    // The same floor and view, with each light covering a tenth of the area.
    let (swarm, shrink) = (lab.session.settings.scene.swarm.as_mut().unwrap(), 0.1_f32.sqrt());
    (swarm.count, swarm.range, swarm.center.y, swarm.size.y) =
        (swarm.count * 10, swarm.range * shrink, swarm.center.y * shrink, swarm.size.y * shrink);
    figure("10,240 lights: reaching a pixel", lights_per_pixel(&lab.session), "");
    let many = culling.map(|renderer| frame_time(&mut lab, renderer, 9));

    for (index, renderer) in culling.into_iter().enumerate() {
        at_least(&format!("forward / {}", renderer.name()), forward / few[index], "×", 15.0);
        at_most(&format!("{}: ten times the lights", renderer.name()), many[index] / few[index], "×", 2.0);
    }
}
