//! `hlsl-lab check` against glslc, and against itself on ten times the input.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::stage::{EXECUTABLE, Project};
use crate::table::{at_most, figure, median, milliseconds};

fn timed(folder: &Path, program: &str, arguments: &[&str]) -> f64 {
    let mut command = Command::new(program);
    command.current_dir(folder).args(arguments).stdout(Stdio::null());
    milliseconds(|| assert!(command.status().unwrap_or_else(|error| panic!("cannot run {program}: {error}")).success()))
}

pub fn run() {
    let project = Project::new("five-lights");
    std::fs::remove_file(project.path("lab.toml")).unwrap();
    let shader = std::fs::read_to_string(project.path("PixelShader.hlsl")).unwrap();
    let names: Vec<String> = (0..98).map(|i| format!("Other{i}PS.hlsl")).collect();
    (0..)
        .zip(&names)
        .for_each(|(i, name)| project.write(name, &shader.replace("* GAIN", &format!("* GAIN * {}", i + 2))));
    let glslc = |name: &str, stage: &str| {
        timed(project.folder(), "glslc", &["-x", "hlsl", &format!("-fshader-stage={stage}"), name, "-o", "out.spv"])
    };
    let others: f64 = names.iter().map(|name| glslc(name, "fragment")).sum();
    let each = others + glslc("PixelShader.hlsl", "fragment") + glslc("VertexShader.hlsl", "vertex");
    let check = timed(project.folder(), EXECUTABLE, &["check", "."]);
    figure("check on 100 shaders", check, "ms");
    at_most("check / glslc on each", check / each, "×", 1.0);

    let [few, many] = [4_000, 40_000].map(|count| {
        let members = |ty: &str| (0..count).map(|i| format!("    {ty} m{i};\n")).collect::<String>();
        project.write("Large.hlsli", &format!("struct Large {{\n{}}};", members("float4")));
        project.write("Large.h", &format!("struct Large {{\n{}}};", members("DirectX::XMFLOAT4")));
        median(&[(); 3].map(|()| timed(project.folder(), EXECUTABLE, &["check", "Large.hlsli", "--host", "Large.h"])))
    });
    figure("check on 4,000 members", few, "ms");
    figure("check on 40,000 members / on 4,000 (about 10)", many / few, "×");
}
