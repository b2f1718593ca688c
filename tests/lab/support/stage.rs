//! A plain scene to try shaders on, and holding any scene against the reference.

use glam::{DVec3, Vec3};
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::scene::{Lamp, MeshSource, Object};

use super::picture::TOLERANCE;
use super::{Lab, Picture, Project, gap};
use crate::reference::{Hit, RayCaster, Surface, lamp_of, to_bytes};

pub const BLACK: [u8; 3] = [0; 3];
pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const WHITE: [u8; 3] = [255; 3];

/// The quad just fills a square picture, so a pixel's UV is its place in the picture.
const WALL: &str = r#"
background = [0, 0, 1]
handedness = "left"
lights = []
camera = { position = [0, 0, -2], target = [0, 0, 0], fov = 90 }
objects = [{ name = "Wall", mesh = "quad", scale = 2 }]
"#;

pub fn shape(shape: Primitive, position: Vec3) -> Object {
    Object { position, ..Object::new(MeshSource::Primitive(shape)) }
}

/// With `globals` from line 2, and `body` two lines after them. The vertex shader's outputs are `input`.
pub fn pixel_shader(globals: &str, body: &str) -> String {
    format!("#include \"Vertex.hlsli\"\n{globals}\nfloat4 main(VertexToPixel input) : SV_TARGET {{\n{body}\n}}\n")
}

impl Project {
    /// The library and its vertex shader, with this pixel shader on a wall before a blue background.
    pub fn wall(globals: &str, body: &str) -> Self {
        let project = Self::example("five-lights");
        project.write("lab.toml", WALL);
        project.write("PixelShader.hlsl", pixel_shader(globals, body));
        project
    }

    /// The same wall, drawn by an effect.
    pub fn effect_wall(effect: &str) -> Self {
        Self::new(&[("lab.toml", WALL), ("Effect.fx", effect)])
    }
}

impl Lab {
    pub fn wall(globals: &str, body: &str) -> Self {
        Self::open(Project::wall(globals, body))
    }

    pub fn caster(&self, size: [u32; 2]) -> RayCaster {
        RayCaster::new(self.settings.scene.objects_of(self.program_name()), self.handedness(), self.viewpoint(size))
    }

    /// The program's lamps, then the swarm.
    pub fn lamps(&self) -> Vec<Lamp> {
        let scene = &self.settings.scene;
        let swarm = scene.swarm.iter().flat_map(|swarm| swarm.lights(self.time)).map(lamp_of);
        scene.lights_of(self.program_name()).map(|(_, lamp)| lamp.clone()).chain(swarm).collect()
    }

    /// With the material that the scene states.
    pub fn surface(&self, hit: &Hit) -> Surface {
        let (scene, plain) = (&self.settings.scene, Surface::at(&hit.point));
        let material = scene.objects[hit.object].material.over(&scene.material);
        Surface {
            color: material.tint.map_or(plain.color, Vec3::as_dvec3),
            roughness: material.roughness.map_or(plain.roughness, f64::from),
            metalness: material.metalness.map_or(plain.metalness, f64::from),
            ..plain
        }
    }

    /// Draws, and checks each pixel that no edge crosses. `expected` also gets the camera's position.
    #[track_caller]
    pub fn assert_shows(
        &mut self,
        size: [u32; 2],
        what: &str,
        expected: impl Fn(&Self, &Hit, Vec3) -> DVec3,
    ) -> Picture {
        let picture = self.draw(size);
        assert_eq!(self.statistics().nan_pixels, 0, "{what}");
        let (caster, eye) = (self.caster(size), self.camera(size).position);
        let background = to_bytes(self.settings.scene.background.as_dvec3());
        let (mut checked, mut wrong) = (0, Vec::new());
        for (x, y, hit) in caster.clear_pixels() {
            let color_of = |hit: Hit| to_bytes(expected(self, &hit, eye));
            let (actual, exact) = (picture.at(x, y), hit.map_or(background, color_of));
            // Where the colour jumps or is very steep, anything between its nearest neighbours is right.
            let lies_between = || {
                let around: Vec<_> = caster.near_misses(x, y).map(color_of).chain([exact]).collect();
                let nearest = |i: usize| {
                    let channel = || around.iter().map(|color| color[i]);
                    actual[i].clamp(channel().min().unwrap(), channel().max().unwrap())
                };
                gap(actual, [0, 1, 2].map(nearest)) <= TOLERANCE
            };
            if gap(actual, exact) > TOLERANCE && !lies_between() {
                wrong.push(format!("{x},{y} is {actual:?}, not {exact:?}"));
            }
            checked += usize::from(hit.is_some());
        }
        assert!(checked >= 40, "{what}: only {checked} pixels show an object");
        assert!(wrong.is_empty(), "{what}: {} of {checked} pixels are wrong: {}", wrong.len(), wrong[0]);
        picture
    }
}
