//! Saves of shaders reach the picture, and no save can hurt.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use hlsl_lab::live::{Comparison, Other, SessionDesc};
use hlsl_lab::render::Mix;
use hlsl_lab::scene::Setting;

use crate::support::*;

fn save_in_every_way(project: &Project, lab: &mut Lab) {
    lab.shows(10);
    File::options().write(true).open(project.path(HEADER)).unwrap().write_all(header(11).as_bytes()).unwrap();
    lab.shows(11);

    let mut truncated = File::create(project.path(HEADER)).unwrap();
    lab.says("Shade");
    assert_eq!(lab.shade(), 11);
    truncated.write_all(header(12).as_bytes()).unwrap();
    lab.shows(12);
    drop(truncated);

    project.write("include/.new", header(13));
    project.rename("include/.new", HEADER);
    lab.shows(13);

    project.rename(HEADER, "include/Shade.hlsli~");
    project.write(HEADER, header(14));
    project.remove("include/Shade.hlsli~");
    lab.shows(14);

    project.remove("Main_ps.hlsl");
    project.write("Main_ps.hlsl", pixel("", "Shade() + 1"));
    lab.shows(15);

    project.write("../checkout/Shade.hlsli", header(15));
    project.remove("include");
    project.rename("../checkout", "include");
    lab.shows(16);
    project.write(HEADER, header(16));
    lab.shows(17);

    project.write("Main_ps.hlsl", pixel("#include \"new/folder/Extra.hlsli\"", "EXTRA"));
    lab.says("Extra.hlsli");
    project.write("new/folder/extra.hlsli", "#define EXTRA 18");
    lab.shows(18);
}

#[test]
fn every_way_of_saving_reaches_the_picture() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        save_in_every_way(&project, &mut lab);
        assert_eq!(lab.polling_reason(), None);
    });
}

#[test]
fn polling_follows_them_too_and_says_so() {
    alone_after("", &[("HLSL_LAB_POLL", "1")], || {
        let project = Project::new(&[]);
        let mut lab = project.open();
        save_in_every_way(&project, &mut lab);
        let told = lab.told();
        assert_eq!(told.iter().filter(|own| *own == "polling for saves because HLSL_LAB_POLL is set").count(), 1);
    });
}

#[cfg(unix)]
#[test]
fn saves_through_a_link_and_of_its_target_count() {
    alone(|| {
        let project = Project::new(&[("../common/a.hlsli", &header(20)), ("../other/b.hlsli", &header(23))]);
        let link = |target: &str| {
            project.remove(HEADER);
            std::os::unix::fs::symlink(project.path(target), project.path(HEADER)).unwrap();
        };
        link("../common/a.hlsli");
        let mut lab = project.open();
        lab.shows(20);
        project.write(HEADER, header(21));
        lab.shows(21);
        project.write("../common/new", header(22));
        project.rename("../common/new", "../common/a.hlsli");
        lab.shows(22);
        link("../other/b.hlsli");
        lab.shows(23);
        project.write("../other/b.hlsli", header(24));
        lab.shows(24);
    });
}

#[test]
fn in_a_burst_the_last_save_wins() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        for (last, pause) in (200..).zip([0, 0, 1, 2, 3, 5, 8, 13]) {
            for shade in (0..20).chain([last]) {
                project.write(HEADER, header(shade));
                std::thread::sleep(std::time::Duration::from_millis(pause));
            }
            lab.shows(last);
        }
    });
}

#[test]
fn a_rebuild_reads_everything_again() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open_with(SessionDesc::default());
        project.write(HEADER, header(30));
        project.write("lab.toml", "title = 'new'");
        project.write("Other_ps.hlsl", pixel("", "1"));
        lab.settle();
        assert_eq!(lab.shade(), 10);
        lab.rebuild();
        lab.settle();
        assert_eq!((lab.shade(), &*lab.settings.title, lab.catalog().programs.len()), (30, "new", 2));
    });
}

