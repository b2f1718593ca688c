//! What `check` gathers and reports.

use crate::support::*;

const FRAME: &str = "cbuffer Frame { float2 size; float3 eye; };\n";
const RIGHT_HOST: &str = "struct Frame { float size[2]; float pad[2]; float eye[3]; float end; };";
const WRONG_HOST: &str = "struct Frame { float size[2]; float eye[3]; };";

#[test]
fn every_host_case_gives_its_expected_answer() {
    let entries = |folder| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let folders = entries(repository("tests/cases/hosts"));
    assert!(folders.len() >= 8);
    for folder in folders {
        let host = entries(folder.clone()).into_iter().find(|path| path.extension().is_some_and(|own| own != "hlsli"));
        let expect = std::fs::read_to_string(folder.join("expect")).unwrap();
        let (project, mut expected) = (Project::new(&[]), expect.lines());
        let run = Run::of(project.command(LAB).arg("check").arg(folder.join("Shader.hlsli")).arg("--host").args(host));
        let run = run.exits(expected.next().unwrap().parse().unwrap());
        expected.fold(run, Run::says);
    }
}

#[test]
fn a_check_of_nothing_fails() {
    Project::new(&[]).run("check").exits(1).says("nothing was checked");
    Project::new(&[("a.hlsli", FRAME)]).run("check a.hlsli").exits(1).says("nothing was checked");
}

#[test]
fn layouts_come_from_every_kind_of_file() {
    let compute = format!("{FRAME}[numthreads(1, 1, 1)] void main() {{}}");
    let broken = format!("{FRAME}float4 main() : SV_TARGET {{ return missing; }}");
    for (name, text) in [("a.hlsli", FRAME), ("a.hlsl", FRAME), ("a_cs.hlsl", &compute), ("b_ps.hlsl", &broken)] {
        let project = Project::new(&[(name, text), ("z.hlsl", PIXEL), ("host.h", WRONG_HOST)]);
        assert_eq!(
            project.run("check --host host.h --format json").exits(1).json()["pairs"][0]["matches"],
            false,
            "{name}"
        );
    }
}

#[test]
fn each_nested_project_has_its_own_settings() {
    let shader = format!("#ifndef OWN\n#error not set up\n#endif\n{FRAME}{PIXEL}");
    let settings = "hosts = \"host.h\"\n[defines]\nOWN = 1";
    let project =
        Project::new(&[("a/s.hlsl", &shader), ("a/lab.toml", settings), ("a/host.h", RIGHT_HOST), ("b/s.hlsl", PIXEL)]);
    for line in ["check", "check a b", "check b a"] {
        project.run(line).exits(0).says("2 shaders compiled, 1 layout compared");
    }
    project.write("a/host.h", WRONG_HOST);
    project.run("check").exits(1).says("`eye`");
    project.write("a/lab.toml", "hots = 1");
    project.run("check").exits(1).says("did you mean `hosts`");
}

#[test]
fn a_list_of_programs_does_not_hide_another_folder() {
    let listed = "[[programs]]\npixel = \"s.hlsl\"";
    let project = Project::new(&[("a/s.hlsl", PIXEL), ("a/lab.toml", listed), ("b/s.hlsl", "oops")]);
    project.run("check a").exits(0);
    project.run("check a b").exits(1).says("1 error");
}

#[test]
fn pairs_come_from_flags_and_the_lab_file() {
    let host = RIGHT_HOST.replace("Frame", "Good") + &WRONG_HOST.replace("Frame", "Bad");
    let settings = "hosts = \"host.h\"\n[pairs]\nFrame = \"Bad\"";
    let project = Project::new(&[("a.hlsli", FRAME), ("host.h", &host), ("lab.toml", settings)]);
    project.run("check").exits(1).says("Bad");
    project.run("check --pair Frame=Good").exits(0);
}

#[test]
fn an_error_in_a_shared_header_is_reported_once() {
    let shader = format!("#include \"Common.hlsli\"\n{PIXEL}");
    for header in ["flaot x;", "float F() { return missing; }"] {
        let project = Project::new(&[("a.hlsl", &shader), ("b.hlsl", &shader), ("Common.hlsli", header)]);
        project.run("check").exits(1).says("1 error");
        project.run("check --format github").exits(1).says("::error file=Common.hlsli,line=1,");
    }
}

#[test]
fn stages_that_are_not_run_are_named_and_stop_nothing() {
    let effect = PIXEL.to_owned()
        + "technique Old { pass { PixelShader = asm { ps_1_1 \n tex t0 }; } }
           technique New { pass { PixelShader = compile ps_2_0 main(); } }";
    let project = Project::new(&[("a.fx", &effect), ("blur.hlsl", "[numthreads(8, 8, 1)] void Blur() {}")]);
    project.run("check").exits(0).says("`Blur` is a compute shader").says("`Old` has a pixel shader in assembly");
}

#[test]
fn stages_are_linked_and_spare_vertex_shaders_compiled() {
    let project = Project::new(&[("a_vs.hlsl", VERTEX), ("a_ps.hlsl", &PIXEL.replace("TEXCOORD", "NORMAL"))]);
    project.run("check").exits(1).says("reads `NORMAL0`, which the vertex shader does not write");
    project.write("a_ps.hlsl", PIXEL);
    project.write("shadow_vs.hlsl", VERTEX.replace("return p", "return q"));
    project.run("check").exits(1).says("`q` is not declared");
    project.run("check --technique a_ps").exits(0);
}

#[test]
fn other_formats_with_a_shader_extension_are_passed_over() {
    let project = Project::new(&[("a.hlsl", PIXEL), ("gl.vs", "#version 330\nvoid main() {}"), ("b.ps", "DXBC\x01")]);
    project.run("check").exits(0).says("this is GLSL").says("this is a compiled shader");
    project.run("check gl.vs").exits(1);
}

#[test]
fn an_entry_point_with_a_wrong_semantic_is_no_header() {
    for (name, text, says) in [
        ("x_ps.hlsl", "float4 main() : SV_TRAGET { return 1; }", "cannot return `SV_TRAGET"),
        ("x.hlsl", "float4 main() : SV_TRAGET { return 1; }", "cannot return `SV_TRAGET"),
        ("x_ps.hlsl", "float4 LightPixelShader() { return 1; }", "semantic"),
    ] {
        Project::new(&[(name, text), ("z.hlsl", PIXEL)]).run("check").exits(1).says(says);
    }
    Project::new(&[("PixelHelpers.hlsl", "float Half(float x) { return x / 2; }"), ("z.hlsl", PIXEL)])
        .run("check")
        .exits(0);
}

#[test]
fn a_shader_that_lab_toml_does_not_list_is_checked_too() {
    let project = Project::new(&[("a.hlsl", PIXEL), ("lab.toml", "[[programs]]\npixel = 'a.hlsl'")]);
    project.run("check").exits(0);
    project.write("b.hlsl", "float4 main() : SV_TARGET { return missing; }");
    project.run("check").exits(1).says("b.hlsl:1");
}

#[test]
fn a_buffer_with_other_names_and_the_same_types_is_compared() {
    let shader = format!("{FRAME}cbuffer Sky {{ float3 eye2; float3 sun; float4 col; }};");
    for (name, code) in [("SceneConstants", 1), ("Vertex", 0)] {
        let host = format!("{RIGHT_HOST} struct {name} {{ XMFLOAT3 a; XMFLOAT3 b; XMFLOAT4 c; }};");
        Project::new(&[("s.hlsli", &shader), ("host.h", &host)]).run("check s.hlsli --host host.h").exits(code);
    }
}
