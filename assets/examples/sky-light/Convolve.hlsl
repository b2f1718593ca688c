// Every direction of the sky is a light. Adding them up for each pixel would be too slow, so these
// two shaders do it ahead, for each direction of a cube. They run again only when the sky changes.
#include "CookTorrance.hlsli"

#define SAMPLES 64

cbuffer ConvolveData : register(b0)
{
    float blur; // the roughness that this mip stands for
};

TextureCube  Environment  : register(t0);
SamplerState BasicSampler : register(s0);

// A unit vector at an angle from N. The golden angle between one and the next spreads them evenly.
float3 Around(float3 N, float cosine, int i)
{
    float3 T = normalize(cross(abs(N.y) < 0.9f ? float3(0, 1, 0) : float3(1, 0, 0), N));
    float turn = 2.39996323f * i;
    return N * cosine + (T * cos(turn) + cross(N, T) * sin(turn)) * sqrt(saturate(1.0f - cosine * cosine));
}

// The light from L, in the mip whose texels are as large as one sample's share of the sky.
// A smaller texel could hit or miss a bright spot by chance.
float3 Incoming(float3 L, float density)
{
    float2 size;
    Environment.GetDimensions(size.x, size.y);
    float texelAngle = 4.0f * PI / (6.0f * size.x * size.y);
    return Environment.SampleLevel(BasicSampler, L, 0.5f * log2(1.0f / (SAMPLES * density * texelAngle))).rgb;
}

// What a matte surface that faces N receives. Samples lie as densely as N.L, so their plain mean is Lambert's.
float4 Irradiance(float4 pixel : SV_POSITION, float3 direction : DIRECTION) : SV_TARGET
{
    float3 N = normalize(direction);
    float3 sum = 0.0f;
    for (int i = 0; i < SAMPLES; i++)
    {
        float NdotL = sqrt(1.0f - (i + 0.5f) / SAMPLES);
        sum += Incoming(Around(N, NdotL, i), NdotL / PI);
    }
    return float4(sum / SAMPLES, 1.0f);
}

// What a rough mirror shows, seen head on. Its tiny mirrors H lie as densely as GGX has them.
float4 Prefilter(float4 pixel : SV_POSITION, float3 direction : DIRECTION) : SV_TARGET
{
    float3 N = normalize(direction);
    float alpha = blur * blur;
    if (alpha == 0.0f)
        return Environment.SampleLevel(BasicSampler, N, 0);

    float4 sum = 0.0f;
    for (int i = 0; i < SAMPLES; i++)
    {
        float share = (i + 0.5f) / SAMPLES;
        float3 H = Around(N, sqrt((1.0f - share) / (1.0f + (alpha * alpha - 1.0f) * share)), i);
        float3 L = reflect(-N, H);
        sum += float4(Incoming(L, DistributionGGX(N, H, alpha) / 4.0f), 1.0f) * saturate(dot(N, L));
    }
    return sum / sum.a;
}
