//! Post-processes that the lab finds, and the first values under which they show.

use crate::discovery::{BACKGROUND, SIZE, VARYINGS, lit, post_process, vertex_file, vertex_shader};
use crate::support::*;

#[test]
fn a_triangle_whose_corners_come_from_branches_carries_a_post_process() {
    let corners = format!(
        "{VARYINGS} V main(uint id : SV_VertexID) {{
            V v = {{ -1, 1, 0, 1, 0, 0 }};
            if (id == 1) {{ v.clip.x = 3; v.uv.x = 2; }}
            if (id == 2) {{ v.clip.y = -3; v.uv.y = 2; }}
            return v;
        }}"
    );
    let (negative, particle) = (post_process("", "return 1 - Pixels.Sample(s, v.uv);"), vertex_shader("p"));
    let mut lab =
        Lab::new(&[("FullscreenVS.hlsl", &corners), ("ParticleVS.hlsl", &particle), ("FlipPS.hlsl", &negative)]);
    assert_eq!(vertex_file(&lab), "FullscreenVS.hlsl");
    assert_near(lab.draw(SIZE).at(0, 0), BACKGROUND.map(|channel| 255 - channel));
}

#[test]
fn a_bright_pass_gets_something_bright() {
    let mut lab = Lab::new(&[("BrightPS.hlsl", &post_process("", "return max(Pixels.Sample(s, v.uv) - 1, 0);"))]);
    let picture = lab.draw(SIZE);
    assert!(picture.at(0, 0) == [0; 3] && picture.distinct_colors() > 20);
}

#[test]
fn ambient_occlusion_reads_the_cameras_depths_and_no_shadow_map() {
    let body = "float4 p = mul(invProjection, float4(v.uv * 2 - 1, Depths.Sample(s, v.uv).r, 1));
        float4 near = mul(projection, float4(p.xyz / p.w + Normals.Sample(s, v.uv).xyz * 0.1, 1));
        return Depths.Sample(s, near.xy / near.w * 0.5 + 0.5).r < near.z / near.w;";
    let text = post_process("Texture2D Depths, Normals; matrix projection, invProjection;", body);
    let lab = Lab::new(&[("SsaoPS.hlsl", &text)]);
    let plan = &lab.prepared().unwrap().plan;
    assert!(plan.shadow_maps.is_empty() && plan.purpose == hlsl_lab::bind::Purpose::Screen);
}

#[test]
fn a_post_process_gets_the_pictures_size_and_offsets_that_part_its_channels() {
    let body = "return float4(textureWidth == 160 && textureHeight == 90, 0, 0, 1) + 0.001 * Pixels.Sample(s, v.uv);";
    let sized = post_process("int textureWidth, textureHeight;", body);
    assert_near(Lab::new(&[("PostPS.hlsl", &sized)]).draw(SIZE).middle(), [255, 0, 0]);
    let body = "return float4(Pixels.Sample(s, v.uv + shifts.r).g, Pixels.Sample(s, v.uv + shifts.g).g, 0, 1);";
    let picture = Lab::new(&[("PostPS.hlsl", &post_process("float3 shifts;", body))]).draw(SIZE);
    assert!(picture.colors().filter(|[red, green, _]| red.abs_diff(*green) > 20).count() > 50);
}

#[test]
fn a_blur_steps_by_the_size_of_a_texel() {
    let body = "return float4(abs(texelSize * 160 - 1) < 1e-3, 0, 0, 1) + 0.001 * Pixels.Sample(s, v.uv + texelSize);";
    assert_near(Lab::new(&[("BlurPS.hlsl", &post_process("float texelSize;", body))]).draw(SIZE).middle(), [255, 0, 0]);
}

