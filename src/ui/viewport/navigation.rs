//! Moves the camera. Left and right come from the view itself, so either handedness feels the same.

use glam::{Vec2, Vec3};

use crate::scene::{Camera, Viewpoint};

/// Radians for each point that the pointer moves.
const ORBIT_RATE: f32 = 0.007;
const LOOK_RATE: f32 = 0.003;

/// Just short of straight up, where left and right would lose their meaning.
const STEEPEST: f32 = 1.56;

pub fn right(view: &Viewpoint) -> Vec3 {
    view.view.row(0).truncate()
}

pub fn up(view: &Viewpoint) -> Vec3 {
    view.view.row(1).truncate()
}

/// The vector from the camera to its target, after the camera has turned right and down by `angles`.
fn turned(camera: &Camera, view: &Viewpoint, angles: Vec2) -> Vec3 {
    let level = (view.forward - up(view) * view.forward.y).with_y(0.0).normalize_or(Vec3::Z);
    let heading = level * angles.x.cos() + right(view) * angles.x.sin();
    let pitch = (view.forward.y.clamp(-1.0, 1.0).asin() - angles.y).clamp(-STEEPEST, STEEPEST);
    (heading * pitch.cos() + Vec3::Y * pitch.sin()) * distance(camera)
}

fn distance(camera: &Camera) -> f32 {
    camera.position.distance(camera.target).max(1e-3)
}

pub fn orbit(camera: &mut Camera, view: &Viewpoint, step: Vec2) {
    camera.position = camera.target - turned(camera, view, step * ORBIT_RATE);
}

pub fn look(camera: &mut Camera, view: &Viewpoint, step: Vec2) {
    camera.target = camera.position + turned(camera, view, step * LOOK_RATE);
}

/// What lies at the target follows the pointer, which has moved `step` pixels.
pub fn pan(camera: &mut Camera, view: &Viewpoint, step: Vec2) {
    let pixel = 2.0 * distance(camera) / view.projection.y_axis.y / view.size.y;
    shift(camera, (up(view) * step.y - right(view) * step.x) * pixel);
}

pub fn zoom(camera: &mut Camera, notches: f32) {
    camera.position = camera.target + (camera.position - camera.target) * 0.88_f32.powf(notches);
}

/// `way` is right, up and forward, in seconds of flight.
pub fn fly(camera: &mut Camera, view: &Viewpoint, way: Vec3) {
    shift(camera, (right(view) * way.x + Vec3::Y * way.y + view.forward * way.z) * distance(camera) * 0.5);
}

fn shift(camera: &mut Camera, by: Vec3) {
    camera.position += by;
    camera.target += by;
}

/// Neither so far out nor so near its target that an `f32` loses the direction between them.
pub fn is_usable(camera: &Camera) -> bool {
    let size = camera.position.abs().max(camera.target.abs()).max_element();
    size < 1e9 && camera.position.distance(camera.target) > (size * 1e-4).max(1e-3)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Handedness;

    type Move = fn(&mut Camera, &Viewpoint, Vec2);

    /// How far a point of a left-handed scene moves in the picture.
    fn motion(handedness: Handedness, point: Vec3, gesture: Move, step: Vec2) -> Vec2 {
        let mut camera = Camera { position: handedness.from_left(Vec3::new(0.0, 3.0, -10.0)), ..Camera::default() };
        let view = |camera: &Camera| camera.viewpoint(Vec2::new(800.0, 600.0), handedness, &[]);
        let (before, point) = (view(&camera), handedness.from_left(point));
        gesture(&mut camera, &before, step);
        view(&camera).project(point).unwrap() - before.project(point).unwrap()
    }

    #[test]
    fn the_scene_follows_the_pointer_in_either_handedness() {
        let step = Vec2::new(30.0, 20.0);
        for handedness in [Handedness::Left, Handedness::Right] {
            assert!(motion(handedness, Vec3::ZERO, pan, step).abs_diff_eq(step, 0.01));
            assert!(motion(handedness, Vec3::ZERO, orbit, step).abs_diff_eq(Vec2::ZERO, 0.01));
            assert!(motion(handedness, Vec3::NEG_Z, orbit, step).cmpgt(Vec2::splat(5.0)).all());
            assert!(motion(handedness, Vec3::ZERO, look, step).cmplt(Vec2::splat(-5.0)).all());
            let strafe: Move = |camera, view, _| fly(camera, view, Vec3::X * 0.1);
            assert!(motion(handedness, Vec3::ZERO, strafe, step).x < -5.0);
        }
    }
}
