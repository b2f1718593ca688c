// How a spot light fades away from its axis. Angles are in radians, from the axis.
#ifndef CONE_HLSLI
#define CONE_HLSLI

#include "Common.hlsli"

// c: 1 on the axis, and 0 at right angles to it.
float ConeCosine(float3 L, float3 direction)
{
    return dot(-L, SafeNormalize(direction));
}

// No rim: a higher falloff narrows the beam.
float ConePower(float3 L, float3 direction, float falloff)
{
    return SafePow(ConeCosine(L, direction), falloff);
}

// A rim at the half angle: a higher falloff sharpens it.
float ConeByAngle(float3 L, float3 direction, float halfAngle, float falloff)
{
    float c = ConeCosine(L, direction);
    float a = cos(halfAngle);
    return c > max(a, 0.0f) ? 1.0f - SafePow(a / c, falloff) : 0.0f;
}

// Full within the inner angle and dark beyond the outer. This is smoothstep, but the two may be equal.
float ConeInnerOuter(float3 L, float3 direction, float innerAngle, float outerAngle)
{
    float width = max(cos(innerAngle) - cos(outerAngle), 1e-6f);
    float t = saturate((ConeCosine(L, direction) - cos(outerAngle)) / width);
    return t * t * (3.0f - 2.0f * t);
}

#endif
