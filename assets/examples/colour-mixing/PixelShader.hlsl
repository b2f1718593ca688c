// Lights add, and surfaces multiply.
#include "Lighting.hlsli"
#include "Vertex.hlsli"

cbuffer PixelData : register(b0)
{
    float3 colorTint;
    float3 ambientColor;
    int    lightCount;
    Light  lights[MAX_LIGHTS];
};

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal);

    float3 received = ambientColor;
    for (int i = 0; i < lightCount; i++)
    {
        float3 L = DirectionToLight(lights[i], input.worldPosition);
        received += Lambert(N, L) * IncomingLight(lights[i], input.worldPosition, L);
    }
    // Yellow is (1, 1, 0) and blue is (0, 0, 1), so their product is black.
    return float4(received * colorTint, 1.0f);
}
