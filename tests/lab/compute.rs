//! Compute shaders that the lab finds a frame for, and those that it only checks.

use crate::support::*;

const NEGATIVE: &str = "Texture2D gInput; RWTexture2D<float4> gOutput; groupshared float4 cache[64];
    [numthreads(64, 1, 1)] void CS(uint3 own : SV_GroupThreadID, uint3 id : SV_DispatchThreadID) {
        cache[own.x] = gInput[id.xy];
        GroupMemoryBarrierWithGroupSync();
        gOutput[id.xy] = 1 - cache[own.x];
    }";

#[test]
fn one_that_makes_a_picture_of_a_picture_is_a_post_process() {
    let effect = format!("{NEGATIVE} technique11 Flip {{ pass {{ SetComputeShader(CompileShader(cs_5_0, CS())); }} }}");
    for file in [("Flip.hlsl", NEGATIVE), ("Flip.fx", &effect)] {
        let picture = Lab::new(&[file]).draw([160, 90]);
        assert_near(picture.at(159, 89), [255 - 41; 3]);
        assert!(picture.distinct_colors() > 50, "{}", file.0);
    }
    let grey =
        NEGATIVE.replace("RWTexture2D<float4>", "RWTexture2D<float>").replace("1 - cache[own.x]", "cache[own.x].g");
    crate::discovery::assert_written_frame_draws_alike(&Project::new(&[("Grey.hlsl", &grey)]), "Grey");
}

#[test]
fn one_lights_a_gbuffer_with_shadows_whichever_of_the_two_is_chosen() {
    let writer = "matrix world, view, projection; float3 diffuse;
        struct V { float4 clip : SV_POSITION; float4 p : POSITION; float3 n : NORMAL; };
        struct G { float4 albedo : SV_TARGET0; float4 normal : SV_TARGET1; float4 position : SV_TARGET2; };
        V VS(float4 p : POSITION, float3 n : NORMAL)
        { V v = { mul(mul(mul(p, world), view), projection), mul(p, world), mul(n, (float3x3)world) }; return v; }
        G PS(V v) { G g = { diffuse, 1, normalize(v.n), 0, v.p }; return g; }";
    let reader =
        "Texture2D gAlbedo, gNormal, gPosition, shadowMap; RWTexture2D<float4> result; SamplerComparisonState s;
        float3 lightDirection, lightColor; matrix lightViewProjection; float first, second;
        [numthreads(8, 8, 1)] void main(uint3 id : SV_DispatchThreadID) {
            float4 seen = mul(gPosition[id.xy], lightViewProjection);
            float open = shadowMap.SampleCmpLevelZero(s, seen.xy * float2(0.5, -0.5) + 0.5, seen.z);
            bool faces = dot(gNormal[id.xy].xyz, -lightDirection) * lightColor.r * gAlbedo[id.xy].r > 0.05;
            if (first == 1) result[id.xy] = gNormal[id.xy];
            else if (second == 1) result[id.xy] = gPosition[id.xy];
            else result[id.xy] = float4(faces * (1 - open), faces * open, 0, 1);
        }";
    let project = Project::new(&[("Fill.hlsl", writer), ("LightingCS.hlsl", reader)]);
    for choice in ["", " --program LightingCS"] {
        project.run(&format!("render -o shot.png --size 160x90{choice}"), 0).says("`Fill` fills the G-buffer");
        crate::shadows::assert_shadows(&project.picture("shot.png"));
    }
    crate::discovery::assert_written_frame_draws_alike(&Project::copy_of(&project.path("")), "LightingCS");
    project.edit(
        "LightingCS.hlsl",
        "faces * (1 - open), faces * open, 0, 1",
        "gAlbedo[id.xy].aaa * (0.995 + faces), 1",
    );
    project.edit("LightingCS.hlsl", "shadowMap.SampleCmpLevelZero(s, seen.xy * float2(0.5, -0.5) + 0.5, seen.z)", "1");
    project.run("render -o shot.png --size 160x90 --set first=0 --set second=0", 0).says("nearly white");
}

#[test]
fn one_that_gives_no_picture_is_still_checked() {
    let mover = "RWStructuredBuffer<float> ages; [numthreads(1, 1, 1)] void CS(uint id : SV_DispatchThreadID) { ages[id] += STEP; }";
    let effect = format!("{mover} technique11 Age {{ pass {{ SetComputeShader(CompileShader(cs_5_0, CS())); }} }}");
    for file in [("Age.hlsl", mover), ("Age.fx", &effect)] {
        let project = Project::new(&[file]);
        project.run("check . -D STEP=1", 0).says("runs only in `[[passes]]`");
        project.run("check . -D STEP=ddx(id)", 1).says("X4532");
    }
}
