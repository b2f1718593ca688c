//! The tools that explain a picture.

use crate::lab::*;

const LEFT: [f64; 2] = [0.4, 0.8];
const RIGHT: [f64; 2] = [0.7, 0.8];

#[test]
fn the_probe_lists_each_light_and_shows_a_watch() {
    let mut lab = Lab::new();
    lab.save("Gain.hlsli", "#define GAIN 0.75\n");
    lab.save("Wall.hlsl", &SHADER.replace("return float4", "lab_watch(total.grb / 3);\n    return float4"));
    lab.start(&["../project"]);
    lab.expect_color(LEFT, [191, 0, 0]);

    lab.click_at(lab.point("picture", MIDDLE));
    for text in
        ["on cube", "0.75, 0, 0", "0, 0.75, 0", "0.75, 0.75, 0", "total.grb / 3", "0.25, 0.25, 0", "Wall.hlsl:14"]
    {
        lab.expect_text(text);
    }
    lab.click("watch 0");
    lab.expect_color(LEFT, [0, 64, 0]);
    lab.click("watch 0");
    lab.expect_color(LEFT, [191, 0, 0]);

    lab.save("Gain.hlsli", "#define GAIN 2\n");
    lab.expect_text("2, 2, 0");
    lab.quit();
}

#[test]
fn the_wipe_parts_a_pinned_shader_from_its_edit() {
    let mut lab = Lab::opened();
    lab.press("p");
    lab.expect_text("The pictures are the same");
    lab.save("Gain.hlsli", "#define GAIN 0.2\n");
    lab.expect_color(RIGHT, [51, 0, 0]);
    lab.expect_color(LEFT, RED);
    lab.expect_text("(204/255)");

    lab.hold(lab.point("wipe line", MIDDLE), 1);
    lab.move_to(lab.point("picture", [0.9, 0.8]));
    lab.expect_color(RIGHT, RED);
    lab.move_to(lab.point("picture", [0.1, 0.8]));
    lab.expect_color(LEFT, [51, 0, 0]);
    lab.release(1);

    lab.click("Difference");
    lab.expect_text("Difference between");
    lab.expect("a difference in red alone", || matches!(lab.color(RIGHT), [200..=255, 0, 0]));
    lab.quit();
}

#[test]
fn views_and_programs_switch_and_nan_is_reported() {
    let mut lab = Lab::new();
    lab.save("Zero.hlsl", "float4 main(float4 pixel : SV_POSITION) : SV_TARGET { return sqrt(-pixel.x); }");
    lab.open_project();
    lab.click("Show");
    lab.click("option Light 1 alone");
    lab.expect_color(MIDDLE, GREEN);
    lab.click("Show");
    lab.click("option Lit picture");
    lab.expect_color(MIDDLE, YELLOW);

    lab.press("2");
    lab.expect_text("NaN pixels");
    lab.click("program 0");
    lab.expect_color(MIDDLE, YELLOW);
    lab.expect("the warning go", || !lab.shows("NaN pixels"));
    lab.quit();
}

#[test]
fn a_screenshot_holds_the_picture_without_markers() {
    let mut lab = Lab::opened();
    lab.press("F12");
    let file = lab.path("data/hlsl-lab/screenshots/hlsl-lab-001.png");
    lab.expect_text(&format!("Saved {}", file.display()));
    let (picture, [left, top, right, bottom]) = (image::open(file).unwrap().to_rgb8(), lab.rectangle("picture"));
    assert_eq!(picture.dimensions(), ((right - left) as u32, (bottom - top) as u32));
    assert!(picture.pixels().all(|pixel| [RED, YELLOW].contains(&pixel.0)));
    lab.quit();
}
