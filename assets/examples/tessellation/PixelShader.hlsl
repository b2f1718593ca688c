// Lights the land. The normal is found for each pixel, so the shading holds still while triangles come and go.
#include "Lighting.hlsli"
#include "Terrain.hlsli"

cbuffer PixelData : register(b1)
{
    float3 ambientColor;
    Light  lights[MAX_LIGHTS];
    int    lightCount;
};

float3 GroundColor(float altitude)
{
    const float3 grass = float3(0.36f, 0.52f, 0.27f);
    const float3 rock = float3(0.58f, 0.5f, 0.43f);
    const float3 snow = float3(0.95f, 0.96f, 1.0f);
    return lerp(lerp(grass, rock, smoothstep(0.12f, 0.35f, altitude)), snow, smoothstep(0.55f, 0.65f, altitude));
}

float4 main(DomainToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(TerrainNormal(input.ground));
    float3 S = GroundColor(Altitude(input.ground));

    float3 total = Ambient(ambientColor, S);
    for (int i = 0; i < lightCount; i++)
    {
        float3 L = DirectionToLight(lights[i], input.worldPosition);
        total += S * Lambert(N, L) * IncomingLight(lights[i], input.worldPosition, L);
    }
    return float4(total, 1.0f);
}
