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
    repositories();
}

/// Tutorials that each have a copy of the same structs, under the same names: the hardest kind to pair.
fn write_tutorials(root: &Path, count: usize) {
    for number in 0..count {
        let members = |ty: &str| (0..8).map(|i| format!("    {ty} color{i};\n")).collect::<String>();
        let frame = format!("cbuffer Frame {{\n{}}};\n", members("float4"));
        let pixel = format!("#include \"Frame.hlsli\"\nfloat4 main() : SV_TARGET {{ return color0 * {number}; }}\n");
        let vertex = format!("float4 main(float4 p : POSITION) : SV_POSITION {{ return p * {number}; }}\n");
        let header = format!("#pragma once\nstruct Frame {{\n{}}};\n", members("DirectX::XMFLOAT4"));
        let method =
            |i| format!("void Game::Load{i}() {{ Compile(L\"LitPS.hlsl\"); ConstantBuffer<Frame> buffer; }}\n");
        let code = format!("#include \"Frame.h\"\n{}", (0..20).map(method).collect::<String>());
        for (name, text) in [
            ("shaders/include/Frame.hlsli", frame),
            ("shaders/LitPS.hlsl", pixel),
            ("shaders/LitVS.hlsl", vertex),
            ("include/Frame.h", header),
            ("src/Game.cpp", code),
        ] {
            let path = root.join(format!("tutorial{number}/{name}"));
            std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, text)).unwrap();
        }
    }
}

fn repositories() {
    let [few, many] = [100, 1_000].map(|count| {
        let root = tempfile::tempdir().unwrap();
        write_tutorials(root.path(), count);
        median(&[(); 3].map(|()| timed(root.path(), EXECUTABLE, &["check", ".", "--host", ".", "--strict"])))
    });
    figure("check . --host . on 500 files", few, "ms");
    figure("the same on 5,000 files / on 500 (about 10)", many / few, "×");
}
