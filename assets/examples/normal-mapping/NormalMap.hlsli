// A normal map tilts the normal at each texel, so that light shows detail that the mesh lacks.
#ifndef NORMAL_MAP_HLSLI
#define NORMAL_MAP_HLSLI

#include "Common.hlsli"

// A texel holds -1..1 as 0..1, so the flat normal (0, 0, 1) is light blue. Red tilts it along u
// and green along v, as in Direct3D. Maps for OpenGL have green the other way.
float3 UnpackNormal(float3 texel, float strength)
{
    float3 n = texel * 2.0f - 1.0f;
    return float3(n.xy * strength, n.z);
}

// The rows are the axes of tangent space, in the world: T along u, B along v, and N.
// The tangent's w is -1 where the texture is mirrored.
float3x3 TangentFrame(float3 N, float4 tangent)
{
    // Interpolation bends T away from its right angle to N.
    float3 T = SafeNormalize(tangent.xyz - N * dot(tangent.xyz, N));
    float3 B = cross(N, T) * tangent.w;
    return float3x3(T, B, N);
}

// A bump may face a light that is behind the surface itself. This fades that light out.
float Horizon(float3 meshNormal, float3 L)
{
    return saturate(8.0f * dot(meshNormal, L));
}

#endif
