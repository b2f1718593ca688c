// Cook-Torrance under a whole sky, in three lookups. It takes the place of a constant ambient colour.
#ifndef SKY_LIGHT_HLSLI
#define SKY_LIGHT_HLSLI

#include "CookTorrance.hlsli"

// The mips of PrefilteredMap run from roughness 0 to 1.
#define LAST_MIP 4.0f

TextureCube  IrradianceMap  : register(t4);
TextureCube  PrefilteredMap : register(t5);
Texture2D    BrdfTable      : register(t6);
SamplerState ClampSampler   : register(s4);

// The share of an evenly white sky that a surface mirrors. The lab's table holds a scale and a bias for F0.
float3 MirroredShare(float NdotV, float roughness, float3 F0)
{
    float2 table = BrdfTable.SampleLevel(ClampSampler, float2(NdotV, roughness), 0).rg;
    return F0 * table.x + table.y;
}

// The split sum: the sky's light and the surface's share of it are averaged apart, and then multiplied.
float3 SkyLight(float3 N, float3 V, float3 S, float roughness, float metalness)
{
    float3 F0 = lerp((float3)F0_NON_METAL, S, metalness);
    float3 kS = MirroredShare(saturate(dot(N, V)), roughness, F0);
    float3 kD = (1.0f - kS) * (1.0f - metalness);

    float3 specular = PrefilteredMap.SampleLevel(ClampSampler, reflect(-V, N), roughness * LAST_MIP).rgb;
    float3 diffuse = IrradianceMap.SampleLevel(ClampSampler, N, 0).rgb;
    return kD * S * diffuse + kS * specular;
}

#endif
