// How a light fades with distance. Each curve is 0 from the range on.
#ifndef ATTENUATION_HLSLI
#define ATTENUATION_HLSLI

#include "Common.hlsli"

// Meets 0 smoothly, so the edge does not show.
float AttenuationRange(float d, float range)
{
    float fade = d < range ? 1.0f - (d * d) / max(range * range, 1e-30f) : 0.0f;
    return fade * fade;
}

// The terms are constant, linear and quadratic. It never reaches 0 by itself, so the range cuts it off.
float AttenuationClassic(float d, float range, float3 terms)
{
    return d < range ? 1.0f / max(terms.x + terms.y * d + terms.z * d * d, 1e-6f) : 0.0f;
}

// A higher falloff keeps the light bright for longer.
float AttenuationPower(float d, float range, float falloff)
{
    return d < range ? 1.0f - SafePow(d / range, falloff) : 0.0f;
}

#endif
