//! Reading `lab.toml`.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3, vec3};
use hlsl_lab::assets::image::StandIn;
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::scene::file::MAX_OBJECTS;
use hlsl_lab::scene::*;
use hlsl_lab::source::Reader;

use crate::{FORMAT_1, Folder, in_repository, load, settings_in};

fn map<T, V: Into<T>, const N: usize>(entries: [(&str, V); N]) -> BTreeMap<String, T> {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect()
}

fn numbers(numbers: &[f64]) -> Setting {
    Setting::Numbers(numbers.to_vec())
}

#[test]
fn format_1_opens_with_every_key() {
    let at = |name: &str| std::path::absolute(in_repository("tests/project/format-1").join(name)).unwrap();
    let ball = Object {
        name: "Ball".into(),
        mesh: MeshSource::Primitive(Primitive::CoarseSphere),
        faceted: true,
        visible: false,
        position: vec3(1.0, 2.0, 3.0),
        rotation: vec3(10.0, 20.0, 30.0),
        scale: vec3(1.0, 2.0, 1.0),
        material: Material {
            tint: Some(Vec3::X),
            opacity: Some(0.5),
            roughness: Some(0.75),
            metalness: Some(0.0),
            specular_color: Some(vec3(1.0, 1.0, 0.0)),
            specular_power: Some(8.0),
            emissive: Some(Vec3::splat(0.125)),
            uv_scale: Some(Vec2::splat(4.0)),
            uv_offset: Some(Vec2::new(0.25, 0.0)),
            texture: Some(ImageSource::File(at("images/wood.png"))),
        },
        values: map([("wobble", numbers(&[3.0]))]),
        textures: map([("NormalMap", ImageSource::StandIn(StandIn::Bumps))]),
        only: vec!["Lit".into()],
    };
    let key = Lamp {
        name: "Key".into(),
        kind: LightKind::Spot,
        enabled: false,
        color: vec3(1.0, 0.5, 0.0),
        intensity: 2.0,
        direction: vec3(0.0, -1.0, 1.0),
        position: vec3(0.0, 5.0, -5.0),
        range: 12.0,
        spot_falloff: 40.0,
        inner_angle: 10.0,
        outer_angle: 15.0,
        attenuation: vec3(0.5, 0.25, 0.125),
        falloff: 3.0,
        values: map([("CastsShadows", Setting::Switch(true))]),
        only: vec!["Spot".into()],
        ..Lamp::default()
    };
    let scene = Scene {
        handedness: Some(Handedness::Right),
        background: vec3(0.2, 0.4, 0.6),
        ambient: Some(Vec3::splat(0.25)),
        material: Material {
            tint: Some(vec3(1.0, 0.5, 0.25)),
            opacity: Some(0.9),
            roughness: Some(0.3),
            metalness: Some(1.0),
            specular_color: Some(Vec3::splat(0.5)),
            specular_power: Some(32.0),
            emissive: Some(vec3(0.0, 0.0, 0.1)),
            uv_scale: Some(Vec2::new(2.0, 3.0)),
            uv_offset: Some(Vec2::splat(0.5)),
            texture: Some(ImageSource::StandIn(StandIn::Checker)),
        },
        objects: vec![
            ball,
            Object { scale: Vec3::splat(2.0), ..Object::new(MeshSource::File(at("models/teapot.obj"))) },
        ],
        objects_are_automatic: false,
        lights: vec![key, Lamp { kind: LightKind::Point, color: Vec3::splat(0.5), ..Lamp::default() }, Lamp::default()],
        unlit: false,
        swarm: Some(Swarm {
            count: 100,
            seed: 7,
            center: vec3(0.0, 2.0, 0.0),
            size: vec3(10.0, 1.0, 10.0),
            range: 2.0,
            intensity: 0.5,
            speed: 0.0,
            spots: 0.5,
        }),
        values: map([
            ("fog.density", numbers(&[0.02])),
            ("fog.start", numbers(&[5.0])),
            ("UseFog", Setting::Switch(true)),
            ("lights[1].Color", numbers(&[0.0, 0.0, 1.0])),
            ("turn", numbers(&[0.0, 1.0, -1.0, 0.0])),
        ]),
        bindings: map([("sun", "-light[0].direction"), ("scene.eye", "camera.position")]),
        textures: map([
            ("Albedo", ImageSource::StandIn(StandIn::Tiles)),
            ("Mask", ImageSource::File(at("images/mask.png"))),
        ]),
    };
    let lit = ProgramChoice {
        name: "Lit".into(),
        vertex: Some(at("lit_vs.hlsl")),
        vertex_entry: Some("VSMain".into()),
        pixel: Some(at("lit_ps.hlsl")),
        pixel_entry: Some("PSMain".into()),
        defines: map([("FOG", "0")]),
        values: map([("gain", numbers(&[1.5]))]),
        ..ProgramChoice::default()
    };
    let spot = ProgramChoice { effect: Some(at("Basic.fx")), technique: Some("Spot".into()), ..Default::default() };
    let expected = Settings {
        targets: Default::default(),
        buffers: Default::default(),
        passes: Vec::new(),
        title: "Format 1".into(),
        about: "Every key, once.".into(),
        include: vec![at("headers"), at("more")],
        defines: map([("QUALITY", "high"), ("COUNT", "4"), ("GAIN", "2.0"), ("SHADOWS", "1")]),
        hosts: vec![at("src/Lights.h")],
        pairs: map([("Light", "engine::Light")]),
        unmatched: Default::default(),
        allow: Vec::new(),
        programs: vec![lit, spot],
        program: Some("Lit".into()),
        renderer: Renderer::Deferred,
        msaa: 4,
        camera: Some(Camera {
            position: vec3(1.0, 2.0, -3.0),
            target: Vec3::Y,
            fov: 55.0,
            near: Some(0.1),
            far: Some(100.0),
        }),
        scene,
    };
    assert_eq!(load(&at("lab.toml")).unwrap().settings(), &expected);
}

