// Lights the scene in linear units and clamps nothing: the target holds floats.
#include "CookTorrance.hlsli"
#include "Gamma.hlsli"
#include "Lighting.hlsli"
#include "Vertex.hlsli"

cbuffer PixelData : register(b0)
{
    float3 colorTint;
    float  roughness;
    float3 emissiveColor;
    float  metalness;
    float3 ambientColor;
    float3 cameraPosition;
    Light  lights[MAX_LIGHTS];
    int    lightCount;
};

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal);
    float3 V = SafeNormalize(cameraPosition - input.worldPosition);
    float3 S = ToLinear(colorTint);

    float3 total = emissiveColor + Ambient(ambientColor, S);
    for (int i = 0; i < lightCount; i++)
    {
        float3 L = DirectionToLight(lights[i], input.worldPosition);
        total += CookTorrance(N, L, V, S, roughness, metalness) * IncomingLight(lights[i], input.worldPosition, L);
    }
    return float4(total, 1.0f);
}
