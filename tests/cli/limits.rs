//! Input beyond each limit is refused with a message, within 2 GB of memory.

use crate::support::*;

#[cfg(unix)]
fn capped(project: &Project) -> std::process::Command {
    let mut shell = project.command("sh");
    // The cap on processor time turns a hang into a failure.
    shell.args(["-c", "ulimit -v 2000000 && ulimit -t 60 && exec \"$0\" \"$@\"", LAB]);
    shell
}

/// Windows has no shell command for a cap.
#[cfg(not(unix))]
fn capped(project: &Project) -> std::process::Command {
    project.command(LAB)
}

#[track_caller]
fn assert_compile_ends(text: &str, code: i32, words: &str) {
    let project = Project::new(&[("a.hlsl", text)]);
    Run::of(capped(&project).args(["compile", "a.hlsl", "-o", "a.spv"])).exits(code).says(words);
}

fn chain(count: usize, link: impl Fn(usize) -> String) -> String {
    (1..=count).map(link).collect()
}

#[test]
fn file_size() {
    assert_compile_ends(&" ".repeat(9 << 20), 2, "limit of 8 MiB");
}

#[test]
fn includes() {
    assert_compile_ends("#include \"a.hlsl\"", 1, "includes nest more than 64 deep");
    let project = Project::new(&[("0.hlsl", "")]);
    (1..40).for_each(|i| project.write(&format!("{i}.hlsl"), format!("#include \"{}.hlsl\"\n", i - 1).repeat(2)));
    Run::of(capped(&project).args(["layout", "39.hlsl"])).exits(1).says("expand to more than");
}

#[test]
fn macros() {
    assert_compile_ends(&(chain(40, |i| format!("#define M{i} M{0} M{0}\n", i - 1)) + "M40"), 1, "expand to more than");
    let pasting = "#define PASTE(a) a##a\n#define TWICE(a) PASTE(a)\n";
    assert_compile_ends(&format!("{pasting}{}x{}", "TWICE(".repeat(40), ")".repeat(40)), 1, "expand to more than");
    assert_compile_ends(&format!("#define F(a) a\n{}1{}", "F(".repeat(200), ")".repeat(200)), 1, "nest more than 100");
}

#[test]
fn nesting() {
    for (open, close) in
        [("(", ")"), ("-", ""), ("abs(", ")"), ("p[", "]"), ("(float)", ""), ("1 ? 1 : ", ""), ("c = ", "")]
    {
        let body = format!("c = {}1{};", open.repeat(20_000), close.repeat(20_000));
        assert_compile_ends(&shader_with("", &body), 1, "nests more than 100");
    }
    assert_compile_ends(&shader_with("", &("{".repeat(20_000) + &"}".repeat(20_000))), 1, "nests more than 100");
    assert_compile_ends(&shader_with("", &("if (p.x) ".repeat(20_000) + ";")), 1, "nests more than 100");
    assert_compile_ends(&"struct { ".repeat(200).replace("struct", "struct S"), 1, "nests more than 100");
    let bases = "struct S0 { float a; };".to_owned() + &chain(200, |i| format!("struct S{i} : S{} {{}};", i - 1));
    assert_compile_ends(&bases, 1, "nests more than 100");
    let methods = chain(200, |i| format!("struct S{i} {{ void F() {{ ")) + &"} };".repeat(200);
    assert_compile_ends(&methods, 1, "nests more than 100");
}

#[test]
fn nested_compound_assignments_do_not_double() {
    let remainders = format!("int a[2]; {}0{};", "a[".repeat(30), "] %= 2".repeat(30));
    assert_compile_ends(&shader_with("", &remainders), 0, "");
    let elements = format!("S a[2]; {}0{};", "a[".repeat(22), "]._11 = 1".repeat(22));
    assert_compile_ends(&shader_with("struct S { int _11; };", &elements), 0, "");
}

#[test]
fn sizes() {
    assert_compile_ends(&shader_with("cbuffer C { float4 a[4097]; }", ""), 1, "Direct3D allows 65536");
    assert_compile_ends(&shader_with("", "float a[2000000000];"), 1, "holds more than");
    let doubling =
        "struct S0 { float a; };".to_owned() + &chain(60, |i| format!("struct S{i} {{ S{} a, b; }};", i - 1));
    assert_compile_ends(&doubling, 1, "holds more than");
}

#[test]
fn large_real_shaders_are_within_the_limits() {
    let sum = format!("c = p{};", " + p".repeat(1000));
    let branches = chain(300, |i| format!("if (p.x < {i}) c = {i}; else ")) + "c = 0;";
    let project = Project::new(&[("a.hlsl", &shader_with("cbuffer C { float4 a[4096]; }", &(sum + &branches)))]);
    Run::of(capped(&project).arg("check")).exits(0);
}
