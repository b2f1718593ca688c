// Fits light of any brightness into the screen's 0..1.
#include "Gamma.hlsli"

#define CURVE_CLIP     0
#define CURVE_REINHARD 1
#define CURVE_FILMIC   2

cbuffer ToneData : register(b0)
{
    float exposure;
    int   toneCurve;
};

Texture2D Source : register(t0);

// Never reaches white, and flattens the contrast.
float3 Reinhard(float3 x)
{
    return x / (1.0f + x);
}

// An S like that of film: Krzysztof Narkowicz's fit to the ACES curve.
float3 Filmic(float3 x)
{
    return x * (2.51f * x + 0.03f) / (x * (2.43f * x + 0.59f) + 0.14f);
}

float4 main(float4 pixel : SV_POSITION) : SV_TARGET
{
    float3 color = max(Source.Load(int3(pixel.xy, 0)).rgb * exposure, 0.0f);
    if (toneCurve == CURVE_REINHARD)
        color = Reinhard(color);
    if (toneCurve == CURVE_FILMIC)
        color = Filmic(color);
    return float4(ToScreen(saturate(color)), 1.0f);
}
