// Every combination of the library's models. The numbers are those of models.rs.
#include "CookTorrance.hlsli"
#include "Lighting.hlsli"
#include "Vertex.hlsli"

struct FullLight
{
    int Type; float3 Direction; float Range; float3 Position; float Intensity; float3 Color;
    float Falloff; float3 Attenuation; float SpotFalloff; float SpotInnerAngle; float SpotOuterAngle;
};

cbuffer Data
{
    float3 colorTint; float roughness; float3 ambientColor; float metalness; float3 cameraPosition;
    int lightCount; FullLight lights[8];
    float4 chosen; // reflection, curve, cone, and Blinn-Phong's power
};

float3 Reflected(float3 N, float3 L, float3 V, float3 S)
{
    if (chosen.x == 3) return CookTorrance(N, L, V, S, roughness, metalness);
    if (chosen.x == 2) return S * Lambert(N, L) + BlinnPhong(N, L, V, chosen.w);
    if (chosen.x == 1) return S * Lambert(N, L) + Phong(N, L, V, SpecularExponent(roughness));
    return S * Lambert(N, L);
}

float Curve(FullLight light, float d)
{
    if (chosen.y == 2) return AttenuationPower(d, light.Range, light.Falloff);
    if (chosen.y == 1) return AttenuationClassic(d, light.Range, light.Attenuation);
    return AttenuationRange(d, light.Range);
}

float Cone(FullLight light, float3 L)
{
    if (chosen.z == 2) return ConeInnerOuter(L, light.Direction, light.SpotInnerAngle, light.SpotOuterAngle);
    if (chosen.z == 1) return ConeByAngle(L, light.Direction, light.SpotOuterAngle, light.SpotFalloff);
    return ConePower(L, light.Direction, light.SpotFalloff);
}

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal), V = SafeNormalize(cameraPosition - input.worldPosition);
    float3 total = Ambient(ambientColor, colorTint);
    for (int i = 0; i < lightCount; i++)
    {
        FullLight light = lights[i];
        float3 toLight = light.Position - input.worldPosition, C = light.Color * light.Intensity;
        float3 L = SafeNormalize(light.Type == LIGHT_TYPE_DIRECTIONAL ? -light.Direction : toLight);
        if (light.Type != LIGHT_TYPE_DIRECTIONAL) C *= Curve(light, length(toLight));
        if (light.Type == LIGHT_TYPE_SPOT) C *= Cone(light, L);
        total += Reflected(N, L, V, colorTint) * C;
    }
    return float4(total, 1);
}
