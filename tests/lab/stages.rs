//! Geometry and tessellation stages as course projects write them.

use crate::support::*;

const SIZE: [u32; 2] = [160, 90];

/// The pixel shader is green if `shade` reaches it.
fn program(header: &str, count: u32, written: &str) -> String {
    format!(
        "matrix world, view, projection;
        struct P {{ float4 p : POSITION; float shade : SHADE; }};
        struct Out {{ float4 clip : SV_POSITION; float shade : {written}; }};
        P VS(float4 p : POSITION, uint type : TYPE) {{ P own = {{ p, type }}; return own; }}
        [maxvertexcount(3)] void GS({header}) {{
            for (int i = 0; i < {count}; i++) {{
                Out v = {{ mul(mul(mul(input[i].p, world), view), projection), input[i].shade }};
                stream.Append(v);
            }}
        }}
        float4 PS(float4 clip : SV_POSITION, float shade : SHADE) : SV_TARGET {{ return float4(0, shade, 0, 1); }}"
    )
}

fn greens(text: &str) -> usize {
    Lab::new(&[("Shapes.hlsl", text)]).draw_anyway(SIZE).count([0, 255, 0])
}

#[test]
fn a_stream_of_points_is_drawn() {
    assert!(
        greens(&program("point P input[1], inout PointStream<Out> stream", 1, "SHADE")) >= 8,
        "the corners of a cube"
    );
}

#[test]
fn a_semantic_on_the_vertices_does_not_hide_those_of_their_members() {
    let text = program("triangle P input[3] : SV_POSITION, inout TriangleStream<Out> stream", 3, "SHADE");
    assert!(greens(&text) > 500 && !Lab::new(&[("Shapes.hlsl", &text)]).complaints().contains("linkage"));
}

#[test]
fn a_pixel_shader_takes_what_lies_in_its_place_with_a_warning() {
    let text = program("triangle P input[3], inout TriangleStream<Out> stream", 3, "TONE");
    assert!(greens(&text) > 500 && Lab::new(&[("Shapes.hlsl", &text)]).complaints().contains("writes `TONE0`"));
}

#[test]
fn a_technique_that_only_streams_out_is_no_program() {
    let text = "struct P { float3 p : POSITION; }; P VS(P p) { return p; }
        [maxvertexcount(1)] void GS(point P input[1], inout PointStream<P> stream) { stream.Append(input[0]); }
        technique11 Move { pass {
            SetVertexShader(CompileShader(vs_5_0, VS()));
            SetGeometryShader(ConstructGSWithSO(CompileShader(gs_5_0, GS()), \"POSITION.xyz\"));
        } }";
    Project::new(&[("Fire.fx", text)]).run("check .", 0).says("`Move` has stream output");
}

#[test]
fn a_geometry_shader_may_give_as_much_as_in_direct3d_and_no_more() {
    let text = |count: u32| {
        let text = program("triangle P input[3], inout TriangleStream<Out> stream", 3, "SHADE");
        text.replace("maxvertexcount(3)", &format!("maxvertexcount({count})"))
    };
    assert!(greens(&text(204)) > 500);
    Project::new(&[("Shapes.hlsl", &text(205))]).run("check .", 1).says("X8000").says("1025 numbers");
}

/// The vertex shader stops in the world, and the files' names do not say that the stages belong together.
#[test]
fn the_finest_tessellation_leaves_no_holes() {
    let draw = |factor: u32| {
        let point = "struct P { float4 clip : SV_POSITION; };
            struct Factors { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };";
        let vertex = format!("{point} matrix world; P main(float4 p : POSITION) {{ return (P)mul(p, world); }}");
        let hull = format!(
            "{point} Factors Constants(uint unused : SV_PrimitiveID) {{ return (Factors){factor}; }}
            [domain(\"tri\")] [partitioning(\"integer\")] [outputtopology(\"triangle_cw\")] [outputcontrolpoints(3)]
            [patchconstantfunc(\"Constants\")]
            P main(InputPatch<P, 3> patch, uint id : SV_OutputControlPointID) {{ return patch[id]; }}"
        );
        let domain = format!(
            "{point} matrix viewProjection;
            [domain(\"tri\")] P main(Factors factors, float3 at : SV_DomainLocation, OutputPatch<P, 3> patch)
            {{ return (P)mul(patch[0].clip * at.x + patch[1].clip * at.y + patch[2].clip * at.z, viewProjection); }}"
        );
        let pixel = format!("{point} float4 main(P p) : SV_TARGET {{ return float4(0, 1, 0, 1); }}");
        let files = [("VertexShader.hlsl", &*vertex), ("HullShader.hlsl", &hull), ("DomainShader.hlsl", &domain)];
        let frame = "[[objects]]\nmesh = 'cylinder'\n[[passes]]\nwireframe = false";
        let mut lab = Lab::new(&[&files[..], &[("Green.hlsl", &pixel), ("lab.toml", frame)]].concat());
        assert_eq!(lab.prepared().unwrap().program.passes[0].stages.len(), 4);
        lab.draw(SIZE)
    };
    assert!(draw(1).count([0, 255, 0]) > 500 && draw(1).differences(&draw(64)) < 20);
}
