// The sky's light plus that of each light, in linear units. A later pass fits it to the screen.
#include "Gamma.hlsli"
#include "Lighting.hlsli"
#include "SkyLight.hlsli"
#include "Vertex.hlsli"

cbuffer PixelData : register(b0)
{
    float3 colorTint;
    float  roughness;
    float3 cameraPosition;
    float  metalness;
    Light  lights[MAX_LIGHTS];
    int    lightCount;
};

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal);
    float3 V = SafeNormalize(cameraPosition - input.worldPosition);
    float3 S = ToLinear(colorTint);

    float3 total = SkyLight(N, V, S, roughness, metalness);
    for (int i = 0; i < lightCount; i++)
    {
        float3 L = DirectionToLight(lights[i], input.worldPosition);
        total += CookTorrance(N, L, V, S, roughness, metalness) * IncomingLight(lights[i], input.worldPosition, L);
    }
    return float4(total, 1.0f);
}
