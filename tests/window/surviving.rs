//! The window itself: its size, its rest, and what it lives through.

use std::time::{Duration, Instant};

use crate::display::Display;
use crate::lab::*;

const CORNERS: [[f64; 2]; 2] = [[0.0, 0.0], [0.9999, 0.9999]];

#[test]
fn the_picture_follows_the_windows_size() {
    let mut lab = Lab::opened();
    for (width, height) in [(1400, 800), (3, 3), (700, 500), (1280, 720)] {
        lab.resize(width, height);
        if width < 100 {
            lab.expect("a tiny picture", || lab.find("picture").is_none_or(|[_, _, right, _]| right < 200.0));
            continue;
        }
        let fills = |[_, _, right, bottom]: [f64; 4]| [right, bottom] == [width, height].map(f64::from);
        lab.expect("the panels reach the corner", || lab.find("panel Lights").is_some_and(fills));
        lab.expect_color(MIDDLE, YELLOW);
        CORNERS.into_iter().for_each(|corner| lab.expect_color(corner, RED));
    }
    lab.quit();
}

#[test]
fn the_interface_follows_the_screens_density() {
    let mut lab = Lab::on(Display::start([3200, 1800]));
    lab.variables.push(("WINIT_X11_SCALE_FACTOR", String::new()));
    lab.display.set_dots_per_inch(96, None);
    lab.open_project();
    let measure = |lab: &Lab| {
        let ([_, top, _, bottom], [left, _, right, _]) = (lab.rectangle("light 0 on"), lab.rectangle("panel Lights"));
        [bottom - top, right - left]
    };
    let doubled = measure(&lab).map(|length| length * 2.0);
    let switch = lab.rectangle("light 0 on").map(|edge| edge * 2.0);
    lab.display.set_dots_per_inch(192, lab.window.parse().ok());
    lab.expect("everything twice as large", || measure(&lab) == doubled && lab.rectangle("light 0 on") == switch);
    lab.click("light 0 on");
    lab.expect_color(MIDDLE, GREEN);
    lab.quit();

    lab.start(&["../project"]);
    lab.expect("the same at a fresh start", || measure(&lab) == doubled);
    lab.quit();
}

#[test]
fn panels_keep_their_size_never_cover_the_scene_and_can_be_reset() {
    let mut lab = Lab::opened();
    let edge = |lab: &Lab| lab.rectangle("panel Lights")[0] as u32;
    let standard = edge(&lab);
    lab.hover([standard - 1, 300]);
    lab.hold([standard - 1, 300], 1);
    lab.move_to([standard - 101, 300]);
    lab.expect("a wider panel", || edge(&lab) == standard - 100);
    lab.release(1);
    lab.expect("the layout being stored", || lab.path("config/hlsl-lab/panels.ini").exists());

    // The first tab is at the panel's top left.
    let [_, top, ..] = lab.rectangle("panel Lights");
    let tab = [edge(&lab) + 25, top as u32 + 3];
    lab.hover(tab);
    lab.hold(tab, 1);
    let mut places = [0.5, 0.6].into_iter().cycle();
    lab.expect("the panel come loose", || {
        lab.move_to(lab.point("picture", [places.next().unwrap(), 0.3]));
        edge(&lab) < standard - 150
    });
    lab.move_to(lab.point("picture", [0.3, 0.3]));
    lab.release(1);
    lab.expect("the panel go back", || edge(&lab) == standard - 100);
    lab.quit();

    lab.open_project();
    assert_eq!(edge(&lab), standard - 100);
    lab.choose("View", "Reset the layout");
    lab.expect("the standard layout", || edge(&lab) == standard);
    lab.quit();
}

#[test]
fn a_lost_device_or_surface_keeps_the_scene_and_the_shader() {
    for (fault, notice) in [("device-lost,no-device-3", "device was lost"), ("surface-lost", "surface was lost")] {
        let mut lab = Lab::new();
        lab.variables.push(("HLSL_LAB_INJECT", fault.to_owned()));
        lab.open_project();
        lab.click("light 0 on");
        lab.expect_color(MIDDLE, GREEN);
        lab.press("F5");
        lab.expect_in_terminal(notice);
        lab.click("light 0 on");
        lab.expect_color(MIDDLE, YELLOW);
        lab.save("Gain.hlsli", "#define GAIN 0.5\n");
        lab.expect_color(MIDDLE, [128, 128, 0]);
        lab.quit();
    }
}

#[test]
fn a_device_that_keeps_being_lost_is_left_alone_for_a_minute() {
    let mut lab = Lab::new();
    lab.variables.push(("HLSL_LAB_INJECT", "device-lost".to_owned()));
    lab.open_project();
    lab.expect("the lab give the device a rest", || {
        lab.press("F5");
        lab.title().contains("keeps being lost")
    });
}

/// Waits for a stretch without frames, which never comes if the window keeps drawing.
#[track_caller]
fn expect_rest(lab: &Lab) {
    let mut last = (lab.frames(), Instant::now());
    lab.expect("three seconds without a frame", || {
        if lab.frames() != last.0 {
            last = (lab.frames(), Instant::now());
        }
        last.1.elapsed() > Duration::from_secs(3)
    });
}

#[test]
fn frames_are_drawn_only_while_something_moves() {
    let mut lab = Lab::opened();
    lab.click_at(lab.point("picture", MIDDLE));
    lab.expect_text("on cube");
    expect_rest(&lab);

    lab.save("Gain.hlsli", "cbuffer Clock { float time; };\n#define GAIN frac(time)\n");
    let before = lab.frames();
    lab.expect("frames without input", || lab.frames() > before + 20);
    lab.press("space");
    expect_rest(&lab);
    lab.quit();
}

#[test]
fn without_a_display_or_a_device_it_says_what_to_do() {
    let lab = Lab::new();
    let failure = |command: &mut std::process::Command| {
        let output = command.arg("../project").output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        String::from_utf8(output.stderr).unwrap()
    };
    let message = failure(lab.command().env_remove("DISPLAY"));
    assert!(
        message.contains("DISPLAY") && message.contains("hlsl-lab render") && !message.contains(".rs"),
        "{message}"
    );
    assert!(failure(lab.command().args(["--device", "abacus"])).contains("choose from"));
}
