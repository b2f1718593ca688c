//! The pixel probe, watches and falloff plots.

use glam::{DVec3, Vec3, Vec4, vec3};
use hlsl_lab::assets::mesh::Primitive;
use hlsl_lab::render::{Hit, View};
use hlsl_lab::scene::{Handedness, LightKind, Object, Renderer};

use crate::reference::equations::*;
use crate::reference::{Model, to_bytes};
use crate::support::*;

const SIZE: [u32; 2] = [320, 90];

fn probe(lab: &mut Lab, size: [u32; 2], pixel: [u32; 2]) -> Option<Hit> {
    lab.probed = Some(pixel);
    lab.draw(size);
    lab.probe().unwrap().hit.clone()
}

/// The pixel in which the middle of an object lies.
fn pixel_of(lab: &Lab, object: usize) -> [u32; 2] {
    lab.viewpoint(SIZE).project(lab.settings.scene.objects[object].position).unwrap().as_uvec2().into()
}

#[track_caller]
fn assert_close(actual: Vec3, expected: DVec3) {
    assert!(actual.as_dvec3().abs_diff_eq(expected, 2.0 / 255.0), "{actual} is not {expected}");
}

#[test]
fn each_light_adds_what_the_reference_says() {
    let mut lab = Lab::example("five-lights");
    lab.settings.scene.lights[0].enabled = false;
    lab.settings.scene.objects[0].visible = false;
    for (renderer, object) in Renderer::ALL.into_iter().zip([3, 1, 5]) {
        lab.settings.renderer = renderer;
        let [x, y] = pixel_of(&lab, object);
        let (hit, expected) = (probe(&mut lab, SIZE, [x, y]).unwrap(), lab.caster(SIZE).hit(x, y).unwrap());
        assert_eq!((hit.object, &hit.object_name), (object, &lab.settings.scene.objects[object].label()));
        assert_close(hit.position, expected.point.position);
        assert_close(hit.normal, expected.point.normal);
        assert_close(hit.uv.extend(0.0), expected.point.uv.extend(0.0));
        assert_close(hit.ambient, DVec3::new(0.1, 0.1, 0.25));

        let (surface, eye, lamps) = (lab.surface(&expected), lab.camera(SIZE).position, lab.lamps());
        assert_eq!(hit.lights.iter().map(|light| light.index).collect::<Vec<_>>(), [1, 2, 3, 4]);
        for light in &hit.lights {
            let lamp = &lamps[light.index];
            assert_close(light.adds, Model::FIVE_LIGHTS.contribution(&surface, eye, lamp));
            let n_dot_l = surface.normal.dot(Model::FIVE_LIGHTS.incoming(surface.position, lamp).0);
            assert!((f64::from(light.n_dot_l) - n_dot_l).abs() < 0.01);
            assert_eq!(light.distance, (lamp.kind == LightKind::Point).then(|| lamp.position.distance(hit.position)));
        }
        assert!(hit.adds_up && hit.notes.is_empty() && !hit.is_discarded, "{hit:?}");
        assert_near(lab.draw(SIZE).at(x, y), to_bytes(hit.result.truncate().as_dvec3()));
    }
    assert_eq!(probe(&mut lab, SIZE, [0, 0]), None);
    assert_eq!(probe(&mut lab, SIZE, SIZE), None);
}

#[test]
fn it_says_why_the_parts_do_not_add_up() {
    let mut lab = Lab::example("five-lights");
    lab.settings.scene.lights[3].intensity = 4.0;
    let pixel = pixel_of(&lab, 3);
    let plain = probe(&mut lab, SIZE, pixel).unwrap();
    assert!(plain.adds_up && plain.result.x > 1.5);
    lab.edit("PixelShader.hlsl", "float4(total,", "float4(saturate(total),");
    let hit = probe(&mut lab, SIZE, pixel).unwrap();
    assert!(!hit.adds_up && hit.notes.concat().contains("because the shader saturates"), "{hit:?}");
    lab.edit("PixelShader.hlsl", "saturate(total)", "pow(abs(total) / 8, 1 / 2.2)");
    let hit = probe(&mut lab, SIZE, pixel).unwrap();
    assert!(!hit.adds_up && hit.notes.concat().contains("gamma"), "{hit:?}");
}

#[test]
fn among_a_thousand_lights_it_lists_those_in_range() {
    let mut lab = Lab::example("many-lights");
    let hit = probe(&mut lab, [48, 27], [10, 24]).unwrap();
    assert!(
        hit.adds_up && (4..40).contains(&hit.lights.len()) && hit.notes.concat().contains("of 1025 lights"),
        "{hit:?}"
    );
    assert!(hit.lights.iter().any(|light| light.index > 128 && light.adds.max_element() > 0.01));
}

