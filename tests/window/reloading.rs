//! Edit, save, see it.

use std::os::unix::fs::PermissionsExt;

use crate::lab::*;

#[test]
fn a_click_an_edit_an_error_and_its_cure_all_show() {
    let mut lab = Lab::opened();
    lab.click("light 0 on");
    lab.expect_color(MIDDLE, GREEN);

    lab.save("Gain.hlsli", "#define GAIN 0.5\n");
    lab.expect_color(MIDDLE, [0, 128, 0]);
    lab.expect_text("Reloaded Gain.hlsli");

    lab.save("Gain.hlsli", "#define GAIN 1\nstatic float lost = nowhere;\n");
    for text in ["Gain.hlsli:2", "static float lost = nowhere;"] {
        lab.expect_text(text);
        lab.expect_in_terminal(text);
    }
    lab.expect_text("last good picture");
    lab.expect_color([0.0, 0.5], [255, 125, 120]);
    assert!(matches!(lab.color(MIDDLE), [0, 127 | 128, 0]));

    lab.save("Gain.hlsli", "#define GAIN 0.25\n");
    lab.expect_color(MIDDLE, [0, 64, 0]);
    lab.expect("the error go", || !lab.shows("nowhere") && !lab.shows("last good picture"));
    lab.expect_color([0.0, 0.5], [0, 0, 0]);
    lab.rectangle("panel Probe");
    lab.quit();
}

#[test]
fn a_broken_start_opens_the_window_and_a_click_opens_the_editor() {
    let mut lab = Lab::new();
    let name = "a $(b); 100%s ##c.hlsli";
    lab.save(name, "\n#error 100%n ##hidden \u{1b}[2J\n");
    lab.save("Gain.hlsli", &format!("#include \"{name}\"\n"));
    let editor = lab.path("code");
    std::fs::write(&editor, "#!/bin/sh\nprintf '%s\\n' \"$@\" > \"$0.arguments\"\n").unwrap();
    std::fs::set_permissions(&editor, std::fs::Permissions::from_mode(0o755)).unwrap();
    lab.variables.push(("HLSL_LAB_EDITOR", editor.display().to_string()));
    lab.start(&["../project"]);

    lab.expect_text("No picture yet");
    lab.click(&format!("{name}:2"));
    let arguments = format!("--goto\n{}:2\n", lab.path("project").canonicalize().unwrap().join(name).display());
    lab.expect("the editor start", || lab.read("code.arguments") == arguments);
    assert!(!lab.read("terminal").contains('\u{1b}'));

    lab.save(name, "#define GAIN 1\n");
    lab.expect_color(MIDDLE, YELLOW);
    lab.quit();
}

#[test]
fn a_new_variable_gets_a_widget_and_a_place_in_the_layout() {
    let mut lab = Lab::opened();
    lab.show_panel("Variables");
    lab.click_at(lab.point("variable addBlue", [0.2, 0.5]));
    lab.expect_color(MIDDLE, [255; 3]);

    lab.save("Gain.hlsli", "cbuffer Extra { float knob = 1; };\n#define GAIN knob\n");
    lab.show_panel("Layout");
    lab.expect_text("✓ Light matches");
    lab.expect_text("knob = 1");
    lab.click_at(lab.point("variable knob", [0.01, 0.5]));
    lab.expect_color(MIDDLE, [0, 0, 255]);
    lab.expect_text("knob = 0");
    lab.quit();
}

#[test]
fn with_no_project_an_example_is_copied_once_and_named() {
    let mut lab = Lab::new();
    lab.start(&[]);
    let folder = lab.path("data/hlsl-lab/examples/five-lights");
    lab.expect_text(&folder.display().to_string());
    lab.expect_in_terminal(&folder.display().to_string());
    lab.rectangle("light 4");
    lab.choose("Examples", "Shading");
    lab.expect("the other example", || lab.title().starts_with("Shading"));
    lab.quit();

    let green = "float4 main() : SV_TARGET { return float4(0, 1, 0, 1); }";
    std::fs::write(folder.join("PixelShader.hlsl"), green).unwrap();
    lab.start(&[]);
    lab.expect("green objects", || lab.display.screen().pixels().filter(|pixel| pixel.0 == GREEN).count() > 10_000);
    lab.quit();
    assert_eq!(std::fs::read_dir(lab.path("empty")).unwrap().count(), 0);
}
