//! The Source, Stack and Audit panels.

use crate::lab::*;

const LEFT: [f64; 2] = [0.3, 0.8];

const SHORT: &str = "float Fade(float x) { return sqrt(1 - x); }
float4 main(float4 pixel : SV_POSITION) : SV_TARGET {
    float red = 0.25, sum = 0;
    for (int i = 0; i < 2; i++)
        sum += Fade(i * 0.75);
    if (sum > 9)
        red = 1;
    return float4(red * 2, sum / 6, 0, 1);
}
";

fn tracing(shader: &str) -> Lab {
    let mut lab = Lab::new();
    lab.save("Wall.hlsl", shader);
    lab.variables.push(("HLSL_LAB_EDITOR", format!("touch {}-{{line}} {{file}}", lab.path("opened").display())));
    lab.start(&["../project"]);
    lab.show_panel("Source");
    lab.click_at(lab.point("picture", MIDDLE));
    lab
}

#[test]
fn values_stand_beside_the_source_and_follow_turns_steps_and_saves() {
    let mut lab = tracing(SHORT);
    ["sum = 1", "→ (0.5, 0.25, 0, 1)", "line 7 did not run"].into_iter().for_each(|text| lab.expect_text(text));
    lab.click("turns 5");
    lab.click("turn 2/2");
    ["sum = 1.5", "x = 0.75"].into_iter().for_each(|text| lab.expect_text(text));

    lab.move_to(lab.point("line 5 Fade", MIDDLE));
    lab.expect_text("Fade(i * 0.75) is 0.5");
    lab.click("line 5 Fade");
    lab.expect_color(LEFT, [128; 3]);

    lab.click("Backwards");
    lab.click("In");
    lab.expect_text("Fade, line 1");
    lab.click("Out");
    lab.expect("the caller alone", || lab.shows("main, line 4") && !lab.shows("Fade, line 1"));

    lab.save("Wall.hlsl", &SHORT.replace("0.75", "3"));
    lab.click("Why is this NaN?");
    lab.expect_text("`sqrt(1 - x)` gives NaN from `1 - x` = -2");

    let [x, y] = lab.point("line 3 float", MIDDLE);
    lab.display.xdotool(&format!("mousemove {x} {y} click --repeat 2 --delay 60 1"));
    lab.expect("the editor start", || lab.path("opened-3").exists());
    lab.quit();
}

#[test]
fn a_dragged_number_shows_at_once_and_leaves_the_file_alone() {
    let mut lab = tracing(SHORT);
    lab.expect_text("sum = 1");
    let [x, y] = lab.point("line 3 0.25", MIDDLE);
    lab.move_to([x, y]);
    lab.expect_text("sum = 1");
    lab.hold([x, y], 1);
    lab.expect_settled();
    lab.move_to([x + 150, y]);
    lab.expect_color(LEFT, [204, 64, 0]);
    lab.release(1);
    lab.expect_text("red = 0.4");
    lab.click("Copy");
    assert_eq!(lab.read("project/Wall.hlsl"), SHORT);
    lab.click("Reset");
    lab.expect_color(LEFT, [128, 64, 0]);
    lab.quit();
}

#[test]
fn the_audit_follows_saves_and_shows_its_proof() {
    let shader = "float3 lightDirection, lightColor;\nfloat4 main(float3 n : NORMAL) : SV_TARGET {\n\
        return float4(0.5 + lightColor * dot(normalize(n), -normalize(lightDirection)), 1); }";
    let mut lab = Lab::new();
    lab.save("Wall.hlsl", shader);
    lab.start(&["../project"]);
    lab.show_panel("Audit");
    lab.expect_text("✗ behind");
    lab.click("proof behind");
    lab.rectangle("proof picture");
    lab.save("Wall.hlsl", &shader.replace("dot(", "saturate(dot(").replace(")), 1)", "))), 1)"));
    lab.expect_text("✓ behind");
    lab.quit();
}
