//! Forward, deferred and clustered draw the same picture.

use glam::{DVec3, Vec3, vec3};
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::scene::{Camera, Handedness, Lamp, LightKind, Object, Renderer, Swarm};

use crate::reference::{Model, Reflection};
use crate::support::*;

const SIZE: [u32; 2] = [96, 54];

const MANY_LIGHTS: Model =
    Model { reflection: Reflection::Phong { tint_specular: false, drop_unlit_specular: true }, ..Model::FIVE_LIGHTS };

#[track_caller]
fn draw_with(lab: &mut Lab, renderer: Renderer, size: [u32; 2]) -> Picture {
    lab.settings.renderer = renderer;
    let picture = lab.draw(size);
    assert_eq!((lab.prepared().unwrap().renderer, lab.statistics().nan_pixels), (renderer, 0));
    picture
}

/// Returns the forward picture, and leaves the clustered renderer on.
#[track_caller]
fn assert_agree(lab: &mut Lab, size: [u32; 2], what: &str) -> Picture {
    let [forward, deferred, clustered] = Renderer::ALL.map(|renderer| draw_with(lab, renderer, size));
    assert_eq!(
        (forward.differences(&deferred), forward.differences(&clustered)),
        (0, 0),
        "{what}: deferred, clustered"
    );
    forward
}

fn bulb(position: Vec3, range: f32) -> Lamp {
    Lamp { kind: LightKind::Point, position, range, intensity: 0.5, ..Lamp::default() }
}

/// The shader of `many-lights` on a floor with a few simple objects, under 200 lights.
fn yard() -> Lab {
    let mut lab = Lab::example("many-lights");
    let floor = Object { scale: Vec3::splat(12.0), ..shape(Primitive::Plane, Vec3::ZERO) };
    let cube = Object { rotation: Vec3::Y * 30.0, ..shape(Primitive::Cube, vec3(-2.0, 1.0, 2.0)) };
    lab.settings.scene.objects = vec![floor, cube, shape(Primitive::CoarseSphere, vec3(1.5, 1.0, 0.0))];
    lab.settings.scene.swarm =
        Some(Swarm { count: 200, size: vec3(24.0, 1.0, 24.0), intensity: 0.4, ..Swarm::default() });
    lab.settings.camera = Some(Camera { position: vec3(0.0, 4.0, -8.0), ..Camera::default() });
    lab.settings.msaa = 1;
    lab
}

#[test]
fn many_lights_agrees_as_the_lights_move() {
    let mut lab = Lab::example("many-lights");
    lab.settings.msaa = 1;
    let first = assert_agree(&mut lab, SIZE, "at the start");
    lab.time = 2.5;
    assert!(assert_agree(&mut lab, SIZE, "later").differences(&first) > 1000);
    assert!((16..128).contains(&lab.statistics().fullest_cluster) && lab.statistics().overflowed_clusters == 0);
}

#[test]
fn five_lights_agrees() {
    assert!(assert_agree(&mut Lab::example("five-lights"), [160, 40], "five-lights").distinct_colors() > 200);
}

#[test]
fn a_swarm_matches_the_reference() {
    let mut lab = yard();
    let (lamps, ambient) = (lab.lamps(), lab.settings.scene.ambient.unwrap());
    lab.assert_shows([24, 16], "a swarm", |lab, hit, eye| MANY_LIGHTS.shade(&lab.surface(hit), eye, ambient, &lamps));
}

#[test]
fn they_agree_from_awkward_places() {
    let low = Camera { position: vec3(0.0, 0.6, -4.0), fov: 80.0, near: Some(0.5), ..Camera::default() };
    let sun = |direction, color| Lamp { direction, color, intensity: 0.3, ..Lamp::default() };
    let cases = [
        ("inside a light", low, vec![bulb(low.position, 5.0), bulb(low.position + 0.2, 1.5)]),
        ("across the near plane", low, [-1.0, 0.0, 0.5, 1.0].map(|z| bulb(vec3(z, 0.3, z - 4.0), 2.5)).into()),
        ("across the far plane", Camera { far: Some(5.0), ..low }, vec![bulb(vec3(0.0, 0.5, 2.5), 3.0)]),
        ("from above", Camera { position: Vec3::Y * 14.0, ..low }, vec![bulb(Vec3::Y, 1e12), bulb(Vec3::Y, 0.0)]),
        ("from afar", Camera { position: vec3(0.0, 300.0, -500.0), fov: 1.5, ..Camera::default() }, Vec::new()),
        (
            "with directional lights",
            low,
            vec![sun(Vec3::NEG_Y, Vec3::X), Lamp { enabled: false, ..bulb(Vec3::Y, 9.0) }, sun(Vec3::Z, Vec3::Y)],
        ),
    ];
    let mut lab = yard();
    for handedness in [Handedness::Left, Handedness::Right] {
        for (what, camera, lamps) in cases.clone() {
            (lab.settings.camera, lab.settings.scene.lights) = (Some(camera), lamps);
            lab.settings.scene.handedness = Some(handedness);
            let what = format!("{what}, {handedness:?}");
            assert!(assert_agree(&mut lab, [61, 37], &what).distinct_colors() > 200, "{what}");
        }
    }
}