#[test]
fn only_new_code_creates_a_pipeline() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        let commented = format!("// Why.\n\n/* And how. */ {}", header(40));
        for (text, shade, pipelines) in [(header(40), 40, 1), (commented, 40, 0), (header(10), 10, 0)] {
            let reload = lab.reload_after(|_| project.write(HEADER, text));
            assert_eq!((reload.pipelines, reload.file, lab.shade()), (pipelines, Some(project.path(HEADER)), shade));
        }
    });
}

#[test]
fn a_save_rebuilds_only_what_includes_the_file() {
    alone(|| {
        let other = "#include \"Own.hlsli\"\nfloat4 main() : SV_TARGET { return OWN / 255.0; }";
        let project = Project::new(&[("Other_ps.hlsl", other), ("Own.hlsli", "#define OWN 50")]);
        let mut lab = project.open();
        let show = |lab: &mut Lab, name: &str, shade| {
            lab.settings.program = Some(name.to_owned());
            lab.shows(shade);
            lab.prepared().unwrap().program.clone()
        };
        let first = show(&mut lab, "Main_ps", 10);
        show(&mut lab, "Other_ps", 50);
        project.write("Own.hlsli", "#define OWN 51");
        let second = show(&mut lab, "Other_ps", 51);
        assert!(Arc::ptr_eq(&first, &show(&mut lab, "Main_ps", 10)));
        project.write(HEADER, header(52));
        show(&mut lab, "Main_ps", 52);
        assert!(Arc::ptr_eq(&second, &show(&mut lab, "Other_ps", 51)));

        // One that was saved while hidden is up to date when it shows again, also in a comparison.
        project.write(HEADER, header(53));
        show(&mut lab, "Main_ps", 53);
        project.write("Own.hlsli", "#define OWN 54");
        project.write(HEADER, header(55));
        lab.shows(55);
        lab.comparison = Some(Comparison { other: Other::Named("other_ps".to_owned()), mode: Mix::Wipe(0.5) });
        let has_shade = |lab: &mut Lab, shade| lab.screenshot(SIZE).unwrap().pixels().any(|pixel| pixel[0] == shade);
        lab.settle();
        assert!(has_shade(&mut lab, 54) && has_shade(&mut lab, 55));
        project.write("Own.hlsli", "#define OWN 56");
        lab.wait("the compared program follows", |lab| has_shade(lab, 56));
    });
}

#[test]
fn a_cbuffer_can_be_edited_live() {
    alone(|| {
        let project = Project::new(&[("Main_ps.hlsl", &pixel("cbuffer C { float gain; }", "gain"))]);
        let mut lab = project.open();
        lab.set_value("gain", Some(Setting::Numbers(vec![60.0])));
        lab.shows(60);
        let moved = "cbuffer C { float4 unused[3]; float3 boost = float3(0, 5, 0); float gain; }";
        project.write("Main_ps.hlsl", pixel(moved, "gain + boost.y"));
        lab.shows(65);
        assert!(lab.prepared().unwrap().plan.variables().any(|variable| variable.path == "boost"));
        project.write("Main_ps.hlsl", pixel("", "66"));
        lab.shows(66);
        lab.says("no variable `gain`");

        // Dragging a slider does not repeat the warning.
        lab.told();
        lab.settings.scene.background.x = 0.5;
        lab.settle();
        assert_eq!(lab.told(), [""; 0]);
    });
}

#[test]
fn a_broken_save_keeps_the_picture_and_names_the_place() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        for (file, text, line, words) in [
            ("Main_ps.hlsl", pixel("", "mistyped"), 5, "mistyped"),
            ("Main_ps.hlsl", pixel("struct { @", "1"), 2, "struct { @"),
            (HEADER, "\n\nfloat Shade()\n{\n    return absent(1);\n}".to_owned(), 5, "return absent(1);"),
            (HEADER, "\n#error not yet".to_owned(), 2, "#error not yet"),
        ] {
            let good = project.read(file);
            project.write(file, text);
            let place = lab.says(words).location.unwrap();
            assert_eq!((&place.path, place.line, lab.shade()), (&project.path(file), line, 10));
            assert!(place.excerpt.contains(words) && !lab.last_reload().unwrap().succeeded);
            project.write(file, good);
            lab.shows(10);
            assert_eq!(lab.problems(), []);
        }
    });
}

