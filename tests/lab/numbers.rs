//! Numbers that are read from a buffer, so that a change of one needs no compile.

use hlsl_lab::hlsl::{TokenClass, Tweak, highlight};
use hlsl_lab::live::SessionDesc;
use hlsl_lab::project::examples;

use crate::support::*;

const SIZE: [u32; 2] = [96, 54];

fn as_in_the_window(project: Project) -> Lab {
    Lab::open_with(project, SessionDesc { is_interactive: true, ..SessionDesc::default() }, || ())
}

#[test]
fn only_a_change_of_shape_builds_a_pipeline() {
    let body = "float sum = 0; for (int i = 0; i < 2; i++) sum += WEIGHTS[i];
        return float4(sum * GAIN, pow(input.uv.x * 0 + 0.5, 2), Tint.z, 1);";
    let mut lab = as_in_the_window(Project::wall("#include \"Gain.hlsli\"", body));
    lab.write(
        "Gain.hlsli",
        "#define GAIN 1\nstatic const float WEIGHTS[] = { 0.1, 0.1, 0.2 }; static float3 Tint = 0;",
    );
    for (file, old, new, color, pipelines) in [
        ("Gain.hlsli", "GAIN 1", "GAIN 2.5", [128, 64, 0], 0),
        ("Gain.hlsli", "{ 0.1,", "{ -0.02,", [51, 64, 0], 0),
        ("Gain.hlsli", "Tint = 0", "Tint = 1", [51, 64, 255], 0),
        ("PixelShader.hlsl", "0.5, 2", "1.0, 2", [51, 255, 255], 0),
        ("PixelShader.hlsl", "i < 2", "i < 3", [178, 255, 255], 1),
    ] {
        lab.edit(file, old, new);
        assert_eq!(lab.last_reload().unwrap().pipelines, pipelines, "{new}");
        assert_near(lab.draw(SIZE).middle(), color);
    }
}

#[test]
fn a_tweak_changes_the_picture_and_not_the_file_until_that_is_saved() {
    let mut lab = as_in_the_window(Project::wall("#define DARK 0.5", "return 0.5 - DARK;"));
    let files = lab.prepared().unwrap().program.passes[0].last().unit.sources().clone();
    let file = files.files().find(|own| own.path.ends_with("PixelShader.hlsl")).unwrap();
    for (number, grey) in [("0.3", 51), ("-0.5", 255)] {
        lab.tweaks = vec![Tweak::new(file, file.text.find("0.5").unwrap(), number.to_owned())];
        assert_near(lab.draw(SIZE).middle(), [grey; 3]);
    }
    lab.edit("PixelShader.hlsl", "0.5 - DARK", "0.9 - DARK");
    assert_near(lab.draw(SIZE).middle(), [102; 3]);
    assert!(lab.tweaks.is_empty());
}

/// Showing the passes' times makes the same session compile every number in.
#[test]
fn with_any_numbers_every_example_draws_as_if_they_were_compiled_in() {
    let mut random = fastrand::Rng::with_seed(16);
    for example in examples::all() {
        let mut lab = as_in_the_window(Project::example(example.name));
        let source = lab.prepared().unwrap().source.clone();
        let files =
            source.programs().flat_map(|program| program.stages()).flat_map(|stage| stage.unit.sources().files());
        for file in files.filter(|file| file.path.is_absolute()) {
            let numbers = highlight(&file.text).into_iter().filter(|(_, class)| *class == TokenClass::Number);
            for (bytes, _) in numbers.filter(|(bytes, _)| file.text[bytes.clone()].contains('.')) {
                let Ok(old) = file.text[bytes.clone()].trim_end_matches('f').parse::<f32>() else { continue };
                let new = format!("{:?}", old * (0.97 + 0.03 * random.f32()));
                lab.tweaks.extend((random.u8(..4) == 0).then(|| Tweak::new(file, bytes.start, new)));
            }
        }
        let [lifted, compiled] = [false, true].map(|shows_times| {
            lab.has_thumbnails = shows_times;
            lab.settle();
            lab.restart();
            lab.draw_anyway(SIZE)
        });
        assert!(
            lab.prepared()
                .unwrap()
                .source
                .programs()
                .flat_map(|own| own.stages())
                .any(|stage| stage.shader.has_lifted_numbers())
        );
        let largest = lifted.colors().zip(compiled.colors()).map(|(a, b)| gap(a, b)).max().unwrap();
        assert!(largest <= 1 && lifted.distinct_colors() > 10, "{}: {largest}\n{}", example.name, lab.complaints());
    }
}
