// What one light adds to one point: (S * diffuse + specular) * C * attenuation * cone.
#ifndef LIGHTING_HLSLI
#define LIGHTING_HLSLI

#include "Attenuation.hlsli"
#include "Cone.hlsli"
#include "Diffuse.hlsli"
#include "Light.hlsli"
#include "Specular.hlsli"

// The light that arrives: C * attenuation * cone.
float3 IncomingLight(Light light, float3 position, float3 L)
{
    float3 C = light.Color * light.Intensity;
    if (light.Type != LIGHT_TYPE_DIRECTIONAL)
        C *= AttenuationRange(distance(light.Position, position), light.Range);
    if (light.Type == LIGHT_TYPE_SPOT)
        C *= ConePower(L, light.Direction, light.SpotFalloff);
    return C;
}

// tintSpecular colours the highlight like the surface, as on a metal.
// dropUnlitSpecular stops Phong's highlight from leaking onto faces that are turned from the light.
float3 ShadeLight(Light light, float3 position, float3 N, float3 V, float3 S, float roughness,
                  bool tintSpecular, bool dropUnlitSpecular)
{
    float3 L = DirectionToLight(light, position);
    float diffuse = Lambert(N, L);
    float3 specular = Phong(N, L, V, SpecularExponent(roughness));
    if (tintSpecular)
        specular *= S;
    if (dropUnlitSpecular && diffuse <= 0.0f)
        specular = 0.0f;
    return (S * diffuse + specular) * IncomingLight(light, position, L);
}

#endif
