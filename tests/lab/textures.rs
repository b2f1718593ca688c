//! Every kind of texture, and sampler states.

use ddsfile::{AlphaMode, Caps2, D3D10ResourceDimension, Dds, DxgiFormat, NewDxgiParams};
use hlsl_lab::scene::ImageSource;

use crate::support::*;

const GREY: [u8; 3] = [128; 3];

/// Red, green, and below them blue and white.
fn give_quadrants(lab: &mut Lab, variable: &str) {
    let image = image::RgbImage::from_raw(2, 2, [RED, GREEN, BLUE, WHITE].concat()).unwrap();
    image.save(lab.project.path("quadrants.png")).unwrap();
    let path = lab.project.path("quadrants.png");
    lab.settings.scene.textures.insert(variable.to_owned(), ImageSource::File(path));
}

/// Layer `n` has `40 × n` of red.
fn give_layers(lab: &mut Lab, layers: u8, is_cube: bool) {
    let mut file = Dds::new_dxgi(NewDxgiParams {
        height: 1,
        width: 1,
        depth: None,
        format: DxgiFormat::R8G8B8A8_UNorm,
        mipmap_levels: None,
        array_layers: Some(layers.into()),
        caps2: is_cube.then_some(Caps2::CUBEMAP | Caps2::CUBEMAP_ALLFACES),
        is_cubemap: is_cube,
        resource_dimension: D3D10ResourceDimension::Texture2D,
        alpha_mode: AlphaMode::Straight,
    })
    .unwrap();
    file.data = (0..layers).flat_map(|layer| [40 * layer, 0, 0, 255]).collect();
    let path = lab.project.path(&format!("{layers}-layers.dds"));
    file.write(&mut std::fs::File::create(&path).unwrap()).unwrap();
    lab.settings.scene.textures.insert("image".to_owned(), ImageSource::File(path));
}

#[track_caller]
fn assert_reads(lab: &mut Lab, declaration: &str, lookup: &str, expected: [u8; 3]) {
    let globals = format!("{declaration}; SamplerState pointSampler; SamplerComparisonState shadowSampler;");
    lab.write("PixelShader.hlsl", pixel_shader(&globals, &format!("float2 uv = input.uv; return {lookup};")));
    // The top right quadrant.
    let color = lab.draw([2, 2]).at(1, 0);
    assert!(gap(color, expected) <= 2, "{declaration}: {lookup} gives {color:?}, not {expected:?}");
}

#[test]
fn one_image_serves_every_kind_of_texture() {
    let mut lab = Lab::wall("", "return 0;");
    give_quadrants(&mut lab, "image");
    let cases = [
        ("Texture2D image", "image.Sample(pointSampler, uv)", GREEN),
        ("Texture2D image", "image.Load(int3(0, 1, 0))", BLUE),
        ("Texture2D image", "image[uint2(1, 1)]", WHITE),
        ("Texture2D image", "image.SampleLevel(pointSampler, uv, 1)", GREY),
        ("Texture2D image", "image.Sample(pointSampler, uv, int2(-1, 0))", RED),
        ("Texture2D image", "image.GatherRed(pointSampler, 0.5)", [0, 255, 0]),
        ("Texture2D<float> image", "image.Sample(pointSampler, uv - float2(0.5, 0))", WHITE),
        ("Texture2D image[3]", "image[2].Sample(pointSampler, uv)", GREEN),
        ("Texture1D image", "image.Sample(pointSampler, uv.x)", GREEN),
        ("Texture1DArray image", "image.Sample(pointSampler, float2(uv.y, 0))", RED),
        ("Texture2DArray image", "image.Sample(pointSampler, float3(uv, 3))", GREEN),
        ("Texture3D image", "image.Sample(pointSampler, float3(uv, 0.5))", GREEN),
        ("TextureCube image", "image.SampleLevel(pointSampler, float3(0.5, 0.5, 1), 0)", GREEN),
        ("TextureCubeArray image", "image.SampleLevel(pointSampler, float4(-0.5, -0.5, 1, 0), 0)", BLUE),
    ];
    for (declaration, lookup, expected) in cases {
        assert_reads(&mut lab, declaration, lookup, expected);
        // The default sampler is anisotropic, which a driver must survive for every kind.
        let globals = format!("{declaration}; SamplerState pointSampler;").replace("pointSampler", "plain");
        let body = format!("float2 uv = input.uv; return {lookup};").replace("pointSampler", "plain");
        lab.write("PixelShader.hlsl", pixel_shader(&globals, &body));
        assert!(lab.draw([2, 2]).colors().any(|color| color != BLACK), "{declaration}: {lookup}");
    }
}

#[test]
fn layers_and_faces_keep_their_order() {
    let mut lab = Lab::wall("", "return 0;");
    give_layers(&mut lab, 3, false);
    assert_reads(&mut lab, "Texture2DArray image", "image.Sample(pointSampler, float3(uv, 2))", [80, 0, 0]);
    assert_reads(&mut lab, "Texture2D image", "image.Sample(pointSampler, uv)", BLACK);
    give_layers(&mut lab, 6, true);
    let direction =
        "float3(input.screenPosition.x < 2, abs(input.screenPosition.x - 3) < 1, input.screenPosition.x > 4)";
    let body = format!(
        "return image.SampleLevel(linearSampler, {direction} * (int(input.screenPosition.x) % 2 ? -1 : 1), 0);"
    );
    lab.write("PixelShader.hlsl", pixel_shader("TextureCube image; SamplerState linearSampler;", &body));
    let picture = lab.draw([6, 6]);
    assert_eq!([0, 1, 2, 3, 4, 5].map(|x| picture.at(x, 2)[0]), [0, 40, 80, 120, 160, 200]);
}

