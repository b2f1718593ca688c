// Whether a light reaches a point. A shadow map holds the depth of the nearest surface as the light
// sees it, and whatever lies deeper is in shadow. Each result runs from 0 in shadow to 1 in the light.
#ifndef SHADOW_HLSLI
#define SHADOW_HLSLI

#include "Common.hlsli"

// One texel stands for a whole patch of a tilted surface, half of which then lies behind its own
// depth: stripes called acne. Testing a point just off the surface cures that. Too far off, and
// shadows come loose from their objects. Both biases are in world units.
float3 Biased(float3 position, float3 N, float3 L, float depthBias, float normalBias)
{
    return position + L * depthBias + N * normalBias;
}

// From the light's clip space to its map: u, v and depth. y points up and v down.
float3 MapCoordinates(float4 clipPosition)
{
    float3 p = clipPosition.xyz / max(clipPosition.w, 1e-6f);
    return float3(0.5f + 0.5f * p.x, 0.5f - 0.5f * p.y, p.z);
}

// For a sun or a spot. Percentage-closer filtering averages the answers of several comparisons, as
// a mean of the depths would belong to no surface. The radius is in texels.
float Visibility(Texture2D map, SamplerComparisonState comparison, float4 clipPosition, float radius)
{
    float2 size;
    map.GetDimensions(size.x, size.y);
    float3 p = MapCoordinates(clipPosition);

    float sum = 0.0f;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            sum += map.SampleCmpLevelZero(comparison, p.xy + float2(x, y) * radius / size, p.z);
    return sum / 9.0f;
}

// For a lamp, which shines all round. Its cube holds d / range, and is read by direction.
float CubeVisibility(TextureCube map, SamplerComparisonState comparison, float3 fromLight, float range, float radius)
{
    float2 size;
    map.GetDimensions(size.x, size.y);
    float depth = length(fromLight) / max(range, 1e-6f);
    float3 forward = SafeNormalize(fromLight);
    float3 right = SafeNormalize(cross(abs(forward.y) < 0.9f ? float3(0, 1, 0) : float3(1, 0, 0), forward));
    float3 up = cross(forward, right);

    // A face is 2 wide at a distance of 1.
    float spacing = radius * 2.0f / size.x;
    float sum = 0.0f;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            sum += map.SampleCmpLevelZero(comparison, forward + (x * right + y * up) * spacing, depth);
    return sum / 9.0f;
}

#endif
