// A surface as countless tiny mirrors, which never reflects more light than it receives.
#ifndef COOK_TORRANCE_HLSLI
#define COOK_TORRANCE_HLSLI

#include "Common.hlsli"

// A perfect mirror would show a light of no size as an infinitely bright dot.
#define MIN_ROUGHNESS 0.05f

// What glass, plastic and most other non-metals reflect when seen head on.
#define F0_NON_METAL 0.04f

// D: how many of the mirrors face along H.
float DistributionGGX(float3 N, float3 H, float alpha)
{
    float NdotH = dot(N, H);
    // The cross product gives 1 - NdotH^2 without losing digits in the middle of the highlight.
    float3 NxH = cross(N, H);
    float spread = dot(NxH, NxH) + NdotH * NdotH * alpha * alpha;
    return NdotH > 0.0f ? alpha * alpha / (PI * spread * spread) : 0.0f;
}

// G: the share of the mirrors that their neighbours do not hide from one direction.
float GeometrySmith(float cosine, float alpha)
{
    return 2.0f * cosine / (cosine + sqrt(lerp(cosine * cosine, 1.0f, alpha * alpha)));
}

// F: every surface becomes a mirror at a grazing angle.
float3 FresnelSchlick(float cosine, float3 F0)
{
    return F0 + (1.0f - F0) * SafePow(1.0f - cosine, 5.0f);
}

// Diffuse and specular together, to be multiplied by C. It is the BRDF times N.L times pi, so that
// a light is as bright here as with Lambert.
float3 CookTorrance(float3 N, float3 L, float3 V, float3 S, float roughness, float metalness)
{
    float3 H = SafeNormalize(L + V);
    float NdotL = saturate(dot(N, L));
    float NdotV = max(dot(N, V), 1e-4f);
    float alpha = max(roughness, MIN_ROUGHNESS) * max(roughness, MIN_ROUGHNESS);
    float3 F0 = lerp((float3)F0_NON_METAL, S, metalness);

    float D = DistributionGGX(N, H, alpha);
    float G = GeometrySmith(NdotL, alpha) * GeometrySmith(NdotV, alpha);
    float3 F = FresnelSchlick(dot(V, H), F0);
    float3 specular = PI * D * G * F / (4.0f * NdotV);

    // Only light that is not mirrored on its way in or out is scattered, and metals scatter none.
    float3 transmitted = (1.0f - FresnelSchlick(NdotL, F0)) * (1.0f - FresnelSchlick(NdotV, F0));
    return transmitted * (1.0f - metalness) * S * NdotL + specular;
}

#endif
