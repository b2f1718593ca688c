//! Edits, saves and reloads of `lab.toml` lose nothing.

use hlsl_lab::live::SessionDesc;
use hlsl_lab::scene::{Lamp, Renderer, Setting};

use crate::support::*;

const FILE: &str = "lab.toml";
const TEXT: &str = "# My scene.\ntitle = 'first'\n\n[values]\ngain = 100 # bright\n\n[[lights]]\nintensity = 2\n";

fn project() -> Project {
    Project::new(&[("Main_ps.hlsl", &pixel("float gain;", "gain")), (FILE, TEXT)])
}

/// A shader with a light and a mesh, and no `lab.toml`.
fn lit_project() -> Project {
    let shader = "float3 lightDirection; float3 lightColor;
        float4 main(float3 normal : NORMAL) : SV_TARGET { return float4(lightColor * dot(normal, -lightDirection), 1); }";
    let project = Project::new(&[("Main_ps.hlsl", shader)]);
    project.remove("Main_vs.hlsl");
    project
}

fn set_gain(lab: &mut Lab, gain: u8) {
    lab.set_value("gain", Some(Setting::Numbers(vec![gain.into()])));
    lab.update();
}

fn edit(lab: &mut Lab) {
    lab.settings.scene.lights[0].range = 7.0;
    set_gain(lab, 120);
    assert!(lab.is_unsaved());
}

#[track_caller]
fn assert_edited(lab: &mut Lab) {
    lab.shows(120);
    let lights: Vec<_> = lab.settings.scene.lights.iter().map(|own| (own.intensity, own.range)).collect();
    assert_eq!((lights, lab.is_unsaved()), (vec![(2.0, 7.0)], true));
}

#[track_caller]
fn retitle(project: &Project, lab: &mut Lab, title: &str) {
    project.replace(FILE, TEXT.replace("first", title));
    lab.wait("the new title", |lab| lab.settings.title == title);
}

#[test]
fn a_reload_is_no_edit_and_neither_is_the_command_line() {
    alone(|| {
        let project = project();
        let desc = SessionDesc { renderer: Some(Renderer::Clustered), watches: true, ..SessionDesc::default() };
        let mut lab = project.open_with(desc);
        project.replace(FILE, TEXT.replace("100", "101"));
        lab.shows(101);
        assert_eq!((lab.is_unsaved(), lab.settings.renderer), (false, Renderer::Clustered));
        set_gain(&mut lab, 100);
        assert!(lab.is_unsaved());
        lab.revert();
        lab.shows(101);
        assert!(!lab.is_unsaved());
    });
}

#[test]
fn unsaved_edits_survive_reloads_even_of_a_half_written_file() {
    alone(|| {
        let project = project();
        let mut lab = project.open();
        edit(&mut lab);
        retitle(&project, &mut lab, "second");
        assert_edited(&mut lab);

        project.replace(FILE, "");
        lab.wait("the empty file", |lab| lab.settings.title.is_empty());
        project.replace(FILE, "# My scene.\ntitle = 'third'\n");
        lab.wait("its start", |lab| lab.settings.title == "third");
        lab.settings.msaa = 4;
        project.replace(FILE, TEXT.replace("first", "third"));
        assert_edited(&mut lab);
        assert_eq!(lab.settings.msaa, 4);

        // Where both change one key the file wins, but not over an edit that comes later.
        project.replace(FILE, TEXT.replace("100", "101"));
        lab.shows(101);
        set_gain(&mut lab, 120);
        lab.rebuild();
        assert_edited(&mut lab);
    });
}

#[test]
fn unsaved_edits_survive_a_quit_outside_the_users_folder() {
    alone(|| {
        let project = project();
        let listing = project.listing();
        let mut lab = project.open();
        assert!(!lab.restore_unsaved());
        edit(&mut lab);
        lab.keep_unsaved().unwrap();
        drop(lab);
        assert_eq!((project.listing(), &*project.read(FILE)), (listing, TEXT));

        // They outlast a run in which the file never loads, and come back when it does.
        project.replace(FILE, "title = ");
        let mut lab = project.open();
        assert!(!lab.restore_unsaved());
        lab.keep_unsaved().unwrap();
        retitle(&project, &mut lab, "second");
        assert_edited(&mut lab);
        drop(lab);

        let mut lab = project.open();
        assert!(lab.restore_unsaved());
        assert_edited(&mut lab);
        assert_eq!(lab.settings.title, "second");
        lab.save().unwrap();
        drop(lab);
        assert!(!project.open().restore_unsaved());
    });
}