#[test]
fn they_agree_without_lights_or_objects() {
    let mut lab = yard();
    (lab.settings.scene.swarm, lab.settings.scene.unlit) = (None, true);
    lab.settings.scene.lights.clear();
    assert!(assert_agree(&mut lab, [16, 9], "no lights").distinct_colors() <= 2);
    lab.settings.scene.objects.clear();
    assert_eq!(assert_agree(&mut lab, [1, 1], "nothing").distinct_colors(), 1);
}

#[test]
fn transparent_objects_blend_from_the_back() {
    let mut lab = yard();
    let pane = |z: f32, tint: Vec3, opacity: f32| {
        let mut pane = Object { scale: Vec3::splat(1.5), ..shape(Primitive::Quad, vec3(z * 0.3, 1.6, z)) };
        (pane.material.tint, pane.material.opacity) = (Some(tint), Some(opacity));
        pane
    };
    lab.settings.scene.objects.extend([pane(-2.0, Vec3::X, 0.3), pane(4.0, Vec3::Z, 0.5), pane(-1.2, Vec3::Y, 0.6)]);
    (lab.settings.scene.swarm, lab.settings.scene.lights) = (None, vec![bulb(vec3(0.0, 3.0, -5.0), 30.0)]);
    lab.settings.scene.ambient = Some(Vec3::splat(0.4));
    let picture = assert_agree(&mut lab, SIZE, "panes");

    let (caster, eye, lamps) = (lab.caster(SIZE), lab.camera(SIZE).position, lab.lamps());
    let mut deepest = 0;
    for (x, y) in [(48, 12), (40, 20), (56, 18), (30, 10), (62, 4)] {
        let layers = caster.layers(x, y);
        let blended = layers.iter().rev().fold(lab.settings.scene.background.as_dvec3(), |behind, hit| {
            let color = MANY_LIGHTS.shade(&lab.surface(hit), eye, Vec3::splat(0.4), &lamps).min(DVec3::ONE);
            behind.lerp(color, lab.settings.scene.objects[hit.object].material.opacity.unwrap_or(1.0).into())
        });
        assert_near(picture.at(x, y), crate::reference::to_bytes(blended));
        deepest = deepest.max(layers.len());
    }
    assert!(deepest >= 3);
}

#[test]
fn msaa_smooths_edges_alike() {
    let mut lab = yard();
    let jagged = draw_with(&mut lab, Renderer::Forward, SIZE);
    lab.settings.msaa = 4;
    let [forward, clustered] = [Renderer::Forward, Renderer::Clustered].map(|own| draw_with(&mut lab, own, SIZE));
    assert_eq!((lab.prepared().unwrap().samples, forward.differences(&clustered)), (4, 0));
    assert!((50..1000).contains(&forward.differences(&jagged)));
    lab.settings.renderer = Renderer::Deferred;
    assert_eq!(lab.draw_anyway(SIZE).differences(&jagged), 0);
    assert!(lab.complaints().contains("has no MSAA"));
}

#[test]
fn msaa_averages_what_an_eight_bit_target_would_hold() {
    let mut lab = Lab::wall("", "return float4(50, 0, -50, 1);");
    // The wall ends in the middle of a column of pixels.
    (lab.settings.msaa, lab.settings.scene.objects[0].position.x) = (4, -2.0);
    assert_near(lab.draw([5, 5]).middle(), [128, 0, 128]);
}

