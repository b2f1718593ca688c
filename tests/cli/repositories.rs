//! `check . --host .` at the root of a repository, with `--strict` and `--save-pairs`.

use crate::support::*;

const SHADER: &str = "cbuffer Scene { float4 tint; float4 fog; };\n";
/// Like the cbuffer in its members only.
const HOST: &str = "struct Look { XMFLOAT4 tint; XMFLOAT4 fog; };";
const SWAPPED: &str = "struct Look { XMFLOAT4 fog; XMFLOAT4 tint; };";

#[test]
fn every_repository_case_gives_its_expected_answer() {
    let folders: Vec<_> = std::fs::read_dir(repository("tests/cases/repos")).unwrap().flatten().collect();
    assert!(folders.len() >= 13);
    for folder in folders.iter().map(std::fs::DirEntry::path) {
        let expect = std::fs::read_to_string(folder.join("expect")).unwrap();
        let (project, mut expected) = (Project::new(&[]), expect.lines());
        let run = Run::of(project.command(LAB).current_dir(&folder).args(["check", ".", "--host", "."]));
        let run = run.exits(expected.next().unwrap().parse().unwrap());
        expected.fold(run, Run::says);
    }
}

#[test]
fn without_a_host_it_gives_the_command_that_would_compare() {
    let project = Project::new(&[("shaders/a.hlsl", &format!("{SHADER}{PIXEL}")), ("src/Look.h", HOST)]);
    project.run("check shaders").exits(0).says("no layout was compared").says("hlsl-lab check shaders --host .");
    assert!(project.run("check shaders --host . --format json").exits(0).json()["advice"].is_null());
    project.write("shaders/lab.toml", "hosts = '../src'");
    project.run("check shaders").exits(0).says("1 layout compared");
}

#[test]
fn a_likely_pair_warns_until_it_is_confirmed() {
    let project = Project::new(&[("a.hlsli", SHADER), ("Look.h", SWAPPED)]);
    project.run("check . --host .").exits(0).says("warning: `Look` is likely").says("--pair Scene=Look");
    project.run("check . --host . --pair Scene=Look").exits(1).says("swapped");
    project.write("Look.h", HOST);
    project.run("check . --host . --strict").exits(1).says("only likely");
    project.run("check . --host . --strict --pair Scene=Look").exits(0);
}

#[test]
fn strict_fails_on_a_cbuffer_without_a_host_unless_it_is_said_to_have_none() {
    let shader = format!("{SHADER}cbuffer Blur {{ float radius; }};");
    let project = Project::new(&[("a.hlsli", &shader), ("Scene.h", &HOST.replace("Look", "Scene"))]);
    project.run("check . --host .").exits(0);
    project.run("check . --host . --strict").exits(1).says("no host struct was found for `Blur`");
    project.run("check . --host . --strict --pair Blur=- --save-pairs").exits(0);
    project.run("check --strict").exits(0);
}

#[test]
fn after_saving_any_change_to_one_side_fails() {
    let project = Project::new(&[("a.hlsli", SHADER), ("Look.h", HOST), ("lab.toml", "# Mine.\ntitle = 'Sea'\n")]);
    project.run("check . --host . --save-pairs").exits(0);
    let saved = String::from_utf8(project.read("lab.toml")).unwrap();
    assert!(saved.starts_with("# Mine.\n") && saved.contains("Scene = \"Look\""), "{saved}");
    project.run("check --strict").exits(0);
    for (file, text, old, new, says) in [
        ("Look.h", HOST, "Look", "Style", "no host has a struct `Look`"),
        ("Look.h", HOST, "fog;", "fog; float time;", "the host's `float time`"),
        ("Look.h", HOST, "fog;", "haze;", "drifted"),
        ("a.hlsli", SHADER, "Scene", "World", "no shader has a cbuffer or struct `Scene`"),
        ("a.hlsli", SHADER, "float4 fog;", "", "the host's `XMFLOAT4 fog`"),
        ("a.hlsli", SHADER, "float4 fog;", "float3 fog;", "the shader's `float3 fog`"),
    ] {
        project.write(file, text.replace(old, new));
        project.run("check").exits(1).says(says);
        project.write(file, text);
    }
    project.write("a.hlsli", SHADER.replace("fog;", "fog; float4 sun;"));
    project.write("Look.h", HOST.replace("fog;", "fog; XMFLOAT4 sun;"));
    project.run("check").exits(0);
    project.write("Look.h", HOST.replace("fog;", "fog; XMFLOAT4 sun;").replace("Look", "Style"));
    project.run("check --save-pairs").exits(0);
    project.run("check --strict").exits(0).says("= Style");
}

#[test]
fn copies_are_saved_with_their_files_and_a_long_report_is_counted() {
    let project = Project::new(&[]);
    for number in 0..21 {
        project.write(&format!("part {number}/a.hlsli"), SHADER);
        project.write(&format!("part {number}/Scene.h"), HOST.replace("Look", "Scene"));
    }
    project.run("check . --host . --save-pairs").exits(0).says("21 pairs agree");
    project.run("check --verbose").exits(0).says("part 20/Scene.h");
    project.write("part 7/Scene.h", HOST);
    project.run("check").exits(1).says("no host has a struct `part 7/Scene.h:Scene`").says("1 error");
    Run::of(project.command(LAB).args(["check", "part 3/a.hlsli", "lab.toml"])).exits(0).says("1 layout compared");
}

#[test]
fn the_shaders_of_a_vendored_library_are_passed_over_with_its_code() {
    let project = Project::new(&[("a.hlsli", SHADER), ("Look.h", HOST), ("External/blur/b.hlsl", "oops")]);
    project.run("check . --host .").exits(0).says("vendored External");
    project.run("check . External --host .").exits(1);
}