#[test]
fn an_empty_list_differs_from_none() {
    assert_eq!(settings_in(""), Settings::default());
    let scene = settings_in("lights = []\nobjects = []").scene;
    assert!(scene.unlit && !scene.objects_are_automatic);
}

#[test]
fn mistakes_get_their_line_and_cause() {
    let cases = [
        ("title = 'a'\nambiant = 1", 2, "did you mean `ambient`?"),
        ("[[lights]]\ntype = 'point'\nRange = 1", 3, "did you mean `range`?"),
        ("[[objects]]\nmesh = 'cube'\nroughnes = 1", 3, "did you mean `roughness`?"),
        ("\n[[light]]", 2, "did you mean `lights`?"),
        ("[camera]\nzzz = 1", 2, "the keys here are position, target, fov, near, far"),
        ("[camera]\nambient = 1", 2, "belongs at the top of the file"),
        ("[[lights]]\ntype = 'piont'", 2, "did you mean `point`?"),
        ("[[objects]]\nmesh = 'spere'", 2, "did you mean `sphere`?"),
        ("[textures]\na = 'chequer'", 2, "did you mean `checker`?"),
        ("renderer = 'x'", 1, "the choices are forward, deferred, clustered"),
        ("future = 1\nversion = 2", 2, "from a newer hlsl-lab"),
        ("version = 0", 1, "a whole number from 1"),
        ("msaa = 3", 1, "1, 2, 4 or 8"),
        ("[material]\nroughness = 1.5", 2, "`roughness` must be from 0 to 1"),
        ("[camera]\nposition = [\n0,\nnan,\n0]", 4, "a finite number"),
        ("[camera]\nposition = [1e39, 0, 0]", 2, "from -1e12 to 1e12"),
        ("[camera]\nposition = [1, 2]", 2, "three numbers"),
        ("[camera]\nnear = 2\nfar = 1", 3, "greater than `near`"),
        ("[values]\ngain = -inf", 2, "a finite number"),
        ("[values]\ngain = 'loud'", 2, "a list of numbers"),
        ("[values]\n'a.b' = 1\na.b = 2", 3, "`a.b` is set twice"),
        ("[[lights]]\ncolor = 1\ncolour = 1", 3, "set twice"),
        ("ambient = '#12345'", 1, "a colour"),
        ("[swarm]\ncount = 2000000", 2, "the limit of 1048576"),
        ("[[lights]]\n[swarm]\ncount = 1048576", 3, "1048577 lights"),
        ("[lights]\ntype = 'point'", 1, "each headed [[lights]]"),
        ("[[camera]]", 1, "written [camera]"),
        ("[[lights]]\nposition = [0, 0, 0]", 2, "needs a `type`"),
        ("[[objects]]\nmesh = 'cube'\n[[objects]]", 3, "needs a `mesh`"),
        ("\n[[programs]]\nname = 'a'", 2, "needs `pixel`, `vertex` or `effect`"),
        ("[[programs]]\npixel = 'a'\neffect = 'b'", 3, "not both"),
        ("[[programs]]\npixel = 'a'\ntechnique = 'b'", 3, "needs `effect`"),
        ("\nhosts = [\"src\\Light.h\"]", 2, "single quotes"),
        ("\nhosts = [\"src\\new.h\"]", 2, "single quotes"),
        ("title = 'a'\ntitle = 'b'", 2, "not valid TOML"),
    ];
    let folder = Folder::new();
    for (text, line, cause) in cases {
        let error = folder.open(text).expect_err(text);
        assert!(error.to_string().contains(cause), "{text}\n{error}");
        assert_eq!(error.location.as_ref().map(|place| place.line), Some(line), "{error}");
    }
}

