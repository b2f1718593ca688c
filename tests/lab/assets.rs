//! What models and images bring with them, as the shader sees it.

use glam::Vec3;
use image::{Rgb, Rgb32FImage};

use crate::support::{Lab, Project, assert_near, repository};

fn case(name: &str) -> Project {
    Project::copy_of(&repository("tests/cases").join(name))
}

#[test]
fn every_model_case_is_green() {
    let names: Vec<_> =
        repository("tests/cases/models").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(names.len() >= 6);
    for folder in names {
        let mut lab = Lab::open(Project::copy_of(&folder));
        let model = lab.project.path("model.gltf");
        lab.add_asset(&model);
        let picture = lab.draw([96, 54]);
        assert!(picture.count([0, 255, 0]) > 100 && picture.count([255, 0, 0]) == 0, "{}", folder.display());
    }
}

#[test]
fn a_colour_reaches_a_shader_without_a_tint_through_its_texture() {
    let project = case("models/material-colour");
    project.edit("Show.hlsl", " * colorTint.rgb", "");
    project.run("render . model.gltf --size 64x36 -o out.png", 0);
    assert_eq!(project.picture("out.png").middle(), [0, 255, 0]);
}

#[test]
fn other_models_are_refused_with_the_formats_that_open() {
    for (name, file) in [("projects/model-x", "tri.x"), ("projects/model-txt", "tri.txt")] {
        let text = case(name).run(&format!("render Lit.hlsl {file} -o out.png"), 2).text;
        assert!(["OBJ", "glTF", "FBX", "converts"].iter().all(|word| text.contains(word)), "{text}");
    }
}

#[test]
fn six_faces_become_the_cube() {
    let (project, faces) = (case("projects/cube-faces"), ["right", "left", "up", "down", "front", "back"]);
    project.run(&format!("render . {}.png --size 320x180 -o out.png", faces.join(".png ")), 0);
    for face in faces {
        assert!(project.picture("out.png").count(project.picture(&format!("{face}.png")).middle()) > 0, "{face}");
    }
    let text = project.run("render . right.png left.png --size 16x9 -o out.png", 0).text;
    assert!(text.contains("left out, as left.png goes in `sky` too"), "{text}");
}

#[test]
fn a_dielectric_mirrors_four_hundredths_of_a_float_sky() {
    let project = case("projects/ibl-lookup");
    Rgb32FImage::from_pixel(8, 4, Rgb(Vec3::new(10.0, 5.0, 0.0).into())).save(project.path("studio.hdr")).unwrap();
    project.write("lab.toml", "[[objects]]\nmesh = 'sphere'\n[camera]\nposition = [0, 0, -4]");
    project.run("render . studio.hdr --size 65x65 -o out.png", 0);
    assert_near(project.picture("out.png").middle(), [102, 51, 0]);
}
