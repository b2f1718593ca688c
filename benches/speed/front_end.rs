//! From a shader's text to the HLSL that shaderc gets, against shaderc's time on that.

use hlsl_lab::compile::worker::Shaderc;
use hlsl_lab::hlsl::lower::{ENTRY, Entry, LowerOptions, lower};
use hlsl_lab::hlsl::{Options, Stage, Unit};
use hlsl_lab::source::Reader;

use crate::stage::Project;
use crate::table::{at_most, figure, median, milliseconds};

const SAMPLES: usize = 40;

fn lowered(project: &Project, file: &str) -> String {
    let unit = Unit::load(&project.path(file), &Options::default(), &mut Reader::default()).unwrap();
    lower(&unit, &Entry { name: "main".into(), stage: Stage::Pixel, pass: None }, &LowerOptions::default())
        .unwrap()
        .text
}

/// A shader that calls so many different functions, each with a loop, a branch and a lookup.
fn sized(functions: usize) -> String {
    let function = |i: usize| {
        format!(
            "float3 tint{i}; float3 Shade{i}(float3 n, float2 uv) {{ float3 sum = 0;
                for (int k = 0; k < 4; k++) {{ float d = dot(normalize(n), tint{i}); if (d > 0) sum += map.Sample(s, uv * k).rgb * d; }}
                return sum; }}\n"
        )
    };
    let (definitions, calls): (String, String) =
        (0..functions).map(|i| (function(i), format!("c += Shade{i}(n, uv);"))).unzip();
    format!(
        "Texture2D map; SamplerState s;\n{definitions}float3 main(float3 n : NORMAL, float2 uv : TEXCOORD) : SV_TARGET {{ float3 c = 0; {calls} return c; }}"
    )
}

pub fn run() {
    let (project, shaderc) = (Project::new("five-lights"), Shaderc::new().unwrap());
    project.write("Small.hlsl", &sized(30));
    project.write("Large.hlsl", &sized(300));
    let (text, mut times) = (lowered(&project, "PixelShader.hlsl"), [const { Vec::new() }; 4]);
    for _ in 0..SAMPLES {
        for (times, file) in times.iter_mut().zip(["PixelShader.hlsl", "Small.hlsl", "Large.hlsl"]) {
            times.push(milliseconds(|| drop(lowered(&project, file))));
        }
        times[3].push(milliseconds(|| drop(shaderc.compile(&text, Stage::Pixel, ENTRY).unwrap())));
    }
    let [front_end, small, large, compile] = times.map(|times| median(&times));
    figure("the five-light pixel shader", front_end, "ms");
    at_most("that / shaderc", front_end / compile, "×", 0.25);
    at_most("300 functions / 30", large / small, "×", 12.0);
}
