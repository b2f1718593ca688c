// What both stages share, since either may do the lighting.
#ifndef SHADING_HLSLI
#define SHADING_HLSLI

#include "Lighting.hlsli"

cbuffer LightingData : register(b1)
{
    float  roughness;
    float3 colorTint;
    float3 ambientColor;
    bool   perVertex;
    float3 cameraPosition;
    int    lightCount;
    Light  lights[MAX_LIGHTS];
};

struct Interpolated
{
    float4 screenPosition : SV_POSITION;
    float3 worldPosition  : POSITION;
    float3 normal         : NORMAL;
    float3 color          : COLOR;
};

float3 Shade(float3 position, float3 normal)
{
    float3 N = SafeNormalize(normal);
    float3 V = SafeNormalize(cameraPosition - position);

    float3 total = Ambient(ambientColor, colorTint);
    for (int i = 0; i < lightCount; i++)
    {
        total += ShadeLight(lights[i], position, N, V, colorTint, roughness, false, true);
    }
    return total;
}

#endif
