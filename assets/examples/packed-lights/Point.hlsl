// Two point lights, with an array for each property in place of an array of structs.
#include "Common.hlsli"
#include "Diffuse.hlsli"
#include "Vertex.hlsli"

#define LIGHT_COUNT 2

// Each element of an array starts a 16-byte row. With float4, the CPU's arrays match without padding.
cbuffer LightBuffer : register(b0)
{
    float4 ambientColor;
    float4 lightColor[LIGHT_COUNT];
    float4 lightPosition[LIGHT_COUNT];
};

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal);

    float3 total = ambientColor.rgb;
    for (int i = 0; i < LIGHT_COUNT; i++)
    {
        float3 L = SafeNormalize(lightPosition[i].xyz - input.worldPosition);
        total += lightColor[i].rgb * Lambert(N, L);
    }
    return float4(saturate(total), 1.0f);
}