#[test]
fn textures_without_an_image_get_stand_ins_and_nothing_is_in_shadow() {
    let mut lab = Lab::wall("", "return 0;");
    let cases = [
        ("Texture2D normalMap", "normalMap.Sample(pointSampler, uv)", [128, 128, 255]),
        ("Texture3D volume", "volume.Sample(pointSampler, uv.xyx)", GREY),
        ("Texture2D map", "map.SampleCmp(shadowSampler, uv, 0.9)", WHITE),
        ("Texture2D<float> map", "map.SampleCmpLevelZero(shadowSampler, uv, 0.9, int2(1, 1))", WHITE),
        ("Texture2DArray map", "map.SampleCmpLevelZero(shadowSampler, float3(uv, 2), 0.9)", WHITE),
        ("TextureCube map", "map.SampleCmp(shadowSampler, float3(uv, 1), 0.9)", WHITE),
        ("Texture2D map", "map.SampleCmp(shadowSampler, uv, 0.9) * map.Sample(pointSampler, uv).r", WHITE),
    ];
    for (declaration, lookup, expected) in cases {
        assert_reads(&mut lab, declaration, lookup, expected);
    }
}

#[test]
fn a_texture_that_the_lab_cannot_fill_is_an_error_at_its_line() {
    let mut lab = Lab::wall("", "return float4(0, 1, 0, 1);");
    lab.write("PixelShader.hlsl", pixel_shader("StructuredBuffer<float4> image[2];", "return image[1][0];"));
    let complaints = lab.complaints();
    assert!(complaints.contains("PixelShader.hlsl:2") && complaints.contains("`image`"), "{complaints}");
    assert_eq!(lab.draw_anyway([2, 2]).middle(), GREEN);
}

#[test]
fn a_multisampled_texture_has_one_sample() {
    let body = "uint width, height, samples;
        normals.GetDimensions(width, height, samples);
        float3 sum = normals.Load(0, 3).rgb + normals.sample[1][uint2(0, 0)].rgb + normals[uint2(0, 0)].rgb;
        sum += normals.Load(int2(1, 1), 0, int2(-1, -1)).rgb + bumps.Load(int3(0, 0, 0), 2).rgb;
        return float4(sum / 5 * samples + normals.GetSamplePosition(1).x, 1);";
    let mut lab = Lab::wall("Texture2DMS<float4, 4> normals; Texture2DMSArray<float4> bumps;", body);
    assert!(lab.complaints().contains("has one sample"), "{}", lab.complaints());
    assert_near(lab.draw_anyway([2, 2]).middle(), [128, 128, 255]);
}

#[test]
fn sampler_states_apply() {
    let effect = |states: &str, u: f32| {
        format!(
            "float4x4 WorldViewProjection; texture Image;
            sampler Reader = sampler_state {{ Texture = <Image>; MinFilter = Point; MagFilter = Point; {states} }};
            float4 Place(float4 position : POSITION0) : POSITION0 {{ return mul(position, WorldViewProjection); }}
            float4 Paint() : COLOR0 {{ return tex2D(Reader, float2({u}, 0.25)); }}
            technique Main {{ pass {{ VertexShader = compile vs_3_0 Place(); PixelShader = compile ps_3_0 Paint(); }} }}"
        )
    };
    let mut lab = Lab::open(Project::effect_wall(&effect("", 0.0)));
    give_quadrants(&mut lab, "Image");
    let cases = [
        ("AddressU = Wrap;", 1.25, RED),
        ("AddressU = Clamp;", 2.25, GREEN),
        ("AddressU = Mirror;", -0.75, GREEN),
        ("AddressU = Mirror;", 1.75, RED),
        ("AddressU = Border;", 1.75, BLACK),
        ("AddressU = Border; BorderColor = 0xffffffff;", 1.75, WHITE),
        ("", 0.4, RED),
        ("MinFilter = Linear; MagFilter = Linear;", 0.375, [191, 64, 0]),
    ];
    for (states, u, expected) in cases {
        lab.write("Effect.fx", effect(states, u));
        let color = lab.draw([2, 2]).middle();
        assert!(gap(color, expected) <= 2, "`{states}` at {u} gives {color:?}, not {expected:?}");
    }
}

#[test]
fn anisotropic_filtering_keeps_stripes_that_mips_would_blur() {
    let contrast = |states: &str| {
        let globals = format!("Texture2D image; SamplerState reader {{ {states} }};");
        let mut lab = Lab::wall(&globals, "return image.Sample(reader, input.uv * float2(0.5, 4));");
        let path = lab.project.path("stripes.png");
        image::GrayImage::from_fn(32, 32, |x, _| [if x % 8 < 4 { 255 } else { 0 }].into()).save(&path).unwrap();
        lab.settings.scene.material.texture = Some(ImageSource::File(path));
        let picture = lab.draw([16, 16]);
        gap(picture.at(2, 8), picture.at(6, 8))
    };
    assert!(contrast("Filter = ANISOTROPIC; MaxAnisotropy = 16;") > 200);
    assert!(contrast("Filter = MIN_MAG_MIP_LINEAR;") < 10);
}
