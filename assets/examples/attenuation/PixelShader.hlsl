// Three attenuation curves and three cones. Each light picks its own in lab.toml.
#include "Attenuation.hlsli"
#include "Cone.hlsli"
#include "Diffuse.hlsli"
#include "Light.hlsli"
#include "Vertex.hlsli"

#define CURVE_RANGE   0
#define CURVE_CLASSIC 1
#define CURVE_POWER   2

#define CONE_POWER       0
#define CONE_ANGLE       1
#define CONE_INNER_OUTER 2

// A light with what every model needs. The lab fills the members that it knows by name, and takes
// the last two from each light's values.
struct TunableLight
{
    int    Type;
    float3 Direction;
    float  Range;
    float3 Position;
    float  Intensity;
    float3 Color;
    float  Falloff;
    float3 Attenuation;
    float  SpotFalloff;
    float  SpotInnerAngle;
    float  SpotOuterAngle;
    int    CurveModel;
    int    ConeModel;
};

cbuffer PixelData : register(b0)
{
    float3       colorTint;
    float3       ambientColor;
    int          lightCount;
    TunableLight lights[16];
};

float Curve(TunableLight light, float d)
{
    if (light.CurveModel == CURVE_CLASSIC)
        return AttenuationClassic(d, light.Range, light.Attenuation);
    if (light.CurveModel == CURVE_POWER)
        return AttenuationPower(d, light.Range, light.Falloff);
    return AttenuationRange(d, light.Range);
}

float Cone(TunableLight light, float3 L)
{
    if (light.ConeModel == CONE_ANGLE)
        return ConeByAngle(L, light.Direction, light.SpotOuterAngle, light.SpotFalloff);
    if (light.ConeModel == CONE_INNER_OUTER)
        return ConeInnerOuter(L, light.Direction, light.SpotInnerAngle, light.SpotOuterAngle);
    return ConePower(L, light.Direction, light.SpotFalloff);
}

float3 Received(TunableLight light, float3 position, float3 N)
{
    float3 C = light.Color * light.Intensity;
    if (light.Type == LIGHT_TYPE_DIRECTIONAL)
        return Lambert(N, SafeNormalize(-light.Direction)) * C;

    float3 L = SafeNormalize(light.Position - position);
    float cone = light.Type == LIGHT_TYPE_SPOT ? Cone(light, L) : 1.0f;
    return Lambert(N, L) * C * Curve(light, distance(light.Position, position)) * cone;
}

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal);

    float3 total = Ambient(ambientColor, colorTint);
    for (int i = 0; i < lightCount; i++)
    {
        total += colorTint * Received(lights[i], input.worldPosition, N);
    }
    return float4(total, 1.0f);
}
