//! Where the scene is seen from.

use glam::camera::{lh, rh};
use glam::{Mat4, Vec2, Vec3};

/// Direct3D 11 courses use a left-handed world, XNA a right-handed one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Handedness {
    #[default]
    Left,
    Right,
}

impl Handedness {
    /// Carries a point or direction of a left-handed scene to where it looks the same in this one.
    pub fn from_left(self, vector: Vec3) -> Vec3 {
        if self == Self::Left { vector } else { vector * Vec3::new(1.0, 1.0, -1.0) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    pub target: Vec3,
    /// Vertical, in degrees.
    pub fov: f32,
    /// Without these the planes follow the size of the scene.
    pub near: Option<f32>,
    pub far: Option<f32>,
}

impl Default for Camera {
    fn default() -> Self {
        Self { position: Vec3::new(0.0, 3.0, -10.0), target: Vec3::ZERO, fov: 40.0, near: None, far: None }
    }
}

/// A camera with all that follows from it, for one picture. Matrices act on column vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint {
    pub position: Vec3,
    pub forward: Vec3,
    pub view: Mat4,
    pub projection: Mat4,
    pub near: f32,
    pub far: f32,
    /// In pixels.
    pub size: Vec2,
}

impl Camera {
    /// A camera in front of and above a box, as near as shows all of it. One that `shows_sky` stands lower.
    pub fn framing(corners: &[Vec3], aspect: f32, handedness: Handedness, shows_sky: bool) -> Self {
        let camera = Self::default();
        let back = handedness.from_left(Vec3::new(-0.12, if shows_sky { 0.08 } else { 0.36 }, -1.0)).normalize();
        let side = Vec3::Y.cross(back).normalize();
        let slope = (camera.fov / 2.0).to_radians().tan() * 0.94;
        // Along one axis of the picture: where the two planes that touch the corners meet.
        let apex = |axis: Vec3, slope: f32| {
            let reach =
                |sign: f32| corners.iter().map(|own| own.dot(axis * sign + back * slope)).fold(f32::MIN, f32::max);
            ((reach(1.0) - reach(-1.0)) / 2.0, (reach(1.0) + reach(-1.0)) / (2.0 * slope))
        };
        let axes = [(side, slope * aspect), (back.cross(side), slope)];
        let away = axes.map(|(axis, slope)| apex(axis, slope).1).into_iter().fold(f32::MIN, f32::max);
        // On the axis with room to spare, narrower planes meet that far away, and leave equal margins.
        let centred = |(axis, widest): (Vec3, f32)| {
            let narrow = |slope: f32, step| {
                Some(slope - widest / 2_f32.powi(step)).filter(|own| apex(axis, *own).1 <= away).unwrap_or(slope)
            };
            axis * apex(axis, (1..=10).fold(widest, narrow)).0
        };
        let position = centred(axes[0]) + centred(axes[1]) + back * away;
        let distance = (position - corners.iter().sum::<Vec3>() / corners.len() as f32).dot(back);
        if distance > 0.0 && position.is_finite() {
            Self { position, target: position - back * distance, ..camera }
        } else {
            Self { position: back * 10.0, ..camera }
        }
    }

    /// `corners` bound the scene, which the far plane then clears.
    pub fn viewpoint(&self, size: Vec2, handedness: Handedness, corners: &[Vec3]) -> Viewpoint {
        let forward = (self.target - self.position).try_normalize().unwrap_or(handedness.from_left(Vec3::Z));
        let up = if forward.y.abs() > 0.99999 { handedness.from_left(Vec3::Z) } else { Vec3::Y };
        let distance = self.position.distance(self.target).max(1e-3);
        let reach = corners.iter().map(|corner| corner.distance(self.position)).fold(distance, f32::max);
        let near = self.near.unwrap_or(distance / 100.0);
        let far = self.far.unwrap_or(reach * 4.0).max(near * 1.001);
        let (fov, aspect, ahead) = (self.fov.to_radians(), size.x / size.y, self.position + forward * distance);
        let (view, projection) = match handedness {
            Handedness::Left => (
                lh::view::look_at_mat4(self.position, ahead, up),
                lh::proj::directx::perspective(fov, aspect, near, far),
            ),
            Handedness::Right => (
                rh::view::look_at_mat4(self.position, ahead, up),
                rh::proj::directx::perspective(fov, aspect, near, far),
            ),
        };
        Viewpoint { position: self.position, forward, view, projection, near, far, size }
    }
}

impl Viewpoint {
    /// The unit direction from the camera through a point of the picture, counted from its top left.
    pub fn ray(&self, pixel: Vec2) -> Vec3 {
        let clip = (pixel / self.size * 2.0 - 1.0) * Vec2::new(1.0, -1.0);
        let (right, up) = (self.view.row(0).truncate(), self.view.row(1).truncate());
        (self.forward + right * clip.x / self.projection.x_axis.x + up * clip.y / self.projection.y_axis.y).normalize()
    }

    /// Where a point lands in the picture, if it is in front of the camera.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let clip = self.projection * self.view * point.extend(1.0);
        (clip.w > 1e-6).then(|| (Vec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * self.size)
    }
}
