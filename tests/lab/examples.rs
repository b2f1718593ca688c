//! Every program of every example draws, and draws what its equation says.

use glam::{DMat3, DVec3, Vec3};
use hlsl_lab::assets::image::StandIn;
use hlsl_lab::project::examples;
use hlsl_lab::scene::{ImageSource, Lamp, LightKind, Setting, Values};

use crate::reference::equations::*;
use crate::reference::{Attenuation, Cone, Hit, Model, Reflection, Surface};
use crate::support::*;

const GREY: f64 = 128.0 / 255.0;

const UNFADED: Model = Model { reflection: Reflection::Lambert, attenuation: Attenuation::None, cone: Cone::Power };

fn each_program(lab: &mut Lab, mut test: impl FnMut(&mut Lab, &str)) {
    let names: Vec<String> = lab.catalog().programs.iter().map(|program| program.name.clone()).collect();
    assert!(!names.is_empty(), "{}", lab.complaints());
    for name in names {
        lab.settings.program = Some(name.clone());
        lab.settle();
        assert_eq!(lab.program_name(), name);
        test(lab, &name);
    }
}

/// Checks each program with one sample per pixel and a grey in place of each texture.
#[track_caller]
fn assert_follows(name: &str, equation: impl Fn(&Lab, &Hit, Vec3, &[Lamp]) -> DVec3) {
    let mut lab = Lab::example(name);
    lab.settings.msaa = 1;
    for texture in lab.settings.scene.objects.iter_mut().filter_map(|object| object.material.texture.as_mut()) {
        *texture = ImageSource::StandIn(StandIn::Grey);
    }
    each_program(&mut lab, |lab, program| {
        let (lamps, size) = (lab.lamps(), if name == "specular" { [224, 126] } else { [112, 63] });
        lab.assert_shows(size, program, |lab, hit, eye| equation(lab, hit, eye, &lamps));
    });
}

fn ambient(lab: &Lab) -> Vec3 {
    lab.settings.scene.ambient.unwrap()
}

fn number(values: &Values, name: &str) -> Option<usize> {
    values.get(name).map(|value| value.numbers()[0] as usize)
}

fn towards(eye: Vec3, hit: &Hit) -> DVec3 {
    (eye.as_dvec3() - hit.point.position).normalize()
}

/// `S` in the XNA effects.
fn effect_surface(lab: &Lab, hit: &Hit, diffuse: f64) -> Surface {
    let object = &lab.settings.scene.objects[hit.object];
    let texture = if object.values.get("TextureEnabled") == Some(&Setting::Switch(false)) { 1.0 } else { GREY };
    Surface { color: object.material.tint.map_or(DVec3::splat(diffuse), Vec3::as_dvec3) * texture, ..lab.surface(hit) }
}

#[test]
fn every_program_draws_without_problems() {
    for example in examples::all() {
        each_program(&mut Lab::example(example.name), |lab, program| {
            let what = format!("{}: {program}", example.name);
            assert!(lab.draw([96, 54]).distinct_colors() > 40, "{what}");
            assert_eq!((lab.statistics().nan_pixels, lab.statistics().runaway_pixels), (0, 0), "{what}");
            assert!(!lab.is_unsaved(), "{what}");
        });
    }
}

#[test]
fn the_gallery_shows_every_example() {
    let page = std::fs::read_to_string(repository("docs/gallery.md")).unwrap().replace('\n', " ");
    for example in examples::all() {
        let image = format!("images/{}.png", example.name);
        assert!(page.contains(&image) && page.contains(&example.about), "run scripts/gallery for {}", example.name);
        assert!(repository("docs").join(image).is_file());
    }
}

#[test]
fn shading() {
    let reflection = Reflection::Phong { tint_specular: false, drop_unlit_specular: true };
    assert_follows("shading", |lab, hit, eye, lamps| {
        let (object, surface) = (&lab.settings.scene.objects[hit.object], lab.surface(hit));
        let shade = |position, normal| {
            Model { reflection, ..UNFADED }.shade(&Surface { position, normal, ..surface }, eye, ambient(lab), lamps)
        };
        let world = DMat3::from_mat4(object.world().as_dmat4());
        match (number(&object.values, "perVertex"), number(&object.values, "correctNormals")) {
            (Some(1), _) => hit.corners.iter().map(|(own, weight)| shade(own.position, own.normal) * *weight).sum(),
            (_, Some(0)) => shade(surface.position, (world * world.transpose() * surface.normal).normalize()),
            _ => shade(surface.position, surface.normal),
        }
    });
}

