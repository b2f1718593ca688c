//! What fxc refuses or warns of, the lab reports with fxc's code. The first line of each case has what fxc says.

use std::path::Path;

use crate::support::*;

/// The findings of `check` on a case, and the code and line that its first comment gives.
fn checked(case: &Path, exit: i32) -> (Vec<serde_json::Value>, String, u64) {
    let text = std::fs::read_to_string(case).unwrap();
    let (code, rest) = text.strip_prefix("// ").unwrap().split_once(" line ").unwrap();
    let code = if code.starts_with('X') { code } else { "linkage" };
    let report = Project::new(&[("case.hlsl", &text)]).run("check case.hlsl --format json").exits(exit).json();
    (
        report["diagnostics"].as_array().unwrap().clone(),
        code.to_owned(),
        rest.split_once(':').unwrap().0.parse().unwrap(),
    )
}

#[test]
fn every_case_gets_its_code_at_its_line() {
    for (folder, severity, exit, least) in [("refused", "error", 1, 22), ("warned", "warning", 0, 7)] {
        let cases = Vec::from_iter(
            repository("tests/cases").join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()),
        );
        assert!(cases.len() >= least);
        for case in cases {
            let (findings, code, line) = checked(&case, exit);
            let is_it = |finding: &serde_json::Value| {
                finding["code"] == code && finding["line"] == line && finding["severity"] == severity
            };
            assert!(findings.iter().any(is_it), "{}: {findings:#?}", case.display());
        }
    }
}

#[test]
fn one_save_reports_every_mistake_once() {
    let body =
        "float3 a = mix(p.xyz, 1, 0.5);\nvec3 b = a;\nc = fract(p) + b.x;\nc = dot(p);\nfloat d = p.xyz * p.xyz;";
    let run = Project::new(&[("a.hlsl", &shader_with("", body))]).run("check --format json").exits(1);
    let report = run.says("HLSL says `lerp`").says("HLSL says `float3`").says("HLSL says `frac`").json();
    let found: Vec<_> = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| format!("{} {}", finding["line"], finding["code"]))
        .collect();
    assert_eq!(found, ["3 \"X3004\"", "4 \"X3000\"", "5 \"X3004\"", "6 \"X3013\"", "7 \"X3206\""]);
}

#[test]
fn what_only_fxc_refuses_still_compiles_and_can_be_allowed() {
    let shader = shader_with("", "c = float4(1);");
    let project = Project::new(&[("a.hlsl", &shader)]);
    project
        .run("compile a.hlsl -o a.spv")
        .exits(0)
        .says("warning[X3014]: fxc refuses")
        .says("write the cast `(float4)value`");
    project.run("check").exits(1).says("error[X3014]");
    project.run("check --allow X3206").exits(1);
    project.run("check --allow X3206,3014").exits(0);
    project.write("a.hlsl", format!("#pragma warning(disable: 3014)\n{shader}"));
    project.run("check").exits(0);
    project.write(
        "a.hlsl",
        format!("#pragma warning(push)\n#pragma warning(disable: 3014)\n#pragma warning(pop)\n{shader}"),
    );
    project.run("check").exits(1);
    project.write("lab.toml", "allow = [\"X3014\"]");
    assert!(!project.run("check").exits(0).text.contains("X3014"));
}

#[test]
fn overloads_that_only_minimum_precision_tells_apart_get_a_warning() {
    for (first, second, warns) in [
        ("int", "min16int", true),
        ("uint", "min16int", true),
        ("min16uint", "int", true),
        ("float", "min16int", false),
    ] {
        let globals = format!("float f({first} x) {{ return 1; }}\nfloat f({second} x) {{ return 2; }}");
        let run = Project::new(&[("a.hlsl", &shader_with(&globals, "c = f(int(p.x));"))]).run("check").exits(0);
        assert_eq!(run.text.contains("warning[min16]"), warns, "{first}, {second}: {}", run.text);
    }
}

#[test]
fn of_several_headers_with_one_name_the_nearest_is_included() {
    let project = Project::new(&[]);
    for sample in ["a", "b", "c"] {
        project.write(&format!("{sample}/include/Common.hlsli"), format!("static const float4 of_{sample} = 1;"));
        let shader = shader_with("#include \"Common.hlsli\"", &format!("c = of_{sample};"));
        project.write(&format!("{sample}/shaders/Lit.hlsl"), shader);
    }
    project.run("check .").exits(0).says("3 shaders");
}

#[test]
fn an_error_cannot_be_allowed() {
    Project::new(&[("a.hlsl", &shader_with("", "c = missing;"))]).run("check --allow X3004").exits(1).says("X3004");
}

#[test]
fn where_fxcs_versions_disagree_check_passes() {
    for case in ["register-cb0", "saved-on-windows", "pragma-once", "effect-writes-global"] {
        Run::of(Project::new(&[]).command(LAB).arg("check").arg(repository("tests/cases/green").join(case))).exits(0);
    }
}

#[test]
fn the_msvc_format_has_one_line_for_each_finding() {
    let project = Project::new(&[("a.hlsl", &shader_with("", "c = p.xyz;\nfloat d = p;"))]);
    let run = project.run("check --format msvc").exits(1);
    let lines: Vec<&str> = run.stdout.lines().filter_map(|line| Some(line.split_once("a.hlsl")?.1)).collect();
    assert!(lines[0].starts_with("(3,5): error X3017: cannot convert from `float3` to `float4`"), "{}", run.text);
    assert!(lines[1].starts_with("(4,11): warning X3206: "), "{}", run.text);
    assert_eq!(lines.len(), 2);
}

#[test]
fn every_stage_compiles_by_itself() {
    for (case, stages) in
        [("tessellation", &["hull", "domain"][..]), ("geometry-stage", &["geometry"]), ("compute-buffer", &["compute"])]
    {
        let files = repository("tests/cases/frames").join(case).read_dir().unwrap().map(|entry| entry.unwrap().path());
        let files: Vec<_> = files.filter(|file| file.extension().unwrap() == "hlsl").collect();
        for stage in stages {
            let project = Project::new(&[]);
            let compiles = |file: &&std::path::PathBuf| {
                project
                    .command(LAB)
                    .arg("compile")
                    .arg(file)
                    .args(["--stage", stage, "-o", "a.spv"])
                    .output()
                    .unwrap()
                    .status
                    .success()
            };
            files.iter().find(compiles).expect(stage);
            assert_eq!(validate(&project.read("a.spv")), "", "{stage}");
        }
    }
}

#[test]
fn rasterizer_ordered_views_compile_with_a_warning() {
    let shader = shader_with("RasterizerOrderedTexture2D<float> depths : register(u1);", "depths[p.xy] += 1;");
    Project::new(&[("a.hlsl", &shader)]).run("check").exits(0).says("warning[unordered-view]");
}

#[test]
fn a_string_runs_past_a_backslash_at_the_end_of_a_line() {
    let shader =
        "#define SIG \"CBV(b0), \\\r\n SRV(t0)\"\r\n[RootSignature(SIG)] float4 main() : SV_TARGET { return 1; }";
    Project::new(&[("a.hlsl", shader)]).run("check").exits(0).says("1 shader compiled");
}

#[test]
fn a_work_graph_is_not_judged_by_fxcs_rules() {
    let node =
        "struct R { uint i; }; [Shader(\"node\")] [NumThreads(1, 1, 1)] void first(DispatchNodeInputRecord<R> r) {}";
    Project::new(&[("a.hlsl", node), ("b.hlsl", PIXEL)]).run("check").exits(0).says("was not compiled");
}