#[test]
fn saving_keeps_comments_and_is_not_undone_by_its_own_reload() {
    alone(|| {
        let project = project();
        let mut lab = project.open();
        for gain in 101..=160 {
            set_gain(&mut lab, gain);
            lab.save().unwrap();
            std::thread::sleep(std::time::Duration::from_millis(u64::from(gain % 5)));
            assert_eq!((project.read(FILE), lab.is_unsaved()), (TEXT.replace("100", &gain.to_string()), false));
        }
        lab.shows(160);
    });
}

#[test]
fn automatic_lights_and_objects_become_the_users_when_edited() {
    alone(|| {
        let project = lit_project();
        let listing = project.listing();
        let mut lab = project.open();
        let scene = lab.settings.scene.clone();
        assert!(scene.objects_are_automatic && scene.lights[0].is_automatic && !lab.is_unsaved());
        lab.keep_unsaved().unwrap();
        assert_eq!(project.listing(), listing);

        lab.settings.scene.lights[0].color = glam::Vec3::X;
        lab.settle();
        lab.save().unwrap();
        assert!(project.read(FILE).contains("[[lights]]") && !project.read(FILE).contains("objects"));
        lab.settings.scene.objects[0].position.y = 1.0;
        lab.reload_after(|lab| lab.rebuild());
        assert!(lab.is_unsaved() && !lab.settings.scene.objects_are_automatic);
        lab.save().unwrap();
        let (scene, picture) = (lab.settings.scene.clone(), lab.screenshot([64, 16]).unwrap());
        assert_eq!((scene.lights[0].color, scene.objects[0].position.y), (glam::Vec3::X, 1.0));
        drop(lab);
        let mut lab = project.open();
        assert_eq!(lab.settings.scene, scene);
        assert!(lab.screenshot([64, 16]).unwrap() == picture);

        lab.settings.scene.lights.clear();
        lab.reload_after(|lab| lab.rebuild());
        assert_eq!(lab.settings.scene.lights, [] as [Lamp; 0]);
        lab.save().unwrap();
        assert!(project.read(FILE).contains("lights = []"));
    });
}

#[test]
fn a_wrong_file_is_explained_and_never_overwritten() {
    alone(|| {
        let mistyped = TEXT.replace("intensity", "intensty");
        for (text, line, words) in [(&*mistyped, 8, "did you mean `intensity`"), ("version = 99\nnew = 1", 1, "newer")]
        {
            let project = project();
            project.replace(FILE, text);
            let mut lab = project.open();
            for is_at_start in [true, false] {
                assert_eq!(lab.says(words).location.unwrap().line, line);
                assert!(lab.has_unreadable_file() && lab.prepared().is_some());
                assert!(is_at_start || lab.shade() == 100);
                lab.settings.msaa = 4;
                assert!(lab.save().unwrap_err().message.contains("cannot save"));
                assert_eq!(project.read(FILE), text);
                project.replace(FILE, TEXT);
                lab.shows(100);
                assert_eq!((lab.settings.msaa, lab.is_unsaved()), (4, true));
                project.replace(FILE, text);
            }
        }
    });
}

#[test]
fn a_deleted_file_keeps_its_settings_until_a_rebuild() {
    alone(|| {
        let project = project();
        let mut lab = project.open();
        project.remove(FILE);
        lab.says("this file is gone");
        lab.save().unwrap();
        assert_eq!(project.read(FILE), TEXT);
        lab.wait("no warning", |lab| lab.problems().is_empty());
        project.remove(FILE);
        lab.rebuild();
        lab.settle();
        assert_eq!((&*lab.settings.title, lab.problems()), ("", Vec::new()));
    });
}

#[test]
fn a_read_only_file_stays_as_it_is() {
    alone(|| {
        let project = project();
        let mut permissions = project.path(FILE).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(project.path(FILE), permissions).unwrap();
        let mut lab = project.open();
        edit(&mut lab);
        assert_eq!(lab.save().unwrap_err().message, "cannot save: the file is read-only");
        assert_eq!(project.read(FILE), TEXT);
        assert_edited(&mut lab);
    });
}

/// With its signal ignored, a limit on the size of files fails writes as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    alone_after("trap '' XFSZ", &[], || {
        let project = project();
        let listing = project.listing();
        let mut lab = project.open();
        edit(&mut lab);
        assert_edited(&mut lab);
        let (room, most) = rlimit::Resource::FSIZE.get().unwrap();
        rlimit::Resource::FSIZE.set(16, most).unwrap();
        assert!(lab.save().unwrap_err().message.contains("cannot save: File too large"));
        assert!(lab.keep_unsaved().unwrap_err().message.contains("cannot keep the unsaved changes"));
        assert_eq!((project.listing(), &*project.read(FILE)), (listing, TEXT));
        rlimit::Resource::FSIZE.set(room, most).unwrap();
        assert_edited(&mut lab);
        lab.save().unwrap();
        assert!(project.read(FILE).contains("gain = 120 # bright"));
    });
}