#[test]
fn a_discarded_pixel_and_a_nan_are_explained() {
    let body = "lab_watch(input.uv.x);\nclip(input.uv.x - 0.5); return float4(sqrt(input.uv.y - 0.5), -2, 7, 0.5);";
    let mut lab = Lab::wall("", body);
    let hit = probe(&mut lab, [4, 4], [0, 3]).unwrap();
    assert!(hit.is_discarded && hit.notes.concat().contains("discards"), "{hit:?}");
    assert_eq!(hit.watches[0].value, [0.125]);
    assert!(probe(&mut lab, [4, 4], [3, 0]).unwrap().notes.concat().contains("NaN"));
    let hit = probe(&mut lab, [4, 4], [3, 2]).unwrap();
    assert!(
        hit.result.abs_diff_eq(Vec4::new(0.125_f32.sqrt(), -2.0, 7.0, 0.5), 1e-4) && hit.notes.is_empty(),
        "{hit:?}"
    );
}

#[test]
fn a_transparent_object_reports_what_its_shader_returns() {
    let mut lab = Lab::wall("float4 colorTint;", "return colorTint * float4(3, 1, 1, 1);");
    lab.settings.scene.objects[0].material.opacity = Some(0.25);
    assert_eq!(probe(&mut lab, [4, 4], [1, 1]).unwrap().result, Vec4::new(3.0, 1.0, 1.0, 0.25));
}

const WATCHING: (&str, &str) = (
    "float Twice(float x) { return lab_watch(x * 2); }",
    "float sum = 0;
    for (int i = 0; i < 3; i++) sum += Twice(i * 0.125);
    if (input.uv.x > 0.5) lab_watch(float3(input.uv, input.worldPosition.z));
    lab_watch(int2(7, -3)); lab_watch(sum > 0);
    return sum;",
);

#[test]
fn watches_record_in_helpers_and_loops() {
    let mut lab = Lab::wall(WATCHING.0, WATCHING.1);
    // Hidden walls are drawn before and after, and must not record.
    let behind = Object { scale: Vec3::splat(9.0), ..shape(Primitive::Quad, Vec3::Z) };
    lab.settings.scene.objects.insert(0, behind.clone());
    lab.settings.scene.objects.push(behind);
    let hit = probe(&mut lab, [4, 4], [3, 0]).unwrap();
    assert!(hit.watches.iter().all(|own| own.location.path.ends_with("PixelShader.hlsl")));
    let listed: Vec<_> = hit.watches.iter().map(|own| (own.location.line, own.turn, &*own.text, &*own.value)).collect();
    let expected: [(u32, u32, &str, &[f32]); 6] = [
        (2, 0, "x * 2", &[0.0]),
        (2, 1, "x * 2", &[0.25]),
        (2, 2, "x * 2", &[0.5]),
        (6, 0, "float3(input.uv, input.worldPosition.z)", &[0.875, 0.125, 0.0]),
        (7, 0, "int2(7, -3)", &[7.0, -3.0]),
        (7, 0, "sum > 0", &[1.0]),
    ];
    assert_eq!((listed.as_slice(), hit.result), (&expected[..], Vec4::splat(0.75)));

    lab.view = View::Watch { watch: hit.watches[2].watch, turn: 2 };
    assert_near(lab.draw([4, 4]).middle(), [128; 3]);
    lab.view = View::Watch { watch: hit.watches[3].watch, turn: 0 };
    let picture = lab.draw([4, 4]);
    assert_near(picture.at(3, 0), [223, 32, 0]);
    assert!(matches!(picture.at(0, 0), [50..80, 50..80, 50..80]), "stripes mark where it is not reached");
}

#[test]
fn a_watch_in_the_light_loop_records_each_light_under_any_renderer() {
    let mut lab = Lab::example("five-lights");
    lab.edit("Lighting.hlsli", "= Lambert(N, L);", "= lab_watch(Lambert(N, L));");
    for renderer in Renderer::ALL {
        lab.settings.renderer = renderer;
        let pixel = pixel_of(&lab, 3);
        let hit = probe(&mut lab, SIZE, pixel).unwrap();
        assert_eq!(hit.watches.len(), 5);
        for (watched, light) in hit.watches.iter().zip(&hit.lights) {
            assert!((watched.value[0] - light.n_dot_l.max(0.0)).abs() < 1e-3, "{watched:?} {light:?}");
        }
        // The view of a turn shows the value that the probe lists for it.
        for turn in [1, 3, 4] {
            lab.view = View::Watch { watch: 0, turn };
            let expected = DVec3::splat(hit.watches[turn as usize].value[0].into());
            assert_near(lab.draw(SIZE).at(pixel[0], pixel[1]), to_bytes(expected));
        }
        lab.view = View::Lit;
    }
}

