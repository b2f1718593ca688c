//! Seeded properties: what is saved is what loads, and no text makes loading panic.

use std::collections::BTreeMap;
use std::path::PathBuf;

use fastrand::Rng;
use glam::{Vec2, Vec3};
use hlsl_lab::assets::image::StandIn;
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::scene::*;

use crate::{FORMAT_1, Folder, load};

/// The notations that the format's own sample does not use.
const UNUSUAL: &str = "\
camera = { fov = 30 } # inline
material.tint = 1
swarm.centre = [1, 2, 3]
objects = [
  { mesh = 'cube', values.a.b = 1 }, # first
  { mesh = 'quad', values = { a = { b = 2 } } }
]
[[lights]]
[lights.values.a]
b = 1
[[programs]]
pixel = 'a'
[values.a]
b = 1 # nested
[[lights]]
range = 1
[programs.values]
c = 2
[values]
c.d = 1
";

struct Editor<'a> {
    random: Rng,
    folder: &'a Folder,
}

impl Editor<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn maybe<T>(&mut self, place: &mut T, make: impl FnOnce(&mut Self) -> T) {
        if self.random.usize(..5) == 0 {
            *place = make(self);
        }
    }

    fn option<T>(&mut self, place: &mut Option<T>, make: impl FnOnce(&mut Self) -> T) {
        self.maybe(place, |editor| editor.random.bool().then(|| make(editor)));
    }

    fn text(&mut self) -> String {
        let odd =
            ["", "a", "a.b", "c", "c.d", "fog", "colour", "x[1]", "7", "%s ## \"'\\", "\0\x1b\x1a", "a\r\n# b\n", "光"];
        self.pick(&odd).to_owned()
    }

    fn path(&mut self) -> PathBuf {
        self.folder.join(self.pick(&["a.obj", "cube", "sky", "my dir/é.png"]))
    }

    fn fraction(&mut self) -> f32 {
        let any = self.random.f32();
        self.pick(&[0.0, 1.0, 1e-20, any, any])
    }

    fn vector(&mut self) -> Vec3 {
        Vec3::new(self.fraction(), self.fraction(), self.fraction()) * self.pick(&[1.0, 100.0, 1e12])
    }

    fn image(&mut self) -> ImageSource {
        if self.random.bool() { ImageSource::File(self.path()) } else { ImageSource::StandIn(self.pick(&StandIn::ALL)) }
    }

    fn setting(&mut self) -> Setting {
        let any = self.random.f64();
        match self.random.usize(..5) {
            0 => Setting::Switch(self.random.bool()),
            count => Setting::Numbers((0..count).map(|_| self.pick(&[any, -0.5, 4294967295.0, 1e300, 1e15])).collect()),
        }
    }

    fn map<T>(&mut self, map: &mut BTreeMap<String, T>, make: fn(&mut Self) -> T) {
        map.retain(|_, _| self.random.usize(..4) > 0);
        map.values_mut().for_each(|value| self.maybe(value, make));
        while self.random.usize(..3) == 0 {
            map.insert(self.text(), make(self));
        }
    }

    fn list<T: Clone>(&mut self, list: &mut Vec<T>, blank: T, edit: fn(&mut Self, &mut T)) {
        list.retain(|_| self.random.usize(..4) > 0);
        while self.random.usize(..3) == 0 {
            list.insert(self.random.usize(..=list.len()), blank.clone());
        }
        if self.random.usize(..4) == 0 {
            self.random.shuffle(list);
        }
        for element in list {
            if self.random.bool() {
                edit(self, element);
            }
        }
    }

    fn material(&mut self, material: &mut Material) {
        for color in [&mut material.tint, &mut material.specular_color, &mut material.emissive] {
            self.option(color, Self::vector);
        }
        for number in [&mut material.opacity, &mut material.roughness, &mut material.metalness] {
            self.option(number, Self::fraction);
        }
        self.option(&mut material.uv_scale, |editor| Vec2::new(editor.fraction(), editor.fraction()));
        self.option(&mut material.texture, Self::image);
    }

    fn object(&mut self, object: &mut Object) {
        self.maybe(&mut object.name, Self::text);
        self.maybe(&mut object.mesh, |editor| MeshSource::Primitive(editor.pick(&Primitive::ALL)));
        self.maybe(&mut object.mesh, |editor| MeshSource::File(editor.path()));
        self.maybe(&mut object.visible, |editor| editor.random.bool());
        for vector in [&mut object.position, &mut object.rotation, &mut object.scale] {
            self.maybe(vector, |editor| -editor.vector());
        }
        self.material(&mut object.material);
        self.map(&mut object.values, Self::setting);
        self.map(&mut object.textures, Self::image);
    }

    fn lamp(&mut self, lamp: &mut Lamp) {
        self.maybe(&mut lamp.kind, |editor| editor.pick(&LightKind::ALL));
        for vector in [&mut lamp.color, &mut lamp.direction, &mut lamp.position, &mut lamp.attenuation] {
            self.maybe(vector, Self::vector);
        }
        for number in [&mut lamp.intensity, &mut lamp.range, &mut lamp.inner_angle, &mut lamp.falloff] {
            self.maybe(number, Self::fraction);
        }
        self.map(&mut lamp.values, Self::setting);
        self.list(&mut lamp.only, String::new(), |editor, name| *name = editor.text());
    }

    fn settings(&mut self, settings: &mut Settings) {
        self.maybe(&mut settings.about, Self::text);
        self.option(&mut settings.program, Self::text);
        self.maybe(&mut settings.renderer, |editor| editor.pick(&Renderer::ALL));
        self.list(&mut settings.include, self.folder.join("a"), |editor, path| *path = editor.path());
        self.map(&mut settings.defines, Self::text);
        let program = ProgramChoice { effect: Some(self.path()), ..ProgramChoice::default() };
        self.list(&mut settings.programs, program, |editor, program| editor.map(&mut program.values, Self::setting));
        self.option(&mut settings.camera, |editor| Camera { target: editor.vector(), ..Camera::default() });
        let scene = &mut settings.scene;
        self.option(&mut scene.ambient, Self::vector);
        self.material(&mut scene.material);
        self.list(&mut scene.objects, Object::new(MeshSource::Primitive(Primitive::Sphere)), Self::object);
        scene.objects_are_automatic = scene.objects.is_empty() && self.random.bool();
        self.list(&mut scene.lights, Lamp::default(), Self::lamp);
        scene.unlit = scene.lights.is_empty() && self.random.bool();
        self.option(&mut scene.swarm, |editor| Swarm { seed: editor.random.u64(..), ..Swarm::default() });
        self.map(&mut scene.values, Self::setting);
        self.map(&mut scene.bindings, Self::text);
        self.map(&mut scene.textures, Self::image);
    }
}

