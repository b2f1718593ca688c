//! Exit codes, output, and the commands other than `check`.

use crate::support::*;

fn holds(spirv: &[u8], name: &str) -> bool {
    let module = rspirv::dr::load_words(bytemuck::pod_collect_to_vec::<u8, u32>(spirv)).unwrap();
    module.entry_points[0].operands[2].unwrap_literal_string() == name
}

#[test]
fn bad_usage_and_unreadable_files_exit_with_2() {
    let project = Project::new(&[("a.hlsl", PIXEL), ("notes.txt", "")]);
    for (line, words) in [
        ("--no-such-flag", "--no-such-flag"),
        ("compile a.hlsl", "--output"),
        ("compile gone.hlsl -o a.spv", "cannot read gone.hlsl"),
        ("compile a.hlsl -o gone/a.spv", "cannot write"),
        ("compile a.hlsl -o a.hlsl", "own text"),
        ("compile a.hlsl -o a.spv -D 1x", "not a macro's name"),
        ("compile a.hlsl -o a.spv --technique T", "no technique `T`"),
        ("layout gone.hlsl", "cannot read"),
        ("layout .", "not a regular file"),
        ("layout a.hlsl --json --emit cpp", "cannot be used with"),
        ("check gone", "cannot read gone"),
        ("check notes.txt", "is not a folder"),
        ("check --host gone.h", "cannot read gone.h"),
        ("check --pair Light", "each side"),
        ("render -o a.png --set gain=loud", "error"),
        ("new here --from five-light5", "did you mean `five-lights`"),
    ] {
        project.run(line).exits(2).says(words);
    }
    assert_eq!(project.read("a.hlsl"), PIXEL.as_bytes());
}

#[test]
fn a_wrong_shader_exits_with_1_and_leaves_the_old_output() {
    let project = Project::new(&[("a.hlsl", "flaot x;"), ("b.hlsl", PIXEL), ("a.spv", "old")]);
    for line in ["compile a.hlsl -o a.spv", "layout a.hlsl", "check", "compile b.hlsl --entry mian -o a.spv"] {
        project.run(line).exits(1).says("did you mean");
    }
    assert_eq!(project.read("a.spv"), b"old");
}

#[test]
fn compile_finds_the_entry_point_and_the_stage() {
    let both = VERTEX.replace("main", "Move") + &PIXEL.replace("main", "Paint");
    let effect = format!(
        "{both}{}technique A {{ pass {{ PixelShader = compile ps_3_0 Paint(); }} }}
        technique B {{ pass {{ VertexShader = compile vs_3_0 Move(); PixelShader = compile ps_3_0 Other(); }} }}",
        PIXEL.replace("main", "Other")
    );
    let lone = VERTEX.replace("main", "Lone");
    let project =
        Project::new(&[("both.hlsl", &both), ("both_vs.hlsl", &both), ("lone.hlsl", &lone), ("e.fx", &effect)]);
    for (arguments, entry) in [
        ("lone.hlsl", "Lone"),
        ("both.hlsl", "Paint"),
        ("both_vs.hlsl", "Move"),
        ("both.hlsl --stage vertex", "Move"),
        ("both.hlsl --entry Move", "Move"),
        ("e.fx", "Paint"),
        ("e.fx --technique b", "Other"),
        ("e.fx --technique B --stage vertex", "Move"),
    ] {
        assert!(holds(&project.compile(arguments), entry), "{arguments}");
    }
    project.run("compile e.fx --technique A --stage vertex -o a.spv").exits(2).says("has no vertex shader");
}

#[test]
fn flags_win_over_the_lab_file() {
    let project = Project::new(&[
        ("a.hlsl", "#include <Sized.hlsli>"),
        ("lab.toml", "include = \"lib\"\n[defines]\nCOUNT = 2"),
        ("lib/Sized.hlsli", "cbuffer C { float4 v[COUNT]; }"),
        ("other/Sized.hlsli", "cbuffer C { float v; }"),
    ]);
    for (flags, size) in [("", 32), ("-D COUNT=3", 48), ("-DCOUNT", 16), ("-I other", 16)] {
        assert_eq!(project.run(&format!("layout a.hlsl --json {flags}")).exits(0).json()["cbuffers"][0]["size"], size);
    }
}

#[test]
fn emitted_structs_pass_the_check() {
    let project = Project::new(&[("a.hlsli", "cbuffer Frame { float2 a; float3 b; float c[2]; }")]);
    for (language, host) in [("cpp", "a.h"), ("rust", "a.rs"), ("csharp", "a.cs")] {
        project.write(host, project.run(&format!("layout a.hlsli --emit {language}")).exits(0).stdout);
        project.run(&format!("check a.hlsli --host {host}")).exits(0).says("1 layout compared");
    }
}

#[test]
fn every_listed_example_can_be_copied_and_checked() {
    let project = Project::new(&[]);
    let list = project.run("new --list").exits(0).stdout;
    assert_eq!(list.lines().count(), hlsl_lab::project::examples::all().len());
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        project.run(&format!("new {name} --from {name}")).exits(0);
        project.run(&format!("check {name}")).exits(0);
    }
    project.run("new five-lights").exits(2).says("already exists");
}

#[test]
fn help_and_completions_name_the_commands() {
    let project = Project::new(&[]);
    project.run("--help").exits(0).says("Examples:").says("doctor");
    project.run("check --help").exits(0).says("Examples:").says("--pair");
    for shell in ["bash", "zsh", "fish", "powershell"] {
        project.run(&format!("completions {shell}")).exits(0).says("technique");
    }
}

#[test]
fn doctor_says_what_to_install() {
    Project::new(&[]).run("doctor").exits(2).says("its worker process answers").says("install").says("cache");
}

#[test]
fn colour_is_only_given_when_wanted_and_never_by_the_shader() {
    let project = Project::new(&[("a.hlsl", "flaot x; // \x1b[2J")]);
    for arguments in [["check", "a.hlsl"], ["layout", "a.hlsl"]] {
        let with = |variables: &[&str]| {
            Run::of(project.command(LAB).args(arguments).envs(variables.iter().map(|name| (name, "1")))).exits(1).text
        };
        let forced = with(&["CLICOLOR_FORCE"]);
        assert!(forced.contains('\x1b') && !forced.contains("\x1b[2J"));
        assert!(!with(&[]).contains('\x1b') && !with(&["CLICOLOR_FORCE", "NO_COLOR"]).contains('\x1b'));
    }
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let project = Project::new(&[("a.hlsl", "float4 a;"), ("b.hlsl", "oops")]);
    for (line, code) in
        [("layout a.hlsl", 0), ("completions bash", 0), ("--help", 0), ("check", 1), ("layout b.hlsl", 1)]
    {
        let (_, closed) = std::io::pipe().unwrap();
        Run::of(project.command(LAB).args(line.split(' ')).stderr(closed.try_clone().unwrap()).stdout(closed))
            .exits(code);
    }
}
