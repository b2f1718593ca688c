//! The views, and comparing two programs.

use glam::{DVec3, Vec3, vec3};
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::live::{Comparison, Other};
use hlsl_lab::render::{Mix, View};
use hlsl_lab::scene::{Lamp, LightKind, Object, Renderer};

use crate::reference::{Model, to_bytes};
use crate::support::*;

const SIZE: [u32; 2] = [64, 36];

/// An example with a stretched cube and a floor that passes under the camera.
fn staged(example: &str) -> Lab {
    let mut lab = Lab::example(example);
    let cube =
        Object { rotation: vec3(20.0, 35.0, 0.0), scale: vec3(2.0, 1.0, 1.5), ..shape(Primitive::Cube, Vec3::ZERO) };
    let floor = Object { scale: Vec3::splat(15.0), ..shape(Primitive::Plane, Vec3::NEG_Y * 1.5) };
    (lab.settings.scene.objects, lab.settings.camera) = (vec![cube, floor], Some(Default::default()));
    lab.settings.msaa = 1;
    lab
}

#[test]
fn geometry_views_show_the_mesh_under_any_shader() {
    for example in ["five-lights", "effect-point"] {
        let mut lab = staged(example);
        lab.view = View::Normals;
        lab.assert_shows(SIZE, "normals", |_, hit, _| hit.point.normal * 0.5 + 0.5);
        lab.view = View::Uv;
        lab.assert_shows(SIZE, "uv", |_, hit, _| hit.point.uv.fract().extend(0.0));
        lab.view = View::Position;
        let (low, high) = lab.bounds();
        lab.assert_shows(SIZE, "position", |_, hit, _| (hit.point.position - low.as_dvec3()) / (high - low).as_dvec3());
    }
}

#[test]
fn the_depth_view_darkens_with_distance() {
    let mut lab = staged("five-lights");
    lab.view = View::Depth;
    let (picture, caster) = (lab.draw(SIZE), lab.caster(SIZE));
    let mut seen: Vec<_> =
        caster.clear_pixels().filter_map(|(x, y, hit)| Some((hit?.depth, picture.at(x, y)[0]))).collect();
    seen.sort_by(|own, other| own.0.total_cmp(&other.0));
    assert!(seen.windows(2).all(|pair| pair[0].1 >= pair[1].1.saturating_sub(1)));
    assert!(seen[0].1 > seen[seen.len() - 1].1 + 50);
}

#[test]
fn the_wireframe_is_the_edges_of_the_triangles() {
    let mut lab = Lab::wall("", "return 0;");
    (lab.view, lab.settings.scene.objects[0].scale) = (View::Wireframe, Vec3::splat(1.05));
    // Four sides and a diagonal, of 21 pixels each.
    assert!((95..=110).contains(&(40 * 40 - lab.draw([40, 40]).count(BLUE))));
}

#[test]
fn each_light_shows_alone_under_any_renderer() {
    let mut lab = staged("five-lights");
    let (lamps, ambient) = (lab.lamps(), lab.ambient());
    for (renderer, light) in Renderer::ALL.into_iter().zip([1, 3, 4]) {
        lab.settings.renderer = renderer;
        for (view, lamps) in [(View::Light(light), &lamps[light..=light]), (View::Ambient, &[])] {
            lab.view = view;
            let shade = |lab: &Lab, hit: &_, eye| Model::FIVE_LIGHTS.shade(&lab.surface(hit), eye, ambient, lamps);
            lab.assert_shows([32, 18], &format!("{view} {renderer:?}"), shade);
        }
    }
    lab.view = View::Light(5);
    lab.settle();
    assert!(lab.complaints().contains("no light number 5"), "{}", lab.complaints());
}

#[test]
fn the_g_buffer_can_be_seen() {
    let mut lab = staged("five-lights");
    lab.settings.scene.background = Vec3::ZERO;
    lab.settings.scene.objects[0].material.tint = Some(vec3(0.8, 0.4, 0.2));
    lab.settings.scene.objects[1].material.roughness = Some(0.6);
    lab.view = View::SurfaceColor;
    lab.assert_shows(SIZE, "colour", |lab, hit, _| lab.surface(hit).color);
    lab.view = View::SurfaceNormal;
    lab.assert_shows(SIZE, "normal", |_, hit, _| hit.point.normal * 0.5 + 0.5);
    lab.view = View::SurfaceMaterial;
    lab.assert_shows(SIZE, "material", |lab, hit, _| DVec3::X * lab.surface(hit).roughness);
}

#[test]
fn the_heat_map_counts_the_lights_of_each_cluster() {
    let mut lab = staged("five-lights");
    lab.view = View::Clusters;
    let lamp = Lamp { kind: LightKind::Point, position: Vec3::NEG_Z * 1.5, range: 1.5, ..Lamp::default() };
    for (count, color) in [(16, GREEN), (32, [255, 255, 0]), (64, RED), (65, WHITE)] {
        lab.settings.scene.lights = vec![lamp.clone(); count];
        let picture = lab.draw(SIZE);
        assert_eq!((picture.middle(), picture.at(1, 34)), (color, [13; 3]));
    }
}

#[test]
fn views_that_a_shader_cannot_give_fall_back_with_the_reason() {
    let mut lab = Lab::wall("", "return float4(0, 1, 0, 1);");
    for view in [View::SurfaceColor, View::Clusters] {
        lab.view = view;
        assert_eq!(lab.draw_anyway([2, 2]).middle(), GREEN);
        assert!(lab.complaints().contains("cannot run"));
    }
}