#[test]
fn limits_hold_on_both_sides() {
    let folder = Folder::new();
    let objects = |count| folder.open("[[objects]]\nmesh = 'cube'\n".repeat(count));
    assert_eq!(objects(MAX_OBJECTS).unwrap().settings().scene.objects.len(), MAX_OBJECTS);
    assert!(objects(MAX_OBJECTS + 1).unwrap_err().message.contains("more than the limit of 16384"));
    for (open, close) in [("[", "]"), ("{a=", "}")] {
        assert!(folder.open(format!("values.a = {}1{}", open.repeat(50_000), close.repeat(50_000))).is_err());
    }
    assert!(folder.open(format!("values{} = 1", ".a".repeat(50_000))).is_err());
}

#[test]
fn paths_are_found_as_on_windows() {
    let folder = Folder::new();
    std::fs::create_dir(folder.join("My Models")).unwrap();
    folder.open("[[objects]]\nmesh = 'my models\\ЧАЙНИК.OBJ'").unwrap();
    let mut reader = Reader::default();
    LabFile::load(&folder.join("lab.toml"), &mut reader).unwrap();
    assert_eq!(reader.dependencies.changed(), None);

    let model = folder.join("My Models/Чайник.obj");
    std::fs::write(&model, "").unwrap();
    assert!(reader.dependencies.changed().is_some());
    let file = load(&folder.join("lab.toml")).unwrap();
    let MeshSource::File(found) = &file.settings().scene.objects[0].mesh else { panic!("not a file") };
    assert_eq!(found.canonicalize().unwrap(), model.canonicalize().unwrap());
}

#[test]
fn keys_are_located_in_every_notation() {
    let file = Folder::new().open(FORMAT_1).unwrap();
    let cases: [(&[&str], &str); 6] = [
        (&["programs", "0", "pixel"], "\"lit_ps.hlsl\""),
        (&["bindings", "scene.eye"], "\"camera.position\""),
        (&["values", "fog.start"], "5"),
        (&["values", "lights[1].Color"], "\"#0000ff\""),
        (&["lights", "1", "color"], "0.5"),
        (&["include", "0"], "\"headers\""),
    ];
    for (keys, text) in cases {
        let place = file.locate(keys);
        assert_eq!(&place.excerpt[place.highlight], text);
    }
    let nowhere = file.locate(&["programs", "9", "pixel"]);
    assert_eq!((nowhere.path, nowhere.line), (file.path, 0));
}

#[test]
fn the_manual_names_every_key_and_its_samples_load() {
    let manual = std::fs::read_to_string(in_repository("docs/lab-toml.md")).unwrap().replace('\r', "");
    let samples: Vec<_> = manual.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(samples.len() > 1);
    for sample in samples {
        assert_ne!(settings_in(sample), Settings::default());
    }
    let mut user_chooses = false;
    for line in FORMAT_1.lines() {
        if line.starts_with('[') {
            user_chooses =
                ["values]", "textures]", "bindings]", "defines]", "pairs]"].iter().any(|end| line.ends_with(end));
        } else if let Some((key, _)) = line.split_once(" = ").filter(|_| !user_chooses) {
            assert!(manual.contains(&format!("`{}`", key.replace("colour", "color"))), "{key}");
        }
    }
}