#[test]
fn a_watch_in_a_long_loop_is_cut_short_with_a_note() {
    let mut lab = Lab::wall("", "for (int i = 0; i < 3000; i++) lab_watch(i); return 1;");
    let hit = probe(&mut lab, [2, 2], [0, 0]).unwrap();
    assert!(hit.watches.len() == 1024 && hit.notes.concat().contains("of 3000"), "{:?}", hit.notes);
}

#[test]
fn an_unused_watch_costs_nothing() {
    let words = |lab: &Lab| lab.prepared().unwrap().program.passes[0].last().shader.words();
    let mut lab = Lab::wall("", "return lab_watch(input.uv.x * 2) * 3;");
    let watching = words(&lab);
    lab.edit("PixelShader.hlsl", "lab_watch", "");
    assert!(lab.problems().is_empty() && words(&lab) == watching);
}

#[test]
fn the_guard_lets_other_compilers_take_the_file() {
    let text = "#ifndef lab_watch\n#define lab_watch(x) (x)\n#endif
        float4 main(float4 pixel : SV_POSITION) : SV_TARGET { return lab_watch(pixel.x); }";
    let mut lab = Lab::wall("", "return 0;");
    lab.write("PixelShader.hlsl", text);
    assert_eq!(probe(&mut lab, [4, 4], [1, 0]).unwrap().watches[0].value, [1.5]);

    let mut options = shaderc::CompileOptions::new().unwrap();
    options.set_source_language(shaderc::SourceLanguage::HLSL);
    let compiler = shaderc::Compiler::new().unwrap();
    let compiles = |text| {
        compiler.compile_into_spirv(text, shaderc::ShaderKind::Fragment, "Guard.hlsl", "main", Some(&options)).is_ok()
    };
    assert!(compiles(text) && !compiles(text.split_once("#endif").unwrap().1));
}

#[track_caller]
fn assert_plots(samples: &[[f32; 2]], what: &str, curve: impl Fn(f64) -> f64) {
    assert!(samples.len() > 20, "{what}");
    for [x, y] in samples {
        let expected = curve(f64::from(*x));
        assert!((f64::from(*y) - expected).abs() < 0.01, "{what} at {x} is {y}, not {expected}");
    }
}

#[test]
fn falloff_plots_follow_each_curve_and_cone() {
    let mut lab = Lab::example("attenuation");
    for (index, lamp) in lab.lamps().into_iter().enumerate().take(6) {
        lab.plotted = Some(index);
        lab.settings.scene.handedness = Some([Handedness::Left, Handedness::Right][index % 2]);
        lab.draw([16, 9]);
        let (falloff, range) = (lab.falloff().unwrap(), f64::from(lamp.range));
        let peak = f64::from(lamp.color.max_element() * lamp.intensity);
        let curve = |d: f64| match index {
            1 => classic_attenuation(d, range, lamp.attenuation.as_dvec3()),
            2 => power_attenuation(d, range, lamp.falloff.into()),
            _ => range_attenuation(d, range),
        };
        let [inner, outer] = [lamp.inner_angle, lamp.outer_angle].map(|degrees| f64::from(degrees).to_radians());
        let cone = |c: f64| match index {
            3 => power_cone(c, lamp.spot_falloff.into()),
            4 => angle_cone(c, outer, lamp.spot_falloff.into()),
            5 => inner_outer_cone(c, inner, outer),
            _ => c,
        };
        assert_plots(&falloff.by_distance, &lamp.name, |d| peak * curve(d) * cone(1.0));
        assert_plots(&falloff.by_angle, &lamp.name, |angle| peak * curve(range / 4.0) * cone(angle.to_radians().cos()));
    }
}

#[test]
fn a_plot_follows_the_shader_that_is_running() {
    let mut lab = Lab::example("five-lights");
    lab.settings.scene.lights[2].direction = vec3(0.3, -0.2, 0.9);
    lab.plotted = Some(2);
    lab.draw([16, 9]);
    assert!(lab.falloff().unwrap().by_distance.is_empty());
    assert_plots(&lab.falloff().unwrap().by_angle, "Lambert", |angle| angle.to_radians().cos());
    lab.plotted = Some(4);
    lab.edit("Attenuation.hlsli", "return fade * fade;", "return fade;");
    lab.draw([16, 9]);
    assert_plots(&lab.falloff().unwrap().by_distance, "the edit", |d| 0.5 * range_attenuation(d, 10.0).sqrt());
}