/// In its four columns: plain, over 1 in red, NaN in green, and infinite.
const ODD_VALUES: &str = "int x = input.screenPosition.x; float zero = input.worldPosition.z;
    return float4(x == 1 ? 1.5 : 0.5, x == 2 ? zero / zero : 0.5, x == 3 ? 1 / abs(zero) : 0.5, 1);";

#[test]
fn nan_is_counted_and_odd_values_are_marked() {
    let mut lab = Lab::wall("", ODD_VALUES);
    let dim = [46; 3];
    let expected = [
        (View::Lit, [[128; 3], [255, 128, 128], [128, 0, 128], [128, 128, 255]]),
        (View::OverOne, [dim, RED, [31; 3], BLUE]),
        (View::NotFinite, [dim, [61; 3], [255, 0, 255], [0, 255, 255]]),
    ];
    for (msaa, opacity) in [(1, 1.0), (4, 1.0), (1, 0.999)] {
        (lab.settings.msaa, lab.settings.scene.material.opacity) = (msaa, Some(opacity));
        for (view, colors) in expected {
            lab.view = view;
            let picture = lab.draw([4, 4]);
            assert!(
                (0..4).all(|x| gap(picture.at(x, 1), colors[x as usize]) <= 2),
                "{view} {msaa} {opacity}: {:?}",
                picture.0
            );
            assert_eq!(lab.statistics().nan_pixels, 4, "{view} {msaa} {opacity}");
        }
    }
    lab.write("PixelShader.hlsl", pixel_shader("", "return 1;"));
    lab.draw([4, 4]);
    assert_eq!(lab.statistics().nan_pixels, 0);
}

#[test]
fn a_pinned_program_is_wiped_and_subtracted() {
    let mut lab = Lab::wall("", "return float4(0.4, 0.2, 0, 1);");
    let other = Other::Pinned(lab.prepared().unwrap().source.clone());
    lab.comparison = Some(Comparison { other: other.clone(), mode: Mix::Difference });
    assert_eq!((lab.draw([8, 8]).count(BLACK), lab.statistics().largest_difference), (64, 0.0));

    lab.edit("PixelShader.hlsl", "0.2, 0,", "0.2, input.screenPosition.x > 7 ? 0.1 : 0.05,");
    let picture = lab.draw([8, 8]);
    assert_near(picture.at(0, 0), [0, 0, 102]);
    assert_near(picture.at(7, 7), [0, 0, 204]);
    assert!((lab.statistics().largest_difference - 0.1).abs() < 1e-6);

    for (share, columns) in [(0.0, 0), (0.25, 2), (1.0, 8)] {
        lab.comparison = Some(Comparison { other: other.clone(), mode: Mix::Wipe(share) });
        let picture = lab.draw([8, 8]);
        assert!((0..8).all(|x| (picture.at(x, 3) == [102, 51, 0]) == (x < columns)), "{share}");
        assert!((lab.statistics().largest_difference - 0.1).abs() < 1e-6);
    }
    lab.comparison = None;
    assert_near(lab.draw([8, 8]).at(0, 0), to_bytes(DVec3::new(0.4, 0.2, 0.05)));
}

#[test]
fn the_other_program_looks_as_it_does_alone() {
    for (example, names) in [("packed-lights", ["Point", "Directional"]), ("colour-mixing", ["Red", "White"])] {
        let mut lab = Lab::example(example);
        let [other, own] = names.map(|name| {
            lab.settings.program = Some(name.to_owned());
            lab.draw(SIZE)
        });
        lab.comparison = Some(Comparison { other: Other::Named(names[0].to_owned()), mode: Mix::Wipe(0.5) });
        let wiped = lab.draw(SIZE);
        let is_right = |(x, y, color): (u32, u32, &_)| color == &if x < SIZE[0] / 2 { &other } else { &own }.0[(x, y)];
        assert!(own != other && wiped.0.enumerate_pixels().all(is_right), "{example}");
    }
}

#[test]
fn two_programs_are_compared_under_any_renderer() {
    let mut lab = staged("five-lights");
    let other = Other::Pinned(lab.prepared().unwrap().source.clone());
    lab.edit("PixelShader.hlsl", "float4(total,", "float4(total - float3(0, 0, 0.125),");
    lab.comparison = Some(Comparison { other, mode: Mix::Difference });
    for renderer in Renderer::ALL {
        lab.settings.renderer = renderer;
        assert_eq!(lab.draw(SIZE).at(1, 34), BLUE);
        assert!((lab.statistics().largest_difference - 0.125).abs() < 1e-4);
    }
}

#[test]
fn automatic_framing_leaves_equal_margins() {
    let mut lab = Lab::wall("", "return 1;");
    (lab.settings.camera, lab.settings.scene.objects) = (None, vec![shape(Primitive::Plane, Vec3::ZERO)]);
    let picture = lab.draw([80, 80]);
    let is_empty = |y: &u32| (0..80).all(|x| picture.at(x, *y) == BLUE);
    let (above, below) = ((0..80).take_while(is_empty).count(), (0..80).rev().take_while(is_empty).count());
    assert!(above < 35 && above.abs_diff(below) <= 2, "{above} and {below}");
}
