//! The reference against values worked out on paper.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, PI, TAU};

use glam::{DVec2, DVec3, Vec2, Vec3, dvec3, vec3};
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::scene::{Camera, Handedness, Lamp, LightKind, MeshSource, Object};

use super::equations::*;
use super::*;

const UP: DVec3 = DVec3::Y;
const FLOOR: Surface = Surface { position: DVec3::ZERO, normal: UP, color: DVec3::ONE, roughness: 1.0, metalness: 0.0 };

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 1e-5, "{actual} is not {expected}");
}

#[test]
fn highlights() {
    let slanted = dvec3(0.6, 0.8, 0.0);
    assert_near(phong(UP, slanted, UP, 2.0), 0.64);
    assert_near(phong(UP, slanted, dvec3(-0.6, 0.8, 0.0), 256.0), 1.0);
    assert_near(phong(UP, UP, UP, specular_exponent(1.0)), 0.0);
    // The square of the cosine of half the angle is (1 + 0.8) / 2.
    assert_near(blinn_phong(UP, slanted, UP, 2.0), 0.9);
    assert_near(blinn_phong(UP, dvec3(0.8, -0.6, 0.0), UP, 2.0), 0.0);
    // Head on, D = 1 / (π α²), G = 1 and F = F0.
    assert_near(cook_torrance(UP, UP, UP, DVec3::ONE, 1.0, 0.0).x, 0.96 * 0.96 + 0.01);
    assert_near(cook_torrance(UP, UP, UP, DVec3::splat(0.5), 0.5, 1.0).x, 2.0);
    assert_near(smith_geometry(0.5, 1.0), 2.0 / 3.0);
    assert_near(schlick_fresnel(0.5, DVec3::splat(0.04)).x, 0.07);
}

#[test]
fn cook_torrance_reflects_no_more_than_it_receives() {
    const STEPS: usize = 120;
    let direction = |tilt: f64, turn: f64| dvec3(tilt.sin() * turn.cos(), tilt.cos(), tilt.sin() * turn.sin());
    let middles = |end: f64| (0..STEPS).map(move |step| (step as f64 + 0.5) / STEPS as f64 * end);
    for (roughness, metalness) in [(0.35, 0.0), (0.35, 1.0), (0.6, 0.5), (1.0, 0.0)] {
        for v in [0.0, 0.8, 1.3].map(|tilt| direction(tilt, 0.0)) {
            let at = |tilt: f64, turn| cook_torrance(UP, direction(tilt, turn), v, DVec3::ONE, roughness, metalness).x;
            let sum: f64 =
                middles(FRAC_PI_2).flat_map(|tilt| middles(TAU).map(move |turn| at(tilt, turn) * tilt.sin())).sum();
            let albedo = sum * FRAC_PI_2 * TAU / (STEPS * STEPS) as f64 / PI;
            assert!((0.4..=1.0).contains(&albedo), "{roughness} {metalness} {v}: {albedo}");
        }
    }
}

#[test]
fn curves_and_cones() {
    assert_near(range_attenuation(5.0, 10.0), 0.5625);
    assert_near(classic_attenuation(2.0, 25.0, dvec3(0.5, 0.125, 0.0)), 4.0 / 3.0);
    assert_near(classic_attenuation(25.0, 25.0, DVec3::X), 0.0);
    assert_near(power_attenuation(1500.0, 3000.0, 2.0), 0.75);
    assert_near(power_cone(cone_cosine(dvec3(0.6, 0.8, 0.0), UP * -7.0), 2.0), 0.64);
    assert_near(angle_cone(1.0, FRAC_PI_3, 2.0), 0.75);
    assert_near(angle_cone(0.49, FRAC_PI_3, 2.0), 0.0);
    assert_near(inner_outer_cone(0.625, 0.0, FRAC_PI_3), 0.15625);
}

#[test]
fn lights_add_up() {
    let spot = Lamp {
        kind: LightKind::Spot,
        position: vec3(3.0, 4.0, 0.0),
        range: 10.0,
        spot_falloff: 2.0,
        ..Lamp::default()
    };
    let sun = Lamp { color: Vec3::X, intensity: 0.5, ..Lamp::default() };
    let lamps = [lamp_of(spot.record()), sun, Lamp { enabled: false, ..Lamp::default() }];
    let surface = Surface { color: dvec3(1.0, 0.5, 0.0), ..FLOOR };
    let color = Model::FIVE_LIGHTS.shade(&surface, Vec3::Y, Vec3::splat(0.1), &lamps);
    // The spot gives 0.8 × 0.5625 × 0.64.
    assert_near(color.x, 0.1 + 0.288 + 0.5);
    assert_near(color.y, 0.05 + 0.144);
    assert_eq!(to_bytes(color), [226, 49, 0]);
}

#[test]
fn the_two_switches() {
    // From below the horizon, the mirrored ray is (-0.96, -0.28, 0).
    let lamp = Lamp { direction: vec3(-0.96, 0.28, 0.0), ..Lamp::default() };
    let surface = Surface { color: DVec3::splat(0.5), roughness: 1.0 - 1.0 / 256.0, ..FLOOR };
    for (tint_specular, drop_unlit_specular, expected) in [(false, false, 0.6), (true, false, 0.3), (false, true, 0.0)]
    {
        let model =
            Model { reflection: Reflection::Phong { tint_specular, drop_unlit_specular }, ..Model::FIVE_LIGHTS };
        assert_near(model.contribution(&surface, vec3(-0.8, 0.6, 0.0), &lamp).x, expected);
    }
}

