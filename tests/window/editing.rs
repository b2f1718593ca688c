//! Changing the scene, and keeping the changes.

use crate::lab::*;

#[test]
fn a_dragged_light_moves_and_one_undo_brings_it_back() {
    let mut lab = Lab::opened();
    // Both are clear of the lines that show the light's range.
    let (by_old_place, by_new_place) = ([0.45, 0.5], [0.77, 0.7]);
    lab.hold(lab.point("marker 1", MIDDLE), 1);
    for x in [0.6, 0.7, 0.8] {
        let place = lab.point("picture", [x, 0.6]);
        lab.move_to(place);
        lab.expect("the marker follow", || lab.point("marker 1", MIDDLE)[0].abs_diff(place[0]) <= 2);
    }
    lab.release(1);
    lab.expect_color(by_new_place, YELLOW);
    lab.expect_color(by_old_place, RED);
    lab.rectangle("plot distance");

    lab.press("ctrl+z");
    lab.expect_color(by_old_place, YELLOW);
    lab.expect_color(by_new_place, RED);
    lab.expect("nothing left to save", || !lab.title().starts_with('*'));
    lab.press("ctrl+y");
    lab.expect_color(by_new_place, YELLOW);

    lab.press("m");
    lab.expect("the markers go", || lab.find("marker 1").is_none());
    lab.quit();
}

#[test]
fn lights_are_soloed_added_and_removed() {
    let mut lab = Lab::opened();
    lab.click("light 1 solo");
    lab.expect_color(MIDDLE, GREEN);
    lab.click("light 1 solo");
    lab.click("add light");
    lab.click("option point");
    lab.expect_color([0.45, 0.5], [255; 3]);
    lab.rectangle("light 2");
    lab.click("remove light");
    lab.expect_color(MIDDLE, YELLOW);
    lab.quit();
}

#[test]
fn the_camera_pans_zooms_and_flies() {
    let mut lab = Lab::opened();
    let marker = || lab.point("marker 0", MIDDLE);
    let (start, grip) = (marker(), lab.point("picture", [0.5, 0.9]));
    lab.hold(grip, 2);
    lab.move_to([grip[0] + 60, grip[1]]);
    lab.expect("the scene follow the pointer", || marker()[0].abs_diff(start[0] + 60) <= 2);
    lab.release(2);
    lab.display.xdotool("click 5");
    lab.expect("the scene shrink", || marker()[1] > start[1] + 5);

    let before = marker();
    lab.hold(grip, 3);
    lab.display.xdotool("keydown d");
    lab.expect("the scene pass by", || lab.find("marker 0").is_some_and(|[left, ..]| left < f64::from(before[0] - 40)));
    lab.display.xdotool("keyup d mouseup 3");
    lab.quit();
}

#[test]
fn saving_writes_the_change_and_keeps_the_comments() {
    let mut lab = Lab::opened();
    assert_eq!(lab.title(), "project - hlsl-lab");
    lab.click("light 1 on");
    lab.expect("the unsaved mark", || lab.title().starts_with('*'));
    assert_eq!(lab.read("project/lab.toml"), SETTINGS);

    lab.press("ctrl+s");
    lab.expect("the mark go", || !lab.title().starts_with('*'));
    assert_eq!(lab.read("project/lab.toml").replace("enabled = false\n", ""), SETTINGS);
    lab.quit();
    lab.start(&["../project"]);
    lab.expect_color(MIDDLE, RED);
    assert!(!lab.title().starts_with('*'));
    lab.quit();
}

#[test]
fn unsaved_edits_survive_quitting_and_a_crash_until_they_are_reverted() {
    let mut lab = Lab::opened();
    lab.click("light 0 on");
    lab.expect_color(MIDDLE, GREEN);
    lab.quit();

    lab.start(&["../project"]);
    lab.expect_color(MIDDLE, GREEN);
    lab.expect_text("Your unsaved edits are back");
    assert!(lab.title().starts_with('*'));
    let kept = || -> Vec<Vec<u8>> {
        let entries = walkdir::WalkDir::new(lab.path("data")).into_iter().flatten();
        let whole = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        whole.filter_map(|entry| std::fs::read(entry.path()).ok()).collect()
    };
    let before = kept();
    lab.click("light 1 on");
    lab.expect("the edit being put aside", || kept() != before);
    lab.kill();

    lab.start(&["../project"]);
    lab.expect_text("Built in");
    lab.expect_color(MIDDLE, [0; 3]);
    lab.choose("File", "Revert");
    lab.expect_color(MIDDLE, YELLOW);
    lab.quit();
    lab.open_project();
    lab.quit();
    assert_eq!(lab.read("project/lab.toml"), SETTINGS);
    assert_eq!(std::fs::read_dir(lab.path("project")).unwrap().count(), 3);
}
