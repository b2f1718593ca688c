//! Each model of the shader library on the GPU, against the reference.

use fastrand::Rng;
use glam::{Vec3, vec3};
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::scene::{Camera, Handedness, Lamp, LightKind, Material, Object, Setting};

use crate::reference::{Attenuation, Cone, Model, Reflection};
use crate::support::*;

const SIZE: [u32; 2] = [41, 31];

#[track_caller]
fn assert_lit_by(lab: &mut Lab, model: Model, size: [u32; 2], what: &str) -> Picture {
    let (lamps, ambient) = (lab.settings.scene.lights.clone(), lab.settings.scene.ambient.unwrap());
    let what = format!("{what}, {model:?}");
    lab.assert_shows(size, &what, |lab, hit, eye| model.shade(&lab.surface(hit), eye, ambient, &lamps))
}

fn every_model_lab() -> Lab {
    let project = Project::wall("", "");
    project.write("PixelShader.hlsl", include_str!("models.hlsl"));
    Lab::open(project)
}

/// One of the 36 combinations, which `models.hlsl` is set to.
fn choose(lab: &mut Lab, number: usize, power: f64) -> Model {
    let reflections = [
        Reflection::Lambert,
        Model::FIVE_LIGHTS.reflection,
        Reflection::BlinnPhong { power },
        Reflection::CookTorrance,
    ];
    let (reflection, curve, cone) = (number % 4, number % 3, (number + number / 12) % 3);
    lab.set_value("chosen", Some(Setting::Numbers(vec![reflection as f64, curve as f64, cone as f64, power])));
    Model {
        reflection: reflections[reflection],
        attenuation: [Attenuation::Range, Attenuation::Classic, Attenuation::Power][curve],
        cone: [Cone::Power, Cone::Angle, Cone::InnerOuter][cone],
    }
}

fn between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

fn vector(random: &mut Rng, low: f32, high: f32) -> Vec3 {
    Vec3::from_array([(); 3].map(|()| between(random, low, high)))
}

fn random_lamp(random: &mut Rng, kind: LightKind) -> Lamp {
    let (position, outer_angle) = (vector(random, -3.0, 3.0) + Vec3::Y * 3.0, between(random, 10.0, 70.0));
    Lamp {
        kind,
        position,
        outer_angle,
        direction: (vector(random, -1.5, 1.5) - position) * between(random, 0.1, 3.0),
        color: vector(random, 0.0, 1.0),
        intensity: between(random, 0.2, 0.9),
        range: between(random, 3.0, 12.0),
        spot_falloff: between(random, 0.5, 40.0),
        inner_angle: outer_angle * random.f32(),
        attenuation: vec3(between(random, 0.5, 1.5), random.f32() * 0.3, random.f32() * 0.1),
        falloff: between(random, 0.5, 5.0),
        ..Lamp::default()
    }
}

/// Stretched objects on a floor, with every kind of light.
fn randomise(lab: &mut Lab, seed: u64) {
    let random = &mut Rng::with_seed(seed);
    let objects = [Primitive::Plane, Primitive::CoarseSphere, Primitive::Cube].map(|primitive| {
        let (tint, roughness, metalness) = (Some(vector(random, 0.1, 1.0)), Some(random.f32()), Some(random.f32()));
        let material = Material { tint, roughness, metalness, ..Material::default() };
        let (rotation, scale) = match primitive {
            Primitive::Plane => (vector(random, -10.0, 10.0), vector(random, 4.0, 6.0)),
            _ => (vector(random, -180.0, 180.0), vector(random, 0.6, 2.0)),
        };
        Object { material, rotation, scale, ..shape(primitive, vector(random, -1.0, 1.0) * vec3(2.0, 0.2, 2.0)) }
    });
    let (sin, cos) = between(random, 0.0, std::f32::consts::TAU).sin_cos();
    let position = vec3(sin * 5.0, between(random, 3.0, 6.0), cos * 5.0);
    lab.settings.camera = Some(Camera { position, fov: between(random, 30.0, 70.0), ..Camera::default() });
    let scene = &mut lab.settings.scene;
    scene.handedness = Some(if random.bool() { Handedness::Left } else { Handedness::Right });
    (scene.objects, scene.ambient) = (objects.into(), Some(vector(random, 0.0, 0.2)));
    scene.lights = (0..5).map(|index| random_lamp(random, LightKind::ALL[2 - index % 3])).collect();
}

#[test]
fn five_lights_matches_the_reference() {
    let picture = assert_lit_by(&mut Lab::example("five-lights"), Model::FIVE_LIGHTS, [400, 100], "five-lights");
    assert!(picture.distinct_colors() > 1000);
}

