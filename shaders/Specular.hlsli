// The classic highlights. CookTorrance.hlsli has a physical one.
#ifndef SPECULAR_HLSLI
#define SPECULAR_HLSLI

#include "Common.hlsli"

#define MAX_SPECULAR_EXPONENT 256.0f

float SpecularExponent(float roughness)
{
    return (1.0f - roughness) * MAX_SPECULAR_EXPONENT;
}

// How nearly the mirrored ray meets the camera. It can shine where the light is behind the surface.
float Phong(float3 N, float3 L, float3 V, float exponent)
{
    float3 R = reflect(-L, N);
    // An exponent near 0 would turn half of the object white.
    return exponent > 0.05f ? SafePow(dot(R, V), exponent) : 0.0f;
}

// How nearly the normal lies halfway between the light and the camera.
float BlinnPhong(float3 N, float3 L, float3 V, float power)
{
    float3 H = SafeNormalize(L + V);
    return dot(N, L) > 0.0f ? SafePow(dot(N, H), power) : 0.0f;
}

#endif