#[test]
fn a_post_process_gets_a_scene_in_which_the_lights_show() {
    let post = post_process("", "return 1 - Pixels.Sample(s, v.uv);");
    for (color, author) in [("0.1 + diffuse * 0.7", "`Lit`"), ("0.3 + diffuse * 1e-4", "the lab")] {
        let project = Project::new(&[("Lit.hlsl", &lit(color)), ("FlipPS.hlsl", &post)]);
        project.run("render -o shot.png --size 64x36 --program FlipPS", 0).says(&format!("{author} draws the scene"));
    }
}

#[test]
fn a_post_process_keeps_its_own_decay() {
    let body = "return float4(decay < 1, 0, 0, 1) + 0.001 * Pixels.Sample(s, v.uv);";
    let shader = post_process("cbuffer LightRays { float decay; };", body);
    assert_near(Lab::new(&[("PostPS.hlsl", &shader)]).draw(SIZE).middle(), [255, 0, 0]);
}

#[test]
fn a_quad_from_vertex_numbers_covers_the_picture() {
    for corners in
        ["0, 0, 0, 1, 1, 0, 1, 1", "0, 0, 1, 0, 0, 1, 1, 1, 0, 1, 1, 0", "0, 0, 1, 0, 1, 1, 0, 0, 1, 1, 0, 1"]
    {
        let vertex = format!(
            "{VARYINGS} float2 topLeft, size; static const float2 corners[] = {{ {corners} }};
            V main(uint id : SV_VertexID) {{
                float2 uv = topLeft + corners[id] * size;
                V v = {{ uv.x * 2 - 1, 1 - uv.y * 2, 0, 1, uv }};
                return v;
            }}"
        );
        let pixel = post_process("", "return float4(0, 1, 0, 1) + 0.001 * Pixels.Sample(s, v.uv);");
        let picture = Lab::new(&[("TintVS.hlsl", &vertex), ("TintPS.hlsl", &pixel)]).draw(SIZE);
        assert_eq!(picture.count([0, 255, 0]), 160 * 90, "{corners}");
    }
}

#[test]
fn a_kernel_with_a_count_keeps_the_brightness_and_a_tint_has_a_colour() {
    let body = "float4 sum = 0;
        for (int i = 0; i < sampleCount; i++) sum += Pixels.Sample(s, v.uv + offsets[i].xy) * weights[i].x;
        return sum;";
    let blur = post_process("int sampleCount; float4 offsets[100], weights[100];", body);
    assert_near(
        Lab::new(&[("BlurPS.hlsl", &blur)]).draw(SIZE).0.get_pixel(80, 2).0[..3].try_into().unwrap(),
        BACKGROUND,
    );
    let tint = post_process("float4 tintColor;", "return tintColor + 0.001 * Pixels.Sample(s, v.uv);");
    let [red, _, blue] = Lab::new(&[("PostPS.hlsl", &tint)]).draw(SIZE).middle();
    assert!(red > blue + 50);
}

#[test]
fn a_post_process_gets_noise_and_a_distortion_that_keeps_the_picture() {
    let grain =
        post_process("Texture2D NoiseMap;", "return NoiseMap.Sample(s, v.uv).r + 0.001 * Pixels.Sample(s, v.uv);");
    assert!(Lab::new(&[("GrainPS.hlsl", &grain)]).draw(SIZE).distinct_colors() > 50);
    let draw = |scale: &str| {
        let body = format!("return Pixels.Sample(s, v.uv + (DistortMap.Sample(s, v.uv).gb - 0.5) * gLevel * {scale});");
        let area = format!(
            "{VARYINGS} float2 areaSize; static const float2 corners[4] = {{ 0, 0, 0, 1, 1, 0, 1, 1 }};
            V main(uint id : SV_VertexID) {{
                float2 uv = corners[id] * areaSize;
                V v = {{ uv * float2(2, -2) + float2(-1, 1), 0, 1, uv }};
                return v;
            }}"
        );
        let pixel = post_process("Texture2D DistortMap; float gLevel;", &body);
        Lab::new(&[("PostVS.hlsl", &area), ("PostPS.hlsl", &pixel)]).draw(SIZE)
    };
    let (moved, still) = (draw("1"), draw("1e-9"));
    let is_clear = (0..SIZE[0]).all(|x| moved.at(x, 4) == BACKGROUND);
    assert!(is_clear && moved.differences(&still) > 500 && moved.count(BACKGROUND) > still.count(BACKGROUND) * 8 / 10);
}