#[test]
fn the_shipped_shader_matches_in_random_scenes_with_each_switch() {
    let mut lab = Lab::example("five-lights");
    for seed in 0..12 {
        let (tint_specular, drop_unlit_specular) = (seed & 1 != 0, seed & 2 != 0);
        randomise(&mut lab, 100 + seed);
        // Only a wide highlight leaks past the shadow's edge.
        lab.settings.scene.objects[1].material.roughness = Some(0.995);
        lab.set_value("tintSpecular", Some(Setting::Switch(tint_specular)));
        lab.set_value("dropUnlitSpecular", Some(Setting::Switch(drop_unlit_specular)));
        let model =
            Model { reflection: Reflection::Phong { tint_specular, drop_unlit_specular }, ..Model::FIVE_LIGHTS };
        assert!(assert_lit_by(&mut lab, model, SIZE, &format!("seed {seed}")).distinct_colors() > 50);
    }
}

#[test]
fn every_combination_matches_in_a_random_scene() {
    let mut lab = every_model_lab();
    for number in 0..36 {
        randomise(&mut lab, number as u64);
        let model = choose(&mut lab, number, 1.0 + number as f64 * 5.0);
        assert!(assert_lit_by(&mut lab, model, SIZE, &format!("seed {number}")).distinct_colors() > 50);
    }
}

#[test]
fn every_model_matches_at_its_edges() {
    let spot =
        Lamp { kind: LightKind::Spot, position: Vec3::NEG_Z, direction: Vec3::Z, intensity: 0.6, ..Lamp::default() };
    let point = Lamp { kind: LightKind::Point, ..spot.clone() };
    let sun = Lamp { kind: LightKind::Directional, ..spot.clone() };
    let edges = [
        ("past the range", Lamp { range: 1.5, ..point.clone() }),
        ("at the range", Lamp { range: 1.0, ..point.clone() }),
        ("no range", Lamp { range: 0.0, ..point.clone() }),
        ("on the surface", Lamp { position: Vec3::ZERO, ..point.clone() }),
        ("at the camera", Lamp { position: Vec3::NEG_Z * 2.0, ..point.clone() }),
        ("no terms", Lamp { attenuation: Vec3::ZERO, falloff: 0.0, ..point }),
        ("a hard rim", Lamp { inner_angle: 45.0, outer_angle: 45.0, spot_falloff: 200.0, ..spot.clone() }),
        ("a wide cone", Lamp { direction: Vec3::X, outer_angle: 120.0, spot_falloff: 0.0, ..spot.clone() }),
        ("a cone without direction", Lamp { direction: Vec3::ZERO, ..spot }),
        ("facing away", Lamp { direction: Vec3::NEG_Z, ..sun.clone() }),
        ("just behind", Lamp { direction: vec3(1.0, 0.0, -0.1), ..sun.clone() }),
        ("no direction", Lamp { direction: Vec3::ZERO, ..sun }),
    ];
    let mut lab = every_model_lab();
    lab.settings.scene.ambient = Some(Vec3::splat(0.1));
    for (what, lamp) in edges {
        lab.settings.scene.lights = vec![lamp];
        for number in 0..8 {
            let (roughness, tint) = (Some((number / 4) as f32), Some(vec3(0.9, 0.6, 0.3)));
            lab.settings.scene.material = Material { roughness, tint, metalness: Some(0.5), ..Material::default() };
            let model = choose(&mut lab, number, (number / 4 * 256) as f64);
            // The middle pixel lies exactly on the axis.
            assert_lit_by(&mut lab, model, [13, 13], &format!("{what}, roughness {roughness:?}"));
        }
    }
}

#[test]
fn curves_and_cones_end_exactly_at_the_range_and_the_rim() {
    let globals = "#include \"Lighting.hlsli\"\nfloat one = 1;";
    let body = "float3 rim = float3(sin(one), cos(one), 0), down = float3(0, -one, 0);
        float3 curves = float3(AttenuationRange(one, 1), AttenuationClassic(one, 1, 1), AttenuationPower(one, 1, 2));
        float3 cones = float3(ConePower(float3(one, 0, 0), down, 0), ConeByAngle(rim, down, one, 200), ConeInnerOuter(rim, down, 0.5, one));
        return all(curves == 0) && all(abs(cones) < 1e-3) ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);";
    assert_eq!(Lab::wall(globals, body).draw([2, 2]).middle(), GREEN);
}