#[test]
fn clusters_that_overflow_lose_no_light() {
    let mut lab = yard();
    let swarm = Swarm { count: 3000, size: vec3(6.0, 1.0, 6.0), range: 1.5, intensity: 0.01, ..Swarm::default() };
    lab.settings.scene.swarm = Some(swarm);
    assert!(assert_agree(&mut lab, [32, 18], "a crowd").distinct_colors() > 50);
    assert!(lab.statistics().overflowed_clusters > 0);
}

#[test]
fn the_first_and_last_of_65536_lights_count() {
    let mut lab = Lab::example("many-lights");
    (lab.settings.msaa, lab.settings.camera) = (1, Some(Camera { position: Vec3::NEG_Z * 2.0, ..Camera::default() }));
    let scene = &mut lab.settings.scene;
    (scene.objects, scene.ambient) = (vec![shape(Primitive::Quad, Vec3::ZERO)], Some(Vec3::ZERO));
    scene.lights = vec![Lamp { direction: Vec3::Z, color: Vec3::ONE, intensity: 0.1, ..Lamp::default() }];
    // Of lights that are strewn so widely, hardly any reach the quad, so it is moved to the last.
    let swarm = Swarm { count: 65_535, size: Vec3::splat(2000.0), spots: 0.0, ..Swarm::default() };
    let last = Vec3::from(swarm.lights(0.0).last().unwrap().position);
    (scene.objects[0].position, scene.swarm) = (last + Vec3::Z, Some(swarm));
    lab.settings.camera =
        Some(Camera { position: last - vec3(0.8, 0.0, 1.0), target: last + Vec3::Z, ..Camera::default() });

    let picture = assert_agree(&mut lab, [3, 3], "65,536 lights");
    let (lamps, hit) = (lab.lamps(), lab.caster([3, 3]).hit(1, 1).unwrap());
    let shade = |lamps| MANY_LIGHTS.shade(&lab.surface(&hit), lab.camera([3, 3]).position, Vec3::ZERO, lamps);
    assert!((shade(&lamps) - shade(&lamps[..65_535])).max_element() > 0.3);
    assert_near(picture.middle(), crate::reference::to_bytes(shade(&lamps)));
}

#[test]
fn one_save_changes_all_three() {
    let mut lab = yard();
    let before = assert_agree(&mut lab, [48, 27], "before");
    lab.edit("Lighting.hlsli", "light.Color * light.Intensity", "light.Color.bgr * light.Intensity");
    assert!(assert_agree(&mut lab, [48, 27], "after").differences(&before) > 500);
}

#[test]
fn a_shader_that_must_run_forward_says_why() {
    use Renderer::{Clustered, Deferred};
    let cases = [
        (
            Deferred,
            "return ShadeSurface(DescribeSurface(input));",
            "return ShadeSurface(DescribeSurface(input)) / 2;",
            "struct Surface",
        ),
        (Deferred, "Ambient(ambientColor, S)", "Ambient(ambientColor, colorTint)", "`colorTint`, which differs"),
        (Clustered, "Ambient(ambientColor, S)", "lights[0].Color", "PixelShader.hlsl:"),
        (Clustered, "i < lightCount", "i < 5", "no count of its lights"),
        (Clustered, "AttenuationRange(distance(light.Position, position), light.Range)", "0.5", "`Range`"),
    ];
    for (renderer, old, new, reason) in cases {
        let project = Project::example("five-lights");
        project.edit(if old.contains("Range") { "Lighting.hlsli" } else { "PixelShader.hlsl" }, old, new);
        let mut lab = Lab::open(project);
        let forward = lab.draw([48, 12]);
        lab.settings.renderer = renderer;
        assert!(lab.draw_anyway([48, 12]) == forward && lab.prepared().unwrap().renderer == Renderer::Forward, "{new}");
        let said = lab.complaints();
        assert!(said.contains(&format!("cannot run {}", renderer.name())) && said.contains(reason), "{said}");
    }
}

#[test]
fn each_pass_has_a_time() {
    let mut lab = yard();
    lab.settings.scene.objects[2].material.opacity = Some(0.5);
    let expected: [&[&str]; 3] =
        [&["forward"], &["count lights", "G-buffer", "lighting", "transparent"], &["count lights", "clustered"]];
    for (renderer, names) in Renderer::ALL.into_iter().zip(expected) {
        draw_with(&mut lab, renderer, SIZE);
        let times = &lab.statistics().pass_times;
        let is_timed = |name: &&str| times.iter().any(|pass| pass.name == *name && !pass.duration.is_zero());
        assert!(names.iter().all(is_timed), "{times:?}");
    }
}