#[test]
fn colour_mixing() {
    let model = Model { attenuation: Attenuation::Range, ..UNFADED };
    assert_follows("colour-mixing", |lab, hit, eye, lamps| model.shade(&lab.surface(hit), eye, ambient(lab), lamps));
}

#[test]
fn specular() {
    assert_follows("specular", |lab, hit, eye, lamps| {
        let (surface, values) = (lab.surface(hit), &lab.settings.scene.objects[hit.object].values);
        let reflection = match number(values, "specularModel") {
            Some(2) => Reflection::CookTorrance,
            Some(1) if surface.roughness < 1.0 => {
                Reflection::BlinnPhong { power: specular_exponent(surface.roughness) }
            }
            _ => Model::FIVE_LIGHTS.reflection,
        };
        Model { reflection, ..UNFADED }.shade(&surface, eye, ambient(lab), lamps)
    });
}

#[test]
fn attenuation() {
    assert_follows("attenuation", |lab, hit, eye, lamps| {
        let added = |lamp: &Lamp| {
            let choice = |name| number(&lamp.values, name).unwrap_or(0);
            let attenuation = [Attenuation::Range, Attenuation::Classic, Attenuation::Power][choice("CurveModel")];
            let cone = [Cone::Power, Cone::Angle, Cone::InnerOuter][choice("ConeModel")];
            Model { attenuation, cone, ..UNFADED }.contribution(&lab.surface(hit), eye, lamp)
        };
        ambient(lab).as_dvec3() * lab.surface(hit).color + lamps.iter().map(added).sum::<DVec3>()
    });
}

#[test]
fn point_light() {
    assert_follows("point-light", |lab, hit, eye, lamps| {
        let attenuation = if lab.program_name() == "Plane" { Attenuation::None } else { Attenuation::Classic };
        let light = Model { attenuation, ..UNFADED }.shade(&Surface::at(&hit.point), eye, Vec3::ZERO, lamps);
        light.min(DVec3::ONE) * GREY
    });
}

#[test]
fn packed_lights() {
    assert_follows("packed-lights", |lab, hit, eye, lamps| UNFADED.shade(&lab.surface(hit), eye, ambient(lab), lamps));
}

#[test]
fn object_space() {
    assert_follows("object-space", |lab, hit, eye, lamps| {
        let ((l, arriving), n) = (UNFADED.incoming(hit.point.position, &lamps[0]), hit.point.normal);
        assert_eq!(lamps[0].kind.name(), lab.program_name().to_lowercase());
        let reflected = 0.85 * lambert(n, l) + 0.6 * blinn_phong(n, l, towards(eye, hit), 48.0);
        GREY * (ambient(lab).as_dvec3() + reflected * arriving)
    });
}

#[test]
fn effect_point_and_spot() {
    let point = Model { attenuation: Attenuation::Power, ..UNFADED };
    for (name, model) in [("effect-point", point), ("effect-spot", Model { cone: Cone::Angle, ..UNFADED })] {
        assert_follows(name, |lab, hit, eye, lamps| {
            model.shade(&effect_surface(lab, hit, 0.85), eye, Vec3::splat(0.15), lamps)
        });
    }
}

#[test]
fn effect_three_lights() {
    assert_follows("effect-three-lights", |lab, hit, eye, lamps| {
        assert!(lamps.len() == 3 && lamps.iter().all(|lamp| lamp.kind == LightKind::Directional));
        let (n, v) = (hit.point.normal, towards(eye, hit));
        let lights = lamps.iter().map(|lamp| -lamp.direction.as_dvec3().normalize());
        let lighting = 0.1 + lights.map(|l| 0.5 * (lambert(n, l) + phong(n, l, v, 32.0))).sum::<f64>();
        lighting.min(1.0) * effect_surface(lab, hit, 1.0).color
    });
}
