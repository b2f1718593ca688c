//! `check` on frames that `lab.toml` spells out.

use crate::support::Project;

const FILES: [(&str, &str); 4] = [
    ("Fill.hlsl", "float4 main(float2 uv : TEXCOORD) : SV_TARGET { return uv.x; }"),
    (
        "Copy.hlsl",
        "Texture2D Source, Spare; float4 main(float4 p : SV_POSITION) : SV_TARGET { return Source.Load(p.xyz); }",
    ),
    (
        "Cube.hlsl",
        "TextureCube Source; SamplerState s; float4 main(float4 p : SV_POSITION) : SV_TARGET { return Source.Sample(s, p.xyz); }",
    ),
    ("Count.hlsl", "RWStructuredBuffer<float3> Sums; float4 main() : SV_TARGET { Sums[0] = 1; return 0; }"),
];

const GOOD: &str = r#"[targets.a]
format = "rgba8"
[[passes]]
pixel = "Fill.hlsl"
draw = "fullscreen"
write = "a"
[[passes]]
pixel = "Copy.hlsl"
draw = "fullscreen"
textures = { Source = "a" }
"#;

fn check(old: &str, new: &str) -> crate::support::Run {
    assert!(GOOD.contains(old), "{old}");
    let project = Project::new(&FILES);
    project.write("lab.toml", GOOD.replacen(old, new, 1));
    project.run("check")
}

#[test]
fn a_fault_of_a_frame_is_told_at_its_line() {
    check("", "").exits(0);
    let source = r#"textures = { Source = "a" }"#;
    for (old, new, line, words) in [
        (r#"write = "a""#, "", 10, "reads `a`, which no pass writes"),
        (source, "textures.Source = 'a'\nwrite = 'a'", 10, "while it writes to it"),
        (
            r#"pixel = "Fill.hlsl""#,
            "pixel = 'Copy.hlsl'\ntextures.Source = 'screen'",
            5,
            "before anything has written it",
        ),
        (source, "textures.Source = 'aa'", 10, "there is no target or buffer `aa`"),
        (source, "textures.Sorce = 'a'", 10, "did you mean `Source`"),
        (source, "textures.Source = 'a@1'", 10, "uses mip 1 of `a`, which has 1"),
        ("Copy.hlsl", "Cube.hlsl", 10, "`cube = true`"),
        ("Copy.hlsl", "Gone.hlsl", 8, "Gone.hlsl"),
        ("Fill.hlsl", "Count.hlsl", 3, "nothing to put in `Sums`"),
        ("rgba8", "r32ui", 3, "returns float in `SV_TARGET0`, but `a` holds uint"),
        ("rgba8", "rgba9", 2, "did you mean `rgba8`"),
        (r#"write = "a""#, "write = ['a', 'a']", 3, "names twice"),
        (r#"write = "a""#, "depth = 'a'", 3, "needs `format = \"depth\"`"),
        (r#"write = "a""#, "write = ['a', 'b']\n[targets.b]\nscale = 0.5", 3, "differ in size"),
        (r#"write = "a""#, "groups = 4", 3, "no compute shader"),
        (r#"write = "a""#, "from = 'moon'", 6, "\"light[0]\""),
        ("[targets.a]", "[targets.screen]", 1, "it is the picture's"),
    ] {
        check(old, new).exits(1).says(words).says(&format!("lab.toml:{line}:"));
    }
    check(source, "textures = { Source = 'a', Spare = 'a' }").exits(0).says("never uses `Spare`");
    check(source, "textures.Source = 'a'\nwrite = 'b'\n[targets.b]").exits(0).says("the picture is blank");
}

#[test]
fn a_frame_past_a_limit_is_refused() {
    let many = |text: &dyn Fn(usize) -> String| (0..65).map(text).collect::<String>();
    let (format, draw) = (r#"format = "rgba8""#, r#"draw = "fullscreen""#);
    for (old, new, words) in [
        ("", many(&|_| "[[passes]]\n".to_owned()), "limit of 64"),
        ("", many(&|number| format!("[targets.t{number}]\n")), "limit of 64"),
        (format, "size = [9000, 1]".to_owned(), "limit of 8192"),
        (format, "size = 8192\nlayers = 200".to_owned() + "\n[targets.b]", "has layers"),
        (format, "[targets.b]\nsize = 8192\nlayers = 200".to_owned(), "more than the limit of 4096"),
        (draw, "instances = 2000000".to_owned(), "limit of 1048576"),
        (draw, "groups = [70000]".to_owned(), "limit of 65535"),
        (draw, "vertices = 1000000\ninstances = 1000".to_owned(), "limit of 67108864"),
        ("", "[buffers.Sums]\ncount = 20000000\n[[passes]]\npixel = 'Count.hlsl'\n".to_owned(), "limit of 128 MiB"),
    ] {
        check(old, &new).exits(1).says(words).says("lab.toml:");
    }
}
