// A lens scatters a little of all light, which shows as a glow round whatever is very bright.
// Each function is the pixel shader of a fullscreen pass, and they run in this order.

cbuffer BloomData : register(b0)
{
    float bloomThreshold;
    float bloomSpread;
    float bloomStrength;
};

Texture2D    Source       : register(t0);
Texture2D    Glow         : register(t1);
SamplerState ClampSampler : register(s0);

// The mean of four samples round uv, each so many texels off. The sampler blends four texels for each.
float3 Box(float2 uv, float texels)
{
    float2 size;
    Source.GetDimensions(size.x, size.y);
    float2 d = texels / size;
    return (Source.SampleLevel(ClampSampler, uv + float2(-d.x, -d.y), 0).rgb +
            Source.SampleLevel(ClampSampler, uv + float2( d.x, -d.y), 0).rgb +
            Source.SampleLevel(ClampSampler, uv + float2(-d.x,  d.y), 0).rgb +
            Source.SampleLevel(ClampSampler, uv + float2( d.x,  d.y), 0).rgb) / 4.0f;
}

// Keeps the light that is over the threshold. All channels shrink alike, so the hue stays.
float4 Bright(float4 pixel : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    float3 color = Box(uv, 1.0f);
    float peak = max(color.r, max(color.g, color.b));
    return float4(color * max(peak - bloomThreshold, 0.0f) / max(peak, 1e-4f), 1.0f);
}

// Into a mip of half the size. A few texels there are a wide blur on the screen.
float4 Down(float4 pixel : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    return float4(Box(uv, 1.0f), 1.0f);
}

// Back into the larger mip. Alpha blends the wider blur over the narrower, so no light is gained.
float4 Up(float4 pixel : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    return float4(Box(uv, 0.75f), saturate(bloomSpread));
}

float4 Add(float4 pixel : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    float3 glow = Glow.SampleLevel(ClampSampler, uv, 0).rgb;
    return float4(Source.SampleLevel(ClampSampler, uv, 0).rgb + glow * bloomStrength, 1.0f);
}
