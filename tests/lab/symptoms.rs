//! The reasons that come with a picture that shows little.

use crate::discovery::lit;
use crate::support::*;

const SKY: &str = "matrix viewProjection; TextureCube cube; SamplerState s;
    float4 VS(float3 p : POSITION, out float3 way : WAY) : SV_POSITION { way = p; return mul(float4(p, 0), viewProjection).xyww; }
    float4 PS(float3 way : WAY) : SV_TARGET { return cube.Sample(s, way); }";

#[test]
fn a_picture_that_is_nearly_black_says_so() {
    let project = Project::new(&[("Lit.hlsl", &lit("diffuse * 0.04"))]);
    project.run("render -o shot.png --size 64x36 --set lightColor=1,1,1", 0).says("all that is drawn is nearly black");
}

#[test]
fn a_picture_that_is_nearly_white_says_so() {
    let project = Project::new(&[("Lit.hlsl", &lit("0.98 + diffuse"))]);
    project.run("render -o shot.png --size 160x90", 0).says("nearly white: the lights add up to more than 1");
}

#[test]
fn a_technique_that_shows_the_insides_says_so() {
    for (states, is_inside) in
        [("CullMode = FRONT;", true), ("FrontCounterClockwise = true;", true), ("CullMode = NONE;", false)]
    {
        let effect = format!(
            "{} RasterizerState Own {{ {states} }}; technique11 T {{ pass {{ SetRasterizerState(Own);
            SetVertexShader(CompileShader(vs_5_0, VS())); SetPixelShader(CompileShader(ps_5_0, PS())); }} }}",
            lit("0.2 + diffuse")
        );
        let lab = Lab::new(&[("Lit.fx", &effect)]);
        assert_eq!(lab.prepared().unwrap().source.notes.concat().contains("far insides"), is_inside, "{states}");
    }
}

#[test]
fn a_sky_does_not_hide_that_the_objects_are_white() {
    let project = Project::new(&[("Lit.hlsl", &lit("lightColor * 9 + diffuse")), ("Sky.hlsl", SKY)]);
    project
        .run("render -o shot.png --size 160x90", 0)
        .says("drawn as the sky")
        .says("on every side, the surface is nearly white");
}

#[test]
fn an_empty_file_is_called_empty() {
    Project::new(&[("Empty.hlsl", "\n")])
        .run("compile Empty.hlsl --stage pixel -o out.spv", 1)
        .says("Empty.hlsl is empty");
}

#[test]
fn a_sky_does_not_hide_that_the_objects_are_black() {
    let project = Project::new(&[("Lit.hlsl", &lit("diffuse - 9")), ("Sky.hlsl", SKY)]);
    project.run("render -o shot.png --size 160x90", 0).says("on every side, the surface is black");
}

#[test]
fn a_floor_that_is_burnt_out_says_so() {
    let project = Project::new(&[("Lit.hlsl", &lit("diffuse * 9 * saturate(v.normal.y)")), ("Sky.hlsl", SKY)]);
    project.run("render -o shot.png --size 160x90 --scene floor", 0).says("what faces up is nearly white");
}

#[test]
fn a_constant_light_from_behind_is_named() {
    for (z, is_behind) in [(1, true), (-1, false)] {
        let color = format!("0.1 + saturate(dot(normalize(v.normal), normalize(float3(0, 1, {z})))).xxx");
        let run = Project::new(&[("Lit.hlsl", &lit(&color))]).run("render -o shot.png --size 160x90", 0);
        assert_eq!(run.text.contains("the shader's light is a constant"), is_behind);
    }
}
