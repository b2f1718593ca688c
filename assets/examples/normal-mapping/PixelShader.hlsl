// The usual lighting, with N taken from a texture.
#include "Lighting.hlsli"
#include "NormalMap.hlsli"
#include "TangentVertex.hlsli"

cbuffer PixelData : register(b0)
{
    float3 ambientColor;
    float  roughness;
    float3 cameraPosition;
    float  bumpiness;
    Light  lights[MAX_LIGHTS];
    int    lightCount;
};

Texture2D    AlbedoMap    : register(t0);
Texture2D    NormalMap    : register(t1);
SamplerState BasicSampler : register(s0);

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 meshNormal = SafeNormalize(input.normal);
    float3 tilted = UnpackNormal(NormalMap.Sample(BasicSampler, input.uv).rgb, bumpiness);
    float3 N = SafeNormalize(mul(tilted, TangentFrame(meshNormal, input.tangent)));
    float3 V = SafeNormalize(cameraPosition - input.worldPosition);
    float3 S = AlbedoMap.Sample(BasicSampler, input.uv).rgb;

    float3 total = Ambient(ambientColor, S);
    for (int i = 0; i < lightCount; i++)
    {
        float3 L = DirectionToLight(lights[i], input.worldPosition);
        total += ShadeLight(lights[i], input.worldPosition, N, V, S, roughness, true, true) * Horizon(meshNormal, L);
    }
    return float4(total, 1.0f);
}
