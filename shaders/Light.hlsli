// A light as the CPU sends it.
#ifndef LIGHT_HLSLI
#define LIGHT_HLSLI

#include "Common.hlsli"

#define LIGHT_TYPE_DIRECTIONAL 0
#define LIGHT_TYPE_POINT       1
#define LIGHT_TYPE_SPOT        2

#ifndef MAX_LIGHTS
#define MAX_LIGHTS 128
#endif

// 64 bytes. A member never crosses a 16-byte row, so each float3 shares its row with one scalar.
struct Light
{
    int    Type;        //  0  one of LIGHT_TYPE_*
    float3 Direction;   //  4  the way the light travels, not yet normalised
    float  Range;       // 16  point and spot lights end here
    float3 Position;    // 20
    float  Intensity;   // 32
    float3 Color;       // 36
    float  SpotFalloff; // 48  higher is narrower
    float3 Padding;     // 52  fills the row, so that an array matches the CPU's
};

// L, for a point of a surface.
float3 DirectionToLight(Light light, float3 position)
{
    if (light.Type == LIGHT_TYPE_DIRECTIONAL)
        return SafeNormalize(-light.Direction);
    return SafeNormalize(light.Position - position);
}

#endif