#[test]
fn saving_then_loading_is_the_identity() {
    let folder = Folder::new();
    for seed in 0..150 {
        let mut editor = Editor { random: Rng::with_seed(seed), folder: &folder };
        let mut file = folder.open(["", FORMAT_1, UNUSUAL][seed as usize % 3]).unwrap();
        for _ in 0..3 {
            let (before, base) = (folder.text(), file.settings().clone());
            let mut settings = base.clone();
            editor.settings(&mut settings);
            let context = format!("seed {seed}:\n{before}\n-- became --\n{}", file.text_with(&settings, &file.path));
            file.save(&settings).unwrap_or_else(|error| panic!("{error}\n{context}"));
            assert_eq!(load(&file.path).unwrap().settings(), &settings, "{context}");
            for (ours, theirs) in [(&base, &settings), (&settings, &base), (&settings, &settings)] {
                assert_eq!(Settings::merge(&base, ours, theirs), settings, "{context}");
            }
        }
    }
}

#[test]
fn damaged_files_load_or_name_their_line() {
    let folder = Folder::new();
    let values = ["nan", "-1", "1e99", "[]", "{}", "[[]]", "[{}]", "''", "'#ééé'", "true", "1979-05-27", "{a.b = [1]}"];
    let mut random = Rng::with_seed(1);
    let mut refused = 0;
    for round in 0..1000 {
        let mut lines: Vec<Vec<u8>> = [FORMAT_1, UNUSUAL][round % 2].lines().map(Vec::from).collect();
        let (at, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
        let (equals, column) = (lines[at].iter().position(|byte| *byte == b'='), random.usize(..=lines[at].len()));
        match (random.usize(..5), equals) {
            (0, _) => lines.swap(at, other),
            (1, _) => lines[at].truncate(column),
            (2, _) | (_, None) => lines[at].insert(column, random.u8(..)),
            (_, Some(equals)) => lines[at] = [&lines[at][..=equals], values[other % values.len()].as_bytes()].concat(),
        }
        if let Err(error) = folder.open(lines.join(&b'\n')) {
            assert!(error.location.as_ref().is_some_and(|place| place.line > 0), "{error}");
            assert!(error.to_string().contains("lab.toml"));
            refused += 1;
        }
    }
    assert!((500..1000).contains(&refused), "{refused}");
}
