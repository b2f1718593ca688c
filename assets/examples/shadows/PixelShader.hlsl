// Each light is multiplied by its visibility. Ambient light is not, or shadows would be black.
#include "Lighting.hlsli"
#include "Shadow.hlsli"
#include "Vertex.hlsli"

#define SUN  0
#define SPOT 1
#define LAMP 2

cbuffer PixelData : register(b0)
{
    float4x4 sunViewProjection;
    float4x4 spotLightViewProjection;
    Light    lights[3];
    float3   colorTint;
    float    roughness;
    float3   ambientColor;
    float    depthBias;
    float3   cameraPosition;
    float    normalBias;
    float    filterRadius;
};

Texture2D              SunShadowMap  : register(t0);
Texture2D              SpotShadowMap : register(t1);
TextureCube            LampShadowMap : register(t2);
SamplerComparisonState ShadowSampler : register(s0);

// The point that is looked up in a light's map.
float4 Tested(Light light, float3 position, float3 N)
{
    return float4(Biased(position, N, DirectionToLight(light, position), depthBias, normalBias), 1.0f);
}

float SunVisibility(float3 position, float3 N)
{
    float4 clipPosition = mul(sunViewProjection, Tested(lights[SUN], position, N));
    return Visibility(SunShadowMap, ShadowSampler, clipPosition, filterRadius);
}

float SpotVisibility(float3 position, float3 N)
{
    float4 clipPosition = mul(spotLightViewProjection, Tested(lights[SPOT], position, N));
    return Visibility(SpotShadowMap, ShadowSampler, clipPosition, filterRadius);
}

float LampVisibility(float3 position, float3 N)
{
    float3 fromLight = Tested(lights[LAMP], position, N).xyz - lights[LAMP].Position;
    return CubeVisibility(LampShadowMap, ShadowSampler, fromLight, lights[LAMP].Range, filterRadius);
}

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 P = input.worldPosition;
    float3 N = SafeNormalize(input.normal);
    float3 V = SafeNormalize(cameraPosition - P);
    float3 S = colorTint;

    float3 total = Ambient(ambientColor, S);
    total += ShadeLight(lights[SUN], P, N, V, S, roughness, false, true) * SunVisibility(P, N);
    total += ShadeLight(lights[SPOT], P, N, V, S, roughness, false, true) * SpotVisibility(P, N);
    total += ShadeLight(lights[LAMP], P, N, V, S, roughness, false, true) * LampVisibility(P, N);
    return float4(total, 1.0f);
}
