// Light adds and multiplies in linear units. Screens, image files and colour pickers use a curve.
#ifndef GAMMA_HLSLI
#define GAMMA_HLSLI

static const float GAMMA = 2.2f;

float3 ToLinear(float3 color)
{
    return pow(max(color, 0.0f), GAMMA);
}

float3 ToScreen(float3 color)
{
    return pow(max(color, 0.0f), 1.0f / GAMMA);
}

#endif
