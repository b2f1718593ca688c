//! The things in the scene and their materials.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::{EulerRot, Mat4, Quat, Vec2, Vec3};

use super::Values;
use crate::assets::image::StandIn;
use crate::assets::mesh::Primitive;

/// Paths are absolute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MeshSource {
    Primitive(Primitive),
    File(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ImageSource {
    StandIn(StandIn),
    File(PathBuf),
}

/// Images by the name of the shader's texture variable.
pub type Textures = BTreeMap<String, ImageSource>;

/// What is left unset comes from the scene's material, else the shader's initial value, else a default.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Material {
    pub tint: Option<Vec3>,
    /// Below 1, the object is blended over what lies behind it.
    pub opacity: Option<f32>,
    pub roughness: Option<f32>,
    pub metalness: Option<f32>,
    pub specular_color: Option<Vec3>,
    pub specular_power: Option<f32>,
    pub emissive: Option<Vec3>,
    pub uv_scale: Option<Vec2>,
    pub uv_offset: Option<Vec2>,
    /// For whichever texture holds the surface's colour.
    pub texture: Option<ImageSource>,
}

impl Material {
    pub fn over(&self, base: &Self) -> Self {
        Self {
            tint: self.tint.or(base.tint),
            opacity: self.opacity.or(base.opacity),
            roughness: self.roughness.or(base.roughness),
            metalness: self.metalness.or(base.metalness),
            specular_color: self.specular_color.or(base.specular_color),
            specular_power: self.specular_power.or(base.specular_power),
            emissive: self.emissive.or(base.emissive),
            uv_scale: self.uv_scale.or(base.uv_scale),
            uv_offset: self.uv_offset.or(base.uv_offset),
            texture: self.texture.clone().or_else(|| base.texture.clone()),
        }
    }
}

/// The sets of objects that the lab offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Arrangement {
    /// Seven shapes side by side
    Row,
    /// A group on a floor
    Floor,
    /// One sphere
    Sphere,
    /// A fine plane
    Plane,
}

impl Arrangement {
    pub const ALL: [Self; 4] = [Self::Row, Self::Floor, Self::Sphere, Self::Plane];

    pub fn title(self) -> &'static str {
        ["A row of shapes", "A group on a floor", "One sphere", "A fine plane"][self as usize]
    }

    /// As they stand in a left-handed world.
    pub fn objects(self) -> Vec<Object> {
        let one = |shape, scale| vec![Object { scale, ..Object::new(MeshSource::Primitive(shape)) }];
        match self {
            Self::Row => Object::reference(),
            Self::Floor => Object::on_floor(),
            Self::Sphere => one(Primitive::Sphere, Vec3::ONE),
            Self::Plane => one(Primitive::FinePlane, Vec3::new(6.0, 1.0, 4.5)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// May be empty.
    pub name: String,
    pub mesh: MeshSource,
    /// Gives each triangle its own normal.
    pub faceted: bool,
    pub visible: bool,
    pub position: Vec3,
    /// Pitch, yaw and roll, in degrees about X, Y and Z. Roll applies first and yaw last.
    pub rotation: Vec3,
    pub scale: Vec3,
    pub material: Material,
    pub values: Values,
    pub textures: Textures,
    /// The programs that draw it; empty for all.
    pub only: Vec<String>,
}

impl Object {
    pub fn new(mesh: MeshSource) -> Self {
        Self {
            name: String::new(),
            mesh,
            faceted: false,
            visible: true,
            position: Vec3::ZERO,
            rotation: Vec3::ZERO,
            scale: Vec3::ONE,
            material: Material::default(),
            values: Values::new(),
            textures: Textures::new(),
            only: Vec::new(),
        }
    }

    /// The seven objects of the reference scene, as they stand in a left-handed world.
    pub fn reference() -> Vec<Self> {
        use Primitive::{Cube, Cylinder, DoubleQuad, Helix, Quad, Sphere, Torus};
        let tilts = [
            (Cube, 0.0),
            (Cylinder, 0.0),
            (Helix, 0.0),
            (Sphere, 0.0),
            (Torus, -35.0),
            (Quad, 40.0),
            (DoubleQuad, 40.0),
        ];
        let placed = |(i, (shape, pitch)): (usize, (Primitive, f32))| Self {
            position: Vec3::X * (i as f32 - 3.0) * 3.0,
            rotation: Vec3::X * pitch,
            ..Self::new(MeshSource::Primitive(shape))
        };
        tilts.into_iter().enumerate().map(placed).collect()
    }

    /// A group on a floor, for shadows and cones to fall on.
    pub fn on_floor() -> Vec<Self> {
        use Primitive::{Cube, Cylinder, Plane, Sphere, Torus};
        let placed = |shape, position: [f32; 3], rotation: [f32; 3], scale: [f32; 3]| Self {
            position: position.into(),
            rotation: rotation.into(),
            scale: scale.into(),
            ..Self::new(MeshSource::Primitive(shape))
        };
        vec![
            placed(Plane, [0.0; 3], [0.0; 3], [6.0, 1.0, 4.5]),
            placed(Sphere, [-0.6, 1.5, -0.6], [0.0; 3], [1.1; 3]),
            placed(Cube, [-3.7, 0.8, -1.2], [0.0, 25.0, 0.0], [0.8; 3]),
            placed(Torus, [3.0, 1.5, -1.4], [-50.0, 20.0, 0.0], [1.2; 3]),
            placed(Cylinder, [1.2, 1.5, 2.2], [0.0; 3], [0.5, 1.5, 0.5]),
        ]
    }

    /// Its name, or else its mesh's.
    pub fn label(&self) -> String {
        match &self.mesh {
            _ if !self.name.is_empty() => self.name.clone(),
            MeshSource::Primitive(shape) => shape.name().to_owned(),
            MeshSource::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }

    pub fn world(&self) -> Mat4 {
        let [pitch, yaw, roll] = self.rotation.to_array().map(f32::to_radians);
        Mat4::from_scale_rotation_translation(
            self.scale,
            Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll),
            self.position,
        )
    }
}
