//! The Frame panel.

use crate::lab::*;

const LEFT: [f64; 2] = [0.4, 0.8];

const PASSES: &str = r#"
[targets]
hdr = { format = "rgba16f", size = 64, mips = 7 }

[[passes]]
name = "wall"
pixel = "Wall.hlsl"
write = "hdr"

[[passes]]
name = "swap"
pixel = "Swap.hlsl"
draw = "fullscreen"
textures = { Source = "hdr" }
"#;

/// Moves red to blue.
const SWAP: &str = "Texture2D Source; SamplerState Linear;
float4 main(float4 pixel : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET { return Source.SampleLevel(Linear, uv, 0).bgra; }";

const BLUE: [u8; 3] = [0, 0, 255];

fn opened() -> Lab {
    let mut lab = Lab::new();
    lab.save("Swap.hlsl", SWAP);
    lab.save("lab.toml", &format!("{SETTINGS}{PASSES}"));
    lab.start(&["../project"]);
    lab.expect_color(LEFT, BLUE);
    lab.show_panel("Frame");
    lab
}

#[track_caller]
fn expect_thumbnail(lab: &Lab, name: &str, color: [u8; 3]) {
    let seen = || lab.display.pixel(lab.point(&format!("thumbnail {name}"), LEFT));
    lab.expect(&format!("{color:?} in the thumbnail of {name}"), || seen() == color);
}

#[test]
fn thumbnails_follow_saves_and_passes_switch_off() {
    let mut lab = opened();
    expect_thumbnail(&lab, "wall hdr", RED);
    expect_thumbnail(&lab, "swap screen", BLUE);
    lab.expect_text("reads hdr");
    lab.expect("a time for each pass", || lab.texts().iter().filter(|text| text.ends_with(" ms")).count() >= 3);
    lab.save("Gain.hlsli", "#define GAIN 0.2\n");
    expect_thumbnail(&lab, "swap screen", [0, 0, 51]);

    lab.click("pass swap");
    lab.expect_color(LEFT, [51, 0, 0]);
    lab.expect_text("Without swap");
    lab.click("pass swap");
    lab.expect_color(LEFT, [0, 0, 51]);
    assert!(!lab.title().starts_with('*'));
    lab.quit();
}

#[test]
fn a_target_shows_by_channel_mip_and_range() {
    let mut lab = opened();
    lab.click("thumbnail wall hdr");
    lab.expect_text("hdr: rgba16f, 64 × 64");
    lab.expect_color(MIDDLE, YELLOW);
    lab.click("channel g");
    lab.expect_color(MIDDLE, [255; 3]);
    lab.expect_color(LEFT, [0; 3]);

    // The last mip is the mean, and the green lamp reaches about a ninth of the wall.
    lab.click("Mip");
    lab.click("option 6: 1 × 1");
    lab.expect("one grey", || (15..50).contains(&lab.color(LEFT)[0]) && lab.color(LEFT) == lab.color(MIDDLE));

    lab.click("channel r");
    lab.expect_color(LEFT, [255; 3]);
    lab.click_at(lab.point("Range", [0.75, 0.5]));
    lab.expect_settled();
    lab.press("5 Return");
    lab.expect_color(LEFT, [51; 3]);
    lab.click("close target");
    lab.expect_color(LEFT, BLUE);

    // A target that leaves the frame is no longer shown.
    lab.click("thumbnail wall hdr");
    lab.expect_text("Target: hdr");
    lab.save("lab.toml", &format!("{SETTINGS}{}", PASSES.replace("hdr", "scene")));
    lab.expect_color(LEFT, BLUE);
    lab.expect("the legend go", || !lab.shows("Target: hdr") && !lab.shows("error"));
    lab.quit();
}
