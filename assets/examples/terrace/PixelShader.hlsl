// Joins three examples: the sun casts shadows, the sky lights what they cover, and bright light blooms.
#include "Gamma.hlsli"
#include "Lighting.hlsli"
#include "Shadow.hlsli"
#include "SkyLight.hlsli"
#include "Vertex.hlsli"

cbuffer PixelData : register(b0)
{
    float4x4 lightViewProjection;
    float3   colorTint;
    float    roughness;
    float3   emissiveColor;
    float    metalness;
    float3   cameraPosition;
    float2   uvScale;
    Light    lights[8]; // the first is the sun
};

Texture2D              AlbedoMap     : register(t0);
Texture2D              ShadowMap     : register(t1);
SamplerState           BasicSampler  : register(s0);
SamplerComparisonState ShadowSampler : register(s1);

float SunVisibility(float3 position, float3 N)
{
    float3 tested = Biased(position, N, DirectionToLight(lights[0], position), 0.02f, 0.03f);
    return Visibility(ShadowMap, ShadowSampler, mul(lightViewProjection, float4(tested, 1.0f)), 1.0f);
}

float3 Direct(Light light, float3 position, float3 N, float3 V, float3 S)
{
    float3 L = DirectionToLight(light, position);
    return CookTorrance(N, L, V, S, roughness, metalness) * IncomingLight(light, position, L);
}

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 P = input.worldPosition;
    float3 N = SafeNormalize(input.normal);
    float3 V = SafeNormalize(cameraPosition - P);
    float3 S = ToLinear(colorTint * AlbedoMap.Sample(BasicSampler, input.uv * uvScale).rgb);

    float3 total = emissiveColor + SkyLight(N, V, S, roughness, metalness);
    total += Direct(lights[0], P, N, V, S) * SunVisibility(P, N);
    for (int i = 1; i < 8; i++)
        total += Direct(lights[i], P, N, V, S);
    return float4(total, 1.0f);
}