#[test]
fn a_folder_or_a_textures_name_marks_a_post_process() {
    let quad = "V VS(float4 p : POSITION, float2 uv : TEXCOORD) { V v = { p, uv }; return v; }";
    for (file, texture, color) in
        [("Post/Pulse.hlsl", "gTexture", "c.bgra"), ("Harsh.hlsl", "SceneTexture", "(c - 0.5) * 2 + 0.5 + 0.34")]
    {
        let text = format!(
            "{VARYINGS} {quad} Texture2D {texture}; SamplerState s;
            float4 PS(V v) : SV_TARGET {{ float4 c = {texture}.Sample(s, v.uv); return {color}; }}"
        );
        let picture = Lab::new(&[(file, &text)]).draw(SIZE);
        assert!(gap(picture.at(0, 0), BACKGROUND) < 3 && picture.distinct_colors() > 50, "{file}");
    }
}

#[test]
fn a_strip_covers_the_picture_although_its_pixel_shader_projects() {
    let vertex = format!(
        "{VARYINGS} V main(uint id : SV_VertexID)
        {{ float2 uv = float2(id & 1, id >> 1); V v = {{ uv.x * 2 - 1, 1 - uv.y * 2, 0, 1, uv }}; return v; }}"
    );
    let body = "return float4(0, 1, 0, 1) + 1e-5 * saturate(mul(Pixels.Sample(s, v.uv), projection));";
    let files = [("PostVS.hlsl", &*vertex), ("PostPS.hlsl", &post_process("matrix projection;", body))];
    assert_eq!(Lab::new(&files).draw(SIZE).count([0, 255, 0]), 160 * 90);
}

#[test]
fn an_integer_texture_does_not_get_the_scene() {
    let text = post_process("Texture2D<int2> Tiles;", "return 1 - Pixels.Sample(s, v.uv) + 1e-6 * Tiles[v.clip.xy].x;");
    assert_near(Lab::new(&[("PostPS.hlsl", &text)]).draw(SIZE).at(0, 0), BACKGROUND.map(|channel| 255 - channel));
}

#[test]
fn a_file_that_is_named_only_for_its_stage_goes_by_its_folder() {
    let text = format!(
        "{VARYINGS} Texture2D last; SamplerState s; float4 main(V v) : SV_TARGET {{ return 1 - last.Sample(s, v.uv); }}"
    );
    let mut lab = Lab::new(&[("Invert/ps.hlsl", &text), ("Invert/vs.hlsl", &vertex_shader("p"))]);
    assert_near(lab.draw(SIZE).at(0, 0), BACKGROUND.map(|channel| 255 - channel));
}

#[test]
fn the_scene_is_drawn_by_a_plain_program_of_the_same_application() {
    let (post, plain) = (post_process("", "return 1 - Pixels.Sample(s, v.uv);"), lit("0.1 + diffuse"));
    let drawer = |files: &[(&str, &str)]| {
        let project = Project::new(&[files, &[("One/PostPS.hlsl", &post)]].concat());
        project.run("render --technique PostPS -o shot.png --size 16x9", 0)
    };
    drawer(&[("One/Water.hlsl", &plain), ("One/Wood.hlsl", &plain), ("One/Terrain.hlsl", &plain)]).says("`Wood` draws");
    drawer(&[("Two/Wood.hlsl", &plain)]).says("`Wood` draws");
    drawer(&[("Two/Wood.hlsl", &plain), ("One/One.vcxproj", "")]).says("the lab draws");
}