#[test]
fn a_project_that_starts_broken_or_empty_is_mended() {
    alone(|| {
        for (file, text) in [(HEADER, "float Shade( {"), ("Main_ps.hlsl", "float4 main("), ("Main_vs.hlsl", "@")] {
            let project = Project::new(&[(file, text)]);
            let mut lab = project.open();
            assert!(lab.error().is_some() && lab.prepared().is_none());
            assert_eq!(lab.shade(), 41, "the background");
            project.write_shaders(70);
            lab.shows(70);
        }
        let project = Project::new(&[]);
        ["Main_ps.hlsl", "Main_vs.hlsl", "include"].into_iter().for_each(|name| project.remove(name));
        let mut lab = project.open();
        lab.says("there is no vertex or pixel shader");
        project.write_shaders(71);
        lab.shows(71);
    });
}

#[test]
fn new_and_renamed_shaders_appear_in_the_catalog() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        let lists = |lab: &mut Lab, names: &[&str]| {
            lab.wait("the list", |lab| lab.catalog().programs.iter().map(|own| &own.name).eq(names));
        };
        project.write("Main_ps.hlsl", pixel("", "80"));
        project.rename("Main_ps.hlsl", "Toon_ps.hlsl");
        lists(&mut lab, &["Toon_ps"]);
        lab.shows(80);
        // This one would be the first choice at start-up, but must not take over now.
        project.write("more/Light_ps.hlsl", pixel("", "81"));
        lists(&mut lab, &["Toon_ps", "Light_ps"]);
        assert_eq!((lab.program_name().to_owned(), lab.shade()), ("Toon_ps".to_owned(), 80));
    });
}

#[test]
fn the_folder_can_be_deleted_and_restored() {
    alone(|| {
        const LAB_TOML: &str = "[[lights]]\nintensity = 2\n";
        let project = Project::new(&[("lab.toml", LAB_TOML)]);
        let mut lab = project.open();
        lab.settings.scene.lights[0].range = 7.0;
        for shade in [90, 91] {
            let before = lab.shade();
            project.remove("");
            lab.says("cannot read");
            lab.says("this file is gone");
            assert_eq!((lab.shade(), lab.settings.scene.lights.len()), (before, 1));
            project.write_shaders(shade);
            project.write("lab.toml", LAB_TOML);
            lab.shows(shade);
            lab.wait("no problems", |lab| lab.problems().is_empty());
        }
        assert_eq!(
            lab.settings.scene.lights.iter().map(|own| (own.intensity, own.range)).collect::<Vec<_>>(),
            [(2.0, 7.0)]
        );
    });
}

#[test]
fn new_code_shows_with_its_numbers_compiled_in_and_has_them_lifted_after() {
    let project = Project::new(&[]);
    let mut lab = project.open_with(SessionDesc { watches: true, is_interactive: true, ..SessionDesc::default() });
    let is_lifted = |lab: &mut Lab| lab.prepared().unwrap().program.passes[0].last().shader.has_lifted_numbers();
    // No cache may know the code.
    let code =
        |shade: u8| format!("uint salt; float Shade() {{ return {shade} + float(salt == {}); }}", std::process::id());
    assert_eq!(lab.reload_after(|_| project.write(HEADER, code(7))).pipelines, 1);
    lab.wait("the numbers are lifted", is_lifted);
    lab.shows(7);
    assert_eq!(lab.last_reload().unwrap().file.as_deref(), Some(&*project.path(HEADER)));
    assert_eq!(lab.reload_after(|_| project.write(HEADER, code(9))).pipelines, 0);
    lab.shows(9);
}
