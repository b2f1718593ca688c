//! Small projects in the styles of public ones, with no configuration. Each folder's `expect` says what is right.

use crate::run::Run;
use crate::support::*;

const BACKGROUND: [u8; 3] = [41; 3];

/// Runs the command in a case's `expect`, with more arguments.
fn run(name: &str, more: &str, code: i32) -> (Run, Project) {
    let project = Project::copy_of(&repository("tests/cases/projects").join(name));
    let line = project.read("expect").lines().next().unwrap().replace("Run: hlsl-lab ", "");
    let size = if line.contains("--size") { "" } else { "--size 160x90" };
    (project.run(&format!("{line} {size} {more}"), code), project)
}

fn picture(name: &str, more: &str) -> Picture {
    run(name, more, 0).1.picture("out.png")
}

fn brightness(color: [u8; 3]) -> u32 {
    color.into_iter().map(u32::from).sum()
}

#[test]
fn what_should_be_lit_is_lit() {
    for name in [
        "cone-default",
        "cone-default-2",
        "decay-exponent",
        "first-technique",
        "member-prefix",
        "packed-attenuation",
        "split-vector",
        "type-in-w",
    ] {
        let (run, project) = run(name, "--scene floor", 0);
        let picture = project.picture("out.png");
        let lit = picture.colors().filter(|color| brightness(*color) > 200).count();
        assert!(
            lit > 100 && picture.distinct_colors() > 30 && !run.text.contains("adds nothing"),
            "{name}: {lit}\n{}",
            run.text
        );
    }
}

#[test]
fn a_light_that_travels_down_lights_the_top() {
    for name in ["direction-by-type", "direction-tangent-space"] {
        let picture = picture(name, "--scene sphere");
        assert!(brightness(picture.at(80, 32)) > brightness(picture.at(80, 58)) + 60, "{name}");
    }
}

#[test]
fn a_shadow_map_is_found_and_only_darkens() {
    for name in ["shadow", "shadow-2"] {
        let (shadowed, free) = (picture(name, ""), picture(name, "--without shadow"));
        let changes = || shadowed.colors().zip(free.colors()).map(|(a, b)| brightness(b) as i32 - brightness(a) as i32);
        assert!(changes().filter(|change| *change > 60).count() > 40 && changes().all(|change| change >= 0), "{name}");
    }
}

#[test]
fn a_sky_or_a_post_process_fills_the_picture() {
    assert!(picture("sky", "").count(BACKGROUND) < 20);
    let negative = picture("post", "");
    assert_near(negative.at(0, 0), BACKGROUND.map(|channel| 255 - channel));
    for name in
        ["post", "post-2", "texel-size", "texel-size-2", "g-buffer", "projector", "projector-2", "vertex-colour"]
    {
        assert!(picture(name, "").distinct_colors() > 40, "{name}");
    }
}

#[test]
fn a_height_field_is_one_whole_piece_of_ground() {
    for name in ["height-field", "height-field-2"] {
        let picture = picture(name, "");
        let is_ground = |x, y| picture.at(x, y) != BACKGROUND;
        let edges = |x| (1..90).filter(|y| is_ground(x, *y) != is_ground(x, y - 1)).count();
        assert!((40..120).all(|x| edges(x) == 2), "{name}");
    }
}

#[test]
fn what_the_lab_has_guessed_or_seen_is_said() {
    run("hidden-direction", "", 0).0.says("`lightDirection`").says("towards the light");
    run("hidden-mul-order", "", 0).0.says("`world`").says("transpose");
    run("hidden-normal", "", 0).0.says("as the shader got it").says("differs from the mesh's");
    run("undeclared-sampler", "", 1).0.says("`Wood`");
    for (name, unwanted) in [
        ("own-source-warning", ".rs"),
        ("fractional-int", "is 0.02"),
        ("member-prefix", "unbound"),
        ("split-vector", "unbound"),
    ] {
        assert!(!run(name, "", 0).0.text.contains(unwanted), "{name}");
    }
}

#[test]
fn between_drivers_an_edge_may_move_but_a_light_may_not_go_out() {
    let project = Project::example("five-lights");
    let render = |more: &str, code| project.run(&format!("render --size 320x180 {more}"), code);
    render("-o expected.png", 0);
    render("--compare expected.png --any-driver --set lightCount=4", 1).says("pixels differ");
    project.write("lab.toml", format!("msaa = 4\n{}", project.read("lab.toml")));
    render("--compare expected.png", 1);
    render("--compare expected.png --any-driver", 0);
}
