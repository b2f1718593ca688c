//! Errors name their cause, and point at the user's own file, line and word.

use crate::support::*;

#[test]
fn each_mistake_has_a_plain_message_at_its_word() {
    const TEXTURE: &str = "Texture2D t; SamplerState s;";
    let mut compiler = compiler();
    for (globals, body, line, word, message) in [
        ("", "c = 1\n+ 2\n+ 3 * missing;", 5, "missing", "`missing` is not declared"),
        ("", "c = normalise(p);", 3, "normalise", "did you mean `normalize`"),
        ("", "c = dot(p);", 3, "dot", "`dot` does not take these arguments"),
        ("", "flaot3 v = 1;", 3, "flaot3", "did you mean `float3`"),
        ("", "float a = 1\nfloat b = 2;", 3, "1", "expected `;`"),
        ("", "c = (1 + 2;", 3, ";", "expected `)`"),
        ("", "c = 1.5q;", 3, "1.5q", "is not a number"),
        ("", "c = float4(p.xy, 1);", 3, "float4(p.xy, 1)", "takes 4 numbers, but is given 3"),
        ("", "float3 v = { 1, 2 };", 3, "{ 1, 2 }", "takes 3 numbers, but is given 2"),
        ("", "float4 v = p.xyz;", 3, "p.xyz", "cannot convert from `float3` to `float4`"),
        ("", "c = p.xy.z;", 3, "z", "too short for `.z`"),
        ("", "float a; float a;", 3, "a", "`a` is declared twice"),
        ("", "if (p > 0) c = 1;", 3, "p > 0", "use `any` or `all`"),
        ("", "c = p.x & 1;", 3, "&", "it takes integers"),
        ("", "return p.xyz;", 3, "p.xyz", "cannot convert from `float3` to `float4`"),
        ("struct A { float constant, linear; };", "", 1, "linear", "is a keyword"),
        ("", "return;", 3, "return", "must return a `float4`"),
        ("float4x4 world;", "c = p * world;", 3, "*", "`mul(a, b)`"),
        ("struct S { float tangent; };", "S s; c = s.tanget;", 3, "tanget", "did you mean `tangent`"),
        ("struct S { float a; };", "S s; c = s.Get();", 3, "Get", "`S` has no method `Get`"),
        (TEXTURE, "c = t.Sampel(s, p.xy);", 3, "Sampel", "did you mean `Sample`"),
        (TEXTURE, "c = t.Sample(p.xy);", 3, "Sample", "`Sample` does not take these arguments"),
        ("float F(float a) { return F(a); }", "c = F(p.x);", 1, "F", "calls itself"),
        ("float F(float a);", "c = F(p.x);", 1, "F", "has no body"),
        ("float F(float3 a) { return 1; }", "c = F(p.xy);", 3, "F", "there is `float F(float3 a)`"),
        ("float Unused() { return missing; }", "", 1, "missing", "is not declared"),
        ("#define HALF(v) (v / missing)", "c = HALF(p);", 3, "HALF", "`missing` is not declared"),
        ("interface I { float F(); }; I bound;", "", 1, "I", "cannot choose a class"),
        ("", "const float a = p.x; a = 2;", 3, "a", "`a` is `const`"),
        ("float g; static const float A = g; void F(out float x) { x = 1; }", "F(A);", 3, "A", "`A` is `const`"),
        ("Texture2D t, u;", "Texture2D x = t; if (p.x > 0) x = u; c = x.Load(0);", 3, "p.x > 0", "while it runs"),
        ("", "Texture2D x; c = x.Load(0);", 3, "x", "nothing has put a texture"),
    ] {
        // What fxc refuses and the lab can run comes as a warning.
        let error = pixel_shader(&mut compiler, &shader_with(globals, body))
            .map_or_else(Some, |shader| shader.warnings.into_iter().next())
            .expect(body);
        let place = error.location.as_deref().unwrap();
        assert_eq!((place.line, &place.excerpt[place.highlight.clone()]), (line, word), "{error}");
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn errors_in_includes_name_the_include() {
    let shader = "#include \"lib/A.hlsli\"\nfloat4 main() : SV_TARGET { return F(); }";
    let project = Project::new(&[("a.hlsl", shader), ("lib/A.hlsli", "\n\n#include \"B.hlsli\"")]);
    project.run("compile a.hlsl -o a.spv").exits(1).says("A.hlsli:3:10").says("cannot find the include `B.hlsli`");
    project.write("lib/B.hlsli", "/* two\r\nlines */\r\nfloat F()\r\n{\r\n    return 2 * gone;\r\n}");
    project.run("compile a.hlsl -o a.spv").exits(1).says("B.hlsli:5:16").says("`gone` is not declared");
}

#[test]
fn a_function_that_may_not_return_is_refused() {
    let mut compiler = compiler();
    for (body, is_refused) in [
        ("if (x > 5) return 1;", true),
        ("if (x > 5) return 1; else if (x > 4) return 2;", true),
        ("if (x > 5) { return 1; } else if (x > 4) x = 2; else return 3;", true),
        ("if (x > 5) { return 1; } else if (x > 4) return 2; else return 3;", false),
        ("if (x > 5) x = 1; return x; if (x) x = 2;", false),
    ] {
        let text = shader_with(&format!("float F(float x) {{ {body} }}"), "c = F(p.x);");
        let codes: Vec<_> =
            pixel_shader(&mut compiler, &text).unwrap().warnings.iter().map(|warning| warning.code).collect();
        assert_eq!(codes, Vec::from_iter(is_refused.then_some(Some("X3507"))), "{body}");
    }
}