#[test]
fn every_model_has_a_value_at_its_edges() {
    let zeros = Lamp { spot_falloff: 0.0, falloff: 0.0, attenuation: Vec3::ZERO, inner_angle: 30.0, ..Lamp::default() };
    let spot = Lamp { kind: LightKind::Spot, position: Vec3::Y, ..zeros.clone() };
    let lamps = [
        Lamp { direction: Vec3::ZERO, ..zeros },
        Lamp { direction: Vec3::ZERO, ..spot.clone() },
        Lamp { range: 0.0, ..spot.clone() },
        Lamp { position: Vec3::ZERO, ..spot.clone() },
        spot,
    ];
    let phong = Model::FIVE_LIGHTS.reflection;
    for reflection in [Reflection::Lambert, phong, Reflection::BlinnPhong { power: 0.0 }, Reflection::CookTorrance] {
        for attenuation in [Attenuation::None, Attenuation::Range, Attenuation::Classic, Attenuation::Power] {
            for cone in [Cone::Power, Cone::Angle, Cone::InnerOuter] {
                for (roughness, eye) in [(0.0, Vec3::Y), (1.0, Vec3::ZERO), (0.0, Vec3::NEG_Y)] {
                    let model = Model { reflection, attenuation, cone };
                    assert!(
                        model.shade(&Surface { roughness, ..FLOOR }, eye, Vec3::ZERO, &lamps).is_finite(),
                        "{model:?}"
                    );
                }
            }
        }
    }
}

fn shape(shape: Primitive) -> Object {
    Object::new(MeshSource::Primitive(shape))
}

/// 40 by 40 pixels from 2 units in front of the origin, where a pixel is 0.1 wide.
fn picture(objects: &[Object], handedness: Handedness) -> RayCaster {
    let position = handedness.from_left(Vec3::Z * -2.0);
    let camera = Camera { position, target: Vec3::ZERO, fov: 90.0, near: Some(0.1), far: Some(50.0) };
    RayCaster::new(objects.iter().enumerate(), handedness, camera.viewpoint(Vec2::splat(40.0), handedness, &[]))
}

#[test]
fn a_quad_looks_the_same_in_both_worlds() {
    for (handedness, facing) in [(Handedness::Left, DVec3::NEG_Z), (Handedness::Right, DVec3::Z)] {
        let caster = picture(&[Object { scale: Vec3::splat(1.05), ..shape(Primitive::Quad) }], handedness);
        let hit: Hit = caster.hit(24, 12).unwrap();
        assert!(Surface::at(&hit.point).position.abs_diff_eq(dvec3(0.45, 0.75, 0.0), 1e-5));
        assert!(
            hit.point.uv.abs_diff_eq(DVec2::new(1.5, 0.3) / 2.1, 1e-5) && hit.point.normal.abs_diff_eq(facing, 1e-5)
        );
        assert_near(hit.depth, 2.0);
        // The quad covers 20 by 20 pixels, and its rim runs through the ring around them.
        let (on, off): (Vec<_>, Vec<_>) = caster.clear_pixels().partition(|(.., hit)| hit.is_some());
        assert_eq!((on.len(), off.len()), (20 * 20, 40 * 40 - 22 * 22));
    }
}

#[test]
fn nearer_surfaces_come_first_and_backs_are_not_seen() {
    let quad = |z: f32| Object { position: Vec3::Z * z, ..shape(Primitive::Quad) };
    let turned = Object { rotation: Vec3::Y * 180.0, ..quad(-1.0) };
    let objects = [quad(1.0), quad(0.0), turned, Object { visible: false, ..quad(-0.5) }, quad(-1.95), quad(-3.0)];
    let layers = picture(&objects, Handedness::Left).layers(20, 20);
    assert_eq!(layers.iter().map(|hit| hit.object).collect::<Vec<_>>(), [1, 0]);
}

#[test]
fn a_floor_that_passes_the_camera_is_hit() {
    let floor =
        Object { position: Vec3::NEG_Y, rotation: Vec3::X * 90.0, scale: Vec3::splat(9.0), ..shape(Primitive::Quad) };
    // This ray falls by 12.5 for every 20 that it advances.
    assert_near(picture(&[floor], Handedness::Left).hit(5, 32).unwrap().depth, 1.6);
}

#[test]
fn a_squashed_sphere_has_the_normals_of_an_ellipsoid() {
    let caster = picture(&[Object { scale: vec3(1.0, 0.5, 1.0), ..shape(Primitive::Sphere) }], Handedness::Left);
    let Hit { point, corners, .. } = caster.hit(23, 16).unwrap();
    assert!(point.normal.abs_diff_eq((point.position * dvec3(1.0, 4.0, 1.0)).normalize(), 1e-4));
    let blended: DVec3 = corners.iter().map(|(corner, weight)| corner.position * *weight).sum();
    assert!(blended.abs_diff_eq(point.position, 1e-9));
}

#[test]
fn a_crease_is_an_edge() {
    let cube = Object { position: vec3(0.05, 0.0, 1.0), rotation: Vec3::Y * 45.0, ..shape(Primitive::Cube) };
    let caster = picture(&[cube], Handedness::Left);
    assert_eq!([19, 20, 21].map(|x| caster.is_clear_of_edges(x, 20)), [true, false, true]);
}
