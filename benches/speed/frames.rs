//! Frames of several passes: what a save rebuilds, and what a moving camera redraws.

use glam::Vec3;

use crate::stage::{Lab, Project, SIZE, device, fresh_gain};
use crate::table::{at_most, figure, median, milliseconds};

const SAMPLES: usize = 20;

const CASTER: &str = "matrix world, view, projection;
    float4 main(float4 p : POSITION) : SV_POSITION { return mul(projection, mul(view, mul(world, p))); }";

/// Stands for a table that is made from the sky.
const TABLE: &str = "float4 main(float2 uv : TEXCOORD) : SV_TARGET {
    float sum = 0;
    for (int i = 0; i < 64; i++) sum += sin(dot(uv, i));
    return sum / 64;
}";

fn post(gain: f32) -> String {
    format!(
        "Texture2D Source, Shadow; TextureCube Table; SamplerState s;
        float4 main(float2 uv : TEXCOORD) : SV_TARGET {{
            return Source.Sample(s, uv) * {gain:?} + (Shadow.Sample(s, uv).r + Table.Sample(s, float3(uv, 1))) / 999;
        }}"
    )
}

/// A shadow map, a sky table, the five lights and five post-processes.
fn eight_passes() -> Project {
    let project = Project::new("five-lights");
    let mut toml = std::fs::read_to_string(project.path("lab.toml")).unwrap()
        + r#"
        [targets]
        shadow = { format = "depth", size = 2048 }
        table = { size = 128, cube = true }
        t0 = {}
        t1 = {}
        [[passes]]
        name = "shadow"
        vertex = "Caster.hlsl"
        from = "light[0]"
        depth = "shadow"
        [[passes]]
        name = "table"
        pixel = "Table.hlsl"
        draw = "fullscreen"
        from = "origin"
        write = "table"
        [[passes]]
        write = "t0"
        "#;
    for number in 0..5 {
        let (source, target) =
            (number % 2, if number < 4 { format!("t{}", 1 - number % 2) } else { "screen".to_owned() });
        toml += &format!(
            "[[passes]]\npixel = 'Post{number}.hlsl'\ndraw = 'fullscreen'\ntextures.Source = 't{source}'\nwrite = '{target}'\n"
        );
        project.write(&format!("Post{number}.hlsl"), &post(fresh_gain()));
    }
    [("Caster.hlsl", CASTER), ("Table.hlsl", TABLE), ("lab.toml", &toml)]
        .iter()
        .for_each(|(name, text)| project.write(name, text));
    project
}

/// The time of a frame after the camera has moved a little.
pub fn orbit(lab: &mut Lab) -> f64 {
    let camera = lab.session.camera(SIZE);
    lab.session.settings.camera =
        Some(hlsl_lab::scene::Camera { position: camera.position + Vec3::X * 0.01, ..camera });
    milliseconds(|| lab.frame())
}

pub fn run() {
    let (gpu, project) = (device(), eight_passes());
    let mut lab = Lab::open(&gpu, project.folder());
    let (mut pipelines, mut builds) = (0, Vec::new());
    for save in 0..SAMPLES {
        lab.follow(|| project.write(&format!("Post{}.hlsl", save % 5), &post(fresh_gain())));
        let reload = lab.session.last_reload().unwrap();
        pipelines = pipelines.max(reload.pipelines);
        builds.push(reload.took.as_secs_f64() * 1e3);
        lab.rest();
    }
    figure("a save to one of eight passes, until its pipeline is ready", median(&builds), "ms");
    at_most("the most pipelines that such a save built", f64::from(pipelines), "", 1.0);

    let (mut moving, mut afresh, mut redrawn) = (Vec::new(), Vec::new(), 0);
    for _ in 0..SAMPLES {
        lab.session.restart();
        afresh.push(orbit(&mut lab));
        moving.push(orbit(&mut lab));
        redrawn +=
            lab.session.statistics().pass_times.iter().filter(|pass| matches!(&*pass.name, "shadow" | "table")).count();
    }
    at_most(&format!("shadow maps and sky tables redrawn in {SAMPLES} camera moves"), redrawn as f64, "", 0.0);
    figure("such a frame / one that starts with no targets", median(&moving) / median(&afresh), "×");

    let project = Project::new("five-lights");
    let mut lab = Lab::open(&gpu, project.folder());
    let in_frame = |_| {
        let whole = orbit(&mut lab);
        let passes =
            lab.session.statistics().pass_times.iter().map(|pass| pass.duration.as_secs_f64() * 1e3).sum::<f64>();
        (whole, whole / passes)
    };
    let (wholes, ratios): (Vec<f64>, Vec<f64>) = (0..SAMPLES * 3).map(in_frame).unzip();
    figure("a five-light frame", median(&wholes), "ms");
    at_most("a five-light frame / the device's time for its passes", median(&ratios), "×", 1.05);
}
