//! The examples, where they lie and as copies.

use std::fs;
use std::path::{Path, PathBuf};

use glam::Vec3;
use hlsl_lab::hlsl::{Options, Unit};
use hlsl_lab::project::examples::{self, DEFAULT};
use hlsl_lab::scene::{Lamp, Object, Renderer, Settings};
use hlsl_lab::source::Reader;

use crate::{Folder, in_repository, load};

fn home_of(name: &str) -> PathBuf {
    if name == DEFAULT { in_repository("shaders") } else { in_repository("assets/examples").join(name) }
}

fn settings_of(folder: &Path) -> Settings {
    load(&folder.join("lab.toml")).unwrap().settings().clone()
}

fn names_in(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

/// Parses every shader of a project. Returns the names of the files that this reads.
fn files_used(settings: &Settings) -> Vec<String> {
    let options = Options { include_folders: settings.include.clone(), ..Options::default() };
    let mut reader = Reader::default();
    let programs = settings.programs.iter().chain(settings.passes.iter().map(|pass| &pass.program));
    let files =
        programs.flat_map(|program| program.stages().map(|(_, file, _)| file).into_iter().chain([&program.effect]));
    for path in files.flatten() {
        Unit::load(path, &options, &mut reader).unwrap_or_else(|error| panic!("{error}"));
    }
    let found = reader.dependencies.paths().filter(|path| path.exists());
    let mut names: Vec<_> = found.map(|path| path.file_name().unwrap().to_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

#[test]
fn five_lights_is_the_reference_scene() {
    let scene = settings_of(&home_of(DEFAULT)).scene;
    assert_eq!((scene.objects, scene.lights), (Object::reference(), Lamp::reference()));
    assert_eq!((scene.material.roughness, scene.material.tint), (Some(0.15), Some(Vec3::ONE)));
    assert_eq!(scene.ambient, Some(Vec3::new(0.1, 0.1, 0.25)));
}

#[test]
fn every_folder_is_listed() {
    let mut listed: Vec<_> =
        examples::all().iter().map(|example| example.name).filter(|name| *name != DEFAULT).collect();
    listed.sort();
    assert_eq!(listed, names_in(&in_repository("assets/examples")));
}

#[test]
fn each_opens_in_place_and_as_a_copy_with_just_the_files_it_needs() {
    for example in examples::all() {
        let folder = Folder::new();
        let copy = folder.join("new/my copy");
        example.copy_to(&copy).unwrap();
        let (original, copied) = (settings_of(&home_of(example.name)), settings_of(&copy));
        assert_eq!((&example.title, &example.about), (&original.title, &original.about));
        assert!(example.about.ends_with('.') && !example.about.contains('\n'), "{}", example.name);
        let quoted = |folder: &std::path::Path| format!("{:?}", std::path::absolute(folder).unwrap()).replace('"', "");
        let at_home = format!("{:?}", original.scene).replace(&quoted(&home_of(example.name)), "");
        assert_eq!(format!("{:?}", copied.scene).replace(&quoted(&copy), ""), at_home);
        assert!(copied.include.is_empty() && !fs::read_to_string(copy.join("lab.toml")).unwrap().contains("../"));

        let used = files_used(&original);
        assert_eq!(files_used(&copied), used);
        let is_image = |name: &String| copied.scene.image_files().any(|image| *image == copy.join(name));
        let spare: Vec<_> =
            names_in(&copy).into_iter().filter(|name| !used.contains(name) && !is_image(name)).collect();
        let expected: &[&str] =
            if example.name == DEFAULT { &["CookTorrance.hlsli", "lab.toml"] } else { &["lab.toml"] };
        assert_eq!(spare, expected);
    }
}

#[test]
fn about_sixteen_of_many_lights_reach_the_floor() {
    let settings = settings_of(&home_of("many-lights"));
    assert_eq!(settings.renderer, Renderer::Clustered);
    assert!(settings.scene.objects.iter().any(|object| object.material.opacity.is_some_and(|opacity| opacity < 1.0)));
    let lights: Vec<_> = settings.scene.swarm.unwrap().lights(1.0).collect();
    let points = (0..900).map(|at| Vec3::new((at % 30 - 15) as f32, 0.0, (at / 30 - 15) as f32));
    let reaching =
        |point: Vec3| lights.iter().filter(|light| point.distance(light.position.into()) < light.range).count();
    let mean = points.map(reaching).sum::<usize>() as f32 / 900.0;
    assert!(lights.len() == 1024 && (14.0..18.0).contains(&mean), "{mean}");
}

#[test]
fn names_are_forgiving() {
    assert_eq!(examples::find("Color_Mixing").unwrap().name, "colour-mixing");
    assert!(examples::find("specula").unwrap_err().to_string().contains("did you mean `specular`?"));
}

#[test]
fn a_copy_overwrites_nothing() {
    let (folder, example) = (Folder::new(), examples::find(DEFAULT).unwrap());
    fs::write(folder.join("vertex.HLSLI"), "mine").unwrap();
    assert!(example.copy_to(&folder.join("")).unwrap_err().message.contains("already exists"));
    assert!(example.copy_to(&folder.join("vertex.HLSLI/inside")).is_err());
    assert!(example.copy_to(&folder.join("new").join("x".repeat(300))).is_err());
    assert_eq!(names_in(&folder.join("")), ["vertex.HLSLI"]);
    assert_eq!(fs::read_to_string(folder.join("vertex.HLSLI")).unwrap(), "mine");
}

#[cfg(unix)]
#[test]
fn a_copy_that_fails_midway_is_undone() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("nowhere", folder.join("lab.toml")).unwrap();
    assert!(examples::find(DEFAULT).unwrap().copy_to(&folder.join("")).is_err());
    assert_eq!(names_in(&folder.join("")), ["lab.toml"]);
}
